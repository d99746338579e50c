"""A region with every constraint replaced by a price, and what giving some weeks their true capacity
adds to that.

For any plan, cost = `least` + the price of its starts + a sum of terms that are never negative: how far each
variable lies from its cheaper bound, and the capacity it has paid for and left idle. Turnarounds force such
terms in the weeks around them. Windows that do not overlap count different terms, so their minimums add up.
"""

from math import inf

import numpy as np

from ...clock import Clock
from ...model.program import Vector
from ..linear import Linear
from ..search.region import Down, Region
from ..shelf import Shelf
from .relaxation import RegionPrices


class PricedRegion:
    def __init__(self, region: Region, prices: RegionPrices, shape: tuple[int, ...], open_rows: int) -> None:
        self.region, self._prices = region, prices
        effects = region.effects
        self._lower, self._upper = region.limits(np.zeros(shape, dtype=bool), np.ones(shape, dtype=bool))
        # By plant and week, the price of being down.
        self.outage = np.zeros(shape)
        np.add.at(
            self.outage,
            (effects.plant, effects.week),
            prices.upper * region.taken - prices.lower * effects.excused,
        )
        links = np.bincount(effects.slot, prices.upper - prices.lower, len(region.cost))
        reduced = region.cost + links - np.concatenate([prices.rows @ region.rows, -prices.rows])
        # Rounding can leave a slight reward on a variable with no limit. It is allowed for, then dropped.
        runaway = (reduced < 0) & (self._upper == inf)
        allowance = float(reduced[runaway] @ (10 * np.abs(prices.values[runaway]) + 1))
        self._reduced = np.where(runaway, 0.0, reduced)
        self._cheapest = self._reduced * np.where(self._reduced < 0, self._upper, self._lower)
        paid = float(prices.lower @ effects.lower_running - prices.upper @ self._upper[effects.slot])
        self.least = float(self._cheapest.sum()) + paid + allowance
        self._entries = np.bincount(region.rows.indices, minlength=region.rows.shape[1])
        self._windows: Shelf[tuple[Region, Vector, Linear]] = Shelf(
            open_rows, lambda window: window[0].rows.shape[0]
        )

    def forced(self, first: int, end: int, down: Down, decided: Down, clock: Clock) -> float:
        """The least that these weeks add, where `decided` says for which plants and weeks `down` is the
        truth.
        """
        window, share, linear = self._windows.take((first, end), lambda: self._open(first, end))
        chosen = np.isin(self.region.effects.slot, window.slots)
        effects, upper_price, lower_price = (
            window.effects,
            self._prices.upper[chosen],
            self._prices.lower[chosen],
        )
        known, hit = decided[effects.plant, effects.week], down[effects.plant, effects.week]
        upper = window.upper[effects.slot]
        most = np.where(hit, np.minimum(effects.upper_down, upper), upper)
        least = np.where(hit, effects.lower_down, effects.lower_running)
        idle = np.bincount(effects.slot, (lower_price - upper_price) * known, len(share))
        linear.clock = clock
        linear.set_cost(self._reduced[window.slots] * share + idle)
        paid = float((upper_price * most - lower_price * least) @ known)
        cheapest = float(self._cheapest[window.slots] @ share)
        return max(linear.objective(*window.limits(down, ~decided)) + paid - cheapest, 0.0)

    def _open(self, first: int, end: int) -> tuple[Region, Vector, Linear]:
        window = self.region.during(first, end)
        height, width = window.rows.shape
        # A column that reaches outside may be in another window too, so only part of its term counts here.
        share = np.bincount(window.rows.indices, minlength=width) / self._entries[window.slots[:width]]
        return window, np.append(share, np.ones(height)), Linear(window.rows, window.cost)
