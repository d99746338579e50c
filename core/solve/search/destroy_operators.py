"""The destroy operators of a large neighbourhood search (Shaw, 1998): which turnarounds a move removes, and
which of them stay together.
"""

from bisect import bisect
from itertools import accumulate
from math import inf

import numpy as np

from .evaluator import Evaluator
from .repair import EjectionHistory, Repair, RepairedMove

TOGGLE_SHARE = 0.3  # Of the moves that an optional job leads while it is done, those that leave it out.


class DestroyOperators:
    """Draws an operator by roulette wheel, and has what it removes repaired."""

    def __init__(self, evaluator: Evaluator, random: np.random.Generator) -> None:
        self.evaluator = evaluator
        self.problem = evaluator.problem
        self.random = random
        turnarounds = len(self.problem.subproblem_of)
        self.history = EjectionHistory(np.ones(turnarounds, dtype=bool), np.zeros(turnarounds))
        self._settings = self.problem.settings
        self._operators = {
            "relocate": self._relocate,
            "clear": self._clear,
            "shift": self._shift,
            "pair": self._pair,
            "yield": self._yield,
            "swap": self._swap,
        }
        weights = self._settings.operator_weights
        self._flexible = any(patterns.listed is None for patterns in self.problem.empty.patterns)
        self._names = list(weights)
        self._roulette = [total / sum(weights.values()) for total in accumulate(weights.values())]

    def propose(self, lead: int, temperature: float, allowance: float) -> tuple[str, RepairedMove | None]:
        """The operator drawn, and its move of this turnaround if that seems to cost under the allowance."""
        noise = self._settings.repair_noise * temperature
        repair = Repair(self.evaluator, self.history, self.random, noise, allowance)
        name = "relocate"
        timing = repair.before.patterns[lead].timing
        optional = timing.may_be_empty and timing.first
        if optional and (not repair.before.starts[lead] or self.random.random() < TOGGLE_SHARE):
            return "toggle", repair.toggle(lead)
        if starts := repair.before.starts[lead]:
            if self._flexible and self.random.random() < self._settings.focus_share:
                repair.focus = starts[self.random.integers(len(starts))]
            # On a shared asset the estimate is no lower bound, and could bar a good move for ever.
            if repair.before.losses.shared[lead] and self.random.random() < self._settings.blind_share:
                repair.move.blind = True
                return "shift", repair.relocate({lead: 0}, [], starts, self._settings.nudge_weeks)
            name = self._names[bisect(self._roulette, self.random.random())]
        return name, self._operators[name](repair, lead)

    def _relocate(self, repair: Repair, lead: int) -> RepairedMove | None:
        return repair.relocate({lead: 0}, [])

    def _clear(self, repair: Repair, lead: int) -> RepairedMove | None:
        """Its neighbours in time are removed with it, and settle apart."""
        return repair.relocate(
            {lead: 0},
            self._neighbours(repair, lead, self._settings.clear_weeks, bool(self.history.movable.all())),
        )

    def _shift(self, repair: Repair, lead: int) -> RepairedMove | None:
        """Its neighbours in time move with it as one body."""
        offsets = {lead: 0}
        for other in self._neighbours(repair, lead, self._settings.shift_weeks, False):
            if (offset := repair.before.offset(lead, other)) is not None:
                offsets[other] = offset
        near = repair.before.starts[lead] if self.random.random() < self._settings.nudge_share else None
        return repair.relocate(offsets, [], near, self._settings.nudge_weeks)

    def _pair(self, repair: Repair, lead: int) -> RepairedMove | None:
        """It brings one of the turnarounds that seem to gain most by stopping at about the same time."""
        partial = repair.before
        if lead not in self.problem.addresses:
            return self._swap(repair, lead)
        home, number = self.problem.addresses[lead]
        cut_pool = self.evaluator.cut_pool(home)
        ours = partial.starts[lead] or ()
        offset = int(self.random.integers(-1, 2))
        cut_values = cut_pool.cut_values(0.0)
        for start in ours:
            cut_pool.add(cut_values, number, start, -1)
        costs = np.where(
            partial.ordering.forbidden[lead], inf, cut_pool.with_each(cut_values, number, offset)
        )
        totals = {}
        self.evaluator.own_work += (
            self._settings.partner_work + self._settings.stage_work * partial.patterns[lead].stages
        ) * len(costs)
        for other, turnaround in enumerate(self.problem.members[home]):
            theirs = partial.starts[turnaround] or ()
            if turnaround != lead and len(theirs) == len(ours):
                pattern = partial.patterns[lead].cheapest(costs[other]) or ours
                leaving = sum(cut_pool.add(cut_values.copy(), other, start, -1) for start in theirs)
                totals[turnaround] = costs[other, list(pattern)].sum() + leaving
        if not (ranked := sorted(totals, key=totals.__getitem__)):
            return None
        partner = ranked[(self.random.geometric(self._settings.best_partner_share) - 1) % len(ranked)]
        return repair.relocate({lead: 0, partner: offset}, [])

    def _yield(self, repair: Repair, lead: int) -> RepairedMove | None:
        """Another turnaround of its subproblem is removed first, in case both want the same stock."""
        other = int(
            self.random.choice(np.flatnonzero(self.problem.subproblem_of == self.problem.subproblem_of[lead]))
        )
        return repair.relocate({lead: 0}, [other] if other != lead else [])

    def _swap(self, repair: Repair, lead: int) -> RepairedMove | None:
        """It takes the place of a neighbour in time, which then settles where it likes."""
        if not (others := self._neighbours(repair, lead, self._settings.swap_weeks, False)):
            return None
        return repair.relocate(
            {lead: 0},
            others[:2],
            repair.before.starts[others[0]],
            int(self.random.integers(1, self._settings.swap_slack + 1)),
        )

    def _neighbours(self, repair: Repair, lead: int, most_weeks: int, anywhere: bool) -> list[int]:
        """A few turnarounds that run at or near one of the lead's starts."""
        partial = repair.before
        starts = partial.starts[lead] or ()
        start = starts[self.random.integers(len(starts))] if repair.focus is None else repair.focus
        reach = self.random.integers(most_weeks + 1)
        near = partial.running[:, max(start - reach, 0) : start + partial.durations[lead] + reach].any(axis=1)
        near &= anywhere | (self.problem.subproblem_of == self.problem.subproblem_of[lead])
        near[lead] = False
        shuffled = self.random.permutation(np.flatnonzero(near))
        return list(map(int, shuffled[: self.random.integers(1, self._settings.most_neighbours + 1)]))
