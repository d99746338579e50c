"""Seeded futures. Each is a set of random numbers that any schedule can be run through.

The numbers belong to a plant's week or its nth turnaround, not to a schedule. Two schedules therefore meet
the same luck, and the difference between their profits has far less sampling error than either profit.
Futures also come in pairs whose markets swing in opposite ways, which takes most market luck out of a mean.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from ...case import Case, Turnarounds, Weekly
from ...plan import Schedule, Table
from ...report.figures import available_capacity, capacity, crew_load
from .assumptions import MarketRisk, PlantRisk

# By plant, the extra weeks of each of its turnarounds.
Overruns = dict[str, Sequence[int]]


class Stream(IntEnum):
    """Futures used to choose a schedule are never the ones it is judged on."""

    JUDGING = 0
    CHOOSING = 1


@dataclass(frozen=True, eq=False)
class Trouble:
    """What a schedule comes to in one future."""

    available: Table
    crew: dict[str, Weekly]  # Workers needed, by pool.
    overruns: int
    shutdowns: int
    cost: float  # Repairs and the overruns' wages, discounted.


@dataclass(frozen=True)
class Future:
    seed: int
    stream: Stream
    number: int

    def factors(self, case: Case, risk: MarketRisk) -> tuple[Table, Table]:
        """What demand and prices are multiplied by, for each demand and month. Their mean is 1."""
        markets, rows = np.unique([demand.market for demand in case.demands], return_inverse=True)
        shape = len(markets), len(case.horizon.months)
        pair, sign = self.number // 2, (-1) ** self.number
        demand, price = (
            _lognormal(sign * _swings(self._generator(pair, part), shape, risk), variation)[rows]
            for part, variation in ((0, risk.demand_variation), (1, risk.price_variation))
        )
        return demand, price

    def trouble(self, case: Case, schedule: Schedule, risks: dict[str, PlantRisk]) -> Trouble:
        late_luck, failure_luck = self._generator(self.number, 2), self._generator(self.number, 3)
        overruns: Overruns = {}
        shutdowns = {}
        for plant in case.plants:
            risk, starts = risks[plant.name], schedule.get(plant.name, ())
            luck = late_luck.random(case.weeks)[: len(starts)]
            overruns[plant.name] = late = [overrun_length(risk, share) for share in luck]
            chances = shutdown_chances(case, plant.turnarounds, starts, late, risk) * (plant.capacity > 0)
            shutdowns[plant.name] = _apart(failure_luck.random(case.weeks) < chances, risk.repair_weeks)
        return _with_shutdowns(case, overrun(case, schedule, overruns), shutdowns, risks)

    def _generator(self, number: int, part: int) -> np.random.Generator:
        return np.random.default_rng([self.seed, self.stream, number, part])


def overrun(case: Case, schedule: Schedule, overruns: Overruns) -> Trouble:
    """A late turnaround keeps its plant down and its last week's workers on. Nothing else moves."""
    available, full = available_capacity(case, schedule), capacity(case)
    planned = crew_load(case, schedule)
    extra = {pool.name: np.zeros(case.weeks) for pool in case.pools}
    late = 0
    for plant, needs in case.turnarounds.items():
        index, starts = case.plant_index[plant], schedule.get(plant, ())
        for turn, length in enumerate(overruns.get(plant, ())):
            end = starts[turn] - 1 + needs.duration
            following = starts[turn + 1] - 1 if turn + 1 < len(starts) else case.weeks
            weeks = slice(end, min(end + length, following))
            available[index, weeks] = full[index, weeks] * (1 - needs.capacity_lost)
            extra[needs.pool][weeks] += needs.crew[-1]
            late += length > 0
    wages = sum(float(extra[pool.name] * pool.wage @ case.horizon.discount) for pool in case.pools)
    return Trouble(available, {pool: planned[pool] + extra[pool] for pool in extra}, late, 0, wages)


def overrun_length(risk: PlantRisk, luck: float) -> int:
    """The weeks late that only a share `luck` of turnarounds exceed. Given an overrun, they are geometric."""
    if luck >= risk.overrun_chance:
        return 0
    if risk.overrun_weeks == 1:
        return 1
    return 1 + int(math.log(max(luck / risk.overrun_chance, 1e-300)) / math.log(1 - 1 / risk.overrun_weeks))


def shutdown_chances(
    case: Case, needs: Turnarounds | None, starts: Sequence[int], late: Sequence[int], risk: PlantRisk
) -> Weekly:
    """The chance in each week that a running plant shuts down; none during a turnaround."""
    middle = np.arange(case.weeks) + 0.5
    age = middle + _opening_age(case, needs, starts)
    for start, length in zip(starts, late, strict=True):
        assert needs
        age[start - 1 :] = middle[start - 1 :] - (start - 1 + needs.duration + length)
    year = case.horizon.weeks_per_year
    return np.where(
        age > 0, np.minimum((risk.shutdown_rate + risk.shutdown_growth * age / year) / year, 1), 0
    )


def _opening_age(case: Case, needs: Turnarounds | None, starts: Sequence[int]) -> int:
    """Weeks run since the last turnaround. Where none is stated, the past is taken to repeat the schedule."""
    if needs is None or (needs.last is None and not starts):
        return 0
    previous = needs.last
    if previous is None:
        previous = starts[0] - needs.cycle if needs.cycle else starts[-1] - case.weeks
    return max(1 - previous - needs.duration, 0)


def _apart(failing: NDArray[np.bool_], repair_weeks: int) -> list[int]:
    """A plant under repair cannot fail again."""
    positions: list[int] = []
    for position in np.flatnonzero(failing).tolist():
        if not positions or position >= positions[-1] + repair_weeks:
            positions.append(position)
    return positions


def _with_shutdowns(
    case: Case, trouble: Trouble, shutdowns: dict[str, list[int]], risks: dict[str, PlantRisk]
) -> Trouble:
    repairs = 0.0
    for plant, positions in shutdowns.items():
        for position in positions:
            trouble.available[case.plant_index[plant], position : position + risks[plant].repair_weeks] = 0
            repairs += risks[plant].repair_cost * float(case.horizon.discount[position])
    count = sum(map(len, shutdowns.values()))
    return Trouble(trouble.available, trouble.crew, trouble.overruns, count, trouble.cost + repairs)


def _swings(generator: np.random.Generator, shape: tuple[int, int], risk: MarketRisk) -> Table:
    """Standard normal values by market and month: a stationary AR(1), with a part that all markets share."""
    shared, own = generator.standard_normal(shape[1]), generator.standard_normal(shape)
    swings = math.sqrt(risk.market_correlation) * shared + math.sqrt(1 - risk.market_correlation) * own
    fresh = math.sqrt(1 - risk.persistence**2)
    for month in range(1, shape[1]):
        swings[:, month] = risk.persistence * swings[:, month - 1] + fresh * swings[:, month]
    return swings


def _lognormal(swings: Table, variation: float) -> Table:
    variance = math.log1p(variation**2)
    return np.exp(math.sqrt(variance) * swings - variance / 2)
