"""Simulated annealing on Benders cuts. Between temperatures, solving the LP adds cuts where they erred.

Work is counted, not timed, so a seed gives the same plan on any machine load.
"""

import logging
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from math import inf

import numpy as np

from ...domain.case import Case, Table
from ..scheduling.partial_schedule import PartialSchedule
from ..search.problem_data import EvaluatedSchedule, ProblemData, evaluated
from .costing import Chain, Move, UndoLog
from .cuts import BlockCuts
from .metropolis import lay_out, run_chain
from .tables import NONE, job_table, load_table, pair_table, records, total_table

MOST_MOVED = 12  # Jobs in one move.
SPARE_STARTS = 6  # By which a recurring series can grow.
LEVELS = 400  # The most temperatures in one cooling.
LEAST_WORK = 2000  # At one temperature.
# The first and last temperatures, as shares of the usual change in cost that a move makes.
HOTTEST, COLDEST = 0.3, 0.001
FEASIBLE_SHARE = 0.3  # Of the time. The penalty rises while the chain is feasible less often, and else falls.
RIGID = 1e300  # A penalty that no gain outweighs.
REPORTS = 5  # Times in one cooling that a better schedule is passed on.
log = logging.getLogger(__name__)


class CutAnnealing:
    """One chain of schedules, the cuts that price its moves, and the best that the LP has confirmed."""

    def __init__(
        self,
        case: Case,
        problem: ProblemData,
        base: EvaluatedSchedule,
        start: PartialSchedule,
        money: float,
        seed: int,
    ) -> None:
        """`base` has no turnarounds. `start` has them all, and obeys every rule."""
        empty = problem.empty
        self._problem = problem
        self._random = np.random.default_rng(seed)
        self._tables = (
            job_table(case, problem.start_costs, empty, money),
            load_table(case, empty, problem.joint_costs.margins, money),
            total_table(case, empty, money),
            pair_table(case, empty),
        )
        self._cuts = BlockCuts(problem.subproblems, base.solutions, empty.down.astype(float), problem.clock)
        homes = [
            empty.nearest_approved(job) if each.timing.terms.approved else ()
            for job, each in enumerate(empty.patterns)
        ]
        width = max(len(starts or ()) for starts in (*homes, *start.starts)) + SPARE_STARTS
        self._homes = _padded(homes, width)
        self._leads = np.array(
            [job for job, each in enumerate(empty.patterns) if len(each.listed or "many") > 1], np.intp
        )
        self._chain, self._passed = (self._new_chain(_padded(start.starts, width)) for _ in range(2))
        self._undo = self._new_undo_log()
        slots = np.zeros(MOST_MOVED, np.intp)
        self._move = Move(
            np.zeros(1, np.intp), slots, _padded([()] * MOST_MOVED, width), slots.copy(), np.zeros(MOST_MOVED)
        )
        self._least = inf
        self._best_starts = self._chain.starts.copy()
        self._best_solutions = base.solutions
        self._best: EvaluatedSchedule | None = None
        self.late_gain = 0.0  # In the last tenth of the last cooling.

    @property
    def best(self) -> EvaluatedSchedule | None:
        """The cheapest feasible schedule so far."""
        if self._best is None and self._least < inf:
            starts = (tuple(row[row != NONE].tolist()) for row in self._best_starts)
            partial = self._problem.empty.changed(dict(enumerate(starts)))
            self._best = evaluated(self._problem, partial, self._best_solutions)
        return self._best

    def cool(
        self, work: float, report: Callable[[EvaluatedSchedule], None], done: Callable[[], bool]
    ) -> None:
        """Cools geometrically from the present schedule, over so much work."""
        if not (len(self._leads) and self._compile(done)):
            return
        self._confirm(self._chain)
        rises = np.zeros(2000)
        self._run(0.0, RIGID, LEAST_WORK, rises)
        scale = float(np.median(np.abs(rises[np.abs(rises) > 1e-9]))) if np.abs(rises).max() > 1e-9 else 1.0
        penalty = scale
        spent = solving = 0.0
        reports = 0
        costs = []
        while spent < work and not done():
            temperature = scale * HOTTEST * (COLDEST / HOTTEST) ** (spent / work)
            length = max(solving, work / LEVELS, LEAST_WORK)
            feasible, found = self._run(temperature, penalty, length)
            penalty = max(penalty * (1.3 if feasible < FEASIBLE_SHARE else 1 / 1.1), temperature)
            self._confirm(self._passed if found else self._chain)
            if self._cuts.needed:
                # The same stops at other dates give the cuts that moving them there would need.
                self._cuts.solve(
                    np.roll(self._down(self._chain), self._random.integers(self._problem.empty.weeks), axis=1)
                )
            solving = self._cuts.take_work()
            spent += length + solving
            costs.append(self._least)
            if spent / work * REPORTS > reports + 1 and self.best:
                reports += 1
                log.debug("Temperature %.4g, penalty %.4g: best %.8g", temperature, penalty, self._least)
                report(self.best)
        if not done():
            self._descend(max(work / LEVELS, LEAST_WORK))
        self.late_gain = (
            costs[-1 - len(costs) // 10] - self._least
            if costs and costs[-1 - len(costs) // 10] < inf
            else 0.0
        )
        if self.best:
            report(self.best)

    def _compile(self, done: Callable[[], bool]) -> bool:
        """Numba needs some seconds on its first run ever. False if the search is over before that."""
        thread = ThreadPoolExecutor(1)
        compiling = thread.submit(self._run, 0.0, 0.0, 0.0)
        thread.shutdown(wait=False)
        while not wait([compiling], 0.05).done:
            if done():
                return False
        compiling.result()
        return True

    def _descend(self, work: float) -> None:
        """Takes only gains from the best schedule, until the cuts and the LP agree that there are none."""
        idle = 0
        for _ in range(LEVELS // 10):
            self._chain.starts[:] = self._best_starts
            self._chain.lengths[:] = (self._best_starts != NONE).sum(axis=1)
            before = self._least
            if self._run(0.0, RIGID, work)[1]:
                self._confirm(self._passed)
            idle = 0 if self._least < before else idle + 1
            if idle > (3 if self._cuts.needed else 0):
                return

    def _run(
        self, temperature: float, penalty: float, work: float, rises: Table | None = None
    ) -> tuple[float, bool]:
        _, violation = self._lay_out(self._chain)
        self._cuts.centre_on(self._down(self._chain))
        return run_chain(
            *self._tables,
            self._cuts.table,
            self._chain,
            self._move,
            self._undo,
            self._homes,
            self._leads,
            self._passed,
            np.zeros(0) if rises is None else rises,
            violation,
            temperature,
            penalty,
            float(work),
            int(self._random.integers(2**31)),
        )

    def _confirm(self, chain: Chain) -> None:
        """Prices a schedule on the LP, and keeps it if it is feasible and the best so far."""
        cost, violation = self._lay_out(chain)
        solutions = self._cuts.solve(self._down(chain))
        if solutions is None:
            return
        cost += sum(solution.objective for solution in solutions)
        if violation < 1e-9 and cost < self._least:
            self._least = cost
            self._best_starts = np.where(
                np.arange(chain.starts.shape[1]) < chain.lengths[:, None], chain.starts, NONE
            )
            self._best_solutions = solutions
            self._best = None

    def _lay_out(self, chain: Chain) -> tuple[float, float]:
        chain.loads[:] = self._tables[1].terms["under_way"]
        chain.totals[:] = 0.0
        return lay_out(*self._tables, chain, self._undo)

    def _down(self, chain: Chain) -> Table:
        return np.minimum(chain.loads[: len(self._problem.empty.losses.names)], 1.0)

    def _new_chain(self, starts: np.ndarray) -> Chain:
        _, loads, totals, _ = self._tables
        lengths = (starts != NONE).sum(axis=1).astype(np.intp)
        return Chain(
            starts,
            lengths,
            np.zeros(len(starts)),
            loads.terms["under_way"].copy(),
            np.zeros(len(totals.upper)),
        )

    def _new_undo_log(self) -> UndoLog:
        loads, cuts = self._chain.loads, self._cuts.table
        return UndoLog(
            sizes=np.zeros(2, np.intp),
            cells=records(
                row=np.zeros(loads.size, np.int32), period=np.zeros(loads.size, np.int32), load=loads.ravel()
            ),
            cell_listed=np.zeros(loads.shape, dtype=bool),
            blocks=np.zeros(len(cuts.sizes), np.intp),
            block_listed=np.zeros(len(cuts.sizes), dtype=bool),
            values=np.zeros(cuts.values.shape),
            highest=np.zeros(len(cuts.sizes)),
            totals=np.zeros(len(self._chain.totals)),
        )


def _padded(series: Sequence[tuple[int, ...] | None], width: int) -> np.ndarray:
    table = np.full((len(series), width), NONE, dtype=np.intp)
    for row, starts in zip(table, series, strict=True):
        row[: len(starts or ())] = starts or ()
    return table
