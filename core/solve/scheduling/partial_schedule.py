"""Crews and rules as the search sees them: where a turnaround fits, and which are in its way.

Turnarounds are numbered in the order of `Case.turnarounds`, and weeks are array positions.
"""

from collections.abc import Iterator
from copy import copy
from enum import IntEnum
from math import inf

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ...domain.case import Case, Weekly
from ...domain.schedule import Starts
from .patterns import Pattern, Patterns

REQUIRED = 1e12  # Taken off the cost of a start that a rule demands.
SLACK = 1e-9


class Freedom(IntEnum):
    """How much choice a turnaround has. Those with least are inserted first."""

    PINNED = 0
    CONFINED = 1  # It has few weeks to go to, or others to bring.
    FREE = 2


class PartialSchedule:
    """The starts chosen so far, and the resource profiles that they leave.

    A crew pool and an `apart` rule are both a renewable resource with something to `spare` in each week.
    """

    def __init__(self, case: Case) -> None:
        turnarounds = list(case.turnarounds.values())
        pools = [pool.name for pool in case.pools]
        self.names = list(case.turnarounds)
        self.weeks = case.weeks
        self.durations = [turnaround.duration for turnaround in turnarounds]
        self.patterns = [Patterns(turnaround.timing) for turnaround in turnarounds]
        # By turnaround, each resource that it uses, with the amount in each of its weeks.
        self.uses = [
            [(pools.index(pool), np.array(crew, dtype=float)) for pool, crew in turnaround.crews.items()]
            for turnaround in turnarounds
        ]
        last_starts = np.array([turnaround.timing.last_start for turnaround in turnarounds])
        self.forbidden = np.arange(case.weeks) >= last_starts.reshape(-1, 1)
        self.fixed: list[set[int]] = [set() for _ in turnarounds]
        self.ties: list[list[tuple[int, slice]]] = [[] for _ in turnarounds]  # Who starts with it, and when.
        self.spare = np.array([pool.size for pool in case.pools] + list(self._read_rules(case)))
        self._forbidden_costs = np.where(self.forbidden, inf, 0.0)
        self.users = [
            np.array([resource in dict(uses) for uses in self.uses]) for resource in range(len(self.spare))
        ]
        self.starts: list[Pattern | None] = [None] * len(turnarounds)
        self.down = np.zeros((len(turnarounds), case.weeks), dtype=bool)

    def _read_rules(self, case: Case) -> Iterator[Weekly]:
        """Yields the room of each `apart` rule."""
        resource = len(case.pools)
        for rule in case.rules:
            turnarounds = [self.names.index(name) for name in rule.plants if name in case.turnarounds]
            span = slice(max(rule.from_week, 1) - 1, max(rule.to_week, 0))
            for turnaround in turnarounds:
                if rule.kind == "apart":
                    self.uses[turnaround].append((resource, np.ones(self.durations[turnaround])))
                elif rule.kind == "blackout" and span.start < span.stop:
                    self.forbidden[
                        turnaround, max(span.start - self.durations[turnaround] + 1, 0) : span.stop
                    ] = True
                elif rule.kind == "fixed":
                    self.fixed[turnaround].add(span.start)
                elif rule.kind == "together":
                    self.ties[turnaround] += [(other, span) for other in turnarounds if other != turnaround]
                    self.forbidden[turnaround, span] |= len(turnarounds) < len(rule.plants)
            if rule.kind == "apart":
                spare = np.full(case.weeks, inf)
                spare[span] = rule.limit
                resource += 1
                yield spare

    def copy(self) -> "PartialSchedule":
        other = copy(self)
        other.spare = self.spare.copy()
        other.starts = list(self.starts)
        other.down = self.down.copy()
        return other

    def schedule(self) -> dict[str, tuple[int, ...]]:
        return {
            name: tuple(start + 1 for start in starts or ())
            for name, starts in zip(self.names, self.starts, strict=True)
        }

    def filled(self, schedule: Starts) -> "PartialSchedule":
        """A copy holding a schedule that obeys every rule."""
        return self.changed(
            {
                turnaround: tuple(week - 1 for week in schedule.get(name, ()))
                for turnaround, name in enumerate(self.names)
            }
        )

    def changed(self, changes: dict[int, Pattern]) -> "PartialSchedule":
        partial = self.copy()
        for turnaround, pattern in changes.items():
            partial.remove(turnaround)
            partial.insert(turnaround, pattern)
        return partial

    def insert(self, turnaround: int, pattern: Pattern) -> None:
        self.starts[turnaround] = pattern
        self._occupy(turnaround, pattern, True)

    def remove(self, turnaround: int) -> None:
        self._occupy(turnaround, self.starts[turnaround] or (), False)
        self.starts[turnaround] = None

    def _occupy(self, turnaround: int, pattern: Pattern, taken: bool) -> None:
        for start in pattern:
            weeks = slice(start, start + self.durations[turnaround])
            self.down[turnaround, weeks] = taken
            for resource, use in self.uses[turnaround]:
                self.spare[resource, weeks] += -use if taken else use

    @property
    def overfull(self) -> bool:
        return bool(self.spare.min() < -SLACK)

    def crowded_weeks(self, group: dict[int, int]) -> Iterator[tuple[int, int, NDArray[np.bool_]]]:
        """For turnarounds at these offsets from a start: each resource, week from the start, and where it is
        short.
        """
        wanted: dict[tuple[int, int], float] = {}
        for turnaround, offset in group.items():
            for resource, use in self.uses[turnaround]:
                for week, amount in enumerate(use.tolist(), offset):
                    wanted[resource, week] = wanted.get((resource, week), 0.0) + amount
        for (resource, week), amount in wanted.items():
            yield resource, week, self.spare[resource] < amount - SLACK

    def accepts(self, turnaround: int, pattern: Pattern) -> bool:
        """Whether these starts obey the turnaround's own timing and every rule but the shared resources."""
        return (
            self.patterns[turnaround].timing.allows([start + 1 for start in pattern])
            and self.demanded(turnaround) <= set(pattern)
            and bool((self.rule_costs(turnaround)[list(pattern)] < inf).all())
        )

    def rule_costs(self, turnaround: int) -> Weekly:
        if self.ties[turnaround] or self.fixed[turnaround]:
            return self.under_rules(turnaround, np.zeros(self.weeks))
        return np.asarray(self._forbidden_costs[turnaround])

    def under_rules(self, turnaround: int, costs: Weekly) -> Weekly:
        """The costs with forbidden starts made infinite and demanded ones irresistible."""
        costs = np.where(self.forbidden[turnaround], inf, costs)
        for other, span in self.ties[turnaround]:
            if (starts := self.starts[other]) is not None:
                kept = costs[list(starts)]
                costs[span] = inf
                costs[list(starts)] = kept
        costs[list(self.demanded(turnaround))] -= REQUIRED
        return costs

    def demanded(self, turnaround: int) -> set[int]:
        tied = (
            start
            for other, span in self.ties[turnaround]
            for start in self.starts[other] or ()
            if span.start <= start < span.stop
        )
        return {*self.fixed[turnaround], *tied}

    def by_start(self, turnaround: int, weekly: Weekly) -> Weekly:
        """For each start week, the sum over the weeks of that turnaround."""
        duration = self.durations[turnaround]
        return np.asarray(sliding_window_view(np.pad(weekly, (0, duration - 1)), duration).sum(axis=1))

    def freedom(self, turnaround: int, narrow_window: int) -> Freedom:
        first = self.patterns[turnaround].timing.first
        choices = np.count_nonzero(~self.forbidden[turnaround, first.start - 1 : max(first.stop - 1, 0)])
        if self.fixed[turnaround] or choices <= 1:
            return Freedom.PINNED
        if choices <= narrow_window * self.durations[turnaround] or self.ties[turnaround]:
            return Freedom.CONFINED
        return Freedom.FREE

    def keeping(self, schedule: Starts, narrow_window: int) -> "PartialSchedule":
        """A copy holding as much of an earlier schedule as today's rules allow."""
        partial = self.copy()
        for turnaround in sorted(
            range(len(self.names)), key=lambda index: self.freedom(index, narrow_window)
        ):
            trial = partial.copy()
            for member in (
                member for member in partial.tied_to(turnaround) if partial.starts[member] is None
            ):
                pattern = tuple(week - 1 for week in schedule.get(self.names[member], ()))
                if not trial.accepts(member, pattern):
                    break
                trial.insert(member, pattern)
            else:
                partial = partial if trial.overfull else trial
        return partial

    def offset(self, turnaround: int, other: int) -> int | None:
        """The weeks from each of a turnaround's turnarounds to the other's, if that is always the same."""
        ours = self.starts[turnaround] or ()
        theirs = self.starts[other] or ()
        gaps = {their - our for our, their in zip(ours, theirs, strict=False)}
        return gaps.pop() if len(ours) == len(theirs) and len(gaps) == 1 else None

    def tied_to(self, turnaround: int) -> list[int]:
        """The turnaround, then all that must move with it."""
        group = [turnaround]
        for member in group:
            group += [other for other in dict(self.ties[member]) if other not in group]
        return group


def shifted(values: Weekly, offset: int, fill: float) -> Weekly:
    """At each position, the value `offset` weeks later."""
    if not offset:
        return values
    result = np.full(len(values), fill)
    if offset > 0:
        result[:-offset] = values[offset:]
    else:
        result[-offset:] = values[:offset]
    return result
