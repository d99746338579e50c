"""Solves a region's operations, whole or for a window of weeks, and learns from the prices.

Stock crosses a window's edges at its price in the last whole solve. A window is some fifteen times quicker
than the whole LP and never overstates a cost, so the whole LP only confirms what windows cannot rule out.
"""

from dataclasses import dataclass
from functools import cached_property
from math import ceil, inf
from typing import Any

import numpy as np

from ...clock import Clock
from ...model.program import Index
from ..linear import Linear
from ..shelf import Shelf
from .estimates import Estimates
from .lessons import Lesson, lesson, lessons_between
from .region import Down, Region, Snapshot, load_near, take_snapshot
from .sums import weighted_sum

STRIDE = 8  # Weeks between the starts of windows.
SHORTEST = 3  # Strides in a window.
MARGIN = 6  # Least weeks either side of a turnaround.
OPEN_ROWS = 130_000  # For each worker.
# On the scale of `Linear.work`.
LEARN_WORK, ADOPT_WORK = 500, 2000


@dataclass(eq=False)
class Solver:
    region: Region
    linear: Linear
    last: Down | None = None  # What it solved last.
    home: tuple[Down, Any] | None = None  # What it solved nearest to the present schedule, and the basis.


Solvers = Shelf[Solver]


def new_solvers() -> Solvers:
    return Shelf(OPEN_ROWS, lambda solver: solver.region.rows.shape[0])


class Gauge:
    """One worker's solvers and lessons for one region."""

    def __init__(
        self,
        region: Region,
        snapshot: Snapshot,
        durations: Index,
        clock: Clock,
        solvers: Solvers,
        owned: bool,
    ) -> None:
        self.region, self.view, self.clock = region, snapshot, clock
        self.work = 0.0
        self.least = 0.0  # A lesson no higher than this is not worth a place.
        self.news: list[Lesson] = []  # What the other worker has not heard.
        self._durations, self._solvers = durations[region.plants], solvers
        self._owned = owned
        self._whole: Solver | None = None  # The owner keeps it loaded.
        self._readings: dict[tuple[int, int, bytes], float] = {}

    @cached_property
    def _estimates(self) -> Estimates:
        return Estimates(self.view, self._durations)

    @property
    def estimates(self) -> Estimates:
        """Brought up to date only when asked for, because most regions are not in most rounds."""
        estimates = self._estimates
        if (old := estimates.view).stamp != self.view.stamp:
            estimates.adopt(self.view)
            self.work += ADOPT_WORK
            self.learn_from(old, share=False)
        return estimates

    def adopt(self, snapshot: Snapshot) -> None:
        if snapshot.stamp != self.view.stamp:
            changed = (snapshot.down != self.view.down).any(axis=0)
            changed[self.region.slot_week[np.abs(snapshot.duals - self.view.duals) > 1e-7]] = True
            self._readings = {
                key: cost
                for key, cost in self._readings.items()
                if not changed[max(key[0] - 1, 0) : key[1]].any()
            }
            self.view = snapshot

    def solve(self, down: Down) -> Snapshot | None:
        if np.array_equal(down[self.region.plants], self.view.down):
            return self.view
        if self._owned and not self._whole:
            self._whole = self._open(self.region, down)
        solver = self._whole or self._solvers.take(id(self), lambda: self._open(self.region, down))
        solver.linear.set_cost(self.region.cost)
        self._approach(solver, down[self.region.plants], self.view.down)
        snapshot = take_snapshot(self.region, solver.linear, down)
        self._settle(solver, down[self.region.plants], self.view.down)
        self.work += solver.linear.take_work() + 0.15 * len(self.region.cost)
        return snapshot

    def learn_from(self, snapshot: Snapshot, share: bool = True) -> None:
        for found in lessons_between(self.region, self.view, snapshot):
            self._learn(found, share)

    def known(self, down: Down, first: int, end: int) -> float | None:
        """What `read` last said, unless the schedule or the prices of those weeks have changed since."""
        weeks = self._window(first, end)
        return self._readings.get((weeks.start, weeks.stop, down[self.region.plants, weeks].tobytes()))

    def read(self, down: Down, first: int, end: int) -> float:
        """The cost of changing to `down`, which differs from the present schedule only in these weeks."""
        region, view, weeks = self.region, self.view, self._window(first, end)
        content, present = down[region.plants, weeks], view.down[:, weeks]
        solver = self._solvers.take(
            (id(self), weeks.start, weeks.stop),
            lambda: self._open(region.during(weeks.start, weeks.stop), down),
        )
        window, linear = solver.region, solver.linear
        linear.set_cost(duals := view.duals[window.slots])
        self._approach(solver, content, present)
        present_cost = weighted_sum(duals, view.values[window.slots])
        cost = linear.objective(*window.limits(down)) - present_cost
        if cost < inf:
            self._settle(solver, content, present)
            height = cost - weighted_sum(view.prices[:, weeks], content.astype(float) - present)
            prices = window.outage_prices(linear.duals(), region.plants)[:, weeks]
            self._learn(lesson(view, weeks.start, prices, content, height))
        self.work += linear.take_work()
        self._readings[weeks.start, weeks.stop, content.tobytes()] = cost
        return cost

    def _window(self, first: int, end: int) -> slice:
        length = max(ceil((end - first + 2 * MARGIN) / STRIDE), SHORTEST) * STRIDE
        last = max(ceil((self.region.weeks - length) / STRIDE), 0)
        begin = min(max((first + end - length + STRIDE) // (2 * STRIDE), 0), last) * STRIDE
        return slice(begin, min(begin + length, self.region.weeks))

    def _learn(self, found: Lesson | None, share: bool = True) -> None:
        self.work += LEARN_WORK
        if found and found.height > self.least:
            self.estimates.learn(found)
            self.news += [found] * share

    @staticmethod
    def _approach(solver: Solver, content: Down, present: Down) -> None:
        """Undoing the last trial takes as many iterations as making it did; going home takes none."""
        if solver.home and solver.last is not None:
            home, basis = solver.home
            if np.count_nonzero(home != content) < np.count_nonzero(solver.last != content):
                solver.linear.return_to(basis)

    @staticmethod
    def _settle(solver: Solver, content: Down, present: Down) -> None:
        solver.last = content
        if not solver.home or np.count_nonzero(content != present) <= np.count_nonzero(
            solver.home[0] != present
        ):
            solver.home = content, solver.linear.basis()

    def _open(self, region: Region, down: Down) -> Solver:
        self.work += 3 * region.rows.shape[0]
        slots, snapshot = slice(None) if region is self.region else region.slots, self.view
        if region is not self.region:
            region = region.priced(snapshot.duals[slots])
        return Solver(
            region, load_near(region, down, snapshot.values[slots], snapshot.basic[slots], self.clock)
        )
