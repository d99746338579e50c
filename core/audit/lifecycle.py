"""The audit's reading of moves, wear, optional jobs and the run length that is carried forward."""

import numpy as np

from ..domain.case import ByPeriod, Case
from ..domain.turnaround import Turnaround
from .timing import interval_in_force


def moves(case: Case, job: Turnaround, starts: list[int]) -> list[int]:
    """For each Approved start that is not kept, the period in which the move is paid for."""
    terms = job.terms
    found = []
    if terms.approved is not None and starts and starts[0] != terms.approved:
        found.append(starts[0])
    if terms.count != 0:
        unmet = [*terms.approved_repeats, *([] if starts or terms.approved is None else [terms.approved])]
        found += [start for start in unmet if 1 <= start <= case.periods and start not in starts]
    return found


def wear(case: Case, job: Turnaround, starts: list[int]) -> ByPeriod:
    """Undiscounted."""
    paid = np.zeros(case.periods)
    if job.wear_cost and job.terms.last is not None:
        for start, following in zip([job.terms.last, *starts], [*starts, case.periods + 1], strict=True):
            ended = start + job.terms.duration - 1
            for period in range(max(ended + 1, 1), min(following, case.periods + 1)):
                paid[period - 1] = job.wear_cost * (period - ended) / case.horizon.periods_per_year
    return paid


def gains_after(case: Case, job: Turnaround, starts: list[int]) -> ByPeriod:
    """Undiscounted."""
    gained = np.zeros(case.periods)
    for start in starts:
        gained[max(start + job.terms.duration - 1, 0) :] += job.gain_after
    return gained


def carried_forward(case: Case, job: Turnaround, starts: list[int]) -> float:
    """Discounted: the run length that is inherited, less what is handed on and what is lost after the end."""
    terms = job.terms
    if not terms.goes_on:
        return 0.0
    end = case.periods
    every = [*([] if terms.last is None else [terms.last]), *starts]
    carried = -sum(_lost_after_the_end(case, job, start) for start in every) * _discount(case, end - 1)
    if terms.count is None and every:
        interval = interval_in_force(terms, case.horizon)
        before = starts[0] - interval if terms.last is None else terms.last
        carried += _used_up(case, job, interval, 1 - before)
        carried -= _used_up(case, job, interval, end + 1 - every[-1]) * _discount(case, end)
    return float(carried)


def _discount(case: Case, periods: np.ndarray | int) -> np.ndarray:
    return np.asarray((1 + case.horizon.settings.discount_rate) ** (-periods / case.horizon.periods_per_year))


def _repeat_cost(case: Case, job: Turnaround) -> float:
    return case.repeat_costs.get(job.name, 0.0) if job.repeat_cost is None else job.repeat_cost


def _lost_after_the_end(case: Case, job: Turnaround, start: int) -> float:
    inside = max(case.periods + 1 - start, 0)
    after = sum(sum(profile[inside:]) for profile in job.losses.values())
    if not after:
        return 0.0
    wages = sum(
        workers * min(job.length - elapsed, 1.0) * case.pool(pool).wage[-1]
        for pool, crew in job.crews.items()
        for elapsed, workers in enumerate(crew)
    )
    return after / sum(map(sum, job.losses.values())) * max(_repeat_cost(case, job) - job.cost - wages, 0.0)


def _used_up(case: Case, job: Turnaround, interval: int, age: int) -> float:
    """What the job alone would cost from this age on for ever, above its cost just after a start."""
    terms = job.terms
    age = min(max(age, 0), interval)
    cost = _repeat_cost(case, job)
    if not job.wear_cost:
        whole = 1 - _discount(case, interval)
        share = (
            (_discount(case, interval - age) - _discount(case, interval)) / whole if whole else age / interval
        )
        return float(cost * share)
    tolerance = 0 if terms.longest else terms.tolerance
    floors = [
        terms.duration + terms.minimum_gap,
        terms.shortest or 0,
        0 if terms.longest else interval - tolerance,
    ]
    longest = interval + tolerance
    lengths = np.arange(min(max(floors), longest), longest + 1)
    ages = np.arange(longest)
    weekly = job.wear_cost * np.clip(ages + 1 - terms.duration, 0, None) / case.horizon.periods_per_year
    factors = _discount(case, ages)
    runs = cost * _discount(case, lengths) + np.cumsum(weekly * factors)[lengths - 1]
    average = (runs / np.cumsum(factors)[lengths - 1]).min()
    remaining = lengths[lengths >= age] - age
    extra = np.append(0.0, np.cumsum((weekly[age:] - average) * factors[: longest - age]))
    return float((cost * _discount(case, remaining) + extra[remaining]).min())
