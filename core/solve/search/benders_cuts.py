"""Benders optimality cuts (Benders, 1962): what one solved LP says about other schedules.

Cost is convex in the capacity taken away, so an LP's prices bound every schedule's cost from below: exactly
for its own, and closely for others like it. A cut is kept as that bound less the one given by the current
prices. It says something like "heavy crude runs short in May once this much capacity is down, and then costs
this much".
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...domain.case import Table
from ..lp.losses import Down
from ..lp.subproblem import Subproblem, SubproblemSolution
from ..lp.sums import weighted_sum
from ..settings import SearchSettings


@dataclass(frozen=True, eq=False)
class BendersCut:
    """An optimality cut, whose value is `level` plus slopes times how far assets are down."""

    first: int  # The week at which `slopes` begins.
    slopes: Table  # By the subproblem's asset and week.
    level: float
    violation: float  # Its value under the schedule it came from.
    alignment: float  # The product of its slopes and the prices of the time.


def make_cut(
    current: SubproblemSolution,
    first: int,
    prices: Table,
    down: Down,
    violation: float,
    settings: SearchSettings,
) -> BendersCut | None:
    """From the prices of a run of weeks under `down`, which cost `violation` more than `current` said."""
    old = current.prices[:, first : first + prices.shape[1]]
    steepest = np.abs(prices - old).max(axis=0)
    if not len(felt := np.flatnonzero(steepest > settings.cut_trimming * steepest.max())):
        return None
    weeks = slice(felt[0], felt[-1] + 1)
    slopes = (prices - old)[:, weeks]
    level = violation - float((slopes * down[:, weeks])[down[:, weeks] > 0].sum())
    return BendersCut(first + int(felt[0]), slopes, level, violation, weighted_sum(slopes, old[:, weeks]))


def cuts_between(
    subproblem: Subproblem, current: SubproblemSolution, other: SubproblemSolution, settings: SearchSettings
) -> Iterator[BendersCut | None]:
    """From a whole solve, one for each stretch of weeks in which its schedule differs."""
    # What `current`'s prices miss is how far each slot has had to leave the limit that they prefer.
    lower, upper = subproblem.limits(subproblem.among_all(other.down))
    missed = current.duals * (
        other.values - np.where(current.duals < 0, np.where(upper < np.inf, upper, 0), lower)
    )
    by_week = np.bincount(subproblem.slot_week, missed, subproblem.weeks)
    changed = np.flatnonzero((current.down != other.down).any(axis=0))
    gaps = np.flatnonzero(np.diff(changed) > settings.cut_separation)
    for first, end in pairwise([0, *((changed[gaps] + changed[gaps + 1]) // 2).tolist(), subproblem.weeks]):
        weeks = slice(first, end)
        yield make_cut(
            current,
            first,
            other.prices[:, weeks],
            other.down[:, weeks],
            float(by_week[weeks].sum()),
            settings,
        )
