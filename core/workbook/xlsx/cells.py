"""Turns what a spreadsheet stores in a cell into the value that a grid holds."""

import re
from collections.abc import Mapping, Sequence
from datetime import date, datetime, timedelta
from typing import Any

from openpyxl.utils import column_index_from_string, get_column_letter

from .. import limits
from .grid import (
    EPOCH,
    LAST_COLUMN,
    LAST_ROW,
    DoubtfulZero,
    Grid,
    Labelled,
    MonthDate,
    Percent,
    Revised,
    Sum,
    Unusable,
)
from .parts import TextRun
from .styles import ValueStyle

ADDITION = re.compile(r"\+?\d+(\+\d+)+")
LINK = re.compile(r"\+?(?:'?([^!]+?)'?!)?\$?([A-Z]{1,3})\$?(\d{1,7})")
LOOKUP = re.compile(r"\+?(?:_xlfn\.)?(?:[VHX]?LOOKUP|INDEX|INDIRECT|OFFSET)\(")
COLUMN_SUM = re.compile(r"\+?(?:SUM\(|SUBTOTAL\(\d+, ?)\$?([A-Z]+)\$?\d+:\$?\1\$?\d+\)")
# Adding up fractions of days, or an old time zone, leaves a date a little short of midnight.
NEARLY_MIDNIGHT = timedelta(minutes=5)
MINUTES_A_DAY = 24 * 60


def day_of(moment: datetime) -> date:
    """Give the day of a moment. The last minutes before midnight count as the next day."""
    return (moment + NEARLY_MIDNIGHT).date()


def error_cell(text: str) -> Unusable:
    """Stand in for a cell that shows an error such as #REF!."""
    return Unusable(text, "This cell holds a spreadsheet error.", "Mend its formula or type the value in.")


def not_calculated(formula: str) -> Unusable:
    """Stand in for a formula that was saved without its value."""
    return Unusable(
        f"={formula}",
        "This formula has no saved value.",
        "Open the workbook in Excel or LibreOffice, recalculate and save it, or type the value in.",
    )


def _without_footnotes(runs: Sequence[TextRun]) -> str:
    """Raised text is a footnote mark, unless it is a power or ends an ordinal."""
    text = ""
    for run in runs:
        mark = run.text.strip()
        if not run.raised or mark in ("st", "nd", "rd", "th") or not text.strip():
            text += run.text
        elif mark in ("2", "3") and re.search(r"(?<![a-z])(?:[skmn]{0,3}m|ft)$", text[-8:], re.I):
            text += mark
        elif re.fullmatch(r"-?[2-9]|-1", mark) and re.search(r"(?<![\d.,])10$", text[-8:]):
            text += f"^{mark}"
        elif mark == "-1":
            text += "^-1"
    return text


def _live_text(runs: Sequence[TextRun], struck: bool) -> tuple[str, bool]:
    """Give the text without its struck-through part. If all of it is struck, give all of it and say so."""
    live = [run for run in runs if not (struck if run.struck is None else run.struck)]
    left = _without_footnotes(live)
    if not left.strip():
        return _without_footnotes(runs), True
    return (left if len(live) == len(runs) else Revised(left)), False


class GridBuilder:
    """Fills one sheet's grid. The readers of all types of spreadsheet use it, so a cell means one thing."""

    def __init__(self, title: str, epoch: datetime = EPOCH) -> None:
        self.grid = Grid(title)
        self.epoch = epoch
        self._fills = 0
        self._formulas: list[tuple[int, int, str]] = []
        self._copies: set[tuple[int, int]] = set()  # The cells whose formula has another cell's references.

    def put(self, row: int, column: int, value: Any, style: ValueStyle, formula: str | None = None) -> None:
        """Store a cell as the file has it: a float, text or its runs, a bool, an Unusable or None."""
        if not (1 <= column <= LAST_COLUMN and 1 <= row <= LAST_ROW):
            raise ValueError("A cell lies outside the sheet.")
        if style.fill:
            self._paint(row, column, style.fill)
        struck = style.struck
        if isinstance(value, float):
            value = self._number(row, column, value, style, formula)
        elif isinstance(value, tuple):
            value, struck = _live_text(value, struck)
        if value is None or (isinstance(value, str) and not value.strip()):
            return
        self.grid.rows.setdefault(row, {})[column] = value
        if struck:
            self.grid.struck.setdefault(row, set()).add(column)
        if formula is not None:
            self._formulas.append((row, column, formula[:80]))
            summed = COLUMN_SUM.fullmatch(formula)
            if summed and summed[1] == get_column_letter(column):
                self.grid.summing_rows.add(row)

    def describe_row(self, row: int, hidden: bool, level: int) -> None:
        """Note that a row is hidden or grouped."""
        if hidden:
            self.grid.hidden_rows.add(row)
        if level:
            self.grid.outline[row] = level

    def merge(self, left: int, top: int, right: int, bottom: int) -> None:
        """Note a range of merged cells, with both ends included."""
        if 1 <= left <= right <= LAST_COLUMN and 1 <= top <= bottom:
            self.grid.merged.append((left, top, right, bottom))

    def note_copied_formula(self, row: int, column: int) -> None:
        """Note that this cell's formula was filled in from another, so its own references are unknown."""
        self._copies.add((row, column))

    def formulas_are_zero(self) -> bool:
        """Tell whether every formula was saved with the value 0."""
        return all(self.grid.rows[row][column] == 0 for row, column, _ in self._formulas)

    def forget_formula_values(self) -> None:
        """Treat every formula as saved without a value."""
        for row, column, formula in self._formulas:
            self.grid.rows[row][column] = not_calculated(formula)

    def doubt_zeros(self, grids: Mapping[str, Grid], never_calculated: bool = False) -> None:
        """Mark each 0 that may come from a link to an empty cell, or from a formula never worked out."""
        for row, column, formula in self._formulas:
            value = self.grid.rows[row][column]
            if value != 0 or value is False:
                continue
            zero = DoubtfulZero()
            link = LINK.fullmatch(formula)
            source = grids.get(link[1] or self.grid.title) if link else None
            if link and source and (row, column) not in self._copies:
                linked = source.rows.get(int(link[3]), {}).get(column_index_from_string(link[2]))
                if linked == 0 and not isinstance(linked, DoubtfulZero):
                    continue
                zero.cause = "link to a blank" if linked is None else "not calculated" if linked else "link"
            elif never_calculated:
                zero.cause = "not calculated"
            elif link or LOOKUP.match(formula):
                zero.cause = "link"
            else:
                continue
            self.grid.rows[row][column] = zero

    def _paint(self, row: int, column: int, colour: str) -> None:
        self._fills += 1
        if self._fills <= limits.FILLS:
            self.grid.fills.setdefault(row, {})[column] = colour
        else:
            self.grid.fills.clear()  # Some of the colours would mislead more than none.

    def _number(self, row: int, column: int, number: float, style: ValueStyle, formula: str | None) -> Any:
        if style.kind == "percent":
            return Percent(number)
        if style.kind != "plain" and (number or not LINK.fullmatch(formula or "")):
            return self._date(row, column, number, style)
        if style.label or style.divisor > 1:
            labelled = Labelled(number)
            labelled.label = style.label
            labelled.divisor = style.divisor
            return labelled
        return Sum(number) if formula and ADDITION.fullmatch(formula) else number

    def _date(self, row: int, column: int, number: float, style: ValueStyle) -> date | Unusable:
        if 1000 < number < 2_957_000 or 2_958_465 <= number < 2_958_466:  # The last is 31 December 9999.
            minutes = round(min(number, 2_900_000) * MINUTES_A_DAY)
            moment = self.epoch + timedelta(minutes=minutes)
            if minutes % MINUTES_A_DAY:
                self.grid.times[row, column] = moment
            day = day_of(moment)
            return MonthDate(day.year, day.month, 1) if style.kind == "month" and day.day == 1 else day
        if 0 <= number <= 1:
            self.grid.times[row, column] = (EPOCH + timedelta(minutes=round(number * MINUTES_A_DAY))).time()
        return Unusable(
            f"{number:g}", "This number is formatted as a date or time.", "Format the cell as a number."
        )
