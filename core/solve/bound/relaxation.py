"""Lagrange multipliers for capacity, crews and rules, from the LP relaxation in which starts may be
fractions.

Any multipliers give a valid bound, so the interior-point solve need not be exact: `pricing` works it out.
"""

from dataclasses import dataclass
from math import inf

import numpy as np
from scipy import sparse

from ...clock import Clock
from ...domain.case import Table
from ...model.program import Index, Vector
from ..lp.highs import load, run
from ..lp.subproblem import Subproblem
from ..scheduling.scheduler import Scheduler
from .coupling import CouplingRows


@dataclass(frozen=True, eq=False)
class SubproblemMultipliers:
    """The multipliers of one subproblem's rows and capacity links."""

    rows: Vector
    upper: Vector  # By coupling row: on using capacity that a turnaround takes away.
    lower: Vector  # Likewise, on the minimum load that it excuses.
    values: Vector  # The relaxation's operations, by slot.


@dataclass(frozen=True, eq=False)
class Multipliers:
    """The multipliers of all that was relaxed together."""

    subproblems: list[SubproblemMultipliers]
    starts: Vector  # By variable of the maintenance model: its own cost, and its use of crews and rules.
    constant: float


@dataclass(frozen=True, eq=False)
class RelaxedPart:
    """A subproblem with the turnarounds and the other columns of the maintenance model that are its own."""

    subproblem: Subproblem
    coupling: CouplingRows
    turnarounds: list[int]
    others: Index  # Hires, overlaps and the like. Other parts may use these too, but free of cost.


def relax(parts: list[RelaxedPart], scheduler: Scheduler, costs: Vector, clock: Clock) -> Multipliers | None:
    """For these parts alone, as if other turnarounds needed no crew or budget. None when time runs out."""
    matrix = scheduler.matrix
    starts, own_rows, shared_rows = _own_rows(
        scheduler, [number for part in parts for number in part.turnarounds]
    )
    others = scheduler.other_columns
    columns = np.concatenate([starts, others])
    costs = costs.copy()
    costs[np.setdiff1d(others, np.concatenate([part.others for part in parts]))] = 0.0
    rows = np.concatenate([own_rows, shared_rows])
    blocks, couplings, row_limits, limits = zip(*(_block(part, scheduler) for part in parts), strict=True)
    operations = [sparse.block_diag(blocks), sparse.vstack(couplings, format="csr")[:, columns]]
    row_lower, row_upper = np.hstack([*row_limits, [matrix.row_lower[rows], matrix.row_upper[rows]]])
    lower, upper = np.hstack([*limits, [matrix.lower[columns], matrix.upper[columns]]])
    highs = load(
        sparse.block_array([operations, [None, matrix.rows[rows][:, columns]]]),
        (row_lower, row_upper),
        (lower, upper),
        np.concatenate([*(part.subproblem.cost for part in parts), costs[columns]]),
        solver="ipx",
        run_crossover="off",
        time_limit=clock.left(),
    )
    highs.cbIpmInterrupt.subscribe(lambda event: event.interrupt(clock.expired()))
    run(highs)
    solution = highs.getSolution()
    if not (solution.dual_valid and highs.getInfo().max_dual_infeasibility < 1e-4) or clock.expired():
        return None
    heights, widths = np.array([block.shape for block in blocks]).T
    *duals, _, shared = np.split(np.array(solution.row_dual), np.cumsum([*heights, len(own_rows)]))
    *values, _ = np.split(np.array(solution.col_value), np.cumsum(widths))
    limit = np.where(shared > 0, matrix.row_lower[shared_rows], matrix.row_upper[shared_rows])
    shared[np.isinf(limit)] = 0.0
    prices = costs - shared @ matrix.rows[shared_rows]
    cheapest = prices[others] @ np.where(prices[others] < 0, matrix.upper[others], matrix.lower[others])
    return Multipliers(
        subproblems=list(map(_subproblem_multipliers, parts, duals, values)),
        starts=prices,
        constant=float(shared @ np.where(shared == 0, 0.0, limit) + cheapest),
    )


def _block(part: RelaxedPart, scheduler: Scheduler) -> tuple[sparse.sparray, sparse.sparray, Table, Table]:
    """The subproblem's rows, then its coupling rows: their terms in slots and in starts, and all limits."""
    subproblem = part.subproblem
    coupling = part.coupling
    height = subproblem.rows.shape[0]
    slot = sparse.eye_array(len(subproblem.cost), format="csr")[coupling.slot]
    free = np.full(len(coupling.slot), inf)
    row_limits = [
        [np.zeros(height), -free, np.where(coupling.lower > 0, coupling.lower, -inf)],
        [np.zeros(height), coupling.upper, free],
    ]
    starts = sparse.vstack(
        [sparse.csr_array((height, coupling.taken.shape[1])), coupling.taken, coupling.excused]
    )
    return (
        sparse.vstack([sparse.hstack([subproblem.rows, -sparse.eye_array(height)]), slot, slot]),
        starts @ scheduler.starting,
        np.block(row_limits),
        np.array(coupling.limits),
    )


def _subproblem_multipliers(part: RelaxedPart, duals: Vector, values: Vector) -> SubproblemMultipliers:
    height = part.subproblem.rows.shape[0]
    upper, lower = np.split(duals[height:], 2)
    return SubproblemMultipliers(duals[:height], np.maximum(-upper, 0), np.maximum(lower, 0), values)


def _own_rows(scheduler: Scheduler, turnarounds: list[int]) -> tuple[Index, Index, Index]:
    """These turnarounds' variables, their own rows, and the shared rows that hold whatever others do."""
    matrix = scheduler.matrix
    maintenance = scheduler.maintenance
    names = np.array(list(maintenance.starts), dtype=object)[turnarounds]
    columns = np.array(
        [column for name in names for column in maintenance.timing_columns[name]], dtype=np.intp
    )
    own = np.array([row for name in names for row in maintenance.timing_rows[name]], dtype=np.intp)
    shared = scheduler.shared_rows
    absent = np.ones(len(matrix.cost), dtype=bool)
    absent[columns] = absent[scheduler.other_columns] = False
    left_out = matrix.rows[shared][:, np.flatnonzero(absent)]
    # Leaving out a turnaround must only loosen a row.
    raises, lowers = (np.asarray(terms.sum(axis=1)) > 0 for terms in (left_out > 0, left_out < 0))
    holds = ~(raises & np.isfinite(matrix.row_lower[shared])) & ~(
        lowers & np.isfinite(matrix.row_upper[shared])
    )
    touched = np.diff(left_out.indptr) < np.diff(matrix.rows.indptr)[shared]
    return columns, own, shared[holds & touched]
