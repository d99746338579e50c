"""Another process that works for a solve."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, TypeVar

from ..clock import Clock
from ..jobs import messages, worker
from ..jobs.process import WorkerProcess

Answer = TypeVar("Answer")
POLL_SECONDS = 0.05  # Seconds between looks at the clock while waiting.


class RemoteWorker:
    """A worker process whose calls are waited for only as long as the clock allows."""

    def __init__(self, warm_up: Callable[[], None]) -> None:
        """Returns at once. The process meanwhile imports and calls `warm_up`."""
        self._process = WorkerProcess()
        self._sender = ThreadPoolExecutor(1)
        self._sender.submit(self._exchange, warm_up, ())

    @property
    def alive(self) -> bool:
        """Whether its process still runs."""
        return self._process.alive

    def call(self, clock: Clock, function: Callable[..., Answer], *arguments: Any) -> Answer:
        """The process has no clock of its own: when time is up, its answer is no longer waited for."""
        pending = self._sender.submit(self._exchange, function, arguments)
        while not wait([pending], POLL_SECONDS).done:
            clock.check()
        answer: Answer = pending.result()
        return answer

    def close(self) -> None:
        """Ends the process."""
        self._process.kill()
        self._sender.shutdown(cancel_futures=True)
        self._process.close()

    def _exchange(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        self._process.send(worker.TASK, messages.encode(messages.Call(function, arguments, {})))
        return self._process.outcome().unwrap()
