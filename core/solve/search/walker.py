"""One worker's walk from schedule to schedule: draft a move, read it on windows, confirm it whole."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from math import inf

import numpy as np
from numpy.typing import NDArray

from ...case import Weekly
from ...model.program import Index
from .board import Board, shifted
from .lessons import Lesson
from .outlook import Outlook
from .patterns import Pattern
from .proposals import Proposer
from .region import Snapshot
from .setting import Setting, State
from .survey import survey
from .surveyor import Surveyor
from .trial import Changes, Trial, Trials

CANDIDATES = 30  # Patterns read for each plant while building, at most.
DRAFTS = 5  # Moves drafted for each one read.
INERTIA = 5  # The doubt, in temperatures, that any move is charged for the work of confirming it.
DRIFT = 0.3  # The share of steps that may be worse.


@dataclass(eq=False)
class Walk:
    end: State
    best: State
    steps: list[Changes] = field(default_factory=list)


class Walker:
    def __init__(
        self, setting: Setting, base: State, seed: tuple[int, int], owned: NDArray[np.bool_]
    ) -> None:
        self.setting, self.surveyor = setting, Surveyor(setting, base, owned)
        self.random = np.random.default_rng(seed)
        self.proposer, self.trials = Proposer(self.surveyor, self.random), Trials(self.surveyor)
        self._owned = owned
        self._tried: set[object] = set()

    def solve_own(self, board: Board, known: Sequence[State]) -> dict[int, Snapshot | None]:
        return self.surveyor.snapshots(board, self._owned, known)

    def survey_own(self) -> dict[int, tuple[float, float]]:
        regions = np.flatnonzero(self._owned).tolist()
        return {plant: found for region in regions for plant, found in survey(self.trials, region).items()}

    def ignore_below(self, height: float) -> None:
        for gauge in self.surveyor.gauges:
            gauge.least = height

    def keep_to(self, plants: NDArray[np.bool_]) -> None:
        self.proposer.experience.movable[:] = plants

    def guess(self, plant: int) -> Weekly:
        """By start week, the cost of one more turnaround."""
        return Outlook(self.surveyor).guess({plant: 0})

    def tell(self, wanted: bool) -> list[list[Lesson]]:
        """By region, the lessons since it was last asked. Unwanted ones are dropped."""
        news = [gauge.news if wanted else [] for gauge in self.surveyor.gauges]
        for gauge in self.surveyor.gauges:
            gauge.news = []
        return news

    def hear(self, news: list[list[Lesson]]) -> None:
        for gauge, lessons in zip(self.surveyor.gauges, news, strict=True):
            for lesson in lessons:
                gauge.estimates.learn(lesson)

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
            pattern = board.patterns[plant].cheapest(board.under_rules(plant, self.guess(plant)) + blocked)
            if pattern is None or pattern in tried or not board.accepts(plant, pattern):
                break
            trial = self.trials.plan({plant: pattern})
            tried[pattern] = self.trials.read(trial, min(tried.values(), default=inf))
        if not tried:
            return None
        return self.surveyor.solve(board.changed({plant: min(tried, key=tried.__getitem__)}))

    def walk(self, state: State, leads: Index, work: float, temperature: float) -> Walk:
        """Walks from a state for so much work, taking a worse step now and then.

        `leads` are the plants to move.
        """
        self.surveyor.adopt(state)
        walk, self._tried = Walk(state, state), set()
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
                self._try(trials[int(np.argmax(odds))], allowance, walk)
        return walk

    def _try(self, trial: Trial, allowance: float, walk: Walk) -> None:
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
        walk.steps.append(trial.changes)
        walk.end, self._tried = state, set()
        if state.cost < walk.best.cost:
            walk.best = state


def _key(changes: Changes) -> object:
    return frozenset(changes.items())
