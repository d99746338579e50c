#!/usr/bin/env python3
"""Installs what Turnaround Planner needs into .venv, the first time, and then runs it.

python3 run.py                  start the dashboard; options such as --port 8600 are passed on
python3 run.py test             run the tests; pytest's options are passed on
python3 run.py solve BOOK.xlsx  any command of `turnaround`, such as check, sweep or risk
python3 run.py install dev      only install, with any extras of pyproject.toml: cluster, test, dev

On Windows, type py in place of python3. TURNAROUND_VENV names another folder to install into.
"""

from __future__ import annotations

import hashlib
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

OLDEST_PYTHON = (3, 11)
ROOT = Path(__file__).resolve().parent
WINDOWS = os.name == "nt"
# Windows refuses a path of 260 characters, and the libraries add up to 170 to their environment's.
LONGEST_ENVIRONMENT = 85
COMPILE = "from turnaround.core.planner import compile_searches; compile_searches()"


def environment_folder(root: Path, windows: bool = WINDOWS) -> Path:
    if os.environ.get("TURNAROUND_VENV"):
        return Path(os.environ["TURNAROUND_VENV"]).resolve()
    if windows and len(str(root / ".venv")) > LONGEST_ENVIRONMENT:
        # Not in AppData, where the Microsoft Store's Python writes to a private copy.
        return Path.home() / ".turnaround" / hashlib.sha256(os.fsencode(root)).hexdigest()[:8]
    return root / ".venv"


ENVIRONMENT = environment_folder(ROOT)
PYTHON = str(ENVIRONMENT / ("Scripts/python.exe" if WINDOWS else "bin/python"))
INSTALLED = ENVIRONMENT / "installed.txt"


def main(arguments: list[str]) -> None:
    if sys.version_info < OLDEST_PYTHON:
        switch_to_newer_python(arguments)
    if arguments[:1] in (["-h"], ["--help"]):
        print(__doc__)
    elif arguments[:1] == ["install"]:
        install(arguments[1:])
    elif arguments[:1] == ["test"]:
        install(["test", "cluster"])
        os.chdir(ROOT)
        hand_over([PYTHON, "-m", "pytest", "--numprocesses=2", "--dist=loadfile", *arguments[1:]])
    else:
        if not arguments or arguments[0].startswith("-"):
            arguments = ["app", *arguments]
        install(["cluster"] if any(argument.startswith("--scheduler") for argument in arguments) else [])
        # -P: a folder called `turnaround` in the user's own directory must not be taken for ours.
        os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
        hand_over([PYTHON, "-P", "-m", "turnaround.core.cli", *arguments])


def switch_to_newer_python(arguments: list[str]) -> None:
    for minor in range(OLDEST_PYTHON[1], OLDEST_PYTHON[1] + 6):
        for name, *options in ([f"python3.{minor}"], ["py", f"-3.{minor}"]):
            python = shutil.which(name)
            if python and succeeds([python, *options, "-c", ""]):
                hand_over([python, *options, __file__, *arguments])
    needed, found = (".".join(map(str, version[:2])) for version in (OLDEST_PYTHON, sys.version_info))
    sys.exit(f"Turnaround Planner needs Python {needed} or newer, and this is {found}: see python.org.")


def install(extras: list[str]) -> None:
    """Does nothing, and needs no network, when every requirement has been installed before."""
    wanted = requirements(extras)
    if not succeeds([PYTHON, "-c", "import pip"]):
        create_environment()
    installed = set(INSTALLED.read_text(encoding="utf-8").splitlines()) if INSTALLED.exists() else set()
    if wanted <= installed:
        return
    print(f"Installing into {ENVIRONMENT}. This takes a minute or two, once.", file=sys.stderr, flush=True)
    command = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", *sorted(wanted)]
    if subprocess.call(command, stdout=sys.stderr):
        sys.exit("The installation failed. Check pip's message above and the network, then run this again.")
    # If this fails, the first solve compiles the search instead.
    subprocess.call([PYTHON, "-c", COMPILE], cwd=ROOT, stdout=sys.stderr)
    INSTALLED.write_text("\n".join(sorted(wanted | installed)), encoding="utf-8")


def requirements(extras: list[str]) -> set[str]:
    import tomllib

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    offered = project["optional-dependencies"]
    lines = (ROOT / "requirements.txt").read_text(encoding="utf-8").splitlines()
    for extra in extras:
        if extra not in offered:
            sys.exit(f"There is no extra called {extra}. Choose from: {', '.join(offered)}.")
        lines += offered[extra]
    return {line.split("#")[0].strip() for line in lines} - {""}


def create_environment() -> None:
    if sys.maxsize < 2**32:
        sys.exit("Turnaround Planner needs a 64-bit Python, and this one is 32-bit: see python.org.")
    # Only a folder that is ours by name may be emptied.
    clear = [] if os.environ.get("TURNAROUND_VENV") else ["--clear"]
    if subprocess.call([sys.executable, "-m", "venv", *clear, str(ENVIRONMENT)], stdout=sys.stderr):
        advice = "" if WINDOWS else " On Debian or Ubuntu, first run: sudo apt install python3-venv"
        sys.exit(f"Could not create {ENVIRONMENT}. Check that the folder can be written to.{advice}")
    if INSTALLED.exists():
        INSTALLED.unlink()


def succeeds(command: list[str]) -> bool:
    try:
        return subprocess.run(command, capture_output=True, check=False).returncode == 0
    except OSError:
        return False


def hand_over(command: list[str]) -> None:
    """Becomes the command, so that its exit status and Ctrl-C are the user's own."""
    if WINDOWS:
        process = subprocess.Popen(command)
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        sys.exit(process.wait())
    os.execv(command[0], command)


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit(130)
