"""The Lagrangian bound (Geoffrion, 1974), tightened for as long as it is given: each subproblem's LP
relaxation, then all together, then branch and bound.
"""

from collections.abc import Callable
from contextlib import suppress
from math import inf

import numpy as np

from ...clock import Clock, OutOfTimeError
from ...domain.case import Table
from ...model.program import Vector
from ..lp.subproblem import Subproblem
from ..scheduling.partial_schedule import PartialSchedule
from ..scheduling.scheduler import Scheduler
from ..settings import SearchSettings
from ..worker_pool import WorkerPool
from .branching import BranchAndBound
from .coupling import couple
from .pricing import LagrangianSubproblem
from .relaxation import RelaxedPart, relax


class LagrangianBound:
    """Proves a least cost, in the LP's money, and reports each rise in it."""

    def __init__(
        self,
        subproblems: list[Subproblem],
        partial: PartialSchedule,
        scheduler: Scheduler,
        costs: Vector,
        start_costs: Table,
        workers: WorkerPool,
        report: Callable[[float], None],
        settings: SearchSettings,
    ) -> None:
        """`costs` has `start_costs` and the path costs of `partial`, by column of the maintenance model."""
        self._settings = settings
        self._start_costs = start_costs
        self._parts = _parts(subproblems, partial, scheduler)
        self._partial = partial
        self._scheduler = scheduler
        self._costs = costs
        self._workers = workers
        self._report = report
        self._trees: dict[int, BranchAndBound] = {}
        self._constants: dict[int, float] = {}

    def relax_each(self, clock: Clock) -> None:
        """Solves the LP relaxation of each subproblem alone, and reports the bound."""
        self._workers.map(lambda index: self._relax((index,), clock), range(len(self._parts)))
        self._announce()

    def relax_jointly(self, clock: Clock) -> None:
        """Counts the crews that subproblems share."""
        if (
            len(self._parts) > 1
            and sum(part.subproblem.rows.shape[0] for part in self._parts) <= self._settings.joint_rows
        ):
            self._relax(tuple(range(len(self._parts))), clock)
            self._announce()

    def branch(self, clock: Clock, done: Callable[[], bool]) -> None:
        """Branches on each subproblem in turn, until `done` or the clock ends it."""

        def take_turn(tree: BranchAndBound) -> None:
            turn = clock.within(self._settings.branching_turn_seconds)
            with suppress(OutOfTimeError):
                while not (tree.finished or turn.expired()):
                    tree.step(clock)

        while not (clock.expired() or done()) and (
            trees := [t for t in self._trees.values() if not t.finished]
        ):
            self._workers.map(take_turn, trees)
            self._announce()

    def _relax(self, group: tuple[int, ...], clock: Clock) -> None:
        parts = [self._parts[index] for index in group]
        if clock.expired() or (prices := relax(parts, self._scheduler, self._costs, clock)) is None:
            return
        loaded_rows = self._settings.bound_loaded_rows // len(self._parts)
        for index, part, own in zip(group, parts, prices.subproblems, strict=True):
            starts = {number: self._start_prices(number, prices.starts) for number in part.turnarounds}
            priced = LagrangianSubproblem(part, own, self._partial.losses, loaded_rows)
            self._trees[index] = BranchAndBound(priced, self._partial, starts, self._settings)
            self._constants[index] = prices.constant / len(group)

    def _start_prices(self, turnaround: int, prices: Vector) -> Vector:
        maintenance = self._scheduler.maintenance
        name = self._partial.names[turnaround]
        if self._partial.patterns[turnaround].listed is not None:
            return prices[maintenance.timing_columns[name]]
        charges = prices - self._costs
        least = [charges[variables].min(initial=inf) for variables in maintenance.starts[name]]
        return self._start_costs[turnaround] + least

    def _announce(self) -> None:
        if len(self._trees) == len(self._parts):
            self._report(sum(tree.bound for tree in self._trees.values()) + sum(self._constants.values()))


def _parts(
    subproblems: list[Subproblem], partial: PartialSchedule, scheduler: Scheduler
) -> list[RelaxedPart]:
    """Turnarounds that change no limit go with the first subproblem, and each other column with a turnaround
    that it shares a row with.
    """
    home = np.zeros(len(partial.names), dtype=np.intp)
    for index, subproblem in enumerate(subproblems):
        home[partial.losses.stopping(subproblem.assets)] = index
    sizes = [len(columns) for columns in scheduler.maintenance.timing_columns.values()]
    column_home = np.append(np.repeat(home, sizes), np.zeros(len(scheduler.other_columns), dtype=np.intp))
    entries = scheduler.matrix.rows[scheduler.shared_rows].tocoo()
    row_home = np.zeros(entries.shape[0], dtype=np.intp)
    np.maximum.at(row_home, entries.row, column_home[entries.col])
    np.maximum.at(column_home, entries.col, row_home[entries.row])
    others = scheduler.other_columns
    return [
        RelaxedPart(
            subproblem,
            couple(subproblem, partial.losses),
            np.flatnonzero(home == index).tolist(),
            others[column_home[others] == index],
        )
        for index, subproblem in enumerate(subproblems)
    ]
