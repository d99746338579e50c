"""Workbooks as planners type them give the right profit, or say what is in doubt."""

import csv
from functools import cache

import pytest

from tests.workbook.workbook_kit import WORKBOOKS, text
from turnaround.core.planner import solve
from turnaround.core.workbook import WorkbookError, likely_answers, read_workbook

TYPED = WORKBOOKS / "typed"
SOLD = ("Crude", "Diesel", "Gasoline")
with (TYPED / "expected.csv").open(encoding="utf-8") as listing:
    EXPECTED = {case["workbook"].removesuffix(".xlsx"): case for case in csv.DictReader(listing)}


@cache
def profit(network):
    return solve(network, threads=1).profit


def right(name):
    return pytest.approx(float(EXPECTED[name]["profit"]), abs=0.01)


@pytest.mark.parametrize("name", EXPECTED)
def test_each_has_its_expected_outcome(name):
    case = EXPECTED[name]
    try:
        reading = read_workbook(TYPED / case["workbook"])
        said = reading.warnings
    except WorkbookError as error:
        reading = None
        said = error.faults
    if case["outcome"] == "asked" and any(
        word in text(said).lower() for word in case["names"].lower().split("|")
    ):
        return
    assert reading, text(said)
    assert profit(reading.network) == right(name)
    assert not said or case["outcome"] != "clean"


@pytest.mark.parametrize(
    ("name", "answers"),
    [
        *((name, {}) for name in """units_footnote units_column_kbd units_setting_row units_sheet struck_row
            two_values_in_cell in_service_column prices_on_own_sheet outages_on_own_sheet average_price_column
            total_crew_column deadline_date_column window_text_column dash_means_zero week_yyww
            linked_blank_is_zero""".split()),  # noqa: SIM905
        ("week_slash_year", {"weeks or months:Plants:Latest start": "week"}),
        ("header_tonnes_vs_barrels", {f"density:{each}": 0.838641436 for each in SOLD}),
    ],
)  # fmt: skip
def test_answers_lead_to_the_right_profit(name, answers):
    path = TYPED / f"{name}.xlsx"
    reading = read_workbook(path, likely_answers(path, answers | {"calendar": "as set"}))
    assert reading.questions == ()
    assert profit(reading.network) == right(name)
