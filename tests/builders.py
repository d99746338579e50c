"""Small networks for tests, in a few lines each."""

import dataclasses
import random

from turnaround.core.domain import network as n

SHEETS = {
    n.PlantRow: "plants",
    n.CrewRow: "crews",
    n.MaterialRow: "materials",
    n.SupplyRow: "supply",
    n.YieldRow: "yields",
    n.FeedRow: "feeds",
    n.StorageRow: "storage",
    n.RouteRow: "routes",
    n.DemandRow: "demand",
    n.QuotaRow: "quotas",
    n.RuleRow: "rules",
    n.RiskRow: "risk",
    n.TurnaroundRow: "turnarounds",
    n.BudgetRow: "budgets",
}


def network(weeks, *rows, weeks_per_month=1, **settings):
    """Rows, or lists of rows, in any order. A month is one week unless said otherwise."""
    return with_rows(
        n.Network(settings=n.Settings(weeks=weeks, weeks_per_month=weeks_per_month, **settings)), *rows
    )


def with_rows(base, *rows):
    sheets = {name: list(getattr(base, name)) for name in SHEETS.values()}
    for item in rows:
        for row in item if isinstance(item, list) else [item]:
            sheets[SHEETS[type(row)]].append(row)
    return dataclasses.replace(base, **{name: tuple(sheet) for name, sheet in sheets.items()})


def plant(name, capacity=None, crew=None, **columns):
    profile = crew if crew is None or isinstance(crew, tuple) else (crew,)
    return n.PlantRow(plant=name, capacity=capacity, crew=profile, **columns)


def job(name, *plants, crew=None, pools=(), **columns):
    """A row of Turnarounds. Without plants it stops the one of its name. `pools` maps pools to workers."""

    def profile(figures):
        return figures if figures is None or isinstance(figures, tuple) else (figures,)

    trades = tuple((name, profile(figures)) for name, figures in dict(pools).items())
    return n.TurnaroundRow(name=name, plants=plants or (name,), crew=profile(crew), pools=trades, **columns)


def budget(limit, *applies_to, **columns):
    return n.BudgetRow(limit=limit, applies_to=applies_to or None, **columns)


def pool(size, name="Crew", **columns):
    return n.CrewRow(pool=name, size=size, **columns)


def material(name, **columns):
    return n.MaterialRow(material=name, **columns)


def supply(node, material, **columns):
    return n.SupplyRow(node=node, material=material, **columns)


def makes(plant, input, output, ratio=1.0, **columns):
    return n.YieldRow(plant=plant, input=input, output=output, ratio=ratio, **columns)


def feed(plant, input, **columns):
    return n.FeedRow(plant=plant, input=input, **columns)


def tank(node, material, maximum=None, **columns):
    return n.StorageRow(node=node, material=material, maximum=maximum, **columns)


def route(origin, destination, *materials, **columns):
    return n.RouteRow(origin=origin, destination=destination, materials=materials, **columns)


def demand(market, material, quantity=None, price=None, **columns):
    return n.DemandRow(market=market, material=material, quantity=quantity, price=price, **columns)


def quota(name, limit, **columns):
    return n.QuotaRow(quota=name, limit=limit, **columns)


def rule(kind, *plants, **columns):
    return n.RuleRow(rule=kind, plants=plants, **columns)


def refinery(name, capacity=10, **columns):
    """A plant that turns free Crude into as much Fuel, with a free route to Market."""
    return [
        plant(name, capacity, **columns),
        supply(name, "Crude"),
        makes(name, "Crude", "Fuel"),
        route(name, "Market", "Fuel"),
    ]


def priced(prices, *rows, quantity=100, **settings):
    """One week for each price, at which Market buys up to `quantity` of Fuel."""
    months = [demand("Market", "Fuel", quantity, price, month=week) for week, price in enumerate(prices, 1)]
    return network(len(prices), months, *rows, **settings)


def random_network(seed):
    """Two to four plants on two levels. Between them the seeds use every feature; some have no plan."""
    rng = random.Random(seed)
    weeks, month_length = rng.randint(10, 16), rng.choice([2, 3, 4])
    upstream = ["Field A", "Field B"][: rng.randint(1, 2)]
    downstream = ["Works C", "Works D"][: rng.randint(1, 2)]
    pools = ["Fitters", "Welders"][: rng.randint(1, 2)]
    rows = [pool(rng.randint(6, 10), name, wage=rng.randint(0, 9)) for name in pools]
    rows += _sometimes(rng, 0.3, pool(rng.randint(3, 6), pools[0], wage=12, **_period(rng, weeks)))
    for name in upstream:
        rows += _random_plant(rng, name, "Field", weeks, pools) + _random_field(rng, name, downstream, weeks)
    for name in downstream:
        rows += _random_plant(rng, name, "Works", weeks, pools) + _random_works(rng, name, weeks)
    rows += _random_markets(rng, -(-weeks // month_length))
    rows += _random_rules(rng, upstream + downstream, weeks)
    return network(
        weeks,
        rows,
        weeks_per_month=month_length,
        lifting=rng.choice(["any week", "any week", "month end", "weekly"]),
        discount_rate=rng.choice([0.0, 0.0, 0.3]),
        name=f"Random {seed}",
    )


def _sometimes(rng, chance, row):
    return [row] if rng.random() < chance else []


def _maybe(rng, chance, value):
    return value if rng.random() < chance else None


def _period(rng, weeks):
    first = rng.randint(2, weeks - 2)
    return {"from_week": first, "to_week": first + rng.randint(0, 2)}


def _random_plant(rng, name, kind, weeks, pools):
    duration, cycle = rng.randint(1, 2), rng.randint(5, 8)
    timing = rng.choice(
        [
            {"turnarounds": 1, "earliest_start": _maybe(rng, 0.4, 3), "latest_start": _maybe(rng, 0.4, 8)},
            {"turnarounds": 2, "minimum_gap": rng.randint(0, 3)},
            {"turnarounds": 2, "cycle": cycle, "cycle_tolerance": rng.randint(0, 1)},
            {"cycle": cycle, "cycle_tolerance": rng.randint(0, 2)},
            {"cycle": cycle, "cycle_tolerance": 2, "last_turnaround": rng.choice([0, -2, -20])},
        ]
    )
    main = plant(
        name,
        rng.randint(60, 120),
        type=kind,
        processing_cost=rng.randint(0, 3),
        minimum_load=_maybe(rng, 0.2, 0.1),
        duration=duration,
        capacity_lost=_maybe(rng, 0.3, 0.5),
        crew=tuple(rng.randint(2, 6) for _ in range(rng.choice([1, duration]))),
        crew_pool=_maybe(rng, 0.5, rng.choice(pools)),
        turnaround_cost=_maybe(rng, 0.5, rng.randint(10, 200)),
        **timing,
    )
    return [main, *_sometimes(rng, 0.3, plant(name, rng.randint(20, 50), **_period(rng, weeks)))]


def _random_field(rng, name, downstream, weeks):
    return [
        supply(name, "Crude", available=_maybe(rng, 0.5, rng.randint(70, 130)), cost=rng.randint(1, 6)),
        *_sometimes(rng, 0.3, supply(name, "Crude", cost=9, **_period(rng, weeks))),
        makes(name, "Crude", "Oil", rng.choice([0.8, 0.9])),
        makes(name, "Crude", "Gas", 0.2),
        *_sometimes(rng, 0.2, makes(name, "Crude", "Oil", 0.6, **_period(rng, weeks))),
        *_sometimes(rng, 0.7, tank(name, "Oil", rng.randint(30, 150), opening=20, holding_cost=0.1)),
        route(name, "Home", "Gas", cost=0.2),
        route(name, "Export", "Oil", cost=1, capacity=_maybe(rng, 0.5, 40)),
        *(route(name, works, "Oil", cost=rng.randint(0, 2)) for works in downstream),
    ]


def _random_works(rng, name, weeks):
    return [
        supply(name, "Condensate", available=30, cost=rng.randint(8, 14), minimum=_maybe(rng, 0.15, 2)),
        tank(name, "Condensate", 20),
        makes(name, "Oil", "Petrol", 0.5),
        makes(name, "Oil", "Diesel", rng.choice([0.3, 0.45])),
        makes(name, "Condensate", "Petrol", 0.8),
        *_sometimes(rng, 0.5, feed(name, "Condensate", capacity_use=1.5, maximum=25, processing_cost=1)),
        *_sometimes(rng, 0.2, feed(name, "Oil", maximum=30, **_period(rng, weeks))),
        tank(name, "Petrol", rng.randint(40, 160), minimum=5, opening=15, closing=_maybe(rng, 0.5, 25)),
        *_sometimes(rng, 0.2, tank(name, "Petrol", 30, holding_cost=1, **_period(rng, weeks))),
        *_sometimes(rng, 0.6, tank(name, "Diesel", rng.randint(20, 90), holding_cost=0.2)),
        route(name, "Home", "Petrol", "Diesel", cost=0.5, capacity=_maybe(rng, 0.4, 90)),
        *_sometimes(rng, 0.2, route(name, "Home", "Petrol", "Diesel", capacity=20, **_period(rng, weeks))),
        route(name, "Export", "Petrol", cost=2),
    ]


def _random_markets(rng, months):
    rows = [material("Gas", unit="MMscf", disposal_cost=0.5), material("Diesel", unit="bbl", disposal_cost=3)]
    for market, product, price in [
        ("Home", "Petrol", 40),
        ("Home", "Diesel", 35),
        ("Home", "Gas", 4),
        ("Export", "Oil", 15),
        ("Export", "Petrol", 30),
    ]:
        terms = {
            "shortage_penalty": _maybe(rng, 0.6, rng.randint(1, 10)),
            "excess_penalty": _maybe(rng, 0.4, price * 0.7),
            "lifting": _maybe(rng, 0.3, rng.choice(["any week", "month end", "weekly"])),
        }
        rows.append(demand(market, product, rng.randint(40, 160), price, **terms))
        rows += _sometimes(rng, 0.3, demand(market, product, 200, month="February"))
        for month in rng.sample(range(1, months + 1), 2):
            rows.append(demand(market, product, price=round(price * rng.uniform(0.6, 1.6), 1), month=month))
    if rng.random() < 0.5:
        rows.append(quota("Exports", rng.randint(60, 200), markets=("Export",)))
        rows += _sometimes(rng, 0.5, quota("Exports", 30, month=2, materials=("Oil",)))
    return rows


def _random_rules(rng, plants, weeks):
    return [
        *_sometimes(rng, 0.25, rule("apart", *rng.sample(plants, 2))),
        *_sometimes(rng, 0.1, rule("apart", "Field", "Works", limit=2)),
        *_sometimes(rng, 0.15, rule("together", *rng.sample(plants, 2), to_week=weeks // 2)),
        *_sometimes(rng, 0.25, rule("blackout", rng.choice([*plants, "Works"]), **_period(rng, weeks))),
        *_sometimes(rng, 0.15, rule("fixed", rng.choice(plants), from_week=rng.randint(3, 5))),
    ]
