"""Between the values of a table's rows and the records of a network."""

from typing import Any

from ..domain.network import Network, Row, Settings, TurnaroundRow
from ..domain.records import HistoryRow, RevisionRow
from .columns import Sheet
from .entries import RowEntry, Tables
from .record_sheets import RECORD_SHEETS
from .schema import CREWS, POOL_FIELD, TABLES


def build_network(settings: Settings, tables: Tables) -> Network:
    """The network that checked tables describe."""
    pools = dict.fromkeys(entry["pool"] for entry in tables[CREWS])
    order = {pool: position for position, pool in enumerate(pools)}
    records = {
        sheet.field: tuple(_record(sheet, entry, order) for entry in tables[sheet])
        for sheet in (*TABLES, *RECORD_SHEETS)
    }
    return Network(settings=settings, **records)


def pool_fields(entry: RowEntry) -> dict[str, str]:
    """By pool, the field of each pool's column that a row of Turnarounds fills."""
    return {name.removeprefix(POOL_FIELD): name for name in entry.values if name.startswith(POOL_FIELD)}


def record_values(row: Row | RevisionRow | HistoryRow) -> dict[str, Any]:
    """A record's values, by the fields of its sheet's columns."""
    if isinstance(row, TurnaroundRow):
        values = vars(row) | {f"{POOL_FIELD}{pool}": workers for pool, workers in row.pools}
        if row.approved_repeats:
            values["approved_start"] = (row.approved_start, *row.approved_repeats)
        return values
    if isinstance(row, HistoryRow):
        return vars(row) | {"plants": row.plants or None}
    return vars(row)


def _record(sheet: Sheet, entry: RowEntry, pool_order: dict[str, int]) -> Any:
    values = dict(entry.values)
    if float(values.get("duration", 0.5)).is_integer():
        values["duration"] = int(values["duration"])
    if sheet.record is TurnaroundRow:
        fields = pool_fields(entry)
        # The order of the columns must not make a different network.
        pools = sorted(fields, key=lambda pool: (pool_order.get(pool, len(pool_order)), pool))
        values["pools"] = tuple((pool, values.pop(fields[pool])) for pool in pools)
    return sheet.record(row=entry.row, **values)
