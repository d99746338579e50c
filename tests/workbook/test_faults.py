"""Each fault is reported at its cell, all in one go; dead ends say their consequence."""

from datetime import date
from io import BytesIO
from math import inf

import pytest
from openpyxl import load_workbook

from tests.workbook.workbook_kit import (  # fmt: skip
    TIDY,
    WORKBOOKS,
    book,
    faults,
    faults_of,
    places,
    read,
    saved,
    settings,
    text,
    with_xml,
)
from turnaround.core.domain.resolve import resolve
from turnaround.core.samples import sample_path
from turnaround.core.workbook import mark_faults, read_workbook
from turnaround.core.workbook.spelling import resembles


def plant(**columns):
    """More columns on North plant's row, from G."""
    cells = {}
    for letter, (header, value) in zip("GHIJ", columns.items(), strict=False):
        cells |= {f"Plants!{letter}1": header, f"Plants!{letter}2": value}
    return cells


def dated(title, *rows):
    header, *body = TIDY[title]
    return {title: [[*header, "From week", "To week"], *body, *rows]}


def rules(*row):
    return {"Rules": [["Rule", "Plants", "From week", "To week", "Limit"], list(row)]}


OUTAGE = ["North plant", None, 600, None, None, None]
FAULTS = [
    ("Settings!B2", "at least 1", {"Settings!B2": 0}, {}),
    ("Settings!B2", "limit of 1,600", {"Settings!B2": 5000}, {}),
    ("Settings!B2", "Weeks is missing", {"Settings!B2": None}, {}),
    ("Settings!A3", "“Discount rate”", {}, {"Settings": settings(Discont_rate=0.1)}),
    ("Settings!A3", "also set", {}, {"Settings": settings(Weeks=24)}),
    ("Settings!B3", "write 8%", {}, {"Settings": settings(Discount_rate=8)}),
    ("Settings!B3", "Start date", {}, {"Settings": settings(Weeks_per_month="calendar")}),
    ("Settings!B3", "month's length", {}, {"Settings": settings(Weeks_per_month=4.33)}),
    ("Settings!B3", "“month end”", {}, {"Settings": settings(Lifting="month ent")}),
    ("Settings!", "no Settings sheet", {}, {"Settings": None}),
    ("Demand!", "no Demand sheet", {}, {"Demand": None}),
    ("Demand!", "no demand", {}, {"Demand": TIDY["Demand"][:1]}),
    ("Storage!", "No header", {}, {"Storage": TIDY["Storage"][1:]}),
    ("Plants!", "no Capacity column", {"Plants!C1": "Notes"}, {}),
    ("Plants!C1", "“Capacity”", {"Plants!C1": "Capacty (bbl)"}, {}),
    ("Storage!E1", "“Holding cost”", {"Storage!E1": "Tank holding cost"}, {}),
    ("Storage!D2", "no header", {"Storage!D1": None}, {}),
    ("Plants!G1", "also in C1", plant(Capacity=5), {}),
    ("Supply!E2", "From week", {"Supply!E1": "Month", "Supply!E2": 2}, {}),
    ("Plants!C2", "missing", {"Plants!C2": "-"}, {}),
    ("Plants!C2", "limit of", {"Plants!C2": 1e30}, {}),
    ("Plants!C2", "not a date", {"Plants!C2": date(2027, 5, 1)}, {}),
    ("Plants!C2", "TRUE", {"Plants!C2": True}, {}),
    ("Plants!D2", "whole", {"Plants!D2": 2.5}, {}),
    ("Plants!E2", "needs a Duration", {"Plants!E2": None}, {}),
    ("Plants!E2", "needs a Duration", {"Plants!E2": 0}, {}),
    ("Plants!F2", "2 figures", {"Plants!F2": "10+20"}, {}),
    ("Plants!F2", "10+20+5", {"Plants!F2": "10++5"}, {}),
    ("Plants!G2", "at least 1", plant(Cycle=0), {}),
    ("Plants!G2", "write 50%", plant(Capacity_lost=50), {}),
    ("Plants!G2", "before the horizon", plant(Last_turnaround=3), {}),
    ("Plants!H2", "before Earliest", plant(Earliest_start=6, Latest_start=2), {}),
    ("Plants!G2", "“Main”", plant(Crew_pool="Mian"), {}),
    ("Plants!E4", "cannot change", {}, dated("Plants", ["North plant", None, 600, None, 2, None, 2, 3])),
    ("Plants!B4", "one Type", {}, dated("Plants", ["North plant", "Gas", 600, None, None, None, 2, 3])),
    ("Plants!G5", "week 4", {}, dated("Plants", [*OUTAGE, 2, 4], [*OUTAGE, 4, None])),
    ("Plants!H4", "before From", {}, dated("Plants", [*OUTAGE, 5, 2])),
    ("Plants!A4", "“North plant”", {}, dated("Plants", ["Nort plant", *OUTAGE[1:], 2, 3])),
    ("Crews!B3", "missing", {}, dated("Crews", ["Extra", None, 9, 2, 3])),
    ("Crews!A3", "“Main”", {}, dated("Crews", ["Mian", 5, None, 2, 3])),
    ("Plants!B2", "“Refinery”", {"Plants!B2": "Refinary"}, rules("apart", "Refinery")),
    ("Crews!B2", "missing", {}, {"Crews": [["Pool", "Size"], ["Main"]]}),
    ("Supply!E2", "Available of 1,500", {"Supply!E1": "Minimum", "Supply!E2": 1600}, {}),
    ("Supply!B2", "“Wellhead oil”", {"Supply!B2": "Welhead oil"}, {}),
    ("Yields!A2", "“North plant”", {"Yields!A2": "North"}, {}),
    ("Yields!C3", "“Diesel”", {"Yields!C3": "Deisel"}, {}),
    ("Storage!A2", "“North plant”", {"Storage!A2": "North-plant"}, {}),
    ("Storage!D2", "last week", {}, dated("Storage", ["North plant", "Crude", 100, None, None, 9, None])),
    ("Storage!F2", "last week", {"Storage!F1": "Closing", "Storage!F2": 1600}, {}),
    (
        "Storage!H2", "weeks 3 to 4", {"Storage!H1": "Minimum", "Storage!H2": 150},
        dated("Storage", ["North plant", "Crude", 100, None, None, 3, 4]),
    ),
    ("Routes!B2", "where it starts", {"Routes!B2": "North plant"}, {}),
    ("Routes!C3", "“Gasoline”", {"Routes!C3": "Diesel; Gasolene"}, {}),
    ("Routes!A4", "twice", {}, {"Routes": [*TIDY["Routes"], ["Coast refinery", "City", "Gasoline;Diesel"]]}),
    ("Demand!A3", "“City”", {"Demand!A3": "Cty"}, {}),
    ("Demand!B3", "one name", {"Demand!B3": "Diesel; Gasoline"}, {}),
    ("Demand!C3", "two rows", {"Demand!C3": 1}, {}),
    ("Demand!C3", "not a month", {"Demand!C3": 2027}, {}),
    ("Demand!D3", "Feb year 1", {"Demand!D3": None}, {}),
    ("Demand!F2", "negative", {"Demand!F1": "Shortage penalty", "Demand!F2": -1}, {}),
    ("Materials!A2", "“Gasoline”", {}, {"Materials": [["Material", "Disposal cost"], ["Gasolin", 2]]}),
    ("Quotas!C2", "“City”", {}, {"Quotas": [["Quota", "Limit", "Markets"], ["Cap", 5, "Citty"]]}),
    ("Rules!A2", "“blackout”", {}, rules("blakout", "Oil")),
    ("Rules!B2", "“Gas”", {}, rules("apart", "Oil; Gas")),
    ("Rules!C2", "needs a From week", {}, rules("fixed", "Oil")),
    ("Rules!C2", "outside", {}, rules("fixed", "Oil", 13)),
    ("Risk!B2", "markets", {}, {"Risk": [["Plants", "Price variation"], ["Oil", 0.1]]}),
    ("Risk!B3", "Row 2", {}, {"Risk": [["Plants", "Overrun chance"], ["Oil", 0.1], ["oil", 0.2]]}),
]  # fmt: skip


@pytest.mark.parametrize(("place", "words", "cells", "sheets"), FAULTS, ids=[" ".join(f[:2]) for f in FAULTS])
def test_one_mistake_is_one_fault_with_a_remedy(place, words, cells, sheets):
    found = faults(cells, **sheets)
    assert places(found) == [place], text(found)
    assert words in str(found[0])
    assert found[0].remedy


def test_faults_of_every_stage_come_in_one_go_in_sheet_order():
    cells = {
        "Settings!B2": "soon", "Plants!C2": -1, "Plants!F3": "1+2+3", "Storage!E1": "Holdng cost",
        "Storage!D2": 9000, "Storage!E3": "#N/A", "Routes!B2": "Coast refinry", "Demand!C3": 1,
    }  # fmt: skip
    assert places(faults(cells)) == list(cells)


@pytest.mark.parametrize("number", [b"NaN", b"INF", b"1e999"])
def test_numbers_that_are_not_finite(number):
    assert places(faults_of(with_xml(saved(book()), b"<v>1200<", b"<v>" + number + b"<"))) == ["Plants!C2"]


WARNINGS = [
    ("Demand!A8", "goes short", {}, {"Demand": [*TIDY["Demand"], ["Airport", "Diesel", 1, 5]]}),
    ("Yields!C5", "idle", {}, {"Yields": [*TIDY["Yields"], ["Coast refinery", "Crude", "Tar", 0.1]]}),
    ("Yields!B2", "cannot run", {}, {"Supply": None}),
    ("Supply!A3", "unused", {}, {"Supply": [*TIDY["Supply"], ["Field", "Crude"]]}),
    ("Storage!A2", "no help", {"Storage!A2": "Depot"}, {}),
    ("Routes!B4", "no use", {}, {"Routes": [*TIDY["Routes"], ["North plant", "Depot", "Crude"]]}),
    ("Routes!C4", "separate routes", {}, dated("Routes", ["Coast refinery", "City", "Diesel", 9, 2, 3])),
    ("Feeds!B2", "no effect", {}, {"Feeds": [["Plant", "Input", "Maximum"], ["North plant", "Crude", 5]]}),
    ("Quotas!C2", "limits nothing", {}, {"Quotas": [["Quota", "Limit", "Markets"], ["Cap", 5, "Abroad"]]}),
    ("Plants!A4", "makes nothing", {}, {"Plants": [*TIDY["Plants"], ["North plant 2", None, 5]]}),
    ("Crews!A3", "add nothing", {}, {"Crews": [*TIDY["Crews"], ["Contractors", 9]]}),
    ("Plants!E2", "no turnaround", {"Plants!D2": None}, {}),
    ("Plants!H2", "overdue", plant(Cycle=10, Last_turnaround=-10), {}),
    ("Demand!C4", "outside the horizon", {"Demand!C4": 4}, {}),
    ("Demand!E2", "means 0", {"Demand!E2": "n/a"}, {}),
    ("Supply!D2", "earned", {"Supply!D2": -3}, {}),
    ("Yields!D3", "percentages", {"Yields!D3": 55, "Yields!D4": 40}, {}),
    ("Rules!E2", "no effect", {}, rules("blackout", "Oil", 1, 2, 1)),
    ("Plants!G2", "unlimited", plant(Crew_pool="Main"), {"Crews": None}),
    ("Plants!A1", "another unit", {}, {"Plants": [["Barrels per day"], *TIDY["Plants"]]}),
    ("Risk!", "defaults", {}, {"Risk": [["Hazard", "Owner"], ["Fire", "Site"]]}),
]


@pytest.mark.parametrize(
    ("place", "words", "cells", "sheets"), WARNINGS, ids=[" ".join(w[:2]) for w in WARNINGS]
)
def test_a_surprise_is_a_warning_that_says_the_consequence(place, words, cells, sheets):
    warnings = read(cells, **sheets).warnings
    assert words in text(warning for warning in warnings if places([warning]) == [place]), text(warnings)


def test_a_turnaround_due_in_week_one_is_not_overdue():
    assert read(plant(Cycle=10, Last_turnaround=-9)).warnings == ()


@pytest.mark.parametrize("cells", [{"Crews!B2": 1}, {"Plants!E2": 20}, {"Plants!D2": 5}])
def test_what_only_leaves_no_plan_is_left_to_the_solver(cells):
    assert read(cells).warnings == ()


@pytest.mark.parametrize(
    "path", [*sorted(WORKBOOKS.glob("published/*.xlsx")), sample_path(), sample_path(True)]
)
def test_published_cases_and_samples_read_without_a_remark(path):
    reading = read_workbook(path)
    assert reading.warnings == reading.notices == ()


@pytest.mark.parametrize(
    "names",
    [
        ("Grinder 1", "Grinder 2"), ("Prod1 stage 0", "Prod1 stage 1"), ("Train A", "Train B"),
        ("LPG", "LNG"), ("Phase II", "Phase III"), ("North plant", "South plant"), ("Methane", "Ethane"),
        ("Depot", "Depot B"), ("East terminal", "West terminal"), ("第一炼油厂", "第二炼油厂"),
    ],
)  # fmt: skip
def test_siblings_are_not_slips(names):
    assert not resembles(*names)


def test_inheritance_satisfies_a_required_column_and_a_limit_can_be_lifted():
    demand = [*TIDY["Demand"], ["City", "Diesel", None, 999]]
    case = resolve(
        read(
            {"Demand!D3": None},
            Demand=demand,
            **dated("Supply", [*TIDY["Supply"][1][:2], "No limit", None, 2, 2]),
        ).network
    )
    assert case.demands[0].quantity.tolist() == [1520, 999, 2280]
    assert case.supplies[0].available[:3].tolist() == [1500, inf, 1500]


def test_a_row_for_every_month_may_give_only_the_price():
    cells = {"Demand!E2": None, "Demand!A8": "City", "Demand!B8": "Diesel", "Demand!E8": 80}
    assert resolve(read(cells).network).demands[0].price.tolist() == [80, 75.5, 75.5]


def test_the_risk_sheet():
    rows = [
        ["Plants", "Overrun chance", "Repair weeks", "Price variation"],
        ["oil", "30%", 2],
        [None, 0.1, None, 0.2],
    ]
    first, second = read(Risk=rows).network.risk
    assert (first.plants, first.overrun_chance, first.repair_weeks) == (("Oil",), 0.3, 2)
    assert (second.plants, second.price_variation) == (None, 0.2)


def test_the_marked_workbook_is_the_users_own_and_reads_again_once_mended():
    made = book({"Plants!C2": "=oops", "Storage!D2": 9000}, Memo=[["Keep me", "=1+1"]])
    found = faults_of(data := saved(made))
    marked = load_workbook(BytesIO(mark_faults(data, found)))
    assert marked["Memo"]["B1"].value == "=1+1"
    assert "above the Maximum" in marked["Storage"]["D2"].comment.text
    assert [cell.coordinate for cell in marked["Storage"]["D"] if cell.fill.patternType] == ["D2"]
    assert [(cell.value, cell.data_type) for cell in marked.active["C"][1:]] == [
        ("=oops", "s"),
        ("9000", "s"),
    ]
    marked["Plants"]["C2"], marked["Storage"]["D2"] = 1200, 200
    assert read_workbook(saved(marked)).network == read().network


def test_a_file_that_openpyxl_cannot_open_is_still_marked():
    data = with_xml(saved(book({"Plants!C2": -1})), rb"<fill>.*?</fill>", b"<fill/>")
    marked = load_workbook(BytesIO(mark_faults(data, faults_of(data))))
    assert (marked["Plants"]["C2"].value, bool(marked["Plants"]["C2"].comment)) == (-1, True)
