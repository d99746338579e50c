"""What more plant, tank, route, quota or crew would be worth, and which budgets are tight."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..domain.case import ByPeriod, Case
from ..domain.display import amount_unit, rate_unit
from ..domain.network import Network, ShownUnit
from ..domain.plan import Result, plan_of
from ..domain.scenario import Scenario
from ..domain.schedule import Schedule, Starts
from ..planner import solve
from ..solve.effort import Effort
from ..solve.lp.operations import Operations
from ..wording import count, money
from .budgets import BudgetUse, budget_table, budget_use, tight_sentence
from .controls import one_crew
from .figures import ROUNDING, Change, Figures, change_row, noise_warning
from .points import fair_base, rebased
from .progress import OnProgress, ShouldStop, relay, steps

SMALL_STEP = 1e-4  # Of the limit: above the solver's tolerance, and seldom past the next limit.
STEP = 0.01


@dataclass(frozen=True)
class Bottleneck:
    """One limit, and what raising it would earn."""

    kind: str  # "plant", "tank", "route" or "quota"
    name: str
    unit: str  # The user's own.
    limit: float  # Its mean over the horizon.
    per_unit: float  # Profit over the horizon from one more unit in every period (quota: month).
    one_per_cent: float  # Profit from 1% more, with operations planned again.
    binding: float  # The share of periods (quota: months) in which it holds profit back.


@dataclass(frozen=True)
class Bottlenecks:
    """The limits that hold profit back most."""

    items: tuple[Bottleneck, ...]  # Units differ, so they are ranked by what 1% more is worth.
    currency: str
    interrupted: bool = False
    budgets: tuple[BudgetUse, ...] = ()  # They limit the schedule, so `more_budget` must price them.

    @property
    def sentence(self) -> str:
        """The tightest limit and the tightest budget."""
        return f"{self.limits_sentence} {tight_sentence(self.budgets, self.currency)}".strip()

    @property
    def limits_sentence(self) -> str:
        """The tightest limit."""
        if not self.items:
            return (
                "Stopped before any limit was priced."
                if self.interrupted
                else "No single plant, tank, route or quota would earn more if it alone were larger."
            )
        top = self.items[0]
        return (
            f"The tightest limit is the {top.kind} “{top.name}”: 1% more would earn "
            f"{money(top.one_per_cent, self.currency)} over the horizon, with the schedule unchanged."
        )

    def table(self) -> pd.DataFrame:
        """A row for each limit."""
        columns = [
            "Kind",
            "Name",
            "Limit",
            "Unit",
            "Worth of one more unit",
            "Worth of 1% more",
            "Share of time binding",
        ]
        rows = [
            (
                item.kind.capitalize(),
                item.name,
                item.limit,
                item.unit,
                item.per_unit,
                item.one_per_cent,
                item.binding,
            )
            for item in self.items
        ]
        return pd.DataFrame(rows, columns=columns)

    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables, by the title of their sheet."""
        return {"Bottlenecks": self.table()} | (
            {"Budget use": budget_table(self.budgets)} if self.budgets else {}
        )


@dataclass(frozen=True)
class _Limit:
    """An upper limit to be priced."""

    kind: str
    index: int
    name: str
    unit: ShownUnit
    size: ByPeriod
    usable: ByPeriod  # The share of an extra unit that can be used: none while the thing is stopped.


def bottlenecks(
    result: Result, most: int = 20, *, on_progress: OnProgress = None, should_stop: ShouldStop = None
) -> Bottlenecks:
    """Find the plants, tanks, routes and quotas that would earn most if they were larger.

    Shadow prices pick the candidates. One overstates where another limit binds at the same point, so each
    is confirmed by solving again. None understates, so the search ends once no price can beat the list.

    Args:
        result: A result with a plan, whose schedule is held.
        most: How many limits to give.
        on_progress: Called with what is being done.
        should_stop: Ends the work when it returns True.

    Returns:
        The limits by what 1% more would earn, and the use of each budget.

    Raises:
        PlannerError: The result has no plan.
    """
    case = result.case
    schedule = plan_of(result).schedule
    operations = Operations(case)
    duals = operations.shadow_prices(schedule)
    base = operations.profit(schedule) or 0.0
    least = ROUNDING * abs(base)

    def promise(limit: _Limit) -> float:
        return STEP * float(duals[limit.kind][limit.index] @ (limit.size * limit.usable))

    def gain(limit: _Limit, extra: ByPeriod | float) -> float:
        profit = operations.profit_with_more(schedule, limit.kind, limit.index, extra * limit.usable)
        return 0.0 if profit is None else max(profit - base, 0.0)

    limits = sorted(
        (limit for limit in _limits(case, schedule) if promise(limit) > least), key=promise, reverse=True
    )
    found: list[Bottleneck] = []
    for limit in steps(limits, "Pricing limits", on_progress, should_stop):
        if len(found) >= most and promise(limit) <= found[most - 1].one_per_cent:
            break
        one_per_cent = gain(limit, STEP * limit.size)
        if one_per_cent <= least:
            continue
        prices = duals[limit.kind][limit.index] * limit.usable
        mean = float(limit.size[limit.size > 0].mean())
        per_unit = min(float(prices.sum()), gain(limit, SMALL_STEP * mean) / (SMALL_STEP * mean))
        binding = float(np.mean(prices > 1e-9 * prices.max()))
        shown = mean / limit.unit.size, per_unit * limit.unit.size
        found.append(Bottleneck(limit.kind, limit.name, limit.unit.label, *shown, one_per_cent, binding))
        found.sort(key=lambda item: -item.one_per_cent)
    stopped = bool(should_stop and should_stop())
    return Bottlenecks(tuple(found[:most]), case.currency, stopped, budget_use(result))


def _limits(case: Case, schedule: Starts) -> Iterator[_Limit]:
    availability = Schedule(case, schedule).availability

    def limit(kind: str, index: int, name: str, unit: ShownUnit, size: ByPeriod, asset: str = "") -> _Limit:
        size = np.where(np.isfinite(size), size, 0.0)
        return _Limit(kind, index, name, unit, size, np.where(size > 0, availability.get(asset, 1.0), 0.0))

    for index, plant in enumerate(case.plants):
        unit = rate_unit(case, *(feed.material for feed in case.feeds if feed.plant == plant.name))
        yield limit("plant", index, plant.name, unit, plant.capacity, plant.name)
    for index, tank in enumerate(case.tanks):
        name = f"{tank.material} at {tank.node}"
        yield limit("tank", index, name, amount_unit(case, tank.material), tank.maximum, tank.asset)
    for index, route in enumerate(case.routes):
        name = f"{route.origin} to {route.destination} ({', '.join(route.materials)})"
        yield limit("route", index, name, rate_unit(case, *route.materials), route.capacity, route.asset)
    for index, quota in enumerate(case.quotas):
        materials = {case.demands[demand].material for month in quota.demands for demand in month}
        unit = amount_unit(case, *materials)
        yield limit("quota", index, quota.name, replace(unit, label=f"{unit.label} a month"), quota.limit)


@dataclass(frozen=True)
class ExtraCrew:
    """The plan with more workers in one pool."""

    pool: str
    workers: float
    figures: Figures
    unit: str = "workers"


@dataclass(frozen=True)
class CrewValue:
    """What one more crew would earn in each pool."""

    base: Figures
    pools: tuple[ExtraCrew, ...]
    note: str = ""
    interrupted: bool = False

    @property
    def sentence(self) -> str:
        """What each larger pool would earn."""
        parts = []
        for extra in self.pools:
            change = Change.between(self.base, extra.figures)
            if change:
                worth = f"{money(change.amount, self.base.currency)} more" if change.amount else "no more"
                crew = (
                    f"One more crew ({count(extra.workers, extra.unit.removesuffix('s'))}) in “{extra.pool}”"
                )
                parts.append(f"{crew} would earn {worth}.{noise_warning(change)}")
        nothing = "Stopped before a crew was priced." if self.interrupted else "The crew is not a limit here."
        return " ".join(parts) + self.note if parts else nothing

    def table(self) -> pd.DataFrame:
        """A row for each pool."""
        return pd.DataFrame(
            {"Pool": extra.pool, "More workers": extra.workers, **change_row(self.base, extra.figures)}
            for extra in self.pools
        )

    def tables(self) -> dict[str, pd.DataFrame]:
        """The table, by the title of its sheet."""
        return {"One more crew": self.table()} if self.pools else {}


def one_more_crew(
    result: Result,
    *,
    effort: Effort = "standard",
    seed: int = 1,
    on_progress: OnProgress = None,
    should_stop: ShouldStop = None,
) -> CrewValue:
    """Solve again for each pool, with enough more workers for its largest turnaround at all times.

    Args:
        result: A result with a plan.
        effort: As for `solve`.
        seed: As for `solve`.
        on_progress: Called with what is being done.
        should_stop: Ends the work when it returns True.

    Returns:
        What each larger pool would earn.

    Raises:
        PlannerError: The result has no plan.
    """
    case = result.case
    found: list[ExtraCrew] = []
    limited = limited_pools(case)
    base = fair_base(result, effort, seed, should_stop) if limited else result
    for pool in steps(limited, "Adding a crew to each pool", on_progress, should_stop):
        workers = one_crew(case, pool)
        larger = solve(
            *_with_workers(result, pool, workers),
            effort=effort,
            seed=seed,
            start=base.start_periods,
            prove=False,
            on_progress=relay(
                on_progress, f"Planning with one more crew in {pool}", (len(found) + 0.5) / len(limited)
            ),
            should_stop=should_stop,
        )
        if not larger.interrupted:
            # The present plan is still open to a larger crew.
            better = larger.plan is not None and larger.plan.profit > plan_of(base).profit
            found.append(
                ExtraCrew(pool, workers, Figures.of(larger if better else base), case.pool(pool).unit)
            )
    return CrewValue(Figures.of(base), tuple(found), rebased(base, result), len(found) < len(limited))


def limited_pools(case: Case) -> list[str]:
    """The pools that have a size and that some turnaround needs."""
    return [pool.name for pool in case.pools if np.isfinite(pool.size).any() and one_crew(case, pool.name)]


def _with_workers(result: Result, name: str, workers: float) -> tuple[Network, Scenario]:
    """The crew control leaves dated sizes alone, so the rows themselves grow too."""
    scenario = result.scenario
    first = result.case.pools[0].name
    rows = tuple(
        replace(row, size=row.size + workers) if row.pool == name and row.size is not None else row
        for row in result.network.crews
    )
    pools = tuple(
        (pool, size + workers if pool.casefold() == name.casefold() else size)
        for pool, size in scenario.pools
    )
    crew = scenario.crew + workers if scenario.crew is not None and name == first else scenario.crew
    return replace(result.network, crews=rows), replace(scenario, crew=crew, pools=pools)
