"""Feasibility-based bound tightening: the most that each variable can be, given the others' limits.

People type a huge capacity to mean "no limit", and an ample pipeline is much the same. A turnaround seems to
take all of that away, which makes prices and proofs useless, unless what could really flow is known.
"""

import numpy as np
from scipy import sparse

from .program import Vector

MOST_PASSES = 200  # Each carries a limit one link further along a chain.


def implied_upper(rows: sparse.csr_array, upper: Vector) -> Vector:
    """For rows·x = 0 with 0 ≤ x ≤ upper: no term of a row can exceed the sum of those of the other sign."""
    entries = rows.tocoo()
    size = np.abs(entries.data)
    side = 2 * entries.row + (entries.data > 0)
    upper = upper.copy()
    for _ in range(MOST_PASSES):
        totals = np.bincount(side, size * upper[entries.col], 2 * rows.shape[0])
        most = totals[side ^ 1] / size * (1 + 1e-9)
        tighter = np.flatnonzero(most < 0.99 * upper[entries.col])
        if not len(tighter):
            break
        np.minimum.at(upper, entries.col[tighter], most[tighter])
    return upper
