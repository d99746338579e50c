"""Reads OpenDocument spreadsheets (.ods) in one pass.

The libraries for this type either build the whole document in memory, or lose error cells, percentages and
fills. One short element can also repeat a cell a billion times, so repeats are counted before they are made.
"""

import re
from collections import defaultdict
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from ...workbook import limits
from ...workbook.faults import refusal
from ...workbook.xlsx.archive import Archive
from ...workbook.xlsx.cells import GridBuilder, error_cell, not_calculated
from ...workbook.xlsx.grid import EPOCH, LAST_COLUMN, LAST_ROW, Book
from ...workbook.xlsx.parts import Attributes, Reader, TextRun, local_name
from ...workbook.xlsx.refusals import START_AGAIN, damage_reported, encrypted, too_many_cells, too_many_sheets
from ...workbook.xlsx.styles import ValueStyle, number_style, rgb_colour
from .loaded import LoadedBook

CELL_TAGS = ("table-cell", "covered-table-cell")
# The pieces of a number style, as Excel's format codes write them.
FORMAT_CODES = {"day": "d ", "month": "m ", "year": "y ", "hours": "h ", "scientific-number": "0"}
REFERENCE = re.compile(r"\[\$?([^\].]*)\.([^\]:]+)(?::\.([^\]]+))?\]")
ELAPSED = re.compile(r"-?PT(\d+)H(\d+)M([\d.]+)S")
LONGEST_RUN = 1000  # A longer run of empty cells or rows only formats the rest of the sheet.


def open_ods(archive: Archive) -> Book:
    """Read every sheet."""
    reader = _DocumentReader()
    with damage_reported():
        if archive.elements("meta-inf/manifest.xml", "file-entry/encryption-data")[0]:
            raise encrypted()
        parts = [archive.admitted(path) for path in ("styles.xml", "content.xml") if path in archive.members]
        for part in parts:
            reader.read(part)
    if not reader.builders:
        raise refusal("This is an OpenDocument text or presentation, not a spreadsheet.", START_AGAIN)
    grids = {builder.grid.title: builder.grid for builder in reader.builders}
    for builder in reader.builders:
        builder.doubt_zeros(grids)
    return LoadedBook("ods", grids.values(), reader.hidden)


def _local(attributes: Attributes) -> Attributes:
    return {local_name(name): value for name, value in attributes.items()}


def _excel_formula(formula: str) -> str:
    """Write of:=SUM([$Plan.A1:.A9]) as SUM(Plan!A1:A9)."""

    def reference(match: re.Match[str]) -> str:
        sheet, first, last = match.groups()
        return (f"{sheet}!" if sheet else "") + first + (f":{last}" if last else "")

    return REFERENCE.sub(reference, formula[:200].partition("=")[2]).replace(";", ",")


class _StyleSheet(Reader):
    """Collects the styles, which come before the sheets."""

    def __init__(self) -> None:
        super().__init__()
        self._styles: dict[str, Attributes] = defaultdict(dict)  # Each with the attributes of its children.
        self._codes: dict[str, str] = defaultdict(str)
        self._known: dict[str, ValueStyle] = {}
        self._name = ""

    def start_style(self, tag: str, attributes: Attributes) -> None:
        if len(self.path) == 3:
            self._name = attributes.get("name", "")
            self._styles[self._name] = attributes
            self._codes[self._name] = "%" if tag == "percentage-style" else ""
        elif tag == "number":
            thousands = (len(attributes.get("display-factor", "1")) - 1) // 3
            self._codes[self._name] += "0" + "," * thousands
        elif tag in FORMAT_CODES:
            self._codes[self._name] += FORMAT_CODES[tag]
        elif tag == "map" and ">" in attributes.get("condition", "") and self.path[2] != "style":
            self._codes[self._name] = self._codes[attributes["apply-style-name"]]  # For positive numbers.
        elif tag.endswith("-properties"):
            self._styles[self._name] |= {f"{tag} {name}": value for name, value in attributes.items()}

    def end_style(self, tag: str) -> None:
        if tag in ("text", "currency-symbol"):
            self._codes[self._name] += '"{}"'.format("".join(self.pieces).replace('"', ""))

    def inherited(self, name: str, attribute: str) -> str:
        for _ in range(20):  # A damaged file could make a style its own ancestor.
            style = self._styles.get(name, {})
            if attribute in style or not style:
                return style.get(attribute, "")
            name = style.get("parent-style-name", "-")
        return ""

    def is_struck(self, name: str) -> bool | None:
        line = self.inherited(name, "text-properties text-line-through-style")
        line = line or self.inherited(name, "text-properties text-line-through-type")
        return line != "none" if line else None

    def is_raised(self, name: str) -> bool:
        return bool(re.match(r"super|[1-9]", self.inherited(name, "text-properties text-position")))

    def cell_style(self, name: str) -> ValueStyle:
        if name not in self._known:
            colour = self.inherited(name, "table-cell-properties background-color")
            style = number_style(self._codes[self.inherited(name, "data-style-name") or "-"][:255])
            self._known[name] = style._replace(
                struck=bool(self.is_struck(name)), fill=rgb_colour(colour) if colour.startswith("#") else ""
            )
        return self._known[name]


class _RowCell(NamedTuple):
    """A cell of the row that is being read."""

    column: int
    value: Any
    style: ValueStyle
    formula: str | None


class _DocumentReader(_StyleSheet):
    """Hands the cells of each sheet to a builder."""

    def __init__(self) -> None:
        super().__init__()
        self.builders: list[GridBuilder] = []
        self.hidden: set[str] = set()
        self._row = self._column = self._filled = self._empty = 0
        self._column_styles: list[str] = []
        self._row_attributes: Attributes = {}
        self._row_cells: list[_RowCell] = []
        self._cell: Attributes = {}
        self._cell_depth = 0  # The length of the path to the open cell, or 0 outside cells.
        self._runs: list[TextRun] = []
        self._fonts = [""]

    def start(self, name: str, attributes: Attributes) -> None:
        tag = local_name(name)
        if self._cell_depth:
            self._start_in_cell(tag, _local(attributes))
        self.path.append(tag)
        self.pieces.clear()
        if self._cell_depth or len(self.path) < 3:
            return
        attributes = _local(attributes)
        if self.path[1].endswith("styles") and self.path[1] != "master-styles":
            self.start_style(tag, attributes)
        elif self.path[2] != "spreadsheet" or "shapes" in self.path:
            return
        elif tag in CELL_TAGS:
            self._cell, self._cell_depth = attributes, len(self.path)
        elif tag == "table-row":
            self._row_attributes, self._column = attributes, 0
        elif tag == "table-column":
            times = min(
                int(attributes.get("number-columns-repeated", 1)), LAST_COLUMN - len(self._column_styles)
            )
            self._column_styles += [attributes.get("default-cell-style-name", "")] * times
        elif tag == "table":
            self._start_sheet(attributes)

    def end(self, name: str) -> None:
        tag = self.path[-1]
        if len(self.path) == self._cell_depth:
            self._end_cell()
        elif self._cell_depth:
            self._take_text()
            if tag == "span":
                self._fonts.pop()
        elif tag == "table-row" and self.builders and "shapes" not in self.path:
            self._end_row()
        elif self.path[1:2] != ["body"]:
            self.end_style(tag)
        self.path.pop()
        self.pieces.clear()

    def _start_sheet(self, attributes: Attributes) -> None:
        if len(self.builders) == limits.SHEETS:
            raise too_many_sheets()
        title = attributes.get("name", f"Sheet{len(self.builders) + 1}")
        self.builders.append(GridBuilder(title))
        if self.inherited(attributes.get("style-name", ""), "table-properties display") == "false":
            self.hidden.add(title)
        self._row = 0
        self._column_styles = []

    def _start_in_cell(self, tag: str, attributes: Attributes) -> None:
        self._take_text()
        if tag == "span":
            self._fonts.append(attributes.get("style-name", ""))
        elif tag == "s":
            self._take_text(" " * min(int(attributes.get("c", 1)), 100))
        elif tag in ("line-break", "tab"):
            self._take_text("\n" if tag == "line-break" else "\t")
        elif tag == "p" and self._runs and len(self.path) == self._cell_depth:
            self._runs.append(TextRun("\n", None, False))

    def _take_text(self, text: str = "") -> None:
        """Only the cell's own paragraphs count, and not those of a comment or a drawing in it."""
        text = text or "".join(self.pieces)
        if text and self.path[self._cell_depth : self._cell_depth + 1] == ["p"]:
            font = self._fonts[-1]
            self._runs.append(TextRun(text, self.is_struck(font), self.is_raised(font)))

    def _end_cell(self) -> None:
        cell = self._cell
        first = self._column + 1
        times = int(cell.get("number-columns-repeated", 1))
        self._column += times
        formula = _excel_formula(cell["formula"]) if "formula" in cell else None
        value = self._value(formula) if self.path[-1] == "table-cell" else None
        self._cell_depth = 0
        self._runs = []
        wide, tall = int(cell.get("number-columns-spanned", 1)), int(cell.get("number-rows-spanned", 1))
        if wide * tall > 1:
            self.builders[-1].merge(first, self._row + 1, first + wide - 1, self._row + tall)
        if value is None and (times > LONGEST_RUN or self._empty > limits.TAGS):
            return
        self._empty += times if value is None else 0
        for column in range(first, min(self._column, LAST_COLUMN) + 1):
            style = self._style_at(column)
            if value is not None or style.fill:
                self._row_cells.append(_RowCell(column, value, style, formula))

    def _style_at(self, column: int) -> ValueStyle:
        """The type of a cell's value settles what a missing or unusual number style leaves open."""
        of_column = self._column_styles[column - 1] if column <= len(self._column_styles) else ""
        name = self._cell.get("style-name") or self._row_attributes.get("default-cell-style-name", of_column)
        style = self.cell_style(name)
        if "date-value" in self._cell or "time-value" in self._cell:
            return style if style.kind == "month" else style._replace(kind="date")
        return style._replace(kind="percent") if self._cell.get("value-type") == "percentage" else style

    def _value(self, formula: str | None) -> Any:
        cell = self._cell
        text = "".join(run.text for run in self._runs)
        if cell.get("value-type") == "error":
            return error_cell(text)
        if "date-value" in cell:
            return (datetime.fromisoformat(cell["date-value"][:19]) - EPOCH) / timedelta(days=1)
        if elapsed := ELAPSED.fullmatch(cell.get("time-value", "")):
            hours, minutes, seconds = map(float, elapsed.groups())
            return timedelta(hours=hours, minutes=minutes, seconds=seconds) / timedelta(days=1)
        if "boolean-value" in cell or formula in ("TRUE()", "FALSE()"):
            return cell.get("boolean-value", formula) in ("true", "TRUE()")
        if "value" in cell and cell.get("value-type") != "string":
            return float(cell["value"])
        if any(run.struck is not None or run.raised for run in self._runs):
            return tuple(self._runs)
        if not text and formula is not None and "value-type" not in cell and "string-value" not in cell:
            return None if '""' in formula else not_calculated(formula)
        return text or cell.get("string-value") or None

    def _end_row(self) -> None:
        times = int(self._row_attributes.get("number-rows-repeated", 1))
        rows = range(self._row + 1, min(self._row + times, LAST_ROW) + 1)
        self._row += times
        cells, self._row_cells = self._row_cells, []
        filled = [cell for cell in cells if cell.value is not None]
        self._filled += len(filled) * len(rows)
        if self._filled > limits.CELLS:
            raise too_many_cells()
        self._empty += (len(cells) - len(filled) + 1) * min(times - 1, LONGEST_RUN)
        if times > LONGEST_RUN or self._empty > limits.TAGS:
            cells = filled
        if not cells:
            return
        builder = self.builders[-1]
        hidden = self._row_attributes.get("visibility", "visible") != "visible"
        for row in rows:
            builder.describe_row(row, hidden, self.path.count("table-row-group"))
            for cell in cells:
                builder.put(row, *cell)
