"""run-dashboard.cmd, with and without a Python to find."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

START = Path(__file__).parents[2] / "run-dashboard.cmd"
REAL = f'@"{sys.executable}" %*'
LAUNCHER = f'@"{sys.executable}" %2 %3 %4'  # Takes -3 first.
STORE_STUB = "@exit /b 9009"
OLD = f'@"{sys.executable}" -c "import sys; sys.version_info = (3, 9, 0); exec(sys.argv[1])" %2'


@pytest.fixture
def double_click(tmp_path):
    folder = tmp_path / "My plans (2027) & more"
    folder.mkdir()
    shutil.copy(START, folder)

    def start(script="print('started')", **commands):
        if script:
            (folder / "run.py").write_text(script)
        for name, line in commands.items():
            (tmp_path / f"{name}.bat").write_text(line + "\n")
        done = subprocess.run(
            [os.environ["COMSPEC"], "/c", START.name],
            cwd=folder,
            env=os.environ | {"PATH": str(tmp_path)},
            input="\n",
            capture_output=True,
            text=True,
        )
        return done.returncode, done.stdout

    return start


@pytest.mark.parametrize(
    "commands",
    [{"py": LAUNCHER, "python": STORE_STUB}, {"python": REAL}, {"python": OLD, "python3": REAL}],
    ids=["py", "python", "the first that is new enough"],
)
def test_it_finds_python(double_click, commands):
    status, said = double_click(**commands)
    assert (status, said.split()[-1]) == (0, "started")


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({}, "Python was not found"),
        ({"python": STORE_STUB}, "Python was not found"),
        ({"python": OLD}, "too old"),
        ({"python": REAL, "script": None}, "Extract All"),
        ({"python": REAL, "script": "print('No network.'); raise SystemExit(1)"}, "No network."),
    ],
)
def test_it_says_what_is_wrong_and_waits_for_a_key(double_click, given, words):
    status, said = double_click(**given)
    assert status == 1
    assert words in said
    assert "any key" in said
