"""Names and weeks as a caller may give them: in any case or spacing, and as any kind of number."""

from collections.abc import Iterable
from numbers import Real
from typing import Any

from ..errors import ScenarioError


def matching_name(name: str, names: Iterable[str]) -> str | None:
    """The network's own spelling of a name; None if it has no such name."""
    listed = list(names)
    if name in listed:
        return name
    return {_plain(other): other for other in listed}.get(_plain(name))


def known_name(name: str, names: Iterable[str], kind: str) -> str:
    """As `matching_name`, but an unknown name is refused."""
    listed = list(names)
    if (match := matching_name(name, listed)) is None:
        choices = "; ".join(sorted(listed)[:12]) or "none"
        raise ScenarioError(f"This network has no {kind} called “{name}”. It has: {choices}.")
    return match


def is_whole(week: Any) -> bool:
    return isinstance(week, Real) and float(week).is_integer()


def whole_week(week: Any) -> int:
    """Spreadsheets and pandas hand over week 3 as 3.0."""
    if not is_whole(week):
        raise ScenarioError(f"“{week}” is not a week. Give a whole number, counted from 1.")
    return int(week)


def _plain(name: str) -> str:
    return " ".join(str(name).split()).casefold()
