"""The what-if sliders. Each changes one field of the session's scenario, and only when it is moved."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st
from turnaround.core.domain.case import Case
from turnaround.core.domain.descriptions import describe_commitments
from turnaround.core.domain.resolve import resolve
from turnaround.core.domain.scenario import Scenario

from ..state.session import EFFORTS, Session
from ..text import escape

_EFFORT_HELP = (
    "How long to search on a large network. **Quick** gives a first look; **standard** is for comparing "
    "settings; **thorough** searches for longer, for the plan you will act on. "
    "A small network is solved to the proven best either way."
)
_AS_WORKBOOK = "As in the workbook"


def show_settings(session: Session) -> None:
    case = resolve(session.network)
    if case.turnarounds:
        _crew_sliders(session, case)
        _cycle_slider(session, case)
    if case.tanks:
        _percent_slider(session, "Storage", "storage", "Scales every tank's maximum.")
    _percent_slider(session, "Price", "price", "Scales every selling price. Penalties stay as they are.")
    _percent_slider(session, "Demand", "demand", "Scales every market's quantity.")
    _type_choice(session, case)
    _commitments(session)
    st.segmented_control(
        "Effort",
        EFFORTS,
        default=session.effort,
        required=True,
        format_func=str.capitalize,
        help=_EFFORT_HELP,
        width="stretch",
        **_bound(session, "effort", partial(setattr, session, "effort")),
    )
    with st.container(horizontal=True, wrap=False, key="solve_buttons"):
        st.button("Solve", type="primary", width="stretch", on_click=_solve, args=(session,))
        untouched = session.scenario == Scenario()
        hint = "Back to the workbook's own settings."
        st.button("Reset", on_click=session.use_settings, args=(Scenario(),), disabled=untouched, help=hint)


def _solve(session: Session) -> None:
    shown = session.result
    session.solve()
    if not session.solving and not session.refusal and session.result is shown:
        st.toast("The plan on screen is already solved for these settings.")


def _bound(session: Session, name: str, apply: Callable[[Any], None]) -> dict[str, Any]:
    key = f"{name} {session.revision}"
    return {"key": key, "on_change": lambda: apply(st.session_state[key])}


def _change(session: Session, **fields: Any) -> None:
    session.adjust(replace(session.scenario, **fields))


def _percent_slider(session: Session, label: str, name: str, hint: str) -> None:
    value = getattr(session.scenario, name)
    binding = _bound(session, name, lambda chosen: _change(session, **{name: float(chosen)}))
    st.slider(label, *_scale(0, 200, value), format="%g%%", help=hint, **binding)


def _scale(low: int, high: int, value: float) -> tuple[Any, ...]:
    """A slider's ends, value and step, widened to hold a value that was set elsewhere."""
    low, high = min(low, math.floor(value)), max(high, low + 1, math.ceil(value))
    return (low, high, int(value), 1) if value % 1 == 0 else (float(low), float(high), float(value), 0.5)


def _override_slider(
    session: Session,
    label: str,
    hint: str,
    span: tuple[int, int],
    values: tuple[float | None, float | None],
    apply: Callable[[float | None], None],
) -> None:
    """`values` are the workbook's and the scenario's. A workbook with no one value gets a stop of its own."""
    own, chosen = values
    binding = _bound(session, label, lambda value: apply(None if value in (own, _AS_WORKBOOK) else value))
    if own is not None:
        st.slider(label, *_scale(*span, own if chosen is None else chosen), format="%g", help=hint, **binding)
        return
    numbers = {
        *range(span[0], span[1] + 1, max((span[1] - span[0]) // 200, 1)),
        *([] if chosen is None else [chosen]),
    }
    st.select_slider(
        label,
        [_AS_WORKBOOK, *sorted(numbers)],
        value=_AS_WORKBOOK if chosen is None else chosen,
        format_func=lambda stop: stop if isinstance(stop, str) else f"{stop:g}",
        help=hint,
        **binding,
    )


def _crew_sliders(session: Session, case: Case) -> None:
    sizes = {row.pool: row.size for row in session.network.crews if not row.dated}
    chosen = {case.pools[0].name: session.scenario.crew, **dict(session.scenario.pools)}
    for pool in case.pools:
        needs = [
            each.peak_workers(pool.name) for each in case.turnarounds.values() if pool.name in each.crews
        ]
        if not any(needs):
            continue
        own = sizes.get(pool.name)
        label = "Crew size (workers)" if len(case.pools) == 1 else f"Crew size, {escape(pool.name)} (workers)"
        most = math.ceil(sum(needs) if own is None else max(3 * own, 2 * max(needs)))
        apply = partial(_set_crew, session, pool.name, pool is case.pools[0])
        hint = "The most who can be on turnarounds in one week. Dated rows of the Crews sheet still apply."
        _override_slider(session, label, hint, (0, most), (own, chosen.get(pool.name)), apply)


def _set_crew(session: Session, pool: str, first: bool, size: float | None) -> None:
    pools = {name: other for name, other in session.scenario.pools if name != pool}
    if first:
        _change(session, crew=size, pools=tuple(pools.items()))
    else:
        _change(session, pools=tuple(sorted((pools if size is None else {**pools, pool: size}).items())))


def _cycle_slider(session: Session, case: Case) -> None:
    cycles = {turnaround.terms.cycle for turnaround in case.turnarounds.values()}
    own = cycles.pop() if len(cycles) == 1 else None
    shortest = max(turnaround.duration for turnaround in case.turnarounds.values())
    span = (min(shortest, own or shortest), max(case.weeks, 2 * (own or 0)))
    hint = (
        "Weeks from the start of one turnaround to the start of the next. The number of turnarounds follows."
    )
    values = (own, session.scenario.cycle)
    _override_slider(
        session, "Cycle length (weeks)", hint, span, values, lambda weeks: _change(session, cycle=weeks)
    )


def _type_choice(session: Session, case: Case) -> None:
    types = sorted({plant.type for plant in case.plants})
    scenario = session.scenario
    if len(types) > 1 and (scenario.only or scenario.cycle or scenario.storage != 100):
        chosen = {name.casefold() for name in scenario.only}
        st.multiselect(
            "Apply cycle and storage to",
            types,
            default=[name for name in types if name.casefold() in chosen],
            placeholder="All plant types",
            **_bound(session, "only", lambda names: _change(session, only=tuple(sorted(names)))),
        )


def _commitments(session: Session) -> None:
    if commitments := describe_commitments(session.scenario):
        with st.expander(f"Pins, blocks and outages ({len(commitments)})"):
            st.markdown("\n".join(f"- {escape(line)}" for line in commitments))
            cleared = replace(session.scenario, pins=(), blocks=(), outages=())
            st.button("Clear them", on_click=session.use_settings, args=(cleared,))
