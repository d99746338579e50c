"""Simulated annealing for a network with tanks, in which the LP confirms every move.

In each round the workers look for moves from the same schedule. Those that do not clash are then made
together, so that one solve of the whole LP confirms several. Crews, budgets and rules may be broken for a
while, at a penalty, so that a job which matters can take its place before others have made room.
"""

import logging
from collections.abc import Callable
from math import ceil, exp

import numpy as np

from ...model.program import Index
from ..lp.sums import weighted_sum
from ..settings import SearchSettings
from ..worker_pool import WorkerPool
from .block_annealing import BlockAnnealing
from .costing import FEASIBLE
from .insertion import insert_all
from .move_finder import CheckedMove, MoveFinder, changed
from .present import PresentSchedule
from .problem import Annealing, PricedSchedule, SearchProblem, wait_for_compiler

SMALLEST_LOSS = 1e-3  # In the LP's money, where a unit of product is worth about 1.
RIGID = 1e14  # A penalty that no gain outweighs, but that leaves other costs their digits.
LEAST_ROUND = 2e4  # Of work.
MOST_REFUSALS = 6  # When the whole LP refuses so many rounds in a row, the windows are widened.
CROWDED = 0.15  # The share of jobs that must meet a broken limit after insertion, for all to be packed again.
PACKING_WORK = 4e6  # The most that is spent on that.
ROUGH_WEEKS = 12  # In a block of the cuts that price the packing.
PACKED_PENALTY = 10  # Replaces the first penalty afterwards, which would let the packing come undone.
log = logging.getLogger(__name__)


class WindowAnnealing(Annealing):
    """One chain of schedules, each with its operations solved."""

    def __init__(
        self, problem: SearchProblem, seed: int, workers: WorkerPool, settings: SearchSettings
    ) -> None:
        super().__init__(problem, seed)
        self._workers = workers
        self._settings = settings
        self._present = PresentSchedule(problem, workers, settings)
        self._finders = [MoveFinder(self._present, self._seed()) for _ in range(settings.workers)]
        self._refusals = 0
        self._solving = LEAST_ROUND  # The usual work of confirming a round's moves.
        self._penalty = RIGID

    def cool(self, work: float, afresh: bool, report: Callable[[], None], done: Callable[[], bool]) -> None:
        """Each worker does so much work. Afresh, it begins by greedy insertion."""
        settings, present = self._settings, self._present
        if not len(self.problem.leads) or (start := self.best or self._start(done)) is None:
            return
        self._adopt(start)
        present.work = 0.0
        self._penalty = settings.first_penalty * self._usual_loss() if afresh else RIGID
        if afresh:
            insert_all(present, self._finders[0], self._penalty, done)
            self._adopt(present.state)
            report()
            if present.small and self._is_crowded() and not done():
                self._repack(min(work, PACKING_WORK), done)
                report()
            work *= settings.rugged_work if self._is_rugged() else 1.0
        # The start is never cut short, but it leaves annealing at least half of the work.
        level_work = max(work - present.work, work / 2) / settings.levels
        present.work = 0.0
        hottest = settings.first_temperature * (1 if afresh else settings.polish_heat)
        costs = []
        for level, share in enumerate(np.geomspace(hottest, settings.last_temperature, settings.levels), 1):
            if level > settings.levels * settings.lenient_share:
                self._repair(level_work, done)
            self._anneal(share * self._usual_loss(), level * level_work, level_work, done)
            log.debug("Level %d, penalty %.3g: best %.8g", level, self._penalty, self.least)
            costs.append(self.least)
            self.late_gain = costs[(len(costs) - 1) * 3 // 4] - costs[-1] if self.best else 0.0
            report()
            if done():
                return

    def _start(self, done: Callable[[], bool]) -> PricedSchedule | None:
        """The first schedule, solved. None if it has no operations, or the search is over."""

        def first_call() -> None:
            self._finders[0].begin(0.0)
            self._finders[0].cheapest_series(0)

        return self._present.solved(self.problem.first) if wait_for_compiler(first_call, done) else None

    def _repack(self, work: float, done: Callable[[], bool]) -> None:
        """Fitting jobs into tight limits takes millions of moves, which only rough cuts can price in time."""
        rough = BlockAnnealing(self.problem, self._seed(), ROUGH_WEEKS)
        rough.cool(work, True, lambda: None, done)
        self._present.work += work
        greedy = self._present.state
        if rough.best and rough.least < greedy.cost + self._penalty * greedy.violation:
            self._adopt(rough.best)
            self._penalty = min(PACKED_PENALTY * self._usual_loss(), RIGID)
        elif rough.least < self.least:
            self.best = rough.best

    def _repair(self, work: float, done: Callable[[], bool]) -> None:
        """Mends the limits that are still broken, or else goes back to the best schedule."""
        self._penalty, counted = RIGID, self._present.work
        for _ in range(self._settings.levels // 2):
            if self._broken:
                self._anneal(0.0, self._present.work + work, work, done)
        if self._broken and self.best:
            self._adopt(self.best)
        self._present.work = counted

    def _anneal(self, temperature: float, until: float, length: float, done: Callable[[], bool]) -> None:
        """Runs at one temperature, for a `length` of work that ends once the count reaches `until`."""
        present, workers = self._present, len(self._finders)
        groups = self._groups()
        for finder in self._finders:
            finder.tried[:] = 0
        while (before := present.work) < until and not done():
            turn = int(max(1 - (until - before) / length, 0.0) * ceil(len(groups) / workers))
            own = [groups[(turn * workers + number) % len(groups)] for number in range(workers)]
            # Looking for moves gets twice the work that confirming them takes.
            self._take_round(own, temperature, min(2 * self._solving, length))
            if self._penalty < RIGID:
                rate = self._settings.penalty_growth * (1 if self._broken else -0.5)
                share = min((present.work - before) / length, 1)
                self._penalty = min(self._penalty * exp(rate * share), RIGID)

    def _groups(self) -> list[Index]:
        """The jobs that move together: all, or else one subproblem's at a time."""
        homes = self._present.homes
        if self._present.small:
            return [np.arange(len(homes))]
        return [np.flatnonzero(homes == home) for home in np.unique(homes[self.problem.leads])]

    def _take_round(self, groups: list[Index], temperature: float, work: float) -> None:
        """Each worker looks for moves among its group of jobs, and then the LP confirms them."""
        present = self._present
        present.round += 1

        def find(number: int) -> list[CheckedMove]:
            self._finders[number].begin(self._penalty)
            return self._finders[number].find(groups[number], temperature, work)

        moves = [move for found in self._workers.map(find, range(len(groups))) for move in found]
        present.work = before = present.work + max(finder.work for finder in self._finders)
        for finder in self._finders:
            present.take_cuts(finder.windows.cuts)
        self._confirm(sorted(moves, key=lambda move: move.cost))
        if solving := present.work - before:
            self._solving += 0.2 * (min(solving, 3 * self._solving) - self._solving)

    def _confirm(self, moves: list[CheckedMove]) -> None:
        """Makes the moves that do not clash, if the whole LP agrees that they pass together."""
        present, old = self._present, self._present.state
        starts, violation = old.starts, old.violation
        made: list[CheckedMove] = []
        for move in moves:
            if not any(map(move.clashes, made)):
                alone = present.space.load(changed(old.starts, move.series))[1] - old.violation
                together = present.space.load(trial := changed(starts, move.series))[1]
                if together < violation + alone + FEASIBLE:
                    starts, violation = trial, together
                    made.append(move)
        if made and (state := present.solved(starts)):
            broken = state.violation - old.violation
            rise = state.cost - old.cost + (self._penalty * broken if abs(broken) > FEASIBLE else 0.0)
            self._refusals += 1
            if rise < sum(move.allowance for move in made):
                self._refusals = 0
                self._adopt(state)
            elif self._refusals % MOST_REFUSALS == 0:
                present.margins = [min(2 * margin, self.problem.empty.weeks) for margin in present.margins]

    def _adopt(self, state: PricedSchedule) -> None:
        self._present.move_to(state)
        if state.cost < self.least and not self._broken:
            self.best = state

    @property
    def _broken(self) -> bool:
        return self._present.state.violation > FEASIBLE

    def _seed(self) -> int:
        return int(self.random.integers(2**31))

    def _is_crowded(self) -> bool:
        self._present.space.load(self._present.state.starts)
        return len(self._present.space.in_the_way()) > CROWDED * len(self.problem.first)

    def _is_rugged(self) -> bool:
        """Whether the prices without turnarounds miss much of the cost, as they do where tanks run dry."""
        state = self._present.state
        missed, whole = 0.0, state.cost
        for now, base in zip(state.solutions, self.problem.base, strict=True):
            missed += now.objective - base.objective - weighted_sum(base.prices, now.down - base.down)
            whole -= base.objective
        return missed > self._settings.rugged_share * abs(whole)

    def _usual_loss(self) -> float:
        """For each job, without wages and fixed costs, which say nothing about how much timing matters."""
        state = self._present.state
        pairs = zip(state.solutions, self.problem.base, strict=True)
        loss = sum(abs(now.objective - base.objective) for now, base in pairs)
        loss += float((self.problem.empty.margins * state.down).sum())
        return loss / len(self.problem.first) + SMALLEST_LOSS
