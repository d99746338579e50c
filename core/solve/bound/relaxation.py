"""Prices on capacity, crews and rules, from the LP in which turnarounds may be split into fractions.

Any prices give a valid bound, so the interior-point solve need not be exact: `pricing` works it out.
"""

from dataclasses import dataclass
from math import inf

import numpy as np
from scipy import sparse

from ...clock import Clock
from ...model.program import Index, Vector
from ...plan import Table
from ..highs import load
from ..schedules import Scheduler
from ..search.region import Region


@dataclass(frozen=True, eq=False)
class RegionPrices:
    rows: Vector
    upper: Vector  # By effect: on using capacity that a turnaround takes away.
    lower: Vector  # Likewise, on the minimum load that it excuses.
    values: Vector  # The relaxation's operations, by slot.


@dataclass(frozen=True, eq=False)
class Prices:
    regions: list[RegionPrices]
    starts: Vector  # By variable of the maintenance model: its own cost, and its use of crews and rules.
    constant: float


def relax(regions: list[Region], scheduler: Scheduler, start_costs: Vector, clock: Clock) -> Prices | None:
    """For these regions alone, as if the other plants needed no crew. None when the time runs out."""
    matrix = scheduler.matrix
    columns, own_rows, shared_rows = _own_part(
        scheduler, np.concatenate([region.plants for region in regions])
    )
    rows = np.concatenate([own_rows, shared_rows])
    blocks, links, row_limits, limits = zip(*(_block(region, scheduler) for region in regions), strict=True)
    operations = [sparse.block_diag(blocks), sparse.vstack(links, format="csr")[:, columns]]
    row_lower, row_upper = np.hstack([*row_limits, [matrix.row_lower[rows], matrix.row_upper[rows]]])
    lower, upper = np.hstack([*limits, [matrix.lower[columns], matrix.upper[columns]]])
    highs = load(
        sparse.block_array([operations, [None, matrix.rows[rows][:, columns]]]),
        (row_lower, row_upper),
        (lower, upper),
        np.concatenate([*(region.cost for region in regions), start_costs[columns]]),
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
    return Prices(
        regions=list(map(_region_prices, regions, duals, values)),
        starts=start_costs - shared @ matrix.rows[shared_rows],
        constant=float(shared @ np.where(shared == 0, 0.0, limit)),
    )


def _block(region: Region, scheduler: Scheduler) -> tuple[sparse.sparray, sparse.sparray, Table, Table]:
    """The region's own rows, then two for each effect: their terms in slots and in starts, and all limits."""
    effects, height, weeks = region.effects, region.rows.shape[0], scheduler.case.weeks
    everywhere = np.ones((len(scheduler.case.turnarounds), weeks), dtype=bool)
    lower, upper = region.limits(~everywhere, everywhere)
    slot = sparse.eye_array(len(region.cost), format="csr")[effects.slot]
    down = scheduler.running[effects.plant * weeks + effects.week]
    taken, excused, free = region.taken[:, None], effects.excused[:, None], np.full(len(effects.slot), inf)
    row_limits = [
        [np.zeros(height), -free, np.where(effects.excused > 0, effects.lower_running, -inf)],
        [np.zeros(height), upper[effects.slot], free],
    ]
    return (
        sparse.vstack([sparse.hstack([region.rows, -sparse.eye_array(height)]), slot, slot]),
        sparse.vstack(
            [sparse.csr_array((height, down.shape[1])), down.multiply(taken), down.multiply(excused)]
        ),
        np.block(row_limits),
        np.array([lower, upper]),
    )


def _region_prices(region: Region, duals: Vector, values: Vector) -> RegionPrices:
    height = region.rows.shape[0]
    upper, lower = np.split(duals[height:], 2)
    return RegionPrices(duals[:height], np.maximum(-upper, 0), np.maximum(lower, 0), values)


def _own_part(scheduler: Scheduler, plants: Index) -> tuple[Index, Index, Index]:
    """These plants' variables, their own rows, and the crew and rule rows that hold whatever other
    plants do.
    """
    matrix, maintenance = scheduler.matrix, scheduler.maintenance
    names = np.array(list(maintenance.starts), dtype=object)[plants]
    columns = np.array(
        [column for name in names for column in maintenance.plant_columns[name]], dtype=np.intp
    )
    own = np.array([row for name in names for row in maintenance.plant_rows[name]], dtype=np.intp)
    shared = np.arange(max(rows.stop for rows in maintenance.plant_rows.values()), matrix.rows.shape[0])
    inside = np.diff(matrix.rows[shared][:, columns].indptr)
    entire = inside == np.diff(matrix.rows.indptr)[shared]
    return columns, own, shared[(inside > 0) & (entire | np.isinf(matrix.row_lower[shared]))]
