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
from ..lp.highs import load
from ..lp.subproblem import Subproblem
from ..scheduling.scheduler import Scheduler


@dataclass(frozen=True, eq=False)
class SubproblemMultipliers:
    """The multipliers of one subproblem's rows and capacity links."""

    rows: Vector
    upper: Vector  # By link: on using capacity that a turnaround takes away.
    lower: Vector  # Likewise, on the minimum load that it excuses.
    values: Vector  # The relaxation's operations, by slot.


@dataclass(frozen=True, eq=False)
class Multipliers:
    """The multipliers of all that was relaxed together."""

    subproblems: list[SubproblemMultipliers]
    starts: Vector  # By variable of the maintenance model: its own cost, and its use of crews and rules.
    constant: float


def relax(
    subproblems: list[Subproblem], scheduler: Scheduler, start_costs: Vector, clock: Clock
) -> Multipliers | None:
    """For these subproblems alone, as if other turnarounds needed no crew. None when time runs out."""
    matrix = scheduler.matrix
    columns, own_rows, shared_rows = _own_part(
        scheduler, np.concatenate([subproblem.turnarounds for subproblem in subproblems])
    )
    rows = np.concatenate([own_rows, shared_rows])
    blocks, couplings, row_limits, limits = zip(
        *(_block(subproblem, scheduler) for subproblem in subproblems), strict=True
    )
    operations = [sparse.block_diag(blocks), sparse.vstack(couplings, format="csr")[:, columns]]
    row_lower, row_upper = np.hstack([*row_limits, [matrix.row_lower[rows], matrix.row_upper[rows]]])
    lower, upper = np.hstack([*limits, [matrix.lower[columns], matrix.upper[columns]]])
    highs = load(
        sparse.block_array([operations, [None, matrix.rows[rows][:, columns]]]),
        (row_lower, row_upper),
        (lower, upper),
        np.concatenate([*(subproblem.cost for subproblem in subproblems), start_costs[columns]]),
        solver="ipx",
        run_crossover="off",
        time_limit=clock.left(),
    )
    highs.cbIpmInterrupt.subscribe(lambda event: event.interrupt(clock.expired()))
    highs.run()
    solution = highs.getSolution()
    if not (solution.dual_valid and highs.getInfo().max_dual_infeasibility < 1e-4) or clock.expired():
        return None
    heights, widths = np.array([block.shape for block in blocks]).T
    *duals, _, shared = np.split(np.array(solution.row_dual), np.cumsum([*heights, len(own_rows)]))
    *values, _ = np.split(np.array(solution.col_value), np.cumsum(widths))
    limit = np.where(shared > 0, matrix.row_lower[shared_rows], matrix.row_upper[shared_rows])
    shared[np.isinf(limit)] = 0.0
    return Multipliers(
        subproblems=list(map(_subproblem_multipliers, subproblems, duals, values)),
        starts=start_costs - shared @ matrix.rows[shared_rows],
        constant=float(shared @ np.where(shared == 0, 0.0, limit)),
    )


def _block(
    subproblem: Subproblem, scheduler: Scheduler
) -> tuple[sparse.sparray, sparse.sparray, Table, Table]:
    """The subproblem's rows, then two for each link: their terms in slots and in starts, and all limits."""
    links = subproblem.links
    height = subproblem.rows.shape[0]
    weeks = scheduler.case.weeks
    everywhere = np.ones((len(scheduler.case.turnarounds), weeks), dtype=bool)
    lower, upper = subproblem.limits(~everywhere, everywhere)
    slot = sparse.eye_array(len(subproblem.cost), format="csr")[links.slot]
    down = scheduler.running[links.turnaround * weeks + links.week]
    taken = subproblem.taken[:, None]
    excused = links.excused[:, None]
    free = np.full(len(links.slot), inf)
    row_limits = [
        [np.zeros(height), -free, np.where(links.excused > 0, links.lower_running, -inf)],
        [np.zeros(height), upper[links.slot], free],
    ]
    return (
        sparse.vstack([sparse.hstack([subproblem.rows, -sparse.eye_array(height)]), slot, slot]),
        sparse.vstack(
            [sparse.csr_array((height, down.shape[1])), down.multiply(taken), down.multiply(excused)]
        ),
        np.block(row_limits),
        np.array([lower, upper]),
    )


def _subproblem_multipliers(subproblem: Subproblem, duals: Vector, values: Vector) -> SubproblemMultipliers:
    height = subproblem.rows.shape[0]
    upper, lower = np.split(duals[height:], 2)
    return SubproblemMultipliers(duals[:height], np.maximum(-upper, 0), np.maximum(lower, 0), values)


def _own_part(scheduler: Scheduler, turnarounds: Index) -> tuple[Index, Index, Index]:
    """These turnarounds' variables, their own rows, and the shared rows that hold whatever others do."""
    matrix = scheduler.matrix
    maintenance = scheduler.maintenance
    names = np.array(list(maintenance.starts), dtype=object)[turnarounds]
    columns = np.array(
        [column for name in names for column in maintenance.timing_columns[name]], dtype=np.intp
    )
    own = np.array([row for name in names for row in maintenance.timing_rows[name]], dtype=np.intp)
    shared = np.arange(max(rows.stop for rows in maintenance.timing_rows.values()), matrix.rows.shape[0])
    inside = np.diff(matrix.rows[shared][:, columns].indptr)
    entire = inside == np.diff(matrix.rows.indptr)[shared]
    return columns, own, shared[(inside > 0) & (entire | np.isinf(matrix.row_lower[shared]))]
