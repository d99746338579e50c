"""A planner's list gives the jobs that it means, and what is unsure or odd is asked about or set aside."""

import json
import random
from datetime import date, datetime, timedelta

import pytest

from tests.importer.list_kit import JOBS, TWO_SITES, facts, reading_of, table, text, xlsx
from tests.importer.list_layouts import LAYOUTS
from tests.importer.planners_lists import LISTS
from turnaround import sample_path
from turnaround.core.cli import main
from turnaround.core.importer import ROLES, SET_ASIDE, likely_answers, open_list, read_workbook
from turnaround.core.importer.cells.dates import dated
from turnaround.core.workbook import WorkbookError, write_workbook
from turnaround.core.workbook import likely_answers as released_answers
from turnaround.core.workbook import read_workbook as read_as_workbook

HEADER = "Unit|Start|End|Cost ($M)|LPO ($k/day)"


def rows(jobs=JOBS):
    return table(HEADER, lambda job: [job.unit, job.start, job.end, job.m, job.k], jobs)


def questions(data, answers=None):
    return {question.id: question.likely for question in open_list(data, answers).questions}


@pytest.mark.parametrize("name", LISTS | LAYOUTS)
def test_the_likely_answers_read_a_list_exactly(name):
    data, jobs = (LISTS | LAYOUTS)[name]()
    assert facts(data) == jobs
    assert not reading_of(data).questions


def test_a_cell_of_a_second_table_keeps_its_address_and_can_be_corrected():
    second = table(
        "Unit|Start|Days|Cost ($M)|LPO ($k/day)", lambda j: [j.unit, j.start, j.days, j.m, j.k], JOBS[3:]
    )
    second[2][1] = "soon"
    data = xlsx([*rows(JOBS[:3]), [], *second])
    assert [(each.sheet, each.cell) for each in open_list(data).set_aside] == [("Plan (table 2)", "B8")]
    assert facts(data, {"list cell:Plan (table 2)!B8": str(JOBS[4].start)}) == JOBS


def test_a_plain_list_needs_no_answer_and_gets_no_warning():
    reading = read_workbook(xlsx(rows()))
    assert (len(reading.network.turnarounds), reading.warnings) == (6, ())


@pytest.mark.parametrize(
    ("typed", "first", "last"),
    [
        ("20260302", "2026-03-02", "2026-03-02"), ("02-Mar-26 A", "2026-03-02", "2026-03-02"),
        ("115/03/02", "2026-03-02", "2026-03-02"), ("2. März 2026", "2026-03-02", "2026-03-02"),
        ("2 марта 2026 г.", "2026-03-02", "2026-03-02"), ("2026년 3월", "2026-03-01", "2026-03-31"),
        ("KW 10/2026", "2026-03-02", "2026-03-08"), ("2H26", "2026-07-01", "2026-12-31"),
        ("2-27 Mar 2026", "2026-03-02", "2026-03-27"), ("Dec 20 - Jan 5, 2027", "2026-12-20", "2027-01-05"),
    ],
)  # fmt: skip
def test_dates_as_lists_write_them(typed, first, last):
    when = dated(typed)
    assert (str(when.first), str(when.last)) == (first, last)


@pytest.mark.parametrize("typed", ["31/02/2027", "08 Mar", "Q5 2027", "CDU 2", "W60 2027", "3.5"])
def test_what_is_no_date(typed):
    assert dated(typed) is None


@pytest.mark.parametrize(
    ("start", "end", "days"),
    [
        (date(2027, 3, 1), date(2027, 3, 2), 2),
        (datetime(2027, 3, 1, 6), datetime(2027, 3, 2, 6), 1),
        ("2027-03-27T06:00:00+0100", "2027-03-29T06:00:00+0200", 2),
        ("2027-03-01T06:00:00+0300", "2027-03-02T06:00:00+0900", 0.75),
        ("2027-03-01 00:00", "2027-03-02 23:59", 2),
    ],
)
def test_the_length_between_a_start_and_an_end(start, end, days):
    assert facts(xlsx([["Unit", "Start", "End"], ["CDU", start, end]]))[0].days == days


@pytest.mark.parametrize(
    ("header", "cells", "asked", "answer", "expected"),
    [
        ("Start|Days", ["03/04/2027", 9], "list date order", "month first", {"start": date(2027, 3, 4)}),
        ("Start|Days", ["March 30", 9], "list short years", "year", {"start": date(2030, 3, 1)}),
        ("Start|Duration", ["2027-03-01", 4], "list unit:length:Duration", "weeks", {"days": 28}),
        ("Days|Cost", [9, 12.5], "list unit:cost:Cost", "thousands", {"cost": 12_500}),
        ("Days|Cost ($k)", [9, "1.250"], "list decimal mark", ".", {"cost": 1250}),
        ("Days|LPO ($k)", [10, 500], "list unit:loss:LPO ($k)", "thousands for the stop", {"margin": 50_000}),
        ("Days|LPO ($/d)|% lost", [9, 5e4, 50], "list role:LPO ($/d)", "loss", {"margin": 100_000}),
    ],
)
def test_what_is_unsure_stops_a_plan_until_it_is_answered(header, cells, asked, answer, expected):
    data = xlsx([["Unit", *header.split("|")], ["CDU", *cells]])
    with pytest.raises(WorkbookError) as raised:
        read_workbook(data)
    assert [question.id for question in raised.value.questions] == [asked]
    [job] = open_list(data, {asked: answer}).planned
    assert {name: getattr(job, name) for name in expected} == expected
    assert read_workbook(data, {asked: answer}).questions == ()


def test_an_unknown_status_and_an_unknown_column_of_figures_are_asked_about():
    data = xlsx([["Unit", "Days", "Status", "Zq"], ["CDU", 9, "Planned", 7.5], ["FCC", 9, "Parked", 3]])
    assert questions(data) == {"list role:Zq": "ignore", "list status:Parked": "planned"}
    assert [job.unit for job in facts(data, {"list status:Parked": "cancelled"})] == ["CDU"]


def test_a_role_given_to_one_column_is_taken_from_another():
    data = xlsx([["Unit", "Start", "Option B", "Days"], ["CDU", date(2027, 3, 1), date(2027, 9, 6), 9]])
    assert facts(data, {"list role:Option B": "start"})[0].start == date(2027, 9, 6)


@pytest.mark.parametrize(
    ("cell", "value"), [("C3", date(2027, 1, 1)), ("B3", "soon"), ("C3", None), ("C3", date(2072, 11, 12))]
)
def test_an_odd_row_is_set_aside_with_its_cell_and_can_be_corrected(cell, value):
    listed = rows()
    right, listed[2]["ABC".index(cell[0])] = listed[2]["ABC".index(cell[0])], value
    [warning] = read_workbook(xlsx(listed)).warnings
    assert (warning.cell, warning.problem.startswith(SET_ASIDE)) == (cell, True)
    assert len(facts(xlsx(listed))) == 5
    assert facts(xlsx(listed), {f"list cell:Plan!{cell}": str(right)}) == JOBS


def test_a_job_whose_cost_equals_those_below_it_is_no_summary():
    day = date(2031, 3, 1)
    listed = [["FCC", day, 10, 300], ["Alky", day + timedelta(7), 10, 200], ["CDU", day, 5, 100]]
    assert len(facts(xlsx([["Unit", "Start", "Days", "Cost ($k)"], *listed]))) == 3


def test_a_later_version_of_a_message_replaces_the_earlier():
    listed = [
        ["M1", version, "Kappa", "2027-03-01", end] for version, end in ((1, "2027-03-09"), (2, "2027-03-04"))
    ]
    assert [job.days for job in facts(text([["ID", "Version", "Asset", "From", "To"], *listed]))] == [4]


def test_two_currencies_are_a_fault():
    with pytest.raises(WorkbookError, match="EUR and"):
        reading_of(xlsx([["Unit", "Days", "Cost (€M)", "LPO ($k/day)"], ["CDU", 9, 5, 300]]))


def test_a_mapping_holds_for_the_next_export():
    first, later = (text([["Wat", "Wanneer", "Lank"], [unit, "2027-03-01", 3]]) for unit in ("CDU", "FCC"))
    answers = {"list unit:length:Lank": "weeks", "list cell:List!C2": "4", "list move limit": "13"}
    kept = open_list(first, likely_answers(first, answers))
    assert kept.signature == open_list(later).signature != open_list(xlsx(rows())).signature
    assert "list move limit" not in kept.mapping
    assert read_workbook(later, json.loads(json.dumps(kept.mapping))).network.turnarounds[0].duration == 21


def test_our_own_workbooks_are_not_lists():
    assert open_list(sample_path(small=True)) is None
    assert open_list(write_workbook(read_workbook(xlsx(rows())).network)) is None


def test_answers_stored_by_an_earlier_release_give_the_network_that_they_gave():
    data = xlsx(rows())
    stored = released_answers(data)
    network = read_workbook(data, stored).network
    assert (network, network.settings.step) == (read_as_workbook(data, stored).network, "week")


def test_no_cell_or_role_breaks_the_importer():
    odd = ["", "TBD", "-5", "1e30", "31/02/2027", "2199-12-31", "Total", "a;b", "150%", "25:61", "done", "²"]
    chance = random.Random(1)
    for name in chance.sample(sorted(LISTS), 30):
        data, _ = LISTS[name]()
        sheet = open_list(data).tables[0]
        answers = {chance.choice(sheet.columns).role_id: chance.choice(list(ROLES))}
        for _ in range(3):
            answers[sheet.cell_id(chance.choice(sheet.body), chance.randint(1, 5))] = chance.choice(odd)
        imported = open_list(data, answers)
        assert imported.faults or read_workbook(data, imported.answers).network == imported.reading.network


def check(tmp_path, capsys, data, *flags):
    (tmp_path / "jobs").write_bytes(data)
    status = main(["check", str(tmp_path / "jobs"), "--json", *flags])
    return status, json.loads(capsys.readouterr().out)


def test_check_prints_the_jobs_as_read(tmp_path, capsys):
    listed = table(
        "Site|Unit|Start|Days|Cost ($M)", lambda j: [j.site, j.unit, j.start, j.days, j.m], TWO_SITES
    )
    status, printed = check(tmp_path, capsys, text(listed))
    assert (status, printed["faults"], printed["questions"], len(printed["jobs"])) == (0, [], [], 6)
    assert printed["jobs"][1] == {
        "name": "Northgate FCC", "site": "Northgate", "plants": ["Northgate FCC"], "approved": ["2027-10-04"],
        "days": 40, "cost": 68_200_000, "margin_per_day": None,
    }  # fmt: skip
    own = write_workbook(read_workbook(xlsx(rows())).network)
    assert check(tmp_path, capsys, own)[1]["jobs"][0]["margin_per_day"] == 810_000


def test_check_prints_open_questions_and_faults(tmp_path, capsys):
    data = text([["Unit", "Start", "Days"], ["CDU", "03/04/2027", 9]])
    status, printed = check(tmp_path, capsys, data)
    assert (status, printed["questions"][0]["id"], len(printed["faults"])) == (2, "list date order", 1)
    status, printed = check(tmp_path, capsys, data, "--likely-answers")
    assert (status, printed["jobs"][0]["approved"]) == (0, ["2027-04-03"])
    status, printed = check(tmp_path, capsys, b"%PDF-1.7")
    assert (status, printed["jobs"], "PDF" in printed["faults"][0]) == (2, [], True)
