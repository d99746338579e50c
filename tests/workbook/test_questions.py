"""What is not understood is asked about, and the answers lead to the network that was meant."""

import json
import re
from datetime import date

import pytest
from openpyxl.styles import Font

from tests.workbook.workbook_kit import TIDY, book, faults_of, places, read, saved, text, with_xml
from turnaround.core.planner import solve
from turnaround.core.workbook import WorkbookError, likely_answers, read_workbook

REFERENCE = read().network
JOBS = [
    ["Turnaround plan, east site"],
    [],
    ["Unit", "Job", "Days", "Due by", "Lost margin $/day", "Fitters", "Owner"],
    ["CDU", "Major overhaul", 35, date(2027, 10, 4), 450_000, 220, "Operations"],
    ["FCC", "Cyclone repair", 24, date(2028, 3, 6), 380_000, 160, "Projects"],
    ["Reformer", "Regeneration", 9, date(2027, 5, 3), 120_000, 30, "Operations"],
]


def only(**sheets):
    return saved(book(**dict.fromkeys(TIDY) | sheets))


def questions_of(data, answers=None):
    try:
        return read_workbook(data, answers).questions
    except WorkbookError as error:
        return error.questions


def accepted(data, answers=None):
    return read_workbook(data, json.loads(json.dumps(likely_answers(data, answers))))


def test_a_job_list_in_its_own_words_reaches_a_plan_in_one_round():
    data = only(Plan=JOBS)
    reading = read_workbook(data, {question.id: question.likely for question in questions_of(data)})
    assert (reading.questions, reading.warnings) == ((), ())
    settings = reading.network.settings
    assert (settings.start_date, settings.weeks, settings.weeks_per_month) == (
        date(2027, 1, 4),
        104,
        "calendar",
    )
    job = reading.network.turnarounds[1]
    assert (job.name, job.plants, job.duration, job.latest_start) == ("Cyclone repair", ("FCC",), 24 / 7, 62)
    assert (job.margin, job.pools) == (2_660_000, (("Fitters", (160,)),))
    earned = 950_000 * 7 * 104 - (35 * 450_000 + 24 * 380_000 + 9 * 120_000)
    assert solve(reading.network, threads=1).profit == pytest.approx(earned)


def test_answers_can_differ_from_the_likely_ones_and_outlast_new_rows():
    own = {"start date": "2027-02-01", "weeks": 80, "pool size:Fitters": 250, "column:Plan:Due by": "finish"}
    answers = likely_answers(only(Plan=JOBS), own)
    reading = read_workbook(only(Plan=[["Draft"], *JOBS, ["Coker", "Decoke", 7, None, 1, 5]]), answers)
    network = reading.network
    assert (network.settings.weeks, network.crews[0].size, network.turnarounds[0].latest_start) == (
        80,
        250,
        32,
    )
    assert {question.id: question.answer for question in reading.answered}["weeks"] == "80"


@pytest.mark.parametrize("answer", ["", "soon", None, -1, float("nan"), [1]])
def test_a_question_stays_open_if_its_answer_is_none_of_its_own(answer):
    data = only(Plan=JOBS)
    asked = [question.id for question in questions_of(data)]
    assert [question.id for question in questions_of(data, dict.fromkeys(asked, answer))] == asked


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (
            [["Asset", "Scope", "Start", "Finish", "Budget", "LPO ($k/d)"],
             ["CDU", "Overhaul", date(2027, 3, 1), date(2027, 3, 21), 12.5, 400]],
            {"plants": ("CDU",), "approved_start": 9, "duration": 3, "cost": 12.5e6, "margin": 2.8e6},
        ),
        (
            [["Equipment", "Duration", "Last done", "Frequency", "Daily loss", "Welders"],
             ["Boiler", 21, date(2026, 6, 1), 2, 50_000, 8]],
            {"duration": 3, "last_turnaround": -30, "longest_interval": 104, "margin": 350_000},
        ),
        (
            [["Train", "Job", "Outage (wks)", "Window", "Margin at risk ($M/week)", "Status"],
             ["Train 1", "Overhaul", 4, "Mar-May 2027", 2, "Planned"],
             ["Train 2", "Overhaul", 4, "Q4 2027", 2, "Planned"],
             ["Train 3", "Overhaul", 4, "Q4 2027", 2, "Cancelled"]],
            {"kind": "Overhaul", "duration": 4, "earliest_start": 9, "latest_start": 21, "margin": 2e6},
        ),
    ],
)  # fmt: skip
def test_other_job_lists(rows, expected):
    jobs = accepted(only(Sheet1=rows)).network.turnarounds
    assert {name: getattr(jobs[0], name) for name in expected} == expected
    assert len(jobs) == sum("Cancelled" not in row for row in rows[1:])


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("Built", 1984), ("Reference price", 3), ("Total output", 5), ("Permit ends", date(2027, 3, 1)),
        ("Critical?", "Yes"), ("Mothballed", True), ("Stops with", "Coast refinery"), ("Season", "Jun-Aug"),
        ("Slot", "Q2"),
    ],
)  # fmt: skip
def test_a_column_that_could_be_input_is_asked_about(header, value):
    [question] = questions_of(saved(book({"Plants!G1": header, "Plants!G2": value})))
    assert (question.sheet, question.cell) == ("Plants", "G1")


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("Notes", 12), ("Cost centre", 4711), ("#", 1), ("Last updated", date(2026, 3, 1)),
        ("Licensor", "Acme"), ("Active", "Yes"), ("Comment", "Ran 3 days late in 2019"),
        ("Old capacity", 900),
    ],
)  # fmt: skip
def test_a_column_that_is_plainly_no_input_gets_a_note(header, value):
    reading = read({"Plants!G1": header, "Plants!G2": value})
    assert (reading.network, reading.warnings, places(reading.notices)) == (REFERENCE, (), ["Plants!G1"])


@pytest.mark.parametrize(
    "note",
    [
        "Five year plan",
        "Prepared in March",
        "Source: daily report",
        "Rates are per week",
        "Plan B",
        "Q1 2027",
    ],
)
def test_a_title_or_footnote_that_changes_no_unit_passes(note):
    reading = read(Plants=[[note], *TIDY["Plants"]], Cover=[[note], ["Issued", date(2026, 3, 1)]])
    assert (reading.network, reading.warnings) == (REFERENCE, ())


@pytest.mark.parametrize(
    "note",
    [
        "All rates in b/d",
        "Plant data (kb/d)",
        "Figures in thousands",
        "Capacities converted from bbl/day",
        "All volumes are daily rates",
    ],
)
def test_a_unit_in_prose_that_is_not_applied_is_asked_about(note):
    data = saved(book(Plants=[[note], *TIDY["Plants"]]))
    reading = read_workbook(data)
    assert (reading.network, places(reading.warnings)) == (REFERENCE, ["Plants!A1"])
    assert accepted(data).network.plants[0].capacity > 1200


def test_a_column_of_the_size_of_its_neighbour_may_share_its_unit():
    rows = [["Node", "Material", "Maximum (kbbl)", "Opening", "Holding cost"]]
    rows += [["North plant", "Crude", 1.5, 0.2, 0.1], ["Coast refinery", "Diesel", 1.1, 0.2, 0.1]]
    assert places(read(Storage=rows).warnings) == ["Storage!D1"]
    assert accepted(saved(book(Storage=rows))).network == REFERENCE


@pytest.mark.parametrize(
    "prices",
    [
        [["Product", "Price"], ["Diesel", 75.5], ["Gasoline", 72]],
        [["Market", "Product", 1, 2, 3], ["City", "Diesel", *[75.5] * 3], ["City", "Gasoline", *[72] * 3]],
    ],
)
def test_prices_on_a_sheet_of_their_own(prices):
    data = saved(book(Demand=[row[:4] for row in TIDY["Demand"]], Prices=prices))
    assert places(faults_of(data)) == ["Prices!"]
    assert accepted(data).network == REFERENCE
    prices = [prices[0], [*prices[1][:-1], "dear"], prices[2]]
    with pytest.raises(WorkbookError, match=r"Prices, cell [BE]2"):
        accepted(saved(book(Demand=[row[:4] for row in TIDY["Demand"]], Prices=prices)))


def test_all_tables_on_one_sheet():
    rows = [row for title, table in TIDY.items() for row in ([title], *table, [])]
    reading = accepted(only(Network=rows))
    assert (reading.network, reading.warnings) == (REFERENCE, ())


def test_materials_across_the_top_of_demand():
    rows = [["Market", "Month", "Diesel", "Gasoline"], ["City", 1, 1520, 1120]]
    demand = read({"Settings!B2": 4}, Demand=rows).network.demand
    assert [(row.material, row.quantity) for row in demand] == [("Diesel", 1520), ("Gasoline", 1120)]


def test_one_struck_figure_stops_the_plan_and_a_struck_header_drops_its_column():
    made = book()
    made["Storage"]["E1"].font = Font(strike=True)
    reading = read_workbook(saved(made))
    assert (places(reading.warnings), reading.network.storage[0].holding_cost) == (["Storage!E1"], None)
    made["Supply"]["D2"].font = Font(strike=True)
    assert places(faults_of(saved(made))) == ["Supply!D2"]


def test_a_link_to_a_typed_zero_is_zero_and_a_look_up_is_in_doubt():
    def linked(formula):
        data = saved(book({"Routes!E1": "Capacity", "Routes!E2": formula, "Routes!D3": 0}))
        data = with_xml(with_xml(data, b'fullCalcOnLoad="1"', b""), rb"</f><v ?/?>(</v>)?", b"</f><v>0</v>")
        reading = read_workbook(data)
        return reading.network.routes[0].capacity, [question.cell for question in reading.questions]

    assert linked("=D3") == (0, [])
    assert linked("=Supply!$Z$9") == (None, ["E2"])
    assert linked("=VLOOKUP(A2,Supply!A:Z,9,0)") == (0, ["E2"])


def test_the_row_that_sums_an_outline_group_is_a_total_whatever_its_label():
    made = book(Plants=[*TIDY["Plants"], ["Western region", None, "=SUBTOTAL(9,C2:C3)"]])
    made["Plants"].row_dimensions.group(2, 3)
    reading = read_workbook(with_xml(saved(made), rb"</f><v ?/?>(</v>)?", b"</f><v>2200</v>"))
    assert (reading.network, reading.warnings) == (REFERENCE, ())


def test_like_warnings_are_told_once():
    idle = [[f"Field {letter}{number}", "Crude"] for letter in "ABCD" for number in range(100)]
    [warning] = read(Supply=[*TIDY["Supply"], *idle]).warnings
    assert re.search("Likewise 399 more, in A4, A5", warning.remedy)


def test_a_sensitivity_label_is_not_taken_for_a_password():
    message = text(faults_of(b"\xd0\xcf\x11\xe0" + "DRMEncryptedDataSpace".encode("utf-16-le")))
    assert ("sensitivity label" in message, "password" in message) == (True, False)
