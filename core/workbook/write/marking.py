"""Gives a workbook back with its faulty cells marked."""

import warnings
from collections import defaultdict
from collections.abc import Iterable
from io import BytesIO

from openpyxl import Workbook, load_workbook
from openpyxl.cell import MergedCell
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.worksheet.hyperlink import Hyperlink

from .. import limits
from ..faults import Fault, WorkbookError
from ..xlsx.grid import Book, Grid, Percent, Unusable, address
from ..xlsx.package import Package
from .inputs import BOLD, to_bytes
from .saving import NOT_IN_XML, put_text

LIST_TITLE = "Faults to mend"
MARK = PatternFill("solid", fgColor="FFC7CE")
# openpyxl holds every cell in memory, merged ones too, so beyond these only the values are copied.
MOST_BYTES_KEPT = 40 * limits.MEGABYTE
MOST_MERGED_CELLS = 200_000


def mark_faults(data: bytes | Book, faults: Iterable[Fault]) -> bytes:
    """A copy with faulty cells in red, each with a note, and a first sheet that lists them all.

    Of a file of another type, opened as a Book, only the values are copied. If the file is no readable
    workbook, the copy holds the list alone.
    """
    faults = tuple(faults)
    book = _editable_copy(data)
    book.template = False  # Excel refuses a template's content under an .xlsx name.
    notes = defaultdict(list)
    for fault in faults:
        if fault.cell and fault.sheet in book:
            notes[fault.sheet, fault.cell].append(f"{fault.problem} {fault.remedy}".strip())
    for (title, place), lines in notes.items():
        page = book[title]
        cell = page[place]
        if isinstance(cell, MergedCell):
            area = next(area for area in page.merged_cells.ranges if place in area)
            cell = page[address(area.min_row, area.min_col)]
        own = [cell.comment.text] if cell.comment else []
        text = NOT_IN_XML.sub(" ", "\n".join([*lines, *own]))
        cell.fill = MARK
        cell.comment = Comment(text, "Turnaround Planner", height=160, width=360)
        page.sheet_properties.tabColor = "C00000"
    _list_faults(book, faults)
    return to_bytes(book)


def _editable_copy(data: bytes | Book) -> Workbook:
    try:
        if isinstance(data, Book):
            return _values_copy(data.grids(data.paths))
        package = Package(data)
        grids = package.grids(package.paths)
    except WorkbookError:
        return _values_copy([])
    merged = sum(
        (right - left + 1) * (low - top + 1) for grid in grids for left, top, right, low in grid.merged
    )
    if package.unpacked_bytes <= MOST_BYTES_KEPT and merged <= MOST_MERGED_CELLS:
        try:
            with warnings.catch_warnings(action="ignore"):
                if (book := load_workbook(BytesIO(data))).worksheets:
                    return book
        except Exception:  # openpyxl fails in many ways on files that we can read.
            return _values_copy(grids)
    return _values_copy(grids)


def _values_copy(grids: list[Grid]) -> Workbook:
    book = Workbook()
    book.remove(book.worksheets[0])
    for grid in grids:
        page = book.create_sheet("".join(" " if c in "\\/*?:[]" else c for c in grid.title) or "Sheet")
        for row, cells in grid.rows.items():
            for column, value in cells.items():
                cell = page.cell(row, column)
                if isinstance(value, str | Unusable):
                    put_text(cell, value if isinstance(value, str) else value.text)
                else:
                    cell.value = value
                if isinstance(value, Percent):
                    cell.number_format = "0.0%"
    return book


def _list_faults(book: Workbook, faults: tuple[Fault, ...]) -> None:
    if LIST_TITLE in book:
        del book[LIST_TITLE]
    for other in book.worksheets:
        other.sheet_view.tabSelected = False  # Or typing would go to both sheets at once.
    page = book.create_sheet(LIST_TITLE, 0)
    book.active = 0
    page.append(["Sheet", "Cell", "Found", "Problem", "Remedy"])
    page.freeze_panes = "A2"
    for cell, width in zip(page[1], (16, 8, 24, 60, 60), strict=True):
        cell.font = BOLD
        page.column_dimensions[cell.column_letter].width = width
    for row, fault in enumerate(faults, 2):
        for column, text in enumerate((fault.sheet, fault.cell, fault.found, fault.problem, fault.remedy), 1):
            put_text(cell := page.cell(row, column), text)
            cell.alignment = Alignment(wrap_text=True, vertical="top")
        if fault.cell and fault.sheet in book:
            link = page.cell(row, 2)
            quoted = fault.sheet.replace("'", "''")
            link.hyperlink = Hyperlink(link.coordinate, location=f"'{quoted}'!{fault.cell}")
            link.font = Font("Calibri", 11, color="0563C1", underline="single")
