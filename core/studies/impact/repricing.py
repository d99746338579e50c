"""Prices and checks a change to a few jobs of a schedule, without going through all the other jobs."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from ...audit import broken_rules
from ...domain.case import ByPeriod, Case, Rule
from ...domain.schedule import Occurrence, Schedule, Starts
from ...domain.time_wording import at_text
from ...domain.timing import Series
from ...solve.lp.warm import warm_operations
from ...wording import money, quantity
from ..naming import year_text

# By turnaround's name, the starts that replace its present ones.
ChangedStarts = Mapping[str, Series]
TOLERANCE = 1e-6


class Obstacle(NamedTuple):
    """What forbids a change."""

    kind: Literal["Frozen", "Against a rule", "Crew busy", "Over budget"]
    reason: str


@dataclass(frozen=True, eq=False)
class Footprint:
    """What one job takes and pays under one series of starts."""

    starts: Series
    occurrences: tuple[Occurrence, ...]
    losses: dict[str, ByPeriod]  # By asset.
    crews: dict[str, ByPeriod]  # By pool.
    cost: ByPeriod  # Its Cost, undiscounted.
    wages: ByPeriod  # Undiscounted.
    money: dict[str, float]  # By component of profit, discounted. Costs are negative.


def has_operations(case: Case) -> bool:
    """Whether profit depends on a linear program, and not on plants' Margins alone."""
    return bool(case.supplies or case.feeds or case.tanks or case.demands)


class Repricer:
    """A schedule with running totals of lost capacity, crew load and spending.

    The schedule may break rules. A change is then judged by whether it breaks any further.
    Most moves is not checked.
    """

    def __init__(self, case: Case, starts: Starts, rules: Iterable[Rule] | None = None) -> None:
        self.case = case
        self.rules = case.rules if rules is None else tuple(rules)
        self._tried: dict[str, Footprint] = {}
        self._footprints = {name: self._new(name, tuple(starts.get(name, ()))) for name in case.turnarounds}
        self._lost = {asset: np.zeros(case.periods) for asset in case.stoppers}
        self._load = {pool.name: np.zeros(case.periods) for pool in case.pools}
        for footprint in self._footprints.values():
            _add(self._lost, footprint.losses, 1)
            _add(self._load, footprint.crews, 1)
        schedule = Schedule(case, starts)
        self._spent = np.array([schedule.spent(budget) for budget in case.budgets])
        self._operated: dict[object, float | None] = {}
        self._start = self.schedule

    @property
    def schedule(self) -> dict[str, Series]:
        """The starts as they now stand."""
        return {name: footprint.starts for name, footprint in self._footprints.items()}

    def footprint(self, name: str, starts: Series | None = None) -> Footprint:
        """One job's, under these starts or else its present ones."""
        present = self._footprints[name]
        if starts is None or starts == present.starts:
            return present
        if name not in self._tried or self._tried[name].starts != starts:
            self._tried[name] = self._new(name, starts)
        return self._tried[name]

    def apply(self, change: ChangedStarts) -> None:
        """Make a change part of the schedule."""
        self._spent = self._spent_after(change)
        self._lost |= self._lost_after(change)
        self._load |= self._load_after(change)
        for name, starts in change.items():
            self._tried[name], self._footprints[name] = self._footprints[name], self.footprint(name, starts)

    def gain(self, change: ChangedStarts) -> float | None:
        """What a change adds to profit, whatever forbids it. None where operations are impossible."""
        parts = self.gain_by_component(change)
        return None if parts is None else sum(parts.values())

    def gain_by_component(self, change: ChangedStarts) -> dict[str, float] | None:
        """As `gain`, by component of profit. All of operations counts as Margin."""
        lost = self._lost_after(change)
        before = self._operating_profit({}, self._lost)
        after = self._operating_profit(change, self._lost | lost)
        if before is None or after is None:
            return None
        parts: dict[str, float] = defaultdict(float)
        parts["Margin"] = (
            after - before + self._margin_lost({a: self._lost[a] for a in lost}) - self._margin_lost(lost)
        )
        parts["Premiums"] = -float(self._more_premiums(change) @ self.case.horizon.discount)
        for name, starts in change.items():
            for sign, footprint in ((1, self.footprint(name, starts)), (-1, self.footprint(name))):
                for component, amount in footprint.money.items():
                    parts[component] += sign * amount
        return dict(parts)

    def moves(self, change: ChangedStarts) -> int:
        """How many Approved starts the schedule would not keep after a change."""
        starts = self.schedule | dict(change)
        return sum(turnaround.moves(starts[name]) for name, turnaround in self.case.turnarounds.items())

    def margin_lost_alone(self, footprints: Iterable[Footprint]) -> float | None:
        """What these stops would lose, discounted, if there were no others. None: they cannot be operated."""
        lost: dict[str, ByPeriod] = defaultdict(lambda: np.zeros(self.case.periods))
        for footprint in footprints:
            _add(lost, footprint.losses, 1)
        without, during = self._unstopped_profit, self._operate(lost)
        return None if without is None or during is None else without - during + self._margin_lost(lost)

    def obstacle(self, change: ChangedStarts) -> Obstacle | None:
        """The first thing that forbids a change, operations aside."""
        faults = self._rule_faults(change, change)
        if faults:
            present = self._rule_faults({name: self._footprints[name].starts for name in change}, change)
            faults = [fault for fault in faults if fault not in present]
        if faults:
            timely = all(self.case.turnarounds[name].timing.allows(change[name]) for name in change)
            return Obstacle("Against a rule" if timely else "Frozen", faults[0])
        return self._crew_obstacle(change) or self._budget_obstacle(change)

    def _new(self, name: str, starts: Series) -> Footprint:
        case = self.case
        turnaround = case.turnarounds[name]
        occurrences = Schedule(replace(case, turnarounds={name: turnaround}), {name: starts}).occurrences

        def total(parts: Iterable[ByPeriod]) -> ByPeriod:
            return sum(parts, np.zeros(case.periods))

        cost = total(each.fixed_cost(case.periods) for each in occurrences)
        wages = total(each.wages(case) for each in occurrences)
        paid = {"Turnaround costs": cost, "Wages": wages}
        return Footprint(
            starts,
            occurrences,
            {
                asset: total(each.loss(asset, case.periods) for each in occurrences)
                for asset in turnaround.losses
            },
            {
                pool: total(each.spread(crew, case.periods) for each in occurrences)
                for pool, crew in turnaround.crews.items()
            },
            cost,
            wages,
            {component: -float(amounts @ case.horizon.discount) for component, amounts in paid.items()}
            | {
                component: float(amounts.sum())
                for component, amounts in case.prices[name].money(starts).items()
            },
        )

    def _lost_after(self, change: ChangedStarts) -> dict[str, ByPeriod]:
        lost = {asset: self._lost[asset] for name in change for asset in self._footprints[name].losses}
        for name, starts in change.items():
            _add(lost, self.footprint(name).losses, -1)
            _add(lost, self.footprint(name, starts).losses, 1)
        return lost

    def _load_after(self, change: ChangedStarts) -> dict[str, ByPeriod]:
        load = {pool: self._load[pool] for name in change for pool in self._footprints[name].crews}
        for name, starts in change.items():
            _add(load, self.footprint(name).crews, -1)
            _add(load, self.footprint(name, starts).crews, 1)
        return load

    def _more_premiums(self, change: ChangedStarts) -> ByPeriod:
        more = np.zeros(self.case.periods)
        for name, load in self._load_after(change).items():
            pool = self.case.pool(name)
            more += pool.premium * (
                np.maximum(load - pool.size, 0) - np.maximum(self._load[name] - pool.size, 0)
            )
        return more

    def _spent_after(self, change: ChangedStarts) -> ByPeriod:
        if not self.case.budgets:
            return self._spent
        more = {}
        for name, starts in change.items():
            old, new = self.footprint(name), self.footprint(name, starts)
            more[name] = new.cost + new.wages - old.cost - old.wages
        premiums = self._more_premiums(change)
        spent = self._spent.copy()
        for index, budget in enumerate(self.case.budgets):
            covered = [amounts for name, amounts in more.items() if name in budget.turnarounds]
            in_year = self.case.horizon.year_of_period == budget.year
            spent[index] += sum(each[in_year].sum() for each in covered)
            spent[index] += 0.0 if budget.applies_to else premiums[in_year].sum()
        return spent

    def _margin_lost(self, lost: Mapping[str, ByPeriod]) -> float:
        case = self.case
        plants = (asset for asset in lost if asset in case.plant_index)
        return sum(
            float(case.plant(each).margin * np.minimum(lost[each], 1) @ case.horizon.discount)
            for each in plants
        )

    def _operating_profit(self, change: ChangedStarts, lost: Mapping[str, ByPeriod]) -> float | None:
        """Remembered by schedule, since a search for groups of moves comes back to the same ones."""
        if not has_operations(self.case):
            return 0.0
        key = frozenset((self.schedule | dict(change)).items() - self._start.items())
        if key not in self._operated:
            self._operated[key] = self._operate(lost)
        return self._operated[key]

    def _operate(self, lost: Mapping[str, ByPeriod]) -> float | None:
        if not has_operations(self.case):
            return 0.0
        available = {asset: 1 - np.clip(share, 0, 1) for asset, share in lost.items()}
        return warm_operations(self.case).operating_profit(available)

    @cached_property
    def _unstopped_profit(self) -> float | None:
        return self._operate({})

    def _crew_obstacle(self, change: ChangedStarts) -> Obstacle | None:
        for name, load in self._load_after(change).items():
            pool = self.case.pool(name)
            most = pool.size + pool.extra
            over = np.flatnonzero(load > np.maximum(most, self._load[name]) + TOLERANCE)
            if len(over):
                at = int(over[0])
                need = f"{quantity(load[at])} {pool.unit} {at_text(self.case.horizon, at + 1)}"
                return Obstacle("Crew busy", f"“{name}” would need {need}, and has {quantity(most[at])}.")
        return None

    def _budget_obstacle(self, change: ChangedStarts) -> Obstacle | None:
        currency = self.case.currency
        for budget, old, new in zip(self.case.budgets, self._spent, self._spent_after(change), strict=True):
            if new > max(budget.limit, old) * (1 + 1e-8) + TOLERANCE:
                year = year_text(self.case.horizon, budget.year)
                above = f"above its budget of {money(budget.limit, currency)} ({budget.source})"
                return Obstacle(
                    "Over budget", f"Spending in {year} would be {money(new, currency)}, {above}."
                )
        return None

    @cached_property
    def rules_by_job(self) -> dict[str, list[Rule]]:
        """By turnaround, the rules that name it."""
        found: dict[str, list[Rule]] = {name: [] for name in self.case.turnarounds}
        for rule in self.rules:
            for name in rule.turnarounds:
                found[name].append(rule)
        return found

    @cached_property
    def _without_limits(self) -> Case:
        unlimited = np.full(self.case.periods, np.inf)
        pools = tuple(replace(pool, size=unlimited) for pool in self.case.pools)
        return replace(self.case, pools=pools, budgets=(), most_moves=None)

    def _rule_faults(self, starts: ChangedStarts, change: ChangedStarts) -> list[str]:
        """The audit's verdict on these starts, in a case cut down to the jobs that `change` could offend."""
        rules = [
            self._cut_down(rule, change)
            for rule in dict.fromkeys(rule for name in change for rule in self.rules_by_job[name])
        ]
        jobs = self.case.turnarounds
        if not rules and all(jobs[name].timing.allows(starts[name]) for name in starts):
            return []
        names = {*change, *(name for rule in rules for name in rule.turnarounds)}
        case = replace(
            self._without_limits, turnarounds={name: jobs[name] for name in sorted(names)}, rules=tuple(rules)
        )
        return broken_rules(case, {name: starts.get(name, self._footprints[name].starts) for name in names})

    def _cut_down(self, rule: Rule, change: ChangedStarts) -> Rule:
        """A rule that lists a whole site or kind concerns only the jobs that run near the changed ones."""
        if rule.kind not in ("apart", "blackout"):
            return rule
        changed = [each for name in change for each in self.footprint(name, change[name]).occurrences]

        def concerned(name: str) -> bool:
            others = self._footprints[name].occurrences if rule.kind == "apart" else ()
            return name in change or shared_periods(changed, others, rule.gap) > 0

        members = (
            replace(member, turnarounds=names)
            for member in rule.members
            if (names := tuple(filter(concerned, member.turnarounds)))
        )
        return replace(rule, members=tuple(members))


def shared_periods(these: Iterable[Occurrence], those: Iterable[Occurrence], gap: int = 0) -> int:
    """How long two sets of stops overlap, if each counts for `gap` periods after its end."""
    others = list(those)
    return sum(
        max(min(one.end, other.end) + gap - max(one.start, other.start) + 1, 0)
        for one in these
        for other in others
    )


def _add(totals: dict[str, ByPeriod], amounts: Mapping[str, ByPeriod], sign: int) -> None:
    """It makes new arrays, because `totals` may share its own with the running totals."""
    for name, amount in amounts.items():
        totals[name] = totals[name] + sign * amount
