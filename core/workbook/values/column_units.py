"""The unit of each column of figures: from its header, a note, or the user's answer."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from math import log10
from statistics import median
from typing import Any

from ...wording import listing
from ..columns import Column
from ..entries import CellPlace, Heading, UnitNote
from ..faults import Fault, Log
from ..layout.headers import match_header, terms
from ..schema import SHEETS
from ..units.dimensions import AS_TYPED, PRICES, QUANTITIES, offered_units, rough_factor, suited
from ..units.parsing import PLAIN, StatedUnit, parse_unit, says_unit, without_qualifiers
from ..units.prose import UnitPhrase, unit_phrases, unit_within
from ..xlsx.grid import Labelled, is_number
from .numbers import parse_figure

INTERVALS = ("cycle", "cycle_tolerance", "minimum_gap", "longest_interval", "shortest_interval")
FLOWS = ("rate", "monthly")
MOST_NOTES = 3000
API = re.compile(r"(?i)\W*(?:deg(?:rees?)?\W*)?api(?: gravity)?\W*")


class ColumnUnits:
    """Settles every column's unit before any figure is read."""

    def __init__(self, cells: Mapping[Heading, list[Any]], own: frozenset[str], log: Log) -> None:
        self.cells = {heading: values for heading, values in cells.items() if _takes_unit(heading.column)}
        self.own = own
        self.log = log
        self.units = {heading: self._stated(heading) for heading in self.cells}
        self._settled = {
            heading for heading, unit in self.units.items() if unit != PLAIN or heading.row_units
        }

    def __getitem__(self, heading: Heading) -> StatedUnit:
        return self.units.get(heading, PLAIN)

    def ask(
        self, heading: Heading, fault: Fault, stated: str, likely: str, blocking: bool = True
    ) -> StatedUnit:
        """Asks for a column's unit, and returns the answer or the unit to go on with."""
        column = heading.column
        key = _unit_key(heading, stated, fault.sheet)
        text = f"In which unit are the figures of {column.header} on {fault.sheet}?"
        choices = offered_units(column)
        if likely not in choices:
            choices[likely] = f"In {likely}"
        answer = self.log.ask(key, fault, text, choices, likely, None if blocking else AS_TYPED)
        return parse_unit(answer, self.own) or PLAIN

    def _stated(self, heading: Heading) -> StatedUnit:
        unit = PLAIN
        for text in heading.units:
            if heading.column.dimension == "density" and API.fullmatch(text):
                continue
            stated = parse_unit(text, self.own) or parse_unit(without_qualifiers(text), self.own)
            # Earlier releases asked what working days are, and an answer that was stored then still holds.
            if stated is None or (
                stated.time == "working day" and _unit_key(heading, text) in self.log.answers
            ):
                return self._unknown(heading, text)
            if stated.contradicts(unit):
                problem = f"This column has two units, {unit.text} and {stated.text}."
                return self.ask(heading, _fault(heading, problem, "Keep one."), text, unit.text)
            unit = stated.over(unit) if unit != PLAIN else stated
        return unit

    def _unknown(self, heading: Heading, text: str) -> StatedUnit:
        """Several words without a unit among them are more likely a description, which gets a warning."""
        words = re.findall(r"[^\W_]+", without_qualifiers(text))
        inner = parse_unit(unit_within(text)) or PLAIN
        blocking = len(words) < 2 or "/" in text or "per" in words or inner != PLAIN
        problem = f"“{text.strip('()[] ')}” is not a unit that the planner knows"
        problem += "." if blocking else ", so the figures were read as they stand."
        remedy = f"Give {heading.column.header} in {heading.column.unit or 'plain numbers'}, or a usual unit."
        likely = inner.text if inner.per_time and suited(inner, heading.column) else AS_TYPED
        return self.ask(heading, _fault(heading, problem, remedy), text, likely, blocking)

    def apply_notes(self, notes: Iterable[UnitNote]) -> None:
        """Applies the units that titles and notes state, and asks where their columns are unclear."""
        for note in list(notes)[:MOST_NOTES]:
            for phrase in unit_phrases(note.text):
                self._apply(note, phrase)

    def _apply(self, note: UnitNote, phrase: UnitPhrase) -> None:
        unit = phrase.unit
        open_to_it = [
            heading
            for heading in self.cells
            if heading not in self._settled
            and note.scope in ("", _place(heading).sheet)
            and _could_describe(unit, heading.column)
            and self._bare(heading)
        ]
        named = [
            each
            for each in open_to_it
            if phrase.plain and note.general and _names(phrase.subject, each, note.scope)
        ]
        self._set(named, unit)
        words = set(terms(phrase.subject))
        related = [each for each in open_to_it if not words.isdisjoint(terms(each.column.header))]
        doubtful = [
            heading
            for heading in (related if related or named else open_to_it)
            if heading not in named
            and _changes(unit, heading.column)
            and (heading in related or (unit.per_time, heading.column.dimension) != ("week", "monthly"))
        ]
        if not doubtful:
            return
        columns = dict.fromkeys(map(_title, doubtful))
        problem = f"This speaks of another unit, {unit.text}, but figures were read as they stand."
        remedy = f"If it holds for {listing(list(columns))}, put it in the header."
        choices = {"none": "None of them", "all": listing(list(columns), 12)}
        choices |= {title: f"Only {title}" for title in columns if len(columns) > 1}
        key = f"note:{note.place.sheet}:{phrase.subject}:{unit.text}"
        question = f"Which figures are in {unit.text}?"
        answer = self.log.ask(key, Fault(*note.place, problem, remedy), question, choices, "all", "none")
        self._set([heading for heading in doubtful if answer in ("all", _title(heading))], unit)

    def _set(self, headings: list[Heading], unit: StatedUnit) -> None:
        self.units |= dict.fromkeys(headings, unit)
        self._settled.update(headings)

    def _bare(self, heading: Heading) -> list[float]:
        """The column's figures that have no unit of their own."""
        figures = []
        for value in self.cells[heading][:2000]:
            if isinstance(value, str):
                if (figure := parse_figure(value)) and not says_unit(figure.unit):
                    figures.append(min(figure.readings.values()))
            elif is_number(value) and not (isinstance(value, Labelled) and _scales(value, heading.column)):
                figures.append(value)
        return [abs(figure) for figure in figures if figure]

    def ask_about_the_rest(self) -> None:
        """Asks about each column that states no unit and is probably not in the planner's own."""
        alike: dict[tuple[str, str], list[Heading]] = defaultdict(list)
        for heading in self.cells:
            if heading.foreign:
                self._ask_foreign(heading)
            if dimension := heading.column.dimension:
                kind = "interval" if heading.column.field in INTERVALS else dimension
                alike[_place(heading).sheet, kind].append(heading)
        rates = [
            heading
            for heading in self.cells
            if heading.column.dimension in FLOWS
            and self[heading].per_time
            and _changes(self[heading], heading.column)
        ]
        for (_, family), headings in alike.items():
            converted = [each for each in headings if _changes(self[each], each.column)]
            converted += rates if family in FLOWS else []
            for heading in headings:
                if heading not in self._settled and family not in ("time", "workers", "density"):
                    self._compare(heading, converted[:1], family)
                elif heading not in self._settled and heading.column.field == "duration":
                    self._compare(heading, [], family)

    def _ask_foreign(self, heading: Heading) -> None:
        column = heading.column
        unit = self[heading]
        if heading.row_units or not (figures := self._bare(heading)):
            return
        size = median(figures)
        if column.dimension == "time" and unit == PLAIN and column.field in INTERVALS:
            likely = "years" if size <= 8 else "months" if size <= 96 else AS_TYPED if size < 350 else "days"
        elif column.dimension == "time" and unit == PLAIN:
            likely = "days" if max(figures) > 12 else AS_TYPED
        elif column.dimension == "money rate" and not unit.per_time:
            likely = "per job" if size * unit.scale > 1e7 else "per day"
        elif column.dimension == "money" and unit.scale == 1 and size < 5000:
            likely = "million" if size < 300 else "thousand"
        else:
            return
        remedy = f"Add it to the header, as in “{column.header} ({likely.replace(AS_TYPED, 'weeks')})”."
        answer = self.ask(
            heading, _fault(heading, "The unit of this column is not stated.", remedy), "", likely
        )
        self._set([heading], answer.over(unit))

    def _compare(self, heading: Heading, neighbours: list[Heading], family: str) -> None:
        """Figures of the size of a neighbour's, as typed, are probably in its unit."""
        if not (bare := self._bare(heading)):
            return
        others = [(self[each], self._bare(each), each.column.header) for each in neighbours]
        for unit, figures, header in (*others, *self._labelled(heading)):
            if not figures or (taken := suited(unit, heading.column)) is None:
                continue
            distance = log10(median(bare) / median(figures))
            converted = distance - log10(rough_factor(taken, heading.column))
            # Another sheet's figures say less, so they must be nearer.
            margin = 0 if all(_place(each).sheet == _place(heading).sheet for each in neighbours) else 0.5
            if abs(distance) + margin < abs(converted) or (
                family == "interval" and header != heading.column.header
            ):
                problem = f"Figures with no unit were read as {heading.column.unit}, "
                problem += f"though {header} has {unit.text}."
                fault = _fault(heading, problem, "State the unit in the header.")
                self._set([heading], self.ask(heading, fault, "", unit.text, blocking=False))
                return

    def _labelled(self, heading: Heading) -> list[tuple[StatedUnit, list[float], str]]:
        """The column's cells that have a unit of their own, by unit."""
        found: dict[StatedUnit, list[float]] = defaultdict(list)
        for value in self.cells[heading][:2000]:
            if isinstance(value, str) and (figure := parse_figure(value)):
                found[parse_unit(figure.unit) or PLAIN].append(abs(min(figure.readings.values())))
            elif isinstance(value, Labelled) and _scales(value, heading.column):
                found[parse_unit(value.label) or PLAIN].append(abs(value))
        changing = (unit for unit in found if _changes(unit, heading.column))
        return [(unit, list(filter(None, found[unit])), heading.column.header) for unit in changing]


def _unit_key(heading: Heading, stated: str, sheet: str = "") -> str:
    return f"unit:{sheet or _place(heading).sheet}:{heading.column.header}:{stated}"


def _takes_unit(column: Column) -> bool:
    return column.numeric or column.kind == "crew"


def _place(heading: Heading) -> CellPlace:
    return heading.place or CellPlace("", "", "")


def _fault(heading: Heading, problem: str, remedy: str) -> Fault:
    return Fault(*_place(heading), problem, remedy)


def _title(heading: Heading) -> str:
    return f"{heading.column.header} on {_place(heading).sheet}"


def _changes(unit: StatedUnit, column: Column) -> bool:
    taken = suited(unit, column) if unit != PLAIN else None
    return taken is not None and abs(rough_factor(taken, column) - 1) > 1e-9


def _scales(value: Labelled, column: Column) -> bool:
    unit = parse_unit(value.label) or PLAIN
    return value.divisor == 1 and (bool(unit.time or unit.per_time) or _changes(unit, column))


def _could_describe(unit: StatedUnit, column: Column) -> bool:
    """Whether a note's unit could be this column's. Prices are not in millions, nor the horizon in days."""
    if column.dimension in (None, "workers", "density") or column.field == "weeks":
        return False
    if column.dimension in PRICES and not (unit.per_measure or unit.scale < 1):
        return False
    if column.dimension == "wage" and not (unit.money and (unit.per_time or unit.per_worker)):
        return False
    return suited(unit, column) is not None and not (column.dimension in QUANTITIES and unit.money)


def _names(subject: str, heading: Heading, scope: str) -> bool:
    """A note on the table's own sheet may use any of a column's names."""
    sheet = next((each for each in SHEETS if heading.column in each.columns), None)
    if sheet is None or not (words := terms(subject)):
        return False
    if scope and (match := match_header(subject, sheet)):
        return match.column is heading.column
    header = terms(heading.column.header)
    return words in (header, terms(_place(heading).sheet) + header, terms(sheet.title) + header)
