"""Follows each material through the network, to find misspelt names and rows that can have no effect."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice

from ...domain.resolve import DEFAULT_POOL
from ..entries import RowEntry, Tables, grouped
from ..faults import Log
from ..records import pool_fields
from ..schema import (
    CREWS,
    DEMAND,
    FEEDS,
    MATERIALS,
    PLANTS,
    QUOTAS,
    ROUTES,
    RULES,
    STORAGE,
    SUPPLY,
    TURNAROUNDS,
    YIELDS,
)
from ..spelling import resembles
from .declared import plant_names
from .names import name_cells

Spot = tuple[str, str]  # A node and a material.
Mentions = dict[str, list[tuple[RowEntry, str]]]  # The cells that hold each name.
MOST_COMPARISONS = 300_000


def _spots(entries: list[RowEntry], node: str, material: str) -> set[Spot]:
    return {(entry[node], entry[material]) for entry in entries}


def reach(starts: set[Spot], links: dict[Spot, list[Spot]]) -> set[Spot]:
    """The nodes and materials that these lead to, along the given links."""
    reached = set(starts)
    frontier = list(starts)
    while frontier:
        fresh = [spot for spot in links.get(frontier.pop(), ()) if spot not in reached]
        reached.update(fresh)
        frontier.extend(fresh)
    return reached


class Flows:
    """Where each material can get to, and from where it can get to a use."""

    def __init__(self, tables: Tables) -> None:
        forward: dict[Spot, list[Spot]] = defaultdict(list)
        backward: dict[Spot, list[Spot]] = defaultdict(list)
        for entry in tables[ROUTES]:
            for material in entry["materials"]:
                start = (entry["origin"], material)
                end = (entry["destination"], material)
                forward[start].append(end)
                backward[end].append(start)
        made = _spots(tables[YIELDS], "plant", "output")
        disposable = {entry["material"] for entry in tables[MATERIALS] if not entry.blank("disposal_cost")}
        sources = made | _spots(tables[SUPPLY], "node", "material")
        uses = _spots(tables[DEMAND], "market", "material") | _spots(tables[YIELDS], "plant", "input")
        stocked = _spots([entry for entry in tables[STORAGE] if entry["opening"]], "node", "material")
        self.backward = backward
        self.fed = reach(sources | stocked, forward)
        self.drained = reach(uses | {spot for spot in made if spot[1] in disposable}, backward)
        self.stored = reach(_spots(tables[STORAGE], "node", "material"), backward)


def check_dead_ends(tables: Tables, log: Log) -> None:
    """Reports names that look misspelt, and rows whose material leads nowhere."""
    flows = Flows(tables)
    live = flows.fed & flows.drained
    listed = {entry["material"] for entry in tables[MATERIALS]}
    mentions: dict[str | None, Mentions] = defaultdict(lambda: defaultdict(list))
    for entry, column in (*name_cells(tables, "name"), *name_cells(tables, "names")):
        for name in entry[column.field] if column.kind == "names" else [entry[column.field]]:
            mentions[column.names][name].append((entry, column.field))
    nodes = mentions["node"]
    materials = mentions["material"]
    _report_slips(nodes, {node for node, _ in live}, set(plant_names(tables)), log)
    # Listing a material declares it, unless the listing is the only place that has it.
    declared = {name for name in listed if len(materials[name]) > 1}
    _report_slips(materials, {material for _, material in live}, declared, log, spared=listed)
    _report_orphans(tables, log)
    if not log.errors:
        for entry, name, problem, remedy in _dead_ends(tables, flows):
            log.warn(entry.fault(name, problem, remedy), (entry.title, name, remedy))


def _report_slips(
    mentions: Mentions, live: set[str], declared: set[str], log: Log, spared: set[str] | None = None
) -> None:
    """A name that leads nowhere is an error if it resembles one that is better established."""

    def standing(name: str) -> tuple[int, ...]:
        # Length breaks a tie, as the commonest slip is a dropped letter.
        cells = mentions[name]
        return name in declared, name in live, len({entry.title for entry, _ in cells}), len(cells), len(name)

    ranked = sorted(mentions, key=standing, reverse=True)
    dead = ((rank, name) for rank, name in enumerate(ranked) if name not in live and name not in declared)
    for rank, name in islice(dead, MOST_COMPARISONS // (len(ranked) + 1) + 1):
        others = (other for other in ranked[:rank] if not {name, other} <= (spared or set()))
        if meant := next((other for other in others if resembles(name, other)), None):
            first, field = mentions[meant][0]
            remedy = f"Did you mean “{meant}”, as in {first.title} {first.cell(field)}? Spell the two alike."
            if spared is not None:
                remedy += " If they are different materials, list both on the Materials sheet."
            for entry, field in mentions[name][:50]:
                log.error(entry.fault(field, f"“{name}” leads nowhere.", remedy))


def _report_orphans(tables: Tables, log: Log) -> None:
    """A slip in the row that declares a name makes a new, idle thing, and what the row says is lost."""
    working = {entry["plant"] for entry in tables[YIELDS]}
    outages = [entry for entry in tables[PLANTS] if entry.dated]
    working |= {entry["plant"] for entry in tables[PLANTS] if not entry.dated and not entry.blank("margin")}
    working |= _stopped(tables)
    _report_unused(outages, "plant", working, "This plant has no Yields or turnaround of its own.", log)
    _report_unused(tables[CREWS], "pool", _pools_in_use(tables), "No plant draws on this pool.", log)
    ruled = {name for entry in tables[RULES] for name in entry["plants"]} - set(plant_names(tables))
    _report_unused(tables[PLANTS], "type", ruled, "This type is in no rule, but one like it is.", log)
    _report_unused(tables[PLANTS], "site", ruled, "This site is in no rule, but one like it is.", log)
    _report_unused(tables[TURNAROUNDS], "kind", ruled, "This kind is in no rule, but one like it is.", log)
    general = {entry["quota"] for entry in tables[QUOTAS] if entry["month"] is None}
    unscoped = [entry for entry in tables[QUOTAS] if not (entry["markets"] or entry["materials"])]
    _report_unused(unscoped, "quota", general, "This would be a new quota on all deliveries.", log)


def _report_unused(entries: list[RowEntry], field: str, used: set[str], problem: str, log: Log) -> None:
    unused = (entry for entry in entries if entry[field] and entry[field] not in used)
    for entry in islice(unused, MOST_COMPARISONS // (len(used) + 1)):
        if meant := min((name for name in used if resembles(entry[field], name)), default=None):
            log.error(entry.fault(field, problem, f"Did you mean “{meant}”?"))


def _pools_in_use(tables: Tables) -> set[str]:
    first = tables[CREWS][0]["pool"] if tables[CREWS] else DEFAULT_POOL
    used = {entry["crew_pool"] or first for entry in tables[PLANTS] if not entry.dated}
    used |= {entry["crew_pool"] or first for entry in tables[TURNAROUNDS] if not entry.blank("crew")}
    return used | {pool for entry in tables[TURNAROUNDS] for pool in pool_fields(entry)}


def _stopped(tables: Tables) -> set[str]:
    return {name for entry in tables[TURNAROUNDS] for name in entry["plants"]}


Finding = tuple[RowEntry, str, str, str]


def _dead_ends(tables: Tables, flows: Flows) -> Iterator[Finding]:
    yield from _idle_plants(tables, flows)
    yield from _idle_places(tables, flows)
    yield from _idle_limits(tables)


def _idle_plants(tables: Tables, flows: Flows) -> Iterator[Finding]:
    feeds = grouped(tables[YIELDS], YIELDS.keys[:2])
    working = {plant for plant, _ in feeds}
    earning = {name for entry in tables[TURNAROUNDS] if not entry.blank("margin") for name in entry["plants"]}
    working |= earning | {entry["plant"] for entry in tables[PLANTS] if not entry.blank("margin")}
    for (plant,), (entry, *_) in grouped(tables[PLANTS], PLANTS.keys).items():
        if plant not in working and entry["capacity"] is not None and tables[DEMAND]:
            yield entry, "plant", f"{plant} has no Yields, so it makes nothing.", "Add its rows to Yields."
    for (plant, material), (entry, *_) in feeds.items():
        if (plant, material) not in flows.fed:
            problem = f"No {material} reaches {plant}, so the plant cannot run on it."
            yield entry, "input", problem, "Add a Supply row or a route."
    for (plant, output), (entry, *_) in grouped(tables[YIELDS], YIELDS.keys[::2]).items():
        if (plant, output) not in flows.drained and entry["ratio"] != 0:
            when = " once the tanks are full" if (plant, output) in flows.stored else ""
            problem = (
                f"{output} has no outlet from {plant}, which leaves the plant idle on {entry['input']}{when}."
            )
            yield entry, "output", problem, "Add a route to a market, or a Disposal cost on Materials."
    for (plant, material), (entry, *_) in grouped(tables[FEEDS], FEEDS.keys).items():
        if (plant, material) not in feeds:
            problem = f"{plant} has no Yields for {material}, so it takes none and this row has no effect."
            yield entry, "input", problem, "Add the Yields, or delete the row."


def _idle_places(tables: Tables, flows: Flows) -> Iterator[Finding]:
    for (market, material), (entry, *_) in grouped(tables[DEMAND], DEMAND.keys).items():
        if (market, material) not in flows.fed:
            problem = f"No {material} reaches {market}, so all of this demand goes short."
            yield entry, "market", problem, "Add a route or a Supply row."
    for (node, material), (entry, *_) in grouped(tables[SUPPLY], SUPPLY.keys).items():
        if (node, material) not in flows.drained:
            problem = f"{material} cannot get from {node} to any plant or market, so this supply goes unused."
            yield entry, "node", problem, "Add a route or a Yields row."
    for (node, material), (entry, *_) in grouped(tables[STORAGE], STORAGE.keys).items():
        if (node, material) not in flows.fed or (node, material) not in flows.drained:
            problem = (
                f"{material} does not pass through {node} on its way to a use, so this tank is of no help."
            )
            yield entry, "node", problem, "Check the node and the material."
    for (origin, destination, materials), (entry, *_) in grouped(tables[ROUTES], ROUTES.keys).items():
        for material in materials:
            if (origin, material) not in flows.fed:
                yield entry, "origin", f"{origin} has no {material} to send, so the route carries none.", ""
            elif (destination, material) not in flows.drained:
                yield (
                    entry,
                    "destination",
                    f"{material} has no use at or beyond {destination}.",
                    "Add Demand or a route.",
                )


def _idle_limits(tables: Tables) -> Iterator[Finding]:
    for name, field in (("markets", "market"), ("materials", "material")):
        demanded = {entry[field] for entry in tables[DEMAND]}
        for entry in tables[QUOTAS]:
            for listed in entry[name] or ():
                if listed not in demanded:
                    problem = f"Demand has no {field} called “{listed}”, so the quota limits nothing there."
                    yield entry, name, problem, "Use the names on the Demand sheet."
    in_use = _pools_in_use(tables)
    for (pool,), (entry, *_) in grouped(tables[CREWS], CREWS.keys).items():
        if (in_use or tables[TURNAROUNDS]) and pool not in in_use:
            yield (
                entry,
                "pool",
                f"No plant draws on {pool}, so its workers add nothing.",
                "Name it under Crew pool, or head a column of Turnarounds with it.",
            )
