"""A planner's own list, with its own headers and units, from the command line."""

import re
from datetime import date
from pathlib import Path

import pytest
from openpyxl import Workbook

from turnaround.core.workbook import read_workbook

LOSS = 35 * 400_000 + 14 * 250_000


@pytest.fixture(autouse=True)
def own_list(tmp_path):
    book = Workbook()
    book.active.title = "TA list"
    book.active.append(["Job", "Unit", "Duration", "Due", "Lost margin ($k/day)"])
    book.active.append(["CDU major", "CDU", 35, date(2028, 5, 1), 400])
    book.active.append(["FCC pit stop", "FCC", 14, date(2027, 10, 1), 250])
    book.save(tmp_path / "own.xlsx")


def test_the_answers_that_check_offers_give_a_plan_without_warnings(turnaround):
    answers = []
    for _ in range(4):  # An answer may raise further questions.
        run = turnaround("check", "own.xlsx", *answers)
        answers += [
            f"--answer={text}" for text in re.findall(r"--answer ['\"]?(.+=[^'\"\n]+)", run.err + run.out)
        ]
    assert answers
    assert run.status == 0
    assert re.search(r"Converted:.*margin, in thousands a day", run.out, re.DOTALL)
    found = turnaround("solve", "own.xlsx", "--json", *answers).json
    assert (found["turnaround_loss"], found["warnings"]) == (pytest.approx(LOSS), [])


def test_each_likely_answer_is_a_warning_and_the_plan_is_in_days(turnaround):
    run = turnaround("solve", "own.xlsx", "--likely-answers", "--quiet", "--answer", "start date=2027-03-01")
    assert "Assumed: days" in run.err
    assert "Assumed: 2027" not in run.err
    assert re.search(r"Days.*CDU major +\d+ \w+ 202\d +\d+ \w+ 202\d +35 ", run.out, re.DOTALL)


@pytest.mark.parametrize("answer", ["start day=2027-03-01", "start date=soon"])
def test_an_answer_that_settles_nothing_is_refused(turnaround, answer):
    run = turnaround("solve", "own.xlsx", "--likely-answers", "--answer", answer)
    assert (run.status, run.out) == (2, "")
    assert answer in run.err


def test_the_tidied_workbook_needs_no_answers(turnaround):
    assert turnaround("check", "own.xlsx", "--likely-answers", "--tidy", "tidy.xlsx").status == 0
    assert not read_workbook("tidy.xlsx").questions
    assert turnaround("solve", "tidy.xlsx", "--json").json["turnaround_loss"] == pytest.approx(LOSS)


def test_the_refiner_and_the_job_list_check_clean(turnaround):
    assert "invented" in turnaround("sample", "refiner.xlsx", "--refiner").out
    turnaround("template", "jobs.xlsx", "--job-list")
    for name in ("refiner.xlsx", "jobs.xlsx"):
        assert "no faults and 0 warnings" in turnaround("check", name).out
    assert not read_workbook(Path("jobs.xlsx")).network.demand
