"""From a file to a checked network: find the tables, read their cells, unify names, check, build."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import chain
from pathlib import Path

from ..domain.horizon import Horizon
from ..domain.network import Network, Settings
from ..domain.scenario import Scenario
from ..domain.schedule import Starts
from .checks.run import check_network, check_tables
from .columns import Sheet
from .entries import RowEntry, Tables
from .faults import Fault, Log
from .layout.header_rows import fill_merged
from .layout.settings import checked_settings, settings_entry
from .layout.sheets import choose_sheets
from .layout.tables import find_tables
from .records import build_network
from .saved import read_scenario, read_starts
from .schema import SAVED_SCENARIO, SAVED_SCHEDULE, SETTINGS, TABLES
from .values.conversion import Converter
from .xlsx.grid import Grid
from .xlsx.package import EPOCH, Package, file_bytes


@dataclass(frozen=True)
class Reading:
    """What a workbook holds, and what the reader has to say about it."""

    network: Network
    scenario: Scenario  # Unchanged controls, if the workbook stores none.
    schedule: Starts | None
    warnings: tuple[Fault, ...]  # What may not be meant, and its effect on the plan.
    notices: tuple[Fault, ...]  # What was left out or interpreted.
    tables_read: dict[str, int]  # Entries by sheet.


def read_workbook(source: bytes | str | Path) -> Reading:
    """Read and check a workbook. A WorkbookError lists every fault."""
    package = Package(file_bytes(source))
    log = Log()
    titles = choose_sheets(package, log)
    grids = dict(zip(titles, package.grids(titles.values()), strict=True))
    return read_grids(grids, log, package.epoch)


def read_grids(grids: Mapping[Sheet, Grid], log: Log, epoch: datetime = EPOCH, tidy: bool = False) -> Reading:
    """In tidy grids every row under the header is an entry, never a note or a total."""
    for grid in grids.values():
        fill_merged(grid, log)
    setup = (
        settings_entry(grids[SETTINGS], log) if SETTINGS in grids else RowEntry("", 1, {}, {}, {}, ("weeks",))
    )
    tables = find_tables(grids, log, tidy)
    settings = _convert(setup, tables, epoch, log)
    sound = setup["weeks"] and {"start_date", "weeks_per_month"}.isdisjoint(setup.faulty)
    check_tables(tables, Horizon(settings) if sound else None, grids, log)
    log.errors.sort(key=_sheet_order([grid.title for grid in grids.values()]))
    log.raise_errors()
    network = build_network(settings, tables)
    check_network(network, tables, setup, log)
    log.raise_errors()
    scenario = read_scenario(tables[SAVED_SCENARIO], network, log)
    log.raise_errors()
    schedule = _saved_schedule(tables[SAVED_SCHEDULE], network, log) if SAVED_SCHEDULE in grids else None
    counts = {SETTINGS.title: len(setup.values)} | {
        sheet.title: len(tables[sheet]) for sheet in TABLES if tables[sheet]
    }
    return Reading(
        network, scenario, schedule, tuple(dict.fromkeys(log.warnings)), log.counted_notices(), counts
    )


def _convert(setup: RowEntry, tables: Tables, epoch: datetime, log: Log) -> Settings:
    converter = Converter(chain([setup], *tables.values()), epoch, log)
    dated = {"frozen_until"}  # It may be a date, which the other settings make a week.
    converter.convert(setup, only=setup.raw.keys() - dated)
    settings = checked_settings(setup, log)
    converter.horizon = Horizon(settings)
    converter.start_is_faulty = "start_date" in setup.faulty
    converter.convert(setup, only=dated)
    settings = replace(settings, frozen_until=setup["frozen_until"])
    for entry in chain(*tables.values()):
        converter.convert(entry)
    return settings


def _sheet_order(titles: list[str]) -> Callable[[Fault], tuple[int, int, int, str]]:
    def place(fault: Fault) -> tuple[int, int, int, str]:
        letters = fault.cell.rstrip("0123456789")
        sheet = titles.index(fault.sheet) if fault.sheet in titles else -1
        return sheet, int(fault.cell[len(letters) :] or 0), len(letters), letters

    return place


def _saved_schedule(entries: list[RowEntry], network: Network, log: Log) -> Starts | None:
    """Someone may have edited the inputs since; the network is still worth having."""
    attempt = Log()
    schedule = read_starts(entries, network, attempt)
    if not attempt.errors:
        return schedule
    first = attempt.errors[0]
    log.warn(Fault(first.sheet, first.cell, first.found, first.problem, "The saved plan was left out."))
    return None
