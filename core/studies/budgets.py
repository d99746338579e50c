"""How much of each budget a plan uses, and what larger budgets would earn."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from ..domain.plan import Result, plan_of, schedule_of
from ..domain.scenario import LARGEST_PERCENTAGE
from ..errors import ScenarioError
from ..planner import solve
from ..solve.effort import Effort
from ..wording import listing, money
from .figures import Change, Figures, change_row, choices_sentence, noise_warning
from .naming import year_text
from .points import fair_base, rebased
from .progress import OnProgress, ShouldStop, relay


@dataclass(frozen=True)
class BudgetUse:
    """One year's spending against one budget."""

    year: str
    applies_to: str
    limit: float
    spent: float

    @property
    def share(self) -> float:
        """The share of the budget that is spent."""
        return self.spent / self.limit if self.limit else 1.0


@dataclass(frozen=True)
class BudgetValue:
    """What a plan with larger budgets would earn."""

    more: float  # Per cent, on every budget.
    base: Figures
    figures: Figures | None  # None: stopped before it was known.
    note: str = ""

    @property
    def interrupted(self) -> bool:
        """Whether it was stopped before the end."""
        return self.figures is None

    @property
    def sentence(self) -> str:
        """What the larger budgets would earn, and the jobs that they would bring in."""
        change = self.figures and Change.between(self.base, self.figures)
        if not change:
            return "Stopped before the larger budgets were priced."
        worth = f"{money(change.amount, self.base.currency)} more" if change.amount else "no more"
        text = f"{self.more:g}% more in every budget would earn {worth}.{noise_warning(change)}"
        return f"{text} {choices_sentence(self.base, self.figures or self.base)}".strip() + self.note

    def tables(self) -> dict[str, pd.DataFrame]:
        """The table, by the title of its sheet."""
        if self.figures is None:
            return {}
        row = {"More budget (%)": self.more, **change_row(self.base, self.figures)}
        return {"More budget": pd.DataFrame([row])}


def budget_use(result: Result) -> tuple[BudgetUse, ...]:
    """A plan's spending against each budget."""
    schedule = schedule_of(result)
    return tuple(
        BudgetUse(
            year_text(result.case.horizon, budget.year),
            listing(budget.applies_to),
            budget.limit,
            schedule.spent(budget),
        )
        for budget in result.case.budgets
    )


def budget_table(uses: Sequence[BudgetUse]) -> pd.DataFrame:
    """A row for each budget and year."""
    rows = [(use.year, use.applies_to or "Everything", use.limit, use.spent, use.share) for use in uses]
    return pd.DataFrame(rows, columns=["Year", "Applies to", "Budget", "Spending", "Share used"])


def tight_sentence(uses: Sequence[BudgetUse], currency: str) -> str:
    """The budget with the least to spare. Empty where there is no budget."""
    if not uses:
        return ""
    top = max(uses, key=lambda use: (use.share, use.spent))
    subject = f" for {top.applies_to}" if top.applies_to else ""
    return (
        f"The tightest budget is that of {top.year}{subject}: {money(top.spent, currency)} of "
        f"{money(top.limit, currency)} is spent."
    )


def more_budget(
    result: Result,
    more: float = 10.0,
    *,
    effort: Effort = "standard",
    seed: int = 1,
    on_progress: OnProgress = None,
    should_stop: ShouldStop = None,
) -> BudgetValue:
    """Solve again with larger budgets. One with room to spare can still bar a large job from its best year.

    Args:
        result: A result with a plan.
        more: The increase in every budget, in per cent.
        effort: As for `solve`.
        seed: As for `solve`.
        on_progress: Called with what is being done.
        should_stop: Ends the work when it returns True.

    Returns:
        What the larger budgets would earn.

    Raises:
        PlannerError: The result has no plan, there are no Budgets, or `more` is not above 0.
    """
    if not result.case.budgets or not more > 0:
        raise ScenarioError("This needs a network with Budgets, and an increase above 0 per cent.")
    base = fair_base(result, effort, seed, should_stop)
    budget = min(result.scenario.budget * (1 + more / 100), LARGEST_PERCENTAGE)
    larger = solve(
        result.network,
        replace(result.scenario, budget=budget),
        effort=effort,
        seed=seed,
        start=base.start_periods,
        prove=False,
        on_progress=relay(on_progress, "Planning with larger budgets"),
        should_stop=should_stop,
    )
    # The present plan is still open to a larger budget.
    best = larger if larger.plan and larger.plan.profit > plan_of(base).profit else base
    stopped = bool(should_stop and should_stop())
    return BudgetValue(more, Figures.of(base), None if stopped else Figures.of(best), rebased(base, result))
