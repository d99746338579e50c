"""Estimates a blank Repeat cost where the lost margin depends on the network.

The figure depends on the network and its operating controls alone, so that plans which differ in pins, crews
or approved dates are priced alike, in any process.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache, lru_cache
from math import inf

import numpy as np

from ..clock import Clock
from ..domain.case import Case
from ..domain.network import Network
from ..domain.pricing import last_year_of_starts, own_repeat_cost
from ..domain.resolve import resolve
from ..domain.resolve.excerpt import final_stretch
from ..domain.scenario import Scenario
from ..domain.schedule import Occurrence
from ..domain.turnaround import Turnaround
from .lp.operations import Operations
from .lp.warm_lp import UnboundedError

WEEKS_TO_PREPARE = 13  # Before the first start that is tried, in which tanks can fill.
FEWEST_TRIES = 7  # Starts spread over the year, before the search closes in on the cheapest.
ROWS_TRIED = 400_000  # A small LP gets more tries: up to this many rows, over all tries of all jobs.
DIGITS = 5  # Rounding hides the solver's last digits, which differ from one process to another.


def priced_case(network: Network, scenario: Scenario | None = None, clock: Clock | None = None) -> Case:
    """The case with every Repeat cost that its profit depends on. Estimates are kept for the next call."""
    scenario = scenario or Scenario()
    case = resolve(network, scenario)
    wanted = [job for name in case.repeat_costs if _needs_the_network(case, job := case.turnarounds[name])]
    if not wanted:
        return case
    operating = Scenario(
        storage=scenario.storage,
        price=scenario.price,
        demand=scenario.demand,
        feed_price=scenario.feed_price,
        only=scenario.only if scenario.storage != 100 else (),
        outages=scenario.outages,
    )
    known = _known_costs(network, operating)
    if missing := [job for job in wanted if job.name not in known]:
        with suppress(UnboundedError):  # The solve itself explains that.
            known |= _estimates(case, missing, clock)
    return resolve(network, scenario, known)


@lru_cache(maxsize=64)
def _known_costs(network: Network, operating: Scenario) -> dict[str, float]:
    return {}


def _needs_the_network(case: Case, job: Turnaround) -> bool:
    fed = {feed.plant for feed in case.feeds}
    return job.repeat_cost is None and any(
        asset in fed or asset not in case.plant_index for asset in job.losses
    )


def _estimates(case: Case, jobs: list[Turnaround], clock: Clock | None) -> dict[str, float]:
    """Each job is tried alone on the end of the horizon, or on all of it if the end alone has no plan."""
    horizon = case.horizon
    earliest = min(last_year_of_starts(horizon, job).start for job in case.turnarounds.values())
    for position in (earliest - horizon.periods_in(WEEKS_TO_PREPARE), 0):
        # The turnarounds only tell the LP which limits can change.
        operations = Operations(replace(final_stretch(case, position), turnarounds=case.turnarounds), clock)
        if (running := operations.operating_profit({})) is not None:
            return {job.name: _cheapest(case, job, operations, running) for job in jobs}
    return {}


def _cheapest(case: Case, job: Turnaround, operations: Operations, running: float) -> float:
    """The job's Cost, wages and lost margin at its cheapest start. `running` is the profit without it."""
    own = own_repeat_cost(case.horizon, job, case.wages, {plant.name: plant.margin for plant in case.plants})
    periods = operations.case.periods

    @cache
    def cost(position: int) -> float:
        occurrence = Occurrence(job, 1, position + 1 - (case.periods - periods))
        profit = operations.operating_profit(
            {asset: 1 - occurrence.loss(asset, periods) for asset in job.losses}
        )
        return inf if profit is None else own[position] + running - profit

    starts = range(case.periods)[last_year_of_starts(case.horizon, job)]
    affordable = ROWS_TRIED // max(operations.presolved.rows.shape[0] * len(case.turnarounds), 1)
    tries = max(min(affordable, len(starts)), FEWEST_TRIES)
    least = _search(cost, starts, tries, case.horizon.periods_per_week)
    return float(f"{least if least < inf else own[starts].min():.{DIGITS}g}")


def _search(cost: Callable[[int], float], starts: range, tries: int, finest: int) -> float:
    """Tries starts across the range, then halves the step around the cheapest."""

    def rank(start: int) -> tuple[float, int]:
        return float(f"{cost(start):.{DIGITS}g}"), start

    best = min(np.linspace(starts[0], starts[-1], tries).round().astype(int).tolist(), key=rank)
    step = len(starts) // (tries - 1)
    while (step := step // 2) >= finest:
        best = min((start for start in (best - step, best, best + step) if start in starts), key=rank)
    return cost(best)
