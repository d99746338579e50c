"""Due dates, optional jobs in every study, and the studies by the day."""

from dataclasses import replace
from datetime import date

import pytest

from tests import builders as b
from tests.studies.test_steps import seasons
from tests.studies.test_sweep import inline  # noqa: F401
from tests.ui.app_driver import solved
from turnaround.core.domain.scenario import Scenario
from turnaround.core.errors import ScenarioError
from turnaround.core.planner import evaluate
from turnaround.core.studies.budgets import more_budget
from turnaround.core.studies.changes.baseline import what_changed
from turnaround.core.studies.changes.differences import differences
from turnaround.core.studies.compare import compare
from turnaround.core.studies.coupling import coupling, coupling_change
from turnaround.core.studies.impact import turnaround_impact, turnaround_impacts
from turnaround.core.studies.integration import integration_value
from turnaround.core.studies.limits.due_dates import buffer_cost
from turnaround.core.studies.limits.left_out import what_would_bring_in
from turnaround.core.studies.own_plan import price_schedule
from turnaround.core.studies.sweep import sweep
from turnaround.core.studies.why_week import why_this_week

pytestmark = pytest.mark.usefixtures("inline")
DAYS = {"step": "day", "weeks_per_month": "calendar", "start_date": date(2027, 1, 4)}


def test_jobs_at_their_due_date_are_counted_and_a_months_buffer_is_priced():
    falling = range(100, 0, -10)
    network = b.network(
        10,
        seasons("Late", *falling, latest_start=8),
        seasons("Early", *reversed(falling), latest_start=8),
        seasons("Free", *falling),
    )
    found = buffer_cost(solved(network))
    assert found.sentence == (
        "1 of 2 jobs starts at its due date, or within a week of it: Late. "
        "A month's buffer (4 weeks) would cost $40."
    )
    assert found.buffered.schedule["Late"] == (4,)
    assert list(sweep(network, "due-buffer", [0, 2, 4]).table()["Change in profit"]) == pytest.approx(
        [0, -20, -40]
    )


def test_why_this_date_prices_what_the_limits_on_moves_forbid():
    network = b.network(4, seasons("A", 40, 30, 20, 10, approved_start=1))
    for scenario, verdicts in [
        (Scenario(move_limit=1), ["Open", "Planned", "Beyond a limit", "Beyond a limit"]),
        (Scenario(most_moves=0), ["Planned", *["Beyond a limit"] * 3]),
    ]:
        why = why_this_week(solved(network, scenario), "A")
        assert [option.verdict for option in why.options] == verdicts
    assert "The best of them, week 4, would earn $30 more." in why.sentence


def projects(*rows):
    """The budget of 100 pays for Repair, which saves 230, or for Revamp, which saves 120."""
    return b.network(
        4,
        b.budget(100),
        seasons("Repair", 10, 11, 11, 11, cost=60, skip_cost=300),
        seasons("Revamp", 11, 10, 11, 11, cost=70, skip_cost=200),
        seasons("Paint", 11, 11, 10, 11, cost=20, skip_cost=25),
        *rows,
    )


def test_each_job_left_out_says_what_would_bring_it_in_and_that_does():
    found = what_would_bring_in(solved(projects()))
    assert found.sentence == "The plan leaves out 2 optional jobs, for $225 in Skip costs: Revamp and Paint."
    assert [job.remedy for job in found.jobs] == [
        "With $30 more budget in year 1, doing it in week 2 would earn $120 more. Without that, doing it in "
        "week 2, in place of Repair, would lose $110. It comes in if its cost falls, or its Skip cost "
        "rises, by more than that.",
        "Doing it in week 3 would lose $5. It comes in if its cost falls, or its Skip cost rises, by "
        "more than that.",
    ]
    assert solved(projects(), Scenario(budget=130)).profit - solved(projects()).profit == pytest.approx(120)


def test_an_option_a_rival_and_a_crew_are_named():
    halves = [b.job(name, "Site", duration=1, cost=30, option="Halves") for name in ("North", "South")]
    rows = [
        b.plant("Site", margin=10),
        b.job("Whole", "Site", duration=1, cost=50),
        b.rule("one of", "Whole", "Halves"),
    ]
    rows += [b.pool(2, "Welders"), b.job("Tie-in", "Site", duration=1, crew=5, skip_cost=40, latest_start=1)]
    found = what_would_bring_in(solved(b.network(3, halves, rows)))
    assert found.sentence.endswith("Skip costs: Tie-in. It chooses Whole over Halves.")
    tie_in, halves = found.jobs
    assert tie_in.remedy.startswith("With 3 more workers in “Welders”, doing it in week 1 would earn")
    assert (halves.label, halves.names) == ("Halves", ("North", "South"))
    assert "in place of Whole, would lose $10" in halves.remedy


def test_cutting_the_budget_names_the_jobs_that_drop_out_and_the_cost():
    roomy, tight = solved(projects(), Scenario(budget=130)), solved(projects())
    sentence = what_changed(roomy, tight).sentence
    assert "earns $120 less" in sentence and sentence.endswith("It leaves out Revamp.")
    assert "It leaves out Revamp." in compare({"Roomy": roomy, "Tight": tight}).sentence
    assert (
        more_budget(tight, 30).sentence
        == "30% more in every budget would earn $120 more. It takes on Revamp."
    )
    found = sweep(projects(), "budget", [50, 100])
    assert found.notes == ("At 50%, profit changes by −$230. It leaves out Repair.",)
    assert found.table()["Left out"].tolist() == ["Paint; Repair; Revamp", "Paint; Revamp"]


def test_jobs_left_out_are_handled_by_the_other_studies():
    result = solved(projects())
    impacts = turnaround_impacts(result)
    assert impacts.other == {"Skip costs": 225}
    assert impacts.table()["Turnaround loss"].sum() == pytest.approx(result.turnaround_loss)
    assert max(integration_value(result, samples=3).gains) <= 1  # Only the timing of Repair differs.
    assert price_schedule(result, {"Revamp": [2]}).change.amount == pytest.approx(-110)
    with pytest.raises(ScenarioError, match="leaves out “Paint”"):
        why_this_week(result, "Paint")


def test_stops_that_were_not_priced_in_time_are_not_ranked_as_losing_nothing():
    rows = [seasons("Long", 1, 1, 1, duration=2, cost=5), seasons("Dear", 900, 900, 900, cost=6)]
    result, calls = solved(b.network(3, *rows)), iter([False])
    cut_short = turnaround_impacts(result, should_stop=lambda: next(calls, True))
    assert [(item.name, item.lost_margin) for item in cut_short.largest()] == [("Dear", None), ("Long", 2)]
    assert "1 of 2 stops was not worked out" in cut_short.caveat
    assert not turnaround_impacts(result).caveat


def by_the_day():
    """A day earns 100, but nothing on 13 and 14 January."""
    rows = [b.plant("A", margin=700), b.plant("A", margin=0, from_week=10, to_week=11)]
    return b.network(3, rows, b.job("Major", "A", duration=2, cost=5, latest_start=12), b.budget(9), **DAYS)


def test_the_studies_take_dates_and_speak_in_them():
    result = solved(by_the_day())
    why = why_this_week(result, "Major", date(2027, 1, 13))
    assert why.sentence.startswith(
        "13 Jan 2027 is the best of the 12 starts open to Major; the next best, 12 Jan 2027"
    )
    assert why.table().set_index("Start date")["Cost of moving"][date(2027, 1, 14)] == 100
    assert why_this_week(result, "Major", 2).options == why.options  # The week that holds the start.
    assert turnaround_impact(result, "Major", date(2027, 1, 13)).sentence == (
        "Major runs for 2 days (13 Jan 2027 to 14 Jan 2027) and costs $5. It loses no margin. "
        "It is due by 15 Jan 2027, with 2 days to spare."
    )
    own = price_schedule(result, {"Major": [date(2027, 1, 14)]})
    assert own.change.amount == pytest.approx(-100)
    assert own.comparison.moves_table().iloc[0].tolist()[-4:] == [2, 2, date(2027, 1, 13), date(2027, 1, 14)]
    (point,) = sweep(by_the_day(), "budget", [100]).to_list()
    assert (point["schedule"], point["starts"]) == ({"Major": [2]}, {"Major": ["2027-01-13"]})


def test_plans_on_different_calendars_are_lined_up_by_date():
    daily = evaluate(by_the_day(), None, {"Major": [8]})
    weeks = b.network(3, b.plant("A", margin=700), b.job("Major", "A", duration=1), **DAYS | {"step": "week"})
    weekly = evaluate(weeks, None, {"Major": [2]})
    assert what_changed(weekly, daily).moves == compare({"Weeks": weekly, "Days": daily}).moves() == ()


def test_a_network_by_the_day_is_sampled_far_from_the_plan_and_keeps_its_tanks():
    rows = [*b.refinery("A", 70), b.tank("A", "Fuel", 20, opening=10, minimum=10, holding_cost=7)]
    rows += [b.demand("Market", "Fuel", 900, 5), b.job("A", duration=2)]
    result = evaluate(b.network(8, rows, **DAYS), None, {"A": [1]})
    assert [option.period for option in why_this_week(result, "A").options] == [*range(1, 30), 36, 43, 50]
    same = coupling_change(replace(result, status="optimal"), storage=100)
    assert same.figures_after.components["Holding"] == pytest.approx(-10 * 56) and not coupling(result).pairs


def test_inputs_by_the_day_are_compared_in_dates_and_days():
    before = by_the_day()
    after = replace(before, turnarounds=(replace(before.turnarounds[0], duration=3, latest_start=13),))
    found = differences(before, Scenario(), after, Scenario(move_limit=1))
    assert [difference[1:] for difference in found] == [
        ("Move limit", "no limit", "7 days"),
        ("Major: Duration", "2 days", "3 days"),
        ("Major: Latest start", "15 Jan 2027", "16 Jan 2027"),
    ]
