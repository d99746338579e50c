"""On seeded random networks the search, the plain model, the audit and brute force must agree."""

import random
from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest

from tests.builders import plant, priced, random_network
from turnaround.core.audit import audit, broken_rules
from turnaround.core.domain.resolve import resolve
from turnaround.core.planner import evaluate, solve
from turnaround.core.solve.lp.operations import Operations
from turnaround.core.solve.scheduling.scheduler import Scheduler


@pytest.mark.parametrize("seed", range(20))
def test_default_solve_plain_model_and_audit_agree(seed):
    network = random_network(seed)
    default, plain = solve(network, threads=1), solve(network, method="milp", threads=1)
    assert default.status == plain.status
    if plain.status == "infeasible":
        assert "could not be traced" not in default.message
        assert all(solve(network, remedy.scenario, threads=1).plan for remedy in default.remedies)
        return
    assert plain.status == "optimal"
    assert default.profit == pytest.approx(plain.profit, rel=1e-6)
    assert audit(default.case, default.plan) == audit(plain.case, plain.plan) == []
    assert evaluate(network, None, default.schedule).profit == pytest.approx(default.profit, rel=1e-7)


def own_starts(case, name):
    """Every list of starts that the audit allows one plant, crews and rules aside."""
    every = (starts for number in range(5) for starts in combinations(range(1, case.periods + 1), number))
    alone = replace(case, turnarounds={name: case.turnarounds[name]}, pools=(), rules=())
    return [starts for starts in every if not broken_rules(alone, {name: starts})]


SMALL = [seed for seed in range(40) if len(resolve(random_network(seed)).plants) == 2][:6]


@pytest.mark.parametrize("seed", SMALL)
def test_the_optimum_is_the_best_of_all_the_schedules_that_the_audit_allows(seed):
    case = resolve(random_network(seed))
    names, operations = list(case.turnarounds), Operations(case)
    schedules = (
        dict(zip(names, starts, strict=True))
        for starts in product(*(own_starts(case, name) for name in names))
    )
    profits = [operations.profit(schedule) for schedule in schedules if not broken_rules(case, schedule)]
    best = max((profit for profit in profits if profit is not None), default=None)
    assert solve(random_network(seed)).profit == (None if best is None else pytest.approx(best, rel=1e-6))


def random_timing(rng):
    def maybe(low, high):
        return rng.choice([None, rng.randint(low, high)])

    cycle = maybe(2, 12)
    return {
        "turnarounds": maybe(1, 3) if cycle else rng.randint(1, 3),
        "duration": rng.randint(1, 2),
        "cycle": cycle,
        "cycle_tolerance": maybe(1, 3),
        "minimum_gap": maybe(1, 2),
        "last_turnaround": maybe(-9, 0),
        "earliest_start": maybe(1, 4),
        "latest_start": maybe(3, 8),
    }


@pytest.mark.parametrize("batch", range(4))
def test_formulation_audit_and_diagnosis_read_counts_and_cycles_alike(batch):
    rng = random.Random(batch)
    for _ in range(40):
        columns = random_timing(rng)
        case = resolve(priced([1] * 8, plant("A", 1, **columns)))
        every = (starts for number in range(9) for starts in combinations(range(1, 9), number))
        allowed = [starts for starts in every if not broken_rules(case, {"A": starts})]
        assert case.turnarounds["A"].timing.fewest() == min(map(len, allowed), default=None), columns
        # Whole powers of two, so that no two schedules tie; of either sign, so that some want many starts.
        costs = np.array([[rng.choice([-1, 1]) * 2.0**power for power in rng.sample(range(8), 8)]])
        cheapest = min(allowed, key=lambda starts: sum(costs[0, week - 1] for week in starts), default=None)
        found = Scheduler(case).cheapest(costs, mip_rel_gap=0.0)
        assert (found["A"] if found else None) == cheapest, columns
