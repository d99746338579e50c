"""From a network and a scenario to a case: defaults are filled in, and dated rows and controls applied."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from math import inf
from typing import Any

import numpy as np

from ...errors import ScenarioError
from .. import case as c
from .. import network as n
from ..directory import Directory
from ..display import pool_unit
from ..horizon import Horizon
from ..names import known_name
from ..pricing import last_year_of_starts, own_repeat_cost
from ..scenario import Scenario
from ..turnaround import Turnaround
from .overrides import by_period, covered, given, grouped, label, monthly, rate_by_period, undated
from .rules import resolve_budgets, resolve_rules, under_rules
from .turnarounds import resolve_turnarounds

DEFAULT_POOL = "Crew"
DEFAULT_TYPE = "Plant"


def resolve(
    network: n.Network, scenario: Scenario | None = None, repeat_costs: Mapping[str, float] | None = None
) -> c.Case:
    """The case for a checked network.

    A blank Repeat cost counts only the plants' Margins as lost, unless `repeat_costs` gives the whole figure.
    To price a plan on a network, use `Result.case` or `solve.repeat_cost.priced_case`.
    """
    case = _resolve(network, scenario or Scenario(), network.placed_digest)
    known = {name: (repeat_costs or {}).get(name, cost) for name, cost in case.repeat_costs.items()}
    return case if known == case.repeat_costs else _with_repeat_costs(case, tuple(known.items()))


@lru_cache(maxsize=16)
def _with_repeat_costs(case: c.Case, costs: tuple[tuple[str, float], ...]) -> c.Case:
    return replace(case, repeat_costs=dict(costs))


@lru_cache(maxsize=16)
def _resolve(network: n.Network, scenario: Scenario, placed_digest: str) -> c.Case:
    """Networks are equal wherever their rows stand, but a case quotes row numbers: hence the third key."""
    horizon = Horizon(network.settings)
    pools = _pools(network, scenario, horizon)
    plants = _plants(network, scenario, horizon)
    only = _chosen_groups(network, scenario, plants)
    # Kinds say nothing of tanks, so a cycle for one Kind leaves storage free to act everywhere.
    places = {plant.name for plant in plants if {plant.type, plant.site} & only}
    supplies = _supplies(network, scenario, horizon)
    tanks = _tanks(network, scenario, horizon, places)
    routes = _routes(network, horizon)
    turnarounds = resolve_turnarounds(network, scenario, horizon, plants, pools, only)
    assets = _assets(turnarounds, plants, supplies, tanks, routes)
    directory = Directory(plants, assets, turnarounds)
    rules = resolve_rules(network, scenario, horizon, directory)
    turnarounds = under_rules(turnarounds, rules)
    feeds = _feeds(network, horizon)
    demands = _demands(network, scenario, horizon)
    disposal_costs = {row.material: row.disposal_cost for row in network.materials}
    made = sorted({(feed.plant, output) for feed in feeds for output in feed.yields})
    return c.Case(
        horizon=horizon,
        plants=plants,
        turnarounds=turnarounds,
        pools=pools,
        supplies=supplies,
        feeds=feeds,
        tanks=tanks,
        routes=routes,
        disposals=tuple(
            c.Disposal(plant, material, cost)
            for plant, material in made
            if (cost := disposal_costs.get(material)) is not None
        ),
        demands=demands,
        quotas=_quotas(network, horizon, demands),
        rules=rules,
        budgets=resolve_budgets(network, scenario, horizon, directory),
        units={row.material: row.unit for row in network.materials if row.unit},
        most_moves=scenario.most_moves,
        repeat_costs=_repeat_costs(horizon, turnarounds, plants, pools),
    )


def _repeat_costs(
    horizon: Horizon,
    turnarounds: Mapping[str, Turnaround],
    plants: Sequence[c.Plant],
    pools: Sequence[c.Pool],
) -> dict[str, float]:
    """For the jobs that recur, or that can run past the end, if the business goes on."""
    wages = {pool.name: pool.wage for pool in pools}
    margins = {plant.name: plant.margin for plant in plants}
    costs = {}
    for name, job in turnarounds.items():
        if job.terms.goes_on and (job.terms.recurring or _can_run_past_the_end(job)):
            own = own_repeat_cost(horizon, job, wages, margins)[last_year_of_starts(horizon, job)]
            costs[name] = given(job.repeat_cost, float(own.min()))
    return costs


def _can_run_past_the_end(job: Turnaround) -> bool:
    timing = job.timing
    starts = [*timing.first, *(timing.later if timing.count not in (0, 1) else ())]
    if job.terms.last is not None:
        starts.append(job.terms.last)
    return bool(starts) and max(starts) + job.duration - 1 > job.terms.horizon


def _chosen_groups(network: n.Network, scenario: Scenario, plants: Sequence[c.Plant]) -> set[str]:
    groups = {name for plant in plants for name in (plant.type, plant.site) if name}
    groups |= {row.kind for row in network.turnarounds if row.kind}
    kind = "type, site or kind" if groups - {plant.type for plant in plants} else "plant type"
    return {known_name(name, groups, kind) for name in scenario.only}


def _pools(network: n.Network, scenario: Scenario, horizon: Horizon) -> tuple[c.Pool, ...]:
    named = dict.fromkeys([DEFAULT_POOL, *(pool for row in network.turnarounds for pool, _ in row.pools)])
    rows = network.crews or tuple(n.CrewRow(pool=name, size=inf) for name in named)
    groups = grouped(rows, lambda row: row.pool)
    sizes = {} if scenario.crew is None else {rows[0].pool: scenario.crew}
    sizes |= {known_name(name, groups, "crew pool"): size for name, size in scenario.pools}
    pools = []
    for name in dict.fromkeys(row.pool for row in rows):
        group = groups[name]
        if name in sizes:
            main = next((row for row in group if not row.dated), n.CrewRow(pool=name))
            group = [replace(main, size=sizes[name]), *(row for row in group if row.dated)]
        pool = c.Pool(
            name,
            size=by_period(group, "size", horizon),
            wage=rate_by_period(group, "wage", horizon),
            extra=by_period(group, "extra", horizon),
            premium=rate_by_period(group, "premium", horizon),
            unit=label(group, "unit") or pool_unit(name),
        )
        pools.append(pool)
    return tuple(pools)


def _plants(network: n.Network, scenario: Scenario, horizon: Horizon) -> tuple[c.Plant, ...]:
    """A Margin on Turnarounds is its plant's, and without a Plants sheet the jobs declare their plants."""
    groups = grouped(network.plants, lambda row: row.plant)
    if not network.plants:
        tables: list[Any] = [*network.supply, *network.storage, *network.routes]
        named = {name for job in network.turnarounds for name in job.plants} - {row.asset for row in tables}
        groups = {name: [n.PlantRow(plant=name)] for name in sorted(named)}
    margins = {job.plants[0]: job.margin for job in network.turnarounds if job.margin is not None}
    outages = [replace(each, plant=known_name(each.plant, groups, "plant")) for each in scenario.outages]
    plants = []
    for name, rows in groups.items():
        left = np.ones(horizon.periods)
        for outage in (outage for outage in outages if outage.plant == name):
            first, last = horizon.first_period(outage.from_week), horizon.last_period(outage.to_week)
            left[horizon.covered(first, last)] *= 1 - outage.capacity_lost
        plant = c.Plant(
            name,
            label(rows, "type") or DEFAULT_TYPE,
            capacity=rate_by_period(rows, "capacity", horizon) * left,
            minimum_load=by_period(rows, "minimum_load", horizon),
            margin=rate_by_period(rows, "margin", horizon, margins.get(name, 0.0)) * left,
            site=label(rows, "site"),
        )
        plants.append(plant)
    return tuple(plants)


def _assets(
    turnarounds: Mapping[str, Turnaround],
    plants: Sequence[c.Plant],
    supplies: Sequence[c.Supply],
    tanks: Sequence[c.Tank],
    routes: Sequence[c.Route],
) -> set[str]:
    """The names in the Asset columns, once it is checked that all that a turnaround stops can be stopped."""
    limits = [(supply.asset, supply.available) for supply in supplies]
    limits += [(tank.asset, tank.maximum) for tank in tanks]
    limits += [(route.asset, route.capacity) for route in routes]
    assets = {asset for asset, _ in limits if asset}
    unlimited = {asset for asset, limit in limits if np.isinf(limit).any()}
    for turnaround in turnarounds.values():
        if endless := unlimited & turnaround.losses.keys():
            raise ScenarioError(f"{turnaround.name} stops “{min(endless)}”, which has no limit. Give it one.")
        if unknown := turnaround.losses.keys() - assets - {plant.name for plant in plants}:
            raise ScenarioError(f"{turnaround.name} stops “{min(unknown)}”, which is no plant or asset.")
    return assets


def _supplies(network: n.Network, scenario: Scenario, horizon: Horizon) -> tuple[c.Supply, ...]:
    return tuple(
        c.Supply(
            node,
            material,
            rate_by_period(rows, "available", horizon, inf),
            rate_by_period(rows, "minimum", horizon),
            by_period(rows, "cost", horizon) * (scenario.feed_price / 100),
            label(rows, "asset"),
        )
        for (node, material), rows in grouped(network.supply, lambda row: (row.node, row.material)).items()
    )


def _feeds(network: n.Network, horizon: Horizon) -> tuple[c.Feed, ...]:
    """Yields say when a plant takes an input; a Feeds row only changes its terms."""
    plants = grouped(network.plants, lambda row: row.plant)
    terms = grouped(network.feeds, lambda row: (row.plant, row.input))
    feeds = []
    for (plant, material), rows in grouped(network.yields, lambda row: (row.plant, row.input)).items():
        own = terms.get((plant, material), [])
        plant_cost = by_period(plants[plant], "processing_cost", horizon)
        exists = np.zeros(horizon.periods, dtype=bool)
        for row in rows:
            exists |= covered(row, horizon)
        outputs = grouped(rows, lambda row: row.output)
        feeds.append(
            c.Feed(
                plant,
                material,
                {output: by_period(group, "ratio", horizon) for output, group in outputs.items()},
                by_period(own, "processing_cost", horizon, plant_cost, plant_cost),
                by_period(own, "capacity_use", horizon, 1.0, 1.0),
                np.where(exists, rate_by_period(own, "maximum", horizon, inf, inf), 0.0),
            )
        )
    return tuple(feeds)


def _tanks(
    network: n.Network, scenario: Scenario, horizon: Horizon, chosen_plants: set[str]
) -> tuple[c.Tank, ...]:
    tanks = []
    for (node, material), rows in grouped(network.storage, lambda row: (row.node, row.material)).items():
        minimum = by_period(rows, "minimum", horizon)
        maximum = by_period(rows, "maximum", horizon)
        opening = given(undated(rows, "opening"), undated(rows, "minimum") or 0.0)
        closing = given(undated(rows, "closing"), opening)
        if scenario.storage != 100 and (node in chosen_plants or not chosen_plants):
            share = scenario.storage / 100
            maximum = maximum * share if share else np.zeros(horizon.periods)
            minimum = np.minimum(minimum, maximum)
            opening = min(opening, (undated(rows, "maximum") or 0.0) * share if share else 0.0)
            closing = min(closing, float(maximum[-1]))
        holding_cost = rate_by_period(rows, "holding_cost", horizon)
        tanks.append(
            c.Tank(node, material, minimum, maximum, opening, closing, holding_cost, label(rows, "asset"))
        )
    return tuple(tanks)


def _routes(network: n.Network, horizon: Horizon) -> tuple[c.Route, ...]:
    groups = grouped(
        network.routes, lambda row: (row.origin, row.destination, tuple(sorted({*row.materials})))
    )
    return tuple(
        c.Route(
            *key,
            by_period(rows, "cost", horizon),
            rate_by_period(rows, "capacity", horizon, inf),
            label(rows, "asset"),
        )
        for key, rows in groups.items()
    )


def _demands(network: n.Network, scenario: Scenario, horizon: Horizon) -> tuple[c.Demand, ...]:
    demands = []
    for (market, material), rows in grouped(network.demand, lambda row: (row.market, row.material)).items():
        column = monthly(rows, horizon)
        excess_penalty = np.array(column("excess_penalty", np.nan), dtype=float)
        demands.append(
            c.Demand(
                market,
                material,
                quantity=np.array(column("quantity", 0.0)) * horizon.month_scale * (scenario.demand / 100),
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
    def included(markets: tuple[str, ...], materials: tuple[str, ...]) -> tuple[int, ...]:
        return tuple(
            index
            for index, demand in enumerate(demands)
            if (not markets or demand.market in markets) and (not materials or demand.material in materials)
        )

    quotas = []
    for name, rows in grouped(network.quotas, lambda row: row.quota).items():
        column = monthly(rows, horizon)
        members = tuple(map(included, column("markets", ()), column("materials", ())))
        quotas.append(
            c.Quota(name, np.array(column("limit", inf), dtype=float) * horizon.month_scale, members)
        )
    return tuple(quotas)
