"""How a column's figures are written: in which unit, and whether its times are dates or week numbers."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from ...domain.horizon import Horizon
from ...domain.network import ShownUnit
from ..columns import Column, Sheet
from ..values.figures import ROUNDINGS
from ..values.times import EARLIEST_DAY, LATEST_DAY
from ..xlsx.grid import is_number

DAYS = ShownUnit("duration", "days", 1 / 7)
LAST_DAY_FIELDS = ("to_week", "frozen_until")  # These include the whole of their week.
FAR_WEEKS = 1500  # A week this far outside the horizon is a placeholder, such as 9999.


@dataclass(frozen=True)
class CellStyle:
    """By default, figures are in the model's own units and times are week numbers."""

    unit: ShownUnit | None = None
    dates: bool = False

    def exact_for(self, horizon: Horizon, column: Column) -> "CellStyle":
        """This style, with dates and days where the plan is by the day, since weeks would round them."""
        if not horizon.by_day:
            return self
        return CellStyle(self.unit or (DAYS if column.is_length else None), dates=True)

    def headed(self, column: Column) -> Column:
        """The column with its unit in its header."""
        if self.unit is None:
            return column
        return replace(
            column,
            header=f"{column.header} ({self.unit.label})",
            attribute=column.field,
            unit=self.unit.label,
            kind="number",
            low=min(column.low, 0),
        )

    def restated(self, value: Any, column: Column, horizon: Horizon) -> Any:
        """A figure or a period of the model in this style. Any other value stays as it is."""
        if not is_number(value):
            return value
        if column.kind == "week":
            return _as_date(int(value), column, horizon) if self.dates else value
        if self.unit is None:
            return value
        return _as_figure(
            value, column, self.unit.size * (horizon.periods_per_week if column.is_length else 1)
        )


StyleChoice = Callable[[Sheet, Column], CellStyle]


def _as_date(period: int, column: Column, horizon: Horizon) -> date | int:
    if horizon.by_day:
        day = horizon.first_day(period)
        return day if EARLIEST_DAY <= day <= LATEST_DAY else horizon.week_of(period)
    # Only calendar weeks are a fixed run of days.
    if horizon.settings.weeks_per_month != "calendar" or abs(period) > horizon.periods + FAR_WEEKS:
        return period
    return horizon.last_day(period) if column.field in LAST_DAY_FIELDS else horizon.first_day(period)


def _as_figure(value: float, column: Column, size: float) -> float:
    if size == 1:
        return value
    figure = value / size
    if column.kind == "whole":
        # The roundest figure that makes these periods: 60 months, not 59.8.
        tries = (round(figure, digits) for digits in range(4))
        figure = next((each for each in tries if ROUNDINGS[column.rounding](each * size) == value), figure)
    figure = float(f"{figure:.13g}")
    return int(figure) if figure.is_integer() else figure
