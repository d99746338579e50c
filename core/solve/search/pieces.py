"""The pieces of a very large connected network, as regions of their own.

What crosses a border is bought and sold at its price without turnarounds.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...model.program import Index
from .region import Region, Snapshot
from .sums import weighted_sum


@dataclass(frozen=True, eq=False)
class Piece:
    relaxed: Region  # Border trade is free within its real limits, so bounds from it are valid.
    searched: Region  # Border trade cannot grow, or a neighbour would seem to cover any outage.
    snapshot: Snapshot


def divide(region: Region, labels: Index | None, snapshot: Snapshot) -> list[Piece]:
    if labels is None or len(np.unique(labels)) < 2:
        return [Piece(region, region, snapshot)]
    cuts = [region.cut(np.flatnonzero(labels == label)) for label in np.unique(labels)]
    cuts[0] = _with_loose_columns(region, cuts[0])
    copies = np.bincount(np.concatenate([cut.slots for cut in cuts]), minlength=len(region.cost))
    home = _homes(region, cuts)
    pieces = []
    for index, cut in enumerate(cuts):
        slots, values = cut.slots, snapshot.values[cut.slots]
        cost = snapshot.duals[slots] / copies[slots]
        own = cut.effects.where(home[cut.effects.plant] == index)
        relaxed = replace(cut, cost=cost, effects=own)
        capped = np.where(copies[slots] > 1, np.clip(values, cut.lower, cut.upper), cut.upper)
        searched = replace(relaxed, upper=capped)
        down = snapshot.down[np.searchsorted(region.plants, searched.plants)]
        prices = searched.outage_prices(cost, searched.plants)
        part = Snapshot(down, weighted_sum(cost, values), values, cost, snapshot.basic[slots], prices)
        pieces.append(Piece(relaxed, searched, part))
    return pieces


def _with_loose_columns(region: Region, cut: Region) -> Region:
    """A column in no row falls in no cut, but its cost must count somewhere."""
    width = region.rows.shape[1]
    columns = np.union1d(cut.slots[cut.slots < width], np.setdiff1d(np.arange(width), region.rows.indices))
    rows = cut.slots[cut.slots >= width]
    return region.select(np.concatenate([columns, rows]), region.rows[rows - width][:, columns])


def _homes(region: Region, cuts: list[Region]) -> Index:
    """Each plant belongs to the piece that holds most of its limits."""
    size = int(region.plants.max(initial=0)) + 1
    return np.asarray(np.argmax([np.bincount(cut.effects.plant, minlength=size) for cut in cuts], axis=0))
