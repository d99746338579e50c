"""Functions for workers to run in the tests of jobs and executors."""

import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import psutil

from turnaround.core.errors import ScenarioError


@dataclass(frozen=True)
class Best:
    value: int
    interrupted: bool = False


def until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return value


def gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def add(first, second, on_progress=None, should_stop=None):
    os.write(1, b"a solver's chatter")
    return first + second


def cooperate(on_progress, should_stop):
    on_progress(Best(1))
    until(should_stop)
    return Best(2, interrupted=True)


def stop_asked(on_progress, should_stop):
    time.sleep(0.1)
    return should_stop()


def hang_with_child(on_progress, should_stop):
    child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(120)"])
    on_progress(Best(child.pid))
    time.sleep(120)


def refuse(**_):
    raise ScenarioError("Crew size must be a number.")


def crash(**_):
    return {}["secret"]


def die():
    os._exit(9)


def die_once(marker):
    if not Path(marker).exists():
        Path(marker).touch()
        die()
    return "survived"
