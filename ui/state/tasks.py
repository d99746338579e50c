"""What a session asks of workers. They import this module, so it must not need Streamlit."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

from turnaround.core.domain.network import Network
from turnaround.core.domain.plan import Result
from turnaround.core.domain.scenario import Scenario
from turnaround.core.domain.schedule import Starts
from turnaround.core.planner import evaluate, prepare, solve
from turnaround.core.solve.effort import Effort
from turnaround.core.studies.reopen import reopen

BY_HAND = "This schedule was moved by hand. Operations are the best possible around it."
RESTORED = "This is the schedule that you left, priced again. Search further looks for a better one."


@dataclass(frozen=True)
class PlanRequest:
    """What a job is to find.

    A search begins at `start`. The other kinds price `start` as it stands: it was moved by hand, stored in a
    result workbook, or restored from stored work.
    """

    scenario: Scenario
    kind: Literal["search", "by hand", "stored", "restored"] = "search"
    effort: Effort = "standard"
    start: Starts | None = None
    stay_near: Starts | None = None
    baseline: Starts | None = None
    seed: int = 1

    @property
    def free(self) -> bool:
        """Whether it searches for the best plan, so that its result can be reused for the same settings."""
        return self.kind == "search" and self.stay_near is None


def find_plan(
    network: Network,
    request: PlanRequest,
    *,
    on_progress: Callable[[Result], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Result:
    """Carries out a request, in a worker."""
    hooks: dict[str, Any] = {"on_progress": on_progress, "should_stop": should_stop}
    if request.kind in ("stored", "restored"):
        result = reopen(network, request.scenario, request.start or {}, **hooks)
        unchanged = request.kind == "restored" and result.start_periods == request.start
        return replace(result, message=RESTORED) if unchanged else result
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


def warm_up(network: Network, scenario: Scenario, schedule: Starts, **hooks: Any) -> None:
    """Leaves this network's model in the worker for the first slider move or study."""
    prepare(network, scenario, schedule)
