"""Seeded futures. Each is a set of random numbers that any schedule can be run through.

The numbers belong to a plant's week or its nth turnaround, not to a schedule. Two schedules therefore meet
the same luck, and the difference between their profits has far less sampling error than either profit.
Futures also come in pairs whose markets swing in opposite ways, which takes most market luck out of a mean.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from ...domain.case import Case, Table, Weekly
from ...domain.schedule import Overruns, Schedule, Starts
from ...domain.turnaround import Turnaround
from .assumptions import MarketRisk, PlantRisk


class Stream(IntEnum):
    """Futures used to choose a schedule are never the ones it is judged on."""

    JUDGING = 0
    CHOOSING = 1


@dataclass(frozen=True, eq=False)
class Trouble:
    """What a schedule comes to in one future."""

    available: Table
    crew: Mapping[str, Weekly]  # Workers needed, by pool.
    overruns: int
    shutdowns: int
    cost: float  # Repairs and the overruns' wages, discounted.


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

    def trouble(self, case: Case, schedule: Starts, risks: dict[str, PlantRisk]) -> Trouble:
        late_luck = self._generator(self.number, 2)
        failure_luck = self._generator(self.number, 3)
        overruns: dict[str, list[int]] = {}
        shutdowns = {}
        for plant in case.plants:
            risk = risks[plant.name]
            starts = schedule.get(plant.name, ())
            luck = late_luck.random(case.weeks)[: len(starts)]
            overruns[plant.name] = late = [overrun_length(risk, share) for share in luck]
            chances = shutdown_chances(case, case.turnarounds.get(plant.name), starts, late, risk) * (
                plant.capacity > 0
            )
            shutdowns[plant.name] = _apart(failure_luck.random(case.weeks) < chances, risk.repair_weeks)
        return _with_shutdowns(case, overrun(case, schedule, overruns), shutdowns, risks)

    def _generator(self, number: int, part: int) -> np.random.Generator:
        return np.random.default_rng([self.seed, self.stream, number, part])


def overrun(case: Case, schedule: Starts, overruns: Overruns) -> Trouble:
    """A late turnaround keeps its plant down and its last week's workers on. Nothing else moves."""
    planned = Schedule(case, schedule)
    late = planned.running_late(overruns)
    count = sum(weeks > 0 for lengths in overruns.values() for weeks in lengths)
    return Trouble(late.capacity, late.crew_load, count, 0, late.cost - planned.cost)


def overrun_length(risk: PlantRisk, luck: float) -> int:
    """The weeks late that only a share `luck` of turnarounds exceed. Given an overrun, they are geometric."""
    if luck >= risk.overrun_chance:
        return 0
    if risk.overrun_weeks == 1:
        return 1
    return 1 + int(math.log(max(luck / risk.overrun_chance, 1e-300)) / math.log(1 - 1 / risk.overrun_weeks))


def shutdown_chances(
    case: Case, turnaround: Turnaround | None, starts: Sequence[int], late: Sequence[int], risk: PlantRisk
) -> Weekly:
    """The chance in each week that a running plant shuts down; none during a turnaround."""
    middle = np.arange(case.weeks) + 0.5
    age = middle + _opening_age(turnaround, starts)
    for start, length in zip(starts, late, strict=True):
        assert turnaround
        age[start - 1 :] = middle[start - 1 :] - (start - 1 + turnaround.duration + length)
    year = case.horizon.weeks_per_year
    return np.where(
        age > 0, np.minimum((risk.shutdown_rate + risk.shutdown_growth * age / year) / year, 1), 0
    )


def _opening_age(turnaround: Turnaround | None, starts: Sequence[int]) -> int:
    """Weeks run since the last turnaround."""
    if turnaround is None or (previous := turnaround.terms.previous_start(starts)) is None:
        return 0
    return max(1 - previous - turnaround.duration, 0)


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
    available = trouble.available.copy()
    repairs = 0.0
    for plant, positions in shutdowns.items():
        for position in positions:
            available[case.plant_index[plant], position : position + risks[plant].repair_weeks] = 0
            repairs += risks[plant].repair_cost * float(case.horizon.discount[position])
    count = sum(map(len, shutdowns.values()))
    return Trouble(available, trouble.crew, trouble.overruns, count, trouble.cost + repairs)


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
