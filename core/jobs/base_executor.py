"""What the local executor and the cluster's have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any, Self, TypeVar

from . import messages
from .messages import Call

Value = TypeVar("Value")
ATTEMPTS = 3  # How often a task is tried in all when its worker dies.


class Executor(ABC):
    """Tasks are module-level functions. One whose worker dies is run again, so it must have no side effects.

    A future's `result()` raises only PlannerError. Leaving the `with` block abandons what is unfinished.
    """

    workers: int
    lone_threads = 1  # The threads that a task may use when it is the only one running.

    def submit(self, function: Callable[..., Value], /, *args: Any, **kwargs: Any) -> Future[Value]:
        """Starts `function(*args, **kwargs)` on a worker."""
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
    def close(self) -> None:
        """Abandons unfinished tasks and frees the workers."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()
