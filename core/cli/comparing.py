"""The advice that `turnaround solve` gives: the gain and its steps, due dates, and the jobs left out."""

from argparse import Namespace
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from operator import attrgetter
from typing import Any

from .. import planner
from ..domain.case import Case
from ..domain.horizon import Horizon
from ..domain.plan import Result
from ..domain.schedule import in_periods
from ..solve.effort import Effort
from ..solve.settings import DEFAULT_SETTINGS
from ..studies.changes.approved import gain_over_approved, has_approved_starts
from ..studies.changes.baseline import PlanChange, baseline_horizon_notice, what_changed
from ..studies.changes.horizon_end import HOW_TO_COUNT
from ..studies.changes.moves import MovedTurnaround
from ..studies.limits.due_dates import DueDates, buffer_cost, due_dates
from ..studies.limits.left_out import LeftOut, left_out, what_would_bring_in
from ..studies.naming import public_schedule
from ..wording import money
from ..workbook import Reading
from .terminal import print_records, say, tell
from .waiting import Waiter

# The comparisons' keys in JSON.
APPROVED = "approved_plan"
STORED = "stored_plan"


@dataclass(frozen=True)
class Advice:
    """What there was time to work out about a plan."""

    comparisons: dict[str, PlanChange]  # By JSON key, the approved plan first.
    due_dates: DueDates
    left_out: LeftOut

    @property
    def studies(self) -> list[Any]:
        """For the result workbook and the deck."""
        return [*self.comparisons.values(), self.due_dates, self.left_out]

    def to_dict(self) -> dict[str, Any]:
        """The keys that it adds to `solve --json`."""
        left = [
            {"names": job.names, "skip_cost": job.skip_cost, "remedy": job.remedy}
            for job in self.left_out.jobs
        ]
        changes = {key: _as_json(change) for key, change in self.comparisons.items()}
        return changes | {"at_due_date": self.due_dates.names, "left_out": left}

    def print(self) -> None:
        """Print it for a person."""
        for change in self.comparisons.values():
            _print_change(change)
        if self.due_dates.tight:
            say(f"\n{self.due_dates.sentence}")
        if self.left_out.jobs:
            say(f"\n{self.left_out.sentence}")
        for job in self.left_out.jobs:
            if job.remedy:
                say(f"  - {job.label}: {job.remedy}")


def comparisons_due(
    case: Case, stored: Reading, options: Namespace, keeps_approved: bool, for_people: bool
) -> list[str]:
    """The keys of the comparisons to make. That with the approved plan is made unless it is turned off."""
    due = {
        APPROVED: has_approved_starts(case) and not keeps_approved and options.compare is not False,
        STORED: stored.schedule is not None and for_people,
    }
    return [key for key, applies in due.items() if applies]


def advise(
    result: Result, stored: Reading, due: list[str], options: Namespace, waiter: Waiter, search: bool
) -> tuple[Result, Advice]:
    """The advice, and the plan, without any last steps that gain nothing.

    `search` asks for the further solves that price a buffer and the jobs left out.
    """

    def run(study: Callable[..., Any], *arguments: Any, **choices: Any) -> Any:
        return (
            None
            if waiter.over()
            else waiter.run(partial(study, *arguments), attrgetter("message"), **choices)
        )

    found = {}
    if APPROVED in due:
        found[APPROVED] = run(gain_over_approved, result, effort=_effort(options), seed=options.seed)
        if found[APPROVED] and found[APPROVED].better and not options.fewest_moves:
            result = found[APPROVED].better
            found[APPROVED] = run(gain_over_approved, result, found[APPROVED].before)
    if STORED in due:
        found[STORED] = run(_change_from_stored, result, stored)
    missing = [key for key in due if not found[key]]
    if missing and not waiter.stopped.is_set():
        other = "approved plan" if APPROVED in missing else "plan that the workbook holds"
        tell(f"The time limit left no room to compare this plan with the {other}.")
    tight, left = due_dates(result), left_out(result)
    if search:
        tight = run(buffer_cost, result, effort="quick", seed=options.seed) or tight
        left = (left.jobs and run(what_would_bring_in, result, seed=options.seed)) or left
    comparisons = {key: change for key, change in found.items() if change}
    for change in comparisons.values():
        if change.horizon_notice:
            tell(f"Warning: {change.horizon_notice} {HOW_TO_COUNT}")
    return result, Advice(comparisons, tight, left)


def _effort(options: Namespace) -> Effort:
    """That with which the plan itself was searched."""
    long = (options.time_limit or 0) >= DEFAULT_SETTINGS.thorough_seconds
    return options.effort or ("thorough" if long else "standard")


def _change_from_stored(result: Result, stored: Reading, **_: Any) -> PlanChange:
    starts = in_periods(Horizon(stored.network.settings), stored.schedule or {})
    planned = {name: series for name, series in result.start_periods.items() if series}
    unchanged = result.scenario == stored.scenario and planned == {
        name: each for name, each in starts.items() if each
    }
    before = result if unchanged else planner.evaluate(stored.network, stored.scenario, starts)
    change = what_changed(before, result, "the plan that the workbook holds")
    return replace(change, horizon_notice=baseline_horizon_notice(before, result) if change.change else "")


def _as_json(change: PlanChange) -> dict[str, Any]:
    difference = change.change
    horizon = change.horizon
    moves = [_move_as_json(horizon, move) for move in change.moves]
    if change.steps:
        # `worth` is a released key. A step's first move carries its gain, so that the worths add up.
        moves = [
            _move_as_json(
                horizon,
                move,
                *((None, f"Priced with {step.names[0]}.") if index else (step.gain, step.reason)),
            )
            for step in change.steps
            for index, move in enumerate(step.moves)
        ]
    return {
        "gain": difference and difference.amount,
        "noise": difference and difference.noise,
        "within_noise": difference and difference.within_noise,
        **public_schedule(horizon, change.schedule_before),
        "move_count": change.move_count,
        "steps": [
            {
                "names": step.names,
                "gain": step.gain,
                "move_count": step.move_count,
                "reason": step.reason,
                "causes": step.causes,
            }
            for step in change.steps
        ],
        "moves": moves,
        "broken_rules": change.broken,
        "leans_on_horizon": bool(change.horizon_notice),
        "message": " ".join([change.sentence, *change.notes]),
    }


def _move_as_json(
    horizon: Horizon, move: MovedTurnaround, worth: float | None = None, remark: str = ""
) -> dict[str, Any]:
    before, after = (None if start is None else horizon.week_of(start) for start in (move.before, move.after))
    return {"name": move.name, "before": before, "after": after, "worth": worth, "remark": remark}


def _print_change(change: PlanChange) -> None:
    currency = change.horizon.settings.currency
    say("\n" + " ".join([change.sentence, *change.notes]))
    for rule in change.broken:
        say(f"  - {rule}")
    if not change.steps:
        print_records([move.cells(change.horizon) for move in change.moves], right=[])
        return
    rows = []
    so_far = 0.0
    for number, step in enumerate(change.steps, 1):
        so_far += step.gain
        gains = {
            "Gain": money(step.gain, currency, signed=True),
            "So far": money(so_far, currency, signed=True),
        }
        first, *others = step.job_rows(change.horizon)
        rows.append({"Step": str(number), **first, **gains})
        rows += [{"Step": "", **cells, **dict.fromkeys(gains, "")} for cells in others]
    print_records(rows, right=["Step", "Gain", "So far"])
    say("\nEach step can be taken once those above it are. Why each pays:")
    for number, step in enumerate(change.steps, 1):
        say(f"{number:3}. {step.reason}")
