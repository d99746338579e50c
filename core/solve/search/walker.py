"""One worker's walk from schedule to schedule: draft a move, read it on windows, confirm it whole."""

from math import inf

import numpy as np
from numpy.typing import NDArray

from ...model.program import Index, Vector
from .board import Board, shifted
from .moves import Draft, Experience, Move
from .patterns import Pattern
from .setting import Setting, State
from .surveyor import Surveyor

CANDIDATES = 4  # Patterns read for each plant while building.
DRAFTS = 6  # Moves drafted for each one read.
# Shares of drafts that move neighbours in time as one body, and that lift them to settle apart.
SHIFT, CLEAR = 0.3, 0.15
PAIR = 0.6  # Share of shifts that bring along a partner instead.
NOISE = 2  # On each week's guess, in temperatures.

# A plant, a start, and whether the turnaround is arriving there or leaving.
Step = tuple[int, int, bool]


class Walker:
    def __init__(
        self, setting: Setting, base: State, seed: tuple[int, int], owned: NDArray[np.bool_]
    ) -> None:
        self.setting, self.surveyor = setting, Surveyor(setting, base, owned)
        self.random = np.random.default_rng(seed)
        shape = setting.empty.down.shape
        self.experience = Experience(
            np.ones(shape[0], dtype=bool), np.zeros(shape[0]), np.zeros(shape), np.zeros(shape)
        )
        self.accepted: list[dict[int, Pattern]] = []
        self.best = base
        self._tried: set[object] = set()

    def place(self, board: Board, plant: int) -> None:
        """Puts a plant where it costs least among those already placed. One that fits nowhere is left out."""
        surveyor = self.surveyor
        exact: dict[int, float] = {}
        blocked = np.zeros(board.weeks)
        for _, week, crowded in board.crowded_weeks(
            {p: 0 for p in board.tied_to(plant) if board.starts[p] is None}
        ):
            blocked += shifted(np.where(crowded, inf, 0.0), week, 0.0)
        tried: dict[Pattern, float] = {}
        while len(tried) < CANDIDATES:
            costs, doubt = surveyor.guess(plant, board.down)
            guess = costs - doubt
            guess[list(exact)] = list(exact.values())
            pattern = board.patterns[plant].cheapest(board.under_rules(plant, guess) + blocked)
            if pattern is None or pattern in tried or not board.accepts(plant, pattern):
                break
            exact |= {start: surveyor.read(plant, start, board.down) for start in pattern}
            tried[pattern] = sum(exact[start] for start in pattern)
        if tried:
            board.place(plant, min(tried, key=tried.__getitem__))

    def walk(self, state: State, leads: Index, work: float, temperature: float) -> None:
        """Walks from a state for so much work, taking a worse step now and then.

        `leads` are the plants to move.
        """
        self.surveyor.adopt(state)
        self.accepted, self.best, self._tried = [], state, set()
        end = self.surveyor.work + work
        while self.surveyor.work < end:
            self.setting.clock.check()
            allowance = temperature * self.random.exponential()
            drafts = (self._draft(int(lead), temperature) for lead in self.random.choice(leads, DRAFTS))
            fresh = [
                move for move in drafts if move and move.guess < allowance and move.key not in self._tried
            ]
            if fresh:
                self._try(
                    min(fresh, key=lambda move: (move.guess - allowance) / len(move.changes)), allowance
                )

    def _draft(self, lead: int, temperature: float) -> Move | None:
        draft = Draft(self.surveyor, self.experience, self.random, NOISE * temperature)
        kind = self.random.random()
        if not draft.before.starts[lead] or kind > SHIFT + CLEAR:
            return draft.relocate({lead: 0}, [])
        if kind > SHIFT:
            return draft.relocate({lead: 0}, self._neighbours(lead, 5, self.experience.movable.all()))
        partner = self._partner(lead) if kind < SHIFT * PAIR else {}
        return draft.relocate({lead: 0} | (partner or self._body(lead)), [])

    def _neighbours(self, lead: int, most_weeks: int, any_region: bool | np.bool_) -> list[int]:
        """Up to three plants that are down at or near one of the lead's turnarounds."""
        board = self.surveyor.state.board
        start, reach = self.random.choice(board.starts[lead] or ()), self.random.integers(most_weeks + 1)
        near = board.down[:, max(start - reach, 0) : start + board.durations[lead] + reach].any(axis=1)
        near &= any_region | (self.setting.homes == self.setting.homes[lead])
        near[lead] = False
        return list(map(int, self.random.permutation(np.flatnonzero(near))[: self.random.integers(1, 4)]))

    def _body(self, lead: int) -> dict[int, int]:
        """Neighbours whose every turnaround lies the same number of weeks from the lead's, and that
        number.
        """
        starts, offsets = self.surveyor.state.board.starts, {}
        for other in self._neighbours(lead, 2, False):
            ours, theirs = starts[lead] or (), starts[other] or ()
            if len(theirs) == len(ours) and len(gaps := set(np.subtract(theirs, ours).tolist())) == 1:
                offsets[other] = gaps.pop()
        return offsets

    def _partner(self, lead: int) -> dict[int, int]:
        """A plant that is cheaper to stop at about the same time, if there is one."""
        gains = np.maximum(-self.surveyor.estimates[lead].effects, 0)
        if not gains.any():
            return {}
        plants = self.setting.regions[self.setting.homes[lead]].plants
        return {int(self.random.choice(plants, p=gains / gains.sum())): int(self.random.integers(-1, 2))}

    def _try(self, move: Move, allowance: float) -> None:
        surveyor = self.surveyor
        self._tried.add(move.key)
        steps = self._steps(move)
        change, surprises = self._read(steps, allowance)
        if not change < allowance:
            return
        state = surveyor.solve(surveyor.state.board.changed(move.changes))
        if state is None:
            return
        actual = state.cost - surveyor.state.cost
        # Windows miss far-off effects. The turnarounds that disturb prices most take the blame.
        for (plant, start, arriving), share in zip(steps, surprises / surprises.sum(), strict=True):
            table = self.experience.flattery(arriving)
            table[plant, start] = max(table[plant, start] + share * (actual - change), 0.0)
        if actual < allowance:
            surveyor.adopt(state)
            self.accepted.append(move.changes)
            self._tried = set()
            if state.cost < self.best.cost:
                self.best = state

    def _steps(self, move: Move) -> list[Step]:
        """The turnarounds that go, then those that come."""
        old = self.surveyor.state.board.starts
        return [
            (plant, start, arriving)
            for arriving in (False, True)
            for plant, new in move.changes.items()
            for start in sorted(
                {*new} - {*(old[plant] or ())} if arriving else {*(old[plant] or ())} - {*new}
            )
        ]

    def _read(self, steps: list[Step], allowance: float) -> tuple[float, Vector]:
        """The change in cost by readings, most doubtful first; infinity as soon as it cannot come in
        under the allowance.
        """
        surveyor, board = self.surveyor, self.surveyor.state.board
        down, contexts = board.down.copy(), []
        costs, doubts = np.zeros((2, len(steps)))
        for index, (plant, start, arriving) in enumerate(steps):
            weeks = slice(start, start + board.durations[plant])
            down[plant, weeks] = False
            contexts.append(down.copy())
            guess, doubt = surveyor.guess(plant, down)
            costs[index], doubts[index] = guess[start], doubt[start]
            down[plant, weeks] = arriving
        signs = np.array([1.0 if arriving else -1.0 for *_, arriving in steps])
        friction = sum(self.experience.flattery(arriving)[plant, start] for plant, start, arriving in steps)
        unread, surprises = doubts.copy(), np.zeros(len(steps))
        for count, index in enumerate(np.argsort(-unread, kind="stable").tolist()):
            if count and not signs @ costs + friction - np.linalg.norm(unread) < allowance:
                return inf, surprises
            plant, start, _ = steps[index]
            costs[index], unread[index] = surveyor.read(plant, start, contexts[index]), 0.0
            if costs[index] == inf:
                return inf, surprises
            surprises[index] = doubts[index] + surveyor.surprise(plant, start, costs[index]) + 1e-12
        return float(signs @ costs + friction), surprises
