"""Presolve: shrinks the operations LP, A·x = 0 within bounds, by its structure alone.

It removes doubleton equations and column singletons (Andersen and Andersen, 1995). A solver's own presolve is
thrown away when a bound changes. This one holds for any bounds and costs, so the small LP stays warm from one
schedule to the next. Each variable ends as a multiple of one *slot*: a column of the small LP, or the
activity of one of its rows.
"""

from dataclasses import dataclass
from math import inf

import numpy as np
from scipy import sparse

from ...model.program import ABSENT, Index, Vector


@dataclass(frozen=True, eq=False)
class PresolvedLp:
    """The small LP, and the way from the model's variables to its slots and back."""

    rows: sparse.csr_array
    slot: Index  # Columns come first, then rows.
    factor: Vector
    source_rows: Index  # The row of the model that each row comes from.
    idle: Index  # Slots of rows that stand for no variable, and so equal zero.

    @property
    def slots(self) -> int:
        """The number of columns and rows in the small LP."""
        return int(sum(self.rows.shape))

    def limits(self, lower: Vector, upper: Vector) -> tuple[Vector, Vector]:
        """The tightest bounds on each slot."""
        low = np.full(self.slots, -inf)
        high = np.full(self.slots, inf)
        np.maximum.at(low, self.slot, lower / self.factor)
        np.minimum.at(high, self.slot, upper / self.factor)
        low[self.idle] = high[self.idle] = 0.0
        return low, high

    def costs(self, cost: Vector) -> Vector:
        """The model's costs, added up by slot."""
        return np.bincount(self.slot, cost * self.factor, self.slots).astype(float)

    def expand(self, slots: Vector) -> Vector:
        """The model's variables, from the values of the slots."""
        return slots[self.slot] * self.factor


def presolve(rows: sparse.csr_array, owners: Index) -> PresolvedLp:
    """Variables with different `owners` never share a slot. ABSENT is no owner."""
    slot = np.arange(rows.shape[1])
    factor = np.ones(rows.shape[1])
    source_rows = np.arange(rows.shape[0])
    while (step := _merge_pairs(rows, owners)) is not None:
        rows, remaining, parent, ratio = step
        before = owners
        owners = np.full(rows.shape[1], ABSENT)
        np.maximum.at(owners, parent, before)
        source_rows = source_rows[remaining]
        slot, factor = parent[slot], factor * ratio[slot]
    # A variable that appears in one row only is that row's activity.
    entries = rows.tocoo()
    alone = np.bincount(entries.col, minlength=rows.shape[1])[entries.col] == 1
    alone &= np.diff(rows.indptr)[entries.row] > 1
    absorbing, first = np.unique(entries.row[alone], return_index=True)
    absorbed = entries.col[alone][first]
    weight = entries.data[alone][first]
    kept = np.setdiff1d(np.arange(rows.shape[1]), absorbed)
    position = np.empty(rows.shape[1], dtype=np.intp)
    position[kept] = np.arange(len(kept))
    position[absorbed] = len(kept) + absorbing
    row_scale = np.ones(rows.shape[0])
    row_scale[absorbing] = -1 / weight
    small = sparse.csr_array(rows[:, kept].multiply(row_scale[:, None]))
    idle = len(kept) + np.setdiff1d(np.arange(rows.shape[0]), absorbing)
    return PresolvedLp(small, position[slot], factor, source_rows, idle)


def _merge_pairs(
    rows: sparse.csr_array, owners: Index
) -> tuple[sparse.csr_array, Index, Index, Vector] | None:
    """Where a row says that one variable is a positive multiple of another, keeps only the other."""
    pairs = np.flatnonzero(np.diff(rows.indptr) == 2)
    # The last row of a chain stays, because windows of time are cut by rows.
    appearances = np.bincount(rows.indices, minlength=rows.shape[1])[rows.indices]
    pairs = pairs[appearances[rows.indptr[pairs]] + appearances[rows.indptr[pairs] + 1] > 2]
    ones, others = (owners[rows.indices[rows.indptr[pairs] + side]] for side in (0, 1))
    pairs = pairs[(ones == others) | (np.minimum(ones, others) == ABSENT)]
    at = rows.indptr[pairs]
    ratios = -rows.data[at] / rows.data[at + 1]
    parent = np.arange(rows.shape[1])
    ratio = np.ones(rows.shape[1])
    touched: set[int] = set()
    dropped = []
    found = zip(
        pairs.tolist(), rows.indices[at].tolist(), rows.indices[at + 1].tolist(), ratios.tolist(), strict=True
    )
    for row, one, other, multiple in found:
        if multiple > 0 and one not in touched and other not in touched:
            touched |= {one, other}
            parent[other] = one
            ratio[other] = multiple
            dropped.append(row)
    if not dropped:
        return None
    kept, parent = np.unique(parent, return_inverse=True)
    merge = sparse.csr_array((ratio, (np.arange(len(parent)), parent)), shape=(len(parent), len(kept)))
    remaining = np.delete(np.arange(rows.shape[0]), dropped)
    merged = rows[remaining] @ merge
    merged.data[np.abs(merged.data) < 1e-13] = 0.0  # Rounding left where two terms cancel.
    merged.eliminate_zeros()
    return merged, remaining, parent, ratio
