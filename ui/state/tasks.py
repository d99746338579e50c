"""What a session asks of workers. They import this module, so it must not need Streamlit."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

from turnaround.core.domain.network import Network
from turnaround.core.domain.plan import Result
from turnaround.core.domain.resolve import resolve
from turnaround.core.domain.scenario import Scenario
from turnaround.core.domain.schedule import Starts
from turnaround.core.planner import evaluate, prepare, solve
from turnaround.core.solve.effort import Effort
from turnaround.core.solve.lp.warm import warm_operations
from turnaround.core.studies.reopen import reopen

BY_HAND = "This schedule was moved by hand. Operations are the best possible around it."


@dataclass(frozen=True)
class PlanRequest:
    """What a job is to find. All but a search price `start` as it stands."""

    scenario: Scenario
    kind: Literal["search", "by hand", "stored"] = "search"
    effort: Effort = "standard"
    start: Starts | None = None
    stay_near: Starts | None = None
    baseline: Starts | None = None
    seed: int = 1

    @property
    def free(self) -> bool:
        """Whether its result is the best that was found for its settings."""
        return self.kind == "search" and self.stay_near is None


def find_plan(
    network: Network,
    request: PlanRequest,
    *,
    on_progress: Callable[[Result], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Result:
    hooks: dict[str, Any] = {"on_progress": on_progress, "should_stop": should_stop}
    if request.kind == "stored":
        return reopen(network, request.scenario, request.start or {}, **hooks)
    if request.kind == "by hand":
        result = evaluate(network, request.scenario, request.start or {})
        return replace(result, message=BY_HAND) if result.plan else result
    return solve(
        network,
        request.scenario,
        effort=request.effort,
        seed=request.seed,
        start=request.start,
        stay_near=request.stay_near,
        baseline=request.baseline,
        **hooks,
    )


def warm_up(network: Network, scenario: Scenario, schedule: Starts, studies: bool, **hooks: Any) -> None:
    """Leaves this network's model in the worker for the first slider move, and perhaps the first study."""
    prepare(network, scenario, schedule)
    if studies:
        warm_operations(resolve(network, scenario)).profit(schedule)
