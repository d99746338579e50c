"""One worker's knowledge of costs, from cheap to exact: guessed, read on a window, solved whole."""

from collections.abc import Sequence
from math import inf

import numpy as np
from numpy.typing import NDArray

from ...case import Weekly
from ..linear import Linear
from .board import Board
from .estimates import Estimates
from .gauge import Gauge, Reading
from .region import Down, Region, Snapshot
from .setting import Setting, State, homes, make_state

# A plant that has been lifted, and the reading of one of its turnarounds.
Vacancy = tuple[int, Reading]


class Surveyor:
    def __init__(self, setting: Setting, state: State) -> None:
        self.setting, self.state = setting, state
        windows: dict[object, tuple[Region, Linear]] = {}
        self._gauges = [
            Gauge(region, snapshot, setting.clock, windows)
            for region, snapshot in zip(setting.regions, state.snapshots, strict=True)
        ]
        self.home, self._row = homes(setting)
        self.estimates = Estimates(len(self.home), setting.likeness)
        self._held: dict[tuple[int, int], Reading] = {}
        self.thought = 0.0  # Work spent outside the solver.

    @property
    def work(self) -> float:
        return self.thought + sum(gauge.work for gauge in self._gauges)

    def adopt(self, state: State) -> None:
        self.state = state
        for gauge, snapshot in zip(self._gauges, state.snapshots, strict=True):
            gauge.adopt(snapshot)

    def solve(self, board: Board) -> State | None:
        """Solves the regions that differ from the present state. None where no operations fit."""
        return self.assemble(board, self.snapshots(board, np.ones(len(self._gauges), dtype=bool)))

    def snapshots(self, board: Board, wanted: NDArray[np.bool_], known: Sequence[State] = ()) -> dict[int, Snapshot | None]:
        found = {}
        for index in np.flatnonzero(wanted).tolist():
            key = board.down[self.setting.regions[index].plants].tobytes()
            same = (state.snapshots[index] for state in known if state.snapshots[index].down == key)
            found[index] = next(same, None) or self._gauges[index].solve(board.down)
        return found

    def assemble(self, board: Board, found: dict[int, Snapshot | None]) -> State | None:
        snapshots = [snapshot for _, snapshot in sorted(found.items()) if snapshot]
        return make_state(self.setting, board, snapshots) if len(snapshots) == len(found) else None

    def refresh(self, board: Board, plant: int) -> None:
        """Brings the prices of this plant's region up to date with a schedule still being built."""
        gauge = self._gauges[self.home[plant]]
        if snapshot := gauge.solve(board.down):
            snapshots = [snapshot if other is gauge else other.snapshot for other in self._gauges]
            self.adopt(make_state(self.setting, board.copy(), snapshots))

    def guess(self, plant: int) -> Weekly:
        return self.floor(plant, []) + self.estimates.surcharges(plant)

    def read(self, plant: int, start: int, down: Down) -> Reading:
        self.thought += 30
        return self._gauges[self.home[plant]].read(plant, start, self.setting.empty.durations[plant], down)

    def vacate(self, plant: int, start: int, down: Down) -> Reading:
        """Takes a turnaround out of `down`, and reads what it was costing."""
        down[plant, start : start + self.setting.empty.durations[plant]] = False
        reading = self._held[plant, start] = self.read(plant, start, down)
        return reading

    def held(self, plant: int, start: int) -> Reading:
        """The last reading of a turnaround in the present schedule, however old."""
        return self._held.get((plant, start)) or self.vacate(plant, start, self.state.board.down.copy())

    def cost(self, plant: int, start: int, reading: Reading) -> float:
        return reading.cost + float(self.setting.start_costs[plant, start])

    def floor(self, plant: int, vacancies: list[Vacancy]) -> Weekly:
        """By start week, the cost at present prices. Where a turnaround was lifted, prices are those without it."""
        home, row = self.home[plant], self._row[plant]
        prices = self.state.snapshots[home].prices[row].copy()
        for other, reading in sorted(vacancies, key=lambda vacancy: vacancy[0] == plant):
            if self.home[other] == home:
                prices[reading.weeks] = reading.prices[row]
        return np.asarray(self.setting.empty.by_start(plant, prices) + self.setting.start_costs[plant])

    def learn(self, plant: int, start: int, down: Down, floor: Weekly) -> float:
        """Reads the cost of adding a turnaround, and remembers how far above the floor it lay."""
        reading = self._held[plant, start] = self.read(plant, start, down)
        cost = self.cost(plant, start, reading)
        self.estimates.learn(plant, start, cost - float(floor[start]) if cost < inf else inf)
        return cost
