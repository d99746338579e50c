"""What both searches are given, and what they have in common."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from math import inf

import numpy as np

from ...clock import Clock
from ...domain.case import Case, Table
from ...domain.schedule import Starts
from ...model.program import Index
from ..lp.subproblem import Subproblem, SubproblemSolution
from ..scheduling.partial_schedule import PartialSchedule
from .costing import FEASIBLE, Chain, Move, UndoLog, lay_out
from .tables import NONE, job_table, load_table, pair_table, records, total_table

MOST_MOVED = 12  # Jobs in one move.
SPARE_STARTS = 6  # By which a recurring series can grow.


@dataclass(frozen=True, eq=False)
class PricedSchedule:
    """Starts, with their operations solved."""

    starts: Index  # By job, in order, padded with NONE.
    down: Table  # By asset and period.
    solutions: list[SubproblemSolution]
    cost: float
    violation: float = 0.0  # How far it breaks limits, in about jobs.


class SearchProblem:
    """A case as tables for compiled code, and its operations as LPs. It does not change during a search."""

    def __init__(
        self,
        case: Case,
        empty: PartialSchedule,
        start_costs: Table,
        subproblems: list[Subproblem],
        base: list[SubproblemSolution],
        first: Starts,
        clock: Clock,
    ) -> None:
        """`base` solves the subproblems without turnarounds. `first` is a schedule that obeys every rule."""
        self.empty = empty
        self.subproblems = subproblems
        self.base = base
        self.clock = clock
        self.periods_in_week = 7 if case.horizon.by_day else 1
        self.tables = (
            job_table(case, start_costs, empty),
            load_table(case, empty),
            total_table(case, empty),
            pair_table(case, empty),
        )
        jobs = list(enumerate(empty.patterns))
        homes = [empty.nearest_approved(job) if each.timing.terms.approved else () for job, each in jobs]
        series = [empty.pattern_in(first, job) for job, _ in jobs]
        self._width = max(len(starts or ()) for starts in (*homes, *series)) + SPARE_STARTS
        self.homes = self._padded(homes)  # By job, the series that keeps most of its Approved starts.
        self.first = self._padded(series)
        # The jobs that have a choice.
        self.leads = np.array([job for job, each in jobs if len(each.listed or "many") > 1], np.intp)

    def schedule(self, starts: Index) -> Starts:
        """The starts by name, counted from 1."""
        rows = zip(self.empty.names, starts, strict=True)
        return {name: tuple((row[row != NONE] + 1).tolist()) for name, row in rows}

    def new_move(self) -> Move:
        """A move with no jobs in it."""
        slots = np.zeros(MOST_MOVED, np.intp)
        starts = self._padded([()] * MOST_MOVED)
        return Move(np.zeros(1, np.intp), slots, starts, slots.copy(), np.zeros(MOST_MOVED))

    def _padded(self, series: Sequence[tuple[int, ...] | None]) -> Index:
        table = np.full((len(series), self._width), NONE, dtype=np.intp)
        for row, starts in zip(table, series, strict=True):
            row[: len(starts or ())] = starts or ()
        return table


class Workspace:
    """A schedule and the arrays that compiled code needs to try moves on it. Each thread has its own."""

    def __init__(self, problem: SearchProblem) -> None:
        self._problem = problem
        _, loads, totals, _ = problem.tables
        jobs, cells = len(problem.first), loads.terms["under_way"]
        self.chain = Chain(
            problem.first.copy(), np.zeros(jobs, np.intp), np.zeros(jobs), cells.copy(), totals.upper.copy()
        )
        self.chain.lengths[:] = (problem.first != NONE).sum(axis=1)
        self.move = problem.new_move()
        places = np.zeros(cells.size, np.int32)
        self.undo = UndoLog(
            size=np.zeros(1, np.intp),
            cells=records(row=places, period=places, load=cells.ravel()),
            listed=np.zeros(cells.shape, dtype=bool),
            totals=totals.upper.copy(),
        )

    @property
    def starts(self) -> Index:
        """A copy of the schedule, padded with NONE."""
        starts = self.chain.starts
        return np.where(np.arange(starts.shape[1]) < self.chain.lengths[:, None], starts, NONE)

    @property
    def down(self) -> Table:
        """By asset and period, how far it is down."""
        return np.minimum(self.chain.loads[: len(self._problem.empty.losses.names)], 1.0)

    def in_the_way(self) -> Index:
        """The jobs that run while a crew or a rule that they count against is over its limit."""
        loads, chain = self._problem.tables[1], self.chain
        over = chain.loads > loads.terms["limit"] + FEASIBLE
        over |= over[loads.rows["parent"]] & (loads.rows["parent"] != NONE)[:, None]
        users = np.repeat(np.arange(len(chain.lengths)), np.diff(loads.first_use))
        starts = self.starts[users]
        # By use and start, the periods over the limit, from running totals.
        totals = np.pad(over.cumsum(axis=1), ((0, 0), (1, 0)))[loads.use_row]
        ends = np.minimum(starts + np.diff(loads.first_amount)[:, None], over.shape[1])
        met = np.take_along_axis(totals, ends, 1) > np.take_along_axis(totals, starts, 1)
        return np.unique(users[(met & (starts != NONE)).any(axis=1)])

    def load(self, starts: Index) -> tuple[float, float]:
        """Takes up a schedule. Returns its cost, operations aside, and how far it breaks limits."""
        chain, tables = self.chain, self._problem.tables
        chain.starts[:] = starts
        chain.lengths[:] = (starts != NONE).sum(axis=1)
        chain.loads[:] = tables[1].terms["under_way"]
        chain.totals[:] = 0.0
        return lay_out(*tables, chain, self.undo)


class Annealing:
    """A search, and the best schedule that the LP has confirmed."""

    def __init__(self, problem: SearchProblem, seed: int) -> None:
        self.problem = problem
        self.random = np.random.default_rng(seed)
        self.best: PricedSchedule | None = None
        self.late_gain = 0.0  # Near the end of the last cooling: a sign of how much more there was to find.

    def cool(self, work: float, afresh: bool, report: Callable[[], None], done: Callable[[], bool]) -> None:
        """Cools once, over so much work: `afresh`, or else staying near the best schedule.

        `report` is called now and then, and at the end, so that the best schedule can be shown.
        """
        raise NotImplementedError

    @property
    def least(self) -> float:
        """The cost of the best schedule."""
        return self.best.cost if self.best else inf


def wait_for_compiler(first_call: Callable[[], object], done: Callable[[], bool]) -> bool:
    """Numba needs some seconds on its first run ever. False if the search is over before that."""
    thread = ThreadPoolExecutor(1)
    compiling = thread.submit(first_call)
    thread.shutdown(wait=False)
    while not wait([compiling], 0.05).done:
        if done():
            return False
    compiling.result()
    return True
