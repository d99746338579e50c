"""Reads one worksheet of an .xlsx file."""

from typing import Any

from openpyxl.utils import column_index_from_string, range_boundaries

from .cells import GridBuilder, error_cell, not_calculated
from .parts import Attributes, TextReader, TextRun, local_name, unescaped
from .styles import PLAIN, ValueStyle

FONT_TAGS = frozenset(["rPr", "strike", "vertAlign"])


class SheetReader(TextReader):
    """Hands each cell of a worksheet to a builder."""

    def __init__(
        self, builder: GridBuilder, strings: list[str | tuple[TextRun, ...]], styles: dict[str, ValueStyle]
    ) -> None:
        super().__init__()
        self.builder = builder
        self.strings = strings
        self.styles = styles
        self.row = self.column = 0
        self.cell: Attributes = {}
        self.text = ""
        self.formula: str | None = None
        self._sharing = ""
        self._shared: dict[str, str] = {}  # The formulas that were filled into other cells.

    def start(self, name: str, attributes: Attributes) -> None:
        tag = local_name(name)
        self.path.append(tag)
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
        elif tag == "v":
            return
        elif tag == "row":
            self.row = int(attributes.get("r", self.row + 1))
            self.column = 0
            hidden = attributes.get("hidden") in ("1", "true")
            self.builder.describe_row(self.row, hidden, int(attributes.get("outlineLevel", 0)))
        elif tag == "f":
            self._sharing = attributes.get("si", "")
        elif tag in FONT_TAGS:
            self.note_font(tag, attributes)
        elif tag == "mergeCell":
            self.builder.merge(*(edge or 0 for edge in range_boundaries(attributes["ref"])))

    def end(self, name: str) -> None:
        tag = self.path.pop()
        if tag == "v":
            self.text = "".join(self.pieces)
        elif tag == "c":
            style = self.styles.get(self.cell.get("s", "0"), PLAIN)
            self.builder.put(self.row, self.column, self._value(), style, self.formula)
        elif tag == "t":
            self.end_run()
        elif tag == "f":
            self.formula = "".join(self.pieces)
            if self._sharing and self.formula:
                self._shared[self._sharing] = self.formula
            elif self._sharing:
                self.formula = self._shared.get(self._sharing, "")
                self.builder.note_copied_formula(self.row, self.column)

    def _value(self) -> Any:
        kind = self.cell.get("t", "n")
        text = self.text
        if self.runs:  # Some programs store a value beside the inline text.
            return self.take_text()
        if not text:
            return None if self.formula is None or kind == "str" else not_calculated(self.formula)
        if kind == "n":
            return float(text)
        if kind == "s":
            return self.strings[int(text)]
        if kind == "b":
            return text in ("1", "true")
        if kind == "d":
            return text[:19]
        return error_cell(text) if kind == "e" else unescaped(text)
