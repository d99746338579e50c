"""HiGHS on the whole model, in a process of its own, beside the search.

The two exchange nothing, so each takes the same path on every run, and the solve is never far behind what
HiGHS alone would have reached.
"""

import threading
from collections.abc import Callable
from contextlib import suppress
from math import inf
from queue import SimpleQueue

from ..clock import Clock
from ..domain.network import Network
from ..domain.plan import Plan
from ..domain.resolve import resolve
from ..domain.scenario import Scenario
from ..domain.schedule import Starts
from ..errors import PlannerError
from ..jobs import messages, worker
from ..jobs.process import WorkerProcess
from ..model.program import collection_paused
from ..model.whole import formulate
from .exact import InfeasibleError
from .incumbent import Incumbent
from .lp.highs import solve_matrix
from .lp.operations import Operations

# A better schedule, a tighter bound on profit, or how HiGHS ended.
News = Starts | float | str
BOUND_SECONDS = 0.25  # Between reports of the bound.


class WholeModelRace:
    """Starts at once. Raises WorkerError where no process can be started."""

    def __init__(self, incumbent: Incumbent) -> None:
        self._incumbent = incumbent
        self._process = WorkerProcess()
        self._news: SimpleQueue[News] = SimpleQueue()
        self._plan: Plan | None = None
        self.ending = ""  # As `MilpOutcome.status`, or "failed". Set as soon as it is known.
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    @property
    def settled(self) -> bool:
        """Whether nothing is left for anyone to find."""
        return self.ending in ("optimal", "infeasible")

    def collect(self, operations: Operations) -> None:
        """Passes on what has come. Among equal plans HiGHS's wins, so that timing does not choose."""
        incumbent = self._incumbent
        news = [self._news.get() for _ in range(self._news.qsize())]
        if schedules := [item for item in news if isinstance(item, dict)]:
            self._plan = operations.plan(schedules[-1]) or self._plan
            incumbent.offer(self._plan, wins_ties=True)
        incumbent.tighten(min((item for item in news if isinstance(item, float)), default=inf))
        if "infeasible" in news and incumbent.plan is None:
            raise InfeasibleError

    @property
    def over(self) -> bool:
        """Whether it has ended with all collected, or its own plan is proven best."""
        incumbent = self._incumbent
        proven = self._plan is not None and incumbent.bound - self._plan.profit <= incumbent.tolerance()
        return proven or (bool(self.ending) and self._news.empty())

    def close(self) -> None:
        """Ends the process."""
        self._process.kill()
        self._listener.join()
        self._process.close()

    def _listen(self) -> None:
        ending = "failed"
        incumbent = self._incumbent
        call = messages.Call(
            _solve_whole, (incumbent.network, incumbent.scenario, dict(incumbent.case.repeat_costs)), {}
        )
        with suppress(PlannerError):  # The search goes on alone.
            self._process.send(worker.JOB, messages.encode(call))
            ending = self._process.outcome(self._news.put).unwrap()
        self._news.put(ending)
        self.ending = ending


def _solve_whole(
    network: Network,
    scenario: Scenario,
    repeat_costs: dict[str, float],
    on_progress: Callable[[News], None],
    should_stop: Callable[[], bool],
) -> str:
    with collection_paused():
        model = formulate(resolve(network, scenario, repeat_costs))
        matrix = model.program.matrix()
    clock = Clock(should_stop=should_stop)
    reported = [-inf, -inf]  # The last bound, and when.

    def on_bound(bound: float) -> None:
        if reported[0] < bound < inf and clock.elapsed() > reported[1] + BOUND_SECONDS:
            reported[:] = bound, clock.elapsed()
            on_progress(float(matrix.profit(bound)))

    outcome = solve_matrix(
        matrix,
        clock,
        on_solution=lambda solution: on_progress(model.maintenance.schedule(solution)),
        on_bound=on_bound,
        mip_rel_gap=0.0,
    )
    if outcome.solution is not None:
        on_progress(model.maintenance.schedule(outcome.solution))
        on_progress(float(matrix.profit(outcome.bound)))
    return outcome.status
