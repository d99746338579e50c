"""Count and cycle, crews and rules: everything about a schedule that does not depend on operations."""

from dataclasses import dataclass, field
from itertools import pairwise
from math import inf

import numpy as np

from ..domain.case import Case, Rule
from ..domain.schedule import Starts, start_costs
from ..domain.timing import Timing
from ..domain.turnaround import Profile, Turnaround
from .program import ABSENT, Index, Program, Term, Vector

# For each week, the binary variables whose sum says that a turnaround starts then.
StartVariables = list[list[int]]


@dataclass(frozen=True, eq=False)
class Maintenance:
    """Where the turnarounds' variables and constraints lie in a program."""

    starts: dict[str, StartVariables]
    # Rows by what they stand for, so that a conflict can be traced to its cause.
    timing_rows: dict[str, range] = field(default_factory=dict)
    timing_columns: dict[str, range] = field(default_factory=dict)
    crew_rows: dict[str, dict[int, int]] = field(default_factory=dict)  # Pool, then week position.
    rule_rows: list[range] = field(default_factory=list)

    def running(self, name: str, position: int, profile: Profile) -> list[Term]:
        """Terms that sum to the profile's figure for that week of the turnaround, and to 0 outside it."""
        return [
            (variable, weight)
            for elapsed, weight in enumerate(profile[: position + 1])
            for variable in self.starts[name][position - elapsed]
        ]

    def schedule(self, solution: Vector) -> dict[str, tuple[int, ...]]:
        return {
            name: tuple(
                week for week, chosen in enumerate(starts, 1) if sum(solution[c] for c in chosen) > 0.5
            )
            for name, starts in self.starts.items()
        }

    def values(self, schedule: Starts) -> dict[int, float]:
        """The variables that a schedule rules out. They settle the rest."""
        return {
            variable: 0.0
            for name, starts in self.starts.items()
            for week, variables in enumerate(starts, 1)
            if week not in schedule[name]
            for variable in variables
        }


def add_maintenance(program: Program, case: Case) -> Maintenance:
    maintenance = Maintenance({})
    for name, turnaround in case.turnarounds.items():
        first_row = len(program.constraints)
        first_column = len(program.variables)
        maintenance.starts[name] = _count_and_cycle(program, case, turnaround)
        maintenance.timing_columns[name] = range(first_column, len(program.variables))
        maintenance.timing_rows[name] = range(first_row, len(program.constraints))
    _crews(program, case, maintenance)
    for rule in case.rules:
        first_row = len(program.constraints)
        RULES[rule.kind](program, case, maintenance, rule)
        maintenance.rule_rows.append(range(first_row, len(program.constraints)))
    return maintenance


def _count_and_cycle(program: Program, case: Case, turnaround: Turnaround) -> StartVariables:
    allowed = turnaround.timing
    cost = start_costs(case, turnaround)
    starts: StartVariables = [[] for _ in range(case.weeks)]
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
    for pool in case.pools:
        rows = maintenance.crew_rows[pool.name] = {}
        for position in np.flatnonzero(pool.size < inf).tolist():
            workers = [
                term
                for name, turnaround in case.turnarounds.items()
                for term in maintenance.running(name, position, turnaround.crews.get(pool.name, ()))
            ]
            if workers:
                rows[position] = program.at_most(workers, pool.size[position])


def _positions(rule: Rule) -> range:
    return range(max(rule.from_week, 1) - 1, rule.to_week)


def _apart(program: Program, case: Case, maintenance: Maintenance, rule: Rule) -> None:
    counted = {
        name: (1.0,) * case.turnarounds[name].duration for name in rule.plants if name in case.turnarounds
    }
    for position in _positions(rule):
        down = [term for name, ones in counted.items() for term in maintenance.running(name, position, ones)]
        program.at_most(down, rule.limit if rule.kind == "apart" else 0)


def _starting(maintenance: Maintenance, name: str, position: int, sign: float = 1.0) -> list[Term]:
    starts = maintenance.starts.get(name, [])
    return [(variable, sign) for variable in starts[position]] if 0 <= position < len(starts) else []


def _together(program: Program, case: Case, maintenance: Maintenance, rule: Rule) -> None:
    for one, other in pairwise(rule.plants):
        for position in _positions(rule):
            program.add_constraint(
                _starting(maintenance, one, position) + _starting(maintenance, other, position, -1)
            )


def _fixed(program: Program, case: Case, maintenance: Maintenance, rule: Rule) -> None:
    for name in rule.plants:
        program.add_constraint(_starting(maintenance, name, rule.from_week - 1), limit=1)


# A blackout is `apart` with a limit of none.
RULES = {"apart": _apart, "blackout": _apart, "together": _together, "fixed": _fixed}
