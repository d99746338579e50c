"""Checks rows that lie over one another in time: overlaps, inheritance, and minimums against maximums."""

from collections import deque
from collections.abc import Iterator
from itertools import groupby
from typing import Any

import numpy as np

from ...domain.horizon import Horizon
from ...domain.network import DatedRow
from ...domain.time_wording import span_text
from ..columns import Column, Sheet
from ..entries import RowEntry, Tables, grouped
from ..faults import Fault, Log
from ..schema import DEMAND, PLANTS, STORAGE, SUPPLY, TABLES, TURNAROUNDS, YIELDS

Layers = list[RowEntry]  # The rows in force at one time, the most specific first.
LayeredSpan = tuple[int, int, Layers]  # First and last period.


def check_layers(tables: Tables, horizon: Horizon, log: Log) -> None:
    """Checks that at each time every key has one row of each level, and all its required values."""
    need_capacity = set() if PLANTS in tables.incomplete else _need_capacity(tables)
    for sheet in TABLES:
        if not sheet.keys:
            continue
        required = [column for column in sheet.columns if column.required and not column.key]
        for key, entries in grouped(tables[sheet], sheet.keys).items():
            subject = _subject(key)
            if sheet.across:
                periods = _months(entries, subject, horizon, log)
            else:
                stretches = _stretches(entries, subject, horizon, log)
                periods = [(span_text(horizon, first, last), layers) for first, last, layers in stretches]
                _check_amounts(sheet, stretches, horizon, log)
            for column in required if sheet not in tables.incomplete else ():
                _check_required(column, periods, len(entries) > 1, log)
            if sheet is PLANTS and key[0] in need_capacity:
                _check_capacity(entries, periods, log)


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
    """A row's first and last period inside the horizon; the first is the greater if there are none."""
    return max(entry.values.get("from_week", 1), 1), min(entry.values.get("to_week", weeks), weeks)


def _stretches(entries: list[RowEntry], subject: str, horizon: Horizon, log: Log) -> list[LayeredSpan]:
    """The horizon cut wherever the rows in force change."""
    undated = [entry for entry in entries if not entry.dated]
    for entry in undated[1:]:
        problem = f"{subject} is listed twice: rows {undated[0].row} and {entry.row}."
        log.error(
            entry.fault(
                next(iter(entry.headings)), problem, "Keep one row, or give one From week and To week."
            )
        )
    stretches: list[LayeredSpan] = [(1, horizon.periods, undated[:1])]
    for _, level in groupby(sorted((entry for entry in entries if entry.dated), key=_level), _level):
        stretches = list(_overlaid(stretches, _apart(list(level), subject, horizon, log)))
    return stretches


def _level(entry: RowEntry) -> int:
    return DatedRow(from_week=entry["from_week"], to_week=entry["to_week"], months=entry["months"]).level


def spans(entry: RowEntry, horizon: Horizon) -> list[tuple[int, int]]:
    """The first and last period of each stretch of time in which a row holds."""
    first, last = span(entry, horizon.periods)
    if not entry["months"]:
        return [(first, last)] if first <= last else []
    held = horizon.covered(first, last, entry["months"])
    edges = np.flatnonzero(np.diff(held, prepend=False, append=False)).tolist()
    return [(start + 1, end) for start, end in zip(edges[::2], edges[1::2], strict=True)]


def _apart(entries: list[RowEntry], subject: str, horizon: Horizon, log: Log) -> list[LayeredSpan]:
    """The stretches of time of the rows of one level, in order. Rows that overlap are faults."""
    periods = [(*each, entry) for entry in entries for each in spans(entry, horizon)]
    stretches: list[LayeredSpan] = []
    reported = set()
    reached = 0
    for first, last, entry in sorted(periods, key=lambda each: each[:2]):
        if first <= reached and (pair := frozenset({other := stretches[-1][2][0], entry})) not in reported:
            reported.add(pair)
            if entry["months"]:
                name, shared, what = "months", horizon.month_of(first).name, "Months"
            else:
                name, shared, what = "from_week", span_text(horizon, first, min(last, reached)), "weeks"
            problem = f"Rows {other.row} and {entry.row} both cover {subject} in {shared}."
            log.error(entry.fault(name, problem, f"Change the {what} so that they do not overlap."))
        if last > reached:
            stretches.append((max(first, reached + 1), last, [entry]))
            reached = last
    return stretches


def _overlaid(below: list[LayeredSpan], above: list[LayeredSpan]) -> Iterator[LayeredSpan]:
    waiting = deque(above)
    for first, last, layers in below:
        week = first
        while week <= last:
            start, end, rows = waiting[0] if waiting else (last + 1, last + 1, [])
            until = min(last, end if start <= week else start - 1)
            yield week, until, [*rows, *layers] if start <= week else layers
            if until == end:
                waiting.popleft()
            week = until + 1


def _check_capacity(entries: list[RowEntry], periods: list[tuple[str, Layers]], log: Log) -> None:
    if "capacity" in entries[0].headings:
        _check_required(PLANTS.by_field["capacity"], periods, len(entries) > 1, log)
    else:
        first = entries[0]
        remedy = "Add it, with the most input that each plant takes in a week."
        log.error(Fault(first.title, "", "", "The header row has no Capacity column.", remedy))


def _need_capacity(tables: Tables) -> set[str]:
    """A plant may do without one if it has no Yields, and has a Margin or a row of Turnarounds."""
    spared = {entry["plant"] for entry in tables[PLANTS] if not entry.blank("margin")}
    spared |= {name for entry in tables[TURNAROUNDS] for name in entry["plants"]}
    listed = {entry["plant"] for entry in tables[PLANTS]} if tables[DEMAND] else set()
    return {entry["plant"] for entry in tables[YIELDS]} | (listed - spared)


def _check_amounts(sheet: Sheet, stretches: list[LayeredSpan], horizon: Horizon, log: Log) -> None:
    if sheet not in (SUPPLY, STORAGE):
        return
    upper = sheet.by_field["available" if sheet is SUPPLY else "maximum"]
    reported = set()
    for first, last, layers in stretches:
        low = _source(layers, "minimum")
        high = _source(layers, upper.field)
        if low and high and _exceeds(low["minimum"], high[upper.field]) and (low, high) not in reported:
            reported.add((low, high))
            when = "" if last - first + 1 == horizon.periods else f" in {span_text(horizon, first, last)}"
            problem = f"Minimum is above {_cited(high, upper.field)}{when}."
            log.error(low.fault("minimum", problem, f"Lower the Minimum or raise the {upper.header}{when}."))
    if sheet is STORAGE and not reported:
        _check_stocks(stretches, log)


def _exceeds(low: float | None, high: float | None) -> bool:
    return low is not None and high is not None and low > high


def _cited(entry: RowEntry, name: str) -> str:
    return f"the {name.capitalize()} of {entry[name]:,.12g} ({entry.cell(name)})"


def _check_stocks(stretches: list[LayeredSpan], log: Log) -> None:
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
        problem = f"Opening is below {_cited(base, 'minimum')}, so the tank must be filled to that at once."
        log.warn(base.fault("opening", problem))
    name = "opening" if base.blank("closing") else "closing"
    if (size := _source(closing, "maximum")) and _exceeds(base[name], size["maximum"]):
        subject = "Closing" if name == "closing" else "Closing, which is the Opening when blank,"
        problem = f"{subject} is above {_cited(size, 'maximum')} in the last week."
        log.error(base.fault(name, problem, "Enter a Closing that fits the tank."))
