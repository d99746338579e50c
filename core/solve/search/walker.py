"""One worker's walk from schedule to schedule: draft a move, read it on windows, confirm it whole."""

from math import inf

import numpy as np
from numpy.typing import NDArray

from ...model.program import Index
from .board import shifted
from .outlook import Outlook
from .patterns import Pattern
from .proposals import Proposer
from .setting import Setting, State
from .surveyor import Surveyor
from .trial import Changes, Trial, Trials

CANDIDATES = 30  # Patterns read for each plant while building, at most.
DRAFTS = 5  # Moves drafted for each one read.
INERTIA = 5  # The doubt, in temperatures, that any move is charged for the work of confirming it.
DRIFT = 0.3  # The share of steps that may be worse.


class Walker:
    def __init__(
        self, setting: Setting, base: State, seed: tuple[int, int], owned: NDArray[np.bool_]
    ) -> None:
        self.setting, self.surveyor = setting, Surveyor(setting, base, owned)
        self.random = np.random.default_rng(seed)
        self.proposer, self.trials = Proposer(self.surveyor, self.random), Trials(self.surveyor)
        self.accepted: list[Changes] = []
        self.best = base
        self._tried: set[object] = set()

    def place(self, state: State, plant: int) -> State | None:
        """Puts a plant where it costs least among those already placed. None if it fits nowhere."""
        self.surveyor.adopt(state)
        board = state.board
        blocked = np.zeros(board.weeks)
        for _, week, crowded in board.crowded_weeks(
            {p: 0 for p in board.tied_to(plant) if board.starts[p] is None}
        ):
            blocked += shifted(np.where(crowded, inf, 0.0), week, 0.0)
        tried: dict[Pattern, float] = {}
        while len(tried) < CANDIDATES:
            guess = Outlook(self.surveyor).guess({plant: 0})
            pattern = board.patterns[plant].cheapest(board.under_rules(plant, guess) + blocked)
            if pattern is None or pattern in tried or not board.accepts(plant, pattern):
                break
            trial = self.trials.plan({plant: pattern})
            tried[pattern] = self.trials.read(trial, min(tried.values(), default=inf))
        if not tried:
            return None
        return self.surveyor.solve(board.changed({plant: min(tried, key=tried.__getitem__)}))

    def walk(self, state: State, leads: Index, work: float, temperature: float) -> None:
        """Walks from a state for so much work, taking a worse step now and then.

        `leads` are the plants to move.
        """
        self.surveyor.adopt(state)
        self.accepted, self.best, self._tried = [], state, set()
        end = self.surveyor.work + work
        while self.surveyor.work < end:
            self.setting.clock.check()
            allowance = temperature * (self.random.exponential() if self.random.random() < DRIFT else -0.2)
            moves = [
                self.proposer.propose(lead, temperature, allowance)
                for lead in self.random.choice(leads, DRAFTS).tolist()
            ]
            trials = [
                self.trials.plan(move.changes, move.hope)
                for move in moves
                if move and _key(move.changes) not in self._tried
            ]
            odds = [(allowance - trial.cost) / (trial.doubt + INERTIA * temperature) for trial in trials]
            if max(odds, default=0.0) > 0:
                self._try(trials[int(np.argmax(odds))], allowance)

    def _try(self, trial: Trial, allowance: float) -> None:
        surveyor = self.surveyor
        self._tried.add(_key(trial.changes))
        if not self.trials.read(trial, allowance) < allowance:
            return
        state = surveyor.solve(surveyor.state.board.changed(trial.changes))
        if state is None:
            return
        if state.cost - surveyor.state.cost >= allowance:
            return surveyor.learn_from(state)
        surveyor.adopt(state)
        self.accepted.append(trial.changes)
        self._tried = set()
        if state.cost < self.best.cost:
            self.best = state


def _key(changes: Changes) -> object:
    return frozenset(changes.items())
