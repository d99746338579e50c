"""The price of one job's series of starts. The model, the search, the bound and the reports all read it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from .horizon import Horizon
from .turnaround import Turnaround

ByStart = NDArray[np.float64]  # One figure for each period in which a job could start.


@dataclass(frozen=True, eq=False)
class SeriesPrices:
    """What one job's starts cost, apart from the capacity and the crews that it shares with others."""

    horizon: Horizon
    turnaround: Turnaround
    wages: Mapping[str, NDArray[np.float64]]  # By pool and period.

    def spending(self, weights: NDArray[np.float64]) -> ByStart:
        """One occurrence's wages and Cost, with the money of each period weighted."""
        turnaround = self.turnaround
        wages = np.zeros(self.horizon.periods)
        for pool, crew in turnaround.paid_crews.items():
            wage = np.pad(self.wages[pool] * weights, (0, turnaround.duration - 1), mode="edge")
            # Not np.correlate, whose rounding depends on the processor and would change a seed's plan.
            wages += (sliding_window_view(wage, turnaround.duration) * crew).sum(axis=1)
        return wages + turnaround.cost * weights

    @cached_property
    def each(self) -> ByStart:
        """The price of any start."""
        return self.spending(self.horizon.discount)

    @cached_property
    def first(self) -> ByStart:
        """What the first start pays on top."""
        starts = range(1, self.horizon.periods + 1)
        return np.array([self.turnaround.move_cost * self.turnaround.moves([start]) for start in starts])

    def money(self, starts: Sequence[int]) -> dict[str, NDArray[np.float64]]:
        """By component of profit and period, what a series adds beside its wages and Cost."""
        moves = np.zeros(self.horizon.periods)
        for start in starts[:1]:
            position = min(max(start, 1), self.horizon.periods) - 1
            moves[position] = -self.turnaround.move_cost * self.turnaround.moves(starts)
        return {"Move costs": moves}
