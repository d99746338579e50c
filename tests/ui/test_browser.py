"""The dashboard in Chromium, against a real server."""

import re

import psutil
import pytest
from openpyxl import load_workbook

from tests.odd_networks import MARKUP, markup_names
from tests.ui import browser as web
from tests.ui.app_driver import MESSY
from tests.ui.browser import go_to, idle, upload, visit
from turnaround.core.workbook import read_workbook, write_workbook

expect = pytest.importorskip("playwright.sync_api", reason="the browser tests need Playwright").expect
server, tab = web.server, web.tab


def main(tab):
    return tab.get_by_test_id("stMain")


def profit(tab):
    return tab.get_by_test_id("stMetricValue").first


def drawn(tab, charts):
    """Waits for that many charts, each with something on it."""
    marks = tab.locator(".role-mark > *")
    expect(tab.get_by_test_id("stVegaLiteChart").filter(has=marks)).to_have_count(charts)


def download(tab, label, folder):
    with tab.expect_download() as started:
        tab.get_by_role("button", name=label).filter(visible=True).first.click()
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path


def saved(network, path):
    path.write_bytes(write_workbook(network))
    return path


def test_a_link_to_an_inner_page_works_on_a_cold_start(server, tab):
    """It must come first, while the server has never run app.py."""
    hosts = set()
    tab.on("request", lambda request: hosts.update(re.findall(r"^https?://[^/]+", request.url)))
    visit(tab, server, "operations")
    expect(tab.locator("h1")).to_have_text("Operations")
    drawn(tab, 2)
    expect(tab.get_by_test_id("stSidebarNav")).to_have_count(0)
    go_to(tab, "Schedule")
    drawn(tab, 3)
    assert hosts == {server}


def test_upload_slider_solve_export_and_upload_again(server, tab, tmp_path):
    visit(tab, server)
    upload(tab, MESSY / "title_rows.xlsx")
    expect(profit(tab)).to_have_text("$2.31 M")
    tab.locator('input[type=range][aria-label="Price"]').press("PageUp")
    expect(main(tab)).to_contain_text("more than the workbook's own plan, all from")
    go_to(tab, "Profit")
    drawn(tab, 2)
    go_to(tab, "Schedule")
    drawn(tab, 3)
    solved = profit(tab).inner_text()
    export = download(tab, "Export to Excel", tmp_path)
    price = read_workbook(export).scenario.price
    assert price > 100 and solved != "$2.31 M"

    other = web.new_tab(tab.context.browser)
    visit(other, server)
    expect(profit(other)).to_have_text("$2.31 M")
    expect(main(other)).not_to_contain_text("title_rows")
    upload(other, export)
    expect(profit(other)).to_have_text(solved)
    expect(main(other)).to_contain_text(f"prices at {price:g}%")


def test_a_faulty_workbook_comes_back_marked_and_the_template_solves(server, tab, tmp_path):
    visit(tab, server)
    upload(tab, MESSY / "three_faults.xlsx")
    expect(main(tab)).to_contain_text("it has 3 faults")
    expect(profit(tab)).to_have_text("$2.31 M")
    assert load_workbook(download(tab, "faults marked", tmp_path))["Plants"]["C3"].comment
    tab.get_by_role("button", name="Templates").click()
    template = download(tab, "Job list template", tmp_path)
    tab.keyboard.press("Escape")
    upload(tab, template)
    expect(main(tab)).not_to_contain_text("faults")
    expect(profit(tab)).not_to_have_text("$2.31 M")


def test_names_stay_text_on_pages_and_charts(server, tab, tmp_path):
    visit(tab, server)
    upload(tab, saved(markup_names(), tmp_path / "names.xlsx"))
    expect(tab.get_by_test_id("stVegaLiteChart").first).to_contain_text(f"{MARKUP} type")
    tab.locator('[aria-label*="plant: Weeks"]').click(force=True)
    expect(tab.locator(".st-key-details")).to_contain_text("Lost margin")
    idle(tab)
    assert not tab.get_by_test_id("stMarkdownContainer").locator("em, b, a, .katex").count()
    tab.get_by_role("button", name="Close").click()
    for page, charts in (("Schedule", 3), ("Network", 1), ("Operations", 2)):
        go_to(tab, page)
        drawn(tab, charts)
        assert MARKUP in main(tab).inner_text().replace("\u2060", "")
        assert not tab.get_by_test_id("stMarkdownContainer").locator("em, b, a, .katex").count()
    for title in ("Stocks", "Flows", "Demand", "Quotas"):
        tab.get_by_role("tab", name=title).click()
        idle(tab)
        drawn(tab, 1)
        expect(tab.get_by_test_id("stVegaLiteChart")).to_contain_text("m³")


def test_a_killed_worker_gives_a_message_and_a_retry(server, tab):
    visit(tab, server, "profit")
    before = profit(tab).inner_text()
    # Workers are kept warm and answer at once, so they are held until the job has reached one.
    workers = psutil.Process(server.process.pid).children()
    for worker in workers:
        worker.suspend()
    try:
        tab.get_by_role("slider", name="Demand").press("PageDown")
        expect(main(tab)).to_contain_text("Solving")
    finally:
        for worker in workers:
            worker.kill()
    expect(main(tab)).to_contain_text("The solve did not finish")
    tab.get_by_role("button", name="Try again").click()
    expect(main(tab)).not_to_contain_text(re.compile("did not finish|plan on screen is for"))
    expect(profit(tab)).not_to_have_text(before)
