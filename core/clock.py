"""The time limit and the Stop button, as one question: may the work go on?"""

from collections.abc import Callable
from math import inf
from time import monotonic


class OutOfTimeError(Exception):
    """Unwinds a search whose clock has run out. Its best plan so far stands."""


class Clock:
    """Seconds used and left. A stop leaves none."""

    def __init__(self, limit: float | None = None, should_stop: Callable[[], bool] | None = None) -> None:
        self._start = monotonic()
        self._limit = inf if limit is None else limit
        self._should_stop = should_stop
        self.stopped = False

    def elapsed(self) -> float:
        """The seconds since the clock was made."""
        return monotonic() - self._start

    def left(self) -> float:
        """The seconds that remain, or 0 after a stop."""
        self.stopped = self.stopped or bool(self._should_stop and self._should_stop())
        return 0.0 if self.stopped else max(self._limit - self.elapsed(), 0.0)

    def expired(self) -> bool:
        """Whether no time is left."""
        return self.left() <= 0

    def check(self) -> None:
        """Raises OutOfTimeError if no time is left."""
        if self.expired():
            raise OutOfTimeError

    def within(self, seconds: float) -> "Clock":
        """A clock that runs out after these seconds, or with this one."""
        return Clock(min(seconds, self.left()), self.expired)
