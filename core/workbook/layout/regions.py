"""Further tables on a sheet, below or beside its own."""

from collections.abc import Container, Iterator
from dataclasses import replace
from itertools import groupby, islice
from typing import NamedTuple

from ..columns import Sheet
from ..schema import PLANTS, SHEETS
from ..xlsx.grid import Cells, Grid
from .header_rows import ROWS_SEARCHED, header_row, named_columns

MOST_TRIED = 300
CLOSE_FIT = 0.75


class Region(NamedTuple):
    """Where the header of a table stands."""

    sheet: Sheet
    row: int
    columns: range


def fit(cells: Cells, sheet: Sheet) -> float:
    """The share of a header row that is this table's; 0 without its keys or with a single column."""
    named = set(named_columns(cells, sheet).values())
    needed = {column for column in sheet.columns if column.required and column.field != sheet.across}
    if sheet is PLANTS and not any(column.field in ("capacity", "margin") for column in named):
        return 0
    return len(named) / len(cells) if len(named) > 1 and needed <= named else 0


def _text_runs(grid: Grid) -> Iterator[tuple[int, Cells]]:
    """Runs of text that have nothing but a title above their first cell, and something below."""
    for count, number in enumerate(sorted(grid.rows)):
        cells = grid.rows[number]
        above = grid.rows.get(number - 1, {})
        if count > ROWS_SEARCHED and len(above) > 1:
            continue
        for _, pairs in groupby(enumerate(sorted(cells)), lambda pair: pair[1] - pair[0]):
            run = {at: cells[at] for _, at in pairs}
            if len(run) < 2 or not all(isinstance(value, str) for value in run.values()):
                continue
            titled = len({above[at] for at in run if at in above}) <= 1
            if titled and not run.keys().isdisjoint(grid.rows.get(number + 1, ())):
                yield number, run


def split_off(grid: Grid, own: Sheet, chosen: Container[Sheet]) -> list[tuple[Sheet, Grid]]:
    """Moves every other table out of the grid, into one of its own."""
    top = header_row(grid, own)
    regions = []
    for number, run in islice(_text_runs(grid), MOST_TRIED):
        if len(named_columns(run, own)) == len(run) and (number != top or fit(run, own)):
            continue
        sheet = max(SHEETS, key=lambda each: (fit(run, each), each not in chosen))
        is_own_header = number == top and min(run) <= min(named_columns(grid.rows[number], own))
        if sheet is not own and fit(run, sheet) >= CLOSE_FIT and not is_own_header:
            regions.append(Region(sheet, number, range(min(run), max(run) + 1)))
    limits = regions.copy()
    if top:
        limits.append(Region(own, top, range(min(grid.rows[top]), max(grid.rows[top]) + 1)))
    return [(region.sheet, _cut(grid, region, limits)) for region in regions]


def _cut(grid: Grid, region: Region, others: list[Region]) -> Grid:
    overlapping = (
        each
        for each in others
        if max(each.columns[0], region.columns[0]) <= min(each.columns[-1], region.columns[-1])
    )
    end = min((each.row for each in overlapping if each.row > region.row), default=max(grid.rows) + 3)
    part = replace(grid, rows={}, struck={row: set(columns) for row, columns in grid.struck.items()})
    for number in range(region.row - 1, end):
        cells = grid.rows.get(number, {})
        taken = {at: value for at, value in cells.items() if at in region.columns}
        # The line above a header is that table's title.
        if not taken or (number == end - 1 and len(set(taken.values())) == 1 and number - 1 not in part.rows):
            continue
        part.rows[number] = taken
        grid.rows[number] = {at: value for at, value in cells.items() if at not in taken}
        if not grid.rows[number]:
            del grid.rows[number]
    return part
