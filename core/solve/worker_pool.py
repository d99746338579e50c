"""Runs independent solves side by side.

HiGHS releases the interpreter lock, so threads are enough for it. Work in Python needs more processes.
"""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import TypeVar

from ..jobs.messages import WorkerError
from ..jobs.process import cores
from .remote_worker import RemoteWorker

Item = TypeVar("Item")
Answer = TypeVar("Answer")


class WorkerPool:
    """The threads and processes of one solve. Their number changes how long it takes, never its result."""

    def __init__(self, workers: int, threads: int | None = None) -> None:
        self.cores = threads or cores()
        self.threads = max(min(self.cores, workers), 1)
        self._idle: list[RemoteWorker] | None = None
        self.remote: list[RemoteWorker] = []

    def map(self, function: Callable[[Item], Answer], items: Iterable[Item]) -> list[Answer]:
        """Applies a function to each item, on as many threads as there are."""
        items = list(items)
        if self.threads == 1 or len(items) < 2:
            return [function(item) for item in items]
        with ThreadPoolExecutor(self.threads) as pool:
            return list(pool.map(function, items))

    def start_processes(self, warm_up: Callable[[], None], idle: list[RemoteWorker] | None = None) -> None:
        """One for each thread but the first, as far as the machine allows.

        They are taken from `idle` if that is given, and go back there instead of ending.
        """
        self._idle = idle
        while idle and len(self.remote) < self.threads - 1:
            if (process := idle.pop()).alive:
                self.remote.append(process)
            else:
                process.close()
        with suppress(WorkerError):
            while len(self.remote) < self.threads - 1:
                self.remote.append(RemoteWorker(warm_up))

    def process_for(self, worker: int) -> RemoteWorker | None:
        """None: this worker runs in the caller's process."""
        return self.remote[worker - 1] if 1 <= worker <= len(self.remote) else None

    def close(self) -> None:
        """Ends the processes, or returns them to the idle list."""
        for process in self.remote:
            if self._idle is None:
                process.close()
            else:
                self._idle.append(process)
