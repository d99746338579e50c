"""Periods as a manager reads them: dates where there is a Start date, and lengths in the workbook's units."""

from datetime import date

from ..wording import count, week_span
from .display import time_unit
from .horizon import Horizon
from .names import Moment
from .network import ShownUnit


def day_text(day: date) -> str:
    """12 Mar 2027."""
    return f"{day.day} {day:%b %Y}"


def moment_text(moment: Moment) -> str:
    """A date or a week number, as it was given."""
    return day_text(moment) if isinstance(moment, date) else f"week {moment}"


def start_text(horizon: Horizon, period: int) -> str:
    """The first day of a period, or "week 10" without a Start date."""
    return moment_text(horizon.date_of(period) or period)


def at_text(horizon: Horizon, period: int) -> str:
    """`start_text` with its preposition: "on 12 Mar 2027" or "in week 10"."""
    return f"{'on' if horizon.settings.start_date else 'in'} {start_text(horizon, period)}"


def span_text(horizon: Horizon, first: int, last: int) -> str:
    """From the first day of one period to the last day of another, or "weeks 3 to 5" without a Start date."""
    if horizon.settings.start_date is None:
        return week_span(first, last)
    days = dict.fromkeys([horizon.first_day(first), horizon.last_day(last)])
    return " to ".join(map(day_text, days))


def during_text(horizon: Horizon, first: int, last: int) -> str:
    """`span_text` with its preposition: "from 8 Mar 2027 to 14 Mar 2027", "on 8 Mar 2027" or "in week 3"."""
    span = span_text(horizon, first, last)
    if horizon.settings.start_date is None:
        return f"in {span}"
    return f"{'from' if ' to ' in span else 'on'} {span}"


def periods_text(horizon: Horizon, periods: float) -> str:
    """A number of periods in the plan's own step: "3 days" or "3 weeks"."""
    return count(periods, horizon.settings.step)


def duration_text(horizon: Horizon, periods: float) -> str:
    """A job's length, an overrun or a move, in the unit of the workbook's Duration column."""
    return _length(periods, time_unit(horizon, "duration"))


def interval_text(horizon: Horizon, periods: float) -> str:
    """A cycle or an interval, in the unit of the workbook's own column."""
    return _length(periods, time_unit(horizon, "interval"))


def _length(periods: float, unit: ShownUnit) -> str:
    return count(round(periods / unit.size, 1), unit.label.removesuffix("s"))
