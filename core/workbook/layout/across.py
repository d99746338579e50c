"""Tables with months or materials across the top."""

from typing import Any, NamedTuple

from ..columns import Sheet
from ..entries import Heading
from ..schema import DEMAND, MONTH, YIELDS
from ..spelling import clean
from ..units.parsing import is_unit, says_unit
from ..values.dates import names_month
from ..xlsx.grid import shown
from .contents import content_of
from .header_rows import Header
from .headers import BRACKETS, TOTAL_WORDS, Match, is_remark, match_header, terms
from .table_columns import ColumnGroup, TableColumns

# The field whose names may head columns, and the field that those columns then hold.
MATRICES = {YIELDS: ("output", "ratio"), DEMAND: ("material", "quantity")}


class MonthColumn(NamedTuple):
    """A column that holds one month's figures."""

    month: Any
    year: Any
    match: Match


def month_columns(header: Header, positions: list[int]) -> dict[int, MonthColumn]:
    """Find the columns, among these, that each hold one month."""
    return {at: found for at in positions if (found := _month_column(header, at))}


def _month_column(header: Header, position: int) -> MonthColumn | None:
    """For a header like "Jan", "Price Jan", or "Jan" below "2027" or "Price"."""
    sheet = header.sheet
    value = header.cells.get(position)
    label = shown(header.label_above(position))
    year = int(label) if label.isdecimal() and 1900 < int(label) < 2200 else None
    # On a sheet called Prices, the months hold prices.
    titled = match_header(header.grid.title, sheet)
    usual = titled if titled and titled.column.numeric else Match(sheet.by_field[sheet.across], "", 0)
    if names_month(value):
        return MonthColumn(value, year, _measure(label, usual, sheet) or usual)
    parts = clean(value).replace("_", " ").split() if isinstance(value, str) else []
    for cut in range(1, min(len(parts), 8)):
        head = " ".join(parts[:cut])
        tail = " ".join(parts[cut:])
        for month, rest in ((head, tail), (tail, head)):
            if names_month(month) and not month.isdecimal() and (match := _measure(rest, usual, sheet)):
                return MonthColumn(month, year, match)
    return None


def _measure(text: str, usual: Match, sheet: Sheet) -> Match | None:
    """The column of figures that a label names; a bare unit names the usual one."""
    if is_unit(text):
        return Match(usual.column, text if says_unit(text) else usual.unit, 0)
    return match if (match := match_header(text, sheet)) and match.column.numeric else None


def month_groups(layout: TableColumns, across: dict[int, MonthColumn]) -> list[ColumnGroup]:
    """Group the columns by month. A month that heads two columns of one field is a fault."""
    fault = layout.header.fault
    log = layout.log
    first = min(across)
    if "month" in layout.headings and layout.headings["month"].position in layout.rows:
        problem = "Months stand both across the top and down the Month column."
        log.error(fault(first, problem, "Keep one of the two layouts."))
        return []
    groups: dict[tuple[Any, Any], ColumnGroup] = {}
    for position, (month, year, (column, unit, _)) in across.items():
        raw = {"month": month} | ({"year": year} if year else {})
        label = Heading(MONTH, position, row=layout.header.row)
        own = groups.setdefault((month, year), ColumnGroup(raw, {"month": label}, {})).own
        if column.field in own:
            remedy = "Add the year to each, as in Jan 2027, or number the months."
            log.error(fault(position, "This month heads two columns.", remedy))
        own[column.field] = layout.heading(position, Match(column, unit, 0))
        text = f"Read as one month's {column.header}."
        log.notice(fault(position, text), (layout.grid.title, text))
    name = layout.sheet.across
    general = layout.headings.get(name)
    if general and general.position in layout.rows and name in groups[across[first][:2]].own:
        problem = "Read as the figure for every month that has none of its own."
        log.warn(fault(general.position, problem, "If it is a total, head it Total."))
    return list(groups.values())


def material_groups(layout: TableColumns, positions: list[int]) -> list[ColumnGroup]:
    """Group the columns that are headed by materials, in a table that has no column for them."""
    sheet = layout.sheet
    if sheet not in MATRICES or not layout.headings.keys().isdisjoint(MATRICES[sheet]):
        return []
    key, figure = MATRICES[sheet]
    found = {}
    for position in positions:
        text = layout.header.cells.get(position)
        if not isinstance(text, str) or is_remark(text) or set(terms(text)) <= TOTAL_WORDS:
            continue
        unit = " ".join(filter(says_unit, BRACKETS.findall(text))) or "%" * text.endswith("%")
        name = text.replace(unit, "").strip()
        if content_of(layout.values_at(position)[:200], layout.names) == "figures":
            found[position] = name, unit
    if not any(name in layout.names for name, _ in found.values()):
        return []
    groups = []
    for position, (name, unit) in found.items():
        # A loss or a by-product may be named nowhere else, but nobody buys what nothing supplies.
        if sheet is YIELDS or name in layout.names:
            label = Heading(sheet.by_field[key], position, row=layout.header.row)
            own = layout.heading(position, Match(sheet.by_field[figure], unit, 0))
            groups.append(ColumnGroup({key: name}, {key: label}, {figure: own}))
            text = f"Read as one material's {own.column.header}."
            layout.log.notice(layout.header.fault(position, text), (layout.grid.title, text))
    return groups
