"""`solve` and `evaluate` for users, who give starts as week numbers or dates. Inside, starts are periods."""

from collections.abc import Callable

from . import planner
from .domain.horizon import Horizon
from .domain.network import Network
from .domain.plan import Result
from .domain.scenario import Scenario
from .domain.schedule import GivenStarts, in_periods
from .solve.effort import Effort
from .solve.settings import DEFAULT_SETTINGS, SearchSettings
from .solve.strategy import Method


def solve(
    network: Network,
    scenario: Scenario | None = None,
    *,
    effort: Effort | None = None,
    time_limit: float | None = None,
    seed: int = 1,
    method: Method = "search",
    start: GivenStarts | None = None,
    stay_near: GivenStarts | None = None,
    baseline: GivenStarts | None = None,
    workers: int | None = None,
    threads: int | None = None,
    prove: bool = True,
    on_progress: Callable[[Result], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
    settings: SearchSettings = DEFAULT_SETTINGS,
) -> Result:
    """Find the most profitable plan, audit it, and prove a limit on the profit of any plan.

    A schedule maps each turnaround's Name to its starts, as week numbers or dates.

    Args:
        network: The inputs, from `read_workbook`.
        scenario: What-if settings and commitments.
        effort: "quick", "standard" or "thorough". By default it is "standard", or "thorough" when
            `time_limit` is a minute or more.
        time_limit: Seconds after which the best plan so far is returned.
        seed: The same seed gives the same plan, unless the solve is cut short.
        method: "search" chooses the method that suits the network; "milp" gives all of it to HiGHS.
        start: An earlier schedule to build on, which shortens the solve.
        stay_near: A schedule from which as few turnarounds move as the rules allow.
        baseline: A schedule from which a turnaround moves only for a gain that matters.
        workers: How many look for moves side by side. It changes the plan.
        threads: How many chains run at once, which does not.
        prove: False skips tightening the bound of a large network.
        on_progress: Called with a result for each better plan or bound.
        should_stop: Called often. When it returns True, the best plan so far is returned.
        settings: For tests and benchmarks. It is not part of the public API.

    Returns:
        The result. If no plan exists, its `message` says why and its `remedies` say what would help.

    Raises:
        ScenarioError: An argument is out of range, a name is unknown, or the model is too large.
    """
    horizon = Horizon(network.settings)
    return planner.solve(
        network,
        scenario,
        effort=effort,
        time_limit=time_limit,
        seed=seed,
        method=method,
        start=in_periods(horizon, start or {}),
        stay_near=in_periods(horizon, stay_near or {}),
        baseline=in_periods(horizon, baseline or {}),
        workers=workers,
        threads=threads,
        prove=prove,
        on_progress=on_progress,
        should_stop=should_stop,
        settings=settings,
    )


def evaluate(network: Network, scenario: Scenario | None, schedule: GivenStarts) -> Result:
    """Price a given schedule with the best operations that it allows.

    Args:
        network: The inputs, from `read_workbook`.
        scenario: What-if settings and commitments, or None.
        schedule: Maps each turnaround's Name, or its plant, to its starts as week numbers or dates.

    Returns:
        The result. If the schedule breaks a rule it has no plan, and its `message` names the rule.

    Raises:
        ScenarioError: The scenario names something unknown, or a start is neither a week nor a date.
    """
    return planner.evaluate(network, scenario, in_periods(Horizon(network.settings), schedule))
