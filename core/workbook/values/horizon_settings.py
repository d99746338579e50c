"""The settings that give weeks their meaning, and the questions about them."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta
from math import ceil
from statistics import fmean, median
from typing import Any

from ...domain.horizon import Horizon
from ...domain.network import Settings
from .. import limits
from ..entries import Heading, RowEntry, Tables
from ..faults import Fault, Log
from ..overrides import OVERRIDES
from ..schema import DEMAND, SETTINGS
from ..spelling import fold
from ..xlsx.grid import is_number, shown
from .conversion import Converter
from .dates import SERIALS, date_readings, year_and_month
from .shown_units import parse_shown_in
from .times import EARLIEST_DAY, LATEST_DAY, YEARS
from .week_labels import iso_week, listed_times, month_run, range_ends

ROOM_AT_THE_END = 13  # Weeks, for the job that starts last.
LONG_MONTH = 1.12  # Halfway between equal months and the 5/4 of quantities that follow the weeks.
CALENDAR = "calendar"
TIMED = ("week", "month")
IN_PERIODS = ("frozen_until", "move_limit", "due_buffer")  # Settings that are read once the Step is known.


def read_settings(setup: RowEntry, tables: Tables, converter: Converter, log: Log) -> Settings:
    """Reads Settings. A faulty setting gets its default, so that the other sheets can still be checked."""
    converter.convert(setup, only=setup.raw.keys() - {"weeks", *IN_PERIODS})
    _apply_overrides(setup, log)
    if setup["step"] == "day":
        _imply_calendar(setup, log)
    if CALENDAR in log.answers and setup["weeks_per_month"] != CALENDAR:
        _ask_calendar(setup, Fault(setup.title, "", "", ""), log, only_answered=True)
    if setup.blank("start_date") and (
        setup["weeks_per_month"] == CALENDAR or next(_days(tables, setup), None)
    ):
        _ask_start(setup, tables, log)
    if setup["weeks_per_month"] == CALENDAR and setup["start_date"] is None:
        setup.discard("weeks_per_month")
        setup.discard("step")
    converter.start_is_faulty = "start_date" in setup.faulty
    converter.horizon = Horizon(_settings(setup))
    converter.convert(setup, only=["weeks"])
    if setup.blank("weeks"):
        _ask_weeks(setup, tables, log)
    if (setup["weeks"] or 0) > limits.WEEKS:
        problem = f"The horizon is beyond the limit of {limits.WEEKS:,} weeks."
        log.error(setup.fault("weeks", problem, "Plan a shorter horizon."))
        setup.discard("weeks")
    converter.horizon = Horizon(_settings(setup))
    converter.convert(setup, only=IN_PERIODS)
    return _settings(setup)


def _apply_overrides(setup: RowEntry, log: Log) -> None:
    """An answer replaces Step or After the horizon, so that a user can switch without editing the file."""
    for key, (field, question, choices) in OVERRIDES.items():
        if isinstance(answer := log.answers.get(key), str) and answer in choices:
            at = Fault(setup.title, "", "", "")
            setup.values[field] = log.ask(key, at, question, choices, answer, answer)


def _imply_calendar(setup: RowEntry, log: Log) -> None:
    if setup["weeks_per_month"] not in (None, CALENDAR):
        problem = "Planning by the day uses the real calendar, so weeks have 7 days and this has no effect."
        log.warn(setup.fault("weeks_per_month", problem, "Check that Weeks and any week numbers still fit."))
    setup.values["weeks_per_month"] = CALENDAR


def _settings(setup: RowEntry) -> Settings:
    values: dict[str, Any] = {"weeks": 1} | setup.values
    values.pop("format_version", None)
    values["shown_in"] = parse_shown_in(values.get("shown_in", ""))
    return Settings(**values)


def _day_in(raw: Any) -> date | None:
    """Roughly the day that a cell names, if it names its year."""
    if isinstance(raw, date):
        return raw
    if is_number(raw) and SERIALS.start <= raw < SERIALS.stop:
        return date(1899, 12, 30) + timedelta(int(raw))
    if not isinstance(raw, str) and not (is_number(raw) and (raw in YEARS or raw > 195_000)):
        return None
    text = fold(shown(raw))
    if named := iso_week(text):
        return date(named[0], 1, 4) + timedelta(weeks=named[1] - 1)
    year, month, *_ = year_and_month(text) or month_run(text) or (None, 0)
    return date(year, month, 1) if year else min(date_readings(text).values(), default=None)


def _days(tables: Tables, setup: RowEntry) -> Iterator[tuple[date, RowEntry, str]]:
    for entries in ([setup], *tables.values()):
        headings: dict[str, Heading] = {}
        timed: list[tuple[str, Heading]] = []
        for entry in entries:
            if entry.headings is not headings:
                headings = entry.headings
                timed = [item for item in headings.items() if item[1].column.kind in TIMED or item[1].role]
            for name, heading in timed:
                raw = entry.raw.get(name)
                if raw is None or (type(raw) is float and raw < YEARS.start):
                    continue
                ends = range_ends(raw) if heading.role and isinstance(raw, str) else []
                for day in map(_day_in, ends[0] if ends else listed_times(raw)):
                    if day and EARLIEST_DAY <= day < LATEST_DAY and not (name == "month" and raw in YEARS):
                        yield day, entry, name


def _ask_start(setup: RowEntry, tables: Tables, log: Log) -> None:
    days = list(_days(tables, setup))
    if not setup.headings:
        setup.values["weeks_per_month"] = CALENDAR  # Real dates, and nobody has asked for anything else.
    if setup["step"] == "day":
        fault = setup.fault("step", "Planning by the day needs a Start date.", "Add Start date to Settings.")
    elif setup["weeks_per_month"] == CALENDAR and "weeks_per_month" in setup.raw:
        fault = setup.fault(
            "weeks_per_month", "Calendar months need a Start date.", "Add Start date to Settings."
        )
    else:
        problem = "Dates need a Start date, and Settings has none."
        entry, name = days[0][1:] if days else (setup, "start_date")
        fault = entry.fault(name, problem, "Add Start date to Settings, or use numbers.")
    likely = _likely_start(days, setup["weeks_per_month"] == CALENDAR)
    start = date.fromisoformat(
        log.ask("start date", fault, "On which day does the plan start?", "date", str(likely))
    )
    if EARLIEST_DAY <= start < LATEST_DAY:
        setup.values["start_date"] = start
    else:
        log.error(replace(fault, problem=f"The start date, {start}, is not from 1950 to 2199."))
        setup.discard("start_date")


def _likely_start(days: list[tuple[date, RowEntry, str]], on_monday: bool) -> date:
    """The first month with demand, or else the first date's year, but after every Last turnaround."""
    past = [day for day, _, name in days if name == "last_turnaround"]
    ahead = [day for day, _, name in days if name != "last_turnaround"]
    months = [day for day, _, name in days if name == "month"]
    first = min(months or ahead, default=date(max(past, default=date.today()).year + 1, 1, 1))
    start = date(first.year, first.month if months else 1, 1)
    if on_monday:
        start += timedelta(3 - (start + timedelta(3)).weekday())
        start -= timedelta(weeks=bool(ahead) and start > first and not months)
    if past and max(past) >= start and not months:
        start = max(past) + timedelta(7 - max(past).weekday())
    return start


def _ask_weeks(setup: RowEntry, tables: Tables, log: Log) -> None:
    if setup.headings:
        cell = setup.cell("weeks") if "weeks" in setup.headings else ""
        remedy = "Under the headers Setting and Value, give Weeks and the length of the horizon."
        fault = Fault(setup.title, cell, "", "The setting Weeks is missing.", remedy)
    else:
        remedy = "Add one with the columns Setting, Value, and give Weeks; the template shows how."
        fault = Fault(SETTINGS.title, "", "", "The workbook has no Settings sheet that gives Weeks.", remedy)
    likely = min(_likely_weeks(setup, tables), limits.WEEKS)
    answer = log.ask("weeks", fault, "How many weeks does the plan cover?", "number", str(likely))
    setup.values["weeks"] = ceil(float(answer))


def _likely_weeks(setup: RowEntry, tables: Tables) -> int:
    """To the end of the demand, or else whole years that hold every job."""
    horizon = Horizon(replace(_settings(setup), step="week"))
    days = list(_days(tables, setup)) if setup["start_date"] else []
    numbered = [entry.raw.get("month") for entry in tables[DEMAND]]
    months = [month for month in numbered if is_number(month) and 1 <= month < 1900]
    months += [horizon.month_of_date(day) for day, _, name in days if name == "month"]
    if months:
        return max(1, round(max(months) * horizon.periods_per_year / 12))
    weeks = [horizon.period_of(day) for day in {day for day, _, _ in days}]
    for entry in (entry for entries in tables.values() for entry in entries):
        cells = (entry.raw.get(name) for name in ("earliest_start", "latest_start", "approved_start"))
        weeks += [ceil(week) for week in cells if is_number(week) and 0 < week < limits.WEEKS]
    years = ceil((max([0, *weeks]) + ROOM_AT_THE_END) / horizon.periods_per_year)
    return round(years * horizon.periods_per_year)


def _ask_calendar(setup: RowEntry, at: Fault, log: Log, only_answered: bool = False) -> None:
    length = setup["weeks_per_month"] or 4
    if only_answered and log.answers[CALENDAR] != CALENDAR:
        return
    problem = (
        f"Days or dates are used, but with {length} weeks a month the year has {12 * length} weeks. "
        f"So a year holds {84 * length} days' output instead of 365, and a planning week spans "
        f"{365.25 / 12 / length:.1f} days of the calendar."
    )
    fault = Fault(
        at.sheet, at.cell, at.found, problem, "Set Weeks per month to “calendar”, with a Start date."
    )
    choices = {CALENDAR: "Real weeks of 7 days", "as set": f"{length} weeks in every month"}
    likely = CALENDAR if setup["start_date"] else "as set"
    if log.ask(CALENDAR, fault, "Which calendar is the plan on?", choices, likely, "as set") == CALENDAR:
        setup.values["weeks_per_month"] = CALENDAR


def check_calendar(setup: RowEntry, converter: Converter, log: Log) -> None:
    """Offers real weeks to a workbook that uses days or dates in a year of 48 weeks."""
    if setup["weeks_per_month"] == CALENDAR or "weeks_per_month" in setup.faulty:
        return
    daily = (
        Fault(*use.place, "")
        for use in converter.figures.uses.values()
        if {use.unit.time, use.unit.per_time} & {"hour", "day"}
        and use.column.dimension not in ("workers", "wage")
    )
    if at := next(daily, converter.times.first_dated_week):
        _ask_calendar(setup, at, log)


def month_quantities(
    setup: RowEntry, tables: Tables, rates: set[RowEntry], horizon: Horizon, log: Log
) -> Settings:
    """Offers "by days" where whole monthly quantities make five-week months look slack."""
    settings = horizon.settings
    if settings.weeks_per_month != CALENDAR or horizon.by_day or not setup.blank("month_quantities"):
        return settings
    series: dict[tuple[Any, Any], dict[Any, RowEntry]] = defaultdict(dict)
    for entry in tables[DEMAND]:
        if entry["quantity"] is not None and entry not in rates:
            series[entry["market"], entry["material"]][entry["month"]] = entry
    ratios = [ratio for rows in list(series.values())[:500] if (ratio := _long_month_ratio(rows, horizon))]
    if not ratios or median(ratios) > LONG_MONTH:
        return settings
    first = next(iter(next(iter(series.values())).values()))
    problem = (
        "Months have four or five weeks, but get their whole Quantity, so a five-week month looks slack."
    )
    fault = first.fault(
        "quantity", problem, "Set Month quantities to “by days”, or to “whole” to keep it so."
    )
    choices = {"by days": "Scaled to the weeks that it has", "whole": "Whole, whatever its weeks"}
    answer = log.ask(
        "month quantities", fault, "How is a month's quantity read?", choices, "by days", "whole"
    )
    return replace(settings, month_quantities="by days") if answer == "by days" else settings


def _long_month_ratio(rows: dict[Any, RowEntry], horizon: Horizon) -> float | None:
    """The demand in months of five weeks over that in their neighbours of four, which cancels the seasons."""
    months = horizon.months
    entries = [rows.get(month.number) or rows.get(month.name) or rows.get(None) for month in months]
    wanted = [entry["quantity"] if entry else 0 for entry in entries]
    ratios = []
    for at, month in enumerate(months):
        beside = [
            wanted[near]
            for near in (at - 1, at + 1)
            if 0 <= near < len(months) and len(months[near].positions) == 4
        ]
        if len(month.positions) == 5 and wanted[at] and beside and all(beside):
            ratios.append(wanted[at] / fmean(beside))
    return median(ratios) if ratios else None
