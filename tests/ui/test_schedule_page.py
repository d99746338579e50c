"""The Schedule page and the sliders on a job list, through AppTest."""

from tests import builders as b
from tests.programme_kit import job_list
from tests.ui.app_driver import checked, open_app, page_text, press
from tests.ui.manual_jobs import run
from tests.ui.test_pages import charts, slider
from turnaround.core.domain.network import ShownUnit
from turnaround.core.domain.scenario import Block, Pin, Scenario


def worked_out(at, jobs):
    """Does every job that the page starts, in this process."""
    while not all(job.finished for job in jobs):
        run(at.session_state["session"], jobs)
        checked(at.run())
    return at


def labelled(widgets, label):
    return next(widget for widget in widgets if widget.label == label)


def sentences(at):
    return " ".join(box.label for box in at.expander).replace("\\", "")


def test_the_headline_is_the_gain_over_the_approved_plan_with_the_moves_that_earn_it(jobs):
    at = worked_out(open_app(network=job_list()), jobs)
    assert "Gain over approved: +$181" in page_text(at)
    assert at.table[0].value[["Turnaround", "Worth"]].replace(r"\\", "", regex=True).values.tolist() == [
        ["Major", "+$145"],
        ["Catalyst", ""],
        ["Decoke", "+$36"],
        ["The moves acting together", "$0"],
        ["In all", "+$181"],
    ]
    press(at, "Show the approved plan")
    assert "earns $181 less than the workbook's own plan" in sentences(at)
    assert "Gain over approved" not in page_text(at)


def test_a_rule_that_the_approved_plan_breaks_is_named(jobs):
    at = worked_out(open_app(network=job_list(), scenario=Scenario(blocks=[Block(5, 5)])), jobs)
    assert "cannot all be kept" in at.warning[0].value and "week 5" in at.warning[0].value


def test_a_turnaround_is_opened_moved_pinned_and_put_back(jobs):
    at = worked_out(open_app(network=job_list()), jobs)
    session = at.session_state["session"]
    worked_out(checked(labelled(at.selectbox, "Open a turnaround").select("Decoke, 15 Mar 2027").run()), jobs)
    assert "15 Mar 2027 to 21 Mar 2027" in page_text(at) and "now 6 weeks later" in page_text(at)
    labelled(at.selectbox, "New start").set_value(10).run()
    assert "That start would cost $40" in page_text(at)
    worked_out(press(at, "Move"), jobs)
    assert session.result.schedule["Decoke"] == (10,)
    assert at.metric[0].delta.replace("\\", "") == "−$40" and "1 turnaround moved" in sentences(at)
    assert press(at, "Pin") and session.scenario.pins == (Pin("Decoke", 10),)
    assert "ruled out" not in page_text(
        worked_out(labelled(at.selectbox, "New start").set_value(9).run(), jobs)
    )
    press(at, "Make this the baseline")
    assert not at.metric[0].delta
    assert press(at, "Measure from the workbook's own plan").metric[0].delta
    press(press(at, "Undo"), "Undo")
    assert session.result.schedule["Decoke"] == (11,) and not session.scenario.pins
    assert "15 Mar 2027 to" not in page_text(press(at, "Close"))


def test_a_frozen_turnaround_offers_no_move(jobs):
    at = open_app(network=job_list(frozen_until=3))
    checked(labelled(at.selectbox, "Open a turnaround").select("Major, 18 Jan 2027").run())
    assert "in the frozen period" in page_text(at) and "Move" not in [button.label for button in at.button]


def test_filters_narrow_the_gantt_and_the_chooser(jobs):
    # AppTest's first run of a page bypasses the menu, which gives its widgets other identities.
    at = open_app("pages/schedule.py", job_list()).run()
    checked(labelled(at.multiselect, "Site").select("Inland").run())
    assert labelled(at.selectbox, "Open a turnaround").options == ["Decoke, 15 Mar 2027"]
    checked(labelled(at.multiselect, "Kind").select("Major").run())
    assert "No turnaround fits these filters" in page_text(at)


def test_sliders_follow_the_workbook_and_a_cycle_is_for_one_kind(jobs):
    recurring = [
        b.job("Wash", "Coker", kind="Wash", duration=1, longest_interval=9, pools={"Riggers": 1}),
        b.job("Test", "Crude", kind="Test", duration=0.5, cycle=12),
    ]
    network = job_list(recurring, b.pool(3, "Riggers"), shown_in=(ShownUnit("interval", "days", 1 / 7),))
    at = open_app("pages/profit.py", network)
    session = at.session_state["session"]
    assert [each.label for each in (*at.slider, *at.select_slider)] == [
        "Crew size, Fitters", "Crew size, Riggers", "Budget", "Cycle length (days)",
    ]  # fmt: skip
    stops = slider(at, "Cycle length").options
    assert "63" in stops
    slider(at, "Cycle length").set_value(6).run()
    slider(at, "Crew size, Riggers").set_value(5).run()
    assert session.scenario == Scenario(cycle=6, only=("Wash",), pools=(("Riggers", 5),))
    assert slider(at, "Cycle length").options == stops
    checked(labelled(at.selectbox, "Change the cycle of").select("Test").run())
    assert session.scenario == Scenario(pools=(("Riggers", 5),)) and slider(at, "Cycle length").value == 12


def test_operations_and_profit_show_a_list_with_margins_only(jobs):
    at = open_app("pages/operations.py", job_list())
    assert len(charts(at)) == 2 and "Coker earns $550 and loses $10 to turnarounds" in page_text(at)
    checked(at.switch_page("pages/profit.py").run())
    assert [metric.label for metric in at.metric] == ["Margin", "Costs and penalties", "Profit"]
    assert {"Premiums", "Move costs"} <= {*at.dataframe[0].value["Part"]}
    assert not checked(at.switch_page("pages/network.py").run()).error
