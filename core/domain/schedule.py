"""When turnarounds start, and all that follows from it: availability, crew load and spending."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..frozen import read_only
from .case import Budget, ByPeriod, Case, Table
from .horizon import Horizon
from .names import Moment, is_whole, matching_name, whole_week
from .pricing import SERIES_COMPONENTS
from .timing import Series
from .turnaround import Profile, Turnaround

# By turnaround's name, the periods in which it starts, from 1.
Starts = Mapping[str, Sequence[int]]
# The same as users give it, in week numbers or dates.
GivenStarts = Mapping[str, Sequence[Moment]]
# By turnaround's name, the extra weeks of its first, second, … occurrence.
Overruns = Mapping[str, Sequence[int]]


@dataclass(frozen=True)
class Occurrence:
    """One carrying out of a turnaround."""

    turnaround: Turnaround
    number: int  # From 1. The one that is under way in week 1 is number 0.
    start: int
    overrun: int = 0  # Weeks for which it goes on as in its last.

    @property
    def end(self) -> int:
        """Its last period, which may lie past the horizon."""
        return self.start + self.turnaround.duration + self.overrun - 1

    @property
    def under_way(self) -> bool:
        """Whether it began before the horizon."""
        return self.number == 0

    @property
    def moved(self) -> bool:
        """Whether it is a first one that is not at its Approved start."""
        return self.number == 1 and self.turnaround.terms.approved not in (None, self.start)

    def positions(self, weeks: int) -> slice:
        """Its weeks inside a horizon of this length, as array positions."""
        return slice(min(max(self.start - 1, 0), weeks), max(min(self.end, weeks), 0))

    def spread(self, profile: Profile, weeks: int) -> ByPeriod:
        """A figure for each of its weeks, laid on the horizon."""
        weekly = np.zeros(weeks)
        inside = self.positions(weeks)
        elapsed = np.arange(inside.start, inside.stop) - (self.start - 1)
        weekly[inside] = np.array(profile)[np.minimum(elapsed, len(profile) - 1)]
        return weekly

    def wages(self, case: Case) -> ByPeriod:
        """Undiscounted. Those of weeks past the horizon's end are paid in its last."""
        turnaround = self.turnaround
        wages = np.zeros(case.periods)
        for pool, crew in turnaround.paid_crews.items():
            paid = self.spread(self._late(crew, turnaround.crews[pool][-1]), case.periods)
            paid[-1] += sum(crew[max(case.periods - self.start + 1, 0) :])
            wages += paid * case.pool(pool).wage
        return wages

    def spending(self, case: Case) -> ByPeriod:
        """What counts against a budget: wages, and the Cost unless that is already spent."""
        return self.wages(case) + self.fixed_cost(case.periods)

    def fixed_cost(self, weeks: int) -> ByPeriod:
        """Its Cost, laid on the period in which it starts."""
        return np.where(np.arange(1, weeks + 1) == self.start, self.turnaround.cost, 0.0)

    def loss(self, asset: str, weeks: int) -> ByPeriod:
        """The share of one asset that it takes away, before any overlap."""
        profile = self.turnaround.losses[asset]
        return self.spread(self._late(profile, profile[-1] / self.turnaround.last_part), weeks)

    def _late(self, profile: Profile, whole_last_week: float) -> Profile:
        """Each week of an overrun is a whole one, so a part week stays at the end."""
        return (*profile[:-1], *[whole_last_week] * self.overrun, profile[-1]) if self.overrun else profile


class Schedule(Mapping[str, Series]):
    """Immutable start weeks for every turnaround of a case. It need not obey the rules: the audit judges."""

    def __init__(
        self,
        case: Case,
        starts: Starts,
        overruns: Overruns | None = None,
        under_way_late: Mapping[str, int] | None = None,
    ) -> None:
        self._case = case
        self._starts = {
            name: tuple(sorted(map(whole_week, starts.get(name, ())))) for name in case.turnarounds
        }
        self._under_way_late = dict(under_way_late or {})
        self._overruns = {name: tuple(weeks) for name, weeks in (overruns or {}).items()}

    def __getitem__(self, name: str) -> Series:
        return self._starts[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._starts)

    def __len__(self) -> int:
        return len(self._starts)

    def __repr__(self) -> str:
        return f"Schedule({self._starts})"

    def running_late(self, overruns: Overruns, under_way: Mapping[str, int] | None = None) -> "Schedule":
        """A late turnaround goes on as in its last week, until its next start at most. Nothing else moves."""
        return Schedule(self._case, self._starts, overruns, under_way)

    @cached_property
    def occurrences(self) -> tuple[Occurrence, ...]:
        """By turnaround and in order of time, any that is under way in week 1 included."""
        found = []
        for name, turnaround in self._case.turnarounds.items():
            starts = self._starts[name]
            numbered = list(enumerate(starts, 1))
            if turnaround.terms.under_way:
                numbered.insert(0, (0, turnaround.terms.last or 0))
            late = dict(enumerate([self._under_way_late.get(name, 0), *self._overruns.get(name, ())]))
            for number, start in numbered:
                planned = Occurrence(turnaround, number, start)
                following = starts[number] if number < len(starts) else self._case.periods + 1
                room = max(following - planned.end - 1, 0)
                found.append(replace(planned, overrun=min(late.get(number, 0), room)))
        return tuple(found)

    @cached_property
    def availability(self) -> Mapping[str, ByPeriod]:
        """By asset that a turnaround can stop, the share of its limits that is left in each week."""
        weeks = self._case.periods
        lost = {asset: np.zeros(weeks) for asset in self._case.stoppers}
        for occurrence in self.occurrences:
            for asset in occurrence.turnaround.losses:
                lost[asset] += occurrence.loss(asset, weeks)
        return read_only({asset: 1 - np.minimum(share, 1.0) for asset, share in lost.items()})

    @cached_property
    def capacity(self) -> Table:
        """What is left of it, by plant and week."""
        rows = [plant.capacity * self.availability.get(plant.name, 1.0) for plant in self._case.plants]
        return read_only(np.array(rows).reshape(-1, self._case.periods))

    @cached_property
    def down_weeks(self) -> Mapping[str, frozenset[int]]:
        """By asset that a turnaround can stop, the weeks that it spends in one."""
        weeks: dict[str, set[int]] = {asset: set() for asset in self._case.stoppers}
        for occurrence in self.occurrences:
            for asset in occurrence.turnaround.losses:
                weeks[asset].update(
                    range(max(occurrence.start, 1), min(occurrence.end, self._case.periods) + 1)
                )
        return read_only({asset: frozenset(down) for asset, down in weeks.items()})

    @cached_property
    def crew_load(self) -> Mapping[str, ByPeriod]:
        """By pool, the workers on turnarounds in each week."""
        load = {pool.name: np.zeros(self._case.periods) for pool in self._case.pools}
        for occurrence in self.occurrences:
            for pool, crew in occurrence.turnaround.crews.items():
                load[pool] += occurrence.spread(crew, self._case.periods)
        return read_only(load)

    @cached_property
    def extra_hires(self) -> Mapping[str, ByPeriod]:
        """By pool, the workers needed beyond its Size, whether or not so many can be hired."""
        pools = self._case.pools
        return read_only(
            {pool.name: np.maximum(self.crew_load[pool.name] - pool.size, 0.0) for pool in pools}
        )

    @cached_property
    def spending(self) -> Mapping[str, ByPeriod]:
        """By component of profit, what is paid in each week, undiscounted."""
        case = self._case
        paid = {
            name: np.zeros(case.periods) for name in ("Wages", "Turnaround costs", "Premiums", "Move costs")
        }
        for occurrence in self.occurrences:
            paid["Wages"] += occurrence.wages(case)
            paid["Turnaround costs"] += occurrence.fixed_cost(case.periods)
        paid["Move costs"] -= self._series_money["Move costs"]
        for pool in case.pools:
            paid["Premiums"] += self.extra_hires[pool.name] * pool.premium
        return read_only(paid)

    @cached_property
    def _series_money(self) -> Mapping[str, ByPeriod]:
        money = {name: np.zeros(self._case.periods) for name in SERIES_COMPONENTS}
        for name, starts in self.items():
            for component, amounts in self._case.prices[name].money(starts).items():
                money[component] += amounts
        return money

    @cached_property
    def moves(self) -> int:
        """How many Approved starts it does not keep."""
        return sum(self._case.turnarounds[name].moves(starts) for name, starts in self.items())

    def spent(self, budget: Budget) -> float:
        """What counts against a budget in its year."""
        covered = (each for each in self.occurrences if each.turnaround.name in budget.turnarounds)
        weekly = sum((each.spending(self._case) for each in covered), np.zeros(self._case.periods))
        if not budget.applies_to:
            weekly = weekly + self.spending["Premiums"]
        return float(weekly[self._case.horizon.year_of_period == budget.year].sum())

    @cached_property
    def margin(self) -> ByPeriod:
        """What the plants' Margins come to in each week, undiscounted."""
        earned = (plant.margin * self.availability.get(plant.name, 1.0) for plant in self._case.plants)
        return read_only(sum(earned, np.zeros(self._case.periods)))

    @cached_property
    def money(self) -> Mapping[str, ByPeriod]:
        """The components of profit that the schedule alone settles, as in `Plan.money`."""
        discount = self._case.horizon.discount
        money = {name: -paid * discount for name, paid in self.spending.items()}
        return read_only({**money, **self._series_money, "Margin": self.margin * discount})

    @cached_property
    def cost(self) -> float:
        """All of `money`, as a cost: negative where margins exceed spending."""
        return -float(sum(weekly.sum() for weekly in self.money.values()))


def by_start(weekly: ByPeriod, profile: Profile) -> ByPeriod:
    """By start week, a weekly figure weighted by a profile and added up over the weeks inside the horizon."""
    return np.asarray(
        (sliding_window_view(np.pad(weekly, (0, len(profile) - 1)), len(profile)) * profile).sum(axis=1)
    )


def in_periods(horizon: Horizon, starts: GivenStarts) -> dict[str, Series]:
    """A user's week numbers and dates as periods. A fraction of a week is left for the audit to refuse."""

    def period(start: Any) -> Any:
        return start if isinstance(start, Real) and not is_whole(start) else horizon.first_period(start)

    return {name: tuple(map(period, series)) for name, series in starts.items()}


def as_moments(horizon: Horizon, starts: Starts) -> dict[str, tuple[Moment, ...]]:
    """The reverse of `in_periods`: dates by the day, and otherwise week numbers."""
    return {name: tuple(map(horizon.moment, series)) for name, series in starts.items()}


def as_meant(case: Case, starts: Starts) -> dict[str, Series]:
    """A schedule in the network's spelling, with 3.0 as 3. What is wrong is left for the audit."""
    meant: dict[str, Series] = {}
    for given, weeks in starts.items():
        name = (
            matching_name(given, case.turnarounds)
            or matching_name(given, [*case.plant_index, *case.stoppers])
            or given
        )
        if name not in case.turnarounds and len(case.stoppers.get(name, ())) == 1:
            name = case.stoppers[name][0].name  # A plant's name stands for its only row.
        periods = (case.horizon.first_period(each) if isinstance(each, date) else each for each in weeks)
        whole = (int(period) if is_whole(period) else period for period in periods)
        meant[name] = tuple(sorted((*meant.get(name, ()), *whole)))
    return meant
