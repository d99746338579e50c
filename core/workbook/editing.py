"""A network's tables under edit, checked by the rules of an upload."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.utils.cell import coordinate_to_tuple

from ..domain.network import Network
from .columns import Column, Sheet
from .faults import Fault, Log, WorkbookError
from .reading import read_grids
from .schema import CREWS, POOL_FIELD, POOL_MARK, SETTINGS, SHEETS, TURNAROUNDS, pool_column
from .spelling import clean, fold
from .write.inputs import add_input_table, add_records, to_bytes
from .write.rows import SHOWN_IN, headed_pool, table_frame
from .write.user_units import user_tables
from .xlsx.grid import Grid, shown

SHEET_BY_TITLE = {sheet.title: sheet for sheet in SHEETS}
RowCells = Mapping[str, Any]  # The filled cells, by header.
SheetCells = Mapping[int, RowCells]  # By row number, which a row keeps when others are deleted.


@dataclass(frozen=True)
class CellChange:
    """One edit, as the list of changes shows it."""

    sheet: str
    row: int
    subject: str  # The row's names, such as "North plant / Crude".
    column: str  # Or "Row added" or "Row deleted".
    before: str
    after: str


@dataclass(frozen=True)
class Verdict:
    """What checking the edited tables found."""

    network: Network | None  # None while there are faults.
    faults: tuple[Fault, ...]
    warnings: tuple[Fault, ...]


@dataclass(frozen=True)
class _Edit:
    """One step that can be undone."""

    title: str
    before: SheetCells
    changes: tuple[CellChange, ...]


class Draft:
    """Edits may pass through faulty states; `check` says whether the tables make a network now."""

    def __init__(self, network: Network) -> None:
        self._original = network  # Its revisions and history are not edited, and pass through.
        self.tables: dict[str, SheetCells] = {}
        self._columns: dict[str, list[Column]] = {}
        for sheet, (columns, rows) in user_tables(network, every_column=True).items():
            self._columns[sheet.title] = columns
            headers = [column.header for column in columns]
            numbered = enumerate(rows, 2)
            self.tables[sheet.title] = {
                at: _filled(dict(zip(headers, row, strict=True))) for at, row in numbered
            }
        self._edits: list[_Edit] = []
        self._verdict: Verdict | None = None

    @property
    def changes(self) -> list[CellChange]:
        """The edits so far, oldest first."""
        return [change for edit in self._edits for change in edit.changes]

    def columns(self, title: str) -> list[Column]:
        """A table's columns. Turnarounds has one for each pool of Crews, and for any other still filled."""
        known = self._columns[title]
        if title == TURNAROUNDS.title:
            pools = (clean(shown(cells.get("Pool"))) for cells in self.tables[CREWS.title].values())
            taken = {fold(column.field) for column in known}
            added = {fold(column.field): column for column in map(headed_pool, filter(None, pools))}
            known += [column for field, column in added.items() if field not in taken]
            filled = set().union(*self.tables[title].values())
            return [
                column
                for column in known
                if column.field in TURNAROUNDS.by_field
                or fold(column.field) in added
                or column.header in filled
            ]
        return known

    def next_row(self, title: str) -> int:
        """The number that a new row of this table gets."""
        return max(self.tables[title], default=1) + 1

    def set(self, title: str, row: int, header: str, value: Any) -> None:
        """Change one cell; None clears it."""
        self.put(title, {**self.tables[title], row: {**self.tables[title][row], header: value}})

    def add(self, title: str, cells: RowCells) -> None:
        """Add a row at the end of a table."""
        self.put(title, {**self.tables[title], self.next_row(title): cells})

    def delete(self, title: str, row: int) -> None:
        """Delete a row. The others keep their numbers."""
        self.put(title, {number: cells for number, cells in self.tables[title].items() if number != row})

    def put(self, title: str, table: SheetCells) -> None:
        """Replace a whole table, as one step to undo."""
        sheet = SHEET_BY_TITLE[title]
        before = self.tables[title]
        after = {number: cells for number in sorted(table) if (cells := _filled(table[number]))}
        headers = {column.header for column in (*self.columns(title), *self._columns[title])}
        unknown = set().union(*after.values()) - headers
        if unknown and sheet is not TURNAROUNDS:
            raise KeyError(f"{title} has no column {min(unknown)}.")
        # On Turnarounds any other header is a pool's, which Crews may come to list.
        self._columns[title] += map(pool_column, sorted(unknown))
        if changes := tuple(_changes(sheet, self._columns[title], before, after)):
            self._edits.append(_Edit(title, before, changes))
            self.tables[title] = after
            self._verdict = None

    def undo(self) -> None:
        """Take back the last edit, if there is one."""
        if self._edits:
            edit = self._edits.pop()
            self.tables[edit.title] = edit.before
            self._verdict = None

    def undo_all(self) -> None:
        """Take back every edit."""
        while self._edits:
            self.undo()

    def check(self) -> Verdict:
        """Read the tables as an upload would be read."""
        if self._verdict is None:
            try:
                reading = read_grids({sheet: self._grid(sheet) for sheet in SHEETS}, Log(), tidy=True)
                past = self._original
                network = replace(reading.network, revisions=past.revisions, history=past.history)
                self._verdict = Verdict(network, (), tuple(map(self._placed, reading.warnings)))
            except WorkbookError as error:
                self._verdict = Verdict(None, tuple(map(self._placed, error.faults)), ())
        return self._verdict

    def frame(self, title: str, containing: str = "") -> pd.DataFrame:
        """Every column, indexed by row number, of the rows whose names hold all the given words."""
        sheet = SHEET_BY_TITLE[title]
        wanted = containing.casefold().split()
        table = {
            number: cells
            for number, cells in self.tables[title].items()
            if all(word in _searched(sheet, cells) for word in wanted) and cells.get("Setting") != SHOWN_IN
        }
        frame = table_frame(self.columns(title), _listed(self.columns(title), table))
        return frame.set_axis(pd.Index(list(table), dtype="int64", name="Row"))

    def to_bytes(self) -> bytes:
        """The tables as a workbook, faults and all."""
        book = Workbook(write_only=True)
        for sheet in SHEETS:
            columns = self.columns(sheet.title)
            add_input_table(book, sheet, columns, _listed(columns, self.tables[sheet.title]))
        add_records(book, self._original)
        return to_bytes(book)

    def _grid(self, sheet: Sheet) -> Grid:
        columns = self.columns(sheet.title)
        positions = {column.header: position for position, column in enumerate(columns, 1)}
        # Marked as a pool's, a column whose pool has left Crews is a fault, not a column to leave out.
        pools = [column for column in columns if column.field.startswith(POOL_FIELD)]
        marked = {each.header: each.field.removeprefix(POOL_FIELD) + POOL_MARK for each in pools}
        rows = {1: {header: marked.get(header, header) for header in positions}, **self.tables[sheet.title]}
        return Grid(
            sheet.title, {at: {positions[h]: value for h, value in row.items()} for at, row in rows.items()}
        )

    def _placed(self, fault: Fault) -> Fault:
        """The editor shows headers and names, not column letters."""
        if not fault.cell:
            return fault
        sheet = SHEET_BY_TITLE[fault.sheet]
        (row, position) = coordinate_to_tuple(fault.cell)
        subject = _subject(sheet, self.tables[fault.sheet].get(row, {}))
        header = self.columns(fault.sheet)[position - 1].header
        place = header if row == 1 else f"{header}, row {row}{f' ({subject})' if subject else ''}"
        return replace(fault, cell=subject if sheet is SETTINGS else place)


def _filled(cells: RowCells) -> RowCells:
    return {header: value for header, value in cells.items() if value is not None and value != ""}


def _listed(columns: list[Column], table: SheetCells) -> list[list[Any]]:
    return [[cells.get(column.header) for column in columns] for cells in table.values()]


def _subject(sheet: Sheet, cells: RowCells) -> str:
    if sheet is TURNAROUNDS:
        return shown(cells.get("Name") or cells.get("Plants"))
    columns = [column for column in sheet.columns if column.key or column.kind == "month"]
    headers = (column.header for column in columns or sheet.columns[:1])
    return " / ".join(shown(cells[header]) for header in headers if header in cells)


def _searched(sheet: Sheet, cells: RowCells) -> str:
    names = (shown(cells.get(column.header)) for column in sheet.columns if column.names)
    return " ".join([_subject(sheet, cells), *names]).casefold()


def _changes(
    sheet: Sheet, columns: list[Column], before: SheetCells, after: SheetCells
) -> Iterator[CellChange]:
    for number in sorted(before.keys() | after.keys()):
        old = before.get(number, {})
        new = after.get(number, {})
        if old == new:
            continue
        place = sheet.title, number, _subject(sheet, new or old)
        if old and new:
            for header in (column.header for column in columns):
                if old.get(header) != new.get(header):
                    yield CellChange(*place, header, shown(old.get(header)), shown(new.get(header)))
        else:
            cells = "; ".join(f"{header}: {shown(value)}" for header, value in (old or new).items())
            yield (
                CellChange(*place, "Row deleted", cells, "")
                if old
                else CellChange(*place, "Row added", "", cells)
            )
