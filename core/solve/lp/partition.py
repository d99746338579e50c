"""Where each row of the operations LP lies in time and in the network, and where a very large one divides."""

from dataclasses import fields

import numpy as np

from ...domain.case import Case, Table
from ...model.operations import Columns
from ...model.program import ABSENT, Index, Matrix, Vector, values_at
from .presolve import PresolvedLp


def row_weeks(case: Case, columns: Columns, presolved: PresolvedLp) -> Index:
    """The last week that each row speaks of."""
    week = np.zeros(len(presolved.slot) + 1, dtype=np.intp)
    for field in fields(columns):
        if field.name not in ("opening", "quota"):
            week[getattr(columns, field.name)] = np.arange(case.periods)
    slot_week = np.zeros(presolved.slots, dtype=np.intp)
    np.maximum.at(slot_week, presolved.slot, week[:ABSENT])
    entries = presolved.rows.tocoo()
    row_week = slot_week[presolved.rows.shape[1] :].copy()
    np.maximum.at(row_week, entries.row, slot_week[entries.col])
    return row_week


def label_rows(
    case: Case, columns: Columns, matrix: Matrix, rows: Index, values: Vector, most_rows: int
) -> Index:
    """The block of each of these rows of the model, cutting the routes that carry least in `values`."""
    names, row_nodes = _row_nodes(case, columns, matrix)
    moved = values_at(columns.flow, values * matrix.units).sum(axis=1)
    ends = [[names[getattr(leg.route, end)] for leg in case.legs] for end in ("origin", "destination")]
    links = np.zeros((len(names), len(names)))
    np.add.at(links, tuple(np.array(ends, dtype=np.intp)), moved + 1e-6 * moved.max(initial=1.0))
    sizes = np.bincount(row_nodes[rows], minlength=len(names))
    return _cluster(links + links.T, sizes, most_rows)[row_nodes[rows]]


def _row_nodes(case: Case, columns: Columns, matrix: Matrix) -> tuple[dict[str, int], Index]:
    """The node of each row of the model, found from what leaves it."""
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
    node = np.full(len(matrix.cost) + 1, ABSENT)
    for positions, nodes in families:
        node[positions] = np.array([names[name] for name in nodes], dtype=np.intp)[:, None]
    entries = matrix.rows.tocoo()
    row_nodes = np.zeros(entries.shape[0], dtype=np.intp)
    for chosen in (entries.data > 0, entries.data < 0):
        known = chosen & (node[entries.col] != ABSENT)
        row_nodes[entries.row[known]] = node[entries.col[known]]
    return names, row_nodes


def _cluster(links: Table, sizes: Index, most_rows: int) -> Index:
    """Agglomerative clustering: joins the two groups that depend most on each other, while they fit."""
    labels = np.arange(len(sizes))
    sizes = sizes.copy()
    np.fill_diagonal(links, 0.0)
    volume = links.sum(axis=1) + 1e-12
    while True:
        ties = links / np.minimum(volume[:, None], volume) * (sizes[:, None] + sizes <= most_rows)
        one, other = np.unravel_index(ties.argmax(), ties.shape)
        if ties[one, other] <= 0:
            return labels
        labels[labels == other] = one
        links[one] += links[other]
        links[:, one] += links[:, other]
        links[other] = 0.0
        links[:, other] = 0.0
        links[one, one] = 0.0
        volume[one] += volume[other]
        sizes[one] += sizes[other]
