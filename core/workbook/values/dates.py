"""Dates and months typed as text."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, time, timedelta, timezone
from functools import lru_cache

from ...domain.horizon import MONTH_NAMES
from ..spelling import fold

MONTHS = {name.lower()[:length]: number for number, name in enumerate(MONTH_NAMES, 1) for length in (3, 4, 9)}
TIME = re.compile(
    r"[ t](?P<hour>\d\d?):(?P<minute>\d\d)(?::\d\d(?:\.\d+)?)? ?(?P<half>am|pm)? ?"
    r"(?P<zone>z|utc|(?P<sign>[-+])(?P<zone_hours>[01]\d):?(?P<zone_minutes>[0-5]\d))?$"
)
NEARLY_MIDNIGHT = time(23, 55)
SERIALS = range(20_000, 110_000)  # Bare day counts that fall between 1954 and 2200.


def time_of_day(text: str) -> time | None:
    """The time that ends a text such as "2027-03-12 06:00+01:00", with its offset. 24:00 is read as 23:59."""
    if not (match := TIME.search(fold(text))):
        return None
    hour, minute = int(match["hour"]), int(match["minute"])
    if match["half"]:
        hour = hour % 12 + (12 if match["half"] == "pm" else 0)
    if (hour, minute) == (24, 0):
        hour, minute = 23, 59
    offset = timedelta(hours=int(match["zone_hours"] or 0), minutes=int(match["zone_minutes"] or 0))
    zone = timezone(-offset if match["sign"] == "-" else offset) if match["zone"] else None
    return time(hour, minute, tzinfo=zone) if hour < 24 and minute < 60 else None


def month_and_day(text: str) -> tuple[int, int] | None:
    """The month and the day that "March 30" or "28th Mar" could be."""
    parts = re.fullmatch(
        r"([a-z]+)\.?[-/ ]?(\d\d?)(?:st|nd|rd|th)?|(\d\d?)(?:st|nd|rd|th)?\W*([a-z]+)\.?", fold(text)
    )
    if not parts:
        return None
    month, day = MONTHS.get(parts[1] or parts[4]), int(parts[2] or parts[3])
    return (month, day) if month and 1 <= day <= 31 else None


def month_of_year(text: str) -> int | None:
    """The number of the month that a text names, in full or in short."""
    return MONTHS.get(fold(text).rstrip("."))


def months_of_year(text: str) -> tuple[int, ...]:
    """The months in "Jun-Sep", "Dec to Feb", "Jan; Jul" or "Q3". None at all if any part is unclear."""
    months: set[int] = set()
    for part in filter(str.strip, re.split(r"[;,&+\n]| and ", fold(text.replace("\n", ";")))):
        ends = [_month_range(end.strip()) for end in re.split(r"-| to | through | until ", part)]
        if len(ends) > 2 or not all(ends):
            return ()
        first = ends[0][0]
        months.update((first + step - 1) % 12 + 1 for step in range((ends[-1][-1] - first) % 12 + 1))
    return tuple(sorted(months))


def _month_range(text: str) -> range:
    if quarter := re.fullmatch("q([1-4])", text):
        return range(3 * int(quarter[1]) - 2, 3 * int(quarter[1]) + 1)
    month = month_of_year(text)
    return range(month, month + 1) if month else range(0)


def counted(text: str, prefixes: str) -> int | None:
    """The number in "week 5", "W5" or "5"."""
    match = re.fullmatch(rf"(?:(?:{prefixes})\.? ?)?(-?\d{{1,6}})(?:[.,]00?)?", fold(text))
    return int(match[1]) if match else None


def month_of_horizon(text: str) -> tuple[int, int] | None:
    """The year and month in "Mar year 2", as the planner labels months that have no dates."""
    match = re.fullmatch(r"([a-z]+),? (?:year |y)(\d{1,3})", fold(text))
    return (int(match[2]), MONTHS[match[1]]) if match and match[1] in MONTHS else None


def year_and_month(text: str) -> tuple[int, int] | None:
    """The year and month in 202705 or 2027M05."""
    match = re.fullmatch(r"(19[5-9]\d|2[01]\d\d)(?:[- ]?m)?(0[1-9]|1[0-2])", fold(text))
    return (int(match[1]), int(match[2])) if match else None


@lru_cache(maxsize=4096)
def date_readings(text: str) -> dict[str, date]:
    """The days that the text could mean, under "day first", "month first" or "any" order."""
    clock = time_of_day(text)
    nearly_midnight = clock is not None and clock.replace(tzinfo=None) >= NEARLY_MIDNIGHT
    text = TIME.sub("", fold(text))
    if len(text) > 40 or re.search(r"[^\w ,./'-]", text):
        return {}
    parts = re.findall(r"\d+|[^\W\d]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text))
    readings = {}
    for order, (year, month, day) in _orders(parts, dotted=text.count(".") == 2).items():
        with suppress(ValueError, OverflowError):
            if len(year) in (2, 4) and len(month) <= 2 and len(day) <= 2:
                century = 0 if len(year) == 4 else 2000 if int(year) < 80 else 1900
                readings[order] = date(century + int(year), int(month), int(day)) + timedelta(nearly_midnight)
    return readings


def _orders(parts: list[str], dotted: bool) -> dict[str, tuple[str, str, str]]:
    figures = [part for part in parts if part.isdecimal()]
    names = [part for part in parts if not part.isdecimal()]
    if len(names) == 1 and names[0] in MONTHS and len(figures) in (1, 2):
        day, year = ["1", *figures][-2:]
        day, year = (year, day) if len(day) == 4 else (day, year)
        return {"any": (year, str(MONTHS[names[0]]), day)}
    if names or len(figures) not in (2, 3):
        return {}
    if len(figures) == 2:
        month, year = sorted(figures, key=len)
        return {"any": (year, month, "1")} if len(year) == 4 else {}
    first, second, third = figures
    if len(first) == 4:
        return {"any": (first, second, third)}
    if dotted:
        return {"day first": (third, second, first)}
    return {"day first": (third, second, first), "month first": (third, first, second)}


def date_orders(texts: Iterable[str]) -> set[str]:
    """The orders that the clear dates among these use."""
    return {order for text in texts if len(found := date_readings(text)) == 1 for order in found} - {"any"}


def order_by_months(texts: Iterable[str]) -> str | None:
    """The order under which dates that stand for months name different ones, as in 1/2/27, 1/3/27, 1/4/27."""
    unclear = [found for text in texts if len(found := date_readings(text)) == 2]
    orders = [
        order
        for order in ("day first", "month first")
        if len({found[order].replace(day=1) for found in unclear}) == len({found[order] for found in unclear})
    ]
    return orders[0] if len(unclear) > 2 and len(orders) == 1 else None


def names_month(value: object) -> bool:
    """Whether a header cell could head one month's column."""
    if isinstance(value, str | float | int) and year_and_month(str(value).removesuffix(".0")):
        return True
    if isinstance(value, str):
        if (number := counted(value, "month|m")) is None:
            return bool(month_of_year(value) or month_of_horizon(value) or date_readings(value))
        value = number
    if isinstance(value, int | float) and not isinstance(value, bool):
        return value % 1 == 0 and (1 <= value < 1900 or int(value) in SERIALS)
    return isinstance(value, date)
