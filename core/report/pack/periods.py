"""A plan's spending, downtime, losses and workers by year or by quarter."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from ...domain.case import ByPeriod, Case, Table
from ...domain.display import amount_unit, cost_unit
from ...domain.measures import total_workers
from ...domain.network import ShownUnit
from ...domain.plan import Result
from ...domain.schedule import Schedule
from ...studies.figures import SPENDING, spending_by_period
from ...studies.impact.losses import Losses
from ..style import year_label
from ..tables import money_heading, pool_label

Division = Literal["Year", "Quarter"]
TOTAL = "Total"
MOST_VOLUME_COLUMNS = 3  # For each of throughput and sales. With more units, see `volumes`.
MEANINGS = {
    "Spending": "The turnarounds' own costs, wages and premiums for extra hires, undiscounted. It is what "
    "counts against a budget.",
    "Days down": "Added up over plants. A day at half capacity counts as half, and jobs that overlap on one "
    "plant count once.",
    "Availability": "The share of capacity that turnarounds leave, averaged over plants and time.",
    "Lost margin": "What the plants would earn with no turnarounds at all, less what they earn in this "
    "plan, undiscounted. It is counted during the stop that causes it, even if tanks delay it.",
    "Throughput lost": "What all plants together take in with no turnarounds, less what they take in this "
    "plan. A barrel counts at each plant that it passes through. Sales lost is the same for deliveries. "
    "Either is negative while stock is built ahead of a stop, or made up after it.",
}


@dataclass(frozen=True, eq=False)
class PeriodFigures:
    """Each figure has a value for every year or quarter, and then one for the whole horizon."""

    result: Result
    schedule: Schedule
    losses: Losses
    division: Division

    @property
    def case(self) -> Case:
        """The plan's inputs, period by period."""
        return self.result.case

    @cached_property
    def firsts(self) -> dict[str, int]:
        """By the label of each year or quarter, the position of its first period."""
        firsts: dict[str, int] = {}
        for month in self.case.horizon.months:
            quarter = f" Q{month.quarter}" if self.division == "Quarter" else ""
            firsts.setdefault(year_label(self.case.horizon, month.year) + quarter, month.positions[0])
        return firsts

    @property
    def labels(self) -> list[str]:
        """The years or quarters, without the total."""
        return list(self.firsts)

    @cached_property
    def periods(self) -> ByPeriod:
        """The weeks or days of the horizon in each."""
        return self._sums(np.ones(self.case.periods))

    @cached_property
    def starts(self) -> ByPeriod:
        """How many turnarounds start in each."""
        positions = np.array([start - 1 for starts in self.schedule.values() for start in starts], dtype=int)
        return self._sums(np.bincount(positions, minlength=self.case.periods).astype(float))

    @cached_property
    def spending(self) -> ByPeriod:
        """What counts against a budget, undiscounted."""
        return self._sums(spending_by_period(self.result))

    @cached_property
    def spending_parts(self) -> dict[str, ByPeriod]:
        """The parts of `spending` that are not nothing."""
        paid = self.schedule.spending
        return {name: self._sums(paid[name]) for name in SPENDING if paid[name].any()}

    @cached_property
    def budget(self) -> ByPeriod | None:
        """By year, the budget that covers everything: NaN in a year without one."""
        limits = {
            year_label(self.case.horizon, each.year): each.limit
            for each in self.case.budgets
            if not each.applies_to and np.isfinite(each.limit)
        }
        if self.division != "Year" or not limits:
            return None
        by_year = np.array([limits.get(label, np.nan) for label in self.labels])
        return np.append(by_year, by_year.sum())

    @property
    def left(self) -> ByPeriod | None:
        """The budget less the spending."""
        return None if self.budget is None else self.budget - self.spending

    @cached_property
    def days_down(self) -> ByPeriod:
        """The days that plants lose, added up over plants."""
        return self._days_lost(plants=True)

    @cached_property
    def availability(self) -> ByPeriod:
        """The share of capacity that turnarounds leave."""
        days = self.case.horizon.days_per_period * self.periods
        return 1 - self.days_down / (days * max(len(self.case.plants), 1))

    @cached_property
    def lost_margin(self) -> ByPeriod | None:
        """Undiscounted. None where it is not known."""
        return None if self.losses.margin is None else self._sums(self.losses.margin)

    @cached_property
    def peak_workers(self) -> ByPeriod:
        """The most that are busy at once, in all pools that count workers."""
        return self._peaks(np.zeros(self.case.periods) + total_workers(self.case, self.schedule.crew_load))

    @cached_property
    def pool_peaks(self) -> dict[str, ByPeriod]:
        """Under a heading for each pool, its own peak. Empty if that would only repeat `peak_workers`."""
        load = self.schedule.crew_load
        used = [pool for pool in self.case.pools if load[pool.name].any()]
        if [pool.unit for pool in used] == ["workers"]:
            return {}
        return {f"Peak: {pool_label(pool)}": self._peaks(load[pool.name]) for pool in used}

    def table(self) -> pd.DataFrame:
        """A row for each year or quarter, and then their total."""
        moving = self._sums(-self.schedule.money["Move costs"]) + 0.0
        main = {"Spending": self.spending, "Budget": self.budget, "Left": self.left}
        columns = {
            self.division: [*self.labels, TOTAL],
            "Starts": self.starts.astype(int),
            **self._money_columns({**main, "Lost margin": self.lost_margin}),
            "Days down": self.days_down,
            "Availability": self.availability,
            "Peak workers": self.peak_workers,
            **self.volume_columns,
            **self._money_columns(self.spending_parts if len(self.spending_parts) > 1 else {}),
            **self._money_columns({"Move costs, not in Spending": moving if moving.any() else None}),
        }
        if (assets := self._days_lost(plants=False)).any():
            columns["Days down, other assets"] = assets
        columns |= self.pool_peaks
        if np.any(hired := total_workers(self.case, self.schedule.extra_hires)):
            columns["Peak extra hires"] = self._peaks(hired)
        return pd.DataFrame(
            {**columns, "Days" if self.case.horizon.by_day else "Weeks": self.periods.astype(int)}
        )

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
        """The volumes lost, by heading. Materials are added up only where they have the same unit."""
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
        return self.case.horizon.days_per_period * self._sums(sum(lost, np.zeros(self.case.periods)))

    def _sums(self, values: ByPeriod) -> ByPeriod:
        return np.append(np.add.reduceat(values, list(self.firsts.values())), values.sum())

    def _peaks(self, values: ByPeriod) -> ByPeriod:
        return np.append(np.maximum.reduceat(values, list(self.firsts.values())), values.max())
