"""The starts that differ between two schedules."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np
from scipy.optimize import linear_sum_assignment

from ...domain.case import Case
from ...domain.horizon import Horizon
from ...domain.schedule import Occurrence, Starts
from ...domain.time_wording import duration_text, start_text
from ...domain.timing import Series
from ...wording import count


@dataclass(frozen=True)
class MovedTurnaround:
    """One start that differs from an earlier schedule's, in periods."""

    name: str
    before: int | None  # None: it is new.
    after: int | None  # None: it is dropped.

    def shift_text(self, horizon: Horizon) -> str:
        """How it differs: "3 weeks later", "added" or "dropped"."""
        if self.before is None or self.after is None:
            return "added" if self.before is None else "dropped"
        direction = "later" if self.after > self.before else "earlier"
        return f"{duration_text(horizon, abs(self.after - self.before))} {direction}"

    def cells(self, horizon: Horizon) -> dict[str, str]:
        """Its row in a table of moves."""
        was, now = (
            "–" if start is None else start_text(horizon, start).replace("week", "Week")
            for start in (self.before, self.after)
        )
        return {"Turnaround": self.name, "Was": was, "Now": now, "Move": self.shift_text(horizon)}


def moved_turnarounds(before: Starts, after: Starts) -> tuple[MovedTurnaround, ...]:
    """The starts that differ, in order of time. Each old one is matched with the nearest new one."""
    found = []
    for name in {*before, *after}:
        old = sorted({*before.get(name, ())} - {*after.get(name, ())})
        new = sorted({*after.get(name, ())} - {*before.get(name, ())})
        rows, columns = linear_sum_assignment(np.subtract.outer(old, new) ** 2)
        pairs = [(old[row], new[column]) for row, column in zip(rows, columns, strict=True)]
        unmatched = zip_longest(
            [start for index, start in enumerate(old) if index not in rows],
            [start for index, start in enumerate(new) if index not in columns],
        )
        found += [MovedTurnaround(name, *starts) for starts in (*pairs, *unmatched)]
    return tuple(sorted(found, key=lambda move: (move.after or move.before or 0, move.name)))


def moves_sentence(moves: Sequence[MovedTurnaround]) -> str:
    """How many jobs have other dates. A job counts once, however many of its starts differ."""
    jobs = len({move.name for move in moves})
    if not jobs:
        return "No turnaround has moved."
    text = f"{count(jobs, 'turnaround')} moved"
    if len(moves) > jobs:
        text += f" ({len(moves):,} starts with their repeats)"
    more = sum(move.before is None for move in moves) - sum(move.after is None for move in moves)
    if more:
        text += f", making {abs(more):,} {'more' if more > 0 else 'fewer'} in the horizon"
    return f"{text}."


def on_calendar(starts: Starts, source: Horizon, target: Horizon) -> dict[str, Series]:
    """The same dates in another horizon's periods, where its Step or its Start date differs."""
    dated = source.settings.start_date and target.settings.start_date
    return {
        name: tuple(target.period_of(source.first_day(start)) for start in series) if dated else tuple(series)
        for name, series in starts.items()
    }


def nested_pairs(case: Case, occurrences: Sequence[Occurrence]) -> list[tuple[Occurrence, Occurrence]]:
    """Each job that runs while a longer one stops the same plant, with that one."""
    own: dict[str, list[Occurrence]] = {name: [] for name in case.turnarounds}
    for occurrence in occurrences:
        own[occurrence.turnaround.name].append(occurrence)
    return [
        (inner, outer)
        for inner in occurrences
        for host in dict.fromkeys(each for asset in inner.turnaround.losses for each in case.stoppers[asset])
        if (host.length, host.name) > (inner.turnaround.length, inner.turnaround.name)
        for outer in own[host.name]
        if outer.start <= inner.end and inner.start <= outer.end
    ]
