"""What differs between the inputs of two scenarios, in the workbook's own words and units."""

from collections.abc import Iterator
from datetime import date
from typing import Any, NamedTuple

from ...domain import display
from ...domain.case import Case
from ...domain.descriptions import describe_commitments
from ...domain.horizon import Horizon
from ...domain.names import as_moment
from ...domain.network import Network, ShownUnit
from ...domain.resolve import resolve
from ...domain.resolve.turnarounds import turnaround_names
from ...domain.scenario import Scenario
from ...domain.time_wording import moment_text, periods_text, start_text
from ...wording import listing
from ...workbook.columns import Column, Sheet
from ...workbook.schema import SETTING_ROWS, TABLES
from ...workbook.write.rows import cell_value, sheet_rows
from ..controls import ADVICE_LIMITS, CONTROLS, current_value, setting, shown_unit, shown_value

# Beside a sheet's key, the columns that tell its rows apart.
_NAMING = ("month", "months", "from_week", "to_week")
_OWN_NAMING = {"budgets": ("year", "applies_to"), "turnarounds": ("name",)}
_ORDERED_RULES = ("after", "during")
# By header, the text of each cell that is not blank.
RowTexts = dict[str, str]


class Difference(NamedTuple):
    """One input that two scenarios do not share."""

    where: str
    what: str
    before: str
    after: str


def differences(
    network: Network, scenario: Scenario, other: Network, other_scenario: Scenario
) -> list[Difference]:
    """Each control, setting and cell that differs."""
    before = _controls(network, scenario)
    after = _controls(other, other_scenario)
    found = [
        Difference("What-if controls", name, before.get(name, "not set"), after.get(name, "not set"))
        for name in before | after
        if before.get(name) != after.get(name)
    ]
    if network != other:
        found += _cells(SETTING_ROWS, "", _settings(network), _settings(other))
        # One set of units for both, so that a figure typed in another way is no difference.
        units = resolve(network)
        other_units = units if network.settings.step == other.settings.step else resolve(other)
        for sheet in TABLES:
            if getattr(network, sheet.field) != getattr(other, sheet.field):
                found += _rows(sheet, _table(network, sheet, units), _table(other, sheet, other_units))
    return found


def _controls(network: Network, scenario: Scenario) -> dict[str, str]:
    case = resolve(network, scenario)
    texts = {}
    for control, (name, _) in CONTROLS.items():
        value = current_value(network, scenario, control)
        unset = "no limit" if control in ADVICE_LIMITS else "as in the workbook"
        texts[name] = unset if value is None else setting(control, value, shown_unit(case, control))
    if scenario.cycle is not None:
        texts["Cycle length"] += ", recurring"
    texts["Cycle and storage apply to"] = listing(sorted(scenario.only), 99) or "all plants"
    texts["Approved starts"] = "kept" if scenario.keep_approved else "may move"
    texts |= {f"Size of {pool}": setting("crew", size) for pool, size in scenario.pools}
    return texts | dict.fromkeys(describe_commitments(scenario, network), "yes")


def _settings(network: Network) -> RowTexts:
    columns = (column for column in SETTING_ROWS.columns if column.field != "shown_in")
    values = ((column, cell_value(getattr(network.settings, column.field, None))) for column in columns)
    return {column.header: _text(network, column, value, None) for column, value in values}


def _table(network: Network, sheet: Sheet, units: Case) -> dict[str, RowTexts]:
    """By the words that name a row, its other cells."""
    columns, rows = sheet_rows(network, sheet, every_column=True)
    names = turnaround_names(network)
    table = {}
    for position, (record, values) in enumerate(zip(getattr(network, sheet.field), rows, strict=True)):
        label = []
        cells = {}
        for column, value in zip(columns, values, strict=True):
            if value is None:
                continue
            if column.kind == "names" and getattr(record, "rule", "") not in _ORDERED_RULES:
                value = "; ".join(sorted(value.split("; ")))
            text = _text(network, column, value, _unit(units, column, record))
            if _names_row(sheet, column):
                label.append(text if column.key else f"{column.header.lower()} {text}")
            else:
                cells[column.header.removesuffix(" (days)")] = text
        table[names[position] if sheet.field == "turnarounds" else ", ".join(label) or "all"] = cells
    return table


def _names_row(sheet: Sheet, column: Column) -> bool:
    """Whether a column helps to name its row. On a sheet without a key, every column does."""
    if sheet.field in _OWN_NAMING:
        return column.field in _OWN_NAMING[sheet.field]
    return column.key or column.field in _NAMING or not sheet.keys


def _rows(sheet: Sheet, old: dict[str, RowTexts], new: dict[str, RowTexts]) -> Iterator[Difference]:
    for label in old | new:
        if label not in new:
            yield Difference(sheet.title, label, _whole(old[label]), "no such row")
        elif label not in old:
            yield Difference(sheet.title, label, "no such row", _whole(new[label]))
        else:
            yield from _cells(sheet, f"{label}: ", old[label], new[label])


def _cells(sheet: Sheet, label: str, before: RowTexts, after: RowTexts) -> Iterator[Difference]:
    order = {column.header: position for position, column in enumerate(sheet.columns)}
    for header in sorted(before | after, key=lambda header: order.get(header, len(order))):
        old, new = before.get(header, ""), after.get(header, "")
        if old != new:
            yield Difference(sheet.title, f"{label}{header}", old or "blank", new or "blank")


def _whole(cells: RowTexts) -> str:
    return ", ".join(f"{header} {text}" for header, text in cells.items()) or "present"


def _unit(case: Case, column: Column, record: Any) -> ShownUnit | None:
    """The unit in which the user typed this kind of figure, where that is not the model's."""
    match column.dimension:
        case "time" if column.field == "duration":
            unit = display.duration_unit(case)
        case "time" if column.field in ("cycle", "longest_interval", "shortest_interval"):
            unit = display.interval_unit(case)
        case "money":
            unit = display.cost_unit(case)
        case "money rate":
            unit = display.margin_unit(case)
        case "rate":
            unit = display.rate_unit(case, *_materials(case, record))
        case "amount":
            unit = display.amount_unit(case, *_materials(case, record))
        case _:
            return None
    return None if unit.size == 1 else unit


def _materials(case: Case, record: Any) -> tuple[str, ...]:
    if material := getattr(record, "material", None) or getattr(record, "input", None):
        return (material,)
    plant = getattr(record, "plant", None)
    return getattr(record, "materials", None) or tuple(f.material for f in case.feeds if f.plant == plant)


def _text(network: Network, column: Column, value: Any, unit: ShownUnit | None) -> str:
    horizon = Horizon(network.settings)
    if value is None:
        return ""
    if column.kind == "week" and network.settings.start_date:
        return "; ".join(_day(horizon, each) for each in str(value).split("; "))
    if not isinstance(value, int | float):
        return str(value)
    if unit:
        shown = shown_value(value, unit) if column.kind == "whole" else value / unit.size
        return f"{shown:,.9g} {unit.label}"
    if horizon.by_day and column.is_length:
        return periods_text(horizon, value)
    return str(value) if column.kind == "year" else f"{value:,}"


def _day(horizon: Horizon, cell: str) -> str:
    """A cell holds a period's number or, by the day, perhaps an ISO date."""
    moment = as_moment(int(cell) if cell.lstrip("-").isdecimal() else cell)
    return moment_text(moment) if isinstance(moment, date) else start_text(horizon, moment)
