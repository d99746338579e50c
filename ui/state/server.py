"""All that visitors to one server have in common: the workers, and the workbooks that come with the app."""

import os
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any
from weakref import WeakSet

from turnaround.core.domain.network import Network
from turnaround.core.domain.plan import Result
from turnaround.core.errors import PlannerError
from turnaround.core.jobs import Job, JobQueue
from turnaround.core.jobs.messages import Call
from turnaround.core.jobs.pool import WarmWorkers
from turnaround.core.jobs.process import cores
from turnaround.core.samples import sample_path
from turnaround.core.store.plans import Solved, code_version, plans_beside
from turnaround.core.workbook import Reading, read_workbook

from . import tasks

ROOT = Path(__file__).resolve().parents[2]

_lock = threading.RLock()
_reading = threading.RLock()
_shared: dict[str, tuple[Job, "WeakSet[Ticket]"]] = {}


def opening_workbook() -> Path:
    """The workbook that every new visitor starts on."""
    return Path(os.environ.get("TURNAROUND_WORKBOOK") or sample_path())


def read_once(path: Path) -> Reading:
    """Reads one of the server's own workbooks, the first time that it is asked for."""
    with _reading:
        return _read(path)


def saved_plans(path: Path) -> dict[str, Solved]:
    """The plans that come with a sample, audited."""
    with _reading:
        return _saved_plans(path)


@cache
def _read(path: Path) -> Reading:
    return read_workbook(path)


@cache
def _saved_plans(path: Path) -> dict[str, Solved]:
    return plans_beside(path, _read(path).network)


@cache
def _queue() -> JobQueue:
    given = os.environ.get("TURNAROUND_JOBS", "")
    cap = (int(given) if given.isdecimal() else 0) or cores()
    return JobQueue(cap, workers=WarmWorkers(cap, [f"{__package__}.warm_worker"]))


def start() -> None:
    """Starts the workers."""
    code_version()  # Cache it now, in case an upgrade replaces the files while this code runs.
    with _lock:
        workers = _queue().workers
    workers.low_priority = True  # Pages must answer while every core is solving.
    workers.start()


def prepare_opening() -> None:
    """Reads the opening workbook and warms a worker for it, ahead of the first visitor."""
    with suppress(PlannerError):  # The page will say what is wrong with the workbook.
        own = saved_plans(opening_workbook()).get("own")
        if own:
            prepare(own.result)


def crowded() -> bool:
    """Whether more networks are being worked on than there are workers, which takes several visitors."""
    return _queue().crowded


def stop() -> None:
    """Ends every job and worker."""
    _queue().close()


def prepare(result: Result) -> None:
    """Warms a worker for a plan that was opened rather than solved."""
    call = Call(tasks.warm_up, (result.network, result.scenario, result.start_periods), {})
    with _lock:
        _queue().prepare(call, result.network.placed_digest)


@dataclass(eq=False)
class Ticket:
    """A visitor's hold on a job. A job that several hold is ended only when the last lets go."""

    job: Job
    holders: "WeakSet[Ticket]"
    released: bool = False
    unasked: bool = False  # A page started it without a button press, so a new solve may end it.

    @property
    def running(self) -> bool:
        """Whether the job is unfinished and this visitor still waits for it."""
        return not (self.released or self.job.finished)

    def stop(self) -> None:
        """Asks for the best result so far, or lets go if others are waiting for the rest."""
        with _lock:
            if len(self.holders) > 1:
                self.release()
            else:
                self.job.stop()

    def release(self) -> None:
        """Lets go of the job, and ends it if nobody else holds it."""
        with _lock:
            self.released = True
            self.holders.discard(self)
            if not self.holders:
                self.job.supersede()

    def another(self) -> "Ticket":
        """A second hold on the same job, for a duplicated tab."""
        with _lock:
            ticket = Ticket(self.job, self.holders, self.released, self.unasked)
            if not self.released:
                self.holders.add(ticket)
            return ticket


def submit(
    function: Callable[..., Any],
    args: tuple[Any, ...],
    options: dict[str, Any],
    shared_as: str | None = None,
    network: Network | None = None,
) -> Ticket:
    """Starts a job, if possible in the worker that knows this network.

    Only work on the opening workbook may be shared, under a name for that work.
    """
    with _lock:
        job, holders = _shared.get(shared_as or "", (None, WeakSet()))
        if job is None or job.stopped or job.state == "failed":
            affinity = network.placed_digest if network else ""
            job = _queue().submit_call(Call(function, args, options), affinity)
            holders = WeakSet()
            if shared_as:
                _shared[shared_as] = (job, holders)
        ticket = Ticket(job, holders)
        holders.add(ticket)
        return ticket
