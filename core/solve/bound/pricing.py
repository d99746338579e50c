"""The Lagrangian dual value of a subproblem, and what giving some weeks their true capacity adds to it.

For any plan, cost = `least` + the price of its starts + a sum of terms that are never negative: how far each
variable lies from its cheaper bound, and the capacity it has paid for and left idle. Turnarounds force such
terms in the weeks around them. Windows that do not overlap count different terms, so their minimums add up.
"""

from math import inf

import numpy as np
from numpy.typing import NDArray

from ...clock import Clock
from ...model.program import Vector
from ..lp.losses import AssetLosses
from ..lp.subproblem import Subproblem
from ..lp.warm_lp import WarmLp
from ..lru_cache import LruCache
from .relaxation import RelaxedPart, SubproblemMultipliers


class LagrangianSubproblem:
    """A subproblem under fixed multipliers: its dual value `least`, and what decided weeks add to that."""

    def __init__(
        self, part: RelaxedPart, prices: SubproblemMultipliers, losses: AssetLosses, open_rows: int
    ) -> None:
        subproblem = self.subproblem = part.subproblem
        coupling = self._coupling = part.coupling
        self._prices = prices
        self._losses = losses
        self._lower, self._upper = coupling.limits
        # By turnaround and start week, the price of what it takes away.
        self.outage = (prices.upper @ coupling.taken - prices.lower @ coupling.excused).reshape(
            -1, losses.weeks
        )
        link_prices = np.bincount(coupling.slot, prices.upper - prices.lower, len(subproblem.cost))
        reduced = (
            subproblem.cost + link_prices - np.concatenate([prices.rows @ subproblem.rows, -prices.rows])
        )
        # Rounding can leave a slight reward on a variable with no limit. It is allowed for, then dropped.
        runaway = (reduced < 0) & (self._upper == inf)
        allowance = float(reduced[runaway] @ (10 * np.abs(prices.values[runaway]) + 1))
        self._reduced = np.where(runaway, 0.0, reduced)
        self._cheapest = self._reduced * np.where(self._reduced < 0, self._upper, self._lower)
        paid = float(prices.lower @ coupling.lower - prices.upper @ coupling.upper)
        self.least = float(self._cheapest.sum()) + paid + allowance
        self._entries = np.bincount(subproblem.rows.indices, minlength=subproblem.rows.shape[1])
        self._windows: LruCache[tuple[Subproblem, Vector, WarmLp]] = LruCache(
            open_rows, lambda window: window[0].rows.shape[0]
        )

    def forced(
        self, first: int, end: int, stops: list[tuple[int, int]], decided: NDArray[np.bool_], clock: Clock
    ) -> float:
        """The least that these weeks add. `stops` has every start that runs in a `decided` week."""
        window, share, lp = self._windows.take((first, end), lambda: self._open(first, end))
        coupling = self._coupling
        losses = self._losses
        marks = np.zeros(decided.shape)
        starts: list[list[int]] = [[] for _ in decided]
        for turnaround, start in stops:
            marks[turnaround, start] = 1.0
            starts[turnaround].append(start)
        down = np.minimum(losses.under_way, 1.0)
        settled = np.zeros(down.shape, dtype=bool)
        for asset in {asset for turnaround, _ in stops for asset in losses.profiles[turnaround]}:
            down[asset] = losses.row(asset, starts)
            settled[asset] = decided[losses.stoppers[asset]].all(axis=0)
        inside = np.isin(coupling.slot, window.slots)
        upper_price = self._prices.upper * (inside & decided[coupling.turnaround, coupling.week])
        lower_price = self._prices.lower * (inside & settled[coupling.asset, coupling.week])
        idle = np.bincount(coupling.slot, lower_price - upper_price, len(self._reduced))[window.slots]
        lp.clock = clock
        lp.set_cost(self._reduced[window.slots] * share + idle)
        most = coupling.upper - coupling.taken @ marks.ravel()
        least = coupling.lower - coupling.excused @ marks.ravel()
        paid = float(upper_price @ most - lower_price @ least)
        cheapest = float(self._cheapest[window.slots] @ share)
        return max(lp.objective(*window.limits(down, np.where(settled, down, 1.0))) + paid - cheapest, 0.0)

    def _open(self, first: int, end: int) -> tuple[Subproblem, Vector, WarmLp]:
        window = self.subproblem.during(first, end)
        height, width = window.rows.shape
        # A column that reaches outside may be in another window too, so only part of its term counts here.
        share = np.bincount(window.rows.indices, minlength=width) / self._entries[window.slots[:width]]
        return window, np.append(share, np.ones(height)), WarmLp(window.rows, window.cost)
