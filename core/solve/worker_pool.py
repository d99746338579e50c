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
        self.threads = max(min(threads or cores(), workers), 1)
        self.remote: list[RemoteWorker] = []

    def map(self, function: Callable[[Item], Answer], items: Iterable[Item]) -> list[Answer]:
        items = list(items)
        if self.threads == 1 or len(items) < 2:
            return [function(item) for item in items]
        with ThreadPoolExecutor(self.threads) as pool:
            return list(pool.map(function, items))

    def start_processes(self, warm_up: Callable[[], None]) -> None:
        """One for each thread but the first, as far as the machine allows."""
        with suppress(WorkerError):
            while len(self.remote) < self.threads - 1:
                self.remote.append(RemoteWorker(warm_up))

    def process_for(self, worker: int) -> RemoteWorker | None:
        """None: this worker runs in the caller's process."""
        return self.remote[worker - 1] if 1 <= worker <= len(self.remote) else None

    def close(self) -> None:
        for process in self.remote:
            process.close()
