"""The whole model handed to HiGHS: the way to prove a small network's optimum."""

from dataclasses import replace

import numpy as np

from ..clock import Clock
from ..model.program import Vector
from ..model.whole import Model, formulate
from .highs import solve_matrix
from .operations import Operations
from .record import Record


class InfeasibleError(Exception):
    """It is proven that no plan exists."""


def solve_exactly(record: Record, operations: Operations, clock: Clock) -> None:
    model = formulate(record.case, record.clock)
    seen: set[str] = set()

    def consider(solution: Vector) -> None:
        # Operations are solved again with whole turnarounds, free of the solver's integer tolerance.
        schedule = model.maintenance.schedule(solution)
        if repr(schedule) not in seen:
            seen.add(repr(schedule))
            record.offer(operations.plan(schedule))

    if record.stay_near and (solution := _keep_most(record, model, clock)) is not None:
        consider(solution)
    matrix = model.program.matrix()
    outcome = solve_matrix(
        matrix,
        clock,
        start=model.maintenance.values(record.plan.schedule) if record.plan else None,
        on_solution=consider,
        mip_rel_gap=0.0,
        mip_abs_gap=record.tolerance() / matrix.money / 10,
    )
    if outcome.solution is not None:
        consider(outcome.solution)
    if outcome.status == "infeasible" and record.plan is None:
        raise InfeasibleError
    if not record.stay_near:  # Otherwise the bound is only on plans that move little.
        record.tighten(matrix.profit(outcome.bound))


def _keep_most(record: Record, model: Model, clock: Clock) -> Vector | None:
    """Finds how many of the wanted starts can be kept, and makes the model keep that many."""
    kept = [
        variable
        for plant, starts in model.maintenance.starts.items()
        for week in record.stay_near.get(plant, ())
        if 1 <= week <= len(starts)
        for variable in starts[week - 1]
    ]
    matrix = model.program.matrix()
    counts = np.bincount(np.array(kept, dtype=np.intp), minlength=len(matrix.cost)).astype(float)
    solution = solve_matrix(replace(matrix, cost=-counts), clock).solution
    if solution is not None:
        model.program.at_least([(variable, 1.0) for variable in kept], round(counts @ solution))
    return solution
