"""One worker's knowledge of costs, from cheap to exact: guessed, read on a window, solved whole."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .board import Board
from .estimates import Estimates
from .gauge import Gauge, new_solvers
from .region import Snapshot
from .setting import Setting, State, assemble


class Surveyor:
    def __init__(self, setting: Setting, base: State, owned: NDArray[np.bool_]) -> None:
        self.setting, self.state = setting, base
        solvers, durations = new_solvers(), np.array(setting.empty.durations)
        self.gauges = [
            Gauge(region, snapshot, durations, setting.clock, solvers, bool(own))
            for region, snapshot, own in zip(setting.regions, base.snapshots, owned, strict=True)
        ]
        self.thought = 0.0  # Work spent outside the solver.

    @property
    def work(self) -> float:
        return self.thought + sum(gauge.work for gauge in self.gauges)

    def estimates(self, region: int) -> Estimates:
        return self.gauges[region].estimates

    def adopt(self, state: State) -> None:
        self.state = state
        for gauge, snapshot in zip(self.gauges, state.snapshots, strict=True):
            gauge.adopt(snapshot)

    def learn_from(self, state: State) -> None:
        for gauge, snapshot in zip(self.gauges, state.snapshots, strict=True):
            if snapshot.stamp != gauge.view.stamp:
                gauge.learn_from(snapshot)

    def solve(self, board: Board) -> State | None:
        """Solves the regions that differ from the present state. None where no operations fit."""
        return assemble(self.setting, board, self.snapshots(board, np.ones(len(self.gauges), dtype=bool)))

    def snapshots(
        self, board: Board, wanted: NDArray[np.bool_], known: Sequence[State] = ()
    ) -> dict[int, Snapshot | None]:
        found = {}
        for index in np.flatnonzero(wanted).tolist():
            down = board.down[self.setting.regions[index].plants]
            same = (s.snapshots[index] for s in known if np.array_equal(s.snapshots[index].down, down))
            found[index] = next(same, None) or self.gauges[index].solve(board.down)
        return found
