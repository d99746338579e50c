"""Exit statuses, and the two streams: results on standard output, all else on standard error."""

import codecs
import errno
import json
import math
import os
import sys
from collections.abc import Collection, Sequence
from typing import Any, TextIO
from unicodedata import combining, east_asian_width

SUCCESS = 0
OUR_FAULT = 1
FAULTY_INPUT = 2
NO_PLAN = 3
INTERRUPTED = 130

# For a stream in a narrow encoding, as a pipe on Windows is. A minus sign must never become a question mark.
PLAIN_SIGNS = {"−": "-", "–": "-", "—": "-", "“": '"', "”": '"', "’": "'", "…": "...", "×": "x", "→": "->"}
PLAIN_SIGNS |= {"≤": "<=", "≥": ">=", "€": "EUR ", "£": "GBP ", "¥": "JPY ", "₹": "INR ", "³": "3"}


def say(text: str = "") -> None:
    """Prints to standard output."""
    _write(sys.stdout, text)


def tell(text: str) -> None:
    """Prints to standard error."""
    _write(sys.stderr, text)


def say_and_tell(text: str) -> None:
    """A result that is also bad news, which must be seen even if the results go to a file."""
    say(text)
    if not _same_place(sys.stdout, sys.stderr):
        tell(text)


def _write(stream: TextIO, text: str) -> None:
    """A reader that has gone, as `head` does, stops neither the work nor the writing of files."""
    try:
        print(text, file=stream, flush=True)
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # Windows gives the second.
            raise
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())


def _same_place(first: TextIO, second: TextIO) -> bool:
    try:
        files = [os.fstat(stream.fileno()) for stream in (first, second)]
        if files[0].st_ino:
            return os.path.samestat(*files)
        # On Windows every pipe and console has inode 0, and NUL passes for a terminal but has no size.
        for stream in (first, second):
            os.get_terminal_size(stream.fileno())
    except (OSError, ValueError):
        return False
    return True


def never_fail_to_encode(stream: Any) -> None:
    """Makes a stream cope with characters that its encoding lacks."""

    def plainly(error: Any) -> tuple[str, int]:
        lacking = error.object[error.start : error.end]
        return "".join(PLAIN_SIGNS.get(sign, "?") for sign in lacking), error.end

    codecs.register_error("plainly", plainly)
    stream.reconfigure(errors="plainly")


def print_json(value: Any) -> None:
    """Prints a value as JSON on standard output."""
    say(json.dumps(_finite(value), indent=2))


def _finite(value: Any) -> Any:
    """JSON has no infinity and no NaN."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def print_table(rows: Sequence[Sequence[str]], right: Collection[int] = ()) -> None:
    """Prints a table in aligned columns."""
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = []
        for index, (cell, width) in enumerate(zip(row, widths, strict=True)):
            padding = " " * (width - _width(cell))
            cells.append(padding + cell if index in right else cell + padding)
        say("  ".join(cells).rstrip())


def print_records(records: Sequence[dict[str, str]], right: Collection[str] = ()) -> None:
    """A table after an empty line, without the columns that say nothing."""
    if records:
        headers = [header for header in records[0] if any(record[header] for record in records)]
        rows = [[record[header] for header in headers] for record in records]
        say()
        print_table([headers, *rows], [index for index, header in enumerate(headers) if header in right])


def _width(text: str) -> int:
    return sum(0 if combining(sign) else 2 if east_asian_width(sign) in "WF" else 1 for sign in text)
