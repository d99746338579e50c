"""All that goes before a meeting: a plan, its losses, what changed, the studies run and the open warnings."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...domain.case import Case
from ...domain.display import cost_unit
from ...domain.plan import Result, schedule_of
from ...domain.schedule import Schedule
from ...studies.changes.approved import gain_over_approved
from ...studies.changes.baseline import PlanChange, what_changed
from ...studies.impact import Impact
from ...studies.impact.losses import Losses, turnaround_losses
from ...wording import listing, money
from .. import tables
from ..style import year_label
from .periods import TOTAL, PeriodFigures, money_heading

Baseline = Result | PlanChange | None


@dataclass(frozen=True, eq=False)
class Pack:
    """A plan with its figures by period and by turnaround. Tables are in the user's units."""

    result: Result
    losses: Losses
    changes: tuple[PlanChange, ...] = ()
    warnings: tuple[str, ...] = ()
    studies: tuple[Any, ...] = ()

    @classmethod
    def of(
        cls,
        result: Result,
        baseline: Baseline = None,
        baseline_name: str = "the baseline",
        warnings: Iterable[object] = (),
        studies: Iterable[Any] = (),
    ) -> "Pack":
        """Losses or a comparison that are among the studies are not worked out again."""
        studies = tuple(studies)
        changes = [each for each in (baseline, *studies) if isinstance(each, PlanChange)]
        if isinstance(baseline, Result) and not any(_same(baseline, each.before) for each in changes):
            if baseline.scenario.keep_approved and not result.scenario.keep_approved:
                changes.append(gain_over_approved(result, baseline, effort="quick"))
            else:
                changes.append(what_changed(baseline, result, baseline_name))
        named = {change.name: change for change in changes if not _same(result, change.before)}
        return cls(
            result,
            next((each for each in studies if isinstance(each, Losses)), None) or turnaround_losses(result),
            tuple(named.values()),
            tuple(map(str, warnings)),
            tuple(study for study in studies if not isinstance(study, PlanChange | Losses)),
        )

    @property
    def case(self) -> Case:
        return self.result.case

    @cached_property
    def schedule(self) -> Schedule:
        return schedule_of(self.result)

    @cached_property
    def years(self) -> PeriodFigures:
        return PeriodFigures(self.result, self.losses, "Year")

    @cached_property
    def quarters(self) -> PeriodFigures:
        return PeriodFigures(self.result, self.losses, "Quarter")

    @cached_property
    def impacts(self) -> list[Impact]:
        """Earliest first, as the rows of `turnaround_table`."""
        return sorted(self.losses.impacts.items, key=lambda each: (each.start, each.name))

    def largest(self) -> list[Impact]:
        """By spending and lost margin together."""
        return sorted(self.impacts, key=lambda each: -each.spending - (each.lost_margin or 0.0))

    def turnaround_table(self) -> pd.DataFrame:
        """Its last row is the total."""
        case = self.case
        table = tables.schedule_table(case, self.schedule)
        if table.empty:
            return table
        discounted = ", discounted" * bool(case.horizon.settings.discount_rate)
        figures = {
            "Spending": [each.spending for each in self.impacts],
            f"Lost margin{discounted}": [each.lost_margin for each in self.impacts],
            f"Turnaround loss{discounted}": [each.loss for each in self.impacts],
        }
        scaled = {
            money_heading(case, name): np.array(amounts, dtype=float) / cost_unit(case).size
            for name, amounts in figures.items()
        }
        dated = "First day" in table
        name = "Name" if "Name" in table else "Plant"
        length = next((str(column) for column in table if str(column).startswith("Duration")), "Weeks")
        when = ["First day", "Last day"] if dated else ["Month", "Start week", "End week"]
        spending, margin, loss = scaled
        columns = [
            name,
            *when,
            length,
            spending,
            margin,
            "Slack (weeks)",
            "Due date" if dated else "Due week",
        ]
        columns += [loss, *["Start week"] * dated, "Approved week", "Kind", "Site", "Workers", "Note"]
        table = table.assign(**scaled).filter(columns)
        table = table.astype(dict.fromkeys(table.select_dtypes("integer").columns, "Int64"))
        total = pd.DataFrame([{name: TOTAL, **{heading: column.sum() for heading, column in scaled.items()}}])
        return pd.concat([table, total], ignore_index=True).rename(columns={name: "Turnaround"})

    def budget_table(self) -> pd.DataFrame:
        case = self.case
        size = cost_unit(case).size
        rows = []
        for budget in sorted(case.budgets, key=lambda each: (each.year, each.applies_to)):
            spent = self.schedule.spent(budget)
            amounts = (amount / size for amount in (budget.limit, spent, budget.limit - spent))
            covered = listing(budget.applies_to, len(budget.applies_to)) or "Everything"
            share = spent / budget.limit if budget.limit else np.nan
            rows.append((year_label(case.horizon, budget.year), covered, *amounts, share))
        headings = [money_heading(case, name) for name in ("Budget", "Spent", "Left")]
        return pd.DataFrame(rows, columns=["Year", "Applies to", *headings, "Share used"])

    def reconciliation(self) -> dict[str, float]:
        """From the undiscounted totals to the plan's turnaround loss. Empty where that is not known."""
        if (margin := self.losses.margin) is None or not self.impacts:
            return {}
        parts = {"Margin lost": float(margin.sum()), "Spending": float(self.years.spending[-1])}
        if self.case.horizon.settings.discount_rate:
            paid = self.schedule.spending
            discounted = margin @ self.case.horizon.discount - sum(self.schedule.money[n].sum() for n in paid)
            parts["Discounting"] = float(discounted) - sum(parts.values())
        return parts

    @property
    def loss_sentence(self) -> str:
        """How the totals make up the turnaround loss."""
        if not (parts := self.reconciliation()):
            return ""
        amounts = (parts["Spending"], parts["Margin lost"], sum(parts.values()))
        spending, margin, loss = (money(amount, self.case.currency) for amount in amounts)
        rate = self.case.horizon.settings.discount_rate
        discounted = f", discounted at {rate * 100:g}% a year" * bool(rate)
        return (
            f"The turnarounds take {spending} of spending and {margin} of lost margin: "
            f"a turnaround loss of {loss}{discounted}."
        )

    def move_table(self) -> pd.DataFrame:
        """The moves of every comparison."""
        unit = cost_unit(self.case)
        each = [change.moves_table().assign(Against=change.name) for change in self.changes if change.moves]
        if not each:
            return pd.DataFrame()
        table = pd.concat(each, ignore_index=True)
        if "Worth" in table:
            table["Worth"] /= unit.size
        table = table[["Against", *table.columns.drop("Against")]]
        return table.rename(columns={"Worth": money_heading(self.case, "Worth")})


def _same(one: Result, other: Result | None) -> bool:
    if other is None:
        return False
    return (
        one.start_periods == other.start_periods
        and one.scenario == other.scenario
        and one.network == other.network
    )
