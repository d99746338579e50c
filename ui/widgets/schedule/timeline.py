"""The Gantt with its zoom, filters and chooser, and the charts that share its time axis."""

from collections.abc import Iterable

import streamlit as st

from turnaround.core.domain.case import Case
from turnaround.core.domain.directory import Directory
from turnaround.core.domain.plan import Result, schedule_of
from turnaround.core.domain.schedule import Occurrence, Starts
from turnaround.core.report.charts.gantt import PICKED, gantt
from turnaround.core.report.charts.rows import turnaround_groups
from turnaround.core.report.charts.schedule_charts import (
    budget_lists,
    crew_chart,
    demand_chart,
    spending_chart,
)
from turnaround.core.report.style import PeriodRange, kind_colours, year_label, years
from turnaround.core.studies.changes.headline import spending
from turnaround.core.studies.changes.moves import start_text

from ...state.fingerprint import fingerprint
from ...state.session import Session
from ..charts import chart
from ..plants import choose_plants

_CHOSEN = "chosen turnaround"  # Its workbook's number, name and start week.
_CLICKS = "gantt number"  # A new chart forgets its last click, so that the same bar can be clicked again.
_ALL_YEARS = "All"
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
    """Goes up with each choice that is not a click on the Gantt."""
    return int(st.session_state.get(_CLICKS, 0))


def pinned_starts(result: Result) -> set[tuple[str, int]]:
    directory = Directory.of(result.case)
    period = result.case.horizon.first_period
    return {(directory.only_turnaround(pin.plant), period(pin.week)) for pin in result.scenario.pins}


def show_timeline(session: Session, result: Result, before: Starts | None, chosen: Occurrence | None) -> None:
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
        _show_resources(result, fingerprint(result), window)


def _clicked(session: Session, key: str) -> None:
    for bar in st.session_state[key]["selection"].get(PICKED, ()):
        st.session_state[_CHOSEN] = (session.upload_number, bar["Name"], int(bar["start"]))


# Building charts takes longer than all the rest of the page, and a click on the Gantt changes none of these.
@st.cache_data(max_entries=8, show_spinner=False, scope="session")
def _show_resources(_result: Result, plan: str, window: PeriodRange) -> None:
    """`plan` stands for the result in the cache's key."""
    result = _result
    case = result.case
    pools = [pool for pool, load in schedule_of(result).crew_load.items() if load.any()]
    for pool in pools:
        chart(crew_chart(case, result.start_periods, pool, window), f"Crew {pool}")
    if case.budgets or (spending(result) and any(each.cost for each in case.turnarounds.values())):
        for applies_to in budget_lists(case):
            chart(spending_chart(case, result.start_periods, applies_to, window), "Spending")
    if case.demands:
        chart(demand_chart(case, window), "Demand")


def _zoom(case: Case) -> PeriodRange:
    whole = (1, case.periods)
    windows = {year_label(case.horizon, year): weeks for year, weeks in years(case.horizon).items()}
    if len(windows) < 2:
        return whole
    options = [_ALL_YEARS, *windows]
    key = f"zoom {options}"
    if len(windows) > _MOST_YEAR_BUTTONS:
        year = st.selectbox(
            "Zoom to a year",
            options,
            key=key,
            label_visibility="collapsed",
            width=120,
            persist_state="session",
        )
    else:
        year = st.segmented_control(
            "Zoom to a year",
            options,
            default=_ALL_YEARS,
            required=True,
            key=key,
            label_visibility="collapsed",
            persist_state="session",
        )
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
    """For the keyboard, and for bars too thin to click."""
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
