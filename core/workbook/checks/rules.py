"""Checks of the cells of Rules and Budgets."""

from ...domain.horizon import Horizon
from ...domain.time_wording import at_text, span_text
from ...wording import listing
from ..entries import RowEntry, Tables
from ..faults import Log
from ..schema import BUDGETS, RULES

# The optional columns that each kind of rule reads.
READ_BY = {
    "from_week": ("apart", "together", "blackout", "fixed", "after", "during"),
    "limit": ("apart",),
    "gap": ("apart", "after"),
    "to_week": ("apart", "together", "blackout", "after", "during"),
    "months": ("apart", "together", "blackout", "after", "during"),
}


def check_rules(tables: Tables, horizon: Horizon | None, log: Log) -> None:
    """Checks each row of Rules and Budgets. The horizon is None if Settings is too faulty to give one."""
    for entry in tables[RULES]:
        _check_start(entry, horizon, log)
        _check_ignored(entry, log)
    _check_budgets(tables[BUDGETS], horizon, log)


def _check_start(entry: RowEntry, horizon: Horizon | None, log: Log) -> None:
    first = entry["from_week"]
    if entry["rule"] != "fixed":
        if first is not None:
            entry.values["from_week"] = max(first, 1)
    elif first is None:
        log.error(entry.fault("from_week", "A fixed rule needs a From week.", "Enter the week of the start."))
    elif horizon and not 1 <= first <= horizon.periods:
        problem = f"A turnaround cannot be fixed {at_text(horizon, first)}, outside the horizon."
        log.error(
            entry.fault("from_week", problem, f"Keep it within {span_text(horizon, 1, horizon.periods)}.")
        )


def _check_ignored(entry: RowEntry, log: Log) -> None:
    for field, readers in READ_BY.items():
        repeats_start = (
            field == "to_week"
            and entry["rule"] == "fixed"
            and entry.raw.get(field) == entry.raw.get("from_week")
        )
        if entry[field] is None or entry["rule"] in readers or repeats_start:
            continue
        header = RULES.by_field[field].header
        if len(readers) > 2:
            problem = f"A “{entry['rule']}” rule does not use {header}, so this has no effect."
        else:
            kinds = listing([f"“{kind}”" for kind in readers]).replace(" and ", " or ")
            problem = f"Only an {kinds} rule has a {header}, so this has no effect."
        log.warn(entry.fault(field, problem, "Clear the cell, or change the rule."), problem)


def _check_budgets(entries: list[RowEntry], horizon: Horizon | None, log: Log) -> None:
    first: dict[tuple[frozenset[str], int | None], RowEntry] = {}
    for entry in entries:
        year = entry["year"]
        if entry.blank("limit"):
            log.error(entry.fault("limit", "Limit is missing.", "Enter it, in money, or delete the row."))
        if entry.faulty:
            continue
        if (other := first.setdefault((frozenset(entry["applies_to"] or ()), year), entry)) is not entry:
            when = "every year" if year is None else f"year {year}"
            problem = f"Row {other.row} also limits this spending in {when}."
            log.error(entry.fault("limit", problem, "Keep one, or give each its own Year or Applies to."))
        if horizon and year is not None:
            _check_year(entry, horizon, log)


def _check_year(entry: RowEntry, horizon: Horizon, log: Log) -> None:
    year = entry["year"]
    first = horizon.months[0].year
    last = horizon.months[-1].year
    if year >= 1900 and not horizon.settings.start_date:
        problem = "A calendar year needs a Start date, and Settings has none."
        log.error(entry.fault("year", problem, "Add Start date to Settings, or number the years from 1."))
    elif year < 1900 and horizon.settings.start_date:
        problem = "With a Start date, budgets go by calendar years."
        log.error(entry.fault("year", problem, f"Give the year in full, as in {first}."))
    elif not first <= year <= last:
        extent = f"{first} to {last}" if first < last else f"{first}"
        problem = f"This year lies outside the horizon ({extent}), so the budget has no effect."
        log.warn(entry.fault("year", problem, "Check it against Weeks and Start date in Settings."), "year")
