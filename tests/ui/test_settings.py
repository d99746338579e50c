"""The sliders, pins, blocks and outages, by weeks and by days."""

from dataclasses import replace
from datetime import date

import pytest
from streamlit.testing.v1 import AppTest

from tests import builders as b
from tests.programme_kit import job_list
from tests.ui.app_driver import checked, open_app, page_text, press, solved
from tests.ui.manual_jobs import run
from tests.ui.test_pages import slider
from turnaround.core.domain.descriptions import describe_scenario
from turnaround.core.domain.network import ShownUnit
from turnaround.core.domain.resolve import resolve
from turnaround.core.domain.scenario import Block, Outage, Pin, Scenario
from turnaround.core.planner import evaluate
from turnaround.core.studies import controls
from turnaround.ui.state.fitting import fitted, fitted_schedule
from turnaround.ui.state.session import Session

MONDAY = date(2027, 1, 4)
MONTHS = ShownUnit("interval", "months", 365.25 / 84)


def one_job(step, *rows, **settings):
    """Eight weeks. The Major takes a week and is approved for week 2, but week 5 is cheapest."""
    days = 7 if step == "day" else 1
    return b.network(
        8,
        b.plant("Crude", margin=70),
        b.plant("Crude", margin=7, from_week=4 * days + 1, to_week=5 * days),
        b.pool(2, "Lifting", unit="cranes"),
        b.job("Major", "Crude", duration=days, crew=1, approved_start=days + 1, latest_start=7 * days),
        *rows,
        **{"weeks_per_month": "calendar", "start_date": MONDAY, "step": step, **settings},
    )


def session_on(network):
    session = Session(network, "list.xlsx", effort="quick")
    session.use_result(solved(network))
    return session


def labelled(widgets, label):
    return [widget for widget in widgets if widget.label == label]


def test_sliders_follow_the_workbook_and_a_cycle_is_for_one_kind(jobs):
    recurring = [
        b.job("Wash", "Coker", kind="Wash", duration=1, longest_interval=9, pools={"Riggers": 1}),
        b.job("Test", "Crude", kind="Test", duration=0.5, cycle=12),
    ]
    network = job_list(recurring, b.pool(3, "Riggers"), shown_in=(ShownUnit("interval", "days", 1 / 7),))
    at = open_app("pages/profit.py", network)
    session = at.session_state["session"]
    assert [each.label for each in (*at.slider, *at.select_slider)] == [
        "Crew size, Fitters", "Crew size, Riggers", "Budget",
        "Most moves", "Move limit (weeks)", "Due date buffer (weeks)", "Cycle length (days)",
    ]  # fmt: skip
    stops = slider(at, "Cycle length").options
    assert "63" in stops and not session.can_undo
    slider(at, "Cycle length").set_value(6).run()
    slider(at, "Crew size, Riggers").set_value(5).run()
    assert session.scenario == Scenario(cycle=6, only=("Wash",), pools=(("Riggers", 5),))
    assert slider(at, "Cycle length").options == stops
    checked(labelled(at.selectbox, "Change the cycle of")[0].select("Test").run())
    assert session.scenario == Scenario(pools=(("Riggers", 5),)) and slider(at, "Cycle length").value == 12


def test_by_the_day_the_limits_are_set_in_days_and_a_pool_in_what_it_counts(jobs):
    at = open_app("pages/profit.py", one_job("day", move_limit=40))
    session = at.session_state["session"]
    assert slider(at, "Most moves").options == ["0", "1", "No limit"]
    assert slider(at, "Move limit (days)").value == pytest.approx(40 / 7)
    slider(at, "Most moves").set_value(0).run()
    slider(at, "Move limit").set_value(10 * (1 / 7)).run()
    slider(at, "Due date buffer (days)").set_value(2).run()
    slider(at, "Lifting (cranes)").set_value(1).run()
    assert describe_scenario(session.scenario, session.network) == [
        "Lifting: 1 crane", "at most 0 moves", "moves within 10 days", "due date buffer of 14 days",
    ]  # fmt: skip
    slider(at, "Most moves").set_value("No limit").run()
    slider(at, "Move limit").set_value(40 / 7).run()
    assert session.scenario == Scenario(crew=1, due_buffer=2)


def test_by_the_day_a_cycle_is_in_weeks_and_reads_in_the_workbooks_unit():
    network = one_job("day", b.job("Wash", "Crude", duration=2, longest_interval=1461), shown_in=(MONTHS,))
    weeks = controls.current_value(network, Scenario(), "cycle")
    unit = controls.shown_unit(resolve(network), "cycle")
    assert (weeks, controls.setting("cycle", weeks, unit)) == (208, "48 months")
    assert controls.own_value("cycle", 48, unit) == controls.suggested_values(network, Scenario(), "cycle")[3]
    assert describe_scenario(Scenario(cycle=weeks), network) == ["cycle of 48 months"]


def commitments_page():
    from turnaround.ui.state.tabs import current
    from turnaround.ui.widgets import commitments

    session = current()
    commitments.show_forms(session, session.result.case, session.result.start_periods)
    commitments.show_list(session, session.result.case)


def test_pins_blocks_and_outages_are_entered_and_listed_as_dates(jobs):
    at = AppTest.from_function(commitments_page, default_timeout=60)
    session = at.session_state["session"] = session_on(
        one_job("day", b.job("Revamp", "Crude", duration=3, cost=50, option="Upgrade"))
    )

    def enter(label, index, day):
        labelled(checked(at.run()).date_input, label)[index].set_value(day).run()

    for day in (11, 12):  # The second pin replaces the first, since the job happens once.
        enter("Start date", 0, date(2027, 2, day))
        press(at, "Add the pin")
    enter("From date", 1, date(2027, 1, 20))
    press(at, "Add the outage")
    enter("To date", 0, date(2027, 1, 6))
    text = page_text(press(at, "Add the block"))
    assert session.scenario == Scenario(
        pins=[Pin("Major", date(2027, 2, 12))],
        blocks=[Block(MONDAY, date(2027, 1, 6))],
        outages=[Outage("Crude", date(2027, 1, 20), date(2027, 1, 20))],
    )
    for line in ("pinned to 12 Feb 2027", "4 Jan 2027 to 6 Jan 2027 blocked", "loses 100% on 20 Jan 2027"):
        assert line in text


def test_by_the_day_a_move_takes_its_pin_to_that_date(jobs):
    session = session_on(one_job("day"))
    session.pin("Major", 29)
    session.move("Major", 29, 31)
    assert run(session, jobs).starts == {"Major": (date(2027, 2, 3),)}
    assert session.scenario.pins == (Pin("Major", date(2027, 2, 3)),)
    session.unpin("Major", 31)
    assert not session.scenario.pins


def test_a_pin_brings_in_a_job_that_was_left_out(jobs):
    session = session_on(one_job("day", b.job("Revamp", "Crude", duration=3, cost=50, skip_cost=0)))
    assert session.result.start_periods["Revamp"] == ()
    for bring_in in (session.pin, session.replan_around):
        bring_in("Revamp", 10)
        assert run(session, jobs).starts["Revamp"] == (date(2027, 1, 13),)
        session.undo()


def test_an_accepted_move_is_pinned_and_a_refused_one_goes_back(jobs):
    session = session_on(one_job("day"))
    session.decide_moves(accepted=["Major"], refused=[])
    assert session.result.scenario.pins == (Pin("Major", date(2027, 2, 1)),) and not jobs
    session.decide_moves(accepted=[], refused=["Major"])
    assert run(session, jobs).start_periods == {"Major": (8,)} and not session.scenario.pins
    session.allow_moves(["Major"])
    assert run(session, jobs).start_periods == {"Major": (29,)}


def test_a_better_plan_replaces_a_searched_one_but_not_one_placed_by_hand(jobs):
    best = solved(one_job("day"))
    session = Session(best.network, "list.xlsx")
    session.use_result(evaluate(best.network, None, {"Major": (28,)}))
    assert session.improve(best) and not session.improve(best)
    assert session.result.profit == session.baseline.profit == best.profit
    session.move("Major", 29, 31)
    assert run(session, jobs).profit < best.profit and not session.improve(best)


def test_a_change_of_step_keeps_the_dates_and_undo_brings_back_the_baseline(jobs):
    weekly, daily = one_job("week"), one_job("day")
    session = session_on(weekly)
    before = session.result
    session.pin("Major", 5)
    session.use_network(daily)
    assert jobs[-1].request.start == {"Major": (29,)} and jobs[-1].request.baseline is None
    assert run(session, jobs).starts == before.starts and session.baseline.network is daily
    assert fitted_schedule(session.result, weekly) == before.start_periods
    session.undo()
    assert session.network is weekly and session.baseline.plan is before.plan


def test_settings_keep_their_dates_when_the_start_date_moves_or_goes():
    network = one_job("week")
    scenario = Scenario(pins=[Pin("Major", 5)], blocks=[Block(2, 3)], kept=["Major", "Gone"])
    later, dropped = fitted(scenario, network, one_job("week", start_date=date(2027, 1, 11)))
    assert later.pins == (Pin("Major", date(2027, 2, 1)),) and dropped == ["Gone kept as approved"]
    assert later.blocks == (Block(date(2027, 1, 11), date(2027, 1, 24)),)
    undated = one_job("week", start_date=None, weeks_per_month=4)
    assert fitted(later, network, undated) == (replace(scenario, kept=["Major"]), [])
    passed, dropped = fitted(later, network, one_job("week", start_date=date(2027, 3, 1)))
    assert not passed.pins and dropped == ["Major pinned to 1 Feb 2027"]


def test_a_revised_plan_becomes_the_baseline_and_undo_brings_back_the_edits(jobs):
    session = session_on(one_job("week"))
    before = session.result
    session.draft.set("Crews", 2, "Size", 3)
    revised = solved(one_job("week", start_date=date(2027, 1, 11)))
    session.use_revised(revised, "the roll")
    assert session.result is session.baseline is revised and not session.edits and not jobs
    session.undo()
    assert (
        session.result is before and session.baseline.plan is before.plan and list(session.edits) == ["Crews"]
    )
