"""The schedule as Microsoft Project XML (MSPDI), which Primavera P6 also imports.

The format wants its elements in a fixed order, and its money in hundredths, except for hourly rates.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from ...domain.case import Case, Pool
from ...domain.horizon import Horizon
from ...domain.plan import Result, plan_of
from ...domain.schedule import Occurrence, Schedule
from ...wording import SYMBOLS, listing, money
from ..charts.rows import turnaround_groups
from ..figures import sample_notice
from ..tables import approved_period, due_period, in_order, left_out, move_costs, occurrence_days
from .text import one_line, plan_title, shortened

_NAMESPACE = "http://schemas.microsoft.com/project"
_SHIFTS = (("08:00:00", "12:00:00"), ("13:00:00", "17:00:00"))
_DAY_HOURS = 8
_WEEK_HOURS = 7 * _DAY_HOURS
_LONGEST_NAME = 255
# The format's codes.
_FIXED_DURATION = 1
_IN_DAYS = 7
_MUST_START_ON = 2
_START_NO_EARLIER_THAN = 4
_ACCRUED_AT_START = 1
_FINISH_TO_START = 1
_CONTOURED = 8
_REMAINING_WORK = 1
_DAYS = 2
_WEEKS = 3
_TEXT_FIELDS = {"Kind": (188743731, "Text1"), "Stops": (188743734, "Text2")}


def export_project(result: Result, start_date: date | None = None) -> bytes:
    """Writes a plan's schedule as Microsoft Project XML, which Primavera P6 also imports.

    Args:
        result: The plan.
        start_date: The day on which week 1 begins if the workbook has no Start date, by default
            1 January of next year. The project's notes then say so.

    Returns:
        The file's bytes.

    Raises:
        PlannerError: The result has no plan.
    """
    schedule = plan_of(result).schedule
    case = result.case
    settings = case.horizon.settings
    notes = [sample_notice(result.network)]
    if settings.start_date is None:
        first = start_date or assumed_start()
        case = replace(case, horizon=Horizon(replace(settings, start_date=first)))
        notes.append(f"The workbook has no Start date, so week 1 is taken to begin on {first}.")
    root = _ProjectFile(case, Schedule(case, schedule)).build(plan_title(result), notes)
    indent(root)
    return bytes(tostring(root, encoding="UTF-8", xml_declaration=True))


def assumed_start() -> date:
    """The day on which a plan without a Start date is taken to begin: 1 January of next year."""
    return date(date.today().year + 1, 1, 1)


@dataclass
class _ProjectFile:
    """Builds the file from a case that has dates. Tasks are numbered in the order in which they stand."""

    case: Case
    schedule: Schedule
    tasks: Element = field(default_factory=lambda: Element("Tasks"))
    assignments: Element = field(default_factory=lambda: Element("Assignments"))
    numbers: dict[Occurrence, int] = field(default_factory=dict)

    def build(self, title: str, notes: list[str]) -> Element:
        """The root element, with a summary task for each site and a task for each occurrence."""
        everything = in_order(self.schedule)
        groups = {
            heading: own
            for heading, names in turnaround_groups(self.case).items()
            if (own := [each for each in everything if each.turnaround.name in names])
        }
        outline = [item for heading, own in groups.items() for item in (heading, *own)]
        self.numbers = {item: uid for uid, item in enumerate(outline, 1) if isinstance(item, Occurrence)}
        if premiums := float(self.schedule.spending["Premiums"].sum()):
            notes = [*notes, "The project's own fixed cost is the premiums for extra hires."]
        if absent := [each.name for each in left_out(self.case, self.schedule)]:
            notes = [*notes, f"Left out of the plan: {listing(absent, len(absent))}."]
        self._add_summary(title, "0", everything, premiums, notes)
        for number, (heading, own) in enumerate(groups.items(), 1):
            self._add_summary(heading, str(number), own)
            for position, occurrence in enumerate(own, 1):
                self._add_task(occurrence, f"{number}.{position}")
        root = Element("Project", xmlns=_NAMESPACE)
        _fill(root, self._properties(title, everything))
        fields = SubElement(root, "ExtendedAttributes")
        for alias, (code, name) in _TEXT_FIELDS.items():
            _add(fields, "ExtendedAttribute", FieldID=code, FieldName=name, Alias=alias)
        calendars = _calendars([_resource_name(pool) for pool in self.case.pools])
        root.extend([calendars, self.tasks, self._resources(), self.assignments])
        return root

    def _properties(self, title: str, occurrences: list[Occurrence]) -> dict[str, Any]:
        currency = self.case.currency.upper()
        codes = {symbol: code for code, symbol in SYMBOLS.items()}
        code = currency if len(currency) == 3 and currency.isalpha() else codes.get(currency or "$", "XXX")
        return {
            "SaveVersion": 14,
            "Name": shortened(title, _LONGEST_NAME),
            "Title": shortened(title, _LONGEST_NAME),
            "ScheduleFromStart": 1,
            "StartDate": _morning(self._day(1)),
            "FinishDate": _evening(self._span(occurrences)[1]),
            "CurrencyDigits": 2,
            "CurrencySymbol": shortened(SYMBOLS.get(currency, self.case.currency), 20),
            "CurrencyCode": code,
            "CalendarUID": 1,
            "DefaultStartTime": _SHIFTS[0][0],
            "DefaultFinishTime": _SHIFTS[-1][1],
            "MinutesPerDay": 60 * _DAY_HOURS,
            "MinutesPerWeek": 60 * _WEEK_HOURS,
            "DaysPerMonth": 30,
            "DefaultTaskType": _FIXED_DURATION,
            "DurationFormat": _IN_DAYS,
            "HonorConstraints": 1,
        }

    def _add_summary(
        self,
        name: str,
        outline: str,
        occurrences: list[Occurrence],
        fixed_cost: float = 0.0,
        notes: list[str] | None = None,
    ) -> None:
        cost = fixed_cost + sum(map(self._cost, occurrences))
        fields = self._task_fields(name, outline, occurrences, fixed_cost, cost)
        _add(self.tasks, "Task", **{**fields, "Summary": 1}, Notes=" ".join(filter(None, notes or [])))

    def _add_task(self, occurrence: Occurrence, outline: str) -> None:
        turnaround = occurrence.turnaround
        terms = turnaround.terms
        total = len(self.schedule[turnaround.name])
        series = f" ({occurrence.number} of {total})" if total > 1 else ""
        running = occurrence.under_way and not turnaround.continues  # A continuation's name says so already.
        name = turnaround.name + (" (under way)" if running else series)
        wages = sum(self._assign(occurrence, pool) for pool in self._pools(occurrence))
        cost = self._cost(occurrence)
        approved = approved_period(occurrence)
        is_held = occurrence.start == approved and (terms.keep_approved or approved <= terms.frozen_until)
        is_fixed = occurrence.under_way or is_held or occurrence.start in terms.committed
        due = due_period(self.schedule, occurrence)
        task = _add(
            self.tasks,
            "Task",
            **self._task_fields(name, outline, [occurrence], cost - wages, cost),
            ConstraintType=_MUST_START_ON if is_fixed else _START_NO_EARLIER_THAN,
            ConstraintDate=_morning(self._span([occurrence])[0]),
            # A deadline is on the finish, and a due date on the start.
            Deadline=None if due is None else _evening(self._span([replace(occurrence, start=due)])[1]),
            Notes=self._notes(occurrence, due, cost - wages),
        )
        for earlier, gap in self._predecessors(occurrence):
            lag = (self._day(earlier.end + 1 + gap) - self._span([earlier])[1]).days - 1
            link = {"Type": _FINISH_TO_START, "LinkLag": lag * _DAY_HOURS * 600, "LagFormat": _IN_DAYS}
            _add(task, "PredecessorLink", PredecessorUID=self.numbers[earlier], **link)
        for alias, text in (("Kind", turnaround.kind), ("Stops", "; ".join(turnaround.losses))):
            if text:
                _add(task, "ExtendedAttribute", FieldID=_TEXT_FIELDS[alias][0], Value=shortened(text, 255))
        if approved is not None and approved >= 1:
            _add(task, "Baseline", Number=0, **self._dates([replace(occurrence, start=approved)]))

    def _task_fields(
        self, name: str, outline: str, occurrences: list[Occurrence], fixed_cost: float, cost: float
    ) -> dict[str, Any]:
        dates = self._dates(occurrences)
        work = sum(
            sum(self._hours(each, pool).values()) for each in occurrences for pool in self._pools(each)
        )
        return {
            "UID": len(self.tasks),
            "ID": len(self.tasks),
            "Name": shortened(name, _LONGEST_NAME),
            "Active": 1,
            "Manual": 0,
            "Type": _FIXED_DURATION,
            "IsNull": 0,
            "WBS": outline,
            "OutlineNumber": outline,
            "OutlineLevel": 0 if outline == "0" else outline.count(".") + 1,
            **dates,
            "Work": _duration(work),
            "EffortDriven": 0,
            "Estimated": 0,
            "Milestone": 0,
            "Summary": 0,
            "FixedCost": _hundredths(fixed_cost),
            "FixedCostAccrual": _ACCRUED_AT_START,
            "PercentComplete": 0,
            "Cost": _hundredths(cost),
            "ActualDuration": _duration(0),
            "ActualWork": _duration(0),
            "RemainingDuration": dates["Duration"],
            "RemainingCost": _hundredths(cost),
            "RemainingWork": _duration(work),
        }

    def _notes(self, occurrence: Occurrence, due: int | None, fixed_cost: float) -> str:
        turnaround = occurrence.turnaround
        currency = self.case.currency
        notes = [f"Stops {listing(list(turnaround.losses), 20)}."]
        if occurrence.under_way:
            notes.append(f"It began on {self._day(occurrence.start)}; this task is what remains of it.")
        if due is not None:
            notes.append(f"Due to start by {self._day(due)}; the deadline is its finish if it starts then.")
        if wages := round(fixed_cost - occurrence.fixed_cost(self.case.periods).sum(), 2):
            notes.append(f"The fixed cost includes {money(wages, currency)} for wages off the standard rate.")
        moving = move_costs(self.case, turnaround.name, self.schedule[turnaround.name])
        if moving and occurrence.number == 1:
            notes.append(f"Changing this job's approved dates costs {money(moving, currency)} besides.")
        return " ".join(notes)

    def _predecessors(self, occurrence: Occurrence) -> list[tuple[Occurrence, int]]:
        """By the `after` rules, each turnaround that it must follow, with the periods between them."""
        gaps = self._gaps.get(occurrence.turnaround.name)
        if not gaps:
            return []
        found = [(each, gaps[each.turnaround.name]) for each in self.numbers if each.turnaround.name in gaps]
        return [(each, gap) for each, gap in found if each.end + gap < occurrence.start]

    @cached_property
    def _gaps(self) -> dict[str, dict[str, int]]:
        """By a later job and an earlier one, the periods that must lie between them."""
        gaps: dict[str, dict[str, int]] = {}
        for rule in (rule for rule in self.case.rules if rule.kind == "after"):
            for earlier, later in self.case.in_sequence(rule):
                own = gaps.setdefault(later, {})
                own[earlier] = max(rule.gap, own.get(earlier, 0))
        return gaps

    def _assign(self, occurrence: Occurrence, pool: Pool) -> float:
        """Adds the pool's work period by period, and returns what it costs at the pool's standard rate."""
        hours = self._hours(occurrence, pool)
        work = _duration(sum(hours.values()))
        wages = sum(hours.values()) * self._hourly_rates[pool.name]
        first, last = self._span([occurrence])
        uid = len(self.assignments) + 1
        assignment = _add(
            self.assignments,
            "Assignment",
            UID=uid,
            TaskUID=self.numbers[occurrence],
            ResourceUID=self.case.pools.index(pool) + 1,
            ActualWork=_duration(0),
            Cost=_hundredths(wages),
            Finish=_evening(last),
            RemainingCost=_hundredths(wages),
            RemainingWork=work,
            Start=_morning(first),
            Units=max(occurrence.turnaround.crews[pool.name][-len(hours) :]),
            Work=work,
            WorkContour=_CONTOURED,
        )
        unit = _DAYS if self.case.horizon.by_day else _WEEKS
        for period, amount in hours.items():
            end = min(self.case.horizon.last_day(period), last)
            span = {"Start": _morning(self._day(period)), "Finish": _evening(end), "Unit": unit}
            _add(assignment, "TimephasedData", Type=_REMAINING_WORK, UID=uid, **span, Value=_duration(amount))
        return wages

    def _resources(self) -> Element:
        resources = Element("Resources")
        for uid, pool in enumerate(self.case.pools, 1):
            load = self.schedule.crew_load[pool.name]
            most = np.where(np.isfinite(pool.size + pool.extra), pool.size + pool.extra, load).max()
            extra = f"Its units include up to {pool.extra.max():g} extra hires." if pool.extra.any() else ""
            _add(
                resources,
                "Resource",
                UID=uid,
                ID=uid,
                Name=_resource_name(pool),
                Type=1,
                IsNull=0,
                MaxUnits=float(most),
                StandardRate=self._hourly_rates[pool.name],
                StandardRateFormat=2,
                CalendarUID=uid + 1,
                Notes=extra,
            )
        return resources

    def _pools(self, occurrence: Occurrence) -> list[Pool]:
        return [pool for pool in self.case.pools if any(self._hours(occurrence, pool).values())]

    def _hours(self, occurrence: Occurrence, pool: Pool) -> dict[int, float]:
        """The pool's hours of work in each period, from the first of the horizon at the earliest."""
        paid = enumerate(occurrence.turnaround.paid_crews.get(pool.name, ()), occurrence.start)
        return {period: workers * self._period_hours for period, workers in paid if period >= 1}

    @property
    def _period_hours(self) -> int:
        return _DAY_HOURS * self.case.horizon.days_per_period

    @cached_property
    def _hourly_rates(self) -> dict[str, float]:
        """By pool, from the wage that it has for most of the time."""
        counted = {pool.name: np.unique(pool.wage, return_counts=True) for pool in self.case.pools}
        return {name: wages[times.argmax()] / self._period_hours for name, (wages, times) in counted.items()}

    def _cost(self, occurrence: Occurrence) -> float:
        return float(occurrence.spending(self.case).sum())

    def _dates(self, occurrences: list[Occurrence]) -> dict[str, Any]:
        first, last = self._span(occurrences)
        duration = _duration(((last - first).days + 1) * _DAY_HOURS)
        return {
            "Start": _morning(first),
            "Finish": _evening(last),
            "Duration": duration,
            "DurationFormat": _IN_DAYS,
        }

    def _span(self, occurrences: list[Occurrence]) -> tuple[date, date]:
        """Their first and last day, from the start of the plan at the earliest."""
        opening = self._day(1)
        days = [day for each in occurrences for day in occurrence_days(self.case, each) or ()] or [opening]
        return max(min(days), opening), max(*days, opening)

    def _day(self, period: int) -> date:
        return self.case.horizon.first_day(period)


def _calendars(resources: list[str]) -> Element:
    """The seven-day calendar, and one derived from it for each resource, as Project schedules by those."""
    calendars = Element("Calendars")
    calendar = _add(calendars, "Calendar", UID=1, Name="Seven days", IsBaseCalendar=1, BaseCalendarUID=-1)
    days = SubElement(calendar, "WeekDays")
    for number in range(1, 8):
        times = SubElement(_add(days, "WeekDay", DayType=number, DayWorking=1), "WorkingTimes")
        for start, end in _SHIFTS:
            _add(times, "WorkingTime", FromTime=start, ToTime=end)
    for uid, name in enumerate(resources, 2):
        _add(calendars, "Calendar", UID=uid, Name=name, IsBaseCalendar=0, BaseCalendarUID=1)
    return calendars


def _resource_name(pool: Pool) -> str:
    """Project refuses brackets and its list separator, which is a comma or a semicolon."""
    return shortened(pool.name.translate(str.maketrans("[],;", "()  ")), _LONGEST_NAME)


def _add(parent: Element, tag: str, **children: Any) -> Element:
    return _fill(SubElement(parent, tag), children)


def _fill(element: Element, children: Mapping[str, Any]) -> Element:
    for tag, value in children.items():
        if isinstance(value, float):
            SubElement(element, tag).text = np.format_float_positional(value + 0.0, 10, trim="-")
        elif value not in (None, ""):
            SubElement(element, tag).text = one_line(value)
    return element


def _hundredths(amount: float) -> int:
    return round(100 * amount)


def _duration(hours: float) -> str:
    minutes, seconds = divmod(round(hours * 3600), 60)
    return f"PT{minutes // 60}H{minutes % 60}M{seconds}S"


def _morning(day: date) -> str:
    return f"{day}T{_SHIFTS[0][0]}"


def _evening(day: date) -> str:
    return f"{day}T{_SHIFTS[-1][1]}"
