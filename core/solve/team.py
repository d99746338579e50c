"""Runs independent solves side by side. HiGHS releases the interpreter lock, so threads are enough."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
Answer = TypeVar("Answer")
WORKERS = 2


class Team:
    """The number of threads changes how long the work takes, never its result."""

    def __init__(self, threads: int | None = None) -> None:
        self.threads = max(min(threads or os.cpu_count() or 1, WORKERS), 1)

    def map(self, function: Callable[[Item], Answer], items: Iterable[Item]) -> list[Answer]:
        items = list(items)
        if self.threads == 1 or len(items) < 2:
            return [function(item) for item in items]
        with ThreadPoolExecutor(self.threads) as pool:
            return list(pool.map(function, items))
