"""Schedules that might stand up better than the plain optimum. Futures decide whether they do."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeVar

from ...audit import broken_rules
from ...domain.case import Case
from ...domain.network import Network, PlantRow, TurnaroundRow, WeeklyFigures
from ...domain.resolve import resolve
from ...domain.resolve.turnarounds import occupied_weeks, turnaround_names
from ...domain.scenario import LARGEST_PERCENTAGE, Outage, Scenario
from ...domain.schedule import Schedule, Starts
from ...errors import PlannerError
from ...planner import solve
from .assumptions import Assumptions
from .futures import shutdown_chances
from .replanning import StudiedPlan
from .terms import PlantRisk

CautiousCase = tuple[Network, Scenario]
NewStarts = tuple[str, tuple[int, ...]]  # A turnaround and its new starts.
JobRow = TypeVar("JobRow", PlantRow, TurnaroundRow)
# Weeks. A whole week more on each of many short jobs would be a poor likeness of their risk.
LEAST_PADDED_DELAY = 0.25


def cautious_outlooks(base: StudiedPlan, assumptions: Assumptions) -> list[CautiousCase]:
    """The network with turnarounds that run late, with less spare capacity, and with both."""
    risks = assumptions.plants()
    late = _running_late(base.network, assumptions)
    case = resolve(base.network, base.scenario)
    schedule = Schedule(case, base.schedule)
    worn = [
        Outage(plant, 1, case.periods, share)
        for plant, risk in risks.items()
        if (share := _time_under_repair(case, plant, schedule, risk))
    ]
    demand = min(base.scenario.demand * (1 + assumptions.markets().demand_variation), LARGEST_PERCENTAGE)
    tight = replace(base.scenario, demand=demand, outages=(*base.scenario.outages, *worn))
    outlooks = dict.fromkeys([(late, base.scenario), (base.network, tight), (late, tight)])
    return [outlook for outlook in outlooks if outlook != (base.network, base.scenario)]


def solve_outlooks(outlooks: Sequence[CautiousCase], start: Starts, seed: int) -> list[Starts | None]:
    schedules: list[Starts | None] = []
    for network, scenario in outlooks:
        try:
            result = solve(network, scenario, effort="quick", seed=seed, start=start, threads=1, prove=False)
        except PlannerError:
            schedules.append(None)  # An outlook is only a source of ideas.
        else:
            schedules.append(result.start_periods if result.plan else None)
    return schedules


def moves(case: Case, schedule: Starts, names: Sequence[str], most: int) -> list[NewStarts]:
    """Allowed moves of one turnaround: short ones and those of the first named before others."""
    ranked = sorted(
        (abs(shift) * (rank + 1), name, starts)
        for rank, name in enumerate(names)
        for shift, starts in case.turnarounds[name].timing.shifts(tuple(schedule[name]))
    )
    allowed: list[NewStarts] = []
    for _, name, starts in ranked:
        if len(allowed) == most:
            break
        if not broken_rules(case, {**schedule, name: starts}):
            allowed.append((name, starts))
    return allowed


def _running_late(network: Network, assumptions: Assumptions) -> Network:
    delays = {name: risk.chance * risk.weeks for name, risk in assumptions.overruns.items()}
    names = turnaround_names(network)
    plants = (
        _padded(row, 0.0 if row.plant in names else delays.get(row.plant, 0.0)) for row in network.plants
    )
    jobs = (
        _padded(row, delays[name]) if delays.get(name, 0.0) >= LEAST_PADDED_DELAY else row
        for name, row in zip(names, network.turnarounds, strict=True)
    )
    return replace(network, plants=tuple(plants), turnarounds=tuple(jobs))


def _padded(row: JobRow, delay: float) -> JobRow:
    """The added weeks take no workers, so the present schedule stays within the crew."""
    if not (row.duration and delay):
        return row
    weeks = occupied_weeks(row.duration)
    extra = math.ceil(delay)

    def idle(crew: WeeklyFigures) -> WeeklyFigures:
        return (crew * weeks if len(crew) == 1 else crew) + (0.0,) * extra

    lost = row.capacity_lost
    if isinstance(lost, tuple) and len(lost) > 1:
        lost += lost[-1:] * extra
    changes: dict[str, Any] = {"capacity_lost": lost, "crew": row.crew and idle(row.crew)}
    if isinstance(row, TurnaroundRow):
        changes["pools"] = tuple((pool, idle(crew)) for pool, crew in row.pools)
    return replace(row, duration=row.duration + extra, **changes)


def _time_under_repair(case: Case, plant: str, schedule: Schedule, risk: PlantRisk) -> float:
    chance = float(shutdown_chances(case, plant, schedule, risk).mean())
    return chance * risk.repair_weeks / (1 + chance * (risk.repair_weeks - 1))
