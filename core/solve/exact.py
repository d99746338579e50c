"""The whole model handed to HiGHS: the way to prove a small network's optimum."""

from ..clock import Clock
from ..model.program import Vector
from ..model.whole import formulate
from .highs import solve_matrix
from .operations import Operations
from .record import Record


class InfeasibleError(Exception):
    """It is proven that no plan exists."""


def solve_exactly(record: Record, operations: Operations, clock: Clock, **options: float) -> None:
    model = formulate(record.case, record.clock)
    matrix = model.program.matrix()
    maintenance = model.maintenance
    seen: set[str] = set()

    def consider(solution: Vector) -> None:
        # Operations are solved again with whole turnarounds, free of the solver's integer tolerance.
        schedule = maintenance.schedule(solution)
        if repr(schedule) not in seen:
            seen.add(repr(schedule))
            record.offer(operations.plan(schedule))

    start = maintenance.values(record.plan.schedule) if record.plan else None
    outcome = solve_matrix(
        matrix, clock, start=start, on_solution=consider, mip_rel_gap=0.0,
        mip_abs_gap=record.tolerance() / matrix.money / 10, **options,
    )  # fmt: skip
    if outcome.solution is not None:
        consider(outcome.solution)
    if outcome.status == "infeasible" and record.plan is None:
        raise InfeasibleError
    record.tighten(matrix.profit(outcome.bound))
