"""The Schedule page and its neighbours on a job list, through AppTest."""

from datetime import date

import pytest

from tests import builders as b
from tests.programme_kit import job_list
from tests.report.pack_kit import day_list
from tests.ui.app_driver import checked, open_app, page_text, press
from tests.ui.manual_jobs import run
from tests.ui.test_pages import charts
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


def test_the_headline_is_the_gain_over_the_approved_plan_and_the_proof_is_of_that_gain(jobs):
    at = worked_out(open_app(network=job_list()), jobs)
    assert "Gain over approved: +$181" in page_text(at)
    assert "No plan gains more under these settings" in page_text(at)


def test_a_rule_that_the_approved_plan_breaks_is_named(jobs):
    at = worked_out(open_app(network=job_list(), scenario=Scenario(blocks=[Block(5, 5)])), jobs)
    assert "cannot all be kept" in at.warning[0].value and "1 Feb 2027" in at.warning[0].value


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


def test_by_the_day_a_job_is_moved_to_a_date_and_pinned_there(jobs):
    at = worked_out(open_app("pages/schedule.py", day_list(), Scenario(budget=200)).run(), jobs)
    session = at.session_state["session"]
    chooser = labelled(at.selectbox, "Open a turnaround")
    worked_out(checked(chooser.select(next(each for each in chooser.options if "Major" in each)).run()), jobs)
    assert "Major would lose $1,000 of margin, whatever the month" in page_text(at)
    assert at.date_input[0].max == date(2028, 1, 4)
    worked_out(checked(at.date_input[0].set_value(date(2027, 12, 8)).run()), jobs)
    worked_out(press(at, "Re-plan around it"), jobs)
    assert session.scenario.pins == (Pin("Major", date(2027, 12, 8)),)
    assert "8 Dec 2027 to 17 Dec 2027" in page_text(at) and "now 17 days earlier" in page_text(at)
    assert press(at, "Unpin") and not session.scenario.pins


def test_a_networks_stop_is_priced_after_the_details_and_not_again_for_a_pin(jobs):
    works = [b.refinery(name, size, turnarounds=1, duration=1) for name, size in (("Big", 10), ("Small", 5))]
    at = worked_out(open_app("pages/schedule.py", b.priced([3, 1, 2, 5, 4, 2], *works)).run(), jobs)
    assert "Big would typically lose $10 of margin from a start in February, and $50 in April" in page_text(
        at
    )
    checked(labelled(at.selectbox, "Open a turnaround").select("Small, week 2").run())
    analyses = at.session_state["session"].analyses

    def started():
        return [label for label, _ in analyses.values()].count("Pricing a stop through the year")

    assert started() == 1 and "Big would typically" in page_text(at)
    assert "Small would typically lose $5" in page_text(worked_out(at, jobs))
    worked_out(press(at, "Pin"), jobs)
    assert started() == 2 and "Small would typically" in page_text(at)


def test_the_gantt_zooms_to_a_month(jobs):
    at = open_app("pages/schedule.py", day_list(start_date=date(2028, 1, 3)), Scenario(budget=200)).run()
    checked(labelled(at.selectbox, "Zoom to a month").select("February").run())
    assert '"domain": [29.5, 56.5]' in charts(at)[0].proto.spec


def test_the_profit_page_keeps_carried_forward_apart_and_says_what_is_discounted(jobs):
    at = open_app("pages/profit.py", day_list(discount_rate=0.5))
    cards = ["Margin", "Gains after", "Costs and penalties", "Carried forward", "Profit"]
    assert [metric.label for metric in at.metric] == cards
    parts, months, repeats = (frame.value for frame in at.dataframe)
    *amounts, total = parts["Amount, discounted ($)"]
    assert sum(amounts) == pytest.approx(total, abs=0.1) == pytest.approx(months["Profit"].sum(), abs=0.1)
    assert repeats.set_index("Turnaround")["Repeat cost ($)"]["Decoke"] == 400
    assert "The plan leaves" in page_text(at) and "therefore shows here as" in page_text(at)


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


def test_operations_and_profit_show_a_list_with_margins_only(jobs):
    at = open_app("pages/operations.py", job_list())
    assert len(charts(at)) == 2 and "Coker earns $550 and loses $10 to turnarounds" in page_text(at)
    checked(at.switch_page("pages/profit.py").run())
    assert [metric.label for metric in at.metric] == ["Margin", "Costs and penalties", "Profit"]
    assert {"Premiums", "Move costs"} <= {*at.dataframe[0].value["Part"]}
    assert not checked(at.switch_page("pages/network.py").run()).error
