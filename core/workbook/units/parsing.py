"""From the text of a unit to its parts."""

import re
import unicodedata
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, NamedTuple

from ..spelling import clean
from . import vocabulary as known

LONGEST_UNIT = 80
TONNES_OR_MILLIONS = "MT"  # As in MTPA.
# Spellings whose meaning depends on their capitals, or that are several words.
REWRITES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in [
        (r"\bMt(?=\b|p[ay]\b)", "million t"),
        (r"\bM[lL]\b", "million l"),
        (r"(?i)\bper ?cent\b", "%"),
        (r"(?i)\bp\. ?a\b\.?", " pa "),
        (r"(?i)\b(?:cubic|cu\.?) ?(?:met(?:re|er)s?|m)\b|\bm\^3", "m3"),
        (r"(?i)\b(?:cubic|cu\.?) ?(?:feet|foot|ft)\b|\bft\^3", "cf"),
        (r"(?i)\b(short|long) ton(?:ne)?s?\b", r"\1ton"),
        (r"(?i)\bb(?:arrels?|bls?) of oil equivalent\b", "boe"),
        (r"(?i)\bb(?:arrels?|bls?) of oil\b", "bbl"),
        (r"(?i)\bus dollars?\b|\$ ?us\b|\bus \$", "usd "),
        (r"(?i)\bus (?=gal|cent)", ""),
        (r"(?i)\b(?:work(?:ing)?|business|week) ?days?\b", "workday"),
        (r"(?i)\btcm\b", "k m3"),  # The gas trade's thousand cubic metres. Nothing flows in trillions.
        (r"(?i)\bcpg\b", "cents/gal"),
        (r"(?i)(?<![a-z$])[cp] ?/", "cents/"),
        (r"(?i)\b(man|person)(hour|day|week|month)", r"\1 \2"),
        (r"(?i)\b(?:wt|weight|mass)\.? ?%|% ?(?:wt|w/w|(?:by )?(?:weight|mass))\b", "% t/t"),
        (r"(?i)\b(?:l?vol|volume|lv)\.? ?%|% ?(?:vol|v/v|(?:by )?volume)\b", "% m3/m3"),
        (r"(?i)\b([a-z]+) ?\^-1", r"/\1"),
        (r"(?i)(?:\b10\^|(?<![a-z\d])1?e)(\d)(?!\d)", lambda power: f" 1{'0' * int(power[1])} "),
    ]
]
TOKEN = re.compile(r"(?:(?<![a-z])(?:us|ca?|au?|r|s))?\$|[^\W\d_]+3?(?!\d)|[^\W\d_]+|\d[\d,.]*|[^\s\w]")
SPACING = frozenset("()[]{},.:;'’‘`-–_*·×")
JOINED = re.compile(
    r"(?P<multiple>mm|k|m|[bt](?=s?c[fm]))??"
    r"(?P<measure>bbls?|boe|bo|bl|b|scf|cf|scm|cm|[sn]?m3|mt|te|toe|t|gal|lbs?|l|btu)"
    r"(?:(?P<per>p)?(?P<period>sd|cd|d|h|hr|w|y|a))?"
)
SCALED_MONEY = re.compile(r"(k|t|mm|mn|m|bn|b)?([a-z]{3})(k|mm|mn|m|bn)?")


class Measure(NamedTuple):
    """So many barrels, tonnes or the like."""

    name: str  # Pint's; or a material's own label; or empty for whatever the material is measured in.
    multiple: float = 1
    doubt: float = 0  # If the trade also uses this spelling for a larger unit, how many times larger.


@dataclass(frozen=True)
class StatedUnit:
    """A unit as the user wrote it. What it leaves unsaid is as the column has it."""

    text: str = field(default="", compare=False)
    scale: float = 1  # A multiple that belongs to no measure.
    lone_m: bool = False  # That multiple is an M with nothing to say what it is of.
    money: bool = False
    currency: str = ""
    measure: Measure | None = None
    per_measure: Measure | None = None
    time: str = ""
    per_time: str = ""
    workers: bool = False
    per_worker: bool = False
    percent: bool = False

    def over(self, general: "StatedUnit") -> "StatedUnit":
        """This unit, with the parts that it leaves unsaid taken from a general one, such as the header's."""
        parts = {name: value or getattr(general, name) for name, value in vars(self).items()}
        if self.scale == 1 and not self.measure:
            parts["scale"] = general.scale
        else:
            parts["lone_m"] = self.lone_m
            if general.measure and not self.measure:
                parts["measure"] = Measure(general.measure.name)
        merged = StatedUnit(**parts)
        text = self.text if merged == self else general.text if merged == general else ""
        return replace(merged, text=text or f"{self.text} {general.text}")

    def contradicts(self, other: "StatedUnit") -> bool:
        """Whether two statements of one column's unit disagree."""
        return self.over(other) != other.over(self) and (self.scale == 1) == (other.scale == 1)


PLAIN = StatedUnit()


def _tokens(text: str) -> list[str]:
    text = re.sub("(?<=10)[³⁶⁹]", lambda power: f"^{power[0]}", text.replace("⁻¹", "^-1").replace("﷼", "SAR"))
    text = unicodedata.normalize("NFKC", text)
    for pattern, replacement in REWRITES:
        text = pattern.sub(replacement, text)  # type: ignore[call-overload]
    tokens = [token for token in TOKEN.findall(text.casefold()) if token not in SPACING]
    return [part for token in tokens for part in _parted(token)]


def _parted(word: str) -> list[str]:
    """The words that are run together in MMscfd, kbpd or MUSD."""
    listed = (known.MEASURE_WORDS, known.MULTIPLES, known.PERIODS, known.CURRENCIES, known.RATE_WORDS)
    if any(word in each for each in listed):
        return [word]
    if (money := SCALED_MONEY.fullmatch(word)) and money[2] in known.CURRENCY_CODES:
        return [money[2], *("k" if part == "t" else part for part in (money[1], money[3]) if part)]
    if not (match := JOINED.fullmatch(word)):
        return [word]
    multiple, measure, per, period = match.groups()
    if not (multiple or per or word == "bd" or len(measure) > 2):
        return [word]  # Ordinary words such as "by" and "ta".
    if word in ("mtpa", "mtpy", "mta"):
        return [TONNES_OR_MILLIONS, "/", "y"]
    if measure == "mt" and multiple == "m":
        multiple = "mm"
    sizes = {"b": ["bn"], "t": ["k", "bn"], "m": ["k" if measure == "bo" else "m"], None: []}
    rate = ["/", "y" if period == "a" else period] if period else []
    return [*sizes.get(multiple, [multiple]), "m3" if measure == "cm" else measure, *rate]


def _multiple(token: str) -> float | None:
    digits = token.replace(",", "").replace(".", "")
    if re.fullmatch("(000)+|10+", digits) and len(digits) < 13:
        return 10.0 ** digits.count("0")
    return known.MULTIPLES.get(token)


def _measure(name: str, multiple: float, lettered: bool) -> Measure:
    if not lettered:
        return Measure(name, multiple)
    if name == "metric_ton":
        return Measure(name, multiple * 1e6)
    return Measure(name, multiple * 1e3, 0 if name in ("foot ** 3", "Btu") else 1e3)


def _side(tokens: list[str], own: frozenset[str], below: bool) -> dict[str, Any] | None:
    """The parts that are named above the line, or below it."""
    parts: dict[str, Any] = {}
    multiple = 1.0
    lettered = False
    for token in tokens:
        found: dict[str, Any] = {}
        if token == TONNES_OR_MILLIONS:
            return {"measure": Measure("metric_ton", 1, 1e6)}
        if size := _multiple(token):
            multiple *= size
        elif token == "m" and not lettered:
            lettered = True
        elif token == "b" and "money" in parts:
            multiple *= 1e9
        elif token in known.CENTS:
            multiple /= 100
            found = {"money": True}
        elif token in known.CURRENCIES:
            currency = known.CURRENCIES[token]
            if parts.get("currency") in known.SHARED_SYMBOLS:
                del parts["currency"]
            found = {"money": True, "currency": parts.get("currency", "$") if currency == "$" else currency}
        elif token in known.MEASURE_WORDS:
            found = {"measure": known.MEASURE_WORDS[token]}
        elif token in known.OWN_UNIT or token.removesuffix("s") in own:
            found = {"measure": "" if token in known.OWN_UNIT else token.removesuffix("s")}
        elif token in known.PERIODS and (below or known.PERIODS[token] != "job"):
            found = {"time": known.PERIODS[token]}
        elif token in known.RATE_WORDS:
            found = {"per_time": known.RATE_WORDS[token]}
        elif token in known.WORKERS:
            found = {"workers": True}
        elif token in known.PERCENT_WORDS:
            found = {"percent": True}
        elif token not in known.FILLERS and token not in known.PER_WORDS:
            return None
        if any(parts.setdefault(name, value) != value for name, value in found.items()):
            return None
    if "measure" in parts and "money" not in parts:
        parts["measure"] = _measure(parts["measure"], multiple, lettered)
    elif "measure" in parts:  # $ bbl
        parts["per_measure"] = Measure(parts.pop("measure"))
        parts["scale"] = multiple * (1e6 if lettered else 1)
    elif below and lettered and "time" not in parts:
        parts["time"] = "month"
    elif below and (multiple != 1 or lettered):
        return None
    elif not below:
        parts["scale"] = multiple * (1e6 if lettered else 1)
        parts["lone_m"] = lettered and "money" not in parts
    return parts


@lru_cache(maxsize=1 << 13)
def parse_unit(text: str, own: frozenset[str] = frozenset()) -> StatedUnit | None:
    """The parts of a unit, or None if a word is unknown. `own` has the user's labels, such as "drum"."""
    text = clean(text)
    if len(text) > LONGEST_UNIT:
        return None
    tokens = _tokens(text)
    if tokens[-2:] == ["/", "a"]:
        tokens[-1] = "year"
    line = next((at for at, token in enumerate(tokens) if token in known.PER_WORDS), len(tokens))
    parts = _side(tokens[:line], own, below=False)
    below = _side(tokens[line:], own, below=True)
    if parts is None or below is None or "money" in below:
        return None
    if "time" in parts and not below.get("time") and ("money" in parts or "measure" in parts):
        below["time"] = parts.pop("time")  # bbl day
    names = {"measure": "per_measure", "time": "per_time", "workers": "per_worker"}
    if any(parts.setdefault(names.get(name, name), value) != value for name, value in below.items()):
        return None
    return StatedUnit(_label(text), **parts)


def _label(text: str) -> str:
    return " ".join(re.sub(r"[()\[\]{}]", " ", text).split()).removeprefix("in ").strip(" ,:.*")


def is_unit(text: str) -> bool:
    """Whether the text is nothing but a unit, like "per week" or "$/bbl"."""
    return parse_unit(text) is not None


def says_unit(text: str) -> bool:
    """As `is_unit`, but not for punctuation or words that change nothing."""
    return parse_unit(text) not in (None, PLAIN)


def says_percent(text: str) -> bool:
    """Whether a text has a per cent sign, or the words for it."""
    return bool(re.search(r"%|\bper ?cent(?:age)?\b|\bpct\b", text, re.I))


def without_qualifiers(text: str) -> str:
    """A header's brackets without what only describes the figures: "2027 nameplate, kb/d" leaves "kb/d"."""
    text = re.sub(
        r"(?i)\b(?:fy ?)?(?:19|20)\d\d\b|[(\[](?:note )?\d[)\]]|\bnote \d|\b0 ?(?:-|–|to) ?1(?:00)?\b",
        " ",
        text,
    )
    text = re.sub(r"(?<![a-z\d])[¹²³⁴⁵]|[¹†‡]", " ", text)
    return re.sub(
        r"(?<!/)(?<!per )\b[^\W\d_]+\b(?!\$| days?\b)",
        lambda word: " " if word[0].casefold() in known.QUALIFIERS else word[0],
        text,
    )


def same_currency(first: str, second: str) -> bool:
    """Whether two symbols or codes can be one currency, as $ and USD can."""
    shared = known.SHARED_SYMBOLS
    return first == second or first in shared.get(second, ()) or second in shared.get(first, ())
