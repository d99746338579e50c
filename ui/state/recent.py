"""A dictionary that keeps only its most recent entries."""

from typing import Any, TypeVar

Value = TypeVar("Value")


def remember(store: dict[Any, Value], key: object, value: Value, most: int) -> None:
    """Stores a value as the newest, and drops the oldest beyond `most`."""
    store.pop(key, None)
    store[key] = value
    while len(store) > most:
        del store[next(iter(store))]
