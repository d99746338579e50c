"""From each sheet's cells to its entries."""

from collections.abc import Container, Mapping, Sequence
from itertools import chain

from .. import limits
from ..columns import Sheet
from ..entries import CellPlace, RowEntry, Tables, UnitNote
from ..faults import Fault, Log
from ..record_sheets import RECORD_SHEETS
from ..schema import CREWS, RISK, ROUTES, SAVED_SCENARIO, SETTINGS, TURNAROUNDS
from ..units.parsing import says_unit
from ..xlsx.grid import Grid, address, shown
from ..xlsx.refusals import too_many_cells
from .contents import KnownNames
from .header_rows import Header, header_row, heads_figures, named_columns, widest_header_row
from .headers import is_remark
from .joining import adds_columns, join_columns
from .row_classification import RowClassifier, names_in_use
from .struck import fill_dittos, settle_struck
from .table_layout import Layout
from .unknown_columns import column_list

MOST_NOTES = 60  # Of one table.
WRITTEN = (*RECORD_SHEETS, SAVED_SCENARIO)  # The planner writes these, so no row is a total or a note.


def find_tables(
    grids: Mapping[Sheet, Grid],
    log: Log,
    tidy: bool = False,
    further: Sequence[tuple[Sheet, Grid]] = (),
    foreign: Container[str] = (),
) -> Tables:
    """Read the entries of every table.

    `further` are second sources for tables, and `foreign` the titles of sheets in the user's own words.
    """
    tables = Tables()
    names = KnownNames(grids)
    filled = [
        (sheet, grid) for sheet, grid in (*grids.items(), *further) if sheet is not SETTINGS and grid.rows
    ]
    layouts: list[Layout] = []
    # Crews comes first, as its pools head columns of Turnarounds.
    for sheet, grid in sorted(filled, key=lambda item: item[0] is not CREWS):
        if header := _header(sheet, grid, grid.title in foreign, names, tables, log):
            if not tidy and sheet not in WRITTEN:
                fill_dittos(grid, header.body, log)
            pools = [pool for each in layouts if each.sheet is CREWS for pool in each.names_under("pool")]
            layouts.append(
                Layout(header, names, pools if sheet is TURNAROUNDS else (), grid.title in foreign)
            )
    uses = names_in_use(layouts)
    cells = 0
    for layout in layouts:
        classifier = RowClassifier(layout, uses)
        entries = []
        for entry in chain.from_iterable(
            map(
                layout.entries,
                layout.header.body if tidy or layout.sheet in WRITTEN else classifier.data_rows(),
            )
        ):
            entries.append(entry)
            if (cells := cells + len(entry.raw)) > limits.CELLS:
                raise too_many_cells()
        tables.notes += _notes(layout, classifier.left_out)
        if layout.grid is not grids[layout.sheet] and adds_columns(layout, tables[layout.sheet]):
            join_columns(layout, entries, tables[layout.sheet], log)
            continue
        tables[layout.sheet] += entries
        tables.new_pools += layout.new_pools
        if layout.header.body:
            _report_missing_columns(layout, entries, tables, log)
    return tables


def _header(
    sheet: Sheet, grid: Grid, foreign: bool, names: KnownNames, tables: Tables, log: Log
) -> Header | None:
    top = header_row(grid, sheet)
    if top is None or len(set(named_columns(grid.rows[top], sheet).values())) < 2:
        top = (widest_header_row(grid) if foreign or sheet is TURNAROUNDS else None) or top
    if top and grid.struck:
        remarks = [at for at, label in grid.rows[top].items() if is_remark(shown(label))]
        settle_struck(grid, top, remarks, log)
    remedy = f"Head the columns: {column_list(sheet)}."
    if sheet is RISK and not heads_figures(grid, sheet):
        problem = "Left out: it has none of the Risk columns, so the stress test uses its defaults."
        log.warn(Fault(grid.title, "", "", problem, remedy))
        return None
    if sheet is ROUTES and _is_matrix(grid, top, names):
        problem = "This is a matrix of places, which does not say what each route carries."
        log.error(Fault(grid.title, "", "", problem, f"Give each route a row. {remedy}"))
    elif top is None or top not in grid.rows:
        log.error(Fault(grid.title, "", "", "No header row was found.", remedy))
    else:
        return Header(grid, sheet, log, top)
    tables.incomplete.add(sheet)
    return None


def _is_matrix(grid: Grid, top: int | None, names: KnownNames) -> bool:
    if top and {"origin", "destination"} <= {
        each.field for each in named_columns(grid.rows[top], ROUTES).values()
    }:
        return False
    cells = grid.rows[widest_header_row(grid) or min(grid.rows)]
    labels = [label for at, label in cells.items() if at > min(cells)]
    return len(labels) > 1 and all(isinstance(label, str) and label in names for label in labels)


def _notes(layout: Layout, left_out: list[int]) -> list[UnitNote]:
    """The sheet's title, and the text above, below and beside its table."""
    header = layout.header
    grid = layout.grid
    rows = [*header.titles, *left_out]
    cells = [(number, at) for number in rows[:MOST_NOTES] for at in grid.rows[number]]
    cells += [(number, at) for at in layout.unread for number in layout.rows[at][:MOST_NOTES]]
    stated = {*header.units_above.values(), *header.cells.values()}
    texts = {grid.title: CellPlace(grid.title, "", "")} if not says_unit(grid.title) else {}
    for number, at in cells:
        if isinstance(text := grid.rows[number][at], str) and text not in stated:
            texts.setdefault(text, CellPlace(grid.title, address(number, at), shown(text)))
    remarks = {address(number, at) for at in layout.unread for number in layout.rows[at][:MOST_NOTES]}
    return [UnitNote(place, text, grid.title, place.cell not in remarks) for text, place in texts.items()]


def _report_missing_columns(layout: Layout, entries: list[RowEntry], tables: Tables, log: Log) -> None:
    for column in layout.missing:
        if column.field == "start_week" and "start_date" in layout.headings:
            continue
        cell = address(layout.header.row, min(layout.header.cells))
        problem = f"The header row has no {column.header} column."
        log.error(Fault(layout.grid.title, cell, "", problem, f"Add it. {column.help}"))
        tables.incomplete.add(layout.sheet)
        for entry in entries:
            entry.discard(column.field)
