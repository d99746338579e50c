"""The tasks that workers run: plan operations again in each future, and value them.

Operations are always planned at the planned prices, since nobody knows a future's prices in advance. Each
future starts from one saved basis of the LP, so its figures do not depend on which worker ran it.
"""

import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...domain.case import ByPeriod, Case, Table
from ...domain.measures import by_month
from ...domain.network import Network
from ...domain.plan import Plan, Result
from ...domain.resolve import resolve
from ...domain.scenario import Scenario
from ...domain.schedule import Schedule, Starts
from ...errors import PlannerError
from ...solve.lp.operations import Availability, Operations
from .assumptions import Assumptions
from .futures import Future, MarketSwings, NumberedOverruns, Trouble, cost_growth
from .statistics import Sample
from .terms import OverrunRisk

NOTICEABLE_SHORTAGE = 0.001  # As a share of one product's demand in one month.
DETERRENT = 1000  # The penalty for missing a minimum, in multiples of the dearest price or cost.
LIMIT_NAMES = {
    "minimum load": "Minimum load",
    "minimum supply": "Minimum supply",
    "minimum stock": "Minimum or closing stock",
    "closing stock": "Minimum or closing stock",
    "tank limit": "Tank limit",
}
_kept = threading.local()


@dataclass(frozen=True)
class StudiedPlan:
    """A schedule with the network and scenario that it was made for: all that a worker needs of a result."""

    network: Network
    scenario: Scenario
    schedule: Starts
    repeat_costs: Mapping[str, float]

    @classmethod
    def of(cls, result: Result) -> "StudiedPlan":
        """The plan of a result."""
        return cls(result.network, result.scenario, result.start_periods, result.repeat_costs)

    @property
    def case(self) -> Case:
        """The network under the scenario."""
        return resolve(self.network, self.scenario, self.repeat_costs)


@dataclass(frozen=True)
class Trial:
    """A schedule with chosen turnarounds late, and all else as planned."""

    schedule: Starts
    overruns: NumberedOverruns


@dataclass(frozen=True, eq=False)
class Shortage:
    """Unmet demand by market, in the order of `markets(case)`."""

    months: Sample  # The number of months with a noticeable shortage.
    lost_sales: Sample  # At the planned prices.


@dataclass(frozen=True, eq=False)
class FutureOutcome:
    """What a schedule earns in one future."""

    at_planned_prices: float
    price_effect: float  # What the future's own prices add to that.
    broken: tuple[str, ...]  # The hard minimums that could not be met.
    shutdowns: int

    @property
    def profit(self) -> float:
        """The profit at the future's own prices."""
        return self.at_planned_prices + self.price_effect


@dataclass(frozen=True, eq=False)
class StressOutcome:
    """One future of the stress test, with its risks added one at a time."""

    after_overruns: float  # The profit with overruns alone.
    after_shutdowns: float  # The profit with overruns and shutdowns.
    final: FutureOutcome  # With the swings of demand and prices too.
    approved: FutureOutcome | None  # The same for the approved plan.
    overruns: int
    shortage: Shortage
    crew_lacking: dict[str, ByPeriod]  # Only the pools that fall short.
    over_budget: tuple[float, ...]  # For each budget, the overspend.


class Replanner:
    """Plans operations again in one future after another, on a warm LP."""

    def __init__(self, base: StudiedPlan) -> None:
        self.base = base
        self.case = base.case
        self._operations = self._warm(Operations(self.case))
        self._latest: tuple[bytes, tuple[Plan, tuple[str, ...]]] | None = None

    def restart(self) -> None:
        """Return to the basis of the plan itself."""
        self._operations.restore()
        self._latest = None

    def outcome(self, trouble: Trouble, swings: MarketSwings | None = None) -> FutureOutcome:
        """Plan operations around the trouble at the planned prices, then value them at the future's own."""
        plan, broken = self.operate(trouble, swings)
        price_effect = swings.price_effect(self.case, plan) if swings else 0.0
        return FutureOutcome(plan.profit - trouble.cost, price_effect, broken, trouble.shutdowns)

    def operate(self, trouble: Trouble, swings: MarketSwings | None) -> tuple[Plan, tuple[str, ...]]:
        """The best operations and the minimums that they miss. Limits that have not changed need no solve."""
        demand = swings.demand if swings and (swings.demand != 1).any() else None
        limits = [name.encode() + shares.tobytes() for name, shares in trouble.availability.items()]
        key = b"".join(limits if demand is None else [*limits, demand.tobytes()])
        if self._latest is None or self._latest[0] != key:
            self._latest = key, self._solve(trouble.availability, demand)
        return self._latest[1]

    def _solve(self, available: Availability, demand: Table | None) -> tuple[Plan, tuple[str, ...]]:
        if plan := self._operations.replan(available, demand):
            return plan, ()
        self._elastic.restore()
        deterrent = DETERRENT * _largest_rate(self.case)
        found = self._elastic.replan_missing_least(available, demand, deterrent=deterrent)
        if found is None:
            raise PlannerError(
                "One future could not be planned at all. Check for extremely large or small numbers."
            )
        plan, missed = found
        return plan, tuple(sorted({f"{LIMIT_NAMES[each.kind]} of {each.subject}" for each in missed}))

    @cached_property
    def _elastic(self) -> Operations:
        """The LP for a future that breaks a minimum, which is counted at what it really sells and spends."""
        return self._warm(Operations(self.case, write_off=True))

    def _warm(self, operations: Operations) -> Operations:
        operations.profit(self.base.schedule)
        operations.remember()
        return operations


def run_futures(
    futures: Sequence[Future], base: StudiedPlan, assumptions: Assumptions, plans: Sequence[StudiedPlan]
) -> list[list[FutureOutcome]]:
    """For each future, the outcome of each plan. The plans may differ from the base only in their timing."""
    planner = _replanner(base)
    risks = assumptions.plants()
    cases = [plan.case for plan in plans]
    outcomes = []
    for future in futures:
        planner.restart()
        swings = future.swings(planner.case, assumptions.markets())
        troubles = (
            future.with_shutdowns(case, future.overruns(case, plan.schedule, assumptions.overruns), risks)
            for case, plan in zip(cases, plans, strict=True)
        )
        outcomes.append([planner.outcome(trouble, swings) for trouble in troubles])
    return outcomes


def run_stress(
    futures: Sequence[Future], base: StudiedPlan, assumptions: Assumptions, approved: Starts | None
) -> list[StressOutcome]:
    """Run the plan, and any approved schedule, through each future."""
    planner = _replanner(base)
    case = planner.case
    risks = assumptions.plants()
    outcomes = []
    for future in futures:
        planner.restart()
        swings = future.swings(case, assumptions.markets())
        late = future.overruns(case, base.schedule, assumptions.overruns)
        failing = future.with_shutdowns(case, late, risks)
        after_overruns = planner.outcome(late).profit
        after_shutdowns = planner.outcome(failing).profit
        final = planner.outcome(failing, swings)
        unmet = shortage(case, planner.operate(failing, swings)[0], swings.demand)
        rival = None
        if approved is not None:
            also_late = future.overruns(case, approved, assumptions.overruns)
            rival = planner.outcome(future.with_shutdowns(case, also_late, risks), swings)
        outcomes.append(
            StressOutcome(
                after_overruns=after_overruns,
                after_shutdowns=after_shutdowns,
                final=final,
                approved=rival,
                overruns=sum(each.overrun > 0 for each in late.late.occurrences),
                shortage=unmet,
                crew_lacking=_crew_lacking(case, late.late),
                over_budget=_over_budget(case, late.late, assumptions.overruns),
            )
        )
    return outcomes


def run_trials(
    trials: Sequence[Sequence[Trial]], base: StudiedPlan, risks: Mapping[str, OverrunRisk]
) -> list[list[FutureOutcome]]:
    """The outcome of each trial. Those of one series are alike, so each starts from the one before it."""
    planner = _replanner(base)
    case = planner.case
    outcomes = []
    for series in trials:
        planner.restart()
        troubles = (Trouble.of(case, trial.schedule, trial.overruns, risks) for trial in series)
        outcomes.append([planner.outcome(trouble) for trouble in troubles])
    return outcomes


def markets(case: Case) -> list[str]:
    """The names of the markets, in alphabetical order."""
    return sorted({demand.market for demand in case.demands})


def shortage(case: Case, plan: Plan, demand_factor: Table | float = 1.0) -> Shortage:
    """How often each market goes short under a plan, and the sales that it loses."""
    if not case.demands:
        return Shortage(np.zeros(0), np.zeros(0))
    short = by_month(case, plan.shortage)
    wanted = np.array([demand.quantity for demand in case.demands]) * demand_factor
    value = short * np.array([demand.price for demand in case.demands])
    owner = np.array([demand.market for demand in case.demands])
    noticed = short > NOTICEABLE_SHORTAGE * wanted
    return Shortage(
        np.array([noticed[owner == market].any(axis=0).sum() for market in markets(case)], dtype=float),
        np.array([value[owner == market].sum() for market in markets(case)]),
    )


def _crew_lacking(case: Case, late: Schedule) -> dict[str, ByPeriod]:
    beyond = {pool.name: late.crew_load[pool.name] - pool.size - pool.extra for pool in case.pools}
    return {pool: np.where(lack > 1e-6, lack, 0.0) for pool, lack in beyond.items() if lack.max() > 1e-6}


def _over_budget(case: Case, late: Schedule, risks: Mapping[str, OverrunRisk]) -> tuple[float, ...]:
    growth = cost_growth(case, late, risks)
    overspends = []
    for budget in case.budgets:
        year = case.horizon.year_of_period == budget.year
        grown = sum(paid[year].sum() for each, paid in growth if each.turnaround.name in budget.turnarounds)
        over = late.spent(budget) + grown - budget.limit
        overspends.append(float(over) if over > 1e-7 * budget.limit + 1e-6 else 0.0)
    return tuple(overspends)


def _largest_rate(case: Case) -> float:
    rates = [demand.price + demand.shortage_penalty + demand.excess_penalty for demand in case.demands]
    for items in (case.supplies, case.feeds, case.routes):
        rates += [item.cost for item in items]
    return max((float(np.abs(rate).max()) for rate in rates), default=0.0) or 1.0


def _replanner(base: StudiedPlan) -> Replanner:
    """Keep one replanner for each thread, since a cluster's worker may run several tasks at once."""
    if not hasattr(_kept, "replanner") or _kept.replanner.base != base:
        _kept.replanner = Replanner(base)
    return _kept.replanner
