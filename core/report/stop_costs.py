"""What one job's stop would lose in each part of the year, were it the only stop."""

from dataclasses import dataclass

import numpy as np

from ..domain.case import ByPeriod, Case
from ..domain.plan import Result
from ..domain.schedule import Occurrence, by_start
from ..domain.turnaround import Turnaround
from ..solve.lp.warm import warm_operations
from ..studies.progress import OnProgress, ShouldStop, steps
from ..wording import money

_LEAST_MONTHS = 6  # A shorter horizon is priced week by week.


@dataclass(frozen=True, eq=False)
class StopCosts:
    """By start period, the margin that one job would lose, in the money of its own time."""

    name: str
    lost_margin: ByPeriod  # NaN where it would run past the end, or the network could not be operated.


def has_operations(case: Case) -> bool:
    """Whether material flows, so that pricing a stop takes a linear program."""
    return bool(case.demands or case.feeds or case.supplies)


def largest_stop(case: Case) -> str:
    """The job that takes away the most margin or, on a network, the most capacity for the longest."""

    def size(turnaround: Turnaround) -> tuple[float, float]:
        plants = [case.plant(asset) for asset in turnaround.losses if asset in case.plant_index]
        rates = [(plant, plant.capacity if has_operations(case) else plant.margin) for plant in plants]
        taken = (
            np.nan_to_num(rate, posinf=0).mean() * sum(turnaround.losses[each.name]) for each, rate in rates
        )
        return float(sum(taken)), turnaround.length

    return max(case.turnarounds.values(), key=size).name


def season_sentence(case: Case, costs: StopCosts) -> str:
    """Says in which months the job loses least and most, taking the years together."""
    known = ~np.isnan(costs.lost_margin)
    if not known.any():
        return f"The network cannot be operated with {costs.name} as its only stop."
    names = np.array([month.name for month in case.horizon.months])[case.horizon.month_index]
    # The median passes over the plan's first and last months, in which tanks cannot cover a stop.
    usual = {
        name: float(np.median(costs.lost_margin[known & (names == name)]))
        for name in dict.fromkeys(names[known])
    }
    best, worst = min(usual, key=usual.__getitem__), max(usual, key=usual.__getitem__)
    least, most = (money(usual[name], case.currency) for name in (best, worst))
    lead = f"As the only stop, {costs.name} would"
    if least == most:
        return f"{lead} lose {least} of margin, whatever the month."
    return f"{lead} typically lose {least} of margin from a start in {best}, and {most} in {worst}."


def priced_spans(case: Case) -> list[range]:
    """The positions of each stretch of time for which a network's stop is priced once."""
    if len(case.horizon.months) >= _LEAST_MONTHS:
        return [month.positions for month in case.horizon.months]
    week = case.horizon.periods_per_week
    return [range(first, first + week) for first in range(0, case.periods, week)]


def stop_costs(
    result: Result,
    name: str,
    *,
    on_progress: OnProgress = None,
    should_stop: ShouldStop = None,
) -> StopCosts:
    """Prices a job at every start. Rules, crews and the other jobs are left out, so only the season shows.

    On a network it is priced once for each of `priced_spans`, starting in the middle of it.
    """
    case = result.case
    turnaround = case.turnarounds[name]
    lost = np.zeros(case.periods)
    for asset in turnaround.losses.keys() & case.plant_index.keys():
        lost += by_start(case.plant(asset).margin, turnaround.losses[asset])
    last_start = max(case.periods - turnaround.duration + 1, 1)
    lost[last_start:] = np.nan
    if has_operations(case):
        lost += _lost_in_operations(case, turnaround, last_start, on_progress, should_stop)
    return StopCosts(name, lost)


def _lost_in_operations(
    case: Case, turnaround: Turnaround, last_start: int, on_progress: OnProgress, should_stop: ShouldStop
) -> ByPeriod:
    lost = np.full(case.periods, np.nan)
    operations = warm_operations(case)
    unstopped = operations.replan({})
    if unstopped is None:
        return lost
    spans = [span for span in priced_spans(case) if span[0] < last_start]
    for span in steps(spans, "Pricing a stop through the year", on_progress, should_stop):
        stop = Occurrence(turnaround, 1, min(span[len(span) // 2] + 1, last_start))
        plan = operations.replan({asset: 1 - stop.loss(asset, case.periods) for asset in turnaround.losses})
        if plan is not None:
            discount = case.horizon.discount[stop.positions(case.periods)].mean()
            lost[span.start : span.stop] = (unstopped.profit - plan.profit) / discount
    return lost
