"""What the three analyses share: checked settings, and work spread over an executor in batches."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice, takewhile
from numbers import Integral
from typing import Any

import numpy as np

from ...domain.plan import Result, plan_of
from ...errors import PlannerError, ScenarioError
from ...jobs import Executor, open_executor
from ..figures import ROUNDING
from ..progress import OnProgress, Progress, ShouldStop
from .assumptions import Assumptions
from .futures import Future, Stream
from .replanning import FutureOutcome, ScheduleOption, StudiedPlan, run_futures
from .statistics import Sample

MOST_RUNS = 100_000
BATCHES_PER_WORKER = 25
LARGEST_BATCH = 50
BATCH_PLANT_WEEKS = 12_000
TASKS_AHEAD = 3
FORESIGHT = (
    "Operations are re-planned with each future known in advance, which is optimistic: "
    "real shutdowns and price moves come without warning."
)
FEED_SHARE = 0.25  # Of revenue. Above it, holding feed prices still is worth a warning.
# The part of the whole analysis that a stage covers, for the progress bar.
Span = tuple[float, float]


class StoppedError(PlannerError):
    """A study was stopped before it had anything to report."""

    def __init__(self, message: str = "Stopped before there were enough futures to report.") -> None:
        super().__init__(message)


@dataclass(frozen=True)
class Study:
    """A plan, its assumptions and an executor, for the length of one risk analysis."""

    result: Result
    assumptions: Assumptions
    seed: int
    executor: Executor
    on_progress: OnProgress
    should_stop: ShouldStop

    @property
    def base(self) -> StudiedPlan:
        return StudiedPlan(self.result.network, self.result.scenario, self.result.start_periods)

    def futures(
        self,
        options: Sequence[ScheduleOption],
        runs: int,
        doing: str,
        span: Span,
        stream: Stream = Stream.JUDGING,
    ) -> list[list[FutureOutcome]]:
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
        size = self._batch_size(len(items))
        waiting = iter(range(0, len(items), size))
        running: dict[Any, int] = {}
        batches: dict[int, list[Any]] = {}
        done = 0
        while True:
            self._report(doing, span, done, len(items))
            # Every task carries the network, so only a few are sent ahead.
            for first in islice(waiting, max(TASKS_AHEAD * self.executor.workers - len(running), 0)):
                running[self.executor.submit(task, items[first : first + size], *shared)] = first
            if (ended := next(self.executor.as_completed(running, self.should_stop), None)) is None:
                break
            batches[running.pop(ended)] = ended.result()
            done += len(ended.result())
        # Quick futures are not typical ones, so none is kept from beyond the first gap.
        unbroken = takewhile(batches.__contains__, range(0, len(items), size))
        return [answer for first in unbroken for answer in batches[first]]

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

    def _batch_size(self, items: int) -> int:
        """Small enough to share out evenly, and for progress to show every few seconds."""
        case = self.result.case
        plant_weeks = max(len(case.plants), 1) * case.periods
        even = items // (self.executor.workers * BATCHES_PER_WORKER)
        return max(min(even, BATCH_PLANT_WEEKS // plant_weeks, LARGEST_BATCH), 1)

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
    case = result.case
    if set(assumptions.plants()) != set(case.plant_index) or set(assumptions.overruns) != set(
        case.turnarounds
    ):
        raise ScenarioError(
            "These risk assumptions were made for a network with other plants or turnarounds."
        )
    with open_executor(scheduler) as executor:
        yield Study(result, assumptions, int(seed), executor, on_progress, should_stop)


def check_runs(runs: int, seed: int) -> None:
    if not isinstance(runs, Integral) or not 1 <= runs <= MOST_RUNS:
        raise ScenarioError(f"The number of futures must be a whole number from 1 to {MOST_RUNS:,}.")
    if not isinstance(seed, Integral) or seed < 0:
        raise ScenarioError("The seed must be a whole number, 0 or more.")


def profits(outcomes: Sequence[FutureOutcome], reference: Sample | float) -> Sample:
    """Their profits, with the solver's rounding taken off those that equal the reference."""
    values = np.array([outcome.profit for outcome in outcomes])
    return np.where(np.isclose(values, reference, rtol=ROUNDING, atol=ROUNDING), reference, values)


def breaches(outcomes: Sequence[FutureOutcome]) -> int:
    return sum(bool(outcome.broken) for outcome in outcomes)


def model_notes(result: Result, assumptions: Assumptions) -> tuple[str, ...]:
    """What the futures leave out, where that matters for this network."""
    case = result.case
    notes = [FORESIGHT] * bool(case.demands)
    market = assumptions.markets()
    revenue, feed = (abs(float(plan_of(result).money[name].sum())) for name in ("Revenue", "Supply"))
    stated = any(setting.term == "feed_price_link" for setting in assumptions.settings)
    if market.price_variation and not stated and feed > FEED_SHARE * revenue > 0:
        notes.append(
            f"Feed costs are {feed / revenue:.0%} of revenue, and stay fixed while product prices swing. If "
            "the two move together, this overstates the risk: set the Feed price link."
        )
    if any(plant.margin.any() for plant in case.plants):
        notes.append("A plant's Margin is lost while it is down, but does not swing with prices.")
    return tuple(notes)


def stop_note(done: int, asked: int) -> str:
    return f"Stopped after {done:,} of {asked:,} futures." if done < asked else ""
