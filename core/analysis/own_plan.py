"""A manager's own schedule priced against the optimised one, and re-planning around commitments."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import pandas as pd

from ..errors import AuditError
from ..plan import Result, Schedule
from ..scenario import Block, Outage, Pin
from ..solve.audit import audit, broken_rules
from ..solve.operations import Operations
from ..solve.solver import Effort, evaluate, solve
from ..wording import count, money
from .compare import Comparison, Entry
from .figures import Change, Figures
from .progress import OnProgress, ShouldStop, plan_of

OWN, OPTIMISED = "Your schedule", "Optimised plan"


@dataclass(frozen=True)
class OwnPlan:
    schedule: dict[str, tuple[int, ...]]
    broken: tuple[str, ...]
    comparison: Comparison  # The optimised plan, then this one: priced even if it breaks a rule.
    result: Result | None  # Only for a schedule that obeys every rule and can be operated.

    @property
    def figures(self) -> Figures:
        return self.comparison.entries[1].figures

    @property
    def change(self) -> Change | None:
        """Both profits are exact for their schedules, so the search's noise does not enter."""
        change = Change.between(self.comparison.entries[0].figures, self.figures)
        return change and replace(change, noise=0.0)

    @property
    def sentence(self) -> str:
        lead = f"Your schedule breaks {count(len(self.broken), 'rule')}. " * bool(self.broken)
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
        tables = {"Own plan": self.comparison.table(), "Own plan moves": self.comparison.moves_table()}
        return tables | (
            {"Own plan broken rules": pd.DataFrame({"Rule": self.broken})} if self.broken else {}
        )


def price_schedule(
    result: Result, schedule: Schedule, *, on_progress: OnProgress = None, should_stop: ShouldStop = None
) -> OwnPlan:
    """The best operations under `schedule`, beside `result`. One solve: it neither reports nor stops."""
    plan_of(result)
    starts = {plant: tuple(sorted(weeks)) for plant, weeks in schedule.items() if len(weeks)}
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


def _despite_rules(result: Result, schedule: Schedule, broken: tuple[str, ...]) -> Result:
    case = result.case
    nothing = replace(result, plan=None, bound=None, status="infeasible")
    for plant, starts in schedule.items():
        needs = case.turnarounds.get(plant)
        if needs is None or not all(isinstance(start, int) or float(start).is_integer() for start in starts):
            return replace(nothing, message="It cannot be priced until every plant and week in it is valid.")
        weeks = [week for start in starts for week in range(int(start), int(start) + needs.duration)]
        if len(set(weeks)) < len(weeks) or weeks[0] < 1 or weeks[-1] > case.weeks:
            return replace(
                nothing, message="It cannot be priced while turnarounds overlap or leave the horizon."
            )
    plan = Operations(case).plan(
        {plant: tuple(map(int, schedule.get(plant, ()))) for plant in case.turnarounds}
    )
    if plan is None:
        return replace(
            nothing, message="It cannot be operated either: a minimum load, supply or stock is not met."
        )
    if faults := [fault for fault in audit(case, plan) if fault not in broken]:
        raise AuditError(f"The operations under this schedule failed the audit: {faults[0]}")
    return replace(nothing, plan=plan, message="This schedule breaks a rule.")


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
    """Adds these commitments to the result's own and plans again, with the fewest moves if asked."""
    old, schedule = result.scenario, plan_of(result).schedule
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
