"""Units that stand among other words: in a title, a footnote or a header of the user's own."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ..spelling import clean
from .parsing import PLAIN, StatedUnit, parse_unit

LONGEST_NOTE = 400
MOST_WORDS = 6
LEAD = re.compile(r"(?i)^[-*#†(\s]*(?:\d[.)] )?(?:(?:notes?|nb)\b ?\d?[-:.)\s]*)?(?:(?:all|the) )*")
# These are part of a unit only together with another word.
PARTS = re.compile(r"(?i)\W*(?:cubic|cu|met(?:re|er)s?|feet|foot|short|long|us|oil|equivalent|wt|vol)\W*")
FIGURE_WORDS = re.compile(
    r"(?i)(?:rate|average|figure|volume|value|basis|total|amount|capacit|quantit|demand)"
)
LINK = re.compile(r"(?i)(?: (?:figures|values|units?|uom))?(?: (?:are|is))?(?: all)?"
                  r"(?: (?:given|stated|shown|expressed|quoted|entered|measured))?(?: in)?$")  # fmt: skip


class UnitPhrase(NamedTuple):
    """A unit that a sentence speaks of."""

    subject: str  # The words before it: "capacities" in "All capacities are in b/d".
    unit: StatedUnit
    plain: bool  # Nothing follows it.


def _spans(words: list[str]) -> Iterator[tuple[int, int, StatedUnit]]:
    """The runs of words that make a unit, the longest first."""
    possible = [bool(parse_unit(word) or PARTS.fullmatch(word)) for word in words]
    for length in range(min(sum(possible), MOST_WORDS), 0, -1):
        for first in range(len(words) - length + 1):
            last = first + length
            if all(possible[first:last]) and not any(word.endswith(":") for word in words[first : last - 1]):
                unit = parse_unit(" ".join(words[first:last]))
                if unit and unit != PLAIN:
                    yield first, last, unit


def unit_within(header: str) -> str:
    """The unit in a header like "Days down" or "Lost profit $k per day"."""
    words = clean(header.replace("_", " ").replace("(", " ("))[:LONGEST_NOTE].split()
    for first, last, _ in _spans(words[:12]):
        if (text := " ".join(words[first:last])).casefold() not in ("unit", "units") and len(text) > 1:
            return text
    return ""


def unit_phrases(text: str) -> Iterator[UnitPhrase]:
    """The units that a note states for other figures. The "days" of "ran 3 days late" is not one."""
    for clause in re.split(r"[;,.] ", clean(text)[:LONGEST_NOTE].replace("(", " (")):
        words = LEAD.sub("", clause, count=1).split()
        for first, last, unit in _spans(words[:30]):
            before = words[first - 1] if first else ""
            stated = " ".join(words[first:last]).casefold()
            if re.search(r"\d$", before):
                break
            if stated.strip("().:") in ("a", "b", "m", "unit", "units"):
                continue
            labelled = before.endswith((":", "=", "-")) and last == len(words)
            introduced = labelled or stated.startswith(("in ", "per ", "("))
            compound = (unit.measure or unit.money) and (unit.per_time or unit.scale != 1 or unit.per_measure)
            described = before in ("is", "are") or FIGURE_WORDS.match(" ".join(words[last:]))
            sized = stated.strip(".") in ("thousands", "millions", "'000", "000s")
            if introduced or compound or described or sized or last - first == len(words):
                subject = LINK.sub("", f" {' '.join(words[:first])}".rstrip(" :=-"), count=1).strip()
                yield UnitPhrase(subject, unit, plain=last == len(words))
                break
