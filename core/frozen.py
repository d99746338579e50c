"""Containers that cannot be changed, for data that callers share through a cache."""

from collections.abc import Mapping
from typing import Any, NoReturn, TypeVar

import numpy as np

Key = TypeVar("Key")
Value = TypeVar("Value")


class ReadOnlyDict(dict[Key, Value]):
    """A dict that refuses changes. Unlike `MappingProxyType`, it can be pickled."""

    def _refuse(self, *arguments: Any, **options: Any) -> NoReturn:
        raise TypeError("This mapping is shared and cannot be changed. Change a copy: dict(mapping).")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),)


def read_only(value: Value) -> Value:
    """Locks an array in place, and gives a locked copy of a mapping. Anything else is returned as it is."""
    if isinstance(value, np.ndarray):
        value.setflags(write=False)
    elif isinstance(value, Mapping) and not isinstance(value, ReadOnlyDict):
        return ReadOnlyDict({key: read_only(item) for key, item in value.items()})  # type: ignore[return-value]
    return value


class DeeplyFrozen:
    """A base for frozen dataclasses, which also locks the arrays and mappings in their fields."""

    def __post_init__(self) -> None:
        for name, value in list(vars(self).items()):
            object.__setattr__(self, name, read_only(value))
