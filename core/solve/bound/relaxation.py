"""Prices on capacity, crews and rules, from the LP in which turnarounds may be split into fractions.

Any prices give a valid bound, so the interior-point solve need not be exact: `pricing` works it out.
"""

from dataclasses import dataclass
from math import inf

import numpy as np
from scipy import sparse

from ...clock import Clock
from ...model.program import Index, Vector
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
    matrix, weeks = scheduler.matrix, scheduler.case.weeks
    columns, own_rows, shared_rows = _own_part(scheduler, np.concatenate([region.plants for region in regions]))
    rows = np.concatenate([own_rows, shared_rows])
    running = scheduler.running[:, columns]
    blocks, links, row_lower, row_upper, lower, upper = [], [], [], [], [], []
    for region in regions:
        effects, (height, width) = region.effects, region.rows.shape
        everywhere = np.ones((len(scheduler.case.turnarounds), weeks), dtype=bool)
        low, high = region.limits(~everywhere, everywhere)
        slot = sparse.eye_array(width + height, format="csr")[effects.slot]
        down = running[effects.plant * weeks + effects.week]
        taken = np.maximum(high[effects.slot] - effects.upper_down, 0)
        excused = effects.lower_running - effects.lower_down
        blocks.append(sparse.vstack([sparse.hstack([region.rows, -sparse.eye_array(height)]), slot, slot]))
        links += [sparse.csr_array((height, len(columns))), down.multiply(taken[:, None]), down.multiply(excused[:, None])]
        free = np.full(len(taken), inf)
        row_lower += [np.zeros(height), -free, np.where(excused > 0, effects.lower_running, -inf)]
        row_upper += [np.zeros(height), high[effects.slot], free]
        lower.append(low)
        upper.append(high)
    highs = load(
        sparse.block_array([[sparse.block_diag(blocks), sparse.vstack(links)], [None, matrix.rows[rows][:, columns]]]),
        (np.concatenate([*row_lower, matrix.row_lower[rows]]), np.concatenate([*row_upper, matrix.row_upper[rows]])),
        (np.concatenate([*lower, matrix.lower[columns]]), np.concatenate([*upper, matrix.upper[columns]])),
        np.concatenate([*(region.cost for region in regions), start_costs[columns]]),
        solver="ipx", run_crossover="off", time_limit=clock.left(),
    )  # fmt: skip
    highs.cbIpmInterrupt.subscribe(lambda event: event.interrupt(clock.expired()))
    highs.run()
    solution = highs.getSolution()
    if not (solution.dual_valid and highs.getInfo().max_dual_infeasibility < 1e-4) or clock.expired():
        return None
    *by_region, _, shared = np.split(np.array(solution.row_dual), np.cumsum([*map(len, row_lower), len(own_rows)]))
    limit = np.where(shared > 0, matrix.row_lower[shared_rows], matrix.row_upper[shared_rows])
    shared[np.isinf(limit)] = 0.0
    values = np.split(np.array(solution.col_value), np.cumsum([*map(len, lower)]))
    return Prices(
        regions=[
            RegionPrices(by_region[3 * n], np.maximum(-by_region[3 * n + 1], 0), np.maximum(by_region[3 * n + 2], 0), values[n])
            for n in range(len(regions))
        ],
        starts=start_costs - shared @ matrix.rows[shared_rows],
        constant=float(shared @ np.where(shared == 0, 0.0, limit)),
    )


def _own_part(scheduler: Scheduler, plants: Index) -> tuple[Index, Index, Index]:
    """These plants' variables, their own rows, and the crew and rule rows that hold whatever other plants do."""
    matrix, maintenance = scheduler.matrix, scheduler.maintenance
    names = np.array(list(maintenance.starts), dtype=object)[plants]
    columns = np.array([column for name in names for column in maintenance.plant_columns[name]], dtype=np.intp)
    own = np.array([row for name in names for row in maintenance.plant_rows[name]], dtype=np.intp)
    shared = np.arange(max(rows.stop for rows in maintenance.plant_rows.values()), matrix.rows.shape[0])
    inside = np.diff(matrix.rows[shared][:, columns].indptr)
    entire = inside == np.diff(matrix.rows.indptr)[shared]
    return columns, own, shared[(inside > 0) & (entire | np.isinf(matrix.row_lower[shared]))]
