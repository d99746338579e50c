"""The shell and the Schedule, Operations, Profit and Network pages, through AppTest."""

import runpy
from types import SimpleNamespace

import pytest
from streamlit.testing.v1 import AppTest

from tests import odd_networks
from tests.ui.app_driver import (
    MESSY,
    ROOT,
    checked,
    open_app,
    page_text,
    press,
    settle,
    small_network,
    solved,
)
from turnaround.core.domain.scenario import Pin, Scenario
from turnaround.core.wording import money
from turnaround.ui import shell
from turnaround.ui.text import escape, file_stem

TABS = ("Plants", "Stocks", "Flows", "Demand", "Quotas")


def charts(at):
    return at.get("vega_lite_chart")


def slider(at, label):
    return next(widget for widget in (*at.slider, *at.select_slider) if widget.label.startswith(label))


def upload(at, name, data=None):
    at.sidebar.file_uploader[0].set_value(
        (name, data or (MESSY / name).read_bytes(), "application/octet-stream")
    )
    return checked(at.run())


def open_tab(at, title):
    at.session_state["operations tab"] = title
    return checked(at.run())


def test_a_first_visit_solves_without_a_click_and_answers_first(monkeypatch):
    monkeypatch.setenv("TURNAROUND_WORKBOOK", str(MESSY / "clean.xlsx"))
    at = settle(AppTest.from_file(str(ROOT / "app.py"), default_timeout=60).run())
    text = page_text(at)
    assert [metric.label for metric in at.metric] == [
        "Profit", "Turnaround loss", "Availability", "Demand served", "Peak crew",
    ]  # fmt: skip
    assert "Profit: $2.31 M" in text and "Proven best" in text
    assert not any(metric.delta for metric in at.metric)
    assert len(charts(at)) == 3


def test_releasing_a_slider_solves_and_its_value_is_kept_across_pages():
    at = open_app("pages/profit.py")
    settle(checked(slider(at, "Price").set_value(120).run()))
    assert f"Profit: {money(solved(small_network(), Scenario(price=120)).profit)}" in page_text(at)
    checked(at.switch_page("pages/network.py").run())
    assert slider(at, "Price").value == 120
    assert slider(press(at, "Undo"), "Price").value == 100


def test_a_slider_put_back_changes_nothing(jobs):
    at = open_app("pages/network.py")
    session = at.session_state["session"]
    slider(at, "Crew size").set_value(30).run()
    slider(at, "Cycle length").set_value(12).run()
    at.multiselect[0].select("Refinery").run()
    assert session.scenario == Scenario(crew=30, cycle=12, only=("Refinery",))
    slider(at, "Crew size").set_value(25).run()
    assert session.scenario.crew is None
    press(at, "Reset")
    assert session.scenario == Scenario()
    assert slider(at, "Cycle length").value == "As in the workbook"


def test_settings_from_elsewhere_survive_the_sliders(jobs):
    scenario = Scenario(crew=100.5, price=350, storage=12.5, cycle=30, pins=[Pin("North plant", 3)])
    at = open_app("pages/network.py", scenario=scenario)
    slider(at, "Demand").set_value(90).run()
    assert at.session_state["session"].scenario == Scenario.from_dict(scenario.to_dict() | {"demand": 90})
    assert slider(slider(at, "Price").set_value(150).run(), "Price").max == 350
    assert "North plant pinned to week 3" in page_text(at)
    assert not press(at, "Clear them").session_state["session"].scenario.pins


def test_settings_without_a_plan_say_why_and_offer_a_remedy():
    at = open_app("pages/profit.py")
    settle(slider(at, "Crew size").set_value(12).run())
    text = page_text(at)
    assert "No plan exists with crew of 12" in text and "Coast refinery" in text
    assert "The plan on screen is for the workbook's own settings" in text
    settle(press(at, "Use 15 workers"))
    assert slider(at, "Crew size").value == 15
    assert not at.error and at.session_state["session"].result.scenario.crew == 15


def test_a_faulty_upload_lists_every_fault_and_keeps_the_plan():
    at = upload(open_app("pages/profit.py"), "three_faults.xlsx")
    assert at.table[0].value["Cell"].tolist() == ["C3", "F4", "D3"]
    assert "Profit: $2.31 M" in page_text(at)
    assert "Download it with the faults marked" in [button.label for button in at.download_button]
    assert not press(at, "Dismiss").error


def test_the_wrong_kind_of_file_is_told_what_it_is():
    at = upload(open_app("pages/profit.py"), "plants.xlsx", b"%PDF-1.7\n\xe2\xe3\x00")
    assert "plants.xlsx was not used" in page_text(at) and "PDF" in page_text(at)


def test_the_sliders_are_hidden_while_a_list_is_imported_and_keep_their_values(jobs):
    at = open_app("pages/profit.py")
    slider(at, "Price").set_value(120).run()
    assert not upload(at, "jobs.csv", b"Unit,Start,Days\nCrude,2027-03-12,10\n").sidebar.slider
    at.session_state["session"].rejected = None
    assert slider(at.run(), "Price").value == 120


def test_the_network_page_says_what_was_read_and_left_out():
    at = settle(upload(open_app("pages/network.py"), "notes_and_total.xlsx"))
    assert "Plants (3 rows)" in page_text(at)
    notices = at.session_state["session"].reading.notices
    assert len(at.table[0].value) == len(notices) >= 3
    assert at.dataframe[0].value["Plant"].tolist() == ["North plant", "South plant", "Coast refinery"]


def test_operations_draws_each_view_that_the_network_has():
    at = open_app("pages/operations.py", odd_networks.markup_names())
    assert tuple(tab.label for tab in at.tabs) == TABS
    assert [len(charts(open_tab(at, title))) for title in TABS] == [2, 1, 1, 1, 1]
    assert "The limit is reached in" in page_text(at)
    assert [tab.label for tab in open_app("pages/operations.py", odd_networks.no_plants()).tabs] == [
        "Flows",
        "Demand",
    ]


def test_the_profit_table_adds_up():
    *parts, total = open_app("pages/profit.py").dataframe[0].value.iloc[:, 1]
    assert sum(parts) == pytest.approx(total) == pytest.approx(2306558.93)


@pytest.mark.parametrize("network", odd_networks.ODD_NETWORKS)
def test_every_page_copes_with_an_odd_network(network):
    at = open_app(network=network())
    assert f"Profit: {money(solved(network()).profit, network().settings.currency)}" in page_text(at)
    for page in ("operations", "profit", "network"):
        checked(at.switch_page(f"pages/{page}.py").run())
        assert charts(at) and not at.error


def test_choices_from_one_network_do_not_break_the_next():
    at = open_app("pages/operations.py", odd_networks.markup_names())
    open_tab(at, "Stocks")
    open_tab(at, "Quotas")
    settle(upload(at, "clean.xlsx"))
    assert charts(at)
    assert open_tab(at, "Stocks").selectbox[0].value == "Coast refinery"


@pytest.mark.parametrize(
    ("text", "escaped"),
    [
        ("Diesel: 0.5% S", "Diesel: 0.5% S"),
        ("*a* $b$ <i>", r"\*a\* \$b\$ \<i\>"),
        ("1. First\n# Second", r"1\. First \# Second"),
        (":smile:", ":\u2060smile:"),
    ],
)
def test_escape(text, escaped):
    assert escape(text) == escaped


def test_a_damaged_file_of_scenarios_can_be_replaced(monkeypatch, tmp_path):
    monkeypatch.setenv("TURNAROUND_DATA", str(tmp_path))
    (tmp_path / "scenarios.sqlite").write_bytes(b"not a database" * 99)
    # AppTest would run the page without app.py, which is where errors are caught.
    page = SimpleNamespace(run=lambda: runpy.run_path(ROOT / "pages" / "compare_scenarios.py"))
    monkeypatch.setattr(shell, "_menu", lambda: page)
    at = open_app()
    assert "scenarios.sqlite is damaged" in page_text(at)
    assert "Nothing is saved yet" in page_text(press(at, "Start a new file")) and not at.error
    assert len(list(tmp_path.glob("scenarios.damaged-*.sqlite"))) == 1


def test_a_download_is_named_in_any_script():
    for name in ("योजना २०२७", "แผนซ่อมบำรุง", "Révision-2"):
        assert file_stem(f"{name}.xlsx") == name
    assert file_stem("Re\u0301vision.xlsx") == "Révision"
    assert file_stem('../a:"b"\u202e.csv') == "_a_b_"


@pytest.mark.parametrize("page", ["app.py", "pages/network.py"])
def test_a_server_with_a_login_shows_and_starts_nothing_before_it(page):
    at = AppTest.from_file(str(ROOT / page), default_timeout=60)
    at.secrets["auth"] = {"client_id": "planner"}
    assert [button.label for button in checked(at.run()).button] == ["Sign in"]
    assert "session" not in at.session_state


def test_a_login_that_is_required_but_not_set_up_lets_nobody_in(monkeypatch):
    monkeypatch.setenv("TURNAROUND_LOGIN", "1")
    at = checked(AppTest.from_file(str(ROOT / "app.py"), default_timeout=60).run())
    assert "needs a sign-in" in page_text(at) and "session" not in at.session_state


def test_a_page_that_follows_a_poll_is_not_drawn_in_the_polls_container():
    def after_a_poll(app):
        import runpy

        import streamlit as st

        st.container().__enter__()  # Streamlit leaves a fragment's container open like this.
        runpy.run_path(app, run_name="__main__")

    at = AppTest.from_function(after_a_poll, args=(str(ROOT / "app.py"),), default_timeout=60)
    at.session_state["session"] = open_app().session_state["session"]
    checked(at.run())
    assert at.title[0].value == "Turnaround schedule"
    assert not at.main.children[0].children
