"""What the planner writes reads back the same."""

import os
from datetime import date
from io import BytesIO
from pathlib import Path

import pytest
from openpyxl import Workbook, load_workbook
from turnaround.core.domain.scenario import Block, Outage, Pin, Scenario
from turnaround.core.errors import PlannerError
from turnaround.core.planner import evaluate, solve
from turnaround.core.report.exports.result_workbook import export_result
from turnaround.core.workbook import (  # fmt: skip
    WorkbookError,
    add_inputs,
    input_tables,
    put_text,
    read_schedule,
    read_workbook,
    save_atomically,
    template,
    write_workbook,
)
from turnaround.core.workbook.reference import refreshed
from turnaround.core.workbook.schema import FORMAT_VERSION, TABLES

from tests.workbook.workbook_kit import (  # fmt: skip
    TIDY,
    WORKBOOKS,
    book,
    faults,
    faults_of,
    places,
    read,
    repacked,
    saved,
    settings,
)

NETWORK = read(Settings=settings(Start_date=date(2027, 1, 1))).network
SCHEDULE = {"North plant": (2,), "Coast refinery": (5, 9)}
SCENARIO = Scenario(
    crew=30, pools=(("Main", 28),), cycle=6, storage=55.5, price=90, demand=110, only=("Oil",),
    pins=(Pin("North plant", 2),), blocks=(Block(11, 12), Block(1, 1, ("Oil", "Coast refinery"))),
    outages=(Outage("North plant", 7, 8, 0.25),),
)  # fmt: skip


def result_book(network=NETWORK):
    made = Workbook()
    made.active.title = "Summary"
    for title, like in (("Stocks", "Storage"), ("Sales", "Demand"), ("Risk", "Plants")):
        page = made.create_sheet(title)
        for row in TIDY[like]:
            page.append(row)
    add_inputs(made, network, SCENARIO, SCHEDULE)
    return made


def test_a_result_brings_back_network_scenario_and_schedule_without_opening_its_reports():
    network = read(Storage=None).network
    reports = tuple(f"sheet{number}.xml" for number in (1, 2, 3, 4))
    data = saved(result_book(network))
    for each in (data, repacked(data, lambda name, content: b"<" if name.endswith(reports) else content)):
        reading = read_workbook(each)
        assert (reading.network, reading.scenario, reading.schedule) == (network, SCENARIO, SCHEDULE)
        assert reading.warnings == reading.notices == ()


def test_a_plain_workbook_has_no_scenario_or_schedule():
    reading = read_workbook(write_workbook(NETWORK))
    assert (reading.network, reading.scenario, reading.schedule) == (NETWORK, Scenario(), None)


def test_a_format_1_workbook_still_reads():
    reading = read_workbook(WORKBOOKS / "format_1.xlsx")
    assert (reading.network, reading.scenario, reading.schedule) == (NETWORK, SCENARIO, SCHEDULE)


def test_a_newer_format_is_refused_for_that_alone():
    [fault] = faults({"Plants!C2": "new syntax"}, Settings=settings(Format_version=FORMAT_VERSION + 1))
    assert "newer format" in fault.problem


def test_a_result_whose_inputs_were_changed():
    made = result_book()
    made["Settings"]["B2"] = 8
    reading = read_workbook(saved(made))
    assert reading.schedule is None
    assert "Saved schedule!B4" in places(reading.warnings)
    made["Crews"]["A2"] = "Other"
    assert places(faults_of(saved(made))) == ["Saved scenario!A7"]


def schedule_book(*rows):
    made = result_book()
    page = made.create_sheet("Schedule")
    for row in rows:
        page.append(row)
    return saved(made)


def test_an_edited_schedule_sheet_is_read_before_the_saved_one():
    rows = [["My plan"], ["Plant", "Type", "Start week", "End week"], ["north plant", "Oil", "W7", 4]]
    assert read_schedule(schedule_book(*rows), NETWORK) == {"North plant": (7,)}
    rows = [
        ["Plant", "Start date", "Weeks"],
        ["North plant", date(2027, 3, 2), 3],
        ["North plant", "2027-01-01", 3],
    ]
    assert read_schedule(schedule_book(*rows), NETWORK) == {"North plant": (1, 9)}
    assert read_schedule(saved(result_book()), NETWORK) == SCHEDULE


def test_a_start_week_changed_in_a_real_export():
    made = load_workbook(
        BytesIO(export_result(evaluate(NETWORK, None, {"North plant": [2], "Coast refinery": [5]})))
    )
    column = next(cell.column for row in made["Schedule"] for cell in row if cell.value == "Start week")
    made["Schedule"].cell(made["Schedule"].max_row, column).value = 8
    assert read_schedule(saved(made), NETWORK) == {"North plant": (2,), "Coast refinery": (8,)}


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (
            schedule_book(["Plant", "Week"], ["Nort plant", 2], ["North plant", 13]),
            ["Schedule!A2", "Schedule!B3"],
        ),
        (
            schedule_book(["Plant", "Start week", "Start date"], ["North plant", 9, date(2027, 1, 1)]),
            ["Schedule!B2"],
        ),
        (schedule_book(["Plant", "When"], ["North plant", 9]), ["Schedule!A1"]),
        (saved(book()), ["!"]),
    ],
    ids=["plant and week", "week and date differ", "no start", "no schedule"],
)
def test_a_faulty_schedule(data, expected):
    with pytest.raises(WorkbookError) as caught:
        read_schedule(data, NETWORK)
    assert places(caught.value.faults) == expected


def test_the_template_solves_and_explains_every_column():
    reading = read_workbook(template())
    result = solve(reading.network, threads=1)
    assert (result.status, len(result.schedule), reading.warnings + reading.notices) == ("optimal", 2, ())
    made = load_workbook(BytesIO(template()))
    for sheet in TABLES:
        page = made[sheet.title]
        assert [cell.comment.text for cell in page[1]] == [column.guidance for column in sheet.columns]
        assert len(page.data_validations.dataValidation) == len(sheet.columns)
    lists = {rule.promptTitle: rule.formula1 for rule in made["Rules"].data_validations.dataValidation}
    assert lists["Rule"] == '"apart,together,blackout,fixed"'
    assert lists["Plants"].startswith("Plants!")


@pytest.mark.parametrize("name", ["=1+1", "#N/A", "+SUM(A1)", "@x", "007"])
def test_text_stays_text(name):
    made = Workbook()
    put_text(made.active["A1"], name)
    put_text(made.active["A2"], "bell\x07")
    first, second = load_workbook(BytesIO(saved(made))).active["A"]
    assert (first.value, first.data_type, second.value) == (name, "s", "bell ")


def test_input_tables_have_one_type_to_a_column():
    plants = input_tables(read({"Plants!F2": "5+10+5"}).network)["Plants"]
    assert (plants["Crew"].tolist(), plants["Capacity"].tolist()) == (["5+10+5", "15"], [1200, 1000])


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    save_atomically(path := tmp_path / "plan.xlsx", b"old")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(PlannerError, match="No space left"):
        save_atomically(path, b"new")
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old"]


def test_the_reference_page_is_current():
    page = (Path(__file__).parents[2] / "docs" / "workbook.md").read_text(encoding="utf-8")
    assert page.count("<!-- generated") == 3
    assert page == refreshed(page), "run: python -m core.workbook.reference docs/workbook.md"
