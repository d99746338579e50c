"""Finds the header of the table on a sheet, under any titles and over one or two rows."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from datetime import date
from typing import Any

from .. import limits
from ..columns import Column, Sheet
from ..entries import CellPlace
from ..faults import Fault, Log
from ..schema import SETTING_ROWS
from ..spelling import fold, is_dash
from ..units.parsing import is_unit, says_unit
from ..values.dates import names_month
from ..values.numbers import parse_figure
from ..xlsx.grid import Cells, Grid, address, is_number, shown
from ..xlsx.refusals import too_many_cells
from .headers import is_remark, match_header

ROWS_SEARCHED = 100
WIDEST_TABLE = 5000
UNIT_LABELS = ("name", "text", "uom", "unit", "units", "unit of measure")


def fill_merged(grid: Grid, log: Log) -> None:
    """Repeat each merged value over its range, in the rows that hold anything."""
    numbers = sorted(grid.rows)
    filled = 0
    for left, top, right, bottom in grid.merged:
        if (value := grid.rows.get(top, {}).get(left)) is None:
            continue
        columns = range(left, min(right, left + WIDEST_TABLE) + 1)
        for number in numbers[bisect_left(numbers, top) : bisect_right(numbers, bottom)]:
            grid.rows[number].update(dict.fromkeys(columns, value))
            if (filled := filled + len(columns)) > limits.CELLS:
                raise too_many_cells()
        if bottom > top or is_number(value):
            text = f"Merged cells were read as the same value in each, up to {address(bottom, right)}."
            log.notice(Fault(grid.title, address(top, left), shown(value), text), (grid.title, "merged"))
    grid.merged.clear()


def named_columns(cells: Cells, sheet: Sheet) -> dict[int, Column]:
    """Return, by position, the columns of this sheet that a row's cells name."""
    texts = ((position, value) for position, value in cells.items() if isinstance(value, str))
    return {position: match.column for position, text in texts if (match := match_header(text, sheet))}


def header_row(grid: Grid, sheet: Sheet) -> int | None:
    """Find the first of the rows near the top that name the most columns."""
    best = None
    most = 0.0
    for number in sorted(grid.rows)[:ROWS_SEARCHED]:
        cells = grid.rows[number]
        if len(cells) > WIDEST_TABLE or not (named := set(named_columns(cells, sheet).values())):
            continue
        # A lone word is more likely a title, such as Materials, than the header.
        score = len(named) + (0.5 if len(set(cells.values())) > 1 else 0)
        if score > most or score == most == 1:
            best = number
            most = score
        if len(named) > 2 and all(column in named for column in sheet.columns if column.required):
            break
    return best


def widest_header_row(grid: Grid) -> int | None:
    """Find the header of a table in the user's own words: the first wide row of text."""
    numbers = sorted(grid.rows)[:ROWS_SEARCHED]
    widest = max((len(grid.rows[number]) for number in numbers), default=0)
    for number in numbers:
        texts = {value for value in grid.rows[number].values() if isinstance(value, str)}
        if len(texts) > max(1, 0.6 * widest) and not all(map(says_unit, texts)):
            return number
    return None


def _looks_like_unit(text: str) -> bool:
    is_field_code = "_" in text  # As in the row that Primavera puts above its labels.
    return (
        not is_field_code
        and len(text.split()) <= 2
        and (text[0] in "([" or text[0].islower() or "/" in text[1:-1])
    )


def heads_figures(grid: Grid, sheet: Sheet) -> bool:
    """Whether the header names any of the table's columns of figures."""
    top = header_row(grid, sheet)
    return bool(top and any(column.numeric for column in named_columns(grid.rows[top], sheet).values()))


@dataclass
class Header:
    """A table's header, with any group labels above it and any row of units below."""

    grid: Grid
    sheet: Sheet
    log: Log
    row: int

    def __post_init__(self) -> None:
        rows = self.grid.rows
        self.cells = rows[self.row]
        self.above = rows.get(self.row - 1, {})
        self.titles = sorted(number for number in rows if number < self.row)
        self.joined = False
        self._join_second_row()
        self.body = sorted(number for number in rows if number > self.row)
        self.units = self._take_units_row()
        self.units_above = self._units_above()
        self._note_titles()

    def fault(self, position: int, problem: str, remedy: str = "") -> Fault:
        """Build a message about a column's header."""
        found = shown(self.cells.get(position))
        return Fault(self.grid.title, address(self.row, position), found, problem, remedy)

    def place(self, position: int) -> CellPlace:
        """Return the address and text of a column's header."""
        return CellPlace(self.grid.title, address(self.row, position), shown(self.cells.get(position)))

    def stated_units(self, position: int) -> tuple[str, ...]:
        """Return the units that the rows above and below the header give for a column."""
        return tuple(units[position] for units in (self.units_above, self.units) if position in units)

    def label_above(self, position: int) -> Any:
        """The group label over a column, which may stand over the group's first column only."""
        while position not in self.above and position - 1 in self.cells:
            position -= 1
        return self.above.get(position)

    def _units_above(self) -> dict[int, str]:
        """A lone unit over the column of names is a title, which speaks of the whole table."""
        cells = self.grid.rows[self.titles[-1]] if self.titles and self.titles[-1] >= self.row - 2 else {}
        named = named_columns(self.cells, self.sheet)
        texts = {at: text for at, text in cells.items() if isinstance(text, str)}
        # A group label has a capital; a word without one, or in brackets, is meant as a unit, known or not.
        units = {
            at: text
            for at, text in texts.items()
            if says_unit(text) or (at in named and named[at].dimension and _looks_like_unit(text))
        }
        first = named.get(min(self.cells))
        over_figures = first is not None and first.dimension is not None and len(cells) == 1
        if len(set(cells.values())) == 1 and min(cells) <= min(self.cells) and not over_figures:
            return {}
        return {
            at: text
            for at, text in units.items()
            if at in self.cells and not (at in named and named[at].names)
        }

    def _note_titles(self) -> None:
        title = self.grid.title
        for number in self.titles:
            cells = self.grid.rows[number]
            first = min(cells)
            place = title, address(number, first), shown(cells[first])
            if self._may_be_input(cells):
                problem = "Left out: it is above the header row, so it has no effect on the plan."
                self.log.warn(Fault(*place, problem, "If it is a setting, put it on the Settings sheet."))
            else:
                self.log.notice(Fault(*place, "Left out: it is above the header row."), (title, "title"))

    def _may_be_input(self, cells: Cells) -> bool:
        """A label with a figure beside it, unless it is a banner such as "Version 3"."""
        label = cells[min(cells)]
        if not isinstance(label, str) or is_remark(label) or len(cells) > 4:
            return False
        if any(is_number(value) and not 1900 < value < 2200 for value in cells.values()):
            return "total" not in fold(label)
        dated = any(isinstance(value, date) for value in cells.values())
        return dated and match_header(label, SETTING_ROWS) is not None

    def _new_in(self, number: int) -> Cells:
        """A row's cells, without those merged with the header."""
        cells = self.grid.rows.get(number, {})
        return {position: value for position, value in cells.items() if value != self.cells.get(position)}

    def _under_keys(self, cells: Cells) -> list[Any]:
        named = named_columns(self.cells, self.sheet)
        keys = [at for at, column in named.items() if column.required and not column.numeric] or list(named)
        return [cells[position] for position in keys if position in cells]

    def _join_second_row(self) -> None:
        second = self._new_in(self.row + 1)
        months = self.sheet.across and "month" not in {
            c.field for c in named_columns(self.cells, self.sheet).values()
        }
        # "Months" or "workers" under a header is its unit, not another column.
        named = [at for at in named_columns(second, self.sheet) if not says_unit(second[at])]
        headers = (months and sum(map(names_month, second.values())) > 1) or named
        if headers and not self._under_keys(second):
            self.joined = True
            self.above = self.cells
            self.cells = self.cells | second
            self.row = self.row + 1

    def _take_units_row(self) -> dict[int, str]:
        cells = self._new_in(self.body[0]) if self.body else {}
        units = {position: text for position, text in cells.items() if not is_dash(text)}
        if not all(isinstance(text, str) and not parse_figure(text) for text in units.values()):
            return {}
        named = named_columns(self.cells, self.sheet)
        over_figures = [text for at, text in units.items() if at not in named or not named[at].names]
        if not any(is_unit(text) or _looks_like_unit(text) for text in over_figures):
            return {}
        if not all(
            is_unit(text) or fold(text).strip("()[]:") in UNIT_LABELS for text in self._under_keys(units)
        ):
            return {}
        place = address(self.body.pop(0), min(units))
        self.log.notice(Fault(self.grid.title, place, "", "This row was read as the units of the columns."))
        return units
