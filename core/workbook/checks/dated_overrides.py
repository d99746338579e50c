"""Checks rows that lie over one another in time: overlaps, inheritance, and minimums against maximums."""

from collections.abc import Iterator
from typing import Any

from ...domain.horizon import Horizon
from ...wording import week_span
from ..columns import Column, Sheet
from ..entries import RowEntry, Tables, grouped
from ..faults import Log
from ..schema import STORAGE, SUPPLY, TABLES

Layers = list[RowEntry]  # The rows in force at one time, the most specific first.
Stretch = tuple[int, int, Layers]  # First and last week.


def check_layers(tables: Tables, horizon: Horizon, log: Log) -> None:
    for sheet in TABLES:
        if not sheet.keys:
            continue
        required = [column for column in sheet.columns if column.required and not column.key]
        for key, entries in grouped(tables[sheet], sheet.keys).items():
            subject = _subject(key)
            if sheet.across:
                periods = _months(entries, subject, horizon, log)
            else:
                stretches = _stretches(entries, subject, horizon.weeks, log)
                periods = [(week_span(first, last), layers) for first, last, layers in stretches]
                _check_amounts(sheet, stretches, horizon.weeks, log)
            for column in required if sheet not in tables.incomplete else ():
                _check_required(column, periods, len(entries) > 1, log)


def _subject(key: tuple[Any, ...]) -> str:
    return " / ".join("; ".join(part) if isinstance(part, tuple) else part for part in key)


def _source(layers: Layers, name: str) -> RowEntry | None:
    """The row whose cell counts. Its value is None if that cell is faulty."""
    return next((entry for entry in layers if not entry.blank(name)), None)


def _check_required(column: Column, periods: list[tuple[str, Layers]], layered: bool, log: Log) -> None:
    reported = set()
    for label, layers in periods:
        if layers and _source(layers, column.field) is None and layers[0] not in reported:
            reported.add(layers[0])
            problem = (
                f"{column.header} is missing{f' for {label}, with nothing to inherit' if layered else ''}."
            )
            log.error(
                layers[0].fault(column.field, problem, f"Enter it, in {column.unit}, or delete the row.")
            )


def _months(entries: list[RowEntry], subject: str, horizon: Horizon, log: Log) -> list[tuple[str, Layers]]:
    by_month: dict[Any, RowEntry] = {}
    for entry in entries:
        if (first := by_month.setdefault(month := entry["month"], entry)) is not entry:
            when = "every month" if month is None else month if isinstance(month, str) else f"month {month}"
            problem = f"{subject} has two rows for {when}: rows {first.row} and {entry.row}."
            log.error(entry.fault("month", problem, "Keep one, or give each its own Month."))
    return [
        (month.label, [by_month[key] for key in (month.number, month.name, None) if key in by_month])
        for month in horizon.months
    ]


def span(entry: RowEntry, weeks: int) -> tuple[int, int]:
    """A row's first and last week inside the horizon; the first is the greater if there are none."""
    return max(entry.values.get("from_week", 1), 1), min(entry.values.get("to_week", weeks), weeks)


def _stretches(entries: list[RowEntry], subject: str, weeks: int, log: Log) -> list[Stretch]:
    """The horizon cut wherever the rows in force change."""
    undated = [entry for entry in entries if not entry.dated]
    for entry in undated[1:]:
        problem = f"{subject} is listed twice: rows {undated[0].row} and {entry.row}."
        log.error(
            entry.fault(
                next(iter(entry.headings)), problem, "Keep one row, or give one From week and To week."
            )
        )
    stretches: list[Stretch] = []
    base = undated[:1]
    reached = 0
    for first, last, entry in _dated_in_order(entries, weeks):
        if first <= reached:
            other = stretches[-1][2][0]
            shared = week_span(first, min(last, reached))
            problem = f"Rows {other.row} and {entry.row} both cover {subject} in {shared}."
            log.error(entry.fault("from_week", problem, "Change the weeks so that they do not overlap."))
        elif first > reached + 1:
            stretches.append((reached + 1, first - 1, base))
        if last > reached:
            stretches.append((max(first, reached + 1), last, [entry, *base]))
            reached = last
    return [*stretches, (reached + 1, weeks, base)] if reached < weeks else stretches


def _dated_in_order(entries: list[RowEntry], weeks: int) -> Iterator[tuple[int, int, RowEntry]]:
    spans = [(*span(entry, weeks), entry) for entry in entries if entry.dated]
    return iter(sorted((each for each in spans if each[0] <= each[1]), key=lambda each: each[:2]))


def _check_amounts(sheet: Sheet, stretches: list[Stretch], weeks: int, log: Log) -> None:
    if sheet not in (SUPPLY, STORAGE):
        return
    upper = sheet.by_field["available" if sheet is SUPPLY else "maximum"]
    reported = set()
    for first, last, layers in stretches:
        low = _source(layers, "minimum")
        high = _source(layers, upper.field)
        if low and high and _exceeds(low["minimum"], high[upper.field]) and (low, high) not in reported:
            reported.add((low, high))
            when = "" if last - first + 1 == weeks else f" in {week_span(first, last)}"
            problem = f"Minimum is above {_cited(high, upper.field)}{when}."
            log.error(low.fault("minimum", problem, f"Lower the Minimum or raise the {upper.header}{when}."))
    if sheet is STORAGE and not reported:
        _check_stocks(stretches, log)


def _exceeds(low: float | None, high: float | None) -> bool:
    return low is not None and high is not None and low > high


def _cited(entry: RowEntry, name: str) -> str:
    return f"the {name.capitalize()} of {entry[name]:,.12g} ({entry.cell(name)})"


def _check_stocks(stretches: list[Stretch], log: Log) -> None:
    opening = stretches[0][2]
    closing = stretches[-1][2]
    if not opening or (base := opening[-1]).dated:
        return
    size = _source(opening[::-1], "maximum")
    if size and _exceeds(base["opening"], size["maximum"]):
        log.error(
            base.fault(
                "opening", f"Opening is above {_cited(size, 'maximum')}.", "Lower it, or enlarge the tank."
            )
        )
        base.discard("opening")
    elif _exceeds(base["minimum"], base["opening"]):
        problem = f"Opening is below {_cited(base, 'minimum')}, so the tank must be filled to that in week 1."
        log.warn(base.fault("opening", problem))
    name = "opening" if base.blank("closing") else "closing"
    if (size := _source(closing, "maximum")) and _exceeds(base[name], size["maximum"]):
        subject = "Closing" if name == "closing" else "Closing, which is the Opening when blank,"
        problem = f"{subject} is above {_cited(size, 'maximum')} in the last week."
        log.error(base.fault(name, problem, "Enter a Closing that fits the tank."))
