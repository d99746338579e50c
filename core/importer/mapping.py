"""Settles what each sheet and column of a list is: from guesses, and from the user's answers."""

import hashlib
import re
from dataclasses import replace

from ..workbook.faults import Fault, Log
from ..workbook.questions import IGNORE
from ..workbook.xlsx.grid import Book, shown
from .asking import is_open, settle
from .cells.vocabulary import mentions, spaced, topics
from .header_roles import RoleGuess
from .notation import Notation, find_notation
from .role_guessing import guess_roles
from .roles import ADDED_UP, PER_JOB, REPEATABLE, ROLES, SHEET_USES, units_of
from .splitting import find_tables, transposed
from .tables import ListColumn, ListTable
from .timeline import find_calendar
from .unit_guessing import guess_unit

MOST_COLUMNS_ASKED = 30


def map_tables(book: Book, log: Log) -> tuple[list[ListTable], dict[ListTable, Notation]]:
    """Every sheet's table with its use, roles and units set, and the notation of each that is used."""
    tables = [table for grid in book.grids(book.paths) for table in find_tables(grid, log)]
    guesses = {table: _guess(table, log) for table in tables}
    if not any(_has_named_dates(guesses[table]) for table in tables):
        for index, table in enumerate(tables):
            turned = transposed(table, log)
            if turned and _has_named_dates(roles := _guess(turned, log)) and turned.use == "jobs":
                tables[index], guesses[turned] = turned, roles
                problem = "Each column was read as a job. Messages name cells as if the columns were rows."
                log.notice(Fault(table.title, "", "", problem))
    doubts = _set_aside_spare_sheets(tables, book)
    notations = {}
    for table in tables:
        _settle_use(table, table in doubts, log)
        if table.use != IGNORE:
            _settle_roles(table, guesses[table], log)
            notations[table] = find_notation(table, log)
            for column in table.columns:
                _settle_unit(column, notations[table], log)
    return tables, notations


def _guess(table: ListTable, log: Log) -> dict[ListColumn, RoleGuess]:
    """Give the table its likely use and its columns their likely roles, and return the guesses."""
    table.calendar = find_calendar(table)
    guesses = guess_roles(table)
    for column, guess in guesses.items():
        answer = log.answers.get(column.role_id)
        column.role = answer if isinstance(answer, str) and answer in ROLES else guess.role
    table.use = _likely_use(table)
    return guesses


def _has_named_dates(guesses: dict[ListColumn, RoleGuess]) -> bool:
    named = {guess.role for guess in guesses.values() if guess.sure}
    return "start" in named and bool(named & {"end", "length"})


def signature(tables: list[ListTable]) -> str:
    """Names a list by its headers, so that a later export of it has the same name."""
    columns = (each for table in tables for each in table.columns if each.position not in table.calendar)
    headers = sorted({spaced(column.header) for column in columns if column.label})
    return hashlib.sha256("\n".join(headers).encode()).hexdigest()[:24]


def _likely_use(table: ListTable) -> str:
    named = table.column("unit", "event", "site", "group", "reference")
    timed = table.column("start", "length", "due", "due end", "earliest", "last", "actual start", "year")
    headers = " ".join([table.title, *(column.header for column in table.columns)])
    by_year = (table.column("year") and table.column("cost")) or (table.calendar and len(table.body) < 3)
    if by_year and "cost" in topics(headers) and not table.column("unit", "event", "start", "length"):
        return "budget" if mentions(headers, "budget") else IGNORE
    if named and (table.column("length", "calendar") or (timed and table.column("end", "actual end"))):
        return "jobs"
    if table.column("unit") and table.column("margin", "capacity", "unit margin") and not timed:
        return "units"
    return "jobs" if named and table.column("start", "status") and len(table.columns) > 1 else IGNORE


def _set_aside_spare_sheets(tables: list[ListTable], book: Book) -> set[ListTable]:
    """Leave out old copies, and other views of the same jobs. Return the sheets whose use is in doubt."""
    listed = [table for table in tables if table.use == "jobs"]
    doubts = set()
    full = [table for table in listed if table.column("length", "end")]
    for table in listed:
        spare = table.sheet in book.hidden or mentions(table.title, "spare title")
        weaker = full and table not in full and not _has_dated_ranges(table)
        if (spare or weaker or _sums_up(table, listed)) and any(
            other.use == "jobs" and other is not table for other in listed
        ):
            table.use = IGNORE
            doubts |= set() if mentions(table.title, "spare title") else {table}
    listed = [table for table in listed if table.use == "jobs"]
    revisions = [
        table for table in listed if re.search(r"(?i)\b(rev|v|version)\.? ?(\d+|[a-z])\b", table.sheet)
    ]
    latest = max((table.sheet for table in revisions), key=lambda sheet: (len(sheet), sheet), default="")
    for table in (each for each in revisions if each.sheet != latest):
        table.use = IGNORE
        doubts.add(table)
    seen: set[tuple[str, str]] = set()
    for table in sorted(listed, key=lambda table: (-len(table.body), -len(table.having(*ROLES)))):
        name, start = table.column("unit", "event"), table.column("start")
        own = {(shown(table.value(row, name)), shown(table.value(row, start))) for row in table.body}
        if table.use == "jobs" and start and len(own & seen) > 0.6 * len(own):
            table.use = IGNORE
            doubts.add(table)
        elif table.use == "jobs":
            seen |= own
    return doubts


def _sums_up(table: ListTable, listed: list[ListTable]) -> bool:
    """Whether a table without dates names only the units or sites of dated ones, as their summary does."""
    dated = [each for each in listed if each.column("start", "calendar", "actual start", "due", "year")]
    if table in dated or not (column := table.column("unit", "site")):
        return False
    names = {name for name in column.texts if not mentions(name, "total")}
    return names <= {name for each in dated for own in each.having("unit", "site") for name in own.texts}


def _has_dated_ranges(table: ListTable) -> bool:
    start = table.column("start")
    return bool(
        start and any(re.search(r"\d ?(?:–|to|-) ?.*\d{4}", text) for text in start.texts if " " in text)
    )


def _settle_use(table: ListTable, in_doubt: bool, log: Log) -> None:
    holds_data = any(column.holds in ("date", "figure") for column in table.columns) and len(table.body) > 1
    holds_data = holds_data and not mentions(table.title, "prose title")
    sure = not in_doubt and (table.use != IGNORE or not holds_data or mentions(table.title, "spare title"))
    place = Fault(table.title, "", "", f"What does the sheet “{table.title}” hold?")
    table.use = settle(log, table.use_id, place, SHEET_USES, table.use, sure, blocking=False)
    if table.use == IGNORE and sure:
        log.notice(Fault(table.title, "", "", "Left out: this sheet holds no jobs."))


def _place(table: ListTable, column: ListColumn, question: str) -> Fault:
    return table.fault(table.header_row, column, question)


def _settle_roles(table: ListTable, guesses: dict[ListColumn, RoleGuess], log: Log) -> None:
    chosen = {column.role: column.stem for column in table.columns if column.role_id in log.answers}
    taken: dict[str, str] = {}  # By role, the stem of its first header.
    asked = 0
    for column, guess in guesses.items():
        # A role that the user gave to another column is taken from the one that was guessed to have it.
        is_single = guess.role not in REPEATABLE or (guess.role in ADDED_UP and not guess.is_part)
        if is_single and chosen.get(guess.role, column.stem) != column.stem:
            guess = RoleGuess(IGNORE)
        asked += not guess.sure
        sure = guess.sure or table.use != "jobs" or asked > MOST_COLUMNS_ASKED
        place = _place(table, column, f"What is the column “{column.header}”?")
        column.role = settle(log, column.role_id, place, ROLES, guess.role, sure, guess.role != IGNORE)
        column.sure = not is_open(log, column.role_id)
        is_next_job = column.role in PER_JOB and taken.get(column.role) == column.stem
        if column.role in taken and column.role not in REPEATABLE and not is_next_job:
            problem = f"An earlier column is also “{ROLES[column.role]}”, so this one was left out."
            log.warn(replace(place, problem=problem, remedy="Give that role to one column only."))
            column.role = IGNORE
        elif column.role == IGNORE and sure and column.sample and column.position not in table.calendar:
            log.notice(replace(place, problem="Left out: this column has no effect on the plan."))
        taken.setdefault(column.role, column.stem)


def _settle_unit(column: ListColumn, notation: Notation, log: Log) -> None:
    if not (units := units_of(column.role)):
        return
    likely, sure = guess_unit(column, notation)
    place = _place(notation.table, column, f"In what unit is the column “{column.header}”?")
    column.unit = settle(log, column.unit_id, place, units, likely, sure)
    column.sure = column.sure and not is_open(log, column.unit_id)
    log.converted(replace(place, problem=f"Read as {ROLES[column.role].lower()}, in {units[column.unit]}."))
