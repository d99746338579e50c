"""The Settings sheet, whose rows are what columns are elsewhere."""

from collections.abc import Iterator
from typing import Any

from ...domain.network import Settings
from .. import limits
from ..entries import Heading, RowEntry
from ..faults import Fault, Log, WorkbookError
from ..schema import FORMAT_VERSION, SETTING_ROWS, SETTINGS
from ..values.shown_units import parse_shown_in
from ..values.units import is_unit, says_percent, unit_clash, unit_remedy
from ..xlsx.grid import Grid, address, is_number, shown
from .header_rows import header_row, named_columns
from .headers import is_remark, match_header, misspelt_header, related_columns
from .unknown_columns import column_list

CellPosition = tuple[int, int]


def _pairs(grid: Grid) -> Iterator[tuple[CellPosition, CellPosition]]:
    """Where each label and its value stand: under Setting and Value, side by side, or across the top."""
    top = header_row(grid, SETTINGS)
    headed = (
        {column.field: at for at, column in reversed(named_columns(grid.rows[top], SETTINGS).items())}
        if top
        else {}
    )
    if top and len(headed) == 2:
        rows = (
            row
            for row in sorted(grid.rows)
            if row > top or _shapes_plan(grid.rows[row].get(headed["setting"]))
        )
        yield from (((row, headed["setting"]), (row, headed["value"])) for row in rows)
        return
    top = header_row(grid, SETTING_ROWS)
    if top is None:
        return
    labels = named_columns(grid.rows[top], SETTING_ROWS)
    down = [row for row in grid.rows if min(labels) in named_columns(grid.rows[row], SETTING_ROWS)]
    if len(down) == 1 and (len(labels) > 1 or len(grid.rows[top]) == 1):
        yield from (((top, at), (top + 1, at)) for at in grid.rows[top])
    else:
        yield from (((row, min(labels)), (row, min(labels) + 1)) for row in sorted(grid.rows))


def _shapes_plan(label: Any) -> bool:
    """Above the header such a setting still counts, where a Name may be only a title."""
    match = match_header(shown(label), SETTING_ROWS)
    return bool(match and not match.rank and match.column.kind != "text")


def settings_entry(grid: Grid, log: Log) -> RowEntry:
    entry = RowEntry(grid.title, 1, {}, {})
    for (label_row, label_at), (row, position) in _pairs(grid):
        label = grid.rows[label_row].get(label_at)
        value = grid.rows.get(row, {}).get(position)
        place = grid.title, address(label_row, label_at), shown(label)
        match = match_header(shown(label), SETTING_ROWS)
        if match is None:
            if value is not None and value != label:
                _report_unknown(place, value, entry, log)
            continue
        name = match.column.field
        if name in entry.raw:
            if value is not None and value != entry.raw[name]:
                problem = f"{match.column.header} is also set in {entry.cell(name)}."
                log.error(Fault(*place, problem, "Keep one of the two."))
            continue
        beside = grid.rows[label_row].get(position + 1) if row == label_row else None
        unit = f"{match.unit} {beside}" if isinstance(beside, str) and is_unit(beside) else match.unit
        if clash := unit_clash(unit, match.column):
            log.error(Fault(*place, clash, unit_remedy(match.column)))
        elif match.rank:
            log.notice(Fault(*place, f"Read as the setting “{match.column.header}”."))
        entry.headings[name] = Heading(match.column, position, says_percent(unit), row)
        if value is not None:
            entry.raw[name] = value
    _refuse_newer_format(entry)
    return entry


def _report_unknown(place: tuple[str, str, str], value: Any, entry: RowEntry, log: Log) -> None:
    label = place[2]
    related = [column for column in related_columns(label, SETTING_ROWS) if column.kind != "text"]
    if column := misspelt_header(label, SETTING_ROWS):
        log.error(Fault(*place, "There is no such setting.", f"Did you mean “{column.header}”?"))
        entry.faulty += (column.field,)
    elif related or (is_number(value) and not is_remark(label)):
        problem = "Left out: there is no such setting, so it has no effect on the plan."
        log.warn(Fault(*place, problem, f"The settings are: {column_list(SETTING_ROWS)}."))
    else:
        log.notice(Fault(*place, "Left out: there is no such setting."))


def _refuse_newer_format(entry: RowEntry) -> None:
    """Alone, because other faults may only be what the newer format added."""
    version = shown(entry.raw.get("format_version"))
    if version.replace(".", "", 1).isdecimal() and float(version) > FORMAT_VERSION:
        problem = (
            f"This workbook is in a newer format; this Turnaround Planner reads format {FORMAT_VERSION}."
        )
        raise WorkbookError(
            [entry.fault("format_version", problem, "Upgrade Turnaround Planner to open it.")]
        )


def checked_settings(entry: RowEntry, log: Log) -> Settings:
    """With a stand-in for anything faulty, so that the other sheets can still be checked."""
    if entry.blank("weeks"):
        cell = entry.cell("weeks") if "weeks" in entry.headings else ""
        remedy = "Under the headers Setting and Value, give Weeks and the length of the horizon."
        log.error(Fault(entry.title, cell, "", "The setting Weeks is missing.", remedy))
    elif (entry["weeks"] or 0) > limits.WEEKS:
        problem = f"The horizon is beyond the limit of {limits.WEEKS:,} weeks."
        log.error(entry.fault("weeks", problem, "Plan a shorter horizon."))
        entry.discard("weeks")
    if entry["weeks_per_month"] == "calendar" and entry["start_date"] is None:
        if entry.blank("start_date"):
            problem = "Calendar months need a Start date."
            log.error(entry.fault("weeks_per_month", problem, "Add Start date to Settings."))
        entry.discard("weeks_per_month")
        entry.discard("start_date")
    values: dict[str, Any] = {"weeks": 1} | entry.values
    values.pop("format_version", None)
    values["shown_in"] = parse_shown_in(values.get("shown_in", ""))
    return Settings(**values)
