"""Count and cycle, crews and rules: everything about a schedule that does not depend on operations."""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise
from math import inf

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..case import Case, Rule, Weekly
from ..plan import Schedule
from .program import ABSENT, Index, Program, Term, Vector
from .timing import Timing, timing

# For each week, the binary variables whose sum says that a turnaround starts then.
Starts = list[list[int]]


@dataclass(frozen=True, eq=False)
class Maintenance:
    starts: dict[str, Starts]
    # Rows by what they stand for, so that a conflict can be traced to its cause.
    plant_rows: dict[str, range] = field(default_factory=dict)
    plant_columns: dict[str, range] = field(default_factory=dict)
    crew_rows: dict[str, dict[int, int]] = field(default_factory=dict)  # Pool, then week position.
    rule_rows: list[range] = field(default_factory=list)

    def running(self, case: Case, plant: str, position: int, weights: tuple[float, ...] = ()) -> list[Term]:
        """Terms that sum to 1 while the plant is in turnaround, or to the weight of that week of it."""
        weights = weights or (1.0,) * case.turnarounds[plant].duration
        return [
            (variable, weight)
            for elapsed, weight in enumerate(weights[: position + 1])
            for variable in self.starts[plant][position - elapsed]
        ]

    def schedule(self, solution: Vector) -> dict[str, tuple[int, ...]]:
        return {
            plant: tuple(
                week for week, chosen in enumerate(starts, 1) if sum(solution[c] for c in chosen) > 0.5
            )
            for plant, starts in self.starts.items()
        }

    def values(self, schedule: Schedule) -> dict[int, float]:
        """The variables that a schedule rules out. They settle the rest."""
        return {
            variable: 0.0
            for plant, starts in self.starts.items()
            for week, variables in enumerate(starts, 1)
            if week not in schedule[plant]
            for variable in variables
        }


def add_maintenance(program: Program, case: Case) -> Maintenance:
    maintenance = Maintenance({})
    for plant in case.turnarounds:
        first_row, first_column = len(program.constraints), len(program.variables)
        maintenance.starts[plant] = _count_and_cycle(program, case, plant)
        maintenance.plant_columns[plant] = range(first_column, len(program.variables))
        maintenance.plant_rows[plant] = range(first_row, len(program.constraints))
    _crews(program, case, maintenance)
    for rule in case.rules:
        first_row = len(program.constraints)
        RULES[rule.kind](program, case, maintenance, rule)
        maintenance.rule_rows.append(range(first_row, len(program.constraints)))
    return maintenance


def start_costs(case: Case, plant: str) -> Weekly:
    """Discounted wages plus fixed cost of a turnaround that starts in each week."""
    needs, discount = case.turnarounds[plant], case.horizon.discount
    wage = next(pool.wage for pool in case.pools if pool.name == needs.pool) * discount
    # Not np.correlate, whose rounding depends on the processor and would change a seed's plan.
    by_start = sliding_window_view(np.pad(wage, (0, needs.duration - 1)), needs.duration)
    wages = (by_start * needs.crew).sum(axis=1)
    return np.asarray(wages + needs.cost * discount)


def _count_and_cycle(program: Program, case: Case, plant: str) -> Starts:
    allowed = timing(case.turnarounds[plant], case.weeks)
    cost = start_costs(case, plant)
    starts: Starts = [[] for _ in range(case.weeks)]
    if (patterns := allowed.patterns()) is not None:
        costs = np.array([sum(cost[week - 1] for week in pattern) for pattern in patterns])
        chosen = program.add_variables(np.ones(len(patterns), dtype=bool), upper=1, cost=costs, integer=True)
        program.add_constraint([(variable, 1.0) for variable in chosen], limit=1)
        for pattern, variable in zip(patterns, chosen.tolist(), strict=True):
            for week in pattern:
                starts[week - 1].append(variable)
        return starts
    weeks = np.arange(1, case.weeks + 1)
    stages = [
        program.add_variables(np.isin(weeks, stage), upper=1, cost=cost, integer=True)
        for stage in allowed.stages()
    ]
    _sequence(program, allowed, stages, case.weeks)
    for stage in stages:
        for position in np.flatnonzero(stage != ABSENT):
            starts[position].append(int(stage[position]))
    return starts


def _sequence(program: Program, allowed: Timing, stages: list[Index], weeks: int) -> None:
    """Spaces successive turnarounds through running totals, which keeps the rows short and the
    relaxation tight.
    """
    totals = [_running_total(program, stage) for stage in stages]
    nothing = np.full(weeks + 1, ABSENT)
    program.add_constraint([((totals[0] if totals else nothing)[weeks], 1.0)], limit=1)
    if len(stages) != allowed.count:
        totals.append(nothing)  # The last stage that fits must not call for another.
    due_until = weeks if allowed.count else max(allowed.due_until, 0)
    for before, after in pairwise(totals):
        program.add_constraint([(after[weeks], 1.0), (before[due_until], -1.0)])
        for week in range(1, weeks + 1):
            if after[week] != after[week - 1]:
                program.at_most([(after[week], 1.0), (before[max(week - allowed.shortest, 0)], -1.0)], 0)
            if before[week] != before[week - 1] and week <= min(due_until, weeks - allowed.longest):
                program.at_least([(after[week + allowed.longest], 1.0), (before[week], -1.0)], 0)


def _running_total(program: Program, stage: Index) -> Index:
    """Indexed by week from 0: a variable that is 1 once this turnaround has started."""
    started = program.add_variables(stage != ABSENT, upper=1)
    total = np.append(ABSENT, np.maximum.accumulate(started))
    for position in np.flatnonzero(stage != ABSENT):
        program.add_constraint([(started[position], 1.0), (total[position], -1.0), (stage[position], -1.0)])
    return total


def _crews(program: Program, case: Case, maintenance: Maintenance) -> None:
    members = defaultdict(list)
    for plant, needs in case.turnarounds.items():
        members[needs.pool].append((plant, needs.crew))
    for pool in case.pools:
        rows = maintenance.crew_rows[pool.name] = {}
        for position in np.flatnonzero(pool.size < inf).tolist():
            workers = [
                term
                for plant, crew in members[pool.name]
                for term in maintenance.running(case, plant, position, crew)
            ]
            if workers:
                rows[position] = program.at_most(workers, pool.size[position])


def _positions(rule: Rule) -> range:
    return range(max(rule.from_week, 1) - 1, rule.to_week)


def _apart(program: Program, case: Case, maintenance: Maintenance, rule: Rule) -> None:
    plants = [plant for plant in rule.plants if plant in maintenance.starts]
    for position in _positions(rule):
        down = [term for plant in plants for term in maintenance.running(case, plant, position)]
        program.at_most(down, rule.limit if rule.kind == "apart" else 0)


def _starting(maintenance: Maintenance, plant: str, position: int, sign: float = 1.0) -> list[Term]:
    starts = maintenance.starts.get(plant, [])
    return [(variable, sign) for variable in starts[position]] if 0 <= position < len(starts) else []


def _together(program: Program, case: Case, maintenance: Maintenance, rule: Rule) -> None:
    for one, other in pairwise(rule.plants):
        for position in _positions(rule):
            program.add_constraint(
                _starting(maintenance, one, position) + _starting(maintenance, other, position, -1)
            )


def _fixed(program: Program, case: Case, maintenance: Maintenance, rule: Rule) -> None:
    for plant in rule.plants:
        program.add_constraint(_starting(maintenance, plant, rule.from_week - 1), limit=1)


# A blackout is `apart` with a limit of none.
RULES = {"apart": _apart, "blackout": _apart, "together": _together, "fixed": _fixed}
