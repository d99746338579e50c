"""Columns that the schema does not have: an error if leaving one out would change the plan, else a remark."""

from typing import Any

from ..columns import Sheet
from ..entries import Heading
from ..faults import Fault
from ..values.numbers import parse_figure
from ..values.units import hints_at_other_unit
from ..xlsx.grid import Unusable, address, is_number, shown
from .header_rows import Header
from .headers import header_key, is_remark, misspelt_header, related_columns

TIME_HEADERS = set(
    map(header_key, ["month", "week", "from week", "to week", "from month", "to month", "year", "quarter"])
)
SWITCH_HEADERS = set(
    map(header_key, ["active", "include", "included", "enabled", "exclude", "in use", "status"])
)
TIME_FIELDS = {"month", "months", "from_week", "to_week"}


def column_list(sheet: Sheet) -> str:
    return ", ".join(column.header for column in sheet.columns)


def report_stray(
    header: Header, position: int, rows: list[int], headings: dict[str, Heading], months: range
) -> None:
    """`rows` are the column's filled rows; `months` the columns among and beside any month columns."""
    label = header.cells.get(position)
    log = header.log
    values = [header.grid.rows[number][position] for number in rows[:200]]
    figures = any(is_number(value) or (isinstance(value, str) and parse_figure(value)) for value in values)
    if isinstance(label, Unusable):
        log.error(header.fault(position, label.problem, label.remedy))
    elif label is None:
        _report_headless(header, position, rows[0], figures)
    elif mistake := _mistake(header, position, headings, figures):
        log.error(header.fault(position, *mistake))
    elif position in months and figures and not is_remark(shown(label)):
        remedy = (
            "Head it with a month's English name, number or date; if it is no month, add the word “note”."
        )
        log.error(header.fault(position, "This stands among the months, but is not one.", remedy))
    else:
        problem = f"Left out: {header.sheet.title} has no such column, so it has no effect on the plan."
        if _may_matter(shown(label), values, figures):
            log.warn(header.fault(position, problem, f"The columns are: {column_list(header.sheet)}."))
        else:
            log.notice(header.fault(position, problem))


def _may_matter(label: str, values: list[Any], figures: bool) -> bool:
    if header_key(label) in ("unit", "uom"):
        return any(hints_at_other_unit(shown(value)) for value in values)
    return header_key(label) in SWITCH_HEADERS or (figures and not is_remark(label))


def _report_headless(header: Header, position: int, row: int, figures: bool) -> None:
    place = header.grid.title, address(row, position), shown(header.grid.rows[row][position])
    if figures and min(header.cells) < position < max(header.cells):
        remedy = (
            f"Put one of these in {address(header.row, position)}: {column_list(header.sheet)}, or Notes."
        )
        header.log.error(Fault(*place, "This column of figures has no header.", remedy))
    else:
        report = header.log.warn if figures else header.log.notice
        report(Fault(*place, "Left out: its column has no header."))


def _mistake(
    header: Header, position: int, headings: dict[str, Heading], figures: bool
) -> tuple[str, str] | None:
    """The problem and remedy, if the header was meant to count."""
    sheet = header.sheet
    label = shown(header.cells[position])
    meant = misspelt_header(label, sheet)
    if meant and meant.field not in headings:
        headings[meant.field] = Heading(meant, position)  # So that its cells are checked in the same go.
    elif not sheet.record:
        return None
    elif header_key(label) in TIME_HEADERS and TIME_FIELDS.isdisjoint(headings):
        dating = [column.header for column in sheet.columns if column.field in TIME_FIELDS]
        remedy = f"Use {' and '.join(dating)}" if dating else "Delete it"
        return f"{sheet.title} cannot change by this column.", f"{remedy}, or head it Notes."
    else:
        related = (column for column in related_columns(label, sheet) if column.numeric and figures)
        meant = next((column for column in related if column.field not in headings), None)
    if meant is None:
        return None
    return (
        f"{sheet.title} has no such column.",
        f"Did you mean “{meant.header}”? If not, add the word “note” to it.",
    )
