"""Starts laid on the calendar, by the audit's own arithmetic."""

from collections.abc import Sequence

import numpy as np

from ..domain.case import ByPeriod, Case
from ..domain.schedule import Starts
from ..domain.turnaround import Turnaround

WholeStarts = dict[str, list[int]]


def whole_starts(case: Case, schedule: Starts) -> WholeStarts:
    """Every turnaround's starts in order, without any that is not a whole number."""
    return {
        name: sorted(int(week) for week in schedule.get(name, ()) if float(week).is_integer())
        for name in case.turnarounds
    }


def spread(starts: Sequence[int], profile: Sequence[float], weeks: int) -> ByPeriod:
    """A figure for each week of a turnaround, laid on the calendar at every start."""
    values = np.zeros(weeks)
    for start in starts:
        for week, value in enumerate(profile, start):
            if 1 <= week <= weeks:
                values[week - 1] += value
    return values


def with_under_way(case: Case, starts: WholeStarts) -> WholeStarts:
    """Adds each last turnaround that has not ended by week 1."""
    every = {}
    for name in starts:
        turnaround = case.turnarounds[name]
        last = None if turnaround.terms.last_apart else turnaround.terms.last
        reaches = last is not None and last + turnaround.terms.duration - 1 >= 1
        every[name] = [*([last] if last is not None and reaches else []), *starts[name]]
    return every


def running(case: Case, names: Sequence[str], starts: WholeStarts, gap: int = 0) -> np.ndarray:
    """By week, whether any of these turnarounds runs, or has ended at most `gap` weeks before."""
    each = (
        spread(starts[name], [1.0] * (case.turnarounds[name].terms.duration + gap), case.periods)
        for name in names
    )
    return sum(each, np.zeros(case.periods)) > 0


def share_left(case: Case, starts: WholeStarts) -> dict[str, ByPeriod]:
    """By plant or asset that is ever stopped."""
    lost: dict[str, ByPeriod] = {}
    for name, weeks in with_under_way(case, starts).items():
        for asset, profile in case.turnarounds[name].losses.items():
            lost[asset] = lost.get(asset, 0.0) + spread(weeks, profile, case.periods)
    return {asset: np.clip(1 - share, 0.0, 1.0) for asset, share in lost.items()}


def workers_by_job(case: Case, starts: WholeStarts, pool: str) -> dict[str, ByPeriod]:
    """By job and period, the workers that it takes from this pool."""
    return {
        name: spread(weeks, case.turnarounds[name].crews[pool], case.periods)
        for name, weeks in with_under_way(case, starts).items()
        if pool in case.turnarounds[name].crews
    }


def premiums(case: Case, starts: WholeStarts) -> ByPeriod:
    """By period, what hiring beyond the pools' sizes costs, undiscounted."""
    paid = np.zeros(case.periods)
    for pool in case.pools:
        busy = sum(workers_by_job(case, starts, pool.name).values(), np.zeros(case.periods))
        paid += np.clip(busy - pool.size, 0.0, None) * pool.premium
    return paid


def wages(case: Case, turnaround: Turnaround, starts: Sequence[int]) -> ByPeriod:
    """A part week is paid in part, and weeks past the end in the last."""
    paid = np.zeros(case.periods)
    for pool in (pool for pool in case.pools if pool.name in turnaround.crews):
        for start in starts:
            for elapsed, workers in enumerate(turnaround.crews[pool.name]):
                if (week := min(start + elapsed, case.periods)) >= 1:
                    paid[week - 1] += workers * min(turnaround.length - elapsed, 1.0) * pool.wage[week - 1]
    return paid


def runs(marked: np.ndarray) -> list[tuple[int, int]]:
    """First and last week of each unbroken run of marked weeks."""
    edges = np.flatnonzero(np.diff(marked.astype(int), prepend=0, append=0))
    return [(int(first) + 1, int(last)) for first, last in zip(edges[::2], edges[1::2], strict=True)]
