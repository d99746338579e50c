"""A planner's own job list, from its upload through its questions to a plan."""

from datetime import date

import pytest
from openpyxl import Workbook

from tests.ui.app_driver import checked, open_app, page_text, press, settle
from tests.ui.browser import idle, server, tab, visit  # noqa: F401
from tests.workbook.workbook_kit import book, saved
from turnaround.core.workbook import read_workbook
from turnaround.ui.widgets import files

FILE_NAME = "Shutdown list.xlsx"
OWN_LIST = [
    ["Shutdown list 2027-28"],
    [],
    ["Work", "Unit", "Days", "Window opens", "Due by", "Lost margin ($k/day)", "Budget ($M)", "Owner"],
    ["Crude unit overhaul", "CDU 1", 35, date(2027, 3, 1), date(2027, 10, 29), 420, 21, "Operations"],
    ["Reformer regeneration", "Reformer", 10, date(2027, 2, 1), date(2027, 6, 30), 150, 1.5, "Operations"],
    ["Catalyst change", "Hydrotreater", 18, date(2027, 9, 6), date(2028, 3, 31), 90, 4, "Process"],
]  # fmt: skip


def own_list():
    made = Workbook()
    for row in OWN_LIST:
        made.active.append(row)
    return saved(made)


def uploaded(at, data, name=FILE_NAME):
    files.take_workbook(at.session_state["session"], name, data)
    return checked(at.run())


def test_questions_come_before_the_plan_and_their_answers_are_kept():
    at = uploaded(open_app("pages/network.py"), own_list())
    session = at.session_state["session"]
    assert "before the plan" in at.title[0].value
    assert session.file_name != FILE_NAME
    assert at.dataframe[0].value["Duration (days)"].tolist() == [35, 10, 18]
    checked(at.date_input[0].set_value(date(2026, 12, 7)).run())
    settle(press(at, "Plan with these answers"))
    network = session.network
    assert network.settings.start_date == date(2026, 12, 7)
    assert [(job.duration, job.margin, job.cost) for job in network.turnarounds][:1] == [(5, 2_940_000, 21e6)]
    lost = 35 * 420e3 + 10 * 150e3 + 18 * 90e3 + 26.5e6
    assert session.result.profit == pytest.approx(660e3 * 7 * network.settings.weeks - lost)
    uploads = session.upload_number
    settle(uploaded(at, own_list(), "Shutdown list (1).xlsx"))
    assert (session.upload_number, session.network) == (uploads + 1, network)
    press(at, "Review my answers")
    assert at.date_input[0].value == date(2026, 12, 7)
    press(at, "Cancel")
    assert (at.title[0].value, session.network) == ("Network", network)


def test_open_warnings_are_said_beside_the_plan():
    at = settle(uploaded(open_app("pages/profit.py"), saved(book({"Demand!E3": None}))))
    assert any("1 warning about the inputs" in each.label for each in (*at.expander, *at.status))
    assert "has no Price in Feb" in page_text(at)


def test_a_new_user_gets_from_their_own_list_to_a_plan_in_one_click(server, tab, tmp_path):  # noqa: F811
    (path := tmp_path / FILE_NAME).write_bytes(own_list())
    visit(tab, server)
    tab.get_by_test_id("stSidebar").locator("input[type=file]").set_input_files(path)
    tab.get_by_text("The figures as read").wait_for()
    idle(tab)
    with tab.expect_download() as download:
        tab.get_by_role("button", name="Download the tidied workbook").click()
    tidied = read_workbook(download.value.path())
    assert (tidied.questions, tidied.warnings, len(tidied.network.turnarounds)) == ((), (), 3)
    tab.get_by_role("button", name="Plan with these answers").click()
    tab.get_by_test_id("stVegaLiteChart").get_by_text("Reformer").first.wait_for()
    idle(tab)
