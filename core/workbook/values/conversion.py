"""Turns cells into values of their column's kind, or into faults."""

import re
from collections.abc import Callable, Container, Iterable
from datetime import date, datetime, time, timedelta
from math import ceil
from typing import Any

from ...domain.horizon import Horizon
from .. import limits
from ..columns import LARGEST_COUNT, Column
from ..entries import Heading, RowEntry
from ..faults import Log
from ..layout.headers import header_key
from ..spelling import clean, fold, is_dash, offer
from ..xlsx.grid import DoubtfulZero, Revised, Sum, Unusable, shown
from .cell_error import CellError
from .column_units import ColumnUnits
from .dates import counted, months_of_year
from .figures import FigureReader, whole_number
from .locale_inference import cells_by_column, habits_of
from .times import EVERY_MONTH, LATEST_DAY, NoStartDateError, TimeReader
from .week_labels import listed_times

NOT_APPLICABLE = {"n/a", "na", "n.a.", "n.a", "not applicable"}
CHOICE_ALIASES = {"any": "anyweek", "anytime": "anyweek", "endmonth": "monthend", "everyweek": "weekly"}
SETTING_ALIASES = {"daily": "day", "byday": "day", "weekly": "week", "byweek": "week", "continue": "goeon"}
EXCEL_ERROR = re.compile(r"#(REF!|N/A|DIV/0!|VALUE!|NAME\?|NUM!|NULL!|SPILL!)")
LAYERING = ("from_week", "to_week", "months")


class Converter:
    """Reads cells. The whole workbook settles its decimal mark and the order of its dates."""

    def __init__(
        self, entries: Iterable[RowEntry], epoch: datetime, log: Log, own_units: frozenset[str] = frozenset()
    ) -> None:
        self.log = log
        self.start_is_faulty = False
        self._read_names: dict[str, str] = {}  # Names repeat down a table, and are read once.
        cells = cells_by_column(entries)
        locale = habits_of(cells)
        self.units = ColumnUnits(cells, own_units, log)
        self.figures = FigureReader(locale, self.units, log)
        self.times = TimeReader(locale, epoch, log)
        self._number = self.figures.number
        self._readers: dict[str, Callable[[Any, Heading], Any]] = {
            "name": self._name, "names": self._names, "text": self._text, "choice": self._choice,
            "number": self._number, "share": self._share, "whole": self._whole, "week": self._week,
            "month": self.times.month, "date": self.times.start_date, "crew": self._crew,
            "month length": self._month_length, "months": self._months, "year": self._year,
        }  # fmt: skip

    @property
    def horizon(self) -> Horizon | None:
        """The calendar that dates and lengths are read in. None until the settings are read."""
        return self.times.horizon

    @horizon.setter
    def horizon(self, horizon: Horizon) -> None:
        self.times.horizon = horizon
        self.figures.weeks_per_month = horizon.settings.weeks_per_month
        self.figures.periods_per_week = horizon.periods_per_week

    def convert(self, entry: RowEntry, only: Container[str] | None = None) -> None:
        """Reads a row's cells, or `only` some fields, into its values. An unreadable cell is a fault."""
        figures = self.figures
        times = self.times
        self.entry = figures.entry = times.entry = entry
        # On Budgets the Year is a value; elsewhere it is part of the Month.
        dates_month = "year" in entry.raw and not (
            "year" in entry.headings and entry.headings["year"].column.kind == "year"
        )
        for name, raw in entry.raw.items():
            if (name == "year" and dates_month) or (only is not None and name not in only):
                continue
            heading = entry.headings[name]
            if type(raw) is str and raw in self._read_names and heading.column.kind == "name":
                entry.values[name] = self._read_names[raw]
                continue
            self.field = figures.field = times.field = name
            try:
                if type(raw) is float or (raw := self._content(raw, heading.column)) is not None:
                    read = self._until if heading.role == "end" else self._readers[heading.column.kind]
                    if (value := read(raw, heading)) is not None:
                        entry.values[name] = value
            except CellError as error:
                self._report(error)
        if dates_month and entry.blank("month") and not is_dash(entry.raw["year"]):
            entry.discard("month")
            self.log.error(entry.fault("year", "A Year needs a Month beside it.", "Give each month a row."))
        if entry["duration"]:
            _settle_length(entry, 7 // figures.periods_per_week)

    def _report(self, error: CellError) -> None:
        self.entry.discard(self.field)
        if isinstance(error, NoStartDateError) and not self.start_is_faulty:
            self.start_is_faulty = True  # One fault stands for every date in the workbook.
            problem = "Dates need a Start date, and Settings has none."
            error = CellError(problem, "Add Start date to Settings, or use numbers.")
        if error.args:
            self.log.error(self.entry.fault(self.field, *error.args))

    def _notice(self, text: str, kind: str) -> None:
        self.log.notice(self.entry.fault(self.field, text), (self.entry.title, kind))

    def _content(self, raw: Any, column: Column) -> Any:
        """None for a cell that stands for a blank."""
        if isinstance(raw, Unusable):
            raise CellError(raw.problem, raw.remedy)
        if isinstance(raw, DoubtfulZero):
            return self._zero(raw, column)
        if not isinstance(raw, str):
            return raw
        worded = column.kind in ("name", "names", "text")
        if is_dash(raw) and column.numeric and self._dash_may_be_zero(column):
            problem = f"This dash was read as blank, which means {self._blank_means(column)}, not as 0."
            return self._blank_or_zero("dash", problem, "Enter 0, or clear the cell.", "blank")
        if is_dash(raw) or (not worded and fold(raw) in NOT_APPLICABLE):
            text = f"Read as blank{f', which means {column.default}' if column.default else ''}."
            if "money" in column.unit and not is_dash(raw):  # It may mean "not available" rather than "none".
                self.log.warn(self.entry.fault(self.field, text, "Enter the figure if there is one."))
            else:
                self._notice(text, self.field)
            return None
        if not worded and EXCEL_ERROR.fullmatch(raw.strip()):
            raise CellError("This cell holds a spreadsheet error.", "Type the value in.")
        if isinstance(raw, Revised):
            self._notice("Read without its struck-through part.", "revised")
        return raw

    def _inherits(self, column: Column) -> bool:
        raw = self.entry.raw
        return not column.undated and any(name in raw and not is_dash(raw[name]) for name in LAYERING)

    def _blank_means(self, column: Column) -> str:
        return "the same as at other times" if self._inherits(column) else column.default or "none"

    def _dash_may_be_zero(self, column: Column) -> bool:
        """Accountants write 0 as a dash. It matters where a blank would keep a limit, or lift it."""
        limit = column.dimension in ("rate", "monthly", "amount", "workers", "money rate")
        lifted = (column.unlimited and not column.required) or column.field == "capacity_lost"
        return lifted or (limit and self._inherits(column))

    def _blank_or_zero(self, topic: str, problem: str, remedy: str, meanwhile: str | None) -> float | None:
        column = self.entry.headings[self.field].column
        fault = self.entry.fault(self.field, problem, remedy)
        choices = {"zero": "0", "blank": f"Blank, which means {self._blank_means(column)}"}
        layered = self._inherits(column)
        likely = "zero" if (topic == "dash" and layered) or topic == "link" else "blank"
        key = f"{topic}:{fault.sheet}:{column.header}{':dated' if layered else ''}"
        question = f"What does “{fault.found}” mean under {column.header} on {fault.sheet}?"
        return 0.0 if self.log.ask(key, fault, question, choices, likely, meanwhile) == "zero" else None

    def _zero(self, zero: DoubtfulZero, column: Column) -> float | None:
        if zero.cause == "not calculated":
            problem = "This formula was saved as 0 by a program that does not calculate."
            remedy = (
                "Open the workbook in Excel or LibreOffice, recalculate and save it, or type the value in."
            )
            fault = self.entry.fault(self.field, problem, remedy)
            key = f"not calculated:{fault.sheet}:{column.header}"
            question = f"Are the formulas under {column.header} on {fault.sheet} that show 0 really 0?"
            self.log.insist(key, fault, question, {"zero": "Yes, they are 0"}, "zero")
            return 0.0
        if column.default == "0" and not self._inherits(column):
            return 0.0
        if zero.cause == "link to a blank":
            if column.names:
                return None
            problem = "This shows 0 because it links to an empty cell, and was read as blank."
            return self._blank_or_zero("link to a blank", problem, "If 0 is meant, type it in.", "blank")
        if column.required and not self._inherits(column):
            return 0.0
        problem = "This formula was read as 0, but would also show 0 if the cell that it looks up were empty."
        return self._blank_or_zero("link", problem, "Type 0 in, or clear the cell.", "zero")

    def _until(self, raw: Any, heading: Heading) -> float:
        """The horizon, or a Duration, from the day on which it ends."""
        if self.field == "weeks":
            horizon = self.times.dated_horizon()
            # By weeks, a week belongs to the horizon if most of it does.
            end = self.times.start_date(raw, heading) - timedelta(0 if horizon.by_day else 3)
            if (weeks := horizon.week_of(horizon.period_of(end))) < 1:
                raise CellError("The horizon ends before it starts.", "Check this and the Start date.")
            return weeks
        days = _days_between(self.times.moment("approved_start"), self.times.moment(self.field))
        if days <= 0:
            raise CellError("An end date needs an earlier start date on its row.", "Enter both as dates.")
        return days * self.figures.periods_per_week / 7

    def _week(self, raw: Any, heading: Heading) -> int:
        """Approved start may list a series. Its later starts go to a field of their own."""
        if self.field != "approved_start" or len(parts := listed_times(raw)) < 2:
            return self.times.period(raw.strip("; ") if type(raw) is str else raw, heading)
        first, *later = starts = sorted(self.times.period(part, heading) for part in parts)
        if len(set(starts)) < len(starts):
            raise CellError("Two of these starts fall at the same time.", "List each start once.")
        self.entry.values["approved_repeats"] = tuple(later)
        return first

    def _text(self, raw: Any, _: Heading) -> str:
        return clean(raw) if isinstance(raw, str) else shown(raw)

    def _name(self, raw: Any, heading: Heading) -> str:
        if isinstance(raw, date):
            raise CellError("This is a date, not a name.", "Format the cell as text and type the name again.")
        if len(name := self._text(raw, heading)) > limits.NAME_LENGTH:
            raise CellError(f"A name has a limit of {limits.NAME_LENGTH} characters.", "Shorten it.")
        if type(raw) is str and heading.column.kind == "name":
            self._read_names[raw] = name
        return name

    def _names(self, raw: Any, heading: Heading) -> tuple[str, ...] | None:
        parts = re.split("[;；؛]", raw) if isinstance(raw, str) else [raw]
        return tuple(self._name(part, heading) for part in parts if not is_dash(part)) or None

    def _choice(self, raw: Any, heading: Heading) -> str:
        column = heading.column
        key = header_key(shown(raw))
        for choice in column.choices:
            if header_key(choice) in (key, CHOICE_ALIASES.get(key), SETTING_ALIASES.get(key)):
                return choice
        nearest = offer(shown(raw), column.choices)
        remedy = f"{nearest if nearest.endswith('?') else ''} Use one of: {', '.join(column.choices)}."
        raise CellError(f"This is not a known {column.header.lower()}.", remedy.strip())

    def _whole(self, raw: Any, heading: Heading) -> int:
        return whole_number(self._number(raw, heading), heading.column, LARGEST_COUNT)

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


def _days_between(start: date | None, end: date | None) -> float:
    """Two dates include both their days. With a time of day, it is the time between them. 0 without both."""
    if start is None or end is None:
        return 0
    if not isinstance(start, datetime) and not isinstance(end, datetime):
        return (end - start).days + 1
    # Beside a time of day, a bare date is midnight, which a spreadsheet does not show.
    first, last = (
        each if isinstance(each, datetime) else datetime.combine(each, time()) for each in (start, end)
    )
    if first.tzinfo is None or last.tzinfo is None:
        first, last = first.replace(tzinfo=None), last.replace(tzinfo=None)
    days = (last - first) / timedelta(days=1)
    # An hour either way is a change of the clocks, or an end at 23:59.
    return round(days) if days > 0.5 and abs(days - round(days)) < 1.01 / 24 else days


def _plain(part: Any) -> Any:
    return float(part) if isinstance(part, str) and part.strip().isdecimal() else part


def _settle_length(entry: RowEntry, days_per_period: int) -> None:
    # Whole days come out the same however many digits the workbook kept.
    if abs((days := entry["duration"] * days_per_period) - round(days)) < 1e-9 < days:
        entry.values["duration"] = round(days) / days_per_period
    if entry["latest_start"] is not None and entry.headings["latest_start"].role in (
        "finish",
        "whole window",
    ):
        entry.values["latest_start"] -= ceil(entry["duration"]) - 1
