"""Risk on job lists, against what can be worked out on paper."""

import json
from datetime import date

import numpy as np
import pytest

from tests import builders as b
from tests.programme_kit import job_list
from tests.studies.test_risk import inline, only  # noqa: F401
from turnaround.core.domain.network import RiskRow
from turnaround.core.domain.resolve import resolve
from turnaround.core.domain.schedule import Schedule
from turnaround.core.errors import ScenarioError
from turnaround.core.planner import evaluate, solve
from turnaround.core.studies.risk import Assumptions, cycle_curve, stress_test, sturdier_plan
from turnaround.core.studies.risk.futures import shutdown_chances
from turnaround.core.studies.risk.terms import OverrunRisk

WEEK_LATE = {"overrun_chance": 1, "overrun_weeks": 1}


def site(*rows, weeks=24):
    return b.network(
        weeks,
        b.plant("A", type="Unit", site="Coast", margin=10),
        b.job("Major", "A", kind="Major", duration=8, last_turnaround=-19),
        b.job("Decoke", "A", kind="Pit stop", duration=1, last_turnaround=-2),
        *rows,
    )


def test_overruns_scale_with_duration_and_a_short_one_loses_as_much_time_in_whole_weeks():
    assert Assumptions.of(site()).overruns == {"Major": OverrunRisk(0.3, 2), "Decoke": OverrunRisk(0.075, 1)}


def test_the_narrower_row_decides_between_weeks_and_a_share():
    rows = [RiskRow(plants=("coast",), overrun_weeks=3), RiskRow(plants=("Pit stop",), overrun_share=2)]
    found = Assumptions.of(site(rows, RiskRow(overrun_share=0.5))).overruns
    assert (found["Major"].periods, found["Decoke"].periods) == (3, 2)


@pytest.mark.parametrize(
    ("row", "ages"),
    [
        (RiskRow(), [12.5, 0, 14.5, 0, 0.5]),
        (RiskRow(renewed_by=("pit stop",)), [2.5, 0, 0.5, 0, 9.5]),
        (RiskRow(renewed_by=("Major", "Pit stop")), [2.5, 0, 0.5, 0, 0.5]),
    ],
)
def test_only_the_kinds_that_renew_a_plant_reset_its_wear(row, ages):
    risk = Assumptions.only(site(), row, RiskRow(shutdown_growth=1)).plants()["A"]
    case = resolve(site())
    chances = shutdown_chances(case, "A", Schedule(case, {"Decoke": [2], "Major": [4]}), risk)
    assert chances[[0, 1, 2, 3, 11]] * 144 == pytest.approx(ages)


def test_an_unknown_kind_is_refused():
    with pytest.raises(ScenarioError, match="no kind of job called “Minor”"):
        Assumptions.of(site(), RiskRow(renewed_by=("Minor",)))


def test_a_late_week_costs_margin_wages_premiums_and_its_share_of_the_cost_and_breaks_the_budget():
    job = b.job("Major", "A", duration=2, cost=40, crew=5)
    rows = [b.plant("A", margin=100), job, b.pool(3, wage=2, extra=2, premium=7), b.budget(90)]
    result = evaluate(b.network(6, rows, start_date=date(2027, 1, 1)), None, {"Major": [2]})
    test = stress_test(result, runs=4, assumptions=only(result, overrun_cost=0.5, **WEEK_LATE))
    assert test.figures["mean"].value == pytest.approx(result.profit - (100 + 10 + 14 + 10))
    assert test.crew.empty
    assert test.budgets.iloc[0].tolist() == ["2027", "Everything", 90, 88, 1, pytest.approx(32)]
    [row] = json.loads(json.dumps(test.to_dict(), allow_nan=False))["turnarounds"]
    assert (row["Turnaround"], row["Plant"], row["Start date"]) == ("Major", "A", "2027-02-01")


def test_a_job_under_way_and_one_on_a_pipeline_can_run_late():
    network = b.priced(
        [5] * 4,
        b.supply("A", "Fuel"),
        b.route("A", "Market", "Fuel", capacity=10, asset="Line"),
        b.job("Pigging", "Line", duration=2, last_turnaround=0, count=0),
    )
    result = solve(network)
    test = stress_test(result, runs=2, assumptions=only(result, **WEEK_LATE))
    assert (result.profit, test.figures["mean"].value) == pytest.approx((150, 100))
    assert "Pigging, now under way: 1 week late costs $50" in test.turnaround_sentence


def test_a_sudden_shutdown_loses_the_margin():
    result = solve(b.network(12, b.plant("A", margin=30)))
    test = stress_test(result, runs=20, assumptions=only(result, shutdown_rate=3, repair_weeks=1))
    assert test.futures["Sudden shutdowns"].any()
    assert test.futures["Profit"].tolist() == pytest.approx(list(360 - 30 * test.futures["Sudden shutdowns"]))
    assert "Price variation" not in test.assumptions.illustrative


def test_feed_prices_follow_product_prices_as_far_as_the_link_says():
    result = solve(b.priced([10], b.supply("Market", "Fuel", cost=6), quantity=1))

    def tested(**link):
        return stress_test(result, runs=10, assumptions=only(result, price_variation=0.1, **link))

    fixed = tested()
    swing = (fixed.futures["Profit"].to_numpy() - 4) / 10
    assert swing.std() > 0.03
    for link in (0.5, 1):
        linked = tested(feed_price_link=link)
        assert linked.futures["Profit"].to_numpy() == pytest.approx(4 + (10 - 6 * link) * swing)
    assert ["Feed price link" in " ".join(test.notes) for test in (fixed, linked)] == [True, False]


def test_the_sturdier_plan_moves_a_named_job_away_from_the_peak():
    margins = [
        b.plant("A", margin=m, from_week=w, to_week=w) for w, m in enumerate([9, 1, 30, 9, 2, 2, 9], 1)
    ]
    job = b.job("Major", "A", duration=1, pools={"Crew": 2}, latest_start=6)
    result = solve(b.network(7, b.plant("A", margin=0), margins, job))
    plan = sturdier_plan(result, runs=20, assumptions=only(result, **WEEK_LATE))
    assert (result.schedule, plan.result.schedule) == ({"Major": (2,)}, {"Major": (5,)})
    assert "Moving 1 turnaround" in plan.sentence
    assert list(plan.tables()["Sturdier schedule"]["Turnaround"]) == ["Major"]


def test_cycles_are_compared_for_one_kind_of_job():
    network = b.network(
        12,
        b.plant("A", margin=10),
        b.plant("B", margin=1),
        b.job("Major", "A", kind="Major", duration=1, longest_interval=10, last_turnaround=0, cost=4),
        b.job("Decoke", "B", kind="Pit stop", duration=1, longest_interval=6, shortest_interval=6),
    )
    result = solve(network)
    curve = cycle_curve(result, [6, 12], runs=2, assumptions=only(result))
    assert curve.only == ("Major",)
    assert [len(point.schedule["Decoke"]) for point in curve.points] == [2, 2]
    assert [point.expected.value for point in curve.points] == pytest.approx([130 - 2 * 14, 130 - 14])
    with pytest.raises(ScenarioError, match="recurs"):
        cycle_curve(solve(job_list()), [4])


def test_a_workbook_without_a_job_list_keeps_its_released_figures_at_steady_prices():
    result = evaluate(b.random_network(0), None, {"Field A": (14,), "Field B": (5, 13), "Works C": (5, 14)})
    late = Assumptions.of(result.network, RiskRow(overrun_chance=0.6, shutdown_rate=3, price_variation=0))
    released = [20928.01, 20001.57, 19213.51, 22348.32, 21236.1, 14054.31, 20339.98, 17243.65]
    assert np.round(stress_test(result, runs=8, assumptions=late).futures["Profit"], 2).tolist() == released
