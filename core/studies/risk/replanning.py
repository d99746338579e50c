"""The tasks that workers run. Each starts from one remembered state of the solver, so that a figure does
not depend on which worker found it or on what that worker did before."""

import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...domain.case import ByPeriod, Case, Table
from ...domain.measures import by_month
from ...domain.network import Network
from ...domain.plan import Plan
from ...domain.resolve import resolve
from ...domain.scenario import Scenario
from ...domain.schedule import Overruns, Schedule, Starts
from ...errors import PlannerError
from ...solve.lp.operations import Availability, Operations
from ...solve.lp.warm_lp import UnboundedError
from .assumptions import Assumptions
from .futures import Future, Trouble, feed_factor, overrun
from .statistics import Sample
from .terms import OverrunRisk

NOTICEABLE_SHORTAGE = 0.001  # Of one product's demand in one month.
DETERRENT = 1000  # What missing a minimum is charged, in multiples of the dearest price or cost.
LIMIT_NAMES = {
    "minimum load": "Minimum load",
    "minimum supply": "Minimum supply",
    "minimum stock": "Minimum or closing stock",
    "closing stock": "Minimum or closing stock",
    "tank limit": "Tank limit",
}
# What demand, prices and feed prices are multiplied by.
Factors = tuple[Table | None, Table | None, Table | None]
AS_PLANNED: Factors = (None, None, None)
_kept = threading.local()


@dataclass(frozen=True)
class StudiedPlan:
    """The plan under study."""

    network: Network
    scenario: Scenario
    schedule: Starts


@dataclass(frozen=True)
class ScheduleOption:
    """A schedule to try, and the scenario that it was made for if that is not the plan's."""

    schedule: Starts
    scenario: Scenario | None = None


@dataclass(frozen=True)
class Trial:
    """A schedule with chosen turnarounds late, and all else as planned."""

    schedule: Starts
    overruns: Overruns
    under_way: Mapping[str, int] | None = None


@dataclass(frozen=True, eq=False)
class Shortage:
    """By market, in the order of `markets(case)`."""

    months: Sample  # How many see a noticeable shortage.
    lost_sales: Sample  # At the workbook's prices.


@dataclass(frozen=True, eq=False)
class FutureOutcome:
    """What a schedule earns and misses in one future."""

    profit: float
    broken: tuple[str, ...]  # Hard minimums that could not be met.
    shortage: Shortage
    crew_lacking: dict[str, ByPeriod]  # By pool, only where there is a week in which workers are lacking.
    overruns: int
    shutdowns: int
    over_budget: tuple[float, ...] = ()  # As in `Trouble`.

    @property
    def weeks_short_of_workers(self) -> int:
        return int(np.count_nonzero(sum(self.crew_lacking.values(), np.zeros(1)) > 1e-6))


def markets(case: Case) -> list[str]:
    return sorted({demand.market for demand in case.demands})


def shortage(case: Case, plan: Plan, demand_factor: Table | None = None) -> Shortage:
    if not case.demands:
        return Shortage(np.zeros(0), np.zeros(0))
    short = by_month(case, plan.shortage)
    wanted = np.array([demand.quantity for demand in case.demands]) * (
        1.0 if demand_factor is None else demand_factor
    )
    value = short * np.array([demand.price for demand in case.demands])
    owner = np.array([demand.market for demand in case.demands])
    noticed = short > NOTICEABLE_SHORTAGE * wanted
    return Shortage(
        np.array([noticed[owner == market].any(axis=0).sum() for market in markets(case)], dtype=float),
        np.array([value[owner == market].sum() for market in markets(case)]),
    )


class Replanner:
    """Plans operations again in one future after another, on a warm LP."""

    def __init__(self, base: StudiedPlan) -> None:
        self.base = base
        self.case = resolve(base.network, base.scenario)
        self.operations = self._warm(Operations(self.case))
        self._planned = Schedule(self.case, base.schedule).availability

    def restart(self, factors: Factors = AS_PLANNED) -> None:
        """Returns to the plan, then moves it to new prices.

        The plan stays feasible when only prices change, so the primal simplex gets there in far fewer steps
        than the dual needs to take new prices and new limits together.
        """
        self.operations.restore()
        _, price_factor, supply_factor = factors
        if price_factor is None or (price_factor == 1).all():
            return
        self._use_primal_simplex(True)
        try:
            with suppress(UnboundedError):  # It recurs, and is explained, when the future itself is planned.
                self.operations.replan(self._planned, None, price_factor, supply_factor)
        finally:
            self._use_primal_simplex(False)

    def outcome(self, schedule: Starts, trouble: Trouble, factors: Factors = AS_PLANNED) -> FutureOutcome:
        plan, broken = self._replan(trouble.availability, factors)
        lacking = {
            pool.name: np.maximum(trouble.crew[pool.name] - pool.size - pool.extra, 0)
            for pool in self.case.pools
        }
        return FutureOutcome(
            plan.profit - Schedule(self.case, schedule).cost - trouble.cost,
            broken,
            shortage(self.case, plan, factors[0]),
            {pool: weekly for pool, weekly in lacking.items() if weekly.max() > 1e-6},
            trouble.overruns,
            trouble.shutdowns,
            trouble.over_budget,
        )

    def _replan(self, available: Availability, factors: Factors) -> tuple[Plan, tuple[str, ...]]:
        try:
            if plan := self.operations.replan(available, *factors):
                return plan, ()
            self._elastic.restore()
            deterrent = DETERRENT * _largest_rate(self.case)
            if found := self._elastic.replan_missing_least(available, *factors, deterrent=deterrent):
                plan, missed = found
                return plan, tuple(sorted({f"{LIMIT_NAMES[each.kind]} of {each.subject}" for each in missed}))
        except UnboundedError:
            raise PlannerError(
                "At some of the prices drawn, profit has no upper limit: a market takes any excess, and "
                "nothing limits its supply. Give that supply an Available figure, or lower price variation."
            ) from None
        raise PlannerError(
            "One future could not be planned at all. Check for extremely large or small numbers."
        )

    def _use_primal_simplex(self, primal: bool) -> None:
        for component in self.operations.components:
            component.lp.use_primal_simplex(primal)

    @cached_property
    def _elastic(self) -> Operations:
        """For a future that breaks a minimum, which is counted at what it really sells and spends."""
        return self._warm(Operations(self.case, write_off=True))

    def _warm(self, operations: Operations) -> Operations:
        operations.profit(self.base.schedule)
        operations.remember()
        return operations


def _largest_rate(case: Case) -> float:
    rates = [demand.price + demand.shortage_penalty + demand.excess_penalty for demand in case.demands]
    for items in (case.supplies, case.feeds, case.routes):
        rates += [item.cost for item in items]
    return max((float(np.abs(rate).max()) for rate in rates), default=0.0) or 1.0


def replanner(base: StudiedPlan) -> Replanner:
    """One for each thread, since a cluster's worker may run several tasks at once."""
    if not hasattr(_kept, "replanner") or _kept.replanner.base != base:
        _kept.replanner = Replanner(base)
    return _kept.replanner


def run_futures(
    futures: Sequence[Future], base: StudiedPlan, assumptions: Assumptions, options: Sequence[ScheduleOption]
) -> list[list[FutureOutcome]]:
    """For each future, the outcome of each option."""
    planner = replanner(base)
    risks = assumptions.plants()
    market = assumptions.markets()
    cases = [resolve(base.network, option.scenario or base.scenario) for option in options]
    outcomes = []
    for future in futures:
        demand, price = future.factors(planner.case, market)
        factors = demand, price, feed_factor(planner.case, price, market.feed_price_link)
        planner.restart(factors)
        troubles = (
            future.trouble(case, option.schedule, risks, assumptions.overruns)
            for case, option in zip(cases, options, strict=True)
        )
        outcomes.append(
            [
                planner.outcome(option.schedule, trouble, factors)
                for option, trouble in zip(options, troubles, strict=True)
            ]
        )
    return outcomes


def run_trials(
    trials: Sequence[Sequence[Trial]], base: StudiedPlan, risks: Mapping[str, OverrunRisk]
) -> list[list[tuple[float, bool]]]:
    """Profits with all else as planned, and whether a minimum broke. Each series runs on from one state."""
    planner = replanner(base)
    answers = []
    for series in trials:
        planner.restart()
        outcomes = [
            planner.outcome(
                trial.schedule, overrun(planner.case, trial.schedule, trial.overruns, risks, trial.under_way)
            )
            for trial in series
        ]
        answers.append([(outcome.profit, bool(outcome.broken)) for outcome in outcomes])
    return answers
