"""A network's tables under edit, checked by the rules of an upload."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.utils.cell import coordinate_to_tuple

from ..domain.network import Network
from .columns import Sheet
from .faults import Fault, Log, WorkbookError
from .reading import read_grids
from .schema import SETTINGS, SHEETS
from .write.inputs import add_input_table, to_bytes
from .write.rows import sheet_rows, table_frame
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
        self.tables: dict[str, SheetCells] = {}
        for sheet in SHEETS:
            columns, rows = sheet_rows(network, sheet, every_column=True)
            headers = [column.header for column in columns]
            numbered = enumerate(rows, 2)
            self.tables[sheet.title] = {
                at: _filled(dict(zip(headers, row, strict=True))) for at, row in numbered
            }
        self._edits: list[_Edit] = []
        self._verdict: Verdict | None = None

    @property
    def changes(self) -> list[CellChange]:
        """Oldest first."""
        return [change for edit in self._edits for change in edit.changes]

    def next_row(self, title: str) -> int:
        return max(self.tables[title], default=1) + 1

    def set(self, title: str, row: int, header: str, value: Any) -> None:
        """Change one cell; None clears it."""
        self.put(title, {**self.tables[title], row: {**self.tables[title][row], header: value}})

    def add(self, title: str, cells: RowCells) -> None:
        self.put(title, {**self.tables[title], self.next_row(title): cells})

    def delete(self, title: str, row: int) -> None:
        self.put(title, {number: cells for number, cells in self.tables[title].items() if number != row})

    def put(self, title: str, table: SheetCells) -> None:
        """Replace a whole table, as one step to undo."""
        sheet = SHEET_BY_TITLE[title]
        before = self.tables[title]
        after = {number: cells for number in sorted(table) if (cells := _filled(table[number]))}
        if unknown := set().union(*after.values()) - {column.header for column in sheet.columns}:
            raise KeyError(f"{title} has no column {min(unknown)}.")
        if changes := tuple(_changes(sheet, before, after)):
            self._edits.append(_Edit(title, before, changes))
            self.tables[title] = after
            self._verdict = None

    def undo(self) -> None:
        if self._edits:
            edit = self._edits.pop()
            self.tables[edit.title] = edit.before
            self._verdict = None

    def undo_all(self) -> None:
        while self._edits:
            self.undo()

    def check(self) -> Verdict:
        if self._verdict is None:
            try:
                reading = read_grids({sheet: self._grid(sheet) for sheet in SHEETS}, Log(), tidy=True)
                self._verdict = Verdict(reading.network, (), tuple(map(self._placed, reading.warnings)))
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
            if all(word in _subject(sheet, cells).casefold() for word in wanted)
        }
        frame = table_frame(sheet.columns, _listed(sheet, table))
        return frame.set_axis(pd.Index(list(table), dtype="int64", name="Row"))

    def to_bytes(self) -> bytes:
        """The tables as a workbook, faults and all."""
        book = Workbook(write_only=True)
        for sheet in SHEETS:
            add_input_table(book, sheet, sheet.columns, _listed(sheet, self.tables[sheet.title]))
        return to_bytes(book)

    def _grid(self, sheet: Sheet) -> Grid:
        positions = {column.header: position for position, column in enumerate(sheet.columns, 1)}
        rows = {1: {header: header for header in positions}, **self.tables[sheet.title]}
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
        place = f"{sheet.columns[position - 1].header}, row {row}{f' ({subject})' if subject else ''}"
        return replace(fault, cell=subject if sheet is SETTINGS else place)


def _filled(cells: RowCells) -> RowCells:
    return {header: value for header, value in cells.items() if value is not None and value != ""}


def _listed(sheet: Sheet, table: SheetCells) -> list[list[Any]]:
    return [[cells.get(column.header) for column in sheet.columns] for cells in table.values()]


def _subject(sheet: Sheet, cells: RowCells) -> str:
    columns = [column for column in sheet.columns if column.key or column.kind == "month"] or sheet.columns[
        :1
    ]
    return " / ".join(shown(cells[column.header]) for column in columns if column.header in cells)


def _changes(sheet: Sheet, before: SheetCells, after: SheetCells) -> Iterator[CellChange]:
    for number in sorted(before.keys() | after.keys()):
        old = before.get(number, {})
        new = after.get(number, {})
        if old == new:
            continue
        place = sheet.title, number, _subject(sheet, new or old)
        if old and new:
            for header in (column.header for column in sheet.columns):
                if old.get(header) != new.get(header):
                    yield CellChange(*place, header, shown(old.get(header)), shown(new.get(header)))
        else:
            cells = "; ".join(f"{header}: {shown(value)}" for header, value in (old or new).items())
            yield (
                CellChange(*place, "Row deleted", cells, "")
                if old
                else CellChange(*place, "Row added", "", cells)
            )
