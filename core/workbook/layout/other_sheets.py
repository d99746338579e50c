"""What a sheet of an unknown name most likely holds."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from ..columns import Sheet
from ..schema import BUDGETS, FEEDS, MATERIALS, PLANTS, RISK, RULES, SETTINGS, SHEETS, TURNAROUNDS
from ..values.dates import names_month
from ..xlsx.grid import Grid
from .contents import KnownNames, content_of
from .header_rows import header_row, heads_figures, named_columns, widest_header_row
from .headers import header_key, match_header, terms
from .likely import likely_column
from .regions import CLOSE_FIT, fit

LOOSE_FIT = 0.4
OUTAGE_WORDS = {"outage", "shutdown", "down", "downtime", "stop", "stoppage"}
SPARE_WORDS = {"copy", "draft", "report", "note"}  # A sheet with these in its title never stops a plan.


class SheetGuess(NamedTuple):
    """The likely answer to what a sheet is."""

    table: str = ""
    sure: bool = False  # A plan without it would be a guess.


class PeriodList(NamedTuple):
    """A list of plants with a first and a last week, and the column that makes it one of the tables."""

    label: str
    sheet: Sheet
    header: str
    value: Any

    def complete(self, grid: Grid) -> Sheet:
        """Add the missing column to the grid, and return the table that it now is."""
        if top := header_row(grid, self.sheet):
            position = max(max(cells) for cells in grid.rows.values()) + 1
            for number, cells in grid.rows.items():
                if number >= top and len(cells) > 1:
                    cells[position] = self.header if number == top else self.value
        return self.sheet


PERIOD_LISTS = {
    "blackouts": PeriodList("Periods in which plants may have no turnaround", RULES, "Rule", "blackout"),
    "outages": PeriodList("Periods in which plants have no capacity", PLANTS, "Capacity", 0.0),
}


def sheet_fit(grid: Grid, sheet: Sheet) -> float:
    """Return the share of the grid's headers that are columns of this table."""
    top = header_row(grid, sheet)
    return fit(grid.rows[top], sheet) if top else 0


def guess_sheet(
    grid: Grid, named: Sheet | None, chosen: Mapping[Sheet, Grid], names: KnownNames
) -> SheetGuess:
    """Guess which table a sheet holds. `named` is the table that its title resembles."""
    guess = _guess(grid, named, chosen, names)
    return guess._replace(sure=guess.sure and SPARE_WORDS.isdisjoint(terms(grid.title)))


def _guess(grid: Grid, named: Sheet | None, chosen: Mapping[Sheet, Grid], names: KnownNames) -> SheetGuess:
    # A sheet called Plan is a letter from Plant, so a title counts only with some of the table's own headers.
    top = header_row(grid, named) if named else None
    if named and top and len(set(named_columns(grid.rows[top], named).values())) > 1 + (named is PLANTS):
        return SheetGuess(named.title, sure=bool(sheet_fit(grid, named) or _loose_fit(grid, named, names)))
    if named and header_key(named.title) in terms(grid.title) and _loose_fit(grid, named, names) >= LOOSE_FIT:
        return SheetGuess(named.title, sure=True)
    # By its headers alone, any list of materials or inputs would pass for one of these.
    candidates = [sheet for sheet in SHEETS if sheet not in (MATERIALS, FEEDS) or heads_figures(grid, sheet)]
    likest = max(candidates, key=lambda sheet: (sheet_fit(grid, sheet), sheet not in chosen))
    closeness = sheet_fit(grid, likest)
    if closeness >= CLOSE_FIT:
        return SheetGuess(likest.title, sure=likest not in chosen)
    for sheet in (sheet for sheet in chosen if sheet.keys and sheet is not SETTINGS):
        if guess := _as_columns_of(grid, sheet, chosen[sheet]):
            return guess
    if (top := header_row(grid, RULES)) is not None:
        fields = {column.field for column in named_columns(grid.rows[top], RULES).values()}
        if (
            "plants" in fields
            and (fields >= {"from_week", "to_week"} or "months" in fields)
            and PLANTS in chosen
        ):
            return SheetGuess("blackouts" if OUTAGE_WORDS.isdisjoint(terms(grid.title)) else "outages")
    if closeness >= LOOSE_FIT and likest not in chosen and likest is not PLANTS:
        return SheetGuess(likest.title)
    if sheet_fit(grid, MATERIALS) and MATERIALS not in chosen:
        return SheetGuess(MATERIALS.title)
    free = [sheet for sheet in candidates if sheet not in (*chosen, SETTINGS, RISK, BUDGETS)]
    fits = {sheet: _loose_fit(grid, sheet, names) for sheet in free}
    best = max(
        fits, key=lambda sheet: (fits[sheet] >= LOOSE_FIT and sheet is TURNAROUNDS, fits[sheet]), default=None
    )
    return SheetGuess(best.title) if best and fits[best] >= LOOSE_FIT / 2 else SheetGuess()


def _as_columns_of(grid: Grid, sheet: Sheet, main: Grid) -> SheetGuess | None:
    """Some of a table's keys, with figures that its own sheet lacks: a sheet of Prices."""
    top = header_row(grid, sheet)
    main_top = header_row(main, sheet)
    if top is None or main_top is None:
        return None
    cells = grid.rows[top]
    columns = set(named_columns(cells, sheet).values())
    titled = match_header(grid.title, sheet)
    figures = {column for column in columns if column.numeric}
    if titled and titled.column.numeric and sheet.across and any(map(names_month, cells.values())):
        figures.add(titled.column)
    present = set(named_columns(main.rows[main_top], sheet).values())
    if not figures or columns.isdisjoint(sheet.keys) or not figures.isdisjoint(present):
        return None
    return SheetGuess(sheet.title, sure=bool(titled and titled.column in figures))


def _loose_fit(grid: Grid, sheet: Sheet, names: KnownNames) -> float:
    """The share of the headers that suggest a column of this table; 0 unless all required ones are there."""
    if (top := widest_header_row(grid)) is None:
        return 0
    cells = grid.rows[top]
    found = named_columns(cells, sheet)
    for position, label in list(cells.items())[:60]:
        if position not in found and isinstance(label, str):
            values = [row[position] for number, row in grid.rows.items() if number > top and position in row]
            free = (column for column in sheet.columns if column not in found.values())
            if values and (column := likely_column(label, content_of(values[:30], names), free)):
                found[position] = column
    fields = {column.field for column in found.values()}
    if sheet is TURNAROUNDS and "approved_start" in fields:
        fields.add("duration")  # An end date may give it.
    needed = {column.field for column in sheet.columns if column.required}
    return len(found) / len(cells) if len(fields) > 1 and needed <= fields else 0
