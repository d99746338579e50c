"""The M of Mb/d and mcm, which the trade uses for both a thousand and a million."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from math import isfinite, log10
from statistics import median

from ..columns import Column
from ..entries import RowEntry, Tables
from ..faults import Fault, Log
from ..schema import TABLES
from ..units.dimensions import QUANTITIES
from ..units.parsing import Measure
from ..units.sizes import label_of, size_in, weeks_in
from .figures import UnitUse

# No single plant, field or market comes near these in a week, so a larger reading is not the one meant.
LARGEST_WEEKLY = {
    "oil_barrel": 1.5e8,
    "barrel_of_oil_equivalent": 1.5e8,
    "metric_ton": 2e7,
    "meter ** 3": 2e10,
}


class DoubtfulMultiples:
    """Settles each such unit once, by size or by asking."""

    def __init__(
        self,
        tables: Tables,
        uses: list[UnitUse],
        units: Mapping[str, Measure],
        materials_of: Callable[[RowEntry], tuple[str, ...]],
        log: Log,
    ) -> None:
        self.tables = tables
        self.uses = uses
        self.units = units  # By material.
        self.materials_of = materials_of
        self.log = log
        self._plain: dict[UnitUse, Measure] = {}

    def settled(self, use: UnitUse, measure: Measure) -> Measure:
        """The measure with its M read as a thousand or a million, from the size of the figures around it."""
        if not measure.doubt:
            return measure
        if use not in self._plain:
            larger, sure = self._by_size(use, measure)
            plain = Measure(measure.name, measure.multiple * (measure.doubt if larger else 1))
            fault = Fault(*use.place, "", "")
            self._plain[use] = (
                plain if sure else self.asked(measure, fault, use.column.header, use.unit.text, larger)
            )
        return self._plain[use]

    def _by_size(self, use: UnitUse, measure: Measure) -> tuple[bool, bool]:
        """Whether the larger reading is the likelier, and whether that is beyond doubt."""
        name = use.column.field
        figures = [entry[name] for entry in use.entries if entry[name]]
        if use.column.dimension not in QUANTITIES or not figures:
            return False, False
        weekly = measure.multiple * _to_weekly(use.column, use.unit.per_time)
        if max(figures) * weekly * measure.doubt > LARGEST_WEEKLY.get(measure.name, 1e14):
            return False, True
        materials = {material for entry in use.entries for material in self.materials_of(entry)}
        own = next(
            (self.units[each] for each in sorted(materials) if each in self.units),
            Measure(measure.name),
        )
        size = size_in(Measure(measure.name), own, 0.85)
        if size is None or own.doubt or not (around := self._weekly_figures(materials)):
            return False, False
        distance = log10(median(around) / (median(figures) * weekly * size))
        other = abs(distance - log10(measure.doubt))
        return other < abs(distance), min(other, abs(distance)) < 1

    def _weekly_figures(self, materials: set[str]) -> list[float]:
        """The quantities whose unit is settled: of these materials if there are any."""
        uses = {(entry, use.column.field): use for use in self.uses for entry in use.entries[:2000]}
        figures: dict[bool, list[float]] = defaultdict(list)
        for sheet in TABLES:
            for column in (each for each in sheet.columns if each.dimension in QUANTITIES):
                for entry in self.tables[sheet][:2000]:
                    use = uses.get((entry, column.field))
                    pending = use and use.measure.doubt and use not in self._plain
                    if (value := entry[column.field]) and isfinite(value) and not pending:
                        weekly = value * _to_weekly(column, use.unit.per_time if use else "")
                        figures[materials.isdisjoint(self.materials_of(entry))].append(weekly)
        return figures[False] or figures[True]

    def asked(self, measure: Measure, at: Fault, header: str, text: str, larger: bool) -> Measure:
        """Asks whether an M is a thousand or a million, and returns the measure that is meant."""
        sizes = [measure.multiple, measure.multiple * measure.doubt]
        label = label_of(Measure(measure.name))
        choices = {f"{size:.0f}": f"{size:,.0f} {label}" for size in sizes}
        problem = f"The trade uses {text} for both {' and '.join(choices.values())}."
        fault = Fault(at.sheet, at.cell, at.found, problem, "Write k for thousands, or MM for millions.")
        key = f"multiple:{at.sheet}:{header}:{text}"
        question = f"How much is the {text} of {header} on {at.sheet}?"
        return Measure(
            measure.name, float(self.log.ask(key, fault, question, choices, f"{sizes[larger]:.0f}"))
        )


def _to_weekly(column: Column, per_time: str) -> float:
    """Monthly figures are still as typed, where rates are already weekly. A stock counts as a week's flow."""
    return 1 / weeks_in(per_time or "month", "calendar") if column.dimension == "monthly" else 1
