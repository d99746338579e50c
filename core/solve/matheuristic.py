"""The matheuristic for networks too large to solve whole: annealing for the plan, Lagrangian relaxation for
the bound.
"""

from collections.abc import Callable
from math import inf
from typing import TYPE_CHECKING

import numpy as np

from ..clock import Clock
from ..domain.case import Table
from ..domain.plan import Plan
from ..domain.schedule import Schedule, Starts
from ..model.program import Vector
from .bound.alone import cheapest_alone
from .bound.lagrangian import LagrangianBound
from .exact import InfeasibleError
from .incumbent import Incumbent
from .lp.blocks import divide
from .lp.operations import Operations
from .lp.subproblem import Subproblem, SubproblemSolution, solve_subproblem, whole_problem
from .lp.warm_lp import WarmLp
from .scheduling.partial_schedule import PartialSchedule
from .scheduling.scheduler import Scheduler
from .settings import SearchSettings
from .worker_pool import WorkerPool

if TYPE_CHECKING:
    from .search.problem import Annealing, PricedSchedule

SHORTFALL = 1e-7  # Smaller ones are the solver's rounding.


class Matheuristic:
    """Decomposes one case, and passes the plans and bounds found on it to the incumbent."""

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
        under_way = Schedule(case, {}).money["Wages"]
        self._under_way_wages = -float(under_way.sum()) / operations.matrix.money
        self._margins = sum(float((plant.margin * case.horizon.discount).sum()) for plant in case.plants)
        self.start_costs = (
            np.array([prices.each for prices in case.prices.values()]) / operations.matrix.money
        )
        self._search: Annealing | None = None
        self._operable = False
        self._reported: PricedSchedule | None = None
        self._prepare(self.settings.penalty_factors[0])

    def find_plan(self, first: Starts, work: float, afresh: bool, seed: int) -> None:
        """Anneals from a schedule that obeys every rule. Shortfalls get dearer until the best has none."""
        for penalty_factor in self.settings.penalty_factors:
            if penalty_factor != self.settings.penalty_factors[0]:
                if self.incumbent.plan is None:
                    self._rule_out()
                self._prepare(penalty_factor)
            if self._done():
                return
            self._search = search = self._new_search(first, seed)
            self.search_again(work, afresh)
            if search.best is None or self._operable:
                return
            first = search.problem.schedule(search.best.starts)

    def search_again(self, work: float, afresh: bool) -> None:
        """Heats the search up and cools it once more, with all the cuts that it has found."""
        if self._search:
            self._search.cool(work, afresh, self._report, self._done)
            self.incumbent.late_gain = self._search.late_gain * self.operations.matrix.money

    def end_search(self) -> None:
        """Frees the memory of the search's LPs."""
        self._search = None

    def _new_search(self, first: Starts, seed: int) -> "Annealing":
        # Numba takes a second to import, and many solves never search.
        from .search.block_annealing import BlockAnnealing
        from .search.problem import SearchProblem
        from .search.window_annealing import WindowAnnealing

        case = self.incumbent.case
        costs = self.start_costs - self._rewards_for_staying()
        problem = SearchProblem(
            case, self.partial, costs, self._searched, self._base, first, self._search_clock
        )
        if case.tanks:
            return WindowAnnealing(problem, seed, self.workers, self.settings)
        return BlockAnnealing(problem, seed)

    def _done(self) -> bool:
        self._between_rounds()
        self._search_clock.check()
        return self.incumbent.proven

    def prove(self, clock: Clock, jointly: bool, enough: Callable[[], bool]) -> None:
        """Tightens the bound by relaxation, and then by branching until that is `enough`."""
        costs = self.scheduler.matrix.cost * (self.scheduler.matrix.money / self.operations.matrix.money)
        bound = self._lagrangian(self._relaxed, self.partial, costs, self.start_costs, self._tighten)
        bound.relax_each(clock)
        if jointly:
            bound.relax_jointly(clock)
        bound.branch(clock, lambda: self.incumbent.proven or enough())

    def _lagrangian(
        self,
        subproblems: list[Subproblem],
        partial: PartialSchedule,
        costs: Vector,
        start_costs: Table,
        report: Callable[[float], None],
    ) -> LagrangianBound:
        return LagrangianBound(
            subproblems, partial, self.scheduler, costs, start_costs, self.workers, report, self.settings
        )

    def _tighten(self, least_cost: float) -> None:
        self.incumbent.tighten(self.operations.matrix.profit(least_cost) + self._margins)

    def _prepare(self, penalty_factor: float) -> None:
        """Solves operations without turnarounds, whose prices give the first estimates and bound."""
        components = self.operations.components
        whole = whole_problem(
            self.operations, self.partial.losses, self.settings.ample_capacity, penalty_factor
        )
        subproblems = [whole.select(component.slots, component.lp.rows) for component in components]
        solutions = self.workers.map(
            self._solve_alone, zip(subproblems, (component.lp for component in components), strict=True)
        )
        prices = self.partial.margins.copy()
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
        self._searched = [block.searched for some in blocks for block in some]
        self._base = [block.solution for some in blocks for block in some]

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
        under_way = self._under_way_wages + float((self.partial.margins * self.partial.down).sum())
        self._tighten(operations_cost + under_way + least)
        # On a list whose jobs do not get in each other's way, those series are the best plan.
        if not (case.demands or self.incumbent.stay_near) and (partial := self.partial.allowing(series)):
            self.incumbent.offer(self.operations.plan(partial.schedule()))

    def _rewards_for_staying(self) -> Table:
        """For each start of `stay_near`, more than any gain from moving it; of the baseline, a small one."""
        incumbent = self.incumbent
        if not incumbent.stay_near:
            rewards = self.scheduler.marks(incumbent.baseline) * incumbent.least_gain
            rewards += (3 * self.scheduler.marks(incumbent.case.approved_starts) - 1) * incumbent.tie
            return rewards / self.operations.matrix.money
        at_stake = sum(abs(solution.objective) for solution in self._base)
        at_stake += np.abs(self.start_costs).max() * 2 + 1 + np.abs(self.partial.margins).sum()
        at_stake += sum(each.largest_path_cost for each in self.partial.patterns)
        return self.scheduler.marks(incumbent.stay_near) * at_stake

    def _rule_out(self) -> None:
        """Raises InfeasibleError where even fractional turnarounds leave a shortfall."""
        whole = whole_problem(self.operations, self.partial.losses, self.settings.ample_capacity, inf)
        subproblems = [
            whole.select(component.slots, component.lp.rows) for component in self.operations.components
        ]
        least = [0.0]
        free = np.zeros_like(self.scheduler.matrix.cost), np.zeros_like(self.start_costs)
        bound = self._lagrangian(
            subproblems, PartialSchedule(self.incumbent.case, money=inf), *free, least.append
        )
        bound.relax_each(self.incumbent.clock)
        bound.branch(
            self.incumbent.clock.within(self.settings.infeasibility_seconds), lambda: max(least) > 1e-4
        )
        if max(least) > 1e-4:
            raise InfeasibleError

    def _report(self) -> None:
        if self._search and (state := self._search.best) and state is not self._reported:
            self._reported = state
            plan = self._plan(self._search.problem.schedule(state.starts), state.solutions)
            self._operable = plan is not None
            self.incumbent.offer(plan)

    def _plan(self, schedule: Starts, solutions: list[SubproblemSolution]) -> Plan | None:
        """Blocks that trade with each other are only an approximation, so their schedule is solved whole."""
        operations = self.operations
        if not self._divided:
            slots = np.zeros(operations.presolved.slots)
            for subproblem, solution in zip(self._searched, solutions, strict=True):
                slots[subproblem.slots] = solution.values
            if (operations.presolved.expand(slots)[operations.shortfalls] <= SHORTFALL).all():
                return operations.plan_from(slots, schedule)
        return operations.plan(schedule)
