"""The words of which units are made. A word that is not here makes a unit unknown."""

from typing import Literal

MeasureKind = Literal["volume", "mass", "energy", "power", "count"]


def _by_spelling(listed: dict[str, str]) -> dict[str, str]:
    return {spelling: name for name, spellings in listed.items() for spelling in spellings.split()}


# fmt: off
PERIODS = _by_spelling({
    "hour": "h hr hrs hour hours",
    "day": "d day days dys sd cd",
    "working day": "workday wd",
    "week": "w wk wks week weeks",
    "month": "mo mos mon mth mths month months",
    "quarter": "qtr quarter quarters",
    "year": "y yr yrs year years annum",
    "job": "job turnaround ta event shutdown outage",
})
RATE_WORDS = _by_spelling({
    "hour": "hourly ph", "day": "daily pd", "week": "weekly pw", "month": "monthly pcm",
    "quarter": "quarterly", "year": "yearly annual annually pa",
})

# By pint's name: the kind, the label that is shown, and the spellings.
MEASURES: dict[str, tuple[MeasureKind, str, str]] = {
    "oil_barrel": ("volume", "bbl", "b bl bbl bbls barrel barrels bo stb"),
    "meter ** 3": ("volume", "m³", "m3 sm3 scm cbm cum"),
    "normal_cubic_meter": ("volume", "Nm³", "nm3 ncm"),
    "foot ** 3": ("volume", "scf", "scf cf ft3 cuft"),
    "liter": ("volume", "l", "l ltr litre litres liter liters"),
    "gallon": ("volume", "gal", "gal gals gallon gallons usg"),
    "metric_ton": ("mass", "t", "t te mt ton tons tonne tonnes"),
    "short_ton": ("mass", "short tons", "shortton"),
    "long_ton": ("mass", "long tons", "longton"),
    "kilogram": ("mass", "kg", "kg kgs kilogram kilograms"),
    "pound": ("mass", "lb", "lb lbs"),
    "Btu": ("energy", "Btu", "btu btus"),
    "therm": ("energy", "therms", "therm therms"),
    "decatherm": ("energy", "Dth", "dth dekatherm dekatherms"),
    "megajoule": ("energy", "MJ", "mj"),
    "gigajoule": ("energy", "GJ", "gj"),
    "terajoule": ("energy", "TJ", "tj"),
    "petajoule": ("energy", "PJ", "pj"),
    "kilowatt_hour": ("energy", "kWh", "kwh"),
    "megawatt_hour": ("energy", "MWh", "mwh"),
    "gigawatt_hour": ("energy", "GWh", "gwh"),
    "terawatt_hour": ("energy", "TWh", "twh"),
    "barrel_of_oil_equivalent": ("energy", "boe", "boe"),
    "tonne_of_oil_equivalent": ("energy", "toe", "toe"),
    "kilowatt": ("power", "kW", "kw"),
    "megawatt": ("power", "MW", "mw"),
    "gigawatt": ("power", "GW", "gw"),
}
MEASURE_WORDS = _by_spelling({name: spellings for name, (_, _, spellings) in MEASURES.items()})
DEFINITIONS = (
    "normal_cubic_meter = 288.15 / 273.15 * meter ** 3",  # At 0 °C, where a standard one is at 15 °C.
    "barrel_of_oil_equivalent = 5.8e6 * Btu",
)
OWN_UNIT = frozenset(["unit", "units"])  # Whatever the material is measured in.

MULTIPLES = {
    spelling: float(size) for spelling, size in _by_spelling({
        "1e3": "k thousand thousands thou tsd kilo",
        "1e5": "lakh lakhs",
        "1e6": "mm mn mln mio mil mill million millions",
        "1e7": "crore crores",
        "1e9": "bn bln billion billions",
    }).items()
}
CENTS = frozenset(["¢", "cent", "cents", "ct", "cts", "usc", "pence"])

CURRENCY_CODES = frozenset(
    """usd eur gbp jpy cny inr sar aed qar kwd omr bhd cad aud nzd chf nok sek dkk pln czk huf ron brl rub zar
    sgd hkd twd krw myr idr thb vnd php pkr bdt ngn egp dzd lyd iqd irr kzt azn mxn ars clp ils ttd ghs kes
    aoa uah jod""".split()  # noqa: SIM905
)
CURRENCIES = {code: code.upper() for code in CURRENCY_CODES} | _by_spelling({
    "$": "$ dollar dollars", "USD": "us$", "CAD": "c$ ca$", "AUD": "a$ au$", "SGD": "s$", "BRL": "r$",
    "EUR": "€ euro euros", "GBP": "£ sterling", "¥": "¥", "JPY": "yen", "CNY": "rmb yuan",
    "INR": "₹ rs rupee rupees", "RUB": "₽", "KRW": "₩", "NGN": "₦", "TRY": "₺", "SAR": "sr riyal riyals",
    "MYR": "rm", "PLN": "zł", "kr": "kr",
})
SHARED_SYMBOLS = {
    "$": {"USD", "CAD", "AUD", "NZD", "SGD", "HKD", "TWD", "MXN", "ARS", "CLP", "TTD", "BRL"},
    "¥": {"JPY", "CNY"},
    "kr": {"NOK", "SEK", "DKK"},
}

WORKERS = frozenset(
    "worker workers people person persons man men head heads headcount fte ftes pax staff".split()  # noqa: SIM905
)
PERCENT_WORDS = frozenset(["%", "percent", "percentage", "pct"])
PER_WORDS = frozenset(["/", "per", "a", "each", "every"])
# These may stand among the words of a unit, and change nothing.
FILLERS = frozenset(
    "in of s x number share fraction ratio metric standard std calendar stream money currency".split()  # noqa: SIM905
)
# These may stand in a header's brackets, where they describe the figures and are not a unit.
QUALIFIERS = frozenset(
    """optional required mandatory approx approximate approximately est estimate estimated expected planned
    plan forecast budget budgeted actual actuals assumed assumption typical average avg mean nameplate design
    rated installed nominal real gross net base case current latest new revised final max maximum min minimum
    peak fixed variable fob cif dap delivered spot contract netback ex excl excluding incl including before
    after pre post tax vat fuel input inputs output feed feedstock crude oil gas product liquids capacity
    working usable value values figure figures terms only see note notes and or the no nos qty count all
    if any blank whole decimal us elapsed""".split()  # noqa: SIM905
)
# fmt: on
