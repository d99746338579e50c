"""A worker process, seen from its parent.

It is a fresh interpreter: a forked HiGHS can hang, and multiprocessing's spawn reruns the caller's script.
"""

import json
import os
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from . import messages, worker
from .messages import Reply, WorkerError

START = (
    "import importlib, json, sys; sys.path[:] = json.loads(sys.argv[1]); "
    "importlib.import_module(sys.argv[2]).main()"
)
# Workers already fill the cores, so a pool of numerical threads in each would only contend.
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
NICENESS = 10


class WorkerLostError(WorkerError):
    """The process ended without an answer."""


def cores() -> int:
    """The number of processor cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class WorkerProcess:
    """A child interpreter, spoken to through its standard streams."""

    def __init__(self, low_priority: bool = False) -> None:
        flags = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)
        if low_priority:
            flags |= getattr(subprocess, "BELOW_NORMAL_PRIORITY_CLASS", 0)
        try:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", START, json.dumps(_import_path()), worker.__name__],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=ONE_THREAD | dict(os.environ),
                # A group of its own keeps Ctrl-C from it. A session of its own would too, but Linux shares
                # the processor equally between sessions, whatever their priority.
                process_group=0,
                creationflags=flags,
            )
        except OSError as error:
            raise WorkerError(f"A worker process could not be started ({error.strerror}).") from error
        self.pid = self._process.pid
        if low_priority and sys.platform != "win32":
            with suppress(OSError):
                os.setpriority(os.PRIO_PROCESS, self.pid, os.getpriority(os.PRIO_PROCESS, 0) + NICENESS)
        self._sending = threading.Lock()
        self._ending = threading.Lock()

    @property
    def alive(self) -> bool:
        """Whether the process is still running."""
        try:
            # Not `poll`, which would reap it before `kill` has ended its children.
            return self._process.returncode is None and (
                psutil.Process(self.pid).status() != psutil.STATUS_ZOMBIE
            )
        except psutil.Error:
            return False

    def memory(self) -> int:
        """The bytes that it and its descendants hold."""
        held = 0
        with suppress(psutil.Error):
            head = psutil.Process(self.pid)
            for member in (head, *head.children(recursive=True)):
                with suppress(psutil.Error):
                    held += member.memory_info().rss
        return held

    def send(self, kind: bytes, data: bytes = b"") -> None:
        """Sends a message. If the worker has died, `outcome` reports it."""
        assert self._process.stdin
        with self._sending, suppress(OSError, ValueError):
            messages.write(self._process.stdin, kind, data)

    def outcome(self, on_progress: Callable[[Any], None] = lambda progress: None) -> Reply:
        """Waits for the answer to what was sent."""
        assert self._process.stdout
        while True:
            try:
                kind, data = messages.read(self._process.stdout)
            except (EOFError, OSError, ValueError):
                raise WorkerLostError(
                    "The calculation's worker process was ended before it finished, perhaps because the "
                    "machine ran short of memory. Your inputs are unchanged: please try again."
                ) from None
            if kind == worker.OUTCOME:
                return messages.decode(data)
            on_progress(messages.decode(data))

    def kill(self) -> None:
        """Ends the process and all that it started."""
        with self._ending:
            # Once the process is reaped, its number may belong to another.
            if self._process.returncode is None:
                worker.kill_family(self.pid)
                self._process.kill()
                self._process.wait()

    def close(self) -> None:
        """Ends the process and closes its pipes."""
        self.kill()
        for pipe in (self._process.stdin, self._process.stdout):
            assert pipe
            with suppress(OSError):
                pipe.close()


def _import_path() -> list[str]:
    """Streamlit takes the app's folder off the path between runs, so it is put back here."""
    top = sys.modules[__name__.partition(".")[0]]
    home = str(Path(top.__file__ or "").parents[1])
    path = [os.path.abspath(entry) for entry in sys.path]
    return path if home in path else [home, *path]
