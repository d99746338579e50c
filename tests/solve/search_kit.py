"""Networks and settings that send small problems through the search."""

import random
from dataclasses import replace

from tests.builders import demand, makes, network, plant, pool, route, supply, tank
from turnaround.core.planner import solve
from turnaround.core.solve.effort import BUDGETS
from turnaround.core.solve.settings import SearchSettings


def forced(work=2e4, **changes):
    """Every network counts as large. `work` None leaves each effort its own."""
    budgets = {name: replace(budget, work=work or budget.work) for name, budget in BUDGETS.items()}
    return SearchSettings(tiny_variables=0, small_variables=0, budgets=budgets, **changes)


def search(*arguments, **options):
    return solve(*arguments, **{"settings": forced(), **options})


def chain(seed, weeks=48):
    """Two fields feed a refinery through small tanks, for long enough that windows do not span the
    horizon.
    """
    rng = random.Random(seed)
    rows = [
        pool(10, wage=1),
        makes("Refinery", "Crude", "Fuel", 0.9),
        route("Refinery", "City", "Fuel", cost=1),
    ]
    rows += [
        plant("Refinery", 14, turnarounds=1, duration=3, crew=5),
        tank("Refinery", "Fuel", 50, holding_cost=0.2),
    ]
    for name in ("North", "South"):
        rows += [
            plant(
                name, rng.randint(9, 12), turnarounds=2, cycle=weeks // 2, duration=rng.randint(2, 3), crew=5
            ),
            supply(name, "Oil", cost=rng.randint(2, 4)),
            makes(name, "Oil", "Crude"),
            tank(name, "Crude", rng.randint(8, 25), opening=4, holding_cost=0.1),
            route(name, "Refinery", "Crude", cost=0.5),
            route(name, "Port", "Crude", cost=1),
        ]
    for month in range(1, weeks // 4 + 1):
        rows += [
            demand("City", "Fuel", rng.randint(35, 52), 30, month=month, shortage_penalty=9),
            demand("Port", "Crude", rng.randint(15, 30), 18, month=month, shortage_penalty=4),
        ]
    return network(weeks, *rows, weeks_per_month=4, lifting="month end")


def basin(seed, fields=8, weeks=48):
    """Fields that share a small crew and two refineries, so that a greedy order is far from the best."""
    rng = random.Random(seed)
    rows = [pool(10, wage=1)]
    for works in ("East", "West"):
        rows += [plant(works, 4.5 * fields, turnarounds=1, duration=4, crew=5), makes(works, "Crude", "Fuel")]
        rows += [route(works, "City", "Fuel"), tank(works, "Fuel", 8 * fields, holding_cost=0.1)]
    for number in range(fields):
        name = f"Field {number}"
        terms = {"turnarounds": 2, "cycle": weeks // 2, "duration": rng.randint(2, 5), "crew": 5}
        rows += [plant(name, rng.randint(6, 14), **terms), supply(name, "Oil", cost=rng.randint(2, 6))]
        rows += [makes(name, "Oil", "Crude"), route(name, ("East", "West")[number % 2], "Crude")]
    for month in range(1, weeks // 4 + 1):
        rows.append(demand("City", "Fuel", rng.randint(22, 38) * fields, rng.randint(20, 40), month=month))
    return network(weeks, *rows, weeks_per_month=4)
