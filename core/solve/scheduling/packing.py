"""A schedule that obeys every rule, by greedy packing. It is quick, but its failure proves nothing."""

import numpy as np

from ...domain.case import Table
from ...domain.schedule import Starts
from .partial_schedule import PartialSchedule


class Packer:
    """Squeaky-wheel optimisation (Joslin and Clements, 1999): what did not fit goes first the next time."""

    def __init__(self, empty: PartialSchedule, costs: Table) -> None:
        """`costs`, from 0 to about 1 by turnaround and week, say which starts are preferred."""
        self._empty = empty
        self._costs = costs
        self._random = np.random.default_rng(0)
        self._tries = 0
        self._order = sorted(
            range(len(empty.names)),
            key=lambda number: (empty.freedom(number), -self._size(number)),
        )

    def repaired(self, schedule: Starts) -> Starts | None:
        """Keeps all that it can of a schedule, and puts the rest as near as it can to where they were."""
        costs = self._costs.copy()
        for number in range(len(costs)):
            if old := self._empty.pattern_in(schedule, number):
                costs[number] = np.abs(np.arange(self._empty.weeks)[:, None] - old).min(axis=1) + 1.0
        partial = self._empty.keeping(schedule)
        for _ in range(3):
            if not (left_out := self._fill(partial, costs)):
                return partial.schedule()
            self._promote(left_out)
            partial = self._empty.copy()
        return None

    def attempt(self) -> Starts | None:
        """The first try follows the costs. Later ones pack to the left, which leaves no slivers of room."""
        costs = self._costs
        if self._tries:
            leftmost = np.arange(self._empty.weeks) + 1.0
            costs = leftmost + self._random.random(costs.shape) * (self._tries % 4)
        self._tries += 1
        partial = self._empty.copy()
        if left_out := self._fill(partial, costs):
            self._promote(left_out)
            return None
        return partial.schedule()

    def _fill(self, partial: PartialSchedule, costs: Table) -> list[int]:
        """Gives those that did not fit."""
        left_out = []
        for number in (number for number in self._order if partial.starts[number] is None):
            allowed = partial.under_rules(number, costs[number]) + partial.blocked(number)
            pattern = partial.cheapest(number, allowed)
            if pattern is not None and partial.accepts(number, pattern):
                partial.insert(number, pattern)
                if partial.feasible:
                    continue
                partial.remove(number)
            left_out.append(number)
        return left_out

    def _promote(self, numbers: list[int]) -> None:
        self._order = numbers + [number for number in self._order if number not in numbers]

    def _size(self, number: int) -> float:
        """Its share of the resources that it uses, over its weeks."""
        limits = self._empty.resources.limits
        uses = self._empty.resources.uses[number]
        return sum(float(use.sum() / max(limits[resource].max(), 1e-9)) for resource, use in uses)
