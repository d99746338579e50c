"""One worker's knowledge of costs, from cheap to exact: guessed, read on a window, solved whole."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ...case import Weekly
from .board import Board
from .estimates import Estimate
from .gauge import Gauge, new_solvers
from .region import Down, Snapshot
from .setting import Setting, State, make_state

# On the scale of `Linear.work`.
GUESS_WORK, LEARN_WORK = 60, 500


class Surveyor:
    def __init__(self, setting: Setting, base: State, owned: NDArray[np.bool_]) -> None:
        self.setting, self.state = setting, base
        solvers = new_solvers()
        self._gauges = [
            Gauge(region, snapshot, setting.clock, solvers, linear if own else None)
            for region, snapshot, linear, own in zip(
                setting.regions, base.snapshots, setting.linears, owned, strict=True
            )
        ]
        board, durations = setting.empty, np.array(setting.empty.durations, dtype=float)
        self._neighbours = [setting.regions[home].plants for home in setting.homes]
        self.floors = np.zeros(board.down.shape)
        for region, snapshot in zip(setting.regions, base.snapshots, strict=True):
            for plant, prices in zip(region.plants.tolist(), snapshot.prices, strict=True):
                self.floors[plant] = board.by_start(plant, prices)
        self.estimates = [
            Estimate(floor, board.durations[plant], durations[self._neighbours[plant]], setting.kernels)
            for plant, floor in enumerate(self.floors)
        ]
        self.news: list[tuple[int, int, Down, float]] = []  # Readings that the other worker has not heard.
        self.thought = 0.0  # Work spent outside the solver.

    @property
    def work(self) -> float:
        return self.thought + sum(gauge.work for gauge in self._gauges)

    def adopt(self, state: State) -> None:
        self.state = state
        for gauge, snapshot in zip(self._gauges, state.snapshots, strict=True):
            gauge.adopt(snapshot)

    def guess(self, plant: int, down: Down) -> tuple[Weekly, Weekly]:
        """By start week, the likely cost of a turnaround among the others in `down`, and its standard
        error.
        """
        self.thought += GUESS_WORK
        cost, doubt = self.estimates[plant].guess(self._others(plant, down))
        return cost + self.setting.start_costs[plant], doubt

    def read(self, plant: int, start: int, down: Down) -> float:
        """The cost of adding a turnaround to `down`, which does not hold it."""
        cost = self._gauges[self.setting.homes[plant]].read(
            plant, start, self.setting.empty.durations[plant], down
        )
        self.thought += LEARN_WORK
        self.news.append((plant, start, self._others(plant, down), cost))
        self.hear(self.news[-1:])
        return cost + float(self.setting.start_costs[plant, start])

    def surprise(self, plant: int, start: int, cost: float) -> float:
        """How far a reading lies from what the present prices alone would say."""
        home, duration = self.setting.homes[plant], self.setting.empty.durations[plant]
        prices = self.state.snapshots[home].prices[np.searchsorted(self._neighbours[plant], plant)]
        return abs(
            cost - float(self.setting.start_costs[plant, start] + prices[start : start + duration].sum())
        )

    def hear(self, news: list[tuple[int, int, Down, float]]) -> None:
        for plant, start, others, cost in news:
            self.estimates[plant].learn(start, others, cost)

    def solve(self, board: Board) -> State | None:
        """Solves the regions that differ from the present state. None where no operations fit."""
        return self.assemble(board, self.snapshots(board, np.ones(len(self._gauges), dtype=bool)))

    def snapshots(
        self, board: Board, wanted: NDArray[np.bool_], known: Sequence[State] = ()
    ) -> dict[int, Snapshot | None]:
        found = {}
        for index in np.flatnonzero(wanted).tolist():
            key = board.down[self.setting.regions[index].plants].tobytes()
            same = (state.snapshots[index] for state in known if state.snapshots[index].down == key)
            found[index] = next(same, None) or self._gauges[index].solve(board.down)
        return found

    def assemble(self, board: Board, found: dict[int, Snapshot | None]) -> State | None:
        snapshots = [snapshot for _, snapshot in sorted(found.items()) if snapshot]
        return make_state(self.setting, board, snapshots) if len(snapshots) == len(found) else None

    def _others(self, plant: int, down: Down) -> Down:
        neighbours = self._neighbours[plant]
        return down[neighbours] & (neighbours != plant)[:, None]
