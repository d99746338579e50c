"""The entry points: find the best plan, or price a given schedule."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, replace
from math import inf
from typing import Literal

from threadpoolctl import threadpool_limits

from ..clock import Clock, OutOfTimeError
from ..errors import ScenarioError
from ..network import Network
from ..plan import Result, Schedule
from ..scenario import Scenario
from .audit import broken_rules
from .diagnosis import diagnose, explain_unbounded
from .diagnosis_minimums import schedule_shortfalls
from .effort import (
    BUDGETS,
    FIRST_BRANCHING,
    FIRST_TRY,
    HURRIED,
    LAST_RESORT,
    LONG_LIMIT,
    PLANTS_PER_BUDGET,
    SMALL_SHARE,
    Budget,
    Effort,
)
from .exact import InfeasibleError, solve_exactly
from .large import Campaign
from .linear import UnboundedError
from .operations import Operations
from .record import Record
from .schedules import Scheduler
from .search.post import warm_up
from .team import Team

__all__ = ["Effort", "Method", "evaluate", "solve"]

Method = Literal["search", "milp"]
# In variables. A tiny network goes to the exact solver first; a small one after a search.
TINY, SMALL = 1_500, 15_000
WORTH_A_PROCESS = 2_000  # In plant-weeks. A smaller search is over before a second process has paid off.


@dataclass(frozen=True)
class Request:
    budget: Budget
    seed: int
    method: Method
    start: Schedule | None
    prove: bool
    team: Team
    time_limit: float | None


def solve(
    network: Network,
    scenario: Scenario | None = None,
    *,
    effort: Effort | None = None,
    time_limit: float | None = None,
    seed: int = 1,
    method: Method = "search",
    start: Schedule | None = None,
    stay_near: Schedule | None = None,
    threads: int | None = None,
    prove: bool = True,
    on_progress: Callable[[Result], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Result:
    """The most profitable plan that can be found, audited, with a proven limit on any plan's profit.

    `effort` is "standard" unless a `time_limit` of a minute or more asks for "thorough". `start` is an
    earlier schedule to build on, which shortens the solve. `stay_near` moves as few turnarounds from a
    schedule as the rules allow. `prove=False` skips tightening the bound of a large network. `on_progress`
    hears of each better plan or bound. When time is up or `should_stop` says so, the best plan so far is
    returned.
    """
    effort = effort or ("thorough" if time_limit and time_limit >= LONG_LIMIT else "standard")
    if effort not in BUDGETS or method not in ("search", "milp") or seed < 0:
        raise ScenarioError(
            "Effort is quick, standard or thorough; method is search or milp; a seed is 0 or more."
        )
    scenario, clock = scenario or Scenario(), Clock(time_limit, should_stop)
    record = Record(network, scenario, clock, on_progress)
    record.stay_near = stay_near or {}
    try:
        request = Request(BUDGETS[effort], seed, method, start, prove, Team(threads), time_limit)
        # The search's matrices are small: more threads only spin, and change the last digits.
        with threadpool_limits(1), closing(request.team):
            _optimise(record, request)
    except OutOfTimeError:
        pass
    except InfeasibleError:
        message, remedies = diagnose(network, scenario, clock)
        return replace(record.result(), status="infeasible", message=message, remedies=remedies, bound=None)
    except UnboundedError:
        return replace(record.result(), message=explain_unbounded(network, scenario, clock))
    return record.result()


def evaluate(network: Network, scenario: Scenario | None, schedule: Schedule) -> Result:
    """The best operations under a given schedule. Without a plan, the message says what stands in the way."""
    scenario = scenario or Scenario()
    record = Record(network, scenario, Clock())
    record.searched = True
    if broken := broken_rules(record.case, schedule):
        return replace(record.result(), message=" ".join(broken))
    operations = Operations(record.case)
    try:
        record.profit_without_turnarounds = operations.profit({})
        record.offer(operations.plan(schedule))
    except UnboundedError:
        return replace(record.result(), message=explain_unbounded(network, scenario, record.clock))
    if record.plan is None:
        reasons = schedule_shortfalls(record.case, schedule, record.clock)
        return replace(
            record.result(), message=" ".join(["Under this schedule a minimum cannot be met.", *reasons])
        )
    return replace(record.result(), message="The best operations under the given schedule.")


def _optimise(record: Record, request: Request) -> None:
    case, clock = record.case, record.clock
    record.announce("Checking crews and rules")
    scheduler = Scheduler(case, clock)
    first = _first_schedule(record, scheduler, request)
    if request.method == "search" and len(case.turnarounds) * case.weeks >= WORTH_A_PROCESS:
        request.team.recruit(warm_up)
    record.announce("Building the model")
    operations = Operations(case, clock, request.team)
    record.profit_without_turnarounds = operations.profit({})
    if record.profit_without_turnarounds is None and not operations.could_operate():
        raise InfeasibleError
    record.announce("Searching for a better plan")
    if not case.turnarounds:
        record.offer(operations.plan({}))
        record.tighten(record.plan.profit if record.plan else inf)
        return
    size = len(operations.matrix.cost)
    if request.method == "milp":
        solve_exactly(record, operations, clock)
    else:
        # Prices without turnarounds are taken first, while the solver still holds that solution.
        campaign = Campaign(record, operations, scheduler, request.team)
        record.offer(operations.plan(first))
        if size <= TINY:
            solve_exactly(record, operations, clock.within(FIRST_TRY))
        if not record.proven and not (size <= TINY and record.stay_near and record.plan):
            _search_and_prove(campaign, request, first, small=size <= SMALL)
    record.searched = not clock.expired() or record.searched


def _first_schedule(record: Record, scheduler: Scheduler, request: Request) -> Schedule:
    """Any schedule that obeys crews and rules, which proves that one exists."""
    case = record.case
    if given := record.stay_near or request.start:
        kept = {plant: given.get(plant, ()) for plant in case.turnarounds}
        if not broken_rules(case, kept):
            return kept
    if record.stay_near:
        schedule = scheduler.cheapest(-scheduler.marks(record.stay_near))
    else:
        schedule = scheduler.cheapest(
            scheduler.busy_weeks() - scheduler.marks(given or {}), mip_max_improving_sols=1
        )
    if schedule is None:
        raise InfeasibleError
    return schedule


def _proof_clock(record: Record, request: Request) -> Clock:
    seconds = request.budget.seconds * max(len(record.case.turnarounds) / PLANTS_PER_BUDGET, 1)
    return record.clock.within(seconds - record.clock.elapsed())


def _finish_exactly(record: Record, operations: Operations, request: Request) -> None:
    """The exact solver gets all of a time limit; without one, the effort's seconds, and longer while
    there is no plan.
    """
    if not record.proven:
        record.announce("Proving that no plan is better")
        clock = record.clock if request.time_limit is not None else _proof_clock(record, request)
        solve_exactly(record, operations, clock if record.plan else record.clock.within(LAST_RESORT))


def _search_and_prove(campaign: Campaign, request: Request, first: Schedule, small: bool) -> None:
    record, budget = campaign.record, request.budget
    work = budget.work * len(record.case.turnarounds) * (SMALL_SHARE if small else 1.0)
    hurried = request.time_limit is not None and request.time_limit < HURRIED
    campaign.find_plan(request.start, first, work, request.seed, budget.patient and not (small or hurried))
    record.searched = not (small or budget.restarts or record.plan is None)
    if small or record.plan is None:
        return _finish_exactly(record, campaign.operations, request)
    proves = request.prove and budget.relaxes and (budget.restarts > 0 or not campaign.warm)
    if proves:
        campaign.prove(_proof_clock(record, request), branching=FIRST_BRANCHING if budget.restarts else 0)
    if budget.restarts:
        record.announce("Searching for a better plan")
        campaign.search_again(work, budget.restarts)
    record.searched = True
    if proves and budget.restarts:
        campaign.prove(_proof_clock(record, request), branching=inf)
