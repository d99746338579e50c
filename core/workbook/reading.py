"""From a file to a checked network: find the tables, read their cells, unify names, check, build."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import datetime
from itertools import chain
from pathlib import Path

from ..horizon import Horizon
from ..network import Network, Settings
from ..plan import Schedule
from ..scenario import Scenario
from . import limits
from .checks import check_rows, check_size, drop_unplaceable
from .columns import Sheet
from .dead_ends import check_dead_ends
from .entries import Entry, Tables
from .faults import Fault, Log, refusal
from .grid import Grid, address
from .headers import header_key, terms
from .layers import check_layers
from .layout import Layout, column_list, fill_merged, header_row, named_columns
from .names import check_references, unify_names
from .package import Package, file_bytes, too_many_cells
from .saved import read_scenario, read_starts
from .schema import DEMAND, RISK, SAVED_SCENARIO, SAVED_SCHEDULE, SETTINGS, TABLES
from .settings import checked_settings, settings_entry
from .sheets import choose_sheets
from .sifting import Sifter, names_in_use
from .values import Converter


@dataclass(frozen=True)
class Reading:
    network: Network
    scenario: Scenario  # Unchanged controls, if the workbook stores none.
    schedule: Schedule | None
    warnings: tuple[Fault, ...]  # What may not be meant, and its effect on the plan.
    notices: tuple[Fault, ...]  # What was left out or interpreted.
    tables_read: dict[str, int]  # Entries by sheet.


def read_workbook(source: bytes | str | Path) -> Reading:
    """Read and check a workbook. A WorkbookError lists every fault."""
    package, log = Package(file_bytes(source)), Log()
    grids = {sheet: package.grid(title) for sheet, title in choose_sheets(package, log).items()}
    return read_grids(grids, log, package.epoch)


def read_grids(grids: Mapping[Sheet, Grid], log: Log, epoch: datetime = datetime(1899, 12, 30)) -> Reading:
    for grid in grids.values():
        fill_merged(grid, log)
    setup = (
        settings_entry(grids[SETTINGS], log) if SETTINGS in grids else Entry("", 1, {}, {}, {}, ("weeks",))
    )
    tables = _find_tables(grids, log)
    _require_sheets(grids, tables, log)
    settings = _convert(setup, tables, epoch, log)
    sound = setup["weeks"] and {"start_date", "weeks_per_month"}.isdisjoint(setup.faulty)
    _check(tables, Horizon(settings) if sound else None, log)
    log.errors.sort(key=_sheet_order([grid.title for grid in grids.values()]))
    log.raise_errors()
    records = {
        sheet.field: tuple(sheet.record(row=e.row, **e.values) for e in tables[sheet]) for sheet in TABLES
    }
    network = Network(settings=settings, **records)
    scenario = read_scenario(tables[SAVED_SCENARIO], network, log)
    log.raise_errors()
    schedule = _saved_schedule(tables[SAVED_SCHEDULE], network, log) if SAVED_SCHEDULE in grids else None
    counts = {SETTINGS.title: len(setup.values)} | {
        sheet.title: len(tables[sheet]) for sheet in TABLES if tables[sheet]
    }
    return Reading(
        network, scenario, schedule, tuple(dict.fromkeys(log.warnings)), log.counted_notices(), counts
    )


def _require_sheets(grids: Mapping[Sheet, Grid], tables: Tables, log: Log) -> None:
    for sheet in (SETTINGS, DEMAND):
        if sheet not in grids:
            remedy = f"Add one with the columns {column_list(sheet)}; the template shows how."
            log.error(Fault(sheet.title, "", "", f"The workbook has no {sheet.title} sheet.", remedy))
            tables.incomplete.add(sheet)
    if not tables[DEMAND] and DEMAND not in tables.incomplete:
        log.error(
            Fault(grids[DEMAND].title, "", "", "There is no demand to plan for.", "Add at least one row.")
        )
        tables.incomplete.add(DEMAND)


def _find_tables(grids: Mapping[Sheet, Grid], log: Log) -> Tables:
    tables, layouts = Tables(), []
    for sheet, grid in grids.items():
        if sheet is SETTINGS or not grid.rows:
            continue
        top = header_row(grid, sheet)
        if sheet is RISK and (
            top is None or {*named_columns(grid.rows[top], sheet).values()} <= {sheet.columns[0]}
        ):
            problem = "Left out: it has none of the Risk columns, so the stress test uses its defaults."
            log.warn(Fault(grid.title, "", "", problem, f"The columns are: {column_list(sheet)}."))
        elif top is None:
            log.error(
                Fault(
                    grid.title, "", "", "No header row was found.", f"Head the columns: {column_list(sheet)}."
                )
            )
            tables.incomplete.add(sheet)
        else:
            layouts.append(Layout(grid, sheet, log, top))
    uses, cells = names_in_use(layouts), 0
    for layout in layouts:
        for entry in Sifter(layout, uses).entries():
            tables[layout.sheet].append(entry)
            if (cells := cells + len(entry.raw)) > limits.CELLS:
                raise too_many_cells()
        _report_missing_columns(layout, tables, log)
    return tables


def _report_missing_columns(layout: Layout, tables: Tables, log: Log) -> None:
    if not tables[layout.sheet]:
        return
    for column in layout.missing:
        if column.field == "start_week" and "start_date" in layout.headings:
            continue
        cell = address(layout.top, min(layout.cells))
        problem = f"The header row has no {column.header} column."
        log.error(Fault(layout.grid.title, cell, "", problem, f"Add it. {column.help}"))
        tables.incomplete.add(layout.sheet)
        for entry in tables[layout.sheet]:
            entry.discard(column.field)


def _convert(setup: Entry, tables: Tables, epoch: datetime, log: Log) -> Settings:
    converter = Converter(chain([setup], *tables.values()), epoch, log)
    converter.convert(setup)
    settings = checked_settings(setup, log)
    converter.horizon, converter.start_is_faulty = Horizon(settings), "start_date" in setup.faulty
    for entry in chain(*tables.values()):
        converter.convert(entry)
    return settings


def _check(tables: Tables, horizon: Horizon | None, log: Log) -> None:
    unify_names(tables, log)
    if any(entry["plant"] is None for entry in tables[TABLES[0]]):
        tables.incomplete.add(TABLES[0])
    check_references(tables, log)
    drop_unplaceable(tables, log)
    check_size(tables, horizon.weeks if horizon else 1)
    check_rows(tables, horizon, log)
    check_layers(tables, horizon or Horizon(Settings(weeks=1)), log)
    check_dead_ends(tables, log)


def _sheet_order(titles: list[str]) -> Callable[[Fault], tuple[int, int, int, str]]:
    def place(fault: Fault) -> tuple[int, int, int, str]:
        letters = fault.cell.rstrip("0123456789")
        sheet = titles.index(fault.sheet) if fault.sheet in titles else -1
        return sheet, int(fault.cell[len(letters) :] or 0), len(letters), letters

    return place


def _saved_schedule(entries: list[Entry], network: Network, log: Log) -> Schedule | None:
    """Someone may have edited the inputs since; the network is still worth having."""
    attempt = Log()
    schedule = read_starts(entries, network, attempt)
    if not attempt.errors:
        return schedule
    first = attempt.errors[0]
    log.warn(Fault(first.sheet, first.cell, first.found, first.problem, "The saved plan was left out."))
    return None


def read_schedule(source: bytes | str | Path, network: Network) -> Schedule:
    """A manager's own schedule: a sheet with Plant, and Start week or Start date, one turnaround to a row."""
    package, log = Package(file_bytes(source)), Log()
    titles = sorted(
        package.paths, key=lambda title: (header_key(title) != "schedule", "schedule" not in terms(title))
    )
    title = next((title for title in titles if _holds_schedule(package.peek(title))), None)
    if title is None:
        raise refusal(
            "No sheet holds a schedule.",
            "Head two columns Plant and Start week (or Start date), with one turnaround to a row.",
        )
    fill_merged(grid := package.grid(title), log)
    entries = _find_tables({SAVED_SCHEDULE: grid}, log)[SAVED_SCHEDULE]
    converter = Converter(entries, package.epoch, log)
    converter.horizon = Horizon(network.settings)
    for entry in entries:
        converter.convert(entry)
    schedule = read_starts(entries, network, log)
    log.raise_errors()
    return schedule


def _holds_schedule(grid: Grid) -> bool:
    if (top := header_row(grid, SAVED_SCHEDULE)) is None or header_key(grid.title) in INPUT_KEYS:
        return False
    fields = {column.field for column in named_columns(grid.rows[top], SAVED_SCHEDULE).values()}
    return "plant" in fields and len(fields) > 1


INPUT_KEYS = {header_key(sheet.title) for sheet in TABLES}
