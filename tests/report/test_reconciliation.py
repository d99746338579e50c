"""Every figure of one plan by the day, worked out by hand, on each slide and sheet that shows it."""

import re
from dataclasses import replace
from datetime import date, datetime
from io import BytesIO

import pytest
from openpyxl import load_workbook

from tests import builders as b
from tests.report.pack_kit import DAY_STARTS, by_the_day, priced
from tests.report.test_deck import bars, charts, find, rows, series, slides, text
from tests.report.test_gantt import records
from tests.report.test_project import by_name, fields, hours, opened
from tests.ui.app_driver import solved
from turnaround.core.domain.resolve import resolve
from turnaround.core.domain.schedule import in_periods
from turnaround.core.importer import likely_answers, read_workbook
from turnaround.core.report import profit
from turnaround.core.report.charts.gantt import gantt
from turnaround.core.report.charts.schedule_charts import crew_chart, spending_chart
from turnaround.core.report.exports.result_workbook import export_result
from turnaround.core.report.pack.contents import Pack
from turnaround.core.revisions.approval import approve
from turnaround.core.studies.changes.approved import gain_over_approved
from turnaround.core.studies.impact.losses import turnaround_losses
from turnaround.core.wording import money
from turnaround.core.workbook import Fault

WEAR = 0.1 * (sum(range(9, 38)) + sum(range(1, 26)))
PARTS = {
    "Spending": 788, "Lost margin": 1300, "Move costs": 10, "Wear": WEAR, "Skip costs": 11,
    "Gains after": -120,
}  # fmt: skip
WARNINGS = [
    Fault("List", "C7", "TBD", "Set aside: it has no start."),
    Fault("Plants", "B2", "", "Small."),
]


@pytest.fixture(scope="module")
def approved():
    return gain_over_approved(by_the_day(), effort="quick")


@pytest.fixture(scope="module")
def deck(approved):
    return slides(by_the_day(), baseline=approved, warnings=WARNINGS)


@pytest.fixture(scope="module")
def data(approved):
    return export_result(by_the_day(), baseline=approved, warnings=WARNINGS)


@pytest.fixture(scope="module")
def book(data):
    return load_workbook(BytesIO(data))


def columns(sheet):
    return {heading: list(values) for heading, *values in sheet.iter_cols(values_only=True)}


def carried():
    return -by_the_day().plan.money["Carried forward"].sum()


@pytest.mark.parametrize("rate", [0, 0.5])
def test_the_parts_of_the_loss_add_up_to_it(rate):
    result = by_the_day(discount_rate=rate)
    loss = Pack.of(result).loss
    assert loss.total == pytest.approx(result.turnaround_loss)
    assert [loss.parts[name] for name in ("Spending", "Lost margin", "Move costs")] == pytest.approx(
        [788, 1300, 10]
    )
    assert ("Discounting" in loss.parts) == bool(rate)
    lead, *terms = re.split(r", (?=plus|less)", loss.sentence)
    amounts = [
        [float(each.replace(",", "")) for each in re.findall(r"\$([\d,.]*\d)", part)]
        for part in (lead, *terms)
    ]
    (whole, *main), added, taken = amounts
    assert sum(main) + sum(added) - sum(taken) == pytest.approx(whole, abs=1.5)


def test_discounting_says_what_spending_and_lost_margin_come_to():
    result = by_the_day(discount_rate=0.5)
    pack = Pack.of(result)
    spent = -sum(profit.profit_parts(result)[name] for name in ("Turnaround costs", "Wages", "Premiums"))
    lost = pack.turnaround_table()["Lost margin, discounted ($)"].iloc[-1]
    assert f"spending comes to {money(spent)} and lost margin to {money(lost)}" in pack.loss.meaning(
        "Discounting"
    )
    assert ["is discounted" in pack.loss.meaning(name) for name in ("Wear", "Skip costs")] == [True, False]
    assert profit.discount_sentence(result).endswith("50% a year, except for move costs and skip costs.")


def test_the_decks_years(deck):
    assert rows(find(deck, "Spending is $788, and peaks at $538 in 2027")) == [
        [
            "Year",
            "Starts",
            "Spending",
            "Budget",
            "Left",
            "Lost margin",
            "Days down",
            "Availability",
            "Peak workers",
        ],
        ["2027", "2", "$538", "$600", "$62", "$500", "5", "90.4%", "12"],
        ["2028", "2", "$250", "$600", "$350", "$800", "11", "81.7%", "10"],
        ["Total", "4", "$788", "$1,200", "$412", "$1,300", "16", "85.7%", "12"],
    ]
    spending, margin = map(series, charts(find(deck, "Spending is")))
    assert spending == {
        "Turnaround costs": [320, 50],
        "Wages": [212, 200],
        "Premiums": [6, 0],
        "Budget": [600, 600],
    }
    assert margin == {"Lost margin": [500, 800]}


def test_the_decks_loss_and_decision(deck):
    loss = money(by_the_day().turnaround_loss)
    table = rows(find(deck, f"turnaround loss of {loss} is made of"))
    expected = {**PARTS, "Carried forward": carried()}
    assert table[1:-1:2] == [[name, money(amount)] for name, amount in expected.items()]
    assert table[-1] == ["Turnaround loss", loss]
    assert f"leaves {money(carried())} more" in table[-2][0]
    decision = text(find(deck, "Decision: approve 4 turnarounds"))
    assert "Spending\n$788\n" in decision
    assert f"{loss} is $788 of spending and $1,300 of lost margin" in decision
    assert "leaves out 1 optional job, for $11 in Skip costs: Repaint." in decision
    assert "Major (27 Dec 2027), Catalyst (29 Dec 2027) and Decoke (4 Jan 2028)" in decision


def test_the_decks_turnarounds_and_crews(deck):
    assert rows(find(deck, "Each turnaround"))[1:] == [
        ["Major", "27 Dec 2027", "10", "$705", "$1,000", "8 days"],
        ["Revamp", "15 Jan 2028", "4", "$50", "$200", "–"],
        ["Decoke", "4 Jan 2028", "2", "$0", "$100", "1 day"],
        ["Catalyst", "29 Dec 2027", "3", "$33", "$0", "–"],
    ]
    schedule = find(deck, "The schedule: 4 turnarounds, 1 left out")
    major, decoke = (bars(schedule)[name] for name in ("Major, from 27 Dec 2027", "Decoke, from 4 Jan 2028"))
    assert [major.width, decoke.left - major.left] == pytest.approx(
        [5 * decoke.width, 4 * decoke.width], rel=1e-3
    )
    assert "Left out" in text(schedule)
    fitters, cranes = charts(
        find(deck, "Crews peak at 12 workers (Dec 2027) and 2 cranes; extra hires add $6")
    )
    assert series(cranes)["Own cranes"] == [0] * 21 + [2] * 10 + [0] * 25
    assert fitters.plots[0].categories[21] == "27 Dec 2027"


def test_the_steps_add_up_to_the_gain_and_count_the_same_moves(approved, deck, book):
    gain = by_the_day().profit - approved.before.profit
    assert money(abs(gain)) in find(deck, "Decision").shapes.title.text
    table = rows(find(deck, "2 moves from the approved plan"))
    assert table[-1][4:6] == ["2", money(gain, signed=True)]
    assert [row[5] for row in table[1:-1:2]] == [money(step.gain, signed=True) for step in approved.steps]
    *gains, total = (amount for amount in columns(book["Steps"])["Gain ($)"] if amount is not None)
    assert sum(gains) == pytest.approx(total) == pytest.approx(gain)
    summary = {label: value for label, value, _ in book["Summary"].values}
    assert [summary["Moves"], summary["Change in profit"]] == pytest.approx([2, gain])


def test_a_baseline_without_steps_gets_its_changed_starts():
    earlier = priced(by_the_day().network, {**DAY_STARTS, "Revamp": [44]})
    deck = slides(by_the_day(), baseline=earlier)
    assert "earning $30 more than the baseline" in find(deck, "Decision").shapes.title.text
    assert rows(deck["1 move from the baseline"])[1:] == [
        ["Revamp", "18 Jan 2028", "15 Jan 2028", "3 days earlier"]
    ]


def test_steps_that_have_no_room_on_the_slide_are_added_up():
    jobs = [
        [
            b.plant(name, margin=10 * size),
            b.plant(name, margin=0, from_week=2),
            b.job(name, duration=1, approved_start=1),
        ]
        for size, name in enumerate("ABCDEFGH", 1)
    ]
    table = rows(find(slides(priced(b.network(2, *jobs), dict.fromkeys("ABCDEFGH", (2,)))), "8 moves"))
    assert table[-4] == ["6. C", "Week 1", "Week 2", "1 week later", "1", "+$30", "+$330"]
    assert [(row[0], *row[4:6]) for row in table[-2:]] == [
        ("2 more steps, in the workbook", "2", "+$30"),
        ("Total", "8", "+$360"),
    ]


def test_the_workbooks_years_and_summary(book):
    years = columns(book["By year"])
    expected = {
        "Spending ($)": [538, 250, 788],
        "Left ($)": [62, 350, 412],
        "Lost margin ($)": [500, 800, 1300],
        "Move costs, not in Spending ($)": [7, 3, 10],
        "Peak workers": [12, 10, 12],
        "Peak: Cranes": [2, 2, 2],
        "Days": [26, 30, 56],
    }
    assert {name: years[name] for name in expected} == expected
    assert columns(book["Budget use"])["Left ($)"] == [62, 350]
    assert columns(book["By turnaround"])["Spending ($)"] == [705, 33, 0, 50, 788]
    lines = [(label, value) for label, value, _ in book["Summary"].values]
    first = lines.index(("Turnaround loss by cause ($)", None)) + 1
    loss = {**PARTS, "Carried forward": carried(), "Together": by_the_day().turnaround_loss}
    assert dict(lines[first : first + 8]) == pytest.approx(loss)
    assert {("Spending", 788), ("Turnarounds", 4), ("Jobs left out", 1), ("Peak crew", 12)} <= set(
        lines[:first]
    )


def test_the_workbook_states_repeat_costs_and_jobs_left_out(book):
    assert list(book["Left out"].values)[1] == ("Repaint", datetime(2028, 1, 9), 11, 3, 60)
    decoke = next(row for row in book["Repeat costs"].values if row[0] == "Decoke")
    assert decoke[1:3] == (400, "The workbook")
    assert decoke[3:] == pytest.approx((-carried(), -WEAR))
    months = columns(book["Profit by month"])
    assert months["Month"] == ["Dec 2027", "Jan 2028", "Carried forward"]
    assert sum(months["Profit"]) == pytest.approx(by_the_day().profit)


def test_the_workbook_is_in_days_and_dates(book):
    schedule = columns(book["Schedule"])
    assert not [heading for heading in schedule if "week" in heading.lower()]
    major = [
        schedule[name][0] for name in ("First day", "Last day", "Approved start", "Slack (days)", "Workers")
    ]
    assert major == [datetime(2027, 12, 27), datetime(2028, 1, 5), datetime(2027, 12, 25), 8, 10]
    available = columns(book["Availability by day"])
    assert [available[datetime(2027, 12, day)] for day in (26, 27)] == [[1, 1], [1, 0]]
    days, weeks = ({row[0]: row[3:] for row in book[title].values} for title in ("Gantt by day", "Gantt"))
    assert [day for day, cell in zip(days["Turnaround"], days["Catalyst"], strict=True) if cell] == [
        29,
        30,
        31,
    ]
    assert weeks["Turnaround"] == (6, 13, 20, 27, 3, 10, 17, 24)
    assert weeks["Major"] == (None, None, "◇", 10, 10, None, None, None)
    assert weeks["Busy: Fitters (workers)"][3:5] == (12, 10)
    assert weeks["Repaint (left out)"][4] == "◇"


def test_the_workbook_brings_the_plan_back_without_a_question(data):
    reading = read_workbook(data)
    assert (reading.network, reading.questions) == (by_the_day().network, ())
    starts = in_periods(by_the_day().case.horizon, reading.schedule)
    assert priced(reading.network, starts).start_periods == by_the_day().start_periods


def test_years_of_days_are_shown_by_the_week():
    works = b.refinery("Works", 70)
    rest = [b.tank("Works", "Fuel", 5, holding_cost=0.1), b.job("Wash", "Works", duration=2)]
    calendar = {"step": "day", "weeks_per_month": "calendar", "start_date": date(2027, 1, 4)}
    network = b.network(54, works, rest, b.demand("Market", "Fuel", 999, 1), **calendar)
    result = priced(network, {"Wash": [9]})
    book = load_workbook(BytesIO(export_result(result)))
    flows = columns(book["Flows"])
    assert flows["Rates are in"] == ["units a day"]
    assert flows[datetime(2027, 1, 11)] == pytest.approx([result.plan.flow[0, 7:14].mean()])
    assert columns(book["Availability by week"])[datetime(2027, 1, 11)] == pytest.approx([5 / 7])
    assert book["Stocks"].max_column == 5 + 54


def test_rows_set_aside_are_listed_apart_from_warnings(deck, book):
    row = "List, cell C7 (“TBD”): it has no start."
    assert row in text(find(deck, "set aside"))
    assert "1 open warning" in text(find(deck, "Assumptions"))
    assert list(book["Rows set aside"].values)[1:] == [(row,)]


def test_a_row_that_the_importer_sets_aside_reaches_the_pack():
    listed = (
        b"Unit,Job,Start,Days,Cost ($),Lost margin ($/day)\n"
        b"CDU,Major,2028-03-06,30,900,50\nFCC,Overhaul,2028-09-04,20,700,40\nSRU,Repair,2028-05-01,10,100,10\n"
        b"VDU,Cleaning,2028-06-05,ask Ops,200,20\n"
    )
    reading = read_workbook(listed, likely_answers(listed))
    [row] = Pack.of(solved(reading.network), warnings=reading.warnings).set_aside
    assert "D5" in row


def test_an_alternative_that_loses_is_not_chosen():
    jobs = [b.job(name, "A", duration=1) for name in ("Whole", "Halves")]
    case = resolve(b.network(2, b.plant("A", margin=9), jobs, b.rule("one of", "Whole", "Halves")))
    assert [(row["Name"], row["absent"]) for row in records(gantt(case, {"Whole": [1]}), "absent")] == [
        ("Halves", "Not chosen")
    ]


def test_the_assumptions_say_what_counts_after_the_horizon(deck):
    assert "which the workbook lists: Decoke $400" in text(find(deck, "Assumptions"))
    unstated = by_the_day(after_horizon=None)
    assert "Nothing after the end" in text(find(slides(unstated, baseline=unstated), "Assumptions"))


def test_the_pack_says_what_changed_since_the_last_revision():
    network = approve(by_the_day(), "Budget round", on=date(2027, 11, 1)).network
    result = priced(network, {**DAY_STARTS, "Revamp": [44]})
    deck = slides(result, baseline=result)
    assert rows(find(deck, "What changed since “Budget round”"))[1:] == [
        ["Revamp", "Moved", "15 Jan 2028", "18 Jan 2028", "3", "$0"]
    ]
    assert "Revamp, 3 days later" in text(find(deck, "Decision"))
    sheet = columns(load_workbook(BytesIO(export_result(result)))["Since last revision"])
    assert (sheet["Now"], sheet["Cost ($)"]) == ([datetime(2028, 1, 18)], [50])


def test_a_list_without_costs_shows_no_spending_and_says_at_once_what_is_illustrative():
    result = priced(b.network(2, b.plant("A", margin=9), b.job("A", duration=1)), {"A": [1]})
    deck = slides(result, warnings=["The margins are illustrative.", "Small."])
    decision = text(find(deck, "Decision"))
    assert "is $9 of lost margin." in decision and "The margins are illustrative." in decision
    assert "Small." not in decision
    assert rows(find(deck, "Each turnaround, by lost margin"))[1] == ["A", "week 1", "1", "$9"]
    assert "Plants" in text(find(deck, "The schedule"))


def test_unpriced_margins_are_owned_up_to_and_rank_nothing():
    result = replace(by_the_day())
    asked = iter([False, True])
    deck = slides(
        result, baseline=result, studies=[turnaround_losses(result, should_stop=lambda: next(asked, True))]
    )
    table = rows(find(deck, "Each turnaround"))
    assert [row[0] for row in table[1:]] == ["Major", "Revamp", "Catalyst", "Decoke"]
    assert table[-1][4] == "not priced"
    assert "was not worked out" in text(find(deck, "Assumptions"))


def test_the_project_file_costs_the_same_and_works_by_the_day():
    root = opened(by_the_day())
    tasks = by_name(root, "Task")
    assert tasks["Turnaround plan"].findtext("Cost") == "78800"
    assert "Left out of the plan: Repaint." in tasks["Turnaround plan"].findtext("Notes")
    names = "Start", "Finish", "Duration", "Deadline", "Baseline/Start", "FixedCost"
    assert fields(tasks["Major"], *names) == [
        "2027-12-27T08:00:00", "2028-01-05T17:00:00", "PT80H0M0S", "2028-01-13T17:00:00",
        "2027-12-25T08:00:00", "30000",
    ]  # fmt: skip
    assert "approved dates costs $7" in tasks["Major"].findtext("Notes")
    [work] = (
        each
        for each in root.iter("Assignment")
        if each.findtext("TaskUID") == tasks["Catalyst"].findtext("UID")
    )
    assert [(day.findtext("Unit"), hours(day.findtext("Value"))) for day in work.iter("TimephasedData")] == [
        ("2", 16)
    ] * 3
    assert by_name(root, "Resource")["Fitters"].findtext("StandardRate") == "0.25"


def test_the_charts_agree():
    case = by_the_day().case
    assert [year["label"] for year in records(spending_chart(case, DAY_STARTS), "label")][:2] == [
        "$538 (90%)",
        "$250 (42%)",
    ]
    assert "workers" not in crew_chart(case, DAY_STARTS, "Cranes").to_json()
    whole = gantt(case, DAY_STARTS)
    assert [row["Name"] for row in records(whole, "absent")] == ["Repaint"]
    [major] = (row for row in records(whole, "about") if row["Name"] == "Major")
    assert (major["When"], major["Length"]) == ("27 Dec 2027 to 5 Jan 2028", "10 days")
    axis = next(
        layer["encoding"]["x"]["axis"]
        for layer in gantt(case, DAY_STARTS, window=(27, 56)).to_dict()["layer"]
        if "axis" in layer["encoding"]["x"]
    )
    assert axis["values"] == [day - 0.5 for day in range(27, 57)]
    assert axis["labelExpr"].startswith('[["1", "Jan 2028"], ["2"]')
