"""Reads a workbook."""

from dataclasses import dataclass
from io import BytesIO
from pathlib import Path
from typing import Any

from openpyxl import load_workbook

from ..network import Network, Settings
from ..plan import Schedule
from ..scenario import Scenario
from .faults import Fault
from .schema import SETTING_ROWS, TABLES


@dataclass(frozen=True)
class Reading:
    network: Network
    scenario: Scenario
    schedule: Schedule | None
    warnings: tuple[Fault, ...]
    notices: tuple[Fault, ...]
    tables_read: dict[str, int]


def _value(kind: str, value: Any) -> Any:
    if value is None:
        return None
    if kind == "names":
        return tuple(part.strip() for part in value.split(";"))
    if kind == "crew":
        return tuple(float(part) for part in str(value).split("+"))
    return value.date() if kind == "date" else float(value) if kind in ("number", "share") else value


def read_workbook(source: bytes | str | Path) -> Reading:
    book = load_workbook(BytesIO(source) if isinstance(source, bytes) else source, read_only=True)
    given = {row[0]: row[1] for row in book["Settings"].values}
    values = {
        c.field: _value(c.kind, given[c.header]) for c in SETTING_ROWS.columns[:-1] if c.header in given
    }
    tables = {}
    for sheet in TABLES:
        if sheet.title in book:
            headers, *rows = book[sheet.title].values
            columns = [next(c for c in sheet.columns if c.header == header) for header in headers]
            tables[sheet.field] = tuple(
                sheet.record(
                    row=i, **{c.field: _value(c.kind, v) for c, v in zip(columns, row, strict=False)}
                )
                for i, row in enumerate(rows, 2)
            )
    counts = {name.title(): len(rows) for name, rows in tables.items()}
    return Reading(Network(settings=Settings(**values), **tables), Scenario(), None, (), (), counts)
