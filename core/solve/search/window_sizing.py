"""How many weeks a window LP needs around a turnaround.

A window gives the exact cost if no price outside it would have changed. How far prices move is a property of
the network: not at all without tanks, and for months where stock is built up slowly. So it is measured.
"""

from math import ceil

import numpy as np

from ...model.program import Index
from ..settings import SearchSettings


class WindowSizing:
    """The windows of one subproblem. They are wide until enough has been seen to narrow them."""

    def __init__(self, weeks: int, settings: SearchSettings) -> None:
        self._weeks = weeks
        self._settings = settings
        self.margin = settings.window_margin
        self.measuring = True
        self._seen: list[tuple[int, float]] = []

    def settle(self, margin: int) -> None:
        """Fixes the margin, and stops measuring."""
        self.margin = margin
        self.measuring = False

    def observe(self, first: int, end: int, repriced: Index, cost: float) -> None:
        """A change in these weeks, which cost so much, moved prices in the `repriced` weeks."""
        if cost > 1e-6:
            reach = max(first - repriced.min(initial=first), repriced.max(initial=end - 1) - end + 1)
            self._seen.append((int(reach), cost))
        if len(self._seen) == self._settings.reach_samples:
            reaches, costs = np.array(sorted(self._seen)).T
            enough = np.searchsorted(np.cumsum(costs), self._settings.reach_share * costs.sum())
            self.settle(min(int(reaches[enough]), self.margin))

    @property
    def joining(self) -> int:
        """Changes with fewer weeks between them share a window."""
        return self._settings.window_joining if self._wide else 2 * self.margin + 1

    @property
    def _wide(self) -> bool:
        return self.margin >= self._settings.window_margin - 1

    def around(self, first: int, end: int) -> slice:
        """Windows lie on a grid, so that few need be loaded."""
        settings = self._settings
        stride = settings.window_stride
        if not self._wide:
            stride = max(stride // (4 if self.margin < 2 else 2), 1)
            slack = max(self.margin - stride // 2 + 1, 0) if self.margin else 0
            begin = max(first - slack, 0) // stride * stride
            return slice(begin, min(ceil((end + slack) / stride) * stride, self._weeks))
        length = (
            max(ceil((end - first + 2 * settings.window_margin) / stride), settings.window_strides) * stride
        )
        last = max(ceil((self._weeks - length) / stride), 0)
        begin = min(max((first + end - length + stride) // (2 * stride), 0), last) * stride
        return slice(begin, min(begin + length, self._weeks))
