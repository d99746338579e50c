"""Turns cells into values of their column's kind, or into faults."""

import re
from collections.abc import Callable, Container, Iterable
from datetime import date, datetime, timedelta
from math import inf, isfinite
from typing import Any

from ...domain.horizon import MONTH_NAMES, Horizon
from .. import limits
from ..columns import LARGEST_COUNT, Column
from ..entries import Heading, RowEntry
from ..faults import Log
from ..layout.headers import header_key
from ..spelling import clean, fold, is_dash, offer
from ..xlsx.grid import Percent, Sum, Unusable, is_number, shown
from .dates import SERIALS, counted, date_readings, month_of_horizon, month_of_year, months_of_year
from .locale_inference import habits_of
from .numbers import parse_figure
from .units import says_percent, unit_clash, unit_remedy

NOT_APPLICABLE = {"n/a", "na", "n.a.", "n.a", "not applicable"}
NO_LIMIT = {"no limit", "unlimited", "inf", "infinite", "infinity", "∞"}
EVERY_MONTH = {"all", "every", "all months", "every month", "each month"}
CHOICE_ALIASES = {"any": "anyweek", "anytime": "anyweek", "endmonth": "monthend", "everyweek": "weekly"}
EXCEL_ERROR = re.compile(r"#(REF!|N/A|DIV/0!|VALUE!|NAME\?|NUM!|NULL!|SPILL!)")
FURTHEST_WEEK = 9999
EARLIEST_DAY = date(1950, 1, 1)
LATEST_DAY = date(2200, 1, 1)


class CellError(Exception):
    """Its arguments are the problem and the remedy; none if the cause is reported elsewhere."""


class Converter:
    """Reads cells in the light of the whole workbook, which settles decimal marks and the order of dates."""

    def __init__(self, entries: Iterable[RowEntry], epoch: datetime, log: Log) -> None:
        self.epoch = epoch
        self.log = log
        self.horizon: Horizon | None = None
        self.start_is_faulty = False
        self.currency = ""
        self.locale = habits_of(entries)
        self._weeks: dict[date, int] = {}
        self._readers: dict[str, Callable[[Any, Heading], Any]] = {
            "name": self._name, "names": self._names, "text": self._text, "choice": self._choice,
            "number": self._number, "share": self._share, "whole": self._whole, "week": self._week,
            "month": self._month, "date": self._start_date, "crew": self._crew,
            "month length": self._month_length, "months": self._months, "year": self._year,
        }  # fmt: skip

    def convert(self, entry: RowEntry, only: Container[str] | None = None) -> None:
        self.entry = entry
        # On Budgets the Year is a value; elsewhere it is part of the Month.
        dates_month = "year" in entry.raw and not (
            "year" in entry.headings and entry.headings["year"].column.kind == "year"
        )
        for name, raw in entry.raw.items():
            if (name == "year" and dates_month) or (only is not None and name not in only):
                continue
            self.field = name
            heading = entry.headings[name]
            try:
                if not self._is_blank(raw, heading.column):
                    value = self._readers[heading.column.kind](raw, heading)
                    if value is not None:
                        entry.values[name] = value
            except CellError as error:
                entry.discard(name)
                if error.args:
                    self.log.error(entry.fault(name, *error.args))
        if dates_month and entry.blank("month") and not is_dash(entry.raw["year"]):
            entry.discard("month")
            self.log.error(entry.fault("year", "A Year needs a Month beside it.", "Give each month a row."))

    def _notice(self, text: str, kind: str) -> None:
        self.log.notice(self.entry.fault(self.field, text), (self.entry.title, kind))

    def _is_blank(self, raw: Any, column: Column) -> bool:
        if isinstance(raw, Unusable):
            raise CellError(raw.problem, raw.remedy)
        if not isinstance(raw, str):
            return False
        worded = column.kind in ("name", "names", "text")
        if is_dash(raw) or (not worded and fold(raw) in NOT_APPLICABLE):
            text = f"Read as blank{f', which means {column.default}' if column.default else ''}."
            if "money" in column.unit and not is_dash(raw):  # It may mean "not available" rather than "none".
                self.log.warn(self.entry.fault(self.field, text, "Enter the figure if there is one."))
            else:
                self._notice(text, self.field)
            return True
        if not worded and EXCEL_ERROR.fullmatch(raw.strip()):
            raise CellError("This cell holds a spreadsheet error.", "Type the value in.")
        return False

    def _text(self, raw: Any, _: Heading) -> str:
        return clean(raw) if isinstance(raw, str) else shown(raw)

    def _name(self, raw: Any, heading: Heading) -> str:
        if isinstance(raw, date):
            raise CellError("This is a date, not a name.", "Format the cell as text and type the name again.")
        if len(name := self._text(raw, heading)) > limits.NAME_LENGTH:
            raise CellError(f"A name has a limit of {limits.NAME_LENGTH} characters.", "Shorten it.")
        return name

    def _names(self, raw: Any, heading: Heading) -> tuple[str, ...] | None:
        parts = re.split("[;；؛]", raw) if isinstance(raw, str) else [raw]
        return tuple(self._name(part, heading) for part in parts if not is_dash(part)) or None

    def _choice(self, raw: Any, heading: Heading) -> str:
        column = heading.column
        key = header_key(shown(raw))
        for choice in column.choices:
            if header_key(choice) == CHOICE_ALIASES.get(key, key):
                return choice
        nearest = offer(shown(raw), column.choices)
        remedy = f"{nearest if nearest.endswith('?') else ''} Use one of: {', '.join(column.choices)}."
        raise CellError(f"This is not a known {column.header.lower()}.", remedy.strip())

    def _number(self, raw: Any, heading: Heading) -> float:
        column = heading.column
        if isinstance(raw, str):
            if fold(raw) in NO_LIMIT:
                if column.unlimited:
                    return inf
                if column.is_quantity:
                    raise CellError(
                        f"{column.header} must be a number.", "Enter a figure too large to matter."
                    )
            number, percent = self._figure(raw, column)
        elif is_number(raw):
            number = float(raw)
            percent = isinstance(raw, Percent)
        else:
            kind = "a date" if isinstance(raw, date) else "TRUE or FALSE"
            raise CellError(
                f"{column.header} must be a number, not {kind}.", "Format the cell as a number and retype it."
            )
        if percent and column.kind != "share":
            raise CellError(
                f"{column.header} is not a percentage.", f"Enter it in {column.unit or 'plain numbers'}."
            )
        if heading.percent and column.kind == "share" and not percent and number:
            if heading not in self.locale.in_hundreds:
                remedy = f"Write {number:g}% or {number * 100:g}%, whichever is meant."
                raise CellError("The header says per cent, but the figures look like shares of 1.", remedy)
            number /= 100
        if isinstance(raw, str):
            self._notice(f"Text, read as the number {number:.12g}.", "number")
        return _in_range(number, column)

    def _figure(self, text: str, column: Column) -> tuple[float, bool]:
        if not (figure := parse_figure(text)):
            if text.lstrip().startswith("="):
                raise CellError("This formula is stored as text.", "Type its value in.")
            blank = (
                "" if column.required or not column.default else f", or leave it blank for {column.default}"
            )
            raise CellError(f"{column.header} must be a number.", f"Type a figure{blank}.")
        percent = says_percent(figure.unit)
        if not percent and (clash := unit_clash(figure.unit, column)):
            raise CellError(clash, unit_remedy(column))
        if (number := figure.value(self.locale.decimal_mark)) is None:
            small, large = sorted(figure.readings.values(), key=abs)
            problem = (
                f"This could be {small:g} or {large:.0f}, and the rest of the workbook does not settle it."
            )
            raise CellError(problem, "Enter it as a number, not as text.")
        if len(figure.currency) == 1:
            self.currency = self.currency or figure.currency
            if figure.currency != self.currency:
                problem = f"Money is in {self.currency} elsewhere, and nothing is converted."
                raise CellError(problem, "Use one currency throughout.")
        return (float(f"{number / 100:.15g}") if percent else number), percent

    def _whole(self, raw: Any, heading: Heading) -> int:
        return _rounded(self._number(raw, heading), heading.column, LARGEST_COUNT)

    def _share(self, raw: Any, heading: Heading) -> float | tuple[float, ...]:
        if not (heading.column.profile and isinstance(raw, str) and "+" in raw.strip()[1:]):
            return self._number(raw, heading)
        try:
            return tuple(self._number(_plain(part), heading) for part in raw.split("+"))
        except CellError as error:
            raise CellError(error.args[0], "Enter one share as 50%, or one a week as 50%+100%+30%.") from None

    def _months(self, raw: Any, _: Heading) -> tuple[int, ...] | None:
        if isinstance(raw, str) and fold(raw) in (*EVERY_MONTH, "all year"):
            return None
        if not isinstance(raw, str) or not (months := months_of_year(raw)):
            remedy = "Name them, as in Jun-Sep or Jan; Jul. For one year only, use From week and To week."
            raise CellError("These are not months of every year.", remedy)
        return months

    def _year(self, raw: Any, _: Heading) -> int | None:
        if isinstance(raw, date):
            return raw.year
        if fold(shown(raw)) in ("all", "every", "all years", "every year", "each year"):
            return None
        if (year := counted(shown(raw), "year|y")) is None or not 1 <= year <= LATEST_DAY.year:
            raise CellError(
                "This is not a year.", "Enter one such as 2027, or leave it blank for every year."
            )
        return year

    def _crew(self, raw: Any, heading: Heading) -> tuple[float, ...]:
        if isinstance(raw, Sum):
            problem = f"This formula adds up to {raw:g} workers, who are then needed in every week."
            self.log.warn(
                self.entry.fault(self.field, problem, "For one figure a week, leave off the = sign.")
            )
        parts = raw.split("+") if isinstance(raw, str) else [raw]
        try:
            return tuple(self._number(_plain(part), heading) for part in parts)
        except CellError as error:
            raise CellError(error.args[0], "Enter workers as 10, or one figure a week as 10+20+5.") from None

    def _month_length(self, raw: Any, heading: Heading) -> int | str:
        if isinstance(raw, str) and header_key(raw) in ("calendar", "calendarmonth"):
            return "calendar"
        try:
            if 1 <= (weeks := self._whole(raw, heading)) <= limits.WEEKS:
                return weeks
        except CellError:
            pass
        raise CellError("This is not a month's length.", "Enter a whole number of weeks, or “calendar”.")

    def _day(self, raw: Any) -> date | None:
        """None if the cell is no date at all."""
        if isinstance(raw, str) and (serial := counted(raw, "")) is not None:
            raw = serial
        if is_number(raw) and SERIALS.start <= raw < SERIALS.stop:
            day = (self.epoch + timedelta(days=raw)).date()
        elif isinstance(raw, str) and (readings := date_readings(raw)):
            days = sorted(set(readings.values()))
            order = self.locale.date_order
            if len(days) > 1 and not order:
                problem = f"This could be {days[0]:%d %B %Y} or {days[1]:%d %B %Y}."
                raise CellError(problem, f"Enter it as a date, or year first: {days[0]} or {days[1]}.")
            day = readings.get(order or "", days[0])
        else:
            return raw if isinstance(raw, date) else None
        self._notice(f"Read as the date {day}.", "date")
        return day

    def _start_date(self, raw: Any, _: Heading) -> date:
        if (day := self._day(raw)) is None or not EARLIEST_DAY <= day < LATEST_DAY:
            raise CellError("This is not a date from 1950 to 2199.", "Enter a date such as 2027-01-04.")
        return day

    def _dated_horizon(self) -> Horizon:
        if self.horizon and self.horizon.settings.start_date:
            return self.horizon
        if self.start_is_faulty:
            raise CellError
        self.start_is_faulty = True  # One fault stands for every date in the workbook.
        raise CellError(
            "Dates need a Start date, and Settings has none.", "Add Start date to Settings, or use numbers."
        )

    def _week(self, raw: Any, heading: Heading) -> int:
        if day := self._day(raw):
            if day < EARLIEST_DAY:
                raise CellError(
                    "This date is before 1950.", "Check the year, or format the cell as a number."
                )
            if day not in self._weeks:
                week = self._dated_horizon().week_of_date(min(day, LATEST_DAY))
                self._weeks[day] = max(-FURTHEST_WEEK, min(week, FURTHEST_WEEK))
            self._notice(f"Read as week {self._weeks[day]}.", "week")
            return self._weeks[day]
        number = counted(raw, "week|wk|w") if isinstance(raw, str) else raw
        if not is_number(number) or isinstance(number, Percent):
            raise CellError(f"{heading.column.header} must be a week.", "Enter a week number or a date.")
        return _rounded(number, heading.column, FURTHEST_WEEK)

    def _month(self, raw: Any, heading: Heading) -> int | str | None:
        if isinstance(raw, str):
            if fold(raw) in EVERY_MONTH:
                return None
            if labelled := month_of_horizon(raw):
                return self._month_in_year(*labelled)
        if day := self._day(raw):
            return self._dated_horizon().month_of_date(day)
        named = month_of_year(raw) if isinstance(raw, str) else None
        number = named or (counted(raw, "month|m") if isinstance(raw, str) else raw)
        if not is_number(number) or not 1 <= number < 1900 or number % 1:
            raise CellError(
                "This is not a month.", "Enter a month's name, its number from 1, or a date in it."
            )
        if (year := self.entry.raw.get("year")) is not None and not is_dash(year):
            if (year := counted(shown(year), "year|y")) is None or year < 1:
                raise CellError(
                    "The Year on this row is not a year.", "Enter it as 2027, or as 1 for the first."
                )
            if number <= 12:
                return self._month_in_year(year, int(number))
        return MONTH_NAMES[named - 1] if named else int(number)

    def _month_in_year(self, year: int, month: int) -> int:
        if year >= 1900:
            return self._dated_horizon().month_of_date(date(min(year, 9999), month, 1))
        start = self.horizon.settings.start_date if self.horizon else None
        if start and start.month > 1:
            problem = "The horizon does not start in January, so a numbered year is unclear."
            raise CellError(problem, "Give the year in full, as in 2027.")
        return (year - 1) * 12 + month


def _plain(part: Any) -> Any:
    return float(part) if isinstance(part, str) and part.strip().isdecimal() else part


def _in_range(number: float, column: Column) -> float:
    if column.low <= number <= column.high:
        return number + 0.0
    if number < column.low and column.low >= 0:
        problem = "cannot be negative" if column.low == 0 else f"must be at least {column.low:g}"
        raise CellError(f"{column.header} {problem}.", f"Enter {column.low:g} or more.")
    if column.kind == "share" and column.high == 1:
        example = f"If you mean {number:g} per cent, write {number:g}%." if number <= 100 else "Enter 0 to 1."
        raise CellError(f"{column.header} is a share, at most 1 (100%).", example)
    remedy = (
        "Leave it blank for no limit."
        if column.unlimited and not column.required
        else "Check it, or use a larger unit."
    )
    raise CellError(f"{column.header} is beyond the limit of {column.high:,.0f}.", remedy)


def _rounded(number: float, column: Column, largest: int) -> int:
    if not isfinite(number) or abs(number) > largest:
        raise CellError(f"{column.header} is beyond the limit of {largest:,}.", "Check the figure.")
    if abs(number - round(number)) > 1e-9:
        raise CellError(f"{column.header} must be a whole number.", "Round it.")
    return round(number)
