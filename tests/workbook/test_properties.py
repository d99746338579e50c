"""Seeded properties: writing then reading changes nothing, and no mutation ends in a traceback."""

import os
from dataclasses import replace
from datetime import date, time

import numpy as np
import pytest

from tests.builders import random_network
from tests.workbook.workbook_kit import TIDY, book, repacked, saved
from turnaround.core.domain.resolve import resolve
from turnaround.core.workbook import WorkbookError, mark_faults, read_workbook, template, write_workbook
from turnaround.core.workbook.schema import SHEETS, TABLES
from turnaround.core.workbook.spelling import clean, is_dash

hypothesis = pytest.importorskip("hypothesis", reason="the property tests need Hypothesis")
given, st = hypothesis.given, hypothesis.strategies
GOOD = template()


def seeded(examples):
    scale = int(os.environ.get("TURNAROUND_EXAMPLES", "1"))
    return hypothesis.settings(
        max_examples=examples * scale, derandomize=True, database=None, deadline=None,
        suppress_health_check=list(hypothesis.HealthCheck), phases=[hypothesis.Phase.generate],
    )  # fmt: skip


def renamed(network, old, new):
    def swapped(value):
        return tuple(map(swapped, value)) if isinstance(value, tuple) else new if value == old else value

    def row_of(row, sheet):
        return replace(row, **{c.field: swapped(getattr(row, c.field)) for c in sheet.columns if c.names})

    return replace(
        network, **{s.field: tuple(row_of(row, s) for row in getattr(network, s.field)) for s in TABLES}
    )


awkward = st.sampled_from(["=1+1", "#REF!", "1,200", "_x0041_", "a, b", "Total", "TRUE", "<b>&", "Notes: x."])
letters = st.characters(exclude_categories=["Cs", "Cn", "Cc"], exclude_characters=";；؛")
names = (awkward | st.text(letters, min_size=1, max_size=12).map(clean)).filter(
    lambda name: not is_dash(name)
)


@seeded(30)
@given(st.integers(0, 10_000), st.sampled_from(["Field A", "Home", "Petrol"]), names, st.floats(0, 1e14))
def test_write_then_read_gives_the_same_network(seed, old, new, capacity):
    network = renamed(random_network(seed), old, new)
    network = replace(network, plants=(replace(network.plants[0], capacity=capacity), *network.plants[1:]))
    assert read_workbook(write_workbook(network)).network == network


def read_or_refused(data):
    try:
        reading = read_workbook(data)
    except WorkbookError as error:
        assert all(fault.problem for fault in error.faults)
        return error.faults
    case = resolve(reading.network, reading.scenario)
    assert all(np.isfinite(plant.capacity).all() for plant in case.plants)
    assert all((tank.minimum <= tank.maximum).all() for tank in case.tanks)
    assert all(each.crews.keys() <= {pool.name for pool in case.pools} for each in case.turnarounds.values())
    assert all(len(each.workers) == each.duration for each in case.turnarounds.values())
    return ()


headers = [column.header for sheet in SHEETS for column in sheet.columns]
words = [
    "Total",
    "-",
    "Jan",
    "calendar",
    "no limit",
    "1,200",
    "5%",
    "1+2",
    "=A1",
    "#N/A",
    "Year",
    "all",
    ";",
    "²",
]
values = st.one_of(
    st.none(), st.booleans(), st.integers(-3, 14), st.integers(),
    st.floats(allow_nan=False, allow_infinity=False), st.dates(date(1900, 3, 1)), st.just(time(3)),
    st.text(letters, max_size=8), st.sampled_from(headers), st.sampled_from(words),
    st.sampled_from([value for rows in TIDY.values() for row in rows for value in row]),
    st.sampled_from(["Start date", "Weeks per month", "Discount rate", "apart", "fixed", "after", "during"]),
)  # fmt: skip
EXTRA = {
    "Settings": [*TIDY["Settings"], ["Start date", date(2027, 1, 1)], ["Weeks per month", 4]],
    "Rules": [["Rule", "Plants", "From week", "To week"], ["blackout", "Oil", 1, 2]],
    "Quotas": [["Quota", "Markets", "Jan", "Feb"], ["Cap", "City", 9000, 9000]],
    "Turnarounds": [
        ["Plants", "Duration", "Kind", "Main", "Approved start", "Longest interval", "Last turnaround"],
        ["Coast refinery", 1.5, "Minor", "2+3", 4, 9, -3],
    ],
    "Budgets": [["Year", "Limit", "Applies to"], [2027, 90_000, "Minor"]],
    "Risk": [["Plants", "Overrun chance"], ["Oil", 0.2]],
    "Saved scenario": [
        ["Control", "Applies to", "Value", "From week", "To week"],
        ["Outage", "North plant", 1, 2, 3],
    ],
    "Saved schedule": [["Plant", "Start week"], ["North plant", 2]],
}
mutations = st.tuples(
    st.sampled_from(["set"] * 5 + ["column", "delete row", "delete column", "merge"]),
    st.sampled_from(list(TIDY | EXTRA)), st.integers(1, 4), st.integers(1, 7), values,
)  # fmt: skip


@seeded(120)
@given(st.lists(mutations, min_size=1, max_size=4), st.sampled_from(headers))
def test_no_change_to_the_cells_ends_in_a_traceback(changes, header):
    made = book(**EXTRA)
    for action, title, row, column, value in sorted(changes, key=lambda change: change[0] == "merge"):
        page = made[title]
        if action == "delete row":
            page.delete_rows(row)
        elif action == "delete column":
            page.delete_cols(column)
        elif action == "merge":
            page.merge_cells(start_row=row, end_row=row + row % 2, start_column=column, end_column=column + 1)
        else:
            page.cell(row, column).value = value
            if action == "column":
                page.cell(1, column).value = header
    if (found := read_or_refused(data := saved(made))) and len(changes) == 4:
        assert mark_faults(data, found).startswith(b"PK")


@seeded(100)
@given(
    st.sampled_from(["sheet2", "sheet3", "workbook", "styles", "Strings", ""]),
    st.floats(0, 1),
    st.binary(max_size=3),
)
def test_no_damage_to_the_bytes_ends_in_a_traceback(part, share, junk):
    def damaged(content):
        position = int(len(content) * share)
        return content[:position] + junk + content[position + 1 :]

    if part:
        read_or_refused(repacked(GOOD, lambda name, content: damaged(content) if part in name else content))
    else:
        read_or_refused(damaged(GOOD))
