"""The entry points: find the best plan, or price a given schedule."""

from collections.abc import Callable
from dataclasses import replace
from typing import Literal

import numpy as np

from ..clock import Clock, OutOfTimeError
from ..network import Network
from ..plan import Result, Schedule
from ..scenario import Scenario
from .audit import broken_rules
from .diagnosis import diagnose, explain_unbounded
from .exact import InfeasibleError, solve_exactly
from .linear import UnboundedError
from .operations import Operations
from .record import Record
from .schedules import maintenance_only

Effort = Literal["quick", "standard", "thorough"]
Method = Literal["search", "milp"]


def solve(
    network: Network,
    scenario: Scenario | None = None,
    *,
    effort: Effort = "standard",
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
    scenario, clock = scenario or Scenario(), Clock(time_limit, should_stop)
    record = Record(network, scenario, clock, on_progress)
    try:
        record.announce("Building the model")
        if (schedule := maintenance_only(record.case, seed)) is None:
            raise InfeasibleError
        operations = Operations(record.case, clock)
        record.profit_without_turnarounds = operations.profit({})
        record.announce("Searching")
        record.offer(operations.plan(schedule))
        if start is not None and not broken_rules(record.case, start):
            record.offer(operations.plan(start))
        if method == "milp" or len(operations.matrix.cost) < 20_000:
            solve_exactly(record, operations, clock)
        elif record.profit_without_turnarounds is not None and not np.any(
            [p.minimum_load for p in record.case.plants]
        ):
            record.tighten(record.profit_without_turnarounds)
    except OutOfTimeError:
        pass
    except InfeasibleError:
        message, remedies = diagnose(network, scenario, clock)
        return replace(
            record.result(False), status="infeasible", message=message, remedies=remedies, bound=None
        )
    except UnboundedError:
        return replace(record.result(False), message=explain_unbounded(network, scenario, clock))
    return record.result(clock.expired())


def evaluate(network: Network, scenario: Scenario | None, schedule: Schedule) -> Result:
    """The best operations under a given schedule. Without a plan, the message says what stands in the way."""
    scenario = scenario or Scenario()
    record = Record(network, scenario, Clock())
    if broken := broken_rules(record.case, schedule):
        return replace(record.result(False), message=" ".join(broken))
    operations = Operations(record.case)
    try:
        record.profit_without_turnarounds = operations.profit({})
        record.offer(operations.plan(schedule))
    except UnboundedError:
        return replace(record.result(False), message=explain_unbounded(network, scenario, record.clock))
    if record.plan is None:
        message = "Under this schedule a minimum load, a supply minimum or a least stock cannot be met."
        return replace(record.result(False), message=message)
    return replace(record.result(False), message="The best operations under the given schedule.")
