"""One worker's search for moves: the cuts pick each, and window LPs check it."""

from dataclasses import dataclass
from math import inf

import numpy as np

from ...model.program import Index, Vector
from ..scheduling.patterns import Pattern
from .costing import FEASIBLE
from .estimates import NEAR, RUN, MoveEstimate
from .present import PresentSchedule
from .problem import Workspace
from .proposals import try_moves
from .tables import NONE, records
from .windows import Stretch, WindowPricer

TRIED_MOVES = 8191  # Places in the hash table.
# Work outside compiled code: for calling it, for finding a cheapest series, and for checking a move.
CALL_WORK, SERIES_WORK, CHECK_WORK = 60.0, 400.0, 300.0
NO_SCAN = np.zeros(0)


@dataclass(frozen=True, eq=False)
class CheckedMove:
    """New series for some jobs, which window LPs say cost less than the allowance."""

    series: dict[int, Index]
    cost: float
    allowance: float
    stretches: list[Stretch]

    def clashes(self, other: "CheckedMove") -> bool:
        """Whether they share a job, or come so near in time that their costs may not add up."""
        return not self.series.keys().isdisjoint(other.series) or any(
            ours.subproblem == theirs.subproblem
            and ours.first < theirs.end + NEAR
            and theirs.first < ours.end + NEAR
            for ours in self.stretches
            for theirs in other.stretches
        )


def changed(starts: Index, series: dict[int, Index]) -> Index:
    """A copy of a schedule, with these series."""
    starts = starts.copy()
    starts[list(series)] = list(series.values())
    return starts


class MoveFinder:
    """Finds moves from the present schedule, and leaves that unchanged."""

    def __init__(self, present: PresentSchedule, seed: int) -> None:
        self._present = present
        self._problem = problem = present.problem
        self._lists = lists = present.pool.lists
        self._settings = settings = present.settings
        self._random = np.random.default_rng(seed)
        self._space, self._trial = Workspace(problem), Workspace(problem)
        self._move = problem.new_move()
        zeros = np.zeros(len(lists.cuts))
        self._estimate = MoveEstimate(
            state=records(runs=[0], touched=[0], round=[0], work=[0.0], optimism=[0.0]),
            runs=np.zeros(lists.prices.size + 1, RUN),
            terms=np.zeros(lists.slopes.shape[2], np.float32),
            cuts=records(change=zeros, largest=zeros, run=np.full(len(zeros), NONE, np.intp)),
            touched=np.zeros(len(zeros), np.intp),
        )
        self._figures = self._estimate.state[0]
        self._penalty = 0.0
        self.tried = np.zeros(TRIED_MOVES, np.intp)
        # Subproblems that take turns need less room, and their whole LPs leave less.
        most_rows = settings.loaded_rows if present.small else settings.loaded_rows // 2
        self.windows = WindowPricer(problem.subproblems, most_rows, problem.clock)

    @property
    def work(self) -> float:
        """The work done since `begin`."""
        return float(self._figures["work"]) + self.windows.work

    def begin(self, penalty: float) -> None:
        """Begins a round, in which broken limits cost `penalty`."""
        self._penalty = penalty
        self._space.load(self._present.state.starts)
        self._figures["round"] = self._present.round
        self._figures["work"] = self._figures["optimism"] = self.windows.work = 0.0

    def find(self, jobs: Index, temperature: float, work: float) -> list[CheckedMove]:
        """The moves of these jobs that pass the Metropolis test in so much work. Each leads at most one."""
        leads = np.intersect1d(jobs, self._problem.leads).tolist()
        if self._present.state.violation > FEASIBLE:
            culprits = np.intersect1d(leads, self._space.in_the_way()).astype(int).tolist()
            leads += culprits * (len(leads) // max(len(culprits), 1))  # They lead half of the moves.
        moves: list[CheckedMove] = []
        while leads and self.work < work:
            lead = leads[self._random.integers(len(leads))]
            # The test's threshold is drawn first, so that pricing can stop once a move is past it.
            allowance = temperature * self._random.exponential()
            self._figures["optimism"] = self._random.random() ** 2
            if self._random.random() < self._settings.series_share:
                series = self.cheapest_series(lead)
                move = None if series is None else self.check_series(lead, series, allowance)
            else:
                self._move.size[0] = 0
                cost = self._try(NO_SCAN, lead, jobs, self._settings.draws, allowance)
                move = self._checked(cost, allowance)
            if move:
                moves.append(move)
                leads = [job for job in leads if job not in move.series]
        return moves

    def cheapest_series(self, job: int) -> Pattern | None:
        """The series that the cuts like best for a job, while all other jobs stay as they are."""
        empty = self._problem.empty
        scan = np.full(empty.weeks + 1, inf)
        self._try(scan, job, self._problem.leads, 0, inf)
        self._figures["work"] += SERIES_WORK
        series = empty.patterns[job].cheapest(empty.under_rules(job, scan[1:] - scan[0]))
        return series if series is not None and len(series) <= self._move.starts.shape[1] else None

    def check_series(self, job: int, series: Pattern, allowance: float) -> CheckedMove | None:
        """The move that gives a job this series. None if it is not new, or costs more than the allowance."""
        move = self._move
        move.size[0], move.jobs[0], move.lengths[0] = 1, job, len(series)
        move.starts[0] = NONE
        move.starts[0, : len(series)] = series
        if np.array_equal(move.starts[0], self._present.state.starts[job]):
            return None
        return self._checked(self._try(NO_SCAN, job, self._problem.leads, 0, allowance), allowance)

    def _try(self, scan: Vector, lead: int, partners: Index, draws: int, allowance: float) -> float:
        space = self._space
        self._figures["work"] += CALL_WORK
        return try_moves(
            *self._problem.tables,
            self._lists,
            space.chain,
            space.move,
            space.undo,
            self._estimate,
            self._problem.homes,
            partners,
            self.tried,
            self._move,
            scan,
            lead,
            draws,
            allowance,
            self._penalty,
            int(self._random.integers(2**31)),
        )

    def _checked(self, cost: float, allowance: float) -> CheckedMove | None:
        """Prices the last move window by window, until it is past the allowance.

        `cost` is its cost outside operations. The stretches that take most capacity go first, because the
        cuts understate those most.
        """
        if cost == inf:
            return None
        self._figures["work"] += CHECK_WORK
        size = self._move.size[0]
        series = dict(zip(self._move.jobs[:size].tolist(), self._move.starts[:size].copy(), strict=True))
        state = self._present.state
        self._trial.load(changed(state.starts, series))
        down = self._trial.down
        stretches = self._stretches()
        cost += sum(stretch.estimate for stretch in stretches)
        for stretch in sorted(stretches, key=lambda stretch: -stretch.taken):
            margin, current = self._present.margins[stretch.subproblem], state.solutions[stretch.subproblem]
            cost += self.windows.cost(stretch, margin, current, down) - stretch.estimate
            if not cost < allowance:
                return None
        return CheckedMove(series, cost, allowance, stretches)

    def _stretches(self) -> list[Stretch]:
        """The last move's runs, joined where they are near each other."""
        runs = self._estimate.runs[: self._figures["runs"]]
        columns = (runs[name].tolist() for name in ("first", "end", "size", "cost"))
        stretches: list[Stretch] = []
        for home, first, end, size, cost in sorted(
            zip(self._lists.subproblem[runs["asset"]].tolist(), *columns, strict=True)
        ):
            if not (stretches and stretches[-1].subproblem == home and first < stretches[-1].end + NEAR):
                stretches.append(Stretch(home, first, end))
            stretches[-1].end = max(stretches[-1].end, end)
            stretches[-1].estimate += cost
            stretches[-1].taken += size
        return stretches
