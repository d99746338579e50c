"""The public API, its manual, and run.py. The wheel itself is tried by .ci/run."""

import os
import re
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import pytest

import run
import turnaround
from turnaround.core.cli.arguments import parser

ROOT = Path(__file__).parents[1]
MANUAL = (ROOT / "docs" / "reference" / "python.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", turnaround.__all__)
def test_every_public_name_loads_and_is_in_the_manual(name):
    assert getattr(turnaround, name).__name__ == name
    assert re.search(rf"`{name}\b", MANUAL)


def test_the_manuals_examples_run(tmp_path):
    script = tmp_path / "examples.py"
    script.write_text("\n".join(re.findall(r"```python\n(.*?)```", MANUAL, re.DOTALL)), encoding="utf-8")
    environment = os.environ | {"PYTHONPATH": str(ROOT), "PYTHONUTF8": "1"}
    done = subprocess.run(
        [sys.executable, script], cwd=tmp_path, env=environment, capture_output=True, encoding="utf-8"
    )
    assert done.returncode == 0, done.stderr
    assert "The least crew that works" in done.stdout
    assert turnaround.read_workbook(tmp_path / "study.xlsx").scenario.storage == 50


@pytest.mark.parametrize("command", ["app", "sample", "template", "check", "solve", "sweep", "risk"])
def test_every_option_is_in_the_manual(command, capsys):
    with pytest.raises(SystemExit):
        parser().parse_args([command, "--help"])
    manual = (ROOT / "docs" / "reference" / "command-line.md").read_text(encoding="utf-8")
    assert set(re.findall(r"--[a-z-]*[a-z]\b(?!-)", capsys.readouterr().out)) <= set(
        re.findall(r"--[a-z-]+", manual)
    )


@pytest.fixture
def commands(monkeypatch, tmp_path):
    """What run.py would start, with an environment that exists but is empty."""
    started = []
    monkeypatch.setattr(run, "INSTALLED", tmp_path / "installed.txt")
    monkeypatch.setattr(run, "succeeds", lambda command: True)
    monkeypatch.setattr(run, "hand_over", started.append)
    monkeypatch.setattr(run.subprocess, "call", lambda command, **options: started.append(command))
    monkeypatch.setenv("PYTHONPATH", "")
    monkeypatch.chdir(tmp_path)
    return started


def test_run_installs_once_and_then_starts_the_app(commands):
    run.main([])
    run.main(["--port", "8600"])
    install, compiling, first, second = commands
    assert "compile_searches" in compiling[-1]
    assert "pulp>=3.3.2,<4" in install
    assert (first[-2:], second[-3:]) == (["turnaround.core.cli", "app"], ["app", "--port", "8600"])


def test_run_test_adds_the_test_tools(commands):
    run.main([])
    run.main(["test", "-k", "audit"])
    *_, install, _, tests = commands
    assert any(item.startswith("hypothesis") for item in install)
    assert (tests[2], tests[-2:]) == ("pytest", ["-k", "audit"])


def test_a_failed_installation_is_explained_and_tried_again(commands, monkeypatch):
    monkeypatch.setattr(run.subprocess, "call", lambda command, **options: 1)
    for _ in range(2):
        with pytest.raises(SystemExit, match="installation failed"):
            run.main([])
    assert not commands


def test_a_deep_clone_on_windows_installs_where_no_path_is_too_long(monkeypatch):
    monkeypatch.delenv("TURNAROUND_VENV", raising=False)
    monkeypatch.setattr(Path, "home", lambda: Path("/Users/planner"))
    shallow = Path("/Users/planner/turnaround")
    deep, other = (shallow / ("OneDrive - Refining and Marketing " * 3) / name for name in "ab")
    assert run.environment_folder(shallow, windows=True) == shallow / ".venv"
    assert run.environment_folder(deep, windows=False) == deep / ".venv"
    assert run.environment_folder(deep, windows=True) != run.environment_folder(other, windows=True)
    assert len(str(run.environment_folder(deep, windows=True))) <= run.LONGEST_ENVIRONMENT
    longest = max(len(str(file)) for file in metadata.files("streamlit"))
    assert run.LONGEST_ENVIRONMENT + len("/Lib/site-packages/") + longest < 260


def test_an_old_python_hands_over_to_the_windows_launcher(commands, monkeypatch):
    monkeypatch.setattr(run.shutil, "which", {"py": "py.exe"}.get)
    monkeypatch.setattr(run, "succeeds", lambda command: "-3.13" in command)
    with pytest.raises(SystemExit):  # Only because `hand_over` returns here.
        run.switch_to_newer_python(["check"])
    assert commands == [["py.exe", "-3.13", run.__file__, "check"]]


def test_the_double_click_file_has_windows_line_ends():
    text = (ROOT / "run-dashboard.cmd").read_bytes()
    assert text.isascii()
    assert text.count(b"\n") == text.count(b"\r\n") > 0


def test_the_manuals_way_to_edit_a_workbook_works():
    from turnaround.core.workbook import read_workbook
    from turnaround.core.workbook.editing import Draft

    draft = Draft(read_workbook(turnaround.sample_path(small=True)).network)
    draft.set("Plants", 2, "Capacity", 1400)
    assert draft.check().network.plants[0].capacity == 1400
