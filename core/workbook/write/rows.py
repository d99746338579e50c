"""A network, scenario or schedule as rows of plain cell values."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields
from math import inf
from typing import Any

import pandas as pd

from ...domain.horizon import MONTH_NAMES
from ...domain.network import Network, Settings
from ...domain.scenario import Scenario
from ..columns import Column, Sheet
from ..layout.headers import match_header
from ..records import record_values
from ..schema import SETTING_ROWS, SETTINGS, SHEETS, TURNAROUNDS, pool_column
from ..values.shown_units import shown_in_text

Rows = list[list[Any]]
SHOWN_IN = SETTING_ROWS.by_field["shown_in"].header  # A setting for the planner to read, not for people.


def cell_value(value: Any) -> Any:
    if isinstance(value, tuple):
        if value and not isinstance(value[0], str):
            return (
                cell_value(value[0]) if len(value) == 1 else "+".join(str(cell_value(part)) for part in value)
            )
        return "; ".join(value) or "all"
    if isinstance(value, float):
        return "no limit" if value == inf else int(value) if value.is_integer() else float(value)
    return value


def sheet_rows(network: Network, sheet: Sheet, every_column: bool = False) -> tuple[list[Column], Rows]:
    """The columns in use, and the rows under them."""
    if sheet is SETTINGS:
        return list(sheet.columns), _setting_rows(network.settings, every_column)
    records = [record_values(row) for row in getattr(network, sheet.field)]
    used = {name for values in records for name, value in values.items() if value is not None}
    offered = [*sheet.columns, *(pool_columns(network) if sheet is TURNAROUNDS else ())]
    columns = [column for column in offered if every_column or column.required or column.field in used]
    return columns, [[_column_value(values.get(each.field), each) for each in columns] for values in records]


def pool_columns(network: Network) -> list[Column]:
    listed = [row.pool for row in network.crews]
    needed = [pool for row in network.turnarounds for pool, _ in row.pools]
    return [headed_pool(pool, pool in listed) for pool in dict.fromkeys([*listed, *needed])]


def headed_pool(pool: str, listed: bool = True) -> Column:
    """The header is marked as a pool's where its name alone would not be read as one."""
    return pool_column(pool, marked=not listed or match_header(pool, TURNAROUNDS) is not None)


def _column_value(value: Any, column: Column) -> Any:
    if column.kind == "months" and value:
        return _months_text(value)
    if column.kind == "share" and isinstance(value, tuple) and len(value) > 1:
        return "+".join(map(_share_text, value))
    return cell_value(value)


def _share_text(share: float) -> str:
    percent = round(share * 100, 1)
    return f"{percent:g}%" if float(f"{percent / 100:.15g}") == share else repr(float(share))


def _months_text(months: tuple[int, ...]) -> str:
    """Runs of months, which may pass the year's end: Dec-Feb; Jul."""
    runs = []
    for first in [month for month in sorted(months) if (month - 2) % 12 + 1 not in months] or [1]:
        last = first
        while (following := last % 12 + 1) in months and following != first:
            last = following
        runs.append("-".join(MONTH_NAMES[month - 1][:3] for month in dict.fromkeys((first, last))))
    return "; ".join(runs)


def _setting_rows(settings: Settings, every_setting: bool) -> Rows:
    defaults = {field.name: field.default for field in fields(settings)}
    rows = []
    for column in SETTING_ROWS.columns:
        if column.field in defaults and column.field != "shown_in":
            value = getattr(settings, column.field)
            if every_setting or value != defaults[column.field]:
                rows.append([column.header, None if value == "" else cell_value(value)])
    if settings.shown_in:
        rows.append([SHOWN_IN, shown_in_text(settings.shown_in)])
    return rows


def scenario_rows(scenario: Scenario) -> Rows:
    return [[*map(cell_value, row), *[None] * (5 - len(row))] for row in _controls(scenario)]


def _controls(scenario: Scenario) -> Iterator[tuple[Any, ...]]:
    if scenario.crew is not None:
        yield "Crew size", None, scenario.crew
    if scenario.cycle is not None:
        yield "Cycle length", None, scenario.cycle
    yield "Storage %", None, scenario.storage
    yield "Price %", None, scenario.price
    yield "Demand %", None, scenario.demand
    if scenario.feed_price != 100:
        yield "Feed price %", None, scenario.feed_price
    if scenario.budget != 100:
        yield "Budget %", None, scenario.budget
    if scenario.keep_approved:
        yield "Keep approved starts", None, 1
    yield from (("Pool size", pool, size) for pool, size in scenario.pools)
    yield from (("Only type", name) for name in scenario.only)
    yield from (("Pin", pin.plant, None, pin.week) for pin in scenario.pins)
    for block in scenario.blocks:
        yield "Block", tuple(block.plants) or None, None, block.from_week, block.to_week
    for outage in scenario.outages:
        yield "Outage", outage.plant, outage.capacity_lost, outage.from_week, outage.to_week


def schedule_rows(schedule: Mapping[str, Sequence[int]]) -> Rows:
    return [[name, int(start)] for name, starts in schedule.items() for start in starts]


def input_tables(network: Network) -> dict[str, pd.DataFrame]:
    """The sheets and columns in use, by title. A column that mixes numbers and words holds text."""
    return frames_by_title({sheet: sheet_rows(network, sheet) for sheet in SHEETS})


def frames_by_title(tables: Mapping[Sheet, tuple[list[Column], Rows]]) -> dict[str, pd.DataFrame]:
    frames = {}
    for sheet, (columns, rows) in tables.items():
        if listed := [row for row in rows if sheet is not SETTINGS or row[0] != SHOWN_IN]:
            frames[sheet.title] = table_frame(columns, listed)
    return frames


def table_frame(columns: Sequence[Column], rows: Rows) -> pd.DataFrame:
    series = {}
    for position, column in enumerate(columns):
        values = [row[position] for row in rows]
        kinds = {type(value) for value in values} - {type(None)}
        if kinds <= {int, float} and (kinds or column.numeric):
            series[column.header] = pd.Series(values, dtype="Float64" if float in kinds else "Int64")
        else:
            texts = [None if value is None else str(value) for value in values]
            series[column.header] = pd.Series(texts, dtype="string")
    return pd.DataFrame(series)
