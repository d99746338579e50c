"""The figures of the stress test: no hindsight, costs that add up, the approved plan, days, and past jobs."""

import json
from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from tests import builders as b
from tests.studies.test_risk import inline, near, only  # noqa: F401
from turnaround.core.cli import main
from turnaround.core.domain.network import RiskRow
from turnaround.core.domain.records import HistoryRow
from turnaround.core.domain.resolve import resolve
from turnaround.core.errors import ScenarioError
from turnaround.core.planner import evaluate, solve
from turnaround.core.report.charts import risk_charts
from turnaround.core.studies.risk import Assumptions, stress_test, sturdier_plan
from turnaround.core.studies.risk.futures import Future, Stream
from turnaround.core.studies.risk.history import past_overruns
from turnaround.core.studies.risk.terms import MarketRisk, OverrunRisk
from turnaround.core.workbook import write_workbook

MONDAY = date(2027, 1, 4)
WEEK_LATE = {"overrun_chance": 1, "overrun_weeks": 1}


def by_day(weeks, *rows, **settings):
    return b.network(weeks, *rows, start_date=MONDAY, weeks_per_month="calendar", step="day", **settings)


def thin_margins():
    """A refinery without tanks, which could send its fuel to whichever of two markets pays more."""
    return b.network(
        48,
        b.plant("Refinery", 1e6, processing_cost=2),
        b.supply("Refinery", "Crude", cost=75),
        b.makes("Refinery", "Crude", "Fuel"),
        [b.route("Refinery", market, "Fuel") for market in ("East", "West")],
        [b.demand(market, "Fuel", 4e6, 82) for market in ("East", "West")],
        b.job("Major", "Refinery", duration=4, cost=20e6, earliest_start=20, latest_start=20),
        weeks_per_month=4,
        lifting="weekly",
    )


@pytest.mark.parametrize("seed", [1, 2])
def test_thin_margins_bring_no_windfall_and_the_figures_add_up(seed):
    test = stress_test(solve(thin_margins()), runs=40, seed=seed)
    assert test.planned_profit == pytest.approx(200e6)
    assert 190e6 < test.figures["mean"].value < 200e6
    *steps, (_, expected) = test.bridge()
    assert sum(step.value for _, step in steps) == pytest.approx(expected.value)
    futures = test.futures
    costs = futures["Cost of overruns"] + futures["Cost of shutdowns"]
    gains = futures["Gain from demand"] + futures["Gain from prices"]
    assert futures["Profit"].to_numpy() == pytest.approx(200e6 - costs + gains)
    assert test.costs["mean"].value == pytest.approx(costs.mean())
    # A week of production is worth $5 M, and price swings are far larger than all the trouble.
    assert (costs / 5e6).to_numpy() == pytest.approx((costs / 5e6).round().to_numpy())
    assert test.market_range[0] < -10 * costs.mean() < 10 * costs.mean() < test.market_range[1]
    assert test.summary()[0].startswith("Over 40 futures, overruns and sudden shutdowns cost")


def test_a_tank_is_not_filled_for_a_price_that_nobody_could_know():
    network = b.priced([10, 9], b.supply("A", "Fuel", available=1, to_week=1), b.route("A", "Market", "Fuel"))
    network = b.with_rows(network, b.tank("A", "Fuel", 1))
    result = solve(network)
    test = stress_test(result, runs=10, assumptions=only(result, price_variation=0.5, persistence=0))
    risk = MarketRisk(price_variation=0.5, market_correlation=0.7)
    prices = np.array([Future(1, Stream.JUDGING, n).swings(result.case, risk).price[0] for n in range(10)])
    assert (9 * prices[:, 1] > 10 * prices[:, 0]).any()
    assert test.futures["Profit"].to_numpy() == pytest.approx(10 * prices[:, 0])
    assert test.figures["mean"].value == 10


def test_overruns_and_shutdowns_are_costed_apart():
    job = b.job("Major", "A", duration=1, latest_start=1)
    result = solve(b.network(12, b.plant("A", margin=30), job))
    test = stress_test(
        result, runs=20, assumptions=only(result, shutdown_rate=3, repair_weeks=1, **WEEK_LATE)
    )
    assert test.costs["overruns"].value == pytest.approx(30)
    assert test.costs["shutdowns"].value == pytest.approx(30 * test.futures["Sudden shutdowns"].mean())
    assert test.costs["shutdowns"].value > 0
    assert (test.market_sentence, test.approved, test.to_dict()["approved_plan"]) == ("", None, None)


def before_the_peak():
    """Week 2 is the cheapest for the job, but a week late it meets the peak. Week 5 is approved."""
    margins = [
        b.plant("A", margin=m, from_week=w, to_week=w) for w, m in enumerate([9, 1, 30, 9, 2, 2, 9], 1)
    ]
    job = b.job("Major", "A", duration=1, latest_start=6, approved_start=5)
    return solve(b.network(7, b.plant("A", margin=0), margins, job))


def test_the_plan_beats_the_approved_one_in_just_the_futures_without_an_overrun():
    result = before_the_peak()
    test = stress_test(result, runs=40, assumptions=only(result, overrun_chance=0.25, overrun_weeks=1))
    on_time = int((test.futures["Overruns"] == 0).sum())
    assert 0 < on_time < 40
    assert test.futures["Gain over the approved plan"].tolist() == pytest.approx(
        list(1 - 28 * test.futures["Overruns"])
    )
    found = json.loads(json.dumps(test.to_dict(), allow_nan=False))["approved_plan"]
    assert (found["wins"], found["ties"], found["planned_gain"]) == (on_time, 0, pytest.approx(1))
    assert found["mean_gain"] == pytest.approx(1 - 28 * (40 - on_time) / 40)
    assert f"beats the approved plan in {on_time} of 40 futures" in test.approved_sentence
    assert not test.approved.breaks_rules


def test_the_command_line_compares_with_the_approved_plan_within_its_time_limit(tmp_path, capsys):
    (tmp_path / "plan.xlsx").write_bytes(write_workbook(before_the_peak().network))
    assert main(["risk", str(tmp_path / "plan.xlsx"), "--runs", "4", "--json", "--time-limit", "600"]) == 0
    assert json.loads(capsys.readouterr().out)["approved_plan"]["planned_gain"] == pytest.approx(1)


def test_markets_names_stay_in_the_charts_data_where_they_cannot_blank_it():
    names = ["toString", "=1+1"]
    rows = [
        row for name in names for row in (b.supply(name, "Fuel", available=1), b.demand(name, "Fuel", 1, 5))
    ]
    chart = risk_charts.shortage_chart(stress_test(solve(b.network(2, rows)), runs=4)).to_dict()
    [data] = chart.pop("datasets").values()
    assert {row["Market"] for row in data} == set(names)
    assert not any(name in json.dumps(chart) for name in names)


def test_a_given_approved_plan_is_used_and_checked():
    result = before_the_peak()
    calm = only(result)
    assert stress_test(result, runs=2, assumptions=calm, approved={"major": [3]}).approved.planned_gain == 29
    assert stress_test(result, runs=2, assumptions=calm, approved=result.schedule).approved is None
    too_late = stress_test(result, runs=2, assumptions=calm, approved={"Major": [7]})
    assert "The approved plan breaks a rule" in too_late.approved_sentence
    with pytest.raises(ScenarioError, match="lacks: Minor"):
        stress_test(result, runs=2, approved={"Minor": [3]})


@pytest.mark.parametrize(("step", "periods"), [("week", 1), ("day", 7)])
def test_a_job_of_eight_days_that_is_a_week_late_loses_seven_days(step, periods):
    start = 4 * periods + 1
    job = b.job("Job", "A", duration=8 * periods / 7, cost=1e6, earliest_start=start, latest_start=start)
    risk = RiskRow(overrun_chance=1, overrun_weeks=periods, shutdown_rate=0, shutdown_growth=0)
    settings = {"start_date": MONDAY, "weeks_per_month": "calendar", "step": step}
    result = evaluate(b.network(52, b.plant("A", margin=7e6), job, risk, **settings), None, {"Job": [start]})
    test = stress_test(result, runs=4)
    [row] = test.turnarounds.to_dict("records")
    assert (row["Start week"], row["Start date"]) == (5, date(2027, 2, 1))
    assert (row["Cost if a week late"], row["Expected overrun cost"]) == pytest.approx((7e6, 7e6))
    assert test.futures["Cost of overruns"].to_numpy() % 1e6 == pytest.approx(0, abs=1e-3)
    assert step == "day" or test.figures["mean"].value == pytest.approx(result.profit - 7e6)


def test_by_the_day_defaults_and_changes_in_weeks_become_days():
    network = by_day(8, b.plant("A", margin=7, duration=3, turnarounds=1), b.job("Short", "A", duration=2))
    found = Assumptions.of(network)
    assert found.overruns == {"A": OverrunRisk(0.3, 10.5), "Short": OverrunRisk(0.15, 1)}
    assert found.plants()["A"].repair_weeks == 14
    assert ["A", "Repair days", 14] in found.table().iloc[:, :3].to_numpy().tolist()
    changed = Assumptions.of(network, RiskRow(overrun_weeks=2 / 7, repair_weeks=3 / 7))
    assert (changed.overruns["Short"].periods, changed.plants()["A"].repair_weeks) == (2, 3)
    with pytest.raises(ScenarioError, match="one day"):
        Assumptions.of(network, RiskRow(overrun_weeks=0.1))


def test_by_the_day_shutdowns_come_at_their_yearly_rate_and_last_their_days():
    result = evaluate(by_day(52, b.plant("A", margin=7)), None, {})
    test = stress_test(result, runs=100, assumptions=only(result, shutdown_rate=40, repair_weeks=2 / 7))
    chance = 40 / 365.25
    assert near(test.costs["shutdowns"], 364 * 2 * chance / (1 + chance))


def test_markets_swing_by_the_month_whatever_the_step():
    daily = by_day(24, b.demand("East", "Fuel", 1, 1))
    weekly = replace(daily, settings=replace(daily.settings, step="week"))
    risk = MarketRisk(0.1, 0.2, 0.8, 0.5)
    one, other = (Future(1, Stream.JUDGING, 0).swings(resolve(each), risk).price for each in (daily, weekly))
    assert one.shape == (1, 6)
    assert one.tolist() == other.tolist()


def test_by_the_day_the_crew_is_short_on_a_date():
    jobs = [b.job(name, "A", duration=3, crew=2) for name in ("First", "Second")]
    network = by_day(4, b.plant("A", margin=7), jobs, b.pool(3, "Lifting", unit="cranes"))
    result = evaluate(network, None, {"First": [6], "Second": [9]})
    test = stress_test(result, runs=2, assumptions=only(result, overrun_chance=1, overrun_weeks=1 / 7))
    [row] = json.loads(json.dumps(test.to_dict()))["crew_weeks"]
    assert (row["Date"], row["Week"], row["Most workers lacking"], row["Unit"]) == (
        "2027-01-12",
        2,
        1,
        "cranes",
    )
    assert "Lifting on 12 Jan 2027" in test.crew_sentence
    assert "Second on 12 Jan 2027: 1 day late costs $1." in test.turnaround_sentence


def test_by_the_day_the_sturdier_plan_steps_back_by_a_day():
    margins = [(1, 7, 63), (8, 16, 14), (17, 17, 7), (18, 28, 700)]
    seasons = [b.plant("A", margin=margin, from_week=first, to_week=last) for first, last, margin in margins]
    job = b.job("Major", "A", duration=9, crew=(5, 2), earliest_start=8)
    result = evaluate(by_day(4, b.plant("A", margin=0), seasons, job), None, {"Major": [9]})
    plan = sturdier_plan(result, runs=4, assumptions=only(result, overrun_chance=1, overrun_weeks=1 / 7))
    assert plan.gain.value == pytest.approx(100 - 2)
    assert plan.moves() == ["Major: from 12 Jan 2027 to 11 Jan 2027"]
    assert (plan.to_dict()["schedule"], plan.to_dict()["starts"]) == (
        {"Major": [2]},
        {"Major": ["2027-01-11"]},
    )


def finished(kind, planned, actual, **columns):
    return HistoryRow(name="Old", kind=kind, planned_days=planned, actual_days=actual, **columns)


def test_past_overruns_are_estimated_from_finished_jobs_with_actual_durations():
    network = b.network(8, b.plant("A", margin=1), b.job("Decoke", "A", kind="Pit stop", duration=1))
    majors = [finished("Major", 30, 36, planned_cost=100, actual_cost=110), finished("Major", 30, 28)]
    no_evidence = [finished("Major", 30, None), finished("Major", 30, 90, status="under way")]
    pit_stops = [finished("pit stop", 10, days) for days in (10, 10, 14, 10, 10)]
    assert past_overruns(replace(network, history=(*majors, *no_evidence, *pit_stops[:2]))) is None
    past = past_overruns(replace(network, history=(*majors, *no_evidence, *pit_stops)))
    assert past.figures == {
        None: {"overrun_chance": 0.29, "overrun_share": 0.25, "overrun_cost": 0.5},
        "Pit stop": {"overrun_chance": 0.2, "overrun_share": 0.4},
    }
    assert past.sentence.startswith("Of your 7 finished jobs, 2 ran late, by 25% of the planned time")
    assert past_overruns(replace(network, history=(pit_stops[0],) * 5)).figures == {
        None: {"overrun_chance": 0}
    }
