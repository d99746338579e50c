"""Files are tried before the work, written before anything is printed, and never thrown away."""

import errno
import os
import subprocess
import sys
from io import BytesIO
from pathlib import Path
from zipfile import ZipFile

import pytest
from openpyxl import load_workbook

from tests.builders import priced, refinery
from turnaround.core import planner
from turnaround.core.cli import terminal
from turnaround.core.workbook import read_workbook, write_workbook

ROOT = Path(__file__).parents[2]
COMMAND = [sys.executable, "-m", "turnaround.core.cli"]
NETWORK = priced([1, 2], refinery("North", turnarounds=1, duration=1))


@pytest.fixture(autouse=True)
def network_file(tmp_path):
    (tmp_path / "network.xlsx").write_bytes(write_workbook(NETWORK))


def test_a_reader_that_has_gone_costs_no_file(tmp_path):
    command = [*COMMAND, "solve", tmp_path / "network.xlsx", "--out", tmp_path / "plan.xlsx"]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as solving:
        solving.stdout.close()
    assert solving.returncode == 0
    assert read_workbook(tmp_path / "plan.xlsx").schedule == {"North": (1,)}


def test_files_are_written_before_anything_is_printed(turnaround, monkeypatch):
    seen = []
    monkeypatch.setattr(sys.stdout, "write", lambda text: seen.append(Path("plan.xlsx").exists()))
    turnaround("solve", "network.xlsx", "--out", "plan.xlsx")
    assert seen and all(seen)


@pytest.mark.parametrize("command", ["solve", "risk"])
def test_a_folder_that_takes_no_file_is_found_before_the_solve(turnaround, monkeypatch, command):
    def refuse(*arguments, **options):
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(Path, "touch", refuse)  # Permissions do not stop root, who runs CI.
    monkeypatch.setattr(planner, "solve", lambda *arguments, **options: pytest.fail("It solved."))
    run = turnaround(command, "network.xlsx", "--out", "plan.xlsx")
    assert (run.status, run.out) == (2, "")
    assert "Could not write plan.xlsx" in run.err


def test_a_result_whose_folder_goes_during_the_solve_is_saved_at_home(turnaround, monkeypatch, tmp_path):
    solve = planner.solve

    def unplug_and_solve(*arguments, **options):
        Path("share").rmdir()
        return solve(*arguments, **options)

    Path("share").mkdir()
    Path("plan.new1.xlsx").write_text("Somebody's file")
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    monkeypatch.setattr(planner, "solve", unplug_and_solve)
    run = turnaround("solve", "network.xlsx", "--json", "--out", "share/plan.xlsx")
    assert (run.status, run.json["schedule"]) == (2, {"North": [1]})
    assert f"saved as {tmp_path / 'plan.new2.xlsx'}" in run.err
    assert read_workbook("plan.new2.xlsx").schedule == {"North": (1,)}
    assert Path("plan.new1.xlsx").read_text() == "Somebody's file"


def test_one_failed_export_costs_neither_the_others_nor_the_plan(turnaround, monkeypatch):
    monkeypatch.delenv("TURNAROUND_DEBUG", raising=False)
    monkeypatch.setattr(
        "turnaround.core.report.exports.result_workbook.export_result", lambda *_, **__: 1 / 0
    )
    run = turnaround("solve", "network.xlsx", "--json", "--out", "plan.xlsx", "--deck", "plan.pptx")
    assert (run.status, run.json["status"]) == (1, "optimal")
    assert "Could not make plan.xlsx" in run.err
    assert {path.name for path in Path().iterdir()} == {"network.xlsx", "plan.pptx"}


def test_a_marked_template_is_a_workbook(turnaround):
    book = load_workbook(ROOT / "tests" / "workbooks" / "messy" / "three_faults.xlsx")
    book.template = True
    book.save("faulty.xltx")
    assert turnaround("check", "faulty.xltx", "--mark", "marked.xlsx").status == 2
    kinds = ZipFile(BytesIO(Path("marked.xlsx").read_bytes())).read("[Content_Types].xml")
    assert b"spreadsheetml.sheet.main" in kinds
    assert b"template" not in kinds


def test_bad_news_reaches_both_of_two_pipes_without_inodes(monkeypatch):
    monkeypatch.setattr(terminal.os, "fstat", lambda descriptor: os.stat_result([0] * 10))
    pipes = [os.pipe(), os.pipe()]
    with monkeypatch.context() as patch, open(pipes[0][1], "w") as out, open(pipes[1][1], "w") as err:
        patch.setattr(sys, "stdout", out)
        patch.setattr(sys, "stderr", err)
        terminal.say_and_tell("No plan exists.")
    for reading_end, _ in pipes:
        with open(reading_end) as pipe:
            assert pipe.read() == "No plan exists.\n"


def test_a_narrow_encoding_keeps_a_minus_sign_and_a_currency(tmp_path):
    with (tmp_path / "plan.txt").open("w", encoding="cp437") as stream:
        terminal.never_fail_to_encode(stream)
        stream.write("“Süd”: −€5 M")
    assert (tmp_path / "plan.txt").read_text(encoding="cp437") == '"Süd": -EUR 5 M'
