"""The search and the bound for large networks, forced onto networks small enough to solve exactly."""

import random
from dataclasses import replace
from functools import cache
from itertools import combinations

import numpy as np
import pytest

from core.clock import Clock
from core.model.timing import timing
from core.resolve import resolve
from core.scenario import Block, Scenario
from core.solve import effort, partition, solver
from core.solve.bound import branching
from core.solve.record import Record
from core.solve.search.patterns import Patterns
from core.solve.solver import evaluate, solve
from tests.builders import (
    demand,
    makes,
    network,
    plant,
    pool,
    priced,
    random_network,
    refinery,
    route,
    supply,
    tank,
)
from tests.test_model_random import random_timing


@pytest.fixture
def searching(monkeypatch):
    """Every network counts as large, and the search is short."""
    monkeypatch.setattr(solver, "TINY", 0)
    monkeypatch.setattr(solver, "SMALL", 0)
    monkeypatch.setattr("core.solve.record.REFUTED", 1e9)  # A wrong bound must show, not be set aside.
    for name, budget in effort.BUDGETS.items():
        monkeypatch.setitem(effort.BUDGETS, name, replace(budget, work=1e4))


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


@cache
def optimum(build, seed):
    return solve(build(seed), method="milp", threads=1)


def assert_brackets(result, exact):
    assert (result.plan is None) == (exact.plan is None)
    if exact.plan is None:
        assert result.status == "infeasible"
        return
    rounding = 1e-7 * abs(exact.profit) + 1e-6
    assert result.profit - rounding <= exact.profit <= result.bound + rounding
    assert result.status == "feasible" or result.profit == pytest.approx(exact.profit, rel=1e-6)


@pytest.mark.parametrize("seed", range(20, 44))
def test_no_bound_is_below_the_optimum(seed, searching):
    assert_brackets(solve(random_network(seed), effort="thorough"), optimum(random_network, seed))


@pytest.mark.parametrize("seed", range(2))
def test_windows_give_a_valid_bound_that_branching_tightens(seed, searching, monkeypatch):
    monkeypatch.setattr(branching, "GRID", 4)
    monkeypatch.setattr(branching, "MARGIN", 2)
    exact = optimum(chain, seed)
    quick, standard, thorough = (solve(chain(seed), effort=name) for name in effort.BUDGETS)
    assert_brackets(thorough, exact)
    assert quick.bound > standard.bound > thorough.bound
    assert thorough.turnaround_loss <= 1.02 * exact.turnaround_loss


@pytest.mark.parametrize(("build", "seed"), [(chain, 0), *((random_network, seed) for seed in range(20, 28))])
def test_a_network_divided_into_regions_keeps_a_valid_bound(build, seed, searching, monkeypatch):
    monkeypatch.setattr(partition, "LARGEST", 0)
    monkeypatch.setattr(partition, "PIECE", 3 * build(seed).settings.weeks)
    assert_brackets(solve(build(seed), effort="thorough"), optimum(build, seed))


def in_series():
    """With no tank between them, either plant's turnaround stops both."""
    stopping = {"turnarounds": 1, "duration": 2}
    rows = [plant("Field", 10, **stopping), supply("Field", "Oil"), makes("Field", "Oil", "Crude")]
    rows += [
        plant("Works", 10, **stopping),
        makes("Works", "Crude", "Fuel"),
        route("Field", "Works", "Crude"),
    ]
    return priced([9, 4, 5, 8, 7, 9], *rows, route("Works", "Market", "Fuel"))


def in_fixed_ratio():
    """Two inputs of the works come from one source, so they are as good as one."""
    rows = [plant("Field", 10), supply("Field", "Oil"), route("Field", "Works", "Light", "Heavy")]
    rows += [plant("Works", 12, turnarounds=1, duration=2)]
    rows += [supply("Works", "Import", cost=20), makes("Works", "Import", "Fuel")]
    for grade in ("Light", "Heavy"):
        rows += [makes("Field", "Oil", grade, 0.5), makes("Works", grade, "Fuel")]
    return priced([9, 4, 5, 8, 7, 9], *rows, route("Works", "Market", "Fuel"))


@pytest.mark.parametrize("build", [in_series, in_fixed_ratio])
def test_capacity_that_is_lost_once_counts_once_in_the_bound(build, searching):
    seen = []
    solve(build(), effort="quick", on_progress=seen.append)
    before_any_plan = [result.bound for result in seen if result.plan is None and result.bound is not None]
    assert min(before_any_plan) >= solve(build(), method="milp").profit - 1e-6


def test_a_seed_gives_the_same_plan_on_one_thread_or_two(searching):
    one, two = (solve(chain(3, 96), seed=5, threads=threads, prove=False) for threads in (1, 2))
    assert (one.schedule, one.profit) == (two.schedule, two.profit)


def test_a_solve_from_an_earlier_plan_never_earns_less(searching):
    best = optimum(chain, 0)
    assert solve(chain(0), start=best.schedule, effort="quick").profit == pytest.approx(best.profit, rel=1e-9)


def test_staying_near_moves_only_what_the_block_forces(searching):
    schedule = {"North": (5, 29), "South": (13, 37), "Refinery": (20,)}
    result = solve(chain(0), Scenario(blocks=(Block(20, 21),)), stay_near=schedule)
    assert [name for name, starts in result.schedule.items() if starts != schedule[name]] == ["Refinery"]
    assert optimum(chain, 0).profit <= result.bound


def test_a_crew_with_no_week_to_spare_still_gets_a_plan(searching):
    durations = [5, 4, 4, 3, 3, 2, 2, 1]
    plants = [refinery(f"P{n}", turnarounds=1, duration=weeks, crew=10) for n, weeks in enumerate(durations)]
    prices = [1 + (7 * week) % 11 for week in range(sum(durations))]
    assert solve(priced(prices, pool(10), *plants), effort="quick").plan is not None


def test_stopping_keeps_the_best_plan_so_far(searching):
    seen = []
    result = solve(chain(1), on_progress=seen.append, should_stop=lambda: bool(seen and seen[-1].plan))
    assert (result.status, result.interrupted) == ("feasible", True)
    assert result.profit == pytest.approx(evaluate(chain(1), None, result.schedule).profit)


def test_a_bound_below_an_audited_plan_is_no_proof():
    record = Record(chain(0), Scenario(), Clock())
    plan = optimum(chain, 0).plan
    record.tighten(plan.profit + 100)
    record.tighten(plan.profit - 100)
    record.offer(plan)
    assert (record.result().status, record.result().bound) == ("feasible", plan.profit + 100)


def test_a_small_minimum_outweighs_the_profit_of_breaking_it(searching):
    rows = [refinery("W", 1000, turnarounds=1, duration=1), supply("W", "Crude", minimum=1, from_week=8)]
    result = solve(priced([9, 9, 9, 9, 9, 5, 9, 1], *rows, quantity=1000), start={"W": (3,)}, effort="quick")
    assert result.schedule == {"W": (6,)}


def test_an_overdue_plant_may_use_all_of_its_window():
    late = refinery("W", cycle=6, duration=1, last_turnaround=-30, earliest_start=8, latest_start=12)
    assert solve(priced([5] * 9 + [1, 5, 5], late)).schedule == {"W": (10,)}


def test_no_time_at_all_is_unknown_not_infeasible():
    result = solve(chain(1), time_limit=0)
    assert (result.status, result.plan, result.bound) == ("unknown", None, None)


def test_the_cheapest_pattern_is_the_cheapest_of_all_that_are_allowed():
    rng = random.Random(1)
    every = [starts for number in range(10) for starts in combinations(range(1, 10), number)]
    for _ in range(150):
        allowed = timing(resolve(priced([1] * 9, plant("A", 1, **random_timing(rng)))).turnarounds["A"], 9)
        costs = np.array([rng.choice([-1, 1]) * 2.0**power for power in rng.sample(range(9), 9)])
        patterns = [tuple(week - 1 for week in starts) for starts in every if allowed.allows(starts)]
        assert Patterns(allowed, 9).cheapest(costs) == min(
            patterns, key=lambda p: costs[list(p)].sum(), default=None
        )
