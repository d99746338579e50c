"""Figures as lists write them, such as 35d, $1.2M and 1.234,5, and the units that headers state."""

import re
from dataclasses import dataclass
from functools import lru_cache
from math import isfinite
from typing import Any

from ...workbook.units.vocabulary import CURRENCIES
from ...workbook.values.numbers import STYLES
from ...workbook.xlsx.grid import Labelled, Percent, is_number
from .vocabulary import pattern, plain

# fmt: off
PERIOD_WORDS = {
    "hour": """h; hr; hrs; ehrs; hour*; std; stunde*; heure*; hora*; ore; uur; timer; ч; час*; 시간; 小时;
        時間""",
    "day": """d; day; days; daily; ed; eday*; cd; sd; tag; tage*; kalendertage; j; jour*; dia; dias; diari*;
        giorn*; gg; dag; dage*; dagar; dogn; dni; dzien; doba; дн*; день; сут*; gun*; hari; يوم; أيام; 일;
        日; 天""",
    "week": """w; wk; wks; ew; ewks; week; weeks; weekly; woche*; semaine*; semana*; settiman*; weken; uker;
        veckor; tygod*; нед*; hafta; 주; 週; 周""",
    "month": """mo; mos; mon; mons; mth*; month*; monat*; mois; mes; meses; mesi; maand*; mnd; мес*; 개월;
        ヶ月; 个月""",
    "year": """y; yr; yrs; year*; annual; annum; pa; jahr*; an; ans; annee*; ano; anos; anni; jaar; jaren;
        ar; lat*; лет; год*; yil; tahun; 년; 年""",
}
WORKING = "working; work day*; workday*; business; wd; weekday*; arbeitstag*; werktag*; ouvr*; habiles; uteis"
HARMLESS = "real; nominal; gross; net; total; est; approx; excl; incl; vat; tax; each; x; pro; par; por; en"
WHOLE_STOP = "total; event; job; stop; ta; turnaround; outage; shutdown; gesamt*"
SCALE_WORDS = {
    "hundred millions": "亿; 億; 억",
    "millions": """m; mm; mn; mln; mio; mill; million*; millon*; milhoes; milioni; miljoen; milj; milioane;
        millio; trieu; mi; milyon; juta; млн; مليون; 百万; 百萬; 백만""",
    "billions": "bn; bln; billion*; mrd; mld; млрд; miliar; 십억",
    "crores": "cr; crore*",
    "lakhs": "lakh*; lac; lacs",
    "ten thousands": "万; 萬; 만원",
    "thousands": """k; 000; 000s; thousand*; tsd; tausend; miles; milliers; migliaia; tys; tis; tusen;
        duizend; mila; mii; ezer; ribu; nghin; тис; тыс*; bin; ألف; 千; 천""",
}
MORE_CURRENCIES = {
    "руб": "RUB", "원": "KRW", "円": "JPY", "元": "CNY",
    "zl": "PLN", "tl": "TRY", "rp": "IDR", "ريال": "SAR",
}
RATE_PATTERNS = {
    "kb/d": r"[km]b(?:bl|oe?)?s? ?[/p]? ?[sc]?d|(?:000|thousand) (?:b|bbl|barrels) ?(?:/|p|per) ?d",
    "b/d": r"b(?:bls?|oe?|arrels)? ?(?:/|p|per)? ?[sc]?d",
    "mcm/d": r"(?:m{1,2}s?cm|m{1,2}s?m3|(?:mill|mio|million)\.? s?m3) ?[/p]? ?d",
    "MMscf/d": r"mms?cf ?[/p]? ?d",
    "GWh/d": "gwh ?/ ?d", "MWh/d": "mwh ?/ ?d", "kWh/d": "kwh ?/ ?d",
    "MW": "mwe?|мвт|mwh/h", "GW": "gw", "kW": "kw|kwh/h",
    "Mt/y": r"mm?t ?[/p] ?[ay]", "kt/y": r"kt ?[/p]? ?[ay]|тыс\.? т/год", "10 kt/y": "万吨/年",
    "kt/d": r"kt ?[/p] ?d", "t/y": r"t ?[/p] ?[ay]", "t/h": r"t ?[/p] ?h|т/ч",
    "t/d": r"m?t(?:e|onnes|ons)? ?(?:/|p|per) ?(?:d|tag|j|jour|dia)|т/сут",
    "m³/h": r"[sn]?m3 ?/ ?h", "m³/d": r"[sn]?m3(?: ?o\.?e\.?)? ?/ ?d",
    "kbbl for the stop": "[km](?:bbls?|boe)|kb", "bbl for the stop": "bbls?|boe|barrels",
    "kt for the stop": "kt|tmt", "t for the stop": "t|tonnes|tons",
    "GWh for the stop": "gwh", "MWh for the stop": "mwh", "cargoes for the stop": "cargoe?s",
}
PRICE_PATTERNS = {
    "bbl": "b|bbl|boe|barrel|baril|barril", "t": "t|te|mt|ton|tonne|т|吨", "MWh": "mwh", "MMBtu": "mmbtu",
    "GJ": "gj", "therm": "therm", "mcm": "mcm|msm3", "cargo": "cargo",
    "MW-day": "mw[- /]?day", "Mscf": "ms?cf", "1,000 m³": "(?:1,?000 ?|k)s?m3|tcm|kcm", "m³": "s?m3|scm",
}
# fmt: on
_SPELLINGS = {plain(spelling): code for spelling, code in (CURRENCIES | MORE_CURRENCIES).items()}
_SIGNS = "|".join(map(re.escape, sorted(_SPELLINGS, key=len, reverse=True)))
# A multiple may be joined to either side of a currency, as in MUSD, T€ and USDm.
CURRENCY = re.compile(rf"(?<![a-zа-я])(mm|[kmt])?({_SIGNS})(mm|mn|bn|[km])?(?:(?<![a-zа-я])|(?![a-zа-я]))")
ROUGHLY = re.compile(
    r"^(?:~|≈|ca\.?|c\.|approx\.?|about|est\.?) ?"
    r"| ?(?:[?*]+|\(?(?:est\.?|tbc|class \w{1,3}|(?:±|\+/?-) ?\d+ ?%)\)?)$"
)
FIGURE = re.compile(
    r"(?P<before>[^\d.,]{0,6}?)(?P<minus>-)? ?(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?)(?P<after>.*)"
)


@dataclass(frozen=True)
class ListUnit:
    """What a header or a cell says about its unit. A part that it does not state is empty."""

    currency: str = ""
    scale: str = ""  # A key of SCALES.
    period: str = ""  # A key of DAYS_IN.
    per_period: bool = False  # "A day" rather than "days".
    working: bool = False
    whole_stop: bool = False
    rate: str = ""  # A key of RATES or AMOUNTS.
    price_per: str = ""  # A key of MEASURES.
    percent: bool = False

    @property
    def stated(self) -> bool:
        """Whether it says anything about a unit."""
        return any((self.currency, self.scale, self.period, self.rate, self.percent, self.working))


@dataclass(frozen=True)
class ListFigure:
    """A number in a list, with any unit written beside it."""

    readings: tuple[float | None, float | None]  # With a decimal point, and with a decimal comma.
    unit: ListUnit = ListUnit()

    def value(self, decimal_mark: str = ".") -> float:
        """The number. The decimal mark matters only if both readings are possible."""
        ordered = self.readings if decimal_mark == "." else self.readings[::-1]
        return next(reading for reading in ordered if reading is not None)


def _first(entries: dict[str, str], text: str) -> str:
    return next((key for key, words in entries.items() if pattern(words).search(text)), "")


@lru_cache(maxsize=4096)
def stated_unit(text: str) -> ListUnit:
    """The unit that a header, or the text beside a figure, mentions."""
    # The letters of T/A, S/D and O&M are no units, though t/a is tonnes a year.
    text = plain(re.sub(r"_|\b(?:T/A|S/[DU]|[A-Z] ?& ?[A-Z])\b|(?<=[a-z]{3})(?=[A-Z]\w\w)", " ", text))
    money = CURRENCY.search(text)
    joined = (money[1] or money[3] or "").replace("t", "k") if money else ""
    rest = CURRENCY.sub(f" {joined} ", text)
    price = next(
        (key for key, form in PRICE_PATTERNS.items() if re.search(rf"(?:/|\bper |\ba ) ?(?:{form})\b", rest)),
        "",
    )
    rates = (key for key, form in RATE_PATTERNS.items() if re.search(rf"\b(?:{form})(?:ay|r|ear)?\b", rest))
    rate = "" if money or price else next(rates, "")
    words = " ".join(re.findall(r"[^\W_]+", rest))
    # A unit in brackets or after a slash speaks louder than the words before it.
    tail = " ".join(re.findall(r"[^\W_]+", re.split(r"[(\[/]| per ", rest)[-1]))
    scale = _first(SCALE_WORDS, words) or ("mil" if "mil" in words.split() else "")
    return ListUnit(
        currency=_SPELLINGS[money[2]] if money else "",
        scale=_first(SCALE_WORDS, joined) if price else "" if rate else scale,
        period="" if rate else _first(PERIOD_WORDS, tail) or _first(PERIOD_WORDS, words),
        per_period=bool(re.search(r"/|\b(?:per|a|pro|par|por|al|в|daily|weekly|diari\w+)\b|[每당]", rest)),
        working=bool(pattern(WORKING).search(words)),
        whole_stop=bool(pattern(WHOLE_STOP).search(words)),
        rate=rate,
        price_per=price,
        percent=bool(re.search(r"%|\b(?:percent|per cent|pct)\b", text)),
    )


def has_unknown_unit(header: str) -> bool:
    """Whether the brackets that seem to hold a header's unit of money hold a word that is not known."""
    bracketed = re.findall(r"[(\[]([^)\]]*)", header)
    words = (re.sub(r"\d+|" + pattern(HARMLESS).pattern, " ", plain(text)) for text in bracketed)
    return any(stated_unit(text).stated and not is_unit_text(text) for text in words)


def is_unit_text(text: str) -> bool:
    """Whether the text is a unit and nothing else, such as "days" or "($k/day)"."""
    rest = CURRENCY.sub(" ", plain(text))
    for form in (*RATE_PATTERNS.values(), *PRICE_PATTERNS.values()):
        rest = re.sub(rf"\b(?:{form})\b", " ", rest)
    rest = " ".join(re.findall(r"[^\W_]+", rest))
    for entries in (WORKING, *PERIOD_WORDS.values(), *SCALE_WORDS.values(), "per; a; in; mil; calendar"):
        rest = pattern(entries).sub("", rest)
    return not rest.strip() and stated_unit(text).stated


def figure_of(value: Any) -> ListFigure | None:
    """The one number that a cell holds, or None if it holds anything else."""
    if isinstance(value, Percent):
        return ListFigure((value * 100, value * 100), ListUnit(percent=True))
    if isinstance(value, Labelled) and value.divisor == 1:
        return ListFigure((float(value), float(value)), stated_unit(value.label))
    if isinstance(value, Labelled):  # The format shows it in thousands or millions, but it is stored in ones.
        return ListFigure((float(value), float(value)), ListUnit(stated_unit(value.label).currency, "ones"))
    if is_number(value):
        return ListFigure((float(value), float(value))) if isfinite(value) else None
    return _typed_figure(value) if isinstance(value, str) and len(value) < 50 else None


@lru_cache(maxsize=1 << 14)
def _typed_figure(text: str) -> ListFigure | None:
    text = ROUGHLY.sub("", plain(text).replace("’", "'").replace("−", "-"))
    text = re.sub(r"^([^\d(]{0,4})\(([^\d)]{0,3})([\d.,]+)\)$", r"\1\2-\3", text)  # An accountant's minus.
    text = re.sub(r"^-([^\d.,]{1,3})(?=\d)", r"\1-", text)
    if re.fullmatch(r"\d(\.\d+)?e[-+]?\d\d?", text):
        return ListFigure((float(text), float(text)))
    if not (match := FIGURE.fullmatch(text)):
        return None
    before = match["before"].strip()
    beside = f"{before} {match['after']}".strip()
    if (before and not CURRENCY.fullmatch(before)) or (beside and not is_unit_text(beside)):
        return None
    readings = []
    for style in STYLES.values():
        parts = style.fullmatch(match["digits"])
        whole = re.sub(r"\D", "", parts[1]) if parts else ""
        readings.append(float(f"{match['minus'] or ''}{whole or 0}.{parts[2] or 0}") if parts else None)
    unit = stated_unit(beside)
    if readings == [None, None] or unit.scale == "mil":  # A thousand to some, and a million to others.
        return None
    return ListFigure((readings[0], readings[1]), unit)
