"""Which cycle? Fewer turnarounds save money, and older plants fail more often."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ...domain.measures import turnaround_count
from ...domain.network import ShownUnit
from ...domain.plan import Result
from ...wording import count, listing
from ..controls import setting, shown_unit, shown_value
from ..progress import OnProgress, ShouldStop
from .assumptions import Assumptions
from .cycle_plans import (
    MOST_CYCLES,
    CyclePoint,
    checked_cycles,
    cycle_scenario,
    plan_cycles,
    suggested_cycles,
)
from .replanning import FutureOutcome
from .statistics import estimate, mean
from .study import breaches, model_notes, open_study, stop_note, without_rounding


@dataclass(frozen=True, eq=False, kw_only=True)
class CycleCurve:
    """Expected profit by length of cycle."""

    points: tuple[CyclePoint, ...]
    assumptions: Assumptions
    currency: str
    runs: int
    asked: int
    only: tuple[str, ...] = ()  # The Kinds, Types or Sites whose cycle was varied; none: all.
    unit: ShownUnit | None = None  # The user's unit for cycles, where it is not weeks.
    limits: tuple[str, ...] = ()  # What the model of the futures leaves out.

    def length(self, cycle: int) -> str:
        """A cycle in the user's unit: "48 months"."""
        return setting("cycle", cycle, self.unit)

    @property
    def best(self) -> CyclePoint | None:
        """The cycle with the highest expected profit. None if no cycle has a plan."""
        planned = [point for point in self.points if point.expected]
        return max(planned, key=lambda point: point.expected.value if point.expected else 0, default=None)

    @property
    def best_range(self) -> list[int]:
        """The cycles that cannot be told from the best, given sampling error and the search's noise."""
        return [point.cycle for point in self.points if point.in_best_range]

    @property
    def sentence(self) -> str:
        """Which cycle earns most, and how sure that is."""
        best = self.best
        if best is None or best.expected is None:
            return "No plan was found for any of these cycles."
        planned = [point.cycle for point in self.points if point.expected]
        if len(planned) == 1:
            return f"Only the cycle of {self.length(best.cycle)} has a plan, so there is nothing to compare."
        subject = f" for {listing(self.only)}" if self.only else ""
        text = (
            f"With failures counted, a cycle of {self.length(best.cycle)}{subject} earns most: "
            f"{best.expected.text(self.currency)}."
        )
        if ties := [self.length(cycle).split()[0] for cycle in self.best_range if cycle != best.cycle]:
            unit = self.unit.label if self.unit else "weeks"
            text += f" At {listing(ties, MOST_CYCLES)} {unit} the difference is too small to call."
        if best.cycle == self.points[-1].cycle:
            text += " It is the longest tried, so a longer one may be better still."
        elif best.cycle == self.points[0].cycle:
            text += " It is the shortest tried, so a shorter one may be better still."
        return text

    @property
    def notes(self) -> list[str]:
        """What a reader must know before trusting the figures."""
        notes = [
            stop_note(self.runs, self.asked) if self.runs else "",
            "Every cycle meets the same luck with overruns and shutdowns. Demand and prices stay as planned.",
            self.assumptions.caveat,
            *self.limits,
        ]
        if any(point.deferred for point in self.points):
            notes.append(
                "Cycles are compared as if the business goes on. The deferred turnaround cost is the share "
                "of the next turnarounds that a plan uses up, less the share that was used up before it."
            )
        if any(point.breached for point in self.points):
            notes.append("Futures that break a hard minimum are counted, with no penalty for breaking it.")
        return list(filter(None, notes))

    def table(self) -> pd.DataFrame:
        """A row for each cycle."""
        table = pd.DataFrame([point.row() for point in self.points])
        if self.unit:
            lengths = [shown_value(point.cycle, self.unit) for point in self.points]
            table.insert(0, f"Cycle ({self.unit.label})", lengths)
        return table

    def tables(self) -> dict[str, pd.DataFrame]:
        """The findings as sheets for the result workbook, by title."""
        notes = pd.DataFrame({"Note": [self.sentence, *self.notes]})
        return {"Which cycle": self.table(), "Which cycle notes": notes}

    def summary(self) -> list[str]:
        """The lines that `turnaround risk --cycles` prints."""
        lines = [
            f"  {self.length(point.cycle):>12}: {point.expected.text(self.currency)}, "
            f"{count(turnaround_count(point.schedule), 'turnaround')}"
            if point.expected and point.schedule is not None
            else f"  {self.length(point.cycle):>12}: {point.message}"
            for point in self.points
        ]
        return [self.sentence, *lines, *self.notes]

    def to_dict(self) -> dict[str, Any]:
        """The object that `turnaround risk --json` prints under `cycles`."""
        return {
            "runs": self.runs,
            "best": self.best.cycle if self.best else None,
            "best_range": self.best_range,
            "points": [point.row() for point in self.points],
            "message": " ".join([self.sentence, *self.notes]),
        }


def cycle_curve(
    result: Result,
    cycles: Sequence[int] | None = None,
    *,
    kind: str | None = None,
    runs: int = 50,
    seed: int = 1,
    assumptions: Assumptions | None = None,
    scheduler: str | None = None,
    on_progress: OnProgress = None,
    should_stop: ShouldStop = None,
) -> CycleCurve:
    """Plan for each cycle, then run all those plans through the same futures of overruns and shutdowns.

    Args:
        result: The present plan, whose other settings are kept.
        cycles: The lengths to compare, in whole weeks. By default, about seven around the present one.
        kind: The Kind of job whose cycle is varied. By default, that of the longest job that recurs.
        runs: The number of futures for each cycle.
        seed, assumptions, scheduler, on_progress, should_stop: As for `stress_test`.

    Returns:
        The expected profit of each cycle, and the range of cycles that cannot be told from the best.

    Raises:
        ScenarioError: No turnaround recurs, or an argument is out of range.
        PlannerError: The result has no plan, or the study was stopped before its first future.
    """
    scenario = cycle_scenario(result, kind)
    lengths = checked_cycles(result, scenario, suggested_cycles(result, kind) if cycles is None else cycles)
    with open_study(result, runs, seed, assumptions, scheduler, on_progress, should_stop) as study:
        shared = study.base, scenario, seed
        found = study.spread_all(plan_cycles, lengths, shared, "Planning cycles", (0, 0.35))
        plans = [plan for _, plan in found if plan]
        calm = replace(study, assumptions=study.assumptions.with_steady_markets())
        outcomes = calm.futures(plans, runs, "Counting failures in futures", (0.35, 1)) if plans else []
    judged = {point.cycle: point for point in _judged([point for point, plan in found if plan], outcomes)}
    return CycleCurve(
        points=tuple(judged.get(point.cycle, point) for point, _ in found),
        assumptions=calm.assumptions,
        currency=result.case.currency,
        runs=len(outcomes[0]) if outcomes else 0,
        asked=runs,
        only=scenario.only,
        unit=shown_unit(result.case, "cycle"),
        limits=model_notes(result, calm.assumptions),
    )


def _judged(points: Sequence[CyclePoint], outcomes: Sequence[list[FutureOutcome]]) -> list[CyclePoint]:
    """Add to each point its expected profit, and whether it can be told from the best."""
    if not points:
        return []
    samples = [
        without_rounding([outcome.profit for outcome in each], (point.planned_profit or 0.0) - point.deferred)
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
