"""Scenarios side by side: their inputs, their figures, and the bridge between their profits."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import pandas as pd

from ..domain.horizon import Horizon
from ..domain.network import Network
from ..domain.plan import Result
from ..domain.resolve import resolve
from ..domain.scenario import Scenario
from ..domain.timing import Series
from ..errors import ScenarioError
from ..wording import count, money
from .changes.differences import differences
from .changes.moves import MovedTurnaround, moved_turnarounds, on_calendar
from .figures import Change, Figures, approved_scenario, choices_sentence, gain_causes, gain_phrase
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
        """The entry for a result."""
        return cls(name, result.network, result.scenario, Figures.of(result))

    @property
    def horizon(self) -> Horizon:
        """The calendar in whose periods its schedule is given."""
        return Horizon(self.network.settings)


@dataclass(frozen=True)
class Comparison:
    """Scenarios that are each measured from the first. In the methods, `other` is an entry's position."""

    entries: tuple[Entry, ...]
    searched: bool = True  # False where given schedules are priced, so that search noise does not enter.

    def change(self, other: int = 1) -> Change | None:
        """The change in profit. None where either has no plan, or their currencies differ."""
        base = self.entries[0].figures
        figures = self.entries[other].figures
        change = (
            Change.between(base, figures) if money(0, base.currency) == money(0, figures.currency) else None
        )
        if change is None:
            return None
        first, second = self.entries[0], self.entries[other]
        if not self.searched or (first.network, first.scenario) == (second.network, second.scenario):
            return replace(change, noise=0.0)
        if first.network == second.network and first.scenario == approved_scenario(second.scenario):
            return replace(change, noise=base.noise)  # As on the Schedule page.
        return change

    def bridge(self, other: int = 1) -> dict[str, float]:
        """The components that differ. They add up to the change in profit."""
        if self.change(other) is None:
            return {}
        return gain_causes(self.entries[0].figures, self.entries[other].figures)

    def schedule_before(self, other: int = 1) -> dict[str, Series]:
        """The first entry's schedule, in the other's periods."""
        base = self.entries[0]
        return on_calendar(base.figures.schedule, base.horizon, self.entries[other].horizon)

    def moves(self, other: int = 1) -> tuple[MovedTurnaround, ...]:
        """The starts that differ, in the other's periods."""
        figures = self.entries[other].figures
        if None in (self.entries[0].figures.profit, figures.profit):
            return ()
        return moved_turnarounds(self.schedule_before(other), figures.schedule)

    def verdict(self, other: int = 1) -> str:
        """How much more or less one entry earns than the first, and why."""
        base = self.entries[0]
        entry = self.entries[other]
        change = self.change(other)
        unplanned = [one.name for one in (base, entry) if one.figures.profit is None]
        if unplanned:
            return f"“{unplanned[0]}” has no plan, so there is no profit to compare."
        if change is None:
            return f"“{entry.name}” and “{base.name}” are in different currencies, so cannot be compared."
        parts = [f"“{entry.name}” {gain_phrase(base.figures, entry.figures, change, f'“{base.name}”')}."]
        parts.append(choices_sentence(base.figures, entry.figures))
        counts = entry.figures.turnarounds or 0, base.figures.turnarounds
        if counts[0] != counts[1]:
            parts.append(f"It has {count(counts[0], 'turnaround')} against {counts[1]}.")
        if entry.horizon.weeks != base.horizon.weeks:
            parts.append(f"It covers {count(entry.horizon.weeks, 'week')} against {base.horizon.weeks}.")
        return " ".join(filter(None, parts))

    @property
    def sentence(self) -> str:
        """The verdict on each entry after the first."""
        return " ".join(self.verdict(other) for other in range(1, len(self.entries)))

    def table(self) -> pd.DataFrame:
        """A row of figures for each entry."""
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
        """A row for each input that differs from the first entry's."""
        base = self.entries[0]
        rows = [
            (entry.name, *difference)
            for entry in self.entries[1:]
            for difference in differences(base.network, base.scenario, entry.network, entry.scenario)
        ]
        return pd.DataFrame(rows, columns=["Scenario", "Where", "What", "Before", "After"])

    def bridge_table(self) -> pd.DataFrame:
        """A row for each cause of each change in profit."""
        rows = [
            (self.entries[other].name, *part)
            for other in range(1, len(self.entries))
            for part in self.bridge(other).items()
        ]
        return pd.DataFrame(rows, columns=["Scenario", "Component", "Change in profit"])

    def moves_table(self) -> pd.DataFrame:
        """A row for each start that differs from the first entry's."""
        cases = [resolve(entry.network, entry.scenario) for entry in self.entries]
        # If any of the networks is a job list, every row has a Turnaround beside its Plant.
        listed = any(name_heading(case) == "Turnaround" for case in cases)
        rows = []
        for other in range(1, len(self.entries)):
            horizon = cases[other].horizon
            rows += [
                {
                    "Scenario": self.entries[other].name,
                    "Turnaround": move.name,
                    **name_cells(cases[other if move.after else 0], move.name),
                    "Week before": move.before and horizon.week_of(move.before),
                    "Week after": move.after and horizon.week_of(move.after),
                    **date_cells(horizon, "Date before", move.before),
                    **date_cells(horizon, "Date after", move.after),
                }
                for move in sorted(self.moves(other), key=lambda move: move.name)
            ]
        columns = ["Scenario", *(["Turnaround"] if listed else []), "Plant", "Week before", "Week after"]
        if any(case.horizon.settings.start_date for case in cases):
            columns += ["Date before", "Date after"]
        return pd.DataFrame(rows, columns=columns).astype({"Week before": "Int64", "Week after": "Int64"})

    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables, by the title of their sheet."""
        return {
            "Comparison": self.table(),
            "Compared inputs": self.inputs_table(),
            "Profit bridge": self.bridge_table(),
            "Moved turnarounds": self.moves_table(),
        }


def compare(scenarios: Mapping[str, Result | Entry]) -> Comparison:
    """Set results or saved scenarios side by side.

    Args:
        scenarios: Results, or entries from `ScenarioStore.load`, by name. The first is the base.

    Returns:
        Their figures, the inputs that differ, the causes of each change in profit, and the moves.

    Raises:
        ScenarioError: There are fewer than two.
    """
    if len(scenarios) < 2:
        raise ScenarioError("A comparison needs two scenarios or more.")
    return Comparison(
        tuple(
            replace(item, name=name) if isinstance(item, Entry) else Entry.of(name, item)
            for name, item in scenarios.items()
        )
    )
