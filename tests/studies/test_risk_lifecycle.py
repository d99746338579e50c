"""Risk with run length, wear, gains after, optional jobs and Most moves, against sums done on paper."""

import pytest

from tests import builders as b
from tests.studies.test_risk import inline, only  # noqa: F401
from tests.studies.test_risk_figures import WEEK_LATE, by_day
from turnaround.core.domain.network import RiskRow
from turnaround.core.domain.scenario import Scenario
from turnaround.core.planner import evaluate, solve
from turnaround.core.studies.risk import Assumptions, cycle_curve, stress_test, sturdier_plan


def cost_of_a_late_week(network, schedule, **risk):
    result = evaluate(network, None, schedule)
    test = stress_test(result, runs=2, assumptions=only(result, **WEEK_LATE, **risk))
    assert test.turnarounds["Expected overrun cost"].sum() == pytest.approx(test.costs["overruns"].value)
    return test.costs["overruns"].value


def test_without_risk_every_future_has_the_plans_carried_forward_wear_skip_costs_and_gains():
    network = b.priced(
        [5] * 12,
        b.refinery("A"),
        b.job("Major", "A", duration=1, cost=7, longest_interval=9, last_turnaround=-3, wear_cost=6),
        b.job("Revamp", "A", duration=1, skip_cost=0, gain_after=20),
        b.job("Painting", "A", duration=2, skip_cost=3),
        after_horizon="goes on",
    )
    result = solve(network)
    assert all(
        result.plan.money[name].any() for name in ("Carried forward", "Wear", "Skip costs", "Gains after")
    )
    test = stress_test(result, runs=2, assumptions=only(result))
    assert test.futures["Profit"].tolist() == [result.profit] * 2
    assert "Painting" not in list(stress_test(result, runs=2).turnarounds["Turnaround"])


def test_a_late_revamp_loses_a_week_of_its_gain():
    network = b.network(8, b.plant("A", margin=10), b.job("Revamp", "A", duration=2, gain_after=3))
    assert cost_of_a_late_week(network, {"Revamp": [2]}) == pytest.approx(10 + 3)


def test_a_plant_that_restarts_late_is_a_week_less_worn():
    job = b.job("Major", "A", duration=1, longest_interval=10, last_turnaround=-3, wear_cost=1.2)
    on_time, late = (sum(1.2 * week / 12 for week in range(1, weeks + 1)) for weeks in (6, 5))
    cost = cost_of_a_late_week(b.network(8, b.plant("A", margin=10), job), {"Major": [2]})
    assert cost == pytest.approx(10 - (on_time - late))


@pytest.mark.parametrize(("after", "cost"), [("ends", 0), ("goes on", 10 + 0.5 * 4)])
@pytest.mark.parametrize("timing", [{}, {"longest_interval": 9, "last_turnaround": -1}])
def test_an_overrun_past_the_end_costs_as_much_as_any_if_the_business_goes_on(after, cost, timing):
    job = b.job("Major", "A", duration=2, cost=8, **timing)
    network = b.network(8, b.plant("A", margin=10), job, after_horizon=after)
    assert cost_of_a_late_week(network, {"Major": [7]}, overrun_cost=0.5) == pytest.approx(cost)


def test_no_default_adds_failures_that_a_wear_cost_already_covers():
    terms = {"duration": 1, "longest_interval": 12, "last_turnaround": -3}
    plants = [b.plant(name, margin=10) for name in "AB"]
    result = solve(b.network(8, plants, b.job("A", wear_cost=1, **terms), b.job("B", **terms)))
    assert [risk.shutdown_growth for risk in Assumptions.of(result.network).plants().values()] == [0, 0.3]
    assert only(result, shutdown_growth=2).plants()["A"].shutdown_growth == 2


def test_a_long_optional_job_does_not_stop_the_majors_from_renewing_the_plant():
    network = b.network(
        12,
        b.plant("A", margin=10),
        b.job("Major", "A", kind="Major", duration=2),
        b.job("Revamp", "A", kind="Project", duration=4, skip_cost=0),
        b.job("Painting", "A", kind="Small", duration=1, skip_cost=0),
    )
    assert Assumptions.of(network).renewals == {"A": ("Major", "Revamp")}


def test_a_job_under_way_with_a_length_of_its_own_has_the_risks_of_its_row():
    job = b.job("Major", "A", duration=1, longest_interval=20, last_turnaround=-1, last_duration=4)
    result = solve(b.network(8, b.plant("A", margin=10), job))
    assumptions = Assumptions.only(result.network, RiskRow(plants=("Major",), **WEEK_LATE))
    assert assumptions.renewals == {"A": ("Major", "Major (under way)")}
    test = stress_test(result, runs=2, assumptions=assumptions)
    assert "is Major, now under way: 1 week late costs $10." in test.turnaround_sentence


def test_the_sturdier_plan_leaves_out_a_job_that_pays_only_if_it_ends_on_time():
    job = b.job("Revamp", "A", duration=1, latest_start=1, skip_cost=14)
    result = solve(b.network(6, b.plant("A", margin=10), job))
    plan = sturdier_plan(result, runs=4, assumptions=only(result, **WEEK_LATE))
    assert (plan.result.schedule, plan.gain.value) == ({"Revamp": ()}, pytest.approx(20 - 14))
    assert plan.moves() == ["Revamp: left out, week 1"]


@pytest.mark.parametrize(("most", "gain"), [(None, 3 * 27), (1, 2 * 27)])
def test_the_sturdier_plan_keeps_within_most_moves(most, gain):
    rows = []
    for name, size in (("A", 1), ("B", 2)):
        margins = enumerate([9, 1, 30, 9, 2, 2, 9], 1)
        rows += [
            b.plant(name, margin=0),
            b.job(f"Job {name}", name, duration=1, latest_start=6, approved_start=2),
        ]
        rows += [
            b.plant(name, margin=size * margin, from_week=week, to_week=week) for week, margin in margins
        ]
    result = solve(b.network(7, rows), Scenario(most_moves=most))
    plan = sturdier_plan(result, runs=4, assumptions=only(result, **WEEK_LATE))
    assert plan.gain.value == pytest.approx(gain)


def test_the_cycle_curve_counts_carried_forward_once_whatever_the_workbook_says():
    job = b.job("Major", "A", duration=1, cost=14, longest_interval=12, last_turnaround=-1)
    for after in ("ends", "goes on"):
        result = solve(b.network(24, b.plant("A", margin=10), job, after_horizon=after))
        curve = cycle_curve(result, [8, 16, 20], runs=2, assumptions=only(result))
        # In the long run, a stop that costs 24 comes once a cycle.
        long_run = [240 - 24 * 24 / cycle for cycle in (8, 16, 20)]
        assert [point.expected.value for point in curve.points] == pytest.approx(long_run)
        assert any(point.deferred for point in curve.points) == (after == "ends")


def test_by_the_day_cycles_are_weeks_around_the_present_one():
    job = b.job("Major", "A", duration=3, cost=4, longest_interval=70, last_turnaround=-5)
    result = solve(by_day(26, b.plant("A", margin=14), job))
    curve = cycle_curve(result, runs=2, assumptions=only(result))
    assert [point.cycle for point in curve.points] == [7, 8, 9, 10, 11, 12, 13]
    long_run = [364 - (4 + 3 * 2) * 26 / point.cycle for point in curve.points]
    assert [point.expected.value for point in curve.points] == pytest.approx(long_run)
