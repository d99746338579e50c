"""Crews that are too small, and the least that would do."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from ..clock import Clock
from ..domain.case import Case, Pool
from ..domain.horizon import MONTH_NAMES
from ..domain.network import Network
from ..domain.plan import Remedy
from ..domain.resolve import resolve
from ..domain.scenario import Scenario
from ..domain.schedule import Schedule, Starts
from ..domain.time_wording import at_text, during_text, start_text
from ..domain.turnaround import Turnaround
from ..solve.scheduling.energy import overload
from ..wording import count, listing, quantity
from .feasibility import FeasibilityModel

PLENTY = 1e9  # Workers; marks the weeks that the crew control governs.


@dataclass(frozen=True)
class LargerCrew:
    """Pool sizes under which a schedule was found."""

    sizes: dict[str, int]  # The pools that must grow.
    least: bool  # Proven: one worker fewer will not do.
    schedule: Starts  # One that this crew can work.

    def describe(self, case: Case) -> str:
        """Such as "40 workers in “Welders”"."""
        if len(case.pools) == 1:
            return _counted(case.pools[0], self.sizes[case.pools[0].name])
        return listing(
            [f"{_counted(case.pool(pool), size)} in “{pool}”" for pool, size in self.sizes.items()]
        )

    def remedy(self, case: Case, scenario: Scenario) -> Remedy:
        """The scenario with these sizes."""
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
        facts += [*_under_way(case, pool), *_too_large(pool, members), *_overload(case, pool)]
    return facts


def crew_strain(case: Case) -> list[str]:
    """A sentence on the pool that has least to spare, if any has a limit."""
    shares = {
        pool.name: _work(pool, _members(case, pool)) / available
        for pool in case.pools
        if 0 < (available := float((pool.size + pool.extra).sum())) < math.inf
    }
    busiest = max(shares, key=shares.__getitem__, default=None)
    if busiest is None:
        return []
    return [
        f"The work needs {shares[busiest]:.0%} of the {_effort(case, case.pool(busiest))} of “{busiest}”."
    ]


def tight_fit(case: Case, pools: list[str]) -> list[str]:
    """For when there are enough worker-weeks, but not where they are needed."""
    return [
        f"Crew pool “{pool.name}” has {quantity((pool.size + pool.extra).sum())} {_effort(case, pool)} "
        f"available and {quantity(_work(pool, _members(case, pool)))} are needed, but the turnarounds cannot "
        f"be arranged within {'at most ' if np.ptp(pool.size) else ''}"
        f"{_counted(pool, (pool.size + pool.extra).max())} a {case.horizon.settings.step}."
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
        weeks = case.horizon.covered(row.from_week, row.to_week, row.months)
        own = [
            position for week, position in feasibility.maintenance.crew_rows[row.pool].items() if weeks[week]
        ]
        slacks.append(feasibility.add_slack(own, 1.0))
        free -= set(own)
    solution = feasibility.solve(free, dict.fromkeys(slacks, 1.0)).solution
    for row, slack in zip(dated, slacks, strict=True):
        if solution is not None and (more := round(solution[slack])):
            span = during_text(case.horizon, row.from_week or 1, row.to_week or case.periods)
            span = f"in {listing([MONTH_NAMES[month - 1] for month in row.months])}" if row.months else span
            yield (
                f"The Crews sheet{f' (row {row.row})' if row.row else ''} gives “{row.pool}” "
                f"{_counted(case.pool(row.pool), row.size or 0)} {span}, whatever the crew setting: "
                f"raise that to {(row.size or 0) + more:,g}."
            )


def _counted(pool: Pool, number: float) -> str:
    return count(number, "worker") if pool.unit == "workers" else f"{number:,g} {pool.unit}"


def _effort(case: Case, pool: Pool) -> str:
    return f"{pool.unit.removesuffix('s')}-{case.horizon.settings.step}s"


def _members(case: Case, pool: Pool) -> dict[str, Turnaround]:
    return {
        name: turnaround
        for name, turnaround in case.turnarounds.items()
        if pool.name in turnaround.crews and turnaround.timing.fewest()
    }


def _step(case: Case, pool: Pool) -> float:
    """The largest number of workers that divides every crew."""
    crews = (turnaround.crews.get(pool.name, ()) for turnaround in case.turnarounds.values())
    figures = {Fraction(str(workers)) for crew in (*crews, set(pool.extra.tolist())) for workers in crew}
    denominator = math.lcm(*(figure.denominator for figure in figures))
    return (
        max(math.gcd(*(int(figure * denominator) for figure in figures)) / denominator, 1e-3)
        if any(figures)
        else 1
    )


def _work(pool: Pool, members: dict[str, Turnaround]) -> float:
    return sum((member.timing.fewest() or 0) * sum(member.crews[pool.name]) for member in members.values())


def _sure_peak(turnaround: Turnaround, pool: Pool) -> float:
    """Weeks that may lie past the horizon's end need no crew."""
    inside = turnaround.terms.horizon - turnaround.timing.first[-1] + 1
    return max(turnaround.crews[pool.name][:inside])


def _too_large(pool: Pool, members: dict[str, Turnaround]) -> Iterator[str]:
    at_hand = pool.size + pool.extra
    most = float(at_hand.max())
    peaks = sorted(
        ((_sure_peak(member, pool), name) for name, member in members.items()), key=lambda item: -item[0]
    )
    if large := [(workers, name) for workers, name in peaks if workers > most]:
        workers, name = large[0]
        hires = ", extra hires included" if pool.extra.any() else ""
        has = f"{'at most ' if at_hand.min() < most else ''}{most:,g}{hires}"
        yield (
            f"A turnaround at {name} needs {_counted(pool, workers)} at once, "
            f"and crew pool “{pool.name}” has {has}."
        )
        if others := [name for _, name in large[1:]]:
            yield f"It is also too small for {listing(others, most=3)}."


def _overload(case: Case, pool: Pool) -> Iterator[str]:
    if (found := overload(case, pool)) is None:
        return
    span = during_text(case.horizon, found.first, found.last)
    periods = f"{case.horizon.settings.step}s"
    if not found.smallest_crew:
        yield (
            f"The turnarounds need at least {quantity(found.needed)} {_effort(case, pool)} {span}, "
            f"and crew pool “{pool.name}” has {quantity(found.available)} available."
        )
    elif found.one_at_a_time:
        yield (
            f"Crew pool “{pool.name}” has {quantity(found.needed)} {periods} of work of which no two fit "
            f"side by side, and {quantity(found.available)} {periods} to do them {span}."
        )
    elif found.available:  # With none, a single turnaround is too large, which has been said.
        yield (
            f"{span[0].upper()}{span[1:]}, the turnarounds need at least {quantity(found.needed)} "
            f"{periods} of a crew of "
            f"{_counted(pool, found.smallest_crew)}, and crew pool “{pool.name}” can staff "
            f"{quantity(found.available)}."
        )


def _under_way(case: Case, pool: Pool) -> Iterator[str]:
    before = Schedule(case, {})
    if (short := before.crew_load[pool.name] - pool.size - pool.extra).max() > 1e-9:
        week = int(short.argmax())
        jobs = [each.turnaround.name for each in before.occurrences if pool.name in each.turnaround.crews]
        yield (
            f"The work already under way ({listing(jobs)}) needs "
            f"{_counted(pool, before.crew_load[pool.name][week])} {at_text(case.horizon, week + 1)}, "
            f"and crew pool “{pool.name}” has {pool.size[week] + pool.extra[week]:,g}."
        )


def held_in_the_way(case: Case, pools: list[str]) -> str:
    """A sentence on frozen and approved starts that overload one of these pools by themselves."""
    held = {
        name: each.terms.approved_starts
        for name, each in case.turnarounds.items()
        if each.terms.held and each.timing.count != 0
    }
    schedule = Schedule(case, held)
    for pool in map(case.pool, pools):
        if (short := schedule.crew_load[pool.name] - pool.size - pool.extra).max() > 1e-9:
            week = int(short.argmax()) + 1
            clash = (each for each in schedule.occurrences if each.start <= week <= each.end)
            jobs = [each.turnaround for each in clash if each.turnaround.peak_workers(pool.name)]
            frozen = case.horizon.settings.frozen_until or 0
            why = (
                f"Frozen until {start_text(case.horizon, frozen)}"
                if all((job.terms.approved or 0) <= frozen for job in jobs)
                else "kept"
            )
            return (
                f"At their approved starts ({why}), {listing([job.name for job in jobs])} need "
                f"{_counted(pool, schedule.crew_load[pool.name][week - 1])} from “{pool.name}” "
                f"{at_text(case.horizon, week)}."
            )
    return ""
