"""Approving a plan, and comparing revisions."""

from datetime import date

import pytest

from tests.builders import job, network, plant
from tests.revisions.round_kit import job_list, planned, read_back, row_of, told, week
from turnaround.core.domain.scenario import Scenario
from turnaround.core.errors import ScenarioError
from turnaround.core.planner import evaluate
from turnaround.core.revisions.actuals import Actual
from turnaround.core.revisions.approval import approve
from turnaround.core.revisions.drift import compare_revisions, drift_table, revisions_of, since_last_revision
from turnaround.core.revisions.job_rows import with_start_date
from turnaround.core.revisions.rolling import roll

INPUTS = job_list(
    job("Major", "A", duration=2, cost=50, longest_interval=50, approved_start=10, move_cost=7),
    job("Repair", "B", duration=1, cost=20, approved_start=30),
    job("Revamp", "C", duration=1, cost=90, approved_start=40, skip_cost=5),
)


def first_approval():
    plan = planned(INPUTS, Major=(12, 60), Revamp=())
    return plan, approve(plan, " 2027  budget ", "Agreed by the board", date(2026, 11, 5))


def test_every_start_becomes_approved_and_a_job_left_out_is_not():
    plan, approved = first_approval()
    major = row_of(approved, "Major")
    assert (major.approved_start, major.approved_repeats) == (12, (60,))
    assert row_of(approved, "Revamp").approved_start is None
    assert approved.result.start_periods == plan.start_periods
    assert approved.result.profit == plan.profit + 7
    assert approved.result.profit == evaluate(approved.network, None, plan.start_periods).profit
    assert "Move costs of $7 are accepted" in told(approved)
    assert plan.network is INPUTS and not INPUTS.revisions


def test_the_revisions_are_named_dated_and_kept_in_the_workbook():
    original, budget = revisions_of(read_back(first_approval()[1]).network)
    assert (original.name, len(original.starts)) == ("Original", 3)
    assert (budget.name, budget.approved_on, budget.note) == (
        "2027 budget",
        date(2026, 11, 5),
        "Agreed by the board",
    )
    assert [(row.name, row.number, row.start, row.days, row.cost) for row in budget.rows] == [
        ("Major", 1, week(12), 14, 50),
        ("Major", 2, week(60), 14, 50),
        ("Repair", 1, week(30), 7, 20),
        ("Revamp", 1, None, None, None),
    ]


@pytest.mark.parametrize("name", ["", "2027 BUDGET", "original", "x" * 81])
def test_a_name_must_be_new(name):
    with pytest.raises(ScenarioError, match="name"):
        approve(first_approval()[1].result, name)


def test_two_revisions_are_compared_in_either_order():
    approved = first_approval()[1]
    found = compare_revisions(approved.network, "2027 budget", "Original")
    assert [(each.name, each.kind, each.days_later, each.cost_change) for each in found.changes] == [
        ("Major", "moved", 14, 0),
        ("Revamp", "left out", None, -90),
        ("Major", "first dated", None, 0),
    ]
    assert "The largest move is Major, 14 days later." in found.sentence
    assert since_last_revision(approved.result) == found
    with pytest.raises(ScenarioError, match="no revision called “2026”"):
        compare_revisions(approved.network, "2026", "Original")


def test_a_repeat_keeps_its_identity_when_the_one_before_it_is_done():
    report = Actual("Major", "done", week(13), week(15, 6), cost=80)
    rolled = roll(first_approval()[1].result, week(20), [report], keep_end=True)
    later = approve(planned(rolled.network, Major=(43,)), "Spring").result
    found = compare_revisions(later.network, "2027 budget", "Spring")
    assert [(each.kind, each.days_later, each.cost_change) for each in found.changes] == [
        ("moved", 14, 0),
        ("done", 7, 30),
    ]
    drift = drift_table(later).query("Turnaround == 'Major' and Number == 1")
    assert drift[["Revision", "Days later", "Cost change"]].to_numpy().tolist() == [
        ["Original", 0, 0],
        ["2027 budget", 14, 0],
        ["Now", 21, 30],
    ]


def test_the_shorthand_of_plants_is_approved_without_a_start_date():
    inputs = network(24, plant("A", margin=10, duration=2, turnarounds=2, cycle=12), weeks_per_month=4)
    approved = approve(evaluate(inputs, None, {"A": (3, 15)}), "First")
    assert [row.start_week for row in read_back(approved).network.revisions] == [3, 15]
    # The cycle control still acts on it.
    assert evaluate(approved.network, Scenario(cycle=8), {"A": (3, 11, 19)}).plan
    moved = evaluate(approved.network, None, {"A": (4, 16)})
    assert since_last_revision(moved).table()["Days later"].tolist() == [7, 7]
    dated = with_start_date(approved.network, date(2027, 1, 1))
    assert [row.start for row in dated.revisions] == [date(2027, 1, 16), date(2027, 4, 16)]
