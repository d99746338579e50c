"""Writes a network as a workbook that reads back the same."""

from collections.abc import Sequence
from datetime import date
from io import BytesIO
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.comments import Comment
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter

from ...domain.horizon import Horizon
from ...domain.network import Network
from ...domain.scenario import Scenario
from ...domain.schedule import GivenStarts, Starts, in_periods
from ..columns import Column, Sheet
from ..record_sheets import RECORD_SHEETS
from ..schema import FORMAT_VERSION, SAVED_SCENARIO, SAVED_SCHEDULE, SAVED_SHEETS, SETTINGS, SHEETS
from .rows import Rows, scenario_rows, schedule_rows, sheet_rows
from .saving import put_text

BOLD = Font("Calibri", 11, bold=True)
REQUIRED_STYLE = Font("Calibri", 11, bold=True, color="FFFFFF"), PatternFill("solid", fgColor="1F3864")
OPTIONAL_STYLE = Font("Calibri", 11, bold=True, color="1F3864"), PatternFill("solid", fgColor="D9E2F3")


def write_workbook(
    network: Network, scenario: Scenario | None = None, schedule: GivenStarts | None = None
) -> bytes:
    """Write a network as an .xlsx workbook that `read_workbook` reads back the same.

    Args:
        network: The inputs, with any approved revisions and job history.
        scenario: What-if controls to store beside them.
        schedule: Starts to store beside them, by turnaround, as week numbers or dates.

    Returns:
        The bytes of the file.

    Raises:
        ScenarioError: A start is a date, and the network has no Start date.
    """
    starts = None if schedule is None else in_periods(Horizon(network.settings), schedule)
    book = Workbook(write_only=True)
    _add_network(book, network)
    _add_saved(book, network, scenario, starts)
    return to_bytes(book)


def add_inputs(book: Workbook, network: Network, scenario: Scenario | None, schedule: Starts | None) -> None:
    """Add the input sheets to a report, so that it can be uploaded. The schedule is in periods.

    Call it last, because it renames any report sheet that has an input sheet's title.
    """
    reserved = {sheet.title.casefold() for sheet in (*SHEETS, *SAVED_SHEETS)}
    for page in book.worksheets:
        if page.title.casefold() in reserved:
            page.title = f"{page.title} report"
    _add_network(book, network)
    _add_saved(book, network, scenario or Scenario(), schedule)


def _add_network(book: Workbook, network: Network) -> None:
    for sheet in SHEETS:
        add_input_table(book, sheet, *sheet_rows(network, sheet))
    add_records(book, network)


def add_records(book: Workbook, network: Network) -> None:
    """Add the sheets of approved revisions and job history, if the network has any."""
    for sheet in RECORD_SHEETS:
        add_input_table(book, sheet, *sheet_rows(network, sheet))


def add_input_table(
    book: Workbook, sheet: Sheet, columns: Sequence[Column], rows: Rows, even_empty: bool = False
) -> None:
    """Add one input sheet. Settings gets the format's version."""
    if sheet is SETTINGS:
        rows = [*rows, ["Format version", FORMAT_VERSION]]
    if rows or even_empty:
        _add_table(book, sheet.title, columns, rows)


def _add_saved(book: Workbook, network: Network, scenario: Scenario | None, schedule: Starts | None) -> None:
    if scenario is not None:
        _add_table(book, SAVED_SCENARIO.title, SAVED_SCENARIO.columns, scenario_rows(scenario))
    if schedule is not None:
        horizon = Horizon(network.settings)
        fields = "name" if network.turnarounds else "plant", "start_date" if horizon.by_day else "start_week"
        columns = [SAVED_SCHEDULE.by_field[field] for field in fields]
        _add_table(book, SAVED_SCHEDULE.title, columns, schedule_rows(schedule, horizon))


def _add_table(book: Workbook, title: str, columns: Sequence[Column], rows: Rows) -> None:
    page = book.create_sheet(title)
    page.freeze_panes = "A2"
    for position, column in enumerate(columns):
        longest = max((len(str(row[position] or "")) for row in rows[:300]), default=0)
        width = min(max(longest, len(column.header), 7) + 4, 60)
        page.column_dimensions[get_column_letter(position + 1)].width = width
    page.append([_header(page, column) for column in columns])
    for row in rows:
        page.append([_typed_cell(page, value) for value in row])


def _header(page: Any, column: Column) -> Any:
    cell = WriteOnlyCell(page)
    put_text(cell, column.header)  # A pool's name is the user's text.
    cell.font, cell.fill = REQUIRED_STYLE if column.required else OPTIONAL_STYLE
    cell.comment = Comment(column.guidance, "Turnaround Planner", height=140, width=340)
    return cell


def _typed_cell(page: Any, value: Any) -> Any:
    if not isinstance(value, str | date | float) and not (isinstance(value, int) and abs(value) >= 10_000):
        return value
    cell = WriteOnlyCell(page)
    if isinstance(value, str):
        put_text(cell, value)
    elif isinstance(value, float):
        # openpyxl would round to 16 digits, and the network would not read back the same.
        cell.value = repr(value)
        cell.data_type = "n"
    elif isinstance(value, int):
        cell.value = value
        cell.number_format = "#,##0"
    else:
        cell.value = value
        cell.number_format = "yyyy-mm-dd"
    return cell


def to_bytes(book: Workbook) -> bytes:
    """The workbook as the bytes of a file."""
    buffer = BytesIO()
    book.save(buffer)
    return buffer.getvalue()
