"""Runs a long calculation under the command's time limit, with progress, and with Ctrl-C as its Stop."""

from argparse import Namespace
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from math import inf
from threading import Event, Thread
from time import monotonic
from typing import Any

from .terminal import tell

# How long a calculation may take to wind up before it is abandoned, in seconds.
GRACE_AFTER_LIMIT = 1.0
GRACE_AFTER_STOP = 3.0
SECONDS_BETWEEN_LINES = 2.0


class Waiter:
    """The command's deadline and its Stop, shared by the calculations that it runs."""

    def __init__(self, options: Namespace) -> None:
        self.began = options.began
        self.quiet = options.quiet
        self.deadline = options.began + (options.time_limit or inf)
        self.stopped = Event()
        self.progress: Any = None  # The latest; it stands in for an abandoned calculation's result.
        self._line = ""
        self._line_time = self.began

    def left(self) -> float | None:
        """The seconds that remain of the time limit. None without one."""
        return None if self.deadline == inf else max(self.deadline - monotonic(), 0.01)

    def over(self) -> bool:
        """Whether the work should stop now."""
        return self.stopped.is_set() or monotonic() >= self.deadline

    @contextmanager
    def keeping_back(self, seconds: float, share: float) -> Iterator[None]:
        """Brings the deadline forward for the sake of later work, by at most this share of the time left."""
        deadline = self.deadline
        self.deadline -= min(seconds, (self.left() or 0) * share)
        try:
            yield
        finally:
            self.deadline = deadline

    def run(self, function: Callable[..., Any], describe: Callable[[Any], str], **arguments: Any) -> Any:
        """The result, or None if the function had to be abandoned.

        It runs on a thread because Python cannot hear Ctrl-C, or the clock, from inside a solver.
        """
        self.progress = None
        future: Future[Any] = Future()
        should_stop = self.stopped.is_set if "time_limit" in arguments else self.over

        def work() -> None:
            try:
                future.set_result(function(on_progress=self._keep, should_stop=should_stop, **arguments))
            except BaseException as error:
                future.set_exception(error)

        Thread(target=work, daemon=True).start()
        give_up = self.deadline + GRACE_AFTER_LIMIT
        while not future.done() and monotonic() < give_up:
            try:
                wait([future], timeout=0.1)
                if self.progress is not None and not future.done():
                    self._show(describe(self.progress))
            except KeyboardInterrupt:
                give_up = min(give_up, monotonic() + (0 if self.stopped.is_set() else GRACE_AFTER_STOP))
                self.stopped.set()
                tell("Stopping, and keeping the best so far.")
        return future.result() if future.done() else None

    def _keep(self, progress: Any) -> None:
        self.progress = progress

    def _show(self, line: str) -> None:
        now = monotonic()
        if not self.quiet and line != self._line and now >= self._line_time + SECONDS_BETWEEN_LINES:
            self._line = line
            self._line_time = now
            tell(f"[{now - self.began:4.0f} s] {line}")
