"""Solves a subproblem, whole or for a window of weeks, and makes Benders cuts from the prices.

Stock crosses a window's edges at its price in the last full solve. A window LP is some fifteen times quicker
than the full LP and never overstates a cost, so the full LP only confirms what windows cannot rule out.
"""

from dataclasses import dataclass
from functools import cached_property
from math import inf
from typing import Any

import numpy as np

from ...clock import Clock
from ..lp.losses import Down, LossRuns
from ..lp.subproblem import Subproblem, SubproblemSolution, load_near, solve_subproblem
from ..lp.sums import weighted_sum
from ..lp.warm_lp import WarmLp
from ..lru_cache import LruCache
from ..settings import SearchSettings
from .benders_cuts import BendersCut, cuts_between, make_cut
from .cut_pool import CutPool
from .window_sizing import WindowSizing


@dataclass(eq=False)
class LoadedLp:
    """A subproblem held in HiGHS, with a basis to return to."""

    subproblem: Subproblem
    lp: WarmLp
    last: Down | None = None  # What it solved last.
    nearest: tuple[Down, Any] | None = None  # What it solved nearest to the present schedule, and the basis.


LoadedLps = LruCache[LoadedLp]


def new_cache(settings: SearchSettings) -> LoadedLps:
    """An empty cache of loaded LPs, limited by their rows."""
    return LruCache(settings.loaded_rows, lambda loaded: loaded.subproblem.rows.shape[0])


class SubproblemEvaluator:
    """One chain's LPs and cut pool for one subproblem."""

    def __init__(
        self,
        subproblem: Subproblem,
        solution: SubproblemSolution,
        runs: LossRuns,
        clock: Clock,
        cache: LoadedLps,
        owned: bool,
        settings: SearchSettings,
    ) -> None:
        self._settings = settings
        self.subproblem = subproblem
        self.current = solution
        self.clock = clock
        self.work = 0.0
        self.least_violation = 0.0  # A cut that adds no more than this is not kept.
        self.unshared: list[BendersCut] = []  # What the other chains have not been sent.
        self.windows = WindowSizing(subproblem.weeks, settings)
        self._runs = runs
        self._cache = cache
        self._owned = owned
        self._whole: LoadedLp | None = None  # The owner keeps it loaded.
        self._window_costs: dict[tuple[int, int, bytes], float] = {}

    @cached_property
    def _cut_pool(self) -> CutPool:
        return CutPool(self.current, self._runs, self._settings)

    @property
    def cut_pool(self) -> CutPool:
        """Brought up to date only when asked for, because most subproblems are not in most rounds."""
        cut_pool = self._cut_pool
        if (old := cut_pool.current).stamp != self.current.stamp:
            cut_pool.recentre(self.current)
            self.work += self._settings.recentring_work
            self.add_cuts_from(old, share=False)
        return cut_pool

    def adopt(self, solution: SubproblemSolution) -> None:
        """Makes this the present solution, and forgets the window costs that it changes."""
        if solution.stamp != self.current.stamp:
            changed = (solution.down != self.current.down).any(axis=0)
            changed[self.subproblem.slot_week[np.abs(solution.duals - self.current.duals) > 1e-7]] = True
            self._window_costs = {
                key: cost
                for key, cost in self._window_costs.items()
                if not changed[max(key[0] - 1, 0) : key[1]].any()
            }
            self.current = solution

    def solve(self, down: Down) -> SubproblemSolution | None:
        """Solves the whole subproblem. None where no operations fit."""
        if np.array_equal(down[self.subproblem.assets], self.current.down):
            return self.current
        if self._owned and not self._whole:
            self._whole = self._open(self.subproblem, down)
        loaded = self._whole or self._cache.take(id(self), lambda: self._open(self.subproblem, down))
        loaded.lp.set_cost(self.subproblem.cost)
        self._warm_start(loaded, down[self.subproblem.assets], self.current.down)
        solution = solve_subproblem(self.subproblem, loaded.lp, down)
        self._remember_basis(loaded, down[self.subproblem.assets], self.current.down)
        self.work += loaded.lp.take_work() + self._settings.solution_work * len(self.subproblem.cost)
        return solution

    def add_cuts_from(self, solution: SubproblemSolution, share: bool = True) -> None:
        """Keeps the cuts that another solution gives around the present one."""
        for found in cuts_between(self.subproblem, self.current, solution, self._settings):
            self._keep(found, share)

    def cached_window_cost(self, down: Down, first: int, end: int) -> float | None:
        """What `window_cost` last said, unless the schedule or the prices of those weeks have changed."""
        weeks = self.windows.around(first, end)
        return self._window_costs.get(
            (weeks.start, weeks.stop, down[self.subproblem.assets, weeks].tobytes())
        )

    def window_cost(self, down: Down, first: int, end: int) -> float:
        """The cost of changing to `down`, which differs from the present schedule only in these weeks."""
        subproblem = self.subproblem
        current = self.current
        weeks = self.windows.around(first, end)
        content = down[subproblem.assets, weeks]
        present = current.down[:, weeks]
        loaded = self._cache.take(
            (id(self), weeks.start, weeks.stop),
            lambda: self._open(subproblem.during(weeks.start, weeks.stop), down),
        )
        window = loaded.subproblem
        lp = loaded.lp
        lp.set_cost(duals := current.duals[window.slots])
        self._warm_start(loaded, content, present)
        present_cost = weighted_sum(duals, current.values[window.slots])
        cost = lp.objective(*window.limits(down)) - present_cost
        if cost < inf:
            self._remember_basis(loaded, content, present)
            violation = cost - weighted_sum(current.prices[:, weeks], content.astype(float) - present)
            new_duals = lp.duals()
            prices = window.outage_prices(new_duals, subproblem.assets, down)[:, weeks]
            if self.windows.measuring:
                self.windows.observe(
                    first, end, window.slot_week[np.abs(new_duals - duals) > 1e-6], abs(cost)
                )
            self._keep(make_cut(current, weeks.start, prices, content, violation, self._settings))
        self.work += lp.take_work()
        self._window_costs[weeks.start, weeks.stop, content.tobytes()] = cost
        return cost

    def _keep(self, found: BendersCut | None, share: bool = True) -> None:
        self.work += self._settings.cut_work
        if found and found.violation > self.least_violation:
            self.cut_pool.add_cut(found)
            if share:
                self.unshared.append(found)

    @staticmethod
    def _warm_start(loaded: LoadedLp, content: Down, present: Down) -> None:
        """Undoing the last change takes as many iterations as making it did; a stored basis takes none."""
        if loaded.nearest and loaded.last is not None:
            nearest, basis = loaded.nearest
            if np.count_nonzero(nearest != content) < np.count_nonzero(loaded.last != content):
                loaded.lp.return_to(basis)

    @staticmethod
    def _remember_basis(loaded: LoadedLp, content: Down, present: Down) -> None:
        loaded.last = content
        if not loaded.nearest or np.count_nonzero(content != present) <= np.count_nonzero(
            loaded.nearest[0] != present
        ):
            loaded.nearest = content, loaded.lp.basis()

    def _open(self, subproblem: Subproblem, down: Down) -> LoadedLp:
        self.work += self._settings.loading_work * subproblem.rows.shape[0]
        slots = slice(None) if subproblem is self.subproblem else subproblem.slots
        solution = self.current
        if subproblem is not self.subproblem:
            subproblem = subproblem.priced(solution.duals[slots])
        return LoadedLp(
            subproblem, load_near(subproblem, down, solution.values[slots], solution.basic[slots], self.clock)
        )
