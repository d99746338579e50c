"""A plan's spending, downtime, losses and workers by year or by quarter."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from ...domain.case import ByPeriod, Case, Table
from ...domain.display import amount_unit, cost_unit
from ...domain.network import ShownUnit
from ...domain.plan import Result, schedule_of
from ...domain.schedule import Schedule
from ...studies.impact.losses import Losses
from ..style import year_label

Division = Literal["Year", "Quarter"]
TOTAL = "Total"
MOST_VOLUME_COLUMNS = 3  # For each of throughput and sales. With more units, see `volumes`.
MEANINGS = {
    "Spending": "The turnarounds' own costs, wages, premiums for extra hires and move costs, undiscounted. "
    "Move costs count against no budget.",
    "Days down": "Added up over plants. A day at half capacity counts as half, and jobs that overlap on one "
    "plant count once.",
    "Availability": "The share of capacity that turnarounds leave, averaged over plants and weeks.",
    "Margin lost": "Profit before spending with no turnarounds at all, less this plan's, undiscounted. "
    "It is counted in the weeks of the stop that causes it, even if tanks put off the lost sale.",
    "Throughput lost": "What all plants together take in with no turnarounds, less what they take in this "
    "plan. A barrel counts at each plant that it passes through. Sales lost is the same for deliveries. "
    "Either is negative while stock is built ahead of a stop, or made up after it.",
}


@dataclass(frozen=True, eq=False)
class PeriodFigures:
    """Each figure has a value for every period, and then one for the whole horizon. Money is unscaled."""

    result: Result
    losses: Losses
    division: Division

    @property
    def case(self) -> Case:
        return self.result.case

    @cached_property
    def schedule(self) -> Schedule:
        return schedule_of(self.result)

    @cached_property
    def firsts(self) -> dict[str, int]:
        """By period's label, the position of its first week."""
        firsts: dict[str, int] = {}
        for month in self.case.horizon.months:
            quarter = f" Q{month.quarter}" * (self.division == "Quarter")
            firsts.setdefault(year_label(self.case.horizon, month.year) + quarter, month.positions[0])
        return firsts

    @property
    def labels(self) -> list[str]:
        return list(self.firsts)

    @cached_property
    def weeks(self) -> ByPeriod:
        return self._sums(np.ones(self.case.periods))

    @cached_property
    def starts(self) -> ByPeriod:
        weeks = [week - 1 for starts in self.schedule.values() for week in starts]
        return self._sums(np.bincount(np.array(weeks, dtype=int), minlength=self.case.periods).astype(float))

    @cached_property
    def spending_parts(self) -> dict[str, ByPeriod]:
        """Premiums and move costs are left out where there are none."""
        paid = {name: self._sums(weekly) for name, weekly in self.schedule.spending.items()}
        parts = {"Costs and wages": paid.pop("Turnaround costs") + paid.pop("Wages")}
        return parts | {name: amounts for name, amounts in paid.items() if amounts.any()}

    @cached_property
    def spending(self) -> ByPeriod:
        return np.asarray(np.sum(list(self.spending_parts.values()), axis=0))

    @cached_property
    def budget(self) -> tuple[ByPeriod, ByPeriod] | None:
        """By year, the budget that covers everything and what is left of it: NaN in a year without one."""
        general = {year_label(self.case.horizon, b.year): b for b in self.case.budgets if not b.applies_to}
        if self.division != "Year" or not general:
            return None
        budgets = [general.get(label) for label in self.labels]
        limits = np.array([budget.limit if budget else np.nan for budget in budgets])
        left = limits - [self.schedule.spent(budget) if budget else np.nan for budget in budgets]
        return np.append(limits, limits.sum()), np.append(left, left.sum())

    @cached_property
    def days_down(self) -> ByPeriod:
        return self._days_lost(plants=True)

    @cached_property
    def availability(self) -> ByPeriod:
        return 1 - self.days_down / (7 * self.weeks * max(len(self.case.plants), 1))

    @cached_property
    def margin_lost(self) -> ByPeriod | None:
        return None if self.losses.margin is None else self._sums(self.losses.margin)

    @cached_property
    def peak_workers(self) -> ByPeriod:
        return self._peaks(np.sum(list(self.schedule.crew_load.values()), axis=0))

    @cached_property
    def pool_peaks(self) -> dict[str, ByPeriod]:
        return {pool: self._peaks(load) for pool, load in self.schedule.crew_load.items() if load.any()}

    def table(self) -> pd.DataFrame:
        """Its last row is the total."""
        budget, left = self.budget or (None, None)
        columns = {
            self.division: [*self.labels, TOTAL],
            "Starts": self.starts.astype(int),
            **self._money_columns(
                {"Spending": self.spending, "Budget": budget, "Margin lost": self.margin_lost}
            ),
            "Days down": self.days_down,
            "Availability": self.availability,
            "Peak workers": self.peak_workers,
            **self.volume_columns,
            **self._money_columns(self.spending_parts if len(self.spending_parts) > 1 else {}),
            **self._money_columns({"Left in budget": left}),
        }
        if (assets := self._days_lost(plants=False)).any():
            columns["Days down, other assets"] = assets
        if len(self.pool_peaks) > 1:
            columns |= {pool_heading(pool): peaks for pool, peaks in self.pool_peaks.items()}
        if (hired := np.sum(list(self.schedule.extra_hires.values()), axis=0)).any():
            columns["Peak extra hires"] = self._peaks(hired)
        return pd.DataFrame({**columns, "Weeks": self.weeks.astype(int)})

    def volumes(self) -> pd.DataFrame:
        """A row for each material of which less, or more, is processed or sold. The periods run across."""
        rows = [
            (what, material, unit.label, amounts[-1], *amounts[:-1])
            for what, lost in self._by_material.items()
            for material, (unit, amounts) in lost.items()
        ]
        return pd.DataFrame(rows, columns=["What", "Material", "Unit", TOTAL, *self.labels])

    @cached_property
    def _by_material(self) -> dict[str, dict[str, tuple[ShownUnit, ByPeriod]]]:
        if self.losses.feed is None or self.losses.delivery is None:
            return {}
        return {
            "Throughput lost": self._materials([feed.material for feed in self.case.feeds], self.losses.feed),
            "Sales lost": self._materials(
                [each.material for each in self.case.demands], self.losses.delivery
            ),
        }

    def _materials(self, materials: list[str], lost: Table) -> dict[str, tuple[ShownUnit, ByPeriod]]:
        found = {}
        for material in sorted(set(materials)):
            own = lost[[each == material for each in materials]]
            amounts = self._sums(own.sum(axis=0))
            # What one plant loses and another takes over cancels, but for rounding.
            amounts[np.abs(amounts) <= 1e-7 * np.abs(own).sum()] = 0.0
            unit = amount_unit(self.case, material)
            if amounts.any():
                found[material] = (unit, amounts / unit.size)
        return found

    @cached_property
    def volume_columns(self) -> dict[str, ByPeriod]:
        """Materials are added up only where the workbook gives them one and the same unit."""
        columns: dict[str, ByPeriod] = {}
        for what, lost in self._by_material.items():
            alike: dict[str, list[tuple[ShownUnit, ByPeriod]]] = {}
            for material, own in lost.items():
                alike.setdefault(self.case.units.get(material) or f"units of {material}", []).append(own)
            totals: dict[str, ByPeriod] = {}
            for stated, members in alike.items():
                # The user may have typed some in kbbl and others in bbl.
                shown = max((unit for unit, _ in members), key=lambda unit: unit.size)
                total = np.sum([amounts * unit.size for unit, amounts in members], axis=0) / shown.size
                heading = f"{what} ({stated if shown.label == 'units' else shown.label})"
                totals[heading] = totals.get(heading, 0.0) + total
            columns |= totals if len(totals) <= MOST_VOLUME_COLUMNS else {}
        return columns

    def _money_columns(self, figures: Mapping[str, ByPeriod | None]) -> dict[str, ByPeriod]:
        size = cost_unit(self.case).size
        known = {name: amounts for name, amounts in figures.items() if amounts is not None}
        return {money_heading(self.case, name): amounts / size for name, amounts in known.items()}

    def _days_lost(self, plants: bool) -> ByPeriod:
        left = self.schedule.availability
        lost = [1 - left[asset] for asset in left if (asset in self.case.plant_index) == plants]
        return 7 * self._sums(sum(lost, np.zeros(self.case.periods)))

    def _sums(self, weekly: ByPeriod) -> ByPeriod:
        return np.append(np.add.reduceat(weekly, list(self.firsts.values())), weekly.sum())

    def _peaks(self, weekly: ByPeriod) -> ByPeriod:
        return np.append(np.maximum.reduceat(weekly, list(self.firsts.values())), weekly.max())


def money_heading(case: Case, name: str) -> str:
    return f"{name} ({cost_unit(case).label})"


def pool_heading(pool: str) -> str:
    return f"Peak: {pool}"
