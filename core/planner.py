"""The entry points: find the best plan, or price a given schedule."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from importlib import import_module

from threadpoolctl import threadpool_limits

from .audit import broken_rules
from .clock import Clock, OutOfTimeError
from .diagnosis.causes import diagnose, explain_unbounded
from .diagnosis.crew import crew_strain
from .diagnosis.minimums import schedule_shortfalls
from .domain.case import Case
from .domain.names import whole_week
from .domain.network import Network
from .domain.plan import Result
from .domain.scenario import Scenario
from .domain.schedule import Starts, as_meant
from .errors import ScenarioError
from .samples import sample_path
from .solve import resident
from .solve.effort import Effort
from .solve.exact import InfeasibleError
from .solve.first_schedule import UnsettledError
from .solve.incumbent import Incumbent
from .solve.lp.operations import Operations
from .solve.lp.warm_lp import UnboundedError
from .solve.settings import DEFAULT_SETTINGS, SearchSettings
from .solve.strategy import Method, SolveRequest, optimise
from .solve.worker_pool import WorkerPool

OUT_OF_TIME = "The solve ended before a plan was found. One may still exist: allow more time."
UNSETTLED = (
    "No schedule was found that fits the crews, budgets and rules, nor a proof that there is none. "
    "They leave almost no room: add workers, or widen some windows."
)


def solve(
    network: Network,
    scenario: Scenario | None = None,
    *,
    effort: Effort | None = None,
    time_limit: float | None = None,
    seed: int = 1,
    method: Method = "search",
    start: Starts | None = None,
    stay_near: Starts | None = None,
    baseline: Starts | None = None,
    workers: int | None = None,
    threads: int | None = None,
    prove: bool = True,
    on_progress: Callable[[Result], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
    settings: SearchSettings = DEFAULT_SETTINGS,
) -> Result:
    """As `api.solve`, which describes the arguments, but with starts counted in periods."""
    if workers is not None:
        settings = replace(settings, workers=workers)
    effort = effort or ("thorough" if time_limit and time_limit >= settings.thorough_seconds else "standard")
    if effort not in settings.budgets or method not in ("search", "milp") or seed < 0:
        raise ScenarioError(
            "Effort is quick, standard or thorough; method is search or milp; a seed is 0 or more."
        )
    scenario = scenario or Scenario()
    clock = Clock(time_limit, should_stop)
    try:
        incumbent = Incumbent(network, scenario, clock, on_progress)
    except OutOfTimeError:  # While Repeat costs were being estimated.
        return Result(
            network=network, scenario=scenario, status="unknown", message=OUT_OF_TIME, interrupted=True
        )
    incumbent.stay_near = _whole_starts(incumbent.case, stay_near or {})
    incumbent.baseline = {} if stay_near else _whole_starts(incumbent.case, baseline or {})
    start = _whole_starts(incumbent.case, start or baseline or {}) or None
    pool = WorkerPool(settings.workers, threads)
    try:
        request = SolveRequest(
            settings.budgets[effort], seed, method, start, prove, pool, time_limit, settings
        )
        # The search's matrices are small: more threads only spin, and change the last digits.
        with threadpool_limits(1):
            optimise(incumbent, request)
    except OutOfTimeError:
        pass
    except UnsettledError:
        return replace(incumbent.result(), message=" ".join([UNSETTLED, *crew_strain(incumbent.case)]))
    except InfeasibleError:
        incumbent.announce("No plan exists: finding out why")
        message, remedies = diagnose(network, scenario, clock)
        return replace(
            incumbent.result(), status="infeasible", message=message, remedies=remedies, bound=None
        )
    except UnboundedError:
        return replace(incumbent.result(), message=explain_unbounded(network, scenario, clock))
    return incumbent.result()


def prepare(network: Network, scenario: Scenario | None, schedule: Starts) -> None:
    """Makes this process keep its LP from one solve to the next, and warms it."""
    resident.stay_warm()
    incumbent = Incumbent(network, scenario or Scenario(), Clock())
    case = incumbent.case
    with suppress(UnboundedError):
        operations = resident.operations_for(
            incumbent, WorkerPool(DEFAULT_SETTINGS.workers), DEFAULT_SETTINGS
        )
        operations.restore("no turnarounds")
        operations.profit_without_turnarounds()
        operations.remember("no turnarounds")
        operations.profit(as_meant(case, schedule))
        operations.remember("planned")
    import_module(".solve.search.window_annealing", __package__)  # Numba takes a second to import.


def compile_searches() -> None:
    """Searches the small sample with its tanks and without, so that no later solve waits for Numba."""
    from .workbook import read_workbook  # A worker that only solves need not import it.

    network = read_workbook(sample_path(small=True)).network
    for each in (network, replace(network, storage=())):
        solve(each, effort="quick", settings=SearchSettings(tiny_variables=0, small_variables=0))


def evaluate(network: Network, scenario: Scenario | None, schedule: Starts) -> Result:
    """The best operations under a given schedule. Without a plan, the message says what stands in the way."""
    scenario = scenario or Scenario()
    incumbent = Incumbent(network, scenario, Clock())
    incumbent.searched = True
    schedule = as_meant(incumbent.case, schedule)
    if broken := broken_rules(incumbent.case, schedule):
        return replace(incumbent.result(), message=" ".join(broken))
    operations = Operations(incumbent.case)
    try:
        incumbent.profit_without_turnarounds = operations.profit_without_turnarounds()
        incumbent.offer(operations.plan(schedule))
    except UnboundedError:
        return replace(incumbent.result(), message=explain_unbounded(network, scenario, incumbent.clock))
    if incumbent.plan is None:
        reasons = schedule_shortfalls(incumbent.case, schedule, incumbent.clock)
        return replace(
            incumbent.result(), message=" ".join(["Under this schedule a minimum cannot be met.", *reasons])
        )
    return replace(incumbent.result(), message="The best operations under the given schedule.")


def _whole_starts(case: Case, starts: Starts) -> Starts:
    return {name: tuple(map(whole_week, weeks)) for name, weeks in as_meant(case, starts).items()}
