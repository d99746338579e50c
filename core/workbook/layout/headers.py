"""Which column of the schema a header means."""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import cache, lru_cache
from typing import NamedTuple

from ..columns import Column, Sheet
from ..schema import POOL_MARK, TURNAROUNDS, pool_column
from ..spelling import clean, fold, is_slip, words
from ..units.dimensions import suited
from ..units.parsing import PLAIN, is_unit, parse_unit

ABBREVIATIONS = {
    "max": "maximum", "min": "minimum", "qty": "quantity", "quant": "quantity", "cap": "capacity",
    "proc": "processing", "avail": "available", "mat": "material", "matl": "material", "mkt": "market",
    "dur": "duration", "tol": "tolerance", "pen": "penalty", "wk": "week", "wks": "week", "mth": "month",
    "no": "number", "nr": "number", "num": "number", "ta": "turnaround", "tas": "turnaround",
    "tar": "turnaround", "dest": "destination", "orig": "origin", "vol": "volume", "init": "initial",
    "inv": "inventory", "disp": "disposal", "disc": "discount", "loc": "location", "short": "shortage",
    "prob": "probability", "yld": "yield", "amt": "amount", "lim": "limit", "of": "", "the": "",
}  # fmt: skip
# Anywhere in a header, these say that it is no input.
REMARK_WORDS = {
    "note", "comment", "remark", "description", "old", "previou", "updated", "unused", "ignore", "ignored",
    "prepared", "printed", "exported", "issued", "revised", "reviewed", "checked", "modified", "created",
}  # fmt: skip
# These do at its end: Cost centre is a label, but Reference price is not.
LABEL_WORDS = {
    "source", "reference", "ref", "id", "code", "centre", "center", "owner", "author", "check", "version",
    "revision", "rev", "contact", "phone", "email", "page", "latitude", "longitude",
}  # fmt: skip
TOTAL_WORDS = {"total", "subtotal", "sum", "average", "avg", "mean", "q", "h", "fy", "ytd", "year", "annual"}
BRACKETS = re.compile(r"[(\[{（][^)\]}）]*[)\]}）]?")
FOOTNOTE_MARK = re.compile(r"(?<=[^\W\d]{4})[¹²³⁴-⁹]")
LONGEST_HEADER = 120


class Match(NamedTuple):
    """The column that a header means, its unit, and how close the wording is."""

    column: Column
    unit: str
    rank: int  # Of two headers for one column, the lower rank is the one meant.


def terms(text: str) -> list[str]:
    """The words of a header, spelt out and singular."""
    spelt = (ABBREVIATIONS.get(word, word) for word in words(text.replace("#", " number ")))
    return [re.sub("(?<=..)ies$", "y", word).removesuffix("s") or word for word in spelt if word]


def header_key(text: str) -> str:
    """Reduce a header to the form in which headers are compared."""
    return "".join(terms(text))


def alias_list(aliases: str) -> list[str]:
    """Split a column's aliases."""
    return aliases.split("; ") if aliases else []


@cache
def _spellings(sheet: Sheet) -> dict[str, tuple[Column, int]]:
    known: dict[str, tuple[Column, int]] = {}
    for column in sheet.columns:
        known[header_key(column.header)] = column, 0
    for column in sheet.columns:
        for alias in alias_list(column.aliases):
            known.setdefault(header_key(alias), (column, 2))
    for column in sheet.columns:
        header = column.header
        for variant in (
            f"{sheet.title} {header}",
            f"{header} name",
            f"Unit {header}",
            " ".join(header.split()[::-1]),
        ):
            known.setdefault(header_key(variant), (column, 2))
    return known


def _name_and_unit(text: str) -> Iterator[tuple[str, str]]:
    """Each way of parting a header into a name and a unit, the longest name first."""
    bracketed = " ".join(BRACKETS.findall(text))
    name = BRACKETS.sub(" ", text).strip()
    for boundary in reversed([*re.finditer(r"(?<=[^\W_])(?![^\W_])", name)]):
        head = name[: boundary.start()]
        tail = name[boundary.start() :]
        if is_unit(tail):
            yield head, f"{tail.strip(' *:._,?')} {bracketed}".strip()
    first, _, rest = name.partition(" ")
    if is_unit(first) and rest:  # Weekly capacity, % capacity lost
        yield rest, f"{first} {bracketed}".strip()


@lru_cache(maxsize=4096)
def match_header(text: str, sheet: Sheet) -> Match | None:
    """Find the column of this sheet that a header means, and the unit that the header states."""
    text = FOOTNOTE_MARK.sub("", clean(text))
    if len(text) > LONGEST_HEADER:
        return None
    known = _spellings(sheet)
    # Brackets may hold part of the name, as in Capacity (lost).
    worded = any(words(bracket) for bracket in BRACKETS.findall(text)) and not re.search("[$€£¥¢]", text)
    readings = [(text, "%" if "%" in text else "")] if worded or text[:1] == "#" else []
    for name, unit in [*readings, *_name_and_unit(text)]:
        if found := known.get(header_key(name)):
            column, rank = found
            if not is_unit(unit) and "%" not in unit and known.get(header_key(unit), found)[0] is not column:
                return None  # Capacity (min) is not Capacity.
            unit = f"{unit} %" if "%" in name and "%" not in unit else unit
            return Match(column, unit, rank + bool(unit) + _remoteness(unit, column))
    return None


def _remoteness(unit: str, column: Column) -> int:
    """Of Capacity (b/d) and Capacity (b/week), the one that needs no converting is read."""
    stated = parse_unit(unit) or PLAIN
    if not (column.numeric or column.kind == "crew"):
        return 0
    if (taken := suited(stated, column)) is None:
        return 8
    return 4 * (taken.scale != 1 or taken.time not in ("", "week") or taken.per_time not in ("", column.per))


def pool_spellings(pools: Iterable[str]) -> dict[str, str]:
    """Map each way in which a header may name a pool to that pool."""
    listed = list(pools)
    return {header_key(pool): pool for pool in reversed(listed)} | {fold(pool): pool for pool in listed}


def match_pool(text: str, pools: Mapping[str, str]) -> Match | None:
    """Match a header of Turnarounds to a pool. A pool's name wins over an alias, but not a header."""
    text = clean(text)
    if fold(text).endswith(POOL_MARK):
        name = text[: -len(POOL_MARK)]
        return Match(pool_column(pools.get(fold(name), name)), "", 0)
    if fold(text) in (fold(column.header) for column in TURNAROUNDS.columns):
        return None
    for name, unit in [(text, ""), *_name_and_unit(text[:LONGEST_HEADER])]:
        key = header_key(name)
        if pool := pools.get(fold(name)) or (key and pools.get(key)):
            return Match(pool_column(pool), unit, int(bool(unit)))
    return None


def is_remark(text: str) -> bool:
    """Whether a header is known to be over something that is no input."""
    said = terms(text)
    last = terms(BRACKETS.sub(" ", text))[-1:]
    return not REMARK_WORDS.isdisjoint(said) or not LABEL_WORDS.isdisjoint(last)


@lru_cache(maxsize=4096)
def misspelt_header(text: str, sheet: Sheet) -> Column | None:
    """The column that an unknown header is a slip for."""
    text = clean(text)[:LONGEST_HEADER]
    if set(terms(text)) <= REMARK_WORDS | LABEL_WORDS | TOTAL_WORDS:
        return None
    for name, _ in _name_and_unit(text):
        key = header_key(name)
        for spelling, (column, rank) in _spellings(sheet).items():
            # Short aliases are a letter from too many real words: Date and Rate, State and Start.
            if is_slip(key, spelling) and (not rank or len(spelling) >= 7):
                return column
    return None


def related_columns(text: str, sheet: Sheet) -> list[Column]:
    """Columns whose header is part of this one or the reverse, like "Tank holding cost" or "Penalty"."""
    mine = set(terms(BRACKETS.sub(" ", text)))
    if not mine or is_remark(text):
        return []
    related = [c for c in sheet.columns if mine >= set(terms(c.header)) or mine <= set(terms(c.header))]
    return sorted(related, key=lambda column: -len(mine & set(terms(column.header))))
