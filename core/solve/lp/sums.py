"""Sums of products that round alike on every processor.

`@` and `np.vdot` go through BLAS, which adds in an order that depends on the processor. The last digit is
enough to break a tie the other way, and a seed would then give another plan on a colleague's machine.
"""

import numpy as np

from ...domain.case import Table


def weighted_sum(weights: Table, amounts: Table) -> float:
    """The sum of the products of two arrays."""
    return float(np.add.reduce(weights * amounts, axis=None))
