"""A schedule under construction: where a turnaround fits, and what those placed leave free.

Turnarounds are numbered in the order of `Case.turnarounds`, and weeks are array positions.
"""

from copy import copy
from enum import IntEnum
from math import inf
from typing import Any

import numpy as np

from ...domain.case import ByPeriod, Case
from ...domain.schedule import Starts
from ...model.program import Vector
from ..lp.losses import AssetLosses
from .choices import Choices
from .ordering import Ordering
from .patterns import Pattern, Patterns
from .resources import BudgetSpending, Resources

SLACK = 1e-9
NARROW_WINDOW = 3  # A turnaround with at most this many starts for each week it lasts is placed early.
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
        self.money = money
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
        plants = (case.plant(name) if name in case.plant_index else None for name in self.losses.names)
        margins = np.array([plant.margin if plant else np.zeros(case.periods) for plant in plants])
        # By asset and week, what being wholly down loses.
        self.margins = (
            margins.reshape(-1, case.periods) * self.losses.depth[:, None] * (case.horizon.discount / money)
        )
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
        self.down = np.minimum(self.losses.under_way, 1.0)  # By asset and period.

    def copy(self) -> "PartialSchedule":
        """A copy that can be changed on its own."""
        other = copy(self)
        for name in ("starts", "spare", "unspent", "path_costs", "moves", "running", "down"):
            setattr(other, name, getattr(self, name).copy())
        return other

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
        partial = self.copy()
        for turnaround in changes:
            partial.remove(turnaround)
        for turnaround, pattern in changes.items():
            if not partial.accepts(turnaround, pattern):
                return None
            partial.insert(turnaround, pattern)
        return partial if partial.feasible else None

    def cheapest(self, turnaround: int, costs: ByPeriod) -> Pattern | None:
        """The best pattern for a turnaround that is not placed, done or left out as its Option demands.

        Once no move is left to spend, its Approved starts win.
        """
        if self.moves.sum() >= self.most_moves:
            costs = self._favouring_approved(turnaround, costs)
        return self.patterns[turnaround].cheapest(costs, self.choices.decided(turnaround, self.starts))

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
        for asset in self.losses.profiles[turnaround]:
            self.down[asset] = self.losses.row(asset, self.starts)

    @property
    def feasible(self) -> bool:
        """Whether those that are placed keep to the resources, the budgets, Most moves and the rules."""
        return bool(
            min(self.spare.min(initial=0.0), self.budgets_left().min(initial=0.0)) >= -SLACK
            and self.moves.sum() <= self.most_moves
            and not self.ordering.broken(self.starts, self.running)
            and not self.choices.broken(self.starts)
        )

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

    def blocked(self, turnaround: int) -> ByPeriod:
        """By start week, infinity where it would exceed a resource or a budget, with those tied to it."""
        tied = (each for each in self.ordering.tied_to(turnaround) if self.starts[each] is None)
        wanted: dict[tuple[int, int], Any] = {}  # By resource and week from the start.
        barred = np.zeros(self.weeks, dtype=bool)
        for each in (each for each in tied if each == turnaround or not self.ordering.optional[each]):
            spending = self.budgets.by_start[each]
            barred |= ((spending > 0) & (spending > self.budgets_left()[:, None] + SLACK)).any(axis=0)
            for resource, use in self.resources.uses[each]:
                rule = self.resources.counted.get(resource)
                need = rule.need(self.starts, each) if rule else None
                for week, amount in enumerate(use[: self.weeks].tolist()):
                    before = wanted.get((resource, week), 0.0)
                    wanted[resource, week] = before + amount if need is None else np.maximum(before, need)
        for (resource, week), amount in wanted.items():
            barred[: self.weeks - week] |= (self.spare[resource] < amount - SLACK)[week:]
        return np.where(barred, inf, 0.0)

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

    def freedom(self, turnaround: int) -> Freedom:
        """How much choice a turnaround has."""
        first = np.array(self.patterns[turnaround].timing.first, dtype=np.intp)
        choices = np.count_nonzero(~self.ordering.forbidden[turnaround, first - 1])
        if self.ordering.fixed[turnaround] or choices <= 1:
            return Freedom.PINNED
        if choices <= NARROW_WINDOW * self.durations[turnaround] or not self.ordering.is_free(turnaround):
            return Freedom.CONFINED
        return Freedom.FREE

    def keeping(self, schedule: Starts) -> "PartialSchedule":
        """A copy holding as much of an earlier schedule as today's rules allow."""
        partial = self.copy()
        for turnaround in sorted(range(len(self.names)), key=self.freedom):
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
