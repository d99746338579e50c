"""Lets the search miss a minimum at a high price, so that it can tell a nearly workable schedule from a
hopeless one.

Doing nothing, with every tank at its opening stock, satisfies all balances. Only the limits that this
breaks can make a schedule impossible to operate, so only they get a shortfall variable.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from ..model.operations import Columns
from ..model.program import ABSENT, Index, Matrix, values_at

PENALTY = 20  # Times the dearest cost in the model.


def with_shortfalls(matrix: Matrix, columns: Columns) -> tuple[Matrix, Index]:
    """The matrix with the new variables at its end, and their positions."""
    resting = np.zeros(len(matrix.cost) + 1)
    openings = values_at(columns.opening, matrix.lower)
    resting[columns.stock], resting[columns.opening] = openings[:, None], openings
    resting = resting[:ABSENT]
    miss = resting - np.clip(resting, matrix.lower, matrix.upper)
    missed = np.flatnonzero(miss)
    count, sign = len(missed), np.sign(miss[missed])
    penalty = PENALTY * np.abs(matrix.cost).max(initial=1.0)
    extended = replace(
        matrix,
        rows=sparse.hstack([matrix.rows, matrix.rows[:, missed].multiply(sign)], format="csr"),
        lower=np.append(matrix.lower, np.zeros(count)),
        upper=np.append(matrix.upper, np.abs(miss[missed])),
        cost=np.append(matrix.cost, penalty + sign * matrix.cost[missed]),
        integer=np.append(matrix.integer, np.zeros(count, dtype=bool)),
        units=np.append(matrix.units, matrix.units[missed]),
    )
    return extended, len(matrix.cost) + np.arange(count)
