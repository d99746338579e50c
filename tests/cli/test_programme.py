"""The command line on a list of named jobs. `job_list` says how its figures come about."""

import time
from pathlib import Path
from xml.etree import ElementTree

import pytest
from openpyxl import load_workbook
from pptx import Presentation

from tests import builders as b
from tests.programme_kit import job_list
from turnaround.core.cli import comparing
from turnaround.core.workbook import read_workbook, write_workbook

BEST = {"Major": [7], "Catalyst": [7], "Decoke": [11]}
APPROVED = {"Major": [3], "Catalyst": [3], "Decoke": [5]}


@pytest.fixture(autouse=True)
def jobs_file(tmp_path):
    (tmp_path / "jobs.xlsx").write_bytes(write_workbook(job_list()))


def lines(text):
    return [" ".join(line.split()) for line in text.splitlines()]


def test_the_printed_plan_has_names_dates_the_gain_and_the_budget(turnaround):
    out = turnaround("solve", "jobs.xlsx", "--pin", "Catalyst=7").out
    assert "earns $181 more than the approved plan" in out
    assert "2 Decoke 1 Feb 2027 15 Mar 2027 6 weeks later +$36 +$181" in lines(out)
    assert "Major 15 Feb 2027 28 Feb 2027 2 $50" in lines(out)
    assert "Catalyst 15 Feb 2027 18 Feb 2027 0.50 $1" in lines(out)
    assert "2027 $57 $100 $43" in lines(out)
    assert "Fitters 2 1 week" in lines(out)


def test_json_compares_with_the_approved_plan_unless_told_not_to(turnaround):
    bare = turnaround("solve", "jobs.xlsx", "--json", "--no-compare").json
    assert "approved_plan" not in bare
    assert bare["budgets"] == [{"year": 2027, "applies_to": [], "limit": 100, "spent": pytest.approx(57)}]
    compared = turnaround("solve", "jobs.xlsx", "--json").json
    assert compared["schedule"] == bare["schedule"]
    assert compared["approved_plan"]["gain"] == pytest.approx(181)
    assert compared["approved_plan"]["schedule"] == APPROVED
    kept = turnaround("solve", "jobs.xlsx", "--json", "--keep-approved").json
    assert (kept["schedule"], kept["profit"]) == (APPROVED, pytest.approx(bare["profit"] - 181))


def test_a_rule_that_the_approved_plan_breaks_is_named(turnaround):
    network = job_list(b.rule("blackout", "Decoke", from_week=5, to_week=5))
    Path("clash.xlsx").write_bytes(write_workbook(network))
    (rule,) = turnaround("solve", "clash.xlsx", "--json", "--compare").json["approved_plan"]["broken_rules"]
    assert "Decoke" in rule or "Coker" in rule
    assert rule in turnaround("solve", "clash.xlsx").out
    assert turnaround("solve", "clash.xlsx", "--keep-approved").status == 3


def test_a_comparison_that_outlasts_the_time_limit_is_left_out(turnaround, monkeypatch):
    def slow(*arguments, should_stop, **options):
        while not should_stop():
            time.sleep(0.05)

    monkeypatch.setattr(comparing, "gain_over_approved", slow)
    run = turnaround("solve", "jobs.xlsx", "--json", "--compare", "--time-limit", 3)
    assert run.status == 0
    assert "approved_plan" not in run.json
    assert "no room to compare" in run.err


def test_a_result_workbook_is_compared_with_its_own_plan(turnaround):
    turnaround("solve", "jobs.xlsx", "--keep-approved", "--out", "approved.xlsx")
    assert turnaround("solve", "approved.xlsx", "--json").json["schedule"] == APPROVED
    found = turnaround("solve", "approved.xlsx", "--json", "--compare", "--no-keep-approved").json
    assert found["stored_plan"]["gain"] == pytest.approx(181)
    assert {move["name"] for move in found["stored_plan"]["moves"]} == set(APPROVED)


@pytest.mark.parametrize(
    ("options", "decoke"),
    [
        (["--pin", "decoke=2"], 2),
        (["--pin", "Coker=2027-01-13"], 2),
        (["--pin", "Decoke=11 Jan 2027"], 2),
        (["--pin", "Decoke=2027-W02"], 2),
        (["--block", "Inland=2027-03-15..2027-03-21"], 5),
        (["--block", "Pit stop=Mar 2027"], 5),
        (["--block", "Coast=11"], 11),
    ],
)
def test_pins_and_blocks_take_names_and_dates(turnaround, options, decoke):
    assert turnaround("solve", "jobs.xlsx", "--json", *options).json["schedule"]["Decoke"] == [decoke]


@pytest.mark.parametrize(
    ("pin", "words"), [("Crude=7", "several turnarounds"), ("Decoke=03/02/2027", "2027-03-08")]
)
def test_a_pin_that_could_mean_two_things_is_refused(turnaround, pin, words):
    run = turnaround("solve", "jobs.xlsx", "--pin", pin)
    assert (run.status, run.out) == (2, "")
    assert words in run.err


@pytest.mark.parametrize("only", ["Wash", "East"])
def test_only_takes_kinds_and_sites(turnaround, only):
    network = b.network(
        12,
        b.plant("A", site="East", margin=10),
        b.plant("B", site="West", margin=10),
        b.job("Wash A", "A", kind="Wash", duration=1, cycle=6),
        b.job("Test B", "B", kind="Test", duration=1, cycle=6),
    )
    Path("cycles.xlsx").write_bytes(write_workbook(network))
    schedule = turnaround("solve", "cycles.xlsx", "--json", "--cycle", 3, "--only", only).json["schedule"]
    assert (len(schedule["Wash A"]), len(schedule["Test B"])) == (4, 2)


def test_the_budget_is_an_option_and_a_sweep(turnaround):
    run = turnaround("solve", "jobs.xlsx", "--json", "--budget", 50)
    assert (run.status, run.json["budgets"]) == (3, [])
    assert "budget" in run.json["message"].lower()
    points = turnaround("sweep", "jobs.xlsx", "--vary", "budget", "--values", "50,100", "--json").json
    assert [point["status"] for point in points] == ["infeasible", "optimal"]


def test_the_feed_price_is_an_option_and_a_sweep(turnaround):
    plant = b.plant("A", 10), b.makes("A", "Crude", "Fuel"), b.route("A", "Market", "Fuel")
    network = b.priced([5], *plant, b.supply("A", "Crude", cost=2))
    Path("feed.xlsx").write_bytes(write_workbook(network))
    assert turnaround("solve", "feed.xlsx", "--json", "--feed-price", 150).json["profit"] == pytest.approx(20)
    points = turnaround("sweep", "feed.xlsx", "--vary", "feed-price", "--values", "50,100", "--json").json
    assert [point["profit"] for point in points] == pytest.approx([40, 30])
    assert "changes nothing" in turnaround("solve", "jobs.xlsx", "--json", "--feed-price", 150).err


@pytest.fixture
def doubtful(tmp_path):
    network = job_list(b.job("Distant revamp", "Coker", duration=1, earliest_start=14))
    (tmp_path / "doubtful.xlsx").write_bytes(write_workbook(network))
    (warning,) = map(str, read_workbook(tmp_path / "doubtful.xlsx").warnings)
    return warning


@pytest.mark.parametrize(
    "command", ["solve", "solve --crew 1", "sweep --vary pool:Fitters --values 12", "risk --runs 5"]
)
def test_warnings_are_in_every_json_and_quiet_hides_none(turnaround, doubtful, command):
    run = turnaround(*command.split(), "doubtful.xlsx", "--json", "--quiet")
    (found,) = run.json if isinstance(run.json, list) else [run.json]
    assert found["warnings"] == [doubtful]
    assert doubtful in run.err


def test_the_exports_carry_the_gain_and_the_warnings(turnaround, doubtful):
    files = "--out", "plan.xlsx", "--deck", "plan.pptx", "--project", "plan.xml"
    run = turnaround("solve", "doubtful.xlsx", "--quiet", *files)
    assert run.status == 0
    assert "1 warning" in run.out
    summary = " ".join(str(cell) for row in load_workbook("plan.xlsx")["Summary"].values for cell in row)
    slides = Presentation("plan.pptx").slides
    deck = " ".join(text for slide in slides for text in slide.element.xpath("//a:t/text()"))
    for export in (summary, deck):
        assert " ".join(doubtful.split()[:8]) in export
        assert "$181 more than the approved plan" in export
    assert {*BEST} <= {name.text for name in ElementTree.parse("plan.xml").findall(".//{*}Task/{*}Name")}
