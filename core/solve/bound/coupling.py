"""How starts move a subproblem's limits, with a row for each link and each turnaround that stops its asset.

One row for each keeps the prices of overlapping turnarounds additive, and is never tighter than the truth.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ...model.program import Index, Vector
from ..lp.losses import AssetLosses
from ..lp.subproblem import Subproblem


@dataclass(frozen=True, eq=False)
class CouplingRows:
    """slot + taken·starts ≤ upper, and slot + excused·starts ≥ lower. Starts are by turnaround, then week."""

    slot: Index
    turnaround: Index
    asset: Index
    week: Index
    upper: Vector
    lower: Vector  # Only an asset's first turnaround has the row for its minimum, with the terms of all.
    taken: sparse.csr_array
    excused: sparse.csr_array
    limits: tuple[Vector, Vector]  # On every slot, whatever the schedule.


def couple(subproblem: Subproblem, losses: AssetLosses) -> CouplingRows:
    """The rows that tie a subproblem's limits to the starts."""
    under_way = np.minimum(losses.under_way, 1.0)
    limits = subproblem.limits(under_way, np.ones_like(under_way))
    stopped = subproblem.links.slot
    limits[1][stopped] = np.minimum(limits[1][stopped], np.maximum(subproblem.reachable, limits[0])[stopped])
    columns: list[list[np.ndarray]] = [[np.zeros(0, dtype=np.intp)] * 4 + [np.zeros(0)] * 2]
    shape = (0, len(losses.profiles) * losses.weeks)
    taken = [sparse.csr_array(shape)]
    excused = [sparse.csr_array(shape)]
    for asset in subproblem.assets.tolist():
        links = subproblem.links.where(subproblem.links.asset == asset)
        count = len(links.slot)
        upper = limits[1][links.slot]
        stoppers = losses.stoppers[asset]
        profiles = {turnaround: losses.profiles[turnaround][asset] for turnaround in stoppers}
        for turnaround, profile in profiles.items():
            first = turnaround == stoppers[0]
            lower = links.lower_at(under_way[asset, links.week]) * first
            columns.append([links.slot, np.full(count, turnaround), links.asset, links.week, upper, lower])
            lost = [np.maximum(upper - links.upper_at(np.full(count, share)), 0.0) for share in profile]
            taken.append(_by_start({turnaround: lost}, links.week, losses))
            relief = {
                other: [links.excused * share for share in own] for other, own in profiles.items() if first
            }
            excused.append(_by_start(relief, links.week, losses))
    slot, turnarounds, assets, week, upper, lower = (
        np.concatenate(part) for part in zip(*columns, strict=True)
    )
    stacked = (sparse.vstack(rows, format="csr") for rows in (taken, excused))
    return CouplingRows(slot, turnarounds, assets, week, upper, lower, next(stacked), next(stacked), limits)


def _by_start(amounts: dict[int, list[Vector]], weeks: Index, losses: AssetLosses) -> sparse.csr_array:
    """From each turnaround's amount by week of its own and link, a matrix by link and start."""
    rows = [np.zeros(0, dtype=np.intp)]
    columns = [np.zeros(0, dtype=np.intp)]
    values = [np.zeros(0)]
    for turnaround, own in amounts.items():
        for elapsed, amount in enumerate(own):
            rows.append(np.flatnonzero((weeks >= elapsed) & (amount != 0)))
            columns.append(turnaround * losses.weeks + weeks[rows[-1]] - elapsed)
            values.append(amount[rows[-1]])
    entries = np.concatenate(values), (np.concatenate(rows), np.concatenate(columns))
    return sparse.csr_array(entries, shape=(len(weeks), len(losses.profiles) * losses.weeks))
