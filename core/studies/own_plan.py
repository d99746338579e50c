"""A manager's own schedule priced against the optimised one, and re-planning around commitments."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from itertools import pairwise

import pandas as pd

from ..audit import audit, broken_rules
from ..domain.names import is_whole
from ..domain.plan import Result, plan_of
from ..domain.scenario import Block, Outage, Pin
from ..domain.schedule import GivenStarts, Occurrence, Schedule, Starts, as_meant, in_periods
from ..errors import AuditError
from ..planner import evaluate, solve
from ..solve.effort import Effort
from ..solve.lp.operations import Operations
from ..wording import count, money
from .compare import Comparison, Entry
from .figures import Change, Figures
from .progress import OnProgress, ShouldStop

OWN = "Your schedule"
OPTIMISED = "Optimised plan"


@dataclass(frozen=True)
class OwnPlan:
    """A given schedule, the rules that it breaks, and its profit against the optimised plan's."""

    schedule: dict[str, tuple[int, ...]]  # In periods.
    broken: tuple[str, ...]
    comparison: Comparison  # The optimised plan, then this one: priced even if it breaks a rule.
    result: Result | None  # Only for a schedule that obeys every rule and can be operated.

    @property
    def figures(self) -> Figures:
        """The given schedule's."""
        return self.comparison.entries[1].figures

    @property
    def change(self) -> Change | None:
        """Its profit less the optimised plan's. Both are exact, so the search's noise does not enter."""
        return self.comparison.change()

    @property
    def sentence(self) -> str:
        """Whether the schedule is allowed, and what it earns against the optimised plan."""
        lead = f"Your schedule breaks {count(len(self.broken), 'rule')}. " if self.broken else ""
        if self.change is None:
            return f"{lead}{self.figures.message}"
        amount = self.change.amount
        gap = f"{money(abs(amount), self.figures.currency)} {'more' if amount > 0 else 'less'} than"
        subject = (
            "If it were allowed, it would earn"
            if self.broken
            else "Your schedule obeys every rule, and earns"
        )
        return f"{lead}{subject} {gap if amount else 'the same as'} the optimised plan."

    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables, by the title of their sheet."""
        tables = {"Own plan": self.comparison.table(), "Own plan moves": self.comparison.moves_table()}
        return tables | (
            {"Own plan broken rules": pd.DataFrame({"Rule": self.broken})} if self.broken else {}
        )


def price_schedule(
    result: Result, schedule: GivenStarts, *, on_progress: OnProgress = None, should_stop: ShouldStop = None
) -> OwnPlan:
    """Price a schedule of one's own under a result's inputs and settings.

    Args:
        result: The optimised plan to compare with.
        schedule: Maps each turnaround's Name, or its plant, to its starts as week numbers or dates.
            An optional job with no starts is left out.
        on_progress: Not called, because this is a single step.
        should_stop: Not called either.

    Returns:
        The rules that the schedule breaks, and what it would earn even so.

    Raises:
        PlannerError: The result has no plan.
    """
    return price_starts(result, in_periods(result.case.horizon, schedule))


def price_starts(result: Result, schedule: Starts, **_hooks: object) -> OwnPlan:
    """As `price_schedule`, with the starts in periods."""
    plan_of(result)
    starts = {name: series for name, series in as_meant(result.case, schedule).items() if series}
    broken = tuple(broken_rules(result.case, starts))
    priced = (
        _despite_rules(result, starts, broken)
        if broken
        else evaluate(result.network, result.scenario, starts)
    )
    if priced.plan and not broken:
        # The optimised plan's bound holds for every schedule.
        priced = replace(
            priced, bound=None if result.bound is None else max(result.bound, priced.plan.profit)
        )
    own = Entry(OWN, result.network, result.scenario, Figures.of(priced))
    comparison = Comparison((Entry.of(OPTIMISED, result), own), searched=False)
    return OwnPlan(starts, broken, comparison, priced if priced.plan and not broken else None)


def _despite_rules(result: Result, schedule: Starts, broken: tuple[str, ...]) -> Result:
    case = result.case
    nothing = replace(result, plan=None, bound=None, status="infeasible")
    if not all(name in case.turnarounds and all(map(is_whole, weeks)) for name, weeks in schedule.items()):
        return replace(nothing, message="It cannot be priced until every name and start in it is valid.")
    occurrences = Schedule(case, schedule).occurrences
    overlap = any(
        one.turnaround is other.turnaround and other.start <= one.end for one, other in pairwise(occurrences)
    )
    if overlap or any(_leaves_horizon(each, case.periods) for each in occurrences):
        return replace(nothing, message="It cannot be priced while turnarounds overlap or leave the horizon.")
    plan = Operations(case).plan(schedule)
    if plan is None:
        return replace(
            nothing, message="It cannot be operated either: a minimum load, supply or stock is not met."
        )
    if faults := [fault for fault in audit(case, plan) if fault not in broken]:
        raise AuditError(f"The operations under this schedule failed the audit: {faults[0]}")
    return replace(nothing, plan=plan, message="This schedule breaks a rule.")


def _leaves_horizon(occurrence: Occurrence, periods: int) -> bool:
    """Whether a start lies outside the horizon, or runs past its end without being allowed to."""
    timing = occurrence.turnaround.timing
    if occurrence.under_way or occurrence.start in (*timing.first, *timing.later):
        return False
    return occurrence.start < 1 or occurrence.end > periods


def reoptimise(
    result: Result,
    *,
    pins: Iterable[Pin] = (),
    blocks: Iterable[Block] = (),
    outages: Iterable[Outage] = (),
    fewest_moves: bool = False,
    effort: Effort = "standard",
    seed: int = 1,
    on_progress: Callable[[Result], None] | None = None,
    should_stop: ShouldStop = None,
) -> Result:
    """Plan again around more commitments, starting from a result's plan.

    Args:
        result: A result with a plan. Its own commitments stay.
        pins: Starts to hold.
        blocks: Stretches of time to keep free.
        outages: Sudden losses of capacity.
        fewest_moves: Move as few turnarounds as the commitments allow, whatever that costs.
        effort: As for `solve`.
        seed: As for `solve`.
        on_progress: As for `solve`.
        should_stop: As for `solve`.

    Returns:
        The new result, which has no plan if the commitments cannot all be kept.

    Raises:
        PlannerError: The result has no plan, or a commitment names something unknown.
    """
    old = result.scenario
    schedule = plan_of(result).schedule
    scenario = replace(
        old, pins=(*old.pins, *pins), blocks=(*old.blocks, *blocks), outages=(*old.outages, *outages)
    )
    return solve(
        result.network,
        scenario,
        effort=effort,
        seed=seed,
        start=schedule,
        stay_near=schedule if fewest_moves else None,
        on_progress=on_progress,
        should_stop=should_stop,
    )
