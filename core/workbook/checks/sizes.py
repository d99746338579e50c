"""Warns of a plant or supply that is far too small for what it serves, as when thousands were left off."""

from collections import defaultdict
from collections.abc import Iterator
from math import inf
from statistics import median
from typing import NamedTuple

from ...domain.horizon import Horizon
from ...wording import quantity
from ..entries import RowEntry, Tables, grouped
from ..faults import Log
from ..schema import FEEDS, PLANTS, SUPPLY, YIELDS
from .dead_ends import MOST_COMPARISONS, Flows, Spot, reach
from .demand_sense import Sales
from .sense import is_placeholder

TOO_SMALL = 20  # Times less than is needed. Ordinary shortages and seasons stay well within it.
TOO_SMALL_FOR_OPEN_MARKET = 60  # With no Shortage penalty, a Quantity may be only a generous ceiling.
TINY = 50  # Times less than the next smallest plant on the same feed.
REMEDY = "Check the figure and its unit: a plain Capacity or Available is for a week, in single units."


class Source(NamedTuple):
    """The most of a material that one plant or supply gives in a week, and the cell that says so."""

    name: str
    most: float
    entry: RowEntry
    field: str


class Need(NamedTuple):
    """What a market buys in a week, or a plant takes of its only input."""

    spot: Spot
    weekly: float
    verb: str
    factor: float = TOO_SMALL


def check_sizes(tables: Tables, sales: list[Sales], horizon: Horizon, log: Log) -> None:
    """Warns of each source that is many times too small for a market or plant that it serves."""
    plants = {
        plant: largest
        for (plant,), entries in grouped(tables[PLANTS], PLANTS.keys).items()
        if (largest := max(entries, key=lambda entry: entry["capacity"] or 0))["capacity"]
    }
    sources = _sources(tables, plants)
    backward = Flows(tables).backward
    reported: set[RowEntry] = set()
    visits = 0
    for need in _needs(tables, plants, sales, horizon):
        upstream = reach({need.spot}, backward)
        serving = [source for spot in upstream for source in sources.get(spot, ())]
        total = sum(source.most for source in serving)
        if 0 < total * need.factor < need.weekly:
            main = max(serving, key=lambda source: (source.most, source.name))
            if main.entry not in reported:
                reported.add(main.entry)
                _report_short(main, total, need, alone=len(serving) == 1, log=log)
        if (visits := visits + len(upstream)) > MOST_COMPARISONS:
            break
    _check_fellows(tables, {name: entry for name, entry in plants.items() if entry not in reported}, log)


def _report_short(source: Source, total: float, need: Need, alone: bool, log: Log) -> None:
    place, material = need.spot
    subject = f"{source.name} gives" if alone else f"{source.name} and the other sources give"
    problem = (
        f"{subject} at most {quantity(total)} of {material} a week, but {place} {need.verb} "
        f"{quantity(need.weekly)}: {need.weekly / total:,.0f} times as much."
    )
    log.warn(source.entry.fault(source.field, problem, REMEDY), "too small")


def _sources(tables: Tables, plants: dict[str, RowEntry]) -> dict[Spot, list[Source]]:
    sources: dict[Spot, list[Source]] = defaultdict(list)
    for (node, material), entries in grouped(tables[SUPPLY], SUPPLY.keys).items():
        stated = [entry for entry in entries if entry["available"] is not None]
        largest = max(stated or entries, key=lambda entry: entry["available"] or 0)
        limited = any(not entry.dated for entry in stated) or len(stated) == len(entries)
        sources[node, material].append(
            Source(node, largest["available"] if limited else inf, largest, "available")
        )
    uses = _capacity_uses(tables)
    for (plant, output), entries in grouped(tables[YIELDS], YIELDS.keys[::2]).items():
        if plant in plants:
            ratio = max(
                (each["ratio"] or 0) / (uses.get((plant, each["input"]), 1) or 1e-12) for each in entries
            )
            most = plants[plant]["capacity"] * ratio
            sources[plant, output].append(Source(plant, most, plants[plant], "capacity"))
    return sources


def _capacity_uses(tables: Tables) -> dict[Spot, float]:
    stated = (entry for entry in tables[FEEDS] if entry["capacity_use"] is not None)
    return {(entry["plant"], entry["input"]): entry["capacity_use"] for entry in stated}


def _inputs(tables: Tables) -> dict[str, frozenset[str]]:
    by_plant = grouped(tables[YIELDS], YIELDS.keys[:1])
    return {plant: frozenset(entry["input"] for entry in rows) for (plant,), rows in by_plant.items()}


def _needs(
    tables: Tables, plants: dict[str, RowEntry], sales: list[Sales], horizon: Horizon
) -> Iterator[Need]:
    weeks = [len(month.positions) / horizon.periods_per_week for month in horizon.months]
    for each in sales:
        monthly = each.figures("quantity")
        # An open market takes all that is made, so its Quantity is no measure of need.
        if not is_placeholder(max(monthly)):
            weekly = median(size / length for size, length in zip(monthly, weeks, strict=True))
            factor = TOO_SMALL if any(each.figures("shortage_penalty")) else TOO_SMALL_FOR_OPEN_MARKET
            yield Need((each.market, each.material), weekly, "wants", factor)
    uses = _capacity_uses(tables)
    for plant, inputs in _inputs(tables).items():
        if len(inputs) == 1 and plant in plants and not is_placeholder(plants[plant]["capacity"]):
            spot = (plant, min(inputs))
            if use := uses.get(spot, 1):
                yield Need(spot, plants[plant]["capacity"] / use, "can take")


def _check_fellows(tables: Tables, plants: dict[str, RowEntry], log: Log) -> None:
    """Warns of a tiny plant beside larger ones on the same feed, which no shortage would reveal."""
    inputs = _inputs(tables)
    fellows: dict[frozenset[str], list[RowEntry]] = defaultdict(list)
    for plant, entry in plants.items():
        if plant in inputs and not is_placeholder(entry["capacity"]):
            fellows[inputs[plant]].append(entry)
    for entries in (entries for entries in fellows.values() if len(entries) > 1):
        smallest, following, *_ = sorted(entries, key=lambda entry: entry["capacity"])
        if (times := following["capacity"] / smallest["capacity"]) >= TINY:
            problem = (
                f"{smallest['plant']} is {times:,.0f} times smaller than {following['plant']}, the next "
                "smallest plant on the same feed."
            )
            log.warn(smallest.fault("capacity", problem, REMEDY), "tiny plant")
