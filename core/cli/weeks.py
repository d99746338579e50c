"""Weeks and periods in an option, typed as they may be in a cell."""

import re

from ..domain.horizon import Horizon
from ..errors import ScenarioError
from ..workbook.values.dates import counted, date_readings
from ..workbook.values.week_labels import WeekSpan, iso_week, month_run, range_ends, week_period


def first_week(horizon: Horizon, text: str) -> int:
    if span := _span(horizon, text):
        return span[0]
    raise _not_understood(horizon, text, "a week's number, or a date such as 2027-03-08")


def period(horizon: Horizon, text: str) -> WeekSpan:
    """One week, day, month, quarter or year, or from one such to another."""
    if span := _span(horizon, text):
        return span
    for opening, closing in range_ends(text):
        if (first := _span(horizon, opening)) and (last := _span(horizon, closing)):
            return first[0], last[1]
    raise _not_understood(horizon, text, "a period such as 12-14 or 2027-06-01..2027-08-31")


def _span(horizon: Horizon, text: str) -> WeekSpan | None:
    week = counted(text, "week|wk|w")
    if week is not None and (week <= horizon.periods or not week_period(text, horizon)):
        return week, week
    if span := week_period(text, horizon):
        return span
    days = set(date_readings(text).values())
    # Three small numbers could as well be a slip in a period's.
    if len(days) == 1 and horizon.settings.start_date and re.search(r"\d{4}|[a-zA-Z]", text):
        week = horizon.period_of(days.pop())
        return week, week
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
