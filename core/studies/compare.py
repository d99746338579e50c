"""Scenarios side by side: their inputs, their figures, and the bridge between their profits."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import zip_longest

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

from ..domain.network import Network
from ..domain.plan import COMPONENTS, Result
from ..domain.resolve import resolve
from ..domain.scenario import Scenario
from ..domain.schedule import Starts
from ..errors import ScenarioError
from ..wording import count, money
from .differences import differences
from .figures import ROUNDING, Change, Figures, noise_warning
from .naming import date_cells, name_cells, name_heading


@dataclass(frozen=True)
class Entry:
    """A named scenario with its network, and the schedule and figures of its plan."""

    name: str
    network: Network
    scenario: Scenario
    figures: Figures

    @classmethod
    def of(cls, name: str, result: Result) -> "Entry":
        return cls(name, result.network, result.scenario, Figures.of(result))


@dataclass(frozen=True)
class Move:
    """One start that differs between two schedules."""

    plant: str  # The turnaround's name.
    before: int | None  # None: the turnaround is new.
    after: int | None  # None: it is dropped.


@dataclass(frozen=True)
class Comparison:
    """Each entry is measured from the first. `other` is an entry's position."""

    entries: tuple[Entry, ...]
    searched: bool = True  # False where given schedules are priced, so that search noise does not enter.

    def change(self, other: int = 1) -> Change | None:
        """None where either has no plan, or their currencies differ."""
        base = self.entries[0].figures
        figures = self.entries[other].figures
        change = (
            Change.between(base, figures) if money(0, base.currency) == money(0, figures.currency) else None
        )
        return change if self.searched or change is None else replace(change, noise=0.0)

    def bridge(self, other: int = 1) -> dict[str, float]:
        """The components that differ. They add up to the change in profit."""
        if self.change(other) is None:
            return {}
        base = self.entries[0].figures
        figures = self.entries[other].figures
        parts = {
            name: figures.components.get(name, 0.0) - base.components.get(name, 0.0) for name in COMPONENTS
        }
        least = ROUNDING * 1e-3 * max(map(abs, base.components.values()), default=0.0)
        return {name: amount for name, amount in parts.items() if abs(amount) > least}

    def moves(self, other: int = 1) -> list[Move]:
        base = self.entries[0].figures
        figures = self.entries[other].figures
        return [] if None in (base.profit, figures.profit) else moves(base.schedule, figures.schedule)

    def verdict(self, other: int = 1) -> str:
        base = self.entries[0]
        entry = self.entries[other]
        change = self.change(other)
        if unplanned := [one.name for one in (base, entry) if one.figures.profit is None]:
            return f"“{unplanned[0]}” has no plan, so there is no profit to compare."
        if change is None:
            return f"“{entry.name}” and “{base.name}” are in different currencies, so cannot be compared."
        currency = base.figures.currency
        gap = f"{money(abs(change.amount), currency)} {'more' if change.amount > 0 else 'less'} than"
        text = f"“{entry.name}” earns {gap if change.amount else 'the same as'} “{base.name}”."
        text += noise_warning(change)
        if change.amount and not change.within_noise and (parts := self.bridge(other)):
            name = max(parts, key=lambda name: parts[name] * np.sign(change.amount))
            text += f" The largest cause is {name.lower()} ({money(parts[name], currency, signed=True)})."
        counts = entry.figures.turnarounds or 0, base.figures.turnarounds
        if counts[0] != counts[1]:
            text += f" It has {count(counts[0], 'turnaround')} against {counts[1]}."
        if (weeks := entry.network.settings.weeks) != base.network.settings.weeks:
            text += f" It covers {count(weeks, 'week')} against {base.network.settings.weeks}."
        return text

    @property
    def sentence(self) -> str:
        return " ".join(self.verdict(other) for other in range(1, len(self.entries)))

    def table(self) -> pd.DataFrame:
        changes = [None, *(self.change(other) for other in range(1, len(self.entries)))]
        return pd.DataFrame(
            {
                "Scenario": entry.name,
                **entry.figures.row(),
                "Change in profit": change.amount if change else None,
                "Within search noise": bool(change and change.within_noise),
            }
            for entry, change in zip(self.entries, changes, strict=True)
        )

    def inputs_table(self) -> pd.DataFrame:
        base = self.entries[0]
        rows = [
            (entry.name, *difference)
            for entry in self.entries[1:]
            for difference in differences(base.network, base.scenario, entry.network, entry.scenario)
        ]
        return pd.DataFrame(rows, columns=["Scenario", "Where", "What", "Before", "After"])

    def bridge_table(self) -> pd.DataFrame:
        rows = [
            (self.entries[other].name, *part)
            for other in range(1, len(self.entries))
            for part in self.bridge(other).items()
        ]
        return pd.DataFrame(rows, columns=["Scenario", "Component", "Change in profit"])

    def moves_table(self) -> pd.DataFrame:
        cases = [resolve(entry.network, entry.scenario) for entry in self.entries]
        # One job list among the networks gives every row a Turnaround beside its Plant.
        listed = any(name_heading(case) == "Turnaround" for case in cases)
        rows = [
            {
                "Scenario": self.entries[other].name,
                "Turnaround": move.plant,
                **name_cells(cases[other if move.after else 0], move.plant),
                "Week before": move.before,
                "Week after": move.after,
                **date_cells(cases[0].horizon, "Date before", move.before),
                **date_cells(cases[other].horizon, "Date after", move.after),
            }
            for other in range(1, len(self.entries))
            for move in self.moves(other)
        ]
        dated = any(case.horizon.settings.start_date for case in cases)
        columns = ["Scenario", *["Turnaround"] * listed, "Plant", "Week before", "Week after"]
        table = pd.DataFrame(rows, columns=[*columns, *["Date before", "Date after"] * dated])
        return table.astype({"Week before": "Int64", "Week after": "Int64"})

    def tables(self) -> dict[str, pd.DataFrame]:
        return {
            "Comparison": self.table(),
            "Compared inputs": self.inputs_table(),
            "Profit bridge": self.bridge_table(),
            "Moved turnarounds": self.moves_table(),
        }


def compare(scenarios: Mapping[str, Result | Entry]) -> Comparison:
    """Results or saved scenarios by name. The first is the one that the others are measured from."""
    if len(scenarios) < 2:
        raise ScenarioError("A comparison needs two scenarios or more.")
    return Comparison(
        tuple(
            replace(item, name=name) if isinstance(item, Entry) else Entry.of(name, item)
            for name, item in scenarios.items()
        )
    )


def moves(before: Starts, after: Starts) -> list[Move]:
    """The turnarounds that differ, each old start matched with the nearest new one."""
    found = []
    for plant in sorted({*before, *after}):
        old = sorted({*before.get(plant, ())} - {*after.get(plant, ())})
        new = sorted({*after.get(plant, ())} - {*before.get(plant, ())})
        rows, columns = linear_sum_assignment(np.subtract.outer(old, new) ** 2)
        pairs = [(old[row], new[column]) for row, column in zip(rows, columns, strict=True)]
        unmatched = zip_longest(
            [week for index, week in enumerate(old) if index not in rows],
            [week for index, week in enumerate(new) if index not in columns],
        )
        found += [Move(plant, *weeks) for weeks in (*pairs, *unmatched)]
    return found
