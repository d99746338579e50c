"""Benders cuts for operations that fall apart into blocks of periods, such as days or months."""

from math import inf

import numpy as np

from ...domain.case import Table
from ...model.program import Index
from ..lp.subproblem import Subproblem, SubproblemSolution, load_near, solve_subproblem
from .metropolis import CutTable
from .problem import SearchProblem

MOST_CUTS = 96  # For each block.
MOST_SLOPES = 25_000_000  # In all, which bounds the memory.


class BlockCuts:
    """Solves operations under any losses, and keeps what each solve shows of every block's cost."""

    def __init__(self, problem: SearchProblem, rough_periods: int = 0) -> None:
        """`rough_periods` imposes blocks of that length. Their cuts are then only estimates, not bounds."""
        self._subproblems = subproblems = problem.subproblems
        self._base = base = problem.base
        down = problem.empty.down
        self._lps = {
            index: load_near(subproblem, down, solution.values, solution.basic, problem.clock)
            for index, (subproblem, solution) in enumerate(zip(subproblems, base, strict=True))
            if len(subproblem.assets)
        }
        periods = down.shape[1]
        assets = len(down) if self._lps else 0
        if rough_periods:
            block = np.arange(periods) // rough_periods
        else:
            block = _blocks([subproblems[index] for index in self._lps], periods)
        self._firsts = np.flatnonzero(np.diff(block, prepend=-1))
        blocks = len(self._firsts)
        room = int(np.clip(MOST_SLOPES // max(periods * assets, 1), 8, MOST_CUTS))
        self.table = CutTable(
            block,
            np.zeros(blocks, np.intp),
            np.zeros((periods, assets, room)),
            np.zeros((blocks, room)),
            np.zeros(blocks),
            np.zeros(blocks, np.intp),
            np.zeros(blocks, dtype=bool),
            np.zeros((blocks, room)),
            np.zeros(blocks),
        )
        self._constants = np.full((blocks, room), -inf)
        self._last_used = np.zeros((blocks, room), dtype=np.intp)
        self._solves = 0
        self._keep(base, down)

    def take_work(self) -> float:
        """The work done in solves since this was last asked."""
        return sum(lp.take_work() + 0.3 * len(lp.cost) for lp in self._lps.values())

    def solve(self, down: Table) -> list[SubproblemSolution] | None:
        """The solution of each subproblem under these losses. None where no operations fit."""
        solutions = list(self._base)
        for index, lp in self._lps.items():
            if (solution := solve_subproblem(self._subproblems[index], lp, down)) is None:
                return None
            solutions[index] = solution
        self._keep(solutions, down)
        return solutions

    def centre_on(self, down: Table) -> None:
        """Sets the table's values to those of these losses."""
        if self._lps:
            self.table.values[:] = self._values(down)
            self.table.highest[:] = self.table.values.max(axis=1)

    def _values(self, down: Table) -> Table:
        assets, periods = np.nonzero(down)
        values = self._constants.copy()
        np.add.at(
            values,
            self.table.block[periods],
            self.table.slopes[periods, assets] * down[assets, periods, None],
        )
        return values

    def _keep(self, solutions: list[SubproblemSolution], down: Table) -> None:
        """Adds a cut to each block whose cost the others understate. It replaces the longest unused."""
        if not self._lps:
            return
        table = self.table
        costs = np.zeros(len(self._firsts))
        prices = np.zeros(down.shape)
        for index in self._lps:
            subproblem, solution = self._subproblems[index], solutions[index]
            # Reduced costs value stock that leaves a block at its price without turnarounds.
            amounts = self._base[index].duals * solution.values
            costs += np.bincount(table.block[subproblem.slot_week], amounts, len(costs))
            prices[subproblem.assets] += solution.prices
        self._solves += 1
        values = self._values(down)
        self._last_used[np.arange(len(costs)), values.argmax(axis=1)] = self._solves
        new = costs > values.max(axis=1) + 1e-9 * np.abs(costs) + 1e-7
        full = table.sizes == values.shape[1]
        places = np.where(full, self._last_used.argmin(axis=1), table.sizes)
        constants = costs - np.add.reduceat((prices * down).sum(axis=0), self._firsts)
        self._constants[new, places[new]] = constants[new]
        self._last_used[new, places[new]] = self._solves
        periods = np.flatnonzero(new[table.block])
        table.slopes[periods, :, places[table.block[periods]]] = prices[:, periods].T
        table.sizes[new & ~full] += 1


def _blocks(subproblems: list[Subproblem], periods: int) -> Index:
    """For each period, the number of its block. No variable or limit belongs to two blocks."""
    reach = np.arange(periods)
    for subproblem in subproblems:
        entries = subproblem.rows.tocoo()
        links = subproblem.links
        ones = np.concatenate([subproblem.row_week[entries.row], links.week])
        others = subproblem.slot_week[np.concatenate([entries.col, links.slot])]
        np.maximum.at(reach, np.minimum(ones, others), np.maximum(ones, others))
    ends = np.maximum.accumulate(reach) == np.arange(periods)
    return np.append(0, np.cumsum(ends[:-1])).astype(np.intp)
