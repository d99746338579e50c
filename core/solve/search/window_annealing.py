"""Simulated annealing for a network with tanks, in which the LP confirms every move.

In each round the workers look for moves from the same schedule. Those that do not clash are then made
together, so that one solve of the whole LP confirms several. Crews, budgets and rules may be broken for a
while, at a penalty, so that a job which matters can take its place before others have made room.
"""

import logging
from collections.abc import Callable
from math import ceil, exp, inf

import numpy as np

from ...model.program import Index, Vector
from ..lp.subproblem import SubproblemSolution, load_near, solve_subproblem
from ..lp.sums import weighted_sum
from ..lp.warm_lp import WarmLp
from ..settings import SearchSettings
from ..worker_pool import WorkerPool
from .costing import FEASIBLE
from .cut_pool import CutPool
from .move_finder import CheckedMove, MoveFinder, changed
from .problem import Annealing, PricedSchedule, SearchProblem, Workspace, wait_for_compiler
from .tables import NONE
from .windows import Stretch

SMALLEST_LOSS = 1e-3  # In the LP's money, where a unit of product is worth about 1.
RIGID = 1e14  # A penalty that no gain outweighs, but that leaves other costs their digits.
FETCHING = 1.3  # Multiplies the work of a whole LP, whose solution is also fetched.
LEAST_ROUND = 2e4  # Of work.
MOST_REFUSALS = 6  # When the whole LP refuses so many rounds in a row, the windows are widened.
log = logging.getLogger(__name__)


class WindowAnnealing(Annealing):
    """One chain of schedules, each with its operations solved."""

    def __init__(
        self, problem: SearchProblem, seed: int, workers: WorkerPool, settings: SearchSettings
    ) -> None:
        super().__init__(problem, seed)
        self._workers = workers
        self._settings = settings
        self._space = Workspace(problem)
        self._pool = CutPool(problem.subproblems, self._space.down.shape, settings.most_cuts)
        self._margins = [settings.wide_margin * problem.periods_in_week] * len(problem.subproblems)
        self._finders = [
            MoveFinder(problem, self._pool.lists, self._margins, int(self.random.integers(2**31)), settings)
            for _ in range(settings.workers)
        ]
        # By job, the subproblem whose operations it changes.
        homes = self._pool.lists.subproblem
        self._homes = np.array([homes[list(own)].max(initial=NONE) for own in problem.empty.losses.profiles])
        self._whole: dict[int, WarmLp] = {}
        self._state = self._empty = PricedSchedule(np.full_like(problem.first, NONE), problem.base, inf)
        self._round = self._refusals = 0
        self._work = 0.0  # So far, as if each worker had a core.
        self._solving = LEAST_ROUND  # The usual work of confirming a round's moves.
        self._penalty = RIGID

    def cool(self, work: float, afresh: bool, report: Callable[[], None], done: Callable[[], bool]) -> None:
        """Each worker does so much work. Afresh, it begins by greedy insertion."""
        settings = self._settings
        if not len(self.problem.leads) or (start := self.best or self._start(done)) is None:
            return
        self._adopt(start)
        self._work = 0.0
        self._penalty = settings.first_penalty * self._usual_loss() if afresh else RIGID
        if afresh:
            self._insert_all(done)
            report()
            work *= settings.rugged_work if self._is_rugged() else 1.0
        # Insertion is never cut short, but it leaves annealing at least half of the work.
        level_work = max(work - self._work, work / 2) / settings.levels
        self._work = 0.0
        hottest = settings.first_temperature * (1 if afresh else settings.polish_heat)
        costs = []
        for level, share in enumerate(np.geomspace(hottest, settings.last_temperature, settings.levels), 1):
            if level > settings.levels * settings.lenient_share:
                self._repair(level_work, done)
            self._anneal(share * self._usual_loss(), level * level_work, level_work, done)
            log.debug(
                "Level %d, penalty %.3g: cost %.8g, best %.8g",
                level,
                self._penalty,
                self._state.cost,
                self.least,
            )
            costs.append(self.least)
            self.late_gain = costs[(len(costs) - 1) * 3 // 4] - costs[-1] if self.best else 0.0
            report()
            if done():
                return

    def _start(self, done: Callable[[], bool]) -> PricedSchedule | None:
        """The first schedule, solved. None if it has no operations, or the search is over."""

        def first_call() -> None:
            self._finders[0].begin(self._empty, 0.0, 0)
            self._finders[0].cheapest_series(0)

        return self._solved(self.problem.first) if wait_for_compiler(first_call, done) else None

    def _insert_all(self, done: Callable[[], bool]) -> None:
        """Each job goes where it costs least: first those with little choice, then those that lose most."""
        empty, finder = self.problem.empty, self._finders[0]
        self._adopt(self._empty)
        finder.tried[:] = 0
        losses = self._sample_losses()
        for job in sorted(range(len(losses)), key=lambda job: (empty.freedom(job), -losses[job])):
            if done():
                return
            self._round += 1
            finder.begin(self._state, self._penalty, self._round)
            best, seen = None, set()
            allowance = 0.0 if empty.patterns[job].timing.may_be_empty else inf
            # Each series that is priced adds cuts, which may make another look best.
            for _ in range(self._settings.insertion_tries):
                if (series := finder.cheapest_series(job)) is None or series in seen:
                    break
                seen.add(series)
                best = finder.check_series(job, series, best.cost if best else allowance) or best
                self._take_cuts()
            self._work += finder.work
            chosen = best.series if best else {job: self.problem.first[job]}
            if (best or allowance) and (state := self._solved(changed(self._state.starts, chosen))):
                self._adopt(state)

    def _sample_losses(self) -> Vector:
        """What a stop of each job costs operations alone, at a few dates.

        A subproblem gets narrow windows if they find nearly all of the first date's cost, as they do where
        tanks help little.
        """
        settings = self._settings
        jobs = range(len(self._homes))
        margins = [
            weeks * self.problem.periods_in_week for weeks in (settings.narrow_margin, settings.wide_margin)
        ]
        narrow, wide = (np.array([self._loss_alone(job, 0, margin) for job in jobs]) for margin in margins)
        for number in range(len(self._margins)):
            own = self._homes == number
            enough = narrow[own].sum() >= settings.narrow_accuracy * wide[own].sum() > 0
            self._margins[number] = margins[0] if enough else margins[1]
        for job in jobs:
            for sample in range(1, settings.samples):
                wide[job] += self._loss_alone(job, sample, self._margins[self._homes[job]])
        self._take_cuts()
        return wide

    def _loss_alone(self, job: int, sample: int, margin: int) -> float:
        """A golden-ratio sequence spreads the samples' dates over all seasons, and weeks of the month."""
        problem, windows = self.problem, self._finders[0].windows
        if (home := self._homes[job]) == NONE:
            return 0.0
        latest = max(problem.empty.patterns[job].timing.last_start - 1, 0)
        starts = self._empty.starts.copy()
        start = starts[job, 0] = int(latest * ((0.23 + 0.618034 * sample) % 1))
        self._space.load(starts)
        windows.work = 0.0
        stretch = Stretch(home, start, start + problem.empty.durations[job])
        loss = windows.cost(stretch, margin, problem.base[home], self._space.down)
        self._work += windows.work
        return loss

    def _repair(self, work: float, done: Callable[[], bool]) -> None:
        """Mends the limits that are still broken, or else goes back to the best schedule."""
        self._penalty, counted = RIGID, self._work
        for _ in range(self._settings.levels // 2):
            if self._state.violation > FEASIBLE:
                self._anneal(0.0, self._work + work, work, done)
        if self._state.violation > FEASIBLE and self.best:
            self._adopt(self.best)
        self._work = counted

    def _anneal(self, temperature: float, until: float, length: float, done: Callable[[], bool]) -> None:
        """Runs at one temperature, for a `length` of work that ends once the count reaches `until`."""
        settings, workers = self._settings, len(self._finders)
        groups = self._groups()
        for finder in self._finders:
            finder.tried[:] = 0
        while self._work < until and not done():
            turn = int(max(1 - (until - self._work) / length, 0.0) * ceil(len(groups) / workers))
            own = [groups[(turn * workers + number) % len(groups)] for number in range(workers)]
            before = self._work
            # Looking for moves gets twice the work that confirming them takes.
            self._take_round(own, temperature, min(2 * self._solving, length))
            if self._penalty < RIGID:
                rate = settings.penalty_growth * (1 if self._state.violation > FEASIBLE else -0.5)
                self._penalty = min(self._penalty * exp(rate * min((self._work - before) / length, 1)), RIGID)

    def _groups(self) -> list[Index]:
        """The jobs that move together. Where windows cannot all stay loaded, one subproblem's at a time."""
        if sum(each.rows.shape[0] for each in self.problem.subproblems) <= self._settings.loaded_rows:
            return [np.arange(len(self._homes))]
        return [np.flatnonzero(self._homes == home) for home in np.unique(self._homes[self.problem.leads])]

    def _take_round(self, groups: list[Index], temperature: float, work: float) -> None:
        """Each worker looks for moves among its group of jobs, and then the LP confirms them."""
        self._round += 1
        self._space.load(self._state.starts)
        in_the_way = set(self._space.in_the_way().tolist() if self._state.violation > FEASIBLE else ())

        def find(number: int) -> list[CheckedMove]:
            finder = self._finders[number]
            finder.begin(self._state, self._penalty, self._round)
            leads = np.intersect1d(groups[number], self.problem.leads).tolist()
            if culprits := [job for job in leads if job in in_the_way]:  # They lead half of the moves.
                leads += culprits * (len(leads) // len(culprits))
            return finder.find(leads, groups[number], temperature, work)

        moves = [move for found in self._workers.map(find, range(len(groups))) for move in found]
        self._work = before = self._work + max(finder.work for finder in self._finders)
        self._take_cuts()
        self._confirm(sorted(moves, key=lambda move: move.cost))
        if solving := self._work - before:
            self._solving += 0.2 * (min(solving, 3 * self._solving) - self._solving)

    def _take_cuts(self) -> None:
        for finder in self._finders:
            for cut in finder.windows.cuts:
                self._pool.add(cut, self._round)
            finder.windows.cuts.clear()

    def _confirm(self, moves: list[CheckedMove]) -> None:
        """Makes the moves that do not clash, if the whole LP agrees that they pass together."""
        old = self._state
        starts, violation = old.starts, old.violation
        made: list[CheckedMove] = []
        for move in moves:
            if not any(map(move.clashes, made)):
                alone = self._space.load(changed(old.starts, move.series))[1] - old.violation
                together = self._space.load(trial := changed(starts, move.series))[1]
                if together < violation + alone + FEASIBLE:
                    starts, violation = trial, together
                    made.append(move)
        if made and (state := self._solved(starts)):
            broken = state.violation - old.violation
            rise = state.cost - old.cost + (self._penalty * broken if abs(broken) > FEASIBLE else 0.0)
            self._refusals += 1
            if rise < sum(move.allowance for move in made):
                self._refusals = 0
                self._adopt(state)
            elif self._refusals % MOST_REFUSALS == 0:
                self._margins[:] = [min(2 * margin, self.problem.empty.weeks) for margin in self._margins]

    def _solved(self, starts: Index) -> PricedSchedule | None:
        """Solves the subproblems that differ from the present state. None where no operations fit."""
        cost, violation = self._space.load(starts)
        down = self._space.down

        def solve(number: int) -> SubproblemSolution | None:
            subproblem, current = self.problem.subproblems[number], self._state.solutions[number]
            if np.array_equal(down[subproblem.assets], current.down):
                return current
            if number not in self._whole:
                self._whole[number] = load_near(
                    subproblem, down, current.values, current.basic, self.problem.clock
                )
            return solve_subproblem(subproblem, self._whole[number], down)

        solutions = list(filter(None, self._workers.map(solve, range(len(self.problem.subproblems)))))
        works = [FETCHING * self._whole[number].take_work() for number in sorted(self._whole)]
        self._work += max(sum(works) / len(self._finders), *works, 0.0)
        if len(solutions) < len(self.problem.subproblems):
            return None
        return PricedSchedule(starts, solutions, cost + sum(each.objective for each in solutions), violation)

    def _adopt(self, state: PricedSchedule) -> None:
        self._state = state
        if state.cost < self.least and state.violation < FEASIBLE:
            self.best = state
        self._space.load(state.starts)
        self._pool.centre_on(self._space.down, state.solutions)

    def _is_rugged(self) -> bool:
        """Whether the prices without turnarounds miss much of the cost, as they do where tanks run dry."""
        missed, whole = 0.0, self._state.cost
        for now, base in zip(self._state.solutions, self.problem.base, strict=True):
            missed += now.objective - base.objective - weighted_sum(base.prices, now.down - base.down)
            whole -= base.objective
        return missed > self._settings.rugged_share * abs(whole)

    def _usual_loss(self) -> float:
        """For each job, without wages and fixed costs, which say nothing about how much timing matters."""
        pairs = zip(self._state.solutions, self.problem.base, strict=True)
        loss = sum(abs(now.objective - base.objective) for now, base in pairs)
        self._space.load(self._state.starts)
        loss += float((self.problem.empty.margins * self._space.down).sum())
        return loss / len(self.problem.first) + SMALLEST_LOSS
