"""Every unit factor, against a figure that comes from the unit's definition and not from the product."""

import pytest

from turnaround.core.workbook.schema import DEMAND, PLANTS, SETTING_ROWS, STORAGE, TURNAROUNDS
from turnaround.core.workbook.units import vocabulary
from turnaround.core.workbook.units.dimensions import plain_factor, rough_factor, suited
from turnaround.core.workbook.units.parsing import Measure, parse_unit, same_currency
from turnaround.core.workbook.units.sizes import calendar_days, energy_in_a_week, label_of, size_in, weeks_in

POUND = 0.45359237
GALLON = 231 * 0.0254**3
BTU = 1055.056
# In cubic metres, kilograms, joules and watts. Gas at 15 °C fills 5.5% more than it does at 0 °C.
SIZES = {
    "m3": {
        "m3 sm3 scm cbm cum": 1, "b bl bbl bbls barrel barrels bo stb": 42 * GALLON, "nm3 ncm": 1.054915,
        "scf cf ft3 cuft": 0.3048**3, "l ltr litre litres liter liters": 0.001,
        "gal gals gallon gallons usg": GALLON,
    },
    "kg": {
        "kg kgs kilogram kilograms": 1, "t te mt ton tons tonne tonnes": 1000, "shortton": 2000 * POUND,
        "longton": 2240 * POUND, "lb lbs": POUND,
    },
    "mj": {
        "mj": 1, "gj": 1e3, "tj": 1e6, "pj": 1e9, "btu btus": BTU / 1e6, "therm therms": BTU / 10,
        "dth dekatherm dekatherms": BTU, "kwh": 3.6, "mwh": 3.6e3, "gwh": 3.6e6, "twh": 3.6e9,
        "boe": 5.8 * BTU, "toe": 41_868,
    },
    "kw": {"kw": 1, "mw": 1e3, "gw": 1e6},
}  # fmt: skip
MEASURES = {
    word: (base, size)
    for base, sizes in SIZES.items()
    for words, size in sizes.items()
    for word in words.split()
}
HOURS = {
    "h hr hrs hour hours": 1, "d day days dys sd cd": 24, "w wk wks week weeks": 168,
    "mo mos mon mth mths month months": 730.5, "qtr quarter quarters": 2191.5,
    "y yr yrs year years annum": 8766,
}  # fmt: skip
MULTIPLES = {
    "k thousand thousands thou tsd kilo 000 '000s 1,000 10^3 10³": 1e3, "lakh lakhs": 1e5,
    "crore crores": 1e7,
    "m mm mn mln mio mil mill million millions 1e6": 1e6, "b bn bln billion billions": 1e9,
}  # fmt: skip


def measure(text):
    return parse_unit(text).measure


def factor(text, sheet, field, weeks_per_month="calendar"):
    column = sheet.by_field[field]
    return plain_factor(suited(parse_unit(text), column), column, weeks_per_month)


def test_every_spelling_of_every_measure():
    assert MEASURES.keys() == vocabulary.MEASURE_WORDS.keys()
    for word, (base, size) in MEASURES.items():
        assert size_in(measure(word), measure(base)) == pytest.approx(size, rel=1e-6), word
        assert size_in(measure(base), measure(word)) == pytest.approx(1 / size, rel=1e-6), word


def test_every_spelling_of_every_period():
    hours = {word: size for words, size in HOURS.items() for word in words.split()}
    assert hours.keys() == {
        word for word, period in vocabulary.PERIODS.items() if period not in ("job", "working day")
    }
    for word, size in hours.items():
        assert factor(word, TURNAROUNDS, "duration") == pytest.approx(size / 168), word
        assert factor(f"$/{word}", TURNAROUNDS, "margin") == pytest.approx(168 / size), word


def test_every_word_for_a_rate():
    hours = {
        "hourly": 1, "ph": 1, "daily": 24, "pd": 24, "weekly": 168, "pw": 168, "monthly": 730.5, "pcm": 730.5,
        "quarterly": 2191.5, "yearly": 8766, "annual": 8766, "annually": 8766, "pa": 8766,
    }  # fmt: skip
    assert hours.keys() == vocabulary.RATE_WORDS.keys()
    for word, size in hours.items():
        assert factor(word, PLANTS, "capacity") == pytest.approx(168 / size), word


def test_periods_on_a_calendar_of_equal_months():
    assert [weeks_in(period, 5) for period in ("day", "month", "quarter", "year")] == [1 / 7, 5, 15, 60]
    assert factor("years", SETTING_ROWS, "weeks", 4) == 48


def test_every_multiple_of_money():
    sizes = {word: size for words, size in MULTIPLES.items() for word in words.split()}
    assert sizes.keys() >= vocabulary.MULTIPLES.keys()
    for word, size in sizes.items():
        assert factor(f"$ {word}", TURNAROUNDS, "cost") == size, word
    for word in vocabulary.CENTS:
        assert factor(word, DEMAND, "price") == 0.01, word
    joined = {"kUSD": 1e3, "TEUR": 1e3, "MNOK": 1e6, "USDm": 1e6, "bnUSD": 1e9, "$M bbl": 1e6}
    assert {text: parse_unit(text).scale for text in joined} == joined


@pytest.mark.parametrize(
    ("text", "base", "size"),
    [
        ("kbbl", "bbl", 1e3), ("MMbbl", "bbl", 1e6), ("MBO", "bbl", 1e3), ("Mscf", "scf", 1e3),
        ("MMscf", "scf", 1e6), ("bcf", "scf", 1e9), ("tcf", "scf", 1e12), ("MMBtu", "btu", 1e6),
        ("MBtu", "btu", 1e3), ("kcm", "m3", 1e3), ("tcm", "m3", 1e3), ("MMcm", "m3", 1e6), ("bcm", "m3", 1e9),
        ("kt", "t", 1e3), ("Mt", "t", 1e6), ("MMT", "t", 1e6), ("M tonnes", "t", 1e6), ("ML", "m3", 1e3),
        ("cubic feet", "scf", 1), ("short tons", "lb", 2000), ("kbbl", "MMbbl", 1e-3),
        ("barrels of oil equivalent", "MMBtu", 5.8),
    ],
)  # fmt: skip
def test_multiples_of_measures(text, base, size):
    assert measure(text).doubt == 0
    assert size_in(measure(text), measure(base)) == pytest.approx(size)


def test_spellings_that_the_trade_uses_for_two_sizes():
    sizes = {text: measure(text)[1:] for text in ("Mbbl", "mcm", "MTPA")}
    assert sizes == {"Mbbl": (1e3, 1e3), "mcm": (1e3, 1e3), "MTPA": (1, 1e6)}
    assert suited(parse_unit("M"), STORAGE.by_field["maximum"]).measure == Measure("", 1e3, 1e3)


def test_mass_and_volume_convert_by_density():
    assert size_in(measure("kt"), measure("bbl"), 0.85) == pytest.approx(7399.8, rel=1e-5)
    assert size_in(measure("kbbl"), measure("lb"), 0.85) == pytest.approx(297_931, rel=1e-5)


@pytest.mark.parametrize(("one", "other"), [("t", "bbl"), ("scf", "bbl"), ("gal", "scf"), ("MWh", "m3")])
def test_unlike_measures_do_not_convert(one, other):
    assert size_in(measure(one), measure(other)) is None


def test_power_over_a_week_is_energy():
    assert energy_in_a_week(measure("MW"), measure("GJ")) == pytest.approx(604.8)
    assert energy_in_a_week(measure("thousand kW"), measure("MMBtu")) == pytest.approx(573.24, rel=1e-5)


def test_working_days_span_their_weekends():
    assert [calendar_days(days, 5) for days in (0, 3, 5, 5.5, 6, 10, 25)] == [0, 3, 5, 7.5, 8, 12, 33]
    assert [calendar_days(days, 6) for days in (6, 7, 13)] == [6, 8, 15]


def test_rough_factors_include_measures_and_months():
    def rough(text, field):
        return rough_factor(suited(parse_unit(text), DEMAND.by_field[field]), DEMAND.by_field[field])

    assert (rough("kb/d", "quantity"), rough("$/kbbl", "price")) == pytest.approx((30_437.5, 0.001))
    assert rough("bbl/yr", "quantity") == pytest.approx(1 / 12)


def test_labels_mean_what_they_measure():
    texts = ("kbbl", "MMbbl", "Mscf", "MMscf", "MBtu", "kt", "Nm³")
    assert [label_of(measure(text)) for text in texts] == list(texts)
    assert label_of(measure("bcm")) == "1,000,000,000 m³"


def test_a_shared_symbol_matches_only_its_own_currencies():
    pairs = [("$", "CAD"), ("NOK", "kr"), ("EUR", "EUR"), ("$", "EUR"), ("USD", "CAD")]
    assert [same_currency(*pair) for pair in pairs] == [True, True, True, False, False]


@pytest.mark.parametrize(
    ("sheet", "field", "suitable", "unsuitable"),
    [
        (TURNAROUNDS, "duration", "days; m; days per job; working days", "$; bbl; k; %; per day; workers"),
        (TURNAROUNDS, "cost", "$M; k; $ per job", "$/day; $/bbl; bbl; days; %"),
        (TURNAROUNDS, "margin", "$k/day; $/job; per year", "$/bbl; $/working day; bbl/d; days"),
        (TURNAROUNDS, "wear_cost", "$k/day", "$/job"),
        (TURNAROUNDS, "crew", "workers; people/day; man-hours; man-weeks", "days; man-years; $; k"),
        (TURNAROUNDS, "capacity_lost", "%", "bbl/d; days; $"),
        (PLANTS, "capacity", "kb/d; thousand; units/day; weeks", "$; $/bbl; days; bbl/job; %"),
        (STORAGE, "maximum", "kbbl; units", "bbl/d; days; $"),
        (STORAGE, "holding_cost", "$/bbl/month; cents", "days; %"),
        (DEMAND, "price", "$/bbl; bbl; $/unit; $/bbl/month", "$/day; days; %"),
    ],
)
def test_a_column_takes_only_units_of_its_kind(sheet, field, suitable, unsuitable):
    texts = [*suitable.split("; "), *unsuitable.split("; ")]
    taken = [text for text in texts if suited(parse_unit(text), sheet.by_field[field]) is not None]
    assert taken == suitable.split("; ")


def test_a_lone_letter_means_what_its_column_measures():
    assert factor("m", TURNAROUNDS, "cycle", 4) == 4
    assert factor("m", TURNAROUNDS, "cost") == 1e6
    assert factor("$k/m", TURNAROUNDS, "margin", 4) == 250
    assert suited(parse_unit("thousand"), PLANTS.by_field["capacity"]).measure == Measure("", 1e3)
    assert suited(parse_unit("kt"), DEMAND.by_field["price"]).per_measure == Measure("metric_ton", 1e3)


def test_multiples_multiply_and_contradictions_are_no_unit():
    assert [parse_unit(text).scale for text in ("$ thousand million", "$ k b", "k cents")] == [1e9, 1e12, 10]
    assert measure("thousand M tonnes") == Measure("metric_ton", 1e9)
    assert [parse_unit(text).currency for text in ("$ CAD", "CAD $", "€", "$")] == ["CAD", "CAD", "EUR", "$"]
    nonsense = ("bbl t", "EUR USD", "bbl/$", "bbl/1000 days", "day/week/year", "furlongs")
    assert [parse_unit(text) for text in nonsense] == [None] * len(nonsense)
