"""A plan against the approved one, and against the one that a result workbook holds."""

from argparse import Namespace
from dataclasses import asdict, replace
from functools import partial
from operator import attrgetter
from typing import Any

from .. import planner
from ..domain.case import Case
from ..domain.plan import Result
from ..studies.changes.approved import gain_over_approved, has_approved_starts
from ..studies.changes.baseline import PlanChange, what_changed
from ..workbook import Reading
from .terminal import tell
from .waiting import Waiter

# By JSON key, the most telling first.
Comparisons = dict[str, PlanChange]
APPROVED = "approved_plan"
STORED = "stored_plan"


def comparisons_due(case: Case, stored: Reading, keeps_approved: bool) -> list[str]:
    due = {APPROVED: has_approved_starts(case) and not keeps_approved, STORED: stored.schedule is not None}
    return [key for key, applies in due.items() if applies]


def compare(
    result: Result, stored: Reading, due: list[str], options: Namespace, waiter: Waiter
) -> tuple[Result, Comparisons]:
    """The comparisons that there was time for, and the plan, which the approved one may have bettered."""
    found: Comparisons = {}

    def run(key: str, study: Any, *arguments: Any, **choices: Any) -> None:
        found.pop(key, None)
        if not waiter.over():
            change = waiter.run(partial(study, *arguments), attrgetter("message"), **choices)
            found.update({key: change} if change else {})

    if APPROVED in due:
        run(APPROVED, gain_over_approved, result, effort="quick" if options.effort == "quick" else "standard")
        approved = found[APPROVED].before if APPROVED in found else None
        if approved and _betters(approved, result):
            message = "The search found no plan that earns more than the approved one, which is given here."
            result = replace(result, plan=approved.plan, message=message)
            run(APPROVED, gain_over_approved, result, approved)
    if STORED in due:
        run(STORED, _change_from_stored, result, stored)
    if len(found) < len(due) and not waiter.stopped.is_set():
        missing = "approved plan" if APPROVED in set(due) - set(found) else "plan that the workbook holds"
        tell(f"The time limit left no room to compare this plan with the {missing}.")
    return result, found


def _betters(approved: Result, result: Result) -> bool:
    """The approved plan is planned without pins, so with any it may not be allowed."""
    if result.status == "optimal" or result.scenario.pins or approved.profit is None:
        return False
    return approved.profit > (result.profit or 0.0)


def _change_from_stored(result: Result, stored: Reading, **_: Any) -> PlanChange:
    unchanged = (result.scenario, result.start_periods) == (stored.scenario, stored.schedule)
    before = result if unchanged else planner.evaluate(stored.network, stored.scenario, stored.schedule or {})
    return what_changed(before, result, "the plan that the workbook holds")


def as_json(change: PlanChange) -> dict[str, Any]:
    difference = change.change
    return {
        "gain": difference and difference.amount,
        "noise": difference and difference.noise,
        "within_noise": difference and difference.within_noise,
        "schedule": change.schedule_before,
        "moves": [asdict(move) for move in change.moves],
        "broken_rules": change.broken,
        "message": change.sentence,
    }
