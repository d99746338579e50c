"""The simplest bound: each turnaround takes its cheapest series alone, at fixed prices of capacity."""

import numpy as np

from ...domain.case import Case, Table
from ...domain.schedule import by_start
from ...domain.timing import Mask
from ...domain.turnaround import Turnaround
from ..scheduling.partial_schedule import PartialSchedule
from ..scheduling.patterns import Pattern


def cheapest_alone(
    case: Case, empty: PartialSchedule, start_costs: Table, prices: Table
) -> tuple[float, dict[int, Pattern]]:
    """The least that all turnarounds can cost, and each one's series. `prices` are by asset and period."""
    losses = empty.losses
    charged = _charged(case, empty)
    total = 0.0
    best = {}
    for job, patterns in enumerate(empty.patterns):
        costs = start_costs[job]
        for asset, profile in losses.profiles[job].items():
            counts = charged[asset, job] & (losses.under_way[asset] == 0)
            costs = costs + by_start(
                np.where(counts | (prices[asset] < 0), prices[asset], 0.0), tuple(profile)
            )
        best[job] = patterns.cheapest(empty.under_rules(job, costs)) or ()
        total += patterns.cost(best[job], costs)
    return total, best


def _charged(case: Case, empty: PartialSchedule) -> dict[tuple[int, int], Mask]:
    """By asset and turnaround, the periods in which it pays for stopping that asset.

    Where stops can overlap and lose less than their sum, only the largest that can run then pays.
    """
    jobs = list(case.turnarounds.values())
    charged = {}
    for asset, stoppers in enumerate(empty.losses.stoppers):
        profiles = {job: empty.losses.profiles[job][asset] for job in stoppers}
        add_up = empty.losses.names[asset] in case.stopped_in_turn or sum(map(np.max, profiles.values())) <= 1
        sizes = {job: profiles[job].sum() * (jobs[job].timing.fewest() or 0) for job in stoppers}
        unpaid = np.ones(case.periods, dtype=bool)
        for job in sorted(stoppers, key=sizes.__getitem__, reverse=True):
            charged[asset, job] = unpaid
            unpaid = unpaid if add_up else unpaid & ~_reach(jobs[job])
    return charged


def _reach(job: Turnaround) -> Mask:
    """The periods in which it can run."""
    timing = job.timing
    starts = timing.mask(timing.first if timing.count in (0, 1) else (*timing.first, *timing.later))
    return np.asarray(np.convolve(starts, np.ones(job.duration))[: len(starts)] > 0)
