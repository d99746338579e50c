"""Seeded programmes, small enough for every schedule to be tried. Between them they use every feature."""

import random
from dataclasses import replace
from datetime import date
from functools import cache
from itertools import combinations, product

from tests.builders import budget, demand, job, makes, network, plant, pool, route, rule, supply, tank
from turnaround.core.audit import broken_rules
from turnaround.core.domain.scenario import Scenario
from turnaround.core.solve.lp.operations import Operations
from turnaround.core.solve.repeat_cost import priced_case

WEEKS = 14
KINDS = ("weeks", "lifecycle", "days", "no tanks")
STOPPABLE = ("Field", "Works", "Line", "Tanks", "Imports", "Power")


def random_programme(seed):
    rng = random.Random(seed)

    def maybe(chance, value):
        return value if rng.random() < chance else None

    jobs = [_job(rng, maybe, name) for name in ("One", "Two", "Three")]
    rows = [
        plant("Field", 10, site="North", minimum_load=maybe(0.2, 0.2), margin=maybe(0.2, 9)),
        plant("Works", 9, site="South", type="Refinery", processing_cost=1),
        plant("Power", margin=rng.choice([30, 30, -10]), site="South"),
        plant("Power", margin=70, months=(rng.randint(1, 12), rng.randint(1, 12))),
        supply("Field", "Oil", cost=2),
        supply("Works", "Crude", available=4, cost=9, minimum=maybe(0.2, 1), asset="Imports"),
        makes("Field", "Oil", "Crude"),
        makes("Works", "Crude", "Fuel", 0.9),
        route("Field", "Works", "Crude", capacity=rng.choice([8, 12]), asset="Line"),
        route("Works", "City", "Fuel", cost=1),
        tank(
            "Works",
            "Fuel",
            16,
            opening=rng.choice([2, 9]),
            minimum=2,
            closing=2,
            holding_cost=0.3,
            asset="Tanks",
        ),
        *(
            demand("City", "Fuel", rng.randint(4, 12), rng.randint(10, 30), month=week + 1)
            for week in range(WEEKS)
        ),
        pool(rng.randint(4, 8), "Fitters", wage=2, extra=maybe(0.6, 4), premium=rng.randint(1, 6)),
        pool(2, "Cranes", wage=5),
        *([budget(rng.randint(90, 330), year=maybe(0.5, 1))] if maybe(0.5, 1) else []),
        *([budget(rng.randint(50, 200), "South")] if maybe(0.2, 1) else []),
        *_rules(rng, maybe, jobs),
    ]
    return network(WEEKS, jobs, rows, frozen_until=maybe(0.3, 2), discount_rate=rng.choice([0, 0.3]))


def _job(rng, maybe, name):
    duration = rng.choice([1, 1.5, 2, 2.25, 3])
    weeks = int(-(-duration // 1))
    earliest = rng.randint(1, 11)
    timing = rng.choice(
        [
            {"earliest_start": earliest, "latest_start": earliest + 6},
            {"earliest_start": earliest},
            {"earliest_start": rng.choice([5, 13]), "last_turnaround": 0},
            {
                "longest_interval": 9,
                "shortest_interval": 7,
                "last_turnaround": maybe(0.6, rng.choice([0, -3])),
            },
            {"longest_interval": 9, "last_turnaround": -12, "latest_start": 7, "earliest_start": 5},
            {"count": 2, "minimum_gap": 7},
            {"cycle": 8, "cycle_tolerance": maybe(0.3, 1)},
        ]
    )
    return job(
        name,
        *rng.sample(STOPPABLE[: rng.choice([2, 6])], rng.choice([1, 1, 2])),
        kind=rng.choice(["Major", "Minor"]),
        duration=duration,
        capacity_lost=rng.choice(
            [None, None, 0.5, 0.7, tuple(rng.choice([0.3, 0.6, 1]) for _ in range(weeks))]
        ),
        cost=rng.randint(0, 60),
        crew=tuple(rng.randint(1, 5) for _ in range(weeks)),
        pools={"Cranes": 1} if maybe(0.5, 1) else {},
        approved_start=maybe(0.5, rng.randint(2, WEEKS)),
        move_cost=rng.randint(0, 50),
        **timing,
    )


def _rules(rng, maybe, jobs):
    once = [row.name for row in jobs if not (row.count or row.cycle or row.longest_interval)]
    names = [row.name for row in jobs]
    lists = [("Field", "Works"), ("North", "South"), ("South",), (jobs[0].kind,), names[:2]]
    rules = [
        maybe(0.35, rule("apart", *rng.choice(lists), gap=maybe(0.5, 2), limit=maybe(0.2, 2))),
        maybe(0.2, rule("blackout", rng.choice(["South", "Line", "One"]), months=(rng.randint(1, 12),))),
        maybe(0.3, rule("during", rng.choice([*names[:2], "Works"]), names[2], from_week=maybe(0.5, 6))),
        maybe(0.4, rule("after", *rng.sample(once, 2), gap=maybe(0.5, 1))) if len(once) > 1 else None,
        maybe(0.1, rule("together", *names[:2], to_week=7)),
        maybe(0.1, rule("fixed", names[1], from_week=rng.choice([6, WEEKS]))),
    ]
    return [row for row in rules if row]


def own_starts(case, name, most=3):
    """Every list of starts that the audit allows one turnaround, crews, budgets and rules aside."""
    every = (
        starts for number in range(most + 1) for starts in combinations(range(1, case.periods + 1), number)
    )
    alone = replace(case, turnarounds={name: case.turnarounds[name]}, pools=(), rules=(), budgets=())
    return [starts for starts in every if not broken_rules(alone, {name: starts})]


def random_problem(seed, kind):
    """A network and a scenario. The later kinds add run length, wear, optional jobs and limits on moves."""
    base = random_programme(seed)
    if kind == "weeks":
        return base, Scenario()
    rng = random.Random(f"{seed} {kind}")

    def maybe(chance, value):
        return value if rng.random() < chance else None

    jobs = []
    for row in base.turnarounds:
        if row.cycle or row.longest_interval:
            shortest = row.longest_interval and (row.shortest_interval or 5)
            repeats = (row.approved_start + 8,) if row.approved_start and maybe(0.5, 1) else ()
            row = replace(row, shortest_interval=shortest, approved_repeats=repeats, wear_cost=maybe(0.6, 20))
        elif not row.count:
            choice = {"skip_cost": maybe(0.6, rng.randint(0, 250)), "option": maybe(0.3, "Revamp")}
            row = replace(row, **choice, gain_after=maybe(0.5, rng.randint(1, 20)))
        jobs.append(row)
    once = [row.name for row in jobs if not (row.count or row.cycle or row.longest_interval)]
    rules = (*base.rules, *([rule("one of", *once)] if len(once) > 1 and maybe(0.4, 1) else []))
    settings = replace(
        base.settings, after_horizon=maybe(0.7, "goes on"), move_limit=maybe(0.3, 3), due_buffer=maybe(0.3, 2)
    )
    changed = replace(base, settings=settings, turnarounds=tuple(jobs), rules=rules)
    if kind == "no tanks":
        kept = (tuple(name for name in row.plants if name != "Tanks") or ("Power",) for row in jobs)
        stops = tuple(replace(row, plants=plants) for row, plants in zip(jobs, kept, strict=True))
        changed = replace(changed, storage=(), turnarounds=stops)
    return _by_the_day(changed) if kind == "days" else changed, Scenario(
        most_moves=maybe(0.4, rng.randint(0, 2))
    )


def _by_the_day(weekly):
    """Its fourteen periods become days, across the end of a year."""
    settings = replace(weekly.settings, weeks=2, step="day", start_date=date(2027, 12, 24))
    return replace(
        weekly,
        settings=settings,
        demand=tuple(replace(row, quantity=5 * row.quantity) for row in weekly.demand[:2]),
        budgets=tuple(replace(row, year=row.year and 2027) for row in weekly.budgets),
        plants=tuple(replace(row, margin=row.margin and 7 * row.margin) for row in weekly.plants),
    )


@cache
def brute_force(seed, kind="weeks"):
    """The most that any schedule allowed by the audit earns; None if none can be operated."""
    case = priced_case(*random_problem(seed, kind))
    operations = Operations(case)
    names = list(case.turnarounds)
    schedules = (
        dict(zip(names, each, strict=True)) for each in product(*(own_starts(case, name) for name in names))
    )
    profits = [operations.profit(schedule) for schedule in schedules if not broken_rules(case, schedule)]
    return max((profit for profit in profits if profit is not None), default=None)
