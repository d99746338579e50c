"""A second process that works for one solve."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, TypeVar

from ..clock import Clock
from ..jobs import messages, worker
from ..jobs.process import WorkerProcess

Answer = TypeVar("Answer")
GLANCE = 0.05  # Seconds between looks at the clock while waiting.


class Partner:
    def __init__(self, warm_up: Callable[[], None]) -> None:
        """Returns at once. The process meanwhile imports and calls `warm_up`."""
        self._process, self._courier = WorkerProcess(), ThreadPoolExecutor(1)
        self._courier.submit(self._exchange, warm_up, ())

    def call(self, clock: Clock, function: Callable[..., Answer], *arguments: Any) -> Answer:
        """The process has no clock of its own: when time is up, its answer is no longer waited for."""
        pending = self._courier.submit(self._exchange, function, arguments)
        while not wait([pending], GLANCE).done:
            clock.check()
        answer: Answer = pending.result()
        return answer

    def close(self) -> None:
        self._process.kill()
        self._courier.shutdown(cancel_futures=True)
        self._process.close()

    def _exchange(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        self._process.send(worker.TASK, messages.encode(messages.Call(function, arguments, {})))
        return self._process.outcome().unwrap()
