"""Numbers and lists as a manager reads them."""

from collections.abc import Sequence

SYMBOLS = {"": "$", "USD": "$", "EUR": "€", "GBP": "£", "JPY": "¥", "INR": "₹"}


def quantity(value: float) -> str:
    """1,234 or 12.3 M or 882.1 bn."""
    size = abs(value)
    if size >= 999.95e6:
        return f"{value / 1e9:,.{1 if size >= 1e11 else 2}f} bn"
    if size >= 999_999.5:
        return f"{value / 1e6:,.{1 if size >= 1e7 else 2}f} M"
    if size >= 1000:
        return f"{value:,.0f}"
    return f"{round(value, 2) + 0.0:,.2f}".removesuffix(".00")


def money(value: float, currency: str = "", signed: bool = False) -> str:
    """$882.1 bn, or SAR 12.3 M for a currency without a symbol."""
    digits = quantity(abs(value))
    sign = "" if digits == "0" else "−" if value < 0 else "+" if signed else ""
    symbol = SYMBOLS.get(currency.upper(), currency if len(currency) == 1 else f"{currency} ")
    return f"{sign}{symbol}{digits}"


def percent(value: float) -> str:
    """Never rounds up to 100%, so a shortage always shows."""
    if 0.9995 <= value < 1 - 1e-7:
        return ">99.9%"
    return f"{value:.1%}".replace(".0%", "%")


def count(number: float, noun: str) -> str:
    """A number with its noun: "1 week" or "3 weeks"."""
    return f"{number:,g} {noun}{'' if number == 1 else 's'}"


def listing(items: Sequence[str], most: int = 6) -> str:
    """A, B and C; past `most` items, the rest are counted."""
    shown = list(items) if len(items) <= most else [*items[:most], f"{len(items) - most} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def week_span(first: int, last: int) -> str:
    """Such as "week 3" or "weeks 3 to 5"."""
    return f"week {first}" if first == last else f"weeks {first} to {last}"
