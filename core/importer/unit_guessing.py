"""Guesses each column's unit from its header, its cells, the sheet's notes and the size of its figures."""

import re
from collections import defaultdict
from dataclasses import replace
from math import isclose
from statistics import median

import numpy as np

from .cells.figures import ListUnit, figure_of, has_unknown_unit, stated_unit
from .cells.vocabulary import topics
from .notation import Notation
from .roles import AMOUNTS, LENGTHS, OWN_MEASURE, RATES, SCALES, WHOLE_STOP, WORKING_DAYS
from .tables import ListColumn, ListTable

UnitGuess = tuple[str, bool]  # The unit, and whether it is sure.
MONEY_TOPICS = {"cost", "loss", "margin"}
A_PERIOD = {"hour": "an hour", "day": "a day", "week": "a week", "month": "a month", "year": "a year"}


def guess_unit(column: ListColumn, notation: Notation) -> UnitGuess:
    """The likely unit of a column whose role has one."""
    unit = column_unit(column, notation.table)
    values = [abs(figure.value(notation.decimal_mark)) for figure in column.figures.values()]
    usual = median([value for value in values if value] or [0])
    match column.role:
        case "length" | "actual length":
            return _length_unit(column, unit, notation, usual)
        case "interval":
            by_size = "years" if usual <= 10 else "months" if usual <= 100 else "days"
            return (f"{unit.period}s", True) if unit.period not in ("", "hour") else (by_size, False)
        case "cost" | "actual cost":
            return _scale(column, unit, notation.table, usual, daily=False)
        case "margin" | "loss":
            period, period_is_sure = _money_period(column, unit, notation)
            scale, sure = _scale(column, unit, notation.table, usual, daily=period in ("a day", "an hour"))
            return f"{scale} {period}", sure and period_is_sure
        case "unit margin":
            capacity = notation.table.column("capacity", "lost")
            rate = column_unit(capacity, notation.table).rate if capacity else ""
            return f"per {unit.price_per or (RATES | AMOUNTS).get(rate, ('bbl',))[0]}", bool(unit.price_per)
    return _capacity_unit(column, unit, notation.table, values)


def column_unit(column: ListColumn, table: ListTable) -> ListUnit:
    """What the header states, completed by the cells and by any column of units."""
    unit = stated_unit(column.header)
    beside = [stated_unit(text) for each in table.measures(column.role) for text in each.texts[:1]]
    typed = [figure.unit for figure in column.figures.values() if figure.unit.stated][:1]
    is_length = column.role in ("length", "actual length", "interval")
    for other in (*typed, *beside):
        unit = replace(
            unit,
            currency=unit.currency or other.currency,
            rate=unit.rate or other.rate,
            period=unit.period or (other.period if is_length or other in typed else ""),
            percent=unit.percent or other.percent,
            price_per=unit.price_per or other.price_per,
        )
    return unit


def noted_unit(table: ListTable, column: ListColumn | None = None) -> ListUnit:
    """The unit of money in a title or footnote such as "All costs in $ million", or in one on this column."""
    subject = topics(column.header) & MONEY_TOPICS if column else frozenset()
    # A note may hold a sentence for each column. Footnote numbers and accuracies are not sums of money.
    sentences = (part for note in table.notes for part in re.split(r"; |\. (?=[A-Z][a-z]{3}|LPO)", note))
    notes = [re.sub(r"^\W*\d[.)]|\d+ ?%", "", sentence) for sentence in sentences]
    for note in sorted(notes, key=lambda note: not topics(note) & subject):
        unit = stated_unit(note)
        about_money = unit.currency or topics(note) & {"cost"} or re.search(r"(?i)figures|amounts", note)
        states_a_sum = re.search(r"[1-9]", re.sub(r"(19|20)\d\d(-\d+)?|1[,.]?000", "", note))
        if about_money and not states_a_sum and (unit.currency or unit.scale) and not unit.price_per:
            return unit if topics(note) & subject and unit.per_period else replace(unit, period="")
    return ListUnit()


def noted_price(table: ListTable) -> tuple[float, str] | None:
    """The figure and measure of a note such as "Margin: $12/bbl", if the notes give just one."""
    prices = set()
    for note in table.notes:
        figures = re.findall(r"\d+(?:[.,]\d+)*", re.sub(r"\b20\d\d\b", "", note))
        if (measure := stated_unit(note).price_per) and "margin" in topics(note):
            prices |= {(figure.value(), measure) for figure in map(figure_of, figures) if figure}
    return prices.pop() if len(prices) == 1 else None


def _spans(column: ListColumn, notation: Notation) -> list[tuple[float, float, dict[str, int]]]:
    """For rows with a length and both dates: the length, the days spanned, and the working days in them."""
    prefix = "actual " if column.role == "actual length" else ""
    found = []
    for row, figure in column.figures.items():
        start, end = (notation.when(row, notation.table.column(prefix + role)) for role in ("start", "end"))
        if start and end and start.exact and end.exact and start.first <= end.last:
            worked = {
                unit: int(
                    np.busday_count(start.first, np.datetime64(end.last) + 1, ("1" * days).ljust(7, "0"))
                )
                for unit, days in WORKING_DAYS.items()
            }
            found.append((figure.value(notation.decimal_mark), (end.last - start.first).days + 1.0, worked))
    return found


def _length_unit(column: ListColumn, unit: ListUnit, notation: Notation, usual: float) -> UnitGuess:
    stated = "working days" if unit.working and unit.period in ("", "day") else f"{unit.period}s"
    if spans := _spans(column, notation):
        fits = {
            name: sum(abs(length * days - span) <= max(1, days / 2) for length, span, _ in spans)
            for name, days in LENGTHS.items()
            if name == stated or name not in ("months", "years")
        }
        for name in WORKING_DAYS:
            fits[name] = sum(abs(length - worked[name]) <= 1 for length, _, worked in spans)
        best = max(fits, key=lambda name: (fits[name], name == stated, name == "days"))
        if fits[best] >= 0.6 * len(spans):
            return best, True
    if stated in LENGTHS or stated in WORKING_DAYS:
        return stated, True
    return "hours" if usual > 150 else "days", False


def _scale(column: ListColumn, unit: ListUnit, table: ListTable, usual: float, daily: bool) -> UnitGuess:
    if unit.scale == "mil":  # A thousand in Spanish and Portuguese, and slang for a million in English.
        return "thousands" if usual >= 100 else "millions", False
    if unit.scale:
        # The oil trade also writes M for a thousand. No turnaround costs ten billion dollars.
        too_large = usual * SCALES[unit.scale] > (5e7 if daily else 2e9) and unit.currency in ("$", "USD")
        return ("thousands", False) if unit.scale == "millions" and too_large else (unit.scale, True)
    if any(figure.unit.scale for figure in column.figures.values()):
        bare = [figure.value() for figure in column.figures.values() if not figure.unit.scale]
        typed = next(figure.unit.scale for figure in column.figures.values() if figure.unit.scale)
        return ("ones", True) if min(bare, default=1e4) >= 1e4 else (typed, False)
    if (noted := noted_unit(table, column).scale) in SCALES and (not unit.currency or usual < 1000):
        return noted, not daily
    if usual >= (1e4 if daily else 1e5) or not usual:
        return "ones", not has_unknown_unit(column.header)
    if unit.currency and not has_unknown_unit(column.header):
        return "ones", usual >= 1000
    if daily:
        return "millions" if usual < 5 else "thousands" if usual < 3000 else "ones", False
    return "millions" if usual < 1000 else "thousands", False


def _money_period(column: ListColumn, unit: ListUnit, notation: Notation) -> UnitGuess:
    """Whether a loss is for a day or for the whole stop."""
    if period := unit.period or noted_unit(notation.table, column).period:
        return A_PERIOD[period], True
    if unit.whole_stop or column.role == "margin":
        return (WHOLE_STOP, True) if unit.whole_stop else ("a day", False)
    table = notation.table
    by_unit = defaultdict(list)
    for row, figure in column.figures.items():
        start, end = (notation.when(row, table.column(role)) for role in ("start", "end"))
        span = (end.last - start.first).days + 1 if start and end else None
        if days := notation.number(row, table.column("length")) or span:
            by_unit[table.value(row, table.column("unit")) or row].append(
                (figure.value(notation.decimal_mark), days)
            )
    # Two jobs of one unit show it: the figure is either the same, or in step with their lengths.
    for (loss, days), (other_loss, other_days), *_ in (jobs for jobs in by_unit.values() if len(jobs) > 1):
        if days != other_days and loss == other_loss:
            return "a day", True
        if days != other_days and isclose(loss / days, other_loss / other_days, rel_tol=0.02):
            return WHOLE_STOP, True
    cost = table.column("cost")
    if cost and cost.figures and column.figures:
        sizes = [median(abs(figure.value()) for figure in each.figures.values()) for each in (column, cost)]
        scales = [unit.scale, stated_unit(cost.header).scale]
        # The two can be compared if each has a scale, or is too large to need one, or neither has.
        if not any(scales) or all(scale or size >= 1e4 for scale, size in zip(scales, sizes, strict=True)):
            loss, spent = (size * SCALES.get(scale, 1) for scale, size in zip(scales, sizes, strict=True))
            return "a day" if loss < 0.06 * spent else WHOLE_STOP, False
    return WHOLE_STOP if unit.scale == "millions" else "a day", False


def _capacity_unit(column: ListColumn, unit: ListUnit, table: ListTable, values: list[float]) -> UnitGuess:
    if column.role != "capacity" and unit.percent:
        typed = any(figure.unit.percent for figure in column.figures.values())
        return "per cent" if typed or max(values, default=2) > 1 else "share of 1", True
    if unit.rate in RATES or (unit.rate and column.role == "lost"):
        return unit.rate, True
    capacity = table.column("capacity")
    if column.role != "capacity" and capacity is None:
        largest = max(values, default=1)
        return "share of 1" if largest <= 1 else "per cent" if largest == 100 else OWN_MEASURE, largest <= 1
    rate = column_unit(capacity, table).rate if capacity else ""
    return rate if rate in RATES else OWN_MEASURE, True
