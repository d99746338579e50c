"""Writes tables to a write-only workbook as typed, formatted cells."""

import math
import re
from collections.abc import Iterable, Mapping
from copy import copy
from datetime import date
from functools import lru_cache, partial
from io import BytesIO
from typing import Any
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.utils.datetime import to_excel
from openpyxl.worksheet.page import PageMargins

from ...workbook import put_text
from .text import shortened

WHOLE = "#,##0"
DECIMAL = "#,##0.00"
PERCENT = "0.0%"
DATE = "yyyy-mm-dd"
font = partial(Font, name="Calibri", size=11)
HEADER = {"font": font(bold=True, color="FFFFFF"), "fill": PatternFill("solid", fgColor="1F5F99")}
A3 = 8  # Excel's codes for paper sizes.
A4 = 9
_MOST_COLUMNS_ON_A4 = 12
_LONGEST_TITLE = 31
_WIDEST_COLUMN = 70


class ReportSheet:
    """Cells that look alike share one style, which is several times faster than styling each."""

    def __init__(self, book: Workbook, title: str) -> None:
        self.page: Any = book.create_sheet(_free_title(book, title))
        self.page.sheet_properties.tabColor = "1F5F99"
        self.page.page_setup.orientation = "landscape"
        self.page.page_setup.paperSize = A4
        self.page.page_margins = PageMargins(0.4, 0.4, 0.7, 0.6, 0.3, 0.3)
        self.page.oddFooter.left.text = "&A"
        self.page.oddFooter.right.text = "Page &P of &N"

    def look(self, **style: Any) -> Any:
        """A style to pass to `cell`, from the attributes of an openpyxl cell."""
        model: Any = WriteOnlyCell(self.page)
        for name, value in style.items():
            setattr(model, name, value)
        return model._style

    def cell(self, value: Any, look: Any = None) -> Any:
        """A cell to append. Text never becomes a formula."""
        cell: Any = WriteOnlyCell(self.page)
        if look is not None:
            cell._style = copy(look)
        value = _plain(value)
        if isinstance(value, str):
            put_text(cell, value)
        else:
            cell.value = value
        return cell

    def widths(self, widths: Iterable[float]) -> None:
        """Sets the columns' widths, from the left."""
        for number, width in enumerate(widths, 1):
            self.page.column_dimensions[get_column_letter(number)].width = width

    def head_pages(self, text: str) -> None:
        """Prints a line atop every page. Excel limits its length, and reads an ampersand as a code."""
        self.page.oddHeader.left.text = shortened(text, 120).replace("&", "&&")

    def one_page_wide(self) -> None:
        """Fits the printed sheet to the width of a page."""
        self.page.sheet_properties.pageSetUpPr.fitToPage = True
        self.page.page_setup.fitToHeight = 0


class Report:
    """A write-only workbook whose tables are quick to write.

    openpyxl builds objects for every cell, which takes a minute for a large plan. So it writes the headers,
    styles and layout, and the rows of each table are set into its sheet as ready-made XML.
    """

    def __init__(self) -> None:
        self.book = Workbook(write_only=True)
        self.sheets: list[ReportSheet] = []
        self._bodies: list[tuple[ReportSheet, str]] = []

    def add_sheet(self, title: str) -> ReportSheet:
        """Adds an empty sheet, under a title that Excel allows and no other sheet has."""
        self.sheets.append(ReportSheet(self.book, title))
        return self.sheets[-1]

    def add_table(
        self,
        title: str,
        table: pd.DataFrame,
        frozen: int = 0,
        formats: Mapping[str, str] | None = None,
        *,
        has_total: bool = False,
        for_print: bool = False,
    ) -> ReportSheet:
        """Adds a sheet with a frozen header, filters and `frozen` fixed columns.

        `formats` are by column name. A total is the last row, which is bold and lies outside the filter.
        For print, headings and long texts are wrapped and the sheet is one page wide.
        """
        sheet = self.add_sheet(title)
        columns = [column for _, column in table.items()]
        widths = [_width(column, for_print) for column in columns]
        sheet.widths(widths)
        sheet.page.freeze_panes = f"{get_column_letter(frozen + 1)}2"
        corner = f"{get_column_letter(max(len(columns), 1))}{len(table) + 1 - has_total}"
        sheet.page.auto_filter.ref = f"A1:{corner}"
        sheet.page.print_title_rows = "1:1"
        if for_print:
            sheet.one_page_wide()
            sheet.page.row_dimensions[1].height = 48
            sheet.page.page_setup.paperSize = A3 if len(columns) > _MOST_COLUMNS_ON_A4 else A4
        elif frozen:
            sheet.page.print_title_cols = f"A:{get_column_letter(frozen)}"
        sheet.page.append([_heading(sheet, column, for_print) for column in columns])
        cells = []
        for position, column in enumerate(columns, 1):
            code = (formats or {}).get(str(column.name)) or _format(column)
            wrapped = for_print and widths[position - 1] == _WIDEST_COLUMN
            style = {"number_format": code, "alignment": _alignment(column, wrapped)}
            body = column.iloc[: len(column) - has_total]
            cells.append(_column_xml(sheet, body, position, 2, sheet.look(**style)))
            if has_total:
                total = sheet.look(**style, font=font(bold=True), border=Border(top=Side("thin")))
                cells[-1] += _column_xml(sheet, column.iloc[-1:], position, len(column) + 1, total)
        texts = [each for each, width in zip(columns, widths, strict=True) if width == _WIDEST_COLUMN]
        heights = _row_heights(texts) if for_print and texts else [""] * len(table)
        rows = (
            f'<row r="{row}"{height}>{"".join(parts)}</row>'
            for row, (height, *parts) in enumerate(zip(heights, *cells, strict=True), 2)
        )
        self._bodies.append((sheet, "".join(rows)))
        return sheet

    def to_bytes(self) -> bytes:
        """Saves the workbook, with each table's rows set into its sheet."""
        frame = BytesIO()
        whole = BytesIO()
        self.book.save(frame)
        bodies = {sheet.page.path.lstrip("/"): body for sheet, body in self._bodies}
        with ZipFile(frame) as source, ZipFile(whole, "w", ZIP_DEFLATED, compresslevel=3) as target:
            for name in source.namelist():
                part = source.read(name)
                if name in bodies:
                    part = part.replace(b"</sheetData>", f"{bodies[name]}</sheetData>".encode())
                target.writestr(name, part)
        return whole.getvalue()


def _row_heights(wrapped: list[pd.Series]) -> list[str]:
    """Each row's height as XML attributes, since a spreadsheet does not always make room for wrapped text."""
    longest = np.max([[len(str(text)) for text in column] for column in wrapped], axis=0)
    lines = np.clip(np.ceil(longest / (_WIDEST_COLUMN - 5)), 1, 25)
    return [f' ht="{15 * each:.0f}" customHeight="1"' for each in lines]


def _heading(sheet: ReportSheet, column: pd.Series, wrapped: bool) -> Any:
    """A column of a wide table is headed by a date, which stays a date."""
    style = {**HEADER, "alignment": _alignment(column, wrapped)}
    if isinstance(column.name, date):
        return sheet.cell(column.name, sheet.look(**style, number_format=DATE))
    return sheet.cell(str(column.name), sheet.look(**style))


def _column_xml(sheet: ReportSheet, column: pd.Series, position: int, first_row: int, look: Any) -> list[str]:
    letter = get_column_letter(position)
    style = sheet.cell(0, look).style_id

    @lru_cache(maxsize=None, typed=True)
    def rest(value: Any) -> str:
        cell = sheet.cell(value, look)
        if isinstance(value, str):
            text = escape(cell.value)
            return f's="{cell.style_id}" t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'
        number = to_excel(value) if isinstance(value, date) else int(value)
        return f's="{cell.style_id}" t="{"b" if isinstance(value, bool) else "n"}"><v>{number}</v></c>'

    cells = []
    for row, value in enumerate(column.tolist(), first_row):
        if not (type(value) is float and math.isfinite(value)):
            value = _plain(value)
        if isinstance(value, float):
            cells.append(f'<c r="{letter}{row}" s="{style}"><v>{value + 0.0:.15g}</v></c>')
        else:
            cells.append("" if value is None else f'<c r="{letter}{row}" {rest(value)}')
    return cells


def _alignment(column: pd.Series, wrapped: bool = False) -> Alignment:
    """Indented, which also keeps a heading clear of its filter button."""
    if pd.api.types.is_numeric_dtype(column):
        return Alignment(horizontal="right", vertical="top", indent=2, wrap_text=wrapped or None)
    return Alignment(horizontal="left", vertical="top", indent=1, wrap_text=wrapped or None)


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or value is pd.NA or value is pd.NaT:
        return None
    if isinstance(value, float):
        return value if math.isfinite(value) else None if math.isnan(value) else "no limit"
    if isinstance(value, list | tuple):
        return "; ".join(map(str, value))
    return value if isinstance(value, str | int | date) else str(value)


def _numbers(column: pd.Series) -> np.ndarray:
    """The sizes of a column's finite numbers."""
    if pd.api.types.is_bool_dtype(column) or not pd.api.types.is_numeric_dtype(column):
        values = np.array([value for value in column if isinstance(value, float)])
    else:
        values = column.to_numpy(dtype=float, na_value=np.nan)
    return np.abs(values[np.isfinite(values)])


def _format(column: pd.Series) -> str:
    if any(isinstance(value, date) for value in column.dropna().iloc[:1]):
        return DATE
    if pd.api.types.is_integer_dtype(column):
        return "0"
    sizes = _numbers(column)
    if not sizes.size:
        return "General"
    if sizes.max() <= 1 + 1e-9 and re.search(r"share|chance|served", str(column.name), re.IGNORECASE):
        return PERCENT
    return number_format(sizes)


def number_format(sizes: np.ndarray) -> str:
    """A format with decimals only where the numbers are small enough for them to matter."""
    return (
        WHOLE if sizes.max(initial=0) >= 10_000 or np.allclose(sizes, sizes.round(), atol=1e-6) else DECIMAL
    )


def _width(column: pd.Series, wrapped: bool) -> float:
    sizes = _numbers(column)
    longest = len(f"{sizes.max():,.0f}") + 2 if sizes.size else 0
    if not pd.api.types.is_numeric_dtype(column):
        longest = max([longest, *(len(str(value)) for value in column if not isinstance(value, float))])
    heading = str(column.name)
    room = max([len(heading) // 3 + 2, *map(len, heading.split())]) if wrapped else len(heading)
    return min(max(longest + 4, room + 5), _WIDEST_COLUMN)


def _free_title(book: Workbook, title: str) -> str:
    clean = re.sub(r"[\\/*?:\[\]\x00-\x1f]", " ", title).strip(" '") or "Table"
    taken = {name.casefold() for name in book.sheetnames}
    free = clean[:_LONGEST_TITLE]
    number = 1
    while free.casefold() in taken:
        number += 1
        free = f"{clean[: _LONGEST_TITLE - 4]} {number}"
    return free
