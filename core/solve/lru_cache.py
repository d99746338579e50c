"""Keeps recently used solvers loaded, up to a total size, because each holds about 1.5 kB a row."""

from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

Item = TypeVar("Item")


class LruCache(Generic[Item]):
    """Drops the least recently used items once their rows add up to more than a limit."""

    def __init__(self, most_rows: int, rows: Callable[[Item], int]) -> None:
        self._most_rows = most_rows
        self._rows = rows
        self._items: dict[Hashable, Item] = {}

    def take(self, key: Hashable, make: Callable[[], Item]) -> Item:
        """The value for a key, which is made if it is not held."""
        if (item := self._items.pop(key, None)) is None:
            item = make()
            while self._items and sum(map(self._rows, [item, *self._items.values()])) > self._most_rows:
                del self._items[next(iter(self._items))]
        self._items[key] = item
        return item
