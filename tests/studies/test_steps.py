"""A plan's moves as steps, the gain against their number, and the figures that a controller would check."""

import random
from dataclasses import replace
from datetime import date
from functools import cache
from pathlib import Path

import pytest

from tests import builders as b
from tests.cli.conftest import turnaround  # noqa: F401
from tests.programme_kit import job_list
from tests.random_programmes import KINDS, random_problem
from tests.studies.test_sweep import inline  # noqa: F401
from tests.ui.app_driver import solved
from turnaround.core.audit import broken_rules
from turnaround.core.domain.plan import Result
from turnaround.core.domain.scenario import Pin, Scenario
from turnaround.core.planner import evaluate
from turnaround.core.solve.lp.operations import Operations
from turnaround.core.solve.repeat_cost import priced_case
from turnaround.core.studies.changes.approved import gain_over_approved
from turnaround.core.studies.changes.baseline import baseline_steps
from turnaround.core.studies.changes.headline import headline_figures
from turnaround.core.studies.changes.moves import MovedTurnaround, moved_turnarounds
from turnaround.core.studies.changes.steps import steps_between
from turnaround.core.studies.compare import compare
from turnaround.core.studies.impact.repricing import Repricer
from turnaround.core.studies.sweep import sweep
from turnaround.core.workbook import read_workbook, write_workbook

FIGURES = Path(__file__).parent / "figures"


@cache
def workbook(name, **settings):
    network = read_workbook(FIGURES / f"{name}.xlsx").network
    return replace(network, settings=replace(network.settings, **settings))


def steps_of(network, scenario=None):
    return [
        (step.names, pytest.approx(step.gain)) for step in gain_over_approved(solved(network, scenario)).steps
    ]


def seasons(name, *margins, **job):
    """A plant with a margin for each week, and a job of one week on it."""
    weeks = [
        b.plant(name, margin=margin, from_week=week, to_week=week) for week, margin in enumerate(margins, 1)
    ]
    return [b.plant(name, margin=0), *weeks, b.job(name, **{"duration": 1, **job})]


def random_series(rng, job):
    starts = [rng.choice(job.timing.first)] if job.timing.first and rng.random() < 0.9 else []
    while starts and job.timing.needs_another(len(starts), starts[-1]):
        following = job.timing.following(len(starts), starts[-1])
        if not following:
            break
        starts.append(rng.choice(following))
    return tuple(starts)


@pytest.mark.parametrize("kind", KINDS)
def test_steps_between_any_two_plans_can_be_taken_in_order_and_are_priced_as_whole_plans_are(kind):
    checked = 0
    for seed in range(14):
        network, _ = random_problem(seed, kind)
        case, rng = priced_case(network), random.Random(seed)
        operations = Operations(case)
        drawn = [{name: random_series(rng, job) for name, job in case.turnarounds.items()} for _ in range(25)]
        valid = [each for each in drawn if not broken_rules(case, each)][:4]
        valid = [each for each in valid if operations.profit(each) is not None]
        if len(valid) < 2:
            continue
        repricer = Repricer(case, valid[0])
        for other in drawn:
            change = dict(rng.sample(sorted(other.items()), rng.randint(1, 2)))
            assert bool(repricer.obstacle(change)) == bool(broken_rules(case, valid[0] | change))
        plan = operations.plan(valid[-1])
        result = Result(
            network=network,
            scenario=Scenario(),
            status="feasible",
            message="",
            plan=plan,
            repeat_costs=case.repeat_costs,
        )
        schedule = valid[0]
        for step in steps_between(result, valid[0]):
            before = operations.profit(schedule)
            schedule = schedule | {name: valid[-1][name] for name in step.names}
            assert not broken_rules(case, schedule)
            assert step.gain == pytest.approx(operations.profit(schedule) - before, abs=1e-3)
            assert sum(step.causes.values()) == pytest.approx(step.gain, abs=1e-3)
            checked += 1
        assert schedule == valid[-1]
    assert checked >= 6


def test_moves_that_lose_alone_are_one_step():
    result = solved(workbook("moves_in_series"))
    gain = gain_over_approved(result)
    (step,) = gain.steps
    assert (len(step.names), step.gain, gain.move_count) == (2, pytest.approx(2e6), 2)
    assert step.reason.endswith("These moves work only together.")
    alone = gain.schedule_before | {step.names[0]: result.start_periods[step.names[0]]}
    assert evaluate(result.network, None, alone).profit - gain.before.profit == pytest.approx(-18e6)


def test_jobs_that_take_each_others_crew_are_one_step_and_the_best_for_each_move_comes_first():
    network = b.network(
        6,
        b.pool(1),
        seasons("A", 90, 0, 99, 99, 99, 99, crew=1, approved_start=1),
        seasons("B", 99, 90, 0, 99, 99, 99, crew=1, approved_start=2),
        seasons("C", 0, 99, 90, 99, 99, 99, crew=1, approved_start=3),
        seasons("D", 99, 99, 99, 20, 10, 99, crew=1, approved_start=4),
        seasons("E", 99, 99, 99, 99, 99, 200, approved_start=6, earliest_start=5),
    )
    assert steps_of(network) == [(("E",), 101), (("A", "B", "C"), 270), (("D",), 10)]
    assert (
        gain_over_approved(solved(network)).curve.sentence
        == "4 moves give 97% of the gain: $371, against $381 from 5."
    )


def test_a_move_that_makes_room_in_a_budget_goes_with_the_one_that_needs_it():
    network = b.network(
        24,
        b.budget(100),
        seasons("A", *[50] * 12, *[55] * 12, cost=100, approved_start=1),
        seasons("B", *[10] * 12, *[90] * 12, cost=100, approved_start=20),
    )
    assert steps_of(network) == [(("A", "B"), 75)]


def test_a_job_without_an_approved_start_follows_its_step_and_is_no_move():
    network = b.network(3, seasons("A", 90, 50, 90, approved_start=1), b.job("Wash", "A", duration=0.5))
    gain = gain_over_approved(solved(network))
    assert [(step.names, step.move_count, step.gain) for step in gain.steps] == [
        (("A", "Wash"), 1, pytest.approx(40))
    ]


def test_a_poor_search_for_the_approved_plan_does_not_flatter_the_gain():
    network = b.network(3, seasons("A", 90, 50, 90, approved_start=1), seasons("Free", 70, 70, 0))
    poor = evaluate(network, Scenario(keep_approved=True), {"A": [1], "Free": [1]})
    gain = gain_over_approved(solved(network), poor)
    assert (gain.change.amount, gain.schedule_before["Free"]) == (pytest.approx(40), (3,))


@pytest.mark.parametrize(
    ("rows", "settings", "reason"),
    [
        (
            [
                seasons("A", 9, 9, 9, approved_start=3, latest_start=3, duration=0.5),
                b.job("Major", "A", duration=1, latest_start=1),
            ],
            {},
            "Sheltering: it now runs behind Major, when that output is lost anyway.",
        ),
        (
            [
                b.pool(1, extra=1, premium=5),
                seasons("A", 9, 9, 9, crew=1, approved_start=1),
                b.job("B", "C", duration=1, crew=1, latest_start=1),
                b.plant("C", margin=1),
            ],
            {},
            "Crews: fewer extra hands are hired at a premium.",
        ),
        (
            [seasons("A", 9, 9, 9, cost=50, longest_interval=4, last_turnaround=-1, approved_start=1)],
            {"after_horizon": "goes on"},
            "Run length: it gets 2 weeks more running out of the same stops.",
        ),
        (
            [seasons("A", 9, 9, 9, cost=50, skip_cost=5, approved_start=1)],
            {},
            "Choice of jobs: leaving out A costs less than doing it.",
        ),
    ],
)
def test_each_step_says_why_it_pays(rows, settings, reason):
    (step,) = gain_over_approved(solved(b.network(3, *rows, **settings))).steps
    assert step.reason == reason


def test_steps_that_are_stopped_still_add_up():
    result = solved(job_list())
    (step,) = gain_over_approved(result, gain_over_approved(result).before, should_stop=lambda: True).steps
    assert (step.gain, step.move_count) == (pytest.approx(181), 3) and "no time" in step.reason


def test_last_steps_that_gain_nothing_are_offered_for_dropping_unless_they_are_pinned():
    rows = [
        seasons(name, *margins, approved_start=1)
        for name, margins in {"A": (9, 0), "B": (5, 5), "C": (1, 4)}.items()
    ]
    network, moved = b.network(2, *rows), {"A": [2], "B": [2], "C": [2]}
    gain = gain_over_approved(evaluate(network, None, moved))
    assert [step.gain for step in gain.steps] == [9, 0, -3]
    assert gain.better.schedule == {"A": (2,), "B": (1,), "C": (1,)}
    pinned = gain_over_approved(solved(network, Scenario(pins=[Pin("C", 2)])))
    assert pinned.better is None and pinned.steps[-1].reason == "It is here because it is pinned."


def test_a_move_that_a_rule_demands_comes_first_even_at_a_loss():
    rows = [seasons("A", 0, 30, 90, approved_start=1), seasons("B", 90, 0, 90, approved_start=1)]
    gain = gain_over_approved(solved(b.network(3, *rows, b.rule("blackout", "A", to_week=1))))
    assert [(step.names, step.gain) for step in gain.steps] == [(("A",), -30), (("B",), 90)]
    assert gain.steps[0].reason.startswith("It is needed") and gain.curve is None


def test_accepting_keeps_a_step_whole_and_refusing_takes_its_gain_away():
    network = workbook("moves_in_series")
    pins = [Pin(name, starts[0]) for name, starts in solved(network).schedule.items()]
    assert steps_of(network, Scenario(pins=pins)) == steps_of(network)
    assert steps_of(job_list(), Scenario(kept=["Decoke"])) == [(("Major", "Catalyst"), 145)]


def test_a_gain_from_discounting_is_called_paying_later_on_both_pages():
    result = solved(workbook("flat_deferral_8pct"))
    gain = gain_over_approved(result)
    causes = "mainly from paying the same amounts later ($3.24 M), against $500,000 more in move costs."
    assert f"earns $2.74 M more than the approved plan (discounted), {causes}" in gain.sentence
    assert causes in compare({"Approved": gain.before, "Ours": result}).sentence
    assert gain.steps[0].reason.startswith("Only paying later")


@pytest.mark.parametrize(
    ("name", "claimed", "counted"),
    [
        (
            "flat_one_fewer",
            "$33.5 M",
            "a loss of $336,538",
        ),  # A week of run is 34 M / 208, and the move 0.5 M.
        ("flat_one_fewer_8pct", "$22.9 M", "a loss of"),
        ("flat_past_end", "$10.7 M", "a loss of $500,000"),
        ("flat_pulled_early", "$2.70 M", "a loss of $5.92 M"),  # It wastes 8.6 M of run.
    ],
)
def test_a_gain_that_leans_on_the_horizons_end_is_flagged_and_goes_once_that_is_counted(
    name, claimed, counted
):
    notice = gain_over_approved(solved(workbook(name, after_horizon=None))).horizon_notice
    assert notice.startswith(f"The gain of {claimed} leans") and counted in notice
    assert not gain_over_approved(solved(workbook(name, after_horizon="ends"))).horizon_notice
    assert steps_of(workbook(name)) == []


@pytest.mark.parametrize(
    "name",
    [
        "flat_control",
        "flat_pulled_early_3y",
        "flat_pulled_early_4y",
        "approved_not_due_frozen",
        "midweek_approved",
    ],
)
def test_no_move_is_advised_where_none_pays(name):
    gain = gain_over_approved(solved(workbook(name)))
    assert (gain.change.amount, gain.moves, gain.move_count, gain.horizon_notice) == (0, (), 0, "")


def test_a_real_gain_is_not_flagged_and_an_approved_job_that_is_not_due_is_in_the_approved_plan():
    gain = gain_over_approved(solved(workbook("three_jobs")))
    assert (round(gain.change.amount, -5), len(gain.steps), gain.horizon_notice) == (24e6, 3, "")
    network = workbook("approved_not_due")
    assert gain_over_approved(solved(network)).schedule_before["Major"] == (
        network.turnarounds[0].approved_start,
    )


def test_a_longer_cycle_leans_on_the_horizons_end_too(inline):  # noqa: F811
    network = b.network(
        12, b.plant("A", margin=10), b.job("A", duration=1, cost=50, cycle=5, last_turnaround=0)
    )
    change = baseline_steps(solved(network), solved(network, Scenario(cycle=7)))
    assert change.horizon_notice.startswith("The gain of $60 leans")
    assert any("horizon's end" in note for note in sweep(network, "cycle", [5, 7]).notes)


def test_the_steps_from_a_baseline_and_the_change_of_settings_add_up():
    network = b.priced([5, 1, 5], b.refinery("Works", turnarounds=1, duration=1))
    change = baseline_steps(evaluate(network, None, {"Works": [1]}), solved(network, Scenario(price=200)))
    assert (change.settings_gain, change.steps[0].gain, change.change.amount) == pytest.approx((60, 80, 140))


def test_a_sweep_of_moves_finds_better_plans_than_the_first_steps(inline):  # noqa: F811
    found = sweep(job_list(), "moves", [0, 1, 2, 3])
    assert [profit - found.profits[0] for profit in found.profits.values()] == pytest.approx(
        [0, 36, 145, 181]
    )
    assert found.notes == ("2 moves give 80% of the gain: $145, against $181 from 3.",)
    curve = gain_over_approved(solved(job_list())).curve
    assert [point.moves for point in curve.points] == [0, 2, 3]
    assert [point.moves for point in curve.with_points(found.gains_by_moves(found.profits[0])).points] == [
        0,
        1,
        2,
        3,
    ]


def test_json_gives_steps_that_add_up_and_weeks_beside_dates(turnaround, tmp_path):  # noqa: F811
    rows = [b.plant("A", margin=700), b.plant("A", margin=0, from_week=10, to_week=11)]
    job = b.job("Major", "A", duration=2, approved_start=3, latest_start=12)
    network = b.network(2, rows, job, step="day", weeks_per_month="calendar", start_date=date(2027, 1, 4))
    (tmp_path / "days.xlsx").write_bytes(write_workbook(network))
    plan = turnaround("solve", "days.xlsx", "--json").json
    approved = plan["approved_plan"]
    assert [(step["names"], step["gain"]) for step in approved["steps"]] == [(["Major"], approved["gain"])]
    assert (approved["gain"], approved["schedule"], approved["starts"]) == (
        200,
        {"Major": [1]},
        {"Major": ["2027-01-06"]},
    )
    assert [approved["moves"][0][key] for key in ("before", "after", "worth")] == [1, 2, 200]
    assert plan["at_due_date"] == ["Major"]
    assert turnaround("solve", "days.xlsx", "--json", "--most-moves", 0).json["starts"] == approved["starts"]
    assert turnaround("solve", "days.xlsx", "--json", "--pin", "Major=2027-01-09").json["starts"] == {
        "Major": ["2027-01-09"]
    }
    text = turnaround("solve", "days.xlsx").out
    assert "6 Jan 2027" in text and "7 days later" in text and "Week" not in text


def test_the_command_warns_of_the_horizons_end(turnaround, tmp_path):  # noqa: F811
    (tmp_path / "flat.xlsx").write_bytes(write_workbook(workbook("flat_past_end", after_horizon=None)))
    run = turnaround("solve", "flat.xlsx", "--json", "--quiet")
    assert run.json["approved_plan"]["leans_on_horizon"] and "set After the horizon to “goes on”" in run.err


def test_each_headline_figure_has_one_definition():
    def figures(result, baseline=None):
        return {figure.label: figure for figure in headline_figures(result, baseline, noise=1e6)}

    crew = figures(solved(workbook("cranes")))["Peak crew"]
    assert (crew.text, crew.note) == ("100", "workers, and 4 cranes")
    moved = figures(solved(job_list()), solved(job_list(b.job("Extra", "Coker", duration=1, cost=7))))
    assert moved["Spending"].text == "$57"  # The $19 of Move costs is not spending.
    assert (moved["Spending"].difference, moved["Spending"].within_noise) == ("−$7", False)
    markets = [b.demand("Market", "Fuel", 8, 5, shortage_penalty=1), b.demand("Export", "Fuel", 90, 4)]
    served = figures(solved(b.network(1, b.refinery("A"), b.route("A", "Export", "Fuel"), markets)))[
        "Demand served"
    ]
    assert (served.text, served.note) == ("100%", "of committed demand")


def test_each_start_is_paired_with_the_nearest():
    assert moved_turnarounds({"A": [2, 50], "B": [7], "C": [1]}, {"A": [48], "B": [7], "D": [3]}) == (
        MovedTurnaround("C", 1, None),
        MovedTurnaround("A", 2, None),
        MovedTurnaround("D", None, 3),
        MovedTurnaround("A", 50, 48),
    )
