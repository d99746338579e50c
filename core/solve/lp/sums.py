"""Sums of products that round alike on every processor.

`@` and `np.vdot` go through BLAS, which adds in an order that depends on the processor. The last digit is
enough to break a tie the other way, and a seed would then give another plan on a colleague's machine.
"""

import numpy as np

from ...domain.case import Table
from .subproblem import Down


def weighted_sum(weights: Table, amounts: Table | Down) -> float:
    """The sum of the products of two arrays."""
    return float(np.add.reduce(weights * amounts, axis=None))


def weighted_rows(weights: Table, amounts: Table) -> Table:
    """For each block of `weights` and its line of `amounts`, the weighted sum of every row."""
    return np.asarray(np.einsum("brc,bc->br", weights, amounts))
