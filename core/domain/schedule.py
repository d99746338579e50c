"""When turnarounds start, and all that follows from it: availability, crew load and spending."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .case import Case, Table, Weekly
from .frozen import read_only
from .names import is_whole, matching_name, whole_week
from .timing import Series
from .turnaround import Profile, Turnaround

# A schedule as callers give and store it: by turnaround's name, its start weeks, from 1.
Starts = Mapping[str, Sequence[int]]
# By turnaround's name, the extra weeks of its first, second, … occurrence.
Overruns = Mapping[str, Sequence[int]]


@dataclass(frozen=True)
class Occurrence:
    """One carrying out of a turnaround."""

    turnaround: Turnaround
    number: int  # From 1.
    start: int
    overrun: int = 0  # Weeks for which it goes on as in its last.

    @property
    def end(self) -> int:
        return self.start + self.turnaround.duration + self.overrun - 1

    def positions(self, weeks: int) -> slice:
        """Its weeks inside a horizon of this length, as array positions."""
        return slice(min(max(self.start - 1, 0), weeks), max(min(self.end, weeks), 0))

    def spread(self, profile: Profile, weeks: int) -> Weekly:
        """A figure for each of its weeks, laid on the horizon."""
        weekly = np.zeros(weeks)
        inside = self.positions(weeks)
        elapsed = np.arange(inside.start, inside.stop) - (self.start - 1)
        weekly[inside] = np.array(profile)[np.minimum(elapsed, len(profile) - 1)]
        return weekly


class Schedule(Mapping[str, Series]):
    """Immutable start weeks for every turnaround of a case. It need not obey the rules: the audit judges."""

    def __init__(self, case: Case, starts: Starts, overruns: Overruns | None = None) -> None:
        self._case = case
        self._starts = {
            name: tuple(sorted(map(whole_week, starts.get(name, ())))) for name in case.turnarounds
        }
        self._overruns = {name: tuple(weeks) for name, weeks in (overruns or {}).items()}

    def __getitem__(self, name: str) -> Series:
        return self._starts[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._starts)

    def __len__(self) -> int:
        return len(self._starts)

    def __repr__(self) -> str:
        return f"Schedule({self._starts})"

    def running_late(self, overruns: Overruns) -> "Schedule":
        """A late turnaround goes on as in its last week, until its next start at most. Nothing else moves."""
        return Schedule(self._case, self._starts, overruns)

    @cached_property
    def occurrences(self) -> tuple[Occurrence, ...]:
        found = []
        for name, turnaround in self._case.turnarounds.items():
            starts = self._starts[name]
            late = dict(enumerate(self._overruns.get(name, ()), 1))
            for number, start in enumerate(starts, 1):
                planned = Occurrence(turnaround, number, start)
                following = starts[number] if number < len(starts) else self._case.weeks + 1
                room = max(following - planned.end - 1, 0)
                found.append(replace(planned, overrun=min(late.get(number, 0), room)))
        return tuple(found)

    @cached_property
    def availability(self) -> Mapping[str, Weekly]:
        """By asset that a turnaround can stop, the share of its limits that is left in each week."""
        weeks = self._case.weeks
        lost = {asset: np.zeros(weeks) for asset in self._case.stoppers}
        for occurrence in self.occurrences:
            for asset, profile in occurrence.turnaround.losses.items():
                lost[asset] += occurrence.spread(profile, weeks)
        return read_only({asset: 1 - np.minimum(share, 1.0) for asset, share in lost.items()})

    @cached_property
    def capacity(self) -> Table:
        """What is left of it, by plant and week."""
        rows = [plant.capacity * self.availability.get(plant.name, 1.0) for plant in self._case.plants]
        return read_only(np.array(rows).reshape(-1, self._case.weeks))

    @cached_property
    def down_weeks(self) -> Mapping[str, frozenset[int]]:
        """By asset that a turnaround can stop, the weeks that it spends in one."""
        weeks: dict[str, set[int]] = {asset: set() for asset in self._case.stoppers}
        for occurrence in self.occurrences:
            for asset in occurrence.turnaround.losses:
                weeks[asset].update(
                    range(max(occurrence.start, 1), min(occurrence.end, self._case.weeks) + 1)
                )
        return read_only({asset: frozenset(down) for asset, down in weeks.items()})

    @cached_property
    def crew_load(self) -> Mapping[str, Weekly]:
        """By pool, the workers on turnarounds in each week."""
        load = {pool.name: np.zeros(self._case.weeks) for pool in self._case.pools}
        for occurrence in self.occurrences:
            for pool, crew in occurrence.turnaround.crews.items():
                load[pool] += occurrence.spread(crew, self._case.weeks)
        return read_only(load)

    @cached_property
    def spending(self) -> Mapping[str, Weekly]:
        """By component of profit, what is paid in each week, undiscounted."""
        weeks = self._case.weeks
        wages = np.zeros(weeks)
        fixed_costs = np.zeros(weeks)
        for occurrence in self.occurrences:
            for pool, crew in occurrence.turnaround.crews.items():
                wages += occurrence.spread(crew, weeks) * self._case.pool(pool).wage
            if 1 <= occurrence.start <= weeks:
                fixed_costs[occurrence.start - 1] += occurrence.turnaround.cost
        return read_only({"Wages": wages, "Turnaround costs": fixed_costs})

    @cached_property
    def cost(self) -> float:
        """All spending, discounted."""
        return float(sum((paid * self._case.horizon.discount).sum() for paid in self.spending.values()))


def start_costs(case: Case, turnaround: Turnaround) -> Weekly:
    """What a start in each week adds to `Schedule.cost`."""
    discount = case.horizon.discount
    wages = np.zeros(case.weeks)
    for pool, crew in turnaround.crews.items():
        wage = np.pad(case.pool(pool).wage * discount, (0, turnaround.duration - 1))
        # Not np.correlate, whose rounding depends on the processor and would change a seed's plan.
        wages += (sliding_window_view(wage, turnaround.duration) * crew).sum(axis=1)
    return wages + turnaround.cost * discount


def as_meant(case: Case, starts: Starts) -> dict[str, Series]:
    """A caller's schedule in the network's spelling, with 3.0 as 3. What is wrong is left for the audit."""
    meant: dict[str, Series] = {}
    for given, weeks in starts.items():
        name = matching_name(given, [*case.turnarounds, *case.plant_index]) or given
        whole = (int(week) if is_whole(week) else week for week in weeks)
        meant[name] = tuple(sorted((*meant.get(name, ()), *whole)))
    return meant
