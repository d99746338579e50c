"""Measures what one turnaround costs, on an LP of only the weeks around it.

Stock crosses the window's edges at its price in the last whole solve. That is about fifteen times
quicker than the whole LP and within a few per cent of it, so the whole LP only confirms promising moves.
"""

from math import inf

import numpy as np

from ...clock import Clock
from ..linear import Linear
from .region import Down, Region, Snapshot, take_snapshot

STRIDE = 8  # Weeks between the starts of windows.
from .estimates import P
MARGIN = int(P('MARGIN',6))  # Least weeks either side of a turnaround.
LIFETIME = 12  # Whole solves for which a reading stays fresh.
OPEN_WINDOWS = 64  # Per worker, to bound memory.


Windows = dict[object, tuple[Region, Linear]]


class Gauge:
    """One worker's solvers for one region."""

    def __init__(self, region: Region, snapshot: Snapshot, clock: Clock, windows: Windows) -> None:
        self.region, self.snapshot, self.clock = region, snapshot, clock
        self.work = 0.0
        self._whole: Linear | None = None
        self._windows = windows
        self._values: dict[tuple[int, int, bytes], float] = {}
        self._readings: dict[tuple[int, int, bytes], tuple[float, int]] = {}
        self._age = 0

    def solve(self, down: Down) -> Snapshot | None:
        if down[self.region.plants].tobytes() == self.snapshot.down:
            return self.snapshot
        if self._whole is None:
            self._whole = self._open(self.region, np.arange(len(self.region.cost)), down)
        snapshot = take_snapshot(self.region, self._whole, down)
        self._collect(self._whole)
        self.work += 0.15 * len(self.region.cost)
        return snapshot

    def adopt(self, snapshot: Snapshot) -> None:
        if snapshot is not self.snapshot:
            self.snapshot, self._values, self._age = snapshot, {}, self._age + 1
            self._readings = {key: old for key, old in self._readings.items() if self._age - old[1] < LIFETIME}

    def read(self, plant: int, start: int, duration: int, down: Down) -> float:
        """The cost of adding this turnaround to `down`, which does not hold it."""
        first = max((start - MARGIN) // STRIDE * STRIDE, 0)
        weeks = slice(first, min(first + (-(-(duration + 2 * MARGIN) // STRIDE) + 1) * STRIDE, down.shape[1]))
        key = plant, start, down[self.region.plants, weeks].tobytes()
        if key not in self._readings:
            before = self._value(weeks, down)
            down[plant, start : start + duration] = True
            after = self._value(weeks, down)
            down[plant, start : start + duration] = False
            cost = inf if inf in (before, after) else after - before
            self._readings[key] = cost, self._age
        return self._readings[key][0]

    def _value(self, weeks: slice, down: Down) -> float:
        """The window's cost above the snapshot's."""
        region, snapshot = self.region, self.snapshot
        content = down[region.plants, weeks]
        if (key := (weeks.start, weeks.stop, content.tobytes())) in self._values:
            return self._values[key]
        known = np.frombuffer(snapshot.down, dtype=bool).reshape(len(region.plants), -1)
        if np.array_equal(content, known[:, weeks]):
            return 0.0
        window, linear = self._window(weeks, down)
        duals = snapshot.duals[window.slots]
        linear.set_cost(duals)
        # Columns that reach outside the window see the snapshot's turnarounds there.
        seen = down.copy()
        seen[region.plants] = known
        seen[region.plants, weeks] = content
        self._values[key] = linear.objective(*window.limits(seen)) - float((duals * snapshot.values[window.slots]).sum())
        self._collect(linear)
        return self._values[key]

    def _window(self, weeks: slice, down: Down) -> tuple[Region, Linear]:
        key = self, weeks.start, weeks.stop
        if (found := self._windows.pop(key, None)) is None:
            inside = (self.region.row_week >= weeks.start) & (self.region.row_week < weeks.stop)
            window = self.region.cut(np.flatnonzero(inside), self.snapshot.duals)
            found = window, self._open(window, window.slots, down)
            if len(self._windows) >= OPEN_WINDOWS:
                del self._windows[next(iter(self._windows))]
        self._windows[key] = found
        return found

    def _open(self, region: Region, slots: np.ndarray, down: Down) -> Linear:
        linear = Linear(region.rows, region.cost, self.clock)
        at_upper = self.snapshot.values[slots] >= region.upper - 1e-7
        linear.start_from(self.snapshot.basic[slots], at_upper, *region.limits(down))
        self.work += 3 * region.rows.shape[0]
        return linear

    def _collect(self, linear: Linear) -> None:
        self.work += linear.work
        linear.work = 0.0
