"""Networks, plans and the reader's records as JSON, exactly. Decoding runs no code but their constructors."""

import base64
import dataclasses
import json
import sys
import zlib
from collections.abc import Mapping
from datetime import date, datetime, time
from functools import cache
from typing import Any

import numpy as np

from .. import workbook
from ..domain import plan

# Every error that decoding a damaged or foreign text can raise.
UNREADABLE = (ValueError, TypeError, KeyError, IndexError, AttributeError, zlib.error, RecursionError)
_PACKAGES = (workbook.__name__, plan.__name__.rpartition(".")[0])
_MOMENTS: dict[str, Any] = {"datetime": datetime, "date": date, "time": time}


def dumps(value: Any) -> bytes:
    """Encodes a value as JSON."""
    return json.dumps(plain(value), separators=(",", ":")).encode()


def loads(data: bytes) -> Any:
    """Decodes what `dumps` wrote. Lists come back as tuples."""
    return revived(json.loads(data))


def plain(value: Any) -> Any:
    """A value in JSON's types. Anything else becomes an object whose "$" names its type."""
    match value:
        case np.generic():
            return value.item()
        case None | str() | int() | float():
            return value
        case tuple() | list():
            return [plain(item) for item in value]
        case Mapping() if all(isinstance(key, str) and key != "$" for key in value):
            return {key: plain(item) for key, item in value.items()}
        case Mapping():
            return {"$": "mapping", "items": plain(list(value.items()))}
        case frozenset() | set():
            return {"$": "set", "items": plain(sorted(value, key=repr))}
        case np.ndarray():
            packed = zlib.compress(np.ascontiguousarray(value, "<f8").tobytes(), 3)
            return {"$": "table", "shape": list(value.shape), "numbers": base64.b64encode(packed).decode()}
        case date() | time():
            kind = next(name for name, moment in _MOMENTS.items() if isinstance(value, moment))
            return {"$": kind, "at": value.isoformat()}
    if not dataclasses.is_dataclass(value) or _record_type(type(value).__name__) is not type(value):
        raise TypeError(f"A {type(value).__name__} cannot be stored.")
    record = {"$": type(value).__name__}
    for field in dataclasses.fields(value):
        item = getattr(value, field.name)
        if field.init and not (item is None and field.default is None):
            record[field.name] = plain(item)
    return record


def revived(value: Any) -> Any:
    """The inverse of `plain`."""
    if isinstance(value, list):
        return tuple(map(revived, value))
    if not isinstance(value, dict):
        return value
    items = {key: revived(item) for key, item in value.items() if key != "$"}
    kind = value.get("$")
    match kind:
        case None:
            return items
        case "mapping":
            return dict(items["items"])
        case "set":
            return frozenset(items["items"])
        case "table":
            numbers = np.frombuffer(zlib.decompress(base64.b64decode(items["numbers"])), "<f8")
            return numbers.reshape(items["shape"]).copy()
    return _MOMENTS[kind].fromisoformat(items["at"]) if kind in _MOMENTS else _record_type(kind)(**items)


@cache
def _record_type(name: str) -> Any:
    """Finds a dataclass of the domain or the workbook by its name, which is unique."""
    for module in [module for path, module in list(sys.modules.items()) if path.startswith(_PACKAGES)]:
        found = vars(module).get(name)
        if (
            isinstance(found, type)
            and dataclasses.is_dataclass(found)
            and found.__module__ == module.__name__
        ):
            return found
    raise TypeError(f"A {name} cannot be stored.")
