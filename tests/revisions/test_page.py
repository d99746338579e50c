"""The page Yearly round, from an approval to a rolled plan and back."""

from datetime import date

from tests.builders import job
from tests.revisions.round_kit import job_list, week
from tests.ui.app_driver import checked, open_app, page_text, press, settle
from turnaround.core.domain.scenario import Outage

PAGE = "pages/yearly_round.py"


def on_tab(at, name):
    at.session_state["round tab"] = name
    return checked(at.run())


def test_approve_roll_compare_and_undo():
    inputs = job_list(job("*Major*", "A", duration=2, cost=50, cycle=52, approved_start=10, move_cost=5))
    at = settle(open_app(PAGE, inputs))
    session = at.session_state["session"]
    assert "Give the revision a name" in page_text(press(at, "Approve this plan"))
    at.text_input(key="revision name").set_value("2027 budget")
    assert "is the approved plan, “2027 budget”" in page_text(press(at, "Approve this plan"))

    on_tab(at, "Record and roll forward")
    next(each for each in at.date_input if each.label == "Roll forward to").set_value(week(53))
    next(each for each in at.selectbox if each.label == "Plant").set_value("C")
    on_tab(at, "Record and roll forward")
    session.requested.add("Rolling forward")
    for ticket in on_tab(at, "Record and roll forward").session_state["session"].tickets:
        assert ticket.job.wait(60)
    assert "no turnaround had to move" in page_text(on_tab(at, "Record and roll forward"))
    assert session.network.settings.start_date == week(1)
    at.session_state["round tab"] = "Record and roll forward"
    press(at, "Take the new plan")
    assert session.network.settings.start_date == date(2028, 1, 3)
    assert session.scenario.outages == (Outage("C", 1, 2),)
    assert "1 added and 1 done" in page_text(on_tab(at, "Revisions"))
    assert "1 turnaround done" in page_text(on_tab(at, "Actuals against plan"))

    session.undo()
    assert (session.network.settings.start_date, session.network.history) == (week(1), ())
    assert session.network.revisions
