"""The what-if sliders. The workbook decides which there are, and releasing one solves its change at once."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from statistics import median
from typing import Any

import streamlit as st

from turnaround.core.domain.case import Case
from turnaround.core.domain.descriptions import describe_commitments
from turnaround.core.domain.display import interval_unit
from turnaround.core.domain.resolve import resolve
from turnaround.core.domain.scenario import Scenario
from turnaround.core.domain.turnaround import Turnaround
from turnaround.core.report.style import kind_colours
from turnaround.core.studies.controls import cycle_kinds, cycled

from ..state.session import EFFORTS, Session
from ..text import escape

_EFFORT_HELP = (
    "How long to search on a large network. **Quick** gives a first look; **standard** is for comparing "
    "settings; **thorough** searches for longer, for the plan you will act on. "
    "A small network is solved to the proven best either way."
)
_CYCLE_HELP = (
    "The time from the start of one turnaround to the start of the next, or the longest allowed where the "
    "workbook gives a longest interval. The number of turnarounds follows."
)
_AS_WORKBOOK = "As in the workbook"
_MOST_STOPS = 200
_MOST_POOLS_SHOWN = 4


def show_settings(session: Session, page: str) -> None:
    # Each page has widgets of its own, which must begin where the last page's were left.
    if st.session_state.get("sliders' page") != page:
        st.session_state["sliders' page"] = page
        st.session_state.pop("sliders as drawn", None)
    case = resolve(session.network)
    _crew_sliders(session, case)
    by_kind = _cycle_control(session, case)
    percentages = (
        (case.budgets, "Budget", "budget", "Scales every year's limit."),
        (case.tanks, "Storage", "storage", "Scales every tank's maximum."),
        (
            any(demand.price.any() for demand in case.demands),
            "Price",
            "price",
            "Scales every selling price. Feed prices, penalties and plants' Margins stay as they are.",
        ),
        (
            any(supply.cost.any() for supply in case.supplies),
            "Feed price",
            "feed_price",
            "Scales the cost of everything that is bought or lifted.",
        ),
        (case.demands, "Demand", "demand", "Scales every market's quantity."),
    )
    for acts, label, name, hint in percentages:
        if acts or getattr(session.scenario, name) != 100:
            _percent_slider(session, label, name, hint)
    if not by_kind:
        _type_choice(session, case)
    _commitments(session)
    _search_controls(session)


def show_undo(session: Session, key: str) -> None:
    hint = f"Undo: {escape(session.undo_label)}" if session.can_undo else "There is nothing to undo."
    st.button("Undo", key, hint, session.undo, icon=":material/undo:", disabled=not session.can_undo)


def _search_controls(session: Session) -> None:
    st.segmented_control(
        "Effort",
        EFFORTS,
        default=session.effort,
        required=True,
        format_func=str.capitalize,
        help=_EFFORT_HELP,
        width="stretch",
        **_bound(session, "effort", session.set_effort),
    )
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
            on_click=session.use_settings,
            args=(Scenario(),),
            icon=":material/restart_alt:",
            disabled=session.scenario == Scenario(),
            help="Back to the workbook's own settings.",
        )


def _bound(session: Session, name: str, apply: Callable[[Any], None]) -> dict[str, Any]:
    key = f"{name} {session.revision}"
    return {"key": key, "on_change": lambda: apply(st.session_state[key])}


def _change(session: Session, **fields: Any) -> None:
    session.adjust(replace(session.scenario, **fields))


def _first_drawn(session: Session, name: str, value: Any) -> Any:
    """A slider's value when last set from elsewhere. Its scale rests on this, so no drag alters it."""
    revision, values = st.session_state.get("sliders as drawn", (None, {}))
    if revision != (session.revision, session.network.digest):
        values = {}
        st.session_state["sliders as drawn"] = ((session.revision, session.network.digest), values)
    return values.setdefault(name, value)


def _percent_slider(session: Session, label: str, name: str, hint: str) -> None:
    value = _first_drawn(session, name, getattr(session.scenario, name))
    binding = _bound(session, name, lambda chosen: _change(session, **{name: float(chosen)}))
    st.slider(label, *_scale(0, 200, value), format="%g%%", help=hint, **binding)


def _scale(low: int, high: int, value: float) -> tuple[Any, ...]:
    """A slider's ends, value and step, widened to hold a value that was set elsewhere."""
    low = min(low, math.floor(value))
    high = max(high, low + 1, math.ceil(value))
    return (low, high, int(value), 1) if value % 1 == 0 else (float(low), float(high), float(value), 0.5)


def _stops_slider(
    session: Session,
    label: str,
    stops: Iterable[float],
    own: Sequence[float],
    chosen: float | None,
    apply: Callable[[float | None], None],
    *,
    hint: str,
    name: str,
    unit_size: float = 1.0,
) -> None:
    """`own` has the workbook's values. Unless they are one, the workbook gets a stop among them."""
    chosen = _first_drawn(session, name, chosen)
    single = own[0] if len(set(own)) == 1 else None
    numbers = sorted({*stops, *(value for value in (single, chosen) if value is not None)})
    options: list[Any] = list(numbers)
    if single is None:
        options.insert(sum(number < median(own) for number in numbers) if own else 0, _AS_WORKBOOK)
    st.select_slider(
        label,
        options,
        value=next(value for value in (chosen, single, _AS_WORKBOOK) if value is not None),
        format_func=lambda stop: stop if isinstance(stop, str) else _in_unit(stop, unit_size),
        help=hint,
        **_bound(session, name, lambda value: apply(None if value in (single, _AS_WORKBOOK) else value)),
    )


def _in_unit(value: float, size: float) -> str:
    """A figure in the user's unit: a whole number of them, if that is what it was rounded from."""
    whole = round(value / size)
    return f"{whole if round(whole * size) == value else round(value / size, 2):,g}"


def _crew_sliders(session: Session, case: Case) -> None:
    used = [pool.name for pool in case.pools if any(_needs(case, pool.name))]
    for name in used[:_MOST_POOLS_SHOWN]:
        _crew_slider(session, case, name)
    if others := used[_MOST_POOLS_SHOWN:]:
        with st.expander(f"Other pools ({len(others)})"):
            for name in others:
                _crew_slider(session, case, name)


def _needs(case: Case, pool: str) -> list[float]:
    return [turnaround.peak_workers(pool) for turnaround in case.turnarounds.values()]


def _crew_slider(session: Session, case: Case, pool: str) -> None:
    own = next((row.size for row in session.network.crews if row.pool == pool and not row.dated), None)
    first = pool == case.pools[0].name
    chosen = dict(session.scenario.pools).get(pool, session.scenario.crew if first else None)
    needs = _needs(case, pool)
    label = "Crew size (workers)" if len(case.pools) == 1 else f"Crew size, {escape(pool)}"
    hint = "The workers who can be on turnarounds in one week, before extra hires. Dated rows still apply."
    apply = partial(_set_crew, session, pool, first)
    name = f"pool {pool}"
    if own is None:
        most = math.ceil(sum(needs))
        stops = range(0, most + 1, max(most // _MOST_STOPS, 1))
        _stops_slider(session, label, stops, (), chosen, apply, hint=hint, name=name)
        return
    value = _first_drawn(session, name, own if chosen is None else chosen)
    low, high, value, step = _scale(0, math.ceil(max(3 * own, 2 * max(needs))), value)
    if own >= 200 and own % 10 == value % 10 == 0:
        step = 10
    binding = _bound(session, name, lambda size: apply(None if size == own else size))
    st.slider(label, low, high, value, step, format="%g", help=hint, **binding)


def _set_crew(session: Session, pool: str, first: bool, size: float | None) -> None:
    pools = {name: other for name, other in session.scenario.pools if name != pool}
    if first:
        _change(session, crew=size, pools=tuple(pools.items()))
    else:
        _change(session, pools=tuple(sorted((pools if size is None else {**pools, pool: size}).items())))


def _cycle_control(session: Session, case: Case) -> bool:
    """Draws it if any turnaround can have a cycle, and says whether it acts on one Kind at a time."""
    movable = cycled(session.network, Scenario())
    kinds = cycle_kinds(session.network)
    scenario = session.scenario
    # Settings from elsewhere may confine the cycle in a way that one Kind cannot express.
    one_kind = len(scenario.only) == 1 and scenario.only[0] in kinds
    if not kinds or not (one_kind or (scenario.cycle is None and not scenario.only)):
        if movable:
            _cycle_slider(session, case, movable, "cycle", lambda weeks: _change(session, cycle=weeks))
        return False
    kind = st.selectbox(
        "Change the cycle of",
        kinds,
        index=kinds.index(_first_drawn(session, "kind", scenario.only[0] if one_kind else kinds[0])),
        help="One kind of turnaround at a time. Choosing another puts this one's cycle back.",
        **_bound(session, "kind", lambda _: _set_cycle(session, "", None)),
    )
    of_kind = [each for each in movable if each.kind == kind]
    _cycle_slider(session, case, of_kind, f"cycle {kind}", partial(_set_cycle, session, kind))
    return True


def _set_cycle(session: Session, kind: str, weeks: float | None) -> None:
    if not kind:  # So that the slider of the kind that was left starts afresh.
        _, drawn = st.session_state["sliders as drawn"]
        drawn.update({name: None for name in drawn if name.startswith("cycle")})
    if weeks is not None or session.scenario.cycle is not None:
        _change(session, cycle=weeks, only=() if weeks is None else (kind,))


def _cycle_slider(
    session: Session, case: Case, acted_on: list[Turnaround], name: str, apply: Callable[[float | None], None]
) -> None:
    unit = interval_unit(case)
    intervals = [each.terms.interval for each in acted_on]
    own = [] if None in intervals else [weeks for weeks in intervals if weeks]
    low = max(*(each.duration for each in acted_on), min(own, default=0) // 4)
    high = 2 * max(own) if own else case.periods
    # Whole months and quarters of a year, or else weeks.
    step = max(unit.size if unit.size < 5 else unit.size / 4, 1)
    step *= max((high - low) // (step * _MOST_STOPS), 1)
    stops = {round(step * number) for number in range(math.ceil(low / step), int(high / step) + 1)}
    label = f"Cycle length ({escape(unit.label)})"
    chosen = session.scenario.cycle
    _stops_slider(session, label, stops, own, chosen, apply, hint=_CYCLE_HELP, name=name, unit_size=unit.size)


def _type_choice(session: Session, case: Case) -> None:
    scenario = session.scenario
    groups = [
        {plant.type for plant in case.plants},
        {plant.site for plant in case.plants},
        kind_colours(case),
    ]
    names = list(dict.fromkeys(name for group in groups for name in sorted(group) if name))
    if len(names) > 1 and (scenario.only or scenario.cycle or scenario.storage != 100):
        chosen = {name.casefold() for name in scenario.only}
        st.multiselect(
            "Apply cycle and storage to",
            names,
            default=[name for name in names if name.casefold() in chosen],
            placeholder="All plants",
            **_bound(session, "only", lambda names: _change(session, only=tuple(sorted(names)))),
        )


def _commitments(session: Session) -> None:
    scenario = session.scenario
    commitments = ["every approved start kept"] * scenario.keep_approved + describe_commitments(scenario)
    if commitments:
        with st.expander(f"Pins, blocks and outages ({len(commitments)})"):
            st.markdown("\n".join(f"- {escape(line)}" for line in commitments))
            cleared = replace(scenario, pins=(), blocks=(), outages=(), keep_approved=False)
            st.button("Clear them", on_click=session.use_settings, args=(cleared,))
