"""A plan's moves as steps: each can be taken once those above it are, and their gains add up to the whole."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

import pandas as pd

from ...audit import broken_rules
from ...domain.directory import Directory
from ...domain.horizon import Horizon
from ...domain.plan import Result, plan_of
from ...domain.resolve import resolve
from ...domain.schedule import Starts
from ...domain.timing import Series
from ...solve.resident import lend_to_studies
from ...wording import count
from ..figures import ROUNDING
from ..impact.repricing import Repricer
from ..progress import OnProgress, Progress, ShouldStop
from .grouping import Grouping, JobGroup
from .moves import MovedTurnaround, moved_turnarounds
from .reasons import Explanation

STEP_COLUMNS = ["Step", "Turnaround", "Was", "Now", "Move", "Gain", "Gain so far", "Why"]


@dataclass(frozen=True)
class MoveStep:
    """One or more jobs whose new dates pay, or are allowed, only together."""

    names: tuple[str, ...]  # The longest job first.
    moves: tuple[MovedTurnaround, ...]  # Every start of theirs that differs.
    move_count: int
    gain: float  # What it adds to the steps before it, discounted as profit is.
    causes: dict[str, float]  # They add up to the gain. Empty if there was no time to find them.
    reason: str

    def job_rows(self, horizon: Horizon) -> list[dict[str, str]]:
        """For each job, its first start that differs. Later ones mostly follow from that."""
        rows = []
        for name in self.names:
            first, *later = (move for move in self.moves if move.name == name)
            cells = first.cells(horizon)
            if later:
                cells["Move"] += f", with {count(len(later), 'later start')}"
            rows.append(cells)
        return rows


class _StopRequestedError(Exception):
    """Leaves the search for groups from wherever it is."""


def steps_between(
    result: Result,
    before: Starts,
    moves: Mapping[str, int] | None = None,
    *,
    on_progress: OnProgress = None,
    should_stop: ShouldStop = None,
) -> tuple[MoveStep, ...]:
    """The steps from an earlier schedule to a plan, all priced under the plan's inputs and settings.

    `moves` has each job's number of moves, and by default every job counts as one. There are no steps if the
    earlier schedule cannot be operated. If the work is stopped, all the moves are one step.
    """
    plan = plan_of(result)
    case = result.case
    origin = {
        name: tuple(sorted(start for start in before.get(name, ()) if 1 <= start <= case.periods))
        for name in case.turnarounds
    }
    target = {name: tuple(starts) for name, starts in plan.schedule.items() if tuple(starts) != origin[name]}
    if not target:
        return ()
    # A pin is the manager's choice rather than a limit, so it must not split or reorder the steps.
    rules = resolve(result.network, replace(result.scenario, pins=())).rules
    lend_to_studies(result)
    repricer = Repricer(case, origin, rules)
    if repricer.gain({}) is None:
        return ()
    counts = {name: 1 if moves is None else moves[name] for name in target}

    def report(doing: str, fraction: float) -> None:
        if should_stop and should_stop():
            raise _StopRequestedError
        if on_progress:
            on_progress(Progress(doing, fraction))

    grouping = Grouping(
        repricer,
        target,
        counts,
        ROUNDING * abs(plan.profit),
        lambda waiting: report("Grouping the moves into steps", 0.7 * (1 - waiting / len(target))),
    )
    try:
        broken = bool(broken_rules(replace(case, rules=rules, most_moves=None), origin))
        groups = _with_followers(grouping.groups(broken), counts)
        repricer.apply({name: origin[name] for name in target})
        found: list[MoveStep] = []
        for group in groups:
            report("Explaining the steps", 0.7 + 0.3 * len(found) / len(groups))
            found.append(_take_step(result, repricer, {name: target[name] for name in sorted(group)}, counts))
    except _StopRequestedError:
        back = {name: origin[name] for name in target}
        repricer.apply(back)
        reason = "There was no time to split these moves into steps."
        whole = repricer.gain(target) or 0.0
        return (
            MoveStep(tuple(target), moved_turnarounds(back, target), sum(counts.values()), whole, {}, reason),
        )
    return tuple(found)


def _with_followers(groups: Sequence[JobGroup], moves: Mapping[str, int]) -> list[JobGroup]:
    """Jobs that make no move need no agreement, so they join the step that they follow."""
    joined: list[JobGroup] = []
    for group in groups:
        if joined and not all(any(moves[name] for name in each) for each in (joined[-1], group)):
            joined[-1] |= group
        else:
            joined.append(group)
    return joined


def _take_step(
    result: Result, repricer: Repricer, change: dict[str, Series], moves: Mapping[str, int]
) -> MoveStep:
    """Describe a change, and apply it to the repricer."""
    case = result.case
    rounding = ROUNDING * abs(plan_of(result).profit)
    back = {name: repricer.footprint(name).starts for name in change}
    by_component = repricer.gain_by_component(change) or {"Premiums": 0.0}
    gain = sum(by_component.values())
    explanation = Explanation(repricer, change, by_component)
    reason = explanation.sentence() if gain > rounding else ""
    repricer.apply(change)
    obstacle = repricer.obstacle(back)
    directory = Directory.of(case)
    if obstacle:
        reason = f"It is needed. On the old dates: {obstacle.reason} {reason}".strip()
    elif not reason and any(directory.only_turnaround(pin.plant) in change for pin in result.scenario.pins):
        reason = "It is here because it is pinned."
    elif not reason:
        reason = "It loses money." if gain < -rounding else "It neither gains nor loses."
    if gain > rounding and sum(moves[name] > 0 for name in change) > 1:
        reason += " These moves work only together."
    names = sorted(change, key=lambda name: (not moves[name], -case.turnarounds[name].length, name))
    return MoveStep(
        names=tuple(names),
        moves=tuple(sorted(moved_turnarounds(back, change), key=lambda move: names.index(move.name))),
        move_count=sum(moves[name] for name in change),
        gain=gain if abs(gain) > rounding else 0.0,
        causes={cause: amount for cause, amount in explanation.causes.items() if abs(amount) > 10 * rounding},
        reason=reason,
    )


def adding_up_to(steps: tuple[MoveStep, ...], total: float) -> tuple[MoveStep, ...]:
    """The steps, with the solver's rounding put on the largest so that their gains make exactly `total`."""
    largest = max(steps, key=lambda step: abs(step.gain), default=None)
    rest = sum(step.gain for step in steps if step is not largest)
    return tuple(replace(step, gain=total - rest) if step is largest else step for step in steps)


def steps_table(steps: Sequence[MoveStep], horizon: Horizon) -> pd.DataFrame:
    """A row for each job. A step's number, gain and reason stand in its first row."""
    rows: list[dict[str, object]] = []
    totals = accumulate(step.gain for step in steps)
    for number, (step, so_far) in enumerate(zip(steps, totals, strict=True), 1):
        first, *others = step.job_rows(horizon)
        rows.append({"Step": number, **first, "Gain": step.gain, "Gain so far": so_far, "Why": step.reason})
        rows += [{**cells, "Why": ""} for cells in others]
    return pd.DataFrame(rows, columns=STEP_COLUMNS).astype(
        {"Step": "Int64", "Gain": float, "Gain so far": float}
    )
