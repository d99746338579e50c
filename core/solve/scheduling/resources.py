"""Crews, `apart` rules and budgets as resources. Turnarounds are numbered as in the case, weeks from 0."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

import numpy as np
from numpy.typing import NDArray

from ...domain.case import ByPeriod, Case, Rule
from ...domain.schedule import Schedule
from ...model.program import Vector
from .patterns import Pattern

ChosenStarts = Sequence[Pattern | None]  # By turnaround. None: not placed.


@dataclass(frozen=True, eq=False)
class CountedRule:
    """An `apart` rule whose uses do not add up, because a member counts once for overlapping turnarounds."""

    limit: ByPeriod
    members: list[list[tuple[int, int]]]  # Each member's turnarounds, with the weeks for which each counts.
    under_way: NDArray[np.bool_]  # By member and week.

    def counting(self, starts: ChosenStarts) -> NDArray[np.bool_]:
        """By member and week."""
        counts = self.under_way.copy()
        for weeks, member in zip(counts, self.members, strict=True):
            for turnaround, span in member:
                for start in starts[turnaround] or ():
                    weeks[start : start + span] = True
        return counts

    def need(self, starts: ChosenStarts, turnaround: int) -> ByPeriod:
        """By week, the members that this turnaround would add to the count."""
        own = [any(each == turnaround for each, _ in member) for member in self.members]
        return np.asarray((~self.counting(starts)[own]).sum(axis=0))


class Resources:
    """Renewable resources, with a limit in each week: the pools, then the `apart` rules."""

    def __init__(self, case: Case) -> None:
        self._case = case
        self._numbers = {name: number for number, name in enumerate(case.turnarounds)}
        self._before = Schedule(case, {})
        pools = [pool.name for pool in case.pools]
        # By turnaround, each resource that it uses, with the amount in each week from its start.
        self.uses = [
            [(pools.index(pool), np.array(crew, dtype=float)) for pool, crew in turnaround.crews.items()]
            for turnaround in case.turnarounds.values()
        ]
        self.counted: dict[int, CountedRule] = {}
        limits = [pool.size + pool.extra - self._before.crew_load[pool.name] for pool in case.pools]
        for rule in (rule for rule in case.rules if rule.kind == "apart"):
            limits.append(self._add_apart(rule, len(limits)))
        self.limits = np.array(limits).reshape(-1, case.periods)  # Less what is under way.
        del self._case, self._before

    def _add_apart(self, rule: Rule, resource: int) -> ByPeriod:
        case = self._case
        limit = np.where(rule.holds, float(rule.limit), inf)
        under_way = np.zeros((len(rule.members), case.periods), dtype=bool)
        for each in self._before.occurrences:
            under_way[
                [each.turnaround.name in member.turnarounds for member in rule.members], : each.end + rule.gap
            ] = True
        spans = {name: case.turnarounds[name].duration + rule.gap for name in rule.turnarounds}
        for name, times in Counter(name for member in rule.members for name in member.turnarounds).items():
            self.uses[self._numbers[name]].append((resource, np.full(spans[name], float(times))))
        if any(len(member.turnarounds) > 1 for member in rule.members) or any(
            span > case.turnarounds[name].timing.shortest for name, span in spans.items()
        ):
            members = [
                [(self._numbers[name], spans[name]) for name in each.turnarounds] for each in rule.members
            ]
            self.counted[resource] = CountedRule(limit, members, under_way)
        return np.asarray(limit - under_way.sum(axis=0))


class BudgetSpending:
    """Non-renewable resources: what each start spends of each budget, as a share of its limit."""

    def __init__(self, case: Case) -> None:
        before = Schedule(case, {}).occurrences
        budgets = case.budgets
        self.by_start = np.zeros((len(case.turnarounds), len(budgets), case.periods))
        self.limits: Vector = np.zeros(len(budgets))  # Less what is under way.
        self.premium_weights = np.zeros((len(budgets), case.periods))
        for index, budget in enumerate(budgets):
            weights = (case.horizon.year_of_period == budget.year) / (budget.limit or 1.0)
            for number, turnaround in enumerate(case.turnarounds.values()):
                if turnaround.name in budget.turnarounds:
                    self.by_start[number, index] = case.prices[turnaround.name].spending(weights)
            covered = (each for each in before if each.turnaround.name in budget.turnarounds)
            self.limits[index] = bool(budget.limit) - sum(
                (each.spending(case) * weights).sum() for each in covered
            )
            self.premium_weights[index] = weights * (not budget.applies_to)
