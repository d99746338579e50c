"""Guesses each column's role from its header and its contents."""

import re
from collections import defaultdict
from dataclasses import dataclass
from itertools import permutations
from math import isclose
from statistics import median

from ..workbook.questions import IGNORE
from .cells.dates import LEAP_YEAR, YEARS, Dated, dated, month_number, years_in
from .cells.figures import is_unit_text, stated_unit
from .cells.vocabulary import HEADER_WORDS, mentions, plain, says, spaced, status_of, topics
from .roles import AMOUNTS, PER_JOB
from .tables import ListColumn, ListTable

MOST_STATUSES = 20


@dataclass(frozen=True)
class RoleGuess:
    """A role for a column. Of several columns with one role, the strongest takes it."""

    role: str
    strength: float = 1.0
    sure: bool = True


UNUSED = RoleGuess(IGNORE)
UNKNOWN = RoleGuess(IGNORE, sure=False)


PART_OF_COST = RoleGuess("cost", 0, sure=False)


def guess_roles(table: ListTable) -> dict[ListColumn, RoleGuess]:
    """The likely role of every column."""
    guesses = {column: _by_header(column, table) for column in table.columns}
    _settle_names(table, guesses)
    repeats = _repeated_columns(guesses)
    guesses |= dict.fromkeys(repeats, UNUSED)
    _settle_costs(guesses)
    _settle_rivals(guesses)
    _settle_pairs(guesses)
    _settle_times(table, guesses)
    _dates_by_contents(guesses)
    _length_by_contents(guesses)
    _settle_calendar(table, guesses)
    unread = (each for each, guess in guesses.items() if guess == UNKNOWN and each.holds in ("text", "clock"))
    return guesses | dict.fromkeys(unread, UNUSED) | repeats


def _repeated_columns(guesses: dict[ListColumn, RoleGuess]) -> dict[ListColumn, RoleGuess]:
    """Where a row holds several jobs side by side, the columns of those after the first."""
    alike = defaultdict(list)
    for column, guess in guesses.items():
        if guess.role in PER_JOB:
            alike[guess.role, column.stem].append(column)
    times = max((len(columns) for (role, _), columns in alike.items() if role == "start"), default=1)
    return {
        each: guesses[each] for columns in alike.values() if len(columns) == times for each in columns[1:]
    }


def _settle_calendar(table: ListTable, guesses: dict[ListColumn, RoleGuess]) -> None:
    """Beside a column of starts, a calendar only pictures them, or spreads each cost over the years."""
    columns, lengths = _holders(guesses, "calendar"), _holders(guesses, "length")
    if not columns or not _holders(guesses, "start"):
        return
    figures = [figure.value() for column in columns for figure in column.figures.values()]
    yearly = all((period.last - period.first).days > 300 for period in table.calendar.values())
    are_days = lengths and isclose(sum(figures), sum(each.value() for each in lengths[0].figures.values()))
    is_cost = yearly and set(figures) - {0, 1} and not are_days and not _holders(guesses, "cost")
    guesses |= dict.fromkeys(columns, PART_OF_COST if is_cost else UNUSED)


def _by_header(column: ListColumn, table: ListTable) -> RoleGuess:
    if column.position in table.calendar:
        return RoleGuess("calendar")
    own, whole = topics(column.label), topics(column.header)
    if column.holds == "empty":
        return UNUSED
    if column.holds == "clock":
        return UNKNOWN
    if column.holds == "date" or _holds_dates_as_numbers(column, whole):
        return _date_role(own | (whole - {"start", "end"} if own & {"start", "end"} else whole))
    if column.holds == "figure":
        by_label = _figure_role(column, column.label, own | (whole & {"actual", "former"}))
        alone = by_label != UNKNOWN and not (whole - own) & {"loss", "people", "effort"}
        return by_label if alone else _figure_role(column, column.header, whole)
    return _text_role(column, own or whole)


def _holds_dates_as_numbers(column: ListColumn, said: frozenset[str]) -> bool:
    """Whether its figures are like 20260302, or are years or Excel's day numbers under a date's header."""
    values = [figure.value() for figure in column.figures.values() if figure.value()]
    days = [dated(value) for value in values]
    if column.holds != "figure" or not values or stated_unit(column.header).currency:
        return False
    timed = said & {"start", "end", "restart", "stop", "date", "last", "due", "earliest"}
    if timed and "week" in said and all(value <= 53 for value in values):
        return True
    if said & {"cost", "loss", "margin", "people", "reference", "capacity", "effort"}:
        return False
    if sum(day is not None for day in days) < 0.8 * len(days):
        return False
    is_year_column = "year" in said and timed <= {"date"}
    return (bool(timed) and not is_year_column) or min(values) > 19_000_000


def _preference(said: frozenset[str]) -> float:
    """A current forecast is preferred to a plain figure, and that to a baseline."""
    return 0.5 * ("current" in said) + 0.1 * ("outer" in said) - 0.8 * ("former" in said)


def _date_role(said: frozenset[str]) -> RoleGuess:
    ends = "restart" in said or (bool(said & {"end", "stop"}) and "start" not in said)
    strength = 1 + _preference(said)
    if "remark" in said and not said & {"start", "end", "due"}:
        return UNUSED
    if "actual" in said:
        return RoleGuess("actual end" if ends else "actual start", strength)
    if "due" in said:
        return RoleGuess("due end" if ends else "due", strength)
    if "last" in said and "restart" not in said:
        return RoleGuess("last", strength - 0.2 * ends)
    if "earliest" in said:
        return RoleGuess("end", 0.3) if ends else RoleGuess("earliest", strength)
    if ends:
        return RoleGuess("end", strength)
    if "start" in said:
        return RoleGuess("start", strength + 1)
    if said & {"date", "event", "month", "week"}:
        return RoleGuess("start", strength - 0.1 * ("date" not in said))
    return UNKNOWN


def _figure_role(column: ListColumn, header: str, said: frozenset[str]) -> RoleGuess:
    unit = stated_unit(header)
    cell_unit = next((figure.unit for figure in column.figures.values() if figure.unit.stated), unit)
    values = [figure.value() for figure in column.figures.values()]
    money = bool(unit.currency or cell_unit.currency or unit.scale)
    percent = unit.percent or cell_unit.percent
    rate = unit.rate or cell_unit.rate
    period = unit.period or cell_unit.period
    strength = 1 + _preference(said)
    is_gain = bool(said & {"loss", "margin"})
    if "effort" in said or ("remark" in said and not unit.stated) or header.strip() in ("#", "№", "N°"):
        return UNUSED
    if says(header, "total") or ("kind" in said and not unit.stated and "cost" in said):
        return UNUSED
    if percent and said & {"progress", "end"}:
        return RoleGuess("progress")
    if "interval" in said:
        return RoleGuess("interval", strength)
    if unit.price_per or cell_unit.price_per:
        return RoleGuess("unit margin", strength + ("margin" in said), "cost" not in said)
    if percent or rate or ("capacity" in said and not money and "margin" not in said):
        if "loss" in said or rate in AMOUNTS:
            return RoleGuess(
                "lost", strength + bool(percent or rate), bool(percent or rate or "capacity" in said)
            )
        if "left" in said or (percent and "capacity" in said):
            return RoleGuess("left", strength, "left" in said)
        return UNKNOWN if percent else RoleGuess("capacity", strength + ("capacity" in said))
    daily = period and (unit.per_period or cell_unit.per_period or money)
    if "cost" in said and "margin" not in said and not daily and not _is_lost_money(header):
        return RoleGuess("actual cost" if "actual" in said else "cost", strength + 0.4 + 0.1 * money)
    if (money or "margin" in said or daily or _is_lost_money(header)) and (is_gain or (daily and money)):
        role = "margin" if daily and not unit.whole_stop else "loss"
        return RoleGuess(role, strength + bool(daily) + is_gain, is_gain)
    if "trade" in said and not money:
        return RoleGuess("trade")
    if "people" in said and not money:
        return UNUSED if "actual" in said else RoleGuess("people", strength + ("peak" in spaced(header)))
    if money:
        return RoleGuess("actual cost" if "actual" in said else "cost", strength - 0.5, bool(said - {"part"}))
    if all(value in YEARS for value in values) and ("year" in said or not said):
        return RoleGuess("year")
    if spaced(header) in HEADER_WORDS["day"].split("; ") and max(values) <= 31:
        return RoleGuess("day")
    if "month" in said and "length" not in said and max(values) <= 12 and not spaced(header).endswith("s"):
        return RoleGuess("start", 0.5)
    if "length" in said or period:
        if "left" in said or {"last", "start"} & said or ("due" in said and "length" in said):
            return UNUSED
        role = "actual length" if "actual" in said else "length"
        return RoleGuess(role, strength + ("length" in said) - 0.1 * unit.working + 0.05 * (period == "day"))
    if "loss" in said or "left" in said:
        return RoleGuess("lost" if "loss" in said else "left", 0.5, sure=False)
    return _label_role(column, said)


def _is_lost_money(header: str) -> bool:
    return bool(re.search(r"\b(lpo|opportunity|lost|loss|downtime)\b|ausfall|verlust", spaced(header)))


def _label_role(column: ListColumn, said: frozenset[str]) -> RoleGuess:
    """The role of figures that only label their rows."""
    values = [figure.value() for figure in column.figures.values()]
    for role in ("version", "level", "group", "summary"):
        if role in said:
            return RoleGuess(role)
    if "unit" in said:
        return RoleGuess("unit", 1)
    if "reference" in said:
        return RoleGuess("reference", 0.5)
    numbering = values == sorted(set(values)) and values[0] <= 1 and values[-1] <= 2 * len(values)
    return UNUSED if numbering or said & {"equipment", "place", "site", "kind", "status"} else UNKNOWN


def _text_role(column: ListColumn, said: frozenset[str]) -> RoleGuess:
    texts = column.texts
    distinct = set(map(plain, texts))
    known = sum(status_of(text) is not None and len(text.split()) < 5 for text in texts) / len(texts)
    is_flag = all(says(text, "yes") or len(text) < 6 for text in distinct) and len(distinct) <= 3
    if all(map(is_unit_text, distinct)) and len(distinct) < 6:
        return RoleGuess("measure")
    if said & {"start", "date", "month", "week"} and sum(map(_is_part_of_a_year, texts)) > 0.7 * len(texts):
        return RoleGuess("start", 0.5)
    if is_flag and said & {"summary", "fixed"}:
        return RoleGuess("summary" if "summary" in said else "fixed")
    if is_flag and status_of(column.label) in ("done", "cancelled"):
        return RoleGuess("status", 0.5)
    if "status" in said and len(distinct) <= MOST_STATUSES:
        return RoleGuess("status", 1 + known) if known or "state" not in spaced(column.label) else UNUSED
    if "kind" in said:
        names_the_plant = said & {"unit", "place", "equipment", "site", "remark", "cost"}
        return UNUSED if names_the_plant else RoleGuess("kind", 1 + ("event" in said))
    if "remark" in said:
        return UNUSED
    if "group" in said:
        return RoleGuess("group", 1 + ("name" in said))
    if known > 0.8 and len(distinct) <= MOST_STATUSES and not said & {"unit", "place", "site", "event"}:
        return RoleGuess("status", known)
    coded = -0.6 * ("reference" in said) + 0.3 * bool(said & {"name", "event"})
    for role, strength in (("unit", 3), ("site", 3), ("place", 2), ("equipment", 1)):
        if role in said and not (role == "equipment" and "capacity" in said):
            return RoleGuess("site" if role == "site" else "unit", strength + coded)
    if "reference" in said:
        return RoleGuess("reference", 1 + ("event" in said))
    if said & {"event", "name"}:
        worded = sum(mentions(text, "work") for text in texts) / len(texts)
        return RoleGuess("event", 1 + worded + 0.3 * ("name" in said))
    return UNKNOWN


def _is_part_of_a_year(text: str) -> bool:
    return bool(month_number(plain(text).rstrip(".")) or dated(text, year=LEAP_YEAR))


def _holders(guesses: dict[ListColumn, RoleGuess], role: str) -> list[ListColumn]:
    """The columns that are guessed to have a role, strongest first."""
    columns = [column for column, guess in guesses.items() if guess.role == role]
    columns.sort(key=lambda column: -len(set(column.texts)) if column.holds == "text" else 0)
    return sorted(columns, key=lambda column: -guesses[column].strength)


def _settle_names(table: ListTable, guesses: dict[ListColumn, RoleGuess]) -> None:
    """Plant or Asset is the site beside a column of units. Without known words, contents decide."""
    units = _holders(guesses, "unit")
    for column in units[1:]:
        guesses[column] = UNUSED
    places = [column for column in units if "place" in topics(column.label)]
    if len(units) > 1 and places and not _holders(guesses, "site"):
        place = min(places, key=lambda column: (len(set(column.texts)), column.position))
        others = [column for column in units if column is not place and not _is_code_for(column, place)]
        # An area lies inside a site, so it counts as one only if it is needed to tell units apart.
        if others and ("area" not in spaced(place.label) or _tells_apart(place, others[0])):
            guesses |= dict.fromkeys(units, UNUSED) | {place: RoleGuess("site"), others[0]: RoleGuess("unit")}
    unnamed = [
        column
        for column, guess in guesses.items()
        if guess == UNKNOWN
        and column.holds == "text"
        and len(column.sample) > 0.5 * min(len(table.body), 100)
    ]
    if not _holders(guesses, "event"):
        worded = (
            each for each in unnamed if sum(mentions(t, "work") for t in each.texts) > len(each.texts) / 2
        )
        if event := next(worded, None):
            guesses[event] = RoleGuess("event")
            unnamed.remove(event)
    named_by_event = any(len(set(each.texts)) > 0.7 * len(each.texts) for each in _holders(guesses, "event"))
    if not units and unnamed and not named_by_event:
        most = max(len(set(column.texts)) for column in unnamed)
        unit = next(column for column in unnamed if len(set(column.texts)) >= 0.6 * most)
        guesses[unit] = RoleGuess("unit", sure=False)
        before = [column for column in unnamed if column.position < unit.position]
        if before and not _holders(guesses, "site") and len(set(before[-1].texts)) < len(set(unit.texts)):
            guesses[before[-1]] = RoleGuess("site", sure=False)


def _tells_apart(place: ListColumn, unit: ListColumn) -> bool:
    return len({(name, place.sample.get(row)) for row, name in unit.sample.items()}) > len(set(unit.texts))


def _is_code_for(column: ListColumn, place: ListColumn) -> bool:
    return "reference" in topics(column.label) and bool(topics(column.label) & topics(place.label) - {"name"})


def _settle_costs(guesses: dict[ListColumn, RoleGuess]) -> None:
    """A total is preferred to its parts, and parts without a total are added."""
    costs = _holders(guesses, "cost")
    parts = [column for column in costs if "part" in topics(column.label) or years_in(column.header)]
    if len(costs) < 2:
        return
    total = next(
        (column for column in costs if _adds_up(column, [c for c in costs if c is not column])), None
    )
    if total:
        guesses |= dict.fromkeys(costs, UNUSED) | {total: RoleGuess("cost")}
    elif len(parts) == len(costs):
        guesses |= dict.fromkeys(costs, PART_OF_COST)


def _adds_up(total: ListColumn, parts: list[ListColumn]) -> bool:
    sums = {
        row: sum(part.figures[row].value() for part in parts if row in part.figures) for row in total.figures
    }
    equal = sum(isclose(total.figures[row].value(), value, rel_tol=0.02) for row, value in sums.items())
    return len(parts) > 1 and equal > 0.8 * len(sums)


def _settle_rivals(guesses: dict[ListColumn, RoleGuess]) -> None:
    rivals = defaultdict(list)
    for column, guess in guesses.items():
        if guess.role not in (IGNORE, "trade", "calendar", "measure") and guess != PART_OF_COST:
            rivals[guess.role].append(column)
    for role in rivals:
        first, *others = _holders(guesses, role)
        tied = any(guesses[other].strength == guesses[first].strength for other in others)
        matters = first.holds != "text" and role not in ("reference", "year")
        # A date whose header says no more than "date" may still be an end, which its contents will show.
        vague = [each for each in others if role == "start" and not topics(each.header) & {"start", "former"}]
        guesses |= dict.fromkeys(others, UNUSED) | dict.fromkeys(vague, UNKNOWN)
        if tied and matters:
            guesses[first] = RoleGuess(role, sure=False)


def _settle_pairs(guesses: dict[ListColumn, RoleGuess]) -> None:
    """Settle the roles whose meaning depends on which other columns there are."""
    roles = {guess.role: column for column, guess in guesses.items()}
    spent = roles.get("actual cost")
    if spent and "cost" not in roles and not roles.keys() & {"status", "actual start", "actual end"}:
        guesses[spent] = RoleGuess("cost", sure=False)
    if "day" in roles and "year" not in roles:
        guesses[roles["day"]] = UNKNOWN if "length" in roles else RoleGuess("length")
    if "due" in roles and "start" in roles and not roles.keys() & {"end", "length"}:
        guesses[roles["due"]] = RoleGuess("end", sure=False)  # Task trackers call the end a due date.
    if (margin := roles.get("margin")) and "loss" not in topics(margin.header):
        if "cost" in roles and "cost" in topics(margin.header):
            guesses[margin] = UNKNOWN  # A cost per day is more likely the job's cost over its length.
    elif margin and any(_is_partial(roles.get(role)) for role in ("lost", "left")):
        # Beside a partial loss, a lost margin may be the whole unit's, or only the part that the job loses.
        pairs = {
            (roles["unit"].sample.get(row), value) for row, value in margin.sample.items() if "unit" in roles
        }
        differs = len(pairs) > len({unit for unit, _ in pairs})
        guesses[margin] = RoleGuess("loss" if differs else "margin", sure=False)
    if "margin" in roles and "loss" in roles:
        guesses[roles["loss"]] = UNUSED
    if "people" in roles and "trade" in roles:
        guesses[roles["people"]] = UNUSED  # It is their total, which would count the same people twice.
    if "earliest" in roles and "end" in roles and "start" not in roles:
        guesses[roles["earliest"]] = RoleGuess("start", sure=False)


def _is_partial(column: ListColumn | None) -> bool:
    return column is not None and any(each.value() not in (0, 1, 100) for each in column.figures.values())


def _settle_times(table: ListTable, guesses: dict[ListColumn, RoleGuess]) -> None:
    clocks = [column for column in table.columns if column.holds == "clock"]
    for column, fallback in zip(clocks, ("start time", "end time"), strict=False):
        said = topics(column.header)
        role = "start time" if "start" in said else "end time" if said & {"end", "stop"} else fallback
        guesses[column] = RoleGuess(role)


def _days_between(first: ListColumn, second: ListColumn) -> dict[int, int]:
    """By row, the days from one column's date to another's, in the order of day and month that fits best."""
    readings = []
    for month_first in (False, True):
        pairs: dict[int, tuple[Dated | None, Dated | None]] = {
            row: (dated(value, month_first), dated(second.sample.get(row), month_first))
            for row, value in first.sample.items()
        }
        readings.append(
            {row: (end.first - start.first).days for row, (start, end) in pairs.items() if start and end}
        )
    return min(readings, key=lambda days: (-len(days), sum(map(abs, days.values()))))


def _usual_gap(first: ListColumn, second: ListColumn) -> float | None:
    """The median days from one column to another, if the second is nearly always the later."""
    days = list(_days_between(first, second).values())
    return median(days) if days and sum(gap >= 0 for gap in days) >= 0.8 * len(days) else None


def _dates_by_contents(guesses: dict[ListColumn, RoleGuess]) -> None:
    """An end comes a little after a start, a due date further after it, and the last job long before."""
    unnamed = [
        column
        for column, guess in guesses.items()
        if guess == UNKNOWN and (column.holds == "date" or _holds_dates_as_numbers(column, frozenset()))
    ][:6]
    if unnamed and not _holders(guesses, "start"):
        ends = _holders(guesses, "end")
        pairs = [(column, ends[0]) for column in unnamed] if ends else list(permutations(unnamed, 2))
        gaps = {pair: gap for pair in pairs if (gap := _usual_gap(*pair)) is not None and gap < 200}
        start = min(gaps, key=gaps.__getitem__)[0] if gaps else unnamed[0]
        if not gaps and len(unnamed) > 1 and (_usual_gap(start, unnamed[1]) or 0) > 500:
            start = unnamed[1]
        guesses[start] = RoleGuess("start", sure=False)
        unnamed.remove(start)
    for start in _holders(guesses, "start"):
        later = {column: gap for column in unnamed if (gap := _usual_gap(start, column)) is not None}
        for column in sorted(later, key=later.__getitem__):
            role = "end" if later[column] < 100 and not _holders(guesses, "end") else "due"
            if not _holders(guesses, role):
                guesses[column] = RoleGuess(role, sure=False)
        for column in unnamed:
            if (_usual_gap(column, start) or 0) > 500 and not _holders(guesses, "last"):
                guesses[column] = RoleGuess("last", sure=False)


def _length_by_contents(guesses: dict[ListColumn, RoleGuess]) -> None:
    starts, ends = _holders(guesses, "start"), _holders(guesses, "end")
    unnamed = [column for column, guess in guesses.items() if guess == UNKNOWN and column.holds == "figure"]
    if _holders(guesses, "length") or not starts:
        return
    spans = _days_between(starts[0], ends[0]) if ends else {}
    for column in unnamed:
        values = {row: figure.value() for row, figure in column.figures.items()}
        if spans and sum(values.get(row, -9) - span in (0, 1) for row, span in spans.items()) > 0.7 * len(
            spans
        ):
            guesses[column] = RoleGuess("length")
            return
        if (
            not ends
            and all(value % 1 == 0 for value in values.values())
            and 2 <= median(values.values()) <= 70
        ):
            guesses[column] = RoleGuess("length", sure=False)
            return
