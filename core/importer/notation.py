"""How a table writes its dates and decimals, judged from all of its cells."""

import re
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from ..workbook.faults import Log
from ..workbook.xlsx.grid import is_number, shown
from .asking import settle
from .cells.dates import LEAP_YEAR, Dated, clock_of, dated, years_in
from .cells.figures import figure_of, stated_unit
from .cells.vocabulary import topics
from .roles import DATE_ROLES
from .tables import ListColumn, ListTable

DATE_ORDERS = {
    "day first": "Day first: 1/2/2027 is 1 February",
    "month first": "Month first: 1/2/2027 is 2 January",
}
DECIMAL_MARKS = {".": "A point: 1,250 is over a thousand", ",": "A comma: 1.250 is over a thousand"}
SHORT_YEARS = {"year": "A year: Mar 30 is March 2030", "day": "A day of the month: Mar 30 is the 30th"}
MONTH_AND_NUMBER = re.compile(r"[^\W\d]{3,}\.?(?P<joint>[-/ ']+)\d\d")
FIGURE_ROLES = ("length", "cost", "margin", "loss", "people", "trade", "interval", "capacity", "lost", "left")


@dataclass(frozen=True)
class Notation:
    """Reads a table's dates and figures in the table's own style."""

    table: ListTable
    month_first: bool
    decimal_mark: str
    short_years: bool  # Whether "Mar 30" is in 2030.

    def number(self, row: int, column: ListColumn | None) -> float | None:
        """A cell's figure, without regard to its unit."""
        figure = figure_of(self.table.value(row, column))
        return figure.value(self.decimal_mark) if figure else None

    def when(self, row: int, column: ListColumn | None, year: int | None = None) -> Dated | None:
        """A cell's date. A Year column, or else `year`, or else the title, completes one that has no year."""
        value = self.table.value(row, column)
        if column is None or value is None:
            return None
        if column.role in ("start", "end"):
            stated = years_in(shown(self.table.value(row, self.table.column("year"))))
            year = next(iter(stated or years_in(column.header)), year or self.table.year)
        else:
            year = None
        if (number := self.number(row, column)) is not None and number in range(1, 54):
            said = topics(column.header)
            value = ("W{:g}" if "week" in said else "Q{:g}" if "quarter" in said else "{:g}月").format(number)
        elif isinstance(value, str) and MONTH_AND_NUMBER.fullmatch(value.strip()):
            if self.short_years:
                return dated(value)
            return dated(value, year=year) if year else None
        when = dated(value, self.month_first) or dated(value, self.month_first, year)
        day = self.number(row, self.table.column("day")) if column.role == "start" else None
        if when and day and not when.exact:
            return dated(f"{when.first:%Y-%m}-{day:g}")
        return when

    def clock(self, row: int, role: str) -> timedelta | None:
        """The time of day in the column of this role."""
        value = self.table.value(row, self.table.column(role))
        return timedelta(days=value) if is_number(value) and 0 <= value <= 1 else clock_of(value)


def find_notation(table: ListTable, log: Log) -> Notation:
    """The table's style. What its cells leave open is asked."""
    return Notation(table, _month_first(table, log), _decimal_mark(table, log), _short_years(table, log))


def _texts(table: ListTable, columns: list[ListColumn]) -> list[tuple[int, ListColumn, Any]]:
    cells = ((row, column, table.value(row, column)) for column in columns for row in table.body)
    return [cell for cell in cells if isinstance(cell[2], str)]


def _month_first(table: ListTable, log: Log) -> bool:
    votes = {False: 0, True: 0}
    unclear = []
    for row, column, text in _texts(table, [each for each in table.columns if each.holds == "date"]):
        day_first, month_first = (dated(text, order, LEAP_YEAR) for order in (False, True))
        if bool(day_first) != bool(month_first):
            votes[bool(month_first)] += 1
        elif day_first != month_first and column.role in DATE_ROLES:
            unclear.append((row, column, text))
    if not unclear:
        return votes[True] > votes[False]
    sure = min(votes.values()) == 0 < max(votes.values())
    likely = votes[True] > votes[False]
    if not any(votes.values()):
        misfits = [_misfit(Notation(table, order, ".", True)) for order in (False, True)]
        american = any(re.search(r"[AP]M$", text) for _, _, text in unclear) or any(
            stated_unit(column.header).currency in ("$", "USD") for column in table.columns
        )
        sure = min(misfits) * 3 < max(misfits)
        likely = misfits[1] < misfits[0] if sure else american
    place = table.fault(*unclear[0][:2], "Which comes first in these dates, the day or the month?")
    order = "month first" if likely else "day first"
    return settle(log, "list date order", place, DATE_ORDERS, order, sure) == "month first"


def _misfit(notation: Notation) -> float:
    """By how many days the ends differ from the starts plus their lengths. A wrong order makes it large."""
    table = notation.table
    misfit = 0.0
    for row in table.body:
        start, end = (notation.when(row, table.column(role)) for role in ("start", "end"))
        if start and end:
            days = (end.first - start.first).days
            misfit += abs(days - (notation.number(row, table.column("length")) or 0)) + 300 * (days < 0)
    return misfit


def _decimal_mark(table: ListTable, log: Log) -> str:
    votes = {".": 0, ",": 0}
    unclear = []
    for row, column, text in _texts(table, [each for each in table.columns if each.holds == "figure"]):
        point, comma = figure.readings if (figure := figure_of(text)) else (None, None)
        if (point is None) != (comma is None):
            votes["," if point is None else "."] += 1
        elif point != comma and column.role in (*FIGURE_ROLES, "unit margin", "actual cost"):
            unclear.append((row, column, text))
    likely = "," if votes[","] > votes["."] else "."
    if not unclear:
        return likely
    sure = min(votes.values()) == 0 < max(votes.values())
    if not any(votes.values()):
        # Every figure has exactly three digits after its mark, so the mark most likely parts thousands.
        likely = "." if "," in unclear[0][2] else ","
        sure = len(unclear) > 4 and any(text.rstrip().endswith("00") for _, _, text in unclear)
    place = table.fault(*unclear[0][:2], "Which mark comes before the decimals in these figures?")
    return settle(log, "list decimal mark", place, DECIMAL_MARKS, likely, sure)


def _short_years(table: ListTable, log: Log) -> bool:
    cells = _texts(table, table.having(*DATE_ROLES))
    short = [cell for cell in cells if MONTH_AND_NUMBER.fullmatch(cell[2].strip()) and dated(cell[2])]
    if not short:
        return False
    numbers = [int(text.strip()[-2:]) for _, _, text in short]
    like_years = all(15 <= number <= 45 for number in numbers) and not table.column("year")
    # Excel shows a month as Mar-27, and people write Mar '27.
    written_as_years = all(re.search("[-']", text) for _, _, text in short)
    sure = max(numbers) > 31 or not like_years or written_as_years
    likely = max(numbers) > 31 or (like_years and (written_as_years or not table.year))
    place = table.fault(*short[0][:2], "Is the number after the month a year or a day?")
    return settle(log, "list short years", place, SHORT_YEARS, "year" if likely else "day", sure) == "year"
