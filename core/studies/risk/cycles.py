"""Which cycle? Fewer turnarounds save money, and older plants fail more often."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ...domain.measures import turnaround_count
from ...domain.plan import Result
from ...domain.resolve import resolve
from ...domain.schedule import Starts
from ...errors import ScenarioError
from ...planner import solve
from ...wording import count, listing
from ..progress import OnProgress, ShouldStop
from .assumptions import Assumptions
from .replanning import FutureOutcome, ScheduleOption, StudiedPlan, run_trials
from .statistics import Estimate, Sample, estimate, mean
from .study import FORESIGHT, breaches, open_study, profits, stop_note

MULTIPLES = (1 / 3, 1 / 2, 3 / 4, 1, 5 / 4, 3 / 2, 2)
MOST_CYCLES = 25


@dataclass(frozen=True, kw_only=True)
class CyclePoint:
    """The figures are None where the cycle has no plan; `message` says why."""

    cycle: int
    message: str
    schedule: Starts | None = None
    planned_profit: float | None = None
    noise: float = 0.0
    deferred: float = 0.0  # The cost of turnarounds that this cycle only pushes past the horizon's end.
    expected: Estimate | None = None  # With overruns and shutdowns, less `deferred`.
    against_best: Estimate | None = None
    shutdowns: float | None = None
    breached: int = 0
    in_best_range: bool = False

    def row(self) -> dict[str, Any]:
        planned = self.planned_profit
        expected = self.expected
        against = self.against_best
        return {
            "Cycle (weeks)": self.cycle,
            "Turnarounds": None if self.schedule is None else turnaround_count(self.schedule),
            "Sudden shutdowns": self.shutdowns,
            "Planned profit": planned,
            "Deferred turnaround cost": None if planned is None else self.deferred,
            "Expected profit": expected and expected.value,
            "Sampling error (95%)": expected and expected.margin,
            "Against the best": against and against.value,
            "Its sampling error (95%)": against and against.margin,
            "In the best range": self.in_best_range,
            "Futures that break a minimum": None if planned is None else self.breached,
            "Note": self.message if planned is None else "",
        }


@dataclass(frozen=True, eq=False, kw_only=True)
class CycleCurve:
    """Expected profit by length of cycle."""

    points: tuple[CyclePoint, ...]
    assumptions: Assumptions
    currency: str
    runs: int
    asked: int

    @property
    def best(self) -> CyclePoint | None:
        planned = [point for point in self.points if point.expected]
        return max(planned, key=lambda point: point.expected.value if point.expected else 0, default=None)

    @property
    def best_range(self) -> list[int]:
        """The cycles that cannot be told from the best, given sampling error and the search's noise."""
        return [point.cycle for point in self.points if point.in_best_range]

    @property
    def sentence(self) -> str:
        best = self.best
        if best is None or best.expected is None:
            return "No plan was found for any of these cycles."
        planned = [point.cycle for point in self.points if point.expected]
        if len(planned) == 1:
            return (
                f"Only the cycle of {count(best.cycle, 'week')} has a plan, so there is nothing to compare."
            )
        text = (
            f"With failures counted, a cycle of {count(best.cycle, 'week')} earns most: "
            f"{best.expected.text(self.currency)}."
        )
        if ties := [str(cycle) for cycle in self.best_range if cycle != best.cycle]:
            text += f" At {listing(ties, MOST_CYCLES)} weeks the difference is too small to call."
        if best.cycle == self.points[-1].cycle:
            text += " It is the longest tried, so a longer one may be better still."
        elif best.cycle == self.points[0].cycle:
            text += " It is the shortest tried, so a shorter one may be better still."
        return text

    @property
    def notes(self) -> list[str]:
        notes = [
            stop_note(self.runs, self.asked) if self.runs else "",
            "Every cycle meets the same luck with overruns and shutdowns. Demand and prices stay as planned.",
            self.assumptions.caveat,
            FORESIGHT,
        ]
        if any(point.deferred for point in self.points):
            notes.append(
                "Where a cycle does not divide the horizon, the plan holds fewer or more turnarounds than "
                "that cycle needs in the long run. The difference is charged or credited, so that cycles "
                "compare fairly."
            )
        if any(point.breached for point in self.points):
            notes.append("Futures that break a hard minimum are counted, with no penalty for breaking it.")
        return list(filter(None, notes))

    def table(self) -> pd.DataFrame:
        return pd.DataFrame([point.row() for point in self.points])

    def tables(self) -> dict[str, pd.DataFrame]:
        notes = pd.DataFrame({"Note": [self.sentence, *self.notes]})
        return {"Which cycle": self.table(), "Which cycle notes": notes}

    def summary(self) -> list[str]:
        lines = [
            f"  {point.cycle:>4} weeks: {point.expected.text(self.currency)}, "
            f"{count(turnaround_count(point.schedule), 'turnaround')}"
            if point.expected and point.schedule is not None
            else f"  {point.cycle:>4} weeks: {point.message}"
            for point in self.points
        ]
        return [self.sentence, *lines, *self.notes]

    def to_dict(self) -> dict[str, Any]:
        return {
            "runs": self.runs,
            "best": self.best.cycle if self.best else None,
            "best_range": self.best_range,
            "points": [point.row() for point in self.points],
            "message": " ".join([self.sentence, *self.notes]),
        }


def suggested_cycles(result: Result) -> list[int]:
    """Lengths around the present one, in whole months where the horizon allows, and none beyond it."""
    case = result.case
    lengths = [turnaround.terms.usual_interval for turnaround in case.turnarounds.values()]
    if not lengths:
        return []
    present = min(sorted(lengths)[len(lengths) // 2], case.weeks)
    month = max(round(case.horizon.weeks_per_year / 12), 1) if present >= 24 else 1
    cycles = {
        present if multiple == 1 else round(present * multiple / month) * month for multiple in MULTIPLES
    }
    longest = max(turnaround.duration for turnaround in case.turnarounds.values())
    return sorted(cycle for cycle in cycles if longest < cycle <= case.weeks or cycle == present)


def cycle_curve(
    result: Result,
    cycles: Sequence[int] | None = None,
    *,
    runs: int = 50,
    seed: int = 1,
    assumptions: Assumptions | None = None,
    scheduler: str | None = None,
    on_progress: OnProgress = None,
    should_stop: ShouldStop = None,
) -> CycleCurve:
    """Plans for each cycle, then runs all those plans through the same `runs` futures of plant trouble."""
    lengths = _checked(result, suggested_cycles(result) if cycles is None else cycles)
    with open_study(result, runs, seed, assumptions, scheduler, on_progress, should_stop) as study:
        points = study.spread_all(_plan_cycles, lengths, (study.base, seed), "Planning cycles", (0, 0.35))
        planned = [point for point in points if point.schedule is not None]
        options = [ScheduleOption(point.schedule, point.cycle) for point in planned]
        calm = replace(study, assumptions=study.assumptions.with_steady_markets())
        outcomes = calm.futures(options, runs, "Counting failures in futures", (0.35, 1)) if options else []
    judged = {point.cycle: point for point in _judged(planned, outcomes)}
    return CycleCurve(
        points=tuple(judged.get(point.cycle, point) for point in points),
        assumptions=calm.assumptions,
        currency=result.case.currency,
        runs=len(outcomes[0]) if outcomes else 0,
        asked=runs,
    )


def _checked(result: Result, cycles: Sequence[int]) -> list[int]:
    weeks = result.case.weeks
    if not result.case.turnarounds:
        raise ScenarioError("This network has no turnarounds, so there is no cycle to choose.")
    if not 1 <= len(set(cycles)) <= MOST_CYCLES:
        raise ScenarioError(f"Give from 1 to {MOST_CYCLES} cycle lengths.")
    if any(not (1 <= cycle <= weeks and float(cycle).is_integer()) for cycle in cycles):
        raise ScenarioError(
            f"A cycle must be a whole number of weeks from 1 to {weeks:,}: "
            "one longer than the plan cannot be judged from it."
        )
    return sorted(set(map(int, cycles)))


def _judged(points: Sequence[CyclePoint], outcomes: Sequence[list[FutureOutcome]]) -> list[CyclePoint]:
    if not points:
        return []
    samples: list[Sample] = [
        profits(each, point.planned_profit or 0.0) - point.deferred
        for point, each in zip(points, outcomes, strict=True)
    ]
    best = int(np.argmax([mean(sample) for sample in samples]))
    judged = []
    for point, each, sample in zip(points, outcomes, samples, strict=True):
        against = estimate(mean, sample, samples[best])
        doubt = max(point.noise, points[best].noise) + (np.inf if against.margin is None else against.margin)
        judged.append(
            replace(
                point,
                expected=estimate(mean, sample),
                against_best=against,
                shutdowns=float(np.mean([outcome.shutdowns for outcome in each])),
                breached=breaches(each),
                in_best_range=bool(-against.value <= doubt),
            )
        )
    return judged


def _plan_cycles(cycles: Sequence[int], base: StudiedPlan, seed: int) -> list[CyclePoint]:
    points = []
    for cycle in cycles:
        scenario = replace(base.scenario, cycle=cycle)
        result = solve(
            base.network, scenario, effort="quick", seed=seed, start=base.schedule, threads=1, prove=False
        )
        point = CyclePoint(cycle=cycle, message=result.message)
        if result.plan:
            deferred = _deferred_cost(base, result, cycle)
            point = replace(
                point,
                schedule=result.schedule,
                planned_profit=result.profit,
                noise=result.noise,
                deferred=deferred,
            )
        points.append(point)
    return points


def _deferred_cost(base: StudiedPlan, result: Result, cycle: int) -> float:
    """Each plant's share of the turnaround loss, scaled from the turnarounds it has to those it owes."""
    schedule = result.schedule
    case = resolve(base.network, result.scenario)
    # A scenario may confine the cycle to some plant types.
    owed = {
        plant: case.weeks / cycle / len(starts) - 1
        if starts and case.turnarounds[plant].terms.recurs_every(cycle)
        else 0.0
        for plant, starts in schedule.items()
    }
    if not any(owed.values()) or result.profit is None:
        return 0.0
    [answers] = run_trials([[({**schedule, plant: ()}, {}) for plant in schedule]], base)
    costs = np.maximum([profit - result.profit for profit, _ in answers], 0.0)
    if result.turnaround_loss is not None and costs.any():
        # Plants that stop together share one loss, so their costs taken singly do not add up to it.
        costs *= max(result.turnaround_loss, 0.0) / costs.sum()
    return float(costs @ list(owed.values()))
