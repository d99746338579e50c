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
from ...importer import SET_ASIDE
from ...revisions.drift import RevisionComparison, since_last_revision
from ...studies.changes.approved import gain_over_approved
from ...studies.changes.baseline import PlanChange, what_changed
from ...studies.impact import Impact
from ...studies.impact.losses import Losses, turnaround_losses
from ...studies.limits.due_dates import DueDates, due_dates
from ...studies.limits.left_out import LeftOut, left_out
from ...wording import listing
from .. import tables
from ..style import year_label
from ..tables import length_heading, money_heading
from .loss import LossAccount
from .periods import TOTAL, PeriodFigures

Baseline = Result | PlanChange | None


@dataclass(frozen=True, eq=False)
class Pack:
    """A plan with its figures by period and by turnaround. Tables are in the user's units."""

    result: Result
    losses: Losses
    left_out: LeftOut
    due_dates: DueDates
    changes: tuple[PlanChange, ...] = ()
    warnings: tuple[str, ...] = ()
    set_aside: tuple[str, ...] = ()  # The rows of an imported list that are not in the plan.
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
        """Gathers a plan's pack. What is among the `studies` already is not worked out again."""
        studies = tuple(studies)
        changes = [each for each in (baseline, *studies) if isinstance(each, PlanChange)]
        if isinstance(baseline, Result) and not any(_same(baseline, each.before) for each in changes):
            if baseline.scenario.keep_approved and not result.scenario.keep_approved:
                changes.append(gain_over_approved(result, baseline))
            else:
                changes.append(what_changed(baseline, result, baseline_name))
        named = {change.name: change for change in changes if not _same(result, change.before)}
        known = {type(study): study for study in studies}
        losses = known.get(Losses) or turnaround_losses(result)
        warnings = tuple(warnings)
        aside = [each for each in warnings if getattr(each, "problem", "").startswith(SET_ASIDE)]
        others = [losses.impacts.caveat, *(str(each) for each in warnings if each not in aside)]
        return cls(
            result,
            losses,
            known.get(LeftOut) or left_out(result),
            known.get(DueDates) or due_dates(result),
            tuple(named.values()),
            tuple(filter(None, others)),
            tuple(str(each).replace(f"{SET_ASIDE} ", "") for each in aside),
            tuple(
                study for study in studies if not isinstance(study, PlanChange | Losses | LeftOut | DueDates)
            ),
        )

    @property
    def case(self) -> Case:
        """The plan's inputs, period by period."""
        return self.result.case

    @cached_property
    def schedule(self) -> Schedule:
        """The plan's starts."""
        return schedule_of(self.result)

    @cached_property
    def years(self) -> PeriodFigures:
        """The figures by year."""
        return PeriodFigures(self.result, self.schedule, self.losses, "Year")

    @cached_property
    def quarters(self) -> PeriodFigures:
        """The figures by quarter."""
        return PeriodFigures(self.result, self.schedule, self.losses, "Quarter")

    @cached_property
    def loss(self) -> LossAccount | None:
        """What the turnaround loss is made of. None where the lost margin is not known."""
        return None if self.losses.margin is None else LossAccount(self.result, self.losses.margin)

    @cached_property
    def revision(self) -> RevisionComparison | None:
        """What has changed since the last approved revision, if there is one."""
        return since_last_revision(self.result)

    @cached_property
    def impacts(self) -> list[Impact]:
        """Each turnaround's figures, earliest first."""
        return sorted(self.losses.impacts.items, key=lambda each: (each.start, each.name))

    @property
    def ranked_by(self) -> str:
        """What `largest` goes by."""
        if not self.losses.impacts.complete:
            return "spending"
        return "spending and lost margin" if self.years.spending.any() else "lost margin"

    @property
    def illustrative(self) -> list[str]:
        """The warnings that some inputs are only illustrative, which must stand beside any gain."""
        return [warning for warning in self.warnings if "illustrative" in warning.casefold()]

    def largest(self) -> list[Impact]:
        """The turnarounds, the largest first. Lost margins count only if all of them are known."""
        priced = self.losses.impacts.complete
        return sorted(
            self.impacts, key=lambda each: -each.spending - ((each.lost_margin or 0.0) if priced else 0.0)
        )

    @property
    def lost_margin_heading(self) -> str:
        """The name of one turnaround's lost margin, which is discounted as profit is."""
        return "Lost margin, discounted" if self.case.horizon.settings.discount_rate else "Lost margin"

    def turnaround_table(self) -> pd.DataFrame:
        """A row for each turnaround with its dates, spending and lost margin, and then their total."""
        case = self.case
        table = tables.schedule_table(case, self.schedule)
        if table.empty:
            return table
        figures = {
            "Spending": [each.spending for each in self.impacts],
            self.lost_margin_heading: [each.lost_margin for each in self.impacts],
        }
        scaled = {
            money_heading(case, name): np.array(amounts, dtype=float) / cost_unit(case).size
            for name, amounts in figures.items()
        }
        name = "Name" if "Name" in table else "Plant"
        duration = length_heading(case, "Duration")
        columns = [name, "First day", "Last day", "Month", "Start week", "End week"]
        columns += [duration if duration in table else "Weeks", *scaled, length_heading(case, "Slack")]
        columns += [
            "Due date",
            "Due week",
            "Approved start",
            "Approved week",
            "Kind",
            "Site",
            "Workers",
            "Note",
        ]
        table = table.assign(**scaled).filter(columns)
        table = table.astype(dict.fromkeys(table.select_dtypes("integer").columns, "Int64"))
        total = pd.DataFrame([{name: TOTAL, **{heading: column.sum() for heading, column in scaled.items()}}])
        return pd.concat([table, total], ignore_index=True).rename(columns={name: "Turnaround"})

    def left_out_table(self) -> pd.DataFrame:
        """A row for each optional job that is not done, with what would bring it in where that is known."""
        table = tables.left_out_table(self.case, self.schedule)
        remedies = {name: job.remedy for job in self.left_out.jobs for name in job.names if job.remedy}
        return (
            table.assign(**{"What would bring it in": table["Turnaround"].map(remedies)})
            if remedies
            else table
        )

    def budget_table(self) -> pd.DataFrame:
        """A row for each budget, with the spending that it covers and what is left."""
        case = self.case
        size = cost_unit(case).size
        rows = []
        for budget in sorted(case.budgets, key=lambda each: (each.year, each.applies_to)):
            spent = self.schedule.spent(budget)
            amounts = (amount / size for amount in (budget.limit, spent, budget.limit - spent))
            covered = listing(budget.applies_to, len(budget.applies_to)) or "Everything"
            share = spent / budget.limit if budget.limit else np.nan
            rows.append((year_label(case.horizon, budget.year), covered, *amounts, share))
        headings = [money_heading(case, name) for name in ("Budget", "Spending", "Left")]
        return pd.DataFrame(rows, columns=["Year", "Applies to", *headings, "Share used"])

    def step_table(self) -> pd.DataFrame:
        """The steps of every comparison, each ending in its whole change in profit."""
        parts = []
        for change in (each for each in self.changes if each.steps):
            rest = [("Other settings and inputs", change.settings_gain)] if change.settings_gain else []
            whole = [(TOTAL, change.change.amount)] if change.change else []
            sums = pd.DataFrame([*rest, *whole], columns=["Turnaround", "Gain"])
            parts.append(pd.concat([change.steps_table(), sums]).assign(Against=change.name))
        discounted = ", discounted" if self.case.horizon.settings.discount_rate else ""
        return self._in_cost_unit(_joined(parts), ("Gain", "Gain so far"), discounted)

    def changed_start_table(self) -> pd.DataFrame:
        """Every start that differs in each comparison, with the repeats that only follow a move."""
        return _joined([each.moves_table().assign(Against=each.name) for each in self.changes if each.moves])

    def revision_table(self) -> pd.DataFrame:
        """Each turnaround that differs from the last approved revision."""
        table = self.revision.table() if self.revision else pd.DataFrame()
        return self._in_cost_unit(table, ("Cost", "Cost change"))

    def _in_cost_unit(self, table: pd.DataFrame, columns: tuple[str, ...], remark: str = "") -> pd.DataFrame:
        if table.empty:
            return table
        scaled = table.assign(**{name: table[name] / cost_unit(self.case).size for name in columns})
        return scaled.rename(columns={name: money_heading(self.case, name + remark) for name in columns})


def _joined(comparisons: list[pd.DataFrame]) -> pd.DataFrame:
    if not comparisons:
        return pd.DataFrame()
    table = pd.concat(comparisons, ignore_index=True)
    return table[["Against", *table.columns.drop("Against")]]


def _same(one: Result, other: Result | None) -> bool:
    if other is None:
        return False
    return (
        one.start_periods == other.start_periods
        and one.scenario == other.scenario
        and one.network == other.network
    )
