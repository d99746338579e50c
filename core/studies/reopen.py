"""Brings back the plan of a result workbook that is uploaded again."""

from collections.abc import Callable
from dataclasses import replace

from ..domain.network import Network
from ..domain.plan import Result
from ..domain.scenario import Scenario
from ..domain.schedule import Starts
from ..planner import evaluate, solve


def reopen(
    network: Network,
    scenario: Scenario,
    schedule: Starts,
    *,
    on_progress: Callable[[Result], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Result:
    """Price a stored schedule, given in periods. If the inputs no longer allow it, search from it."""
    kept = evaluate(network, scenario, schedule)
    if kept.plan is not None:
        return replace(
            kept, message="This is the schedule stored in the workbook. Press Solve to look for a better one."
        )
    found = solve(network, scenario, start=schedule or None, on_progress=on_progress, should_stop=should_stop)
    if found.plan is None:
        return found
    return replace(found, message=f"The stored schedule no longer fits, so this is a new one. {kept.message}")
