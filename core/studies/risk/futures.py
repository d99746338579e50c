"""Seeded futures. Each is a set of random numbers that any schedule can be run through.

The numbers belong to a plant's period or a job's nth start, not to a schedule. Two schedules therefore meet
the same luck, and the difference between their profits has far less sampling error than either profit.
Futures come in antithetic pairs: the markets of the second swing the opposite way from those of the first.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from ...domain.case import ByPeriod, Case, Table
from ...domain.plan import Plan
from ...domain.pricing import last_year_of_starts, own_repeat_cost
from ...domain.schedule import Occurrence, Schedule, Starts
from ...domain.turnaround import Turnaround
from .terms import MarketRisk, OverrunRisk, PlantRisk

# By turnaround, the extra periods of each occurrence. The first figure is for one that is already under way.
NumberedOverruns = Mapping[str, Sequence[int]]


class Stream(IntEnum):
    """Keeps the futures that choose a schedule apart from those that judge it."""

    JUDGING = 0
    CHOOSING = 1


@dataclass(frozen=True, eq=False)
class Trouble:
    """A schedule with the overruns and shutdowns of one future."""

    late: Schedule
    availability: Mapping[str, ByPeriod]  # By plant or asset, as in `Schedule`.
    cost: (
        float  # `Schedule.cost`, plus all that overruns and shutdowns cost outside the network's operations.
    )
    shutdowns: int = 0

    @classmethod
    def of(
        cls, case: Case, schedule: Starts, overruns: NumberedOverruns, risks: Mapping[str, OverrunRisk]
    ) -> "Trouble":
        """The trouble of a schedule whose jobs run late by so much, before any shutdown."""
        planned = {name: periods[1:] for name, periods in overruns.items()}
        under_way = {name: periods[0] for name, periods in overruns.items()}
        late = Schedule(case, schedule).running_late(planned, under_way)
        cost = late.cost + sum(
            float(paid @ case.horizon.discount) for _, paid in cost_growth(case, late, risks)
        )
        for each in late.occurrences:
            name = each.turnaround.name
            drawn = overruns.get(name, ())[each.number : each.number + 1]
            if any(drawn):
                cost += _later_restart(case, each, late[name])
                cost += _past_the_end(case, each, drawn[0] - each.overrun, risks[name])
        return cls(late, late.availability, cost)


@dataclass(frozen=True, eq=False)
class MarketSwings:
    """What demand and prices are multiplied by in one future. Each table has a column for each month."""

    demand: Table  # A row for each demand.
    price: Table  # Likewise.
    feed_price: NDArray[np.float64]  # One figure a month for all supplies.

    def price_effect(self, case: Case, plan: Plan) -> float:
        """What a plan's sales and purchases gain when they are valued at these prices."""
        month = case.horizon.month_index
        prices = np.reshape([demand.price for demand in case.demands], self.price.shape)
        sales = (plan.delivery * (prices * (self.price - 1))[:, month]).sum(axis=0) @ case.horizon.discount
        return float(sales + plan.money["Supply"] @ (self.feed_price - 1)[month])


@dataclass(frozen=True)
class Future:
    """One seeded draw of overruns, shutdowns, demand and prices."""

    seed: int
    stream: Stream
    number: int

    def swings(self, case: Case, risk: MarketRisk) -> MarketSwings:
        """Draw the factors on demand and prices. Each has a mean of 1."""
        markets, rows = np.unique([demand.market for demand in case.demands], return_inverse=True)
        shape = len(markets), len(case.horizon.months)
        pair = self.number // 2
        sign = (-1) ** self.number
        demand, price = (
            _lognormal(sign * _normal_swings(self._generator(pair, part), shape, risk), variation)[rows]
            for part, variation in ((0, risk.demand_variation), (1, risk.price_variation))
        )
        return MarketSwings(demand, price, _feed_factor(case, price, risk.feed_price_link))

    def overruns(self, case: Case, schedule: Starts, risks: Mapping[str, OverrunRisk]) -> Trouble:
        """Draw how late each turnaround runs."""
        generator = self._generator(self.number, 2)
        luck = {name: generator.random(case.periods) for name in {**case.plant_index, **case.turnarounds}}
        overruns = {}
        for name, risk in risks.items():
            shares = [luck[name][-1], *luck[name][: len(schedule.get(name, ()))]]
            overruns[name] = [overrun_length(risk, share) for share in shares]
        return Trouble.of(case, schedule, overruns, risks)

    def with_shutdowns(self, case: Case, trouble: Trouble, risks: Mapping[str, PlantRisk]) -> Trouble:
        """Draw the sudden shutdowns of each plant, and add them to the overruns."""
        generator = self._generator(self.number, 3)
        availability = dict(trouble.availability)
        discount = case.horizon.discount
        cost = trouble.cost
        shutdowns = 0
        for plant in case.plants:
            risk = risks[plant.name]
            failing = generator.random(case.periods) < shutdown_chances(case, plant.name, trouble.late, risk)
            if not failing.any():
                continue
            before = availability.get(plant.name, np.ones(case.periods))
            after = availability[plant.name] = before.copy()
            for position in _outside_repairs(failing, risk.repair_weeks):
                after[position : position + risk.repair_weeks] = 0
                cost += risk.repair_cost * float(discount[position])
                shutdowns += 1
            cost += float((before - after) @ (plant.margin * discount))
        return replace(trouble, availability=availability, cost=cost, shutdowns=shutdowns)

    def _generator(self, number: int, part: int) -> np.random.Generator:
        return np.random.default_rng([self.seed, self.stream, number, part])


def overrun_length(risk: OverrunRisk, luck: float) -> int:
    """The overrun, in periods, that only a share `luck` of turnarounds exceed. Overruns are geometric."""
    if luck >= risk.chance:
        return 0
    if risk.periods == 1:
        return 1
    return 1 + int(math.log(max(luck / risk.chance, 1e-300)) / math.log(1 - 1 / risk.periods))


def cost_growth(
    case: Case, late: Schedule, risks: Mapping[str, OverrunRisk]
) -> list[tuple[Occurrence, ByPeriod]]:
    """Each occurrence that runs late, with what its Overrun cost adds in each period, undiscounted."""
    found = []
    for each in (each for each in late.occurrences if each.overrun):
        job = each.turnaround
        late_periods = case.horizon.covered(each.end - each.overrun + 1, each.end)
        found.append((each, np.where(late_periods, risks[job.name].cost * job.cost / job.length, 0.0)))
    return found


def shutdown_chances(case: Case, name: str, schedule: Schedule, risk: PlantRisk) -> ByPeriod:
    """The chance in each period that a plant shuts down. It is 0 while the plant is renewed or stopped."""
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


def _later_restart(case: Case, late: Occurrence, starts: Sequence[int]) -> float:
    """The Gain after that an overrun loses, less the wear that the later restart saves."""
    job = late.turnaround
    if not (job.gain_after or job.wear_cost):
        return 0.0
    following = starts[late.number] if late.number < len(starts) else case.periods + 1
    discount = case.horizon.discount[late.end - late.overrun : following - 1]
    younger = np.minimum(np.arange(1, len(discount) + 1), late.overrun) / case.horizon.periods_per_year
    lost_gain = 0.0 if late.under_way else job.gain_after * discount[: late.overrun].sum()
    return float(lost_gain - job.wear_cost * younger @ discount)


def _past_the_end(case: Case, late: Occurrence, periods: int, risk: OverrunRisk) -> float:
    """The cost of the `periods` of an overrun that fall after the horizon, if the business goes on.

    Each costs what a planned period of the job does, by its Repeat cost. Were they free, the end of the
    horizon would look like the safest place for a job.
    """
    job = late.turnaround
    if not (periods and job.terms.goes_on and late.end >= case.periods):
        return 0.0
    whole = case.repeat_costs.get(job.name)
    if whole is None:
        margins = {plant.name: plant.margin for plant in case.plants}
        whole = own_repeat_cost(case.horizon, job, case.wages, margins)[
            last_year_of_starts(case.horizon, job)
        ][-1]
    each = (max(whole - job.cost, 0.0) + risk.cost * job.cost) / job.length
    return float(periods * each * case.horizon.discount[-1])


def _opening_age(turnaround: Turnaround, starts: Sequence[int]) -> int | None:
    """The periods from the end of a job's previous stop to the start of the plan. None if it is unknown."""
    # Doing an optional job must not make the plant older, as it would if the past repeated that job.
    previous = turnaround.terms.previous_start(() if turnaround.optional else starts)
    return None if previous is None else max(1 - previous - turnaround.duration, 0)


def _outside_repairs(failing: NDArray[np.bool_], repair_periods: int) -> list[int]:
    """The positions of the failures that count, since a plant under repair cannot fail again."""
    positions: list[int] = []
    for position in np.flatnonzero(failing).tolist():
        if not positions or position >= positions[-1] + repair_periods:
            positions.append(position)
    return positions


def _feed_factor(case: Case, price_factor: Table, link: float) -> NDArray[np.float64]:
    """By month: feed prices move by `link` times the move in the value of all demand."""
    if not case.demands:
        return np.ones(len(case.horizon.months))
    weights = np.abs([demand.quantity * demand.price for demand in case.demands])
    weights[:, ~weights.any(axis=0)] = 1.0
    return np.maximum(1 + link * np.average(price_factor - 1, axis=0, weights=weights), 0.0)


def _normal_swings(generator: np.random.Generator, shape: tuple[int, int], risk: MarketRisk) -> Table:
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
