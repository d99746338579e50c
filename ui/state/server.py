"""All that visitors to one server have in common: the job queue, and the workbook the app opens on."""

import os
import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any
from weakref import WeakSet

from turnaround.core.jobs import Job, JobQueue
from turnaround.core.samples import sample_path
from turnaround.core.workbook import Reading, read_workbook

ROOT = Path(__file__).resolve().parents[2]

_lock = threading.RLock()
_shared: dict[str, tuple[Job, "WeakSet[Ticket]"]] = {}


def opening_workbook() -> Path:
    return Path(os.environ.get("TURNAROUND_WORKBOOK") or sample_path())


def read_once(path: Path) -> Reading:
    with _lock:
        return _read(path)


@cache
def _read(path: Path) -> Reading:
    return read_workbook(path)


@cache
def _queue() -> JobQueue:
    cap = os.environ.get("TURNAROUND_JOBS", "")
    return JobQueue(int(cap) if cap.isdecimal() else None)


@dataclass(eq=False)
class Ticket:
    """A visitor's hold on a job. The job is ended only by the last who holds it."""

    job: Job
    holders: "WeakSet[Ticket]"
    released: bool = False

    @property
    def running(self) -> bool:
        return not (self.released or self.job.finished)

    def stop(self) -> None:
        """Asks for the best result so far, or lets go if others are waiting for the rest."""
        with _lock:
            if len(self.holders) > 1:
                self.release()
            else:
                self.job.stop()

    def release(self) -> None:
        with _lock:
            self.released = True
            self.holders.discard(self)
            if not self.holders:
                self.job.cancel()


def submit(
    function: Callable[..., Any], args: tuple[Any, ...], options: dict[str, Any], shared_as: str | None = None
) -> Ticket:
    """Starts a job. Only work on the opening workbook may be shared, under a name for that work."""
    with _lock:
        job, holders = _shared.get(shared_as or "", (None, WeakSet()))
        if job is None or job.stopped or job.state == "failed":
            job = _queue().submit(function, *args, **options)
            holders = WeakSet()
            if shared_as:
                _shared[shared_as] = (job, holders)
        ticket = Ticket(job, holders)
        holders.add(ticket)
        return ticket
