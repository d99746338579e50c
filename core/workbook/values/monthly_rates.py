"""Daily, weekly and yearly rates in the columns that hold a month's total."""

from collections import defaultdict
from math import isfinite

from ...domain.horizon import CalendarMonth, Horizon
from .. import limits
from ..entries import RowEntry, Tables
from ..faults import refusal
from ..schema import TABLES
from ..spelling import fold
from ..units.sizes import weeks_in, without_dust
from .figures import UnitUse


def is_rate(use: UnitUse) -> bool:
    """Whether a monthly column is given by the hour, day, week or year."""
    return use.column.dimension == "monthly" and use.unit.per_time not in ("", "month")


def to_monthly(tables: Tables, uses: list[UnitUse], horizon: Horizon) -> None:
    """Multiplies each rate by its month's own weeks."""
    periods = {
        entry: weeks_in(use.unit.per_time, horizon.settings.weeks_per_month)
        for use in uses
        if is_rate(use)
        for entry in use.entries
    }
    # Month quantities "by days" scales every total later, which must not count twice.
    weeks = [
        len(each.positions) / horizon.periods_per_week / float(scale)
        for each, scale in zip(horizon.months, horizon.month_scale, strict=True)
    ]
    for sheet in (sheet for sheet in TABLES if sheet.across and periods):
        series: dict[tuple[str, ...], list[RowEntry]] = defaultdict(list)
        for entry in tables[sheet]:
            series[tuple(fold(entry[column.field] or "") for column in sheet.keys)].append(entry)
        if len(series) * horizon.periods > limits.MODEL_SIZE:
            problem = (
                f"The model is too large: {sheet.title} alone is over the limit of {limits.MODEL_SIZE:,}."
            )
            raise refusal(problem, "Plan fewer weeks, or split the network.")
        replaced: dict[RowEntry, list[RowEntry]] = {}
        for entries in series.values():
            if any(entry in periods for entry in entries):
                if _uneven(entries, periods, horizon, weeks):
                    months = _month_by_month(entries, sheet.across, periods, horizon)
                    replaced |= {entry: [] for entry in entries} | {entries[0]: months}
                    entries = months
                for entry in entries:
                    _multiply(entry, sheet.across, periods, horizon, weeks)
        tables[sheet] = [each for entry in tables[sheet] for each in replaced.get(entry, [entry])]


def _covered(entry: RowEntry, horizon: Horizon) -> list[CalendarMonth]:
    month = entry["month"]
    if isinstance(month, int):
        return [horizon.months[month - 1]] if 1 <= month <= len(horizon.months) else []
    return [each for each in horizon.months if month in (None, each.name)]


def _uneven(
    entries: list[RowEntry], periods: dict[RowEntry, float], horizon: Horizon, weeks: list[float]
) -> bool:
    """Whether one rate stands for months of different lengths, in rows that are sound enough to rewrite."""
    if len({entry["month"] for entry in entries}) < len(entries) or any(entry.faulty for entry in entries):
        return False
    rates = (entry for entry in entries if entry in periods)
    return any(
        len({round(weeks[each.number - 1], 9) for each in _covered(entry, horizon)}) > 1 for entry in rates
    )


def _month_by_month(
    entries: list[RowEntry], name: str, periods: dict[RowEntry, float], horizon: Horizon
) -> list[RowEntry]:
    by_month = {entry["month"]: entry for entry in entries}
    months = []
    for month in horizon.months:
        layers = [by_month[key] for key in (None, month.name, month.number) if key in by_month]
        if not layers:
            continue
        top = layers[-1]
        values = {field: value for layer in layers for field, value in layer.values.items()}
        raw = {field: cell for layer in layers for field, cell in layer.raw.items()}
        months.append(RowEntry(top.title, top.row, top.headings, raw, values | {"month": month.number}))
        if (source := next((layer for layer in layers[::-1] if name in layer.values), None)) in periods:
            periods[months[-1]] = periods[source]
    return months + [
        entry for entry in entries if isinstance(entry["month"], int) and not _covered(entry, horizon)
    ]


def _multiply(
    entry: RowEntry, name: str, periods: dict[RowEntry, float], horizon: Horizon, weeks: list[float]
) -> None:
    if entry in periods and name in entry.values and isfinite(entry[name]):
        covered = _covered(entry, horizon)
        length = (
            weeks[covered[0].number - 1] if covered else weeks_in("month", horizon.settings.weeks_per_month)
        )
        entry.values[name] = without_dust(entry[name] / periods[entry] * length)
