"""Measures what one turnaround costs, on an LP of only the weeks around it.

Stock crosses the window's edges at its price in the last whole solve. That is about fifteen times
quicker than the whole LP and within a few per cent of it, so the whole LP only confirms promising moves.
"""

from math import ceil, inf

import numpy as np

from ...clock import Clock
from ..linear import Linear
from ..shelf import Shelf
from .region import Down, Region, Snapshot, load_near, take_snapshot

STRIDE = 8  # Weeks between the starts of windows.
MARGIN = 6  # Least weeks either side of a turnaround.
LIFETIME = 12  # Whole solves for which a reading stays fresh.
OPEN_ROWS = 130_000  # For each worker.

Solvers = Shelf[tuple[Region, Linear]]


def new_solvers() -> Solvers:
    return Shelf(OPEN_ROWS, lambda solver: solver[0].rows.shape[0])


class Gauge:
    """One worker's solvers for one region."""

    def __init__(
        self, region: Region, snapshot: Snapshot, clock: Clock, solvers: Solvers, whole: Linear | None
    ) -> None:
        self.region, self.snapshot, self.clock = region, snapshot, clock
        self.work = 0.0
        self._solvers, self._whole = solvers, whole
        self._values: dict[tuple[int, int, bytes], float] = {}
        self._readings: dict[tuple[int, int, bytes], tuple[float, int]] = {}  # Cost and age.
        self._age = 0

    def solve(self, down: Down) -> Snapshot | None:
        if down[self.region.plants].tobytes() == self.snapshot.down:
            return self.snapshot
        linear = self._whole or self._solvers.take(id(self), lambda: self._open(self.region, down))[1]
        linear.take_work()  # Done for someone else.
        linear.set_cost(self.region.cost)
        snapshot = take_snapshot(self.region, linear, down)
        self.work += linear.take_work() + 0.15 * len(self.region.cost)
        return snapshot

    def adopt(self, snapshot: Snapshot) -> None:
        if snapshot is not self.snapshot:
            self.snapshot, self._values, self._age = snapshot, {}, self._age + 1
            self._readings = {
                key: old for key, old in self._readings.items() if self._age - old[1] < LIFETIME
            }

    def read(self, plant: int, start: int, duration: int, down: Down) -> float:
        """The cost of adding this turnaround to `down`, which does not hold it."""
        first = max((start - MARGIN) // STRIDE * STRIDE, 0)
        length = (ceil((duration + 2 * MARGIN) / STRIDE) + 1) * STRIDE
        weeks = slice(first, min(first + length, down.shape[1]))
        key = plant, start, down[self.region.plants, weeks].tobytes()
        if key not in self._readings:
            added = down.copy()
            added[plant, start : start + duration] = True
            before, after = self._value(weeks, down), self._value(weeks, added)
            self._readings[key] = inf if inf in (before, after) else after - before, self._age
        return self._readings[key][0]

    def _value(self, weeks: slice, down: Down) -> float:
        """The window's cost above the snapshot's."""
        region, snapshot = self.region, self.snapshot
        content = down[region.plants, weeks]
        known = np.frombuffer(snapshot.down, dtype=bool).reshape(len(region.plants), -1)
        if np.array_equal(content, known[:, weeks]):
            return 0.0
        if (key := (weeks.start, weeks.stop, content.tobytes())) not in self._values:
            window, linear = self._solvers.take((id(self), *key[:2]), lambda: self._open_window(weeks, down))
            duals = snapshot.duals[window.slots]
            linear.set_cost(duals)
            # Columns that reach outside the window see the snapshot's turnarounds there.
            seen = down.copy()
            seen[region.plants] = known
            seen[region.plants, weeks] = content
            self._values[key] = linear.objective(*window.limits(seen)) - float(
                duals @ snapshot.values[window.slots]
            )
            self.work += linear.take_work()
        return self._values[key]

    def _open_window(self, weeks: slice, down: Down) -> tuple[Region, Linear]:
        window = self.region.during(weeks.start, weeks.stop, self.snapshot.duals)
        return self._open(window, down)

    def _open(self, region: Region, down: Down) -> tuple[Region, Linear]:
        self.work += 3 * region.rows.shape[0]
        slots = slice(None) if region is self.region else region.slots
        return region, load_near(
            region, down, self.snapshot.values[slots], self.snapshot.basic[slots], self.clock
        )
