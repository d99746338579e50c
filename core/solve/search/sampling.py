"""The first cuts of a search: each turnaround alone, at a few dates through the horizon."""

from typing import NamedTuple

import numpy as np

from .move_evaluation import MovePricer


class CostSample(NamedTuple):
    """What a turnaround costs operations, from a few of its possible starts."""

    usual: float
    stake: float  # The standard deviation: how much its timing matters.


def sample_costs(pricer: MovePricer, subproblem: int) -> dict[int, CostSample]:
    """Prices each turnaround of a subproblem alone at a few dates."""
    problem = pricer.evaluator.problem
    samples = {}
    for turnaround in np.flatnonzero(problem.subproblem_of == subproblem).tolist():
        latest = max(problem.empty.patterns[turnaround].timing.last_start - 1, 0)
        # A golden-ratio sequence, so that every season and week of the month is met.
        shares = ((0.23 + 0.618034 * number) % 1 for number in range(problem.settings.first_samples))
        costs = [
            pricer.price(pricer.estimate({turnaround: (start,)}), np.inf)
            - problem.start_costs[turnaround, start]
            for start in (int(latest * share) for share in shares)
        ]
        costs = [cost for cost in costs if cost < np.inf] or [0.0]
        samples[turnaround] = CostSample(abs(float(np.median(costs))), float(np.std(costs)))
    return samples
