"""A file's sheets and their cells, whatever the type of file."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from datetime import date, datetime, time
from typing import Any, Literal, TypeGuard

from openpyxl.utils import get_column_letter

Cells = dict[int, Any]  # One row's filled cells, by column number from 1.
LAST_COLUMN = 16_384
LAST_ROW = 1_048_576
EPOCH = datetime(1899, 12, 30)  # Day 0 of the numbers in which spreadsheets store dates.
EPOCH_1904 = datetime(1904, 1, 1)
FileKind = Literal["xlsx", "xlsb", "xls", "ods", "csv", "xer", "project"]


class Percent(float):
    """A number shown with a per cent sign."""


class Sum(float):
    """The value of a formula that only adds figures, like =10+20+5."""


class Labelled(float):
    """A number whose format shows text beside it, or shows it in thousands or millions."""

    __slots__ = ("divisor", "label")
    label: str
    divisor: float  # The cell shows the number divided by this.


class DoubtfulZero(float):
    """The 0 of a formula that may stand for a blank, or for a value that was never worked out."""

    __slots__ = ("cause",)
    cause: Literal["link to a blank", "link", "not calculated"]


class MonthDate(date):
    """The first of a month, shown without its day: what Excel makes of a typed "May 2027"."""


class Revised(str):
    """What is left of a text without its struck-through part."""


@dataclass(frozen=True)
class Unusable:
    """A cell that holds something, but no value."""

    text: str
    problem: str
    remedy: str


@dataclass
class Grid:
    """A sheet's filled cells, by row and column."""

    title: str
    rows: dict[int, Cells] = field(default_factory=dict)
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)  # Left, top, right, bottom.
    hidden_rows: set[int] = field(default_factory=set)
    struck: dict[int, set[int]] = field(default_factory=dict)  # By row, the columns that are struck through.
    outline: dict[int, int] = field(default_factory=dict)  # The level of each grouped row.
    summing_rows: set[int] = field(default_factory=set)  # A formula in them adds up its own column.
    fills: dict[int, dict[int, str]] = field(default_factory=dict)  # Colours but white, by row and column.
    # The value of a cell is only its day. This is the exact moment, or a time of day that stands alone.
    times: dict[tuple[int, int], datetime | time] = field(default_factory=dict)


class Book(ABC):
    """An opened file. Its sheets are asked for by title."""

    kind: FileKind
    paths: Collection[str]  # The titles of the sheets, in order.
    hidden: frozenset[str] = frozenset()
    epoch: datetime = EPOCH
    notes: tuple[str, ...] = ()  # What the file holds that no sheet shows.

    @abstractmethod
    def grids(self, titles: Iterable[str]) -> list[Grid]:
        """Read these sheets. The caller may change the grids."""

    @abstractmethod
    def peek(self, title: str) -> Grid:
        """Read only the top of a sheet, to tell what it is."""


def address(row: int, column: int) -> str:
    """Name a cell as a spreadsheet does, such as C7."""
    return f"{get_column_letter(column)}{row}"


def is_number(value: Any) -> TypeGuard[float]:
    """Tell a figure from text, a date or a yes/no value."""
    return isinstance(value, (float, int)) and not isinstance(value, bool)


def shown(value: Any) -> str:
    """Write a cell's value on one short line."""
    if value is None:
        return ""
    if isinstance(value, Unusable):
        value = value.text
    elif isinstance(value, bool):
        value = str(value).upper()
    elif isinstance(value, Percent):
        value = f"{value * 100:.12g}%"
    elif isinstance(value, float):
        value = f"{value:.15g}"
    elif isinstance(value, date):
        value = value.isoformat()
    text = " ".join(str(value)[:400].split())
    return text if len(text) <= 80 else f"{text[:79]}…"
