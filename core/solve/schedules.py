"""Schedules that obey crews, cycles and rules, chosen without regard to operations."""

from dataclasses import replace

import numpy as np

from ..case import Case
from ..clock import Clock, OutOfTimeError
from ..model.maintenance import add_maintenance
from ..model.program import Program, Vector
from ..plan import Schedule, Table
from .highs import solve_matrix


class Scheduler:
    """The maintenance half of the model, with any cost on each plant's starts."""

    def __init__(self, case: Case, clock: Clock | None = None) -> None:
        self.case, self.clock = case, clock or Clock()
        program = Program(clock)
        self.maintenance = add_maintenance(program, case)
        self.matrix = program.matrix()

    def cheapest(self, costs: Table, **options: float | str | bool) -> Schedule | None:
        """`costs` has a row for each plant with turnarounds and a column for each week. None: proven impossible."""
        outcome = solve_matrix(replace(self.matrix, cost=self.objective(costs)), self.clock, **options)
        if outcome.solution is not None:
            return self.maintenance.schedule(outcome.solution)
        if outcome.status == "stopped":
            raise OutOfTimeError
        return None

    def objective(self, costs: Table) -> Vector:
        objective = np.zeros(len(self.matrix.cost))
        for row, starts in zip(costs, self.maintenance.starts.values(), strict=True):
            for cost, variables in zip(row, starts, strict=True):
                objective[variables] += cost
        return objective


def maintenance_only(case: Case, seed: int) -> Schedule | None:
    """One of the many schedules that a planner blind to operations could choose."""
    costs = np.random.default_rng(seed).random((len(case.turnarounds), case.weeks))
    return Scheduler(case).cheapest(costs, mip_rel_gap=0.9)
