"""The Gantt with its zoom, filters and chooser, and the charts that share its time axis."""

from collections.abc import Iterable
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from turnaround.core.domain.case import Case
from turnaround.core.domain.directory import Directory
from turnaround.core.domain.plan import Result, schedule_of
from turnaround.core.domain.schedule import Occurrence, Starts
from turnaround.core.domain.time_wording import start_text
from turnaround.core.report.charts.gantt import PICKED, gantt
from turnaround.core.report.charts.rows import turnaround_groups
from turnaround.core.report.charts.schedule_charts import (
    budget_lists,
    crew_chart,
    spending_chart,
)
from turnaround.core.report.style import PeriodRange, kind_colours, year_label, years

from ...state.fingerprint import fingerprint
from ...state.session import Session
from ..charts import chart
from ..plants import choose_plants

_CHOSEN = "chosen turnaround"  # Its workbook's number, name and start period.
_CLICKS = "gantt number"  # A new chart forgets its last click, so that the same bar can be clicked again.
_ALL_YEARS = "All"
_WHOLE_YEAR = "Whole year"
_MOST_YEAR_BUTTONS = 7


def chosen_occurrence(session: Session, result: Result) -> Occurrence | None:
    """The turnaround that was clicked. When it moves, the choice follows it."""
    upload, name, start = st.session_state.get(_CHOSEN) or (None, "", 0)
    own = [each for each in schedule_of(result).occurrences if each.turnaround.name == name]
    if upload != session.upload_number or not own:
        return None
    return min(own, key=lambda each: abs(each.start - start))


def choose(session: Session, turnaround: tuple[str, int] | None) -> None:
    """Opens the details of the turnaround with this name and start, or closes them."""
    st.session_state[_CHOSEN] = turnaround and (session.upload_number, *turnaround)
    st.session_state[_CLICKS] = choice_number() + 1


def choice_number() -> int:
    """Counts the choices that were not clicks on the Gantt."""
    return int(st.session_state.get(_CLICKS, 0))


def pinned_starts(result: Result) -> set[tuple[str, int]]:
    """The name and period of each start that the scenario pins."""
    directory = Directory.of(result.case)
    period = result.case.horizon.first_period
    return {(directory.only_turnaround(pin.plant), period(pin.week)) for pin in result.scenario.pins}


def show_timeline(
    session: Session, result: Result, before: Starts | None, chosen: Occurrence | None
) -> tuple[DeltaGenerator, PeriodRange]:
    """Draws the Gantt, with the schedule `before` in outline, and the crews and spending under it.

    Returns an empty place between them for one more chart, and the periods that are shown.
    """
    case = result.case
    with st.container(horizontal=True, gap="xsmall", vertical_alignment="center", key="gantt_tools"):
        window = _zoom(case)
        names = _filtered(case)
        _chooser(session, result, names, chosen)
    names = choose_plants(case, names)
    key = f"gantt {choice_number()}"
    with st.container(gap=None):
        if names:
            figure = gantt(
                case,
                result.start_periods,
                before,
                names,
                window=window,
                before_label="In the baseline",
                pinned=pinned_starts(result),
                selected=(chosen.turnaround.name, chosen.start) if chosen else None,
                clickable=True,
            )
            chart(figure, "Schedule", key=key, on_select=lambda: _clicked(session, key))
        else:
            st.info("No turnaround fits these filters.")
        place = st.container(gap=None)
        _show_resources(result, fingerprint(result), window)
    return place, window


def _clicked(session: Session, key: str) -> None:
    for bar in st.session_state[key]["selection"].get(PICKED, ()):
        st.session_state[_CHOSEN] = (session.upload_number, bar["Name"], int(bar["start"]))


# Building charts takes longer than all the rest of the page, and a click on the Gantt changes none of these.
@st.cache_data(max_entries=8, show_spinner=False, scope="session")
def _show_resources(_result: Result, plan: str, window: PeriodRange) -> None:
    """`plan` stands for the result in the cache's key."""
    result = _result
    case = result.case
    schedule = schedule_of(result)
    pools = [pool for pool, load in schedule.crew_load.items() if load.any()]
    for pool in pools:
        chart(crew_chart(case, result.start_periods, pool, window), f"Crew {pool}")
    if case.budgets or any(each.turnaround.cost and not each.under_way for each in schedule.occurrences):
        for applies_to in budget_lists(case):
            chart(spending_chart(case, result.start_periods, applies_to, window), "Spending")


def _zoom(case: Case) -> PeriodRange:
    """Offers the years and, inside one year, its quarters and months."""
    horizon = case.horizon
    window = _zoom_to_year(case)
    months = [month for month in horizon.months if window[0] <= month.positions[0] + 1 <= window[1]]
    if len(months) < 2 or len({month.year for month in months}) > 1 or len(months) > case.periods / 2:
        return window
    parts: dict[str, PeriodRange] = {}
    for name, month in [
        *((f"Q{each.quarter}", each) for each in months),
        *((each.name, each) for each in months),
    ]:
        parts[name] = (parts.get(name, (month.positions[0] + 1,))[0], month.positions[-1] + 1)
    part = st.selectbox(
        "Zoom to a month",
        [_WHOLE_YEAR, *parts],
        key=f"zoom {list(parts)}",
        label_visibility="collapsed",
        width=135,
        persist_state="session",
    )
    return parts.get(part, window)


def _zoom_to_year(case: Case) -> PeriodRange:
    whole = (1, case.periods)
    windows = {year_label(case.horizon, year): periods for year, periods in years(case.horizon).items()}
    if len(windows) < 2:
        return whole
    options = [_ALL_YEARS, *windows]
    shared: dict[str, Any] = {
        "key": f"zoom {options}",
        "label_visibility": "collapsed",
        "persist_state": "session",
    }
    if len(windows) > _MOST_YEAR_BUTTONS:
        year = st.selectbox("Zoom to a year", options, width=120, **shared)
    else:
        year = st.segmented_control("Zoom to a year", options, default=_ALL_YEARS, required=True, **shared)
    return windows.get(year or _ALL_YEARS, whole)


def _filtered(case: Case) -> list[str]:
    groups = turnaround_groups(case)
    sited = any(plant.site for plant in case.plants)
    headings = _filter("Site" if sited else "Type", groups)
    kinds = _filter("Kind", kind_colours(case))
    return [
        name
        for heading, names in groups.items()
        for name in names
        if (not headings or heading in headings) and (not kinds or case.turnarounds[name].kind in kinds)
    ]


def _filter(label: str, choices: Iterable[str]) -> list[str]:
    options = list(choices)
    if len(options) < 2:
        return []
    return st.multiselect(
        label,
        options,
        key=f"filter {label} {options}",
        placeholder=f"All {label.lower()}s",
        label_visibility="collapsed",
        persist_state="session",
    )


def _chooser(session: Session, result: Result, names: list[str], chosen: Occurrence | None) -> None:
    """Offers a list of the starts, for the keyboard and for bars too thin to click."""
    horizon = result.case.horizon
    shown = {*names, *([chosen.turnaround.name] if chosen else [])}
    starts = {
        f"{each.turnaround.name}, {start_text(horizon, each.start)}": (each.turnaround.name, each.start)
        for each in schedule_of(result).occurrences
        if each.turnaround.name in shown
    }
    now = chosen and (chosen.turnaround.name, chosen.start)
    key = "turnaround chooser"
    st.session_state[key] = next((label for label, start in starts.items() if start == now), None)
    st.selectbox(
        "Open a turnaround",
        list(starts),
        index=None,
        key=key,
        placeholder="Click a bar, or find one here",
        label_visibility="collapsed",
        on_change=lambda: choose(session, starts.get(st.session_state[key])),
    )
