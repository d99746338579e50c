"""How a workbook writes its numbers and dates, judged from all of its cells."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from ..entries import Heading, RowEntry
from ..units.parsing import says_percent
from ..xlsx.grid import Percent, is_number, shown
from .dates import date_orders, order_by_months
from .numbers import decimal_marks, mark_by_size, parse_figure
from .week_labels import listed_times

# 09/2027, 2027-09 or 202709: a week or a month, and its year.
WEEK_AND_YEAR = re.compile(r"(\d\d?)[-/. ](20\d\d)|(20\d\d)[-/. ]?(\d\d)|(20\d\d)[-/. ](\d)")


@dataclass(frozen=True)
class Locale:
    """The decimal mark, date order and percentage style that a workbook shows."""

    decimal_mark: str | None  # None where the workbook does not settle it.
    date_order: str | None
    in_hundreds: set[Heading]  # Columns headed % whose figures go above 1.
    in_weeks: set[Heading]  # Columns in which 09/2027 is a week, as another such number is above 12.


def cells_by_column(entries: Iterable[RowEntry]) -> dict[Heading, list[Any]]:
    """The filled cells of each column."""
    columns: dict[Heading, list[Any]] = defaultdict(list)
    for entry in entries:
        for name, value in entry.raw.items():
            if name in entry.headings:
                columns[entry.headings[name]].append(value)
    return columns


def habits_of(columns: Mapping[Heading, list[Any]]) -> Locale:
    """Works out how the workbook writes numbers and dates, from the cells that are clear."""

    def texts(*kinds: str) -> set[str]:
        cells = (value for each, values in columns.items() if each.column.kind in kinds for value in values)
        return {value for value in cells if isinstance(value, str)}

    marks = decimal_marks(
        part for text in texts("number", "share", "whole", "crew") for part in text.split("+")
    )
    quantities = [value for each, values in columns.items() if each.column.is_quantity for value in values]
    orders = date_orders(part for text in texts("week", "month", "date") for part in listed_times(text))
    return Locale(
        _only(marks) if marks else mark_by_size(quantities),
        _only(orders) if orders else order_by_months(texts("month")),
        {each for each, values in columns.items() if each.percent and max(map(_plain_size, values)) > 1},
        {
            each
            for each, values in columns.items()
            if each.column.kind == "week" and any(map(_is_week, values))
        },
    )


def _is_week(value: Any) -> bool:
    pair = WEEK_AND_YEAR.fullmatch(shown(value))
    return bool(pair and min(map(int, filter(None, pair.groups()))) > 12)


def _only(choices: set[str]) -> str | None:
    return min(choices) if len(choices) == 1 else None


def _plain_size(value: Any) -> float:
    """The size of a figure that carries no per cent sign of its own."""
    if isinstance(value, str) and "+" in value.strip()[1:]:
        return max(map(_plain_size, value.split("+")))
    if isinstance(value, str) and (figure := parse_figure(value)) and not says_percent(figure.unit):
        return min(figure.readings.values())
    return value if is_number(value) and not isinstance(value, Percent) else 0
