"""One sheet's cells, as the file holds them."""

from dataclasses import dataclass, field
from datetime import date
from typing import Any, Literal, TypeGuard

from openpyxl.utils import get_column_letter

Cells = dict[int, Any]  # One row's filled cells, by column number from 1.
LAST_COLUMN = 16_384
LAST_ROW = 1_048_576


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


def address(row: int, column: int) -> str:
    return f"{get_column_letter(column)}{row}"


def is_number(value: Any) -> TypeGuard[float]:
    return isinstance(value, (float, int)) and not isinstance(value, bool)


def shown(value: Any) -> str:
    """A cell's value on one short line."""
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
