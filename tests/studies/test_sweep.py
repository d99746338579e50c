"""Sweeps and the tornado, on networks whose answers can be worked out by hand."""

import json
import pickle
from concurrent.futures import Future
from dataclasses import replace

import pytest

from tests.builders import pool, priced, random_network, refinery, supply, tank, with_rows
from turnaround.core.domain.scenario import Scenario
from turnaround.core.errors import ScenarioError
from turnaround.core.jobs.executor import Executor, LocalExecutor
from turnaround.core.planner import evaluate, solve
from turnaround.core.studies import points
from turnaround.core.studies import sweep as sweeps
from turnaround.core.studies.controls import current_value, suggested_values
from turnaround.core.studies.figures import Change, Figures
from turnaround.core.studies.sweep import sweep
from turnaround.core.studies.tornado import tornado

PRICES = [5, 1, 9, 3]


def two_plants(*rows):
    """Without turnarounds they earn 360. One crew stops them in weeks 2 and 4; two crews, both in week 2."""
    plants = [refinery(name, turnarounds=1, duration=1, crew=5) for name in "AB"]
    return priced(PRICES, pool(5), *plants, *rows)


class Inline(Executor):
    """Runs tasks in this process, and reports them in the order given or backwards."""

    def __init__(self, backwards=False):
        self.backwards = backwards

    def submit(self, function, *args):
        future = Future()
        future.set_result(function(*args))
        return future

    def as_completed(self, futures, should_stop=None):
        return reversed(futures) if self.backwards else iter(futures)

    _submit = None

    def close(self):
        pass


@pytest.fixture
def inline(monkeypatch):
    for module in ("sweep", "tornado"):
        monkeypatch.setattr(f"turnaround.core.studies.{module}.open_executor", lambda scheduler: Inline())


def test_crew_sweep_shows_infeasible_points_and_keeps_the_order_asked(inline):
    found = sweep(two_plants(), "crew", [10, 0, 5])
    assert [(point["value"], point["status"], point["profit"]) for point in found.to_list()] == [
        (10, "optimal", pytest.approx(340)),
        (0, "infeasible", None),
        (5, "optimal", pytest.approx(320)),
    ]
    assert json.loads(json.dumps(found.to_list()))[0]["schedule"] == {"A": [2], "B": [2]}
    assert found.table()["Change in profit"].tolist()[1:] == pytest.approx([0, 20])
    assert found.notes == ("No plan exists at 0 workers.",)
    assert pickle.loads(pickle.dumps(found)) == found


def test_break_even_lies_where_price_covers_the_fixed_cost(inline):
    network = priced(PRICES, refinery("A", turnarounds=1, duration=1, turnaround_cost=85))
    found = sweep(network, "price", [20, 40, 100])
    assert [even.value for even in found.break_evens] == pytest.approx([50])
    assert "about 50%" in found.notes[0]
    assert not sweep(network, "price", [80, 100]).break_evens


def test_cycle_sweep_shows_the_turnaround_count(inline):
    found = sweep(priced([1] * 8, refinery("A", cycle=4, duration=1)), "cycle", [2, 4, 8])
    assert found.table()["Turnarounds"].tolist() == [4, 2, 1]
    assert "(4 turnarounds)" in found.sentence


@pytest.mark.parametrize("vary", ["crew", "storage"])
def test_a_poor_search_with_more_borrows_the_plan_made_with_less(inline, monkeypatch, vary):
    def unlucky(network, scenario, **options):
        poor = getattr(scenario, vary) > 5
        found = evaluate(network, scenario, {"A": [3], "B": [1]}) if poor else solve(network, scenario)
        return replace(found, status="feasible")

    monkeypatch.setattr(points, "solve", unlucky)
    seen = []
    found = sweep(two_plants(), vary, [5, 10, 15], on_progress=seen.append)
    assert list(found.profits.values()) == pytest.approx([320] * 3)
    for partial in seen:
        assert list(partial.profits.values()) == sorted(partial.profits.values())


def test_a_fall_caused_by_tank_minimums_is_shown_and_explained(inline):
    network = two_plants(tank("A", "Fuel", 10, minimum=10, holding_cost=1))
    found = sweep(network, "storage", [50, 100])
    assert list(found.profits.values()) == pytest.approx([300, 280])
    assert "minimum and closing stocks" in found.notes[0]


def test_each_point_starts_from_the_same_neighbour_whatever_finishes_first(monkeypatch):
    def starts(executor):
        seen = {}

        def recorded(network, scenario, start, *_):
            seen[scenario.price] = start and start["A"][0]
            return Figures(status="feasible", message="", profit=1.0, schedule={"A": (scenario.price,)})

        monkeypatch.setattr(points, "_solve_point", recorded)
        monkeypatch.setattr(sweeps, "open_executor", lambda scheduler: executor)
        sweep(two_plants(), "price", range(1, 8))
        return seen

    assert starts(Inline()) == starts(Inline(backwards=True)) == {4: None, 2: 4, 6: 4, 1: 2, 3: 2, 5: 6, 7: 6}


def test_worker_processes_give_the_same_figures_whatever_their_number(monkeypatch):
    def figures(workers):
        monkeypatch.setattr(sweeps, "open_executor", lambda scheduler: LocalExecutor(workers))
        found = sweep(random_network(1), "demand", [80, 100, 120])
        return [(point.figures.profit, point.figures.schedule) for point in found.points]

    alone = figures(1)
    assert alone == figures(2)
    assert alone[1][0] == pytest.approx(solve(random_network(1)).profit)


def test_a_cluster_gives_the_same_figures():
    distributed = pytest.importorskip("distributed", reason="Dask is an optional extra")
    options = {
        "n_workers": 1,
        "threads_per_worker": 1,
        "processes": False,
        "dashboard_address": "127.0.0.1:0",
    }
    with distributed.LocalCluster(host="127.0.0.1", protocol="tcp://", **options) as cluster:
        found = sweep(two_plants(), "crew", [5, 10], scheduler=cluster.scheduler_address)
    assert found.profits == pytest.approx({5: 320, 10: 340})


def test_the_result_in_hand_stands_for_its_own_point(inline):
    start = replace(solve(two_plants()), message="in hand")
    found = sweep(two_plants(), "crew", [5, 10], start=start)
    assert [point.figures.message == "in hand" for point in found.points] == [True, False]
    dearer = sweep(two_plants(), "crew", [5], Scenario(price=200), start=start)
    assert dearer.profits == pytest.approx({5: 640})


def test_a_stop_keeps_the_points_finished(inline):
    seen = []
    found = sweep(
        two_plants(), "price", [50, 100, 150], on_progress=seen.append, should_stop=lambda: bool(seen)
    )
    assert found.interrupted
    assert found.profits == pytest.approx({100: 320})


@pytest.mark.parametrize(
    ("vary", "values"),
    [("price", []), ("price", [-1]), ("price", [float("nan")]), ("cycle", [1.5]), ("luck", [1])],
)
def test_bad_values_are_refused(vary, values):
    with pytest.raises(ScenarioError):
        sweep(two_plants(), vary, values)


def test_suggested_values_include_the_present_one():
    network = two_plants(tank("A", "Fuel", 10))
    for control in ("price", "demand", "storage", "crew"):
        scenario = Scenario(price=35, crew=7)
        assert current_value(network, scenario, control) in suggested_values(network, scenario, control)
    assert suggested_values(with_rows(priced([1]), supply("Market", "Fuel")), Scenario(), "crew") == []


def test_tornado_ranks_controls_by_their_effect(inline):
    table = tornado(solve(two_plants())).table()
    assert table["Control"].tolist() == ["Price", "Price", "Crew size", "Crew size", "Demand", "Demand"]
    assert table["Change in profit"].dropna().tolist() == pytest.approx([-64, 64, 20, 0, 0])
    assert table["Outcome"][2] == "No plan exists"


def test_only_a_difference_below_the_noise_is_marked():
    base = Figures(status="feasible", message="", profit=100.0, noise=2.0)
    marks = [Change.between(base, replace(base, profit=profit)).within_noise for profit in (100, 101, 97)]
    assert marks == [False, True, False]
