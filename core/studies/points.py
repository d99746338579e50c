"""Solves one network under many settings, in parallel, with figures that do not depend on the workers."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from ..domain.network import Network
from ..domain.plan import Result, plan_of
from ..domain.scenario import Scenario
from ..domain.schedule import Starts
from ..planner import evaluate, solve
from ..solve.effort import Effort
from ..wording import money
from .figures import Figures
from .progress import ShouldStop


@dataclass(frozen=True)
class Runner:
    """Submits points to an executor. Its methods yield (key, figures) as points finish, until a stop."""

    executor: Any
    network: Network
    effort: Effort
    seed: int
    should_stop: ShouldStop

    def solve(
        self,
        scenarios: Mapping[Any, Scenario],
        parents: Mapping[Any, Any],
        start: Starts | None,
    ) -> Iterator[tuple[Any, Figures]]:
        """Each point starts from its parent's plan, or from `start` if it has no parent among the points."""
        running: dict[Any, tuple[Any, Starts | None]] = {}

        def begin(keys: list[Any], schedule: Starts | None) -> None:
            threads = self.executor.lone_threads if len(keys) == 1 and not running else 1
            for key in keys:
                arguments = (self.network, scenarios[key], schedule, self.effort, self.seed, threads)
                running[self.executor.submit(_solve_point, *arguments)] = (key, schedule)

        begin([key for key in scenarios if parents.get(key) not in scenarios], start)
        for (key, schedule), figures in self._finished(running):
            # A point without a plan hands on the schedule that it was given.
            begin([child for child in scenarios if parents.get(child) == key], figures.schedule or schedule)
            yield key, figures

    def borrow(self, offers: Mapping[Any, tuple[Scenario, Figures, Starts]]) -> Iterator[tuple[Any, Figures]]:
        """Tries another point's schedule at each of these, and keeps whichever plan earns more."""
        yield from self._finished(
            {self.executor.submit(_try_schedule, self.network, *offer): key for key, offer in offers.items()}
        )

    def _finished(self, running: dict[Any, Any]) -> Iterator[tuple[Any, Figures]]:
        while running and not self.stopped:
            future = next(iter(self.executor.as_completed(list(running), self.should_stop)), None)
            if future is not None:
                yield running.pop(future), future.result()

    @property
    def stopped(self) -> bool:
        """Whether a stop has been asked for."""
        return bool(self.should_stop and self.should_stop())


def fair_base(result: Result, effort: Effort, seed: int, should_stop: ShouldStop) -> Result:
    """What a changed setting is measured from: the result, unless searching alone clearly improves on it.

    Otherwise the gain from optimising a manager's own schedule would be put down to the setting.
    """
    plan = plan_of(result)
    if result.status == "optimal":
        return result
    options: dict[str, Any] = {"effort": effort, "seed": seed, "prove": False, "should_stop": should_stop}
    again = solve(result.network, result.scenario, start=plan.schedule, **options)
    return again if again.plan and again.plan.profit - plan.profit > again.noise else result


def rebased(base: Result, result: Result) -> str:
    """A sentence to append where the base is not the result itself."""
    gain = money((base.profit or 0.0) - (result.profit or 0.0), result.case.currency)
    return (
        "" if base is result else f" This is measured from a re-optimised plan, {gain} above the one given."
    )


def _solve_point(
    network: Network, scenario: Scenario, start: Starts | None, effort: Effort, seed: int, threads: int
) -> Figures:
    return Figures.of(
        solve(network, scenario, effort=effort, seed=seed, start=start, threads=threads, prove=False)
    )


def _try_schedule(network: Network, scenario: Scenario, own: Figures, schedule: Starts) -> Figures:
    other = evaluate(network, scenario, schedule)
    if other.profit is None or (own.profit is not None and other.profit <= own.profit):
        return own
    if own.profit is None:
        return Figures.of(replace(other, status="feasible", message=BORROWED))
    bound = None if own.bound is None else max(own.bound, other.profit)
    message = own.message if own.status == "optimal" else BORROWED
    return Figures.of(replace(other, status=own.status, bound=bound, message=message))


BORROWED = "The best plan found uses the schedule of another point."
