"""The command line: exit statuses, what goes to which stream, and the files that it writes."""

import csv
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import psutil
import pytest

from tests.builders import pool, priced, refinery, tank
from turnaround.core import planner
from turnaround.core.cli import waiting
from turnaround.core.domain.scenario import Scenario
from turnaround.core.studies.risk.study import StoppedError
from turnaround.core.workbook import read_workbook, write_workbook

ROOT = Path(__file__).parents[2]
MESSY = ROOT / "tests" / "workbooks" / "messy"
EXPECTED = list(csv.DictReader((MESSY / "expected.csv").read_text(encoding="utf-8").splitlines()))
TERMS = {"turnarounds": 1, "duration": 1, "crew": 5}
# Running throughout earns 30 × 10; each plant would stop in week 1.
NETWORK = priced(
    [1, 2, 3, 4],
    refinery("North", 20, type="Oil", **TERMS),
    refinery("South", 10, type="Gas", **TERMS),
    pool(10),
)


@pytest.fixture(autouse=True)
def network_file(tmp_path):
    (tmp_path / "network.xlsx").write_bytes(write_workbook(NETWORK))


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["workbook"])
def test_untidy_and_faulty_workbooks(turnaround, case):
    run = turnaround("solve", MESSY / case["workbook"], "--json")
    assert run.status == int(case["exit"]), run.err
    if case["profit"]:
        assert run.json["profit"] == pytest.approx(float(case["profit"]), abs=0.01)
    for word in filter(None, case["message contains"].split("|")):
        assert word in run.err
    assert (run.out == "") == (run.status == 2)


def test_solve_prints_the_agreed_json(turnaround):
    found = turnaround("solve", "network.xlsx", "--json").json
    assert found["status"] == "optimal"
    assert [found[key] for key in ("profit", "bound", "turnaround_loss")] == pytest.approx([270, 270, 30])
    assert found["schedule"] == {"North": [1], "South": [1]}
    assert found["message"]


def test_solve_prints_a_plan_for_a_person(turnaround):
    run = turnaround("solve", "network.xlsx", "--crew", 5, "--method", "milp")
    lines = [line.split() for line in run.out.splitlines()]
    assert run.status == 0
    assert ["Profit", "$260", "260.00"] in lines
    assert ["South", "Gas", "1", "2"] in lines


@pytest.mark.parametrize(
    ("options", "profit"),
    [
        (["--price", "50%"], 135),
        (["--demand", "10"], 100),
        (["--pool", "crew=5"], 260),
        (["--cycle", "2", "--only", "gas"], 240),
        (["--cycle", "2", "--only", "Gas; Oil"], 180),
        (["--pin", "South=4"], 240),
        (["--block", "1-2"], 210),
        (["--block", "Oil=1"], 250),
        (["--outage", "South=3-4"], 210),
    ],
)
def test_scenario_options(turnaround, options, profit):
    found = turnaround("solve", "network.xlsx", "--json", *options).json
    assert found["profit"] == pytest.approx(profit)


def test_the_storage_option(turnaround):
    Path("tank.xlsx").write_bytes(write_workbook(priced([0, 1], refinery("A"), tank("A", "Fuel", 8))))
    assert turnaround("solve", "tank.xlsx", "--json", "--storage", 50).json["profit"] == pytest.approx(14)


def test_no_plan_is_status_3_with_a_remedy_and_no_file(turnaround):
    run = turnaround("solve", "network.xlsx", "--json", "--crew", 4, "--out", "plan.xlsx")
    found = run.json
    assert (run.status, found["status"], found["schedule"]) == (3, "infeasible", {})
    assert found["profit"] is found["bound"] is found["turnaround_loss"] is None
    assert Scenario.from_dict(found["remedies"][0]["scenario"]) == Scenario(crew=5)
    assert not Path("plan.xlsx").exists()
    assert "5 workers" in turnaround("solve", "network.xlsx", "--crew", 4).out


@pytest.mark.parametrize(
    ("arguments", "word"),
    [
        ("", "COMMAND"),
        ("solve absent.xlsx", "absent.xlsx"),
        ("solve network.xlsx --crew nan", "--crew"),
        ("solve network.xlsx --storage -5", "--storage"),
        ("solve network.xlsx --price 1e9", "Price"),
        ("solve network.xlsx --cycle 2.5", "whole number"),
        ("solve network.xlsx --time-limit 0", "more than 0"),
        ("solve network.xlsx --only Coal", "Gas; Oil"),
        ("solve network.xlsx --pin North", "should look like"),
        ("solve network.xlsx --pin East=2", "East"),
        ("solve network.xlsx --block 3-2", "not a period"),
        ("solve network.xlsx --fewest-moves", "result workbook"),
        ("solve network.xlsx --out absent/plan.xlsx", "no folder"),
        ("solve network.xlsx --out plan.csv", ".xlsx"),
        ("solve network.xlsx --deck plan.xlsx", ".pptx"),
        ("solve network.xlsx --project plan.mpp", ".xml"),
        ("solve network.xlsx --keep-approved", "Approved start"),
        ("solve network.xlsx --pin North=2027-03-08", "Start date"),
        ("solve network.xlsx --pin North=soon", "soon"),
        ("sweep network.xlsx --vary luck --values 1", "feed-price"),
        ("sweep network.xlsx --vary price --values 80,lots", "lots"),
        ("sweep network.xlsx --vary cycle --values 2.5", "whole number"),
        ("risk network.xlsx --runs 0", "--runs"),
        ("template .", "folder"),
        ("app --port 99999", "--port"),
    ],
)
def test_faulty_arguments_are_status_2(turnaround, arguments, word):
    run = turnaround(*arguments.split())
    assert (run.status, run.out) == (2, "")
    assert word in run.err


def test_a_result_workbook_brings_back_its_scenario_and_options_lie_over_it(turnaround):
    first = turnaround(
        "solve", "network.xlsx", "--json", "--pool", "Crew=5", "--price", 200, "--out", "plan.xlsx"
    )
    assert read_workbook("plan.xlsx").network == NETWORK
    again = turnaround("solve", "plan.xlsx", "--json").json
    assert (again["profit"], again["schedule"]) == (pytest.approx(520), first.json["schedule"])
    assert turnaround("solve", "plan.xlsx", "--json", "--crew", 10).json["profit"] == pytest.approx(540)
    assert turnaround("solve", "plan.xlsx", "--json", "--fresh").json["profit"] == pytest.approx(270)


def test_fewest_moves_stays_near_the_stored_plan(turnaround):
    Path("plan.xlsx").write_bytes(write_workbook(NETWORK, Scenario(), {"North": (4,), "South": (3,)}))
    found = turnaround("solve", "plan.xlsx", "--json", "--block", 4, "--fewest-moves").json
    assert found["schedule"] == {"North": [1], "South": [3]}


def test_the_sample_and_the_template_check_clean_and_the_template_solves(turnaround):
    assert "reconstruction" in turnaround("sample", "sample.xlsx").out
    assert "31 plants over 192 weeks" in turnaround("check", "sample.xlsx").out
    turnaround("sample", "small.xlsx", "--small")
    assert turnaround("check", "small.xlsx").status == 0
    turnaround("template", "template.xlsx")
    assert turnaround("solve", "template.xlsx", "--json").json["status"] == "optimal"


@pytest.mark.parametrize("command", ["template network.xlsx", "solve network.xlsx --out network.xlsx"])
def test_a_filled_in_workbook_is_never_lost(turnaround, command):
    before = Path("network.xlsx").read_bytes()
    assert "network.old1.xlsx" in turnaround(*command.split()).err
    assert Path("network.old1.xlsx").read_bytes() == before != Path("network.xlsx").read_bytes()


def test_check_lists_every_fault_and_can_mark_them(turnaround):
    run = turnaround("check", MESSY / "three_faults.xlsx", "--mark", "marked.xlsx")
    assert run.status == 2
    assert all(cell in run.err for cell in ("C3", "F4", "D3"))
    assert turnaround("check", "marked.xlsx").status == 2


def test_check_says_what_was_left_out(turnaround):
    run = turnaround("check", MESSY / "notes_and_total.xlsx")
    assert run.status == 0
    assert "Note:" in run.err
    assert ["Plants", "3"] in [line.split() for line in run.out.splitlines()]


def test_sweep_keeps_the_order_given_and_shows_points_with_no_plan(turnaround):
    arguments = "sweep", "network.xlsx", "--vary", "crew", "--price", 200, "--values"
    points = turnaround(*arguments, "10,4,5", "--json").json
    assert [(point["value"], point["status"]) for point in points] == [
        (10, "optimal"),
        (4, "infeasible"),
        (5, "optimal"),
    ]
    assert [point["profit"] for point in points] == [pytest.approx(540), None, pytest.approx(520)]
    assert all({"bound", "turnaround_loss", "schedule", "message"} <= point.keys() for point in points)
    run = turnaround(*arguments, "4")
    assert run.status == 3
    assert "needs 5 workers" in run.out


def test_risk_tests_the_plan_that_the_workbook_holds(turnaround):
    Path("plan.xlsx").write_bytes(write_workbook(NETWORK, Scenario(), {"North": (4,), "South": (3,)}))
    found = turnaround("risk", "plan.xlsx", "--runs", 20, "--json", "--sturdier", "--cycles", "2,4").json
    assert found["sturdier"]
    assert found["cycles"]
    assert (found["runs"], found["planned_profit"]) == (20, pytest.approx(190))
    assert found["p10"] <= found["p50"] <= found["p90"]
    assert found["p10"] < found["mean"] < found["p90"]


def test_risk_without_a_plan_is_status_3(turnaround):
    assert turnaround("risk", "network.xlsx", "--crew", 4).status == 3


def test_risk_stopped_before_any_future_is_status_3(turnaround, monkeypatch):
    def stopped(*arguments, **options):
        raise StoppedError

    monkeypatch.setattr("turnaround.core.studies.risk.stress_test", stopped)
    run = turnaround("risk", "network.xlsx", "--json")
    assert (run.status, run.out) == (3, "")


def test_an_unexpected_failure_is_one_message(turnaround, monkeypatch):
    monkeypatch.delenv("TURNAROUND_DEBUG", raising=False)
    monkeypatch.setattr(planner, "solve", lambda *arguments, **options: 1 / 0)
    run = turnaround("solve", "network.xlsx")
    assert run.status == 1
    assert "ZeroDivisionError" in run.err


@pytest.fixture
def release():
    event = threading.Event()
    yield event
    event.set()


@pytest.mark.parametrize("has_plan", [True, False])
def test_a_solver_that_ignores_the_time_limit_is_abandoned(turnaround, monkeypatch, release, has_plan):
    found = replace(planner.solve(NETWORK), status="feasible")
    limits = []

    def stuck(*arguments, on_progress, time_limit, **options):
        limits.append(time_limit)
        if has_plan:
            on_progress(found)
        release.wait()

    monkeypatch.setattr(planner, "solve", stuck)
    run = turnaround("solve", "network.xlsx", "--json", "--time-limit", 0.2)
    assert limits[0] < 0.2  # Reading the workbook has used some.
    assert (run.status, run.json["status"]) == ((0, "feasible") if has_plan else (3, "unknown"))
    assert "time limit" in run.json["message"]


def test_ctrl_c_keeps_the_best_plan(turnaround, monkeypatch):
    found, honest_wait, presses = (
        replace(planner.solve(NETWORK), status="feasible"),
        waiting.wait,
        [signal.SIGINT],
    )

    def until_stopped(*arguments, should_stop, **options):
        while not should_stop():
            time.sleep(0.01)
        return found

    def press_once(*arguments, **options):
        if presses:
            signal.default_int_handler(presses.pop(), None)
        return honest_wait(*arguments, **options)

    monkeypatch.setattr(planner, "solve", until_stopped)
    monkeypatch.setattr(waiting, "wait", press_once)
    run = turnaround("solve", "network.xlsx", "--json", "--out", "plan.xlsx")
    assert (run.status, run.json["profit"]) == (0, pytest.approx(270))
    assert read_workbook("plan.xlsx").schedule == found.schedule


def test_as_a_program_it_survives_a_narrow_console(tmp_path):
    path = tmp_path / "names.xlsx"
    path.write_bytes(write_workbook(priced([1, 2], refinery("مصفاة", turnarounds=1, duration=1))))
    command = [sys.executable, "-m", "turnaround.core.cli", "solve", path]
    run = subprocess.run(
        command, cwd=ROOT, env=os.environ | {"PYTHONIOENCODING": "ascii"}, capture_output=True
    )
    assert run.returncode == 0, run.stderr
    assert b"?????" in run.stdout


def test_help_loads_no_heavy_library():
    code = "import sys, turnaround.core.cli as cli; cli.main(['-h']); sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True).returncode == 0


def test_a_busy_port_is_refused(turnaround):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        run = turnaround("app", "--port", busy.getsockname()[1])
    assert run.status == 2
    assert "Choose another --port" in run.err


def listening(server):
    """On Windows a virtual environment's Python is a launcher, and the server is its child."""
    addresses = []
    for process in (server, *server.children()):
        with suppress(psutil.NoSuchProcess):
            addresses += [item.laddr for item in process.net_connections() if item.status == "LISTEN"]
    return addresses


def test_the_dashboard_listens_on_loopback_only(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
        if not listening(psutil.Process()):
            pytest.skip("this system, as Wine, does not list a process's sockets")
    command = [sys.executable, "-m", "turnaround.core.cli", "app", "--no-browser", "--port", str(port)]
    server = psutil.Popen(command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(ROOT)})
    try:
        # Twice running, because the launcher tries the port for an instant itself.
        seen = []
        while len(seen) < 600 and not all([[], [], *seen][-2:]) and server.poll() is None:
            time.sleep(0.2)
            seen.append(listening(server))
        assert seen[-1] == [("127.0.0.1", port)]
    finally:
        server.terminate()
        server.wait(60)


def test_streamlit_reads_the_private_settings_from_any_folder(tmp_path):
    code = (
        "import sys; from streamlit import config; from streamlit.web import bootstrap, cli; "
        "bootstrap.run_asgi_app = lambda *_: print(*map(config.get_option, sys.argv[2:])); "
        "cli.main(['run', sys.argv[1]])"
    )
    names = ["server.address", "browser.gatherUsageStats", "client.showErrorDetails", "server.maxUploadSize"]
    command = [sys.executable, "-c", code, ROOT / "app.py", *names]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, input="", timeout=120)
    assert run.stdout.split() == ["127.0.0.1", "False", "none", "50"], run.stderr
