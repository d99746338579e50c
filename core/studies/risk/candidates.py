"""Schedules that might stand up to trouble better than the plain optimum. The futures decide which do."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice
from typing import Any, TypeVar

from ...audit import broken_rules
from ...domain.case import Case
from ...domain.horizon import Horizon
from ...domain.network import Network, PlantRow, TurnaroundRow, WeeklyFigures
from ...domain.resolve.turnarounds import turnaround_names
from ...domain.scenario import LARGEST_PERCENTAGE, Outage, Scenario
from ...domain.schedule import Schedule, Starts
from ...domain.timing import Series
from ...errors import PlannerError
from ...planner import solve
from .assumptions import Assumptions
from .futures import shutdown_chances
from .replanning import StudiedPlan
from .terms import PlantRisk

CautiousCase = tuple[Network, Scenario]
NewStarts = tuple[str, Series]  # A turnaround's name and its new starts.
JobRow = TypeVar("JobRow", PlantRow, TurnaroundRow)
# In periods. Padding each of many short jobs by a whole period would overstate their risk.
LEAST_PADDED_DELAY = 0.25
AUDITS_PER_MOVE = 20  # Limits the time spent where the rules refuse nearly every move.


def cautious_outlooks(base: StudiedPlan, assumptions: Assumptions) -> list[CautiousCase]:
    """The network with turnarounds that run late, with less spare capacity, and with both."""
    case = base.case
    late = _running_late(base.network, assumptions)
    schedule = Schedule(case, base.schedule)
    shares = {
        name: _time_under_repair(case, name, schedule, risk) for name, risk in assumptions.plants().items()
    }
    worn = [Outage(plant, 1, case.weeks, share) for plant, share in shares.items() if share]
    demand = min(base.scenario.demand * (1 + assumptions.markets().demand_variation), LARGEST_PERCENTAGE)
    tight = replace(base.scenario, demand=demand, outages=(*base.scenario.outages, *worn))
    outlooks = dict.fromkeys([(late, base.scenario), (base.network, tight), (late, tight)])
    return [outlook for outlook in outlooks if outlook != (base.network, base.scenario)]


def solve_outlooks(outlooks: Sequence[CautiousCase], start: Starts, seed: int) -> list[Starts | None]:
    """A quick schedule for each outlook, or None where it has no plan."""
    schedules: list[Starts | None] = []
    for network, scenario in outlooks:
        try:
            result = solve(network, scenario, effort="quick", seed=seed, start=start, threads=1, prove=False)
        except PlannerError:
            schedules.append(None)  # An outlook only suggests a schedule, so its failure is no fault.
        else:
            schedules.append(result.start_periods if result.plan else None)
    return schedules


def moves(case: Case, schedule: Starts, names: Sequence[str], most: int) -> list[NewStarts]:
    """Up to `most` changes to one turnaround that obey every rule.

    Leaving out an optional job comes first, and then short moves of the jobs that are named early.
    """
    ranked = sorted(
        (step * (rank + 1), name, shift)
        for rank, name in enumerate(names)
        for step, distance in enumerate(_distances(case.horizon), 1)
        for shift in (-distance, distance)
    )
    left_out: list[NewStarts] = [
        (name, ()) for name in names if schedule[name] and case.turnarounds[name].optional
    ]
    shifted = (
        (name, new) for _, name, shift in ranked for new in _shifted(case, name, schedule[name], shift)
    )
    spare = math.inf if case.most_moves is None else case.most_moves - Schedule(case, schedule).moves

    def within_most_moves(name: str, new: Series) -> bool:
        job = case.turnarounds[name]
        return job.moves(new) - job.moves(schedule[name]) <= spare

    tried = (change for change in chain(left_out[: most // 4], shifted) if within_most_moves(*change))
    audited = islice(tried, most * AUDITS_PER_MOVE)
    allowed = ((name, new) for name, new in audited if not broken_rules(case, {**schedule, name: new}))
    return list(islice(allowed, most))


def _distances(horizon: Horizon) -> list[int]:
    """The lengths of move to try: whole weeks and, by the day, also one day and three."""
    weeks = range(horizon.periods_per_week, horizon.periods, horizon.periods_per_week)
    return [1, 3, *weeks] if horizon.by_day else list(weeks)


def _shifted(case: Case, name: str, starts: Sequence[int], shift: int) -> Iterator[Series]:
    """The series with all its starts shifted, and with each alone, where its timing allows that."""
    together = tuple(start + shift for start in starts)
    alone = ((*starts[:at], start + shift, *starts[at + 1 :]) for at, start in enumerate(starts))
    return (new for new in sorted({together, *alone}) if new and case.turnarounds[name].timing.allows(new))


def _running_late(network: Network, assumptions: Assumptions) -> Network:
    """The network with each job lengthened by its expected overrun."""
    horizon = Horizon(network.settings)
    delays = {name: risk.chance * risk.periods for name, risk in assumptions.overruns.items()}
    names = turnaround_names(network)
    plants = (
        row if row.plant in names else _padded(horizon, row, delays.get(row.plant, 0.0))
        for row in network.plants
    )
    jobs = (
        _padded(horizon, row, delays[name]) if delays.get(name, 0.0) >= LEAST_PADDED_DELAY else row
        for name, row in zip(names, network.turnarounds, strict=True)
    )
    return replace(network, plants=tuple(plants), turnarounds=tuple(jobs))


def _padded(horizon: Horizon, row: JobRow, delay: float) -> JobRow:
    """Lengthen a job. The added periods take no workers, so the present schedule stays within the crews."""
    if not (row.duration and delay):
        return row
    periods = math.ceil(round(row.duration, 6))
    extra = math.ceil(delay)

    def by_period(figures: WeeklyFigures) -> WeeklyFigures:
        if len(figures) in (1, periods):
            return figures * (periods // len(figures))
        return tuple(figures[position // horizon.periods_per_week] for position in range(periods))

    def idle(crew: WeeklyFigures) -> WeeklyFigures:
        return by_period(crew) + (0.0,) * extra

    lost = row.capacity_lost
    if isinstance(lost, tuple):
        lost = by_period(lost) + lost[-1:] * extra
    changes: dict[str, Any] = {"capacity_lost": lost, "crew": row.crew and idle(row.crew)}
    if isinstance(row, TurnaroundRow):
        changes["pools"] = tuple((pool, idle(crew)) for pool, crew in row.pools)
    return replace(row, duration=row.duration + extra, **changes)


def _time_under_repair(case: Case, plant: str, schedule: Schedule, risk: PlantRisk) -> float:
    chance = float(shutdown_chances(case, plant, schedule, risk).mean())
    return chance * risk.repair_weeks / (1 + chance * (risk.repair_weeks - 1))
