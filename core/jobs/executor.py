"""One way to run many independent tasks: on this machine's cores, or on a Dask cluster."""

import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from queue import Empty, LifoQueue
from threading import Lock
from typing import Any, Self, TypeVar

from . import messages, worker
from .messages import Call
from .process import WorkerLostError, WorkerProcess, cores

Value = TypeVar("Value")
SCHEDULER_VARIABLE = "TURNAROUND_SCHEDULER"
MOST_LOCAL_WORKERS = 8  # Each holds a model of its own in memory.
ATTEMPTS = 3


class Executor(ABC):
    """Tasks are module-level functions. One whose worker dies is run again, so it must have no side effects.

    A future's `result()` raises only PlannerError. Leaving the `with` block abandons what is unfinished.
    """

    workers: int
    lone_threads = 1  # How many a task may use while no other runs.

    def submit(self, function: Callable[..., Value], /, *args: Any, **kwargs: Any) -> Future[Value]:
        return self._submit(messages.encode(Call(function, args, kwargs)))

    def as_completed(
        self, futures: Iterable[Future[Value]], should_stop: Callable[[], bool] | None = None
    ) -> Iterator[Future[Value]]:
        """Each future as it finishes, ending early once `should_stop` says so."""
        pending = list(futures)
        while pending and not (should_stop and should_stop()):
            done, _ = wait(pending, timeout=0.2, return_when=FIRST_COMPLETED)
            yield from (future for future in pending if future in done)
            pending = [future for future in pending if future not in done]
            if not done:
                self._check()

    def _check(self) -> None:  # noqa: B027
        """Raises if waiting longer is pointless."""

    @abstractmethod
    def _submit(self, request: bytes) -> Future[Any]: ...

    @abstractmethod
    def close(self) -> None: ...

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()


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
        with self._lock:
            self._closed = True
        for process in self._started:
            process.kill()
        self._threads.shutdown(cancel_futures=True)
        for process in self._started:
            process.close()


def open_executor(scheduler: str | None = None, *, workers: int | None = None) -> Executor:
    """Local processes (`workers` of them, or one a core), or the Dask cluster whose scheduler is there."""
    if not scheduler:
        return LocalExecutor(workers)
    from .cluster import ClusterExecutor

    return ClusterExecutor(scheduler)


def offered_schedulers() -> tuple[str, ...]:
    """The only addresses the dashboard may use. A cluster is trusted to run code, so no visitor names one."""
    return tuple(dict.fromkeys(os.environ.get(SCHEDULER_VARIABLE, "").replace(",", " ").split()))
