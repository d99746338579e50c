"""Guesses the roles of a table's columns together: rivals are settled, and contents fill the gaps."""

import re
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise, permutations
from math import isclose
from statistics import median

from ..workbook.questions import IGNORE
from .cells.dates import Dated, dated, years_in
from .cells.figures import stated_unit
from .cells.vocabulary import mentions, says, spaced, topics
from .header_roles import (
    PART_OF_COST,
    PART_OF_LENGTH,
    UNKNOWN,
    UNUSED,
    RoleGuess,
    holds_dates_as_numbers,
    suggested_role,
)
from .naming import unit_in
from .roles import PER_JOB
from .tables import ListColumn, ListTable, is_part_of_a_year

LONGEST_SLIP = 100  # Days between two starts in a row. Further apart, they are two jobs.


def guess_roles(table: ListTable) -> dict[ListColumn, RoleGuess]:
    """The likely role of every column."""
    guesses = {column: suggested_role(column, table) for column in table.columns}
    _settle_names(table, guesses)
    _settle_stop(guesses)
    _settle_revisions(guesses)
    repeats = _repeated_columns(guesses)
    guesses |= dict.fromkeys(repeats, UNUSED)
    _settle_costs(guesses)
    _settle_phases(guesses)
    _settle_rivals(guesses)
    _settle_pairs(guesses)
    _settle_times(table, guesses)
    _check_dates(guesses)
    _dates_by_contents(guesses)
    _length_by_contents(guesses)
    _settle_calendar(table, guesses)
    unread = (each for each, guess in guesses.items() if guess == UNKNOWN and each.holds in ("text", "clock"))
    return guesses | dict.fromkeys(unread, UNUSED) | repeats


def _settle_stop(guesses: dict[ListColumn, RoleGuess]) -> None:
    """Beside a restart, a stop is the day on which the job starts."""
    ends = _holders(guesses, "end")
    if any("restart" in topics(each.label) for each in ends) and not _holders(guesses, "start"):
        guesses |= {each: RoleGuess("start") for each in ends if "stop" in topics(each.label)}


def _settle_revisions(guesses: dict[ListColumn, RoleGuess]) -> None:
    """Starts with like headers and close dates are revisions of one job, and the last is taken."""
    starts = sorted(_holders(guesses, "start"), key=lambda column: column.position)
    for earlier, later in pairwise(starts):
        gaps = [abs(days) for days in _days_between(earlier, later).values()]
        if earlier.stem != later.stem or not gaps or median(gaps) > LONGEST_SLIP:
            continue
        alike = defaultdict(list)
        for column, guess in guesses.items():
            if guess.role in PER_JOB:
                alike[column.stem].append(column)
        for *old, last in (columns for columns in alike.values() if len(columns) > 1):
            guesses |= dict.fromkeys(old, UNUSED) | {last: replace(guesses[last], sure=False)}
        return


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
    starts = _holders(guesses, "start")
    if not columns or not starts:
        return
    has_year = _holders(guesses, "year") or table.year or years_in(starts[0].header)
    if not has_year and all(map(is_part_of_a_year, starts[0].texts)):
        return  # The calendar gives the years, and the column only the month.
    figures = [figure.value() for column in columns for figure in column.figures.values()]
    yearly = all((period.last - period.first).days > 300 for period in table.calendar.values())
    are_days = lengths and isclose(sum(figures), sum(each.value() for each in lengths[0].figures.values()))
    is_cost = yearly and set(figures) - {0, 1} and not are_days and not _holders(guesses, "cost")
    guesses |= dict.fromkeys(columns, PART_OF_COST if is_cost else UNUSED)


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
    for site in _holders(guesses, "site"):
        if "site" not in topics(site.label) and len(set(site.texts)) == len(site.texts) > 3:
            guesses[site] = UNUSED  # A place that never repeats is the unit's code.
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
        unnamed.remove(unit)
    if not _holders(guesses, "site"):
        _site_by_contents(unnamed, guesses)
    if len(units) == 1 and places and not _holders(guesses, "site") and _events_name_units(units[0], guesses):
        guesses[units[0]] = RoleGuess("site", sure=False)


def _events_name_units(place: ListColumn, guesses: dict[ListColumn, RoleGuess]) -> bool:
    """Whether each place has the stops of several units, such as "FCC turnaround" and "CDU outage"."""
    for event in _holders(guesses, "event")[:1]:
        stops = [text for text in event.texts if mentions(text, "whole stop") and unit_in(text)]
        places = set(map(spaced, place.texts))
        units = {spaced(unit_in(text)) for text in stops} - places
        return len(stops) > 0.7 * len(event.texts) and len(units) >= 2 * len(places)
    return False


def _site_by_contents(unnamed: list[ListColumn], guesses: dict[ListColumn, RoleGuess]) -> None:
    """A site stands left of its units, and has fewer names. Without it, units of one name would merge."""
    for unit in _holders(guesses, "unit"):
        units = len(set(unit.texts))
        for column in sorted(unnamed, key=lambda column: abs(column.position - unit.position)):
            names = len(set(column.texts))
            if column.position < unit.position and names < units and _tells_apart(column, unit):
                guesses[column] = RoleGuess("site", sure=False)
                return
            is_place = "place" in topics(unit.label) and "unit" not in topics(unit.label)
            if is_place and column.position == unit.position + 1 and 2 * units <= names:
                guesses |= {unit: RoleGuess("site", sure=False), column: RoleGuess("unit", sure=False)}
                return


def _tells_apart(place: ListColumn, unit: ListColumn) -> bool:
    return len({(name, place.sample.get(row)) for row, name in unit.sample.items()}) > len(set(unit.texts))


def _is_code_for(column: ListColumn, place: ListColumn) -> bool:
    return "reference" in topics(column.label) and bool(topics(column.label) & topics(place.label) - {"name"})


def _settle_costs(guesses: dict[ListColumn, RoleGuess]) -> None:
    """A total is preferred to its parts, and parts without a total are added."""
    for column, other in permutations(_holders(guesses, "cost")[:6], 2):
        if any(_adds_up(column, [other, loss]) for loss in _holders(guesses, "loss")):
            guesses[column] = UNUSED  # This total includes the lost margin.
    costs = _holders(guesses, "cost")
    parts = [column for column in costs if "part" in topics(column.label) or _names_a_year(column)]
    if len(costs) < 2:
        return
    totals = costs + [column for column in guesses if says(column.label, "total")]
    total = next((each for each in totals if _adds_up(each, [c for c in costs if c is not each])), None)
    if total:
        guesses |= dict.fromkeys(costs, UNUSED) | {total: RoleGuess("cost")}
    elif len(parts) == len(costs):
        guesses |= dict.fromkeys(costs, PART_OF_COST)


def _names_a_year(column: ListColumn) -> bool:
    return bool(years_in(column.header) or re.search(r"(?i)\b[fc]y ?\d\d\b", column.header))


def _settle_phases(guesses: dict[ListColumn, RoleGuess]) -> None:
    """The days of shutdown, work and start-up are added, unless a total or an end gives the whole stop."""
    phases = [
        column
        for column, guess in guesses.items()
        if guess.role in ("length", IGNORE)
        and column.holds == "figure"
        and stated_unit(column.header).period
        and not stated_unit(column.header).currency
        and mentions(column.label, "phase")
    ]
    has_ramp = any("restart" in topics(column.label) for column in phases)
    has_whole = _holders(guesses, "end") or set(_holders(guesses, "length")) - set(phases)
    if len(phases) > 1 and has_ramp and not has_whole:
        guesses |= dict.fromkeys(phases, PART_OF_LENGTH)


def _adds_up(total: ListColumn, parts: list[ListColumn]) -> bool:
    sums = {
        row: sum(part.figures[row].value() for part in parts if row in part.figures) for row in total.figures
    }
    equal = sum(isclose(total.figures[row].value(), value, rel_tol=0.02) for row, value in sums.items())
    return len(parts) > 1 and equal > 0.8 * len(sums)


def _settle_rivals(guesses: dict[ListColumn, RoleGuess]) -> None:
    rivals = defaultdict(list)
    for column, guess in guesses.items():
        if guess.role not in (IGNORE, "trade", "calendar", "measure") and not guess.is_part:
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


def _check_dates(guesses: dict[ListColumn, RoleGuess]) -> None:
    """Overrule headers that the dates contradict: an end is a start plus a length."""
    starts, ends, lengths = (_holders(guesses, role) for role in ("start", "end", "length"))
    if starts and ends and (_usual_gap(ends[0], starts[0]) or 0) > 0:
        if "stop" in topics(ends[0].header) and (_usual_gap(ends[0], starts[0]) or 0) < LONGEST_SLIP:
            # These are the days on which the unit, and not the job, stops and starts.
            guesses |= {ends[0]: RoleGuess("start", sure=False), starts[0]: RoleGuess("end", sure=False)}
            return
        guesses[ends.pop()] = UNKNOWN
    if not starts or ends or not lengths:
        return
    for column, guess in guesses.items():
        is_free = guess == UNKNOWN and column.holds == "date"
        if is_free and _is_length(lengths[0], _days_between(column, starts[0])):
            guesses |= {column: RoleGuess("start", sure=False), starts[0]: RoleGuess("end", sure=False)}
            return


def _is_length(column: ListColumn, spans: dict[int, int]) -> bool:
    """Whether a column's figures are these numbers of days, with or without the last day."""
    values = {row: figure.value() for row, figure in column.figures.items()}
    return sum(values.get(row, -9) - span in (0, 1) for row, span in spans.items()) > 0.7 * len(spans) > 0


def _dates_by_contents(guesses: dict[ListColumn, RoleGuess]) -> None:
    """An end comes a little after a start, a due date further after it, and the last job long before."""
    unnamed = [
        column
        for column, guess in guesses.items()
        if guess == UNKNOWN and (column.holds == "date" or holds_dates_as_numbers(column, frozenset()))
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
        values = [figure.value() for figure in column.figures.values()]
        like_days = not ends and all(value % 1 == 0 for value in values) and 2 <= median(values) <= 70
        if like_days or _is_length(column, spans):
            guesses[column] = RoleGuess("length", sure=not like_days)
            return
