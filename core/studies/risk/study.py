"""What the three analyses share: checked settings, and work spread over an executor in batches."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import islice, takewhile
from numbers import Integral
from typing import Any

import numpy as np

from ...domain.plan import Result, plan_of
from ...domain.schedule import Starts
from ...errors import PlannerError, ScenarioError
from ...jobs import Executor, open_executor
from ...wording import percent
from ..figures import ROUNDING
from ..progress import OnProgress, Progress, ShouldStop
from .assumptions import IN_WEAR_COST, Assumptions
from .futures import Future, Stream
from .replanning import FutureOutcome, StudiedPlan, run_futures
from .statistics import Estimate, Sample, Statistic, estimate, mean

MOST_RUNS = 100_000
BATCHES_PER_WORKER = 25
LARGEST_BATCH = 50
BATCH_PLANT_PERIODS = 12_000
TASKS_AHEAD = 3
FORESIGHT = (
    "Operations know each future's stops and demand in advance. That is optimistic, since tanks can be "
    "filled before a sudden shutdown."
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
        """The plan under study."""
        return StudiedPlan.of(self.result)

    def with_schedule(self, schedule: Starts) -> StudiedPlan:
        """The plan under study, with another schedule."""
        return replace(self.base, schedule=schedule)

    def futures(
        self,
        plans: Sequence[StudiedPlan],
        runs: int,
        doing: str,
        span: Span,
        stream: Stream = Stream.JUDGING,
    ) -> list[list[FutureOutcome]]:
        """For each plan, its outcome in each future. After a stop there are fewer futures."""
        rows = self.in_futures(run_futures, plans, runs, doing, span, stream)
        return [list(column) for column in zip(*rows, strict=True)]

    def in_futures(
        self,
        task: Callable[..., list[Any]],
        others: object,
        runs: int,
        doing: str,
        span: Span,
        stream: Stream = Stream.JUDGING,
    ) -> list[Any]:
        """Run `task(futures, base, assumptions, others)` on the workers, for at least one future."""
        futures = [Future(self.seed, stream, number) for number in range(runs)]
        rows = self.spread(task, futures, (self.base, self.assumptions, others), doing, span)
        if not rows:
            raise StoppedError
        return rows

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
        # Futures that finish early are not typical, so keeping those after a missing one would bias them.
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
        """As `spread`, but a stop raises `StoppedError`, since a part of the answers is of no use."""
        answers = self.spread(task, items, shared, doing, span)
        if len(answers) < len(items):
            raise StoppedError
        return answers

    def _batch_size(self, items: int) -> int:
        """A size small enough to share out evenly, and for progress to show every few seconds."""
        case = self.result.case
        plant_periods = max(len(case.plants), 1) * case.periods
        even = items // (self.executor.workers * BATCHES_PER_WORKER)
        return max(min(even, BATCH_PLANT_PERIODS // plant_periods, LARGEST_BATCH), 1)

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
    """Check the settings of an analysis, and keep an executor open while it runs."""
    plan_of(result)
    check_runs(runs, seed)
    assumptions = assumptions or Assumptions.of(result.network)
    case = result.case
    made_for = set(assumptions.plants()), set(assumptions.overruns), assumptions.step
    if made_for != (set(case.plant_index), set(case.turnarounds), case.horizon.settings.step):
        raise ScenarioError(
            "These risk assumptions were made for other plants or turnarounds, or for another Step."
        )
    with open_executor(scheduler) as executor:
        yield Study(result, assumptions, int(seed), executor, on_progress, should_stop)


def check_runs(runs: int, seed: int) -> None:
    """Refuse a number of futures or a seed that cannot be used."""
    if not isinstance(runs, Integral) or not 1 <= runs <= MOST_RUNS:
        raise ScenarioError(f"The number of futures must be a whole number from 1 to {MOST_RUNS:,}.")
    if not isinstance(seed, Integral) or seed < 0:
        raise ScenarioError("The seed must be a whole number, 0 or more.")


def without_rounding(values: Sequence[float] | Sample, reference: Sample | float) -> Sample:
    """The values, with those that differ from the reference only by the solver's rounding set equal to it."""
    return np.where(np.isclose(values, reference, rtol=ROUNDING, atol=ROUNDING), reference, values)


def profits(outcomes: Sequence[FutureOutcome], measure: Statistic) -> Sample:
    """The profits from which to estimate a measure.

    Operations do not depend on a future's prices, so those add exactly nothing on average. The mean leaves
    them out, which removes most of its sampling error.
    """
    return np.array([each.at_planned_prices if measure is mean else each.profit for each in outcomes])


def gain(
    measure: Statistic, outcomes: Sequence[FutureOutcome], baseline: Sequence[FutureOutcome]
) -> Estimate:
    """By how much a measure of profit exceeds that of another schedule in the same futures."""
    before = profits(baseline, measure)
    return estimate(measure, without_rounding(profits(outcomes, measure), before), before)


def breaches(outcomes: Sequence[FutureOutcome]) -> int:
    """The number of futures in which a hard minimum could not be met."""
    return sum(bool(outcome.broken) for outcome in outcomes)


def model_notes(result: Result, assumptions: Assumptions) -> tuple[str, ...]:
    """What the futures leave out, where that matters for this network."""
    case = result.case
    notes = [FORESIGHT] if case.demands and case.tanks else []
    if rate := case.horizon.settings.discount_rate:
        notes.insert(0, f"Profits and costs are discounted at {percent(rate)} a year.")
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
    if any(setting.source == IN_WEAR_COST for setting in assumptions.settings):
        notes.append("Where a Wear cost already covers the failures that come with age, none are added.")
    return tuple(notes)


def stop_note(done: int, asked: int) -> str:
    """A sentence on a study that was stopped early. Empty if it ran to the end."""
    return f"Stopped after {done:,} of {asked:,} futures." if done < asked else ""
