"""Streaming readers for the XML parts of an .xlsx file.

openpyxl needs two passes to tell a formula with no saved value from a blank, and fails on strict files and
odd styles. These take one pass, build no tree and ignore namespaces.
"""

import re
from collections.abc import Iterable
from datetime import datetime, timedelta
from functools import lru_cache
from typing import Any

from defusedxml.ElementTree import DefusedXMLParser
from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.utils import column_index_from_string, range_boundaries

from .grid import LAST_COLUMN, LAST_ROW, Grid, Percent, Sum, Unusable

Attributes = dict[str, str]
DEEPEST = 64
MOST_ELEMENTS = 500_000
ESCAPE = re.compile("_x([0-9A-Ca-cE-Fe-f][0-9A-Fa-f]{3})_")
ADDITION = re.compile(r"\+?\d+(\+\d+)+")
ASIAN_DATE_FORMATS = {*range(27, 37), *range(50, 59)}


@lru_cache(maxsize=512)
def _local(name: str) -> str:
    return name.rpartition("}")[2]


class Reader:
    """The base of the streaming readers: it parses one XML part within the limits."""

    def __init__(self) -> None:
        self.path: list[str] = []
        self.pieces: list[str] = []

    def read(self, chunks: Iterable[bytes], whole: bool = True) -> None:
        parser = DefusedXMLParser(forbid_dtd=True).parser
        parser.ordered_attributes = False
        parser.DefaultHandlerExpand = parser.CommentHandler = parser.ProcessingInstructionHandler = None
        parser.StartElementHandler = self.start
        parser.EndElementHandler = self.end
        parser.CharacterDataHandler = self.pieces.append
        for chunk in chunks:
            parser.Parse(chunk, False)
            if len(self.path) > DEEPEST:
                raise ValueError("Elements are nested too deeply.")
        if whole:
            parser.Parse(b"", True)

    def start(self, name: str, attributes: Attributes) -> None:
        self.path.append(_local(name))
        self.pieces.clear()

    def end(self, name: str) -> None:
        self.path.pop()

    def text_run(self) -> str:
        """The text of a <t> element, unless it is a pronunciation guide."""
        return "" if self.path[-1:] == ["rPh"] else "".join(self.pieces)


def _unescaped(text: str) -> str:
    return ESCAPE.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text


class Elements(Reader):
    """The attributes of the elements at the wanted places, each written parent/tag."""

    def __init__(self, *wanted: str) -> None:
        super().__init__()
        self.found: dict[str, list[Attributes]] = {place: [] for place in wanted}

    def start(self, name: str, attributes: Attributes) -> None:
        super().start(name, attributes)
        if (found := self.found.get("/".join(self.path[-2:]))) is not None:
            found.append({_local(key): value for key, value in attributes.items()})
            if len(found) > MOST_ELEMENTS:
                raise ValueError("Too many elements.")


class Strings(Reader):
    """Reads the table of shared strings."""

    def __init__(self) -> None:
        super().__init__()
        self.strings: list[str] = []
        self.runs: list[str] = []

    def end(self, name: str) -> None:
        if (tag := self.path.pop()) == "t":
            self.runs.append(self.text_run())
        elif tag == "si":
            self.strings.append(_unescaped("".join(self.runs)))
            self.runs.clear()


def number_styles(formats: list[Attributes], styles: list[Attributes]) -> dict[str, str]:
    """By style number, "date" or "percent" for the styles that change what a number means."""
    codes = BUILTIN_FORMATS | {int(each["numFmtId"]): each.get("formatCode", "")[:255] for each in formats}
    kinds = {}
    for position, style in enumerate(styles):
        number = int(style.get("numFmtId", 0))
        code = codes.get(number, "")
        if is_date_format(code) or (not code and number in ASIAN_DATE_FORMATS):
            kinds[str(position)] = "date"
        elif "%" in re.sub(r'"[^"]*"|[\\_*].', "", code):
            kinds[str(position)] = "percent"
    return kinds


def _not_calculated(formula: str) -> Unusable:
    return Unusable(
        f"={formula}",
        "This formula has no saved value.",
        "Open the workbook in Excel or LibreOffice, recalculate and save it, or type the value in.",
    )


class SheetReader(Reader):
    """Reads one worksheet into a grid."""

    def __init__(self, title: str, strings: list[str], styles: dict[str, str], epoch: datetime) -> None:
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

    def start(self, name: str, attributes: Attributes) -> None:
        self.path.append(tag := _local(name))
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
        elif tag == "row":
            self.row = int(attributes.get("r", self.row + 1))
            self.column = 0
            if attributes.get("hidden") in ("1", "true"):
                self.grid.hidden_rows.add(self.row)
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
                    self.formulas.append((self.row, self.column, self.formula[:80]))
        elif tag == "t":
            self.text += self.text_run()
        elif tag == "f":
            self.formula = "".join(self.pieces)

    def formulas_are_zero(self) -> bool:
        return all(self.grid.rows[row][column] == 0 for row, column, _ in self.formulas)

    def forget_formula_values(self) -> None:
        for row, column, formula in self.formulas:
            self.grid.rows[row][column] = _not_calculated(formula)

    def _value(self) -> Any:
        kind = self.cell.get("t", "n")
        text = self.text
        if not text:
            return None if self.formula is None or kind == "str" else _not_calculated(self.formula)
        if kind == "n":
            return self._number(float(text))
        if kind == "b":
            return text in ("1", "true")
        if kind == "e":
            return Unusable(
                text, "This cell holds a spreadsheet error.", "Mend its formula or type the value in."
            )
        if kind == "d":
            return text[:10]
        text = self.strings[int(text)] if kind == "s" else _unescaped(text)
        return text if text.strip() else None

    def _number(self, number: float) -> Any:
        style = self.styles.get(self.cell.get("s", "0"))
        if style == "percent":
            return Percent(number)
        if style == "date":
            if 1000 < number < 2_957_000 or number == 2_958_465:
                return (self.epoch + timedelta(days=min(number + 1e-6, 2_900_000))).date()
            return Unusable(
                f"{number:g}", "This number is formatted as a date or time.", "Format the cell as a number."
            )
        return Sum(number) if self.formula and ADDITION.fullmatch(self.formula) else number
