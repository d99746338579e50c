"""Editing inputs: the draft, and the page in a browser."""

from datetime import timedelta

import pytest

from tests.ui.app_driver import checked, open_app, page_text, press, settle
from tests.ui.browser import go_to, idle, server, tab, visit  # noqa: F401
from tests.workbook.workbook_kit import faults_of, places, read
from turnaround.core.workbook import read_workbook, template
from turnaround.core.workbook.editing import CellChange, Draft

NETWORK = read().network


def test_an_untouched_draft_is_the_network():
    draft = Draft(NETWORK)
    draft.set("Plants", 2, "Capacity", 1200.0)
    assert (draft.check().network, draft.changes) == (NETWORK, [])


def test_edits_are_listed_applied_downloaded_and_undone():
    draft = Draft(NETWORK)
    draft.set("Plants", 2, "Crew", "5+10+5")
    draft.delete("Storage", 2)
    draft.add("Plants", {"Plant": "coast refinery", "Capacity": 500, "From week": "3", "To week": "4"})
    assert draft.changes[0] == CellChange("Plants", 2, "North plant", "Crew", "10", "5+10+5")
    assert [change.column for change in draft.changes[1:]] == ["Row deleted", "Row added"]
    edited = draft.check().network
    assert (edited.plants[0].crew, edited.storage) == ((5, 10, 5), NETWORK.storage[1:])
    assert (edited.plants[2].plant, edited.plants[2].to_week) == ("Coast refinery", 4)
    assert read_workbook(draft.to_bytes()).network == edited
    draft.undo()
    assert (draft.check().network.plants[2:], len(draft.changes)) == ((), 2)
    draft.undo_all()
    assert draft.check().network == NETWORK


def test_a_faulty_edit_is_placed_by_column_and_row_and_can_still_be_downloaded():
    draft = Draft(NETWORK)
    draft.set("Storage", 3, "Opening", 9000)
    [fault] = draft.check().faults
    assert (draft.check().network, fault.cell) == (None, "Opening, row 3 (Coast refinery / Diesel)")
    assert places(faults_of(draft.to_bytes())) == ["Storage!E3"]


def test_an_unfinished_row_is_a_fault_not_a_note():
    draft = Draft(NETWORK)
    draft.add("Plants", {"Plant": "New plant"})
    assert [fault.problem for fault in draft.check().faults] == ["Capacity is missing."]


def test_a_filtered_frame_keeps_row_numbers():
    assert Draft(NETWORK).frame("Demand", "gasoline 2").index.tolist() == [6]


def test_an_unknown_column_is_refused():
    with pytest.raises(KeyError, match="Size"):
        Draft(NETWORK).set("Plants", 2, "Size", 1)


def test_a_job_is_edited_in_the_units_of_its_workbook():
    draft = Draft(network := read_workbook(template(job_list=True)).network)
    assert (draft.check().network, draft.frame("Turnarounds")["Duration (days)"].tolist()) == (
        network,
        [35, 10, 18],
    )
    assert "Shown in" not in draft.frame("Settings")["Setting"].tolist()
    draft.set("Turnarounds", 2, "Duration (days)", 28.0)
    draft.set("Turnarounds", 2, "Latest start", str(network.settings.start_date + timedelta(weeks=29)))
    assert draft.changes[0] == CellChange("Turnarounds", 2, "Crude unit major", "Duration (days)", "35", "28")
    edited = draft.check().network
    assert (edited.turnarounds[0].duration, edited.turnarounds[0].latest_start) == (28, 204)
    assert read_workbook(draft.to_bytes()).network == edited


def test_pool_columns_follow_the_crews():
    draft = Draft(read_workbook(template(job_list=True)).network)
    draft.add("Crews", {"Pool": "Welders", "Size": 9})
    assert list(draft.frame("Turnarounds"))[-3:] == ["Pipefitters", "Cranes", "Welders"]
    draft.set("Turnarounds", 3, "Welders", "4+2")
    assert draft.check().network.turnarounds[1].pools == (("Pipefitters", (60,)), ("Welders", (4, 2)))
    draft.delete("Crews", 4)
    [fault] = draft.check().faults
    assert (fault.cell, fault.problem) == (
        "Welders, row 3 (Reformer regeneration)",
        "The Crews sheet has no such pool.",
    )
    draft.set("Turnarounds", 3, "Welders", None)
    assert (draft.check().faults, list(draft.frame("Turnarounds"))[-1]) == ((), "Cranes")


def test_the_page_solves_only_sound_edits():
    at = open_app("pages/edit_inputs.py")
    session = at.session_state["session"]
    draft = session.draft
    before = session.result.profit
    draft.set("Crews", 2, "Wage", -1)
    assert "Wage cannot be negative" in page_text(checked(at.run()))
    assert next(button for button in at.button if button.label == "Solve with these inputs").disabled
    press(at, "Undo edit")
    draft.set("Crews", 2, "Wage", 121)
    settle(press(checked(at.run()), "Solve with these inputs"))
    worker_weeks = 3 * 10 + 2 * 10 + 4 * 15
    assert session.result.profit == pytest.approx(before - worker_weeks, abs=0.01)


def type_in(page, column, row, text):
    """The grid is a canvas, so it is driven by keys from its first cell."""
    page.get_by_test_id("stDataFrame").first.click(position={"x": 60, "y": 52})
    for key in ["ArrowRight"] * column + ["ArrowDown"] * row + ["Enter"]:
        page.wait_for_timeout(150)
        page.keyboard.press(key)
    page.locator(".gdg-input").fill(text)
    page.wait_for_timeout(150)
    page.keyboard.press("Enter")
    idle(page)


def test_edit_undo_and_download_in_a_browser(server, tab):  # noqa: F811
    visit(tab, server, "edit_inputs")
    type_in(tab, 4, 1, "900")
    type_in(tab, 9, 0, "0")
    tab.get_by_text("needs a Duration").wait_for()
    tab.get_by_role("button", name="Undo edit").filter(visible=True).click()
    idle(tab)
    go_to(tab, "Schedule")
    go_to(tab, "Edit inputs")
    tab.get_by_text("Your edits (1)").wait_for()
    with tab.expect_download() as download:
        tab.get_by_role("button", name="Download the edited workbook").click()
    plants = read_workbook(download.value.path()).network.plants
    assert [(plant.capacity, plant.duration) for plant in plants] == [(1200, 3), (900, 2), (1000, 4)]
