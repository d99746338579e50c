"""Turnarounds whose own count, intervals, window or frozen date allow no schedule."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from ..domain.case import Case
from ..domain.timing import Timing, TimingTerms
from ..domain.turnaround import Turnaround
from ..wording import count, listing, week_span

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


def unfit_turnarounds(case: Case) -> list[str]:
    """A sentence or two on each that has no schedule even on its own."""
    unfit = [turnaround for turnaround in case.turnarounds.values() if turnaround.timing.fewest() is None]
    sentences = []
    for turnaround in unfit[:MOST_NAMED]:
        terms = turnaround.terms
        problem = f"cannot fit {_described(terms)} into {count(case.periods, 'week')}"
        if (
            terms.longest
            and terms.last is not None
            and terms.last + terms.longest < 1
            and terms.latest is None
        ):
            problem = (
                f"is already overdue: its last turnaround started {count(1 - terms.last, 'week')} before the "
                f"plan, and its longest interval is {terms.longest}"
            )
        mends = ", or with ".join(_mends(turnaround))
        advice = f"It would fit with {mends}." if mends else "More than one of these must change."
        sentences.append(f"{_named(turnaround)} {problem}. {advice}")
    if others := unfit[MOST_NAMED:]:
        sentences.append(f"Nor can {listing([turnaround.name for turnaround in others])} be fitted.")
    return sentences


def needs(case: Case, name: str) -> str:
    """What one turnaround's own terms demand, for the account of a conflict."""
    turnaround = case.turnarounds.get(name)
    if turnaround is None or turnaround.timing.fewest() == 0:
        return (
            f"{_named(turnaround) if turnaround else name} has no turnaround in these {case.periods} weeks."
        )
    firsts = turnaround.timing.workable_stages()[0]
    window = week_span(firsts[0], firsts[-1])
    which = "it" if turnaround.terms.count == 1 else "the first"
    return f"{_named(turnaround)} needs {_described(turnaround.terms)}, and can start {which} in {window}."


def _named(turnaround: Turnaround) -> str:
    return f"{turnaround.name} ({turnaround.source})" if turnaround.source else turnaround.name


def _described(terms: TimingTerms) -> str:
    number = "a turnaround" if terms.count is None else count(terms.count, "turnaround")
    text = f"{number} of {count(terms.duration, 'week')}"
    if terms.cycle:
        text += f"{'' if terms.count is None else ', one'} every {terms.cycle}"
        text += f" ± {terms.tolerance} weeks" if terms.tolerance else " weeks"
    limits = {name: getattr(terms, name) for name in ("shortest", "longest", "earliest", "latest", "last")}
    limits["minimum_gap"] = terms.minimum_gap or None
    limits["approved"] = terms.approved if terms.held else None
    limits["frozen_until"] = terms.frozen_until or None
    given = [f"{COLUMNS[name]} {value}" for name, value in limits.items() if value is not None]
    return f"{text} ({', '.join(given)})" if given else text


def _mends(turnaround: Turnaround) -> Iterator[str]:
    """For each column that could mend it alone, the nearest value that does."""
    terms = turnaround.terms
    weeks = terms.horizon

    def nearest(value: int | None) -> Iterable[int]:
        return sorted(range(1, weeks + 1), key=lambda other: abs(other - value)) if value is not None else ()

    overdue = 1 - (terms.last or 0) if terms.longest else 0
    choices: dict[str, Iterable[int]] = {
        "earliest": range(min((terms.earliest or 1) - 1, weeks), 0, -1),
        "latest": range(max((terms.latest or 0) + 1, 1), weeks + 1) if terms.latest or overdue else (),
        "minimum_gap": range(min(terms.minimum_gap - 1, weeks), -1, -1),
        "cycle": nearest(terms.cycle),
        "tolerance": range(terms.tolerance + 1, weeks) if terms.cycle else (),
        "longest": range(max(terms.longest + 1, overdue), weeks + overdue + 1) if terms.longest else (),
        "shortest": range((terms.shortest or 1) - 1, 0, -1),
        "approved": nearest(terms.approved) if terms.held else (),
        "frozen_until": range(min(terms.frozen_until - 1, weeks), -1, -1),
        "count": range(min((terms.count or 1) - 1, weeks), 0, -1),
        "duration": range(min(terms.duration - 1, weeks), 0, -1),
    }
    labels = COLUMNS | ({"count": "Count"} if turnaround.source.startswith("Turnarounds") else {})
    for column, values in choices.items():
        for value in values:
            change: dict[str, Any] = {column: value}
            if Timing.of(replace(terms, **change)).fewest() is not None:
                yield f"{labels[column]} {value}"
                break
