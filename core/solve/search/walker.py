"""One worker's walk from schedule to schedule: draft a move, read it on windows, confirm it whole."""

from math import inf

import numpy as np

from .board import Board
from .moves import Draft, Move, shifted
from .patterns import Pattern
from .setting import Setting, State
from .surveyor import Surveyor

CANDIDATES = 5  # Patterns read for each plant while building.
import os
P=lambda k,d: float(os.environ.get(k,d))
DRAFTS=int(P('DRAFTS',3))
SHIFT,CLEAR,NOISE=P('SHIFT',.25),P('CLEAR',.2),P('NOISE',2)


class Walker:
    def __init__(self, setting: Setting, state: State, seed: tuple[int, int]) -> None:
        self.setting, self.surveyor = setting, Surveyor(setting, state)
        self.random = np.random.default_rng(seed)
        self.regret = np.zeros(len(setting.empty.names))  # What displacing each plant has tended to cost.
        self.accepted: list[dict[int, Pattern]] = []
        self.best = state
        self._refuted: dict[tuple[tuple[int, Pattern], ...], float] = {}
        self.stats=dict(draft=0,read=0,solve=0,acc=0,wsolve=0.,wread=0.)

    def probe(self, plants: list[int]) -> list[float]:
        """Reads a few weeks of each plant, and returns how much its timing seems to matter."""
        surveyor, board, stakes = self.surveyor, self.surveyor.state.board, []
        for plant in plants:
            floor = surveyor.floor(plant, [])
            open_weeks = np.flatnonzero(~board.closed[plant])
            middle = open_weeks[np.argsort(floor[open_weeks], kind="stable")[len(open_weeks) // 4 :][:1]]
            starts = [start for start in open_weeks.tolist() if 0 <= start - middle[0] < 4]
            costs = [surveyor.learn(plant, start, board.down.copy(), floor) for start in starts]
            stakes.append(float(np.mean(np.subtract(costs, floor[starts])) + floor[open_weeks].std()) if starts else 0.0)
        return stakes

    def place(self, board: Board, plant: int) -> None:
        """Puts a plant where it costs least among those already placed. One that fits nowhere is left out."""
        surveyor = self.surveyor
        floor, exact = surveyor.floor(plant, []), {}
        blocked = np.zeros(board.weeks)
        for _, week, crowded in board.crowded_weeks({p: 0 for p in board.tied_to(plant) if board.starts[p] is None}):
            blocked += shifted(np.where(crowded, inf, 0.0), week, 0.0)
        tried: dict[Pattern, float] = {}
        while len(tried) < CANDIDATES:
            guess = surveyor.guess(plant)
            guess[list(exact)] = list(exact.values())
            pattern = board.patterns[plant].cheapest(board.under_rules(plant, guess) + blocked)
            if pattern is None or pattern in tried or not board.accepts(plant, pattern):
                break
            exact |= {start: surveyor.learn(plant, start, board.down, floor) for start in pattern}
            tried[pattern] = sum(exact[start] for start in pattern)
        if tried:
            board.place(plant, min(tried, key=tried.__getitem__))
            surveyor.refresh(board, plant)

    def walk(self, state: State, leads: np.ndarray, work: float, temperature: float) -> State:
        """Walks from a state for so much work, taking a worse step now and then. `leads` are the plants to move."""
        surveyor = self.surveyor
        surveyor.adopt(state)
        self.accepted, self.best = [], state
        end = surveyor.work + work
        while surveyor.work < end:
            self.setting.clock.check()
            allowance = temperature * self.random.exponential()
            drafts = (self._draft(int(lead), temperature) for lead in self.random.choice(leads, DRAFTS))
            move = min((move for move in drafts if move and move.placements), key=lambda m: m.guess, default=None)
            self.stats['draft']+=DRAFTS
            if move and move.guess < allowance:
                self._try(move, allowance)
        return surveyor.state

    def _draft(self, lead: int, temperature: float) -> Move | None:
        board = self.surveyor.state.board
        draft = Draft(self.surveyor, self.random, self.regret, NOISE * temperature)
        self.surveyor.thought += 150
        starts, kind = board.starts[lead], self.random.random()
        if not starts or kind > SHIFT + CLEAR:
            return draft.relocate([lead])
        start = starts[self.random.integers(len(starts))]
        reach = int(self.random.integers(0, 3 if kind < SHIFT else 6))
        near = board.down[:, max(start - reach, 0) : start + board.durations[lead] + reach].any(axis=1)
        near[lead] = False
        if kind < SHIFT:
            near &= self.surveyor.home == self.surveyor.home[lead]
        others = self.random.permutation(np.flatnonzero(near))[: self.random.integers(1, 4)].tolist()
        if kind >= SHIFT:
            return draft.relocate([lead, *others])
        offsets = {lead: 0}
        for other in others:
            gaps = set(np.subtract(board.starts[other], starts).tolist()) if len(board.starts[other] or ()) == len(starts) else set()
            if len(gaps) == 1:
                offsets[other] = gaps.pop()
        return draft.shift(offsets) if len(offsets) > 1 else draft.relocate([lead])

    def _try(self, move: Move, allowance: float) -> None:
        surveyor, key = self.surveyor, tuple(sorted(move.changes.items()))
        self.stats['read']+=1;w=surveyor.work
        change = self._read(move, allowance)
        self.stats['wread']+=surveyor.work-w
        if change + self._refuted.get(key, 0.0) >= allowance:
            return
        w=surveyor.work
        state = surveyor.solve(surveyor.state.board.changed(move.changes))
        self.stats['solve']+=1;self.stats['wsolve']+=surveyor.work-w
        actual = inf if state is None else state.cost - surveyor.state.cost
        if state is None or actual >= allowance:
            self._refuted[key] = actual - change
            return
        self.stats['acc']+=1
        surveyor.adopt(state)
        self.accepted.append(move.changes)
        if state.cost < self.best.cost:
            self.best = state

    def _read(self, move: Move, allowance: float) -> float:
        """The move's change in cost by window readings; infinity as soon as it cannot come in under the allowance."""
        surveyor, before = self.surveyor, self.surveyor.state.board
        down, change, steps = before.down.copy(), 0.0, []
        saved: dict[int, float] = {}
        for placement in move.placements:
            plant, old = placement.plant, before.starts[placement.plant] or ()
            steps += [(placement, start) for start in placement.pattern if start not in old]
            left = [start for start in old if start not in placement.pattern]
            saved[plant] = sum(surveyor.cost(plant, start, surveyor.vacate(plant, start, down)) for start in left)
            change -= saved[plant]
        guessed = [float(placement.guess[start]) for placement, start in steps]
        # A shifted group is guessed apart but read together, so the two totals can differ by its whole synergy.
        remaining = min(sum(guessed), move.guess - change)
        spent = dict.fromkeys(saved, 0.0)
        for (placement, start), guess in zip(steps, guessed, strict=True):
            if not change + remaining < allowance:
                return inf
            cost = surveyor.learn(placement.plant, start, down, placement.floor)
            down[placement.plant, start : start + before.durations[placement.plant]] = True
            change, remaining = change + cost, remaining - guess
            spent[placement.plant] += cost
        for plant in move.displaced:
            if plant in saved and spent[plant] < inf:
                self.regret[plant] += 0.3 * (max(spent[plant] - saved[plant], 0.0) - self.regret[plant])
        return change
