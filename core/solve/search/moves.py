"""Drafts a change of schedule from guesses alone: lift some plants, put them back, displace who is in
the way.
"""

from dataclasses import dataclass, field
from math import inf

import numpy as np
from numpy.typing import NDArray

from ...case import Weekly
from ...model.program import Index, Vector
from ...plan import Table
from .board import SLACK, shifted
from .patterns import Pattern
from .surveyor import Surveyor

MOST_DISPLACED = 3
HOPE = 2.2  # The most standard errors by which a doubtful week is given the benefit of the doubt.
PLACING_WORK = 200  # On the scale of `Linear.work`.


@dataclass(eq=False)
class Move:
    changes: dict[int, Pattern] = field(default_factory=dict)
    guess: float = 0.0  # The hoped-for change in cost.

    @property
    def key(self) -> tuple[tuple[int, Pattern], ...]:
        return tuple(sorted(self.changes.items()))


@dataclass(frozen=True, eq=False)
class Experience:
    """What a walker has learnt about moves, beyond the cost of single turnarounds."""

    movable: NDArray[np.bool_]  # By plant: whether it is this walker's to displace.
    regret: Vector  # By plant: what displacing it tends to cost.
    # By plant and start: how much readings have flattered a move away from there, or to there.
    leaving: Table
    arriving: Table

    def flattery(self, arriving: bool) -> Table:
        return self.arriving if arriving else self.leaving


class Draft:
    def __init__(
        self, surveyor: Surveyor, experience: Experience, random: np.random.Generator, noise: float
    ) -> None:
        self.surveyor, self.experience, self.random, self.noise = surveyor, experience, random, noise
        self.before = surveyor.state.board
        self.board = self.before.copy()
        self.move = Move()
        surveyor.thought += PLACING_WORK / 2
        plants = len(experience.regret)
        self._regret = experience.regret * random.lognormal(-0.3, 0.7, plants) + noise * random.random(plants)
        self._waiting: list[int] = []
        self._displaced: dict[int, float] = {}  # What each was costing where it stood.

    def relocate(self, offsets: dict[int, int], others: list[int]) -> Move | None:
        """Moves plants elsewhere as one body, at these offsets from the first; `others` then settle
        where they like.
        """
        for plant in [*offsets, *others]:
            self._lift(plant)
        if not self._place(offsets, leading=True):
            return None
        while self._waiting:
            if not self._place({self._waiting.pop(0): 0}):
                return None
        self.move.changes = {
            plant: pattern
            for plant, pattern in self.move.changes.items()
            if pattern != self.before.starts[plant]
        }
        return self.move if self.move.changes else None

    def _lift(self, plant: int) -> float:
        saved = 0.0
        for member in self.board.tied_to(plant):
            if (starts := self.board.starts[member]) is not None:
                self.board.lift(member)
                self._waiting.append(member)
                costs = self.surveyor.guess(member, self.board.down)[0] - self.experience.leaving[member]
                saved += costs[list(starts)].sum()
        self.move.guess -= saved
        return saved

    def _guess(self, plant: int, hope: float) -> Weekly:
        costs, doubt = self.surveyor.guess(plant, self.board.down)
        guess = costs + self.experience.arriving[plant] - hope * doubt
        old = list(self.before.starts[plant] or ())
        guess[old] = costs[old] - self.experience.leaving[plant, old]
        return guess

    def _with_twins(self, offsets: dict[int, int]) -> dict[int, int]:
        """Plants tied for the whole horizon are placed as one body; those tied for part of it follow
        later.
        """
        group = dict(offsets)
        for plant, offset in offsets.items():
            for other, span in self.board.ties[plant]:
                if other in self._waiting and span == slice(0, self.board.weeks):
                    group.setdefault(other, offset)
        self._waiting = [plant for plant in self._waiting if plant not in group]
        return group

    def _place(self, offsets: dict[int, int], leading: bool = False) -> bool:
        board, lead = self.board, next(iter(offsets))
        offsets = self._with_twins(offsets)
        self.surveyor.thought += PLACING_WORK * len(offsets)
        hope = self.random.uniform(0, HOPE) * leading
        costs = self._crowding(offsets) + self.noise * self.random.random(board.weeks)
        guesses = {plant: self._guess(plant, hope) for plant in offsets}
        for plant, offset in offsets.items():
            costs += shifted(board.under_rules(plant, guesses[plant]), offset, inf)
        if leading and (
            loose := [start for start in self.before.starts[lead] or () if start not in board.fixed[lead]]
        ):
            costs[loose[self.random.integers(len(loose))]] = inf
        if (chosen := board.patterns[lead].cheapest(costs)) is None:
            return False
        for plant, offset in offsets.items():
            pattern = tuple(start + offset for start in chosen)
            if not board.accepts(plant, pattern):
                return False
            cost = (guesses[plant] if plant == lead else self._guess(plant, hope))[list(pattern)].sum()
            board.place(plant, pattern)
            self.move.changes[plant] = pattern
            self.move.guess += cost
            if plant in self._displaced:
                regret = self.experience.regret
                regret[plant] += 0.2 * (max(cost - self._displaced[plant], 0.0) - regret[plant])
        return self._make_room()

    def _movable(self, resource: int) -> Index:
        movable = (
            self.board.users[resource] & self.experience.movable & (len(self._displaced) < MOST_DISPLACED)
        )
        movable[list(self.move.changes)] = False
        return np.flatnonzero(movable)

    def _crowding(self, offsets: dict[int, int]) -> Weekly:
        """By start week, the likely cost of displacing others to make room."""
        costs = np.zeros(self.board.weeks)
        cheapest: dict[int, Weekly] = {}
        for resource, week, crowded in self.board.crowded_weeks(offsets):
            if resource not in cheapest:
                movable = self._movable(resource)
                regrets = np.where(self.board.down[movable], self._regret[movable, None], inf)
                # Long chains seldom pay, so each link is dearer than the last.
                cheapest[resource] = regrets.min(axis=0, initial=inf) * (1 + len(self._displaced))
            costs = np.maximum(costs, shifted(np.where(crowded, cheapest[resource], 0.0), week, 0.0))
        return costs

    def _make_room(self) -> bool:
        while self.board.overfull:
            resource = int(self.board.room.min(axis=1).argmin())
            movable = self._movable(resource)
            overlap = (self.board.down[movable] & (self.board.room[resource] < -SLACK)).sum(axis=1)
            if not overlap.any():
                return False
            culprits = movable[overlap > 0]
            plant = int(culprits[(self._regret[culprits] / overlap[overlap > 0]).argmin()])
            if any(member in self.move.changes for member in self.board.tied_to(plant)):
                return False
            self._displaced[plant] = self._lift(plant)
        return True
