"""From a file to a checked network: find the tables, read their cells, unify names, check, build."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from ..domain.horizon import Horizon
from ..domain.network import Network
from ..domain.scenario import Scenario
from ..domain.schedule import Starts
from .checks.run import check_network, check_tables
from .columns import Sheet
from .entries import RowEntry, Tables, UnitNote
from .faults import Fault, Log, WorkbookError
from .layout.contents import KnownNames
from .layout.settings import settings_entry
from .layout.sheets import Sources, choose_sheets
from .layout.tables import find_tables
from .questions import Answers, Question
from .records import build_network
from .saved import read_scenario, read_starts
from .schema import SAVED_SCENARIO, SAVED_SCHEDULE, SETTINGS, TABLES
from .values.tables import read_values
from .xlsx.grid import EPOCH, Book, Grid
from .xlsx.package import Package, file_bytes

MOST_ROUNDS = 8


@dataclass(frozen=True)
class Reading:
    """What a workbook holds, and what the reader has to say about it."""

    network: Network
    scenario: Scenario  # Unchanged controls, if the workbook stores none.
    schedule: Starts | None
    warnings: tuple[Fault, ...]  # What may not be meant, and its effect on the plan.
    notices: tuple[Fault, ...]  # What was left out or interpreted.
    tables_read: dict[str, int]  # Entries by sheet.
    conversions: tuple[Fault, ...] = ()  # From the user's units to the model's.
    questions: tuple[Question, ...] = ()  # Still open. Each is among the warnings too.
    answered: tuple[Question, ...] = ()


def read_workbook(source: bytes | str | Path, answers: Answers | None = None) -> Reading:
    """Read an .xlsx workbook in the planner's own format. For any other file, use `core.importer`."""
    return read_book(Package(file_bytes(source)), answers)


def read_book(book: Book, answers: Answers | None = None) -> Reading:
    """Read and check an opened workbook. A WorkbookError lists every fault.

    `answers` are to the questions of an earlier reading or error, by their ids.
    """
    log = Log(answers=answers or {})
    return _read(choose_sheets(book, log), log, book.epoch, tidy=False)


def likely_answers(source: bytes | str | Path, answers: Answers | None = None) -> dict[str, Any]:
    """Return these answers, and the likely one to every other question about an .xlsx workbook."""
    data = file_bytes(source)
    return answer_all(lambda given: read_workbook(data, given), answers)


def answer_all(read: Callable[[Answers], Reading], answers: Answers | None) -> dict[str, Any]:
    """Add likely answers until `read` asks nothing more, since an answer can raise further questions."""
    given = dict(answers or {})
    for _ in range(MOST_ROUNDS):
        try:
            questions = read(given).questions
        except WorkbookError as error:
            questions = error.questions
        if not questions:
            break
        given |= {question.id: question.likely for question in questions}
    return given


def read_grids(grids: Mapping[Sheet, Grid], log: Log, epoch: datetime = EPOCH, tidy: bool = False) -> Reading:
    """Read tables that are already in grids. In tidy grids every row under the header is an entry."""
    return _read(Sources(dict(grids)), log, epoch, tidy)


def _read(sources: Sources, log: Log, epoch: datetime, tidy: bool) -> Reading:
    grids = sources.grids
    notes: list[UnitNote] = []
    setup = settings_entry(grids.setdefault(SETTINGS, Grid(SETTINGS.title)), KnownNames(grids), notes, log)
    tables = find_tables(grids, log, tidy, sources.further, sources.foreign)
    tables.notes += notes + sources.notes
    settings = read_values(setup, tables, epoch, log, tidy)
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
    warnings = log.grouped_warnings(_names(tables) if log.warnings else ())
    return Reading(
        network, scenario, schedule, warnings, log.counted_notices(), counts,
        tuple(log.conversions), log.questions, log.answered,
    )  # fmt: skip


def _names(tables: Tables) -> set[str]:
    cells = {
        entry[column.field]
        for sheet in TABLES
        for column in sheet.columns
        if column.names
        for entry in tables[sheet]
    }
    return {name for cell in cells if cell for name in (cell if isinstance(cell, tuple) else [cell])}


def _sheet_order(titles: list[str]) -> Callable[[Fault], tuple[int, int, int, str]]:
    def place(fault: Fault) -> tuple[int, int, int, str]:
        letters = fault.cell.rstrip("0123456789")
        sheet = titles.index(fault.sheet) if fault.sheet in titles else -1
        return sheet, int(fault.cell[len(letters) :] or 0), len(letters), letters

    return place


def _saved_schedule(entries: list[RowEntry], network: Network, log: Log) -> Starts | None:
    """Read the saved plan. If later edits have broken it, warn and keep the network."""
    attempt = Log()
    schedule = read_starts(entries, network, attempt)
    if not attempt.errors:
        return schedule
    first = attempt.errors[0]
    log.warn(Fault(first.sheet, first.cell, first.found, first.problem, "The saved plan was left out."))
    return None
