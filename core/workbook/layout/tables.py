"""From each sheet's cells to its entries."""

from collections.abc import Mapping
from itertools import chain

from .. import limits
from ..columns import Sheet
from ..entries import Tables
from ..faults import Fault, Log
from ..schema import CREWS, RISK, SETTINGS, TURNAROUNDS
from ..xlsx.grid import Grid, address
from ..xlsx.package import too_many_cells
from .header_rows import Header, header_row, heads_figures
from .row_classification import RowClassifier, names_in_use
from .table_layout import Layout
from .unknown_columns import column_list


def find_tables(grids: Mapping[Sheet, Grid], log: Log, tidy: bool = False) -> Tables:
    tables = Tables()
    filled = [(sheet, grid) for sheet, grid in grids.items() if sheet is not SETTINGS and grid.rows]
    layouts: list[Layout] = []
    # Crews comes first, as its pools head columns of Turnarounds.
    for sheet, grid in sorted(filled, key=lambda item: item[0] is not CREWS):
        pools = layouts[0].names_under("pool") if layouts and sheet is TURNAROUNDS else []
        if layout := _layout(sheet, grid, pools, tables, log):
            layouts.append(layout)
    uses = names_in_use(layouts)
    cells = 0
    for layout in layouts:
        rows = layout.header.body if tidy else RowClassifier(layout, uses).data_rows()
        for entry in chain.from_iterable(map(layout.entries, rows)):
            tables[layout.sheet].append(entry)
            if (cells := cells + len(entry.raw)) > limits.CELLS:
                raise too_many_cells()
        if layout.header.body:
            _report_missing_columns(layout, tables, log)
    return tables


def _layout(sheet: Sheet, grid: Grid, pools: list[str], tables: Tables, log: Log) -> Layout | None:
    top = header_row(grid, sheet)
    remedy = f"Head the columns: {column_list(sheet)}."
    if sheet is RISK and not heads_figures(grid, sheet):
        problem = "Left out: it has none of the Risk columns, so the stress test uses its defaults."
        log.warn(Fault(grid.title, "", "", problem, remedy))
    elif top is None:
        log.error(Fault(grid.title, "", "", "No header row was found.", remedy))
        tables.incomplete.add(sheet)
    else:
        return Layout(Header(grid, sheet, log, top), pools)
    return None


def _report_missing_columns(layout: Layout, tables: Tables, log: Log) -> None:
    for column in layout.missing:
        if column.field == "start_week" and "start_date" in layout.headings:
            continue
        cell = address(layout.header.row, min(layout.header.cells))
        problem = f"The header row has no {column.header} column."
        log.error(Fault(layout.grid.title, cell, "", problem, f"Add it. {column.help}"))
        tables.incomplete.add(layout.sheet)
        for entry in tables[layout.sheet]:
            entry.discard(column.field)
