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
from .pricing import LagrangianSubproblem
from .relaxation import relax


class LagrangianBound:
    """Proves a least cost, in the LP's money, and reports each rise in it."""

    def __init__(
        self,
        subproblems: list[Subproblem],
        partial: PartialSchedule,
        scheduler: Scheduler,
        start_costs: Table,
        workers: WorkerPool,
        report: Callable[[float], None],
        settings: SearchSettings,
    ) -> None:
        self._settings = settings
        self._subproblems = subproblems
        self._partial = partial
        self._scheduler = scheduler
        self._start_costs = scheduler.objective(start_costs)
        self._workers = workers
        self._report = report
        self._trees: dict[int, BranchAndBound] = {}
        self._constants: dict[int, float] = {}

    def relax_each(self, clock: Clock) -> None:
        self._workers.map(lambda index: self._relax((index,), clock), range(len(self._subproblems)))
        self._announce()

    def relax_jointly(self, clock: Clock) -> None:
        """Counts the crews that subproblems share."""
        if (
            len(self._subproblems) > 1
            and sum(subproblem.rows.shape[0] for subproblem in self._subproblems) <= self._settings.joint_rows
        ):
            self._relax(tuple(range(len(self._subproblems))), clock)
            self._announce()

    def branch(self, clock: Clock, done: Callable[[], bool]) -> None:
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
        subproblems = [self._subproblems[index] for index in group]
        if (
            clock.expired()
            or (prices := relax(subproblems, self._scheduler, self._start_costs, clock)) is None
        ):
            return

        for index, subproblem, own in zip(group, subproblems, prices.subproblems, strict=True):
            starts = {
                turnaround: self._start_prices(turnaround, prices.starts)
                for turnaround in subproblem.turnarounds.tolist()
            }
            self._trees[index] = BranchAndBound(
                LagrangianSubproblem(
                    subproblem,
                    own,
                    self._partial.down.shape,
                    self._settings.bound_loaded_rows // len(self._subproblems),
                ),
                self._partial,
                starts,
                self._settings,
            )
            self._constants[index] = prices.constant / len(group)

    def _start_prices(self, turnaround: int, prices: Vector) -> Vector:
        maintenance = self._scheduler.maintenance
        name = self._partial.names[turnaround]
        if self._partial.patterns[turnaround].listed is not None:
            return prices[maintenance.timing_columns[name]]
        return np.array([prices[variables].min(initial=inf) for variables in maintenance.starts[name]])

    def _announce(self) -> None:
        if len(self._trees) == len(self._subproblems):
            self._report(sum(tree.bound for tree in self._trees.values()) + sum(self._constants.values()))
