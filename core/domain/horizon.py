"""Weeks, months, dates and discounting. Week and month numbers start at 1; array positions at 0."""

from calendar import monthrange
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from itertools import groupby

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .frozen import read_only
from .network import Settings

MONTH_NAMES = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip


@dataclass(frozen=True)
class Period:
    """One month of the horizon."""

    number: int
    positions: range  # Its weeks, as array positions.
    year: int  # Counted from 1 when there is no start date.
    month_of_year: int
    label: str

    @property
    def name(self) -> str:
        return MONTH_NAMES[self.month_of_year - 1]

    @property
    def quarter(self) -> int:
        return (self.month_of_year - 1) // 3 + 1


@dataclass(frozen=True)
class Horizon:
    """With a number of weeks per month, a week is that share of its month, not seven days."""

    settings: Settings

    @property
    def weeks(self) -> int:
        return self.settings.weeks

    @property
    def weeks_per_year(self) -> float:
        length = self.settings.weeks_per_month
        return 365.25 / 7 if length == "calendar" else 12.0 * length

    @cached_property
    def months(self) -> tuple[Period, ...]:
        months = []
        for number, (serial, group) in enumerate(groupby(range(self.weeks), self._month_serial), 1):
            positions = list(group)
            year, month = divmod(serial, 12)
            name = MONTH_NAMES[month][:3]
            label = f"{name} {year}" if self.settings.start_date else f"{name} year {year}"
            months.append(Period(number, range(positions[0], positions[-1] + 1), year, month + 1, label))
        return tuple(months)

    @cached_property
    def month_index(self) -> NDArray[np.intp]:
        """For each week, the position of its month in `months`."""
        lengths = [len(month.positions) for month in self.months]
        return read_only(np.repeat(np.arange(len(self.months)), lengths))

    @cached_property
    def discount(self) -> NDArray[np.float64]:
        return read_only(
            (1.0 + self.settings.discount_rate) ** (-np.arange(self.weeks) / self.weeks_per_year)
        )

    @cached_property
    def year_of_week(self) -> NDArray[np.intp]:
        """A week belongs to its month's year."""
        return read_only(np.array([month.year for month in self.months])[self.month_index])

    @cached_property
    def month_scale(self) -> NDArray[np.float64]:
        """By month, what its Quantity and Limit are multiplied by."""
        if self.settings.weeks_per_month != "calendar" or self.settings.month_quantities == "whole":
            return read_only(np.ones(len(self.months)))
        shares = [
            7 * len(each.positions) / monthrange(each.year, each.month_of_year)[1] for each in self.months
        ]
        return read_only(np.array(shares))

    def covered(
        self, from_week: int | None, to_week: int | None, months: tuple[int, ...] | None = None
    ) -> NDArray[np.bool_]:
        """By week, whether it lies in this period and, if any are given, in these months of the year."""
        weeks = np.arange(1, self.weeks + 1)
        inside = (weeks >= (1 if from_week is None else from_week)) & (
            weeks <= (self.weeks if to_week is None else to_week)
        )
        if months:
            inside &= np.array([month.month_of_year in months for month in self.months])[self.month_index]
        return inside

    def month_of_week(self, week: int) -> Period:
        return self.months[self.month_index[week - 1]]

    def date_of_week(self, week: int) -> date | None:
        """The first day of a week, which may lie outside the horizon."""
        start = self.settings.start_date
        length = self.settings.weeks_per_month
        if start is None:
            return None
        if length == "calendar":
            return start + timedelta(weeks=week - 1)
        months, part = divmod(week - 1, length)
        first, following = ((pd.Timestamp(start) + pd.DateOffset(months=months + n)).date() for n in (0, 1))
        return first + timedelta(days=(following - first).days * part // length)

    def week_of_date(self, day: date) -> int:
        """The week that holds a day: 0 or less before the start. Needs a start date."""
        week = int((day - self._start).days / 365.25 * self.weeks_per_year) + 1
        while (self.date_of_week(week) or day) > day:
            week -= 1
        while (self.date_of_week(week + 1) or day) <= day:
            week += 1
        return week

    def month_of_date(self, day: date) -> int:
        """The number of the month that a day names, inside the horizon or not. Needs a start date."""
        return day.year * 12 + day.month - self._month_serial(0)

    @property
    def _start(self) -> date:
        if self.settings.start_date is None:
            raise ValueError("Dates need a Start date.")
        return self.settings.start_date

    def _month_serial(self, position: int) -> int:
        length = self.settings.weeks_per_month
        if length == "calendar":
            fourth_day = self._start + timedelta(days=7 * position + 3)
            return fourth_day.year * 12 + fourth_day.month - 1
        start = self.settings.start_date or date(1, 1, 1)
        return start.year * 12 + start.month - 1 + position // length
