"""How the studies' tables name turnarounds, years and starts."""

from typing import Any

import pandas as pd

from ..domain.case import Case
from ..domain.horizon import Horizon
from ..domain.schedule import Starts


def year_text(horizon: Horizon, year: int) -> str:
    """2027, or "year 1" without a Start date."""
    return str(year) if horizon.settings.start_date else f"year {year}"


def named_after_plants(case: Case) -> bool:
    """Whether every turnaround stops one plant and bears its name, as the shorthand on Plants does."""
    return all(
        tuple(turnaround.losses) == (name,) and name in case.plant_index
        for name, turnaround in case.turnarounds.items()
    )


def name_heading(case: Case) -> str:
    """The column that holds a turnaround's name."""
    return "Plant" if named_after_plants(case) else "Turnaround"


def name_cells(case: Case, name: str) -> dict[str, str]:
    """A table's first cells for one turnaround. Plant is always there, and says what it stops."""
    if named_after_plants(case):
        return {"Plant": name}
    turnaround = case.turnarounds.get(name)
    return {"Turnaround": name, "Plant": "; ".join(turnaround.losses) if turnaround else ""}


def date_cells(horizon: Horizon, heading: str, period: int | None) -> dict[str, Any]:
    """A table's cell for the first day of a period. There is none without a Start date."""
    if horizon.settings.start_date is None:
        return {}
    return {heading: None if period is None else horizon.date_of(period)}


def public_schedule(horizon: Horizon, schedule: Starts) -> dict[str, Any]:
    """A schedule as JSON gives it: `schedule` in week numbers, and `starts` in dates if there are any."""
    weeks = {name: [horizon.week_of(start) for start in starts] for name, starts in schedule.items()}
    if horizon.settings.start_date is None:
        return {"schedule": weeks, "starts": None}
    dates = {name: [str(horizon.first_day(start)) for start in starts] for name, starts in schedule.items()}
    return {"schedule": weeks, "starts": dates}


def time_cells(horizon: Horizon, week_heading: str, period: int | None) -> dict[str, Any]:
    """A table's cells for one start: its week, unless the plan is by the day, and its date if it has one."""
    weeks = {} if horizon.by_day else {week_heading: period}
    return weeks | date_cells(horizon, _date_heading(week_heading), period)


def without_week_numbers(table: pd.DataFrame) -> pd.DataFrame:
    """A table for a page, where a week's number adds nothing to its date. Exports keep both."""
    dated = [str(name) for name in table if _date_heading(str(name)) in {*table} - {name}]
    return table.drop(columns=dated)


def _date_heading(week_heading: str) -> str:
    return week_heading.replace("week", "date").replace("Week", "Date")
