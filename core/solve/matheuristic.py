"""The matheuristic for networks too large to solve whole: annealing for the plan, Lagrangian relaxation for
the bound.
"""

import logging
from collections.abc import Callable
from dataclasses import replace
from math import inf
from typing import TYPE_CHECKING

import numpy as np

from ..clock import Clock
from ..domain.case import Table
from ..domain.plan import Plan
from ..domain.schedule import Schedule, Starts
from .bound.alone import cheapest_alone
from .bound.lagrangian import LagrangianBound
from .day_shifts import shift_by_days
from .exact import InfeasibleError
from .incumbent import Incumbent
from .lp.blocks import divide
from .lp.operations import Operations
from .lp.subproblem import Subproblem, SubproblemSolution, solve_subproblem, whole_problem
from .lp.warm_lp import WarmLp
from .scheduling.joint_costs import JointCosts
from .scheduling.partial_schedule import PartialSchedule
from .scheduling.scheduler import Scheduler
from .search.annealing import ParallelAnnealing
from .search.problem_data import EvaluatedSchedule, ProblemData, evaluated
from .search.statistics import outcome_table
from .settings import SearchSettings
from .worker_pool import WorkerPool

if TYPE_CHECKING:
    from .separable.cooling import CutAnnealing

FIRST_COOLING = 0.12  # Its share of the work.
SHORTFALL = 1e-7  # Smaller ones are the solver's rounding.
log = logging.getLogger(__name__)


class Matheuristic:
    """Decomposes one case, and passes the plans and bounds found on it to the incumbent."""

    problem: ProblemData
    base: EvaluatedSchedule

    def __init__(
        self,
        incumbent: Incumbent,
        operations: Operations,
        scheduler: Scheduler,
        workers: WorkerPool,
        settings: SearchSettings,
        search_clock: Clock | None = None,
        between_rounds: Callable[[], None] = lambda: None,
    ) -> None:
        """`search_clock` may end the search before the solve's own does."""
        self._between_rounds = between_rounds
        self._search_clock = search_clock or incumbent.clock
        self.settings = settings
        self.incumbent = incumbent
        self.operations = operations
        self.scheduler = scheduler
        self.workers = workers
        case = incumbent.case
        self.partial = PartialSchedule(case, operations.matrix.money)
        self.joint_costs = JointCosts(case, self.partial, operations.matrix.money)
        under_way = Schedule(case, {}).money["Wages"]
        self._under_way_wages = -float(under_way.sum()) / operations.matrix.money
        self._margins = sum(float((plant.margin * case.horizon.discount).sum()) for plant in case.plants)
        self.start_costs = (
            np.array([prices.each for prices in case.prices.values()]) / operations.matrix.money
        )
        self.search: ParallelAnnealing | None = None
        self.cut_search: CutAnnealing | None = None
        self.warm = False  # Whether the search had most of an earlier schedule to start from.
        self.separable = not case.tanks
        self._operable = False
        self._reported: EvaluatedSchedule | None = None
        self._bound: LagrangianBound | None = None
        self._prepare(self.settings.penalty_factors[0])

    def find_plan(
        self,
        start: Starts | None,
        fallback: Starts,
        work: float,
        seed: int,
        staged: bool,
        on_built: Callable[[], None],
        rugged_work: float = 0.0,
    ) -> None:
        """Builds on `start` where there is one. Shortfalls get dearer until the best schedule has none.

        `on_built` is called when the greedy plan is there. Where that is far from the bound, prices say
        little about a move and more must be tried: the search does at least `rugged_work`, and hotter.
        """
        for penalty_factor in self.settings.penalty_factors:
            if penalty_factor != self.settings.penalty_factors[0]:
                if self.incumbent.plan is None:
                    self._rule_out()
                self._prepare(penalty_factor)
            self.problem = replace(self.problem, start_costs=self.start_costs - self._rewards_for_staying())
            if self.separable:
                self.warm = bool(start)
                best = self._anneal_on_cuts(self.partial.filled(fallback), work, seed, on_built)
            else:
                search = self._construct(start or {}, fallback, seed)
                rugged = self.settings.rugged_gap < self.incumbent.gap_share < inf
                on_built()
                if rugged and rugged_work and not self.warm:
                    work = max(work, rugged_work)
                    search.heat = self.settings.rugged_heat
                if self.warm:
                    search.polish(work, self._done, rugged)
                elif staged:
                    search.anneal_in_stages(work, self._done)
                else:
                    search.anneal(work, self._done)
                self._record_search(search)
                best = search.best
            if best is None or self._operable:
                return
            start = best.partial.schedule()
            fallback = start if self.separable else fallback

    def _construct(self, start: Starts, fallback: Starts, seed: int) -> ParallelAnnealing:
        """A search that holds its first schedule: what can be kept of `start`, with the rest inserted."""
        stays = bool(self.incumbent.stay_near)
        kept = (
            self.partial.filled(fallback)
            if stays
            else self.partial.keeping(start, self.settings.narrow_window)
        )
        self.warm = kept.starts.count(None) <= self.settings.most_missing * len(kept.starts)
        if self.incumbent.case.most_moves is not None:
            # Greedy insertion would spend all the moves on the first few.
            kept = self.partial.filled(fallback)
        search = ParallelAnnealing(self.problem, self.base, seed, self.workers, self._report, self._complete)
        self.search = search
        search.sample_costs()
        search.construct(kept)
        if search.best is None or self.warm:
            search.consider(search.solve(self.partial.filled(fallback)))
        if search.best:
            self._report(search.best)
        return search

    def refine_by_days(self, start: Starts, work: float) -> bool:
        """Improves a schedule that obeys every rule by small shifts. False if it could not be operated."""
        self.warm = True
        self.problem = replace(self.problem, start_costs=self.start_costs - self._rewards_for_staying())
        for state in shift_by_days(self.problem, self.base, self.partial.filled(start), work):
            self._report(state)
        return self._operable

    def _anneal_on_cuts(
        self, start: PartialSchedule, work: float, seed: int, on_built: Callable[[], None]
    ) -> EvaluatedSchedule | None:
        if self._done():
            return None
        from .separable.cooling import CutAnnealing  # Numba takes a second to import.

        money = self.operations.matrix.money
        search = CutAnnealing(self.incumbent.case, self.problem, self.base, start, money, seed)
        self.cut_search = search
        on_built()
        # A short cooling first gives a good plan soon, and often one that the bound proves best.
        for share in (FIRST_COOLING, 1 - FIRST_COOLING):
            search.cool(work * share, self._report, self._done)
        self.incumbent.late_gain = search.late_gain * money
        return search.best

    def search_again(self, work: float, times: int) -> None:
        """Restarts, with all the cuts found so far, reach arrangements that moving the best plan does not."""
        for _ in range(2 * times + 1):
            if self.cut_search:
                self.cut_search.cool(work, self._report, self._done)
        if search := self.search:
            for _ in range(0 if self.incumbent.stay_near else times):
                search.anneal_in_stages(work, self._done, start=search.construct(self.partial))
            search.anneal(work * self.settings.polish_work_share, self._done, heat=self.settings.polish_heat)
            self._record_search(search)

    def _record_search(self, search: ParallelAnnealing) -> None:
        self.incumbent.late_gain = search.late_gain * self.operations.matrix.money
        log.debug("Moves so far:\n%s", outcome_table(search.counts))

    def _done(self) -> bool:
        self._between_rounds()
        self._search_clock.check()
        return self.incumbent.proven

    @property
    def subproblems(self) -> int:
        """Those that turnarounds touch."""
        return sum(bool(len(subproblem.assets)) for subproblem in self._relaxed)

    def prove(self, clock: Clock, jointly: bool, enough: Callable[[], bool]) -> None:
        """Tightens the bound by relaxation, once, and then by branching until that is `enough`."""
        if self.incumbent.proven:
            return
        if self._bound is None:
            costs = self.scheduler.matrix.cost * (self.scheduler.matrix.money / self.operations.matrix.money)
            self._bound = LagrangianBound(
                self._relaxed,
                self.partial,
                self.scheduler,
                costs,
                self.start_costs,
                self.workers,
                self._tighten,
                self.settings,
            )
            self._bound.relax_each(clock)
            if jointly:
                self._bound.relax_jointly(clock)
        self._bound.branch(clock, lambda: self.incumbent.proven or enough())

    def _tighten(self, least_cost: float) -> None:
        self.incumbent.tighten(self.operations.matrix.profit(least_cost) + self._margins)

    def _prepare(self, penalty_factor: float) -> None:
        """Solves operations without turnarounds, whose prices give the first estimates and bound."""
        components = self.operations.components
        clock = self._search_clock
        whole = whole_problem(
            self.operations, self.partial.losses, self.settings.ample_capacity, penalty_factor
        )
        subproblems = [whole.select(component.slots, component.lp.rows) for component in components]
        solutions = self.workers.map(
            self._solve_alone, zip(subproblems, (component.lp for component in components), strict=True)
        )
        prices = self.joint_costs.margins.copy()
        for subproblem, solution in zip(subproblems, solutions, strict=True):
            prices[subproblem.assets] += solution.prices
        self._tighten_by_prices(prices, sum(solution.objective for solution in solutions))
        groups = self.partial.losses.groups()
        blocks = [
            divide(subproblem, component.blocks, solution, groups)
            for subproblem, component, solution in zip(subproblems, components, solutions, strict=True)
        ]
        self._divided = any(len(block) > 1 for block in blocks)
        self._relaxed = [block.relaxed for some in blocks for block in some]
        worth = np.abs(prices).mean(axis=1)
        worth += 0.1 * worth.mean() or 1.0  # An asset with room to spare has no price, yet matters.
        searched = [block.searched for some in blocks for block in some]
        self.problem = ProblemData(
            self.partial, searched, self.start_costs, self.joint_costs, worth, clock, self.settings
        )
        self.base = evaluated(
            self.problem, self.partial, [block.solution for some in blocks for block in some]
        )

    def _solve_alone(self, pair: tuple[Subproblem, WarmLp]) -> SubproblemSolution:
        subproblem, lp = pair
        lp.set_cost(subproblem.cost)
        if solution := solve_subproblem(subproblem, lp, self.partial.down):
            return solution
        raise InfeasibleError

    def _tighten_by_prices(self, prices: Table, operations_cost: float) -> None:
        """No turnaround costs less than what it takes, at the prices without any."""
        case = self.incumbent.case
        least, series = cheapest_alone(case, self.partial, self.start_costs, prices)
        under_way = self._under_way_wages + float((self.joint_costs.margins * self.partial.down).sum())
        self._tighten(operations_cost + under_way + least)
        # On a list whose jobs do not get in each other's way, those series are the best plan.
        if not (case.demands or self.incumbent.stay_near) and (partial := self.partial.allowing(series)):
            self.incumbent.offer(self.operations.plan(partial.schedule()))

    def _rewards_for_staying(self) -> Table:
        """For each start of `stay_near`, more than any gain from moving it; of the baseline, a small one."""
        incumbent = self.incumbent
        if not incumbent.stay_near:
            rewards = self.scheduler.marks(incumbent.baseline) * incumbent.least_gain
            if self.separable:  # Only there are moves priced finely enough to break ties.
                approved = {
                    name: each.terms.approved_starts for name, each in incumbent.case.turnarounds.items()
                }
                rewards += (3 * self.scheduler.marks(approved) - 1) * incumbent.tie
            return rewards / self.operations.matrix.money
        at_stake = sum(abs(solution.objective) for solution in self.base.solutions)
        at_stake += np.abs(self.start_costs).max() * 2 + 1 + np.abs(self.joint_costs.margins).sum()
        at_stake += sum(each.largest_path_cost for each in self.partial.patterns)
        return self.scheduler.marks(incumbent.stay_near) * at_stake

    def _complete(self, partial: PartialSchedule, estimates: Table) -> Starts | None:
        """Hands a schedule that the greedy insertion could not finish to the exact maintenance model."""
        finite = np.isfinite(estimates)
        costs = np.where(finite, estimates, estimates[finite].max(initial=0.0))
        typical = float(np.median(costs.std(axis=1))) or 1.0
        costs = np.minimum(costs, np.median(costs, axis=1, keepdims=True) + 1e3 * typical) / typical
        return self.scheduler.attempt(
            costs - self.scheduler.marks(partial.schedule()),
            self.settings.completion_gap,
            self.settings.completion_nodes,
        )

    def _rule_out(self) -> None:
        """Raises InfeasibleError where even fractional turnarounds leave a shortfall."""
        whole = whole_problem(self.operations, self.partial.losses, self.settings.ample_capacity, inf)
        subproblems = [
            whole.select(component.slots, component.lp.rows) for component in self.operations.components
        ]
        least = [0.0]
        bound = LagrangianBound(
            subproblems,
            PartialSchedule(self.incumbent.case, money=inf),
            self.scheduler,
            np.zeros_like(self.scheduler.matrix.cost),
            np.zeros_like(self.start_costs),
            self.workers,
            least.append,
            self.settings,
        )
        bound.relax_each(self.incumbent.clock)
        bound.branch(
            self.incumbent.clock.within(self.settings.infeasibility_seconds), lambda: max(least) > 1e-4
        )
        if max(least) > 1e-4:
            raise InfeasibleError

    def _report(self, state: EvaluatedSchedule) -> None:
        if state is not self._reported:
            self._reported = state
            plan = self._plan(state)
            self._operable = plan is not None
            self.incumbent.offer(plan)

    def _plan(self, state: EvaluatedSchedule) -> Plan | None:
        """Blocks that trade with each other are only an approximation, so their schedule is solved whole."""
        operations = self.operations
        schedule = state.partial.schedule()
        if not self._divided:
            slots = np.zeros(operations.presolved.slots)
            for subproblem, solution in zip(self.problem.subproblems, state.solutions, strict=True):
                slots[subproblem.slots] = solution.values
            if (operations.presolved.expand(slots)[operations.shortfalls] <= SHORTFALL).all():
                return operations.plan_from(slots, schedule)
        return operations.plan(schedule)
