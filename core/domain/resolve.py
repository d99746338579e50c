"""Lays dated rows over undated ones, fills in defaults and applies the scenario."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from math import inf
from typing import Any, TypeVar

import numpy as np

from . import case as c
from . import network as n
from .horizon import Horizon
from .names import known_name, whole_week
from .scenario import Outage, Scenario
from .timing import TimingTerms
from .turnaround import Turnaround

DEFAULT_POOL = "Crew"
DEFAULT_TYPE = "Plant"
AnyRow = TypeVar("AnyRow")
Key = TypeVar("Key", bound=tuple[Any, ...] | str)


def resolve(network: n.Network, scenario: Scenario | None = None) -> c.Case:
    """The case for a checked network."""
    return _resolve(network, scenario or Scenario(), network.placed_digest)


@lru_cache(maxsize=16)
def _resolve(network: n.Network, scenario: Scenario, placed_digest: str) -> c.Case:
    """Networks are equal wherever their rows stand, but a case quotes row numbers: hence the third key."""
    horizon = Horizon(network.settings)
    pools = _pools(network, scenario)
    only = _chosen_types(network, scenario)
    plant_rows = _grouped(network.plants, lambda row: row.plant)
    outages = [replace(each, plant=known_name(each.plant, plant_rows, "plant")) for each in scenario.outages]
    plants = tuple(_plant(rows, horizon.weeks, outages) for rows in plant_rows.values())
    turnarounds = {
        name: turnaround
        for name, rows in plant_rows.items()
        if (turnaround := _turnaround(rows, horizon, scenario.cycle if _type(rows) in only else None, pools))
    }
    feeds = _feeds(network)
    demands = _demands(network, scenario, horizon)
    disposal_costs = {row.material: row.disposal_cost for row in network.materials}
    made = sorted({(feed.plant, output) for feed in feeds for output in feed.yields})
    return c.Case(
        horizon=horizon,
        plants=plants,
        turnarounds=turnarounds,
        pools=pools,
        supplies=_supplies(network),
        feeds=feeds,
        tanks=_tanks(network, scenario, {plant.name for plant in plants if plant.type in only}),
        routes=_routes(network),
        disposals=tuple(
            c.Disposal(plant, material, cost)
            for plant, material in made
            if (cost := disposal_costs.get(material)) is not None
        ),
        demands=demands,
        quotas=_quotas(network, horizon, demands),
        rules=_rules(network, scenario, plants, turnarounds),
        units={row.material: row.unit for row in network.materials if row.unit},
    )


def _grouped(rows: Iterable[AnyRow], key: Callable[[AnyRow], Key]) -> dict[Key, list[AnyRow]]:
    groups = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return dict(sorted(groups.items(), key=lambda item: item[0]))


def _given(value: Any, default: Any) -> Any:
    return default if value is None else value


def _undated(rows: Sequence[n.DatedRow], column: str) -> Any:
    return next((getattr(row, column) for row in rows if not row.dated), None)


def _span(from_week: int | None, to_week: int | None) -> slice:
    first = whole_week(_given(from_week, 1))
    return slice(max(first, 1) - 1, None if to_week is None else max(whole_week(to_week), 0))


def _whole(weeks: float | None) -> int | None:
    return None if weeks is None else whole_week(weeks)


def _weekly(
    rows: Sequence[n.DatedRow],
    column: str,
    weeks: int,
    default: float | c.Weekly = 0.0,
    absent: float | c.Weekly = 0.0,
) -> c.Weekly:
    """One column through time; `absent` stands in the weeks that no row covers."""
    values = np.zeros(weeks) + default
    covered = np.zeros(weeks, dtype=bool)
    for row in sorted(rows, key=lambda row: row.dated):
        span = _span(row.from_week, row.to_week)
        covered[span] = True
        if (value := getattr(row, column)) is not None:
            values[span] = value
    return np.where(covered, values, absent)


def _monthly(
    rows: Sequence[n.DemandRow] | Sequence[n.QuotaRow], horizon: Horizon
) -> Callable[[str, Any], list[Any]]:
    """A reader of one column through the months, the most specific row first."""
    by_month: dict[n.Month | None, n.Row] = {row.month: row for row in rows}
    layers = [
        [by_month[key] for key in (month.number, month.name, None) if key in by_month]
        for month in horizon.months
    ]

    def column(name: str, default: Any) -> list[Any]:
        return [
            next((value for row in layer if (value := getattr(row, name)) is not None), default)
            for layer in layers
        ]

    return column


def _type(rows: Sequence[n.PlantRow]) -> str:
    return _undated(rows, "type") or next((row.type for row in rows if row.type), DEFAULT_TYPE)


def _chosen_types(network: n.Network, scenario: Scenario) -> set[str]:
    types = {_type(rows) for rows in _grouped(network.plants, lambda row: row.plant).values()}
    return {known_name(name, types, "plant type") for name in scenario.only} or types


def _pools(network: n.Network, scenario: Scenario) -> tuple[c.Pool, ...]:
    weeks = network.settings.weeks
    rows = network.crews or (n.CrewRow(pool=DEFAULT_POOL, size=inf),)
    groups = _grouped(rows, lambda row: row.pool)
    sizes = {} if scenario.crew is None else {rows[0].pool: scenario.crew}
    sizes |= {known_name(name, groups, "crew pool"): size for name, size in scenario.pools}
    pools = []
    for name in dict.fromkeys(row.pool for row in rows):
        group = groups[name]
        if name in sizes:
            undated = n.CrewRow(pool=name, size=sizes[name], wage=_undated(group, "wage"))
            group = [undated, *(row for row in group if row.dated)]
        pools.append(c.Pool(name, _weekly(group, "size", weeks), _weekly(group, "wage", weeks)))
    return tuple(pools)


def _plant(rows: list[n.PlantRow], weeks: int, outages: Sequence[Outage]) -> c.Plant:
    capacity = _weekly(rows, "capacity", weeks)
    for outage in outages:
        if outage.plant == rows[0].plant:
            capacity[_span(outage.from_week, outage.to_week)] *= 1 - outage.capacity_lost
    return c.Plant(rows[0].plant, _type(rows), capacity, _weekly(rows, "minimum_load", weeks))


def _turnaround(
    rows: list[n.PlantRow], horizon: Horizon, cycle: int | None, pools: Sequence[c.Pool]
) -> Turnaround | None:
    """The one that a plant's own columns describe. `cycle` is the scenario's, where it applies."""
    row = next((row for row in rows if not row.dated), rows[0])
    if row.turnarounds == 0 or (row.turnarounds is None and row.cycle is None) or not row.duration:
        return None
    terms = TimingTerms(
        horizon=horizon.weeks,
        duration=whole_week(row.duration),
        count=None if cycle else _whole(row.turnarounds),
        cycle=cycle or _whole(row.cycle),
        tolerance=_whole(row.cycle_tolerance) or 0,
        minimum_gap=_whole(row.minimum_gap) or 0,
        last=_whole(row.last_turnaround),
        earliest=_whole(row.earliest_start),
        latest=_whole(row.latest_start),
    )
    crew = row.crew or (0.0,)
    return Turnaround(
        name=row.plant,
        terms=terms,
        losses={row.plant: (_given(row.capacity_lost, 1.0),) * terms.duration},
        crews={row.crew_pool or pools[0].name: crew * terms.duration if len(crew) == 1 else crew},
        cost=row.turnaround_cost or 0.0,
        source=f"Plants row {row.row}" if row.row else "",
    )


def _supplies(network: n.Network) -> tuple[c.Supply, ...]:
    weeks = network.settings.weeks
    return tuple(
        c.Supply(
            node,
            material,
            _weekly(rows, "available", weeks, inf),
            _weekly(rows, "minimum", weeks),
            _weekly(rows, "cost", weeks),
        )
        for (node, material), rows in _grouped(network.supply, lambda row: (row.node, row.material)).items()
    )


def _feeds(network: n.Network) -> tuple[c.Feed, ...]:
    """Yields say when a plant takes an input; a Feeds row only changes its terms."""
    weeks = network.settings.weeks
    plants = _grouped(network.plants, lambda row: row.plant)
    terms = _grouped(network.feeds, lambda row: (row.plant, row.input))
    feeds = []
    for (plant, material), rows in _grouped(network.yields, lambda row: (row.plant, row.input)).items():
        own = terms.get((plant, material), [])
        plant_cost = _weekly(plants[plant], "processing_cost", weeks)
        exists = np.zeros(weeks, dtype=bool)
        for row in rows:
            exists[_span(row.from_week, row.to_week)] = True
        outputs = _grouped(rows, lambda row: row.output)
        feeds.append(
            c.Feed(
                plant,
                material,
                {output: _weekly(group, "ratio", weeks) for output, group in outputs.items()},
                _weekly(own, "processing_cost", weeks, plant_cost, plant_cost),
                _weekly(own, "capacity_use", weeks, 1.0, 1.0),
                np.where(exists, _weekly(own, "maximum", weeks, inf, inf), 0.0),
            )
        )
    return tuple(feeds)


def _tanks(network: n.Network, scenario: Scenario, chosen_plants: set[str]) -> tuple[c.Tank, ...]:
    weeks = network.settings.weeks
    tanks = []
    for (node, material), rows in _grouped(network.storage, lambda row: (row.node, row.material)).items():
        minimum = _weekly(rows, "minimum", weeks)
        maximum = _weekly(rows, "maximum", weeks)
        opening = _given(_undated(rows, "opening"), _undated(rows, "minimum") or 0.0)
        closing = _given(_undated(rows, "closing"), opening)
        if scenario.storage != 100 and (node in chosen_plants or not scenario.only):
            share = scenario.storage / 100
            maximum = maximum * share if share else np.zeros(weeks)
            minimum = np.minimum(minimum, maximum)
            opening = min(opening, (_undated(rows, "maximum") or 0.0) * share if share else 0.0)
            closing = min(closing, float(maximum[-1]))
        holding_cost = _weekly(rows, "holding_cost", weeks)
        tanks.append(c.Tank(node, material, minimum, maximum, opening, closing, holding_cost))
    return tuple(tanks)


def _routes(network: n.Network) -> tuple[c.Route, ...]:
    weeks = network.settings.weeks
    groups = _grouped(
        network.routes, lambda row: (row.origin, row.destination, tuple(sorted({*row.materials})))
    )
    return tuple(
        c.Route(*key, _weekly(rows, "cost", weeks), _weekly(rows, "capacity", weeks, inf))
        for key, rows in groups.items()
    )


def _demands(network: n.Network, scenario: Scenario, horizon: Horizon) -> tuple[c.Demand, ...]:
    demands = []
    for (market, material), rows in _grouped(network.demand, lambda row: (row.market, row.material)).items():
        column = _monthly(rows, horizon)
        excess_penalty = np.array(column("excess_penalty", np.nan), dtype=float)
        demands.append(
            c.Demand(
                market,
                material,
                quantity=np.array(column("quantity", 0.0)) * (scenario.demand / 100),
                price=np.array(column("price", 0.0)) * (scenario.price / 100),
                shortage_penalty=np.array(column("shortage_penalty", 0.0), dtype=float),
                excess_penalty=np.nan_to_num(excess_penalty),
                takes_excess=~np.isnan(excess_penalty),
                lifting=tuple(column("lifting", network.settings.lifting)),
            )
        )
    return tuple(demands)


def _quotas(network: n.Network, horizon: Horizon, demands: Sequence[c.Demand]) -> tuple[c.Quota, ...]:
    @lru_cache
    def covered(markets: tuple[str, ...], materials: tuple[str, ...]) -> tuple[int, ...]:
        return tuple(
            index
            for index, demand in enumerate(demands)
            if (not markets or demand.market in markets) and (not materials or demand.material in materials)
        )

    quotas = []
    for name, rows in _grouped(network.quotas, lambda row: row.quota).items():
        column = _monthly(rows, horizon)
        members = tuple(map(covered, column("markets", ()), column("materials", ())))
        quotas.append(c.Quota(name, np.array(column("limit", inf), dtype=float), members))
    return tuple(quotas)


def _rules(
    network: n.Network, scenario: Scenario, plants: Sequence[c.Plant], turnarounds: Mapping[str, Turnaround]
) -> tuple[c.Rule, ...]:
    weeks = network.settings.weeks
    names = {plant.name for plant in plants}
    types = {plant.type for plant in plants}

    def members(listed: Sequence[str]) -> tuple[str, ...]:
        # A type stands for those of its plants that have turnarounds.
        return tuple(
            plant.name
            for plant in plants
            if plant.name in listed or (plant.type in listed and plant.name in turnarounds)
        )

    rules = [
        c.Rule(
            row.rule,
            members(row.plants),
            whole_week(_given(row.from_week, 1)),
            min(whole_week(_given(row.to_week, weeks)), weeks),
            _given(row.limit, 1),
            f"Rules row {row.row or index + 2}",
        )
        for index, row in enumerate(network.rules)
    ]
    for pin in scenario.pins:
        name = known_name(pin.plant, names, "plant")
        rules.append(c.Rule("fixed", (name,), pin.week, weeks, 1, f"the pin on {name} in week {pin.week}"))
    for block in scenario.blocks:
        listed = [known_name(name, names | types, "plant or type") for name in block.plants] or list(types)
        source = f"the block on weeks {block.from_week} to {block.to_week}"
        rules.append(
            c.Rule("blackout", members(listed), block.from_week, min(block.to_week, weeks), 1, source)
        )
    return tuple(rules)
