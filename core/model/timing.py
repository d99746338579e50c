"""Count, cycle, intervals and windows, with what each series of starts costs."""

from itertools import pairwise

import numpy as np

from ..domain.pricing import SeriesPrices
from ..domain.timing import Timing
from .program import ABSENT, Index, Program, Term
from .starts import JobVariables, StartVariables

WEAR_PIECES = 8  # The fewest straight pieces under the wear of a longest run.


def add_timing(program: Program, prices: SeriesPrices, wear: bool) -> JobVariables:
    """Adds one turnaround's own variables and rows. `wear` is as in `add_maintenance`."""
    timing = prices.turnaround.timing
    job = JobVariables([[] for _ in prices.each], [[] for _ in prices.each])
    patterns = timing.patterns()
    if patterns is None:
        stages = _counted(program, prices) if timing.count else _recurring(program, prices, wear)
        for number, stage in enumerate(stages):
            for position in np.flatnonzero(stage != ABSENT).tolist():
                job.add(int(stage[position]), position, is_first=number == 0)
        return job
    costs = np.array([prices.cost(pattern) for pattern in patterns])
    chosen = program.add_variables(np.ones(len(patterns), dtype=bool), upper=1, cost=costs, integer=True)
    program.add_constraint([(variable, 1.0) for variable in chosen], limit=1)
    for pattern, variable in zip(patterns, chosen.tolist(), strict=True):
        for number, start in enumerate(pattern):
            job.add(variable, start - 1, is_first=number == 0)
    return job


def _counted(program: Program, prices: SeriesPrices) -> list[Index]:
    """A set of variables for each of a fixed number of starts."""
    timing = prices.turnaround.timing
    stages = [
        program.add_variables(
            timing.mask(periods), upper=1, cost=prices.each + (0 if done else prices.first), integer=True
        )
        for done, periods in enumerate([*timing.stages, ()][: timing.count])
    ]
    totals = [_running_total(program, stage, 1) for stage in stages]
    program.add_constraint([(totals[0][-1], 1.0)], limit=1)
    for before, after in pairwise(totals):
        _space(program, timing, before, after)
    return stages


def _recurring(program: Program, prices: SeriesPrices, wear: bool) -> list[Index]:
    """A path through time: a first start, any number of later ones, and an end."""
    timing = prices.turnaround.timing
    first = timing.mask(timing.first)
    later = timing.mask(timing.later)
    later[: min(timing.first, default=len(later)) - 1 + timing.shortest] = False
    due = timing.needing_another(1)
    firsts = program.add_variables(first, upper=1, cost=prices.each + prices.first, integer=True)
    laters = program.add_variables(later, upper=1, cost=prices.each, integer=True)
    ends = program.add_variables((first | later) & ~due, upper=1, cost=prices.last)
    goes_on = program.add_variables((first | later) & (due | bool(timing.undue)), upper=1)
    empty = program.add_variable(cost=prices.empty) if timing.may_be_empty else ABSENT
    program.add_constraint([(variable, 1.0) for variable in (*firsts, empty)], limit=1)
    for at in np.flatnonzero(first | later).tolist():
        program.add_constraint([(firsts[at], 1.0), (laters[at], 1.0), (ends[at], -1.0), (goes_on[at], -1.0)])
    most = len(due) // timing.shortest + 1
    before, after = (_running_total(program, stage, most) for stage in (goes_on, laters))
    _space(program, timing, before, after)
    # A start that may only come when it is due cannot follow one that needs no other.
    for at in np.flatnonzero(later & ~timing.mask(timing.undue) & ~due).tolist() if timing.undue else ():
        undue = [(before[at], 1.0), (before[max(timing.due_until, 0)], -1.0)]
        program.at_most([*undue, (laters[at], len(timing.undue))], len(timing.undue))
    if wear and prices.turnaround.wear_cost:
        _wear(program, prices, before, after, most)
    return [firsts, laters]


def _space(program: Program, timing: Timing, before: Index, after: Index) -> None:
    """Gives each start that `before` counts a next one in `after`, at an allowed interval.

    Running totals keep the rows short, and the relaxation as tight as it can be.
    """
    periods = len(before) - 1
    program.add_constraint([(after[periods], 1.0), (before[periods], -1.0)])
    for period in range(1, periods + 1):
        if after[period] != after[period - 1]:
            program.at_most([(after[period], 1.0), (before[max(period - timing.shortest, 0)], -1.0)], 0)
        if before[period] != before[period - 1] and period <= periods - timing.longest:
            program.at_least([(after[period + timing.longest], 1.0), (before[period], -1.0)], 0)


def _wear(program: Program, prices: SeriesPrices, before: Index, after: Index, most: int) -> None:
    """Charges the wear between starts. `SeriesPrices.first` and `last` have the rest.

    In a period t, before[t - j] - after[t] is 1 if the present run began at least j periods ago, and 0 for
    the length of the run before it. So its sum over j from the duration to J is the time run so far, for any
    J that reaches that far back, and less for others. Trying a J for each shortest interval is enough.
    """
    turnaround = prices.turnaround
    timing = turnaround.timing
    horizon = prices.horizon
    duration = turnaround.duration
    sums = _running_total(program, before[1:], most * horizon.periods)
    rates = turnaround.wear_cost / horizon.periods_per_year * horizon.discount
    time_run = program.add_variables(sums[1:] != ABSENT, upper=timing.longest, cost=rates)
    step = max(min(timing.shortest, timing.longest // WEAR_PIECES), 1)
    for period in range(duration + 1, horizon.periods + 1):
        if sums[period - duration] == ABSENT:
            continue
        furthest = min(timing.longest, period - 1)
        for reach in range(furthest, duration - 1, -step):
            began: list[Term] = [(sums[period - duration], 1.0), (sums[period - reach - 1], -1.0)]
            ended = (after[period], duration - reach - 1.0)
            program.at_most([*began, ended, (time_run[period - 1], -1.0)], 0)


def _running_total(program: Program, variables: Index, most: float) -> Index:
    return add_running_total(program, [[] if each == ABSENT else [each] for each in variables.tolist()], most)


def add_running_total(program: Program, variables: StartVariables, most: float) -> Index:
    """Indexed by period from 0: a variable that is the sum of these up to that period."""
    totals = program.add_variables(np.array([bool(own) for own in variables]), upper=most)
    carried = np.append(ABSENT, np.maximum.accumulate(totals))
    for own, total, before in zip(variables, totals.tolist(), carried.tolist(), strict=False):
        if own:
            program.add_constraint([(total, 1.0), (before, -1.0), *((variable, -1.0) for variable in own)])
    return carried
