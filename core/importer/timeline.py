"""Calendars across the top of a list: a column for each year, month, week or day, with marks or colours."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from datetime import timedelta
from itertools import pairwise
from typing import Any

from ..workbook.faults import Log
from ..workbook.xlsx.grid import shown
from .asking import settle
from .cells.dates import Dated, dated, month_number, months, years_in
from .cells.figures import figure_of
from .cells.vocabulary import is_unknown, plain, topics
from .roles import DAYS_IN, SCALES
from .tables import ListColumn, ListTable
from .unit_guessing import noted_unit

LONGEST_BAR_CELL = 31  # Days. Marks side by side in shorter periods are one job.
FIGURE_USES = {
    "days": "Days of the stop",
    "ones": "Its cost",
    "thousands": "Its cost, in thousands",
    "millions": "Its cost, in millions",
    "marks": "They only mark that there is a stop",
}
LENGTH = re.compile(r"(\d+(?:[.,]\d+)?) ?([^\W\d]+)\.?")
MONEY = re.compile(r"(?:[A-Z]{0,2}[$€£] ?\d[\d.,]*(?<=\d)(?: ?(?:MM|[Mmk])\b)?|\d[\d.,]* ?[Mk]?[$€£])")


@dataclass(frozen=True)
class CalendarMark:
    """One job, as the calendar shows it."""

    column: ListColumn  # Its first cell.
    when: Dated
    days: float | None
    text: str = ""
    cost: float | None = None


def find_calendar(table: ListTable) -> dict[int, Dated]:
    """By position, the period of each column of a calendar. Empty if the table has none."""
    periods: dict[int, Dated] = {}
    above: dict[int, Any] = {}  # The last label seen in each of the two rows above the header.
    previous = None
    for column in table.columns:
        for step in (1, 2):
            cells = table.grid.rows.get(table.header_row - step, {})
            above[step] = cells.get(column.position, above.get(step))
        own = table.grid.rows.get(table.header_row, {}).get(column.position)
        labels = [shown(above[1]), shown(above[2])]
        if column.group and shown(own) != column.label:  # The header row has the years, and months follow.
            own, labels = column.label, [column.group]
        if period := _period(own, labels, table, previous):
            periods[column.position] = previous = period
    days = [period.first for period in periods.values()]
    if len(days) < 2 or any(later <= earlier for earlier, later in pairwise(days)):
        return {}
    return _closed(periods)


def _period(own: Any, labels: list[str], table: ListTable, previous: Dated | None) -> Dated | None:
    text = plain(shown(own))
    years = [year for label in labels for year in years_in(label)[:1] if len(label) < 20]
    if re.fullmatch(r"(fy|cy) ?\d\d(\d\d)?", text):
        return months(2000 + int(text[-2:]), 1, 12)
    stated = dated(own)
    if stated and not (years and re.fullmatch(r"\d\d?\W+[^\W\d]+", text)):
        return stated
    titled = [year for note in (table.title, *table.notes) for year in years_in(note)]
    year = years[0] if years else previous.first.year if previous else next(iter(titled), None)
    if year is None:
        return None
    if re.fullmatch(r"\d\d?", text):
        month = dated(labels[0], year=year if not years_in(labels[0]) else None)
        is_month = month and (month.last - month.first).days < 31 and not _has_column(table, 32)
        is_week = any("week" in topics(label) for label in labels) or _has_column(table, 13)
        text = (
            f"{year}-{month.first.month}-{text}"
            if month and is_month
            else f"w{text}"
            if is_week
            else f"{text}月"
        )
    elif len(text) == 1 and text in "jfmasond":  # Months by their initials.
        number = previous.first.month % 12 + 1 if previous else 1
        text = f"{number}月" if "jfmamjjasond"[number - 1] == text else ""
    found = dated(text, year=year)
    if found and previous and found.first <= previous.first and not years:
        return dated(text, year=year + 1)
    return found


def _has_column(table: ListTable, number: int) -> bool:
    """A column 13 shows that the numbers are not months, and a column 32 that they are not days."""
    return any(column.label == str(number) for column in table.columns)


def _closed(periods: dict[int, Dated]) -> dict[int, Dated]:
    """A column headed by a day lasts until the next column begins."""
    listed = list(periods.values())
    gaps = [later.first - earlier.first for earlier, later in pairwise(listed)]
    closed = {}
    for (position, period), gap in zip(periods.items(), [*gaps, gaps[-1]], strict=True):
        if period.exact and period.first.day == 1 and gap.days >= 28:
            period = months(period.first.year, period.first.month, round(gap.days / DAYS_IN["month"]))
        elif period.exact:
            period = Dated(period.first, period.first + min(gap, *gaps) - timedelta(1), gap.days == 1)
        closed[position] = period
    return closed


class CalendarReader:
    """Reads the jobs that each row marks on a table's calendar."""

    def __init__(self, table: ListTable, month_first: bool, log: Log) -> None:
        self.table = table
        self.month_first = month_first
        self.columns = [column for column in table.having("calendar") if column.position in table.calendar]
        self.figures_are = self._settle_figures(log)
        fills = [table.grid.fills.get(row, {}) for row in table.body]
        counts = Counter((position, colour) for row in fills for position, colour in row.items())
        # A colour that runs down a whole column shades a weekend or a season.
        self.shading = {key for key, count in counts.items() if count > max(3, 0.8 * len(fills))}

    def _settle_figures(self, log: Log) -> str:
        """Whether the figures under the periods are days or money."""
        cells = [
            (row, column, each.value()) for column in self.columns for row, each in column.figures.items()
        ]
        values = [value for _, _, value in cells if value]
        if set(values) <= {1}:
            return "days"
        length = self.table.column("length")
        stated = {figure.value() for figure in length.figures.values()} if length else set()
        noted = noted_unit(self.table)
        like_days = set(values) <= stated or (not length and not noted.stated and max(values) <= 366)
        if like_days or self.table.column("cost"):
            likely = "marks" if length and not like_days else "days"
        else:
            likely = (
                noted.scale if noted.scale in FIGURE_USES else "millions" if max(values) < 1000 else "ones"
            )
        whole = all(value % 1 == 0 for value in values)
        sure = (
            likely == "days"
            and whole
            and (bool(length) or any("length" in topics(each) for each in self.table.notes))
        )
        place = self.table.fault(*cells[0][:2], "What are the figures in the calendar?")
        return settle(log, "list calendar figures", place, FIGURE_USES, likely, sure)

    def marks(self, row: int) -> list[CalendarMark]:
        """The jobs of one row, in order of date."""
        fills = self.table.grid.fills.get(row, {})
        colours = Counter(fills.get(column.position) for column in self.columns)
        banding = {colour for colour, count in colours.items() if count > max(3, 0.6 * len(self.columns))}
        runs: list[list[ListColumn]] = []
        for column in self.columns:
            colour = fills.get(column.position)
            coloured = colour is not None and colour not in banding
            coloured = coloured and (column.position, colour) not in self.shading
            if not coloured and not self._is_marked(self.table.value(row, column)):
                continue
            period = self.table.calendar[column.position]
            is_short = (period.last - period.first).days < LONGEST_BAR_CELL
            if runs and is_short and runs[-1][-1].position == column.position - 1:
                runs[-1].append(column)
            else:
                runs.append([column])
        return [self._mark(row, run) for run in runs]

    @staticmethod
    def _is_marked(value: Any) -> bool:
        if figure := figure_of(value):
            return figure.value() != 0
        return not is_unknown(value) or (isinstance(value, str) and bool(value.strip(" -–—.·")))

    def _mark(self, row: int, run: list[ListColumn]) -> CalendarMark:
        first, last = (self.table.calendar[column.position] for column in (run[0], run[-1]))
        span = (last.last - first.first).days + 1
        values = [value for column in run if (value := self.table.value(row, column)) is not None]
        figures = [figure for figure in map(figure_of, values) if figure]
        period = Dated(first.first, last.last, exact=False)
        by_the_week = (first.last - first.first).days < 7
        if by_the_week and all(figure.value() == 1 for figure in figures):
            names = (shown(value) for value in values if len(shown(value)) > 1 and not figure_of(value))
            return CalendarMark(run[0], replace(period, exact=True), None, next(names, ""))
        if figures and self.figures_are != "days" and not figures[0].unit.period:
            scale = SCALES.get(self.figures_are)
            return CalendarMark(
                run[0], period, None, cost=scale and scale * sum(each.value() for each in figures)
            )
        if figures and len(figures) == len(values):
            lengths = [figure.value() * DAYS_IN[figure.unit.period or "day"] for figure in figures]
            if len(run) > 1:  # A job that runs on into the next month fills the end of its first.
                start = max(first.last - timedelta(round(lengths[0]) - 1), first.first)
                period = Dated(start, start)
            return CalendarMark(run[0], period, sum(lengths))
        if values and not isinstance(values[0], str) and (day := dated(values[0])):
            return CalendarMark(run[0], day, None)
        mark = self._worded(run[0], shown(values[0]) if values else "", period)
        is_bar = mark.days is None and mark.when is period and span <= len(run) * LONGEST_BAR_CELL
        return replace(mark, days=span) if is_bar and not self.table.column("length") else mark

    def _worded(self, column: ListColumn, text: str, period: Dated) -> CalendarMark:
        """Read a cell such as "Mar (18d)", "TA Q2, 35 days, $12M" or "3-28 Apr"."""
        days = cost = None
        for match in MONEY.finditer(text):
            figure = figure_of(match[0])
            if figure and figure.unit.currency and not figure.unit.period:
                cost = figure.value() * SCALES.get(figure.unit.scale, 1)
                text = text.replace(match[0], " ")
                break
        for match in LENGTH.finditer(text):
            figure = figure_of(match[0])
            if figure and figure.unit.period and not month_number(plain(match[2])):
                days = figure.value() * DAYS_IN[figure.unit.period]
                text = text.replace(match[0], " ")
                break
        if days is None and (bracketed := re.search(r"\((\d{1,3})\)", text)):
            days = float(bracketed[1])
            text = text.replace(bracketed[0], " ")
        words = [word for word in re.split(r"[\s(),;:]+", text) if word]
        spans = ((at, at + size) for size in range(len(words), 0, -1) for at in range(len(words) - size + 1))
        for left, right in spans:
            when = dated(" ".join(words[left:right]).strip("-/ "), self.month_first, period.first.year)
            if when and when.first <= period.last and when.last >= period.first:
                period = when
                del words[left:right]
                break
        rest = " ".join(words).strip(" -–/")
        return CalendarMark(column, period, days, rest if len(rest) > 1 else "", cost)
