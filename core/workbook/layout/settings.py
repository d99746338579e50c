"""The Settings sheet, whose rows are what columns are elsewhere."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from ..entries import CellPlace, Heading, RowEntry, UnitNote
from ..faults import Fault, Log, WorkbookError
from ..questions import IGNORE
from ..schema import FORMAT_VERSION, SETTING_ROWS, SETTINGS
from ..units.parsing import says_unit
from ..units.prose import unit_within
from ..xlsx.grid import Cells, Grid, address, is_number, shown
from .contents import KnownNames, content_of
from .header_rows import header_row, named_columns
from .headers import Match, is_remark, match_header, misspelt_header, related_columns, terms
from .likely import likely_column
from .struck import settle_struck
from .unknown_columns import END_WORDS, column_list

CellPosition = tuple[int, int]


def _pairs(grid: Grid) -> Iterator[tuple[CellPosition, CellPosition]]:
    """Find each label and its value: under Setting and Value, side by side, or across the top."""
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
    """Whether a label names a setting that counts even above the header, unlike a Name."""
    match = match_header(shown(label), SETTING_ROWS)
    return bool(match and not match.rank and match.column.kind != "text")


def settings_entry(grid: Grid, names: KnownNames, notes: list[UnitNote], log: Log) -> RowEntry:
    """Read the settings as one entry, and add to `notes` any other text that may state a unit."""
    entry = RowEntry(grid.title, 1, {}, {})
    settle_struck(grid, None, (), log)
    pairs = list(_pairs(grid))
    unknown = []
    for label_cell, value_cell in pairs:
        label = grid.rows[label_cell[0]].get(label_cell[1])
        if match := match_header(shown(label), SETTING_ROWS):
            _take(grid, label_cell, value_cell, match, entry, log)
        elif grid.rows.get(value_cell[0], {}).get(value_cell[1], label) != label:
            unknown.append((label_cell, value_cell))
    for label_cell, value_cell in unknown:
        value = grid.rows[value_cell[0]][value_cell[1]]
        place = CellPlace(
            grid.title, address(*label_cell), shown(grid.rows[label_cell[0]].get(label_cell[1]))
        )
        if (
            "weeks" not in entry.raw
            and isinstance(value, date)
            and not END_WORDS.isdisjoint(terms(place.text))
        ):
            _take(grid, label_cell, value_cell, Match(SETTING_ROWS.by_field["weeks"], "", 2), entry, log)
            entry.headings["weeks"].role = "end"
        elif match := _unknown_setting(place, value, names, entry, log):
            _take(grid, label_cell, value_cell, match, entry, log)
        elif isinstance(value, str):
            notes.append(UnitNote(place, f"{place.text}: {value}", ""))
    _account_for_the_rest(grid, {cell for pair in pairs for cell in pair}, entry, notes, log)
    _refuse_newer_format(entry)
    return entry


def _take(
    grid: Grid, label: CellPosition, cell: CellPosition, match: Match, entry: RowEntry, log: Log
) -> None:
    row, position = cell
    column = match.column
    value = grid.rows.get(row, {}).get(position)
    place = CellPlace(grid.title, address(*label), shown(grid.rows[label[0]].get(label[1])))
    if column.field in entry.raw:
        if value is not None and value != entry.raw[column.field]:
            problem = f"{column.header} is also set in {entry.cell(column.field)}."
            log.error(Fault(*place, problem, "Keep one of the two."))
        return
    if row == label[0]:
        beside: Cells = {at: each for at, each in grid.rows[row].items() if at not in (label[1], position)}
    else:
        beside = {position: grid.rows.get(row + 1, {}).get(position)}
    units = [match.unit, *(each for each in beside.values() if isinstance(each, str) and says_unit(each))]
    if match.rank:
        log.notice(Fault(*place, f"Read as the setting “{column.header}”."))
    entry.headings[column.field] = Heading(column, position, tuple(filter(None, units)), row, place)
    if value is not None:
        entry.raw[column.field] = value


def _unknown_setting(
    place: CellPlace, value: Any, names: KnownNames, entry: RowEntry, log: Log
) -> Match | None:
    label = place.text
    free = [each for each in SETTING_ROWS.columns if each.field not in entry.raw and each.kind != "text"]
    related = [column for column in related_columns(label, SETTING_ROWS) if column.kind != "text"]
    content = content_of([value], names)
    if content == "text" and label in names:
        content = "names"
    if meant := misspelt_header(label, SETTING_ROWS):
        fault = Fault(*place, "There is no such setting.", f"Did you mean “{meant.header}”?")
    elif related or (content != "text" and not is_remark(label) and label.casefold() != "date"):
        problem = "Left out: there is no such setting, so it has no effect on the plan."
        fault = Fault(*place, problem, f"The settings are: {column_list(SETTING_ROWS)}.")
    else:
        log.notice(Fault(*place, "Left out: there is no such setting."))
        return None
    likely = meant or likely_column(label, content, free)
    columns = {column.header: column for column in (*free, *filter(None, [meant]))}
    choices = {IGNORE: "None: leave it out"} | {header: header for header in columns}
    question = f"Which setting is “{label}”?"
    meanwhile = None if meant else IGNORE
    answer = log.ask(
        f"setting:{label}", fault, question, choices, likely.header if likely else IGNORE, meanwhile
    )
    return None if answer == IGNORE else Match(columns[answer], unit_within(label), 0)


def _account_for_the_rest(
    grid: Grid, used: set[CellPosition], entry: RowEntry, notes: list[UnitNote], log: Log
) -> None:
    """Account for titles, footnotes, and figures beside the settings, such as a second case."""
    rows = {heading.row for heading in entry.headings.values()}
    for row, cells in sorted(grid.rows.items()):
        for at, value in cells.items():
            place = CellPlace(grid.title, address(row, at), shown(value))
            if isinstance(value, str) and row not in rows and len(set(cells.values())) == 1:
                notes.append(UnitNote(place, value, ""))
                break
            numbering = at < min((each.position for each in entry.headings.values()), default=0)
            figure = is_number(value) or (isinstance(value, date) and row in rows)
            if figure and (row, at) not in used and not numbering:
                problem = "Left out: only one value of each setting is read."
                log.warn(Fault(*place, problem, "Put the figure that counts beside the setting's name."))


def _refuse_newer_format(entry: RowEntry) -> None:
    """Refuse a newer format with no other fault, since those may only be what it added."""
    version = shown(entry.raw.get("format_version"))
    if version.replace(".", "", 1).isdecimal() and float(version) > FORMAT_VERSION:
        problem = (
            f"This workbook is in a newer format; this Turnaround Planner reads format {FORMAT_VERSION}."
        )
        raise WorkbookError(
            [entry.fault("format_version", problem, "Upgrade Turnaround Planner to open it.")]
        )
