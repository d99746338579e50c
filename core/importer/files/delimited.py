"""Reads csv and tsv files, finding their encoding and separator. Every cell stays text."""

import codecs
import csv
import re
from collections.abc import Iterator
from io import StringIO
from itertools import islice

from ...workbook import limits
from ...workbook.faults import Fault, WorkbookError, refusal
from ...workbook.xlsx.grid import LAST_COLUMN, LAST_ROW, Book, Grid
from ...workbook.xlsx.refusals import TRIM, damage_reported, too_many_cells, too_many_tags
from .loaded import LoadedBook

TITLE = "List"
SEPARATORS = "\t;,|"
SAMPLE = 100_000  # Characters enough to tell the encoding and the separator.
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
# What Excel writes in each region, and in its MS-DOS and Macintosh kinds of csv.
CODE_PAGES = (
    "cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874",
    "cp932", "cp949", "gb18030", "big5", "cp850", "mac_roman",
)  # fmt: skip
WIDER_PAGES = {"big5": "cp950", "big5hkscs": "cp950", "shift_jis": "cp932", "ascii": "cp1252"}
WESTERN_LEAD = 0.01  # A few accents fit many code pages, and the Western one is by far the most common.
CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x1a]")
# A comma between digits or before a space may be part of a cell. Other separators seldom are.
STRAY_SEPARATOR = re.compile(r"[\t;|]|(?<!\d),(?! )|,(?![\d ])")
NAMED_SEPARATOR = re.compile(r'"?sep=(.)"?\r?\n', re.I)
KEPT_AS_TEXT = re.compile(r'="([^"]*)"')  # Exports write ="007" to stop Excel from converting a cell.


def decoded(data: bytes) -> str | None:
    """Give a file's text, or None if it is empty or not text."""
    text = data.decode(_encoding(data), "replace").rstrip("\x00\x1a")
    return text if text.strip() and not CONTROL_CHARACTER.search(text, 0, SAMPLE) else None


def _encoding(data: bytes) -> str:
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    start = data[:2000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 8 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return _code_page(data)
    return "utf-8"


def _code_page(data: bytes) -> str:
    import chardet  # It is slow to load, and most files are UTF-8.

    # The detector weighs letters by language, so the many cells of figures would only dilute its evidence.
    cells = re.finditer(rb"[^\r\n\t;,]+", data[: 20 * SAMPLE])
    words = b" ".join(dict.fromkeys(cell[0] for cell in cells if not cell[0].isascii()))[:SAMPLE]
    guesses = chardet.detect_all(words, ignore_threshold=True, include_encodings=CODE_PAGES)
    scores = {codecs.lookup(each["encoding"] or "cp1252").name: each["confidence"] for each in guesses}
    best = max(scores, key=lambda name: scores[name] + WESTERN_LEAD * (name == "cp1252"))
    return WIDER_PAGES.get(best, best)


def open_delimited(text: str) -> Book:
    """Read the text as one sheet, with the row numbers that a spreadsheet would show."""
    if named := NAMED_SEPARATOR.match(text):
        separator, text = named[1], text[named.end() :]
    else:
        separator = max(SEPARATORS, key=lambda each: _fit(text[:SAMPLE], each))
    if text.count(separator) > limits.TAGS:
        raise too_many_tags("cells, filled or empty")
    grid = Grid(TITLE)
    filled = 0
    with damage_reported("file"):
        for row, record in enumerate(_records(text, separator), 1):
            if row > LAST_ROW or len(record) > LAST_COLUMN:
                raise refusal(
                    f"The file is over the limit of {LAST_ROW:,} rows or {LAST_COLUMN:,} columns.", TRIM
                )
            cells = {column: _plain(cell) for column, cell in enumerate(record, 1) if cell.strip()}
            if cells:
                grid.rows[row] = cells
            filled += len(cells)
            if filled > limits.CELLS:
                raise too_many_cells()
    return LoadedBook("csv", [grid])


def _plain(cell: str) -> str:
    kept = KEPT_AS_TEXT.fullmatch(cell) if cell[0] == "=" else None
    return kept[1] if kept and kept[1] else cell


def _fit(sample: str, separator: str) -> tuple[bool, float]:
    """Score a separator by the lines that it splits, and by the cells that hold no other separator."""
    unquoted = re.sub(r'"[^"]*"', "text", sample)
    lines = list(islice(filter(str.strip, unquoted.splitlines()), 200))
    cells = [cell for line in lines for cell in line.split(separator)]
    clean = sum(len(cell) + 1 for cell in cells if not STRAY_SEPARATOR.search(cell))
    split = sum(separator in line for line in lines)
    return split > 0, split / len(lines) + clean / sum(len(line) + 1 for line in lines)


def _records(text: str, separator: str) -> Iterator[list[str]]:
    """Refuse a quotation mark that is never closed, as it would silently swallow the rows after it."""
    taken: list[str] = []

    def lines() -> Iterator[str]:
        for line in StringIO(text, newline=""):
            taken.append(line)
            yield line

    reader = csv.reader(lines(), delimiter=separator, skipinitialspace=True)
    for row, record in enumerate(reader, 1):
        if len(taken) > 1:
            try:
                list(csv.reader(taken, delimiter=separator, skipinitialspace=True, strict=True))
            except csv.Error:
                problem = "A quotation mark in this row is never closed, so the rows after it run together."
                remedy = "Close or delete the mark, or export the file again."
                raise WorkbookError(
                    [Fault(TITLE, f"A{row}", taken[0].strip()[:60], problem, remedy)]
                ) from None
        taken.clear()
        yield record
