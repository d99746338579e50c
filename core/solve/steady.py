"""Undoes moves that gain too little to be worth defending."""

from itertools import combinations

from ..audit import broken_rules
from ..domain.schedule import Starts
from .incumbent import Incumbent
from .lp.operations import Operations

MOST_FOR_PAIRS = 8  # With more turnarounds moved, only single ones are put back.


def undo_small_moves(incumbent: Incumbent, operations: Operations) -> None:
    """Puts turnarounds back on the baseline, singly or in pairs, wherever that costs under the least gain."""
    baseline = incumbent.baseline
    plans = {id(plan): plan for plan in (incumbent.most_profitable, incumbent.plan) if plan and baseline}
    for plan in plans.values():
        schedule: Starts = plan.schedule
        best = incumbent.rank(schedule, plan.profit)
        moved = [name for name in schedule if tuple(baseline.get(name, schedule[name])) != schedule[name]]
        pairs = combinations(moved, 2) if len(moved) <= MOST_FOR_PAIRS else ()
        for names in (moved, *([name] for name in moved), *pairs):
            incumbent.clock.check()
            undone = {**schedule, **{name: tuple(baseline[name]) for name in names}}
            if undone == schedule or broken_rules(incumbent.case, undone):
                continue
            if (profit := operations.profit(undone)) is not None and incumbent.rank(undone, profit) > best:
                schedule = undone
                best = incumbent.rank(undone, profit)
        if schedule is not plan.schedule:
            incumbent.offer(operations.plan(schedule))
