"""A network by the day, rounded to weeks. Its LP is a seventh of the size, so the search begins there."""

import math
from collections.abc import Callable
from dataclasses import fields, replace
from typing import Any

from ..domain.case import Case
from ..domain.network import Network, Row, TurnaroundRow
from ..domain.resolve.turnarounds import turnaround_names
from ..domain.schedule import Starts

DATES = (
    "from_week", "to_week", "last_turnaround", "earliest_start", "latest_start", "approved_start",
    "deferred_to", "frozen_until",
)  # fmt: skip
LENGTHS: dict[str, Callable[[float], float]] = {
    "duration": float,
    "last_duration": float,
    "longest_interval": lambda weeks: max(math.floor(weeks), 1),
    "cycle": lambda weeks: max(round(weeks), 1),
    **dict.fromkeys(("shortest_interval", "minimum_gap", "gap"), math.ceil),
    **dict.fromkeys(("cycle_tolerance", "move_limit", "due_buffer"), round),
}


def rounded_to_weeks(network: Network, case: Case) -> Network:
    """The network as the reader would give it by weeks, with the Repeat costs of its case by the day."""
    jobs = (
        replace(row, repeat_cost=case.repeat_costs.get(name, row.repeat_cost))
        for row, name in zip(network.turnarounds, turnaround_names(network), strict=True)
    )
    priced = replace(network, turnarounds=tuple(jobs), risk=())
    tables: dict[str, Any] = {
        table.name: tuple(
            _in_weeks(row) if isinstance(row, Row) else row for row in getattr(priced, table.name)
        )
        for table in fields(priced)
        if table.name != "settings"
    }
    settings = replace(
        _in_weeks(network.settings), step="week", weeks_per_month="calendar", month_quantities="by days"
    )
    return Network(settings=settings, **tables)


def starts_by_day(case: Case, weeks: Starts) -> Starts:
    """Each start on the first day of its week, or on a day in it that is approved or fixed."""
    days = {}
    for name, job in case.turnarounds.items():
        promised = {
            case.horizon.week_of(day): day for day in (*job.terms.approved_starts, *job.terms.committed)
        }
        days[name] = [promised.get(week, case.horizon.first_period(week)) for week in weeks.get(name, ())]
    return days


def _in_weeks(row: Any) -> Any:
    stated = {name: value for name, value in vars(row).items() if value is not None}
    changes: dict[str, Any] = {name: _week_of(stated[name]) for name in DATES if name in stated}
    changes |= {name: rounded(stated[name] / 7) for name, rounded in LENGTHS.items() if name in stated}
    days = stated.get("duration", 0)
    changes |= {name: _weekly(stated[name], days) for name in ("capacity_lost", "crew") if name in stated}
    if isinstance(row, TurnaroundRow):
        changes["approved_repeats"] = tuple(map(_week_of, row.approved_repeats))
        changes["pools"] = tuple((pool, _weekly(crew, days)) for pool, crew in row.pools)
    return replace(row, **changes)


def _week_of(day: int) -> int:
    return (day - 1) // 7 + 1


def _weekly(profile: Any, days: float) -> Any:
    """A profile with a figure for each day, as the largest of each week."""
    if not isinstance(profile, tuple) or len(profile) != math.ceil(days):
        return profile
    return tuple(max(profile[first : first + 7]) for first in range(0, len(profile), 7))
