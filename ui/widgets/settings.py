"""The what-if sliders. The workbook decides which there are, and releasing one solves its change at once."""

import math
from dataclasses import replace
from typing import Any

import streamlit as st

from turnaround.core.domain.case import Case, Pool
from turnaround.core.domain.descriptions import describe_commitments
from turnaround.core.domain.network import ShownUnit
from turnaround.core.domain.resolve import resolve
from turnaround.core.domain.scenario import Scenario
from turnaround.core.domain.turnaround import Turnaround
from turnaround.core.studies import controls

from ..state.session import Session
from ..state.solves import EFFORTS
from ..text import escape
from .sliders import key, range_slider, stops_slider

_HINTS = {
    "moves": "The most approved starts that the plan may change. Leaving out an approved job counts as one.",
    "move-limit": "The furthest that a job's first start may move from its approved start, either way.",
    "due-buffer": "How long before its due date a job must start. An approved start is always allowed.",
    "cycle": (
        "The time from the start of one turnaround to the start of the next, or the longest allowed where "
        "the workbook gives a longest interval. The number of turnarounds follows."
    ),
    "budget": "Scales every year's limit.",
    "storage": "Scales every tank's maximum.",
    "price": "Scales every selling price. Feed prices, penalties and plants' Margins stay as they are.",
    "feed-price": "Scales the cost of everything that is bought or lifted.",
    "demand": "Scales every market's quantity.",
}
_EFFORT_HELP = (
    "How long to search on a large network. **Quick** gives a first look; **standard** is for comparing "
    "settings; **thorough** searches for longer, for the plan you will act on. "
    "A small network is solved to the proven best either way."
)
_PERCENTAGES = ("budget", "storage", "price", "feed-price", "demand")
_NO_LIMIT = "No limit"
_MOST_STOPS = 200
_MOST_POOLS_SHOWN = 4
_MOVE_STOPS = (*range(21), 25, 30, 40, 50, 75, 100, 150, 200, 300, 500)
_DAY_STOPS = (0, 1, 2, 3, 5, 7, 10, 14, 21, 30, 45, 60, 91, 120, 182, 273, 365, 546, 730)
_WEEK_STOPS = (*range(14), 16, 20, 26, 39, 52, 78, 104)


def show_sliders(session: Session) -> None:
    """Draws the sliders, and starts a solve if the visitor has moved one."""
    network = session.network
    case = resolve(network)
    chosen = session.scenario
    for control in controls.ADVICE_LIMITS:
        field = controls.scenario_field(control)
        if controls.acts(network, case, control) or getattr(chosen, field) is not None:
            chosen = _with(chosen, field, _limit_slider(session, case, control))
    chosen = _pool_sliders(session, case, chosen)
    kinds = _kinds_to_choose(session)
    chosen = _cycle_slider(session, case, chosen, kinds)
    for control in _PERCENTAGES:
        field = controls.scenario_field(control)
        value = getattr(chosen, field)
        if controls.acts(network, case, control) or value != 100:
            label = controls.control_name(control)
            value = range_slider(session, label, field, value, 200, format="%g%%", help=_HINTS[control])
            chosen = _with(chosen, field, value)
    if not kinds:
        chosen = _type_choice(session, case, chosen)
    session.adjust(chosen)
    _commitments(session)
    effort = st.segmented_control(
        "Effort",
        EFFORTS,
        default=session.effort,
        required=True,
        format_func=str.capitalize,
        help=_EFFORT_HELP,
        width="stretch",
        key=key(session, "effort"),
    )
    if effort and effort != session.effort:
        session.set_effort(effort)


def show_buttons(session: Session) -> None:
    """Draws Search further, Undo and Reset."""
    proven = bool(session.result and session.result.status == "optimal")
    st.button(
        "Search further",
        on_click=session.search_further,
        width="stretch",
        disabled=session.solving or proven,
        help="This plan is proven best." if proven else "Looks for a better plan than the one on screen.",
    )
    with st.container(horizontal=True, wrap=False, key="solve_buttons"):
        show_undo(session, "undo")
        st.button(
            "Reset",
            on_click=session.solve,
            args=(Scenario(),),
            icon=":material/restart_alt:",
            disabled=session.scenario == Scenario(),
            help="Back to the workbook's own settings.",
        )


def show_undo(session: Session, button_key: str) -> None:
    """Draws an Undo button that names the step it would take back."""
    hint = f"Undo: {escape(session.undo_label)}" if session.can_undo else "There is nothing to undo."
    st.button("Undo", button_key, hint, session.undo, icon=":material/undo:", disabled=not session.can_undo)


def _with(scenario: Scenario, field: str, value: Any) -> Scenario:
    return scenario if getattr(scenario, field) == value else replace(scenario, **{field: value})


def _in_unit(value: float, unit: ShownUnit | None) -> str:
    return f"{controls.shown_value(value, unit) if unit else round(value, 2):,g}"


def _limit_slider(session: Session, case: Case, control: str) -> float | None:
    """Most moves, Move limit or Due date buffer."""
    unit = controls.shown_unit(case, control)
    own = controls.current_value(session.network, Scenario(), control)
    stops: list[float]
    if control == "moves":
        label = controls.control_name(control)
        stops = [moves for moves in _MOVE_STOPS if moves <= controls.approved_start_count(session.network)]
    else:
        label = controls.heading(control, unit)
        lengths = [controls.own_value(control, stop, unit) for stop in (_DAY_STOPS if unit else _WEEK_STOPS)]
        longest = case.weeks if control == "move-limit" else min(case.weeks, 53)
        stops = [weeks for weeks in lengths if weeks <= longest]
    return stops_slider(
        session,
        label,
        control,
        getattr(session.scenario, controls.scenario_field(control)),
        stops,
        [math.inf if own is None else own],
        hint=_HINTS[control],
        text=lambda value: f"{round(value / unit.size if unit else value, 2):,g}",
        unset=_NO_LIMIT,
    )


def _pool_sliders(session: Session, case: Case, chosen: Scenario) -> Scenario:
    used = [pool for pool in case.pools if controls.one_crew(case, pool.name)]
    for pool in used[:_MOST_POOLS_SHOWN]:
        chosen = _pool_slider(session, case, chosen, pool)
    others = used[_MOST_POOLS_SHOWN:]
    if others:
        with st.expander(f"Other pools ({len(others)})"):
            for pool in others:
                chosen = _pool_slider(session, case, chosen, pool)
    return chosen


def _pool_slider(session: Session, case: Case, chosen: Scenario, pool: Pool) -> Scenario:
    own = controls.current_value(session.network, Scenario(), controls.POOL + pool.name)
    first = pool is case.pools[0]
    before = dict(chosen.pools).get(pool.name, chosen.crew if first else None)
    needs = [turnaround.peak_workers(pool.name) for turnaround in case.turnarounds.values()]
    if pool.unit == "workers":
        label = "Crew size (workers)" if len(case.pools) == 1 else f"Crew size, {escape(pool.name)}"
    elif pool.unit.casefold() == pool.name.casefold():
        label = escape(pool.name)
    else:
        label = escape(f"{pool.name} ({pool.unit})")
    hint = escape(
        f"The {pool.unit} available to turnarounds at one time, before any extra. Dated rows still apply."
    )
    name = f"pool {pool.name}"
    if own is None:
        most = math.ceil(sum(needs))
        stops = range(0, most + 1, max(most // _MOST_STOPS, 1))
        size = stops_slider(session, label, name, before, stops, [math.inf], hint=hint, unset=_NO_LIMIT)
    else:
        value = own if before is None else before
        high = math.ceil(max(3 * own, 2 * max(needs)))
        step = 10 if own >= 200 and own % 10 == 0 else 1
        moved = range_slider(session, label, name, value, high, step, format="%g", help=hint)
        size = before if moved == value else None if moved == own else moved
    if size == before:
        return chosen
    pools = {other: value for other, value in chosen.pools if other != pool.name}
    if first:
        return replace(chosen, crew=size, pools=tuple(pools.items()))
    if size is not None:
        pools[pool.name] = size
    return replace(chosen, pools=tuple(sorted(pools.items())))


def _kinds_to_choose(session: Session) -> list[str]:
    """The Kinds whose cycle can be set one at a time. Empty if the settings confine it in another way."""
    kinds = controls.cycle_kinds(session.network)
    scenario = session.scenario
    one_kind = len(scenario.only) == 1 and scenario.only[0] in kinds
    return kinds if one_kind or (scenario.cycle is None and not scenario.only) else []


def _cycle_slider(session: Session, case: Case, chosen: Scenario, kinds: list[str]) -> Scenario:
    movable = controls.cycled(session.network, Scenario())
    if not movable:
        return chosen
    if not kinds:
        return _with(chosen, "cycle", _cycle_length(session, case, movable, "cycle", chosen.cycle))
    kind = st.selectbox(
        "Change the cycle of",
        kinds,
        index=kinds.index(chosen.only[0]) if chosen.only else 0,
        help="One kind of turnaround at a time. Choosing another puts this one's cycle back.",
        key=key(session, "kind"),
    )
    before = chosen.cycle if chosen.only == (kind,) else None
    of_kind = [turnaround for turnaround in movable if turnaround.kind == kind]
    weeks = _cycle_length(session, case, of_kind, f"cycle {kind}", before)
    if weeks is None and chosen.cycle is None:
        return chosen
    return replace(chosen, cycle=weeks, only=() if weeks is None else (kind,))


def _cycle_length(
    session: Session, case: Case, acted_on: list[Turnaround], name: str, chosen: int | None
) -> int | None:
    """The slider's stops are in weeks, as the control is, and are labelled in the workbook's unit."""
    unit = controls.shown_unit(case, "cycle")
    size = unit.size if unit else 1.0
    per_week = case.horizon.periods_per_week
    intervals = [each.terms.interval for each in acted_on]
    own = [] if None in intervals else [max(periods // per_week, 1) for periods in intervals if periods]
    low = max(*(math.ceil(each.duration / per_week) for each in acted_on), min(own, default=0) // 4)
    high = 2 * max(own) if own else case.weeks
    # The stops are whole months, or quarters of a year, or else weeks.
    step = max(size if size < 5 else size / 4, 1)
    step *= max((high - low) // (step * _MOST_STOPS), 1)
    numbers = range(math.ceil(low / step), int(high / step) + 1)
    weeks = stops_slider(
        session,
        escape(controls.heading("cycle", unit)),
        name,
        chosen,
        [math.floor(round(step * number, 6)) for number in numbers],
        own,
        hint=_HINTS["cycle"],
        text=lambda value: _in_unit(value, unit),
    )
    return None if weeks is None else int(weeks)


def _type_choice(session: Session, case: Case, chosen: Scenario) -> Scenario:
    groups = (
        {plant.type for plant in case.plants},
        {plant.site for plant in case.plants},
        {turnaround.kind for turnaround in case.turnarounds.values()},
    )
    names = list(dict.fromkeys(name for group in groups for name in sorted(group) if name))
    if len(names) < 2 or not (chosen.only or chosen.cycle or chosen.storage != 100):
        return chosen
    only = {name.casefold() for name in chosen.only}
    before = [name for name in names if name.casefold() in only]
    picked = st.multiselect(
        "Apply cycle and storage to", names, before, placeholder="All plants", key=key(session, "only")
    )
    return chosen if set(picked) == set(before) else replace(chosen, only=tuple(sorted(picked)))


def _commitments(session: Session) -> None:
    scenario = session.scenario
    lines = describe_commitments(scenario, session.network)
    if scenario.keep_approved:
        lines.insert(0, "every approved start kept")
    if lines:
        with st.expander(f"Pins, blocks and outages ({len(lines)})"):
            st.markdown("\n".join(f"- {escape(line)}" for line in lines))
            cleared = replace(scenario, pins=(), blocks=(), outages=(), kept=(), keep_approved=False)
            st.button("Clear them", on_click=session.solve, args=(cleared,))
