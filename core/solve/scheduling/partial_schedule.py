"""A schedule as the search sees it: where a turnaround fits, and which are in its way.

Turnarounds are numbered in the order of `Case.turnarounds`, and weeks are array positions.
"""

from collections.abc import Iterable, Iterator
from copy import copy
from enum import IntEnum
from math import inf
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...domain.case import ByPeriod, Case
from ...domain.schedule import Starts
from ...model.program import Vector
from ..lp.losses import AssetLosses, Down
from .choices import Choices
from .ordering import Ordering
from .patterns import Pattern, Patterns
from .resources import BudgetSpending, Resources

SLACK = 1e-9
KEPT = 1e11  # Outweighs any cost, but not a rule.


class Freedom(IntEnum):
    """How much choice a turnaround has. Those with least are inserted first."""

    PINNED = 0
    CONFINED = 1  # It has few weeks to go to, or others to bring.
    FREE = 2


class PartialSchedule:
    """The starts chosen so far, and the resource profiles that they leave."""

    def __init__(self, case: Case, money: float = 1.0) -> None:
        """Costs are counted in units of `money`."""
        turnarounds = list(case.turnarounds.values())
        self.names = list(case.turnarounds)
        self.weeks = case.periods
        self.durations = [turnaround.duration for turnaround in turnarounds]
        self.patterns = [Patterns(prices, money) for prices in case.prices.values()]
        self.resources = Resources(case)
        self.budgets = BudgetSpending(case)
        self.ordering = Ordering(case)
        self.choices = Choices(case)
        self.most_moves = inf if case.most_moves is None else case.most_moves
        self.losses = AssetLosses(case)
        self._forbidden_costs = np.where(self.ordering.forbidden, inf, 0.0)
        # The pools that can hire, with their extra workers and premiums.
        self.hiring = {
            number: (pool.extra, pool.premium)
            for number, pool in enumerate(case.pools)
            if (pool.extra * pool.premium).any()
        }
        self.unhired = {  # By week, the workers that each of those has before it must hire.
            number: self.resources.limits[number] - np.where(np.isinf(extra), 0.0, extra)
            for number, (extra, _) in self.hiring.items()
        }
        self.starts: list[Pattern | None] = [None] * len(turnarounds)
        self.spare = self.resources.limits.copy()  # By resource and week, extra hires included.
        self.unspent = self.budgets.limits.copy()  # By budget, before premiums.
        self.path_costs = np.zeros(len(turnarounds))  # Of those that are placed.
        self.moves = np.zeros(len(turnarounds), dtype=np.intp)  # Likewise, where there is a limit on them.
        self.running = np.zeros((len(turnarounds), case.periods), dtype=bool)
        self._down = None if self.losses.one_to_one else np.minimum(self.losses.under_way, 1.0)

    @property
    def down(self) -> Down:
        """By asset and period, how far it is down."""
        return self.running if self._down is None else self._down

    def state(self) -> tuple[Any, ...]:
        """All in which its copies differ."""
        return self.starts, self.spare, self.unspent, self.path_costs, self.moves, self.running, self._down

    def with_state(self, state: tuple[Any, ...]) -> "PartialSchedule":
        """A copy that holds what `state` gave."""
        other = copy(self)
        (
            other.starts,
            other.spare,
            other.unspent,
            other.path_costs,
            other.moves,
            other.running,
            other._down,
        ) = state
        return other

    def copy(self) -> "PartialSchedule":
        """A copy that can be changed on its own."""
        return self.with_state(tuple(None if part is None else part.copy() for part in self.state()))

    def schedule(self) -> dict[str, tuple[int, ...]]:
        """The starts by name, counted from 1."""
        return {
            name: tuple(start + 1 for start in starts or ())
            for name, starts in zip(self.names, self.starts, strict=True)
        }

    def pattern_in(self, schedule: Starts, turnaround: int) -> Pattern:
        """One turnaround's starts in a schedule, as array positions."""
        return tuple(week - 1 for week in schedule.get(self.names[turnaround], ()))

    def filled(self, schedule: Starts) -> "PartialSchedule":
        """A copy holding a schedule that obeys every rule."""
        return self.changed({number: self.pattern_in(schedule, number) for number in range(len(self.names))})

    def changed(self, changes: dict[int, Pattern]) -> "PartialSchedule":
        """A copy with these patterns, whether or not they obey the rules."""
        partial = self.copy()
        for turnaround, pattern in changes.items():
            partial.remove(turnaround)
            partial.insert(turnaround, pattern)
        return partial

    def allowing(self, changes: dict[int, Pattern]) -> "PartialSchedule | None":
        """A copy with these changes, if they obey every rule."""
        partial = self.without(changes)
        for turnaround, pattern in changes.items():
            if not partial.accepts(turnaround, pattern):
                return None
            partial.insert(turnaround, pattern)
        return partial if partial.feasible else None

    def without(self, turnarounds: Iterable[int]) -> "PartialSchedule":
        """A copy in which these are not placed."""
        partial = self.copy()
        for turnaround in turnarounds:
            partial.remove(turnaround)
        return partial

    def cheapest(self, turnaround: int, costs: ByPeriod, done: bool | None = None) -> Pattern | None:
        """The best pattern for a turnaround that is not placed, done or left out as its Option demands."""
        decided = self.choices.decided(turnaround, self.starts)
        if None not in (done, decided) and done != decided:
            return None
        return self.patterns[turnaround].cheapest(costs, decided if done is None else done)

    def approved_if_possible(self, turnaround: int, costs: ByPeriod) -> ByPeriod:
        """The costs, changed so that its Approved starts win once no move is left to spend."""
        return costs if self.moves.sum() < self.most_moves else self._favouring_approved(turnaround, costs)

    def nearest_approved(self, turnaround: int, near: Pattern = ()) -> Pattern | None:
        """The series that keeps most of its Approved starts, with as few others as it can, close to these."""
        # Without any, a start is best as late as it can be.
        distance = np.abs(np.arange(self.weeks)[:, None] - np.array(near or [self.weeks])).min(axis=1)
        costs = KEPT / 4 * (1 + distance / self.weeks / 4) + self._forbidden_costs[turnaround]
        return self.patterns[turnaround].cheapest(self._favouring_approved(turnaround, costs))

    def _favouring_approved(self, turnaround: int, costs: ByPeriod) -> ByPeriod:
        """The costs, changed so that its Approved starts win."""
        terms = self.patterns[turnaround].timing.terms
        if terms.approved is not None and not terms.approved_inside:
            return costs + KEPT
        costs = costs.copy()
        costs[[start - 1 for start in terms.approved_starts if 1 <= start <= self.weeks]] -= KEPT
        return costs

    def insert(self, turnaround: int, pattern: Pattern) -> None:
        """Places a turnaround that is not placed."""
        self.starts[turnaround] = pattern
        patterns = self.patterns[turnaround]
        self.path_costs[turnaround] = patterns.path_cost(pattern)
        if self.most_moves < inf:
            self.moves[turnaround] = patterns.turnaround.moves([start + 1 for start in pattern])
        self._occupy(turnaround, pattern, True)

    def remove(self, turnaround: int) -> None:
        """Takes a turnaround out, so that it is not placed."""
        pattern = self.starts[turnaround] or ()
        self.starts[turnaround] = None
        self.path_costs[turnaround] = self.moves[turnaround] = 0
        self._occupy(turnaround, pattern, False)

    def _occupy(self, turnaround: int, pattern: Pattern, taken: bool) -> None:
        if not pattern:
            return
        for start in pattern:
            self.running[turnaround, start : start + self.durations[turnaround]] = taken
        for resource, use in self.resources.uses[turnaround]:
            if rule := self.resources.counted.get(resource):
                self.spare[resource] = rule.limit - rule.counting(self.starts).sum(axis=0)
                continue
            for start in pattern:
                inside = use[: self.weeks - start]
                self.spare[resource, start : start + len(use)] += -inside if taken else inside
        if len(self.unspent):
            spent = self.budgets.by_start[turnaround][:, list(pattern)].sum(axis=1)
            self.unspent += -spent if taken else spent
        if self._down is not None:
            for asset in self.losses.profiles[turnaround]:
                self._down[asset] = self.losses.row(asset, self.starts)

    @property
    def overfull(self) -> bool:
        """Whether a crew or an `apart` rule is exceeded."""
        return bool(self.spare.min(initial=0.0) < -SLACK)

    @property
    def feasible(self) -> bool:
        """Whether those that are placed keep to the resources, the budgets, Most moves and the rules."""
        return not (
            self.overfull or self.overspent() is not None or self.too_many_moves or self.breaks_a_rule
        )

    @property
    def too_many_moves(self) -> bool:
        """Whether those that are placed make more moves than Most moves allows."""
        return self.most_moves < inf and bool(self.moves.sum() > self.most_moves)

    @property
    def breaks_a_rule(self) -> bool:
        """Whether those that are placed break a rule that is not a resource."""
        return self.ordering.broken(self.starts, self.running) or self.choices.broken(self.starts)

    def premiums(self) -> ByPeriod:
        """Undiscounted, in the workbook's money."""
        paid = np.zeros(self.weeks)
        for pool, (extra, premium) in self.hiring.items():
            paid += np.maximum(extra - self.spare[pool], 0.0) * premium
        return paid

    def budgets_left(self) -> Vector:
        """By budget, the share that is left after premiums too."""
        if not self.hiring:
            return self.unspent
        return np.asarray(self.unspent - (self.budgets.premium_weights * self.premiums()).sum(axis=1))

    def overspent(self) -> int | None:
        """The budget that is furthest exceeded, if any is."""
        if not len(self.unspent) or (left := self.budgets_left()).min() >= -SLACK:
            return None
        return int(left.argmin())

    def unaffordable(self, turnaround: int) -> NDArray[np.bool_]:
        """By budget and start week, whether one more occurrence would exceed it."""
        spending = self.budgets.by_start[turnaround]
        return np.asarray((spending > 0) & (spending > self.budgets_left()[:, None] + SLACK))

    def crowded_weeks(self, group: dict[int, int]) -> Iterator[tuple[int, int, NDArray[np.bool_]]]:
        """For turnarounds at these offsets: each resource, week from the start, and where it is short."""
        wanted: dict[tuple[int, int], Any] = {}
        for turnaround, offset in group.items():
            for resource, use in self.resources.uses[turnaround]:
                rule = self.resources.counted.get(resource)
                need = rule.need(self.starts, turnaround) if rule else None
                for week, amount in enumerate(use.tolist(), offset):
                    before = wanted.get((resource, week), 0.0)
                    wanted[resource, week] = before + amount if need is None else np.maximum(before, need)
        for (resource, week), amount in wanted.items():
            yield resource, week, self.spare[resource] < amount - SLACK

    def body_of(self, turnaround: int) -> dict[int, int]:
        """The turnaround and those not yet placed that are sure to start with it, each at an offset of 0."""
        tied = (each for each in self.ordering.tied_to(turnaround) if self.starts[each] is None)
        return {each: 0 for each in tied if each == turnaround or not self.ordering.optional[each]}

    def blocked(self, group: dict[int, int]) -> ByPeriod:
        """By start week, infinity where these turnarounds would exceed a resource or a budget."""
        costs = np.zeros(self.weeks)
        for _, week, crowded in self.crowded_weeks(group):
            costs += shifted(np.where(crowded, inf, 0.0), week, 0.0)
        for turnaround, offset in group.items() if len(self.unspent) else ():
            costs += shifted(np.where(self.unaffordable(turnaround).any(axis=0), inf, 0.0), offset, 0.0)
        return costs

    def holding(self, resource: int, turnarounds: NDArray[np.intp]) -> NDArray[np.bool_]:
        """For these turnarounds, the weeks in which they count against a resource."""
        held = running = self.running[turnarounds]
        if gap := self.resources.gaps[resource]:
            held = running.copy()
            for lag in range(1, min(gap, self.weeks - 1) + 1):
                held[:, lag:] |= running[:, :-lag]
        return held

    def accepts(self, turnaround: int, pattern: Pattern) -> bool:
        """Whether these starts obey the turnaround's own timing, and its rules given those placed."""
        skipped = not pattern and self.ordering.optional[turnaround]
        return (
            self.patterns[turnaround].timing.allows([start + 1 for start in pattern])
            and (skipped or self.ordering.demanded(turnaround, self.starts) <= set(pattern))
            and bool((self.rule_costs(turnaround)[list(pattern)] < inf).all())
        )

    def rule_costs(self, turnaround: int) -> ByPeriod:
        """By start, what the rules alone add to its cost, as in `Ordering.apply`."""
        if self.ordering.is_free(turnaround):
            return np.asarray(self._forbidden_costs[turnaround])
        return self.under_rules(turnaround, np.zeros(self.weeks))

    def under_rules(self, turnaround: int, costs: ByPeriod) -> ByPeriod:
        """These costs with the rules applied, given those that are placed."""
        return self.ordering.apply(turnaround, costs, self.starts, self.running)

    def freedom(self, turnaround: int, narrow_window: int) -> Freedom:
        """How much choice a turnaround has."""
        first = np.array(self.patterns[turnaround].timing.first, dtype=np.intp)
        choices = np.count_nonzero(~self.ordering.forbidden[turnaround, first - 1])
        if self.ordering.fixed[turnaround] or choices <= 1:
            return Freedom.PINNED
        if choices <= narrow_window * self.durations[turnaround] or not self.ordering.is_free(turnaround):
            return Freedom.CONFINED
        return Freedom.FREE

    def keeping(self, schedule: Starts, narrow_window: int) -> "PartialSchedule":
        """A copy holding as much of an earlier schedule as today's rules allow."""
        partial = self.copy()
        for turnaround in sorted(
            range(len(self.names)), key=lambda index: self.freedom(index, narrow_window)
        ):
            trial = partial.copy()
            for member in (
                each for each in self.ordering.tied_to(turnaround) if partial.starts[each] is None
            ):
                pattern = self.pattern_in(schedule, member)
                if not trial.accepts(member, pattern):
                    break
                trial.insert(member, pattern)
            else:
                partial = trial if trial.feasible else partial
        return partial

    def offset(self, turnaround: int, other: int) -> int | None:
        """The weeks from each of a turnaround's starts to the other's, if that is always the same."""
        ours = self.starts[turnaround] or ()
        theirs = self.starts[other] or ()
        gaps = {their - our for our, their in zip(ours, theirs, strict=False)}
        return gaps.pop() if len(ours) == len(theirs) and len(gaps) == 1 else None


def shifted(values: ByPeriod, offset: int, fill: float) -> ByPeriod:
    """At each position, the value `offset` weeks later."""
    if not offset:
        return values
    result = np.full(len(values), fill)
    if offset > 0:
        result[:-offset] = values[offset:]
    else:
        result[-offset:] = values[:offset]
    return result
