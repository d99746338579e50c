"""Prices a change on the LP of a window of periods around it.

Stock crosses a window's edges at its price in the last whole solve. A window LP is some fifteen times quicker
than the whole one and never overstates a cost, so the whole LP only confirms what windows cannot rule out.
"""

from dataclasses import dataclass
from math import ceil, inf

from ...clock import Clock
from ...domain.case import Table
from ..lp.subproblem import Subproblem, SubproblemSolution, load_near
from ..lp.sums import weighted_sum
from ..lp.warm_lp import WarmLp
from ..lru_cache import LruCache
from .cut_pool import Cut, make_cut

# Work outside the solver, as in `WarmLp.take_work`: for each window LP, and for each row that is loaded.
WINDOW_WORK, LOADING_WORK = 400.0, 3.0


@dataclass(eq=False)
class Stretch:
    """Periods of one subproblem in which a move changes something."""

    subproblem: int
    first: int
    end: int
    estimate: float = 0.0  # Of its cost, by the cuts.
    taken: float = 0.0  # Periods of capacity, less those that are given back.

    def window(self, margin: int, periods: int) -> slice:
        """About `margin` more periods on each side. Windows lie on a grid, so that few need be loaded."""
        length = (ceil((self.end - self.first) / margin) + 2) * margin
        last = max(ceil((periods - length) / margin), 0)
        begin = min(max((self.first + self.end - length + margin) // (2 * margin), 0), last) * margin
        return slice(begin, min(begin + length, periods))


class WindowPricer:
    """One worker's window LPs, and the cuts that they have given."""

    def __init__(self, subproblems: list[Subproblem], most_rows: int, clock: Clock) -> None:
        """It keeps windows of at most so many rows loaded."""
        self._subproblems = subproblems
        self._clock = clock
        self._loaded = LruCache[tuple[Subproblem, WarmLp]](most_rows, lambda pair: pair[0].rows.shape[0])
        self.cuts: list[Cut] = []
        self.work = 0.0

    def cost(self, stretch: Stretch, margin: int, current: SubproblemSolution, wanted: Table) -> float:
        """The cost of changing to the `wanted` losses, by asset and period, within this stretch alone."""
        subproblem = self._subproblems[stretch.subproblem]
        assets, periods = subproblem.assets, stretch.window(margin, subproblem.weeks)
        down = subproblem.among_all(current.down)
        down[assets, stretch.first : stretch.end] = wanted[assets, stretch.first : stretch.end]

        def load() -> tuple[Subproblem, WarmLp]:
            window = subproblem.during(periods.start, periods.stop)
            slots = window.slots
            self.work += LOADING_WORK * window.rows.shape[0]
            window = window.priced(current.duals[slots])
            return window, load_near(window, down, current.values[slots], current.basic[slots], self._clock)

        window, lp = self._loaded.take((stretch.subproblem, periods.start, periods.stop), load)
        lp.set_cost(duals := current.duals[window.slots])
        cost = lp.objective(*window.limits(down)) - weighted_sum(duals, current.values[window.slots])
        self.work += WINDOW_WORK + lp.take_work()
        if cost < inf:
            losses, prices = down[assets, periods], current.prices[:, periods]
            slopes = window.outage_prices(lp.duals(), assets, down)[:, periods] - prices
            violation = cost - weighted_sum(prices, losses - current.down[:, periods])
            if cut := make_cut(stretch.subproblem, periods.start, slopes, losses, violation):
                self.cuts.append(cut)
        return cost
