"""Saved scenarios, sweeps, a manager's own schedule and the risk page, in a real browser."""

from io import BytesIO

from openpyxl import Workbook, load_workbook

from tests.programme_kit import job_list
from tests.ui.browser import chromium, go_to, idle, new_tab, serve, visit
from turnaround.core.workbook import write_workbook


def press(tab, name):
    tab.get_by_role("button", name=name, exact=True).filter(visible=True).first.click()
    idle(tab)


def text(tab):
    return tab.get_by_test_id("stMain").inner_text()


def test_scenarios_outlive_the_server_and_stay_with_their_browser(tmp_path):
    with chromium() as browser:
        tab = new_tab(browser)
        with serve(TURNAROUND_DATA=str(tmp_path)) as server:
            # This one connects before the browser has a cookie, and must not replace it later.
            early = tab.context.new_page()
            visit(early, server, "network")
            visit(tab, server, "compare_scenarios")
            tab.get_by_label("Save the plan on screen as").fill("Spring *plan* $1")
            press(tab, "Save")
            press(tab, "Duplicate")
            assert "earns the same as “Spring *plan* $1”" in text(tab)
            go_to(early, "Compare scenarios")
            early.get_by_text("Saved scenarios (2)").wait_for()
            early.close()
        with serve(TURNAROUND_DATA=str(tmp_path)) as server:
            visit(tab, server, "compare_scenarios")
            assert "Saved scenarios (2)" in text(tab)
            stranger = new_tab(browser)
            visit(stranger, server, "compare_scenarios")
            assert "Nothing is saved yet" in text(stranger)
            tab.get_by_role("button", name="Delete").first.click()
            press(tab, "Delete it for good")
            assert "Saved scenarios (1)" in text(tab)


def test_a_sweep_is_charted_and_an_uploaded_schedule_is_priced(tmp_path):
    book = Workbook()
    for row in [("Plant", "Start week"), ("North plant", 2), ("South plant", 8), ("Coast refinery", 14)]:
        book.active.append(row)
    book.save(tmp_path / "mine.xlsx")
    with serve() as server, chromium() as browser:
        tab = new_tab(browser)
        visit(tab, server, "what_if")
        tab.get_by_label("values to try").fill("5, 100")
        tab.keyboard.press("Enter")
        idle(tab)
        press(tab, "Run the sweep")
        assert "Break-even is at about" in text(tab)
        tab.get_by_test_id("stVegaLiteChart").nth(2).locator("svg, canvas").first.wait_for()
        go_to(tab, "My own plan")
        tab.get_by_test_id("stMain").locator("input[type=file]").set_input_files(tmp_path / "mine.xlsx")
        tab.get_by_text("less than the optimised plan").wait_for()
        go_to(tab, "Schedule")
        go_to(tab, "My own plan")
        assert "less than the optimised plan" in text(tab)
        with tab.expect_download() as download:
            tab.get_by_role("button", name="Download to edit").click()
        assert ("Coast refinery", 14) in load_workbook(
            BytesIO(download.value.path().read_bytes())
        ).active.values
        press(tab, "Undo my changes")
        assert "This is the optimised schedule" in text(tab)


def test_a_job_list_is_stressed_on_a_laptop_screen(tmp_path):
    (tmp_path / "jobs.xlsx").write_bytes(write_workbook(job_list()))
    with serve(tmp_path / "jobs.xlsx") as server, chromium() as browser:
        tab = new_tab(browser, 1366, 768)
        visit(tab, server, "risk")
        assert "which turnarounds must not run late" in text(tab)
        assert "It takes" in text(tab)
        tab.get_by_text("Assumptions", exact=True).click()
        tab.get_by_role("spinbutton", name="Cost of a late week (%)").fill("400")
        tab.keyboard.press("Enter")
        idle(tab)
        press(tab, "Run the stress test")
        tab.get_by_text("most risk is Major on 15 Feb 2027").wait_for()
        tab.get_by_text("Overruns break the budget of 2027").wait_for()
        tab.get_by_test_id("stVegaLiteChart").nth(1).locator("svg, canvas").first.wait_for()
