"""A small workbook as lists of rows, to be made untidy or faulty one way at a time."""

import re
from copy import deepcopy
from dataclasses import replace
from io import BytesIO
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import pytest
from openpyxl import Workbook

from turnaround.core.workbook import WorkbookError, read_workbook
from turnaround.core.workbook.schema import TABLES

WORKBOOKS = Path(__file__).parents[1] / "workbooks"
TIDY = {
    "Settings": [["Setting", "Value"], ["Weeks", 12]],
    "Plants": [
        ["Plant", "Type", "Capacity", "Turnarounds", "Duration", "Crew"],
        ["North plant", "Oil", 1200, 1, 3, 10],
        ["Coast refinery", "Refinery", 1000, 1, 2, 15],
    ],
    "Crews": [["Pool", "Size", "Wage"], ["Main", 25, 120]],
    "Supply": [["Node", "Material", "Available", "Cost"], ["North plant", "Wellhead oil", 1500, 3.25]],
    "Yields": [
        ["Plant", "Input", "Output", "Yield"],
        ["North plant", "Wellhead oil", "Crude", 0.98],
        ["Coast refinery", "Crude", "Diesel", 0.55],
        ["Coast refinery", "Crude", "Gasoline", 0.4],
    ],
    "Storage": [
        ["Node", "Material", "Maximum", "Opening", "Holding cost"],
        ["North plant", "Crude", 1500, 200, 0.1],
        ["Coast refinery", "Diesel", 1100, 200, 0.1],
    ],
    "Routes": [
        ["From", "To", "Material", "Cost"],
        ["North plant", "Coast refinery", "Crude", 0.4],
        ["Coast refinery", "City", "Diesel; Gasoline", 1.5],
    ],
    "Demand": [
        ["Market", "Material", "Month", "Quantity", "Price"],
        ["City", "Diesel", 1, 1520, 75.5],
        ["City", "Diesel", 2, 1710, 75.5],
        ["City", "Diesel", 3, 2280, 75.5],
        ["City", "Gasoline", 1, 1120, 72],
        ["City", "Gasoline", 2, 1260, 72],
        ["City", "Gasoline", 3, 1680, 72],
    ],
}


def book(cells=None, **sheets):
    """The tidy workbook with whole sheets replaced (None: removed), then cells like {"Plants!C2": 5} set."""
    made = Workbook()
    made.remove(made.active)
    for title, rows in (deepcopy(TIDY) | sheets).items():
        if rows is not None:
            page = made.create_sheet(title)
            for row in rows:
                page.append(row)
    for place, value in (cells or {}).items():
        title, cell = place.split("!")
        made[title][cell] = value
    return made


def saved(made):
    buffer = BytesIO()
    made.save(buffer)
    return buffer.getvalue()


def read(cells=None, **sheets):
    return read_workbook(saved(book(cells, **sheets)))


def faults_of(data):
    with pytest.raises(WorkbookError) as caught:
        read_workbook(data)
    return caught.value.faults


def faults(cells=None, **sheets):
    return faults_of(saved(book(cells, **sheets)))


def places(found):
    return [f"{fault.sheet}!{fault.cell}" for fault in found]


def text(found):
    return "\n".join(map(str, found))


def settings(**values):
    return [*TIDY["Settings"], *([name.replace("_", " "), value] for name, value in values.items())]


def unordered(network):
    return replace(
        network, **{each.field: tuple(sorted(getattr(network, each.field), key=repr)) for each in TABLES}
    )


def repacked(data, change):
    """The file with `change(name, content)` applied to each part."""
    buffer = BytesIO()
    with ZipFile(BytesIO(data)) as source, ZipFile(buffer, "w", ZIP_DEFLATED) as target:
        for name in source.namelist():
            target.writestr(name, change(name, source.read(name)))
    return buffer.getvalue()


def with_xml(data, pattern, replacement):
    return repacked(data, lambda _, content: re.sub(pattern, replacement, content))
