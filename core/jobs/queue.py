"""Long calculations in worker processes, a few at a time."""

import dataclasses
import logging
import threading
import time
from collections.abc import Callable
from typing import Any, Literal

from . import messages, worker
from .messages import Call, WorkerError
from .pool import WarmWorkers
from .process import WorkerLostError, WorkerProcess, cores

JobState = Literal["queued", "running", "done", "failed"]
STOPPED = "Stopped before there was a result."
ABANDONED = "The calculation was cancelled because its page was closed or asleep. Please start it again."
TICK = 0.1
log = logging.getLogger(__name__)


class Job:
    """One call in a worker. It ends "done" with a `result` or "failed" with an `error`."""

    def __init__(self, queue: "JobQueue", request: bytes, affinity: str = "") -> None:
        self.affinity = affinity
        self.state: JobState = "queued"
        self.progress: Any = None
        self.result: Any = None
        self.error: str | None = None
        self._queue = queue
        self._request = request
        self._process: WorkerProcess | None = None
        self._touched = time.monotonic()
        self._started_at: float | None = None
        self._ended_at: float | None = None
        self._stopped_at: float | None = None
        self._cancelled: str | None = None
        self._finished = threading.Event()
        self._superseded = False
        self._preparing = False
        self._when_done: list[Callable[[Any], None]] = []

    @property
    def place(self) -> int:
        """1 for the next to start; 0 when not waiting for a free worker."""
        return self._queue._place(self)

    @property
    def finished(self) -> bool:
        """Whether it has a result or an error."""
        return self.state in ("done", "failed")

    @property
    def stopped(self) -> bool:
        """Whether it was cut short, so that its result should not be cached."""
        return self._stopped_at is not None or self._cancelled is not None

    @property
    def abandoned(self) -> bool:
        """Whether it was cancelled because nobody touched it for too long."""
        return self._cancelled == ABANDONED

    @property
    def seconds(self) -> float:
        """Time spent running."""
        return 0.0 if self._started_at is None else (self._ended_at or time.monotonic()) - self._started_at

    @property
    def pid(self) -> int | None:
        """The process id of its worker, once it has one."""
        return self._process.pid if self._process else None

    def touch(self) -> None:
        """Says that somebody still wants this job."""
        self._touched = time.monotonic()

    def stop(self) -> None:
        """Asks for the best result so far. A job that does not answer in time is killed."""
        if not self.finished and self._stopped_at is None:
            self._stopped_at = time.monotonic()
        self._queue._withdraw(self, STOPPED)

    def supersede(self) -> None:
        """Stops a job that is no longer wanted. The next of its affinity waits a moment for its worker."""
        self._superseded = True
        self.stop()

    def when_done(self, action: Callable[[Any], None]) -> None:
        """Calls `action(result)` if the job runs to its end, whether or not anybody is still looking."""
        with self._queue._lock:
            if not self.finished:
                self._when_done.append(action)
                return
        if self.state == "done" and not self.stopped:
            action(self.result)

    def cancel(self, reason: str = STOPPED) -> None:
        """Ends it at once."""
        if not self.finished:
            self._cancelled = reason
        self._queue._withdraw(self, reason)

    def wait(self, timeout: float | None = None) -> bool:
        """Whether it finished in that time. Waiting counts as touching."""
        deadline = float("inf") if timeout is None else time.monotonic() + timeout
        while not self._finished.wait(min(TICK, max(deadline - time.monotonic(), 0))):
            self.touch()
            if time.monotonic() >= deadline:
                return False
        return True

    def _run(self) -> None:
        try:
            result = self._work()
            error = None
        except WorkerLostError as lost:
            result, error = self._salvage() if self.stopped else (None, str(lost))
        except Exception as fault:
            shown = messages.presentable(fault)
            for note in getattr(shown, "__notes__", ()):
                log.error("A job failed.\n%s", note)
            result = None
            error = str(shown)
        with self._queue._lock:
            self._finish(result, error)
            self._queue._advance()
        actions, self._when_done = self._when_done, []
        for action in actions if error is None and not self.stopped else ():
            action(result)

    def _work(self) -> Any:
        workers = self._queue.workers
        self._process = process = workers.borrow(self.affinity)
        over = threading.Event()
        # Sending has its own thread, as a frozen worker would block the pipe and with it the watch.
        threads = [
            threading.Thread(target=task, args=(process, over), daemon=True)
            for task in (self._send, self._watch)
        ]
        for thread in threads:
            thread.start()
        sound = False
        try:
            reply = process.outcome(lambda progress: setattr(self, "progress", progress))
            sound = not isinstance(reply.error, WorkerError)
            return reply.unwrap()
        finally:
            over.set()
            if not sound:
                process.kill()
            for thread in threads:
                thread.join()
            workers.give_back(process)

    def _send(self, process: WorkerProcess, over: threading.Event) -> None:
        process.send(worker.JOB, self._request)
        while not over.wait(TICK / 4):
            if self._stopped_at is not None:
                process.send(worker.STOP)
                return

    def _watch(self, process: WorkerProcess, over: threading.Event) -> None:
        while not over.wait(TICK):
            overdue = self._stopped_at is not None and time.monotonic() > self._stopped_at + self._queue.grace
            if overdue or self._cancelled:
                process.kill()

    def _about_to_yield(self) -> bool:
        """Whether waiting for this job's worker is likely to be quicker than warming another."""
        if self._stopped_at is None:
            return self._preparing
        return self._superseded and time.monotonic() < self._stopped_at + self._queue.handover

    def _salvage(self) -> tuple[Any, str | None]:
        """After a stopped job is killed, uses its latest progress as the result, if that has a plan."""
        best: Any = self.progress
        if self._cancelled is None and "interrupted" in getattr(best, "__dataclass_fields__", ()):
            changes: dict[str, Any] = {"interrupted": True}
            if hasattr(best, "message"):
                changes["message"] = "Stopped on request. This is the best found until then."
            if getattr(best, "plan", best) is not None:
                return dataclasses.replace(best, **changes), None
        return None, self._cancelled or STOPPED

    def _finish(self, result: Any, error: str | None) -> None:
        self.result = result
        self.error = error
        self._request = b""
        self._ended_at = time.monotonic()
        self.state = "done" if error is None else "failed"
        self._finished.set()


class JobQueue:
    """At most `cap` jobs run at once, in order of arrival.

    A job that nobody touches for `patience` seconds is cancelled; browsers wake a background tab about once
    a minute. A stopped job has `grace` seconds to hand in its result. The job that supersedes it waits
    `handover` seconds for its worker, and then takes another.
    """

    def __init__(
        self,
        cap: int | None = None,
        *,
        patience: float = 90.0,
        grace: float = 5.0,
        handover: float = 2.0,
        workers: WarmWorkers | None = None,
    ) -> None:
        self.cap = max(cap or cores(), 1)
        self.patience = patience
        self.grace = grace
        self.handover = handover
        self.workers = workers or WarmWorkers(self.cap)
        self._waiting: list[Job] = []
        self._running: list[Job] = []
        self._lock = threading.RLock()
        self._tending = False

    @property
    def crowded(self) -> bool:
        """Whether unfinished jobs have more affinities than there are workers."""
        return len({job.affinity for job in (*self._waiting, *self._running)}) > self.cap

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Job:
        """Runs a module-level function, which is also given `on_progress` and `should_stop`."""
        return self.submit_call(Call(function, args, kwargs))

    def submit_call(self, call: Call, affinity: str = "") -> Job:
        """Jobs of one affinity go to the same worker where they can, to find what it has cached."""
        return self._enter(Job(self, messages.encode(call), affinity))

    def prepare(self, call: Call, affinity: str) -> Job | None:
        """Runs a call only to fill a worker's caches, unless one is warm already or none is free."""
        with self._lock:
            jobs = [*self._waiting, *self._running]
            warm = self.workers.has(affinity) or any(job.affinity == affinity for job in jobs)
            if warm or len(jobs) >= self.cap:
                return None
            job = Job(self, messages.encode(call), affinity)
            job._preparing = True
            return self._enter(job)

    def close(self) -> None:
        """Ends every job and worker. Not needed at exit, since workers end with their parent."""
        with self._lock:
            jobs = [*self._waiting, *self._running]
            for job in jobs:
                job.cancel()
        for job in jobs:
            job.wait()
        self.workers.close()

    def _enter(self, job: Job) -> Job:
        with self._lock:
            self._waiting.append(job)
            self._advance()
            if not self._tending:
                self._tending = True
                threading.Thread(target=self._tend, daemon=True).start()
        return job

    def _tend(self) -> None:
        while self._tending:
            time.sleep(TICK)
            with self._lock:
                for job in [*self._waiting, *self._running]:
                    if time.monotonic() > job._touched + self.patience:
                        job.cancel(ABANDONED)
                self._advance()
                if not self._running:
                    self._tending = False
                    return

    def _advance(self) -> None:
        self._running = [job for job in self._running if not job.finished]
        yielding = {job.affinity for job in self._running if job.affinity and job._about_to_yield()}
        for job in list(self._waiting):
            if self._full():
                return
            if job.affinity in yielding and not self.workers.has(job.affinity):
                continue
            self._waiting.remove(job)
            job.state = "running"
            job._started_at = time.monotonic()
            self._running.append(job)
            threading.Thread(target=job._run, daemon=True).start()

    def _full(self) -> bool:
        """Whether no job may start. Superseded jobs do not count, until twice the cap are running."""
        wanted = sum(not job._superseded for job in self._running)
        return wanted >= self.cap or len(self._running) >= 2 * self.cap

    def _place(self, job: Job) -> int:
        with self._lock:
            queued = job in self._waiting and self._full()
            return self._waiting.index(job) + 1 if queued else 0

    def _withdraw(self, job: Job, reason: str) -> None:
        with self._lock:
            if job in self._waiting:
                self._waiting.remove(job)
                job._finish(None, reason)
