"""The calendar. Everything else counts periods, and only this module knows whether one is a week or a day.

Period, week and month numbers start at 1; array positions start at 0.
"""

from calendar import monthrange
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from itertools import groupby
from math import floor

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..errors import ScenarioError
from ..frozen import read_only
from .names import Moment, as_moment
from .network import Settings

MONTH_NAMES = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip


@dataclass(frozen=True)
class CalendarMonth:
    """One month of the horizon."""

    number: int
    positions: range  # Its periods, as array positions.
    year: int  # Counted from 1 when there is no start date.
    month_of_year: int
    label: str

    @property
    def name(self) -> str:
        """The month's name in English, such as January."""
        return MONTH_NAMES[self.month_of_year - 1]

    @property
    def quarter(self) -> int:
        """The quarter of the year, from 1 to 4."""
        return (self.month_of_year - 1) // 3 + 1


@dataclass(frozen=True)
class Horizon:
    """The periods of a plan, with their dates, months and discount factors.

    With a number of Weeks per month, a week is that share of its month rather than seven days.
    """

    settings: Settings

    @property
    def by_day(self) -> bool:
        """Whether a period is a day."""
        return self.settings.step == "day"

    @property
    def periods_per_week(self) -> int:
        """7 by the day, and otherwise 1."""
        return 7 if self.by_day else 1

    @property
    def weeks(self) -> int:
        """The horizon's length in weeks."""
        return self.settings.weeks

    @property
    def periods(self) -> int:
        """The horizon's length in periods."""
        return self.weeks * self.periods_per_week

    @property
    def periods_per_year(self) -> float:
        """The length of a year, as discounting and wear count it."""
        length = self._weeks_per_month
        return 365.25 / self.days_per_period if length is None else 12.0 * length

    @property
    def days_per_period(self) -> int:
        """The days that a period stands for in a length of time or a daily rate."""
        return 7 // self.periods_per_week

    @cached_property
    def months(self) -> tuple[CalendarMonth, ...]:
        """The months that the horizon touches. A week belongs to the month of its fourth day."""
        months = []
        for number, (serial, group) in enumerate(groupby(range(self.periods), self._month_serial), 1):
            positions = list(group)
            year, month = divmod(serial, 12)
            name = MONTH_NAMES[month][:3]
            label = f"{name} {year}" if self.settings.start_date else f"{name} year {year}"
            months.append(
                CalendarMonth(number, range(positions[0], positions[-1] + 1), year, month + 1, label)
            )
        return tuple(months)

    @cached_property
    def month_index(self) -> NDArray[np.intp]:
        """For each period, the position of its month in `months`."""
        lengths = [len(month.positions) for month in self.months]
        return read_only(np.repeat(np.arange(len(self.months)), lengths))

    @cached_property
    def discount(self) -> NDArray[np.float64]:
        """For each period, what its money is worth in the first."""
        return read_only(self.discount_after(np.arange(self.periods)))

    def discount_after(self, periods: NDArray[np.intp] | int) -> NDArray[np.float64]:
        """The discount factor for money paid this many periods later."""
        return np.asarray((1.0 + self.settings.discount_rate) ** (-periods / self.periods_per_year))

    @cached_property
    def year_of_period(self) -> NDArray[np.intp]:
        """For each period, the year of its month."""
        return read_only(np.array([month.year for month in self.months])[self.month_index])

    @cached_property
    def month_scale(self) -> NDArray[np.float64]:
        """For each month, what its Quantity and Limit are multiplied by."""
        whole = self._weeks_per_month is not None or self.settings.month_quantities == "whole"
        if whole and not self.by_day:
            return read_only(np.ones(len(self.months)))
        shares = [
            self.days_per_period * len(each.positions) / monthrange(each.year, each.month_of_year)[1]
            for each in self.months
        ]
        return read_only(np.array(shares))

    def covered(
        self, first: int | None, last: int | None, months: tuple[int, ...] | None = None
    ) -> NDArray[np.bool_]:
        """For each period, whether it lies from `first` to `last` and, if any are given, in these months."""
        periods = np.arange(1, self.periods + 1)
        inside = (periods >= (1 if first is None else first)) & (
            periods <= (self.periods if last is None else last)
        )
        if months:
            inside &= np.array([month.month_of_year in months for month in self.months])[self.month_index]
        return inside

    def month_of(self, period: int) -> CalendarMonth:
        """The month of a period inside the horizon."""
        return self.months[self.month_index[period - 1]]

    def date_of(self, period: int) -> date | None:
        """The first day of a period, which may lie outside the horizon. None without a Start date."""
        return None if self.settings.start_date is None else self.first_day(period)

    def first_day(self, period: int) -> date:
        """As `date_of`, for callers that know there is a Start date."""
        length = self._weeks_per_month
        if length is None:
            return self._start + timedelta(days=self.days_per_period * (int(period) - 1))
        months, part = divmod(period - 1, length)
        first, following = (
            (pd.Timestamp(self._start) + pd.DateOffset(months=months + n)).date() for n in (0, 1)
        )
        return first + timedelta(days=(following - first).days * part // length)

    def last_day(self, period: int) -> date:
        """The last day of a period. Needs a Start date."""
        return self.first_day(period + 1) - timedelta(days=1)

    def period_of(self, day: date) -> int:
        """The period that holds a day: 0 or less before the horizon. Needs a Start date."""
        period = int((day - self._start).days / 365.25 * self.periods_per_year) + 1
        while self.first_day(period) > day:
            period -= 1
        while self.first_day(period + 1) <= day:
            period += 1
        return period

    def week_of(self, period: int) -> int:
        """The number of the week that holds a period."""
        return (period - 1) // self.periods_per_week + 1

    def first_period(self, moment: Moment | str) -> int:
        """The period of a date, or the first period of a week number."""
        given = as_moment(moment)
        return self.period_of(given) if isinstance(given, date) else (given - 1) * self.periods_per_week + 1

    def last_period(self, moment: Moment | str) -> int:
        """The period of a date, or the last period of a week number."""
        given = as_moment(moment)
        return self.period_of(given) if isinstance(given, date) else given * self.periods_per_week

    def moment(self, period: int) -> Moment:
        """A period as a Pin, Block or Outage names it: by the day its date, and otherwise its week."""
        return self.first_day(period) if self.by_day else int(period)

    def periods_in(self, weeks: float) -> int:
        """A length in weeks as whole periods, to the nearest."""
        return floor(weeks * self.periods_per_week + 0.5)

    def month_of_date(self, day: date) -> int:
        """The number of the month that a day names, inside the horizon or not. Needs a Start date."""
        return day.year * 12 + day.month - self._month_serial(0)

    @property
    def _weeks_per_month(self) -> int | None:
        """None for the real calendar, which planning by the day implies."""
        length = self.settings.weeks_per_month
        return None if length == "calendar" or self.by_day else length

    @property
    def _start(self) -> date:
        if self.settings.start_date is None:
            raise ScenarioError("Dates need a Start date. Add one on the Settings sheet, or give a week.")
        return self.settings.start_date

    def _month_serial(self, position: int) -> int:
        length = self._weeks_per_month
        if length is None:
            middle = self.first_day(position + 1) + timedelta(days=self.days_per_period // 2)
            return middle.year * 12 + middle.month - 1
        start = self.settings.start_date or date(1, 1, 1)
        return start.year * 12 + start.month - 1 + position // length
