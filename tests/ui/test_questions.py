"""One of our own workbooks on its way in: its questions, its warnings, and the one-click offers."""

from dataclasses import replace
from datetime import date
from pathlib import Path

from tests.ui.app_driver import checked, open_app, page_text, press, settle
from tests.workbook.workbook_kit import TIDY, book, saved, settings
from turnaround.core.workbook import limits
from turnaround.ui.widgets.importing import uploads
from turnaround.ui.widgets.inputs import offers

FILE_NAME = "Network.xlsx"
SHORT_STOPS = {
    "Settings": settings(Start_date=date(2027, 3, 1), Weeks_per_month="calendar"),
    "Plants": [["Plant", "Margin"], ["FCC", 700], ["CDU", 350]],
    "Turnarounds": [
        ["Name", "Plants", "Duration (days)", "Approved start"],
        ["Test", "FCC", 1, date(2027, 3, 12)],
        ["Clean", "CDU", 2, date(2027, 4, 7)],
    ],
    **dict.fromkeys(TIDY.keys() - {"Settings", "Plants"}),
}


def uploaded(at, data, name=FILE_NAME):
    uploads.take_upload(at.session_state["session"], name, data)
    return checked(at.run())


def test_questions_come_before_the_plan_and_their_answers_are_kept():
    data = saved(book(Storage=None, Ullage=TIDY["Storage"]))
    at = uploaded(open_app("pages/network.py"), data)
    session = at.session_state["session"]
    assert (at.title[0].value, session.file_name) == ("1 question before the plan", "test.xlsx")
    checked(at.main.selectbox[0].set_value("Storage").run())
    settle(press(at, "Plan with these answers"))
    network, number = session.network, session.upload_number
    assert len(network.storage) == 2
    settle(uploaded(at, data, "Network (1).xlsx"))
    assert (session.upload_number, session.network) == (number + 1, network)
    press(at, "Review my answers")
    assert at.main.selectbox[0].value == "Storage"
    press(at, "Cancel")
    assert (at.title[0].value, session.network) == ("Network", network)


def test_a_workbook_saved_as_another_type_opens_with_its_warnings_beside_the_plan():
    at = open_app("pages/edit_inputs.py")
    settle(uploaded(at, (Path(__file__).parents[1] / "importer/files/awkward.ods").read_bytes()))
    assert [plant.plant for plant in at.session_state["session"].network.plants] == [
        "North plant",
        "Coast refinery",
    ]
    settle(uploaded(at, saved(book({"Demand!E3": None}))))
    assert any("1 warning about the inputs" in each.label for each in (*at.expander, *at.status))
    assert "has no Price in Feb" in page_text(at)


def test_one_click_plans_by_the_day_from_the_dates_in_the_file():
    data = saved(book(**SHORT_STOPS))
    at = settle(uploaded(open_app("pages/edit_inputs.py"), data))
    session = at.session_state["session"]
    assert "weeks distorts" in page_text(at)
    settle(press(at, "Plan by the day"))
    assert [(job.approved_start, job.duration) for job in session.network.turnarounds] == [(12, 1), (38, 2)]
    assert "weeks distorts" not in page_text(at)
    assert session.draft.frame("Turnarounds")["Approved start"].tolist() == ["2027-03-12", "2027-04-07"]
    by_day = session.network
    settle(uploaded(at, data))
    assert session.network == by_day


def test_the_offers_keep_edits_and_each_other():
    at = settle(uploaded(open_app("pages/edit_inputs.py"), saved(book(**SHORT_STOPS))))
    session = at.session_state["session"]
    first, second = session.network.turnarounds
    session.use_network(replace(session.network, turnarounds=(replace(first, cost=99.0), second)))
    offers.read_again(session, {"after the horizon": "goes on"}, "counting the end")
    settle(press(checked(at.run()), "Plan by the day"))
    network = session.network
    assert (network.settings.after_horizon, network.settings.step) == ("goes on", "day")
    assert network.turnarounds[0].cost == 99


def test_a_model_too_large_for_days_opens_by_weeks_with_one_click(monkeypatch):
    at = open_app("pages/edit_inputs.py")
    monkeypatch.setattr(limits, "MODEL_SIZE", 100)
    sheets = SHORT_STOPS | {"Settings": [*SHORT_STOPS["Settings"], ["Step", "day"]]}
    uploaded(at, saved(book(**sheets)))
    assert "too large" in page_text(at)
    settle(press(at, "Plan by the week"))
    session = at.session_state["session"]
    assert (session.file_name, session.network.settings.step, session.rejected) == (FILE_NAME, "week", None)
