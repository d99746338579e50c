"""What the planner writes reads back the same."""

import math
import os
from dataclasses import replace
from datetime import date
from io import BytesIO
from pathlib import Path

import pytest
from openpyxl import Workbook, load_workbook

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
from turnaround.core.domain.network import BudgetRow, ShownUnit, TurnaroundRow
from turnaround.core.domain.scenario import Block, Outage, Pin, Scenario
from turnaround.core.errors import PlannerError
from turnaround.core.planner import evaluate, solve
from turnaround.core.report.exports.result_workbook import export_result
from turnaround.core.samples import sample_path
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
from turnaround.core.workbook.editing import Draft
from turnaround.core.workbook.reference import refreshed
from turnaround.core.workbook.schema import FORMAT_VERSION, TABLES
from turnaround.core.workbook.write.examples import job_list_example, network_example
from turnaround.core.workbook.write.user_units import tidied_workbook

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


def test_a_format_2_workbook_still_reads():
    reading = read_workbook(WORKBOOKS / "format_2.xlsx")
    network = reading.network
    assert (reading.warnings, network.settings.frozen_until, network.plants[1].months) == (
        (),
        2,
        (5, 6, 7, 8),
    )
    assert network.turnarounds[1] == TurnaroundRow(
        name="Reformer regeneration", plants=("Reformer",), kind="Pit stop", duration=10 / 7, cost=1_500_000,
        capacity_lost=(1, 0.5), latest_start=26, approved_start=12, pools=(("Pipefitters", (60, 20)),),
    )  # fmt: skip
    assert network.budgets == (BudgetRow(limit=40e6, year=2027, applies_to=("Coast",)),)


def test_a_format_2_result_still_reads():
    reading = read_workbook(WORKBOOKS / "format_2_result.xlsx")
    assert (reading.network, reading.warnings) == (read_workbook(WORKBOOKS / "format_2.xlsx").network, ())
    assert reading.scenario == Scenario(
        budget=120, keep_approved=True, pins=(Pin("Hydrotreater catalyst", 30),)
    )
    assert reading.schedule == {
        "Crude unit major": (16,),
        "Reformer regeneration": (12,),
        "Hydrotreater catalyst": (30,),
    }
    assert ShownUnit("duration", "days", 1 / 7) in reading.network.settings.shown_in


def test_every_way_of_writing_keeps_the_network_and_its_units():
    network = read_workbook(sample_path(refiner=True)).network
    assert network.settings.shown_in
    for data in (write_workbook(network), tidied_workbook(network), Draft(network).to_bytes()):
        reading = read_workbook(data)
        assert (reading.network, reading.warnings, reading.questions) == (network, (), ())
        assert set(reading.network.settings.shown_in) == set(network.settings.shown_in)


def test_the_tidied_workbook_is_in_the_users_terms():
    network = read_workbook(sample_path(refiner=True)).network
    header, first, *_ = load_workbook(BytesIO(tidied_workbook(network)))["Turnarounds"].values
    cells = dict(zip(header, first, strict=True))
    assert (cells["Duration (days)"], cells["Longest interval (months)"], cells["Cost ($M)"]) == (42, 60, 48)
    assert cells["Approved start"].date() == date(2028, 2, 28)


def test_a_figure_that_the_users_unit_would_round_stays_in_the_models():
    network = read_workbook(template(job_list=True), {"step": "week"}).network
    odd = replace(network.turnarounds[0], duration=math.pi)
    network = replace(network, turnarounds=(odd, *network.turnarounds[1:]))
    made = load_workbook(BytesIO(data := tidied_workbook(network)))
    assert read_workbook(data).network == network
    assert "Duration" in next(made["Turnarounds"].values)
    assert "Margin" not in next(made["Plants"].values)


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
    assert (result.status, len(result.schedule), reading.warnings) == ("optimal", 2, ())
    assert (reading.network.settings.month_quantities, reading.network) == ("by days", network_example())
    made = load_workbook(BytesIO(template()))
    for sheet in TABLES:
        page = made[sheet.title]
        for cell, column in zip(page[1][: len(sheet.written_columns)], sheet.written_columns, strict=True):
            assert cell.value.startswith(column.header)
            assert cell.comment.text.startswith(column.help)
        assert len(page.data_validations.dataValidation) == len(page[1])
    lists = {rule.promptTitle: rule.formula1 for rule in made["Rules"].data_validations.dataValidation}
    assert lists["Rule"] == '"apart,together,blackout,fixed,after,during,one of"'
    assert lists["Plants"].startswith("Plants!")


def test_the_job_list_template_asks_for_days_dates_and_daily_margins():
    data = template(job_list=True)
    made = load_workbook(BytesIO(data))
    assert made.sheetnames[1:] == ["Settings", "Turnarounds", "Plants", "Crews", "Rules", "Budgets"]
    job, plant = (
        dict(zip(*list(made[title].values)[:2], strict=True)) for title in ("Turnarounds", "Plants")
    )
    assert (job["Duration (days)"], job["Pipefitters"], plant["Margin (per day)"]) == (35, 300, 400_000)
    assert isinstance(job["Latest start"], date)
    network = read_workbook(data).network
    assert network == job_list_example()
    assert solve(network, threads=1).status == "optimal"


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
    page = (Path(__file__).parents[2] / "docs" / "reference" / "workbook.md").read_text(encoding="utf-8")
    assert page.count("<!-- generated") == 3
    assert page == refreshed(page), (
        "run: python -m turnaround.core.workbook.reference docs/reference/workbook.md"
    )
