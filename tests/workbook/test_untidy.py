"""Ordinary untidy files give the network of the tidy one."""

import csv
import shutil
import subprocess
from datetime import date, datetime

import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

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
    unordered,
    with_xml,
)
from turnaround.core.planner import solve
from turnaround.core.workbook import read_workbook

REFERENCE = read().network
DATED = settings(Start_date=date(2027, 1, 1))
with (WORKBOOKS / "messy" / "expected.csv").open(encoding="utf-8") as listing:
    EXPECTED = list(csv.DictReader(listing))


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["workbook"])
def test_messy_files_have_their_expected_outcome(case):
    data = (WORKBOOKS / "messy" / case["workbook"]).read_bytes()
    if case["exit"] == "2":
        message = text(faults_of(data))
    else:
        reading = read_workbook(data)
        result = solve(reading.network, threads=1)
        assert reading.warnings == ()
        assert result.profit == (pytest.approx(float(case["profit"]), abs=0.01) if case["profit"] else None)
        message = result.message
    assert all(word in message for word in case["message contains"].split("|"))


def test_titles_offsets_blank_rows_and_any_order():
    def untidy(title, rows):
        header, *body = ([None, None, *reversed(row)] for row in rows)
        return [[title], ["Exported", "by Planning"], [], header, [], *reversed(body)]

    reading = read(**{title: untidy(title, rows) for title, rows in TIDY.items()})
    assert unordered(reading.network) == unordered(REFERENCE)
    assert "above the header" in text(reading.notices)


@pytest.mark.parametrize(
    ("cell", "header"),
    [
        ("Plants!A1", "Plant name"), ("Plants!B1", "PLANT TYPE"), ("Plants!C1", "Capacity\n(bbl/week)"),
        ("Plants!C1", "Weekly capacity"), ("Plants!C1", "Cap. [m³/wk]"),
        ("Plants!C1", "Capacity, bbl per week"), ("Plants!D1", "No. of turnarounds"),
        ("Plants!D1", "# turnarounds"), ("Plants!E1", "Duration in weeks"), ("Plants!F1", "Crew *"),
        ("Crews!C1", "Wage ($/worker-week)"), ("Supply!D1", "Cost per unit"), ("Supply!D1", "Unit cost"),
        ("Storage!C1", "Max."), ("Storage!D1", "Opening stock"), ("Storage!E1", "holdingCost"),
        ("Storage!E1", "holding_costs"), ("Routes!A1", "Origin"), ("Routes!C1", "Material(s)"),
        ("Demand!D1", "Qty (bbl/month)"), ("Demand!E1", "Price USD/bbl"), ("Settings!A2", "Horizon (weeks)"),
    ],
)  # fmt: skip
def test_headers_as_people_write_them(cell, header):
    reading = read({cell: header})
    assert (reading.network, reading.warnings) == (REFERENCE, ())


def test_a_row_of_units_is_read_like_a_header():
    header, *body = TIDY["Plants"]
    assert read(Plants=[header, [None, None, "bbl/week", None, "weeks"], *body]).network == REFERENCE
    assert read(Plants=[header, [None, None, "bbl/day"], *body]).network.plants[0].capacity == 8400
    assert places(faults(Plants=[header, [None, None, "bbl/shift"], *body])) == ["Plants!C1"]


def test_a_header_over_two_rows():
    rows = [["Node", "Material", "Stock", None, "Holding cost"], [None, None, "Max", "Opening"]]
    made = book(Storage=[*rows, *TIDY["Storage"][1:]])
    assert read_workbook(saved(made)).network == REFERENCE
    for cells in ("A1:A2", "B1:B2", "C1:D1", "E1:E2"):
        made["Storage"].merge_cells(cells)
    assert read_workbook(saved(made)).network == REFERENCE


def test_entries_sorted_above_the_header_are_not_lost():
    header, first, second = TIDY["Storage"]
    assert places(faults(Storage=[first, header, second])) == ["Storage!A1"]


@pytest.mark.parametrize(
    "rows",
    [[["Weeks", 12]], [["Settings"], [], ["Weeks:", "12 weeks"]], [["Weeks", "Lifting"], [12, "Any week"]]],
)
def test_settings_without_a_header_or_across_the_top(rows):
    assert read(Settings=rows).network == REFERENCE


@pytest.mark.parametrize("title", ["Tanks", "3. Storage", "STORAGE data", "storages"])
def test_other_titles_for_a_sheet(title):
    assert read(Storage=None, **{title: TIDY["Storage"]}).network == REFERENCE


@pytest.mark.parametrize("title", ["Storge", "Sheet3"])
def test_a_table_under_an_unknown_title_is_not_dropped(title):
    [fault] = faults(Storage=None, **{title: TIDY["Storage"]})
    assert (fault.sheet, "“Storage”" in fault.remedy) == (title, True)


def test_a_loose_likeness_and_a_list_of_materials_are_warnings():
    header, *body = TIDY["Storage"]
    farm = [[*header, "Built", "Roof", "Inspector"], *body]
    reading = read(Storage=None, Farm=farm, Glossary=[["Material", "Unit"], ["Crude", "bbl"]])
    assert (places(reading.warnings), places(reading.notices)) == (["Farm!", "Glossary!"], [])


def test_other_sheets_are_left_out_and_a_second_copy_is_pointed_out():
    reading = read(**{"Demand 2026": TIDY["Demand"], "Storage old": TIDY["Storage"], "Memo": [["Hello"]]})
    assert reading.network == REFERENCE
    assert (places(reading.warnings), places(reading.notices)) == (
        ["Demand 2026!"],
        ["Storage old!", "Memo!"],
    )


@pytest.mark.parametrize("title", [title for title in TIDY if title not in ("Settings", "Demand", "Plants")])
def test_an_optional_sheet_may_be_absent_empty_or_only_a_header(title):
    networks = {read(**{title: rows}).network for rows in (None, [], TIDY[title][:1])}
    assert [getattr(network, title.lower()) for network in networks] == [()]


@pytest.mark.parametrize(
    "name", ["مصفاة الرياض", "東京製油所", "Нефтезавод №1", "NA", "007", "None", "Total", "Sum"]
)
def test_any_name_stays_itself(name):
    def renamed(rows):
        return [[name if value == "Coast refinery" else value for value in row] for row in rows]

    reading = read(**{title: renamed(rows) for title, rows in TIDY.items()})
    assert (reading.network.plants[1].plant, reading.warnings) == (name, ())
    assert reading.tables_read == read().tables_read


def test_one_name_typed_in_several_ways():
    cells = {"Supply!A2": " NORTH\xa0 plant\u200b", "Yields!C3": "diesel", "Routes!C3": "DIESEL ,\ngasoline"}
    assert read(cells | {"Demand!A2": "Ｃｉｔｙ"}).network == REFERENCE
    assert read({"Crews!A2": "Équipe", "Plants!G1": "Pool", "Plants!G2": "E\u0301quipe"}).warnings == ()


@pytest.mark.parametrize(
    ("typed", "number"),
    [
        ("1200", 1200), (" 1 200 ", 1200), ("1\u202f200,5", 1200.5), ("1'200", 1200), ("1,200.50", 1200.5),
        ("1.200,50 €", 1200.5), ("$1,200", 1200), ("USD 12.5", 12.5), ("1,200,000", 1.2e6),
        ("1.200.000", 1.2e6), ("1,20,000", 120000), ("0,125", 0.125), (".5", 0.5), ("1.2E+3", 1200),
        ("١٢٠٠", 1200), ("１２", 12), ("(3.5)", -3.5), ("−$3.5", -3.5), ("12 $/bbl", 12),
        ("1234,567", 1234.567), ("-", None), ("n/a", None),
    ],
)  # fmt: skip
def test_numbers_as_text(typed, number):
    assert read({"Supply!D2": typed}).network.supply[0].cost == number


@pytest.mark.parametrize(
    "typed",
    [
        "1,200",
        "1.200",
        "1,2,3",
        "12 34",
        "10-20",
        "800\n600",
        "2x1000",
        "10²",
        "~5",
        "5?",
        "nan",
        "5%",
        "3/4",
    ],
)
def test_text_that_is_no_clear_number_is_refused(typed):
    assert places(faults({"Supply!D2": typed})) == ["Supply!D2"]


def test_the_rest_of_the_workbook_settles_the_decimal_mark():
    assert read({"Plants!C2": "1.200", "Supply!D2": "3,25"}).network == REFERENCE
    assert read({"Plants!C2": "1,200", "Supply!D2": "3.25"}).network == REFERENCE
    assert read({"Plants!C2": "1,200", "Supply!D2": "3,25"}).network.plants[0].capacity == 1.2
    assert places(faults({"Plants!C2": "1,200", "Supply!D2": "3.25", "Routes!D2": "0,4"})) == ["Plants!C2"]


def test_a_column_of_thousands_is_settled_by_the_size_of_other_quantities():
    typed = {f"Demand!D{at}": f"{row[3]:,}" for at, row in enumerate(TIDY["Demand"][1:], 2)}
    assert read(typed).network == REFERENCE
    small = dict.fromkeys(["Plants!C2", "Plants!C3", "Supply!C2", "Storage!D2", "Storage!D3"], 2)
    assert places(faults(typed | small)) == list(typed)


def test_two_currencies_are_refused():
    assert places(faults({"Crews!C2": "$120", "Supply!D2": "€3.25"})) == ["Supply!D2"]


def test_percentages():
    assert (
        read({"Yields!D1": "Yield (%)", "Yields!D2": 98, "Yields!D3": 55, "Yields!D4": "40 %"}).network
        == REFERENCE
    )
    assert read(Settings=[*settings(), ["Discount rate", 8, "%"]]).network.settings.discount_rate == 0.08
    made = book({"Yields!D1": "Yield (%)"})
    assert places(faults_of(saved(made))) == ["Yields!D2", "Yields!D3", "Yields!D4"]
    for cell in made["Yields"]["D"]:
        cell.number_format = "0%"
    assert read_workbook(saved(made)).network == REFERENCE


MONTHS = [
    [1, 2, 3], ["Month 1", "M2", "3"], [date(2027, 1, 1), datetime(2027, 2, 15, 9), date(2027, 3, 31)],
    ["Jan-27", "February 2027", "2027-03"], ["13/01/2027", "01/02/2027", "1/3/27"], [46388, 46419, 46447],
    ["1/13/2027", "2/1/2027", "03/2027"], ["1/1/2027", "1/2/2027", "1/3/2027"],
    ["1/1/2027", "2/1/2027", "3/1/2027"], ["Jan year 1", "1 Feb 2027", "01.03.2027"],
]  # fmt: skip


def across(months):
    rows = [
        ["City", "Diesel", 75.5, 1520, 1710, 2280, 5510],
        ["City", "Gasoline", 72, 1120, 1260, 1680, 4060],
    ]
    return [["Market", "Material", "Price", *months, "Total"], *rows]


@pytest.mark.parametrize("months", MONTHS, ids=str)
def test_months_down_or_across(months):
    down = {f"Demand!C{row}": months[(row - 2) % 3] for row in range(2, 8)}
    assert read(down, Settings=DATED).network.demand == REFERENCE.demand
    reading = read(Settings=DATED, Demand=across(months))
    assert (reading.network.demand, reading.warnings) == (REFERENCE.demand, ())


def test_month_names_mean_every_year_unless_a_year_is_given():
    rows = across(["Jan", "february", "MAR."])
    assert [row.month for row in read(Demand=rows).network.demand[:3]] == ["January", "February", "March"]
    assert read(Settings=DATED, Demand=[[None, None, None, 2027], *rows]).network.demand == REFERENCE.demand
    years = {f"Demand!F{row}": 2028 for row in range(2, 8)} | {"Demand!F1": "Year", "Settings!B2": 96}
    assert [row.month for row in read(years, Settings=DATED).network.demand[:3]] == [13, 14, 15]


def test_prices_across_the_top_are_not_taken_for_quantities():
    body = [[*row[:2], *row[3:6], *[row[2]] * 3] for row in across([])[1:]]
    grouped = [["Market", "Material", "Quantity", None, None, "Price"], [None, None, 1, 2, 3, 1, 2, 3]]
    worded = [["Market", "Material", "M1", "M2", "M3", "Price M1", "Price M2", "Price M3"]]
    assert read(Demand=grouped + body).network == read(Demand=worded + body).network == REFERENCE


@pytest.mark.parametrize("months", [["Jan", "Febuary", "Mar"], ["Jan", "Jan", "Mar"]])
def test_a_month_across_the_top_is_never_lost(months):
    assert places(faults(Demand=across(months))) == ["Demand!E1"]


def test_unclear_dates_are_refused():
    assert places(faults({"Demand!C3": "01/02/2027"}, Settings=DATED)) == ["Demand!C3"]
    [fault] = faults({"Demand!C2": date(2027, 1, 1), "Demand!C3": date(2027, 2, 1)})
    assert "Start date" in fault.problem


def test_the_1904_date_system():
    cells = {"Demand!C3": date(2027, 2, 1), "Demand!C4": 46447 - 1462}
    made = book(cells | {"Plants!G1": "Earliest start", "Plants!G2": date(2027, 2, 1)}, Settings=DATED)
    made.epoch = CALENDAR_MAC_1904
    network = read_workbook(saved(made)).network
    assert (network.demand, network.plants[0].earliest_start) == (REFERENCE.demand, 5)


def test_merged_cells_are_filled_and_other_blanks_are_not():
    made = book()
    for cells in ("A2:A7", "B2:B4", "E5:E7"):
        made["Demand"].merge_cells(cells)
    assert read_workbook(saved(made)).network == REFERENCE
    assert places(faults({"Demand!B3": None})) == ["Demand!B3"]


def test_hidden_rows_columns_and_sheets_are_read():
    made = book()
    made["Demand"].auto_filter.ref = "A1:E7"
    made["Demand"].row_dimensions[3].hidden = made["Demand"].column_dimensions["E"].hidden = True
    made["Crews"].sheet_state = "hidden"
    reading = read_workbook(saved(made))
    assert (reading.network, places(reading.notices)) == (REFERENCE, ["Crews!", "Demand!A3"])


@pytest.mark.parametrize(
    "row",
    [
        ["Total", None, None, "=SUM(D2:D7)"], ["City total", None, None, 9570], [None, None, None, 9570],
        ["City", "Total", None, 9570], ["City", "Diesel", "Subtotal", 5510], ["Source: planning"],
        [None, None, "Grand total:", 1], TIDY["Demand"][0],
    ],
    ids=str,
)  # fmt: skip
def test_totals_notes_and_repeated_headers_are_left_out(row):
    reading = read(Demand=[*TIDY["Demand"], row])
    assert (reading.network, reading.warnings, len(reading.notices)) == (REFERENCE, (), 1)


def test_a_rule_on_a_plant_called_total_is_kept():
    cells = dict.fromkeys(["Plants!A2", "Supply!A2", "Yields!A2", "Storage!A2", "Routes!A2"], "Total")
    rows = [["Rule", "Plants", "Limit"], ["apart", "Oil", 1], ["apart", "Total", 1]]
    assert read(cells, Rules=rows).network.rules[1].plants == ("Total",)


def test_a_pool_or_quota_called_total_is_kept():
    network = read({"Crews!A2": "Total"}, Quotas=[["Quota", "Limit"], ["A", 9], ["Total exports", 9]]).network
    assert (network.crews[0].pool, len(network.quotas)) == ("Total", 2)


def test_figures_that_are_left_out_get_a_warning_and_notes_a_notice():
    reading = read({"Plants!G1": "Built", "Plants!G2": 1984, "Plants!H1": "Comments", "Plants!H2": 12})
    assert (places(reading.warnings), places(reading.notices)) == (["Plants!G1"], ["Plants!H1"])


def test_formulas_count_by_their_saved_values():
    data = saved(book({"Storage!D2": "=100*2"}))
    assert read_workbook(with_xml(data, rb"</f><v ?/?>(</v>)?", b"</f><v>200</v>")).network == REFERENCE
    never_calculated = with_xml(data, rb"</f><v ?/?>(</v>)?", b"</f><v>0</v>")
    assert places(faults_of(never_calculated)) == ["Storage!D2"]
    assert (
        read_workbook(with_xml(never_calculated, b'fullCalcOnLoad="1"', b"")).network.storage[0].opening == 0
    )


@pytest.mark.parametrize(
    ("pattern", "replacement"),
    [
        (rb"spreadsheetml\.sheet\.main", b"sheet.macroEnabled.main"),
        (rb"schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006", rb"purl.oclc.org/ooxml/\1"),
        (rb'<dimension ref="[^"]*"', b'<dimension ref="A1"'),
        (rb"<fill>.*?</fill>", b"<fill/>"),
        (rb' r="[A-Z]*\d+"', b""),
    ],
    ids=["xlsm", "strict", "wrong dimension", "empty fill", "no cell references"],
)
def test_files_from_other_programs(pattern, replacement):
    assert read_workbook(with_xml(saved(book()), pattern, replacement)).network == REFERENCE


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_a_file_calculated_and_saved_by_libreoffice(tmp_path):
    cells = {"Storage!D2": "=100*2", "Routes!B3": "=Demand!A2", "Routes!E1": "Capacity", "Routes!E2": '=""'}
    book(cells | {"Demand!C3": "=DATE(2027,2,1)"}, Settings=DATED).save(tmp_path / "network.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "out", "network.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=180)
    assert read_workbook(tmp_path / "out" / "network.xlsx").network == read(Settings=DATED).network
