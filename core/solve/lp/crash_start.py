"""A very large linear program, started from the solutions of its blocks.

From nothing, the simplex method takes far longer than in proportion to the size. Blocks that do not trade
with each other are quick, and together they are a start that needs few more steps.
"""

from contextlib import suppress

import numpy as np
from scipy import sparse

from ...clock import Clock
from ...model.program import Index, Vector
from .warm_lp import UnboundedError, WarmLp, cut_rows

BOX = 1e3  # A passing limit on trade between blocks, which spares the dual simplex its first phase.


class CrashStartedLp(WarmLp):
    """An LP whose first solve starts from a crash basis, joined from the optimal bases of its blocks."""

    def __init__(self, rows: sparse.csr_array, cost: Vector, labels: Index, clock: Clock | None) -> None:
        super().__init__(rows, cost, clock)
        self._blocks = [cut_rows(rows, np.flatnonzero(labels == label)) for label in np.unique(labels)]
        self._shared = (
            np.bincount(np.concatenate([slots for slots, _ in self._blocks]), minlength=len(cost)) > 1
        )

    def objective(self, lower: Vector, upper: Vector) -> float:
        """As `WarmLp.objective`. The first call solves the blocks to get a starting basis."""
        if self._warm:
            return super().objective(lower, upper)
        basic, at_upper = np.zeros((2, len(lower)), dtype=bool)
        closed = np.where(self._shared, lower, upper)
        for slots, rows in self._blocks:
            block = WarmLp(rows, self.cost[slots], self.clock)
            with suppress(UnboundedError):  # The whole program will say so, if it is.
                if solution := block.solve(lower[slots], closed[slots]):
                    basic[slots] |= block.basic_slots()
                    at_upper[slots] = solution.values >= upper[slots] - 1e-7
        boxed = np.where(self._shared & np.isinf(upper), lower + BOX, upper)
        self.start_from(basic, at_upper & ~self._shared, np.minimum(lower, boxed), boxed)
        super().objective(lower, boxed)
        return super().objective(lower, upper)
