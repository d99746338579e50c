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
REMEMBERED_AFFINITIES = 2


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
        self._idle: dict[WorkerProcess, int] = {}  # With the bytes that each holds; the longest idle first.
        self._affinities: dict[WorkerProcess, tuple[str, ...]] = {}  # Of every worker; the latest first.
        self._spare = 0
        self._lock = threading.RLock()

    def start(self) -> None:
        """Starts workers ahead of their first job, and from now on replaces those that end."""
        with self._lock:
            self._spare = min(SPARE_WORKERS, self.most)
            self._replenish()

    def has(self, affinity: str) -> bool:
        with self._lock:
            return any(affinity in self._affinities[process] and process.alive for process in self._idle)

    def borrow(self, affinity: str = "") -> WorkerProcess:
        """The worker that last served this affinity, or else the one whose caches are least missed."""
        with self._lock:
            for process in [process for process in self._idle if not process.alive]:
                self._retire(process)
            if not self._idle:
                return self._launch()
            warm = [process for process in self._idle if affinity in self._affinities[process]]
            unused = [process for process in self._idle if not self._affinities[process]]
            chosen = warm[-1] if warm else next(iter(unused or self._idle))
            del self._idle[chosen]
            return chosen

    def give_back(self, process: WorkerProcess, affinity: str = "") -> None:
        held = process.memory()
        with self._lock:
            if process.alive and held <= self.most_bytes:
                known = dict.fromkeys(filter(None, (affinity, *self._affinities[process])))
                self._affinities[process] = tuple(known)[:REMEMBERED_AFFINITIES]
                self._idle[process] = held
            else:
                self._retire(process)
            room = IDLE_MEMORY_SHARE * psutil.virtual_memory().total
            while len(self._idle) > self.most or (len(self._idle) > 1 and sum(self._idle.values()) > room):
                self._retire(next(iter(self._idle)))
            self._replenish()

    def close(self) -> None:
        with self._lock:
            self._spare = 0
            for process in list(self._idle):
                self._retire(process)

    def _launch(self) -> WorkerProcess:
        process = WorkerProcess(self.low_priority)
        for module in self.modules:
            process.send(worker.IMPORT, module.encode())
        self._affinities[process] = ()
        return process

    def _replenish(self) -> None:
        with suppress(WorkerError):  # The job that needs a worker will report it.
            while len(self._affinities) < self._spare:
                self._idle[self._launch()] = 0

    def _retire(self, process: WorkerProcess) -> None:
        self._idle.pop(process, None)
        del self._affinities[process]
        process.close()
