"""Crews and rules as the search sees them: where a turnaround fits, and who is in its way.

Plants are numbered in the order of `Case.turnarounds`, and weeks are array positions.
"""

from collections.abc import Iterator
from copy import copy
from math import inf

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ...case import Case, Weekly
from ...model.timing import timing
from ...plan import Schedule
from .patterns import Pattern, Patterns

REQUIRED = 1e12  # Taken off the cost of a start that a rule demands.
SLACK = 1e-9


class Board:
    """A schedule in the making.

    A crew pool and an `apart` rule are both a resource with room in each week.
    """

    def __init__(self, case: Case) -> None:
        self.names, self.weeks = list(case.turnarounds), case.weeks
        needs = list(case.turnarounds.values())
        self.durations = [need.duration for need in needs]
        self.patterns = [Patterns(timing(need, case.weeks), case.weeks) for need in needs]
        pools = [pool.name for pool in case.pools]
        self.uses = [[(pools.index(need.pool), np.array(need.crew, dtype=float))] for need in needs]
        self.closed = np.arange(case.weeks) > case.weeks - np.array(self.durations).reshape(-1, 1)
        self.fixed: list[set[int]] = [set() for _ in needs]
        self.ties: list[list[tuple[int, slice]]] = [[] for _ in needs]
        self.room = np.array([pool.size for pool in case.pools] + list(self._read_rules(case)))
        self._closed_costs = np.where(self.closed, inf, 0.0)
        self.users = [
            np.array([resource in dict(uses) for uses in self.uses]) for resource in range(len(self.room))
        ]
        self.starts: list[Pattern | None] = [None] * len(needs)
        self.down = np.zeros((len(needs), case.weeks), dtype=bool)

    def _read_rules(self, case: Case) -> Iterator[Weekly]:
        """Yields the room of each `apart` rule."""
        resource = len(case.pools)
        for rule in case.rules:
            plants = [self.names.index(name) for name in rule.plants if name in case.turnarounds]
            span = slice(max(rule.from_week, 1) - 1, max(rule.to_week, 0))
            for plant in plants:
                if rule.kind == "apart":
                    self.uses[plant].append((resource, np.ones(self.durations[plant])))
                elif rule.kind == "blackout" and span.start < span.stop:
                    self.closed[plant, max(span.start - self.durations[plant] + 1, 0) : span.stop] = True
                elif rule.kind == "fixed":
                    self.fixed[plant].add(span.start)
                elif rule.kind == "together":
                    self.ties[plant] += [(other, span) for other in plants if other != plant]
                    self.closed[plant, span] |= len(plants) < len(rule.plants)
            if rule.kind == "apart":
                room = np.full(case.weeks, inf)
                room[span] = rule.limit
                resource += 1
                yield room

    def copy(self) -> "Board":
        other = copy(self)
        other.room, other.starts, other.down = self.room.copy(), list(self.starts), self.down.copy()
        return other

    def schedule(self) -> dict[str, tuple[int, ...]]:
        return {
            name: tuple(start + 1 for start in starts or ())
            for name, starts in zip(self.names, self.starts, strict=True)
        }

    def filled(self, schedule: Schedule) -> "Board":
        """A copy holding a schedule that obeys every rule."""
        return self.changed(
            {
                plant: tuple(week - 1 for week in schedule.get(name, ()))
                for plant, name in enumerate(self.names)
            }
        )

    def changed(self, changes: dict[int, Pattern]) -> "Board":
        board = self.copy()
        for plant, pattern in changes.items():
            board.lift(plant)
            board.place(plant, pattern)
        return board

    def place(self, plant: int, pattern: Pattern) -> None:
        self.starts[plant] = pattern
        self._occupy(plant, pattern, True)

    def lift(self, plant: int) -> None:
        self._occupy(plant, self.starts[plant] or (), False)
        self.starts[plant] = None

    def _occupy(self, plant: int, pattern: Pattern, taken: bool) -> None:
        for start in pattern:
            weeks = slice(start, start + self.durations[plant])
            self.down[plant, weeks] = taken
            for resource, use in self.uses[plant]:
                self.room[resource, weeks] += -use if taken else use

    @property
    def overfull(self) -> bool:
        return bool(self.room.min() < -SLACK)

    def crowded_weeks(self, group: dict[int, int]) -> Iterator[tuple[int, int, NDArray[np.bool_]]]:
        """For plants at these offsets from a start: each resource, week from the start, and where it
        lacks room.
        """
        wanted: dict[tuple[int, int], float] = {}
        for plant, offset in group.items():
            for resource, use in self.uses[plant]:
                for week, amount in enumerate(use.tolist(), offset):
                    wanted[resource, week] = wanted.get((resource, week), 0.0) + amount
        for (resource, week), amount in wanted.items():
            yield resource, week, self.room[resource] < amount - SLACK

    def accepts(self, plant: int, pattern: Pattern) -> bool:
        """Whether these starts obey the plant's own timing and every rule but the shared resources."""
        return (
            self.patterns[plant].timing.allows([start + 1 for start in pattern])
            and self.demanded(plant) <= set(pattern)
            and bool((self.rule_costs(plant)[list(pattern)] < inf).all())
        )

    def rule_costs(self, plant: int) -> Weekly:
        if self.ties[plant] or self.fixed[plant]:
            return self.under_rules(plant, np.zeros(self.weeks))
        return np.asarray(self._closed_costs[plant])

    def under_rules(self, plant: int, costs: Weekly) -> Weekly:
        """The costs with forbidden starts made infinite and demanded ones irresistible."""
        costs = np.where(self.closed[plant], inf, costs)
        for other, span in self.ties[plant]:
            if (starts := self.starts[other]) is not None:
                kept = costs[list(starts)]
                costs[span] = inf
                costs[list(starts)] = kept
        costs[list(self.demanded(plant))] -= REQUIRED
        return costs

    def demanded(self, plant: int) -> set[int]:
        tied = (
            start
            for other, span in self.ties[plant]
            for start in self.starts[other] or ()
            if span.start <= start < span.stop
        )
        return {*self.fixed[plant], *tied}

    def by_start(self, plant: int, weekly: Weekly) -> Weekly:
        """For each start week, the sum over the weeks of that turnaround."""
        duration = self.durations[plant]
        return np.asarray(sliding_window_view(np.pad(weekly, (0, duration - 1)), duration).sum(axis=1))

    def freedom(self, plant: int) -> int:
        """0 for a plant that is pinned, 1 for one with few places to go or partners to bring, else 2."""
        first = self.patterns[plant].timing.first
        choices = np.count_nonzero(~self.closed[plant, first.start - 1 : max(first.stop - 1, 0)])
        return (
            0
            if self.fixed[plant] or choices <= 1
            else 1
            if choices <= 3 * self.durations[plant] or self.ties[plant]
            else 2
        )

    def keeping(self, schedule: Schedule) -> "Board":
        """A copy holding as much of an earlier schedule as today's rules allow."""
        board = self.copy()
        for plant in sorted(range(len(self.names)), key=self.freedom):
            trial = board.copy()
            for member in (member for member in board.tied_to(plant) if board.starts[member] is None):
                pattern = tuple(week - 1 for week in schedule.get(self.names[member], ()))
                if not trial.accepts(member, pattern):
                    break
                trial.place(member, pattern)
            else:
                board = board if trial.overfull else trial
        return board

    def offset(self, plant: int, other: int) -> int | None:
        """The weeks from each of a plant's turnarounds to the other's, if that is always the same."""
        ours, theirs = self.starts[plant] or (), self.starts[other] or ()
        gaps = {their - our for our, their in zip(ours, theirs, strict=False)}
        return gaps.pop() if len(ours) == len(theirs) and len(gaps) == 1 else None

    def tied_to(self, plant: int) -> list[int]:
        """The plant, then all that must move with it."""
        group = [plant]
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
