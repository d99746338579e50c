"""Forms that add pins, blocks and sudden outages, and a list that removes them. Each change is solved."""

from dataclasses import replace

import streamlit as st

from turnaround.core.domain.case import Case
from turnaround.core.domain.descriptions import describe_commitments
from turnaround.core.domain.directory import Directory
from turnaround.core.domain.horizon import Horizon
from turnaround.core.domain.names import Moment
from turnaround.core.domain.scenario import Block, Outage, Pin, Scenario
from turnaround.core.domain.schedule import Starts
from turnaround.core.domain.time_wording import at_text, span_text
from turnaround.core.errors import ScenarioError
from turnaround.core.studies.compare import Entry
from turnaround.core.studies.naming import name_heading, named_after_plants
from turnaround.core.wording import listing

from ..state.session import Session
from ..text import escape

_FIELDS = ("pins", "blocks", "outages", "kept")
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
    """Draws the forms for a pin, a block and an outage, side by side."""
    for column, form in zip(st.columns(3), (_pin, _block, _outage), strict=True):
        with column, st.container(border=True, height="stretch"):
            form(session, case, schedule)


def show_list(session: Session, case: Case) -> None:
    """Lists the pins, blocks, outages and refused moves, each with a button that removes it."""
    for field in _FIELDS:
        items = getattr(session.scenario, field)
        for index, item in enumerate(items):
            alone = Scenario(**{field: (item,)})  # type: ignore[arg-type]
            (text,) = describe_commitments(alone, session.network)
            without = replace(session.scenario, **{field: items[:index] + items[index + 1 :]})
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(escape(text[0].upper() + text[1:] if field == "blocks" else text))
                st.button(
                    "Remove",
                    f"remove {field} {index}",
                    on_click=plan_again,
                    args=(session, without),
                    type="tertiary",
                    icon=":material/close:",
                )


def _pin(session: Session, case: Case, schedule: Starts) -> None:
    st.markdown("**Pin a turnaround**")
    if not case.turnarounds:
        st.caption("This network has no turnarounds.")
        return
    horizon = case.horizon
    name = st.selectbox(f"{name_heading(case)} to pin", list(case.turnarounds))
    starts = schedule.get(name, ())
    usual = min(starts, default=case.turnarounds[name].terms.approved or 1)
    moment = _moment(horizon, "Start", f"pin {name}", horizon.date_of(usual) or usual)
    if starts:
        st.caption(f"It now starts {listing([at_text(horizon, start) for start in starts])}.")
    else:
        st.caption("It is not in the plan now. A pin brings it in.")
    if st.button("Add the pin"):
        start = horizon.first_period(moment)
        # A job that happens once cannot keep an earlier pin too, and a pin overrides a refusal to move it.
        once = case.turnarounds[name].terms.count == 1
        others = replace(
            session.scenario,
            pins=tuple(pin for pin in session.scenario.pins if not (once and pin.plant == name)),
            kept=tuple(kept for kept in session.scenario.kept if kept != name),
        )
        _add(session, others, "pins", Pin(name, horizon.moment(start)))


def _block(session: Session, case: Case, schedule: Starts) -> None:
    st.markdown("**Block dates**" if case.horizon.settings.start_date else "**Block weeks**")
    directory = Directory.of(case)
    order = ("site", "type", "kind", "option", "asset", "turnaround")
    stopped = (name for name in directory.names if directory.stopping([name]))
    names = sorted(stopped, key=lambda name: order.index(directory.names[name]))
    anywhere = "Any plant" if named_after_plants(case) else "Any site, plant or job"
    plants = st.multiselect("No turnarounds at", names, placeholder=anywhere)
    first, last = _stretch(case.horizon, "block")
    if st.button("Add the block"):
        _add(session, session.scenario, "blocks", Block(first, last, tuple(plants)))


def _outage(session: Session, case: Case, schedule: Starts) -> None:
    st.markdown("**Enter a sudden outage**")
    if not case.plants:
        st.caption("This network has no plants.")
        return
    plant = st.selectbox("Plant that is down", list(case.plant_index))
    first, last = _stretch(case.horizon, "outage")
    lost = st.slider("Capacity lost", 5, 100, 100, 5, "%d%%")
    if st.button("Add the outage"):
        _add(session, session.scenario, "outages", Outage(plant, first, last, lost / 100))


def _stretch(horizon: Horizon, name: str) -> tuple[Moment, Moment]:
    left, right = st.columns(2)
    with left:
        first = _moment(horizon, "From", f"{name} from", horizon.date_of(1) or 1)
    with right:  # Its key holds the first, so it follows the first until it is set.
        last = _moment(horizon, "To", f"{name} to {first}", first)
    if horizon.settings.start_date and not horizon.by_day:
        start, end = horizon.first_period(first), horizon.last_period(last)
        if start <= end:
            st.caption(f"This plan counts whole weeks: {span_text(horizon, start, end)}.")
    return first, last


def _moment(horizon: Horizon, label: str, key: str, default: Moment) -> Moment:
    """Asks for a date inside the horizon or, without a Start date, for a week number."""
    key = f"{key} {horizon.periods} {horizon.settings.start_date}"
    if isinstance(default, int):
        inside = min(max(default, 1), horizon.periods)
        return st.number_input(f"{label} week", 1, horizon.periods, inside, key=key)
    first, last = horizon.first_day(1), horizon.last_day(horizon.periods)
    return st.date_input(
        f"{label} date", min(max(default, first), last), first, last, key, format="YYYY-MM-DD"
    )


def _add(session: Session, scenario: Scenario, field: str, item: Pin | Block | Outage) -> None:
    items = tuple(dict.fromkeys((*getattr(scenario, field), item)))
    try:
        scenario = replace(scenario, **{field: items})  # type: ignore[arg-type]
    except ScenarioError:
        st.error("The end cannot come before the start.")
    else:
        plan_again(session, scenario)
        st.rerun()
