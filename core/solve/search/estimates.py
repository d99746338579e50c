"""Guesses, without an LP, what a plant's turnaround would cost in each week, and how sure that is.

A Gaussian process for each plant learns from readings. Cost is a curve over time, alike in the same week
of similar months, plus a term for each neighbour that is down at the same time or close to it.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_triangular

from ...case import Weekly
from ...horizon import Horizon
from ...model.program import Vector
from ...plan import Table
from .region import Down

MEMORY = 110  # Readings kept for each plant.
REACH = 5.0  # Weeks over which a neighbour's turnaround is felt.
NOISE = 0.15  # Of a reading, as a share of the plant's spread.
# As shares of a typical turnaround's cost: where a surcharge starts to be softened, and the least spread.
KNEE, LEAST_SPREAD = 0.4, 0.01


@dataclass(frozen=True, eq=False)
class Kernels:
    likeness: Table  # How much a reading in one week says about another.
    nearness: Table


def kernels(horizon: Horizon) -> Kernels:
    positions = np.arange(horizon.weeks)
    phase = positions - np.array([month.positions[0] for month in horizon.months])[horizon.month_index]
    in_phase, apart = phase[:, None] == phase, np.abs(positions[:, None] - positions)
    season = np.exp(-2 * (np.sin(np.pi * apart / horizon.weeks_per_year) / 0.7) ** 2)
    local = np.exp(-apart / 6)
    likeness = (
        1 + 0.3 * in_phase + (0.6 * season + 0.35 * local) * (0.7 + 0.3 * in_phase) + 0.04 * (apart == 0)
    )
    return Kernels(likeness, np.exp(-apart / REACH))


@dataclass(frozen=True, eq=False)
class Fit:
    curve: Weekly
    doubt: Weekly
    together: Vector  # By neighbour: the cost of each week down at the same time.
    near: Vector


class Estimate:
    """For one plant. `down` is always that of its region's plants, itself left out."""

    def __init__(self, floor: Weekly, duration: int, durations: Vector, kernels: Kernels) -> None:
        """`floor` is the cost by start week at the prices without turnarounds."""
        self._floor, self._duration, self._kernels = floor, duration, kernels
        self._scale = 1.0
        self._weights = np.concatenate([1 / np.minimum(durations, duration), 1 / (durations * duration)])
        self.effects = np.zeros(len(durations))  # Of each neighbour stopping with it, as first measured.
        self._readings: dict[tuple[int, bytes], tuple[int, Vector, float]] = {}
        self._fit: Fit | None = None

    def calibrate(self, effects: Vector, scale: float) -> None:
        """`scale` is what a typical turnaround of the network costs."""
        self.effects, self._scale, self._fit = effects, scale, None

    def learn(self, start: int, down: Down, cost: float) -> None:
        weeks = slice(start, start + self._duration)
        near = down @ self._kernels.nearness[weeks].sum(axis=0)
        features = np.round(np.concatenate([down[:, weeks].sum(axis=1), near]) * self._weights, 1)
        key = start, features.tobytes()
        if (old := self._readings.pop(key, None)) is None or old[2] != cost:
            self._fit = None
        self._readings[key] = start, features, cost
        if len(self._readings) > MEMORY:
            del self._readings[next(iter(self._readings))]

    def guess(self, down: Down) -> tuple[Weekly, Weekly]:
        """By start week, the likely cost and its standard error."""
        fit = self._fit = self._fit or self._refit()
        weekly = fit.together @ down + fit.near @ down @ self._kernels.nearness
        return fit.curve + np.convolve(weekly, np.ones(self._duration))[self._duration - 1 :], fit.doubt

    def _softened(self, excess: Vector) -> Vector:
        """A ruinous week only needs to look bad; its full cost would bend the fit where it matters."""
        knee = KNEE * max(self._scale, float(np.ptp(self._floor)))
        excess = np.minimum(excess, 1e3 * knee)
        return np.where(excess > knee, knee * (1 + np.log(np.maximum(excess / knee, 1))), excess)

    def _refit(self) -> Fit:
        count, likeness = len(self.effects), self._kernels.likeness
        if not self._readings:
            return Fit(
                self._floor, np.full(len(self._floor), 0.1 * self._scale), np.zeros(count), np.zeros(count)
            )
        starts, features, costs = (np.array(column) for column in zip(*self._readings.values(), strict=True))
        surcharge = np.minimum(costs - self._floor[starts], 1e9 * self._scale)
        usual = np.quantile(surcharge, 0.25)
        surcharge = self._softened(surcharge - usual)
        effects = self._softened(self.effects)
        prior = np.concatenate(
            [np.where(effects > 0, 0.5, 0.8) * effects, np.where(effects > 0, 0.6, 0.25) * effects]
        )
        residual = surcharge - features @ prior
        level = residual.mean()
        spread = np.sqrt(np.mean((residual - level) ** 2)) + LEAST_SPREAD * self._scale
        variance = np.tile((0.5 * np.abs(effects) / spread + 0.3) ** 2, 2)
        covariance = likeness[np.ix_(starts, starts)] + (features * variance) @ features.T
        root = np.linalg.cholesky(
            covariance + np.diag(NOISE**2 + (0.15 * np.maximum(surcharge, 0) / spread) ** 2)
        )
        whitened = solve_triangular(
            root,
            np.column_stack([residual - level, likeness[starts], features * variance]),
            lower=True,
            check_finite=False,
        )
        weeks = len(likeness)
        shift = whitened[:, 0] @ whitened[:, 1:]
        doubt = spread * np.sqrt(
            np.maximum(likeness.diagonal() - (whitened[:, 1 : weeks + 1] ** 2).sum(axis=0), 0)
        )
        terms = (prior + shift[weeks:]) * self._weights
        return Fit(self._floor + usual + level + shift[:weeks], doubt, terms[:count], terms[count:])
