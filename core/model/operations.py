"""Supply, production, tanks, routes, quotas and demand.

Every limit is a bound on a variable and every constraint is a sum that equals zero. A different schedule
or future therefore changes only bounds and costs, which a warm solver absorbs cheaply.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from math import inf

import numpy as np
from numpy.typing import NDArray

from ..domain.case import ByPeriod, Case, Demand
from ..domain.horizon import Horizon
from .program import ABSENT, Index, Program, Vector, power_of_two

Place = tuple[str, str]  # A node and a material.
WIDEST_SPREAD = 100
TYPICAL_SIZE = 100  # What a material's usual quantity looks like to the solver.


@dataclass(frozen=True, eq=False)
class Columns:
    """Positions of variables: a row for each item of the case's list, a column for each week."""

    supply: Index
    feed: Index
    load: Index  # Capacity in use at each plant.
    flow: Index
    traffic: Index  # Total on each route, where it has a capacity.
    stock: Index
    opening: Index  # One for each tank.
    disposal: Index
    delivery: Index
    served: Index  # Quantity less shortage, in the weeks where demand falls due.
    excess: Index
    quota: Index  # A column for each month.
    recycled: Index  # Output fed in again: a row for each feed of a material that its plant also makes.


@dataclass(frozen=True, eq=False)
class Stoppable:
    """Variables whose limits follow an asset's available share: load, supply, stock or traffic."""

    asset: str
    variables: Index  # By week.
    minimum: ByPeriod
    maximum: ByPeriod
    floor: ByPeriod  # A lower limit that holds whatever is stopped.


def stoppable_limits(case: Case, columns: Columns) -> list[Stoppable]:
    """The limits of every plant, and of each asset that a turnaround stops."""
    nothing = np.zeros(case.periods)
    last_week = np.arange(case.periods) == case.periods - 1
    limits = [
        *(
            Stoppable(plant.name, row, plant.minimum_load * plant.capacity, plant.capacity, nothing)
            for plant, row in zip(case.plants, columns.load, strict=True)
        ),
        *(
            Stoppable(supply.asset, row, supply.minimum, supply.available, nothing)
            for supply, row in zip(case.supplies, columns.supply, strict=True)
        ),
        *(
            Stoppable(tank.asset, row, tank.minimum, tank.maximum, tank.closing * last_week)
            for tank, row in zip(case.tanks, columns.stock, strict=True)
        ),
        *(
            Stoppable(route.asset, row, nothing, route.capacity, nothing)
            for route, row in zip(case.routes, columns.traffic, strict=True)
        ),
    ]
    wanted = {*case.plant_index, *case.stoppers}
    return [limit for limit in limits if limit.asset in wanted and (limit.variables != ABSENT).any()]


def add_operations(program: Program, case: Case) -> Columns:
    """Adds all the variables and rows of operations, with nothing stopped."""
    units = _units(case)
    supply = _supply(program, case, units)
    feed = _feed(program, case, units)
    stock, opening = _tanks(program, case, units)
    disposal = _disposal(program, case, units)
    delivery, served, excess = _demand(program, case, units)
    flow = _flow(program, case, units, delivery)
    columns = Columns(
        supply=supply,
        feed=feed,
        load=_capacity(program, case, units, feed),
        flow=flow,
        traffic=_routes(program, case, units, flow),
        stock=stock,
        opening=opening,
        disposal=disposal,
        delivery=delivery,
        served=served,
        excess=excess,
        quota=_quotas(program, case, units, delivery),
        recycled=_no_bypass(program, case, units, supply, feed, flow),
    )
    _balance(program, case, columns)
    return columns


def month_ends(horizon: Horizon) -> Index:
    """For each week, the position of the last week of its month."""
    return np.array([month.positions[-1] for month in horizon.months])[horizon.month_index]


def due_share(demand: Demand, horizon: Horizon) -> ByPeriod:
    """The share of its month's quantity that falls due in each week."""
    lengths = np.bincount(horizon.month_index)[horizon.month_index]
    weekly = np.array(demand.lifting)[horizon.month_index] == "weekly"
    return np.where(weekly, 1 / lengths, month_ends(horizon) == np.arange(horizon.periods))


def _units(case: Case) -> dict[str, float]:
    sizes: dict[str, list[Vector]] = defaultdict(list)
    for demand in case.demands:
        sizes[demand.material].append(demand.quantity)
    for supply in case.supplies:
        sizes[supply.material].append(supply.available)
    for tank in case.tanks:
        sizes[tank.material].append(tank.maximum)
    for feed in case.feeds:
        capacity = case.plant(feed.plant).capacity
        sizes[feed.material].append(capacity)
        for output, ratio in feed.yields.items():
            sizes[output].append(capacity * ratio)
    peaks = {
        material: found
        for material, series in sizes.items()
        if (found := [peak for values in series if 0 < (peak := values.max()) < inf])
    }
    # People type a huge number to mean "no limit". Counting in units too large hides real quantities
    # inside the solver's tolerance, so sizes are taken low, and never far above the network's.
    ceiling = WIDEST_SPREAD * _low([peak for found in peaks.values() for peak in found] or [1.0])
    units = {
        material: float(power_of_two(min(_low(found), ceiling) / TYPICAL_SIZE))
        for material, found in peaks.items()
    }
    return defaultdict(lambda: 1.0, units)


def _low(sizes: list[float]) -> float:
    return float(np.quantile(sizes, 0.25, method="lower"))


def _table(rows: Iterable[Index], width: int) -> Index:
    return np.array(list(rows), dtype=np.intp).reshape(-1, width)


def _total(program: Program, total: Index, parts: list[tuple[Index, Vector | float]]) -> None:
    """In each week that has one, the variable `total` equals the weighted sum of the parts."""
    weighted = [(part.tolist(), (np.zeros(len(total)) + weight).tolist()) for part, weight in parts]
    for week in np.flatnonzero(total != ABSENT).tolist():
        program.add_constraint(
            [(total[week], -1.0), *((part[week], weight[week]) for part, weight in weighted)]
        )


def _supply(program: Program, case: Case, units: dict[str, float]) -> Index:
    rows = (
        program.add_variables(
            (supply.available > 0) | (supply.minimum > 0),
            lower=supply.minimum,
            upper=supply.available,
            cost=supply.cost * case.horizon.discount,
            unit=units[supply.material],
        )
        for supply in case.supplies
    )
    return _table(rows, case.periods)


def _feed(program: Program, case: Case, units: dict[str, float]) -> Index:
    rows = (
        program.add_variables(
            feed.maximum > 0,
            upper=feed.maximum,
            cost=feed.cost * case.horizon.discount,
            unit=units[feed.material],
        )
        for feed in case.feeds
    )
    return _table(rows, case.periods)


def _capacity(program: Program, case: Case, units: dict[str, float], feed: Index) -> Index:
    inputs: dict[str, list[int]] = defaultdict(list)
    for index, item in enumerate(case.feeds):
        inputs[item.plant].append(index)
    loads = []
    for plant in case.plants:
        own = inputs[plant.name]
        load = program.add_variables(
            np.full(case.periods, bool(own) or bool((plant.minimum_load * plant.capacity).any())),
            lower=plant.minimum_load * plant.capacity,
            upper=plant.capacity,
            unit=max((units[case.feeds[index].material] for index in own), default=1.0),
        )
        _total(program, load, [(feed[index], case.feeds[index].capacity_use) for index in own])
        loads.append(load)
    return _table(loads, case.periods)


def _tanks(program: Program, case: Case, units: dict[str, float]) -> tuple[Index, Index]:
    stocks = []
    openings = []
    for tank in case.tanks:
        least = np.append(tank.minimum[:-1], max(tank.minimum[-1], tank.closing))
        unit = units[tank.material]
        cost = tank.holding_cost * case.horizon.discount
        exists = (tank.maximum > 0) | (least > 0) | (tank.opening > 0)
        stocks.append(program.add_variables(exists, lower=least, upper=tank.maximum, cost=cost, unit=unit))
        filled = np.array([tank.opening > 0])
        openings.append(program.add_variables(filled, lower=tank.opening, upper=tank.opening, unit=unit))
    return _table(stocks, case.periods), _table(openings, 1)[:, 0]


def _disposal(program: Program, case: Case, units: dict[str, float]) -> Index:
    always = np.ones(case.periods, dtype=bool)
    rows = (
        program.add_variables(
            always, cost=disposal.cost * case.horizon.discount, unit=units[disposal.material]
        )
        for disposal in case.disposals
    )
    return _table(rows, case.periods)


def _demand(program: Program, case: Case, units: dict[str, float]) -> tuple[Index, Index, Index]:
    """Deliveries = served + excess.

    The whole shortage penalty is a constant that each unit served wins back.
    """
    horizon = case.horizon
    month = horizon.month_index
    penalty_discount = horizon.discount[month_ends(horizon)]
    tables: tuple[list[Index], ...] = ([], [], [])
    for demand in case.demands:
        unit = units[demand.material]
        share = due_share(demand, horizon)
        due = demand.quantity[month] * share
        any_week = np.array(demand.lifting)[month] == "any week"
        buys = ((demand.quantity > 0) | demand.takes_excess)[month] & (any_week | (share > 0))
        penalty = demand.shortage_penalty[month] * penalty_discount
        delivery = program.add_variables(buys, cost=-demand.price[month] * horizon.discount, unit=unit)
        served = program.add_variables(due > 0, upper=due, cost=-penalty, unit=unit)
        excess = program.add_variables(
            (share > 0) & demand.takes_excess[month],
            cost=demand.excess_penalty[month] * penalty_discount,
            unit=unit,
        )
        program.constant -= float((due * penalty).sum())
        for week in np.flatnonzero(buys & (share > 0)).tolist():
            weeks = horizon.months[month[week]].positions if any_week[week] else [week]
            program.add_constraint(
                [(served[week], -1.0), (excess[week], -1.0), *((delivery[w], 1.0) for w in weeks)]
            )
        for table, row in zip(tables, (delivery, served, excess), strict=True):
            table.append(row)
    return _table(tables[0], case.periods), _table(tables[1], case.periods), _table(tables[2], case.periods)


def _flow(program: Program, case: Case, units: dict[str, float], delivery: Index) -> Index:
    """A material moves only in weeks when its destination can do something with it."""
    wanted: dict[Place, NDArray[np.bool_] | bool] = defaultdict(bool)
    for demand, row in zip(case.demands, delivery, strict=True):
        wanted[demand.market, demand.material] = row != ABSENT
    wanted |= {(tank.node, tank.material): True for tank in case.tanks}
    wanted |= {(feed.plant, feed.material): True for feed in case.feeds}
    wanted |= {(disposal.plant, disposal.material): True for disposal in case.disposals}
    wanted |= {(leg.route.origin, leg.material): True for leg in case.legs}
    rows = (
        program.add_variables(
            (leg.route.capacity > 0) & wanted[leg.route.destination, leg.material],
            cost=leg.route.cost * case.horizon.discount,
            unit=units[leg.material],
        )
        for leg in case.legs
    )
    return _table(rows, case.periods)


def _routes(program: Program, case: Case, units: dict[str, float], flow: Index) -> Index:
    legs = iter(flow)
    totals = []
    for route in case.routes:
        limited = (route.capacity > 0) & (route.capacity < inf)
        unit = max(units[material] for material in route.materials)
        totals.append(program.add_variables(limited, upper=route.capacity, unit=unit))
        _total(program, totals[-1], [(next(legs), 1.0) for _ in route.materials])
    return _table(totals, case.periods)


def _quotas(program: Program, case: Case, units: dict[str, float], delivery: Index) -> Index:
    totals = []
    for quota in case.quotas:
        unit = max(
            (units[case.demands[index].material] for some in quota.demands for index in some), default=1.0
        )
        totals.append(program.add_variables(quota.limit < inf, upper=quota.limit, unit=unit))
        for month, members, total in zip(case.horizon.months, quota.demands, totals[-1], strict=True):
            if total != ABSENT:
                parts = [(delivery[index, week], 1.0) for index in members for week in month.positions]
                program.add_constraint([(total, -1.0), *parts])
    return _table(totals, len(case.horizon.months))


def _no_bypass(
    program: Program, case: Case, units: dict[str, float], supply: Index, feed: Index, flow: Index
) -> Index:
    """Where a plant takes a material that it also makes, all that reaches it is fed in, and perhaps more."""
    made = {(item.plant, output) for item in case.feeds for output in item.yields}
    rows = []
    for item, fed in zip(case.feeds, feed, strict=True):
        if (place := (item.plant, item.material)) in made:
            reaching = [
                row
                for each, row in zip(case.supplies, supply, strict=True)
                if (each.node, each.material) == place
            ]
            reaching += [
                row
                for leg, row in zip(case.legs, flow, strict=True)
                if (leg.route.destination, leg.material) == place
            ]
            rows.append(
                program.add_variables(np.full(case.periods, bool(reaching)), unit=units[item.material])
            )
            _total(program, rows[-1], [(fed, 1.0), *((row, -1.0) for row in reaching)])
    return _table(rows, case.periods)


def _balance(program: Program, case: Case, columns: Columns) -> None:
    """What comes to a node in a week equals what leaves it or stays in its tank."""
    parts: dict[Place, list[tuple[Index, Vector | float]]] = defaultdict(list)
    for supply, taken in zip(case.supplies, columns.supply, strict=True):
        parts[supply.node, supply.material].append((taken, 1.0))
    for feed, fed in zip(case.feeds, columns.feed, strict=True):
        parts[feed.plant, feed.material].append((fed, -1.0))
        for output, ratio in feed.yields.items():
            parts[feed.plant, output].append((fed, ratio))
    for leg, moved in zip(case.legs, columns.flow, strict=True):
        parts[leg.route.origin, leg.material].append((moved, -1.0))
        parts[leg.route.destination, leg.material].append((moved, 1.0))
    for tank, held, opening in zip(case.tanks, columns.stock, columns.opening, strict=True):
        parts[tank.node, tank.material] += [(np.append(opening, held[:-1]), 1.0), (held, -1.0)]
    for disposal, disposed in zip(case.disposals, columns.disposal, strict=True):
        parts[disposal.plant, disposal.material].append((disposed, -1.0))
    for demand, delivered in zip(case.demands, columns.delivery, strict=True):
        parts[demand.market, demand.material].append((delivered, -1.0))
    for series in parts.values():
        positions = np.array([position for position, _ in series]).T
        weights = np.array([np.zeros(case.periods) + weight for _, weight in series]).T
        active = (positions != ABSENT).any(axis=1)
        for week_positions, week_weights in zip(
            positions[active].tolist(), weights[active].tolist(), strict=True
        ):
            program.add_constraint(zip(week_positions, week_weights, strict=True))
