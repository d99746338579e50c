"""A planner's work on the Schedule page, in Chromium at a laptop's size."""

import struct

import pytest

from tests.programme_kit import job_list
from tests.ui import browser as web
from tests.ui.browser import idle, visit
from tests.ui.test_browser import download, expect, main, saved

LAPTOP = (1366, 768)


@pytest.fixture
def tab():
    with web.chromium() as browser:
        yield web.new_tab(browser, *LAPTOP)


def bar(tab, about):
    return tab.locator(f'[aria-label^="{about}"]').first


def press(within, label):
    within.get_by_role("button", name=label).filter(visible=True).first.click()


def pick(tab, label, option):
    """With the keyboard alone."""
    box = tab.get_by_role("combobox", name=label)
    box.fill(option)
    expect(tab.get_by_role("option", name=option)).to_be_visible()
    box.press("ArrowDown")
    box.press("Enter")


def on_first_screen(element):
    box = element.bounding_box()
    return 0 < box["y"] < LAPTOP[1] - box["height"]


def test_a_turnaround_is_clicked_moved_planned_around_and_put_back(tab, tmp_path):
    with web.serve(saved(job_list(), tmp_path / "jobs.xlsx")) as server:
        visit(tab, server)
        expect(main(tab)).to_contain_text("earns $181 more than the approved plan")
        pane = tab.locator(".st-key-details")
        bar(tab, "Decoke: 15 Mar").click(force=True)
        expect(pane).to_contain_text("Lost margin$10")
        pick(tab, "New start", "8 Mar 2027")
        expect(pane).to_contain_text("would cost $40")
        press(pane, "Move")
        expect(main(tab)).to_contain_text("earns $40 less than the workbook's own plan")
        expect(main(tab)).to_contain_text("In the baseline")
        idle(tab)
        chosen = bar(tab, "Chosen").bounding_box()
        assert 0 < chosen["y"] < pane.bounding_box()["y"] - chosen["height"], "the pane hides the bar"

        pick(tab, "Open a turnaround", "Major, 15 Feb 2027")
        expect(pane).to_contain_text("15 Feb 2027 to 28 Feb 2027")
        pick(tab, "New start", "4 Jan 2027")
        expect(pane).to_contain_text("ruled out unless others move")
        press(pane, "Re-plan around it")
        expect(bar(tab, "Catalyst: 4 Jan").or_(bar(tab, "Catalyst: 11 Jan"))).to_be_attached()
        expect(main(tab)).to_contain_text("Pinned")
        idle(tab)
        press(pane, "Undo")
        expect(bar(tab, "Major: 15 Feb")).to_be_attached()

        picture = download(tab, "Save as a picture", tmp_path)
        assert picture.name == "Schedule.png"
        width, _ = struct.unpack(">II", picture.read_bytes()[16:24])
        assert width > LAPTOP[0] and picture.stat().st_size > 20_000


def test_both_samples_open_on_their_gantt_and_the_refiner_zooms_and_filters(tab):
    with web.serve(None) as server:
        visit(tab, server)
        expect(main(tab)).to_contain_text("not Saudi Aramco's data")
        assert on_first_screen(bar(tab, "Abqaiq"))
        tab.get_by_role("radio", name="Year 2").click()
        expect(tab.get_by_test_id("stVegaLiteChart").first).not_to_contain_text("year 3")

        press(tab, "Samples")
        press(tab, "Open this sample")
        expect(main(tab)).to_contain_text("it describes no real company")
        expect(main(tab)).to_contain_text("than the approved plan")
        idle(tab)
        assert on_first_screen(bar(tab, "Cat cracker major"))
        pick(tab, "Site", "Inland")
        expect(bar(tab, "Cat cracker major")).not_to_be_attached()
        expect(bar(tab, "Inland site major")).to_be_attached()
