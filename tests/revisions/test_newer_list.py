"""A newer export of an imported list, matched to our jobs, in Python and on the command line."""

import json
from datetime import date
from functools import cache

import pytest

from tests.revisions.round_kit import planned
from turnaround.core.cli import main
from turnaround.core.domain.horizon import Horizon
from turnaround.core.importer import likely_answers, read_workbook
from turnaround.core.report.exports.result_workbook import export_result
from turnaround.core.revisions.actuals import ActualsError
from turnaround.core.revisions.approval import approve
from turnaround.core.revisions.matching import read_actuals
from turnaround.core.revisions.rolling import roll

FIRST = b"""Unit,Event,Status,Start,Finish,Cost (USD),Lost margin (USD/day)
Alky,Major TA,Completed,2026-03-02,2026-03-20,500,10
CDU,Major TA,Not started,2027-03-01,2027-03-20,1000,30
FCC,Major TA,Not started,2027-05-10,2027-06-08,2000,50
FCC,Catalyst,Not started,2027-10-04,2027-10-08,100,50
Coker,Major TA,Not started,2028-02-07,2028-02-26,900,20
SRU,Major TA,Not started,2028-04-03,2028-04-12,300,5
CDU,Major TA,Not started,2029-03-05,2029-03-24,1100,30
"""
NEWER = b"""Unit,Event,Status,Start,Finish,Cost (USD),Actual start,Actual finish,Actual cost (USD)
Alky,Major TA,Completed,2026-03-02,2026-03-20,500,2026-03-02,2026-03-20,500
CDU,Major TA,Not started,2029-03-05,2029-03-24,1300,,,
CDU,Major TA,Completed,2027-03-01,2027-03-20,1000,2027-03-03,2027-03-27,1250
FCC,Major TA,In progress,2027-05-10,2027-06-18,2000,2027-05-10,,
FCC,Catalyst,Cancelled,2027-10-04,2027-10-08,100,,,
Coker,Major TA,Not started,2028-03-06,2028-03-25,900,,,
SRU,Major TA,Not started,2028-04-03,2028-04-12,300,,,
"""
UNKNOWN = b"SRU,Tie-in,Not started,2028-09-04,2028-09-08,50,,,\n"
TODAY = date(2027, 6, 1)


@cache
def approved():
    """The list's own dates, except that we have moved the SRU's."""
    inputs = read_workbook(FIRST, likely_answers(FIRST, {"list unit:cost:Cost (USD)": "ones"})).network
    moved = next(row.name for row in inputs.turnarounds if row.plants == ("SRU",))
    start = Horizon(inputs.settings).period_of(date(2028, 4, 17))
    return approve(planned(inputs, **{moved: (start,)}), "Budget").result


def test_the_differences_are_shown_and_then_taken():
    reading = read_actuals(NEWER, approved(), TODAY)
    assert [each.text for each in reading.differences] == [
        "Costs $1,300, not $1,100.",
        "Done. Started on 3 Mar 2027, not 1 Mar 2027. 25 days, not 20. Costs $1,250, not $1,000.",
        "Under way. 40 days, not 30.",
        "Cancelled.",
        "Slipped. Starts on 6 Mar 2028, not 7 Feb 2028.",
    ]
    assert (reading.unchanged, reading.unknown) == (2, ())
    # Such small costs look like millions, but the plan's show that they are not.
    assert [each.likely for each in reading.questions] == ["ones", "ones"]
    assert "Ours is kept" in reading.warnings[-1]
    rolled = roll(approved(), TODAY, reading.actuals())
    starts = sorted(day for days in rolled.result.starts.values() for day in days)
    assert starts == [date(2028, 3, 6), date(2028, 4, 17), date(2029, 3, 5)]
    assert read_actuals(NEWER, rolled.result, TODAY).differences == ()


def test_an_unknown_row_must_be_settled():
    reading = read_actuals(NEWER + UNKNOWN, approved(), TODAY)
    name = reading.unknown[0].actual.name
    with pytest.raises(ActualsError, match="row 9: The plan has no job called"):
        reading.actuals()
    assert len(read_actuals(NEWER + UNKNOWN, approved(), TODAY, {name: "skip"}).actuals()) == 5
    rolled = roll(
        approved(), TODAY, read_actuals(NEWER + UNKNOWN, approved(), TODAY, {name: "new"}).actuals()
    )
    assert rolled.result.starts[name] == (date(2028, 9, 4),)


def test_a_bare_table_of_progress_goes_by_our_names():
    name = next(name for name, days in approved().starts.items() if days == (date(2027, 3, 1),))
    table = f"Name,Status,Actual start,Actual finish,Actual cost\n{name},Done,2027-03-01,2027-03-30,1500\n"
    (actual,) = read_actuals(table.encode(), approved(), TODAY).actuals()
    assert (actual.name, actual.status, actual.days, actual.cost) == (name, "done", 30, 1500)


def progress_table(cells):
    name = next(name for name, days in approved().starts.items() if days == (date(2027, 5, 10),))
    return f"Name,Status,Actual start,Actual finish,Actual cost\n{name},{cells}\n".encode()


def test_a_job_under_way_needs_only_its_start():
    (actual,) = read_actuals(progress_table("in progress,2027-05-17,,"), approved(), TODAY).actuals()
    assert (actual.status, actual.start) == ("under way", date(2027, 5, 17))


@pytest.mark.parametrize(
    ("table", "cell"),
    [
        (lambda: NEWER.replace(b"2027-03-27", b"2027-02-31"), "H4"),
        (lambda: NEWER.replace(b"1250", b"12x50"), "I4"),
        (lambda: progress_table("done,2027-02-31,2027-05-30,1500"), "C2"),
        (lambda: progress_table("done,2027-05-10,2027-05-32,1500"), "D2"),
        (lambda: progress_table("done,2027-05-10,2027-05-30,lots"), "E2"),
    ],
)
def test_an_actual_that_cannot_be_read_is_refused(table, cell):
    with pytest.raises(ActualsError, match=f"cell {cell}"):
        read_actuals(table(), approved(), TODAY).actuals()


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "result.xlsx").write_bytes(export_result(approved()))
    return tmp_path


def roll_with(folder, text, *more):
    (folder / "newer.csv").write_bytes(text)
    return main(
        ["roll", "result.xlsx", "--to", "2027-06-01", "--out", "next.xlsx", "--actuals", "newer.csv", *more]
    )


def test_the_command_writes_a_workbook_that_solves_and_rolls_again(folder, capsys):
    original = (folder / "result.xlsx").read_bytes()
    assert roll_with(folder, NEWER) == 0
    said = capsys.readouterr().out
    assert said.index("5 differences") < said.index("Start date: It is 1 Jun 2027")
    assert (folder / "result.xlsx").read_bytes() == original
    assert main(["solve", "next.xlsx", "--json", "--keep-approved"]) == 0
    assert ["2028-03-06"] in json.loads(capsys.readouterr().out)["starts"].values()
    assert main(["roll", "next.xlsx", "--to", "2028-06-01", "--out", "last.xlsx"]) == 0
    history = read_workbook(folder / "last.xlsx").network.history
    assert sorted(row.status for row in history) == ["cancelled", *["done"] * 5]


@pytest.mark.parametrize(
    ("text", "more", "problem"),
    [
        (NEWER + UNKNOWN, [], "--match"),
        (NEWER.replace(b"2027-03-27", b"2027-02-27"), [], "before"),
        (NEWER, ["--out", "result.xlsx"], "never alters"),
        (NEWER, ["--to", "2040-01-01"], "cannot roll to"),
    ],
)
def test_the_command_refuses_and_writes_nothing(folder, capsys, text, more, problem):
    assert roll_with(folder, text, *more) == 2
    assert problem in capsys.readouterr().err
    assert sorted(path.name for path in folder.iterdir()) == ["newer.csv", "result.xlsx"]
