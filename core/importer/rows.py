"""Tells a list's jobs from its totals, summaries, headings and notes."""

import re
from datetime import date, timedelta
from itertools import takewhile
from math import isclose

from ..workbook.faults import Log
from ..workbook.layout.struck import fill_dittos
from ..workbook.xlsx.grid import shown
from .cells.dates import years_in
from .cells.vocabulary import is_unknown, mentions, says, spaced
from .jobs import SET_ASIDE, JobRow
from .naming import unit_in
from .notation import Notation
from .roles import DATE_ROLES
from .tables import ListTable, kind_of

SUMMARY = "a summary of the rows below"
SEEMING_SUMMARY = "like a summary, but named like a job"
NAME_ROLES = ("site", "unit", "event", "kind", "group", "reference")
DATA_ROLES = (*DATE_ROLES, "length", "actual length", "cost", "actual cost", "status", "progress", "calendar")


def job_rows(notation: Notation, log: Log) -> list[JobRow]:
    """The rows that hold jobs. Each of the others gets a note."""
    table = notation.table
    fill_dittos(table.grid, table.body, log)
    found = []
    open_headings: list[tuple[float, str, int | None]] = []  # Level, text and summary row.
    header = table.grid.rows.get(table.header_row)
    if table.caption and any(table.grid.rows[row] == header for row in table.body):
        open_headings.append((-1, table.caption, None))  # Each part has a heading and a header.
    depths = [_depth(table, row) for row in table.body]
    for index, row in enumerate(table.body):
        reason = _reason_to_leave(notation, index, depths)
        while (
            open_headings and open_headings[-1][0] >= depths[index] and (reason or open_headings[-1][0] >= 0)
        ):
            open_headings.pop()
        if reason in ("a heading", SUMMARY, SEEMING_SUMMARY):
            has_levels = index + 1 < len(depths) and depths[index + 1] > depths[index]
            if not has_levels and open_headings and open_headings[-1][0] < 0:
                open_headings.pop()
            summary = row if reason != "a heading" else None
            open_headings.append((depths[index] if has_levels else -1, _label(table, row), summary))
        if reason == SEEMING_SUMMARY:
            problem = f"{SET_ASIDE} it seems to sum up the rows below, as it has their dates and any cost."
            log.warn(table.fault(row, None, problem, "If it is a job, change its end by a day."))
        elif reason:
            log.notice(table.fault(row, None, f"Left out: this row is {reason}."), (table.title, reason))
        else:
            parent = open_headings[-1][2] if open_headings else None
            found.append(JobRow(row, [text for _, text, _ in open_headings], parent))
    return found


def _label(table: ListTable, row: int) -> str:
    texts = (table.value(row, table.column(role)) for role in ("event", "unit", "site", "group"))
    cells = table.grid.rows[row]
    return shown(next((text for text in texts if not is_unknown(text)), cells[min(cells)]))


def _depth(table: ListTable, row: int) -> float:
    """The row's level in an outline: by a column of levels, WBS numbers, Excel's grouping or indentation."""
    level = table.value(row, table.column("level"))
    if shown(level).isdecimal():
        return int(shown(level))
    code = shown(table.value(row, table.column("group")))
    if re.fullmatch(r"\d+(\.\d+)*", code):
        return code.count(".")
    texts = (table.value(row, column) for column in table.having("event", "unit", "reference"))
    indent = max((len(text) - len(text.lstrip()) for text in texts if isinstance(text, str)), default=0)
    return table.grid.outline.get(row, 0) or indent // 2


def _reason_to_leave(notation: Notation, index: int, depths: list[float]) -> str:
    table = notation.table
    row = table.body[index]
    cells = table.grid.rows[row]
    names = [table.value(row, column) for column in table.having(*NAME_ROLES)]
    data = [table.value(row, column) for column in table.having(*DATA_ROLES)]
    texts = [value for value in cells.values() if isinstance(value, str)]
    if cells == table.grid.rows.get(table.header_row):
        return "the header again"
    is_coloured = bool(table.column("calendar") and table.grid.fills.get(row))
    if len(set(cells.values())) == 1 and not (is_coloured and len(cells) == 1 and any(names)):
        is_last = index + 1 == len(table.body)
        label = shown(cells[min(cells)])
        is_name = len(label) <= 60 and (years_in(label) or (texts and spaced(label)))
        return "a heading" if is_name and not is_last else "a note"
    if texts and re.match(
        r"(?i)\s*(key|legende?|notes?|sources?|nb)\s*(:|$)|\s*\*+ ?\w+ \w+ \w|\s*\S{1,3} ?= ?\w", texts[0]
    ):
        return "a note"
    if notation.number(row, table.column("length")) == 0 and not notation.number(row, table.column("cost")):
        return "a milestone"
    start = notation.when(row, table.column("start"))
    totalled = any(mentions(text, "total") and len(text) < 60 for text in texts[:3])
    if totalled and (
        not start or any(says(text, "total") for text in texts[:3]) or _sums_others(notation, index)
    ):
        return "a total"
    if all(map(is_unknown, names)) and not start and all(kind_of(value) != "text" for value in data):
        return "a total" if any(data) else "a note"
    if not any(data) and not is_coloured and not table.column("calendar"):
        has_figures = any(kind_of(value) == "figure" for value in cells.values())
        return "" if has_figures or sum(map(bool, names)) > 1 else "a note"
    flagged = says(shown(table.value(row, table.column("summary"))), "yes")
    if flagged or _has_steps(table, index, depths):
        return SUMMARY
    if _covers_rows_below(notation, index):
        return SEEMING_SUMMARY if _names_a_job(table, row) else SUMMARY
    return "a total" if row in table.grid.summing_rows and not start else ""


def _has_steps(table: ListTable, index: int, depths: list[float]) -> bool:
    """Whether rows with dates or figures of their own are indented under this one. Remarks do not count."""
    below = takewhile(lambda at: depths[at] > depths[index], range(index + 1, len(depths)))
    has_data = any(
        table.value(table.body[at], column) for at in below for column in table.having(*DATA_ROLES)
    )
    return has_data and not _groups_end_in_totals(table)


def _groups_end_in_totals(table: ListTable) -> bool:
    """Whether Excel's groups have their summary row below them, so that the row above is no parent."""
    outline = table.grid.outline
    return bool(outline) and outline.get(table.body[0], 0) > 0 and not table.column("level")


def _sums_others(notation: Notation, index: int) -> bool:
    table = notation.table
    costs = [
        notation.number(row, table.column("cost")) or 0 for row in table.body[max(index - 200, 0) : index + 1]
    ]
    total = costs.pop()
    return any(total and isclose(sum(costs[at:]), total, rel_tol=1e-3) for at in range(len(costs) - 1))


def _names_a_job(table: ListTable, row: int) -> bool:
    """Whether the row fills the columns that name a job. A name such as "2027 turnarounds" does not count."""
    if table.column("unit"):
        return all(not is_unknown(table.value(row, column)) for column in table.having("unit", "event"))
    unit = unit_in(shown(table.value(row, table.column("event"))))
    return bool(unit) and not mentions(unit, "generic title")


def _extent(notation: Notation, row: int) -> tuple[date | None, date | None]:
    """A row's first day, and its end or else its start plus its length."""
    table = notation.table
    start, end = (notation.when(row, table.column(role)) for role in ("start", "end"))
    length = notation.number(row, table.column("length"))
    if start and not end and length and 0 < length < 1e4:
        return start.first, start.first + timedelta(length)
    return start.first if start else None, end.last if end else None


def _covers_rows_below(notation: Notation, index: int) -> bool:
    """Whether the row runs from the first start of the next rows to their last end, and has their cost."""
    table = notation.table
    row = table.body[index]
    own_first, own_last = _extent(notation, row)
    own_cost = notation.number(row, table.column("cost"))
    is_named = _names_a_job(table, row)
    if own_first is None or (is_named and (own_last is None or (table.column("unit") and not own_cost))):
        return False
    firsts, lasts = set(), set()
    total = 0.0
    for count, other in enumerate(table.body[index + 1 : index + 200], 1):
        first, last = _extent(notation, other)
        if first is None or first < own_first or (own_last and last and last > own_last):
            return False
        firsts.add(first)
        lasts.add(last)
        total += (notation.number(other, table.column("cost")) or 0) if _names_a_job(table, other) else 0
        adds_up = isclose(total, own_cost or 0, rel_tol=1e-3)
        spans = own_last is not None and own_last in lasts
        if own_first in firsts and is_named and count > 1 and spans and adds_up and len(firsts) > 1:
            return True
        if own_first in firsts and not is_named and (spans or (own_cost and adds_up)):
            return True
    return False
