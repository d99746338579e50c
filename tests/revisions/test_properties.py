"""What must hold of any plan that is rolled, on seeded programmes that use every feature between them."""

import random
from dataclasses import replace
from datetime import date, timedelta
from functools import cache

import numpy as np
import pytest

from tests.builders import budget, job, network, plant, pool, random_network, rule
from tests.random_programmes import random_programme
from turnaround.core.audit import audit
from turnaround.core.domain.scenario import Block, Outage, Pin, Scenario
from turnaround.core.planner import evaluate, solve
from turnaround.core.revisions.actuals import Actual, progress_of
from turnaround.core.revisions.approval import approve
from turnaround.core.revisions.job_rows import with_start_date
from turnaround.core.revisions.rolling import carry, roll
from turnaround.core.workbook import read_workbook, write_workbook

CALENDAR = {"weeks_per_month": "calendar", "start_date": date(2027, 1, 4)}
# The components that each period earns or pays for itself. Penalties are settled at the month's end.
RUNNING = ("Revenue", "Supply", "Processing", "Transport", "Holding", "Margin", "Wear")


def random_list(seed):
    """A job list of format 3, by weeks or by days, with choices, rules and commitments."""
    rng = random.Random(seed)
    by_day = seed % 2
    end = 70 if by_day else 64

    def maybe(chance, value):
        return value if rng.random() < chance else None

    def terms():
        return {
            "duration": rng.choice([2, 3, 4] if by_day else [1, 1.5, 3]),
            "cost": rng.randint(0, 90),
            "crew": rng.randint(1, 4),
        }

    series = [
        {"longest_interval": 24, "shortest_interval": 15, "last_turnaround": -5, "wear_cost": 30},
        {"longest_interval": 30},
        {"cycle": 22, "cycle_tolerance": rng.randint(0, 2), "last_turnaround": maybe(0.5, 0)},
        {"count": 2, "minimum_gap": 12, "latest_start": 30},
    ]
    rows = [
        [plant(name, margin=rng.randint(40, 90)) for name in "ABC"],
        [
            plant(name, margin=rng.randint(0, 200), from_week=at, to_week=at + 9)
            for name in "ABC"
            for at in (9, 50)
        ],
        job("Series", "A", **terms(), **rng.choice(series)),
        job("First", "B", **terms(), latest_start=30, approved_start=maybe(0.5, 10)),
        job("Second", "C", **terms(), earliest_start=maybe(0.5, 20)),
        job("Revamp", "B", **terms(), skip_cost=0, gain_after=rng.randint(0, 12), latest_start=40),
        job("Whole", "C", **terms(), earliest_start=10),
        [
            job(name, "C", **terms(), option="Halves", capacity_lost=0.3, latest_start=55)
            for name in ("H1", "H2")
        ],
        pool(5, wage=3, extra=2, premium=4),
        rule("one of", "Whole", "Halves"),
        rule("after", "First", "Second", gap=rng.randint(0, 12)),
        rule("apart", "A", "B", gap=maybe(0.6, 3)),
        rule("blackout", "C", from_week=25, to_week=33),
        budget(rng.randint(600, 900)),
    ]
    settings = {
        "step": "day" if by_day else "week",
        "after_horizon": maybe(0.4, "goes on"),
        "frozen_until": maybe(0.5, 4),
        "move_limit": maybe(0.3, 6),
        "due_buffer": maybe(0.3, 2),
    }
    inputs = network(end // 7 if by_day else end, *rows, **CALENDAR, **settings)
    commitments = {
        "pins": [Pin("First", 2 if by_day else 12)],
        "blocks": [Block(8, 8, ["A"])],
        "outages": [Outage("C", 4, 6, 0.5)],
    }
    return inputs, Scenario(**{name: value for name, value in commitments.items() if rng.random() < 0.4})


def random_inputs(seed):
    if seed % 3 == 0:
        return random_list(seed // 3)
    inputs = random_programme(seed) if seed % 3 == 1 else random_network(seed)
    inputs = with_start_date(inputs, date(2027, 1, 1))
    if seed % 3 == 2 and seed % 4:
        quantities = "by days" if seed % 4 == 1 else "whole"
        inputs = replace(inputs, settings=replace(inputs.settings, **CALENDAR, month_quantities=quantities))
    return inputs, Scenario(storage=(100, 100, 60, 150)[seed // 3 % 4])


@cache
def solved(seed):
    return solve(*random_inputs(seed), method="milp")


def some_day(result, rng):
    """A day on which a week, or a month of so many weeks, begins. It leaves a part of the plan."""
    horizon = result.case.horizon
    length = horizon.settings.weeks_per_month
    step = horizon.periods_per_week if length == "calendar" else length
    return horizon.first_day(rng.randrange(step, horizon.periods, step) + 1)


def check_same_dates(seed):
    result = solved(seed)
    if result.plan is None:
        return False
    rng = random.Random(seed)
    if seed % 2:
        result = approve(result, "Agreed").result
    for _ in range(2):
        day = some_day(result, rng)
        before = result.network.placed_digest
        carried = carry(result, day, keep_end=True)
        rolled = evaluate(carried.network, carried.scenario, carried.starts)
        assert rolled.plan, (seed, day, rolled.message)
        assert replace(result.network).placed_digest == before
        assert not carried.log.conflicts
        old, new = result.case.horizon, rolled.case.horizon
        assert (new.first_day(1), new.last_day(new.periods)) == (day, old.last_day(old.periods))
        ahead = {(name, start) for name, starts in result.starts.items() for start in starts if start >= day}
        assert {(name, start) for name, starts in rolled.starts.items() for start in starts} == ahead
        gone = old.periods - new.periods
        for name in ("Wages", "Turnaround costs", "Premiums"):
            rest = result.plan.money[name][gone:] / old.discount[gone]
            np.testing.assert_allclose(rolled.plan.money[name], rest, atol=1e-6)
        if not any(row.gain_after for row in result.network.turnarounds) and result.scenario.storage == 100:
            rest = sum(result.plan.money[name][gone:].sum() for name in RUNNING) / old.discount[gone]
            assert sum(rolled.plan.money[name].sum() for name in RUNNING) == pytest.approx(rest, abs=1e-3)
        result = rolled
        if len(new.months) < 2 or new.weeks < 3:
            break
    return True


def test_rolled_with_its_end_unchanged_and_no_surprises_a_plan_keeps_its_dates():
    assert sum(map(check_same_dates, range(21))) >= 12


def random_actuals(result, day, rng):
    """At most one surprise for each job."""
    days = result.case.horizon.days_per_period
    actuals = {}
    for each in progress_of(result):
        if each.start is None or each.status != "planned" or each.name in actuals:
            continue
        late = timedelta(days=days * rng.randint(0, 3))
        reports = [
            Actual(each.name, "slipped", max(each.start, day) + late),
            Actual(each.name, "cancelled"),
            None,
        ]
        if each.start < day:
            reports += [Actual(each.name, "under way", each.start, day + late, each.cost * 3)] * 2
            reports += [Actual(each.name, "done", each.start, each.start, 0)]
        actuals[each.name] = rng.choice(reports)
    return [replace(each, number=1) for each in actuals.values() if each]


def check_surprises(seed):
    result = solved(seed)
    if result.plan is None:
        return False
    rng = random.Random(seed)
    horizon = result.case.horizon
    day = horizon.first_day(rng.randint(2, 18))
    actuals = random_actuals(result, day, rng)
    rolled = roll(result, day, actuals, keep_end=rng.random() < 0.5)
    assert rolled.result.plan, (seed, rolled.result.message)
    assert not audit(rolled.result.case, rolled.result.plan)
    statuses = {row.name: row.status for row in rolled.network.history if row.number == 1}
    assert all(statuses[each.name] == each.status for each in actuals)
    for each in (each for each in actuals if each.status == "slipped"):
        earliest = horizon.first_day(horizon.period_of(each.start))
        assert all(start >= earliest for start in rolled.result.starts[each.name])
    reading = read_workbook(write_workbook(rolled.network, rolled.scenario))
    again = evaluate(reading.network, reading.scenario, rolled.result.start_periods)
    assert again.profit == pytest.approx(rolled.result.profit)
    return True


def test_whatever_is_reported_the_rest_is_planned_and_reads_back():
    assert sum(map(check_surprises, range(0, 21, 3))) >= 5
