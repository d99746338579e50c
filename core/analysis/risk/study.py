"""What the three analyses share: checked settings, and work spread over an executor in batches."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np

from ...errors import PlannerError, ScenarioError
from ...jobs import Executor, open_executor
from ...plan import Result
from ..figures import ROUNDING
from ..progress import OnProgress, Progress, ShouldStop, plan_of
from .assumptions import Assumptions
from .futures import Future, Stream
from .replanning import Base, Option, Outcome, run_futures
from .statistics import Sample

MOST_RUNS = 100_000
BATCHES_PER_WORKER = 25
FORESIGHT = (
    "Operations are re-planned with each future known in advance, which is optimistic: "
    "real shutdowns and price moves come without warning."
)
# The part of the whole analysis that a stage covers, for the progress bar.
Span = tuple[float, float]


class StoppedError(PlannerError):
    def __init__(self, message: str = "Stopped before there were enough futures to report.") -> None:
        super().__init__(message)


@dataclass(frozen=True)
class Study:
    result: Result
    assumptions: Assumptions
    seed: int
    executor: Executor
    on_progress: OnProgress
    should_stop: ShouldStop

    @property
    def base(self) -> Base:
        return Base(self.result.network, self.result.scenario, self.result.schedule)

    def futures(
        self, options: Sequence[Option], runs: int, doing: str, span: Span, stream: Stream = Stream.JUDGING
    ) -> list[list[Outcome]]:
        """For each option, its outcome in each future. After a stop there are fewer futures."""
        futures = [Future(self.seed, stream, number) for number in range(runs)]
        rows = self.spread(run_futures, futures, (self.base, self.assumptions, options), doing, span)
        if not rows:
            raise StoppedError
        return [list(column) for column in zip(*rows, strict=True)]

    def spread(
        self,
        task: Callable[..., list[Any]],
        items: Sequence[Any],
        shared: tuple[Any, ...],
        doing: str,
        span: Span,
    ) -> list[Any]:
        """The task's answer for each item, in order. After a stop, for the first items only."""
        size = max(len(items) // (self.executor.workers * BATCHES_PER_WORKER), 1)
        batches = [items[first : first + size] for first in range(0, len(items), size)]
        tasks = [self.executor.submit(task, batch, *shared) for batch in batches]
        done, finished = 0, set()
        self._report(doing, span, done, len(items))
        for ended in self.executor.as_completed(tasks, self.should_stop):
            finished.add(ended)
            done += len(ended.result())
            self._report(doing, span, done, len(items))
        # Quick futures are not typical ones, so none is kept from beyond the first gap.
        unbroken = next((index for index, each in enumerate(tasks) if each not in finished), len(tasks))
        return [answer for each in tasks[:unbroken] for answer in each.result()]

    def spread_all(
        self,
        task: Callable[..., list[Any]],
        items: Sequence[Any],
        shared: tuple[Any, ...],
        doing: str,
        span: Span,
    ) -> list[Any]:
        """As `spread`, for work that is of no use in part."""
        answers = self.spread(task, items, shared, doing, span)
        if len(answers) < len(items):
            raise StoppedError
        return answers

    def _report(self, doing: str, span: Span, done: int, total: int) -> None:
        if self.on_progress and total:
            fraction = span[0] + (span[1] - span[0]) * done / total
            self.on_progress(Progress(f"{doing}: {done:,} of {total:,}", fraction))


@contextmanager
def open_study(
    result: Result,
    runs: int,
    seed: int,
    assumptions: Assumptions | None,
    scheduler: str | None,
    on_progress: OnProgress,
    should_stop: ShouldStop,
) -> Iterator[Study]:
    plan_of(result)
    check_runs(runs, seed)
    assumptions = assumptions or Assumptions.of(result.network)
    if set(assumptions.plants()) != set(result.case.plant_index):
        raise ScenarioError("These risk assumptions were made for a network with other plants.")
    with open_executor(scheduler) as executor:
        yield Study(result, assumptions, int(seed), executor, on_progress, should_stop)


def check_runs(runs: int, seed: int) -> None:
    if not isinstance(runs, Integral) or not 1 <= runs <= MOST_RUNS:
        raise ScenarioError(f"The number of futures must be a whole number from 1 to {MOST_RUNS:,}.")
    if not isinstance(seed, Integral) or seed < 0:
        raise ScenarioError("The seed must be a whole number, 0 or more.")


def profits(outcomes: Sequence[Outcome], reference: Sample | float) -> Sample:
    """Their profits, with the solver's rounding taken off those that equal the reference."""
    values = np.array([outcome.profit for outcome in outcomes])
    return np.where(np.isclose(values, reference, rtol=ROUNDING, atol=ROUNDING), reference, values)


def breaches(outcomes: Sequence[Outcome]) -> int:
    return sum(bool(outcome.broken) for outcome in outcomes)


def stop_note(done: int, asked: int) -> str:
    return f"Stopped after {done:,} of {asked:,} futures." if done < asked else ""
