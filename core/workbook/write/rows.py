"""A network, scenario or schedule as rows of plain cell values."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import fields
from math import inf
from typing import Any

import pandas as pd

from ...domain.horizon import MONTH_NAMES, Horizon
from ...domain.network import Network
from ...domain.scenario import Scenario
from ...domain.schedule import Starts
from ..columns import Column, Sheet
from ..layout.headers import match_header
from ..records import record_values
from ..schema import LIMIT_CONTROLS, SETTING_ROWS, SETTINGS, SHEETS, TURNAROUNDS, pool_column
from ..values.shown_units import shown_in_text
from .cell_styles import CellStyle, StyleChoice

Rows = list[list[Any]]
SHOWN_IN = SETTING_ROWS.by_field["shown_in"].header  # A setting for the planner to read, not for people.


def cell_value(value: Any) -> Any:
    """A record's value as a cell holds it: lists are joined, and whole numbers lose their decimal point."""
    if isinstance(value, tuple):
        if value and not isinstance(value[0], str):
            return (
                cell_value(value[0]) if len(value) == 1 else "+".join(str(cell_value(part)) for part in value)
            )
        return "; ".join(value) or "all"
    if isinstance(value, float):
        return "no limit" if value == inf else int(value) if value.is_integer() else float(value)
    return value


def sheet_rows(
    network: Network, sheet: Sheet, every_column: bool = False, style_of: StyleChoice | None = None
) -> tuple[list[Column], Rows]:
    """The columns in use and the rows under them, in the model's own units unless a style is chosen."""
    horizon = Horizon(network.settings)

    def style(column: Column) -> CellStyle:
        chosen = style_of(sheet, column) if style_of else CellStyle()
        return chosen.exact_for(horizon, column)

    if sheet is SETTINGS:
        return list(sheet.columns), _setting_rows(horizon, every_column, style)
    records = [record_values(row) for row in getattr(network, sheet.field)]
    used = {name for values in records for name, value in values.items() if value is not None}
    offered = [*sheet.written_columns, *(pool_columns(network) if sheet is TURNAROUNDS else ())]
    styles = {each: style(each) for each in offered if every_column or each.required or each.field in used}
    rows = [
        [_column_value(values.get(column.field), column, each, horizon) for column, each in styles.items()]
        for values in records
    ]
    return [each.headed(column) for column, each in styles.items()], rows


def pool_columns(network: Network) -> list[Column]:
    """The columns of Turnarounds that are headed by the network's pools."""
    listed = [row.pool for row in network.crews]
    needed = [pool for row in network.turnarounds for pool, _ in row.pools]
    return [headed_pool(pool, pool in listed) for pool in dict.fromkeys([*listed, *needed])]


def headed_pool(pool: str, listed: bool = True) -> Column:
    """A pool's column. Its header says "(pool)" if the name alone would be read as something else."""
    return pool_column(pool, marked=not listed or match_header(pool, TURNAROUNDS) is not None)


def _column_value(value: Any, column: Column, style: CellStyle, horizon: Horizon) -> Any:
    if column.kind == "week" and isinstance(value, tuple):
        return "; ".join(str(style.restated(each, column, horizon)) for each in value)
    if column.kind == "months" and value:
        return _months_text(value)
    if column.kind == "share" and isinstance(value, tuple) and len(value) > 1:
        return "+".join(map(_share_text, value))
    return style.restated(cell_value(value), column, horizon)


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


def _setting_rows(horizon: Horizon, every_setting: bool, style_of: Callable[[Column], CellStyle]) -> Rows:
    settings = horizon.settings
    defaults = {field.name: field.default for field in fields(settings) if field.name != "shown_in"}
    rows = []
    for column in (column for column in SETTING_ROWS.columns if column.field in defaults):
        value = getattr(settings, column.field)
        if every_setting or value != defaults[column.field]:
            style = style_of(column)
            cell = None if value == "" else _column_value(value, column, style, horizon)
            # A setting has no header of its own, so its unit stands beside the figure.
            labelled = f"{cell} {style.unit.label}" if style.unit and cell is not None else cell
            rows.append([column.header, labelled])
    if settings.shown_in:
        rows.append([SHOWN_IN, shown_in_text(settings.shown_in)])
    return rows


def scenario_rows(scenario: Scenario) -> Rows:
    """The rows of Saved scenario."""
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
    for control, field in LIMIT_CONTROLS.items():
        if getattr(scenario, field) is not None:
            yield control, None, getattr(scenario, field)
    yield from (("Kept job", name) for name in scenario.kept)
    yield from (("Pool size", pool, size) for pool, size in scenario.pools)
    yield from (("Only type", name) for name in scenario.only)
    yield from (("Pin", pin.plant, None, pin.week) for pin in scenario.pins)
    for block in scenario.blocks:
        yield "Block", tuple(block.plants) or None, None, block.from_week, block.to_week
    for outage in scenario.outages:
        yield "Outage", outage.plant, outage.capacity_lost, outage.from_week, outage.to_week


def schedule_rows(schedule: Starts, horizon: Horizon) -> Rows:
    """The rows of Saved schedule: week numbers or, by the day, dates."""
    return [[name, horizon.moment(int(start))] for name, starts in schedule.items() for start in starts]


def input_tables(network: Network) -> dict[str, pd.DataFrame]:
    """The sheets and columns in use, by title. A column that mixes numbers and words holds text."""
    return frames_by_title({sheet: sheet_rows(network, sheet) for sheet in SHEETS})


def frames_by_title(tables: Mapping[Sheet, tuple[list[Column], Rows]]) -> dict[str, pd.DataFrame]:
    """The tables that have rows, as frames by their sheets' titles."""
    frames = {}
    for sheet, (columns, rows) in tables.items():
        if listed := [row for row in rows if sheet is not SETTINGS or row[0] != SHOWN_IN]:
            frames[sheet.title] = table_frame(columns, listed)
    return frames


def table_frame(columns: Sequence[Column], rows: Rows) -> pd.DataFrame:
    """One table as a frame whose columns each have one type."""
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
