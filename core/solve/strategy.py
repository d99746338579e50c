"""Which methods a solve uses, and in which order: the whole model, the matheuristic, or both."""

from dataclasses import dataclass
from math import inf
from typing import Literal

from ..audit import broken_rules
from ..clock import Clock
from ..domain.schedule import Starts
from .effort import EffortBudget
from .exact import InfeasibleError, solve_exactly
from .incumbent import Incumbent
from .lp.operations import Operations
from .matheuristic import Matheuristic
from .scheduling.energy import crew_overloaded
from .scheduling.scheduler import Scheduler
from .search.chain_proxy import warm_up
from .settings import SearchSettings
from .worker_pool import WorkerPool

Method = Literal["search", "milp"]


@dataclass(frozen=True)
class SolveRequest:
    """What the caller asked of one solve, and the workers that it has."""

    budget: EffortBudget
    seed: int
    method: Method
    start: Starts | None
    prove: bool
    workers: WorkerPool
    time_limit: float | None
    settings: SearchSettings


def optimise(incumbent: Incumbent, request: SolveRequest) -> None:
    """Fills the incumbent. Raises where there is no plan, no limit to profit, or no time left."""
    case = incumbent.case
    clock = incumbent.clock
    incumbent.announce("Checking crews and rules")
    if any(each.timing.fewest() is None for each in case.turnarounds.values()) or crew_overloaded(case):
        raise InfeasibleError
    scheduler = Scheduler(case, clock)
    first = _first_schedule(incumbent, scheduler, request)
    if request.method == "search" and len(case.turnarounds) * case.weeks >= request.settings.process_size:
        request.workers.start_processes(warm_up)
    incumbent.announce("Building the model")
    operations = Operations(case, clock, request.workers, request.settings)
    incumbent.profit_without_turnarounds = operations.profit_without_turnarounds()
    if incumbent.profit_without_turnarounds is None and not operations.could_operate():
        raise InfeasibleError
    incumbent.announce("Searching for a better plan")
    if not case.turnarounds:
        incumbent.offer(operations.plan({}))
        incumbent.tighten(incumbent.plan.profit if incumbent.plan else inf)
        return
    size = len(operations.matrix.cost)
    if request.method == "milp":
        solve_exactly(incumbent, operations, clock)
    else:
        # Prices without turnarounds are taken first, while the solver still holds that solution.
        matheuristic = Matheuristic(incumbent, operations, scheduler, request.workers, request.settings)
        incumbent.offer(operations.plan(first))
        if size <= request.settings.tiny_variables:
            solve_exactly(incumbent, operations, clock.within(request.settings.first_exact_seconds))
        if not incumbent.proven and not (
            size <= request.settings.tiny_variables and incumbent.stay_near and incumbent.plan
        ):
            _search_and_prove(matheuristic, request, first, small=size <= request.settings.small_variables)
    incumbent.searched = not clock.expired() or incumbent.searched


def _first_schedule(incumbent: Incumbent, scheduler: Scheduler, request: SolveRequest) -> Starts:
    """Any schedule that obeys crews and rules, which proves that one exists."""
    case = incumbent.case
    if given := incumbent.stay_near or request.start:
        kept = {plant: given.get(plant, ()) for plant in case.turnarounds}
        if not broken_rules(case, kept):
            return kept
    if incumbent.stay_near:
        schedule = scheduler.cheapest(-scheduler.marks(incumbent.stay_near))
    else:
        schedule = scheduler.cheapest(
            scheduler.busy_weeks() - scheduler.marks(given or {}), mip_max_improving_sols=1
        )
    if schedule is None:
        raise InfeasibleError
    return schedule


def _proof_clock(incumbent: Incumbent, request: SolveRequest) -> Clock:
    seconds = request.budget.seconds * max(
        len(incumbent.case.turnarounds) / request.settings.turnarounds_per_budget, 1
    )
    return incumbent.clock.within(seconds - incumbent.clock.elapsed())


def _finish_exactly(incumbent: Incumbent, operations: Operations, request: SolveRequest) -> None:
    """The exact solver gets all of a time limit; without one, the effort's seconds, and longer while
    there is no plan.
    """
    if not incumbent.proven:
        incumbent.announce("Proving that no plan is better")
        clock = incumbent.clock if request.time_limit is not None else _proof_clock(incumbent, request)
        solve_exactly(
            incumbent,
            operations,
            clock if incumbent.plan else incumbent.clock.within(request.settings.last_resort_seconds),
        )


def _search_and_prove(matheuristic: Matheuristic, request: SolveRequest, first: Starts, small: bool) -> None:
    incumbent = matheuristic.incumbent
    budget = request.budget
    work = (
        budget.work * len(incumbent.case.turnarounds) * (request.settings.small_work_share if small else 1.0)
    )
    hurried = request.time_limit is not None and request.time_limit < request.settings.hurried_seconds
    matheuristic.find_plan(request.start, first, work, request.seed, budget.staged and not (small or hurried))
    incumbent.searched = not (small or budget.restarts or incumbent.plan is None)
    if small or incumbent.plan is None:
        return _finish_exactly(incumbent, matheuristic.operations, request)
    proves = request.prove and budget.relaxes and (budget.restarts > 0 or not matheuristic.warm)
    if proves:
        matheuristic.prove(
            _proof_clock(incumbent, request),
            branching=request.settings.first_branching_seconds if budget.restarts else 0,
        )
    if budget.restarts:
        incumbent.announce("Searching for a better plan")
        matheuristic.search_again(work, budget.restarts)
    incumbent.searched = True
    if proves and budget.restarts:
        matheuristic.prove(_proof_clock(incumbent, request), branching=inf)
