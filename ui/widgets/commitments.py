"""Forms that add pins, blocked weeks and sudden outages to the settings, and a list that removes them."""

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st
from turnaround.core.domain.case import Case
from turnaround.core.domain.descriptions import describe_commitments
from turnaround.core.domain.scenario import Block, Outage, Pin, Scenario
from turnaround.core.domain.schedule import Starts
from turnaround.core.errors import ScenarioError

from ..state.session import Session
from ..text import escape

_FIELDS = ("pins", "blocks", "outages")


def show_forms(session: Session, case: Case, schedule: Starts) -> None:
    for column, form in zip(st.columns(3), (_pin, _block, _outage), strict=True):
        with column, st.container(border=True, height="stretch"):
            form(session, case, schedule)


def show_list(session: Session) -> None:
    for field in _FIELDS:
        items = getattr(session.scenario, field)
        for index, item in enumerate(items):
            (text,) = describe_commitments(Scenario(**{field: (item,)}))  # type: ignore[arg-type]
            without = replace(session.scenario, **{field: items[:index] + items[index + 1 :]})
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(escape(text[0].upper() + text[1:] if field == "blocks" else text))
                key = f"remove {field} {index}"
                st.button(
                    "Remove",
                    key,
                    on_click=session.use_settings,
                    args=(without,),
                    type="tertiary",
                    icon=":material/close:",
                )


def _pin(session: Session, case: Case, schedule: Starts) -> None:
    st.markdown("**Pin a turnaround**")
    if not case.turnarounds:
        st.caption("This network has no turnarounds.")
        return
    plant = st.selectbox("Plant to pin", list(case.turnarounds))
    last = max(case.turnarounds[plant].timing.last_start, 1)
    starts = schedule.get(plant, ())
    hint = f"It starts now in week {', '.join(map(str, starts))}." if starts else None
    week = st.number_input(
        "Start week", 1, last, min(starts, default=1), help=hint, key=f"pin {plant} {last}"
    )
    if st.button("Add the pin"):
        _add(session, "pins", Pin(plant, week))


def _block(session: Session, case: Case, schedule: Starts) -> None:
    st.markdown("**Block weeks**")
    names = dict.fromkeys([*sorted({case.plant(name).type for name in case.turnarounds}), *case.turnarounds])
    plants = st.multiselect("No turnarounds at", list(names), placeholder="Any plant")
    first, last = _weeks(case, "block")
    if st.button("Add the block"):
        _add(session, "blocks", Block(first, last, tuple(plants)))


def _outage(session: Session, case: Case, schedule: Starts) -> None:
    st.markdown("**Enter a sudden outage**")
    plant = st.selectbox("Plant that is down", list(case.plant_index))
    first, last = _weeks(case, "outage")
    lost = st.slider("Capacity lost", 5, 100, 100, 5, "%d%%")
    if st.button("Add the outage"):
        _add(session, "outages", Outage(plant, first, last, lost / 100))


def _weeks(case: Case, name: str) -> Sequence[int]:
    return [
        column.number_input(label, 1, case.weeks, key=f"{name} {label} {case.weeks}")
        for column, label in zip(st.columns(2), ("From week", "To week"), strict=True)
    ]


def _add(session: Session, field: str, item: Pin | Block | Outage) -> None:
    items = tuple(dict.fromkeys((*getattr(session.scenario, field), item)))
    try:
        session.use_settings(replace(session.scenario, **{field: items}))  # type: ignore[arg-type]
    except ScenarioError as error:
        st.error(escape(f"{error} The last week cannot come before the first."))
    else:
        st.rerun()
