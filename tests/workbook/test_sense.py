"""Figures that are legal but almost surely a slip get one warning at their cell, and sound ones get none."""

import pytest

from tests.workbook.test_programme import UNIT, job_list
from tests.workbook.workbook_kit import TIDY, WORKBOOKS, places, read, settings, text
from turnaround.core.samples import sample_path
from turnaround.core.workbook import read_workbook, template


def column(header, *values):
    """One more on Plants."""
    return {"Plants!G1": header} | {f"Plants!G{row}": value for row, value in enumerate(values, 2)}


def twin(capacity):
    """A second plant that feeds the refinery."""
    return {
        "Plants": [*TIDY["Plants"], ["South plant", "Oil", capacity]],
        "Supply": [*TIDY["Supply"], ["South plant", "Wellhead oil", 1500, 3]],
        "Yields": [*TIDY["Yields"], ["South plant", "Wellhead oil", "Crude", 0.98]],
        "Routes": [*TIDY["Routes"], ["South plant", "Coast refinery", "Crude", 0.4]],
    }


def jobs(field, *figures):
    names = ("Coker", "Reformer", "Hydrotreater")
    return job_list(
        *(UNIT | {"Plants": name, field: each} for name, each in zip(names, figures, strict=False))
    )


NO_GASOLINE_PRICE = dict.fromkeys(("Demand!E5", "Demand!E6", "Demand!E7"))
SLIPS = [
    ("Demand!C4", "no demand at all in Apr year 1 to Jun year 1", {"Settings!B2": 24}, {}),
    ("Demand!C6", "no row for Gasoline in Mar year 1", {}, {"Demand": TIDY["Demand"][:-1]}),
    ("Demand!E3", "no Price in Feb year 1", {"Demand!E3": None}, {}),
    ("Demand!E3", "no Price in Feb year 1", {"Demand!E3": 0}, {}),
    ("Demand!E5", "neither a Price", NO_GASOLINE_PRICE, {}),
    ("Demand!E3", "usual Price", {"Demand!E3": 755}, {}),
    ("Demand!D3", "usual Quantity", {"Demand!D3": 1.71}, {}),
    ("Yields!D3", "55.4 units", {"Yields!D3": 55}, {}),
    ("Yields!D2", "9.8 units", {"Yields!D2": 9.8}, {}),
    ("Plants!C2", "85 times as much", {"Plants!C2": 12}, {}),
    ("Plants!C3", "Coast refinery gives at most", {"Plants!C3": 10}, {}),
    ("Supply!C2", "North plant can take", {"Supply!C2": 1.5}, {}),
    ("Plants!C4", "150 times smaller", {}, twin(8)),
    ("Plants!C4", "never runs", {}, twin(0)),
    ("Plants!G2", "far outside", column("Latest start", 500), {}),
    ("Plants!G2", "far outside", column("Last turnaround", -2025), {}),
    ("Plants!E2", "unusually long", {"Plants!E2": 42}, {}),
    ("Plants!G2", "stopped more than it runs", column("Cycle", 5), {}),
    ("Plants!G2", "only 1.00%", column("Capacity lost", 0.01), {}),
    ("Crews!D2", "no Extra", {"Crews!D1": "Premium", "Crews!D2": 50}, {}),
    ("Settings!B3", "80% a year", {}, {"Settings": settings(Discount_rate=0.8)}),
    ("Settings!B3", "calendar weeks", {}, {"Settings": settings(Month_quantities="by days")}),
    ("Turnarounds!D3", "usual Cost", {}, jobs("Cost", 48_000, 5, 22_000)),
    ("Turnarounds!C3", "usual Margin", {}, jobs("Margin", 2e6, 1.5, 3e6)),
    ("Turnarounds!D2", "millions", {}, job_list(UNIT | {"Margin": 2e6, "Cost": 48})),
    ("Turnarounds!C2", "millions", {}, job_list(UNIT | {"Margin": 2, "Cost": 48e6})),
    ("Turnarounds!A3", "look like one", {}, jobs("Plants", "Reformer", "Refromer")),
    ("Crews!D2", "no workers in January", {"Crews!D1": "Months", "Crews!D2": "Feb-Dec"}, {}),
]  # fmt: skip


@pytest.mark.parametrize(("place", "words", "cells", "sheets"), SLIPS, ids=[" ".join(s[:2]) for s in SLIPS])
def test_a_slip_gets_one_warning(place, words, cells, sheets):
    found = read(cells, **sheets).warnings
    assert places(found) == [place], text(found)
    assert words in str(found[0])
    assert found[0].remedy


UNITS = [["Material", "Unit"], ["Wellhead oil", "t"], ["Crude", "bbl"]]
SOUND = {
    "a yield between different units": ({"Yields!D2": 7.3}, {"Materials": UNITS}),
    "a placeholder for a capacity": ({"Plants!C3": 999_999_999_999}, {}),
    "a placeholder for a quantity": ({"Demand!D2": 999_999_999_999}, {}),
    "a stated price of nothing": (dict.fromkeys(NO_GASOLINE_PRICE, 0), {}),
    "a spot sale": ({}, {"Demand": TIDY["Demand"][:5]}),
    "a month stated to have none": ({"Demand!D7": 0}, {}),
    "a small plant beside a large one": ({}, twin(100)),
    "a window that is open to the end": (column("Latest start", 999), {}),
}


@pytest.mark.parametrize(("cells", "sheets"), SOUND.values(), ids=SOUND)
def test_what_is_merely_unusual_gets_none(cells, sheets):
    assert text(read(cells, **sheets).warnings) == ""


def test_like_warnings_are_told_once():
    markets = [f"Town {number}" for number in range(40)]
    demand = [
        [market, "Diesel", month, 10, 70 if month < 3 else None] for market in markets for month in (1, 2, 3)
    ]
    routes = [["City", market, "Diesel"] for market in markets]
    [warning] = read(Demand=[*TIDY["Demand"], *demand], Routes=[*TIDY["Routes"], *routes]).warnings
    assert "no Price" in warning.problem
    assert "39 more" in warning.remedy


def test_the_samples_templates_and_published_cases_are_free_of_warnings():
    samples = sample_path(), sample_path(small=True), sample_path(refiner=True)
    for source in (*samples, template(), template(job_list=True), *(WORKBOOKS / "published").glob("*.xlsx")):
        reading = read_workbook(source)
        assert (text(reading.warnings), reading.questions) == ("", ())
