"""When two spellings are one name, and when one looks like a slip for the other."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches
from functools import lru_cache

from ..wording import listing

INVISIBLE = re.compile("[\x00-\x08\x0e-\x1b\x7f\xad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff\ufffe\uffff]")
PUNCTUATION = str.maketrans("‘’ʼ“”‐‑–—−", "'''\"\"-----")
FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
ACRONYM = re.compile("(?<![A-Za-z])[A-Z]{2,5}(?![A-Za-z])")
ROMAN = re.compile("[ivx]+")
# Real words that lie a letter or two apart.
DISTINCT_WORDS = frozenset(
    """north south east west northern southern eastern western northeast northwest southeast southwest
    upper lower inner outer import export imports exports onshore offshore inlet outlet methane ethane
    propane butane pentane hexane heptane octane ethene propene butene ethylene propylene butylene isobutane
    methanol ethanol benzene lpg lng ngl cng hsfo lsfo vlsfo ulsd hsd lsd hvgo lvgo leaded unleaded treated
    untreated refined unrefined iran iraq austria australia""".split()  # noqa: SIM905
)


@lru_cache(maxsize=1 << 14)
def clean(text: str) -> str:
    """Removes stray spaces, line breaks and invisible characters."""
    return unicodedata.normalize("NFC", " ".join(INVISIBLE.sub("", text).split()))


@lru_cache(maxsize=1 << 14)
def fold(text: str) -> str:
    """A key that is the same for every way of typing one name."""
    return plain_marks(text).casefold()


def plain_marks(text: str) -> str:
    """As `fold`, but keeping the capitals that tell Mt from mt."""
    return clean(text).translate(PUNCTUATION | FULL_WIDTH)


def is_dash(value: object) -> bool:
    """Whether a cell holds a dash, or nothing visible, in place of a blank."""
    return isinstance(value, str) and fold(value) in ("", "-", "--", "---")


@lru_cache(maxsize=1 << 14)
def words(text: str) -> tuple[str, ...]:
    """Lower-case runs of letters or digits, without accents; holdingCost is two."""
    spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", clean(text))
    plain = "".join(c for c in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(c))
    return tuple(re.findall(r"\d+|[^\W\d_]+", plain.casefold()))


def _within(first: str, second: str, slips: int) -> bool:
    """Whether so many dropped, added, changed or swapped letters turn one into the other."""
    if first == second or abs(len(first) - len(second)) > slips or not slips:
        return first == second
    same = next((at for at, (a, b) in enumerate(zip(first, second, strict=False)) if a != b), None)
    if same is None:
        return True
    first = first[same:]
    second = second[same:]
    rests = [(first[1:], second), (first, second[1:]), (first[1:], second[1:])]
    if first[:2] == second[1::-1]:
        rests.append((first[2:], second[2:]))
    return any(_within(*rest, slips - 1) for rest in rests)


def is_slip(first: str, second: str) -> bool:
    """Whether two words differ only by a typing slip or, if they are long, two."""
    longest = max(len(first), len(second))
    return _within(first, second, 2 if longest >= 8 else 1 if longest >= 4 else 0)


def _is_label(word: str) -> bool:
    """Such words tell siblings apart: Train A, Unit 2, Phase II, and single characters in Chinese."""
    return len(word) <= 2 or word.isdigit() or bool(ROMAN.fullmatch(word)) or word[0] >= "\u2e80"


def resembles(name: str, other: str) -> bool:
    """Whether one looks like a slip for the other, rather than like its sibling."""
    mine, theirs = ([word.lstrip("0") or "0" for word in words(each)] for each in (name, other))
    if [word for word in mine if word.isdigit()] != [word for word in theirs if word.isdigit()]:
        return False
    if sorted(mine) == sorted(theirs) or "".join(mine) == "".join(theirs):
        return bool(mine) and ("".join(mine) == "".join(theirs) or " to " not in fold(name))
    if not is_slip("".join(mine), "".join(theirs)):
        return False
    if len(mine) != len(theirs):
        return not all(map(_is_label, set(mine) ^ set(theirs)))
    # CDU and VDU are two units, though FCC and FCCU are one.
    acronyms = {word.casefold() for word in ACRONYM.findall(f"{name} {other}")}
    return all(
        _within(a, b, 2 if max(len(a), len(b)) >= 7 else 1)
        and not (_is_label(a) and _is_label(b))
        and not {a, b} <= DISTINCT_WORDS
        and not ({a, b} <= acronyms and a.removesuffix("u") != b.removesuffix("u"))
        for a, b in zip(mine, theirs, strict=True)
        if a != b
    )


def offer(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or lists them."""
    names = {fold(each): each for each in known}
    typed = fold(name)
    choices = list(names)[:2000]
    if nearest := get_close_matches(typed, choices, 1, 0.7) or [
        each for each in choices if typed and typed in each
    ]:
        return f"Did you mean “{names[nearest[0]]}”?"
    return f"There are: {listing(list(names.values()))}." if names else ""
