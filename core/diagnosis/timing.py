"""Turnarounds whose own count, intervals, window or frozen date allow no schedule."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

from ..domain.case import Case
from ..domain.display import time_unit
from ..domain.horizon import Horizon
from ..domain.time_wording import duration_text, during_text, interval_text, start_text
from ..domain.timing import Timing, TimingTerms
from ..domain.turnaround import Turnaround
from ..wording import count, listing

MOST_NAMED = 4
COLUMNS = {
    "earliest": "Earliest start",
    "latest": "Latest start",
    "last": "Last turnaround",
    "minimum_gap": "Minimum gap",
    "tolerance": "Cycle tolerance",
    "cycle": "Cycle",
    "longest": "Longest interval",
    "shortest": "Shortest interval",
    "approved": "Approved start",
    "frozen_until": "Frozen until",
    "count": "Turnarounds",
    "duration": "Duration",
}
DATES = ("earliest", "latest", "last", "approved", "frozen_until")


def unfit_turnarounds(case: Case) -> list[str]:
    """A sentence or two on each that has no schedule even on its own."""
    horizon = case.horizon
    unfit = [turnaround for turnaround in case.turnarounds.values() if turnaround.timing.fewest() is None]
    sentences = []
    for turnaround in unfit[:MOST_NAMED]:
        terms = turnaround.terms
        problem = f"cannot fit {_described(horizon, terms)} into {count(case.weeks, 'week')}"
        if (
            terms.longest
            and terms.last is not None
            and terms.last + terms.longest < 1
            and terms.latest is None
        ):
            problem = (
                f"is already overdue: its last turnaround started {interval_text(horizon, 1 - terms.last)} "
                f"before the plan, and its longest interval is {interval_text(horizon, terms.longest)}"
            )
        mends = ", or with ".join(_mends(horizon, turnaround))
        advice = f"It would fit with {mends}." if mends else "More than one of these must change."
        sentences.append(f"{_named(turnaround)} {problem}. {advice}")
    if others := unfit[MOST_NAMED:]:
        sentences.append(f"Nor can {listing([turnaround.name for turnaround in others])} be fitted.")
    return sentences


def needs(case: Case, name: str) -> str:
    """What one turnaround's own terms demand, for the account of a conflict."""
    turnaround = case.turnarounds.get(name)
    if turnaround is None or not turnaround.timing.workable_stages():
        return f"{_named(turnaround) if turnaround else name} has no turnaround in these {case.weeks} weeks."
    horizon = case.horizon
    firsts = turnaround.timing.workable_stages()[0]
    window = during_text(horizon, firsts[0], firsts[-1])
    which = "it" if turnaround.terms.count == 1 else "the first"
    verb = "may have" if turnaround.timing.may_be_empty else "needs"
    described = _described(horizon, turnaround.terms)
    return f"{_named(turnaround)} {verb} {described}, and can start {which} {window}."


def _named(turnaround: Turnaround) -> str:
    return f"{turnaround.name} ({turnaround.source})" if turnaround.source else turnaround.name


def _described(horizon: Horizon, terms: TimingTerms) -> str:
    number = "a turnaround" if terms.count is None else count(terms.count, "turnaround")
    text = f"{number} of {duration_text(horizon, terms.duration)}"
    if terms.cycle:
        text += f"{'' if terms.count is None else ', one'} every {interval_text(horizon, terms.cycle)}"
        text += f" ± {interval_text(horizon, terms.tolerance)}" if terms.tolerance else ""
    limits = {name: getattr(terms, name) for name in ("shortest", "longest", "earliest", "latest", "last")}
    limits["minimum_gap"] = terms.minimum_gap or None
    limits["approved"] = terms.approved if terms.held else None
    limits["frozen_until"] = terms.frozen_until or None
    given = [
        f"{COLUMNS[name]} {_shown(horizon, name, value)}"
        for name, value in limits.items()
        if value is not None
    ]
    if terms.move_limit is not None and terms.approved is not None and not terms.held:
        given.append(f"Move limit {duration_text(horizon, terms.move_limit)}")
    return f"{text} ({', '.join(given)})" if given else text


def _shown(horizon: Horizon, column: str, value: int, rounded: Callable[[float], int] = round) -> str:
    """A column's value as the user would type it: a date, or a length in the column's own unit."""
    if column == "count" or (column in DATES and horizon.settings.start_date is None):
        return str(value)
    if column in DATES:
        return start_text(horizon, value)
    unit = time_unit(horizon, "duration" if column == "duration" else "interval")
    # Tenths of a long unit can be whole weeks or months, so only those units need a decimal.
    parts = 10 if unit.size > 5 * horizon.periods_per_week or column == "cycle" else 1
    return count(rounded(round(value / unit.size * parts, 6)) / parts, unit.label.removesuffix("s"))


def _mends(horizon: Horizon, turnaround: Turnaround) -> Iterator[str]:
    """For each column that could mend it alone, the nearest value that does."""
    terms = turnaround.terms
    periods = terms.horizon

    def nearest(value: int | None) -> Iterable[int]:
        return (
            sorted(range(1, periods + 1), key=lambda other: abs(other - value)) if value is not None else ()
        )

    def fits(column: str, value: int) -> bool:
        change: dict[str, Any] = {column: value}
        return Timing.of(replace(terms, **change)).fewest() is not None

    overdue = 1 - (terms.last or 0) if terms.longest else 0
    choices: dict[str, Iterable[int]] = {
        "earliest": range(min((terms.earliest or 1) - 1, periods), 0, -1),
        "latest": range(max((terms.latest or 0) + 1, 1), periods + 1) if terms.latest or overdue else (),
        "minimum_gap": range(min(terms.minimum_gap - 1, periods), -1, -1),
        "cycle": nearest(terms.cycle),
        "tolerance": range(terms.tolerance + 1, periods) if terms.cycle else (),
        "longest": range(max(terms.longest + 1, overdue), periods + overdue + 1) if terms.longest else (),
        "shortest": range((terms.shortest or 1) - 1, 0, -1),
        "approved": nearest(terms.approved) if terms.held else (),
        "frozen_until": range(min(terms.frozen_until - 1, periods), -1, -1),
        "count": range(min((terms.count or 1) - 1, periods), 0, -1),
        "duration": range(min(terms.duration - 1, periods), 0, -1),
    }
    labels = COLUMNS | ({"count": "Count"} if turnaround.source.startswith("Turnarounds") else {})
    for column, values in choices.items():
        # A range loosens the terms step by step, so none of it helps if its far end does not.
        if isinstance(values, range) and column != "longest" and not (values and fits(column, values[-1])):
            continue
        found = next((value for value in values if fits(column, value)), None)
        if found is not None:
            rounded = (
                math.ceil
                if column in ("longest", "tolerance")
                else round
                if column == "cycle"
                else math.floor
            )
            yield f"{labels[column]} {_shown(horizon, column, found, rounded)}"
