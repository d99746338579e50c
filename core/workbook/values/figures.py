"""Cells that hold a figure, in whatever unit."""

import re
from dataclasses import dataclass, replace
from datetime import date
from math import ceil, floor, inf, isclose, isfinite
from typing import Any, Literal

from ..columns import Column
from ..entries import CellPlace, Heading, RowEntry
from ..faults import Fault, Log
from ..spelling import fold
from ..units.dimensions import AS_TYPED, MONEY, PRICES, plain_factor, suited
from ..units.parsing import PLAIN, Measure, StatedUnit, parse_unit, without_qualifiers
from ..units.sizes import calendar_days, kind_of, size_in, without_dust
from ..xlsx.grid import Labelled, Percent, is_number, shown
from .cell_error import CellError
from .column_units import API, ColumnUnits
from .locale_inference import Locale
from .numbers import Figure, split_figure

NO_LIMIT = {"no limit", "unlimited", "inf", "infinite", "infinity", "∞"}
HEAVIEST = 25  # Tonnes a cubic metre.
ROUNDINGS = {"down": floor, "up": ceil, "nearest": lambda weeks: floor(weeks + 0.5)}


@dataclass(eq=False)
class UnitUse:
    """One unit in one column, and the figures that were given in it."""

    place: CellPlace  # Where it is stated.
    column: Column
    unit: StatedUnit
    factor: float  # What has been applied so far.
    entries: list[RowEntry]
    only_formatted: bool  # Nothing but a number format states its currency.
    working_week: int = 7  # For a length in working days, how many a week has.

    @property
    def is_measured(self) -> bool:
        """Whether its figures depend on the unit of a material."""
        return bool(self.unit.measure or self.unit.per_measure) and self.column.field != "capacity_use"

    @property
    def measure(self) -> Measure:
        """The barrels, tonnes or the like that its figures count or are priced by."""
        return self.unit.measure or self.unit.per_measure or Measure("")


class FigureReader:
    """Reads one cell at a time, at the entry and field that it is pointed to."""

    entry: RowEntry
    field: str

    def __init__(self, locale: Locale, units: ColumnUnits, log: Log) -> None:
        self.locale = locale
        self.units = units
        self.log = log
        self.weeks_per_month: int | Literal["calendar"] = 4
        self.periods_per_week = 1
        self.uses: dict[tuple[Any, ...], UnitUse] = {}

    def number(self, raw: Any, heading: Heading) -> float:
        """A figure in the model's units. Measures such as barrels wait until the materials are known."""
        column = heading.column
        general = self.units[heading]
        if (
            type(raw) is float
            and general is PLAIN
            and not heading.row_units
            and column.dimension != "density"
        ):
            return self._converted(raw, column)
        if isinstance(raw, str) and fold(raw) in NO_LIMIT:
            if column.unlimited:
                return inf
            if column.is_quantity:
                raise CellError(f"{column.header} must be a number.", "Enter a figure too large to matter.")
        if column.dimension == "density" and (density := self._from_api(raw, heading)):
            return density
        number, label = self._figure(raw, column)
        beside = heading.row_units.get(self.entry.row, "")
        if not (label or beside or general != PLAIN or isinstance(raw, Labelled | Percent)):
            return (
                _density(number, PLAIN) if column.dimension == "density" else self._converted(number, column)
            )
        use = self._use(raw, label, beside, heading)
        unit = use.unit
        if isinstance(raw, Percent) and column.kind != "share":
            remedy = f"Enter it in {column.unit or 'plain numbers'}."
            raise CellError(f"{column.header} is not a percentage.", remedy)
        if column.dimension == "density":
            return _density(number, unit)
        if not use.entries or use.entries[-1] is not self.entry:
            use.entries.append(self.entry)
        if use.working_week < 7 and isfinite(number):
            number = calendar_days(number, use.working_week)
        if not unit.percent or isinstance(raw, Percent):
            return self._converted(number, column, use.factor)
        if "%" in label or "per" in label.lower() or self._in_hundreds(number, heading):
            number = float(f"{number / 100:.15g}")
        return in_range(number, column)

    def _converted(self, number: float, column: Column, factor: float = 1) -> float:
        """A figure times its unit's factor. A length of time becomes periods, rounded only at the end."""
        periods = self.periods_per_week if column.is_length else 1
        if factor == periods == 1:
            return in_range(number, column)
        if not isclose(factor * periods, 1):
            number = without_dust(number * factor * periods)
        if column.kind == "whole" and isfinite(number):
            number = ROUNDINGS[column.rounding](round(number, 9))
        return in_range(number, replace(column, high=column.high * periods) if periods > 1 else column)

    def _fault(self, problem: str, remedy: str) -> Fault:
        return self.entry.fault(self.field, problem, remedy)

    def _from_api(self, raw: Any, heading: Heading) -> float | None:
        figure = split_figure(raw) if isinstance(raw, str) else None
        stated = [figure.unit] if figure and figure.unit else heading.units
        if not any(map(API.fullmatch, stated)) or not (figure or is_number(raw)):
            return None
        gravity = self._value(figure) if figure else raw
        return without_dust(141.5 / (131.5 + max(gravity, 0)) * 0.999016)  # Against water at 60 °F.

    def _figure(self, raw: Any, column: Column) -> tuple[float, str]:
        """The number, and the unit that its own cell gives."""
        if is_number(raw):
            return float(raw), raw.label if isinstance(raw, Labelled) else ""
        if not isinstance(raw, str):
            kind = "a date" if isinstance(raw, date) else "TRUE or FALSE"
            remedy = "Format the cell as a number and retype it."
            raise CellError(f"{column.header} must be a number, not {kind}.", remedy)
        if (figure := split_figure(raw)) and parse_unit(figure.unit, self.units.own):
            number = self._value(figure)
            if not figure.unit and raw is self.entry.raw[self.field]:
                text = f"Text, read as the number {number:.12g}."
                self.log.notice(self._fault(text, ""), (self.entry.title, "number"))
            return number, figure.unit
        if raw.lstrip().startswith("="):
            raise CellError("This formula is stored as text.", "Type its value in.")
        lines = [line.strip() for line in re.split(r"\s*\n\s*|\s{2,}|\t", raw.strip())]
        if 1 < len(lines) < 6 and all(map(split_figure, lines)):
            fault = self._fault("This cell holds more than one figure.", "Keep one.")
            key = f"figure:{fault.sheet}:{column.header}:{fault.found}"
            question = f"Which figure in {fault.cell} of {fault.sheet} counts?"
            return self._figure(self.log.ask(key, fault, question, {x: x for x in lines}, lines[-1]), column)
        if figure and figure.unit[:1].isalpha():
            problem = (
                f"{column.header} must be a number, and “{figure.unit}” is not a unit that the planner knows."
            )
            raise CellError(problem, f"Enter it in {column.unit or 'plain numbers'}.")
        blank = "" if column.required or not column.default else f", or leave it blank for {column.default}"
        raise CellError(f"{column.header} must be a number.", f"Type a figure{blank}.")

    def _value(self, figure: Figure) -> float:
        if (number := figure.value(self.locale.decimal_mark)) is not None:
            return number
        small, large = sorted(figure.readings.values(), key=abs)
        problem = f"This could be {small:g} or {large:.0f}, and the rest of the workbook does not settle it."
        fault = self._fault(problem, "Enter it as a number, not as text.")
        marks = {".": "a decimal point", ",": "a decimal comma"}
        choices = {mark: f"{value:.12g}, with {marks[mark]}" for mark, value in figure.readings.items()}
        likely = max(figure.readings, key=lambda mark: abs(figure.readings[mark]))
        question = f"Which number is {fault.found}?"
        return figure.readings[self.log.insist("decimal mark", fault, question, choices, likely)]

    def _in_hundreds(self, number: float, heading: Heading) -> bool:
        if heading in self.locale.in_hundreds or not heading.percent or not number:
            return True
        remedy = f"Write {number:g}% or {number * 100:g}%, whichever is meant."
        fault = self._fault("The header says per cent, but the figures look like shares of 1.", remedy)
        key = f"per cent:{fault.sheet}:{heading.column.header}"
        choices = {"shares": f"{number * 100:g}%", "per cent": f"{number:g}%"}
        question = f"What is {number:g} under {heading.column.header} on {fault.sheet}?"
        return self.log.insist(key, fault, question, choices, "shares") == "per cent"

    def _use(self, raw: Any, label: str, beside: str, heading: Heading) -> UnitUse:
        divisor = raw.divisor if isinstance(raw, Labelled) else 1
        key = heading.place, heading.column, label, beside, divisor, isinstance(raw, Labelled)
        if key not in self.uses:
            self.uses[key] = self._new_use(raw, label, beside, divisor, heading)
        return self.uses[key]

    def _new_use(self, raw: Any, label: str, beside: str, divisor: float, heading: Heading) -> UnitUse:
        column = heading.column
        cell = self._fault("", "")
        place = CellPlace(cell.sheet, cell.cell, f"{shown(raw)} {label}" if is_number(raw) else cell.found)
        place = place if label or beside or not heading.place else heading.place
        unit = typed = self.units[heading]
        for text in filter(None, (beside, label)):
            typed = unit
            own = parse_unit(text, self.units.own) or parse_unit(without_qualifiers(text), self.units.own)
            if own is None:
                problem = f"“{text}” is not a unit that the planner knows."
                own = self.units.ask(heading, Fault(*place, problem, _remedy(column)), text, AS_TYPED)
            elif text == label and isinstance(raw, Labelled) and column.dimension not in MONEY:
                own = replace(own, money=False, currency="")  # A format that was copied from a cell of money.
            unit = own.over(unit)
        if (taken := suited(unit, column)) is None:
            problem = f"{column.header} cannot be in {unit.text}."
            if unit.percent and column.kind != "share":
                problem = f"{column.header} is not a percentage."
            answer = self.units.ask(heading, Fault(*place, problem, _remedy(column)), unit.text, AS_TYPED)
            taken = suited(answer, column) or PLAIN
        if divisor > 1:
            taken = _undisplayed(taken, divisor)
        working_week = 7
        if taken.time == "working day":
            working_week = self._working_week(place)
            taken = replace(taken, time="day")
        factor = plain_factor(taken, column, self.weeks_per_month) * self._working_time(taken, column, place)
        formatted = isinstance(raw, Labelled) and taken.currency != typed.currency
        return UnitUse(place, column, taken, factor, [], formatted, working_week)

    def _working_week(self, place: CellPlace) -> int:
        problem = "Working days were read as five a week, with the plant stopped over the weekends between."
        fault = Fault(*place, problem, "If work goes on at weekends, give calendar days.")
        choices = {"5": "Five", "6": "Six", "7": "Seven"}
        return int(self.log.ask("working days", fault, "How many days a week are worked?", choices, "5", "5"))

    def _working_time(self, unit: StatedUnit, column: Column, place: CellPlace) -> float:
        """The factor for hours or days of labour, which depends on how long people work in a week."""
        key = f"working week:{unit.time or unit.per_time}"
        if column.kind == "crew" and unit.time in ("hour", "day"):
            problem = f"Workers can be told from worker-{unit.time}s only by the length of a working week."
            fault = Fault(*place, problem, "Enter the workers that are needed in each week.")
            question = f"How many {unit.time}s does each worker work in a week?"
            likely = "60" if unit.time == "hour" else "6"
            return 1 / float(self.log.ask(key, fault, question, "number", likely))
        if column.dimension == "wage" and unit.per_time in ("hour", "day"):
            whole, likely = ("168", "60") if unit.per_time == "hour" else ("7", "6")
            problem = f"Workers were taken to be paid for all {whole} {unit.per_time}s of a week."
            fault = Fault(*place, problem, "If they are not, enter the pay for a week.")
            question = f"How many {unit.per_time}s does each worker work in a week?"
            return float(self.log.ask(key, fault, question, "number", likely, whole)) / float(whole)
        if column.dimension in PRICES and unit.scale > 1 and not unit.per_measure:
            problem = f"Read as {unit.text} for each single unit of material."
            self.log.warn(Fault(*place, problem, f"If it is a total, give {column.header} per unit."))
        return 1


def _remedy(column: Column) -> str:
    return f"Give it in {column.unit or 'plain numbers'}, or in a unit of the same kind."


def _undisplayed(unit: StatedUnit, divisor: float) -> StatedUnit:
    """Removes a multiple that only scales the display, as the M of the format 0.0,,"M" does."""
    if unit.measure and unit.measure.multiple > 1:
        name, multiple, doubt = unit.measure
        size = divisor if divisor in (multiple, multiple * doubt) else multiple
        return replace(unit, measure=Measure(name, size / divisor), text="")
    return replace(unit, scale=unit.scale / divisor, text="") if unit.scale > 1 else unit


def _density(number: float, unit: StatedUnit) -> float:
    """In tonnes per cubic metre."""
    above, below = unit.measure, unit.per_measure
    if above and below and kind_of(above) == "volume" and number:
        above, below, number = below, above, 1 / number
    if above or below:
        tonnes = above and size_in(above, Measure("metric_ton"))
        volume = below and size_in(below, Measure("meter ** 3"))
        number = without_dust(number * tonnes / volume) if tonnes and volume else 0
    if not 0 < number < HEAVIEST:
        remedy = "Enter tonnes per m³, such as 0.85, or add the unit: 850 kg/m³, 7.3 bbl/t or 33 API."
        raise CellError("This is not a density.", remedy)
    return number


def in_range(number: float, column: Column) -> float:
    """Returns a number that is within its column's limits, and raises CellError for any other."""
    if column.low <= number <= column.high:
        return number + 0.0
    if number < column.low and column.low >= 0:
        problem = "cannot be negative" if column.low == 0 else f"must be at least {column.low:g}"
        raise CellError(f"{column.header} {problem}.", f"Enter {column.low:g} or more.")
    if column.kind == "share" and column.high == 1:
        example = f"If you mean {number:g} per cent, write {number:g}%." if number <= 100 else "Enter 0 to 1."
        raise CellError(f"{column.header} is a share, at most 1 (100%).", example)
    optional = column.unlimited and not column.required
    remedy = "Leave it blank for no limit." if optional else "Check it, or use a larger unit."
    raise CellError(f"{column.header} is beyond the limit of {column.high:,.0f}.", remedy)


def whole_number(number: float, column: Column, largest: int) -> int:
    """Returns a number as an int, and raises CellError if it has a fraction or is too large."""
    if not isfinite(number) or abs(number) > largest:
        raise CellError(f"{column.header} is beyond the limit of {largest:,}.", "Check the figure.")
    if abs(number - round(number)) > 1e-9:
        raise CellError(f"{column.header} must be a whole number.", "Round it.")
    return round(number)
