"""Divides a very large connected network along its thinnest routes, so that solving time grows with its size.

What crosses a border is bought and sold at its price without turnarounds.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ...model.program import ABSENT, Index, Vector, values_at
from ..operations import Operations
from .region import Region, Snapshot

LARGEST = 60_000  # Rows of a region that is left whole.
PIECE = 30_000


@dataclass(frozen=True, eq=False)
class Piece:
    relaxed: Region  # Border trade is free within its real limits, so bounds from it are valid.
    searched: Region  # Border trade cannot grow, or a neighbour would seem to cover any outage.
    snapshot: Snapshot


def divide(operations: Operations, region: Region, snapshot: Snapshot) -> list[Piece]:
    if region.rows.shape[0] <= LARGEST or len(region.plants) < 2:
        return [Piece(region, region, snapshot)]
    labels = _label_rows(operations, region, snapshot.values)
    cuts = [region.cut(np.flatnonzero(labels == label)) for label in np.unique(labels)]
    copies = np.bincount(np.concatenate([cut.slots for cut in cuts]), minlength=len(region.cost))
    home = _homes(region, cuts)
    pieces = []
    for index, cut in enumerate(cuts):
        slots, values = cut.slots, snapshot.values[cut.slots]
        cost = snapshot.duals[slots] / copies[slots]
        own = cut.effects.where(home[cut.effects.plant] == index)
        relaxed = replace(cut, cost=cost, effects=own)
        capped = np.where(copies[slots] > 1, np.clip(values, cut.lower, cut.upper), cut.upper)
        rows = np.searchsorted(region.plants, relaxed.plants)
        down = np.frombuffer(snapshot.down, dtype=bool).reshape(len(region.plants), -1)[rows].tobytes()
        part = Snapshot(
            down, float(cost @ values), values, cost, snapshot.basic[slots], snapshot.prices[rows]
        )
        pieces.append(Piece(relaxed, replace(relaxed, upper=capped), part))
    return pieces


def _homes(region: Region, cuts: list[Region]) -> Index:
    """Each plant belongs to the piece that holds most of its limits."""
    size = int(region.plants.max()) + 1
    return np.asarray(np.argmax([np.bincount(cut.effects.plant, minlength=size) for cut in cuts], axis=0))


def _label_rows(operations: Operations, region: Region, values: Vector) -> Index:
    case, reduction = operations.case, operations.reduction
    names, row_nodes = _row_nodes(operations)
    width = reduction.rows.shape[1]
    nodes = row_nodes[reduction.source_rows[region.slots[region.slots >= width] - width]]
    slots = np.zeros(reduction.slots)
    slots[region.slots] = values
    moved = values_at(operations.columns.flow, reduction.expand(slots) * operations.matrix.units).sum(axis=1)
    ends = [[names[getattr(leg.route, end)] for leg in case.legs] for end in ("origin", "destination")]
    links = sparse.coo_array(
        (moved + 1e-6 * moved.max(initial=1.0), ends), shape=(len(names), len(names))
    ).toarray()
    return _cluster(links + links.T, np.bincount(nodes, minlength=len(names)))[nodes]


def _row_nodes(operations: Operations) -> tuple[dict[str, int], Index]:
    """The node of each row of the model, found from what leaves it."""
    case, columns = operations.case, operations.columns
    markets = [demand.market for demand in case.demands]
    families = [
        (columns.feed, [feed.plant for feed in case.feeds]),
        (columns.load, [plant.name for plant in case.plants]),
        (columns.flow, [leg.route.origin for leg in case.legs]),
        (columns.traffic, [route.origin for route in case.routes]),
        (columns.stock, [tank.node for tank in case.tanks]),
        (columns.disposal, [disposal.plant for disposal in case.disposals]),
        (columns.delivery, markets),
        (columns.served, markets),
        (columns.excess, markets),
    ]
    everywhere = {
        *(name for _, nodes in families for name in nodes),
        *(route.destination for route in case.routes),
    }
    names = {name: index for index, name in enumerate(sorted(everywhere))}
    node = np.full(len(operations.matrix.cost) + 1, ABSENT)
    for positions, nodes in families:
        node[positions] = np.array([names[name] for name in nodes], dtype=np.intp)[:, None]
    entries = operations.matrix.rows.tocoo()
    row_nodes = np.zeros(entries.shape[0], dtype=np.intp)
    for chosen in (entries.data > 0, entries.data < 0):
        known = chosen & (node[entries.col] != ABSENT)
        row_nodes[entries.row[known]] = node[entries.col[known]]
    return names, row_nodes


def _cluster(links: np.ndarray, sizes: Index) -> Index:
    """Joins the two groups that depend most on each other, again and again, while they fit in a piece."""
    labels, sizes = np.arange(len(sizes)), sizes.copy()
    np.fill_diagonal(links, 0.0)
    volume = links.sum(axis=1) + 1e-12
    while True:
        ties = links / np.minimum(volume[:, None], volume) * (sizes[:, None] + sizes <= PIECE)
        one, other = np.unravel_index(ties.argmax(), ties.shape)
        if ties[one, other] <= 0:
            return labels
        labels[labels == other] = one
        links[one] += links[other]
        links[:, one] += links[:, other]
        links[other], links[:, other], links[one, one] = 0.0, 0.0, 0.0
        volume[one] += volume[other]
        sizes[one] += sizes[other]
