"""Guesses, without an LP, what a plant's turnaround would cost in each week.

A guess is the capacity lost at today's prices, which is a floor, plus a surcharge for emptied tanks and
missed sales. Surcharges are learnt from readings, and carry over to the same week of similar months.
"""

import numpy as np

from ...case import Weekly
from ...horizon import Horizon
from ...plan import Table

DOUBT = 0.15  # Weight of the hope that an unread week has no surcharge.


def likeness(horizon: Horizon) -> Table:
    """How much a reading in one week says about another."""
    positions = np.arange(horizon.weeks)
    phase = positions - np.array([month.positions[0] for month in horizon.months])[horizon.month_index]
    apart = np.abs(positions[:, None] - positions)
    year = horizon.weeks_per_year
    season = np.abs((apart + year / 2) % year - year / 2)
    similar = np.exp(-apart / 3) + 0.5 * np.exp(-season / 4) + 0.03
    return np.asarray(similar * np.where(phase[:, None] == phase, 1.0, 0.35))


class Estimates:
    def __init__(self, plants: int, likeness: Table) -> None:
        self._likeness = likeness
        self._read = np.full((plants, len(likeness)), np.nan)
        self._surcharges: dict[int, Weekly] = {}
        self.news: list[tuple[int, int, float]] = []  # For the other worker.

    def learn(self, plant: int, start: int, surcharge: float) -> None:
        if surcharge != self._read[plant, start]:
            self.news.append((plant, start, surcharge))
            self.hear([self.news[-1]])

    def hear(self, news: list[tuple[int, int, float]]) -> None:
        for plant, start, surcharge in news:
            self._read[plant, start] = surcharge
            self._surcharges.pop(plant, None)

    def surcharges(self, plant: int) -> Weekly:
        if plant not in self._surcharges:
            read = self._read[plant]
            known = np.flatnonzero(np.isfinite(read))
            weights = self._likeness[known]
            # Averaged as roots, so that one ruinous week does not condemn its neighbours.
            roots = (np.sqrt(np.maximum(read[known], 0))[:, None] * weights).sum(axis=0) / (weights.sum(axis=0) + DOUBT)
            self._surcharges[plant] = np.where(np.isnan(read), roots**2, read)
        return self._surcharges[plant]
