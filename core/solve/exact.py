"""The whole model handed to HiGHS: the way to prove a small network's optimum."""

from dataclasses import replace

import numpy as np

from ..clock import Clock
from ..model.program import Vector
from ..model.whole import Model, formulate
from .incumbent import Incumbent
from .lp.highs import solve_matrix
from .lp.operations import Operations


class InfeasibleError(Exception):
    """It is proven that no plan exists."""


def solve_exactly(incumbent: Incumbent, operations: Operations, clock: Clock) -> bool:
    """In this process, from the incumbent. True if HiGHS came to its end."""
    model = formulate(incumbent.case, incumbent.clock)
    seen: set[str] = set()

    def consider(solution: Vector) -> None:
        # Operations are solved again with whole turnarounds, free of the solver's integer tolerance.
        schedule = model.maintenance.schedule(solution)
        if repr(schedule) not in seen:
            seen.add(repr(schedule))
            incumbent.offer(operations.plan(schedule))

    if incumbent.stay_near and (solution := _keep_most(incumbent, model, clock)) is not None:
        consider(solution)
    matrix = model.program.matrix()
    outcome = solve_matrix(
        matrix,
        clock,
        start=model.maintenance.values(incumbent.plan.schedule) if incumbent.plan else None,
        on_solution=consider,
        mip_rel_gap=0.0,
        mip_abs_gap=incumbent.tolerance() / matrix.money / 10,
    )
    if outcome.solution is not None:
        consider(outcome.solution)
    if outcome.status == "infeasible" and incumbent.plan is None:
        raise InfeasibleError
    if not incumbent.stay_near:  # Otherwise the bound is only on plans that move little.
        incumbent.tighten(matrix.profit(outcome.bound))
    return outcome.status == "optimal"


def _keep_most(incumbent: Incumbent, model: Model, clock: Clock) -> Vector | None:
    """Finds how many of the wanted starts can be kept, and makes the model keep that many."""
    kept = [
        variable
        for turnaround, starts in model.maintenance.starts.items()
        for week in incumbent.stay_near.get(turnaround, ())
        if 1 <= week <= len(starts)
        for variable in starts[week - 1]
    ]
    matrix = model.program.matrix()
    counts = np.bincount(np.array(kept, dtype=np.intp), minlength=len(matrix.cost)).astype(float)
    solution = solve_matrix(replace(matrix, cost=-counts), clock).solution
    if solution is not None:
        model.program.at_least([(variable, 1.0) for variable in kept], round(counts @ solution))
    return solution
