"""What a solve returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any, Literal

import numpy as np

from ..errors import PlannerError
from .case import ByPeriod, Case, Table
from .horizon import Horizon
from .network import Network
from .pricing import SERIES_COMPONENTS
from .resolve import resolve
from .scenario import Scenario
from .schedule import Schedule

Status = Literal["optimal", "feasible", "infeasible", "unknown"]

COMPONENTS = (
    "Revenue", "Supply", "Processing", "Transport", "Holding", "Disposal",
    "Shortage penalties", "Excess penalties", "Wages", "Turnaround costs", "Margin", "Premiums",
    *SERIES_COMPONENTS,
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class Plan:
    """Each table has a column per week, and a row per item of the case's list named beside it."""

    schedule: dict[str, tuple[int, ...]]  # The starts of every turnaround.
    supply: Table  # supplies
    feed: Table  # feeds
    flow: Table  # legs
    stock: Table  # tanks
    disposal: Table  # disposals
    delivery: Table  # demands; includes the excess
    shortage: Table  # demands; in the month's last week unless lifting is weekly
    excess: Table  # demands; likewise
    money: dict[str, ByPeriod]  # By component, discounted; costs are negative, so all add up to the profit.
    profit: float

    def __post_init__(self) -> None:
        # A plan that an earlier release stored lacks the later components, which are nothing in its workbook.
        for name in SERIES_COMPONENTS if "Move costs" in self.money else ():
            self.money.setdefault(name, np.zeros_like(self.money["Move costs"]))


@dataclass(frozen=True)
class Remedy:
    """A change of settings under which a plan was shown to exist."""

    label: str  # "Use 30 workers"
    scenario: Scenario


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """The end of a solve: an audited plan and how good it is, or why there is none."""

    network: Network
    scenario: Scenario
    status: Status
    message: str
    plan: Plan | None = None  # Always audited.
    bound: float | None = None  # Proven: no plan earns more.
    profit_without_turnarounds: float | None = None
    remedies: tuple[Remedy, ...] = ()
    seconds: float = 0.0
    interrupted: bool = False  # By a stop or a time limit, so the same settings may give a better plan.
    late_gain: float = 0.0  # What the search still found near its end.
    # By turnaround, the cost of one such stop that Carried forward rests on: stated, or else worked out.
    repeat_costs: Mapping[str, float] = field(default_factory=dict)

    @cached_property
    def case(self) -> Case:
        """The network under the scenario. Its lists name the rows of the plan's tables."""
        return resolve(self.network, self.scenario, self.repeat_costs)

    def __getstate__(self) -> dict[str, Any]:
        """The case stays behind: the other process has it in its cache, with its warm LP."""
        return {name: value for name, value in vars(self).items() if name != "case"}

    @property
    def profit(self) -> float | None:
        """The plan's audited profit. None without a plan."""
        return self.plan.profit if self.plan else None

    @property
    def start_periods(self) -> dict[str, tuple[int, ...]]:
        """By turnaround, its starts in the plan's own periods: weeks, or days from the Start date."""
        return dict(self.plan.schedule) if self.plan else {}

    @property
    def schedule(self) -> dict[str, tuple[int, ...]]:
        """By turnaround, the week that holds each start, from 1. Empty for a job that is left out."""
        week_of = Horizon(self.network.settings).week_of
        return {name: tuple(map(week_of, starts)) for name, starts in self.start_periods.items()}

    @property
    def starts(self) -> dict[str, tuple[date, ...]] | None:
        """By turnaround, the date of each start. None without a Start date."""
        if self.network.settings.start_date is None:
            return None
        first_day = Horizon(self.network.settings).first_day
        return {name: tuple(map(first_day, starts)) for name, starts in self.start_periods.items()}

    @property
    def turnaround_loss(self) -> float | None:
        """Profit with no turnarounds at all, less the plan's. None where either is unknown."""
        if self.plan is None or self.profit_without_turnarounds is None:
            return None
        return self.profit_without_turnarounds - self.plan.profit

    @property
    def gap(self) -> float | None:
        """The most that a better plan could add, in money."""
        return None if self.plan is None or self.bound is None else max(self.bound - self.plan.profit, 0.0)

    @property
    def gap_share(self) -> float | None:
        """The gap as a share of the turnaround loss, where that is positive."""
        loss = self.turnaround_loss
        return self.gap / loss if self.gap is not None and loss is not None and loss > 0 else None

    @property
    def noise(self) -> float:
        """Profit differences up to this may come from the search rather than from the settings."""
        if self.status == "optimal" or self.plan is None:
            return 0.0
        spread = max(SEARCH_NOISE * abs(self.turnaround_loss or self.plan.profit), self.late_gain)
        if self.gap is None:
            return spread
        if self.case.has_approved_plan:
            # On a real list most of the loss cannot be avoided, so a share of it would hide real gains.
            spread = self.late_gain
        return self.gap if self.interrupted else min(self.gap, max(spread, GAP_NOISE * self.gap))

    def to_dict(self) -> dict[str, Any]:
        """The object that `turnaround solve --json` prints."""
        return {
            "status": self.status,
            "profit": self.profit,
            "bound": self.bound,
            "gap": self.gap,
            "turnaround_loss": self.turnaround_loss,
            "schedule": {plant: list(starts) for plant, starts in self.schedule.items()},
            "starts": self.starts and {name: list(map(str, days)) for name, days in self.starts.items()},
            "repeat_costs": dict(self.repeat_costs),
            "message": self.message,
            "seconds": round(self.seconds, 2),
        }


def plan_of(result: Result) -> Plan:
    """The result's plan. Raises PlannerError if it has none."""
    if result.plan is None:
        raise PlannerError(f"There is no plan to study. {result.message}")
    return result.plan


def schedule_of(result: Result) -> Schedule:
    """The result's starts, with all that follows from them."""
    return Schedule(result.case, result.start_periods)


# Share of the turnaround loss by which seeds differ; docs/reference/performance.md has the measurement.
SEARCH_NOISE = 0.01
GAP_NOISE = 0.1  # Share of the gap: where it is wide, the search has been seen to end further from the best.
WEAK_PROOF = 0.25  # A gap above this share of the loss says more about the proof than about the plan.
