"""What one solved LP teaches about other schedules.

Cost is convex in the capacity taken away, so an LP's prices put a floor under every schedule: exact for its
own, and close for others like it. A lesson is such a floor, less the one given by the prices of the time. It
says something like "heavy crude runs short in May once this much capacity is down, and then costs this much".
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...plan import Table
from .region import Down, Region, Snapshot
from .sums import weighted_sum

FAINT = 0.01  # Weeks at either end whose slopes are under this share of the steepest are left out.
APART = 20  # Changes with this many weeks between them teach separate lessons.


@dataclass(frozen=True, eq=False)
class Lesson:
    """Its height under a schedule is `level` plus the slopes of the weeks that are down."""

    first: int  # The week at which `slopes` begins.
    slopes: Table  # By the region's plant and week.
    level: float
    height: float  # Under the schedule it came from.
    alignment: float  # The product of its slopes and the prices of the time.


def lesson(view: Snapshot, first: int, prices: Table, down: Down, height: float) -> Lesson | None:
    """From the prices of a run of weeks under `down`, which cost `height` more than `view` said."""
    old = view.prices[:, first : first + prices.shape[1]]
    steepest = np.abs(prices - old).max(axis=0)
    if not len(felt := np.flatnonzero(steepest > FAINT * steepest.max())):
        return None
    weeks = slice(felt[0], felt[-1] + 1)
    slopes = (prices - old)[:, weeks]
    level = height - float(slopes[down[:, weeks]].sum())
    return Lesson(first + int(felt[0]), slopes, level, height, weighted_sum(slopes, old[:, weeks]))


def lessons_between(region: Region, view: Snapshot, other: Snapshot) -> Iterator[Lesson | None]:
    """From a whole solve, one for each stretch of weeks in which its schedule differs."""
    # What `view`'s prices miss is how far each slot has had to leave the limit that they prefer.
    lower, upper = region.limits(region.among_all(other.down))
    missed = view.duals * (other.values - np.where(view.duals < 0, np.where(upper < np.inf, upper, 0), lower))
    by_week = np.bincount(region.slot_week, missed, region.weeks)
    changed = np.flatnonzero((view.down != other.down).any(axis=0))
    gaps = np.flatnonzero(np.diff(changed) > APART)
    for first, end in pairwise([0, *((changed[gaps] + changed[gaps + 1]) // 2).tolist(), region.weeks]):
        weeks = slice(first, end)
        yield lesson(view, first, other.prices[:, weeks], other.down[:, weeks], float(by_week[weeks].sum()))
