"""Rows of a table on their way from cells to records, each value still knowing its cell."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from operator import itemgetter
from typing import Any

from .columns import Column, Sheet
from .faults import Fault
from .xlsx.grid import address, shown


@dataclass(eq=False)
class Heading:
    """Where a column's values stand."""

    column: Column
    position: int
    percent: bool = False  # Its header says that plain figures are percentages.
    row: int | None = None  # Set where the value is in one fixed row, like a month across the top.


@dataclass(slots=True, eq=False)
class RowEntry:
    """One row of a table: its cells as typed, and the values read from them."""

    title: str  # Of its sheet, as the workbook spells it.
    row: int
    headings: dict[str, Heading]
    raw: dict[str, Any]
    values: dict[str, Any] = field(default_factory=dict)  # By field; blank and faulty cells are absent.
    faulty: tuple[str, ...] = ()

    def __getitem__(self, name: str) -> Any:
        return self.values.get(name)

    @property
    def dated(self) -> bool:
        return "from_week" in self.values or "to_week" in self.values or "months" in self.values

    def blank(self, name: str) -> bool:
        return name not in self.values and name not in self.faulty

    def cell(self, name: str) -> str:
        """The field's cell, or the row's first if the sheet has no such column."""
        heading = self.headings.get(name) or next(iter(self.headings.values()))
        return address(heading.row or self.row, heading.position)

    def fault(self, name: str, problem: str, remedy: str = "") -> Fault:
        return Fault(self.title, self.cell(name), shown(self.raw.get(name)), problem, remedy)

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
