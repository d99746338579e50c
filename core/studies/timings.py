"""Rough waits on a two-core laptop, from a network's size, so that a page can say how long a study takes."""

from ..domain.case import Case
from ..solve.effort import Effort

# The 31-plant sample has about this many decisions, and takes so long for each step.
_SAMPLE_SIZE = 108_000
_SAMPLE_LP_SECONDS = 0.06
_SAMPLE_FUTURE_SECONDS = 0.6
_SAMPLE_RESOLVE_SECONDS = 8.0
_EFFORT = {"quick": 0.5, "standard": 1.0, "thorough": 3.0}
_START_SECONDS = 2.0


def pricing_seconds(case: Case, schedules: int) -> float:
    """For pricing so many schedules, each a small step from the last."""
    return _START_SECONDS + schedules * _SAMPLE_LP_SECONDS * _size(case)


def futures_seconds(case: Case, futures: float) -> float:
    """For running so many futures of a stress test."""
    return 2 * _START_SECONDS + futures * (0.005 + _SAMPLE_FUTURE_SECONDS * _size(case))


def solving_seconds(case: Case, solves: int, effort: Effort = "standard") -> float:
    """For so many searches that each start from a plan. Many jobs are slow to place, even with no network."""
    work = max(_size(case), min(len(case.turnarounds) * case.periods / 6000, 1.0))
    return _START_SECONDS + solves * _SAMPLE_RESOLVE_SECONDS * _EFFORT[effort] * work


def _size(case: Case) -> float:
    items = (case.supplies, case.feeds, case.legs, case.tanks, case.demands)
    return sum(map(len, items)) * case.periods / _SAMPLE_SIZE
