"""Checks of single rows. Rows that are sound but leave no plan are explained later, by the diagnosis."""

from collections import defaultdict
from typing import Any

from ...domain.horizon import Horizon
from ...domain.time_wording import span_text
from ...wording import count
from ..columns import Sheet
from ..entries import RowEntry, Tables, grouped
from ..faults import Log
from ..record_sheets import RECORD_SHEETS
from ..schema import (
    CREWS,
    DEMAND,
    MARKET_RISKS,
    PLANTS,
    QUOTAS,
    RISK,
    ROUTES,
    RULES,
    STORAGE,
    SUPPLY,
    TABLES,
)
from ..xlsx.grid import shown
from .dated_overrides import span
from .declared import has_a_past

PLACING = ("from_week", "to_week", "month", "months")
NEGATIVE_EFFECTS = {"price": "each delivery costs money", "margin": "stopping the plant saves money"}


def drop_unplaceable(tables: Tables, log: Log) -> None:
    """Report rows whose key or weeks are unknown, and keep them out of the checks that group rows."""
    for sheet in (*TABLES, *RECORD_SHEETS):
        needed = [column for column in sheet.columns if column.required and not column.numeric]
        deciding = {*(column.field for column in needed), *PLACING}
        for entry in tables[sheet]:
            for column in needed:
                if entry.blank(column.field):
                    remedy = "Fill it in, even if it is the same as above, or delete the row."
                    log.error(entry.fault(column.field, f"{column.header} is missing.", remedy))
                    entry.discard(column.field)
            if entry.dated and entry.values.get("from_week", -1e9) > entry.values.get("to_week", 1e9):
                problem = f"To week is before From week ({shown(entry.raw.get('from_week'))})."
                log.error(entry.fault("to_week", problem, "Swap or correct the two."))
                entry.discard("to_week")
        placed = [entry for entry in tables[sheet] if deciding.isdisjoint(entry.faulty)]
        if len(placed) < len(tables[sheet]):
            tables[sheet] = placed
            tables.incomplete.add(sheet)


def check_rows(tables: Tables, horizon: Horizon | None, log: Log) -> None:
    """Checks each row's columns and times. The horizon is None if Settings is too faulty to give one."""
    for sheet in TABLES:
        _check_columns(sheet, tables[sheet], log)
        if horizon:
            tables[sheet] = _check_times(sheet, tables[sheet], horizon, has_a_past(tables), log)
    for entries in grouped(tables[PLANTS], PLANTS.keys).values():
        _check_label(entries, "type", "A plant", log)
        _check_label(entries, "site", "A plant", log)
    for sheet, owner in ((SUPPLY, "A supply"), (STORAGE, "A tank"), (ROUTES, "A route")):
        for entries in grouped(tables[sheet], sheet.keys).values():
            _check_label(entries, "asset", owner, log)
    for entries in grouped(tables[CREWS], CREWS.keys).values():
        _check_label(entries, "unit", "A pool", log)
    _check_routes(tables[ROUTES], log)
    _check_risk(tables[RISK], log)


def _check_columns(sheet: Sheet, entries: list[RowEntry], log: Log) -> None:
    for column in sheet.columns:
        if column.undated:
            for entry in entries:
                if entry.dated and column.field in entry.values:
                    dating = "Months" if entry["months"] else "From week or To week"
                    problem = f"{column.header} cannot change over time, and this row has {dating}."
                    log.error(entry.fault(column.field, problem, "Move it to the row that has no weeks."))
        if column.low < 0 and (negative := [entry for entry in entries if (entry[column.field] or 0) < 0]):
            effect = NEGATIVE_EFFECTS.get(column.field, "it is earned, not paid")
            problem = f"{column.header} is negative on {count(len(negative), 'row')}, so {effect}."
            log.warn(negative[0].fault(column.field, problem, "If that is not meant, drop the minus sign."))


def _check_times(
    sheet: Sheet, entries: list[RowEntry], horizon: Horizon, rolled: bool, log: Log
) -> list[RowEntry]:
    """Warns of rows outside the horizon, and returns the entries without those that end before it."""
    if sheet.across:
        outside = [
            e for e in entries if isinstance(e["month"], int) and not 1 <= e["month"] <= len(horizon.months)
        ]
        name = "month"
        extent = f"{horizon.months[0].label} to {horizon.months[-1].label}"
        _note_month_numbers(entries, horizon, log)
    else:
        spans = ((entry, *span(entry, horizon.periods)) for entry in entries if entry.dated)
        outside = [entry for entry, first, last in spans if first > last and entry["rule"] != "fixed"]
        name = "from_week"
        extent = span_text(horizon, 1, horizon.periods)
    if not outside:
        return entries
    others = f", as do {len(outside) - 1:,} more" if len(outside) > 1 else ""
    problem = f"This entry lies outside the horizon ({extent}){others}, and has no effect."
    tell = log.notice if rolled else log.warn
    report = log.error if sheet is DEMAND and len(outside) == len(entries) else tell
    report(outside[0].fault(name, problem, "Check it against Weeks and Start date in Settings."))
    if sheet in (DEMAND, QUOTAS, RULES):
        past = {entry for entry in outside if entry.values.get("month", entry.values.get("to_week", 1)) < 1}
        return [entry for entry in entries if entry not in past]
    return entries


def _note_month_numbers(entries: list[RowEntry], horizon: Horizon, log: Log) -> None:
    first = horizon.months[0]
    numbered = (entry for entry in entries if entry["month"] == entry.raw.get("month") == 1)
    if first.month_of_year > 1 and (entry := next(numbered, None)):
        log.notice(entry.fault("month", f"Months are numbered from the Start date, so 1 is {first.label}."))


def _check_label(entries: list[RowEntry], name: str, owner: str, log: Log) -> None:
    """A Type, Site or Asset holds for all the rows of one key."""
    labelled = sorted((entry for entry in entries if entry[name]), key=lambda entry: entry.dated)
    for entry in labelled[1:]:
        if entry.dated and entry[name] != (first := labelled[0])[name]:
            problem = f"{owner} has one {name.capitalize()}, and row {first.row} says “{first[name]}”."
            log.error(entry.fault(name, problem, "Leave it blank here."))


def _check_routes(entries: list[RowEntry], log: Log) -> None:
    carriers: dict[tuple[str, ...], RowEntry] = {}
    for entry in sorted(entries, key=lambda entry: entry.dated):
        if entry["origin"] == entry["destination"]:
            log.error(entry.fault("destination", "The route ends where it starts.", "Correct From or To."))
        for material in entry["materials"]:
            other = carriers.setdefault((entry["origin"], entry["destination"], material), entry)
            if set(other["materials"]) != set(entry["materials"]):
                problem = (
                    f"Row {other.row} also carries {material} between these nodes, in another list. "
                    "The two count as separate routes, each with its own cost and capacity."
                )
                log.warn(
                    entry.fault("materials", problem, "To change that route for some weeks, repeat its list.")
                )
                break


def _check_risk(entries: list[RowEntry], log: Log) -> None:
    given: dict[str, dict[Any, RowEntry]] = defaultdict(dict)
    for entry in entries:
        for column in RISK.columns[1:]:
            if (name := column.field) not in entry.values or "plants" in entry.faulty:
                continue
            if name in MARKET_RISKS and entry["plants"]:
                problem = f"{column.header} describes markets, not plants."
                log.error(entry.fault(name, problem, "Move it to a row with Plants left blank."))
                continue
            for subject in entry["plants"] or ("every plant",):
                if (other := given[name].setdefault(subject, entry)) is not entry:
                    problem = f"Row {other.row} also gives {column.header} for {subject}."
                    log.error(entry.fault(name, problem, "Keep one of the two."))
