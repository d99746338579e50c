"""Count, cycle, intervals and windows, with what each start costs."""

from itertools import pairwise

import numpy as np

from ..domain.case import Case
from ..domain.timing import Timing
from ..domain.turnaround import Turnaround
from .program import ABSENT, Index, Program
from .starts import StartVariables


def add_timing(program: Program, case: Case, turnaround: Turnaround) -> StartVariables:
    allowed = turnaround.timing
    cost = case.prices[turnaround.name].each
    first_cost = cost + case.prices[turnaround.name].first
    starts: StartVariables = [[] for _ in range(case.periods)]
    if (patterns := allowed.patterns()) is not None:
        costs = np.array(
            [
                sum((cost if done else first_cost)[week - 1] for done, week in enumerate(pattern))
                for pattern in patterns
            ]
        )
        chosen = program.add_variables(np.ones(len(patterns), dtype=bool), upper=1, cost=costs, integer=True)
        program.add_constraint([(variable, 1.0) for variable in chosen], limit=1)
        for pattern, variable in zip(patterns, chosen.tolist(), strict=True):
            for week in pattern:
                starts[week - 1].append(variable)
        return starts
    weeks = np.arange(1, case.periods + 1)
    stages = [
        program.add_variables(np.isin(weeks, stage), upper=1, cost=cost if done else first_cost, integer=True)
        for done, stage in enumerate(allowed.stages)
    ]
    _sequence(program, allowed, stages, case.periods)
    for stage in stages:
        for position in np.flatnonzero(stage != ABSENT):
            starts[position].append(int(stage[position]))
    return starts


def _sequence(program: Program, allowed: Timing, stages: list[Index], weeks: int) -> None:
    """Spaces successive starts through running totals: the rows stay short and the relaxation tight."""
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
