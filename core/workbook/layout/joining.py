"""A second source for one table: more rows, or more columns for the rows that it has."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

from .. import limits
from ..entries import Heading, RowEntry
from ..faults import Log
from ..spelling import fold
from ..xlsx.grid import shown
from ..xlsx.refusals import too_many_cells
from .table_layout import Layout

PLACING = ("month", "year", "from_week", "to_week", "months")


def adds_columns(layout: Layout, entries: list[RowEntry]) -> bool:
    """Whether a second source has some of the table's keys, and only figures that its entries lack."""
    fields = {*layout.headings, *(name for group in layout.groups for name in group.own)}
    keys = {column.field for column in layout.sheet.keys}
    present = {name for entry in entries for name in entry.raw}
    return bool(entries and fields & keys) and present.isdisjoint(fields - keys - {*PLACING})


def join_columns(layout: Layout, extra: list[RowEntry], entries: list[RowEntry], log: Log) -> None:
    """Gives each entry the figures of the extra row that has its names. A row for some months is added."""
    all_keys = [column.field for column in layout.sheet.keys]
    keys = [name for name in all_keys if name in layout.headings]
    matching: dict[tuple[str, ...], list[RowEntry]] = defaultdict(list)
    for entry in entries:
        matching[_said(entry, keys)].append(entry)
    headings: dict[Heading, Heading] = {}
    seen: dict[tuple[str, ...], RowEntry] = {}
    work = 0
    for row in extra:
        targets = matching.get(_said(row, keys), [])
        if (work := work + len(targets)) > limits.CELLS:
            raise too_many_cells()
        if (first := seen.setdefault(_said(row, [*keys, *PLACING]), row)) is not row:
            log.error(row.fault(keys[0], f"This is also in row {first.row}.", "Keep one of the two."))
        elif not targets:
            problem = f"Left out: no row of “{entries[0].title}” has these names."
            log.warn(row.fault(keys[0], problem, "Check the spelling."))
        when = _said(row, PLACING)
        if any(when):
            series = {_said(target, all_keys): target for target in targets}
            targets = [target for target in targets if _said(target, PLACING) == when]
            covered = {_said(target, all_keys) for target in targets}
            entries += [
                _new_entry(row, other, all_keys) for key, other in series.items() if key not in covered
            ]
        else:
            targets = [each for each in targets if layout.sheet.across or not any(_said(each, PLACING))]
        for target in targets:
            for name in row.raw.keys() - {*keys, *PLACING}:
                heading = headings.setdefault(
                    row.headings[name], replace(row.headings[name], elsewhere={}, row_units={})
                )
                heading.elsewhere[target.row] = row.title, row.row
                if unit := row.headings[name].row_units.get(row.row):
                    heading.row_units[target.row] = unit
                target.headings = target.headings | {name: heading}
                target.raw[name] = row.raw[name]


def _said(entry: RowEntry, names: Any) -> tuple[str, ...]:
    return tuple(fold(shown(entry.raw.get(name))) for name in names)


def _new_entry(row: RowEntry, like: RowEntry, keys: list[str]) -> RowEntry:
    missing = [name for name in keys if name not in row.raw and name in like.raw]
    headings = {
        name: replace(like.headings[name], elsewhere={row.row: (like.title, like.row)}) for name in missing
    }
    return RowEntry(
        row.title, row.row, row.headings | headings, row.raw | {name: like.raw[name] for name in missing}
    )
