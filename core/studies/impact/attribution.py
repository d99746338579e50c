"""Shares a plan's lost margin among its turnarounds, by adding them one at a time to a network without any.

Stops that overlap do not lose together the sum of what each would lose alone. Adding them in a fixed order
gives shares that do add up. With the longest first, a short job inside a long one loses nothing more.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from ...domain.names import Moment
from ...domain.plan import Plan, Result, plan_of
from ...domain.pricing import SERIES_COMPONENTS
from ...domain.schedule import Occurrence, Schedule
from ...solve.lp.operations import Operations
from ...solve.lp.warm import warm_operations
from ...solve.resident import lend_to_studies
from ..figures import ROUNDING
from ..progress import OnProgress, ShouldStop, steps
from .cover import OperationsChange, covers
from .impacts import Impact, Impacts, facts_of, find_occurrence
from .repricing import has_operations

Occurrences = Sequence[Occurrence]


def turnaround_impacts(
    result: Result,
    operations: Operations | None = None,
    *,
    on_progress: OnProgress = None,
    should_stop: ShouldStop = None,
) -> Impacts:
    """Work out what each stop of a plan costs, what margin it loses, and how its markets are supplied.

    Args:
        result: A result with a plan.
        operations: The network's linear program, if it is already built. It is not part of the public API.
        on_progress: Called with what is being done.
        should_stop: Ends the work when it returns True. Lost margins not yet priced are then None.

    Returns:
        The stops in order of time. Their losses, with those in `other`, add up to the turnaround loss.

    Raises:
        PlannerError: The result has no plan.
    """
    path = _Path(result, operations)
    found = dict(path.facts)
    done = 0
    for position in steps(range(len(path.groups)), "Pricing turnarounds", on_progress, should_stop):
        found |= {(impact.name, impact.start): impact for impact in path.priced(position)}
        done += 1
    items = sorted(found.values(), key=lambda impact: (impact.start, impact.name))
    other = {name: -float(path.schedule.money[name].sum()) for name in SERIES_COMPONENTS}
    other["Move costs"] -= sum(item.move_cost for item in items)  # What is left is that of jobs left out.
    other = {name: amount for name, amount in other.items() if abs(amount) > path.rounding}
    return Impacts(tuple(items), path.case.currency, done < len(path.groups), other)


def turnaround_impact(
    result: Result,
    name: str,
    start: Moment | None = None,
    *,
    on_progress: OnProgress = None,
    should_stop: ShouldStop = None,
) -> Impact:
    """One line of `turnaround_impacts`, for the start at that date or week (None: the first)."""
    wanted = _key(find_occurrence(result, name, start))
    path = _Path(result, None)
    position = next(at for at, group in enumerate(path.groups) if wanted in map(_key, group))
    return next(impact for impact in path.priced(position) if (impact.name, impact.start) == wanted)


class _Path:
    """The plan's turnarounds in the order that they are counted, those that tie in one group."""

    def __init__(self, result: Result, operations: Operations | None) -> None:
        plan = plan_of(result)
        if operations is None:
            lend_to_studies(result)
        self.operations = operations or warm_operations(result.case)
        self.case = self.operations.case
        self.schedule = Schedule(self.case, plan.schedule)
        ranked = sorted(self.schedule.occurrences, key=_rank)
        self.groups = [list(group) for _, group in groupby(ranked, _rank)]
        self.rounding = ROUNDING * abs(plan.profit)
        self.facts = dict(zip(map(_key, ranked), facts_of(self.case, self.schedule, ranked), strict=True))
        self._plans: dict[int, Plan | None] = {}
        # The stops of the last plan that was made, and what they take, which the next plan changes a little.
        self._stops: dict[tuple[str, int], Occurrence] = {}
        self._lost = {asset: np.zeros(self.case.periods) for asset in self.case.stoppers}
        self._margin_lost: dict[str, float] = {}
        self._idle = None if has_operations(self.case) else self.operations.replan({})

    def priced(self, position: int) -> Iterator[Impact]:
        """The stops of one group, with their lost margins."""
        group = self.groups[position]
        for occurrence, change in zip(group, self._changes(position), strict=True):
            impact = self.facts[_key(occurrence)]
            if change is not None:
                lost = -change.profit if abs(change.profit) > self.rounding else 0.0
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
        """The best operations with only these stops. Its profit allows for lost Margins, but no spending."""
        case = self.case
        stops = {_key(each): each for each in occurrences}
        for key in sorted(stops.keys() ^ self._stops.keys()):
            sign, occurrence = (1, stops[key]) if key in stops else (-1, self._stops[key])
            for asset in occurrence.turnaround.losses:
                self._lost[asset] += sign * occurrence.loss(asset, case.periods)
                if asset in case.plant_index:
                    lost = case.plant(asset).margin * np.minimum(self._lost[asset], 1)
                    self._margin_lost[asset] = float(lost @ case.horizon.discount)
        self._stops = stops
        plan = self._idle or self.operations.replan(
            {asset: 1 - np.clip(lost, 0, 1) for asset, lost in self._lost.items()}
        )
        return plan and replace(plan, profit=plan.profit - sum(self._margin_lost.values()))


def _rank(occurrence: Occurrence) -> tuple[bool, float, int]:
    """A stop that is under way was not chosen by the plan, so it is counted first."""
    return not occurrence.under_way, -occurrence.turnaround.length, occurrence.start


def _key(occurrence: Occurrence) -> tuple[str, int]:
    return occurrence.turnaround.name, occurrence.start
