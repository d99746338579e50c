"""Rolling with surprises: overruns, slips, cancellations, breakdowns, and reports that cannot be true."""

from datetime import date

import pytest

from tests.builders import budget, job, pool, rule
from tests.revisions.round_kit import job_list, planned, read_back, row_of, told, week
from turnaround.core.domain.scenario import Outage, Pin, Scenario
from turnaround.core.planner import solve
from turnaround.core.revisions.actuals import Actual, ActualsError
from turnaround.core.revisions.history import against_plan
from turnaround.core.revisions.rolling import roll

SERIES = {"duration": 3, "cost": 100, "longest_interval": 50, "approved_start": 10, "approved_repeats": (58,)}


def update(inputs, day, *actuals, scenario=None, **options):
    rolled = roll(planned(inputs, scenario), day, actuals, keep_end=True, **options)
    assert rolled.result.plan, rolled.result.message
    read_back(rolled)
    return rolled


def test_an_overrun_moves_only_what_it_must_and_leaves_the_repeats_their_length():
    inputs = job_list(
        job("Major", "A", crew=(2, 6, 4), **SERIES),
        job("Next", "B", duration=1, crew=4, approved_start=14),
        job("Other", "C", duration=1, crew=2, approved_start=15),
        pool(6),
    )
    rolled = update(inputs, week(12), Actual("Major", "under way", end=week(15, 6)))
    assert rolled.moves == ("Next moves from 5 Apr 2027 to 19 Apr 2027.",)
    assert "Crew pool “Crew” is short" in rolled.conflicts[0]
    assert rolled.result.case.turnarounds["Major"].length == 3
    assert rolled.result.plan.money["Margin"][:3].tolist() == [200] * 3
    assert solve(rolled.network, method="milp").plan

    # It ends sooner than feared, and dearer.
    again = roll(rolled.result, week(14), [Actual("Major", "done", end=week(13, 6), cost=130)], keep_end=True)
    assert [(row.status, row.planned_days, row.actual_days) for row in again.network.history] == [
        ("done", 21, 28)
    ]
    assert row_of(again, "Major").last_duration is None
    assert "Major (under way)" not in again.result.case.turnarounds


def test_an_early_finish_frees_the_plant():
    rolled = update(job_list(job("Major", "A", **SERIES)), week(12), Actual("A", "done", end=week(11, 4)))
    assert rolled.result.plan.money["Margin"][0] == 300
    assert row_of(rolled, "Major").last_turnaround == -1


def test_a_job_that_began_in_midweek_runs_into_the_week_in_which_it_ends():
    inputs = job_list(job("Once", "A", duration=2, approved_start=10))
    rolled = update(inputs, week(12), Actual("Once", "under way", week(10, 4), week(12, 3)))
    assert rolled.result.plan.money["Margin"][0] == pytest.approx(300 - 100 * 4 / 7)


def test_a_guest_may_still_use_the_overrun_of_its_host():
    guest = job("Tie-in", "A", duration=1, approved_start=12, latest_start=20)
    inputs = job_list(job("Major", "A", **SERIES), guest, rule("during", "Major", "Tie-in"))
    late = Actual("Major", "under way", end=week(14, 6)), Actual("Tie-in", "slipped", week(14))
    rolled = update(inputs, week(12), *late)
    assert (rolled.result.starts["Tie-in"], rolled.conflicts) == ((week(14),), ())


def test_jobs_under_way_against_the_rules_are_facts():
    inputs = job_list(
        job("One", "A", duration=2, crew=5, cost=50, approved_start=5),
        job("Two", "B", duration=3, crew=5, approved_start=7),
        job("Three", "C", duration=1, approved_start=10),
        pool(6, wage=1),
        pool(7, from_week=9, to_week=30),
        rule("apart", "A", "B", "C"),
        budget(100),
    )
    rolled = update(inputs, week(8), Actual("One", "under way", end=week(10, 6), cost=400))
    conflicts = "\n".join(rolled.conflicts)
    for words in (
        "against the rule “apart”",
        "over the budget for 2027",
        "more than 1 in turnaround",
        "“Crew”",
    ):
        assert words in conflicts
    assert rolled.result.case.pools[0].size[:4].tolist() == [10, 10, 7, 7]
    assert rolled.result.starts["Three"][0] > week(10)


def test_a_start_in_a_blackout_is_named():
    inputs = job_list(job("Once", "A", duration=1, approved_start=5, latest_start=6))
    inputs = job_list(*inputs.turnarounds, rule("blackout", "A", from_week=7, to_week=9))
    rolled = update(inputs, week(12), Actual("Once", "done", week(8)))
    assert [("due date" in each, "“blackout”" in each) for each in rolled.conflicts] == [
        (True, False),
        (False, True),
    ]


def test_a_slip_past_the_due_date_is_a_deferral_of_that_start_alone():
    inputs = job_list(job("Major", "A", last_turnaround=-38, **SERIES))
    rolled = update(
        inputs, week(8), Actual("Major", "slipped", week(20)), scenario=Scenario(pins=[Pin("A", 10)])
    )
    assert rolled.result.starts["Major"] == (week(20), week(58))
    assert "due by 22 Mar 2027 under its Longest interval" in rolled.conflicts[0]
    assert (row_of(rolled, "Major").longest_interval, rolled.scenario.pins) == (50, ())
    assert solve(rolled.network, method="milp").starts["Major"][0] == week(20)
    done = roll(rolled.result, week(30))
    assert [(row.status, row.planned_start, row.actual_start) for row in done.network.history] == [
        ("done", week(10), week(20))
    ]
    assert row_of(done, "Major").deferred_to is None


def test_the_frozen_period_gives_way_only_if_it_must():
    inputs = job_list(
        job("One", "A", duration=2, approved_start=5),
        job("Two", "B", duration=1, approved_start=7),
        job("Three", "C", duration=1, approved_start=8),
        rule("apart", "A", "B"),
        frozen_until=10,
    )
    rolled = update(inputs, week(6), Actual("One", "under way", end=week(7, 2)))
    assert len(rolled.moves) == 1 and "Two had to move" in told(rolled)
    assert rolled.network.settings.frozen_until == 10
    assert rolled.result.starts["Three"] == (week(8),)


def test_an_overspent_budget_gives_way_to_work_that_cannot_wait():
    inputs = job_list(
        job("One", "A", duration=1, cost=50, approved_start=5),
        job("Two", "B", duration=1, cost=40, approved_start=20, latest_start=30),
        budget(100),
    )
    rolled = update(inputs, week(8), Actual("One", "done", cost=90))
    assert not rolled.moves and "has $10 left, but work that cannot wait needs $40" in told(rolled)


def test_a_late_invoice_corrects_the_budget_and_the_history():
    inputs = job_list(
        job("One", "A", duration=1, cost=50, approved_start=5), job("B", duration=1, approved_start=60)
    )
    first = update(job_list(*inputs.turnarounds, budget(100, year=2027)), week(8))
    second = roll(first.result, week(12), [Actual("One", "done", cost=70)], keep_end=True)
    assert [each.network.budgets[0].limit for each in (first, second)] == [50, 30]
    found = against_plan(second.network)
    assert found.table["Cost over"].tolist() == [20]
    assert "came to $70, against $50 planned" in found.sentence


def test_a_cancelled_job_goes_and_a_cancelled_repeat_is_not_put_back():
    inputs = job_list(
        job("Major", "A", last_turnaround=-38, **SERIES), job("Once", "B", duration=1, approved_start=30)
    )
    rolled = update(inputs, week(5), Actual("Major", "cancelled"), Actual("Once", "cancelled"))
    assert rolled.result.starts == {"Major": (week(58),)}
    assert solve(rolled.network, method="milp").starts["Major"][0] > week(30)
    assert [row.status for row in rolled.network.history] == ["cancelled"] * 2


def test_a_new_estimate_a_new_job_and_a_breakdown():
    inputs = job_list(job("Once", "A", duration=2, crew=(1, 2), cost=10, approved_start=30), budget(100))
    rolled = update(
        inputs,
        week(5),
        Actual("Once", "planned", days=21, cost=15),
        Actual("Leak", "under way", week(4), week(5, 6), cost=30, plants=["B"]),
        breakdowns=[Outage("C", week(5), week(6, 3), 0.5)],
    )
    once = row_of(rolled, "Once")
    assert (once.duration, once.crew, once.cost, once.approved_start) == (3, (1, 2, 2), 15, 26)
    assert rolled.result.plan.money["Margin"][:3].tolist() == [150, 250, 300]
    assert rolled.result.case.budgets[0].limit == 70


@pytest.mark.parametrize(
    ("actual", "problem"),
    [
        (Actual("Majr", "done"), "no job called “Majr”. Is it “Major”?"),
        (Actual("Major", "done", week(11), week(10)), "before it starts"),
        (
            Actual("Major", "done", week(30), place="Jobs row 4"),
            "Jobs row 4: .* cannot be done on 17 May 2027",
        ),
        (Actual("Major", "done", end=week(25)), "Mark it as under way"),
        (Actual("Major", "under way", end=week(15)), "Mark it as done"),
        (Actual("Major", "slipped", week(12)), "Give its new date"),
        (Actual("Major", "done", date(2017, 3, 8)), "Check the year"),
        (Actual("Major", "slipped", date(9999, 12, 31)), "Check its year"),
        (Actual("Major", "done", cost=-1), "0 or more"),
        (Actual("Major", "done", cost=120_000), "Check the unit"),
        (Actual("Leak", "done", week(3), days=2, plants=["D"]), "no plant or asset called “D”"),
    ],
)
def test_what_cannot_be_true_is_refused(actual, problem):
    with pytest.raises(ActualsError, match=problem):
        roll(planned(job_list(job("Major", "A", **SERIES))), week(20), [actual])


def test_every_problem_is_told_at_once():
    reports = [Actual("X", "done"), Actual("Major", "cancelled", number=2)]
    with pytest.raises(ActualsError) as raised:
        roll(planned(job_list(job("Major", "A", **SERIES))), week(5), reports)
    assert len(raised.value.problems) == 2 and "is still to do" in raised.value.problems[1]
