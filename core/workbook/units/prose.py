"""Units that stand among other words: in a title, a footnote or a header of the user's own."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ..spelling import clean
from .parsing import PLAIN, StatedUnit, parse_unit

LONGEST_NOTE = 400
MOST_WORDS = 6
LEAD = re.compile(r"(?i)^\W*(?:(?:notes?|nb)\b ?\d?\W*)?(?:(?:all|the) )*")
LINK = re.compile(r"(?i)(?: (?:figures|values|units?|uom))?(?: (?:are|is))?(?: all)?"
                  r"(?: (?:given|stated|shown|expressed|quoted|entered|measured))?(?: in)?$")  # fmt: skip


class UnitPhrase(NamedTuple):
    """A unit that a sentence speaks of."""

    subject: str  # The words before it: "capacities" in "All capacities are in b/d".
    unit: StatedUnit
    plain: bool  # Nothing follows it.


def _spans(words: list[str]) -> Iterator[tuple[int, int, StatedUnit]]:
    """The runs of words that make a unit, the longest first."""
    for length in range(min(len(words), MOST_WORDS), 0, -1):
        for first in range(len(words) - length + 1):
            unit = parse_unit(" ".join(words[first : first + length]))
            if unit and unit != PLAIN:
                yield first, first + length, unit


def unit_within(header: str) -> str:
    """The unit in a header like "Days down" or "Lost profit $k per day"."""
    words = clean(header.replace("_", " ").replace("(", " ("))[:LONGEST_NOTE].split()
    for first, last, _ in _spans(words[:12]):
        if (text := " ".join(words[first:last])).casefold() not in ("unit", "units") and len(text) > 1:
            return text
    return ""


def unit_phrases(text: str) -> Iterator[UnitPhrase]:
    """Not the unit of a figure in the sentence itself, as in "ran 3 days late"."""
    for clause in re.split(r"[;,.] ", clean(text)[:LONGEST_NOTE].replace("(", " (")):
        words = (
            LEAD.sub("", clause, count=1).split() if re.match(r"\W*[^\W\d_]{2}", clause) else clause.split()
        )
        for first, last, unit in _spans(words[:30]):
            before = words[first - 1] if first else ""
            stated = " ".join(words[first:last]).casefold()
            if re.search(r"\d$", before) or stated.strip("().") in ("a", "b", "m", "unit", "units"):
                break
            labelled = before.endswith((":", "=", "-")) and last == len(words)
            introduced = labelled or stated.startswith(("in ", "per ", "("))
            compound = (unit.measure or unit.money) and (unit.per_time or unit.scale != 1 or unit.per_measure)
            if introduced or compound or last - first == len(words):
                subject = LINK.sub("", f" {' '.join(words[:first])}".rstrip(" :=-"), count=1).strip()
                yield UnitPhrase(subject, unit, plain=last == len(words))
                break
