"""Brings quantities and prices to each material's own unit."""

import re
from collections import Counter, defaultdict
from math import isclose

from ..entries import RowEntry, Tables
from ..faults import Fault, Log
from ..schema import DEMAND, MATERIALS, TABLES, YIELDS
from ..spelling import fold
from ..units.dimensions import AS_TYPED, PRICES, QUANTITIES
from ..units.parsing import Measure, parse_unit
from ..units.sizes import (
    GAS,
    energy_in_a_week,
    kind_of,
    label_of,
    needs_density,
    size_in,
    without_dust,
)
from .cell_error import CellError
from .figures import UnitUse, in_range
from .multiples import DoubtfulMultiples

# Offered as the likely answer, in tonnes per cubic metre.
DENSITIES = {
    "lng": 0.45, "lpg": 0.54, "propane": 0.51, "butane": 0.58, "naphtha": 0.7, "gasoline": 0.74,
    "petrol": 0.74, "jet": 0.8, "kerosene": 0.8, "diesel": 0.84, "fuel oil": 0.96, "residue": 0.98,
    "crude": 0.86,
}  # fmt: skip
USUAL_MULTIPLES = {GAS: 1e3, "Btu": 1e6}


def own_labels(tables: Tables) -> frozenset[str]:
    """The Units on Materials that are the user's own, such as drums."""
    labels = (entry.raw.get("unit") for entry in tables[MATERIALS])
    return frozenset(_own(label) for label in labels if isinstance(label, str) and not parse_unit(label))


def _own(label: str) -> str:
    return re.split("/| per ", fold(label))[0].strip().removesuffix("s")


def _family(measure: Measure) -> str:
    return measure.name if measure.name == GAS or kind_of(measure) == "count" else kind_of(measure)


class MaterialUnits:
    """Each material's unit: as Materials gives it, or else as the workbook's headers imply."""

    def __init__(self, tables: Tables, uses: list[UnitUse], log: Log) -> None:
        self.tables = tables
        self.log = log
        self.uses = [use for use in uses if use.entries and use.is_measured]
        self.listed = {fold(entry["material"]): entry for entry in tables[MATERIALS] if entry["material"]}
        self.spelt: dict[str, str] = {name: entry["material"] for name, entry in self.listed.items()}
        self.inputs: dict[str, dict[str, None]] = defaultdict(dict)
        for entry in tables[YIELDS]:
            if entry["plant"] and entry["input"]:
                self.inputs[fold(entry["plant"])][entry["input"]] = None
        self.sold = list(dict.fromkeys(entry["material"] for entry in tables[DEMAND] if entry["material"]))
        self.units: dict[str, Measure] = {}
        for material, entry in self.listed.items():
            unit = parse_unit(entry["unit"] or "")
            if (measure := unit.measure if unit else Measure(_own(entry["unit"]))) and measure.name:
                self.units[material] = measure
        self.inferred: set[str] = set()
        self.factors: dict[tuple[UnitUse, tuple[str, ...]], float] = {}
        self._multiples = DoubtfulMultiples(tables, self.uses, self.units, self.materials_of, log)

    def materials_of(self, entry: RowEntry) -> tuple[str, ...]:
        """The folded names of the materials that a row's quantities measure."""
        if "material" in entry.values or "input" in entry.values:
            names = [entry["material"] or entry["input"]]
        elif "plant" in entry.values:
            names = list(self.inputs.get(fold(entry["plant"]), ()))
        else:
            names = list(entry["materials"] or ())
            if "quota" in entry.values and fold("".join(names)) in ("", "all", "*", "all materials"):
                names = self.sold
            names = [
                part for each in names for part in ([each] if fold(each) in self.spelt else each.split(","))
            ]
        for name in names:
            self.spelt.setdefault(fold(name), name.strip())
        return tuple(map(fold, names))

    def label(self, material: str) -> str:
        """The name of a material's unit, as it is shown."""
        entry = self.listed.get(material)
        if material in self.inferred or not (entry and entry["unit"]):
            return label_of(self.units[material]) if material in self.units else "units"
        return str(entry["unit"])

    def convert(self) -> None:
        """Converts every quantity, price and yield that states a measure to its material's unit."""
        self._infer()
        # Rates come first: their size can be judged alone, and then tells that of stocks.
        for use in sorted(
            self.uses, key=lambda use: (bool(use.measure.doubt), use.column.dimension != "rate")
        ):
            self._convert(use)
        self._check_yields()

    def _infer(self) -> None:
        stated: dict[str, list[Measure]] = defaultdict(list)
        first: dict[str, UnitUse] = {}
        for use in sorted(self.uses, key=lambda use: use.column.dimension not in QUANTITIES):
            if (measure := use.measure).name and use.column.field != "ratio":
                first.setdefault(_family(measure), use)
                for material in {name for entry in use.entries for name in self.materials_of(entry)}:
                    if material not in self.units:
                        stated[material].append(measure)
        families: dict[str, list[str]] = defaultdict(list)
        for material, measures in sorted(stated.items()):
            families[_family(min(measures, key=lambda each: kind_of(each) == "power"))].append(material)
        for family, materials in families.items():
            # One unit for all of a kind, as a yield between two liquids is by volume.
            known = Counter(each for each in self.units.values() if _family(each) == family)
            named = Counter(
                each if family == "power" else Measure(each.name, USUAL_MULTIPLES.get(each.name, 1))
                for material in materials
                for each in stated[material]
                if _family(each) == family
            )
            options = [each for each, _ in (*known.most_common(1), *named.most_common())]
            self.units |= dict.fromkeys(materials, self._chosen(options, materials, first[family]))
            self.inferred.update(materials)

    def _chosen(self, options: list[Measure], materials: list[str], use: UnitUse) -> Measure:
        if options[0].name == GAS:
            options = [*options, Measure(GAS, 1e6), Measure(GAS)]
        labelled = {label_of(option): option for option in options}
        likely = label_of(options[0])
        if len(labelled) == 1 or not self._has_bare_figures(set(materials)):
            return options[0]
        name = self.spelt[materials[0]]
        problem = f"{name} has no Unit on Materials, so its figures that state none were read as {likely}."
        fault = Fault(*use.place, problem, "Give each material's Unit on a Materials sheet.")
        question = f"In which unit are the quantities and prices of {name} that state none?"
        choices = {label: label for label in labelled}
        return labelled[self.log.ask(f"material unit:{name}", fault, question, choices, likely, likely)]

    def _has_bare_figures(self, materials: set[str]) -> bool:
        stated = {(entry, use.column.field) for use in self.uses if use.measure.name for entry in use.entries}
        return any(
            entry[column.field] and (entry, column.field) not in stated
            for sheet in TABLES
            for entry in self.tables[sheet]
            if not materials.isdisjoint(self.materials_of(entry))
            for column in sheet.columns
            if column.dimension in (*QUANTITIES, *PRICES)
        )

    def _convert(self, use: UnitUse) -> None:
        name = use.column.field
        for entry in use.entries:
            if name not in entry.values:
                continue
            materials = self.materials_of(entry)
            if name == "ratio":
                materials = (*materials, fold(entry["output"] or ""))
                self.spelt.setdefault(materials[-1], entry["output"] or "")
            if (use, materials) not in self.factors:
                self.factors[use, materials] = self._factor(use, materials)
            if (factor := self.factors[use, materials]) != 1:
                try:
                    entry.values[name] = in_range(without_dust(entry[name] * factor), use.column)
                except CellError as error:
                    entry.discard(name)
                    self.log.error(entry.fault(name, *error.args))

    def _factor(self, use: UnitUse, materials: tuple[str, ...]) -> float:
        unit = use.unit
        if use.column.field == "ratio":
            known = unit.measure and unit.per_measure and all(each in self.units for each in materials)
            if not (known and unit.measure and unit.per_measure):
                return 1
            if unit.measure == unit.per_measure and self._alike(materials, unit.measure):
                return 1
            return self._size(use, unit.measure, materials[1:]) / self._size(
                use, unit.per_measure, materials[:1]
            )
        size = self._size(use, use.measure, materials)
        return size if unit.measure else 1 / size

    def _alike(self, materials: tuple[str, ...], measure: Measure) -> bool:
        units = {self.units[material] for material in materials}
        return len(units) == 1 and kind_of(units.pop()) == kind_of(measure)

    def _size(self, use: UnitUse, measure: Measure, materials: tuple[str, ...]) -> float:
        sizes = {material: self._size_for(use, measure, material) for material in materials}
        found = [size for size in sizes.values() if size is not None]
        if not sizes:
            return self._multiples.settled(use, measure).multiple
        if len(found) == len(sizes) and all(isclose(size, found[0]) for size in found):
            return found[0]
        odd = next(name for name, size in sizes.items() if size is None or not isclose(size, found[0]))
        problem = (
            f"{self.spelt[odd]} is measured in {self.label(odd)}, which {label_of(measure)} does not fit"
        )
        problem += " as it fits the other materials of its row." if found else "."
        fault = Fault(*use.place, problem, "Use each material's own unit, and leave it out of the header.")
        size = found[0] if found else 1
        meaning = "As they stand" if isclose(size, 1) else f"Multiplied by {size:,.6g}"
        choices = {AS_TYPED: f"{meaning}, in each material's own unit"}
        question = f"How is {use.column.header} on {use.place.sheet} to be read for {self.spelt[odd]}?"
        key = f"measure:{use.place.sheet}:{use.column.header}:{use.unit.text}"
        self.log.ask(key, fault, question, choices, AS_TYPED)
        return size

    def _size_for(self, use: UnitUse, measure: Measure, material: str) -> float | None:
        if (own := self.units.get(material)) == measure:
            return 1
        measure = self._multiples.settled(use, measure)
        if own is None or not measure.name:
            return measure.multiple
        if own.doubt:
            entry = self.listed.get(material) or use.entries[0]
            own = self._multiples.asked(own, entry.fault("unit", "", ""), "Unit", entry["unit"], larger=False)
        if (kind_of(measure), kind_of(own)) == ("power", "energy") and use.column.dimension == "rate":
            return None if use.unit.per_time else energy_in_a_week(measure, own)
        return size_in(measure, own, self._density(use, material) if needs_density(measure, own) else None)

    def _density(self, use: UnitUse, material: str) -> float:
        if (entry := self.listed.get(material)) and entry["density"]:
            return float(entry["density"])
        name = self.spelt[material]
        problem = f"{name} is measured in {self.label(material)}, and {use.unit.text} needs its density."
        fault = Fault(*use.place, problem, "Give it a Density on Materials, or use one kind of unit.")
        likely = next((density for word, density in DENSITIES.items() if word in material), 0.85)
        question = f"What is the density of {name}, in tonnes per m³?"
        return float(self.log.ask(f"density:{name}", fault, question, "number", str(likely)))

    def _check_yields(self) -> None:
        stated = {entry for use in self.uses if use.column.field == "ratio" for entry in use.entries}
        for entry in self.tables[YIELDS] if self.inferred else ():
            pair = fold(entry["input"] or ""), fold(entry["output"] or "")
            if entry in stated or self.inferred.isdisjoint(pair) or not self.units.keys() >= set(pair):
                continue
            if needs_density(*(self.units[material] for material in pair)):
                problem = (
                    f"Read as {self.label(pair[1])} of {entry['output']} for each {self.label(pair[0])} of "
                    f"{entry['input']}, as those are their units elsewhere."
                )
                remedy = "If it is by volume or by weight, head the column Yield (vol%) or Yield (wt%)."
                self.log.warn(entry.fault("ratio", problem, remedy), "yield units")
