"""The least that a change to the present schedule can cost, by what has been learnt so far."""

from collections.abc import Iterable
from math import inf

import numpy as np

from ...case import Weekly
from .board import shifted
from .estimates import REACH, Heights
from .surveyor import Surveyor


class Outlook:
    """Good until the surveyor next learns or moves on."""

    def __init__(self, surveyor: Surveyor, hope: float = 0.0) -> None:
        self._hope = hope
        self._surveyor, self._setting = surveyor, surveyor.setting
        self._heights: dict[int, Heights] = {}
        self.cost = 0.0

    def add(self, plant: int, starts: Iterable[int], sign: int = 1) -> None:
        home, number = self._setting.addresses[plant]
        estimates, heights = self._surveyor.estimates(home), self._region(home)
        for start in starts:
            self.cost += (
                estimates.add(heights, number, start, sign) + sign * self._setting.start_costs[plant, start]
            )

    def guess(self, offsets: dict[int, int]) -> Weekly:
        """By start week, the further cost of stopping plants at these offsets from it."""
        costs = np.zeros(self._setting.empty.weeks)
        bodies: dict[tuple[int, int], dict[int, int]] = {}
        for plant, offset in offsets.items():
            home, number = self._setting.addresses[plant]
            prices = self._surveyor.estimates(home).prices[number] + self._setting.start_costs[plant]
            costs += shifted(prices, offset, inf)
            centre = offset if abs(offset) > REACH else 0
            bodies.setdefault((home, centre), {})[number] = offset - centre
        for (home, centre), body in bodies.items():
            costs += shifted(self._surveyor.estimates(home).guess(self._region(home), body), centre, inf)
        return costs

    def _region(self, home: int) -> Heights:
        if home not in self._heights:
            self._heights[home] = self._surveyor.estimates(home).heights(self._hope)
        return self._heights[home]
