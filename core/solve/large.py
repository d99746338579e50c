"""Puts the search and the prover to work on one case, and passes what they find to the record."""

from math import inf

import numpy as np

from ..clock import Clock
from ..model.maintenance import start_costs
from ..plan import Plan, Schedule, Table
from .bound.prover import Prover
from .exact import InfeasibleError
from .linear import Linear
from .operations import Operations
from .record import Record
from .schedules import Scheduler
from .search.board import Board
from .search.driver import Search
from .search.pieces import divide
from .search.region import Region, Snapshot, take_snapshot, whole_region
from .search.setting import Setting, State, make_state
from .team import Team

SHORTFALL = 1e-7  # Smaller ones are the solver's rounding.
STRICTNESS = (1.0, 1e3, 1e6)
MOST_MISSING = 0.25  # With more of its plants left to place, an earlier schedule shortens nothing.
RUGGED = 0.25  # A wider gap to the bound from prices means that turnarounds run the tanks dry.


class Campaign:
    def __init__(self, record: Record, operations: Operations, scheduler: Scheduler, team: Team) -> None:
        self.record, self.operations, self.scheduler, self.team = record, operations, scheduler, team
        case = record.case
        self.board = Board(case)
        self.start_costs = (
            np.array([start_costs(case, p) for p in case.turnarounds]) / operations.matrix.money
        )
        self.search: Search | None = None
        self.warm = False  # Whether the search had most of an earlier schedule to start from.
        self._operable = False
        self._reported: State | None = None
        self._prover: Prover | None = None
        self._prepare(STRICTNESS[0])

    def find_plan(
        self, start: Schedule | None, fallback: Schedule, work: float, seed: int, patient: bool
    ) -> None:
        """Builds on `start` where there is one. Shortfalls get dearer until the best schedule has none.

        A `patient` search tends to end better, but has no new plan to show for its first two thirds.
        """
        for strictness in STRICTNESS:
            if strictness != STRICTNESS[0]:
                if self.record.plan is None:
                    self._rule_out()
                self._prepare(strictness)
            kept = self.board.filled(fallback) if self.record.stay_near else self.board.keeping(start or {})
            self.warm = kept.starts.count(None) <= MOST_MISSING * len(kept.starts)
            search = self.search = Search(
                self.setting, self.base, seed, self.team, self._report, self._complete
            )
            search.survey()
            search.build(kept)
            if search.best is None:
                search.consider(search.solve(self.board.filled(fallback)))
            if self.warm:
                search.refine(work, self._done, (self.record.result().gap_share or 0) > RUGGED)
            elif patient:
                search.grow(work, self._done)
            else:
                search.improve(work, self._done)
            self._note_late_gain(search)
            if search.best is None or self._operable:
                return
            start = search.best.board.schedule()

    def search_again(self, work: float, times: int) -> None:
        """Fresh starts, with all that has been learnt, reach arrangements that moving the best plan
        does not.
        """
        if search := self.search:
            for _ in range(0 if self.record.stay_near else times):
                search.grow(work, self._done, start=search.build(self.board))
            search.improve(work / 2, self._done, heat=0.5)
            self._note_late_gain(search)

    def _note_late_gain(self, search: Search) -> None:
        self.record.late_gain = search.late_gain * self.operations.matrix.money

    def _done(self) -> bool:
        return self.record.proven

    def prove(self, clock: Clock, branching: float) -> None:
        """Tightens the bound by relaxation, once, and then by so many seconds of branching."""
        record = self.record
        if record.proven:
            return
        record.announce("Working out how close to the best this plan is")
        if self._prover is None:
            self._prover = Prover(
                self._relaxed, self.board, self.scheduler, self.start_costs, self.team, self._tighten
            )
            self._prover.relax_each(clock)
            if branching:
                self._prover.relax_jointly(clock)
        self._prover.branch(clock.within(branching), self._done)

    def _tighten(self, least_cost: float) -> None:
        self.record.tighten(self.operations.matrix.profit(least_cost))

    def _prepare(self, strictness: float) -> None:
        """Solves operations without turnarounds, whose prices give the first guesses and the first bound."""
        parts, clock = self.operations.parts, self.record.clock
        whole = whole_region(self.operations, strictness)
        regions = [whole.select(part.slots, part.linear.rows) for part in parts]
        snapshots = self.team.map(self._snapshot, zip(regions, (part.linear for part in parts), strict=True))
        self._tighten_by_prices(regions, snapshots)
        pieces = list(map(divide, regions, (part.pieces for part in parts), snapshots))
        self._divided = any(len(piece) > 1 for piece in pieces)
        self._relaxed = [piece.relaxed for some in pieces for piece in some]
        costs = self.start_costs - self._loyalty(snapshots)
        searched = [piece.searched for some in pieces for piece in some]
        self.setting = Setting(self.board, searched, costs, clock)
        self.base = make_state(
            self.setting, self.board, [piece.snapshot for some in pieces for piece in some]
        )

    def _snapshot(self, pair: tuple[Region, Linear]) -> Snapshot:
        region, linear = pair
        linear.set_cost(region.cost)
        if snapshot := take_snapshot(region, linear, self.board.down):
            return snapshot
        raise InfeasibleError

    def _tighten_by_prices(self, regions: list[Region], snapshots: list[Snapshot]) -> None:
        """No turnaround costs less than the capacity it takes, at the prices without any."""
        cost = 0.0
        for region, snapshot in zip(regions, snapshots, strict=True):
            cost += snapshot.objective
            for plant, prices in zip(region.plants.tolist(), snapshot.prices, strict=True):
                floor = self.board.by_start(plant, prices) + self.start_costs[plant]
                pattern = self.board.patterns[plant].cheapest(self.board.under_rules(plant, floor))
                cost += float(floor[list(pattern or ())].sum())
        self._tighten(cost)

    def _loyalty(self, snapshots: list[Snapshot]) -> Table:
        """A reward for each start of `stay_near` that is kept, larger than any gain from moving one."""
        if not self.record.stay_near:
            return np.zeros_like(self.start_costs)
        at_stake = (
            sum(abs(snapshot.objective) for snapshot in snapshots) + np.abs(self.start_costs).max() * 2 + 1
        )
        return self.scheduler.marks(self.record.stay_near) * at_stake

    def _complete(self, board: Board, guesses: Table) -> Schedule | None:
        """Hands a schedule that the greedy build could not finish to the exact maintenance model."""
        finite = np.isfinite(guesses)
        costs = np.where(finite, guesses, guesses[finite].max(initial=0.0))
        typical = float(np.median(costs.std(axis=1))) or 1.0
        costs = np.minimum(costs, np.median(costs, axis=1, keepdims=True) + 1e3 * typical) / typical
        return self.scheduler.attempt(costs - self.scheduler.marks(board.schedule()))

    def _rule_out(self) -> None:
        """Raises InfeasibleError where even fractional turnarounds leave a shortfall."""
        whole = whole_region(self.operations, inf)
        regions = [whole.select(part.slots, part.linear.rows) for part in self.operations.parts]
        least = [0.0]
        prover = Prover(
            regions, self.board, self.scheduler, np.zeros_like(self.start_costs), self.team, least.append
        )
        prover.relax_each(self.record.clock)
        prover.branch(self.record.clock.within(5), lambda: max(least) > 1e-4)
        if max(least) > 1e-4:
            raise InfeasibleError

    def _report(self, state: State) -> None:
        if state is not self._reported:
            self._reported, plan = state, self._plan(state)
            self._operable = plan is not None
            self.record.offer(plan)

    def _plan(self, state: State) -> Plan | None:
        """Pieces that trade with each other are only an approximation, so their schedule is solved whole."""
        operations, schedule = self.operations, state.board.schedule()
        if not self._divided:
            slots = np.zeros(operations.reduction.slots)
            for region, snapshot in zip(self.setting.regions, state.snapshots, strict=True):
                slots[region.slots] = snapshot.values
            if (operations.reduction.expand(slots)[operations.shortfalls] <= SHORTFALL).all():
                return operations.plan_from(slots, schedule)
        return operations.plan(schedule)
