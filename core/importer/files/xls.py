"""Reads Excel 97-2003 workbooks (.xls) with xlrd."""

from io import StringIO
from typing import Any

from ...workbook import limits
from ...workbook.xlsx.cells import GridBuilder, error_cell
from ...workbook.xlsx.grid import EPOCH, EPOCH_1904, Book
from ...workbook.xlsx.parts import TextRun
from ...workbook.xlsx.refusals import (
    damage_reported,
    encrypted,
    too_many_cells,
    too_many_sheets,
    too_many_tags,
)
from ...workbook.xlsx.styles import PLAIN, ValueStyle, format_style, rgb_colour
from .loaded import LoadedBook

# xlrd's types of cell.
EMPTY, TEXT, NUMBER, DATE, BOOLEAN, ERROR, BLANK = range(7)
ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
FIRST_OWN_FORMAT = 164
SUPERSCRIPT = 1


def open_xls(data: bytes) -> Book:
    """Read every sheet. All are counted against the limits before any is converted."""
    import xlrd  # type: ignore[import-untyped,unused-ignore]

    with damage_reported():
        try:
            book = xlrd.open_workbook(
                file_contents=data, logfile=StringIO(), formatting_info=True, on_demand=True, ragged_rows=True
            )
        except xlrd.XLRDError as error:
            if "encrypted" in str(error):
                raise encrypted() from None
            raise
        sheets = _counted_sheets(book)
        epoch = EPOCH_1904 if book.datemode else EPOCH
        styles = _styles(book)
        grids = [_read_sheet(sheet, GridBuilder(sheet.name, epoch), styles).grid for sheet in sheets]
    return LoadedBook("xls", grids, {sheet.name for sheet in sheets if sheet.visibility}, epoch)


def _counted_sheets(book: Any) -> list[Any]:
    if book.nsheets > limits.SHEETS:
        raise too_many_sheets()
    sheets = []
    filled = places = 0
    for sheet in map(book.sheet_by_index, range(book.nsheets)):
        for kinds in map(sheet.row_types, range(sheet.nrows)):
            places += len(kinds) + 1
            filled += len(kinds) - kinds.count(EMPTY) - kinds.count(BLANK)
        if filled > limits.CELLS:
            raise too_many_cells()
        if places > limits.TAGS:
            raise too_many_tags("cells, filled or empty")
        sheets.append(sheet)
    return sheets


def _styles(book: Any) -> dict[int, ValueStyle]:
    codes = {key: each.format_str or "" for key, each in book.format_map.items() if key >= FIRST_OWN_FORMAT}
    styles = {}
    for position, style in enumerate(book.xf_list):
        background = style.background
        colour = book.colour_map.get(background.pattern_colour_index) if background.fill_pattern else None
        styles[position] = format_style(style.format_key, codes)._replace(
            struck=any(font.struck_out for font in book.font_list[style.font_index : style.font_index + 1]),
            fill=rgb_colour(bytes(colour).hex()) if colour else "",
        )
    return styles


def _read_sheet(sheet: Any, builder: GridBuilder, styles: dict[int, ValueStyle]) -> GridBuilder:
    for row in range(sheet.nrows):
        for column, kind in enumerate(sheet.row_types(row)):
            if kind != EMPTY:
                style = styles.get(sheet.cell_xf_index(row, column), PLAIN)
                builder.put(row + 1, column + 1, _value(sheet, row, column, kind), style)
    for row, about in sheet.rowinfo_map.items():
        builder.describe_row(row + 1, bool(about.hidden), about.outline_level)
    for top, bottom, left, right in sheet.merged_cells:
        builder.merge(left + 1, top + 1, right, bottom)
    return builder


def _value(sheet: Any, row: int, column: int, kind: int) -> Any:
    value = sheet.cell_value(row, column)
    if kind in (NUMBER, DATE):
        return float(value)
    if kind == BOOLEAN:
        return bool(value)
    if kind == ERROR:
        return error_cell(ERRORS.get(value, "#N/A"))
    changes = sheet.rich_text_runlist_map.get((row, column))
    if not changes:
        return value
    runs = [TextRun(value[: changes[0][0]], None, False)]
    for (first, font_number), (end, _) in zip(changes, [*changes[1:], (None, 0)], strict=True):
        font = sheet.book.font_list[font_number]
        runs.append(TextRun(value[first:end], bool(font.struck_out), font.escapement == SUPERSCRIPT))
    return tuple(runs)
