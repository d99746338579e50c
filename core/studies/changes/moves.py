"""The turnarounds that start in other weeks than before, and what each move is worth."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...audit import broken_rules
from ...domain.case import Case
from ...domain.horizon import Horizon
from ...domain.plan import Result, plan_of
from ...domain.schedule import Occurrence, Schedule, Starts
from ...solve.lp.operations import Operations
from ...wording import count
from ..compare import moves
from ..figures import ROUNDING
from ..naming import day_text
from ..progress import OnProgress, ShouldStop, steps


@dataclass(frozen=True)
class MovedTurnaround:
    """One start that differs from an earlier schedule's.

    Moves that only make sense together are priced together, and the first of them carries their worth.
    """

    name: str
    before: int | None  # None: it is new.
    after: int | None  # None: it is dropped.
    worth: float | None = None  # Profit lost by undoing it alone. None: not priced, or priced with another.
    remark: str = ""

    @property
    def shift(self) -> str:
        if self.before is None or self.after is None:
            return "added" if self.before is None else "dropped"
        direction = "later" if self.after > self.before else "earlier"
        return f"{count(abs(self.after - self.before), 'week')} {direction}"


def start_text(horizon: Horizon, week: int) -> str:
    """8 Mar 2027 or, without a Start date, week 10."""
    day = horizon.date_of(week)
    return day_text(day) if day else f"week {week}"


def moved_turnarounds(before: Starts, after: Starts) -> tuple[MovedTurnaround, ...]:
    """In order of time."""
    found = (MovedTurnaround(move.plant, move.before, move.after) for move in moves(before, after))
    return tuple(sorted(found, key=lambda move: (move.after or move.before or 0, move.name)))


def price_moves(
    result: Result, before: Starts, *, on_progress: OnProgress = None, should_stop: ShouldStop = None
) -> tuple[MovedTurnaround, ...]:
    """Puts each moved turnaround back in turn and plans operations again. The most valuable comes first."""
    case = result.case
    plan = plan_of(result)
    moved = moved_turnarounds(before, plan.schedule)
    groups = _linked(case, before, plan.schedule, moved)
    if not groups:
        return moved
    operations = Operations(case)
    priced = []
    for names in steps(groups, "Pricing the moves", on_progress, should_stop):
        undone = {**plan.schedule, **{name: tuple(before.get(name, ())) for name in names}}
        profit = operations.profit(undone)
        if profit is None:
            worth = None
            remark = "Without it a minimum load, supply or stock cannot be met."
        else:
            worth = plan.profit - profit if abs(plan.profit - profit) > ROUNDING * abs(plan.profit) else 0.0
            remark = _obstacle(case, undone, names)
        first, *others = (move for name in names for move in moved if move.name == name)
        priced.append(
            [
                replace(first, worth=worth, remark=remark),
                *(replace(move, remark=f"Priced with {first.name}.") for move in others),
            ]
        )
    priced.sort(key=lambda group: -(group[0].worth or 0.0))
    done = [move for group in priced for move in group]
    names_done = {move.name for move in done}
    return (*done, *(move for move in moved if move.name not in names_done))


def _obstacle(case: Case, undone: Starts, names: Sequence[str]) -> str:
    if not all(case.turnarounds[name].timing.allows(undone[name]) for name in names):
        return "Its own cycle or window rules out the old dates."
    return next((f"Cannot be undone alone: {fault}" for fault in broken_rules(case, undone)), "")


def _linked(case: Case, before: Starts, after: Starts, moved: Sequence[MovedTurnaround]) -> list[list[str]]:
    """A job that stays inside another's stop, or is tied to it by a rule, moves with it. Longest first."""
    names = sorted({move.name for move in moved} & {*case.turnarounds})
    ties = [{*rule.turnarounds} for rule in case.rules if rule.kind in ("together", "during")]
    ties += [{*pair} for pair in _sharing_a_stop(case, before) & _sharing_a_stop(case, after)]
    groups = [{name} for name in names]
    for tie in ties:
        if joined := [group for group in groups if group & tie]:
            groups = [group for group in groups if not group & tie] + [set[str]().union(*joined)]
    return [sorted(group, key=lambda name: (-case.turnarounds[name].length, name)) for group in groups]


def _sharing_a_stop(case: Case, starts: Starts) -> set[tuple[str, str]]:
    return {
        (inner.turnaround.name, outer.turnaround.name)
        for inner, outer in nested_pairs(case, Schedule(case, starts).occurrences)
    }


def nested_pairs(case: Case, occurrences: Sequence[Occurrence]) -> list[tuple[Occurrence, Occurrence]]:
    """Each job that runs while a longer one stops the same plant, with that one."""
    own: dict[str, list[Occurrence]] = {name: [] for name in case.turnarounds}
    for occurrence in occurrences:
        own[occurrence.turnaround.name].append(occurrence)
    return [
        (inner, outer)
        for inner in occurrences
        for host in dict.fromkeys(each for asset in inner.turnaround.losses for each in case.stoppers[asset])
        if (host.length, host.name) > (inner.turnaround.length, inner.turnaround.name)
        for outer in own[host.name]
        if outer.start <= inner.end and inner.start <= outer.end
    ]
