"""Reads the times in an option, which may be typed in any way that a cell allows."""

import re

from ..domain.horizon import Horizon
from ..domain.names import Moment
from ..errors import ScenarioError
from ..workbook.values.dates import counted, date_readings
from ..workbook.values.week_labels import WeekSpan, iso_week, month_run, range_ends, week_period


def first_week(horizon: Horizon, text: str) -> Moment:
    """The start of a week, day, month, quarter or year, as a Pin takes it."""
    span = _span(horizon, text)
    if span is None:
        raise _not_understood(horizon, text, "a week's number, or a date such as 2027-03-08")
    return horizon.moment(span[0])


def period(horizon: Horizon, text: str) -> tuple[Moment, Moment]:
    """The ends of one week, day, month, quarter or year, or of a range of them, as a Block takes them."""
    for opening, closing in [(text, text), *range_ends(text)]:
        first, last = _span(horizon, opening), _span(horizon, closing)
        if first and last:
            return horizon.moment(first[0]), horizon.moment(last[1])
    raise _not_understood(horizon, text, "a period such as 12-14 or 2027-06-01..2027-08-31")


def _span(horizon: Horizon, text: str) -> WeekSpan | None:
    """The first and last period that a text names."""
    week = counted(text, "week|wk|w")
    labelled = week_period(text, horizon)
    if week is not None and (week <= horizon.weeks or not labelled):
        return horizon.first_period(week), horizon.last_period(week)
    if labelled:
        return labelled
    days = set(date_readings(text).values())
    # Three small numbers, as in 3-5-7, are more likely a mistyped range than a date.
    if len(days) == 1 and horizon.settings.start_date and re.search(r"\d{4}|[a-zA-Z]", text):
        only = horizon.period_of(days.pop())
        return only, only
    return None


def _not_understood(horizon: Horizon, text: str, wanted: str) -> ScenarioError:
    ends = [text, *(first for first, _ in range_ends(text))]
    if not horizon.settings.start_date and any(
        date_readings(end) or iso_week(end) or month_run(end) for end in ends
    ):
        return ScenarioError(f"“{text}” needs a Start date on the Settings sheet. Give weeks by number.")
    if len(set(date_readings(text).values())) > 1:
        return ScenarioError(f"“{text}” could have its day or its month first. Type it as 2027-03-08.")
    return ScenarioError(f"“{text}” is not {wanted}.")
