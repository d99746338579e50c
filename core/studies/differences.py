"""What differs between the inputs of two scenarios, in the workbook's own words."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from ..domain.descriptions import describe_commitments
from ..domain.network import Network
from ..domain.scenario import Scenario
from ..wording import listing
from ..workbook.columns import Column, Sheet
from ..workbook.schema import SETTING_ROWS, TABLES
from ..workbook.write.rows import cell_value
from .controls import CONTROLS, current_value, setting

_DATING = ("month", "from_week", "to_week")


class Difference(NamedTuple):
    """One input that two scenarios do not share."""

    where: str
    what: str
    before: str
    after: str


def differences(
    network: Network, scenario: Scenario, other: Network, other_scenario: Scenario
) -> list[Difference]:
    before = _controls(network, scenario)
    after = _controls(other, other_scenario)
    found = [
        Difference("What-if controls", name, before.get(name, "not set"), after.get(name, "not set"))
        for name in before | after
        if before.get(name) != after.get(name)
    ]
    if network != other:
        found += _cells(SETTING_ROWS, "", network.settings, other.settings)
        for sheet in TABLES:
            found += _rows(sheet, getattr(network, sheet.field), getattr(other, sheet.field))
    return found


def _controls(network: Network, scenario: Scenario) -> dict[str, str]:
    texts = {}
    for control, (name, _) in CONTROLS.items():
        value = current_value(network, scenario, control)
        texts[name] = "as in the workbook" if value is None else setting(control, value)
    if scenario.cycle is not None:
        texts["Cycle length"] += ", recurring"
    texts["Cycle and storage apply to"] = listing(sorted(scenario.only), 99) or "all plants"
    texts |= {f"Size of {pool}": setting("crew", size) for pool, size in scenario.pools}
    return texts | dict.fromkeys(describe_commitments(scenario), "yes")


def _rows(sheet: Sheet, before: tuple[Any, ...], after: tuple[Any, ...]) -> Iterator[Difference]:
    old, new = ({_label(sheet, row): row for row in rows} for rows in (before, after))
    for label in old | new:
        if label not in new:
            yield Difference(sheet.title, label, _whole(sheet, old[label]), "no such row")
        elif label not in old:
            yield Difference(sheet.title, label, "no such row", _whole(sheet, new[label]))
        elif old[label] != new[label]:
            yield from _cells(sheet, f"{label}: ", old[label], new[label])


def _cells(sheet: Sheet, label: str, before: Any, after: Any) -> Iterator[Difference]:
    for column in sheet.columns:
        if (old := _text(before, column)) != (new := _text(after, column)):
            yield Difference(sheet.title, f"{label}{column.header}", old or "blank", new or "blank")


def _naming(sheet: Sheet) -> list[Column]:
    """The columns that tell rows apart: all of them on a sheet without a key."""
    return [column for column in sheet.columns if column.key or column.field in _DATING or not sheet.keys]


def _label(sheet: Sheet, row: Any) -> str:
    parts = ((column, _text(row, column)) for column in _naming(sheet))
    return ", ".join(
        text if column.key else f"{column.header.lower()} {text}" for column, text in parts if text
    )


def _whole(sheet: Sheet, row: Any) -> str:
    naming = _naming(sheet)
    parts = ((column, _text(row, column)) for column in sheet.columns if column not in naming)
    return ", ".join(f"{column.header} {text}" for column, text in parts if text) or "present"


def _text(row: Any, column: Column) -> str:
    value = getattr(row, column.field, None)
    value = cell_value(tuple(sorted(value)) if value and column.kind == "names" else value)
    return "" if value is None else f"{value:,}" if isinstance(value, int | float) else str(value)
