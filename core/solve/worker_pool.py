"""Runs independent solves side by side. HiGHS and compiled code release the interpreter lock."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from ..jobs.process import cores

Item = TypeVar("Item")
Answer = TypeVar("Answer")


class WorkerPool:
    """The threads of one solve. Their number changes how long it takes, never its result."""

    def __init__(self, workers: int, threads: int | None = None) -> None:
        self.cores = threads or cores()
        self.threads = max(min(self.cores, workers), 1)

    def map(self, function: Callable[[Item], Answer], items: Iterable[Item]) -> list[Answer]:
        """Applies a function to each item, on as many threads as there are."""
        items = list(items)
        if self.threads == 1 or len(items) < 2:
            return [function(item) for item in items]
        with ThreadPoolExecutor(self.threads) as pool:
            return list(pool.map(function, items))
