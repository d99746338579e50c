"""Figures in the user's units become the model's, wherever the unit is stated."""

from dataclasses import replace
from datetime import date, datetime

import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont

from tests.workbook.workbook_kit import TIDY, WORKBOOKS, book, faults, places, read, saved, settings, text
from turnaround.core.domain.network import ShownUnit
from turnaround.core.domain.resolve import resolve
from turnaround.core.workbook import read_workbook, write_workbook

CALENDAR = settings(Start_date=date(2027, 1, 4), Weeks_per_month="calendar", Month_quantities="whole")
BARREL = 0.158987294928  # Cubic metres.


def materials(unit, *more):
    names = ("Wellhead oil", "Crude", "Diesel", "Gasoline")
    return [["Material", "Unit", "Density"], *([name, unit, *more] for name in names)]


@pytest.mark.parametrize(
    ("unit", "own", "weekly"),
    [
        ("b/d", "bbl", 7), ("BPSD", "bbl", 7), ("barrels per calendar day", "bbl", 7), ("kb/d", "bbl", 7e3),
        ("MBOPD", "bbl", 7e3), ("'000 bbl/d", "bbl", 7e3), ("kb/d", "kbbl", 7), ("MMbbl/yr", "bbl", 1e6 / 48),
        ("bbl/month", "bbl", 1 / 4), ("m³/h", "bbl", 168 / BARREL), ("10³ m³/d", "m3", 7e3),
        ("MMscf/d", "Mscf", 7e3), ("Mcf/d", "scf", 7e3), ("bcm/y", "Sm3", 1e9 / 48), ("kt/y", "t", 1e3 / 48),
        ("t/h", "tonnes", 168), ("Mt/a", "kt", 1e3 / 48), ("MTPD", "t", 7), ("GJ/d", "MWh", 7 / 3.6),
        ("MW", "MWh", 168), ("MW", "MW", 1), ("drums/day", "drums", 7), ("2027 nameplate, kb/d", "bbl", 7e3),
    ],
)  # fmt: skip
def test_rates(unit, own, weekly):
    reading = read({"Plants!C1": f"Capacity ({unit})"}, Materials=materials(own))
    assert reading.network.plants[0].capacity == pytest.approx(1200 * weekly, rel=1e-12)
    assert places(reading.conversions) == ["Plants!C1"] * (weekly != 1)


@pytest.mark.parametrize(
    ("header", "typed", "field", "value"),
    [
        ("Turnaround cost ($M)", 1.1, "turnaround_cost", 1_100_000),
        ("Turnaround cost, k€", 7, "turnaround_cost", 7000),
        ("Turnaround cost (US$ '000s)", 7, "turnaround_cost", 7000),
        ("Turnaround cost (MUSD)", "750k", "turnaround_cost", 750_000),
        ("Turnaround cost", "$1.2bn", "turnaround_cost", 1.2e9),
        ("Processing cost (c/gal)", 10, "processing_cost", 4.2),
        ("Margin ($k/day)", 3, "margin", 21_000),
        ("Cycle (years)", 1, "cycle", 52),
        ("Cycle", "18m", "cycle", 78),
        ("Minimum gap (days)", 8, "minimum_gap", 2),
        ("Minimum load (% of capacity)", 40, "minimum_load", 0.4),
    ],
)
def test_other_kinds_of_figure(header, typed, field, value):
    reading = read({"Plants!G1": header, "Plants!G2": typed}, Settings=CALENDAR, Materials=materials("bbl"))
    assert getattr(reading.network.plants[0], field) == value


@pytest.mark.parametrize(("density", "tonnes"), [(0.8, 0.8), ("850 kg/m3", 0.85), ("10 API", 0.999016)])
def test_a_price_by_mass_needs_a_density(density, tonnes):
    cells = {"Demand!E1": "Price ($/t)"}
    network = read(cells, Materials=materials("bbl", density)).network
    assert network.demand[0].price == pytest.approx(75.5 * tonnes * BARREL)
    assert set(places(faults(cells, Materials=materials("bbl")))) == {"Demand!E1"}


@pytest.mark.parametrize(
    ("cell", "header"),
    [
        ("Plants!C1", "Capacity (furlongs)"), ("Plants!C1", "Capacity (bbl/shift)"),
        ("Plants!C1", "Capacity (hours)"), ("Plants!C1", "Capacity (MMscf/d)"), ("Plants!C1", "Capacity ($)"),
        ("Plants!E1", "Duration (shifts)"), ("Plants!F1", "Crew (man-hours)"),
        ("Storage!C1", "Maximum (bbl/d)"), ("Storage!C1", "Maximum (days)"), ("Storage!D1", "Opening (%)"),
        ("Plants!D1", "Turnarounds per year"),
    ],
)  # fmt: skip
def test_an_unknown_or_unsuitable_unit_is_a_fault(cell, header):
    assert places(faults({cell: header}, Materials=materials("bbl"))) == [cell]


def test_an_m_is_settled_by_the_figures_around_it():
    def capacity(size):
        cells = {"Plants!C1": "Capacity (Mb/d)", "Plants!C2": size, "Plants!C3": size}
        return read(cells).network.plants[0].capacity

    assert capacity(0.2) == capacity(0.0002) == 1400
    assert capacity(400) == 2_800_000
    assert places(faults({"Plants!C1": "Capacity (Mb/d)", "Plants!C2": 0.006, "Plants!C3": 0.006})) == [
        "Plants!C1"
    ]


@pytest.mark.parametrize(
    ("header", "typed", "code", "value"),
    [
        ("Turnaround cost", 2, '0.0" $M"', 2e6),
        ("Turnaround cost", 2e6, '"$"0.0,,"M"', 2e6),
        ("Turnaround cost ($M)", 2e6, "0.0,,", 2e6),
        ("Turnaround cost ($M)", 2, '"$"#,##0.00', 2e6),
        ("Turnaround cost", 2e6, "#,##0,", 2e6),
        ("Turnaround cost", 2e3, '_("$"* #,##0_);_("$"* \\(#,##0\\);_("$"* "-"_)', 2e3),
    ],
)
def test_number_formats(header, typed, code, value):
    made = book({"Plants!G1": header, "Plants!G2": typed})
    made["Plants"]["G2"].number_format = code
    reading = read_workbook(saved(made))
    assert (reading.network.plants[0].turnaround_cost, reading.warnings) == (value, ())


def test_a_raised_figure_is_a_power_or_a_footnote():
    def raised(*parts):
        return CellRichText(parts[0], TextBlock(InlineFont(vertAlign="superscript"), parts[1]), *parts[2:])

    cells = {"Plants!C1": raised("Capacity (m", "3", "/week)"), "Plants!C2": raised("100", "3")}
    network = read(cells | {"Plants!A2": raised("North plant", "a")}, Materials=materials("l")).network
    assert (network.plants[0].plant, network.plants[0].capacity) == ("North plant", 100_000)


@pytest.mark.parametrize("quantities", ["whole", "by days"])
def test_a_daily_demand_follows_each_months_own_weeks(quantities):
    rows = [["Market", "Material", "Month", "Quantity (b/d)", "Price"]]
    rows += [["City", "Diesel", None, 10, 75], ["City", "Diesel", "Feb", 20], ["City", "Diesel", 3, None, 80]]
    setup = settings(Start_date=date(2027, 1, 4), Weeks_per_month="calendar", Month_quantities=quantities)
    [demand] = resolve(read({"Settings!B2": 17}, Settings=setup, Demand=rows).network).demands
    assert demand.quantity.tolist() == pytest.approx([280, 560, 280, 350])
    assert demand.price.tolist() == [75, 75, 80, 75]


@pytest.mark.parametrize(
    ("label", "weeks"),
    [
        ("2027-W09", (9, 9)), ("Wk 9 2027", (9, 9)), ("CW9", (9, 9)), ("May 2027", (18, 21)),
        ("May-27", (18, 21)), ("2027-05", (18, 21)), ("May", (18, 21)), ("Q3 2027", (26, 39)),
        ("3Q27", (26, 39)), ("H1 2027", (1, 25)), (2027, (1, 52)),
        ("22/2027", (22, 22)), (datetime(2027, 1, 10, 23, 59, 30), (2, 2)),
    ],
    ids=str,
)  # fmt: skip
def test_a_period_is_its_first_week_or_its_last(label, weeks):
    rules = [["Rule", "Plants", "From week", "To week"], ["blackout", "Oil", label, label]]
    [rule] = read({"Settings!B2": 52}, Settings=CALENDAR, Rules=rules).network.rules
    assert (rule.from_week, rule.to_week) == weeks


def test_a_date_shown_as_a_month_is_that_month():
    made = book({"Plants!G1": "Latest start", "Plants!G2": date(2027, 2, 1)}, Settings=CALENDAR)
    made["Plants"]["G2"].number_format = "mmm-yy"
    assert read_workbook(saved(made)).network.plants[0].latest_start == 8


@pytest.mark.parametrize("label", ["15 May", "May 15", "2027-W54", "09/2027", 2709, 202709, "soon"])
def test_an_unclear_week_is_a_fault(label):
    found = faults({"Plants!G1": "Latest start", "Plants!G2": label}, Settings=CALENDAR)
    assert set(places(found)) == {"Plants!G2"}


def test_the_calendar_warnings():
    [warning] = read({"Plants!E1": "Duration (days)", "Plants!E2": 21, "Plants!E3": 14}).warnings
    assert ("48 weeks" in warning.problem, "calendar" in warning.remedy) == (True, True)

    def on_real_weeks(*quantities):
        rows = [
            ["City", name, month, each, 75]
            for name in ("Diesel", "Gasoline")
            for month, each in enumerate(quantities, 1)
        ]
        return read({"Settings!B2": 21}, Settings=CALENDAR[:-1], Demand=[TIDY["Demand"][0], *rows]).warnings

    assert "by days" in text(on_real_weeks(1200, 1200, 1200, 1200, 1200))
    assert on_real_weeks(1200, 1200, 1200, 1500, 1200) == ()


def test_the_refiner_as_typed_is_the_refiner_and_keeps_its_units():
    typed = read_workbook(WORKBOOKS / "refiner_as_typed.xlsx")
    assert typed.network.digest == read_workbook(WORKBOOKS / "refiner.xlsx").network.digest
    assert typed.warnings == typed.questions == ()
    shown = typed.network.settings.shown_in
    assert {replace(unit, size=round(unit.size, 3)) for unit in shown} >= {
        ShownUnit("duration", "days", 0.143), ShownUnit("interval", "months", 4.348),
        ShownUnit("cost", "$M", 1e6), ShownUnit("margin", "$k/day", 7000),
        ShownUnit("rate", "kb/d", 7000, "Diesel"), ShownUnit("amount", "kbbl", 1000, "Crude"),
    }  # fmt: skip
    again = read_workbook(write_workbook(typed.network))
    assert (again.network.settings.shown_in, again.warnings) == (shown, ())
    assert ["plan by the day" in notice.remedy for notice in again.notices] == [True]


def test_a_group_label_gives_its_unit_to_the_columns_under_it():
    header = [["Node", "Material", "Stock (kbbl)", None, "Holding cost"], [None, None, "Max", "Opening"]]
    [tank] = read(Storage=[*header, ["North plant", "Crude", 1.5, 0.2, 0.1]]).network.storage
    assert (tank.maximum, tank.opening, tank.holding_cost) == (1500, 200, 0.1)


def test_an_end_date_gives_the_horizon():
    setup = [CALENDAR[0], *CALENDAR[2:], ["End date", date(2027, 12, 31)]]
    assert read(Settings=setup).network.settings.weeks == 52


def test_a_remark_on_one_row_changes_no_figure_unasked():
    reading = read({"Plants!G1": "Remarks", "Plants!G2": "Capacity is per day"})
    assert (reading.network, places(reading.warnings)) == (read().network, ["Plants!G2"])


def test_a_currency_in_thousands_is_the_unit_of_all_money_alike():
    cells = {"Plants!G1": "Turnaround cost", "Plants!G2": 7}
    reading = read(cells, Settings=settings(Currency="kKRW"))
    network = reading.network
    assert (network.settings.currency, network.plants[0].turnaround_cost, reading.warnings) == ("kKRW", 7, ())
    assert read_workbook(write_workbook(network)).network == network
    assert read(cells, Settings=settings(Currency="$M")).questions  # Diesel does not cost $75.5 M a barrel.
