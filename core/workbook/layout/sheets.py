"""Decides which of a workbook's sheets holds which table."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from ..columns import Sheet
from ..entries import CellPlace, UnitNote
from ..faults import Fault, Log
from ..questions import IGNORE
from ..schema import (
    BUDGETS,
    DEMAND,
    GUIDE_TITLE,
    MATERIALS,
    PLANTS,
    RISK,
    SAVED_SCENARIO,
    SAVED_SHEETS,
    SETTING_ROWS,
    SETTINGS,
    SHEETS,
    TURNAROUNDS,
)
from ..spelling import fold, is_slip
from ..units.parsing import says_unit
from ..xlsx.grid import Book, Cells, Grid, address, is_number, shown
from .contents import KnownNames, content_of
from .header_rows import fill_merged, header_row, named_columns
from .headers import alias_list, header_key, match_header, terms
from .other_sheets import PERIOD_LISTS, SheetGuess, guess_sheet, sheet_fit
from .regions import CLOSE_FIT, split_off

SHEET_BY_TITLE = {sheet.title: sheet for sheet in SHEETS}
# Columns of Turnarounds that only the planner's own format has.
OWN_FIELDS = frozenset(["move_cost", "cycle_tolerance", "minimum_gap", "crew_pool", "wear_cost", "skip_cost"])
FAULT_LIST_TITLE = "Faults to mend"  # The first sheet of a marked workbook.
# In a sheet's title, these say that it is not to be read.
SET_ASIDE = {"old", "backup", "archive", "unused", "previou", "example", "ignore", "obsolete"}
# These say that it is prose, where a date or a figure is no cause for doubt.
PROSE = {
    "note",
    "cover",
    "readme",
    "read",
    "about",
    "content",
    "instruction",
    "help",
    "revision",
    "version",
    "log",
}


@dataclass
class Sources:
    """The cells of each table."""

    grids: dict[Sheet, Grid]
    further: list[tuple[Sheet, Grid]] = field(default_factory=list)  # More rows or columns for a table.
    foreign: set[str] = field(default_factory=set)  # The titles of sheets that are in the user's own words.
    notes: list[UnitNote] = field(default_factory=list)

    def add(self, sheet: Sheet, grid: Grid) -> None:
        """Add a grid as a table's source, or as a further one."""
        if self.grids.setdefault(sheet, grid) is not grid:
            self.further.append((sheet, grid))


def choose_sheets(book: Book, log: Log) -> Sources:
    """Find the grid of each table, and log every sheet that is not read."""
    chosen = _by_title(book, log)
    others = [title for title in book.paths if title not in (*chosen.values(), GUIDE_TITLE, FAULT_LIST_TITLE)]
    reports = _reports(list(book.paths), chosen)
    for title in others:
        named = _named_like(
            title, [sheet for sheet in SHEETS if sheet not in chosen], loosely=title not in reports
        )
        spare = "report" in terms(title) or not SET_ASIDE.isdisjoint(terms(title))
        if named and not spare and not _is_slip(title, named) and sheet_fit(book.peek(title), named):
            chosen[named] = title
            log.notice(Fault(title, "", "", f"Read as the {named.title} sheet."))
    sources = Sources(dict(zip(chosen, book.grids(chosen.values()), strict=True)))
    for sheet, grid in list(sources.grids.items()):
        _split(sheet, grid, sources, log)
    names = KnownNames(sources.grids.copy())
    for title in others:
        if title not in chosen.values() and title not in reports:
            _place(title, book, names, sources, log)
    for title in sorted(book.hidden.intersection(grid.title for grid in sources.grids.values())):
        log.notice(Fault(title, "", "", "This sheet is hidden, and was read like the others."))
    if sources.grids.keys().isdisjoint([SETTINGS, DEMAND]):
        sources.foreign.update(grid.title for grid in sources.grids.values())
    return sources


def is_own_format(book: Book) -> bool:
    """Whether the file is a workbook in the planner's format, rather than somebody's own list."""
    if GUIDE_TITLE in book.paths:
        return True
    for title in sorted(book.paths, key=lambda title: fold(title) != fold(SETTINGS.title)):
        top = book.peek(title)
        if any(_gives_weeks(cells) for cells in top.rows.values()):
            return True
        sheet = _named_like(title, list(SHEETS), loosely=True)
        row = header_row(top, sheet) if sheet else None
        if sheet is None or row is None or sheet in (BUDGETS, MATERIALS, RISK):
            continue
        columns = set(named_columns(top.rows[row], sheet).values())
        is_whole = all(column in columns for column in sheet.columns if column.required)
        if sheet is TURNAROUNDS:  # Any list may have this title and most of its headers.
            is_whole = is_whole and not OWN_FIELDS.isdisjoint(column.field for column in columns)
        elif sheet is PLANTS:
            is_whole = is_whole and any(column.field in ("cycle", "turnarounds") for column in columns)
        if is_whole and sheet_fit(top, sheet) >= CLOSE_FIT:
            return True
    return False


def _gives_weeks(cells: Cells) -> bool:
    label, *values = cells.values()
    match = match_header(label, SETTING_ROWS) if isinstance(label, str) and 0 < len(values) < 4 else None
    return bool(match and match.column.field == "weeks" and any(map(is_number, values)))


def _by_title(book: Book, log: Log) -> dict[Sheet, str]:
    chosen: dict[Sheet, str] = {}
    for sheet in (*SHEETS, *SAVED_SHEETS):
        titles = [title for title in book.paths if fold(title) == fold(sheet.title)]
        titles = titles or [title for title in book.paths if header_key(title) == header_key(sheet.title)]
        if titles:
            chosen[sheet] = titles[0]
        for title in titles[1:]:
            problem = f"“{titles[0]}” is also a {sheet.title} sheet."
            log.error(Fault(title, "", "", problem, "Keep one of them."))
    return chosen


def _reports(titles: list[str], chosen: dict[Sheet, str]) -> set[str]:
    """In a result workbook, the sheets before the inputs are the planner's own report."""
    if SAVED_SCENARIO not in chosen:
        return set()
    return set(titles[: titles.index(chosen.get(SETTINGS, chosen[SAVED_SCENARIO]))])


def _is_slip(title: str, sheet: Sheet) -> bool:
    key = header_key(sheet.title)
    return key not in terms(title) and is_slip(header_key(title), key)


def _named_like(title: str, sheets: list[Sheet], loosely: bool) -> Sheet | None:
    key = header_key(title)
    for sheet in sheets:
        if key in map(header_key, alias_list(sheet.aliases)) or _is_slip(title, sheet):
            return sheet
    return next((sheet for sheet in sheets if loosely and header_key(sheet.title) in terms(title)), None)


def _split(own: Sheet, grid: Grid, sources: Sources, log: Log) -> None:
    fill_merged(grid, log)
    for sheet, part in split_off(grid, own, sources.grids) if own not in SAVED_SHEETS else ():
        row = header_row(part, sheet) or min(part.rows)
        place = grid.title, address(row, min(part.rows[row])), shown(part.rows[row][min(part.rows[row])])
        if sheet not in sources.grids:
            log.notice(Fault(*place, f"This second table on the sheet was read as {sheet.title}."))
            sources.add(sheet, part)
            continue
        problem = (
            f"Left out: this second table on the sheet looks like {sheet.title}, which is elsewhere too."
        )
        fault = Fault(*place, problem, f"If it counts, move it to “{sources.grids[sheet].title}”.")
        choices = {IGNORE: "Leave it out"} | (
            {sheet.title: f"Part of {sheet.title}"} if sheet is not SETTINGS else {}
        )
        question = f"What is the table at {fault.cell} on {grid.title}?"
        if (
            log.ask(f"table:{grid.title}:{sheet.title}", fault, question, choices, [*choices][-1], IGNORE)
            != IGNORE
        ):
            sources.add(sheet, part)


def _place(title: str, book: Book, names: KnownNames, sources: Sources, log: Log) -> None:
    top = book.peek(title)
    fill_merged(top, Log())
    words = set(terms(title))
    if not words.isdisjoint(SET_ASIDE):
        log.notice(Fault(title, "", "", "Left out: its name sets it aside."))
        return
    named = _named_like(title, [sheet for sheet in SHEETS if sheet not in sources.grids], loosely=True)
    guess = guess_sheet(top, named, sources.grids, names)
    cells = [value for row in top.rows.values() for value in row.values()]
    prose = not guess.table and _is_prose(top, words, names)
    if prose or (not guess.sure and content_of(cells, names) == "text"):
        log.notice(Fault(title, "", "", "Left out: this is not one of the planner's sheets."))
        sources.notes += _notes(top)
    elif (answer := _ask(title, guess, sources, log)) != IGNORE:
        [grid] = book.grids([title])
        sheet = PERIOD_LISTS[answer].complete(grid) if answer in PERIOD_LISTS else SHEET_BY_TITLE[answer]
        if not sheet_fit(top, sheet) and sheet not in sources.grids:
            sources.foreign.add(title)
        sources.add(sheet, grid)
        _split(sheet, grid, sources, log)


def _notes(grid: Grid) -> Iterator[UnitNote]:
    for number, row in sorted(grid.rows.items()):
        if texts := list(dict.fromkeys(value for value in row.values() if isinstance(value, str))):
            place = CellPlace(grid.title, address(number, min(row)), shown(texts[0]))
            yield from (UnitNote(place, text, "") for text in _sentences(texts))


def _sentences(texts: list[str]) -> list[str]:
    """On a sheet of units, a row such as Plants, Capacity, b/d."""
    for position, text in enumerate(texts):
        if position and says_unit(text):
            return [f"{' '.join(texts[:position])}: {text}"]
    return texts


def _is_prose(grid: Grid, words: set[str], names: KnownNames) -> bool:
    """A cover or a log of changes, which names nothing of the network."""
    texts = (value for row in grid.rows.values() for value in row.values() if isinstance(value, str))
    return not words.isdisjoint(PROSE) and not any(text in names for text in texts)


def _ask(title: str, guess: SheetGuess, sources: Sources, log: Log) -> str:
    choices = {IGNORE: "None: leave it out"}
    for sheet in SHEETS:
        if sheet not in sources.grids:
            choices[sheet.title] = f"{sheet.title}: {sheet.help.split('. ')[0].rstrip('.').lower()}"
        elif sheet is not SETTINGS:
            choices[sheet.title] = f"More of {sheet.title}"
    choices |= {value: listed.label for value, listed in PERIOD_LISTS.items()}
    likely = guess.table if guess.table in choices else IGNORE
    like = SHEET_BY_TITLE.get(likely)
    unused = "If it is no input, add “unused” to its name."
    stands_alone = sources.grids.keys().isdisjoint([DEMAND, TURNAROUNDS]) and like in (DEMAND, TURNAROUNDS)
    blocking = like is not None and (guess.sure or stands_alone)
    if like and like in sources.grids:
        problem = f"This looks like part of {like.title}, but only “{sources.grids[like].title}” is read."
        remedy = f"Move its figures there. {unused}"
    elif like and blocking:
        problem = "The planner has no sheet of this name."
        remedy = f"Did you mean “{like.title}”? Rename it. {unused}"
    elif like:
        problem = f"Left out, though it looks like a {like.title} table."
        remedy = f"Rename it “{like.title}” to have it read. {unused}"
    else:
        problem = "Left out: this is not one of the planner's sheets, so it has no effect on the plan."
        remedy = f"If it holds inputs, move them to the sheets of the template. {unused}"
    fault = Fault(title, "", "", problem, remedy)
    question = f"What does the sheet “{title}” hold?"
    return log.ask(f"sheet:{title}", fault, question, choices, likely, None if blocking else IGNORE)
