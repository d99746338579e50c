"""Schedules that obey crews, cycles and rules, chosen without regard to operations."""

from dataclasses import replace
from functools import cached_property
from math import inf
from typing import Any

import numpy as np
from scipy import sparse

from ...clock import Clock, OutOfTimeError
from ...domain.case import Case, Table
from ...domain.schedule import Starts
from ...model.maintenance import add_maintenance
from ...model.program import Index, Matrix, Program, Vector
from ...model.starts import Maintenance
from ..lp.highs import solve_matrix


class Scheduler:
    """The maintenance half of the model, with any cost on each turnaround's starts."""

    def __init__(self, case: Case, clock: Clock | None = None) -> None:
        self.case = case
        self.clock = clock or Clock()
        # With a set count the cheapest week is paid anyway; leaving it out makes a relative gap meaningful.
        self._counted = np.array(
            [each.terms.count is not None and not each.optional for each in case.turnarounds.values()]
        ).reshape(-1, 1)

    @cached_property
    def _model(self) -> tuple[Maintenance, Matrix]:
        """Built when first needed, which a search from an earlier plan seldom does."""
        program = Program()
        maintenance = add_maintenance(program, self.case, wear=False)  # The bound adds it back exactly.
        return maintenance, program.matrix()

    @property
    def maintenance(self) -> Maintenance:
        """Where the turnarounds' variables and rows lie."""
        return self._model[0]

    @property
    def matrix(self) -> Matrix:
        """The model, with its own costs."""
        return self._model[1]

    def cheapest(self, costs: Table, seconds: float = inf, **options: Any) -> Starts | None:
        """`costs` has a row for each turnaround and a column for each week.

        None: proven impossible. Raises OutOfTimeError if the seconds end before a schedule is found.
        """
        objective = self.objective(costs - costs.min(axis=1, keepdims=True) * self._counted)
        outcome = solve_matrix(replace(self.matrix, cost=objective), self.clock.within(seconds), **options)
        if outcome.solution is not None:
            return self.maintenance.schedule(outcome.solution)
        if outcome.status == "stopped":
            raise OutOfTimeError
        return None

    def marks(self, schedule: Starts) -> Table:
        """1 at each of the schedule's starts."""
        weeks = np.arange(1, self.case.periods + 1)
        marked = [np.isin(weeks, schedule.get(turnaround, ())) for turnaround in self.case.turnarounds]
        return np.array(marked, dtype=float).reshape(-1, self.case.periods)

    def objective(self, costs: Table) -> Vector:
        """Costs by turnaround and start, as costs of the model's variables."""
        return np.asarray(costs.ravel() @ self.starting)

    @cached_property
    def shared_rows(self) -> Index:
        """Those that are not one turnaround's own."""
        own = max((rows.stop for rows in self.maintenance.timing_rows.values()), default=0)
        return np.arange(own, self.matrix.rows.shape[0])

    @cached_property
    def other_columns(self) -> Index:
        """Likewise. Each has finite limits."""
        own = max((columns.stop for columns in self.maintenance.timing_columns.values()), default=0)
        return np.arange(own, len(self.matrix.cost))

    @cached_property
    def starting(self) -> sparse.csr_array:
        """From the model's variables to whether each turnaround starts in each week, one after another."""
        cells = [variables for starts in self.maintenance.starts.values() for variables in starts]
        columns = np.array([variable for variables in cells for variable in variables], dtype=np.intp)
        rows = np.cumsum([0, *map(len, cells)])
        return sparse.csr_array(
            (np.ones(len(columns)), columns, rows), shape=(len(cells), len(self.matrix.cost))
        )


def maintenance_only(case: Case, seed: int) -> Starts | None:
    """One of the many schedules that a planner blind to operations could choose."""
    costs = np.random.default_rng(seed).random((len(case.turnarounds), case.periods))
    return Scheduler(case).cheapest(costs, mip_rel_gap=0.9)
