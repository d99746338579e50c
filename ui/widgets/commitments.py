"""Forms that add pins, blocked weeks and sudden outages and a list that removes them. Each re-plans."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import streamlit as st

from turnaround.core.domain.case import Case
from turnaround.core.domain.descriptions import describe_commitments
from turnaround.core.domain.directory import Directory
from turnaround.core.domain.scenario import Block, Outage, Pin, Scenario
from turnaround.core.domain.schedule import Starts
from turnaround.core.errors import ScenarioError
from turnaround.core.studies.compare import Entry
from turnaround.core.studies.naming import (
    name_heading,
    named_after_plants,
    starts_text,
    week_option,
    week_text,
)
from turnaround.core.wording import listing, week_span

from ..state.session import Session
from ..text import escape

_FIELDS = ("pins", "blocks", "outages")
FEWEST_MOVES = "fewest"  # The key of the box that holds the plan near the one before.
_BEFORE = "replanned"


def plan_again(session: Session, scenario: Scenario) -> None:
    """Solves these settings, and remembers the plan that the answer is to be set against."""
    before = plan_before(session) if scenario == session.scenario else None
    if before is None and session.result:
        before = Entry.of("Before", session.result)
    st.session_state[_BEFORE] = (before, scenario)
    near = before.figures.schedule if before and st.session_state.get(FEWEST_MOVES) else None
    session.solve(scenario, stay_near=near)


def plan_before(session: Session) -> Entry | None:
    """The plan from before the last change made here, as long as nothing else has changed since."""
    before, scenario = st.session_state.get(_BEFORE, (None, None))
    return before if before and (before.network, scenario) == (session.network, session.scenario) else None


def show_forms(session: Session, case: Case, schedule: Starts) -> None:
    for column, form in zip(st.columns(3), (_pin, _block, _outage), strict=True):
        with column, st.container(border=True, height="stretch"):
            form(session, case, schedule)


def show_list(session: Session, case: Case) -> None:
    for field in _FIELDS:
        items = getattr(session.scenario, field)
        for index, item in enumerate(items):
            (text,) = describe_commitments(Scenario(**{field: (item,)}))  # type: ignore[arg-type]
            without = replace(session.scenario, **{field: items[:index] + items[index + 1 :]})
            with st.container(horizontal=True, vertical_alignment="center"):
                text = text[0].upper() + text[1:] if field == "blocks" else text
                st.markdown(escape(text + _dates(case, item)))
                key = f"remove {field} {index}"
                st.button(
                    "Remove",
                    key,
                    on_click=plan_again,
                    args=(session, without),
                    type="tertiary",
                    icon=":material/close:",
                )


def _dates(case: Case, item: Pin | Block | Outage) -> str:
    moments = (item.week, item.week) if isinstance(item, Pin) else (item.from_week, item.to_week)
    first, last = case.horizon.first_period(moments[0]), case.horizon.last_period(moments[1])
    return starts_text(case.horizon, first, last).removeprefix(week_span(first, last))


def _pin(session: Session, case: Case, schedule: Starts) -> None:
    st.markdown("**Pin a turnaround**")
    if not case.turnarounds:
        st.caption("This network has no turnarounds.")
        return
    name = st.selectbox(f"{name_heading(case)} to pin", list(case.turnarounds))
    starts = schedule.get(name, ())
    now = listing([week_text(case.horizon, start) for start in starts])
    week = _week(
        case, "Start week", f"pin {name}", min(starts, default=1), now and f"It starts now in {now}."
    )
    if st.button("Add the pin"):
        _add(session, "pins", Pin(name, week))


def _block(session: Session, case: Case, schedule: Starts) -> None:
    st.markdown("**Block weeks**")
    directory = Directory.of(case)
    order = ("site", "type", "kind", "asset", "turnaround")
    stopped = (name for name in directory.names if directory.stopping([name]))
    names = sorted(stopped, key=lambda name: order.index(directory.names[name]))
    anywhere = "Any plant" if named_after_plants(case) else "Any site, plant or job"
    plants = st.multiselect("No turnarounds at", names, placeholder=anywhere)
    first, last = _weeks(case, "block")
    if st.button("Add the block"):
        _add(session, "blocks", Block(first, last, tuple(plants)))


def _outage(session: Session, case: Case, schedule: Starts) -> None:
    st.markdown("**Enter a sudden outage**")
    if not case.plants:
        st.caption("This network has no plants.")
        return
    plant = st.selectbox("Plant that is down", list(case.plant_index))
    first, last = _weeks(case, "outage")
    lost = st.slider("Capacity lost", 5, 100, 100, 5, "%d%%")
    if st.button("Add the outage"):
        _add(session, "outages", Outage(plant, first, last, lost / 100))


def _weeks(case: Case, name: str) -> Sequence[int]:
    labels = ("From week", "To week")
    places = [st.container()] * 2 if case.horizon.settings.start_date else st.columns(2)
    weeks: list[int] = []
    for place, label in zip(places, labels, strict=True):
        with place:  # The last week follows the first until it is set.
            weeks.append(_week(case, label, f"{name} {label} {weeks}", max(weeks, default=1)))
    return weeks


def _week(case: Case, label: str, key: str, default: int, hint: str = "") -> int:
    """With a Start date, a list that can be searched by date."""
    horizon = case.horizon
    key = f"{key} {case.periods} {horizon.settings.start_date}"
    if horizon.settings.start_date is None:
        return st.number_input(label, 1, case.periods, default, help=hint or None, key=key)
    weeks = range(1, case.periods + 1)
    return st.selectbox(label, weeks, default - 1, partial(week_option, horizon), key, hint or None)


def _add(session: Session, field: str, item: Pin | Block | Outage) -> None:
    items = tuple(dict.fromkeys((*getattr(session.scenario, field), item)))
    try:
        scenario = replace(session.scenario, **{field: items})  # type: ignore[arg-type]
    except ScenarioError as error:
        st.error(escape(f"{error} The last week cannot come before the first."))
    else:
        plan_again(session, scenario)
        st.rerun()
