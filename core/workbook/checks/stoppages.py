"""Checks that what a turnaround stops can be stopped, and that stopping it loses one clear amount."""

from collections import Counter
from math import inf

from ..entries import RowEntry, Tables, grouped
from ..faults import Log
from ..schema import ASSET_LIMITS, DEMAND, PLANTS, TURNAROUNDS, YIELDS
from .declared import asset_names, plant_names
from .jobs import has_turnarounds


def check_stoppages(tables: Tables, log: Log) -> None:
    """Checks that each stopped asset has a limit, and that each stopped plant has one Margin."""
    stopped = {name: entry for entry in reversed(tables[TURNAROUNDS]) for name in entry["plants"]}
    stopped |= {entry["plant"]: entry for entry in tables[PLANTS] if has_turnarounds(entry)}
    _check_limits(tables, stopped, log)
    _check_margins(tables, log)
    if not log.errors:
        _check_losses(tables, stopped, log)


def _check_limits(tables: Tables, stopped: dict[str, RowEntry], log: Log) -> None:
    """A stop scales an asset's limit, so an asset without one cannot be stopped."""
    for sheet, field in ASSET_LIMITS.items():
        for entries in grouped(tables[sheet], sheet.keys).values():
            asset = next((entry["asset"] for entry in entries if entry["asset"] in stopped), None)
            inherited = any(not entry.dated and not entry.blank(field) for entry in entries)
            unlimited = (e for e in entries if e[field] == inf or (e.blank(field) and not inherited))
            if asset and not sheet.by_field[field].required and (entry := next(unlimited, None)):
                job = stopped[asset]
                problem = f"Row {job.row} of {job.title} stops {asset}, but this row has no limit to lower."
                remedy = f"Enter its {sheet.by_field[field].header}, or the most that it ever handles."
                log.error(entry.fault(field if field in entry.headings else "asset", problem, remedy))


def _check_margins(tables: Tables, log: Log) -> None:
    """A Margin on Turnarounds is its plant's, so there must be one plant and one figure."""
    plants = set(plant_names(tables))
    assets = set(asset_names(tables)) - plants
    stops = Counter(name for entry in tables[TURNAROUNDS] for name in entry["plants"])
    stated = {e["plant"]: e for e in tables[PLANTS] if not e.dated and e["margin"] is not None}
    for entry in (entry for entry in tables[TURNAROUNDS] if entry["margin"] is not None):
        first, *others = entry["plants"]
        if first in assets:
            problem = f"{first} is an asset, and only a plant has a Margin."
            log.error(entry.fault("margin", problem, "Clear this cell: the network prices what it loses."))
        elif others and any(stops[name] > 1 or name in stated for name in entry["plants"]):
            problem = "This job stops several plants, so it is unclear how much of this each one earns."
            log.error(entry.fault("margin", problem, "Give each plant its Margin on a Plants sheet instead."))
        elif (other := stated.setdefault(first, entry))["margin"] != entry["margin"]:
            problem = f"{first} has one Margin, and {other.title} {other.cell('margin')} gives another."
            remedy = "Make them agree. If this job stops only a part of the plant, enter its Capacity lost."
            log.error(entry.fault("margin", problem, remedy))


def _check_losses(tables: Tables, stopped: dict[str, RowEntry], log: Log) -> None:
    valued = {entry["plant"] for entry in tables[YIELDS]} | set(asset_names(tables))
    valued |= {entry["plant"] for entry in tables[PLANTS] if entry["margin"] is not None}
    valued |= {name for job in tables[TURNAROUNDS] if job["margin"] is not None for name in job["plants"]}
    for name, entry in sorted(stopped.items(), key=lambda item: item[1].row):
        # With Demand, a plant of the shorthand is reported for its want of Yields.
        if name not in valued and ("plants" in entry.values or not tables[DEMAND]):
            problem = f"{name} has no Margin and no Yields, so stopping it loses nothing."
            remedy = "Enter its Margin, or 0 if that is so."
            field = "margin" if "margin" in entry.headings else "plants" if entry["plants"] else "plant"
            log.warn(entry.fault(field, problem, remedy), "no margin")
