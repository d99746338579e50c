"""Cells that hold a date, a week or a month."""

import re
from calendar import monthrange
from datetime import date, datetime, timedelta
from typing import Any

from ...domain.horizon import MONTH_NAMES, Horizon
from ...domain.network import Settings
from ...domain.time_wording import start_text
from ..entries import Heading, RowEntry
from ..faults import Fault, Log
from ..spelling import fold, is_dash
from ..xlsx.cells import day_of
from ..xlsx.grid import MonthDate, Percent, is_number, shown
from .cell_error import CellError
from .dates import (
    NEARLY_MIDNIGHT,
    SERIALS,
    counted,
    date_readings,
    month_and_day,
    month_of_horizon,
    month_of_year,
    time_of_day,
    year_and_month,
)
from .figures import whole_number
from .locale_inference import WEEK_AND_YEAR, Locale
from .week_labels import (
    MonthRun,
    WeekSpan,
    iso_week,
    iso_week_span,
    month_run,
    months_span,
    names_week,
    range_ends,
)

EVERY_MONTH = {"all", "every", "all months", "every month", "each month"}
FURTHEST_WEEK = 9999
EARLIEST_DAY = date(1950, 1, 1)
LATEST_DAY = date(2200, 1, 1)
ENDS = ("to_week", "latest_start", "deferred_to", "frozen_until")  # In these a period means its last week.
CALENDAR_WEEK = re.compile(r"\b(?:calendar|iso|cw|kw)(?![a-z])")
YEARS = range(2001, 2100)  # No horizon is this long, so such a number is no week.


class NoStartDateError(CellError):
    """A date, in a workbook that has no Start date."""


class TimeReader:
    """Reads one cell at a time, at the entry and field that it is pointed to."""

    entry: RowEntry
    field: str

    def __init__(self, locale: Locale, epoch: datetime, log: Log) -> None:
        self.locale = locale
        self.epoch = epoch
        self.log = log
        self.horizon: Horizon | None = None
        self.first_dated_week: Fault | None = None
        self._weeks: dict[date, int] = {}

    def _fault(self, problem: str, remedy: str = "") -> Fault:
        return self.entry.fault(self.field, problem, remedy)

    def _key(self, topic: str) -> str:
        return f"{topic}:{self.entry.title}:{self.entry.headings[self.field].column.header}"

    def day(self, raw: Any) -> date | None:
        """The date in a cell, or None if it holds none."""
        if isinstance(raw, date):
            return date(raw.year, raw.month, raw.day)
        if isinstance(raw, str) and (serial := counted(raw, "")) is not None:
            raw = serial
        if is_number(raw) and SERIALS.start <= raw < SERIALS.stop:
            day = day_of(self.epoch + timedelta(days=raw))
        elif isinstance(raw, str) and self.field != "month" and month_and_day(raw) and " " in raw.strip():
            raise CellError("This date has no year.", "Add it, as in 15 May 2027.")
        elif isinstance(raw, str) and (readings := date_readings(raw)):
            day = self._in_order(readings)
        else:
            return None
        self.log.notice(self._fault(f"Read as the date {day}."), (self.entry.title, "date"))
        return day

    def _in_order(self, readings: dict[str, date]) -> date:
        days = sorted(set(readings.values()))
        order = self.locale.date_order
        if len(days) > 1 and not order:
            problem = f"This could be {days[0]:%d %B %Y} or {days[1]:%d %B %Y}."
            fault = self._fault(problem, f"Enter it as a date, or year first: {days[0]} or {days[1]}.")
            choices = {name: f"{name.capitalize()}: {day:%d %B %Y}" for name, day in readings.items()}
            order = self.log.insist(
                "date order", fault, f"Which date is {fault.found}?", choices, "day first"
            )
        return readings.get(order or "", days[0])

    def moment(self, field: str) -> datetime | date | None:
        """The date in a cell of this row: as a datetime if it has a time of day."""
        raw = self.entry.raw.get(field)
        if (day := self.day(raw)) is None:
            return None
        if is_number(raw) and raw % 1:
            return self.epoch + timedelta(minutes=round(raw * 24 * 60))
        if isinstance(raw, str) and (clock := time_of_day(raw)) is not None:
            # Text that ends just short of midnight was read as the next day.
            day_before = timedelta(days=clock.replace(tzinfo=None) >= NEARLY_MIDNIGHT)
            return datetime.combine(day - day_before, clock)
        stored = self.entry.headings[field].times.get(self.entry.row)
        return stored if isinstance(stored, datetime) else day

    def start_date(self, raw: Any, _: Heading) -> date:
        """A cell that must hold a date."""
        if (day := self.day(raw)) is None or not EARLIEST_DAY <= day < LATEST_DAY:
            raise CellError("This is not a date from 1950 to 2199.", "Enter a date such as 2027-01-04.")
        return day

    def dated_horizon(self) -> Horizon:
        """The horizon, which must have a Start date."""
        if self.horizon and self.horizon.settings.start_date:
            return self.horizon
        raise NoStartDateError

    def period(self, raw: Any, heading: Heading) -> int:
        """The period that a week number, a date or a label such as May 2027 stands for."""
        horizon = self.horizon or Horizon(Settings(weeks=1))
        last = self.field in ENDS
        if heading.role in ("window", "whole window") and isinstance(raw, str):
            raw = next((ends[last] for ends in range_ends(raw) if all(map(names_week, ends))), raw)
        if (span := self._span(raw, heading)) is None:
            number = counted(raw, "week|wk|w") if isinstance(raw, str) else raw
            if not is_number(number) or isinstance(number, Percent):
                remedy = "Enter a week number, a date, or a period such as 2027-W09, May 2027 or Q3 2027."
                raise CellError(f"{heading.column.header} must be a week.", remedy)
            week = whole_number(number, heading.column, FURTHEST_WEEK)
            return horizon.last_period(week) if last else horizon.first_period(week)
        furthest = FURTHEST_WEEK * horizon.periods_per_week
        period = max(-furthest, min(span[last], furthest))
        if not horizon.by_day:
            self.log.notice(self._fault(f"Read as week {period}."), (self.entry.title, "week"))
        elif span[0] != span[1]:
            self.log.notice(
                self._fault(f"Read as {start_text(horizon, period)}."), (self.entry.title, "week")
            )
        return period

    def _span(self, raw: Any, heading: Heading) -> WeekSpan | None:
        """None for a week that is counted from the start of the horizon."""
        if isinstance(raw, MonthDate):
            return months_span(raw.year, raw.month, 1, self.dated_horizon())
        text = fold(shown(raw))
        if not isinstance(raw, date):
            if named := iso_week(text) or self._coded_week(text, heading):
                return self._iso(*named)
            if pair := WEEK_AND_YEAR.fullmatch(text):
                month, year = sorted(map(int, filter(None, pair.groups())))
                return months_span(year, month, 1, self.dated_horizon())
            if (number := counted(text, "week|wk|w|cw|kw")) is not None and abs(number) not in SERIALS:
                return self._numbered(number, text, heading)
            run = month_run(text)
            if (named := month_and_day(text)) and not (run and self._means_year(text, run, *named)):
                return self._day_without_year(*named)
            if run:
                return self._months(*run)
        if (day := self.day(raw)) is None:
            return None
        if day < EARLIEST_DAY:
            raise CellError("This date is before 1950.", "Check the year, or format the cell as a number.")
        if day not in self._weeks:
            self._weeks[day] = self.dated_horizon().period_of(min(day, LATEST_DAY))
        self.first_dated_week = self.first_dated_week or self._fault("")
        self.entry.days[self.field] = min(day, self.entry.days.get(self.field, day))
        return self._weeks[day], self._weeks[day]

    def _means_year(self, text: str, run: MonthRun, month: int, number: int) -> bool:
        """Whether "March 30" is March 2030. Mar-30 is, since that is how spreadsheets show a month."""
        horizon = self.dated_horizon()
        if " " not in text:
            return True
        name = MONTH_NAMES[month - 1]
        fault = self._fault(f"This could be {number} {name}, or {name} {run[0]}.", "Give the year in full.")
        choices = {"day": f"A day: {number} {name}", "year": f"A month: {name} {run[0]}"}
        abbreviated = len(text.split()[0]) <= 4
        likely = "year" if abbreviated and run[0] in self._years(horizon) else "day"
        return (
            self.log.ask(self._key("day or year"), fault, f"What is {fault.found}?", choices, likely)
            == "year"
        )

    def _day_without_year(self, month: int, day: int) -> WeekSpan:
        horizon = self.dated_horizon()
        years = (year for year in self._years(horizon) if day <= monthrange(year, month)[1])
        periods = {year: horizon.period_of(date(year, month, day)) for year in years}
        return self._in_year({year: (period, period) for year, period in periods.items()}, horizon)

    def _iso(self, year: int, number: int) -> WeekSpan:
        if (span := iso_week_span(year, number, self.dated_horizon())) is None:
            raise CellError(f"{year} has no week {number}.", "Correct it, or enter a date.")
        self.first_dated_week = self.first_dated_week or self._fault("")
        return span

    def _coded_week(self, text: str, heading: Heading) -> tuple[int, int] | None:
        """The year and week in 09/2027, 202709 or 2709, once it is known that they are meant."""
        remedy = "Write a week as 2027-W09, and a month as Sep 2027."
        if pair := WEEK_AND_YEAR.fullmatch(text):
            number, year = sorted(map(int, filter(None, pair.groups())))
            if heading in self.locale.in_weeks or not 1 <= number <= 12:
                return year, number
            if re.fullmatch(r"\d{4}-\d\d", text):
                return None
            month = f"{MONTH_NAMES[number - 1]} {year}"
            fault = self._fault(f"This could be week {number} of {year}, or {month}.", remedy)
            choices = {"week": f"Week {number} of {year}", "month": month}
            likely = "week" if heading.place and "week" in fold(heading.place.text) else "month"
            meant = self.log.ask(self._key("weeks or months"), fault, f"What is {text}?", choices, likely)
            return (year, number) if meant == "week" else None
        if not (self.horizon and self.horizon.settings.start_date and re.fullmatch(r"[2-9]\d[0-5]\d", text)):
            return None
        year, number = divmod(200_000 + int(text), 100)
        months = self.horizon.months
        if int(text) in YEARS or not (months[0].year - 10 <= year <= months[-1].year + 1 and 0 < number < 54):
            return None
        fault = self._fault(
            f"This looks like week {number} of {year}, not the horizon's week {text}.", remedy
        )
        choices = {"coded": f"Week {number} of {year}", "counted": f"Week {text} from the start"}
        meant = self.log.ask(self._key("coded weeks"), fault, f"What is {text}?", choices, "coded")
        return (year, number) if meant == "coded" else None

    def _numbered(self, number: int, text: str, heading: Heading) -> WeekSpan | None:
        if number in YEARS:
            return months_span(number, 1, 12, self.dated_horizon())
        if not 1 <= number <= 53:
            return None
        if not CALENDAR_WEEK.search(f"{text} {fold(heading.place.text) if heading.place else ''}"):
            start = self.horizon and self.horizon.settings.start_date
            if not (start and text[0] == "w" and (start + timedelta(days=3)).isocalendar().week > 1):
                return None
            problem = f"Read as week {number} from the Start date, {start:%d %B %Y}, not as a calendar week."
            fault = self._fault(problem, f"For a calendar week, add its year: {start.year}-W{number:02}.")
            choices = {"counted": "From the Start date", "calendar": "From January, as on a calendar"}
            question = f"From when is {fault.found} counted?"
            if (
                self.log.ask(self._key("week count"), fault, question, choices, "calendar", "counted")
                == "counted"
            ):
                return None
        horizon = self.dated_horizon()
        self.first_dated_week = self.first_dated_week or self._fault("")
        spans = {year: iso_week_span(year, number, horizon) for year in self._years(horizon)}
        return self._in_year({year: span for year, span in spans.items() if span}, horizon)

    def _months(self, year: int | None, month: int, length: int) -> WeekSpan:
        if year is None:
            if (horizon := self.horizon) is None:
                raise CellError
            spans = {each: months_span(each, month, length, horizon) for each in self._years(horizon)}
            return self._in_year(spans, horizon)
        horizon = self.dated_horizon()
        short = str(year) not in shown(self.entry.raw[self.field])
        if short and year < horizon.months[0].year - 1 and self.field != "last_turnaround":
            raise CellError(
                f"This could be a day of the month, or the year {year}.", "Give the year in full."
            )
        return months_span(year, month, length, horizon)

    def _years(self, horizon: Horizon) -> range:
        return range(horizon.months[0].year - 1, horizon.months[-1].year + 1)

    def _in_year(self, spans: dict[int, WeekSpan], horizon: Horizon) -> WeekSpan:
        """A label without its year is clear only if it falls once in the horizon."""
        inside = {year: span for year, span in spans.items() if span[1] >= 1 and span[0] <= horizon.periods}
        remedy = "Add the year. For the same months of every year, use the Months column."
        if not inside or self.field == "last_turnaround":
            raise CellError("This has no year, and does not fall in the horizon.", "Add the year.")
        if len(inside) == 1:
            return min(inside.values())
        fault = self._fault("This has no year, and comes more than once in the horizon.", remedy)
        choices = {str(year): str(year) if year > 1900 else f"Year {year}" for year in inside}
        question = f"In which year is {fault.found}?"
        key = f"{self._key('year')}:{self.entry.row}:{fault.found}"
        return inside[int(self.log.ask(key, fault, question, choices, str(min(inside))))]

    def month(self, raw: Any, _: Heading) -> int | str | None:
        """A month's number in the horizon, its name if it stands for every year, or None for every month."""
        if type(raw) is float and 1 <= raw < 1900 and not raw % 1 and "year" not in self.entry.raw:
            return int(raw)
        if isinstance(raw, str) and fold(raw) in EVERY_MONTH:
            return None
        if labelled := year_and_month(shown(raw)) or month_of_horizon(shown(raw)):
            return self._month_in_year(*labelled)
        if day := self.day(raw):
            return self.dated_horizon().month_of_date(day)
        named = month_of_year(raw) if isinstance(raw, str) else None
        number = named or (counted(raw, "month|m") if isinstance(raw, str) else raw)
        if not is_number(number) or not 1 <= number < 1900 or number % 1:
            remedy = "Enter a month's name, its number from 1, or a date in it."
            if month_run(shown(raw)):
                remedy += " Give each month of a quarter or a year its own row."
            raise CellError("This is not a month.", remedy)
        if (year := self.entry.raw.get("year")) is not None and not is_dash(year):
            if (year := counted(shown(year), "year|y")) is None or year < 1:
                remedy = "Enter it as 2027, or as 1 for the first."
                raise CellError("The Year on this row is not a year.", remedy)
            if number <= 12:
                return self._month_in_year(year, int(number))
        return MONTH_NAMES[named - 1] if named else int(number)

    def _month_in_year(self, year: int, month: int) -> int:
        if year >= 1900:
            return self.dated_horizon().month_of_date(date(min(year, 9999), month, 1))
        start = self.horizon.settings.start_date if self.horizon else None
        if start and start.month > 1:
            problem = "The horizon does not start in January, so a numbered year is unclear."
            raise CellError(problem, "Give the year in full, as in 2027.")
        return (year - 1) * 12 + month
