"""A network, scenario or schedule as rows of plain cell values."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields
from math import inf
from typing import Any

import pandas as pd

from ...domain.network import Network, Settings
from ...domain.scenario import Scenario
from ..columns import Column, Sheet
from ..schema import SETTING_ROWS, SETTINGS, SHEETS

Rows = list[list[Any]]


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
    records = getattr(network, sheet.field)
    columns = [
        column
        for column in sheet.columns
        if every_column or column.required or any(getattr(row, column.field) is not None for row in records)
    ]
    return columns, [[cell_value(getattr(row, column.field)) for column in columns] for row in records]


def _setting_rows(settings: Settings, every_setting: bool) -> Rows:
    defaults = {field.name: field.default for field in fields(settings)}
    rows = []
    for column in SETTING_ROWS.columns:
        if column.field in defaults:
            value = getattr(settings, column.field)
            if every_setting or value != defaults[column.field]:
                rows.append([column.header, None if value == "" else cell_value(value)])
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
    yield from (("Pool size", pool, size) for pool, size in scenario.pools)
    yield from (("Only type", name) for name in scenario.only)
    yield from (("Pin", pin.plant, None, pin.week) for pin in scenario.pins)
    for block in scenario.blocks:
        yield "Block", tuple(block.plants) or None, None, block.from_week, block.to_week
    for outage in scenario.outages:
        yield "Outage", outage.plant, outage.capacity_lost, outage.from_week, outage.to_week


def schedule_rows(schedule: Mapping[str, Sequence[int]]) -> Rows:
    return [[plant, int(start)] for plant, starts in schedule.items() for start in starts]


def input_tables(network: Network) -> dict[str, pd.DataFrame]:
    """The sheets and columns in use, by title. A column that mixes numbers and words holds text."""
    tables = {sheet.title: table_frame(*sheet_rows(network, sheet)) for sheet in SHEETS}
    return {title: table for title, table in tables.items() if len(table)}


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
