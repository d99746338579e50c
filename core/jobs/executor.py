"""One way to run many independent tasks: on this machine's cores, or on a Dask cluster."""

import os
from concurrent.futures import Future, ThreadPoolExecutor
from queue import Empty, LifoQueue
from threading import Lock
from typing import Any

from . import worker
from .base_executor import ATTEMPTS, Executor
from .cluster import ClusterExecutor
from .process import WorkerLostError, WorkerProcess, cores

SCHEDULER_VARIABLE = "TURNAROUND_SCHEDULER"
MOST_LOCAL_WORKERS = 8  # Each holds a model of its own in memory.


class LocalExecutor(Executor):
    """Worker processes start when first needed and are kept, with whatever they have cached."""

    def __init__(self, workers: int | None = None) -> None:
        self.workers = self.lone_threads = workers or min(cores(), MOST_LOCAL_WORKERS)
        self._threads = ThreadPoolExecutor(self.workers)
        self._idle: LifoQueue[WorkerProcess] = LifoQueue()
        self._started: list[WorkerProcess] = []
        self._lock = Lock()
        self._closed = False

    def _submit(self, request: bytes) -> Future[Any]:
        return self._threads.submit(self._perform, request)

    def _perform(self, request: bytes, attempts: int = ATTEMPTS) -> Any:
        process = self._borrow()
        process.send(worker.TASK, request)
        try:
            outcome = process.outcome()
        except WorkerLostError:
            process.close()
            if attempts == 1:
                raise
            return self._perform(request, attempts - 1)
        self._idle.put(process)
        return outcome.unwrap()

    def _borrow(self) -> WorkerProcess:
        with self._lock:
            if self._closed:
                raise WorkerLostError("The calculation was stopped.")
            try:
                return self._idle.get_nowait()
            except Empty:
                self._started.append(WorkerProcess())
                return self._started[-1]

    def close(self) -> None:
        """Ends the worker processes and drops the tasks that are waiting."""
        with self._lock:
            self._closed = True
        for process in self._started:
            process.kill()
        self._threads.shutdown(cancel_futures=True)
        for process in self._started:
            process.close()


def open_executor(scheduler: str | None = None, *, workers: int | None = None) -> Executor:
    """Opens the Dask cluster at `scheduler`, or else local processes: `workers` of them, or one a core."""
    return ClusterExecutor(scheduler) if scheduler else LocalExecutor(workers)


def offered_schedulers() -> tuple[str, ...]:
    """The only addresses the dashboard may use. A cluster is trusted to run code, so no visitor names one."""
    return tuple(dict.fromkeys(os.environ.get(SCHEDULER_VARIABLE, "").replace(",", " ").split()))
