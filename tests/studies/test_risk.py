"""The three analyses on networks whose answers can be worked out on paper."""

import json
from concurrent.futures import Future
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from tests import builders as b
from turnaround.core.audit import audit
from turnaround.core.domain.network import RiskRow
from turnaround.core.domain.resolve import resolve
from turnaround.core.errors import ScenarioError
from turnaround.core.jobs import Executor, messages
from turnaround.core.planner import evaluate, solve
from turnaround.core.studies.risk import Assumptions, cycle_curve, stress_test, sturdier_plan
from turnaround.core.studies.risk.futures import Future as Drawn
from turnaround.core.studies.risk.futures import Stream
from turnaround.core.studies.risk.statistics import Estimate
from turnaround.core.studies.risk.study import Study
from turnaround.core.studies.risk.terms import MarketRisk


class Inline(Executor):
    """Saves starting processes; test_cluster.py runs the real executors."""

    workers = 1

    def _submit(self, request):
        future = Future()
        future.set_result(messages.decode(messages.perform(request)).unwrap())
        return future

    def close(self):
        pass


@pytest.fixture(autouse=True)
def inline(monkeypatch):
    monkeypatch.setattr("turnaround.core.studies.risk.study.open_executor", lambda scheduler: Inline())


def only(result, **risk):
    return Assumptions.only(result.network, RiskRow(**risk))


def stressed(network, runs, **risk):
    result = solve(network)
    return stress_test(result, runs=runs, assumptions=only(result, **risk))


def near(figure, truth):
    """Within three standard errors, which are small enough for that to mean something."""
    return abs(figure.value - truth) <= 1.5 * figure.margin < 0.06 * abs(truth)


@pytest.mark.parametrize("seed", range(6))
def test_zero_uncertainty_gives_exactly_the_plans_profit(seed):
    results = (solve(b.random_network(number)) for number in range(seed * 10, seed * 10 + 10))
    result = next(result for result in results if result.plan)
    test = stress_test(result, runs=5, assumptions=only(result))
    assert set(test.figures.values()) == {Estimate(result.profit, 0.0)}
    assert (test.breached, test.crew_chance) == (0, 0)


def test_a_risk_sheet_changes_no_plan_and_feeds_the_stress_test():
    plain = b.priced([5, 1, 5, 5], b.refinery("A", turnarounds=1, duration=1))
    calm = {"shutdown_rate": 0, "shutdown_growth": 0, "demand_variation": 0, "price_variation": 0}
    result = solve(b.with_rows(plain, RiskRow(overrun_chance=1, overrun_weeks=1, **calm)))
    assert (result.profit, result.schedule) == (solve(plain).profit, {"A": (2,)})
    assert stress_test(result, runs=4).figures["mean"].value == pytest.approx(100)


def test_overruns_cost_their_lost_sales_and_wages():
    plant = b.refinery("A", turnarounds=1, duration=1, latest_start=1, crew=4)
    test = stressed(b.priced([3] * 30, plant, b.pool(4, wage=5)), 600, overrun_chance=0.4, overrun_weeks=2)
    week = 10 * 3 + 4 * 5
    assert near(test.figures["mean"], test.planned_profit - 0.4 * 2 * week)
    assert test.figures["mean"].margin < 0.2 * 0.4 * 2 * week
    assert test.figures["p50"].value == test.planned_profit
    [row] = test.turnarounds.to_dict("records")
    assert (row["Cost if a week late"], row["Expected overrun cost"]) == pytest.approx((week, 0.8 * week))


def test_shutdowns_are_binomial_and_their_repairs_are_paid_for():
    network = b.priced([3] * 12, b.refinery("A"), quantity=10)
    test = stressed(network, 800, shutdown_rate=1.5, repair_weeks=1, repair_cost=7)
    assert test.futures["Profit"].tolist() == pytest.approx(list(360 - 37 * test.futures["Sudden shutdowns"]))
    assert near(test.figures["mean"], 360 - 37 * 1.5)
    [market] = test.markets.to_dict("records")
    assert market["Chance of a shortage"] == pytest.approx(
        1 - (1 - 1.5 / 12) ** 12, abs=market["Chance ±"] * 1.5
    )
    assert market["Lost sales, expected"] == pytest.approx(30 * test.futures["Sudden shutdowns"].mean())


def test_one_uncertain_price_gives_a_lognormal_profit():
    test = stressed(b.priced([10], b.refinery("A")), 1000, price_variation=0.2)
    sigma = np.sqrt(np.log(1.04))
    law = stats.lognorm(sigma, scale=100 * np.exp(-(sigma**2) / 2))
    truth = {"mean": 100, "p10": law.ppf(0.1), "p90": law.ppf(0.9)}
    truth["worst tenth"] = 100 * stats.norm.cdf(stats.norm.ppf(0.1) - sigma) / 0.1
    assert {name: near(test.figures[name], value) for name, value in truth.items()} == dict.fromkeys(
        truth, True
    )


def test_uncertain_demand_against_a_fixed_capacity_gives_the_newsvendors_sales():
    test = stressed(b.priced([1], b.refinery("A"), quantity=10), 600, demand_variation=0.3)
    half = np.sqrt(np.log(1.09)) / 2
    assert near(test.figures["mean"], 20 * stats.norm.cdf(-half))
    assert test.markets["Chance of a shortage"][0] == pytest.approx(stats.norm.cdf(-half), abs=0.03)


def test_the_week_in_which_an_overrun_exceeds_the_crew_is_named():
    first = b.refinery("A", turnarounds=1, duration=1, crew=6, latest_start=1)
    second = b.refinery("B", turnarounds=1, duration=1, crew=6, latest_start=2)
    test = stressed(
        b.priced([1, 2, 9, 9], first, second, b.pool(10)), 200, overrun_chance=0.5, overrun_weeks=1
    )
    [week] = test.crew.to_dict("records")
    assert (week["Week"], week["Most workers lacking"]) == (2, 2)
    assert week["Chance"] == test.crew_chance == pytest.approx(0.5, abs=0.1)
    assert list(test.turnarounds["Plant"]) == ["B", "A"]
    assert json.loads(json.dumps(test.to_dict(), allow_nan=False))["crew_weeks"][0]["Week"] == 2


@pytest.mark.parametrize(
    ("rows", "label", "profit"),
    [
        ([b.supply("A", "Crude", minimum=4, cost=1, from_week=2)], "Minimum supply of Crude at A", -4),
        ([b.tank("A", "Fuel", 9, opening=0, closing=6)], "Minimum or closing stock of Fuel at A", 0),
    ],
)
def test_a_future_that_breaks_a_minimum_is_counted_named_and_priced(rows, label, profit):
    network = b.priced([5, 5], b.refinery("A", turnarounds=1, duration=1, latest_start=1), rows)
    test = stressed(network, 40, overrun_chance=0.5, overrun_weeks=1)
    late = test.futures[test.futures["Overruns"] == 1]
    assert test.runs == 40
    assert 0 < test.breached == len(late) < 40
    assert set(late["Minimums not met"]) == {label}
    assert late["Profit"].tolist() == pytest.approx([profit] * len(late))
    assert test.figures["mean"].value == pytest.approx(test.futures["Profit"].mean())
    assert label in test.breach_sentence
    assert test.turnarounds["May break a minimum"].all()


def test_weak_demand_can_break_a_minimum_load():
    test = stressed(b.priced([2], b.refinery("A", minimum_load=0.9), quantity=10), 40, demand_variation=0.3)
    broken = test.futures["Minimums not met"] == "Minimum load of A"
    assert broken.any()
    assert broken.tolist() == (test.futures["Profit"] < 18).tolist()


@pytest.mark.parametrize("seed", range(6))
def test_every_future_is_priced_however_much_goes_wrong(seed):
    results = (solve(b.random_network(number)) for number in range(seed * 10 + 5, seed * 10 + 15))
    result = next(result for result in results if result.plan)
    test = stress_test(result, runs=20, assumptions=only(result, shutdown_rate=20, overrun_chance=1))
    assert test.runs == 20
    assert test.figures["mean"].value < result.profit


def test_the_seed_decides_the_futures_and_a_stop_keeps_the_first_ones():
    result = solve(b.priced([3] * 4, b.refinery("A")))
    whole, other, seen = stress_test(result, runs=20), stress_test(result, runs=20, seed=2), []
    assert whole.figures != other.figures

    part = stress_test(result, runs=20, on_progress=seen.append, should_stop=lambda: len(seen) > 6)
    assert part.futures.equals(whole.futures.head(6))
    assert "Stopped after 6 of 20 futures." in part.notes
    assert seen[-1].message == "Re-planning futures: 6 of 20"


@pytest.mark.parametrize("options", [{"runs": 0}, {"runs": 2.5}, {"runs": 10**9}, {"seed": -1}])
def test_senseless_options_are_refused(options):
    with pytest.raises(ScenarioError, match="whole number"):
        stress_test(solve(b.priced([1], b.refinery("A"))), **options)


def test_a_price_spike_is_not_traded_on_even_where_trade_has_no_limit():
    network = b.network(1, b.supply("M", "Fuel", cost=9), b.demand("M", "Fuel", 5, 10, excess_penalty=2))
    futures = stressed(network, 20, price_variation=0.5).futures
    case = resolve(network)
    prices = [Drawn(1, Stream.JUDGING, n).swings(case, MarketRisk(0, 0.5, 0.8, 0.7)).price for n in range(20)]
    assert futures["Profit"].tolist() == pytest.approx([5 * (10 * price.item() - 9) for price in prices])


@pytest.fixture(scope="module")
def before_the_peak():
    """The cheapest week lies just before the dearest; the next cheapest has a quiet week after it."""
    return solve(b.priced([9, 1, 30, 9, 2, 2, 9], b.refinery("A", turnarounds=1, duration=1, latest_start=6)))


@pytest.mark.parametrize(("goal", "gain"), [("mean", 0.5 * 280 - 10), ("worst tenth", 270)])
def test_the_sturdier_plan_steps_back_from_the_peak(before_the_peak, goal, gain, monkeypatch):
    calls, futures = [], Study.futures

    def spy(self, options, runs, doing, span, stream=Stream.JUDGING):
        calls.append(stream)
        return futures(self, options, runs, doing, span, stream)

    monkeypatch.setattr(Study, "futures", spy)
    assumptions = only(before_the_peak, overrun_chance=0.5, overrun_weeks=1)
    plan = sturdier_plan(before_the_peak, goal, runs=100, assumptions=assumptions)
    assert (before_the_peak.schedule, plan.result.schedule) == ({"A": (2,)}, {"A": (5,)})
    assert audit(plan.result.case, plan.result.plan) == []
    assert plan.gain.value == pytest.approx(gain, abs=1.5 * plan.gain.margin + 1e-6)
    assert plan.better
    assert "−$10 if nothing goes wrong" in plan.sentence
    assert set(calls[:-1]) == {Stream.CHOOSING}
    assert calls[-1] == Stream.JUDGING
    # The same choice, had the fresh futures not borne it out.
    for doubtful, words in ((Estimate(5, 9), "within the sampling error"), (Estimate(-20, 9), "a loss")):
        unlucky = replace(plan, figures={goal: (*plan.figures[goal][:2], doubtful)})
        assert not unlucky.better
        assert "is no better" in unlucky.sentence
        assert words in unlucky.sentence
    assert not replace(plan, breached=(0, 1)).better


def test_without_risk_nothing_is_sturdier_than_the_optimum(before_the_peak):
    plan = sturdier_plan(before_the_peak, runs=4, assumptions=only(before_the_peak))
    assert plan.result is before_the_peak
    assert (plan.better, plan.tried) == (False, 5)
    assert "Keep the present plan" in plan.sentence


def test_moves_of_several_plants_are_combined_within_the_rules():
    plants = [b.refinery(name, turnarounds=1, duration=1, crew=1) for name in "ABC"]
    network = b.priced([9, 9, 1, 1, 9, 9], *plants, b.pool(2))
    poor = evaluate(network, None, {"A": (1,), "B": (2,), "C": (6,)})
    plan = sturdier_plan(poor, runs=4, assumptions=only(poor))
    assert plan.result.profit == pytest.approx(solve(network).profit)


def wearing():
    return solve(b.priced([1] * 24, b.refinery("A", cycle=12, duration=1, crew=1), b.pool(1)))


def test_wear_makes_a_middling_cycle_best():
    result, cycles = wearing(), [2, 3, 6, 12, 24]
    assumptions = only(result, shutdown_growth=8, repair_weeks=1, price_variation=0.5)
    curve = cycle_curve(result, cycles, runs=200, assumptions=assumptions)
    for cycle, point in zip(cycles, curve.points, strict=True):
        running = 1 - np.minimum(8 * (np.arange(cycle - 1) + 0.5) / 144, 1)
        assert near(point.expected, 10 * running.sum() * 24 / cycle)
    assert curve.best_range == [6]
    assert list(curve.table()["Turnarounds"]) == [12, 8, 4, 2, 1]
    assert "6 weeks earns most" in curve.sentence


def test_a_cycle_gains_nothing_by_pushing_a_turnaround_past_the_horizon():
    result = wearing()
    curve = cycle_curve(result, [12, 16, 24], runs=4, assumptions=only(result))
    assert [point.planned_profit - point.deferred for point in curve.points] == pytest.approx([220, 225, 230])
    assert [point.expected.value for point in curve.points] == pytest.approx([220, 225, 230])
    assert "longest tried" in curve.sentence


def test_a_cycle_with_no_plan_is_shown_as_such():
    plants = [b.refinery(name, cycle=6, duration=2, crew=1) for name in "AB"]
    result = solve(b.priced([1] * 12, *plants, b.pool(1)))
    short, long = cycle_curve(result, [3, 6], runs=4).points
    assert (short.expected, short.in_best_range, long.in_best_range) == (None, False, True)
    assert short.message
    with pytest.raises(ScenarioError, match="longer than the plan"):
        cycle_curve(result, [13])
