"""Figures from a sample of futures, each with the margin that its sampling error calls for."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from ...wording import money

Sample = NDArray[np.float64]
Statistic = Callable[[Sample], float]
RESAMPLES = 500


@dataclass(frozen=True)
class Estimate:
    """A figure from a sample, with its sampling error."""

    value: float
    margin: float | None  # Half the width of a 95% confidence interval; unknown from a single pair.

    @property
    def clearly_positive(self) -> bool:
        """Whether it is above zero by more than the sampling error."""
        return self.margin is not None and self.value > self.margin

    @property
    def clearly_negative(self) -> bool:
        """Whether it is below zero by more than the sampling error."""
        return self.margin is not None and self.value < -self.margin

    def text(self, currency: str, signed: bool = False) -> str:
        """The figure as money, with its sampling error if it has any: "$236 M ± $12 M"."""
        margin = f" ± {money(self.margin, currency)}" if self.margin else ""
        return money(self.value, currency, signed) + margin


def mean(sample: Sample) -> float:
    """The mean, measured from the first value so that equal values give back exactly that value."""
    return float(sample[0] + np.mean(sample - sample[0]))


def worst_tenth(sample: Sample) -> float:
    """The mean of the lowest tenth. The future on its edge counts in part."""
    ordered = np.sort(sample)
    weights = np.clip(len(sample) / 10 - np.arange(len(sample)), 0, 1)
    return float(ordered[0] + np.average(ordered - ordered[0], weights=weights))


def percentile(level: float) -> Statistic:
    """The statistic below which this percentage of a sample lies."""
    return lambda sample: float(np.percentile(sample, level))


MEASURES: dict[str, Statistic] = {
    "mean": mean,
    "p10": percentile(10),
    "p50": percentile(50),
    "p90": percentile(90),
    "worst tenth": worst_tenth,
}
LABELS = {
    "mean": "Expected profit",
    "p10": "P10: one future in ten is worse",
    "p50": "P50: the middle future",
    "p90": "P90: one future in ten is better",
    "worst tenth": "Mean of the worst tenth",
}


def estimate(measure: Statistic, sample: Sample, baseline: Sample | None = None) -> Estimate:
    """The measure of a sample or, given a baseline from the same futures, its gain over that.

    Futures come in mirrored pairs, and only the pairs are independent, so the error is worked out from them.
    """

    def value(chosen: NDArray[np.intp]) -> float:
        return measure(sample[chosen]) - (0.0 if baseline is None else measure(baseline[chosen]))

    everything = np.arange(len(sample))
    pairs = (len(sample) + 1) // 2
    if pairs < 2:
        return Estimate(value(everything), None)
    if measure is mean:
        values = sample if baseline is None else sample - baseline
        totals = np.add.reduceat(values - mean(values), everything[::2])
        spread = _deviation(totals) * math.sqrt(pairs) / len(sample)
    else:
        generator = np.random.default_rng(0)
        drawn = (np.add.outer(2 * generator.integers(pairs, size=pairs), [0, 1]) for _ in range(RESAMPLES))
        spread = _deviation(np.array([value(chosen[chosen < len(sample)]) for chosen in drawn]))
    return Estimate(value(everything), float(stdtrit(pairs - 1, 0.975)) * spread)


def chance_margin(chance: Sample, futures: int) -> Sample:
    """The longer arm of Wilson's 95% interval, which is not zero for what never happened in the sample."""
    weight = 1.96**2 / futures
    centre = (chance + weight / 2) / (1 + weight)
    return np.abs(centre - chance) + np.sqrt(weight * chance * (1 - chance) + weight**2 / 4) / (1 + weight)


def _deviation(values: Sample) -> float:
    return float(np.std(values - values[0], ddof=1))
