"""The Lagrangian dual value of a subproblem, and what giving some weeks their true capacity adds to it.

For any plan, cost = `least` + the price of its starts + a sum of terms that are never negative: how far each
variable lies from its cheaper bound, and the capacity it has paid for and left idle. Turnarounds force such
terms in the weeks around them. Windows that do not overlap count different terms, so their minimums add up.
"""

from math import inf

import numpy as np

from ...clock import Clock
from ...model.program import Vector
from ..lp.subproblem import Down, Subproblem
from ..lp.warm_lp import WarmLp
from ..lru_cache import LruCache
from .relaxation import SubproblemMultipliers


class LagrangianSubproblem:
    """A subproblem under fixed multipliers: its dual value `least`, and what decided weeks add to that."""

    def __init__(
        self, subproblem: Subproblem, prices: SubproblemMultipliers, shape: tuple[int, ...], open_rows: int
    ) -> None:
        self.subproblem = subproblem
        self._prices = prices
        links = subproblem.links
        self._lower, self._upper = subproblem.limits(np.zeros(shape, dtype=bool), np.ones(shape, dtype=bool))
        # By turnaround and week, the price of being down.
        self.outage = np.zeros(shape)
        np.add.at(
            self.outage,
            (links.turnaround, links.week),
            prices.upper * subproblem.taken - prices.lower * links.excused,
        )
        link_prices = np.bincount(links.slot, prices.upper - prices.lower, len(subproblem.cost))
        reduced = (
            subproblem.cost + link_prices - np.concatenate([prices.rows @ subproblem.rows, -prices.rows])
        )
        # Rounding can leave a slight reward on a variable with no limit. It is allowed for, then dropped.
        runaway = (reduced < 0) & (self._upper == inf)
        allowance = float(reduced[runaway] @ (10 * np.abs(prices.values[runaway]) + 1))
        self._reduced = np.where(runaway, 0.0, reduced)
        self._cheapest = self._reduced * np.where(self._reduced < 0, self._upper, self._lower)
        paid = float(prices.lower @ links.lower_running - prices.upper @ self._upper[links.slot])
        self.least = float(self._cheapest.sum()) + paid + allowance
        self._entries = np.bincount(subproblem.rows.indices, minlength=subproblem.rows.shape[1])
        self._windows: LruCache[tuple[Subproblem, Vector, WarmLp]] = LruCache(
            open_rows, lambda window: window[0].rows.shape[0]
        )

    def forced(self, first: int, end: int, down: Down, decided: Down, clock: Clock) -> float:
        """The least that these weeks add. `down` is the truth only where it is `decided`."""
        window, share, lp = self._windows.take((first, end), lambda: self._open(first, end))
        chosen = np.isin(self.subproblem.links.slot, window.slots)
        links = window.links
        upper_price = self._prices.upper[chosen]
        lower_price = self._prices.lower[chosen]
        known = decided[links.turnaround, links.week]
        hit = down[links.turnaround, links.week]
        upper = window.upper[links.slot]
        most = np.where(hit, np.minimum(links.upper_down, upper), upper)
        least = np.where(hit, links.lower_down, links.lower_running)
        idle = np.bincount(links.slot, (lower_price - upper_price) * known, len(share))
        lp.clock = clock
        lp.set_cost(self._reduced[window.slots] * share + idle)
        paid = float((upper_price * most - lower_price * least) @ known)
        cheapest = float(self._cheapest[window.slots] @ share)
        return max(lp.objective(*window.limits(down, ~decided)) + paid - cheapest, 0.0)

    def _open(self, first: int, end: int) -> tuple[Subproblem, Vector, WarmLp]:
        window = self.subproblem.during(first, end)
        height, width = window.rows.shape
        # A column that reaches outside may be in another window too, so only part of its term counts here.
        share = np.bincount(window.rows.indices, minlength=width) / self._entries[window.slots[:width]]
        return window, np.append(share, np.ones(height)), WarmLp(window.rows, window.cost)
