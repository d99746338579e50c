"""Users' text as the exports carry it."""

import re

from ...domain.plan import Result

_NOT_IN_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def one_line(text: object) -> str:
    """Text without line breaks, or characters that XML cannot hold."""
    return " ".join(_NOT_IN_XML.sub(" ", str(text)).split())


def shortened(text: object, most: int, keep_end: bool = True) -> str:
    """Cuts text to `most` letters. A name loses its middle, since names often differ only at the end."""
    line = one_line(text)
    if len(line) <= most:
        return line
    tail = (most - 1) // 3 if keep_end else 0
    return f"{line[: max(most - 1 - tail, 1)].rstrip()}…{line[len(line) - tail :].lstrip()}"


def plan_title(result: Result) -> str:
    """The title that every export carries."""
    name = result.network.settings.name
    return f"Turnaround plan: {name}" if name else "Turnaround plan"
