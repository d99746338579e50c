"""Names and times as a caller may give them: in any case or spacing, and as a week number or a date."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime
from numbers import Real
from typing import Any

from ..errors import ScenarioError

# A time as users give it: a week number from 1, or a date.
Moment = int | date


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
    """Whether a value is a whole number, of whatever type."""
    return isinstance(week, Real) and float(week).is_integer()


def whole_week(week: Any) -> int:
    """A whole number as an int, since spreadsheets and pandas hand over week 3 as 3.0."""
    if not is_whole(week):
        raise ScenarioError(f"“{week}” is not a week. Give a whole number, counted from 1.")
    return int(week)


def as_moment(given: Any) -> Moment:
    """A week number or a date, from any number, date, timestamp or ISO date text."""
    if isinstance(given, str) and "-" in given:
        with suppress(ValueError):
            return date.fromisoformat(given.strip())
    if isinstance(given, datetime):
        return given.date()
    return given if isinstance(given, date) else whole_week(given)


def _plain(name: str) -> str:
    return " ".join(str(name).split()).casefold()
