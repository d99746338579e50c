"""Periods that stand in a cell that takes a week: 2027-W09, May 2027, Q3 2027, 2027."""

import re
from datetime import date, timedelta
from typing import Any

from ...domain.horizon import Horizon
from ..spelling import fold
from .dates import MONTHS, counted, date_readings

WeekSpan = tuple[int, int]  # First and last period; either may lie outside the horizon.
MonthRun = tuple[int | None, int, int]  # The year if it is given, the first month and how many months.

WEEK_WORD = r"(?:w|wk|week|cw|kw|ww|calendar week)\.? ?"
YEAR = r"(?P<year>(?:19|20|21)\d\d)"
ANY_YEAR = r"'?(?P<year>(?:19|20|21)\d\d|\d\d)"
ISO_WEEKS = [
    re.compile(rf"{YEAR}[-/., ]*{WEEK_WORD}(?P<week>\d\d?)"),
    re.compile(rf"{WEEK_WORD}(?P<week>\d\d?)(?:[-/., ]+| of ){YEAR}"),
    re.compile(rf"{WEEK_WORD}(?P<week>\d\d?)(?:/| ?')(?P<year>\d\d)"),
    re.compile(r"(?P<year>\d\d)-?w(?P<week>\d\d)"),
]
PART = r"(?P<part>[qh][1-4]|[1-4][qh]|[a-z]{3,9})\.?"
MONTH_RUNS = [
    re.compile(rf"{PART}(?:[-/, ]*{ANY_YEAR})?"),
    re.compile(rf"{YEAR}[-/, ]*{PART}"),
    re.compile(rf"{YEAR}-(?P<part>\d\d)"),
    re.compile(YEAR),
]
RANGE = re.compile(r" (?:-|to|until|through|and) |\.\.+|-")


def _full_year(text: str) -> int:
    return int(text) + (2000 if len(text) == 2 else 0)


def iso_week(text: str) -> tuple[int, int] | None:
    """The year and week number in a label such as 2027-W09."""
    match = next((found for pattern in ISO_WEEKS if (found := pattern.fullmatch(fold(text)))), None)
    return (_full_year(match["year"]), int(match["week"])) if match else None


def month_run(text: str) -> MonthRun | None:
    """The months that "May 2027", "Q3", "H1 27" or "2027" stands for."""
    for pattern in MONTH_RUNS:
        if not (match := pattern.fullmatch(fold(text))):
            continue
        year = _full_year(match["year"]) if match["year"] else None
        part = match.groupdict().get("part")
        if part is None:
            return year, 1, 12
        length = 3 if re.fullmatch(r"q\d|\dq", part) else 6 if re.fullmatch(r"h\d|\dh", part) else 1
        number = MONTHS.get(part, 0) if part.isalpha() else int(part.strip("qh"))
        if 1 <= number <= 12 // length:
            return year, (number - 1) * length + 1, length
    return None


def iso_week_span(year: int, week: int, horizon: Horizon) -> WeekSpan | None:
    """Its seven days or, by weeks, the week that holds its Thursday. None if the year has no such week."""
    try:
        thursday = horizon.period_of(date.fromisocalendar(year, week, 4))
    except ValueError:
        return None
    either_side = horizon.periods_per_week // 2
    return thursday - either_side, thursday + either_side


def months_span(year: int, month: int, length: int, horizon: Horizon) -> WeekSpan:
    """The periods that the horizon counts to these months. Without a Start date, years count from 1."""

    def first_period(serial: int) -> int:
        weeks = horizon.settings.weeks_per_month
        if weeks == "calendar" or horizon.by_day:
            first = date(serial // 12, serial % 12 + 1, 1)
            return horizon.period_of(first + timedelta(days=horizon.days_per_period // 2))
        opening = horizon.months[0]
        return (serial - opening.year * 12 - opening.month_of_year + 1) * weeks + 1

    serial = year * 12 + month - 1
    return first_period(serial), first_period(serial + length) - 1


def week_period(text: str, horizon: Horizon) -> WeekSpan | None:
    """The periods of a label that names its year. None for any other text, or without a Start date."""
    if horizon.settings.start_date is None:
        return None
    if named := iso_week(text):
        return iso_week_span(*named, horizon)
    year, month, length = month_run(text) or (None, 0, 0)
    return None if year is None else months_span(year, month, length, horizon)


def listed_times(cell: Any) -> list[Any]:
    """The times in a cell that lists several. A comma separates them only if each part is a whole time."""
    if not isinstance(cell, str) or names_week(cell):
        return [cell]
    by_commas = [part.strip() for part in re.split(r"[;\n]|, | and ", cell) if part.strip()]
    if all(
        names_week(part) and not re.fullmatch(r"[^\W\d]+\.? \d\d?|\d\d? [^\W\d]+", part) for part in by_commas
    ):
        return by_commas
    return [part.strip() for part in re.split(r"[;\n]", cell) if part.strip()]


def range_ends(text: str) -> list[tuple[str, str]]:
    """Each way of parting a text like "W5-W12" or "Mar to May 2027" in two."""
    text = fold(text)[:80]
    ends = []
    for cut in sorted(RANGE.finditer(text), key=lambda cut: cut[0] == "-"):
        first = text[: cut.start()].strip()
        last = text[cut.end() :].strip()
        closing = month_run(last)
        opening = month_run(first)
        if closing and opening and closing[0] and not opening[0]:
            first = f"{first} {closing[0] - (opening[1] > closing[1])}"
        ends.append((first, last))
    return ends


def names_week(text: str) -> bool:
    """Whether the text could stand in a cell that takes a week."""
    numbered = counted(text, "week|wk|w|cw|kw") is not None
    return numbered or bool(iso_week(text) or month_run(text) or date_readings(text))
