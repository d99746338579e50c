"""Checks of single rows. What merely leaves no plan is for the solver to explain."""

from collections import defaultdict
from typing import Any

from ...domain.horizon import Horizon
from ...wording import count
from .. import limits
from ..columns import Sheet
from ..entries import RowEntry, Tables, grouped
from ..faults import Log, refusal
from ..schema import DEMAND, MARKET_RISKS, PLANTS, QUOTAS, RISK, ROUTES, RULES, TABLES, YIELDS
from .dated_overrides import span

PLACING = ("from_week", "to_week", "month")


def drop_unplaceable(tables: Tables, log: Log) -> None:
    """Report rows whose key or weeks are unknown, and keep them out of the checks that group rows."""
    for sheet in TABLES:
        needed = [column for column in sheet.columns if column.required and not column.numeric]
        deciding = {*(column.field for column in needed), *PLACING}
        for entry in tables[sheet]:
            for column in needed:
                if entry.blank(column.field):
                    remedy = "Fill it in, even if it is the same as above, or delete the row."
                    log.error(entry.fault(column.field, f"{column.header} is missing.", remedy))
                    entry.discard(column.field)
            if entry.dated and entry.values.get("from_week", -1e9) > entry.values.get("to_week", 1e9):
                problem = f"To week is before From week ({entry['from_week']})."
                log.error(entry.fault("to_week", problem, "Swap or correct the two."))
                entry.discard("to_week")
        placed = [entry for entry in tables[sheet] if deciding.isdisjoint(entry.faulty)]
        if len(placed) < len(tables[sheet]):
            tables[sheet] = placed
            tables.incomplete.add(sheet)


def check_size(tables: Tables, weeks: int) -> None:
    things = len(tables[RULES])
    for sheet in (sheet for sheet in TABLES if sheet.keys):
        groups = grouped(tables[sheet], sheet.keys)
        things += sum(len(key[2]) for key in groups) if sheet is ROUTES else len(groups)
    if things * weeks > limits.MODEL_SIZE:
        raise refusal(
            f"The model is too large: {things:,} plants, yields, tanks, routes and the like over "
            f"{weeks:,} weeks make {things * weeks:,}, and the limit is {limits.MODEL_SIZE:,}.",
            "Plan fewer weeks, or split the network.",
        )


def check_rows(tables: Tables, horizon: Horizon | None, log: Log) -> None:
    """The horizon is None if Settings is too faulty to give one."""
    for sheet in TABLES:
        _check_columns(sheet, tables[sheet], log)
        if horizon:
            tables[sheet] = _check_times(sheet, tables[sheet], horizon, log)
    for entries in grouped(tables[PLANTS], PLANTS.keys).values():
        _check_type(entries, log)
        for entry in entries:
            if not entry.dated:
                _check_turnarounds(entry, log)
                _check_timing(entry, log)
    for entry in tables[RULES]:
        _check_rule(entry, horizon, log)
    _check_routes(tables[ROUTES], log)
    _check_yields(tables[YIELDS], log)
    _check_risk(tables[RISK], log)


def _check_columns(sheet: Sheet, entries: list[RowEntry], log: Log) -> None:
    for column in sheet.columns:
        if column.undated:
            for entry in entries:
                if entry.dated and column.field in entry.values:
                    problem = (
                        f"{column.header} cannot change over time, and this row has From week or To week."
                    )
                    log.error(entry.fault(column.field, problem, "Move it to the row that has no weeks."))
        if column.low < 0 and (negative := [entry for entry in entries if (entry[column.field] or 0) < 0]):
            effect = "each delivery costs money" if column.field == "price" else "it is earned, not paid"
            problem = f"{column.header} is negative on {count(len(negative), 'row')}, so {effect}."
            log.warn(negative[0].fault(column.field, problem, "If that is not meant, drop the minus sign."))


def _check_times(sheet: Sheet, entries: list[RowEntry], horizon: Horizon, log: Log) -> list[RowEntry]:
    """Warns of rows outside the horizon, and returns the entries without those that end before it."""
    if sheet.across:
        outside = [
            e for e in entries if isinstance(e["month"], int) and not 1 <= e["month"] <= len(horizon.months)
        ]
        name = "month"
        extent = f"{horizon.months[0].label} to {horizon.months[-1].label}"
        _note_month_numbers(entries, horizon, log)
    else:
        spans = ((entry, *span(entry, horizon.weeks)) for entry in entries if entry.dated)
        outside = [entry for entry, first, last in spans if first > last and entry["rule"] != "fixed"]
        name = "from_week"
        extent = f"weeks 1 to {horizon.weeks}"
    if not outside:
        return entries
    others = f", as do {len(outside) - 1:,} more" if len(outside) > 1 else ""
    problem = f"This entry lies outside the horizon ({extent}){others}, and has no effect."
    report = log.error if sheet is DEMAND and len(outside) == len(entries) else log.warn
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


def _check_type(entries: list[RowEntry], log: Log) -> None:
    typed = sorted((entry for entry in entries if entry["type"]), key=lambda entry: entry.dated)
    for entry in typed[1:]:
        if entry.dated and entry["type"] != typed[0]["type"]:
            problem = f"A plant has one Type, and row {typed[0].row} says “{typed[0]['type']}”."
            log.error(entry.fault("type", problem, "Leave it blank here."))


def has_turnarounds(entry: RowEntry) -> bool:
    return bool(entry["turnarounds"] or (entry.blank("turnarounds") and entry["cycle"]))


def _check_turnarounds(entry: RowEntry, log: Log) -> None:
    plant = entry["plant"]
    duration = entry["duration"]
    crew = entry["crew"] or ()
    if entry["cycle"] == 0 and entry["turnarounds"] != 0:
        log.error(entry.fault("cycle", "Cycle must be at least 1.", "Leave it blank for no fixed interval."))
    if not has_turnarounds(entry):
        if duration and entry.blank("turnarounds") and entry.blank("cycle"):
            problem = f"{plant} has a Duration but neither Turnarounds nor Cycle, so it gets no turnaround."
            log.warn(
                entry.fault("duration", problem, "Enter one of them, or Turnarounds 0 if none is meant.")
            )
    elif duration == 0 or entry.blank("duration"):
        problem = f"{plant} has turnarounds, so it needs a Duration of at least 1."
        log.error(entry.fault("duration", problem, "Enter the weeks that each lasts."))
    elif duration and len(crew) > 1 and len(crew) != duration:
        problem = f"Crew has {len(crew)} figures, but a turnaround lasts {count(duration, 'week')}."
        log.error(entry.fault("crew", problem, "Give one figure for each week, or a single figure for all."))


def _check_timing(entry: RowEntry, log: Log) -> None:
    earliest = entry["earliest_start"]
    latest = entry["latest_start"]
    last = entry["last_turnaround"]
    if earliest is not None and latest is not None and earliest > latest:
        problem = f"Latest start is before Earliest start (week {earliest})."
        log.error(entry.fault("latest_start", problem, "Swap or correct the two."))
    if entry["cycle_tolerance"] and entry.blank("cycle"):
        log.warn(entry.fault("cycle_tolerance", "There is no Cycle, so this has no effect."))
    if last is not None and last > 0:
        problem = f"Last turnaround is week {last}, but it must be before the horizon."
        log.error(
            entry.fault(
                "last_turnaround", problem, "Enter 0 or less (-10 is 11 weeks before week 1), or a date."
            )
        )
    elif last is not None and entry["cycle"] and has_turnarounds(entry):
        due = last + entry["cycle"] + (entry["cycle_tolerance"] or 0)
        if due < 1:
            problem = (
                f"{entry['plant']} is overdue: its turnaround was due {count(1 - due, 'week')} before the "
                "horizon. It starts as its window allows."
            )
            log.warn(entry.fault("last_turnaround", problem, "Set Latest start to bring it forward."))


def _check_rule(entry: RowEntry, horizon: Horizon | None, log: Log) -> None:
    first = entry["from_week"]
    if entry["rule"] != "fixed":
        if first is not None:
            entry.values["from_week"] = max(first, 1)
    elif first is None:
        log.error(entry.fault("from_week", "A fixed rule needs a From week.", "Enter the week of the start."))
    elif horizon and not 1 <= first <= horizon.weeks:
        problem = f"A turnaround cannot be fixed in week {first}, outside the horizon."
        log.error(entry.fault("from_week", problem, f"Enter a week from 1 to {horizon.weeks}."))
    if entry["limit"] is not None and entry["rule"] != "apart":
        log.warn(entry.fault("limit", "Only an “apart” rule has a Limit, so this has no effect."))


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


def _check_yields(entries: list[RowEntry], log: Log) -> None:
    for (plant, material), rows in grouped((e for e in entries if not e.dated), YIELDS.keys[:2]).items():
        total = sum(entry["ratio"] or 0 for entry in rows)
        if 85 <= total <= 110:
            problem = f"{plant} makes {total:g} units from each unit of {material}."
            log.warn(rows[0].fault("ratio", problem, "If these are percentages, write them with a % sign."))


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
