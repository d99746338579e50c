"""Finds every table on a sheet: one below another, side by side, or with a job in each column."""

from collections.abc import Container
from dataclasses import replace
from itertools import pairwise

from ..workbook.faults import Log
from ..workbook.xlsx.grid import Cells, Grid, shown
from .cells.figures import stated_unit
from .cells.vocabulary import topics
from .tables import ListTable, find_table, kind_of, likely_header

MOST_TABLES = 30  # On one sheet.
MOST_TRANSPOSED_ROWS = 60
FIGURE_TOPICS = {"start", "end", "length", "cost", "margin", "capacity"}


def find_tables(grid: Grid, log: Log) -> list[ListTable]:
    """The sheet's tables. Their cells keep their addresses, and the second is called "Plan (table 2)"."""
    parts = [beside for part in _stacked(grid) for beside in _side_by_side(part)]
    tables = []
    for number, part in enumerate(parts, 1):
        part.title = grid.title if number == 1 else f"{grid.title} (table {number})"
        if table := find_table(part, log):
            tables.append(table)
    notes = [note for table in tables for note in table.notes]
    for table in tables:
        table.sheet = grid.title
        table.notes = list(dict.fromkeys([*table.notes, *notes]))  # One note on money may serve them all.
    return tables


def transposed(table: ListTable, log: Log) -> ListTable | None:
    """The table with its columns as rows, if it is short enough to have a job in each column."""
    if len(table.grid.rows) > MOST_TRANSPOSED_ROWS:
        return None
    grid = Grid(f"{table.title} (transposed)")
    for number, cells in sorted(table.grid.rows.items()):
        for position, value in cells.items() if len(set(cells.values())) > 1 else ():
            grid.rows.setdefault(position, {})[number] = value
            if position in table.grid.struck.get(number, ()):
                grid.struck.setdefault(position, set()).add(number)
    grid.times = {(position, number): moment for (number, position), moment in table.grid.times.items()}
    turned = find_table(grid, log)
    return turned and replace(turned, notes=table.notes, sheet=table.sheet)


def _stacked(grid: Grid) -> list[Grid]:
    """Cut the sheet at each gap that is followed by other headers, with or without a title between."""
    numbers = sorted(grid.rows)
    header_row = likely_header(grid)
    cuts: list[int] = []
    header: Cells = {}
    block = 0  # The first row since the last gap.
    for number in numbers[:-1]:
        block = block if number - 1 in grid.rows else number
        cells = grid.rows[number]
        is_first = number - block < 3 and all(len(grid.rows[row]) == 1 for row in range(block, number))
        if number == header_row or ((is_first or not header) and _is_header(grid, number)):
            if header and is_first and not set(cells.values()) <= set(header.values()):
                cuts.append(block)
            header = cells
    if not cuts:
        return [grid]
    edges = [0, *cuts[: MOST_TABLES - 1], numbers[-1] + 1]
    return [_part(grid, range(top, end), range(1 << 20)) for top, end in pairwise(edges)]


def _is_header(grid: Grid, number: int) -> bool:
    texts = set(grid.rows[number].values())
    if len(texts) < 2 or any(not isinstance(text, str) or kind_of(text) != "text" for text in texts):
        return False
    is_worded = sum(bool(topics(text)) for text in texts) > len(texts) / 2
    names_figures = any(topics(text) & FIGURE_TOPICS or stated_unit(text).currency for text in texts)
    below = (kind_of(value) for value in grid.rows.get(number + 1, {}).values())
    return is_worded and names_figures and any(kind in ("date", "figure") for kind in below)


def _side_by_side(grid: Grid) -> list[Grid]:
    """Cut at each empty column that is followed by the first header again, or by a figure for each year."""
    top = likely_header(grid)
    header = grid.rows.get(top, {})
    filled = {position for number, cells in grid.rows.items() if number >= top for position in cells}
    cuts = [
        position
        for position in sorted(header)[1:]
        if position - 1 not in filled
        and (
            header[position] == header[min(header)]
            or (topics(shown(header[position])) == {"year"} and position == max(header) - 1)
        )
    ]
    if not cuts:
        return [grid]
    edges = [0, *cuts[: MOST_TABLES - 1], 1 << 20]
    return [_part(grid, grid.rows, range(left, end)) for left, end in pairwise(edges)]


def _part(grid: Grid, rows: Container[int], columns: range) -> Grid:
    own = {
        number: {position: value for position, value in cells.items() if position in columns}
        for number, cells in grid.rows.items()
        if number in rows
    }
    merged = [span for span in grid.merged if span[0] in columns and span[1] in rows]
    return replace(grid, rows={number: cells for number, cells in own.items() if cells}, merged=merged)
