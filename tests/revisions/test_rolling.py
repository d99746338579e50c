"""What rolling does to each kind of input, when all goes as planned."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from tests.builders import budget, demand, job, network, plant, pool, quota, refinery, rule, tank
from tests.revisions.round_kit import START, job_list, planned, read_back, row_of, told, week
from turnaround.core.domain.network import RiskRow
from turnaround.core.domain.scenario import Block, Outage, Pin, Scenario
from turnaround.core.errors import ScenarioError
from turnaround.core.planner import evaluate
from turnaround.core.revisions.rolling import roll


def test_finished_jobs_go_to_history_and_those_under_way_carry_on():
    inputs = job_list(
        job("Series", "A", duration=2, longest_interval=40, approved_start=5, approved_repeats=(45, 85)),
        job("Once", "B", duration=1, approved_start=8),
        job("Running", "C", duration=4, approved_start=19),
        job("Later", "B", duration=1, approved_start=60, earliest_start=50, latest_start=70),
        frozen_until=6,
    )
    rolled = roll(planned(inputs, Later=(62,)), week(21))
    assert [(row.name, row.status, row.planned_start, row.actual_days) for row in rolled.network.history] == [
        ("Once", "done", week(8), None),
        ("Running", "under way", week(19), None),
        ("Series", "done", week(5), None),
    ]
    assert row_of(rolled, "Once") is None
    assert row_of(rolled, "Series").last_turnaround == 5 - 20
    later = row_of(rolled, "Later")
    assert (later.earliest_start, later.approved_start, later.latest_start) == (30, 42, 50)
    assert rolled.result.starts == {"Later": (week(62),), "Running": (), "Series": (week(45), week(85))}
    assert rolled.result.plan.money["Margin"][:3].tolist() == [200, 200, 300]
    settings = rolled.network.settings
    assert (settings.start_date, settings.weeks, settings.frozen_until) == (week(21), 104, 6)
    assert not read_back(rolled).warnings

    again = roll(rolled.result, week(30))
    assert row_of(again, "Running") is None
    assert [row.status for row in again.network.history] == ["done"] * 3


def test_the_added_time_repeats_the_last_year_and_brings_its_repeats():
    inputs = job_list(
        job("Series", "A", duration=1, cycle=52, approved_start=5, approved_repeats=(57,)),
        plant("A", margin=1, to_week=20),
        plant("A", margin=2, from_week=70, to_week=75),
        plant("B", margin=3, from_week=40, to_week=104),
        plant("C", margin=4, from_week=100),
        budget(500, year=2027),
        budget(600, year=2028),
    )
    before = planned(inputs)
    rolled = roll(before, week(53))
    for name in "AB":
        assert (
            rolled.result.case.plant(name).margin.tolist() == before.case.plant(name).margin[52:].tolist() * 2
        )
    assert rolled.result.case.plant("C").margin.tolist() == [100] * 47 + [4] * 57
    assert [(row.year, row.limit) for row in rolled.network.budgets] == [(2028, 600), (2029, 600)]
    assert (rolled.moves, rolled.added) == ((), ("Series is added on 29 Jan 2029.",))
    assert row_of(rolled, "Series").approved_repeats == ()
    assert "repeat the last year's figures" in told(rolled)
    assert not read_back(rolled).warnings


def test_a_count_that_only_filled_the_horizon_goes_on_and_any_other_runs_out():
    inputs = job_list(
        job("Filling", "A", duration=1, count=2, cycle=52, approved_start=5, approved_repeats=(57,)),
        job("Twice", "B", duration=1, count=2, cycle=30, approved_start=5, approved_repeats=(35,)),
        after_horizon="goes on",
    )
    rolled = roll(planned(inputs), week(20))
    assert rolled.result.starts == {"Filling": (week(57), week(109)), "Twice": (week(35),)}


def test_this_years_budget_loses_what_is_spent():
    inputs = job_list(
        job("Early", "A", duration=2, cost=100, crew=5, approved_start=5),
        job("Running", "B", duration=4, cost=200, crew=1, approved_start=19),
        pool(10, wage=3),
        budget(1000),
        budget(500, "B"),
    )
    rolled = roll(planned(inputs, Scenario(budget=50)), week(21))
    limits = {(each.year, each.applies_to): each.limit for each in rolled.result.case.budgets}
    assert limits[2027, ()] == 500 - (100 + 30) - (200 + 6)
    assert (limits[2028, ()], limits[2028, ("B",)]) == (500, 250)
    assert limits[2027, ("B",)] == 250 - (200 + 6)


def test_tanks_open_at_their_planned_stocks_and_months_keep_their_figures():
    prices = [demand("Market", "Fuel", 30, 10 + month, month=month) for month in range(1, 13)]
    rows = refinery("A"), tank("A", "Fuel", 50, opening=5), prices, quota("All", 28)
    before = evaluate(network(52, *rows, weeks_per_month="calendar", start_date=START), None, {})
    rolled = roll(before, date(2027, 3, 15))
    case = rolled.result.case
    assert (case.tanks[0].opening, case.tanks[0].closing) == (pytest.approx(before.plan.stock[0, 9]), 5)
    assert case.demands[0].price.tolist() == [*range(13, 23), 11, 12, 13]
    sold = before.plan.delivery[0, 8:10].sum()
    np.testing.assert_allclose(case.demands[0].quantity[:2], [30 - sold, 30])
    np.testing.assert_allclose(case.quotas[0].limit[:2], [28 - sold, 28])


def test_a_short_horizon_that_names_its_months_repeats_them_in_the_new_ones():
    wanted = [
        demand("Market", "Fuel", amount, 9, month=month)
        for month, amount in (("January", 30), ("February", 20))
    ]
    before = evaluate(
        network(8, refinery("A"), wanted, weeks_per_month="calendar", start_date=START), None, {}
    )
    assert roll(before, date(2027, 2, 1)).result.case.demands[0].quantity.tolist() == [20, 30]


@pytest.mark.parametrize("step", ["week", "day"])
def test_pins_blocks_outages_and_rules_keep_their_dates(step):
    def period(number):
        return 7 * number - 6 if step == "day" else number

    inputs = job_list(
        job("Done", "A", duration=1, approved_start=period(3)),
        job("Next", "B", duration=1, approved_start=period(30)),
        rule("blackout", "B", from_week=period(8), to_week=period(15)),
        rule("fixed", "Done", from_week=period(3)),
        step=step,
    )
    scenario = Scenario(
        pins=[Pin("Done", 3), Pin("Next", 30)], blocks=[Block(40, 41)], outages=[Outage("C", 9, 12)], price=90
    )
    rolled = roll(planned(inputs, scenario), week(11))
    horizon = rolled.result.case.horizon
    held = [(each.kind, horizon.first_day(each.from_week)) for each in rolled.result.case.rules]
    assert held == [("blackout", week(11)), ("fixed", week(30)), ("blackout", week(40))]
    assert horizon.first_day(rolled.network.rules[0].to_week) == week(15)
    assert np.count_nonzero(rolled.result.case.plant("C").margin == 0) == 2 * horizon.periods_per_week
    assert rolled.scenario.price == 90
    assert read_back(rolled).scenario == rolled.scenario


def test_gaps_outlive_the_job_that_is_done():
    inputs = job_list(
        job("First", "A", duration=2, approved_start=5, kind="Tank"),
        job("Second", "B", duration=1, approved_start=30),
        job("Third", "C", duration=1, approved_start=40),
        rule("after", "First", "Second", gap=10),
        rule("apart", "A", "C", gap=6),
        budget(100, "Tank"),
    )
    inputs = replace(inputs, risk=(RiskRow(plants=("A", "Tank"), overrun_chance=0.2, renewed_by=("Tank",)),))
    rolled = roll(planned(inputs), week(10), keep_end=True)

    def allowed(**starts):
        shifted = {name: (start - 9,) for name, start in ({"Second": 30, "Third": 40} | starts).items()}
        return evaluate(rolled.network, None, shifted).plan is not None

    assert [allowed(Second=16), allowed(Second=17), allowed(Third=12), allowed(Third=13)] == [False, True] * 2
    assert not rolled.network.budgets
    assert not read_back(rolled).warnings


def test_a_choice_that_has_begun_is_made():
    inputs = job_list(
        job("Whole", "A", duration=4),
        job("Half 1", "A", duration=2, option="Halves", approved_start=5),
        job("Half 2", "A", duration=2, option="Halves", approved_start=50),
        job("Revamp", "B", duration=1, skip_cost=0, gain_after=9, approved_start=6),
        job("Missed", "C", duration=1, skip_cost=0, latest_start=9),
        job("Open", "C", duration=1, skip_cost=0),
        rule("one of", "Whole", "Halves"),
    )
    rolled = roll(planned(inputs), week(12))
    jobs = rolled.result.case.turnarounds
    assert {name: each.optional for name, each in jobs.items()} == {"Half 2": False, "Open": True}
    assert rolled.result.start_periods["Open"] == ()
    assert rolled.result.case.plant("B").margin[0] == 109
    assert not read_back(rolled).warnings


def test_a_plant_outlives_the_job_that_declared_it():
    rows = (
        job("A", duration=1, margin=70, approved_start=2),
        job("B", duration=1, margin=30, approved_start=30),
    )
    rolled = roll(planned(network(52, *rows, weeks_per_month="calendar", start_date=START)), week(9))
    assert [(each.name, each.margin[0]) for each in rolled.result.case.plants] == [("A", 70), ("B", 30)]
    assert not read_back(rolled).warnings


@pytest.mark.parametrize(
    ("settings", "day", "start"),
    [
        ({}, date(2028, 1, 1), date(2028, 1, 3)),
        ({}, week(9, 2), week(9)),
        ({"step": "day"}, week(9, 2), week(9, 2)),
        ({"weeks_per_month": 4, "start_date": date(2027, 1, 1)}, date(2027, 5, 20), date(2027, 5, 1)),
        ({"weeks": 52}, date(2028, 1, 4), date(2028, 1, 3)),
    ],
)
def test_the_new_plan_starts_where_a_week_or_a_month_does(settings, day, start):
    inputs = job_list(job("A", duration=1, approved_start=48))
    inputs = replace(inputs, settings=replace(inputs.settings, **settings))
    assert roll(planned(inputs), day).network.settings.start_date == start


def test_no_job_can_be_planned_in_the_part_of_a_month_that_is_over():
    rows = plant("A", margin=5), job("A", duration=1, approved_start=40)
    rolled = roll(planned(network(48, *rows, weeks_per_month=4, start_date=date(2027, 1, 1))), "2027-05-20")
    assert rolled.result.case.turnarounds["A"].timing.first[0] == 3


@pytest.mark.parametrize(
    ("day", "problem"),
    [
        (date(2026, 5, 1), "cannot roll to 1 May 2026"),
        (date(2031, 1, 1), "The plan covers"),
        ("soon", "not a date"),
    ],
)
def test_a_date_outside_the_plan_is_refused(day, problem):
    with pytest.raises(ScenarioError, match=problem):
        roll(planned(job_list(job("A", duration=1, approved_start=9))), day)


def test_rolling_needs_a_start_date():
    with pytest.raises(ScenarioError, match="needs a Start date"):
        roll(planned(network(9, plant("A", margin=1), job("A", duration=1, approved_start=2))), START)
