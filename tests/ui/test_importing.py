"""A planner's own list, from its upload through the import screens to a plan and a deck."""

from datetime import date

import pytest
from pptx import Presentation

from tests.ui.app_driver import ROOT, checked, open_app, page_text, press, settle
from tests.ui.browser import go_to, idle, server, tab, upload, visit  # noqa: F401
from tests.ui.test_questions import uploaded
from turnaround.core.store.folder import StoreError
from turnaround.core.store.mappings import FILE_NAME, MOST_MAPPINGS, MappingStore
from turnaround.core.store.work import WorkStore
from turnaround.ui.state import visitor

EXAMPLE = ROOT / "docs" / "example-list.csv"
LIST = """Unit,Start,Days,Cost,Lost margin ($/day),Remark
FCC,2031-06-02,20,30,500000,a
CDU,2031-09-01,10,12,400000,b
Alky,2031-03-03,ask Ops,5,100000,c
"""


@pytest.fixture
def at(monkeypatch, tmp_path):
    monkeypatch.setenv("TURNAROUND_DATA", str(tmp_path))
    monkeypatch.setattr(visitor, "owner", lambda: "one visitor")
    return open_app("pages/edit_inputs.py")


def choose(at, label, value):
    boxes = (
        *at.main.selectbox,
        *at.main.radio,
        *at.main.text_input,
        *at.main.text_area,
        *at.main.multiselect,
    )
    return checked(next(box for box in boxes if box.label.startswith(label)).set_value(value).run())


def work_of(at):
    return at.session_state["list import"][1]


def test_what_is_chosen_on_the_screens_is_planned_and_remembered_for_next_month(at):
    session = uploaded(at, LIST.encode(), "May.csv").session_state["session"]
    assert (at.title[0].value, session.file_name) == ("Check how your list is read", "test.xlsx")
    assert at.dataframe[0].value["outcome"].tolist() == ["Job", "Job", "Set aside"]
    choose(at, "Unit of Cost", "thousands")
    work_of(at).choose({work_of(at).listed.tables[0].cell_id(4, 3): "7"})
    assert "Jobs to plan: 3\nUnits: 3\nDays in all: 37\nCost in all: $47,000" in page_text(checked(at.run()))
    press(at, "Next: assumptions")
    assert "nothing can be gained" in page_text(at)
    choose(at, "How margins vary", "own figures")
    choose(at, "Twelve figures", "1 2 3")
    assert "twelve figures" in at.error[0].value
    assert next(button for button in at.button if button.label.startswith("Next")).disabled
    choose(at, "Twelve figures", "10 10 10 10 5 15 10 10 10 10 10 10")
    choose(at, "Budget for each year", "40k")
    assert "nothing can be gained" not in page_text(at)
    assert '2031,3,37,"$47,000","$40,000","$7,000",$19.7 M' in page_text(press(at, "Next: review your plan"))
    choose(press(at, "Back"), "Budget for each year", "")
    settle(press(press(at, "Next: review your plan"), "Look for a better plan"))
    [cracker] = next(starts for name, starts in session.result.starts.items() if "FCC" in name)
    assert date(2031, 5, 1) <= cracker <= date(2031, 5, 12)

    # The same columns go straight in, but last month's correction of a cell does not come with them.
    settle(uploaded(at, LIST.replace("Alky", "Coker").encode(), "May.csv"))
    assert (session.rejected, [job.cost for job in session.network.turnarounds]) == (None, [30_000, 12_000])
    assert len({plant.margin for plant in session.network.plants if plant.plant == "FCC"}) == 3
    assert any("1 row set aside" in each.label and "C4" in each.label for each in (*at.expander, *at.status))
    uploaded(at, LIST.replace("Cost", "Estimate").encode(), "May.csv")
    assert at.title[0].value == "Check how your list is read"


def test_a_role_moves_to_the_column_chosen_and_choices_outlast_a_refresh(at):
    uploaded(at, LIST.encode(), "May.csv")
    choose(at, "Role of Remark", "unit")
    del at.session_state["list import"]
    checked(at.run())
    assert [job.unit for job in work_of(at).listed.planned] == ["a", "b"]
    press(at, "Start afresh")
    assert [job.unit for job in work_of(at).listed.planned] == ["FCC", "CDU"]
    choose(at, "Header row", "2")
    assert at.dataframe[0].value["row"].tolist() == [3, 4]
    press(at, "Cancel")
    assert (at.title[0].value, at.session_state["session"].answers) == ("Edit inputs", {})


def test_the_store_of_mappings_is_private_bounded_and_survives_damage(tmp_path):
    work = WorkStore("Ann", tmp_path)
    store = MappingStore(work)
    work.write_file(FILE_NAME, b"[not json")
    store.keep(map(str, range(MOST_MAPPINGS + 1)), {"list role:A": "unit"})
    assert (store.find("0"), store.find("1")) == (None, {"list role:A": "unit"})
    assert MappingStore(WorkStore("Bob", tmp_path)).find("1") is None
    work.write_file(FILE_NAME, b'{"format": 1, "mappings": {"k": {"list role:A": "cost"}}}')
    assert store.find("k") == {"list role:A": "cost"}
    work.write_file(FILE_NAME, b'{"format": 2}')
    with pytest.raises(StoreError, match="newer release"):
        store.keep(["k"], {})


def test_a_new_user_gets_from_their_own_list_to_a_deck(server, tab):  # noqa: F811
    def click(label):
        tab.get_by_role("button", name=label).first.click()

    visit(tab, server)
    upload(tab, EXAMPLE)
    tab.get_by_text("Only the rows set aside").click()
    idle(tab)
    grid = tab.get_by_test_id("data-grid-canvas").bounding_box()
    days = tab.get_by_role("combobox", name="Role of Days").bounding_box()
    tab.mouse.dblclick(days["x"] + 20, grid["y"] + 48)
    tab.locator("#portal textarea").fill("21")
    tab.keyboard.press("Enter")
    tab.get_by_test_id("stMetricValue").get_by_text("268").wait_for()
    click("Next: assumptions")
    tab.get_by_text("as for motor fuels").click()
    tab.get_by_text("May 125%").wait_for()
    click("Next: review your plan")
    tab.get_by_text("9 days").wait_for()
    click("Look for a better plan")
    tab.get_by_text("Gain over approved").first.wait_for()
    idle(tab)
    go_to(tab, "Meeting pack")
    with tab.expect_download() as download:
        click("deck")
    slides = Presentation(download.value.path()).slides
    assert "Hydrogen plant" in "".join(slide.part.blob.decode() for slide in slides)
