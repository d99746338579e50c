"""Units written in a header or beside a number. Nothing is converted, so a unit that differs is refused."""

import re
from functools import lru_cache

from ..columns import Column
from ..spelling import fold

CURRENCY_CODES = (
    "usd eur gbp jpy cny rmb inr sar aed qar kwd omr bhd cad aud chf nok sek dkk brl rub zar sgd sr"
)
CURRENCY = rf"(?:(?:us|ca?|au?|r|s)?\$|[€£¥￥₹₽₩₦₺﷼]|(?:{'|'.join(CURRENCY_CODES.split())})(?![a-z]))"
PERIODS = {
    "hour": "h hr hrs hour hours hourly",
    "day": "d day days daily bpd bopd bd kbd kbpd mbd mbpd mmbpd mmbd mmscfd mmcfd scfd tpd",
    "week": "w wk wks week weeks weekly",
    "month": "mo mth month months monthly",
    "quarter": "quarter quarters quarterly",
    "year": "y yr yrs year years yearly annual annum annually pa tpa mtpa ktpa",
}
PERIOD_OF = {word: period for period, listed in PERIODS.items() for word in listed.split()}
MEASURES = (
    "unit units bbl bbls barrel barrels t ton tons tonne tonnes kg m3 m³ l litre litres liters gal gallons "
    "scf mcf mscf mmscf mmcf mmbtu boe mwh worker workers people persons men share fraction dollars euros "
    "number"
)
MULTIPLES = re.compile(r"\b(?:(?:k|m|mm)(?:bbls?|boe)|kb|kt)\b")
SCALE = re.compile(
    rf"thousand|million|billion|\bcents?\b|(?<![\d.])000|\b1[,.]?000\b|\b(?:k|m|mm|mn|bn)\b(?![³3])|"
    rf"\b(?:k|m|mm){CURRENCY}"
)
PERCENT = re.compile(r"%|\bper ?cent(?:age)?\b|\bpct\b")
UNIT_WORDS = {*PERIOD_OF, *MEASURES.split(), "per", "in", "a", "of", "each"}


def _unit_words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", text)


def is_unit(text: str) -> bool:
    """Whether the text is nothing but a unit, like "per week" or "$/bbl"."""
    rest = fold(text)
    for pattern in (PERCENT, SCALE, MULTIPLES):
        rest = pattern.sub(" ", rest)
    return all(
        word in UNIT_WORDS or word == "s" for word in _unit_words(re.sub(rf"(?<![a-z]){CURRENCY}", " ", rest))
    )


def says_percent(unit: str) -> bool:
    return bool(PERCENT.search(fold(unit)))


def says_multiple(unit: str) -> bool:
    return bool(MULTIPLES.search(fold(unit)))


def hints_at_other_unit(text: str) -> bool:
    """For free text, such as a title: whether it speaks of daily rates or of thousands."""
    return bool(re.search(r"per day|/ ?d(ay)?\b|\bk?bpd\b|thousands?\b|millions?\b|['’$]000", fold(text)))


@lru_cache(maxsize=1024)
def unit_clash(unit: str, column: Column) -> str:
    """Why figures in this unit cannot be taken as they stand; empty if they can."""
    if not unit or not (column.numeric or column.kind in ("week", "crew")):
        return ""
    text = PERCENT.sub("%", fold(unit))
    if column.kind == "week":
        return "The unit is not weeks." if re.fullmatch(r"\W*(in )?(day|month|year)s?\W*", text) else ""
    if "%" in text and column.kind != "share":
        return f"{column.header} is not a percentage."
    if SCALE.search(text):
        return "The figures are scaled, in thousands, millions or cents."
    allowed = {column.per} if column.per else {"week", "month"} if "money" in column.unit else {"week"}
    if other := [
        PERIOD_OF[word] for word in _unit_words(text) if PERIOD_OF.get(word, "") not in {"", *allowed}
    ]:
        return f"The unit counts {other[0]}s, and {column.header} does not."
    return ""


def unit_remedy(column: Column) -> str:
    return f"Convert the figures to plain {column.unit or 'numbers'}, and correct the unit."
