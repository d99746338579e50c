"""Schedules that might stand up better than the plain optimum. Futures decide whether they do."""

import math
from collections.abc import Sequence
from dataclasses import replace

from ...audit import broken_rules
from ...domain.case import Case
from ...domain.network import Network, PlantRow
from ...domain.resolve import resolve
from ...domain.scenario import LARGEST_PERCENTAGE, Outage, Scenario
from ...domain.schedule import Starts
from ...errors import PlannerError
from ...planner import solve
from .assumptions import Assumptions, PlantRisk
from .futures import shutdown_chances
from .replanning import StudiedPlan

CautiousCase = tuple[Network, Scenario]
NewStarts = tuple[str, tuple[int, ...]]  # A plant and its new starts.


def cautious_outlooks(base: StudiedPlan, assumptions: Assumptions) -> list[CautiousCase]:
    """The network with turnarounds that run late, with less spare capacity, and with both."""
    risks = assumptions.plants()
    late = replace(base.network, plants=tuple(_padded(row, risks[row.plant]) for row in base.network.plants))
    case = resolve(base.network, base.scenario)
    worn = [
        Outage(plant, 1, case.weeks, share)
        for plant, risk in risks.items()
        if (share := _time_under_repair(case, plant, base.schedule.get(plant, ()), risk))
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
            schedules.append(result.schedule if result.plan else None)
    return schedules


def moves(case: Case, schedule: Starts, plants: Sequence[str], most: int) -> list[NewStarts]:
    """Allowed moves of one plant: short ones and those of the first plants before others."""
    ranked = sorted(
        (abs(shift) * (rank + 1), plant, starts)
        for rank, plant in enumerate(plants)
        for shift, starts in case.turnarounds[plant].timing.shifts(tuple(schedule[plant]))
    )
    allowed: list[NewStarts] = []
    for _, plant, starts in ranked:
        if len(allowed) == most:
            break
        if not broken_rules(case, {**schedule, plant: starts}):
            allowed.append((plant, starts))
    return allowed


def _padded(row: PlantRow, risk: PlantRisk) -> PlantRow:
    """The added weeks take no workers, so the present schedule stays within the crew."""
    if not (row.duration and risk.overrun_chance):
        return row
    extra = math.ceil(risk.overrun_chance * risk.overrun_weeks)
    crew = row.crew or (0.0,)
    weekly = crew * row.duration if len(crew) == 1 else crew
    return replace(row, duration=row.duration + extra, crew=weekly + (0.0,) * extra)


def _time_under_repair(case: Case, plant: str, starts: Sequence[int], risk: PlantRisk) -> float:
    chance = float(
        shutdown_chances(case, case.turnarounds.get(plant), starts, [0] * len(starts), risk).mean()
    )
    return chance * risk.repair_weeks / (1 + chance * (risk.repair_weeks - 1))
