"""Workbooks that teach the format, with help, lists, validation and an example to replace."""

from collections.abc import Iterable
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from ...domain.horizon import MONTH_NAMES
from ...domain.network import ShownUnit
from ..columns import Column, Sheet
from ..schema import (
    BUDGETS,
    CREWS,
    GUIDE_TITLE,
    MATERIALS,
    PLANTS,
    POOL_FIELD,
    RULES,
    SETTING_ROWS,
    SETTINGS,
    TURNAROUNDS,
)
from .cell_styles import DAYS
from .examples import job_list_example, network_example
from .inputs import BOLD, OPTIONAL_STYLE, add_input_table, to_bytes
from .user_units import INTERVALS, TypedTable, restated

LAST_ROW = 5000
LISTED_ON = {"node": PLANTS, "stoppable": PLANTS, "group": PLANTS, "material": MATERIALS, "pool": CREWS}
MONTHS = ShownUnit("interval", "months", 365.25 / 12 / 7)
PER_DAY = ShownUnit("rate", "per day", 7)
HELP = "Dark headers are required, light ones optional. Point at a header or select a cell for its help."
UNITS = "To use another unit, change it in the header: Duration (weeks), Cost ($M), Capacity (kb/d)."
LISTS = "Separate the names in a list with semicolons."
NETWORK_GUIDE = (
    "Each sheet is one table. Replace the example with your own network, and upload the workbook.",
    HELP,
    "A network needs Settings and Demand. Leave any other sheet empty, or delete it.",
    "Give lengths in days, starts as dates, rates per day and demand per month, all in one currency.",
    UNITS,
    "For a change at some times, add a second row with From week and To week, or Months, and what changes.",
    LISTS,
)
JOB_LIST_GUIDE = (
    "List your jobs on Turnarounds, and on Plants what each plant earns in a day of running. Then upload.",
    HELP,
    "If a plant earns more in some season, give it a second row with those Months. The plan will avoid them.",
    "Crews, Rules and Budgets are optional. A new trade takes a row on Crews and a column on Turnarounds.",
    UNITS,
    LISTS,
)
# The sheets of the short template, with their settings or columns. Pools always have theirs.
JOB_LIST_FIELDS = {
    SETTINGS: "name weeks start_date discount_rate currency frozen_until step after_horizon "
    "move_limit due_buffer",
    TURNAROUNDS: "name plants kind duration capacity_lost cost earliest_start latest_start approved_start "
    "move_cost last_turnaround longest_interval shortest_interval skip_cost",
    PLANTS: "plant site margin months",
    CREWS: "pool size wage extra premium unit",
    RULES: "rule plants from_week to_week months limit gap",
    BUDGETS: "year limit applies_to",
}


def template(job_list: bool = False) -> bytes:
    """Make a workbook to fill in, with help, lists and an example that solves.

    Args:
        job_list: Include only what a list of jobs with margins needs, planned by the day.

    Returns:
        The bytes of an .xlsx file.
    """
    tables = restated(job_list_example() if job_list else network_example(), _asked_unit, every_column=True)
    if job_list:
        tables = {
            sheet: _only(sheet, tables[sheet], fields.split()) for sheet, fields in JOB_LIST_FIELDS.items()
        }
    book = Workbook()
    subject = "job list" if job_list else "network workbook"
    _introduce(book.worksheets[0], subject, JOB_LIST_GUIDE if job_list else NETWORK_GUIDE, tables)
    for sheet, table in tables.items():
        add_input_table(book, sheet, *table, even_empty=True)
        if sheet is SETTINGS:
            _guide_settings(book[sheet.title])
        else:
            _guide_columns(book[sheet.title], sheet, table.columns)
    return to_bytes(book)


def _asked_unit(sheet: Sheet, column: Column) -> ShownUnit | None:
    if column.field in (*INTERVALS, "move_limit"):
        return MONTHS
    if column.field in ("duration", "last_duration", "cycle_tolerance", "minimum_gap", "gap", "due_buffer"):
        return DAYS
    return PER_DAY if column.dimension in ("rate", "money rate") else None


def _only(sheet: Sheet, table: TypedTable, fields: list[str]) -> TypedTable:
    if sheet is SETTINGS:
        labels = {SETTING_ROWS.by_field[field].header for field in fields}
        return TypedTable(table.columns, [row for row in table.rows if row[0] in labels])
    kept = [
        at
        for at, each in enumerate(table.columns)
        if each.field in fields or each.field.startswith(POOL_FIELD)
    ]
    return TypedTable([table.columns[at] for at in kept], [[row[at] for at in kept] for row in table.rows])


def _introduce(page: Any, subject: str, guide: Iterable[str], sheets: Iterable[Sheet]) -> None:
    page.title = GUIDE_TITLE
    page.sheet_view.showGridLines = False
    page.column_dimensions["A"].width = 14
    page.column_dimensions["B"].width = 105
    for line in (f"Turnaround Planner: {subject}", None, *guide, None):
        page.append([line])
    page["A1"].font = Font("Calibri", 14, bold=True)
    page.row_dimensions[1].height = 24
    for sheet in sheets:
        page.append([sheet.title, sheet.help])
        page.cell(page.max_row, 1).font = BOLD


def _guide_columns(page: Any, sheet: Sheet, columns: list[Column]) -> None:
    for position, column in enumerate(columns, 1):
        letter = get_column_letter(position)
        _validate(page, f"{letter}2:{letter}{LAST_ROW}", column, sheet)


def _guide_settings(page: Any) -> None:
    page["C1"] = "Notes"
    page["C1"].font, page["C1"].fill = OPTIONAL_STYLE
    page.column_dimensions["C"].width = 130
    columns = {column.header: column for column in SETTING_ROWS.columns}
    for label, value, note in page.iter_rows(min_row=2, max_col=3):
        column = columns[label.value]
        note.value = column.guidance.replace("Unit: weeks.", "In weeks, or with a unit such as days.")
        value.alignment = Alignment(horizontal="left")
        _validate(page, value.coordinate, column, SETTINGS)


def _validate(page: Any, cells: str, column: Column, sheet: Sheet) -> None:
    rule = _rule(column, sheet)
    rule.allow_blank = rule.showInputMessage = True
    # Excel's limit.
    rule.promptTitle = column.header[:32]
    rule.prompt = column.guidance[:255]
    rule.errorTitle = column.header[:32]
    rule.error = column.guidance[:225]
    rule.add(cells)
    page.add_data_validation(rule)


def _rule(column: Column, sheet: Sheet) -> DataValidation:
    """Lists of names only suggest, since a cell may hold a new name or several."""
    if column.choices:
        return DataValidation("list", f'"{",".join(column.choices)}"', showErrorMessage=True)
    if column.kind == "month":
        return DataValidation("list", f'"{",".join(MONTH_NAMES)}"')
    if (source := LISTED_ON.get(column.names or "", sheet)) is not sheet:
        return DataValidation("list", f"{source.title}!$A$2:$A${LAST_ROW}")
    if (
        not column.numeric
        or column.profile
        or column.dimension == "density"
        or (sheet is SETTINGS and column.is_length)
    ):
        return DataValidation()
    rule = DataValidation("decimal", f"{column.low:.0f}", f"{column.high:.0f}", showErrorMessage=True)
    rule.type = "whole" if column.kind == "whole" else "decimal"
    rule.operator = "between"
    rule.errorStyle = "warning" if column.unlimited else "stop"
    return rule
