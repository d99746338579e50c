"""Reads binary Excel workbooks (.xlsb), whose parts are the records of Microsoft's [MS-XLSB].

The libraries for this type return an error cell as a blank, or lose the formats that make a number a date or
a percentage, and neither shows fills. A plan could then rest on a misread cell.
"""

from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import islice
from struct import pack, unpack, unpack_from
from typing import Any

from ...workbook import limits
from ...workbook.faults import WorkbookError
from ...workbook.xlsx.archive import Archive
from ...workbook.xlsx.cells import GridBuilder, error_cell
from ...workbook.xlsx.grid import EPOCH_1904, Book, Grid
from ...workbook.xlsx.parts import TextRun
from ...workbook.xlsx.refusals import damage_reported, damaged, too_many_cells, too_many_sheets, too_many_tags
from ...workbook.xlsx.styles import PLAIN, ValueStyle, format_style, indexed_colour, rgb_colour, theme_colour
from .xls import ERRORS, SUPERSCRIPT

# The types of record.
ROW, BLANK, SHORT_NUMBER, ERROR, BOOLEAN, NUMBER, TEXT, SHARED_TEXT = range(8)
FORMULA_TEXT, FORMULA_NUMBER, FORMULA_BOOLEAN, FORMULA_ERROR = range(8, 12)
NEXT_CELL = range(12, 19)  # The same as BLANK to SHARED_TEXT, for the next column and without its number.
STRING, FONT, FORMAT, FILL, STYLE, RICH_TEXT = 19, 43, 44, 45, 47, 62
END_OF_SHEET, BOOK_OPTIONS, SHEET, MERGED, CELL_STYLES, END_OF_CELL_STYLES = 130, 153, 156, 176, 617, 618
FILLED_CELLS = frozenset([*range(SHORT_NUMBER, FORMULA_ERROR + 1), *NEXT_CELL[1:], RICH_TEXT])
PEEK_BYTES = 1 << 16
PEEK_RECORDS = 600

BinaryRecord = tuple[int, bytes]


def _records(data: bytes) -> Iterator[BinaryRecord]:
    """Each record starts with its type and its size, both written seven bits to a byte."""
    position = 0
    while position < len(data):
        kind = data[position]
        position += 1
        if kind & 0x80:
            kind = kind & 0x7F | data[position] << 7
            position += 1
        size = 0
        for shift in (0, 7, 14, 21):
            byte = data[position]
            position += 1
            size |= (byte & 0x7F) << shift
            if byte < 0x80:
                break
        yield kind, data[position : position + size]
        position += size


def _text(record: bytes, position: int) -> tuple[str, int]:
    """Give the string at this position, and the position after it."""
    [length] = unpack_from("<i", record, position)
    end = position + 4 + 2 * max(length, 0)
    return record[position + 4 : end].decode("utf-16-le", "replace"), end


def _short_number(record: bytes) -> float:
    """The two lowest bits say whether the other thirty are an integer, and whether it is in hundredths."""
    [bits] = unpack_from("<i", record, 8)
    number = float(bits >> 2) if bits & 2 else unpack("<d", pack("<ii", 0, bits & ~3))[0]
    return number / 100 if bits & 1 else number


def _fill(record: bytes) -> str:
    pattern, kind, index, tint, rgb = unpack_from("<IBBh3s", record)
    colours = {1: indexed_colour(index), 2: rgb_colour(rgb.hex()), 3: theme_colour(index, tint / 32767)}
    return colours.get(kind >> 1, "") if pattern else ""


class BinaryPackage(Book):
    """A binary workbook whose sheets are parsed only when asked for."""

    kind = "xlsb"

    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        self._cells = self._records = 0
        self._counted: dict[str, bytes] = {}
        self._sheets: dict[str, str] = {}
        self._fonts: list[TextRun] = []
        hidden = set()
        with damage_reported():
            links = archive.links("xl/workbook.bin")
            self._parts = {link.kind: link.path for link in links}
            paths = {link.id: link.path for link in links if link.kind == "worksheet"}
            for kind, record in _records(self._admitted("xl/workbook.bin")):
                if kind == BOOK_OPTIONS and record[0] & 1:
                    self.epoch = EPOCH_1904
                elif kind == SHEET:
                    link, position = _text(record, 8)
                    title, _ = _text(record, position)
                    if link in paths:
                        self._sheets[title] = paths[link]
                    if record[0]:
                        hidden.add(title)
        if len(self._sheets) > limits.SHEETS:
            raise too_many_sheets()
        if not self._sheets or len(set(self._sheets.values())) < len(self._sheets):
            raise damaged()
        self.paths = list(self._sheets)
        self.hidden = frozenset(hidden)

    def grids(self, titles: Iterable[str]) -> list[Grid]:
        with damage_reported():
            parts = {title: self._admitted(self._sheets[title]) for title in titles}
            return [self._grid(title, _records(data), whole=True) for title, data in parts.items()]

    def peek(self, title: str) -> Grid:
        try:
            with damage_reported():
                top = next(self._archive.chunks(self._sheets[title], PEEK_BYTES))
                return self._grid(title, islice(_records(top), PEEK_RECORDS), whole=False)
        except WorkbookError:
            return Grid(title)

    def _admitted(self, path: str) -> bytes:
        """Give a part's bytes, after a count of its records finds them within the limits."""
        if path not in self._counted:
            data = b"".join(self._archive.admitted(path)) if path in self._archive.members else b""
            for kind, _ in _records(data):
                self._records += 1
                self._cells += kind in FILLED_CELLS
                if self._cells > limits.CELLS:
                    raise too_many_cells()
                if self._records > limits.TAGS:
                    raise too_many_tags("records")
            self._counted[path] = data
        return self._counted[path]

    def _grid(self, title: str, records: Iterable[BinaryRecord], whole: bool) -> Grid:
        builder = GridBuilder(title, self.epoch)
        styles = self._styles
        row = column = 0
        for kind, record in records:
            if kind in NEXT_CELL:
                kind, record = kind - NEXT_CELL[0] + BLANK, pack("<I", column) + record
            if kind == ROW:
                row = unpack_from("<I", record)[0] + 1
                builder.describe_row(row, hidden=bool(record[11] & 0x10), level=record[11] & 0x07)
            elif kind == BLANK or kind in FILLED_CELLS:
                position, style = unpack_from("<II", record)
                column = position + 1
                builder.put(row, column, self._value(kind, record), styles.get(style & 0xFFFFFF, PLAIN))
            elif kind == MERGED:
                top, bottom, left, right = unpack_from("<4I", record)
                builder.merge(left + 1, top + 1, right + 1, bottom + 1)
            elif kind == END_OF_SHEET:
                return builder.grid
        if whole:
            raise damaged()
        return builder.grid

    def _value(self, kind: int, record: bytes) -> Any:
        if kind == SHORT_NUMBER:
            return _short_number(record)
        if kind in (NUMBER, FORMULA_NUMBER):
            return unpack_from("<d", record, 8)[0]
        if kind == SHARED_TEXT:
            return self._strings[unpack_from("<I", record, 8)[0]]
        if kind in (TEXT, FORMULA_TEXT):
            return _text(record, 8)[0]
        if kind in (BOOLEAN, FORMULA_BOOLEAN):
            return bool(record[8])
        if kind in (ERROR, FORMULA_ERROR):
            return error_cell(ERRORS.get(record[8], "#N/A"))
        return self._rich_text(record[8:]) if kind == RICH_TEXT else None

    def _rich_text(self, record: bytes) -> str | tuple[TextRun, ...]:
        text, position = _text(record, 1)
        if not record[0] & 1:
            return text
        [count] = unpack_from("<I", record, position)
        changes = [unpack_from("<HH", record, position + 4 + 4 * each) for each in range(count)]
        ends = [*(first for first, _ in changes), len(text)]
        runs = [
            self._fonts[font]._replace(text=text[first:end])
            for (first, font), end in zip(changes, ends[1:], strict=True)
        ]
        return TextRun(text[: ends[0]], None, False), *runs

    @cached_property
    def _strings(self) -> list[str | tuple[TextRun, ...]]:
        records = _records(self._admitted(self._parts.get("sharedStrings", "")))
        return [self._rich_text(record) for kind, record in records if kind == STRING]

    @cached_property
    def _styles(self) -> dict[int, ValueStyle]:
        codes: dict[int, str] = {}
        fills: list[str] = []
        styles: dict[int, ValueStyle] = {}
        for_cells = False
        for kind, record in _records(self._admitted(self._parts.get("styles", ""))):
            if kind == FORMAT:
                codes[unpack_from("<H", record)[0]] = _text(record, 2)[0]
            elif kind == FONT:
                self._fonts.append(
                    TextRun("", struck=bool(record[2] & 0x08), raised=record[6] == SUPERSCRIPT)
                )
            elif kind == FILL:
                fills.append(_fill(record))
            elif kind in (CELL_STYLES, END_OF_CELL_STYLES):
                for_cells = kind == CELL_STYLES
            elif kind == STYLE and for_cells:
                number, font, fill = unpack_from("<3H", record, 2)
                struck = bool(self._fonts[font].struck)
                styles[len(styles)] = format_style(number, codes)._replace(struck=struck, fill=fills[fill])
        return styles
