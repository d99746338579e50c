"""The one place that starts HiGHS, and the handling of a mixed-integer run."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf
from typing import Any, Literal

import highspy
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ...clock import Clock
from ...errors import PlannerError
from ...model.program import Matrix, Vector

Highs = Any
HighsStatus = highspy.HighsModelStatus
NO_SOLUTION = (HighsStatus.kInfeasible, HighsStatus.kUnboundedOrInfeasible, HighsStatus.kUnbounded)


def load(
    rows: sparse.sparray,
    row_limits: tuple[Vector, Vector],
    limits: tuple[Vector, Vector],
    cost: Vector,
    integer: NDArray[np.bool_] | None = None,
    **options: Any,
) -> Highs:
    """A quiet, single-threaded HiGHS that holds this program."""
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        highs.setOptionValue(name, value)
    columns = sparse.csc_array(rows)
    kinds = np.zeros(len(cost), dtype=np.int32) if integer is None else integer.astype(np.int32)
    status = highs.passModel(
        len(cost),
        rows.shape[0],
        columns.nnz,
        int(highspy.MatrixFormat.kColwise),
        int(highspy.ObjSense.kMinimize),
        0.0,
        cost,
        *limits,
        *row_limits,
        columns.indptr.astype(np.int32),
        columns.indices.astype(np.int32),
        columns.data,
        kinds,
    )
    if status == highspy.HighsStatus.kError:
        raise PlannerError(
            "The solver could not take these numbers. Check for extremely large or small ones."
        )
    return highs


def run(highs: Highs) -> None:
    """HiGHS has one pool of threads, sized by its first user, and refuses to run with any other number."""
    if highs.run() == highspy.HighsStatus.kError and highs.getModelStatus() == HighsStatus.kNotset:
        highs.setOptionValue("threads", 0)  # Whatever the pool has.
        if highs.run() == highspy.HighsStatus.kError and highs.getModelStatus() == HighsStatus.kNotset:
            raise PlannerError("The solver, HiGHS, could not be run. Start the program again.")


def load_matrix(matrix: Matrix, **options: Any) -> Highs:
    """As `load`, for a scaled matrix."""
    row_limits = (matrix.row_lower, matrix.row_upper)
    limits = (matrix.lower, matrix.upper)
    return load(matrix.rows, row_limits, limits, matrix.cost, matrix.integer, **options)


def set_alien_basis(highs: Highs, basic: NDArray[np.bool_], at_upper: NDArray[np.bool_], width: int) -> None:
    """Gives HiGHS a basis from another program, which it repairs to fit."""
    kinds = highspy.HighsBasisStatus
    statuses = np.array([kinds.kLower, kinds.kUpper, kinds.kBasic], dtype=object)[
        np.where(basic, 2, at_upper)
    ]
    basis = highspy.HighsBasis()
    basis.col_status = statuses[:width].tolist()
    basis.row_status = statuses[width:].tolist()
    basis.valid = basis.alien = True
    highs.setBasis(basis)


@dataclass(frozen=True)
class MilpOutcome:
    """How a run of HiGHS ended, with its best solution and bound."""

    status: Literal["optimal", "stopped", "infeasible", "unbounded"]
    solution: Vector | None = None
    bound: float = -inf  # On the objective, which is minimised.


def solve_matrix(
    matrix: Matrix,
    clock: Clock | None = None,
    *,
    start: dict[int, float] | None = None,
    on_solution: Callable[[Vector], None] | None = None,
    on_bound: Callable[[float], None] | None = None,
    **options: Any,
) -> MilpOutcome:
    """Solves until done or until the clock runs out.

    "infeasible" is confirmed without presolve, which has erred.
    """
    clock = clock or Clock()
    empty = np.diff(matrix.rows.indptr) == 0
    if (matrix.lower > matrix.upper).any() or (
        empty & ((matrix.row_lower > 0) | (matrix.row_upper < 0))
    ).any():
        return MilpOutcome("infeasible")
    if not len(matrix.cost):
        return MilpOutcome("optimal", np.zeros(0), 0.0)
    highs = load_matrix(matrix, **options)
    if start:
        highs.setSolution(len(start), np.array(list(start), dtype=np.int32), np.array(list(start.values())))
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(clock.expired()))
    if on_bound:
        highs.cbMipInterrupt.subscribe(lambda event: on_bound(event.data_out.mip_dual_bound))
    if on_solution:
        highs.cbMipImprovingSolution.subscribe(
            lambda event: on_solution(np.array(event.data_out.mip_solution))
        )
    for presolve in ("choose", "off"):
        highs.setOptionValue("presolve", presolve)
        highs.setOptionValue("time_limit", clock.left())
        run(highs)
        if (status := highs.getModelStatus()) not in NO_SOLUTION:
            break
    else:
        return MilpOutcome("infeasible" if status == HighsStatus.kInfeasible else "unbounded")
    info = highs.getInfo()
    done = status == HighsStatus.kOptimal
    solution = np.array(highs.getSolution().col_value) if info.primal_solution_status == 2 else None
    bound = info.mip_dual_bound if matrix.integer.any() else info.objective_function_value if done else -inf
    return MilpOutcome("optimal" if done else "stopped", solution, bound)
