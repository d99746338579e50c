"""Shares a plan's lost margin among its turnarounds, by adding them one at a time to a network without any.

What stops lose together is not the sum of what each would lose alone. Steps along one path do add up, and
with the longest jobs first they also match how planners speak: a short job is done inside a long one.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from ...domain.case import Case
from ...domain.plan import Plan, Result, plan_of
from ...domain.schedule import Occurrence, Schedule
from ...solve.lp.operations import Operations
from ...solve.lp.warm import warm_operations
from ..figures import ROUNDING
from ..progress import OnProgress, ShouldStop, steps
from .cover import OperationsChange, covers
from .impacts import Impact, Impacts, facts_of, find_occurrence

Occurrences = Sequence[Occurrence]


def turnaround_impacts(
    result: Result,
    operations: Operations | None = None,
    *,
    on_progress: OnProgress = None,
    should_stop: ShouldStop = None,
) -> Impacts:
    """Every turnaround's figures, for about one small LP each. `operations` saves building that LP."""
    path = _Path(result, operations)
    found = {_key(each): facts_of(path.case, path.schedule, each) for each in path.schedule.occurrences}
    done = 0
    for position in steps(range(len(path.groups)), "Pricing turnarounds", on_progress, should_stop):
        found |= {(impact.name, impact.start): impact for impact in path.priced(position)}
        done += 1
    items = sorted(found.values(), key=lambda impact: (impact.start, impact.name))
    return Impacts(tuple(items), path.case.currency, interrupted=done < len(path.groups))


def turnaround_impact(
    result: Result,
    name: str,
    start: int | None = None,
    *,
    on_progress: OnProgress = None,
    should_stop: ShouldStop = None,
) -> Impact:
    """One line of `turnaround_impacts`, for the start in that week (None: the first). It does not stop."""
    wanted = _key(find_occurrence(result, name, start))
    path = _Path(result, None)
    position = next(at for at, group in enumerate(path.groups) if wanted in map(_key, group))
    return next(impact for impact in path.priced(position) if (impact.name, impact.start) == wanted)


class _Path:
    """The plan's turnarounds in the order that they are counted, those that tie in one group."""

    def __init__(self, result: Result, operations: Operations | None) -> None:
        plan = plan_of(result)
        self.operations = operations or warm_operations(result.case)
        self.case = self.operations.case
        self.schedule = Schedule(self.case, plan.schedule)
        ranked = sorted(self.schedule.occurrences, key=_rank)
        self.groups = [list(group) for _, group in groupby(ranked, _rank)]
        self._rounding = ROUNDING * abs(plan.profit)
        self._plans: dict[int, Plan | None] = {}

    def priced(self, position: int) -> Iterator[Impact]:
        group = self.groups[position]
        for occurrence, change in zip(group, self._changes(position), strict=True):
            impact = facts_of(self.case, self.schedule, occurrence)
            if change is not None:
                lost = -change.profit if abs(change.profit) > self._rounding else 0.0
                impact = replace(impact, lost_margin=lost, cover=covers(self.case, occurrence, change))
            yield impact

    def _changes(self, position: int) -> Sequence[OperationsChange | None]:
        group = self.groups[position]
        before = self._plan_before(position)
        after = self._plan_before(position + 1)
        if before is None or after is None:
            return [self._shared_change(position)] * len(group)
        # The mean of both orders splits what any two of the group lose together equally between them.
        counted = self._counted(position)
        forward, backward = (
            [before, *(self._plan([*counted, *order[:size]]) for size in range(1, len(group))), after]
            for order in (group, group[::-1])
        )
        chains = [[plan for plan in chain if plan] for chain in (forward, backward[::-1])]
        if any(len(chain) <= len(group) for chain in chains):
            return [self._shared_change(position)] * len(group)
        up, down = chains
        return [
            OperationsChange.mean_of([(up[at], up[at + 1]), (down[at + 1], down[at])])
            for at in range(len(group))
        ]

    def _shared_change(self, position: int) -> OperationsChange | None:
        """Where a minimum can be met only with several stops at once, those share their change equally."""
        first = next((at for at in range(position, -1, -1) if self._plan_before(at)), None)
        last = next((at for at in range(position + 1, len(self.groups) + 1) if self._plan_before(at)), None)
        if first is None or last is None:
            return None
        before = self._plan_before(first)
        after = self._plan_before(last)
        assert before
        assert after
        return OperationsChange.mean_of([(before, after)], 1 / sum(map(len, self.groups[first:last])))

    def _counted(self, position: int) -> list[Occurrence]:
        return [occurrence for group in self.groups[:position] for occurrence in group]

    def _plan_before(self, position: int) -> Plan | None:
        if position not in self._plans:
            self._plans = {at: plan for at, plan in self._plans.items() if not plan or at >= position - 2}
            self._plans[position] = self._plan(self._counted(position))
        return self._plans[position]

    def _plan(self, occurrences: Occurrences) -> Plan | None:
        """The best operations with only these stops. Its profit has Margins, but no spending."""
        schedule = _schedule_of(self.case, occurrences)
        plan = self.operations.replan(schedule.availability)
        return plan and replace(
            plan, profit=plan.profit + float(schedule.margin @ self.case.horizon.discount)
        )


def _schedule_of(case: Case, occurrences: Occurrences) -> Schedule:
    """A schedule always has what is under way, so the case must forget any that is not yet counted."""
    starts: dict[str, list[int]] = {}
    for occurrence in occurrences:
        if not occurrence.under_way:
            starts.setdefault(occurrence.turnaround.name, []).append(occurrence.start)
    counted = {occurrence.turnaround.name for occurrence in occurrences if occurrence.under_way}
    forgotten = {
        name: replace(turnaround, terms=replace(turnaround.terms, last=None))
        for name, turnaround in case.turnarounds.items()
        if turnaround.terms.under_way and name not in counted
    }
    return Schedule(
        replace(case, turnarounds={**case.turnarounds, **forgotten}) if forgotten else case, starts
    )


def _rank(occurrence: Occurrence) -> tuple[bool, float, int]:
    """What is under way is no choice of the plan's, so it comes first."""
    return not occurrence.under_way, -occurrence.turnaround.length, occurrence.start


def _key(occurrence: Occurrence) -> tuple[str, int]:
    return occurrence.turnaround.name, occurrence.start
