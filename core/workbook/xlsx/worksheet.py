"""Reads one worksheet's cells."""

import re
from collections.abc import Mapping
from datetime import date, datetime, timedelta
from typing import Any

from openpyxl.utils import column_index_from_string, get_column_letter, range_boundaries

from .grid import (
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
from .parts import Attributes, TextReader, TextRun, local_name, unescaped
from .styles import CellStyle

ADDITION = re.compile(r"\+?\d+(\+\d+)+")
LINK = re.compile(r"\+?(?:'?([^!]+?)'?!)?\$?([A-Z]{1,3})\$?(\d{1,7})")
LOOKUP = re.compile(r"\+?(?:_xlfn\.)?(?:[VHX]?LOOKUP|INDEX|INDIRECT|OFFSET)\(")
COLUMN_SUM = re.compile(r"\+?(?:SUM\(|SUBTOTAL\(\d+, ?)\$?([A-Z]+)\$?\d+:\$?\1\$?\d+\)")
FONT_TAGS = frozenset(["rPr", "strike", "vertAlign"])
# Adding up fractions of days, or an old time zone, leaves a date a little short of midnight.
NEARLY_MIDNIGHT = timedelta(minutes=5)


def day_of(moment: datetime) -> date:
    return (moment + NEARLY_MIDNIGHT).date()


def _not_calculated(formula: str) -> Unusable:
    return Unusable(
        f"={formula}",
        "This formula has no saved value.",
        "Open the workbook in Excel or LibreOffice, recalculate and save it, or type the value in.",
    )


def _without_footnotes(runs: list[TextRun]) -> str:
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


class SheetReader(TextReader):
    """Reads one worksheet into a grid."""

    def __init__(
        self,
        title: str,
        strings: list[str | tuple[TextRun, ...]],
        styles: dict[str, CellStyle],
        epoch: datetime,
    ) -> None:
        super().__init__()
        self.grid = Grid(title)
        self.strings = strings
        self.styles = styles
        self.epoch = epoch
        self.row = self.column = 0
        self.cell: Attributes = {}
        self.text = ""
        self.formula: str | None = None
        self.formulas: list[tuple[int, int, str]] = []
        self._sharing = ""
        self._shared: dict[str, str] = {}  # The formulas that were filled into other cells.
        self._filled: set[tuple[int, int]] = set()  # Those cells, whose own references are not stored.

    def start(self, name: str, attributes: Attributes) -> None:
        self.path.append(tag := local_name(name))
        self.pieces.clear()
        if tag == "c":
            self.cell = attributes
            self.text = ""
            self.formula = None
            if place := attributes.get("r"):
                letters = place.rstrip("0123456789")
                self.row = int(place[len(letters) :])
                self.column = column_index_from_string(letters)
            else:
                self.column += 1
            if self.column > LAST_COLUMN or not 1 <= self.row <= LAST_ROW:
                raise ValueError("A cell lies outside the sheet.")
        elif tag == "v":
            return
        elif tag == "row":
            self.row = int(attributes.get("r", self.row + 1))
            self.column = 0
            if attributes.get("hidden") in ("1", "true"):
                self.grid.hidden_rows.add(self.row)
            if level := int(attributes.get("outlineLevel", 0)):
                self.grid.outline[self.row] = level
        elif tag == "f":
            self._sharing = attributes.get("si", "")
        elif tag in FONT_TAGS:
            self.note_font(tag, attributes)
        elif tag == "mergeCell":
            left, top, right, bottom = range_boundaries(attributes["ref"])
            if left and top and right and bottom and right <= LAST_COLUMN:
                self.grid.merged.append((left, top, right, bottom))

    def end(self, name: str) -> None:
        if (tag := self.path.pop()) == "v":
            self.text = "".join(self.pieces)
        elif tag == "c":
            if (value := self._value()) is not None:
                self.grid.rows.setdefault(self.row, {})[self.column] = value
                if self.formula is not None:
                    self._note_formula(self.formula)
        elif tag == "t":
            self.end_run()
        elif tag == "f":
            self.formula = "".join(self.pieces)

    def _note_formula(self, formula: str) -> None:
        if self._sharing and formula:
            self._shared[self._sharing] = formula
        elif self._sharing:
            formula = self._shared.get(self._sharing, "")
            self._filled.add((self.row, self.column))
        self.formulas.append((self.row, self.column, formula[:80]))
        if (summed := COLUMN_SUM.fullmatch(formula)) and summed[1] == get_column_letter(self.column):
            self.grid.summing_rows.add(self.row)

    def formulas_are_zero(self) -> bool:
        return all(self.grid.rows[row][column] == 0 for row, column, _ in self.formulas)

    def forget_formula_values(self) -> None:
        for row, column, formula in self.formulas:
            self.grid.rows[row][column] = _not_calculated(formula)

    def doubt_zeros(self, grids: Mapping[str, Grid], never_calculated: bool) -> None:
        """A link to an empty cell shows 0, as does a formula that its program could not work out."""
        for row, column, formula in self.formulas:
            if (value := self.grid.rows[row][column]) != 0 or value is False:
                continue
            zero = DoubtfulZero()
            link = LINK.fullmatch(formula)
            source = grids.get(link[1] or self.grid.title) if link else None
            if link and source and (row, column) not in self._filled:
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

    def _value(self) -> Any:
        kind = self.cell.get("t", "n")
        text = self.text
        style = self.styles.get(self.cell.get("s", "0"))
        if self.runs:  # Some programs store a value beside the inline text.
            return self._text(self.take_text(), style)
        if not text:
            return None if self.formula is None or kind == "str" else _not_calculated(self.formula)
        if kind == "n" and style is None and self.formula is None:
            return float(text)
        if kind == "s":
            shared = self.strings[int(text)]
            plain = style is None and isinstance(shared, str) and shared.strip()
            return shared if plain else self._text(shared, style)
        if kind not in ("n", "b", "e", "d"):
            return self._text(unescaped(text), style)
        if style and style.struck:
            self._strike()
        if kind == "n":
            return self._number(float(text), style or CellStyle())
        if kind == "b":
            return text in ("1", "true")
        if kind == "d":
            return text[:19]
        return Unusable(
            text, "This cell holds a spreadsheet error.", "Mend its formula or type the value in."
        )

    def _strike(self) -> None:
        self.grid.struck.setdefault(self.row, set()).add(self.column)

    def _text(self, text: str | tuple[TextRun, ...], style: CellStyle | None) -> str | None:
        struck = style is not None and style.struck
        if not isinstance(text, str):
            live = [run for run in text if not (struck if run.struck is None else run.struck)]
            left = _without_footnotes(live)
            struck = not left.strip()
            if struck:
                text = _without_footnotes(list(text))
            else:
                text = left if len(live) == len(text) else Revised(left)
        if not text.strip():
            return None
        if struck:
            self._strike()
        return text

    def _number(self, number: float, style: CellStyle) -> Any:
        if style.kind == "percent":
            return Percent(number)
        if style.kind != "plain" and (number or not LINK.fullmatch(self.formula or "")):
            if 1000 < number < 2_957_000 or number == 2_958_465:
                day = day_of(self.epoch + timedelta(days=min(number, 2_900_000)))
                return MonthDate(day.year, day.month, 1) if style.kind == "month" and day.day == 1 else day
            return Unusable(
                f"{number:g}", "This number is formatted as a date or time.", "Format the cell as a number."
            )
        if style.label or style.divisor > 1:
            labelled = Labelled(number)
            labelled.label = style.label
            labelled.divisor = style.divisor
            return labelled
        return Sum(number) if self.formula and ADDITION.fullmatch(self.formula) else number
