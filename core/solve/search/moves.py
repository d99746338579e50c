"""Drafts a change of schedule from guesses alone: lift some plants, put them back, displace who is in the way."""

from dataclasses import dataclass, field
from math import inf

import numpy as np

from ...case import Weekly
from .board import SLACK
from .patterns import Pattern
from .surveyor import Surveyor, Vacancy

MOST_DISPLACED = 4
DRAFT_WORK = 130  # Of placing one plant, on the scale of `Linear.work`.


@dataclass(frozen=True, eq=False)
class Placement:
    plant: int
    pattern: Pattern
    floor: Weekly
    guess: Weekly


@dataclass(eq=False)
class Move:
    placements: list[Placement] = field(default_factory=list)
    guess: float = 0.0  # The expected change in cost.
    displaced: list[int] = field(default_factory=list)

    @property
    def changes(self) -> dict[int, Pattern]:
        return {placement.plant: placement.pattern for placement in self.placements}


class Draft:
    def __init__(self, surveyor: Surveyor, random: np.random.Generator, regret: Weekly, noise: float) -> None:
        self.surveyor, self.random, self.noise = surveyor, random, noise
        self.before = surveyor.state.board
        self.board = self.before.copy()
        self.move = Move()
        self._regret = regret * random.lognormal(-0.5, 1.0, len(regret)) + noise * random.random(len(regret))
        self._hope = random.uniform(0.4, 1.1)  # Scales surcharges, so that doubtful weeks get another look.
        self._vacancies: list[Vacancy] = []
        self._kept: dict[tuple[int, int], float] = {}
        self._waiting: list[int] = []

    def relocate(self, plants: list[int]) -> Move | None:
        """Moves the first plant elsewhere, and lets the others settle where they like."""
        down = self.before.down.copy()
        for start in self.before.starts[plants[0]] or ():
            self.surveyor.vacate(plants[0], start, down)
        for plant in plants:
            self._lift(plant)
        lead = self._waiting.pop(0)
        return self._settle() if self._place(self._with_ties(lead), must_move=True) else None

    def shift(self, offsets: dict[int, int]) -> Move | None:
        """Moves plants as one body, so that whatever they gain from stopping together is kept."""
        down = self.before.down.copy()
        for plant in offsets:
            for start in self.before.starts[plant] or ():
                self.surveyor.vacate(plant, start, down)
            self._lift(plant)
        self._kept = {key: cost for key, cost in self._kept.items() if key[0] not in offsets}
        self._waiting = [plant for plant in self._waiting if plant not in offsets]
        self.move.guess = -sum(self._kept.values())
        for plant in offsets:
            self.move.guess -= self._guess(plant)[1][list(self.before.starts[plant] or ())].sum()
        return self._settle() if self._place(offsets, must_move=True) else None

    def _lift(self, plant: int) -> None:
        for member in self.board.tied_to(plant):
            for start in (starts := self.board.starts[member]) or ():
                reading = self.surveyor.held(member, start)
                self._vacancies.append((member, reading))
                self._kept[member, start] = self.surveyor.cost(member, start, reading)
                self.move.guess -= self._kept[member, start]
            if starts is not None:
                self.board.lift(member)
                self._waiting.append(member)

    def _with_ties(self, plant: int) -> dict[int, int]:
        """Plants tied for the whole horizon are placed as one; others follow the first."""
        whole = slice(0, self.board.weeks)
        tied = [other for other, span in self.board.ties[plant] if span == whole and other in self._waiting]
        self._waiting = [other for other in self._waiting if other not in tied]
        return dict.fromkeys([plant, *tied], 0)

    def _settle(self) -> Move | None:
        while self._waiting:
            if not self._place(self._with_ties(self._waiting.pop(0))):
                return None
        self.move.placements = [p for p in self.move.placements if p.pattern != self.before.starts[p.plant]]
        return self.move

    def _guess(self, plant: int) -> tuple[Weekly, Weekly]:
        floor = self.surveyor.floor(plant, self._vacancies)
        guess = floor + self.surveyor.estimates.surcharges(plant) * self._hope
        for start in self.before.starts[plant] or ():
            guess[start] = self._kept.get((plant, start), guess[start])
        return floor, guess

    def _place(self, offsets: dict[int, int], must_move: bool = False) -> bool:
        board, lead = self.board, next(iter(offsets))
        self.surveyor.thought += DRAFT_WORK * len(offsets)
        guesses = {plant: self._guess(plant) for plant in offsets}
        costs = self._crowding(offsets) + self.noise * self.random.random(board.weeks)
        for plant, offset in offsets.items():
            costs += shifted(board.under_rules(plant, guesses[plant][1]), offset, inf)
        old = self.before.starts[lead] or ()
        if must_move and (loose := [start for start in old if start not in board.fixed[lead]]):
            costs[loose[self.random.integers(len(loose))]] = inf
        if (chosen := board.patterns[lead].cheapest(costs)) is None:
            return False
        for plant, offset in offsets.items():
            pattern = tuple(start + offset for start in chosen)
            if not board.accepts(plant, pattern):
                return False
            board.place(plant, pattern)
            self.move.placements.append(Placement(plant, pattern, *guesses[plant]))
            self.move.guess += guesses[plant][1][list(pattern)].sum()
        return self._make_room()

    def _movable(self, resource: int) -> list[int]:
        if len(self.move.displaced) >= MOST_DISPLACED:
            return []
        placed = self.move.changes
        return [plant for plant in self.board.users[resource] if plant not in placed]

    def _crowding(self, offsets: dict[int, int]) -> Weekly:
        """By start week, the likely cost of displacing others to make room."""
        costs = np.zeros(self.board.weeks)
        cheapest: dict[int, Weekly] = {}
        for resource, week, crowded in self.board.crowded_weeks(offsets):
            if resource not in cheapest:
                movable = self._movable(resource)
                regrets = np.where(self.board.down[movable], self._regret[movable, None], inf)
                cheapest[resource] = regrets.min(axis=0, initial=inf)
            costs = np.maximum(costs, shifted(np.where(crowded, cheapest[resource], 0.0), week, 0.0))
        return costs

    def _make_room(self) -> bool:
        while self.board.overfull:
            resource = int(self.board.room.min(axis=1).argmin())
            movable = np.array(self._movable(resource), dtype=np.intp)
            overlap = (self.board.down[movable] & (self.board.room[resource] < -SLACK)).sum(axis=1)
            if not overlap.any():
                return False
            culprits = movable[overlap > 0]
            plant = int(culprits[(self._regret[culprits] / overlap[overlap > 0]).argmin()])
            self.move.displaced.append(plant)
            self._lift(plant)
        return True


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
