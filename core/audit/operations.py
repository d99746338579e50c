"""Rechecks every constraint and the profit of a plan. Shares no code with the formulation.

A constraint may be missed by a millionth of its own figures plus a millionth of its material's usual
size, so that barrels by the million and tonnes by the hundredth are held to the same standard.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..domain.case import Case, Table
from ..domain.plan import Plan
from .calendar import share_left, whole_starts
from .profit import profit_faults, stacked
from .schedule import broken_rules

TOLERANCE = 1e-6
SMALLEST_SIZE = 1e-3

Sizes = dict[str, float]
SharesLeft = dict[str, np.ndarray]  # By asset and week.


@dataclass(frozen=True)
class _Items:
    """The rows of a table: what to call each, and the usual size of its quantities."""

    labels: Sequence[str]
    sizes: Sequence[float]
    period: str  # What a column is: "week", "day" or "month".

    def at_most(self, values: Table, limit: Table | float, fault: str) -> Iterator[str]:
        yield from self._report(values - limit, values, fault)

    def at_least(self, values: Table, limit: Table | float, fault: str) -> Iterator[str]:
        yield from self._report(limit - values, values, fault)

    def equal(self, left: Table, right: Table, fault: str) -> Iterator[str]:
        yield from self._report(np.abs(left - right), left, fault)

    def _report(self, miss: Table, values: Table, fault: str) -> Iterator[str]:
        # Written so that NaN fails.
        wrong = ~(miss <= TOLERANCE * (np.abs(values) + np.array(self.sizes)[:, None]))
        for row in np.flatnonzero(wrong.any(axis=1)).tolist():
            first, *others = np.flatnonzero(wrong[row])
            more = f" and {len(others)} more" if others else ""
            when = f"{self.period} {first + 1}{more}"
            yield f"{self.labels[row]}: {fault} by {miss[row, first]:,.6g} in {when}."


def audit(case: Case, plan: Plan) -> list[str]:
    """What is wrong with a plan; empty when it is right."""
    rows = _rows(case)
    if malformed := list(_malformed(case, plan, rows)):
        return malformed
    sizes = _usual_sizes(case, plan, rows)
    items = {
        table: _Items(
            [label for label, _ in named],
            [sizes[material] for _, material in named],
            case.horizon.settings.step,
        )
        for table, named in rows.items()
    }
    left = share_left(case, whole_starts(case, plan.schedule))
    faults = broken_rules(case, plan.schedule)
    for table in rows:
        faults += items[table].at_least(getattr(plan, table), 0.0, f"{table} is below zero")
    return [
        *faults,
        *_supplies(case, plan, items["supply"], left),
        *_feeds(case, plan, items["feed"]),
        *_capacities(case, plan, sizes, left),
        *_tanks(case, plan, items["stock"], left),
        *_routes(case, plan, sizes, left),
        *_bypasses(case, plan, items["feed"]),
        *_balances(case, plan, sizes),
        *_demands(case, plan, items["delivery"]),
        *_quotas(case, plan, sizes),
        *profit_faults(case, plan),
    ]


def _rows(case: Case) -> dict[str, list[tuple[str, str]]]:
    """For each of a plan's tables, the label and material of every row."""
    demands = [(f"{item.material} for {item.market}", item.material) for item in case.demands]
    return {
        "supply": [(f"{item.material} at {item.node}", item.material) for item in case.supplies],
        "feed": [(f"{item.material} into {item.plant}", item.material) for item in case.feeds],
        "flow": [
            (f"{leg.material} from {leg.route.origin} to {leg.route.destination}", leg.material)
            for leg in case.legs
        ],
        "stock": [(f"{item.material} at {item.node}", item.material) for item in case.tanks],
        "disposal": [(f"{item.material} at {item.plant}", item.material) for item in case.disposals],
        "delivery": demands,
        "shortage": demands,
        "excess": demands,
    }


def _malformed(case: Case, plan: Plan, rows: dict[str, list[tuple[str, str]]]) -> Iterator[str]:
    for name, named in rows.items():
        table = getattr(plan, name)
        if table.shape != (len(named), case.periods):
            yield f"The {name} table is {table.shape}, not {(len(named), case.periods)}."
        elif not np.isfinite(table).all():
            yield f"The {name} table holds a value that is not a number."


def _usual_sizes(case: Case, plan: Plan, rows: dict[str, list[tuple[str, str]]]) -> Sizes:
    """A material's largest weekly quantity, or what its inputs would yield if that is more.

    Limits play no part: one typed as 1e12 to mean "plenty" would blind the audit.
    """
    sizes: Sizes = defaultdict(lambda: SMALLEST_SIZE)
    for name, named in rows.items():
        if name == "shortage":  # As large as the demand, which is a limit too.
            continue
        for (_, material), largest in zip(named, getattr(plan, name).max(axis=1), strict=True):
            sizes[material] = max(sizes[material], float(largest))
    own = sizes.copy()
    for feed in case.feeds:
        for output, ratio in feed.yields.items():
            sizes[output] = max(sizes[output], own[feed.material] * min(float(ratio.max()), 1.0))
    return sizes


def _reduced(case: Case, left: SharesLeft, limits: list[tuple[str, np.ndarray]]) -> Table:
    """Each asset's limit, times the share of it that is not stopped."""
    return stacked([limit * left[asset] if asset in left else limit for asset, limit in limits], case.periods)


def _supplies(case: Case, plan: Plan, items: _Items, left: SharesLeft) -> Iterator[str]:
    available = _reduced(case, left, [(supply.asset, supply.available) for supply in case.supplies])
    minimum = _reduced(case, left, [(supply.asset, supply.minimum) for supply in case.supplies])
    yield from items.at_most(plan.supply, available, "supply is above what is available")
    yield from items.at_least(plan.supply, minimum, "supply is below its minimum")


def _feeds(case: Case, plan: Plan, items: _Items) -> Iterator[str]:
    maximum = stacked([feed.maximum for feed in case.feeds], case.periods)
    yield from items.at_most(plan.feed, maximum, "feed is above its maximum")


def _capacities(case: Case, plan: Plan, sizes: Sizes, left: SharesLeft) -> Iterator[str]:
    load = np.zeros((len(case.plants), case.periods))
    size = [SMALLEST_SIZE] * len(case.plants)
    for feed, taken in zip(case.feeds, plan.feed, strict=True):
        row = case.plant_index[feed.plant]
        load[row] += feed.capacity_use * taken
        size[row] = max(size[row], sizes[feed.material] * float(feed.capacity_use.max()))
    available = _reduced(case, left, [(plant.name, plant.capacity) for plant in case.plants])
    share = stacked([plant.minimum_load for plant in case.plants], case.periods)
    items = _Items([plant.name for plant in case.plants], size, case.horizon.settings.step)
    yield from items.at_most(load, available, "load is above the capacity available")
    yield from items.at_least(load, share * np.where(share > 0, available, 0.0), "load is below its minimum")


def _tanks(case: Case, plan: Plan, items: _Items, left: SharesLeft) -> Iterator[str]:
    closing = np.full_like(plan.stock, -np.inf)
    closing[:, -1] = [tank.closing for tank in case.tanks]
    maximum = _reduced(case, left, [(tank.asset, tank.maximum) for tank in case.tanks])
    minimum = _reduced(case, left, [(tank.asset, tank.minimum) for tank in case.tanks])
    yield from items.at_most(plan.stock, maximum, "stock is above its maximum")
    yield from items.at_least(plan.stock, minimum, "stock is below its minimum")
    yield from items.at_least(plan.stock, closing, "stock is below the closing stock")


def _routes(case: Case, plan: Plan, sizes: Sizes, left: SharesLeft) -> Iterator[str]:
    carried = {route: np.zeros(case.periods) for route in case.routes}
    for leg, flow in zip(case.legs, plan.flow, strict=True):
        carried[leg.route] += flow
    items = _Items(
        [f"{route.origin} to {route.destination}" for route in case.routes],
        [max(sizes[material] for material in route.materials) for route in case.routes],
        case.horizon.settings.step,
    )
    capacity = _reduced(case, left, [(route.asset, route.capacity) for route in case.routes])
    yield from items.at_most(
        stacked([*carried.values()], case.periods), capacity, "flow is above its capacity"
    )


def _bypasses(case: Case, plan: Plan, items: _Items) -> Iterator[str]:
    """What reaches a plant as a material that it both takes and makes must go through it."""
    made = {(feed.plant, output) for feed in case.feeds for output in feed.yields}
    reaching = {(feed.plant, feed.material): np.zeros(case.periods) for feed in case.feeds}
    arrivals = [(supply.node, supply.material) for supply in case.supplies]
    arrivals += [(leg.route.destination, leg.material) for leg in case.legs]
    for place, amounts in zip(arrivals, [*plan.supply, *plan.flow], strict=True):
        if place in made and place in reaching:
            reaching[place] += amounts
    yield from items.at_least(plan.feed, stacked([*reaching.values()], case.periods), "the plant is bypassed")


def _balances(case: Case, plan: Plan, sizes: Sizes) -> Iterator[str]:
    gained: dict[tuple[str, str], Table] = defaultdict(lambda: np.zeros(case.periods))
    spent: dict[tuple[str, str], Table] = defaultdict(lambda: np.zeros(case.periods))
    for supply, taken in zip(case.supplies, plan.supply, strict=True):
        gained[supply.node, supply.material] += taken
    for feed, taken in zip(case.feeds, plan.feed, strict=True):
        spent[feed.plant, feed.material] += taken
        for output, ratio in feed.yields.items():
            gained[feed.plant, output] += ratio * taken
    for leg, flow in zip(case.legs, plan.flow, strict=True):
        spent[leg.route.origin, leg.material] += flow
        gained[leg.route.destination, leg.material] += flow
    for tank, stock in zip(case.tanks, plan.stock, strict=True):
        gained[tank.node, tank.material] += np.concatenate([[tank.opening], stock[:-1]])
        spent[tank.node, tank.material] += stock
    for disposal, amount in zip(case.disposals, plan.disposal, strict=True):
        spent[disposal.plant, disposal.material] += amount
    for demand, delivered in zip(case.demands, plan.delivery, strict=True):
        spent[demand.market, demand.material] += delivered
    places = sorted({*gained, *spent})
    items = _Items(
        [f"{material} at {node}" for node, material in places],
        [sizes[material] for _, material in places],
        case.horizon.settings.step,
    )
    sides = [stacked([side[place] for place in places], case.periods) for side in (gained, spent)]
    yield from items.equal(sides[0], sides[1], "the balance is out")


def _monthly_totals(case: Case, table: Table) -> Table:
    return np.add.reduceat(table, [month.positions.start for month in case.horizon.months], axis=1)


def _demands(case: Case, plan: Plan, items: _Items) -> Iterator[str]:
    """A demand is settled in every week if lifted weekly, and otherwise in its month's last."""
    months = case.horizon.months
    month_of = case.horizon.month_index
    lengths = np.array([len(month.positions) for month in months])[month_of]
    last_week = np.isin(np.arange(case.periods), [month.positions[-1] for month in months])
    lifting = np.array([item.lifting for item in case.demands], dtype=str).reshape(-1, len(months))[
        :, month_of
    ]
    weekly = lifting == "weekly"
    settled = weekly | last_week
    quantity = stacked([item.quantity for item in case.demands], len(months))[:, month_of]
    owed = np.where(weekly, quantity / lengths, quantity * last_week)
    delivered = np.where(weekly, plan.delivery, _monthly_totals(case, plan.delivery)[:, month_of] * last_week)
    takes_excess = stacked([item.takes_excess for item in case.demands], len(months))[:, month_of] > 0

    yield from items.equal(
        delivered + plan.shortage, owed + plan.excess, "deliveries and shortage miss demand"
    )
    yield from items.at_most(plan.shortage, owed, "shortage is above demand")
    excess_limit = np.where(takes_excess & settled, np.inf, 0.0)
    yield from items.at_most(plan.excess, excess_limit, "excess is above what the market takes")
    delivery_limit = np.where((lifting == "month end") & ~last_week, 0.0, np.inf)
    yield from items.at_most(plan.delivery, delivery_limit, "deliveries come before month end")


def _quotas(case: Case, plan: Plan, sizes: Sizes) -> Iterator[str]:
    delivered = _monthly_totals(case, plan.delivery)
    for quota in case.quotas:
        used = np.array([[delivered[list(rows), month].sum() for month, rows in enumerate(quota.demands)]])
        materials = {case.demands[row].material for rows in set(quota.demands) for row in rows}
        size = max((sizes[material] for material in materials), default=SMALLEST_SIZE)
        items = _Items([f"Quota {quota.name}"], [size], "month")
        yield from items.at_most(used, quota.limit[None, :], "deliveries are above the limit")
