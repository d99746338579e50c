"""The jobs that start at their due date, and what it would cost to keep a month in hand."""

from dataclasses import dataclass, replace

import pandas as pd

from ...domain.horizon import Horizon
from ...domain.plan import Result, plan_of, schedule_of
from ...domain.schedule import Occurrence
from ...domain.time_wording import periods_text
from ...planner import solve
from ...solve.effort import Effort
from ...wording import count, listing, money
from ..figures import Change, Figures, choices_sentence
from ..naming import time_cells
from ..points import fair_base, rebased
from ..progress import OnProgress, ShouldStop, relay

MONTH_IN_WEEKS = 30 / 7


@dataclass(frozen=True)
class DueStart:
    """A start and its due date, in periods."""

    name: str
    start: int
    due: int


@dataclass(frozen=True)
class DueDates:
    """The starts of a plan that have a week or less to spare."""

    tight: tuple[DueStart, ...]
    with_due_date: int  # How many jobs have one.
    horizon: Horizon
    cost: str = ""  # A sentence on what a month's buffer would cost, once that is known.
    buffered: Result | None = None  # The plan with that buffer.

    @property
    def names(self) -> list[str]:
        """The jobs that have such a start."""
        return list(dict.fromkeys(start.name for start in self.tight))

    @property
    def sentence(self) -> str:
        """How many jobs start at their due date, and what a buffer would cost. Empty if no job has one."""
        if not self.with_due_date:
            return ""
        if not self.tight:
            return "No job starts within a week of its due date."
        verb = "starts at its" if len(self.names) == 1 else "start at their"
        return (
            f"{len(self.names):,} of {count(self.with_due_date, 'job')} {verb} due date, "
            f"or within a week of it: {listing(self.names, 4)}. {self.cost}"
        ).strip()

    def tables(self) -> dict[str, pd.DataFrame]:
        """The tight starts, by the title of their sheet."""
        rows = [
            {
                "Turnaround": each.name,
                **time_cells(self.horizon, "Start week", each.start),
                **time_cells(self.horizon, "Due week", each.due),
            }
            for each in self.tight
        ]
        return {"At their due date": pd.DataFrame(rows)} if rows else {}


def due_dates(result: Result) -> DueDates:
    """Read from a plan which jobs start within a week of their Latest start or Longest interval."""
    horizon = result.case.horizon
    schedule = schedule_of(result)
    starts = [
        DueStart(each.turnaround.name, each.start, due)
        for each in schedule.occurrences
        if _has_due_date(each)
        and (due := each.turnaround.terms.due(schedule[each.turnaround.name], each.number - 1))
    ]
    tight = (each for each in starts if each.due - each.start <= horizon.periods_per_week)
    return DueDates(
        tuple(sorted(tight, key=lambda each: each.start)), len({each.name for each in starts}), horizon
    )


def buffer_cost(
    result: Result,
    *,
    effort: Effort = "standard",
    seed: int = 1,
    on_progress: OnProgress = None,
    should_stop: ShouldStop = None,
) -> DueDates:
    """Find the jobs that start at their due date, and what a Due date buffer of a month would cost.

    Args:
        result: The plan to study.
        effort: How hard to search for the plan with the buffer.
        seed: The search's seed.
        on_progress: Called with the work so far.
        should_stop: Ends the work once it returns true.

    Returns:
        Those jobs, and the buffer's cost if it would act on any of them.

    Raises:
        PlannerError: The result has no plan.
    """
    found = due_dates(result)
    horizon = found.horizon
    month = horizon.periods_in(MONTH_IN_WEEKS)
    if not found.tight:
        return found
    if all(result.case.turnarounds[name].terms.buffer >= month for name in found.names):
        return replace(
            found, cost="The buffer cannot move them: they are approved, pinned or have no earlier start."
        )
    base = (
        fair_base(result, effort, seed, should_stop) if result.interrupted or result.bound is None else result
    )
    buffered = solve(
        result.network,
        replace(result.scenario, due_buffer=month / horizon.periods_per_week),
        effort=effort,
        seed=seed,
        start=plan_of(base).schedule,
        prove=False,
        on_progress=relay(on_progress, "Planning with a month's buffer"),
        should_stop=should_stop,
    )
    if buffered.interrupted:
        return found
    lead = f"A month's buffer ({periods_text(horizon, month)})"
    old, new = Figures.of(base), Figures.of(buffered)
    change = Change.between(old, new)
    if change is None:
        return replace(found, cost=f"{lead} leaves no plan. {buffered.message}")
    cost = money(-change.amount, new.currency) if change.amount < 0 else "nothing"
    rough = change.amount < 0 and change.within_noise
    parts = [f"{lead} would cost {cost}" + (", which is within the search's noise." if rough else ".")]
    left = due_dates(buffered).names
    if left:
        parts.append(
            f"It does not move an approved, pinned or only possible start, so {len(left):,} would stay."
        )
    parts.append(choices_sentence(old, new))
    return replace(found, cost=" ".join(filter(None, parts)) + rebased(base, result), buffered=buffered)


def _has_due_date(occurrence: Occurrence) -> bool:
    """A Cycle is a date to keep rather than a deadline, and a Due date buffer does not act on it."""
    terms = occurrence.turnaround.terms
    first_is_due = occurrence.number == 1 and terms.latest is not None
    return not occurrence.under_way and (terms.longest is not None or first_is_due)
