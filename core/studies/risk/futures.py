"""Seeded futures. Each is a set of random numbers that any schedule can be run through.

The numbers belong to a plant's week or a job's nth start, not to a schedule. Two schedules therefore meet
the same luck, and the difference between their profits has far less sampling error than either profit.
Futures also come in pairs whose markets swing in opposite ways, which takes most market luck out of a mean.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from ...domain.case import ByPeriod, Case, Table
from ...domain.schedule import Occurrence, Overruns, Schedule, Starts
from ...domain.turnaround import Turnaround
from .terms import MarketRisk, OverrunRisk, PlantRisk


class Stream(IntEnum):
    """Futures used to choose a schedule are never the ones it is judged on."""

    JUDGING = 0
    CHOOSING = 1


@dataclass(frozen=True, eq=False)
class Trouble:
    """What a schedule comes to in one future."""

    availability: Mapping[str, ByPeriod]  # By plant or asset, as in `Schedule`.
    crew: Mapping[str, ByPeriod]  # Workers needed, by pool.
    overruns: int
    shutdowns: int
    cost: float  # Repairs, the overruns' wages, premiums and cost, and lost Margin, discounted.
    over_budget: tuple[float, ...]  # For each budget, what the overruns make it overspend.


@dataclass(frozen=True)
class Future:
    """One seeded draw of overruns, shutdowns, demand and prices."""

    seed: int
    stream: Stream
    number: int

    def factors(self, case: Case, risk: MarketRisk) -> tuple[Table, Table]:
        """What demand and prices are multiplied by, for each demand and month. Their mean is 1."""
        markets, rows = np.unique([demand.market for demand in case.demands], return_inverse=True)
        shape = len(markets), len(case.horizon.months)
        pair = self.number // 2
        sign = (-1) ** self.number
        demand, price = (
            _lognormal(sign * _swings(self._generator(pair, part), shape, risk), variation)[rows]
            for part, variation in ((0, risk.demand_variation), (1, risk.price_variation))
        )
        return demand, price

    def trouble(
        self,
        case: Case,
        schedule: Starts,
        risks: Mapping[str, PlantRisk],
        overrun_risks: Mapping[str, OverrunRisk],
    ) -> Trouble:
        late_luck = self._generator(self.number, 2)
        failure_luck = self._generator(self.number, 3)
        luck = {name: late_luck.random(case.periods) for name in {**case.plant_index, **case.turnarounds}}
        overruns = {
            name: [overrun_length(risk, share) for share in luck[name][: len(schedule.get(name, ()))]]
            for name, risk in overrun_risks.items()
        }
        under_way = {name: overrun_length(risk, luck[name][-1]) for name, risk in overrun_risks.items()}
        late = Schedule(case, schedule).running_late(overruns, under_way)
        shutdowns = {}
        for plant in case.plants:
            risk = risks[plant.name]
            chances = shutdown_chances(case, plant.name, late, risk)
            shutdowns[plant.name] = _apart(failure_luck.random(case.periods) < chances, risk.repair_weeks)
        count = sum(weeks > 0 for lengths in overruns.values() for weeks in lengths)
        count += sum(each.under_way and each.overrun > 0 for each in late.occurrences)
        trouble = replace(_lateness(case, late, overrun_risks), overruns=count)
        return _with_shutdowns(case, trouble, shutdowns, risks)

    def _generator(self, number: int, part: int) -> np.random.Generator:
        return np.random.default_rng([self.seed, self.stream, number, part])


def feed_factor(case: Case, price_factor: Table, link: float) -> Table | None:
    """By supply and month: feed prices move by `link` times the month's move in the value of all demand."""
    if not link or not case.demands:
        return None
    weights = np.abs([demand.quantity * demand.price for demand in case.demands])
    weights[:, ~weights.any(axis=0)] = 1.0
    move = np.average(price_factor - 1, axis=0, weights=weights)
    return np.tile(np.maximum(1 + link * move, 0.0), (len(case.supplies), 1))


def overrun(
    case: Case,
    schedule: Starts,
    overruns: Overruns,
    risks: Mapping[str, OverrunRisk],
    under_way: Mapping[str, int] | None = None,
) -> Trouble:
    """A late turnaround keeps its plants down and its last week's workers on. Nothing else moves."""
    return _lateness(case, Schedule(case, schedule).running_late(overruns, under_way), risks)


def overrun_length(risk: OverrunRisk, luck: float) -> int:
    """The weeks late that only a share `luck` of turnarounds exceed. Given an overrun, they are geometric."""
    if luck >= risk.chance:
        return 0
    if risk.weeks == 1:
        return 1
    return 1 + int(math.log(max(luck / risk.chance, 1e-300)) / math.log(1 - 1 / risk.weeks))


def shutdown_chances(case: Case, name: str, schedule: Schedule, risk: PlantRisk) -> ByPeriod:
    """The chance in each week that a plant shuts down; none while it is being renewed, or is stopped."""
    plant = case.plant(name)
    middle = np.arange(case.periods) + 0.5
    ages = (_opening_age(case.turnarounds[job], schedule[job]) for job in risk.renewed_by)
    age = middle + min((age for age in ages if age is not None), default=0)
    renewals = (each for each in schedule.occurrences if each.turnaround.name in risk.renewed_by)
    for renewal in renewals:
        first = renewal.positions(case.periods).start
        age[first:] = np.minimum(age[first:], middle[first:] - renewal.end)
    year = case.horizon.periods_per_year
    rate = np.minimum((risk.shutdown_rate + risk.shutdown_growth * age / year) / year, 1)
    exists = (plant.capacity > 0) | (plant.margin != 0)
    return np.where((age > 0) & exists & (schedule.availability.get(name, 1.0) > 0), rate, 0.0)


def _opening_age(turnaround: Turnaround, starts: Sequence[int]) -> int | None:
    """Weeks run since the last of these; None where nothing is known of it."""
    previous = turnaround.terms.previous_start(starts)
    return None if previous is None else max(1 - previous - turnaround.duration, 0)


def _lateness(case: Case, late: Schedule, risks: Mapping[str, OverrunRisk]) -> Trouble:
    delayed = [each for each in late.occurrences if each.overrun]
    growth = [(each.turnaround.name, _cost_growth(case, each, risks)) for each in delayed]
    cost = late.cost - Schedule(case, late).cost
    cost += sum(float(weekly @ case.horizon.discount) for _, weekly in growth)
    over_budget = []
    for budget in case.budgets:
        year = case.horizon.year_of_period == budget.year
        grown = sum(weekly[year].sum() for name, weekly in growth if name in budget.turnarounds)
        over = late.spent(budget) + grown - budget.limit
        over_budget.append(float(over) if over > 1e-7 * budget.limit + 1e-6 else 0.0)
    return Trouble(late.availability, late.crew_load, len(delayed), 0, cost, tuple(over_budget))


def _cost_growth(case: Case, occurrence: Occurrence, risks: Mapping[str, OverrunRisk]) -> ByPeriod:
    """What its late weeks add to its Cost, undiscounted."""
    turnaround = occurrence.turnaround
    late_weeks = case.horizon.covered(occurrence.end - occurrence.overrun + 1, occurrence.end)
    return late_weeks.astype(np.float64) * (risks[turnaround.name].cost * turnaround.cost / turnaround.length)


def _apart(failing: NDArray[np.bool_], repair_weeks: int) -> list[int]:
    """A plant under repair cannot fail again."""
    positions: list[int] = []
    for position in np.flatnonzero(failing).tolist():
        if not positions or position >= positions[-1] + repair_weeks:
            positions.append(position)
    return positions


def _with_shutdowns(
    case: Case, trouble: Trouble, shutdowns: dict[str, list[int]], risks: Mapping[str, PlantRisk]
) -> Trouble:
    availability = dict(trouble.availability)
    discount = case.horizon.discount
    cost = trouble.cost
    for plant, positions in shutdowns.items():
        if not positions:
            continue
        before = availability.get(plant, np.ones(case.periods))
        after = availability[plant] = before.copy()
        for position in positions:
            after[position : position + risks[plant].repair_weeks] = 0
            cost += risks[plant].repair_cost * float(discount[position])
        cost += float((before - after) @ (case.plant(plant).margin * discount))
    return replace(trouble, availability=availability, shutdowns=sum(map(len, shutdowns.values())), cost=cost)


def _swings(generator: np.random.Generator, shape: tuple[int, int], risk: MarketRisk) -> Table:
    """Standard normal values by market and month: a stationary AR(1), with a part that all markets share."""
    shared = generator.standard_normal(shape[1])
    own = generator.standard_normal(shape)
    swings = math.sqrt(risk.market_correlation) * shared + math.sqrt(1 - risk.market_correlation) * own
    fresh = math.sqrt(1 - risk.persistence**2)
    for month in range(1, shape[1]):
        swings[:, month] = risk.persistence * swings[:, month - 1] + fresh * swings[:, month]
    return swings


def _lognormal(swings: Table, variation: float) -> Table:
    variance = math.log1p(variation**2)
    return np.exp(math.sqrt(variance) * swings - variance / 2)
