"""Rows of a table on their way from cells to records, each value still knowing its cell."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from operator import itemgetter
from typing import Any, Literal, NamedTuple

from .columns import Column, Sheet
from .faults import Fault
from .units.parsing import says_percent
from .xlsx.grid import address, shown

# How a column of the user's own gives one of the planner's: both ends of a window for the start or for the
# whole job, the day by which the job has ended, or the day on which it ends.
Role = Literal["", "window", "whole window", "finish", "end"]


class CellPlace(NamedTuple):
    """A cell and what it shows: the first three parts of a fault."""

    sheet: str
    cell: str
    text: str


class UnitNote(NamedTuple):
    """Prose that may state a unit."""

    place: CellPlace
    text: str
    scope: str  # The title of the sheet that it is about; empty for the whole workbook.
    general: bool = True  # Not so for a remark on one row, which is never applied unasked.


@dataclass(eq=False)
class Heading:
    """Where a column's values stand."""

    column: Column
    position: int
    units: tuple[str, ...] = ()  # As its header, and the rows above and below that, state them.
    row: int | None = None  # Set where the value is in one fixed row, like a month across the top.
    place: CellPlace | None = None  # Of its header.
    row_units: dict[int, str] = field(default_factory=dict)  # From a column of units, by row.
    foreign: bool = False  # It was not written for the planner, so weeks cannot be assumed.
    role: Role = ""
    elsewhere: dict[int, tuple[str, int]] = field(default_factory=dict)  # By row, another sheet and its row.
    times: dict[int, Any] = field(default_factory=dict)  # By row, the datetime of a date with a time of day.

    @property
    def percent(self) -> bool:
        """Whether its header says that plain figures are percentages."""
        return any(map(says_percent, self.units))


@dataclass(slots=True, eq=False)
class RowEntry:
    """One row of a table: its cells as typed, and the values read from them."""

    title: str  # Of its sheet, as the workbook spells it.
    row: int
    headings: dict[str, Heading]
    raw: dict[str, Any]
    values: dict[str, Any] = field(default_factory=dict)  # By field; blank and faulty cells are absent.
    faulty: tuple[str, ...] = ()
    days: dict[str, date] = field(default_factory=dict)  # By field, the date that a period was read from.

    def __getitem__(self, name: str) -> Any:
        return self.values.get(name)

    @property
    def dated(self) -> bool:
        """Whether the row holds at some times only."""
        return "from_week" in self.values or "to_week" in self.values or "months" in self.values

    def blank(self, name: str) -> bool:
        """Whether a cell is empty. A faulty one is not."""
        return name not in self.values and name not in self.faulty

    def cell(self, name: str) -> str:
        """The field's cell, or the row's first if the sheet has no such column."""
        if (heading := self.headings.get(name) or next(iter(self.headings.values()), None)) is None:
            return ""
        _, row = heading.elsewhere.get(self.row, ("", self.row))
        return address(heading.row or row, heading.position)

    def fault(self, name: str, problem: str, remedy: str = "") -> Fault:
        """A fault in the cell of this field."""
        elsewhere = self.headings[name].elsewhere if name in self.headings else {}
        title, _ = elsewhere.get(self.row, (self.title, 0))
        return Fault(title, self.cell(name), shown(self.raw.get(name)), problem, remedy)

    def discard(self, name: str) -> None:
        """Keep a value already reported out of later checks."""
        self.values.pop(name, None)
        self.faulty += (name,)


class Tables(defaultdict[Sheet, list[RowEntry]]):
    """The entries of each sheet."""

    def __init__(self) -> None:
        super().__init__(list)
        # Sheets with rows that could not be read: what seems missing elsewhere may well be in them.
        self.incomplete: set[Sheet] = set()
        self.notes: list[UnitNote] = []
        self.new_pools: list[Heading] = []  # Columns that the user says are trades.


def grouped(entries: Iterable[RowEntry], keys: Iterable[Column]) -> dict[tuple[Any, ...], list[RowEntry]]:
    """Entries by key, a list of names counting in any order."""
    columns = tuple(keys)
    key_of = itemgetter(*(column.field for column in columns))
    listed = any(column.kind == "names" for column in columns)
    groups = defaultdict(list)
    for entry in entries:
        key = key_of(entry.values) if len(columns) > 1 else (key_of(entry.values),)
        if listed:
            key = tuple(tuple(sorted(part)) if isinstance(part, tuple) else part for part in key)
        groups[key].append(entry)
    return groups
