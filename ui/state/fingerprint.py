"""Cache keys that depend on what the values are, not on which objects hold them."""

import dataclasses
import hashlib
import pickle
from collections.abc import Mapping

from turnaround.core.domain.network import Network
from turnaround.core.domain.plan import Result


def fingerprint(*values: object) -> str:
    """A key that is equal for equal values. 1 equals 1.0, and a list equals a tuple."""
    return hashlib.sha256(repr(_content(values)).encode()).hexdigest()


def _content(value: object) -> object:
    match value:
        case None | str() | bool():
            return value
        case int() | float():
            return int(value) if value % 1 == 0 else float(value)
        case Network():
            return value.placed_digest
        case Result():  # The bound is left out, since it tightens while the plan stays the same.
            return _content((value.network, value.scenario, value.start_periods, value.profit))
        case Mapping():
            return [_content(item) for item in value.items()]
        case list() | tuple() | range():
            return [_content(item) for item in value]
        case set() | frozenset():
            return sorted(repr(_content(item)) for item in value)
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return type(value).__name__, [_content(getattr(value, f.name)) for f in dataclasses.fields(value)]
    return hashlib.sha256(pickle.dumps(value)).hexdigest()
