"""Reads one job from its row: its dates, length, money and people."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta
from math import ceil

import numpy as np

from ..domain.time_wording import day_text
from ..wording import count
from ..workbook.faults import Fault, Log
from ..workbook.xlsx.grid import shown
from .amounts import AmountReader
from .asking import settle
from .cells.dates import Dated, dated, months, years_in
from .cells.figures import figure_of, stated_unit
from .cells.vocabulary import ListStatus, is_unknown, mentions, says, says_cancelled, status_of, topics
from .notation import Notation
from .roles import DAYS_IN, LENGTHS, WORKING_DAYS
from .tables import ListColumn
from .timeline import CalendarMark, CalendarReader

STATUSES = {
    "planned": "Still to be done",
    "under way": "Under way: it keeps its dates",
    "done": "Done: it is history",
    "cancelled": "Cancelled: leave it out",
}
LONGEST_JOB = 5 * 366  # Days. A longer one is a mistyped year, or a unit that is mothballed.
SET_ASIDE = "Set aside:"  # Begins the warning about each row that is not planned.
CORRECT_IT = "Correct the cell to bring the job in."


@dataclass(frozen=True, kw_only=True)
class ListedJob:
    """A job as a list states it. What the list does not say is None."""

    sheet: str
    row: int
    name: str = ""  # Unique in the list.
    plant: str = ""  # The unit's name in the network, which differs between sites.
    site: str = ""
    unit: str = ""
    event: str = ""
    kind: str = ""
    reference: str = ""
    status: ListStatus = "planned"
    start: date | None = None
    days: float | None = None
    cost: float | None = None
    people: float | None = None
    trades: tuple[tuple[str, float], ...] = ()
    earliest: date | None = None
    due: date | None = None  # Its latest start, as the list states it.
    due_by: date | None = None  # That, or else the unit's last such job plus the interval.
    last: date | None = None
    interval_years: float | None = None
    margin: float | None = None  # Money that the whole unit earns in a day.
    capacity: float | None = None  # What the whole unit makes in a day, in `measure`.
    measure: str = ""
    share: float = 1.0  # Of the unit's capacity, lost while the job runs.
    actual_start: date | None = None
    actual_days: float | None = None
    actual_cost: float | None = None
    fixed: bool = False  # It cannot move: it is marked so, under way or unplanned.
    in_calendar: bool = False  # It is one of its row's marks on a calendar.
    version: float = 0
    headings: tuple[str, ...] = field(default=(), compare=False)
    parent: int | None = field(default=None, compare=False)

    @property
    def end(self) -> date | None:
        """Its last day."""
        return self.start + timedelta(ceil(round(self.days, 6)) - 1) if self.start and self.days else None


@dataclass(frozen=True)
class JobRow:
    """A row that holds a job, and the headings that it stands under."""

    number: int
    headings: list[str]  # The nearest comes last.
    parent: int | None  # The summary row that it is part of.


class OddRowError(Exception):
    """A row that cannot be read as a job, with the cell at fault."""

    def __init__(self, fault: Fault) -> None:
        self.fault = replace(fault, problem=f"{SET_ASIDE} {fault.problem}")


def _last_start(last: Dated, start: date | None, years: float | None) -> date:
    """The first day of the last job. In a month or a year, it is late enough to allow the planned start."""
    if last.exact or not start or not years:
        return last.first
    return min(max(start - timedelta(int(years * DAYS_IN["year"])), last.first), last.last)


class JobReader:
    """Reads the jobs of one table."""

    def __init__(self, notation: Notation, log: Log) -> None:
        self.notation = notation
        self.table = notation.table
        self.log = log
        self.amounts = AmountReader(notation, log)
        self.calendar = CalendarReader(self.table, notation.month_first, log)
        self._statuses: dict[str, ListStatus] = {}
        self._remarks = [column for column in self.table.columns if "remark" in topics(column.header)]
        self.ends_day_after = self._ends_day_after()

    def read(self, place: JobRow) -> list[ListedJob]:
        """The row's job, or one for each mark on its calendar. Raises OddRowError if it cannot be read."""
        row = place.number
        self._check_struck(row)
        group = self.text(row, "group")
        job = ListedJob(
            sheet=self.table.title,
            row=row,
            site=self.text(row, "site"),
            unit=self.text(row, "unit"),
            event=self.text(row, "event"),
            kind=self.text(row, "kind"),
            reference=self.text(row, "reference"),
            status=self._status(row, place.headings),
            version=self.notation.number(row, self.table.column("version")) or 0,
            headings=(*place.headings, *([group] if re.search(r"[^\W\d]", group) else [])),
            parent=place.parent,
        )
        try:
            return [self._completed(job, mark) for mark in self._marks(row)]
        except OddRowError:
            if job.status == "cancelled":
                return [job]
            raise

    def has_timing(self, row: int) -> bool:
        """Whether the row has a start or a length in this reader's columns."""
        return bool(self.text(row, "start") or self.text(row, "length"))

    def text(self, row: int, role: str) -> str:
        """The text in the column of a role, or nothing for a blank or TBD."""
        value = self.table.value(row, self.table.column(role))
        return "" if is_unknown(value) else shown(value)

    def _odd(self, row: int, column: ListColumn | None, problem: str) -> OddRowError:
        return OddRowError(self.table.fault(row, column, problem, CORRECT_IT))

    def _check_struck(self, row: int) -> None:
        struck = self.table.grid.struck.get(row, set())
        for column in self.table.having("unit", "event", "start", "end", "length", "cost"):
            if column.position in struck and self.table.value(row, column) is not None:
                remedy = "If it still counts, type the cell again."
                raise OddRowError(self.table.fault(row, column, "it is struck through.", remedy))

    def _marks(self, row: int) -> list[CalendarMark | None]:
        start = self.table.column("start")
        if not self.calendar.columns or self.notation.when(row, start):
            return [None]
        if marks := self.calendar.marks(row):
            # A start without a year, such as "March", places the job in each year that is marked.
            return [
                replace(mark, when=self.notation.when(row, start, mark.when.first.year) or mark.when)
                for mark in marks
            ]
        raise self._odd(row, None, "nothing is marked on its calendar.")

    def _status(self, row: int, headings: list[str]) -> ListStatus:
        column = self.table.column("status")
        text = shown(self.table.value(row, column))
        if not text and any(says_cancelled(shown(self.table.value(row, each))) for each in self._remarks):
            return "cancelled"
        if column and text and says(column.label, "included") and not status_of(text):
            return "cancelled" if says(text, "no") else "planned"
        if column and text and text not in self._statuses:
            meaning = "planned" if is_unknown(text) else status_of(text)
            if (ticked := status_of(column.label)) in ("done", "cancelled") and not meaning:
                meaning = ticked if says(text, "yes") else "planned"
            place = self.table.fault(row, column, f"What does the status “{text}” mean?")
            is_only = len(set(column.texts)) == 1
            key = f"list status:{text}"
            answer = settle(self.log, key, place, STATUSES, meaning or "planned", bool(meaning), not is_only)
            self._statuses[text] = answer  # type: ignore[assignment]
        if text:
            return self._statuses[text]
        for label in (
            *headings[::-1],
            self.table.sheet,
            self._later_caption(),
        ):  # Such as a sheet called History.
            meaning = status_of(label)
            if meaning in ("done", "cancelled") and len(label.split()) < 4 and not mentions(label, "ahead"):
                return meaning
        progress = self.table.column("progress")
        done = self.notation.number(row, progress) or 0
        whole = 100 if progress and any(figure.value() > 1 for figure in progress.figures.values()) else 1
        if (
            done >= whole
            or self.notation.when(row, self.table.column("actual end"))
            or self._is_actual(row, "end")
        ):
            return "done"
        started = self.notation.when(row, self.table.column("actual start")) or self._is_actual(row, "start")
        return "under way" if done or started else "planned"

    def _later_caption(self) -> str:
        """A later table's title, such as "Completed". The first table's covers the whole list."""
        return self.table.caption if self.table.title != self.table.sheet else ""

    def _is_actual(self, row: int, role: str) -> bool:
        """Primavera puts an A after a date that has really passed."""
        return self.text(row, role).endswith(" A")

    def _completed(self, job: ListedJob, mark: CalendarMark | None) -> ListedJob:
        row = job.row
        year = next((year for heading in job.headings[::-1] for year in years_in(heading)[:1]), None)
        start, days = self._timing(row, "", year, mark)
        actual_start, actual_days = self._timing(row, "actual ", year, None)
        cost, actual_cost = self.amounts.money(row, "cost"), self.amounts.money(row, "actual cost")
        if job.status == "done" and not self.table.column("actual start"):
            actual_start, actual_days = start, actual_days or days
        if job.status == "under way" and actual_start:
            start = actual_start
        due = self._when(row, "due")
        due_end = self._when(row, "due end")
        latest = [due.last] if due else []
        latest += [due_end.last - timedelta(ceil(days or 1) - 1)] if due_end else []
        earliest, last = self._when(row, "earliest"), self._when(row, "last")
        years = self._interval(row)
        trades = ((column.label, self.amounts.figure(row, column)) for column in self.table.having("trade"))
        job = replace(
            job,
            event=job.event or (mark.text if mark else ""),
            start=start,
            days=days,
            cost=float(f"{mark.cost:.12g}") if mark and mark.cost else cost,
            people=self.amounts.figure(row, self.table.column("people")),
            trades=tuple((trade, people) for trade, people in trades if people),
            earliest=earliest.first if earliest else None,
            due=min(latest, default=None),
            last=_last_start(last, start, years) if last else None,
            interval_years=years,
            actual_start=actual_start,
            actual_days=actual_days,
            actual_cost=actual_cost,
            fixed=job.status == "under way"
            or mentions(job.kind, "unplanned")
            or says(self.text(row, "fixed"), "yes"),
            in_calendar=mark is not None,
        )
        return self.with_loss(job)

    def _when(self, row: int, role: str, year: int | None = None) -> Dated | None:
        column = self.table.column(role)
        value = self.table.value(row, column)
        when = self.notation.when(row, column, year)
        if when or is_unknown(value) or value == 0:
            return when
        if role in ("start", "end"):
            lacks_year = isinstance(value, str) and dated(value, self.notation.month_first, 2000)
            raise self._odd(row, column, "this date has no year." if lacks_year else "this is not a date.")
        self.log.warn(self.table.fault(row, column, "This is not a date, so it was left out.", "Correct it."))
        return None

    def _timing(
        self, row: int, prefix: str, year: int | None, mark: CalendarMark | None
    ) -> tuple[date | None, float | None]:
        """The first day and the length, from the planned columns or those with the prefix "actual "."""
        start = mark.when if mark else self._when(row, f"{prefix}start", year)
        if start is None and not prefix and not self.table.column("start"):
            stated = years_in(self.text(row, "year"))
            start = months(stated[0], 1, 12) if stated else None
        end = self._when(row, f"{prefix}end", start.first.year if start else year)
        if (
            start
            and end
            and end.last < start.first
            and not dated(self.text(row, f"{prefix}end"), self.notation.month_first)
        ):
            end = dated(self.text(row, "end"), self.notation.month_first, start.first.year + 1) or end
        if start and start.exact and (start.last > start.first or start.closing):
            end = end or Dated(start.last, start.last, clock=start.closing)
        length_column = self.table.column(f"{prefix}length")
        lengths = (self._length(row, column, start) or 0 for column in self.table.having(f"{prefix}length"))
        days = (mark.days if mark else None) or sum(lengths) or None
        if start and end and end.last < start.first:
            problem = f"it ends before it starts, on {day_text(start.first)}."
            raise self._odd(row, self.table.column(f"{prefix}end"), problem)
        if start and end and ((start.exact and end.exact) or days is None):
            days = self._agreed_length(row, length_column, days, start, end)
        if start is None and end and end.exact and days:
            start = Dated(end.last - timedelta(ceil(days) - 1), end.last)
        if days and days > LONGEST_JOB:
            column = self.table.column(f"{prefix}end") or length_column
            raise self._odd(row, column, f"it lasts {days / DAYS_IN['year']:,.0f} years.")
        if start and not start.exact and not prefix:
            column = mark.column if mark else self.table.column("start", "year")
            problem = f"This gives no day, so the job was taken to start on {day_text(start.first)}."
            self.log.notice(self.table.fault(row, column, problem), (self.table.title, "period"))
        return start.first if start else None, days

    def _length(self, row: int, column: ListColumn | None, start: Dated | None) -> float | None:
        """A length in calendar days. A unit in the cell itself overrules the column's."""
        figure = figure_of(self.table.value(row, column))
        if (
            column is None
            or figure is None
            or not 0 < (value := figure.value(self.notation.decimal_mark)) < 1e6
        ):
            return None
        beside = (
            stated_unit(shown(self.table.value(row, each))) for each in self.table.measures(column.role)
        )
        period = figure.unit.period or next((unit.period for unit in beside if unit.period), "")
        unit = f"{period}s" if period else column.unit
        if figure.unit.working or (period == "day" and column.unit in WORKING_DAYS):
            unit = column.unit if column.unit in WORKING_DAYS else "working days"
        if unit in LENGTHS:
            return value * LENGTHS[unit]
        if start is None or not start.exact:
            return float(ceil(value) + (7 - WORKING_DAYS[unit]) * ((ceil(value) - 1) // WORKING_DAYS[unit]))
        week = ("1" * WORKING_DAYS[unit]).ljust(7, "0")
        last = date.fromisoformat(str(np.busday_offset(start.first, ceil(value) - 1, "forward", week)))
        return float((last - start.first).days + 1)

    def _agreed_length(
        self, row: int, column: ListColumn | None, stated: float | None, start: Dated, end: Dated
    ) -> float:
        """The length between two dates, or the stated length if they agree on it."""
        opens = start.clock if start.clock is not None else self.notation.clock(row, "start time")
        closes = end.clock if end.clock is not None else self.notation.clock(row, "end time")
        whole_days = (end.last - start.first).days + 1.0
        span = whole_days
        if opens is not None or closes is not None:
            between = datetime.combine(end.last, time()) - datetime.combine(start.first, time())
            span = (between + (closes or timedelta()) - (opens or timedelta())) / timedelta(1)
            # An hour's difference of offset is summer time, and 06:00 to 06:00 is still whole days.
            hours = (start.offset or 0) - (end.offset or 0)
            span += hours / 24 if abs(hours) > 1 and None not in (start.offset, end.offset) else 0
            if span < 0 or (span == 0 and opens):
                raise self._odd(row, self.table.column("end time", "end"), "it does not end after it starts.")
        elif self.ends_day_after and stated is None:
            span -= 1
        span = span or 1.0
        if stated is None or column is None:
            return span
        if LENGTHS.get(column.unit, 1) > 1 and stated == whole_days - 1:
            return stated  # Whole weeks, with an end on the first day back.
        if column.unit in WORKING_DAYS or (column.unit == "hours" and stated < 0.6 * span):
            return whole_days  # The length counts only the time worked, and the unit is down throughout.
        if LENGTHS[column.unit] <= 1 and min(span, whole_days - 1) - 0.5 <= stated <= whole_days + 0.5:
            return stated
        if abs(stated - span) > max(LENGTHS[column.unit] / 2, 1):
            problem = (
                f"The dates span {count(round(span, 1), 'day')}, which was used in place of this length."
            )
            self.log.warn(self.table.fault(row, column, problem, "Correct one of them."))
        return span

    def _ends_day_after(self) -> bool:
        """Whether the rows that state a length show that an end is the first day back in service."""
        extra: Counter[float] = Counter()
        length = self.table.column("length")
        for row in length.figures if length and length.unit == "days" else ():
            start, end = (self.notation.when(row, self.table.column(role)) for role in ("start", "end"))
            if start and end:
                extra[(self.notation.number(row, length) or 0) - (end.last - start.first).days] += 1
        return extra[0] > extra[1]

    def _interval(self, row: int) -> float | None:
        column = self.table.column("interval")
        figure = figure_of(self.table.value(row, column))
        if column is None or not (value := self.amounts.figure(row, column)) or figure is None:
            return None
        years = (
            value * LENGTHS[f"{figure.unit.period}s" if figure.unit.period else column.unit] / DAYS_IN["year"]
        )
        return years if years < 100 else None

    def with_loss(self, job: ListedJob) -> ListedJob:
        """The job with its unit's margin and capacity, and the share of them that it loses."""
        return replace(job, **self.amounts.loss(job.row, job.days)._asdict())
