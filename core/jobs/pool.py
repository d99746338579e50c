"""Worker processes that are kept between jobs, with their imports done and their caches full."""

import threading
from collections.abc import Sequence
from contextlib import suppress

import psutil

from . import worker
from .messages import WorkerError
from .process import WorkerProcess

SPARE_WORKERS = 2  # Started ahead of need: one for a solve, and one for a study beside it.
IDLE_MEMORY_SHARE = 0.25  # Of the machine's memory, for all idle workers together.
WORKER_BYTES = 1_500_000_000


class WarmWorkers:
    """At most `most` idle workers. One that has died, or holds more than `most_bytes`, is not used again."""

    def __init__(
        self,
        most: int,
        modules: Sequence[str] = (),
        *,
        most_bytes: int = WORKER_BYTES,
    ) -> None:
        self.most = most
        self.modules = modules
        self.most_bytes = most_bytes
        self.low_priority = False
        self._idle: dict[WorkerProcess, int] = {}  # The bytes that each holds, the longest idle first.
        self._affinities: dict[WorkerProcess, str] = {}  # Each worker's affinity, the earliest first.
        self._spare = 0
        self._lock = threading.RLock()

    def start(self) -> None:
        """Starts workers ahead of their first job, and from now on replaces those that end."""
        with self._lock:
            self._spare = min(SPARE_WORKERS, self.most)
            self._replenish()

    def has(self, affinity: str) -> bool:
        """Whether the first worker that served this affinity is free."""
        with self._lock:
            serving = self._serving(affinity)
            return bool(serving) and serving[0] in self._idle and serving[0].alive

    def borrow(self, affinity: str = "") -> WorkerProcess:
        """Lends a worker: one that has served this affinity, or else an unused or the longest idle one."""
        with self._lock:
            for process in [process for process in self._idle if not process.alive]:
                self._retire(process)
            if not self._idle:
                self._idle[self._launch()] = 0
            liked = (*self._serving(affinity), *self._serving(""), *self._idle)
            chosen = next(process for process in liked if process in self._idle)
            del self._idle[chosen]
            if affinity and self._affinities[chosen] != affinity:
                del self._affinities[chosen]
                self._affinities[chosen] = affinity
            return chosen

    def give_back(self, process: WorkerProcess) -> None:
        """Takes a worker back after a job, and ends workers that are dead or hold too much memory."""
        held = process.memory()
        with self._lock:
            if process.alive and held <= self.most_bytes:
                self._idle[process] = held
            else:
                self._retire(process)
            room = IDLE_MEMORY_SHARE * psutil.virtual_memory().total
            while len(self._idle) > self.most or (len(self._idle) > 1 and sum(self._idle.values()) > room):
                self._retire(next(iter(self._idle)))
            self._replenish()

    def close(self) -> None:
        """Ends the idle workers, and starts no more."""
        with self._lock:
            self._spare = 0
            for process in list(self._idle):
                self._retire(process)

    def _serving(self, affinity: str) -> list[WorkerProcess]:
        return [process for process, served in self._affinities.items() if served == affinity]

    def _launch(self) -> WorkerProcess:
        process = WorkerProcess(self.low_priority)
        for module in self.modules:
            process.send(worker.IMPORT, module.encode())
        self._affinities[process] = ""
        return process

    def _replenish(self) -> None:
        with suppress(WorkerError):  # The job that needs a worker will report it.
            while len(self._affinities) < self._spare:
                self._idle[self._launch()] = 0

    def _retire(self, process: WorkerProcess) -> None:
        self._idle.pop(process, None)
        del self._affinities[process]
        process.close()
