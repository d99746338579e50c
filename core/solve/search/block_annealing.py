"""Simulated annealing on Benders cuts, for job lists and networks without tanks.

There the cost of a day or a month depends only on what is down in it, so the cuts soon price a move well.
Between temperatures, solving the LP adds cuts where they erred. With tanks the cuts are rough, and the
result is only a start for `WindowAnnealing`.
"""

import logging
from collections.abc import Callable
from math import inf

import numpy as np

from ...domain.case import Table
from .block_cuts import BlockCuts
from .metropolis import run_chain
from .problem import Annealing, PricedSchedule, SearchProblem, Workspace, wait_for_compiler

LEVELS = 400  # The most temperatures in one cooling.
LEAST_WORK = 2000  # At one temperature.
# The first and last temperatures, as shares of the usual change in cost that a move makes.
HOTTEST, COLDEST = 0.3, 0.001
FEASIBLE_SHARE = 0.3  # Of the time. The penalty rises while the chain is feasible less often, and else falls.
RIGID = 1e300  # A penalty that no gain outweighs.
REPORTS = 5  # Times in one cooling that a better schedule is passed on.
FIRST_COOLING = 0.12  # Its share of the work.
log = logging.getLogger(__name__)


class BlockAnnealing(Annealing):
    """One chain of schedules, which may break limits at a penalty, and the cuts that price its moves."""

    def __init__(self, problem: SearchProblem, seed: int, rough_weeks: int = 0) -> None:
        """With `rough_weeks`, it takes blocks of that length for independent, although tanks link them."""
        super().__init__(problem, seed)
        self._rough = rough_weeks > 0
        self._cuts = BlockCuts(problem, rough_weeks * problem.periods_in_week)
        self._space, self._passed = Workspace(problem), Workspace(problem)
        self._partners = np.arange(len(problem.first))

    def cool(self, work: float, afresh: bool, report: Callable[[], None], done: Callable[[], bool]) -> None:
        """It always begins hot, because that costs so little."""
        if self.best is None:
            if not (len(self.problem.leads) and wait_for_compiler(lambda: self._run(0.0, 0.0, 0.0), done)):
                return
            # A short cooling first gives a good plan soon, and often one that the bound proves best.
            self._cool(work * FIRST_COOLING, report, done)
            work *= 1 - FIRST_COOLING
        if not done():
            self._cool(work, report, done)

    def _cool(self, work: float, report: Callable[[], None], done: Callable[[], bool]) -> None:
        self._confirm(self._space)
        rises = np.zeros(2000)
        self._run(0.0, RIGID, LEAST_WORK, rises)
        scale = float(np.median(np.abs(rises[np.abs(rises) > 1e-9]))) if np.abs(rises).max() > 1e-9 else 1.0
        penalty = scale
        spent = solving = 0.0
        reports = 0
        costs = []
        while spent < work and not done():
            # The square leaves most of the work to the warm levels, where large jobs can still change places.
            temperature = scale * HOTTEST * (COLDEST / HOTTEST) ** ((spent / work) ** 2)
            length = max(solving, work / LEVELS, LEAST_WORK)
            feasible, found = self._run(temperature, penalty, length)
            # With tanks, the LP leaves time for only a few dozen levels, so the penalty must rise faster.
            growth = 2 if self._rough and not feasible else 1.3
            penalty = max(penalty * (growth if feasible < FEASIBLE_SHARE else 1 / 1.1), temperature)
            self._confirm(self._passed if found else self._space)
            solving = self._cuts.take_work()
            spent += length + solving
            costs.append(self.least)
            if spent / work * REPORTS > reports + 1:
                reports += 1
                log.debug("Temperature %.4g, penalty %.4g: best %.8g", temperature, penalty, self.least)
                report()
        earlier = costs[-1 - len(costs) // 10] if costs else inf
        self.late_gain = earlier - self.least if earlier < inf else 0.0
        report()

    def _run(
        self, temperature: float, penalty: float, work: float, rises: Table | None = None
    ) -> tuple[float, bool]:
        space = self._space
        _, violation = space.load(space.starts)
        self._cuts.centre_on(space.down)
        return run_chain(
            *self.problem.tables,
            self._cuts.table,
            space.chain,
            space.move,
            space.undo,
            self.problem.homes,
            self.problem.leads,
            self._partners,
            self._passed.chain,
            np.zeros(0) if rises is None else rises,
            violation,
            temperature,
            penalty,
            float(work),
            int(self.random.integers(2**31)),
        )

    def _confirm(self, space: Workspace) -> None:
        """Prices a schedule on the LP, and keeps it if it is feasible and the best so far."""
        cost, violation = space.load(starts := space.starts)
        if (solutions := self._cuts.solve(down := space.down)) is not None:
            cost += sum(solution.objective for solution in solutions)
            if violation < 1e-9 and cost < self.least:
                self.best = PricedSchedule(starts, down, solutions, cost)
