"""A subproblem's Benders cuts, laid out so that a turnaround is priced in every week at once, without an LP.

Turnarounds are numbered within the subproblem.
"""

from math import ceil
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...domain.case import ByPeriod, Table
from ..lp.losses import Down, LossRuns
from ..lp.subproblem import SubproblemSolution
from ..lp.sums import weighted_rows, weighted_sum
from ..settings import SearchSettings
from .benders_cuts import BendersCut

INACTIVE = -1e30

# By cut, its value under some schedule. Cut 0 is the current prices, and adds nothing.
CutValues = NDArray[np.float32]


class CutPool:
    """Cuts listed by period of the horizon, measured from the prices of the current solution."""

    def __init__(self, current: SubproblemSolution, runs: LossRuns, settings: SearchSettings) -> None:
        self._settings = settings
        self._period = settings.cut_period
        self._reach = settings.cut_reach
        self.current = current
        self._runs = runs
        turnarounds = runs.turnarounds
        assets, self._weeks = current.down.shape
        periods = ceil(self._weeks / self._period)
        self._periods = np.arange(periods)
        # By period and position: a cut's number, then its slopes for each start and for each week.
        self._listed = np.zeros((periods, settings.cuts_per_period), dtype=np.intp)
        self._by_start = np.zeros(
            (turnarounds, self._period + 2 * self._reach, periods, settings.cuts_per_period), dtype=np.float32
        )
        self._by_week = np.zeros((periods, settings.cuts_per_period, assets * self._period))
        size = periods * settings.cuts_per_period + 1
        self._level = np.zeros(size)
        self._violation = np.zeros(size)
        self._alignment = np.zeros(size)
        self._norm = np.zeros(size)
        self._present = np.zeros(size)  # Each cut's value under the current schedule.
        self._staleness = np.zeros(size)
        self._last_used = np.zeros(size, dtype=np.intp)
        self._free = list(range(size - 1, 0, -1))
        self._time = 0
        self._width = 1
        self._count = 1
        self.prices = self._runs.by_start(current.prices)

    def recentre(self, current: SubproblemSolution) -> None:
        """Makes another solution the current one."""
        old = self.current
        self.current = current
        self.prices = self._runs.by_start(current.prices)
        changed = self._in_periods(old.down != current.down).any(axis=1)
        aged = np.unique(self._listed[changed])
        self._staleness[aged] += self._settings.cut_ageing * (1 - self._staleness[aged])
        products = (
            weighted_rows(self._by_week, self._in_periods(own)) for own in (current.down, current.prices)
        )
        down, prices = (np.bincount(self._listed.ravel(), own.ravel(), len(self._level)) for own in products)
        self._present = self._current_values(slice(None), down, prices)

    def add_cut(self, cut: BendersCut) -> None:
        """Adds a cut to the pool."""
        self._time += 1
        begin = max(cut.first - self._runs.longest + 1, 0)
        end = cut.first + cut.slopes.shape[1]
        periods = range(begin // self._period, ceil(end / self._period))
        origin = periods[0] * self._period - self._reach
        weekly = np.zeros((len(cut.slopes), len(periods) * self._period + 2 * self._reach))
        weekly[:, cut.first - origin : end - origin] = cut.slopes
        slopes = self._runs.by_start(weekly)
        positions = [self._free_position(period) for period in periods]
        number = self._free.pop()
        for period, position in zip(periods, positions, strict=True):
            first = period * self._period - origin
            self._listed[period, position] = number
            self._by_start[:, :, period, position] = slopes[
                :, first - self._reach : first + self._period + self._reach
            ]
            self._by_week[period, position] = weekly[:, first : first + self._period].ravel()
        self._width = max(self._width, max(positions) + 1)
        self._count = max(self._count, number + 1)
        self._level[number] = cut.level
        self._violation[number] = cut.violation
        self._alignment[number] = cut.alignment
        self._norm[number] = weighted_sum(cut.slopes, cut.slopes)
        self._last_used[number] = self._time
        self._staleness[number] = 0.0
        down, prices = (
            weighted_sum(cut.slopes, own[:, cut.first : end])
            for own in (self.current.down, self.current.prices)
        )
        self._present[number] = self._current_values(number, down, prices)

    def cut_values(self, optimism: float) -> CutValues:
        """Under the current schedule. `optimism`, from 0 to 1, is how far stale cuts are discounted."""
        used = slice(self._count)
        return (self._present[used] - optimism * self._staleness[used] * self._violation[used]).astype(
            np.float32
        )

    def add(self, cut_values: CutValues, turnaround: int, start: int, sign: float) -> float:
        """Adds `sign` times a start to the schedule that `cut_values` stand for. Returns the cost."""
        period, week = divmod(start, self._period)
        listed = self._listed[period]
        before = cut_values[listed]
        cut_values[listed] = after = before + sign * self._by_start[turnaround, week + self._reach, period]
        top = int(before.argmax())
        new = int(after.argmax())
        self._last_used[listed[new]] = self._time
        cost = after[new] - before[top]
        if top:  # A shortage that is already there adds to one of another kind, rather than hiding it.
            cost = max(cost, max(after[top], 0) - before[top] + after[before <= 0].max())
        return float(sign * self.prices[turnaround, start] + cost)

    def estimate(
        self, cut_values: CutValues, offsets: dict[int, int], shares: dict[int, ByPeriod]
    ) -> ByPeriod:
        """By start week, what the cuts add to the price of turnarounds at these offsets from it.

        `shares` has, for some, the part of their loss that counts at each such week.
        """
        before = after = cut_values[self._listed[:, : self._width]]
        for turnaround, offset in offsets.items():
            first = self._reach + offset
            slopes = self._by_start[turnaround, first : first + self._period, :, : self._width]
            if (share := shares.get(turnaround)) is not None:
                slopes = slopes * self._in_periods(share[None, :]).T[:, :, None].astype(np.float32)
            after = after + slopes
        costs = after.max(axis=2)
        if len(raised := np.flatnonzero(top := before.argmax(axis=1))):
            near = after[:, raised]
            top = top[raised]
            others = (near + (before[raised] > 0) * np.float32(INACTIVE)).max(axis=2)
            own = np.maximum(near[:, self._periods[: len(top)], top], 0)
            costs[:, raised] = np.maximum(costs[:, raised], own + others) - before[raised, top]
        return np.asarray(costs.T).ravel()[: self._weeks]

    def with_each(self, cut_values: CutValues, turnaround: int, offset: int) -> Table:
        """By other turnaround and start week, the cost of this one, and of that `offset` weeks later."""
        before = cut_values[self._listed[:, : self._width]]
        alone = (
            before + self._by_start[turnaround, self._reach : self._reach + self._period, :, : self._width]
        )
        both = (
            alone
            + self._by_start[:, self._reach + offset : self._reach + offset + self._period, :, : self._width]
        )
        costs = (both.max(axis=3) - before.max(axis=1)).transpose(0, 2, 1).reshape(len(both), -1)
        return np.asarray(
            costs[:, : self._weeks] + self.prices[turnaround] + np.roll(self.prices, -offset, axis=1)
        )

    def _current_values(self, which: slice | int, down: Any, prices: Any) -> ByPeriod:
        """A cut that the current prices already express is made inactive."""
        cut_values = self._level[which] + down
        absorbed = prices - self._alignment[which] > self._settings.cut_absorbed * self._norm[which]
        return np.where(
            absorbed | (cut_values > self._settings.cut_stale * self._violation[which]),
            INACTIVE,
            np.minimum(cut_values, 0),
        )

    def _free_position(self, period: int) -> int:
        """To make one in the period's list, the cuts longest unused go, unless one alone says what some
        single turnaround costs.
        """
        listed = self._listed[period, 1:]
        if listed.all():
            slopes = self._by_start[:, self._reach : self._reach + self._period, period]
            highest = (self._present[self._listed[period]] + slopes).argmax(axis=2)
            self._last_used[self._listed[period, highest]] = self._time
            evicted = self._settings.cuts_per_period // self._settings.cut_eviction
            for number in listed[np.argsort(self._last_used[listed], kind="stable")[:evicted]].tolist():
                self._evict(number)
        return int(listed.argmin()) + 1

    def _evict(self, number: int) -> None:
        periods, positions = np.nonzero(self._listed == number)
        self._listed[periods, positions] = 0
        self._by_start[:, :, periods, positions] = 0.0
        self._by_week[periods, positions] = 0.0
        self._free.append(number)

    def _in_periods(self, weekly: Table | Down) -> Table:
        padded = np.pad(weekly.astype(float), ((0, 0), (0, -self._weeks % self._period)))
        return padded.reshape(len(weekly), -1, self._period).transpose(1, 0, 2).reshape(len(self._listed), -1)
