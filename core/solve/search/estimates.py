"""A region's lessons, laid out so that a turnaround is priced in every week at once, without an LP.

Plants are numbered within the region.
"""

from math import ceil

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...case import Weekly
from ...model.program import Index
from ...plan import Table
from .lessons import Lesson
from .region import Down, Snapshot
from .sums import weighted_rows, weighted_sum

PERIOD = 8  # Start weeks that share a list of lessons.
REACH = 4  # Weeks either side of a period in which a plant that moves along with another can start.
PLACES = 192  # Lessons kept for each period.
ABSORBED = 0.3  # Once prices have moved this share of the way that a lesson said, it would count twice.
AGEING = 0.2  # The share of the remaining trust in a lesson that goes when the schedule changes under it.
STALE = 0.2  # Likewise one that claims this share of its height for a schedule whose cost is known.
DORMANT = -1e30

# By lesson, what it adds to the floor under a schedule. Lesson 0 is the present prices, and adds nothing.
Heights = NDArray[np.float32]


class Estimates:
    def __init__(self, view: Snapshot, durations: Index) -> None:
        self.view, self._durations = view, durations
        plants, self._weeks = view.down.shape
        periods = ceil(self._weeks / PERIOD)
        self._periods = np.arange(periods)
        # By period and place: a lesson's number, then its slopes for each start and for each week.
        self._listed = np.zeros((periods, PLACES), dtype=np.intp)
        self._by_start = np.zeros((plants, PERIOD + 2 * REACH, periods, PLACES), dtype=np.float32)
        self._by_week = np.zeros((periods, PLACES, plants * PERIOD))
        size = periods * PLACES + 1
        self._level, self._height, self._alignment, self._norm, self._present, self._doubt = np.zeros(
            (6, size)
        )
        self._last_used = np.zeros(size, dtype=np.intp)
        self._free = list(range(size - 1, 0, -1))
        self._time, self._width, self._count = 0, 1, 1
        self.prices = self._over_turnarounds(view.prices)

    def adopt(self, view: Snapshot) -> None:
        """Makes another schedule the present one."""
        old, self.view, self.prices = self.view, view, self._over_turnarounds(view.prices)
        changed = self._in_periods(old.down != view.down).any(axis=1)
        aged = np.unique(self._listed[changed])
        self._doubt[aged] += AGEING * (1 - self._doubt[aged])
        products = (weighted_rows(self._by_week, self._in_periods(own)) for own in (view.down, view.prices))
        down, prices = (np.bincount(self._listed.ravel(), own.ravel(), len(self._level)) for own in products)
        self._present = self._standing(slice(None), down, prices)

    def learn(self, lesson: Lesson) -> None:
        self._time += 1
        begin, end = (
            max(lesson.first - int(self._durations.max()) + 1, 0),
            lesson.first + lesson.slopes.shape[1],
        )
        periods = range(begin // PERIOD, ceil(end / PERIOD))
        origin = periods[0] * PERIOD - REACH
        weekly = np.zeros((len(lesson.slopes), len(periods) * PERIOD + 2 * REACH))
        weekly[:, lesson.first - origin : end - origin] = lesson.slopes
        slopes = self._over_turnarounds(weekly)
        places = [self._place(period) for period in periods]
        number = self._free.pop()
        for period, place in zip(periods, places, strict=True):
            first = period * PERIOD - origin
            self._listed[period, place] = number
            self._by_start[:, :, period, place] = slopes[:, first - REACH : first + PERIOD + REACH]
            self._by_week[period, place] = weekly[:, first : first + PERIOD].ravel()
        self._width, self._count = max(self._width, max(places) + 1), max(self._count, number + 1)
        self._level[number], self._height[number] = lesson.level, lesson.height
        self._alignment[number] = lesson.alignment
        self._norm[number] = weighted_sum(lesson.slopes, lesson.slopes)
        self._last_used[number], self._doubt[number] = self._time, 0.0
        down, prices = (
            weighted_sum(lesson.slopes, own[:, lesson.first : end])
            for own in (self.view.down, self.view.prices)
        )
        self._present[number] = self._standing(number, down, prices)

    def heights(self, hope: float) -> Heights:
        """For the present schedule. `hope`, from 0 to 1, is how far old lessons are doubted."""
        used = slice(self._count)
        return (self._present[used] - hope * self._doubt[used] * self._height[used]).astype(np.float32)

    def add(self, heights: Heights, plant: int, start: int, sign: int) -> float:
        """Adds a turnaround to the schedule that `heights` stand for, or takes one away. Returns the cost."""
        period, week = divmod(start, PERIOD)
        listed = self._listed[period]
        before = heights[listed]
        heights[listed] = after = before + sign * self._by_start[plant, week + REACH, period]
        top, new = int(before.argmax()), int(after.argmax())
        self._last_used[listed[new]] = self._time
        cost = after[new] - before[top]
        if top:  # A shortage that is already there adds to one of another kind, rather than hiding it.
            cost = max(cost, max(after[top], 0) - before[top] + after[before <= 0].max())
        return float(sign * self.prices[plant, start] + cost)

    def guess(self, heights: Heights, offsets: dict[int, int]) -> Weekly:
        """By start week, what the lessons add to the price of stopping plants at these offsets from it."""
        before = after = heights[self._listed[:, : self._width]]
        for plant, offset in offsets.items():
            after = after + self._by_start[plant, REACH + offset : REACH + offset + PERIOD, :, : self._width]
        costs = after.max(axis=2)
        if len(raised := np.flatnonzero(top := before.argmax(axis=1))):
            near, top = after[:, raised], top[raised]
            others = (near + (before[raised] > 0) * np.float32(DORMANT)).max(axis=2)
            own = np.maximum(near[:, self._periods[: len(top)], top], 0)
            costs[:, raised] = np.maximum(costs[:, raised], own + others) - before[raised, top]
        return np.asarray(costs.T).ravel()[: self._weeks]

    def with_each(self, heights: Heights, plant: int, offset: int) -> Table:
        """By other plant and start week, the cost of stopping this plant, and that `offset` weeks later."""
        before = heights[self._listed[:, : self._width]]
        alone = before + self._by_start[plant, REACH : REACH + PERIOD, :, : self._width]
        both = alone + self._by_start[:, REACH + offset : REACH + offset + PERIOD, :, : self._width]
        costs = (both.max(axis=3) - before.max(axis=1)).transpose(0, 2, 1).reshape(len(both), -1)
        return np.asarray(
            costs[:, : self._weeks] + self.prices[plant] + np.roll(self.prices, -offset, axis=1)
        )

    def _standing(self, which: slice | int, down: ArrayLike, prices: ArrayLike) -> Weekly:
        """Heights under the present schedule. A lesson that the present prices already tell lies dormant."""
        heights = self._level[which] + down
        absorbed = prices - self._alignment[which] > ABSORBED * self._norm[which]
        return np.where(absorbed | (heights > STALE * self._height[which]), DORMANT, np.minimum(heights, 0))

    def _place(self, period: int) -> int:
        """A free place in the period's list. To make one, the lesson longest unused goes, unless it is the
        only one to say what some single turnaround costs.
        """
        listed = self._listed[period, 1:]
        if listed.all():
            slopes = self._by_start[:, REACH : REACH + PERIOD, period]
            highest = (self._present[self._listed[period]] + slopes).argmax(axis=2)
            self._last_used[self._listed[period, highest]] = self._time
            for number in listed[np.argsort(self._last_used[listed], kind="stable")[: PLACES // 12]].tolist():
                self._forget(number)
        return int(listed.argmin()) + 1

    def _forget(self, number: int) -> None:
        periods, places = np.nonzero(self._listed == number)
        self._listed[periods, places] = 0
        self._by_start[:, :, periods, places], self._by_week[periods, places] = 0.0, 0.0
        self._free.append(number)

    def _in_periods(self, weekly: Table | Down) -> Table:
        padded = np.pad(weekly.astype(float), ((0, 0), (0, -self._weeks % PERIOD)))
        return padded.reshape(len(weekly), -1, PERIOD).transpose(1, 0, 2).reshape(len(self._listed), -1)

    def _over_turnarounds(self, weekly: Table) -> Table:
        plants, weeks = weekly.shape
        totals = np.zeros((plants, weeks + 1))
        np.cumsum(weekly, axis=1, out=totals[:, 1:])
        ends = np.minimum(np.arange(weeks) + self._durations[:, None], weeks)
        return np.asarray(totals[np.arange(plants)[:, None], ends] - totals[:, :-1])
