"""Dates as lists write them: days, times, weeks, months, quarters, seasons and ranges, in many languages."""

import re
from calendar import monthrange
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from functools import cache, lru_cache
from typing import Any

from ...workbook.values.dates import MONTHS
from ...workbook.xlsx.grid import MonthDate, is_number
from .vocabulary import plain

YEARS = range(1950, 2200)
LEAP_YEAR = 2028  # Stands in for a missing year, to tell whether a text is a date at all.
SERIALS = range(30_000, 80_000)  # Excel's day numbers for 1982 to 2119.
LANGUAGES = "de de_AT fr es pt it nl nb sv da ru tr id pl ro hu cs fi el uk ar".split()  # noqa: SIM905
# fmt: off
SEASONS = {
    "spring": 3, "summer": 6, "autumn": 9, "fall": 9, "winter": 12, "fruhjahr": 3, "fruhling": 3, "sommer": 6,
    "herbst": 9, "printemps": 3, "ete": 6, "automne": 9, "hiver": 12, "primavera": 3, "verano": 6, "otono": 9,
    "voorjaar": 3, "najaar": 9,
}
# fmt: on
CLOCK = re.compile(
    r"(?:^|[ t,]+)(?P<hour>\d\d?):(?P<minute>\d\d)(?::\d\d(?:[.,]\d+)?)? ?(?P<half>[ap]m)?"
    r" ?(?:z|uhr|h|utc|gmt|[a-z]{1,3}t)? ?(?:(?P<offset>[-+]\d\d):?(?:\d\d)?)?$"
)
MARKS = re.compile(
    r"^(?:~|ca\.? |c\. |approx\.? |w/c |wc )|(?: a| ?[*?]+| \(?(?:tbc|tbd|est\.?|tent\w*)\)?)+$"
)
FILLERS = re.compile(r"\b(?:de|del|of|the|г|года|r|early|mid|late|end)\b\.?|(?<=\d)(?:st|nd|rd|th|er)\b")
ZONE = re.compile(r" ?\((?:utc|gmt|[a-z]{1,3}t)\b[^)]*\)")
WEEK = re.compile(r"(?<![a-z])(?:week|wk|w|cw|kw|ww|s|sem|uke|v)\.? ?(\d\d?)(?!\d)")
PART = re.compile(
    r"(?<![a-z])(?P<letter>[qth])(?:tr|uarter)? ?(?P<number>[1-4])(?!\d)"
    r"|(?<!\d)(?P<early>[1-4])\.? ?(?P<late>[qth]|кв|분기|季度)(?:tr|uarter|uartal|rimestre)?(?![a-z])"
)
RANGE = re.compile(r" (?:-|/|to|until|bis|au|al|a|tot) |~|\.\.+|-")


@dataclass(frozen=True)
class Dated:
    """The days that a cell names."""

    first: date
    last: date  # The same day, unless the cell is a range or a period such as a month.
    exact: bool = True  # False for a period: the job falls somewhere in it.
    clock: timedelta | None = None  # The time of day, if one is given.
    closing: timedelta | None = None  # The time of day at the end of a range.
    offset: int | None = None  # Hours ahead of UTC, if given.


def dated(value: Any, month_first: bool = False, year: int | None = None) -> Dated | None:
    """The days that a cell names, or None. `year` serves a cell that gives none, such as "12 March"."""
    if isinstance(value, datetime):
        clock = value - datetime.combine(value.date(), time(), value.tzinfo)
        return Dated(value.date(), value.date(), clock=clock) if value.year in YEARS else None
    if isinstance(value, date):
        if value.year not in YEARS:
            return None
        return months(value.year, value.month) if isinstance(value, MonthDate) else Dated(value, value)
    if is_number(value):
        value = f"{value:.12g}"
    return _typed(value, month_first, year) if isinstance(value, str) and len(value) < 70 else None


def clock_of(value: Any) -> timedelta | None:
    """The time of day in a cell that holds nothing else."""
    if isinstance(value, time):
        return timedelta(hours=value.hour, minutes=value.minute)
    match = CLOCK.fullmatch(plain(value)) if isinstance(value, str) else None
    return _clock(match) if match else None


def months(year: int, month: int, length: int = 1) -> Dated:
    """The period of so many months from this one."""
    last_year, last_month = divmod(year * 12 + month + length - 2, 12)
    last = date(last_year, last_month + 1, monthrange(last_year, last_month + 1)[1])
    return Dated(date(year, month, 1), last, exact=False)


def month_number(word: str) -> int | None:
    """The month that a `plain` word names, in English or another language."""
    return MONTHS.get(word) or (_foreign_names()[0].get(word) if len(word) > 2 else None)


def years_in(text: str) -> list[int]:
    """The years that a title or heading mentions."""
    return [int(year) for year in re.findall(r"(?<!\d)20\d\d(?!\d)", text)]


@cache
def _foreign_names() -> tuple[dict[str, int], set[str]]:
    """The names of the months, and of the days of the week. Babel loads only when a list needs it."""
    from babel.dates import get_day_names, get_month_names

    named = {
        "mrz": 3,
        "mrt": 3,
        "set": 9,
        "sep": 9,
        "fev": 2,
        "juil": 7,
        "aou": 8,
        "сен": 9,
        "фев": 2,
        "ноя": 11,
    }
    weekdays = {"tues", "thur", "thurs"}
    for language in ("en", *LANGUAGES):
        for width in ("wide", "abbreviated"):
            weekdays |= {plain(name).rstrip(".") for name in get_day_names(width, locale=language).values()}
            for context in ("format", "stand-alone"):
                for number, name in get_month_names(width, context, language).items():
                    named.setdefault(plain(name).rstrip("."), number)
    return named, weekdays


def _clock(match: re.Match[str]) -> timedelta:
    hour = int(match["hour"])
    if match["half"]:
        hour = hour % 12 + (12 if match["half"] == "pm" else 0)
    minutes = int(match["minute"])
    return timedelta(hours=hour, minutes=60 if minutes == 59 else minutes)  # 23:59 closes the day.


@lru_cache(maxsize=1 << 15)
def _typed(text: str, month_first: bool, year: int | None) -> Dated | None:
    text = MARKS.sub("", re.sub("[–—−]", "-", ZONE.sub("", plain(text))))
    return _single(text, month_first, year) or _range(text, month_first, year)


def _single(text: str, month_first: bool, year: int | None) -> Dated | None:
    clock = CLOCK.search(text)
    with suppress(ValueError, OverflowError):
        found = _days(FILLERS.sub(" ", text[: clock.start()] if clock else text).strip(), month_first, year)
        if found and found.first.year in YEARS:
            offset = int(clock["offset"]) if clock and clock["offset"] else None
            return replace(found, clock=_clock(clock), offset=offset) if clock else found
    return None


def _range(text: str, month_first: bool, year: int | None) -> Dated | None:
    """Read "1-28 Mar 2027", "Mar 1 - Apr 4, 2027" or "Mar-May 2027". The ends share what one leaves out."""
    for cut in sorted(RANGE.finditer(text), key=lambda cut: cut[0] == "-"):
        left, right = text[: cut.start()].strip(), text[cut.end() :].strip()
        named = re.match(r"[^\W\d]+", left)
        if named and re.fullmatch(r"\d\d?(,? \d{4})?", right):
            right = f"{named[0]} {right}"
        opening = _single(left, month_first, year) if years_in(left) else None
        end = _single(right, month_first, opening.first.year if opening else year)
        if end is None:
            continue
        if re.fullmatch(r"\d\d?\.?", left) and end.exact:
            left = f"{end.first:%Y-%m}-{left.rstrip('.')}"
        for start_year in (end.first.year, end.first.year - 1):
            start = _single(left, month_first, start_year)
            if start and start.first <= end.last and start.exact == end.exact:
                return replace(start, last=end.last, closing=end.clock)
    return None


def _full_year(digits: str) -> int:
    if len(digits) == 3:  # Taiwan counts years from 1912.
        return int(digits) + 1911
    if len(digits) == 2:
        return int(digits) + (2000 if int(digits) < 80 else 1900)
    return int(digits) - (543 if int(digits) in range(2540, 2640) else 0)  # Thailand counts from 543 BC.


def _year_beside(rest: str, year: int | None) -> int:
    """The year in what is left of a cell without its week, quarter or season."""
    match = re.fullmatch(r"[\W_]*(?:fy|cy)? ?(\d{4}|\d\d)?[年년]?[\W_]*", rest)
    if not match or not (match[1] or year):
        raise ValueError(rest)
    return _full_year(match[1]) if match[1] else year or 0


def _day(year: int, month: int, day: int) -> Dated:
    return Dated(date(year, month, day), date(year, month, day))


def _days(text: str, month_first: bool, year: int | None) -> Dated | None:
    if re.fullmatch(r"\d+(\.\d+)?", text) and not re.fullmatch(r"\d\d?\.(\d{4}|\d\d?)|\d{4}\.\d\d", text):
        return _bare_number(text)
    if week := WEEK.search(text):
        monday = date.fromisocalendar(_year_beside(WEEK.sub("", text), year), int(week[1]), 1)
        return Dated(monday, monday + timedelta(6), exact=False)
    if part := PART.search(text):
        length = 6 if (part["letter"] or part["late"]) == "h" else 3
        first = (int(part["number"] or part["early"]) - 1) * length + 1
        return months(_year_beside(PART.sub("", text), year), first, length)
    if eastern := re.fullmatch(
        r"(?:(\d{3,4}) ?[年년] ?)?(?:(\d\d?) ?[月월] ?(?:(\d\d?) ?[日일])?)?(?: ?\(.\))?", text
    ):
        year = _full_year(eastern[1]) if eastern[1] else year
        if year is None or not text:
            return None
        if eastern[3]:
            return _day(year, int(eastern[2]), int(eastern[3]))
        return months(year, int(eastern[2])) if eastern[2] else months(year, 1, 12)
    if re.search(r"[^\w ,./'-]", text):
        return None
    figures = re.findall(r"\d+", text)
    names = re.findall(r"[^\W\d]+", text)
    if names and names[0] in SEASONS:
        return months(_year_beside(text.replace(names[0], ""), year), SEASONS[names[0]], 3)
    if names and len(figures) + len(names) == 4 and text.startswith(names[0]):
        names = names[1:] if names[0] in _foreign_names()[1] else names
    if not names:
        return _numeric(figures, month_first and text.count(".") < 2, year)
    month = month_number(names[0]) if len(names) == 1 else None
    return _with_month(month, figures, year, text[0].isdecimal()) if month else None


def _bare_number(text: str) -> Dated | None:
    number = float(text)
    if len(text) in (7, 8) and text.isdecimal():
        return _day(_full_year(text[:-4]), int(text[-4:-2]), int(text[-2:]))
    if len(text) == 6 and text.isdecimal():
        return months(int(text[:4]), int(text[4:]))
    if number in YEARS:
        return months(int(number), 1, 12)
    if int(number) in SERIALS:
        day = date(1899, 12, 30) + timedelta(int(number))
        return Dated(day, day, clock=timedelta(minutes=round(number % 1 * 1440)) or None)
    return None


def _numeric(figures: list[str], month_first: bool, year: int | None) -> Dated | None:
    if len(figures) == 2 and max(map(len, figures)) == 4:
        month, own_year = sorted(figures, key=len)
        return months(int(own_year), int(month))
    if len(figures) == 2 and year:
        figures = [*figures, str(year)]
    if len(figures) != 3:
        return None
    first, second, third = figures
    if len(first) > 2:
        return _day(_full_year(first), int(second), int(third))
    day, month = (second, first) if month_first else (first, second)
    return _day(_full_year(third), int(month), int(day)) if len(third) in (2, 4) else None


def _with_month(month: int, figures: list[str], year: int | None, figure_first: bool) -> Dated | None:
    if len(figures) == 2:
        day, own_year = figures[::-1] if len(figures[0]) == 4 else figures
        return _day(_full_year(own_year), month, int(day)) if len(own_year) in (2, 4) else None
    if not figures:
        return months(year, month) if year else None
    if len(figures) > 2:
        return None
    if year and len(figures[0]) <= 2:
        return _day(year, month, int(figures[0]))
    is_year = len(figures[0]) == 4 or (len(figures[0]) == 2 and not figure_first)
    return months(_full_year(figures[0]), month) if is_year else None
