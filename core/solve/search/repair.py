"""The repair step of a large neighbourhood search: greedy insertion on cut estimates, with an ejection chain
(Glover, 1996) where a crew or an `apart` rule has no room.
"""

from dataclasses import dataclass, field
from math import inf

import numpy as np
from numpy.typing import NDArray

from ...domain.case import ByPeriod
from ...model.program import Index, Vector
from ..scheduling.ordering import REQUIRED
from ..scheduling.partial_schedule import SLACK, shifted
from ..scheduling.patterns import Pattern
from .cut_estimate import CutEstimate
from .evaluator import Evaluator


@dataclass(eq=False)
class RepairedMove:
    """New starts for some turnarounds, which obey every rule."""

    changes: dict[int, Pattern] = field(default_factory=dict)
    optimism: float = 0.0  # How far old cuts were discounted in building it.
    blind: bool = False  # Whether its lead was placed without regard to the cuts.


@dataclass(frozen=True, eq=False)
class EjectionHistory:
    """Which turnarounds a chain may eject, and what that has tended to cost."""

    movable: NDArray[np.bool_]  # By turnaround: whether it is this chain's to eject.
    regret: Vector  # By turnaround: what ejecting it tends to cost.


class Repair:
    """One move under construction."""

    def __init__(
        self,
        evaluator: Evaluator,
        history: EjectionHistory,
        random: np.random.Generator,
        noise: float,
        allowance: float,
    ) -> None:
        self.evaluator = evaluator
        self.history = history
        self.random = random
        self.noise = noise
        self._settings = evaluator.problem.settings
        self._joint_costs = evaluator.problem.joint_costs
        self.allowance = allowance
        self.before = evaluator.state.partial
        self.partial = self.before.copy()
        self.move = RepairedMove(optimism=self._settings.most_optimism * random.random() ** 2)
        self.estimate = CutEstimate(evaluator, self.move.optimism)
        evaluator.own_work += self._settings.insertion_work / 2
        turnarounds = len(history.regret)
        self._regret = history.regret * random.lognormal(
            *self._settings.regret_noise, turnarounds
        ) + noise * random.random(turnarounds)
        self._waiting: list[int] = []
        self.focus: int | None = None  # The start of the lead's that the move is about, if only one.
        self._ejected: set[int] = set()

    def relocate(
        self, offsets: dict[int, int], others: list[int], near: Pattern | None = None, reach: int = 0
    ) -> RepairedMove | None:
        """Moves turnarounds as one body, at these offsets from the first; `others` then go where they cost
        least.

        With `near`, the first must start within `reach` weeks of one of those starts.
        """
        for turnaround in [*offsets, *others]:
            self._remove(turnaround)
        return self._settle(others) if self._insert(offsets, leading=True, near=near, reach=reach) else None

    def toggle(self, lead: int) -> RepairedMove | None:
        """Leaves out an optional job that is done, or does one that is left out. Linked jobs follow."""
        linked = self.partial.choices.linked_to(lead)
        for turnaround in [lead, *self.random.permutation(linked).tolist()]:
            self._remove(turnaround)
        return self._settle(linked) if self._insert({lead: 0}, done=not self.before.starts[lead]) else None

    def _settle(self, invited: list[int]) -> RepairedMove | None:
        """Inserts all that are waiting, and gives the move if it seems to cost under the allowance."""
        while self._waiting:
            if self._hopeless(invited) or not self._insert({self._waiting[0]: 0}):
                return None
        self.move.changes = {
            turnaround: pattern
            for turnaround, pattern in self.move.changes.items()
            if pattern != self.before.starts[turnaround]
        }
        if not self.move.changes or self.partial.breaks_a_rule:
            return None
        joint = self._joint_costs.total(self.partial) - self.evaluator.state.joint_cost
        return self.move if self.move.blind or self.estimate.cost + joint < self.allowance else None

    def _hopeless(self, invited: list[int]) -> bool:
        """A turnaround that is pushed aside seldom finds anywhere cheaper than where it stood."""
        if any(turnaround in invited for turnaround in self._waiting):
            return False
        without = CutEstimate(self.evaluator)
        for turnaround in self._waiting:
            without.add(turnaround, self.before.starts[turnaround] or (), -1)
        cost = self.estimate.cost - without.cost
        if self._joint_costs.present:
            rest = self.before.without(self._waiting)
            cost += self._joint_costs.total(self.partial) - self._joint_costs.total(rest)
        return cost > self.allowance + self.noise

    def _remove(self, turnaround: int) -> None:
        for member in self.partial.ordering.tied_to(turnaround):
            if (starts := self.partial.starts[member]) is not None:
                guests = self.partial.ordering.guests_of(member, self.partial.running)
                self.partial.remove(member)
                self.estimate.add(member, starts, -1)
                self._waiting.append(member)
                for guest in (guest for guest in guests if guest not in self.move.changes):
                    self._remove(guest)

    def _with_tied(self, offsets: dict[int, int]) -> dict[int, int]:
        """Those tied for the whole horizon go in as one body; those tied for part of it follow later."""
        group = dict(offsets)
        for turnaround, offset in offsets.items():
            for other, holds in self.partial.ordering.ties[turnaround]:
                optional = self.partial.ordering.optional
                if other in self._waiting and holds.all() and not (optional[turnaround] or optional[other]):
                    group.setdefault(other, offset)
        self._waiting = [turnaround for turnaround in self._waiting if turnaround not in group]
        return group

    def _insert(
        self,
        offsets: dict[int, int],
        leading: bool = False,
        near: Pattern | None = None,
        reach: int = 0,
        done: bool | None = None,
    ) -> bool:
        partial = self.partial
        lead = next(iter(offsets))
        offsets = self._with_tied(offsets)
        self.evaluator.own_work += sum(self.evaluator.problem.insertion_work[each] for each in offsets)
        estimate = self.estimate.estimate(offsets)
        for turnaround, offset in offsets.items() if self._joint_costs.present else ():
            estimate += shifted(
                np.zeros(partial.weeks) + self._joint_costs.by_start(partial, turnaround), offset, inf
            )
        weighed = 0.0 if self.move.blind and leading else estimate
        costs = weighed + self._ejection_costs(offsets) + self.noise * self.random.random(partial.weeks)
        for turnaround, offset in offsets.items():
            costs += shifted(partial.rule_costs(turnaround), offset, inf)
        if self.focus is not None and partial.patterns[lead].listed is None:
            self._hold_other_starts(lead, costs, near, reach)
            near = None
        if near:
            costs[np.abs(np.arange(partial.weeks)[:, None] - near).min(axis=1) > reach] = inf
        if leading and (
            loose := [
                start for start in self.before.starts[lead] or () if start not in partial.ordering.fixed[lead]
            ]
        ):
            costs[self.focus if self.focus in loose else loose[self.random.integers(len(loose))]] = inf
        if not leading and done is None:
            costs = partial.approved_if_possible(lead, costs)
        elif near or len(offsets) > 1:
            done = True
        if (chosen := partial.cheapest(lead, costs, done)) is None:
            return False
        for turnaround, offset in offsets.items():
            pattern = tuple(start + offset for start in chosen)
            if not partial.accepts(turnaround, pattern):
                return False
            partial.insert(turnaround, pattern)
            self.estimate.add(turnaround, pattern)
            self.move.changes[turnaround] = pattern
        if lead in self._ejected:
            regret = self.history.regret
            old = list(self.before.starts[lead] or ())
            loss = estimate[list(chosen)].sum() - estimate[old].sum()
            regret[lead] += self._settings.learning_rate * (max(loss, 0.0) - regret[lead])
        return self._make_room()

    def _hold_other_starts(self, turnaround: int, costs: ByPeriod, near: Pattern | None, reach: int) -> None:
        """Makes it keep all starts that it can, but the one that the move is about.

        A move that changes several times at once is accepted only if all go well, which is seldom.
        """
        assert self.focus is not None
        old = np.array(self.before.starts[turnaround] or (), dtype=np.intp)
        if len(old) < 2:
            return
        finite = costs[np.isfinite(costs) & (costs > -REQUIRED / 2)]
        bonus = float(np.ptp(finite)) if len(finite) else 0.0
        if turnaround in self._ejected:
            held = old[self.partial.blocked({turnaround: 0})[old] == 0]
        else:
            held = np.delete(old, np.abs(old - self.focus).argmin())
        if near:
            target = min(near, key=lambda start: abs(start - (self.focus or 0)))
            window = np.abs(np.arange(len(costs)) - target) <= reach
            costs[~window] += bonus
        # Each start costs the bonus unless it is held, so that a series gains nothing by growing longer.
        costs[held] -= 2 * bonus
        costs += 2 * bonus

    def _movable(self, users: NDArray[np.bool_]) -> Index:
        movable = users & self.history.movable & (len(self._ejected) < self._settings.most_ejected)
        movable[list(self.move.changes)] = False
        return np.flatnonzero(movable)

    def _ejection_costs(self, offsets: dict[int, int]) -> ByPeriod:
        """By start week, the likely cost of ejecting others to make room."""
        costs = np.zeros(self.partial.weeks)
        cheapest: dict[int, ByPeriod] = {}
        for resource, week, crowded in self.partial.crowded_weeks(offsets):
            if resource not in cheapest:
                movable = self._movable(self.partial.resources.users[resource])
                regrets = np.where(self.partial.holding(resource, movable), self._regret[movable, None], inf)
                # Long chains seldom pay, so each link is dearer than the last.
                cheapest[resource] = regrets.min(axis=0, initial=inf) * (1 + len(self._ejected))
            costs = np.maximum(costs, shifted(np.where(crowded, cheapest[resource], 0.0), week, 0.0))
        for turnaround, offset in offsets.items() if len(self.partial.unspent) else ():
            for budget, beyond in enumerate(self.partial.unaffordable(turnaround)):
                if beyond.any():
                    regret = self._regret[self._movable(self._spending(budget) > 0)].min(initial=inf)
                    dearer = np.where(beyond, regret * (1 + len(self._ejected)), 0.0)
                    costs = np.maximum(costs, shifted(dearer, offset, 0.0))
        return costs

    def _spending(self, budget: int) -> Vector:
        """By turnaround, the share of a budget that it takes."""
        pairs = zip(self.partial.budgets.by_start[:, budget], self.partial.starts, strict=True)
        return np.array([spending[list(starts or ())].sum() for spending, starts in pairs])

    def _make_room(self) -> bool:
        """Ejects whichever relieves most of a shortage for its regret, until there is none."""
        partial = self.partial
        while True:
            if partial.overfull:
                resource = int(partial.spare.min(axis=1).argmin())
                movable = self._movable(partial.resources.users[resource])
                relief = (partial.holding(resource, movable) & (partial.spare[resource] < -SLACK)).sum(axis=1)
            elif (budget := partial.overspent()) is not None:
                spending = self._spending(budget)
                movable = self._movable(spending > 0)
                relief = np.minimum(spending[movable], -partial.budgets_left()[budget])
            elif partial.too_many_moves:
                movable = self._movable(partial.moves > 0)
                relief = partial.moves[movable]
            else:
                return True
            if not relief.any():
                return False
            culprits = movable[relief > 0]
            turnaround = int(culprits[(self._regret[culprits] / relief[relief > 0]).argmin()])
            if any(member in self.move.changes for member in partial.ordering.tied_to(turnaround)):
                return False
            self._ejected.add(turnaround)
            self._remove(turnaround)
