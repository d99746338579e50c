"""Exit statuses, and the two streams: results on standard output, all else on standard error."""

import json
import math
import os
import sys
from collections.abc import Sequence
from typing import Any

SUCCESS = 0
OUR_FAULT = 1
FAULTY_INPUT = 2
NO_PLAN = 3
INTERRUPTED = 130


def tell(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def print_and_tell(text: str) -> None:
    """A result that is also bad news, which must be seen even if the results go to a file."""
    print(text, flush=True)
    try:
        same_place = os.path.sameopenfile(sys.stdout.fileno(), sys.stderr.fileno())
    except OSError:
        same_place = False
    if not same_place:
        tell(text)


def print_json(value: Any) -> None:
    print(json.dumps(_finite(value), indent=2))


def _finite(value: Any) -> Any:
    """JSON has no infinity and no NaN."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def print_table(rows: Sequence[Sequence[str]], right: Sequence[int] = ()) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = (
            cell.rjust(width) if index in right else cell.ljust(width)
            for index, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        print("  ".join(cells).rstrip())
