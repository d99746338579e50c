"""A network's tables as its planner would type them: in their own units, and with dates for weeks."""

from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import pandas as pd
from openpyxl import Workbook

from ...domain.network import Network, ShownUnit
from ..columns import Column, Sheet
from ..faults import Log, WorkbookError
from ..reading import read_grids
from ..records import record_values
from ..schema import FEEDS, PLANTS, ROUTES, SHEETS, TABLES
from ..xlsx.grid import Grid
from .cell_styles import CellStyle
from .inputs import add_input_table, add_records, to_bytes
from .rows import Rows, frames_by_title, sheet_rows

UnitChoice = Callable[[Sheet, Column], ShownUnit | None]
SheetColumn = tuple[Sheet, str]  # A sheet, and the field of one of its columns.
INTERVALS = ("cycle", "longest_interval", "shortest_interval")
# The kind of ShownUnit that a column takes, by its field or else by its dimension.
UNIT_KINDS = {
    **dict.fromkeys(INTERVALS, "interval"),
    **dict.fromkeys(("duration", "last_duration"), "duration"),
    "money": "cost",
    "money rate": "margin",
}


class TypedTable(NamedTuple):
    """Columns whose headers name their units, and the cells under them."""

    columns: list[Column]
    rows: Rows

    def grid(self, title: str) -> Grid:
        """The table as the cells of a sheet."""
        lines = [[column.header for column in self.columns], *self.rows]
        cells = ({at: value for at, value in enumerate(line, 1) if value is not None} for line in lines)
        return Grid(title, dict(enumerate(cells, 1)))


def tidied_workbook(network: Network) -> bytes:
    """The template's layout in the user's units. It reads back as exactly this network."""
    book = Workbook(write_only=True)
    for sheet, table in user_tables(network).items():
        add_input_table(book, sheet, *table)
    add_records(book, network)
    return to_bytes(book)


def typed_input_tables(network: Network) -> dict[str, pd.DataFrame]:
    """As `input_tables`, in the user's units."""
    return frames_by_title(user_tables(network))


def user_tables(network: Network, every_column: bool = False) -> dict[Sheet, TypedTable]:
    """The tables in the user's units. A column that would not read back exactly keeps the model's."""
    network = replace(network, revisions=(), history=())
    if network.settings.shown_in or network.settings.weeks_per_month == "calendar":
        unit_of = partial(_remembered_unit, network)
        inexact: set[SheetColumn] = set()
        for _ in range(2):
            tables = restated(network, unit_of, every_column, inexact)
            try:
                grids = {sheet: table.grid(sheet.title) for sheet, table in tables.items()}
                read_back = read_grids(grids, Log(), tidy=True).network
            except WorkbookError:
                break
            if read_back == network:
                return tables
            inexact = _differing(network, read_back)
    return {sheet: TypedTable(*sheet_rows(network, sheet, every_column)) for sheet in SHEETS}


def restated(
    network: Network, unit_of: UnitChoice, every_column: bool, plain: Collection[SheetColumn] = ()
) -> dict[Sheet, TypedTable]:
    """Every input table with dates and in the chosen units, apart from the `plain` columns."""

    def style(sheet: Sheet, column: Column) -> CellStyle:
        return (
            CellStyle() if (sheet, column.field) in plain else CellStyle(unit_of(sheet, column), dates=True)
        )

    return {sheet: TypedTable(*sheet_rows(network, sheet, every_column, style)) for sheet in SHEETS}


def _remembered_unit(network: Network, sheet: Sheet, column: Column) -> ShownUnit | None:
    converted = (unit for unit in network.settings.shown_in if unit.size != 1)
    stated: dict[tuple[str, str], ShownUnit] = {(unit.kind, unit.material): unit for unit in converted}
    if column.dimension in ("rate", "amount"):
        units = [stated.get((column.dimension, material)) for material in _materials(network, sheet, column)]
        shared = len({unit and (unit.label, unit.size) for unit in units}) == 1
        return units[0] if shared else None
    return stated.get((UNIT_KINDS.get(column.field) or UNIT_KINDS.get(column.dimension or "", ""), ""))


def _materials(network: Network, sheet: Sheet, column: Column) -> list[str]:
    """Those that a column's figures measure."""
    rows: Sequence[Any] = [
        row for row in getattr(network, sheet.field) if getattr(row, column.field) is not None
    ]
    if sheet is PLANTS:
        inputs = defaultdict(list)
        for row in network.yields:
            inputs[row.plant].append(row.input)
        return [material for row in rows for material in inputs[row.plant]]
    if sheet is ROUTES:
        return [material for row in rows for material in row.materials]
    return [row.input if sheet is FEEDS else row.material for row in rows]


def _differing(network: Network, other: Network) -> set[SheetColumn]:
    found = set()
    for sheet in TABLES:
        for row, twin in zip(getattr(network, sheet.field), getattr(other, sheet.field), strict=False):
            if row != twin:
                values = record_values(twin)
                found |= {
                    (sheet, name) for name, value in record_values(row).items() if value != values.get(name)
                }
    return found
