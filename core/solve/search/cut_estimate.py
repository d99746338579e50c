"""The least that a change to the current schedule can cost, by the cuts found so far."""

from collections.abc import Iterable
from math import inf

import numpy as np

from ...domain.case import Weekly
from ..scheduling.partial_schedule import shifted
from .cut_pool import CutValues
from .evaluator import Evaluator


class CutEstimate:
    """The running cost of a change. It holds until the evaluator next adds a cut or moves on."""

    def __init__(self, evaluator: Evaluator, optimism: float = 0.0) -> None:
        self._optimism = optimism
        self._evaluator = evaluator
        self._problem = evaluator.problem
        self._values: dict[int, CutValues] = {}
        self.cost = 0.0

    def add(self, turnaround: int, starts: Iterable[int], sign: int = 1) -> None:
        home, number = self._problem.addresses[turnaround]
        cut_pool = self._evaluator.cut_pool(home)
        cut_values = self._cut_values(home)
        for start in starts:
            self.cost += (
                cut_pool.add(cut_values, number, start, sign)
                + sign * self._problem.start_costs[turnaround, start]
            )

    def estimate(self, offsets: dict[int, int]) -> Weekly:
        """By start week, the further cost of turnarounds at these offsets from it."""
        costs = np.zeros(self._problem.empty.weeks)
        bodies: dict[tuple[int, int], dict[int, int]] = {}
        for turnaround, offset in offsets.items():
            home, number = self._problem.addresses[turnaround]
            prices = self._evaluator.cut_pool(home).prices[number] + self._problem.start_costs[turnaround]
            costs += shifted(prices, offset, inf)
            centre = offset if abs(offset) > self._problem.settings.cut_reach else 0
            bodies.setdefault((home, centre), {})[number] = offset - centre
        for (home, centre), body in bodies.items():
            costs += shifted(
                self._evaluator.cut_pool(home).estimate(self._cut_values(home), body), centre, inf
            )
        return costs

    def _cut_values(self, home: int) -> CutValues:
        if home not in self._values:
            self._values[home] = self._evaluator.cut_pool(home).cut_values(self._optimism)
        return self._values[home]
