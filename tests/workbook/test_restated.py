"""A network restated in random units and layouts gives the same figures, and so plan, or a question."""

import os
from dataclasses import asdict
from datetime import date, timedelta
from io import BytesIO
from random import Random

import pytest
from openpyxl import Workbook

from turnaround.core.workbook import WorkbookError, read_workbook

START = date(2027, 1, 4)
YEAR = 365.25 / 7
CUBIC_METRE = 1 / 0.158987294928
TONNE = CUBIC_METRE / 0.8
MONTH_WEEKS = {1: 4, 2: 4, 3: 4, 4: 5}
# The size of each unit in the model's terms. The planner knows neither shifts nor hogsheads.
RATES = {
    "b/d": 7, "BPSD": 7, "kb/d": 7e3, "Mb/d": 7e3, "m3/h": 168 * CUBIC_METRE, "kt/y": 1e3 * TONNE / YEAR,
    "t/d": 7 * TONNE, "bbl/week": 1,
}  # fmt: skip
UNITS = {
    "time": {"days": 1 / 7, "d": 1 / 7, "hours": 1 / 168, "wks": 1},
    "interval": {"days": 1 / 7, "months": YEAR / 12, "yrs": YEAR},
    "rate": RATES,
    "monthly": RATES,
    "amount": {"kbbl": 1e3, "m³": CUBIC_METRE, "MMbbl": 1e6, "Mbbl": 1e3, "tonnes": TONNE},
    "price": {"$/bbl": 1, "¢/bbl": 0.01, "$/t": 1 / TONNE, "USD/m3": 1 / CUBIC_METRE, "c/gal": 0.42},
    "money": {"$M": 1e6, "$k": 1e3, "USD mln": 1e6, "MM$": 1e6},
    "margin": {"$/day": 7, "$k/d": 7e3, "$M/yr": 1e6 / YEAR},
}
UNKNOWN = {"shifts": 1 / 21, "hogsheads": 1.5}
PLACES = ["header"] * 3 + ["above", "below", "cell", "format", "column", "footnote", "units sheet", "title"]


def tables(random):
    """Each column is a header, the kind of its figures, and its cells."""

    def figures(low, high, count):
        return [random.randint(low, high) for _ in range(count)]

    plants = ["Topper", "Splitter"]
    return {
        "Plants": [
            ("Plant", None, plants),
            ("Capacity", "rate", figures(5000, 9000, 2)),
            ("Processing cost", "price", figures(1, 4, 2)),
            ("Margin", "margin", figures(10_000, 90_000, 2)),
        ],
        "Turnarounds": [
            ("Plants", None, plants),
            ("Duration", "time", [days / 7 for days in figures(5, 20, 2)]),
            ("Cost", "money", figures(100_000, 900_000, 2)),
            ("Longest interval", "interval", figures(9, 15, 2)),
            ("Latest start", "week", figures(3, 8, 2)),
        ],
        "Materials": [
            ("Material", None, ["Crude", "Fuel"]),
            ("Unit", None, ["bbl"] * 2),
            ("Density", None, [0.8] * 2),
        ],
        "Supply": [
            ("Node", None, plants),
            ("Material", None, ["Crude"] * 2),
            ("Available", "rate", figures(5000, 9000, 2)),
            ("Cost", "price", figures(40, 60, 2)),
        ],
        "Yields": [
            ("Plant", None, plants),
            ("Input", None, ["Crude"] * 2),
            ("Output", None, ["Fuel"] * 2),
            ("Yield", None, [0.9, 0.95]),
        ],
        "Storage": [
            ("Node", None, plants),
            ("Material", None, ["Fuel"] * 2),
            ("Maximum", "amount", figures(4000, 9000, 2)),
        ],
        "Routes": [("From", None, plants), ("To", None, ["Town"] * 2), ("Material", None, ["Fuel"] * 2)],
        "Demand": [
            ("Market", None, ["Town"] * 4),
            ("Material", None, ["Fuel"] * 4),
            ("Month", None, [*MONTH_WEEKS]),
            ("Quantity", "monthly", figures(30_000, 50_000, 4)),
            ("Price", "price", figures(80, 99, 4)),
        ],
    }


def week_label(week, random):
    return random.choice(
        [START + timedelta(7 * week - random.randint(1, 7)), f"2027-W{week:02}", f"Wk {week} 2027"]
    )


def add_sheet(book, title, columns, random):
    """Restates the table if `random` is given."""
    page = book.create_sheet(title)
    top, position = (random.randint(4, 6), random.randint(1, 3)) if random else (1, 1)
    first = top + (2 if random else 1)
    left = position
    notes = 0
    for header, kind, cells in random.sample(columns, len(columns)) if random else columns:
        unit = place = None
        if random and kind == "week":
            cells = [week_label(week, random) for week in cells]
        elif random and kind and random.random() < 0.6:
            unit, size = random.choice([*(UNKNOWN if random.random() < 0.02 else UNITS[kind]).items()])
            place = random.choice(PLACES if unit in UNITS[kind] else PLACES[:8])
            weeks = MONTH_WEEKS.values() if kind == "monthly" else [1] * len(cells)
            cells = [cell / size / length for cell, length in zip(cells, weeks, strict=True)]
        page.cell(top, position, f"{header} ({unit})" if place == "header" else header)
        for row, value in enumerate(cells, first):
            cell = page.cell(row, position, f"{value:.15f} {unit}" if place == "cell" else value)
            if place == "format":
                cell.number_format = f'0.0" {unit}"'
            if place == "column":
                page.cell(row, position + 1, unit)
        if place in ("above", "below"):
            page.cell(top + (1 if place == "below" else -1), position, unit)
        elif place == "column":
            position += 1
            page.cell(top, position, f"{header} unit")
        elif place == "footnote":
            notes += 1
            page.cell(first + len(cells) + notes, left, f"Note: {header.lower()} is in {unit}.")
        elif place == "title":
            page.cell(1, left, f"{page.cell(1, left).value or 'Plan data'}; {header} in {unit}")
        elif place == "units sheet":
            book["Units"].append([title, header, unit])
        position += 1


def workbook(seed, restated):
    book = Workbook()
    book.active.title = "Units"
    page = book.create_sheet("Settings")
    for row in [
        ("Weeks", 17),
        ("Start date", START),
        ("Weeks per month", "calendar"),
        ("Month quantities", "whole"),
    ]:
        page.append(row)
    for title, columns in tables(Random(seed)).items():
        add_sheet(book, title, columns, Random(f"{seed} {title}") if restated else None)
    book.save(buffer := BytesIO())
    return buffer.getvalue()


def flat(network):
    rows = {name: table for name, table in asdict(network).items() if name != "settings"}
    return {
        (name, number, field): value
        for name, table in rows.items()
        for number, row in enumerate(table)
        for field, value in row.items()
        if field != "row" and isinstance(value, int | float)
    }


def test_the_same_network_or_a_question():
    understood = 0
    seeds = range(40 * int(os.environ.get("TURNAROUND_EXAMPLES", "1")))
    for seed in seeds:
        expected = read_workbook(workbook(seed, restated=False)).network
        try:
            reading = read_workbook(workbook(seed, restated=True), {"step": "week"})
        except WorkbookError:
            continue
        if not reading.questions:
            assert flat(reading.network) == pytest.approx(flat(expected), rel=1e-9), seed
            assert reading.network.settings == expected.settings
            understood += 1
    assert understood > 0.6 * len(seeds)  # A reader that always asked would pass otherwise.
