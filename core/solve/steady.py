"""Undoes moves that gain nothing, or too little to be worth defending, and drops needless starts."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from ..domain.plan import Plan
from .incumbent import Incumbent
from .lp.operations import Operations
from .scheduling.partial_schedule import PartialSchedule
from .scheduling.patterns import Pattern

MOST_FOR_PAIRS = 8  # With more turnarounds moved, pairs are put back only where they overlap.
MOST_PASSES = 3  # Undoing one move can make room for undoing another.
Changes = dict[int, Pattern]


def undo_needless_moves(incumbent: Incumbent, operations: Operations) -> None:
    """Tries turnarounds back on the baseline and at their Approved starts, singly and in groups."""
    plans = [incumbent.plan, *([incumbent.most_profitable] if incumbent.baseline else [])]
    for plan in {id(plan): plan for plan in plans if plan}.values():
        undoing = _Undoing(incumbent, operations, plan)
        try:
            undoing.run()
        finally:
            if undoing.changed:
                incumbent.offer(operations.plan(undoing.partial.schedule()))


class _Undoing:
    """One plan, as it is simplified step by step."""

    def __init__(self, incumbent: Incumbent, operations: Operations, plan: Plan) -> None:
        self._incumbent = incumbent
        self._operations = operations
        self._case = incumbent.case
        empty = PartialSchedule(self._case)
        self._prices = list(self._case.prices.values())
        self.partial = empty.filled(plan.schedule)
        self.changed = False
        self._rank: tuple[int, float] | None = None

    def run(self) -> None:
        for _ in range(MOST_PASSES):
            outcomes = [self._try(changes) for changes in self._candidates()]
            if not any(outcomes):
                return

    def _candidates(self) -> Iterator[Changes]:
        jobs = range(len(self.partial.names))
        baseline = self._incumbent.baseline
        if baseline:
            listed = (job for job in jobs if self.partial.names[job] in baseline)
            yield from self._groups({job: self.partial.pattern_in(baseline, job) for job in listed})
        homes = {job: self._nearer_approved(job) for job in jobs}
        yield from self._groups({job: home for job, home in homes.items() if home is not None})
        for job in (job for job in jobs if self.partial.patterns[job].timing.undue):
            for start in self.partial.starts[job] or ():
                yield {job: tuple(other for other in self.partial.starts[job] or () if other != start)}

    def _nearer_approved(self, job: int) -> Pattern | None:
        """The job's series with its Approved starts put back, and its other starts kept where they can be."""
        patterns = self.partial.patterns[job]
        now = self.partial.starts[job] or ()
        if not patterns.turnaround.moves([start + 1 for start in now]):
            return None
        return self.partial.nearest_approved(job, now)

    def _groups(self, targets: Changes) -> Iterator[Changes]:
        """All of these together, each alone, each with those that it meets, and a few in every pair."""
        moved = {job: target for job, target in targets.items() if target != self.partial.starts[job]}
        yield moved
        yield from ({job: target} for job, target in moved.items())
        for job in moved:
            if moved[job] != self.partial.starts[job]:
                yield {other: moved[other] for other in [job, *self._meeting(job, moved)]}
        for pair in combinations(moved, 2) if len(moved) <= MOST_FOR_PAIRS else ():
            yield {job: moved[job] for job in pair}

    def _meeting(self, job: int, targets: Changes) -> list[int]:
        """The others that run while this job does, or where it would go."""
        running = self.partial.running
        periods = running[job].copy()
        for start in targets[job]:
            periods[start : start + self.partial.durations[job]] = True
        met = [
            other for other in np.flatnonzero(running[:, periods].any(axis=1)).tolist() if other in targets
        ]
        return met if len(met) <= MOST_FOR_PAIRS else []

    def _try(self, changes: Changes) -> bool:
        self._incumbent.clock.check()
        changes = {job: pattern for job, pattern in changes.items() if pattern != self.partial.starts[job]}
        if not changes:
            return False
        trial = self.partial.allowing(changes)
        if trial is None or (rank := self._ranked(trial)) is None:
            return False
        self._rank = self._rank or self._ranked(self.partial)
        if self._rank is None or rank <= self._rank:
            return False
        self.partial, self._rank, self.changed = trial, rank, True
        return True

    def _ranked(self, partial: PartialSchedule) -> tuple[int, float] | None:
        """By its profit, less a part that no schedule changes."""
        losses = partial.losses
        left = {
            name: 1 - depth * down
            for name, depth, down in zip(losses.names, losses.depth, partial.down, strict=True)
        }
        profit = self._operations.operating_profit(left)
        if profit is None:
            return None
        spent = sum(
            prices.each[start]
            for prices, starts in zip(self._prices, partial.starts, strict=True)
            for start in starts or ()
        )
        spent += (partial.margins * partial.down).sum() + partial.path_costs.sum()
        spent += (partial.premiums() * self._case.horizon.discount).sum()
        return self._incumbent.rank(partial.schedule(), profit - float(spent))
