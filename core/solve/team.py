"""Runs independent solves side by side.

HiGHS releases the interpreter lock, so threads are enough for it. Work in Python needs a second process.
"""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import TypeVar

from ..jobs.messages import WorkerError
from ..jobs.process import cores
from .partner import Partner

Item = TypeVar("Item")
Answer = TypeVar("Answer")
WORKERS = 2


class Team:
    """The number of threads changes how long the work takes, never its result."""

    def __init__(self, threads: int | None = None) -> None:
        self.threads = max(min(threads or cores(), WORKERS), 1)
        self.partner: Partner | None = None

    def map(self, function: Callable[[Item], Answer], items: Iterable[Item]) -> list[Answer]:
        items = list(items)
        if self.threads == 1 or len(items) < 2:
            return [function(item) for item in items]
        with ThreadPoolExecutor(self.threads) as pool:
            return list(pool.map(function, items))

    def recruit(self, warm_up: Callable[[], None]) -> None:
        """Starts a second process, if there is a core for it and the machine allows it."""
        if self.threads > 1:
            with suppress(WorkerError):
                self.partner = Partner(warm_up)

    def close(self) -> None:
        if self.partner:
            self.partner.close()
