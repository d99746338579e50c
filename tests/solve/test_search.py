"""The search and the bound for large networks, forced onto networks small enough to solve exactly."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest

from tests.builders import (
    makes,
    plant,
    pool,
    priced,
    random_network,
    refinery,
    route,
    supply,
    tank,
)
from tests.solve.search_kit import basin, chain, forced, search
from turnaround.core.clock import Clock
from turnaround.core.domain.scenario import Block, Scenario
from turnaround.core.errors import ScenarioError
from turnaround.core.planner import evaluate, solve
from turnaround.core.solve import effort
from turnaround.core.solve.incumbent import Incumbent
from turnaround.core.solve.search.window_annealing import WindowAnnealing
from turnaround.core.workbook import read_workbook


@pytest.fixture
def strict_bounds(monkeypatch):
    """A wrong bound must show, not be set aside."""
    monkeypatch.setattr("turnaround.core.solve.incumbent.REFUTED", 1e9)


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
def test_no_bound_is_below_the_optimum(seed, strict_bounds):
    assert_brackets(search(random_network(seed), effort="thorough"), optimum(random_network, seed))


@pytest.mark.parametrize("seed", range(2))
def test_windows_give_a_valid_bound_that_branching_tightens(seed, strict_bounds):
    settings = forced(branching_grid=4, branching_margin=2, wide_gap=1e9)  # Only thorough branches.
    exact = optimum(chain, seed)
    quick, standard, thorough = (
        search(chain(seed), effort=name, settings=settings) for name in effort.BUDGETS
    )
    assert_brackets(thorough, exact)
    assert quick.bound > standard.bound > thorough.bound
    assert thorough.turnaround_loss <= 1.02 * exact.turnaround_loss


@pytest.mark.parametrize(("build", "seed"), [(chain, 0), *((random_network, seed) for seed in range(20, 28))])
def test_a_network_divided_into_regions_keeps_a_valid_bound(build, seed, strict_bounds):
    settings = forced(largest_whole_rows=0, block_rows=3 * build(seed).settings.weeks)
    assert_brackets(search(build(seed), effort="thorough", settings=settings), optimum(build, seed))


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
def test_capacity_that_is_lost_once_counts_once_in_the_bound(build, strict_bounds):
    seen = []
    search(build(), effort="quick", on_progress=seen.append)
    before_any_plan = [result.bound for result in seen if result.plan is None and result.bound is not None]
    assert min(before_any_plan) >= solve(build(), method="milp").profit - 1e-6


def test_a_seed_gives_the_same_plan_on_one_thread_or_two(strict_bounds):
    one, two = (search(chain(3, 96), seed=5, threads=threads, prove=False) for threads in (1, 2))
    assert (one.schedule, one.profit) == (two.schedule, two.profit)


def test_a_solve_from_an_earlier_plan_never_earns_less(strict_bounds):
    best = optimum(chain, 0)
    assert search(chain(0), start=best.schedule, effort="quick").profit == pytest.approx(
        best.profit, rel=1e-9
    )


def test_staying_near_moves_only_what_the_block_forces(strict_bounds):
    schedule = {"North": (5, 29), "South": (13, 37), "Refinery": (20,)}
    result = search(chain(0), Scenario(blocks=(Block(20, 21),)), stay_near=schedule)
    assert [name for name, starts in result.schedule.items() if starts != schedule[name]] == ["Refinery"]
    assert optimum(chain, 0).profit <= result.bound


def test_a_crew_with_no_week_to_spare_still_gets_a_plan(strict_bounds):
    durations = [5, 4, 4, 3, 3, 2, 2, 1]
    plants = [refinery(f"P{n}", turnarounds=1, duration=weeks, crew=10) for n, weeks in enumerate(durations)]
    prices = [1 + (7 * week) % 11 for week in range(sum(durations))]
    assert search(priced(prices, pool(10), *plants), effort="quick").plan is not None


def test_stopping_keeps_the_best_plan_so_far(strict_bounds):
    seen = []
    result = search(chain(1), on_progress=seen.append, should_stop=lambda: bool(seen and seen[-1].plan))
    assert (result.status, result.interrupted) == ("feasible", True)
    assert result.profit == pytest.approx(evaluate(chain(1), None, result.schedule).profit)


def test_a_bound_below_an_audited_plan_is_no_proof_and_is_reported(caplog):
    incumbent = Incumbent(chain(0), Scenario(), Clock())
    plan = optimum(chain, 0).plan
    incumbent.tighten(plan.profit + 100)
    incumbent.tighten(plan.profit - 100)
    incumbent.offer(plan)
    assert (incumbent.result().status, incumbent.result().bound) == ("feasible", plan.profit + 100)
    assert incumbent.refuted_bounds == [plan.profit - 100]
    assert "was set aside" in incumbent.result().message
    assert [entry.levelname for entry in caplog.records if "refuted" in entry.message] == ["WARNING"]


def test_a_small_minimum_outweighs_the_profit_of_breaking_it(strict_bounds):
    rows = [refinery("W", 1000, turnarounds=1, duration=1), supply("W", "Crude", minimum=1, from_week=8)]
    result = search(priced([9, 9, 9, 9, 9, 5, 9, 1], *rows, quantity=1000), start={"W": (3,)}, effort="quick")
    assert result.schedule == {"W": (6,)}


def test_an_overdue_plant_may_use_all_of_its_window():
    late = refinery("W", cycle=6, duration=1, last_turnaround=-30, earliest_start=8, latest_start=12)
    assert solve(priced([5] * 9 + [1, 5, 5], late)).schedule == {"W": (10,)}


def test_no_time_at_all_is_unknown_not_infeasible():
    result = solve(chain(1), time_limit=0)
    assert (result.status, result.plan, result.bound) == ("unknown", None, None)


@pytest.mark.parametrize("seed", [2, 8])
def test_annealing_finds_what_greedy_insertion_misses(seed, monkeypatch):
    monkeypatch.setattr(WindowAnnealing, "_repack", lambda *arguments: None)
    annealed = search(basin(seed), settings=forced(work=2e5), prove=False, threads=1)
    monkeypatch.setattr(WindowAnnealing, "_anneal", lambda *arguments: None)
    greedy = search(basin(seed), prove=False, threads=1)
    assert annealed.turnaround_loss < 0.97 * greedy.turnaround_loss


def test_jobs_that_insertion_cannot_fit_into_their_crews_are_packed_again():
    network = read_workbook(Path(__file__).parents[2] / "benchmarks" / "suite" / "sixty_plants.xlsx").network
    # The best known loss is 5.1 million. Mending the inserted schedule move by move ends at 6 to 7 million.
    assert solve(network, effort="quick").turnaround_loss < 5.9e6


def searches(monkeypatch):
    """A list that collects each search of a network with tanks."""
    found, cool = [], WindowAnnealing.cool
    monkeypatch.setattr(WindowAnnealing, "cool", lambda own, *rest: (found.append(own), cool(own, *rest)))
    return found


def test_windows_too_narrow_to_see_a_tank_run_dry_are_widened(monkeypatch):
    found = searches(monkeypatch)
    search(basin(2), settings=forced(work=2e5, narrow_margin=1, wide_margin=1), prove=False, threads=1)
    assert max(found[0]._present.margins) > 1


def test_a_network_is_rugged_only_if_its_prices_miss_the_cost_of_stops(monkeypatch):
    found = searches(monkeypatch)
    rows = [*(refinery(name, turnarounds=1, duration=4) for name in "AB"), tank("A", "Fuel", 2)]
    for quantity in (15, 1000):  # With capacity to spare its price is nothing, but a stop still costs.
        search(priced([5, 6] * 6, *rows, quantity=quantity), prove=False, threads=1)
    assert [each._is_rugged() for each in found] == [True, False]


@pytest.mark.parametrize("workers", [1, 3, 5])
def test_any_number_of_workers_gives_one_plan_on_any_number_of_threads(workers):
    one, many = (search(basin(0), workers=workers, threads=threads, prove=False) for threads in (1, workers))
    assert one.plan is not None
    assert (one.schedule, one.profit) == (many.schedule, many.profit)


@pytest.mark.parametrize("workers", [0, -1, 2.5, 1000])
def test_a_number_of_workers_that_cannot_be_is_refused(workers):
    with pytest.raises(ScenarioError, match="number of workers"):
        solve(chain(0), workers=workers)


def test_threads_find_the_very_same_plans_on_the_way():
    def progress(threads):
        seen = []
        search(basin(1), settings=forced(work=1e5), prove=False, threads=threads, on_progress=seen.append)
        return list({result.plan.profit: result.schedule for result in seen if result.plan}.items())

    alone = progress(1)
    assert len(alone) > 2
    assert progress(2) == alone


def test_subproblems_that_take_turns_are_all_searched():
    """Two basins that share nothing, with room for the windows of only one."""
    one = basin(2)
    names = {row.plant for row in one.plants} | {"City"}

    def renamed(row):
        own = {
            field: f"{value} 2"
            for field, value in vars(row).items()
            if isinstance(value, str) and value in names
        }
        return replace(row, **own)

    tables = {
        name: (*rows, *map(renamed, rows))
        for name, rows in vars(one).items()
        if isinstance(rows, tuple) and name != "crews"
    }
    both = replace(one, **tables, crews=(pool(20, wage=1),))
    options = {"prove": False, "threads": 1}
    in_turn = search(both, settings=forced(work=6e4, loaded_rows=800), **options)
    single = search(one, settings=forced(work=6e4), **options)
    assert in_turn.turnaround_loss < 2.1 * single.turnaround_loss
