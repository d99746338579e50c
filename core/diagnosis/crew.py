"""Crews that are too small, and the least that would do."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from ..clock import Clock
from ..domain.case import Case, Pool
from ..domain.network import Network
from ..domain.plan import Remedy
from ..domain.resolve import resolve
from ..domain.scenario import Scenario
from ..domain.schedule import Starts
from ..domain.turnaround import Turnaround
from ..wording import count, listing, quantity, week_span
from .feasibility import FeasibilityModel

PLENTY = 1e9  # Workers; marks the weeks that the crew control governs.


@dataclass(frozen=True)
class LargerCrew:
    """Pool sizes under which a schedule was found."""

    sizes: dict[str, int]  # The pools that must grow.
    least: bool  # Proven: one worker fewer will not do.
    schedule: Starts  # One that this crew can work.

    def describe(self, case: Case) -> str:
        if len(case.pools) == 1:
            return count(self.sizes[case.pools[0].name], "worker")
        return listing([f"{count(size, 'worker')} in “{pool}”" for pool, size in self.sizes.items()])

    def remedy(self, case: Case, scenario: Scenario) -> Remedy:
        first = case.pools[0].name
        changed = {pool.casefold() for pool in self.sizes}
        pools = [(pool, size) for pool, size in scenario.pools if pool.casefold() not in changed]
        pools += [(pool, size) for pool, size in self.sizes.items() if pool != first]
        larger = replace(scenario, crew=self.sizes.get(first, scenario.crew), pools=tuple(pools))
        return Remedy(f"Use {self.describe(case)}", larger)


def crew_facts(case: Case) -> list[str]:
    """What plain arithmetic shows about each pool that is short."""
    facts = []
    for pool in case.pools:
        members = _members(case, pool)
        facts += [*_too_large(pool, members), *_overload(case, pool, members)]
    return facts


def tight_fit(case: Case, pools: list[str]) -> list[str]:
    """For when there are enough worker-weeks, but not where they are needed."""
    return [
        f"Crew pool “{pool.name}” has {quantity(pool.size.sum())} worker-weeks available and "
        f"{quantity(_work(pool, _members(case, pool)))} are needed, but the turnarounds cannot be arranged "
        f"within {'at most ' * bool(np.ptp(pool.size))}{count(pool.size.max(), 'worker')} a week."
        for pool in case.pools
        if pool.name in pools
    ]


def least_crew(network: Network, scenario: Scenario, clock: Clock, whole: bool) -> LargerCrew | None:
    """The smallest setting of the crew controls that was found to work; None if there is none."""
    case = resolve(network, scenario)
    ample = resolve(network, replace(scenario, pools=tuple((pool.name, PLENTY) for pool in case.pools)))
    governed = {pool.name: pool.size == PLENTY for pool in ample.pools}
    steps = {pool.name: _step(case, pool) for pool in case.pools}
    # A load is always a whole number of steps, so rounding a size down to one loses nothing.
    pools = [
        replace(pool, size=np.floor(pool.size / steps[pool.name] + 1e-9) * steps[pool.name])
        for pool in case.pools
    ]
    feasibility = FeasibilityModel(replace(case, pools=tuple(pools)), clock, whole)
    slacks = {
        name: feasibility.add_slack([row for week, row in rows.items() if governed[name][week]], steps[name])
        for name, rows in feasibility.maintenance.crew_rows.items()
    }
    outcome = feasibility.solve(costs={slack: steps[name] for name, slack in slacks.items()})
    if outcome.solution is None:
        return None
    sizes = {
        pool.name: math.ceil(pool.size[governed[pool.name]].min() + more * steps[pool.name] - 1e-9)
        for pool in pools
        if (more := round(outcome.solution[slacks[pool.name]])) and governed[pool.name].any()
    }
    least = outcome.status == "optimal" and len(sizes) == 1
    return LargerCrew(sizes, least, feasibility.maintenance.schedule(outcome.solution)) if sizes else None


def dated_shortages(network: Network, case: Case, clock: Clock) -> Iterator[str]:
    """The dated Crews rows that would have to rise, which the crew control does not reach."""
    feasibility = FeasibilityModel(case, clock)
    dated = [row for row in network.crews if row.dated and row.size is not None]
    free = set(feasibility.crew_rows())
    slacks = []
    for row in dated:
        weeks = range((row.from_week or 1) - 1, row.to_week or case.weeks)
        own = [
            position
            for week, position in feasibility.maintenance.crew_rows[row.pool].items()
            if week in weeks
        ]
        slacks.append(feasibility.add_slack(own, 1.0))
        free -= set(own)
    solution = feasibility.solve(free, dict.fromkeys(slacks, 1.0)).solution
    for row, slack in zip(dated, slacks, strict=True):
        if solution is not None and (more := round(solution[slack])):
            span = week_span(row.from_week or 1, row.to_week or case.weeks)
            yield (
                f"The Crews sheet{f' (row {row.row})' if row.row else ''} gives “{row.pool}” "
                f"{count(row.size or 0, 'worker')} in {span}, whatever the crew setting: "
                f"raise that to {(row.size or 0) + more:,g}."
            )


def _members(case: Case, pool: Pool) -> dict[str, Turnaround]:
    return {
        name: turnaround
        for name, turnaround in case.turnarounds.items()
        if pool.name in turnaround.crews and turnaround.timing.fewest()
    }


def _step(case: Case, pool: Pool) -> float:
    """The largest number of workers that divides every crew."""
    figures = {
        Fraction(str(workers))
        for member in _members(case, pool).values()
        for workers in member.crews[pool.name]
    }
    denominator = math.lcm(*(figure.denominator for figure in figures))
    return (
        max(math.gcd(*(int(figure * denominator) for figure in figures)) / denominator, 1e-3)
        if any(figures)
        else 1
    )


def _work(pool: Pool, members: dict[str, Turnaround]) -> float:
    return sum((member.timing.fewest() or 0) * sum(member.crews[pool.name]) for member in members.values())


def _too_large(pool: Pool, members: dict[str, Turnaround]) -> Iterator[str]:
    most = float(pool.size.max())
    peaks = sorted(
        ((max(member.crews[pool.name]), name) for name, member in members.items()), key=lambda item: -item[0]
    )
    if large := [(workers, name) for workers, name in peaks if workers > most]:
        workers, name = large[0]
        has = f"{'at most ' if pool.size.min() < most else ''}{most:,g}"
        yield (
            f"A turnaround at {name} needs {count(workers, 'worker')} at once, "
            f"and crew pool “{pool.name}” has {has}."
        )
        if others := [name for _, name in large[1:]]:
            yield f"It is also too small for {listing(others, most=3)}."


def _overload(case: Case, pool: Pool, members: dict[str, Turnaround]) -> Iterator[str]:
    """More work than workers: over the whole plan, or else in a period that first turnarounds are held to."""
    needed = _work(pool, members)
    first = 1
    last = case.weeks
    if members and needed <= pool.size.sum():
        windows = [(member.timing.first, member) for member in members.values()]
        opens = np.array([starts[0] for starts, _ in windows])
        closes = np.array([starts[-1] + member.duration - 1 for starts, member in windows])
        work = np.array([sum(member.crews[pool.name]) for _, member in windows])
        periods = (
            (float(work[(opens >= first) & (closes <= last)].sum()), first, last)
            for first in np.unique(opens).tolist()
            for last in np.unique(closes[closes >= first]).tolist()
        )
        needed, first, last = max(
            periods, key=lambda period: period[0] - pool.size[period[1] - 1 : period[2]].sum()
        )
    available = float(pool.size[first - 1 : last].sum())
    if needed > available:
        yield (
            f"The turnarounds need at least {quantity(needed)} worker-weeks in {week_span(first, last)}, "
            f"and crew pool “{pool.name}” has {quantity(available)} available."
        )
