"""Numbers typed as text."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from statistics import median
from typing import Any

from ..spelling import plain_marks
from ..units.parsing import is_unit
from ..units.vocabulary import CURRENCIES
from ..xlsx.grid import is_number

MARKS = str.maketrans("٫٬٪", ".'%")
CURRENCY = "|".join(map(re.escape, sorted([*CURRENCIES, "﷼", "¢"], key=len, reverse=True)))
FOOTNOTE_MARK = re.compile(r"(?<=\d)(?<!\b10) ?[⁰¹²³⁴-⁹†‡*]+$")
FIGURE = re.compile(
    rf"'?(?P<sign>[-+])? ?(?P<currency>{CURRENCY})?(?:(?<=rs)\.)? ?(?P<late_sign>-)?"
    r"(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?[.,]?)(?:e(?P<exponent>[-+]?\d{1,3}))? ?(?P<unit>\D.*)?",
    re.IGNORECASE,
)


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    # Groups of two are Indian lakhs and crores.
    grouped = (
        rf"(?!0)\d{{1,3}}(?:[{thousands}' ]\d{{3}})+|(?!0)\d\d?(?:[{thousands}]\d\d)+[{thousands}]\d{{3}}"
    )
    return re.compile(rf"({grouped}|\d*)(?:[{decimal}](\d*))?")


STYLES = {".": _pattern(".", ","), ",": _pattern(",", ".")}


@dataclass(frozen=True)
class Figure:
    """A number typed as text: its possible values, and any words beside it."""

    readings: dict[str, float]  # By decimal mark, for each mark under which the text is a number.
    unit: str

    def value(self, decimal_mark: str | None) -> float | None:
        """The number under this decimal mark, or None if it could still be either of two."""
        values = set(self.readings.values())
        return values.pop() if len(values) == 1 else self.readings.get(decimal_mark or "")


def parse_figure(text: str) -> Figure | None:
    """The figure in a text that is one number with at most a known unit. None for any other text."""
    figure = split_figure(text)
    return figure if figure and is_unit(figure.unit) else None


@lru_cache(maxsize=1 << 14)
def split_figure(text: str) -> Figure | None:
    """Splits a text into one number and the words beside it. None if it has no single number."""
    # Only a single space parts thousands: anything wider parts two figures.
    if re.search(r"\d(?:\s{2,}|[\n\r\t])\d", text):
        return None
    text = FOOTNOTE_MARK.sub("", plain_marks(text).translate(MARKS))
    if text.startswith("(") and text.endswith(")"):
        text = f"-{text[1:-1]}"
    if len(text) > 60 or not (match := FIGURE.fullmatch(text)):
        return None
    unit = match["unit"] or ""
    if re.search(r"(?<![a-z])-|[+?<>~*=]|^[^/]*(?<![a-z])\d", unit, re.I) or (
        match["sign"] and match["late_sign"]
    ):
        return None
    sign = match["sign"] or match["late_sign"] or ""
    readings = {}
    for mark, style in STYLES.items():
        if parts := style.fullmatch(match["digits"]):
            whole = re.sub(r"\D", "", parts[1])
            readings[mark] = float(f"{sign}{whole or 0}.{parts[2] or 0}e{match['exponent'] or 0}")
    return Figure(readings, f"{match['currency'] or ''} {unit}".strip()) if readings else None


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The marks that the clear figures among these use. Cells that hold real numbers have none."""
    marks: set[str] = set()
    for text in texts:
        if figure := parse_figure(text):
            if len(figure.readings) == 1:
                marks.update(figure.readings)
            elif text.lstrip().startswith(("$", "£")) and "," in text:
                marks.add(".")
    return marks


def mark_by_size(quantities: list[Any]) -> str | None:
    """The mark, if several unclear quantities are the size of the real ones only when read as thousands."""
    figures = [figure for text in set(quantities) if isinstance(text, str) and (figure := parse_figure(text))]
    unclear = [figure.readings for figure in figures if figure.value(None) is None]
    real = [value for value in quantities if is_number(value) and value > 0]
    marks = {max(readings, key=lambda mark: abs(readings[mark])) for readings in unclear}
    if len(unclear) < 3 or len(real) < 3 or len(marks) > 1:
        return None
    [mark] = marks
    return mark if 0.1 <= median(readings[mark] for readings in unclear) / median(real) <= 10 else None
