"""Lays rows that hold for some weeks or months over those that always hold."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from .. import network as n
from ..case import ByPeriod
from ..horizon import Horizon

AnyRow = TypeVar("AnyRow")
Key = TypeVar("Key", bound=tuple[Any, ...] | str)


def grouped(rows: Iterable[AnyRow], key: Callable[[AnyRow], Key]) -> dict[Key, list[AnyRow]]:
    """The rows by key, with the keys in order."""
    groups = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return dict(sorted(groups.items(), key=lambda item: item[0]))


def given(value: Any, default: Any) -> Any:
    """The value, or the default if the cell was blank."""
    return default if value is None else value


def undated(rows: Sequence[n.DatedRow], column: str) -> Any:
    """One column of the row that holds all the time. None if there is no such row."""
    return next((getattr(row, column) for row in rows if not row.dated), None)


def label(rows: Sequence[n.DatedRow], column: str) -> str:
    """A name that holds for all of a key's rows, on whichever it stands."""
    return undated(rows, column) or next(filter(None, (getattr(row, column) for row in rows)), "")


def covered(row: n.DatedRow, horizon: Horizon) -> NDArray[np.bool_]:
    """For each period, whether this row holds in it."""
    return horizon.covered(row.from_week, row.to_week, row.months)


def by_period(
    rows: Sequence[n.DatedRow],
    column: str,
    horizon: Horizon,
    default: float | ByPeriod = 0.0,
    absent: float | ByPeriod = 0.0,
) -> ByPeriod:
    """One column through time; `absent` stands in the periods that no row covers."""
    values = np.zeros(horizon.periods) + default
    exists = np.zeros(horizon.periods, dtype=bool)
    for row in sorted(rows, key=lambda row: row.level):
        weeks = covered(row, horizon) if row.dated else slice(None)
        exists[weeks] = True
        if (value := getattr(row, column)) is not None:
            values[weeks] = value
    return np.where(exists, values, absent)


def rate_by_period(
    rows: Sequence[n.DatedRow], column: str, horizon: Horizon, default: float = 0.0, absent: float = 0.0
) -> ByPeriod:
    """As `by_period`, for a column that the rows state by the week."""
    return by_period(rows, column, horizon, default, absent) / horizon.periods_per_week


def monthly(
    rows: Sequence[n.DemandRow] | Sequence[n.QuotaRow], horizon: Horizon
) -> Callable[[str, Any], list[Any]]:
    """A reader of one column through the months, the most specific row first."""
    by_month: dict[n.Month | None, n.Row] = {row.month: row for row in rows}
    layers = [
        [by_month[key] for key in (month.number, month.name, None) if key in by_month]
        for month in horizon.months
    ]

    def column(name: str, default: Any) -> list[Any]:
        return [
            next((value for row in layer if (value := getattr(row, name)) is not None), default)
            for layer in layers
        ]

    return column
