"""The Meeting pack page."""

from io import BytesIO
from xml.etree.ElementTree import parse

from openpyxl import load_workbook
from pptx import Presentation

from tests import odd_networks
from tests.programme_kit import job_list
from tests.ui import browser
from tests.ui.app_driver import checked, open_app, page_text, settle
from turnaround.core.studies.integration import integration_value
from turnaround.core.workbook import Fault, write_workbook
from turnaround.ui.widgets.pack.downloads import result_workbook


def test_the_page_has_the_years_quarters_and_turnarounds():
    at = settle(open_app("pages/pack.py", job_list()))
    years = at.dataframe[0].value
    assert years["Lost margin ($)"].tolist() == [50, 50]
    loss = at.table[0].value.replace(r"\\", "", regex=True)
    assert loss["Amount"].tolist() == ["$57", "$50", "$19", "$126"]
    assert "the comparison with the approved plan" in page_text(at)
    for tab, first in (("By quarter", ["2027 Q1"]), ("By turnaround", ["Catalyst", "Major", "Decoke"])):
        at.session_state["pack tab"] = tab
        assert checked(at.run()).dataframe[0].value.iloc[:, 0].tolist() == [*first, "Total"]
    at.session_state["pack tab"] = "What changed"
    assert checked(at.run()).table[0].value["Gain so far"].iloc[-1].endswith("181")


def test_the_export_has_the_sessions_warnings_and_studies():
    at = settle(open_app("pages/pack.py", odd_networks.markup_names()))
    session = at.session_state["session"]
    study = integration_value(session.result, samples=1)
    session.add_finding(session.result, "integration", study)
    session.warnings = (Fault("Plants", "B2", "", "This looks too small."),)
    book = load_workbook(BytesIO(result_workbook(session)()))
    notes = {row[2] for row in book["Summary"].values}
    assert {study.sentence, "Plants, cell B2: This looks too small."} <= notes
    assert "Value of integration" in book.sheetnames


def test_a_plan_without_turnarounds_says_so():
    at = settle(open_app("pages/pack.py", odd_networks.no_turnarounds()))
    assert "no turnarounds" in page_text(at)


def test_the_three_files_download_in_a_browser(tmp_path):
    (tmp_path / "jobs.xlsx").write_bytes(write_workbook(job_list()))
    with browser.chromium() as chromium, browser.serve(tmp_path / "jobs.xlsx") as server:
        tab = browser.new_tab(chromium, 1366, 768)
        browser.visit(tab, server, "pack")
        tab.get_by_text("the comparison with the approved plan").wait_for()
        browser.idle(tab)
        for label in ("Board deck", "Result workbook", "Project file"):
            with tab.expect_download() as download:
                tab.get_by_role("button", name=label).click()
            download.value.save_as(tmp_path / download.value.suggested_filename)
    assert (
        "$181 more than the approved plan"
        in Presentation(tmp_path / "jobs plan.pptx").slides[1].shapes.title.text
    )
    assert load_workbook(tmp_path / "jobs plan.xlsx")["Steps"]["C2"].value == "Major"
    assert "Major" in {element.text for element in parse(tmp_path / "jobs plan.xml").iter()}
