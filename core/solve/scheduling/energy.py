"""Energetic reasoning (Baptiste and others, 2001): periods in which a pool has more work than workers.

It is plain arithmetic, and settles at once what can take branch and bound for ever.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ...domain.case import ByPeriod, Case, Pool
from ...domain.schedule import Schedule
from ...model.program import Vector

MOST_EDGES = 40  # Of windows, at which periods may begin and end.


@dataclass(frozen=True)
class Overload:
    """Work that must be done in some weeks, and is more than can be."""

    first: int
    last: int
    needed: float
    available: float
    # 0: both are worker-weeks. Otherwise they are weeks of work that each take at least so many workers.
    smallest_crew: float = 0.0
    one_at_a_time: bool = False  # They are weeks of work of which no two fit side by side.


def crew_overloaded(case: Case) -> bool:
    """True proves that no schedule exists."""
    return any(overload(case, pool) for pool in case.pools)


def overload(case: Case, pool: Pool) -> Overload | None:
    """The plainest that can be found: in worker-weeks, in whole crews, or in work that cannot overlap."""
    limit = pool.size + pool.extra - Schedule(case, {}).crew_load[pool.name]
    if np.isinf(limit).all():
        return None
    # Each turnaround that is sure to happen: its weekly crew, and the weeks in which it can start.
    sure = [
        (np.array(turnaround.crews[pool.name]), starts[0], starts[-1], number)
        for number, turnaround in enumerate(case.turnarounds.values())
        if pool.name in turnaround.crews
        for starts in turnaround.timing.workable_stages()[: turnaround.timing.fewest() or 0]
    ]
    weeks = np.array(
        [(a + week, b + week, crew[week], number) for crew, a, b, number in sure for week in range(len(crew))]
    )
    if not len(weeks):
        return None
    opens, closes, workers, owners = weeks.T
    edges = np.unique(
        [*(first - 1 for _, first, _, _ in sure), *(last + len(crew) - 1 for crew, _, last, _ in sure)]
    )
    edges = np.unique([0, *edges[:: max(len(edges) // MOST_EDGES, 1)], case.periods]).clip(max=case.periods)
    periods = np.array([(0, case.periods), *combinations(edges.tolist(), 2)])
    inside = (opens > periods[:, :1]) & (closes <= periods[:, 1:])
    for need, room, smallest, one_at_a_time in _measures(workers, owners, limit):
        totals = np.append(0.0, np.cumsum(room.clip(0.0, 1e12)))
        available = totals[periods[:, 1]] - totals[periods[:, 0]]
        excess = (needed := (inside * need).sum(axis=1)) - available
        if excess.max() > 1e-6 * (1 + available[excess.argmax()]):
            at = 0 if excess[0] > 1e-6 * (1 + available[0]) else int(excess.argmax())
            first, last = periods[at].tolist()
            return Overload(first + 1, last, float(needed[at]), float(available[at]), smallest, one_at_a_time)
    return None


def _measures(
    workers: Vector, owners: Vector, limit: ByPeriod
) -> Iterator[tuple[Vector, ByPeriod, float, bool]]:
    """Ways to weigh each week of work and each week's room, such that what fits still fits.

    These are dual feasible functions and cliques. Each comes with the last two
    fields of its `Overload`.
    """
    yield workers, limit, 0.0, False
    sizes = np.unique(workers[workers > 0])[::-1].tolist()
    for size in sizes:
        yield np.floor(workers / size + 1e-9), np.floor(limit / size + 1e-9), size, False
    most = limit.max()
    for size in (size for size in sizes if size <= most / 2):
        large = workers > most - size + 1e-9
        middling = (workers >= size) & ~large
        # No turnaround runs beside itself, so the longest of the middling joins those that run alone.
        longest = owners == np.bincount(owners[middling].astype(int)).argmax()
        yield 1.0 * (large | (middling & longest)), 1.0 * (limit >= size), size, True
