"""The first readings of a search: each plant alone, through the year."""

import numpy as np

from .trial import Trials

SAMPLES = 6


def survey(trials: Trials, region: int) -> dict[int, tuple[float, float]]:
    """For each of the region's plants: what a turnaround typically costs, and how much its timing matters."""
    setting = trials.surveyor.setting
    board, findings = setting.empty, {}
    for plant in setting.regions[region].plants.tolist():
        latest = board.weeks - board.durations[plant]
        # Spread over the horizon by the golden ratio, so that every season and week of the month is met.
        starts = [int(latest * ((0.23 + 0.618034 * sample) % 1)) for sample in range(SAMPLES)]
        costs = [
            trials.read(trials.plan({plant: (start,)}), np.inf) - setting.start_costs[plant, start]
            for start in starts
        ]
        findings[plant] = abs(float(np.median(costs))), float(np.std(costs))
    return findings
