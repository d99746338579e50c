"""For one job with seeded terms, the timing, the prices, the MILP and the audit agree on every series."""

import os
import random
from itertools import combinations

import numpy as np
import pytest

from tests.builders import job, network, plant, pool, rule
from turnaround.core.audit import broken_rules
from turnaround.core.audit.profit import schedule_money
from turnaround.core.clock import Clock
from turnaround.core.domain.resolve import resolve
from turnaround.core.domain.scenario import Scenario
from turnaround.core.domain.schedule import Schedule
from turnaround.core.model.maintenance import add_maintenance
from turnaround.core.model.program import Program
from turnaround.core.solve.lp.highs import solve_matrix
from turnaround.core.solve.scheduling.patterns import Patterns

WEEKS = 8
EVERY = [starts for number in range(WEEKS + 1) for starts in combinations(range(1, WEEKS + 1), number)]
SEEDS = int(os.environ.get("TURNAROUND_SEEDS", "24")) * 5


def random_case(seed):
    rng = random.Random(seed)

    def maybe(chance, low, high):
        return rng.randint(low, high) if rng.random() < chance else None

    timing = rng.choice(
        [
            {"skip_cost": maybe(0.7, 0, 90), "gain_after": maybe(0.5, 1, 20)},
            {"count": rng.randint(2, 3), "longest_interval": maybe(0.5, 3, 6)},
            {"cycle": rng.randint(3, 12), "cycle_tolerance": maybe(0.6, 1, 2)},
            *[{"longest_interval": rng.randint(3, 13), "shortest_interval": maybe(0.4, 2, 4)}] * 3,
        ]
    )
    approved = maybe(0.7, 1, WEEKS + 1)
    repeats = approved and "skip_cost" not in timing and rng.random() < 0.4
    row = job(
        "A",
        duration=rng.choice([1, 1.5, 2, 3]),
        cost=rng.randint(0, 30),
        crew=2,
        last_turnaround=maybe(0.7, -5, 0),
        earliest_start=maybe(0.2, 1, 7),
        latest_start=maybe(0.2, 2, 9),
        approved_start=approved,
        approved_repeats=(approved + rng.randint(2, 5),) if repeats else (),
        move_cost=rng.randint(0, 20),
        wear_cost=maybe(0.5, 10, 200),
        repeat_cost=maybe(0.3, 20, 200),
        **timing,
    )
    margins = [plant("A", margin=rng.randint(-5, 40), from_week=week, to_week=week) for week in range(1, 9)]
    inputs = network(
        WEEKS,
        plant("A"),
        margins,
        pool(9, wage=1),
        row,
        [rule("fixed", "A", from_week=rng.randint(1, WEEKS))] * (rng.random() < 0.1),
        discount_rate=rng.choice([0, 0.3]),
        after_horizon=rng.choice(["ends", "goes on", "goes on"]),
        frozen_until=maybe(0.2, 1, 5),
        move_limit=maybe(0.3, 0, 2),
        due_buffer=maybe(0.4, 1, 4),
    )
    return resolve(inputs, Scenario(keep_approved=rng.random() < 0.15, most_moves=maybe(0.15, 0, 1)))


@pytest.mark.parametrize("seed", range(SEEDS))
def test_every_part_of_the_planner_agrees_with_the_audit(seed):
    case = random_case(seed)
    turnaround, prices = case.turnarounds["A"], case.prices["A"]
    own = [starts for starts in EVERY if turnaround.timing.allows(starts)]
    allowed = [starts for starts in EVERY if not broken_rules(case, {"A": starts})]
    most_moves = WEEKS if case.most_moves is None else case.most_moves
    assert allowed == [
        starts
        for starts in own
        if turnaround.terms.committed <= {*starts} and turnaround.moves(starts) <= most_moves
    ]
    assert turnaround.timing.fewest() == min(map(len, own), default=None)

    profits = []
    for starts in allowed:
        audited = {name: table.sum(axis=0) for name, table in schedule_money(case, {"A": starts}).items()}
        money = Schedule(case, {"A": starts}).money
        for name, amounts in audited.items():
            assert money[name] == pytest.approx(amounts, abs=1e-9), name
        under_way = Schedule(case, {}).money["Wages"].sum()
        profits.append(sum(amounts.sum() for amounts in audited.values()))
        assert prices.cost(starts) == pytest.approx(
            audited["Margin"].sum() + under_way - profits[-1], abs=1e-9
        )

    program = Program()
    add_maintenance(program, case)
    matrix = program.matrix()
    solution = solve_matrix(matrix, Clock(), mip_rel_gap=0.0).solution
    found = None if solution is None else matrix.profit(matrix.cost @ solution)
    assert found == pytest.approx(max(profits, default=None), abs=1e-3)

    costs = np.random.default_rng(seed).uniform(-20, 60, WEEKS)
    patterns = Patterns(prices)
    cheapest = patterns.cheapest(costs + prices.each)
    totals = {
        tuple(start - 1 for start in starts): prices.cost(starts) + sum(costs[start - 1] for start in starts)
        for starts in own
    }
    assert totals.get(cheapest) == pytest.approx(min(totals.values(), default=None))
