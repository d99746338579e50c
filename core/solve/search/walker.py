"""One worker's walk from schedule to schedule: draft a move, read it on windows, confirm it whole."""

from math import inf

import numpy as np

from ...model.program import Index
from .board import Board, shifted
from .moves import Draft, Experience, Move
from .patterns import Pattern
from .setting import Setting, State
from .surveyor import Surveyor
from .estimates import P

CANDIDATES = int(P('CAND',4))  # Patterns read for each plant while building.
DRAFTS = int(P('DRAFTS',10))  # Moves drafted for each one read.
# Shares of drafts that move neighbours in time as one body, and that lift them to settle apart.
SHIFT, CLEAR, NOISE = P('SHIFT',.3), P('CLEAR',.25), P('NOISE',2)


class Walker:
    def __init__(self, setting: Setting, base: State, seed: tuple[int, int]) -> None:
        self.setting, self.surveyor = setting, Surveyor(setting, base)
        self.random = np.random.default_rng(seed)
        shape = setting.empty.down.shape
        self.experience = Experience(np.zeros(shape[0]), np.zeros(shape), np.zeros(shape))
        self.accepted: list[dict[int, Pattern]] = []
        self.best = base
        self._tried: set[object] = set()
        self.stats=dict(draft=0,read=0,solve=0,acc=0,wsolve=0.,wread=0.)

    def place(self, board: Board, plant: int) -> None:
        """Puts a plant where it costs least among those already placed. One that fits nowhere is left out."""
        surveyor, exact = self.surveyor, {}
        blocked = np.zeros(board.weeks)
        for _, week, crowded in board.crowded_weeks({p: 0 for p in board.tied_to(plant) if board.starts[p] is None}):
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
        """Walks from a state for so much work, taking a worse step now and then. `leads` are the plants to move."""
        surveyor = self.surveyor
        surveyor.adopt(state)
        self.accepted, self.best, self._tried = [], state, set()
        end = surveyor.work + work
        while surveyor.work < end:
            self.setting.clock.check()
            allowance = temperature * self.random.exponential()
            drafts = (self._draft(int(lead), temperature) for lead in self.random.choice(leads, DRAFTS))
            fresh = [move for move in drafts if move and move.guess < allowance and move.key not in self._tried]
            self.stats['draft']+=DRAFTS
            if fresh:
                self._try(min(fresh, key=lambda move: (move.guess - allowance) / len(move.changes)), allowance)

    def _draft(self, lead: int, temperature: float) -> Move | None:
        board = self.surveyor.state.board
        draft = Draft(self.surveyor, self.experience, self.random, NOISE * temperature)
        self.surveyor.thought += 100
        starts, kind = board.starts[lead], self.random.random()
        if not starts or kind > SHIFT + CLEAR:
            return draft.relocate({lead: 0}, [])
        start = starts[self.random.integers(len(starts))]
        reach = int(self.random.integers(0, 3 if kind < SHIFT else 6))
        near = board.down[:, max(start - reach, 0) : start + board.durations[lead] + reach].any(axis=1)
        near[lead] = False
        if kind < SHIFT:
            near &= self.setting.homes == self.setting.homes[lead]
        others = self.random.permutation(np.flatnonzero(near))[: self.random.integers(1, 4)].tolist()
        if kind >= SHIFT:
            return draft.relocate({lead: 0}, others)
        offsets = {lead: 0}
        if self.random.random() < P('PAIR',.4):
            # Bring along a plant that is cheaper to stop at the same time.
            gains = np.maximum(-self.surveyor.estimates[lead].effects, 0)
            if gains.any():
                plants = self.setting.regions[self.setting.homes[lead]].plants
                offsets[int(self.random.choice(plants, p=gains / gains.sum()))] = int(self.random.integers(-1, 2))
                return draft.relocate(offsets, [])
        for other in others:
            theirs = board.starts[other] or ()
            if len(theirs) == len(starts) and len(gaps := set(np.subtract(theirs, starts).tolist())) == 1:
                offsets[other] = gaps.pop()
        return draft.relocate(offsets, [])

    def _try(self, move: Move, allowance: float) -> None:
        surveyor = self.surveyor
        self._tried.add(move.key)
        self.stats['read']+=1;w=surveyor.work
        steps = self._steps(move)
        change, surprises = self._read(steps, allowance)
        self.stats['wread']+=surveyor.work-w
        if not change < allowance:
            return
        w=surveyor.work
        state = surveyor.solve(surveyor.state.board.changed(move.changes))
        self.stats['solve']+=1;self.stats['wsolve']+=surveyor.work-w
        if state is None:
            return
        actual = state.cost - surveyor.state.cost
        # Windows miss far-off effects. The turnarounds that disturb prices most take the blame.
        for (plant, start, arriving), share in zip(steps, surprises / surprises.sum(), strict=True):
            table = self.experience.arriving if arriving else self.experience.leaving
            table[plant, start] = max(table[plant, start] + share * (actual - change), 0.0)
        if actual < allowance:
            self.stats['acc']+=1
            surveyor.adopt(state)
            self.accepted.append(move.changes)
            self._tried = set()
            if state.cost < self.best.cost:
                self.best = state

    def _steps(self, move: Move) -> list[tuple[int, int, bool]]:
        """The turnarounds that go, then those that come: plant, start and whether it is arriving."""
        old = self.surveyor.state.board.starts
        return [
            (plant, start, arriving)
            for arriving in (False, True)
            for plant, new in move.changes.items()
            for start in sorted({*new} - {*(old[plant] or ())} if arriving else {*(old[plant] or ())} - {*new})
        ]

    def _read(self, steps: list[tuple[int, int, bool]], allowance: float) -> tuple[float, np.ndarray]:
        """The change in cost by readings, most doubtful first; infinity as soon as it cannot come in under the allowance."""
        surveyor, board = self.surveyor, self.surveyor.state.board
        down, contexts, costs, doubts = board.down.copy(), [], [], []
        for plant, start, arriving in steps:
            weeks = slice(start, start + board.durations[plant])
            down[plant, weeks] = False
            contexts.append(down.copy())
            guess, doubt = surveyor.guess(plant, down)
            costs.append(guess[start])
            doubts.append(doubt[start])
            down[plant, weeks] = arriving
        signs = np.array([1.0 if arriving else -1.0 for *_, arriving in steps])
        friction = sum((self.experience.arriving if arriving else self.experience.leaving)[plant, start] for plant, start, arriving in steps)
        unread, surprises = np.array(doubts), np.zeros(len(steps))
        for count, index in enumerate(np.argsort(-unread, kind="stable").tolist()):
            if count and not signs @ costs + friction - P('ABORT',1.0) * np.linalg.norm(unread) < allowance:
                return inf, surprises
            plant, start, _ = steps[index]
            costs[index], unread[index] = surveyor.read(plant, start, contexts[index]), 0.0
            if costs[index] == inf:
                return inf, surprises
            surprises[index] = doubts[index] + surveyor.surprise(plant, start, costs[index]) + 1e-12
        return float(signs @ costs + friction), surprises
