"""Improves a plan that was found by weeks, by moving its starts a few days at a time.

By the day each LP takes too long for annealing, so this is a plain descent. The present prices rule out most
shifts, window LPs most of the rest, and the full LP confirms the best.
"""

from collections.abc import Iterator

import numpy as np

from .scheduling.partial_schedule import PartialSchedule
from .search.evaluator import Evaluator
from .search.move_evaluation import MovePricer, PatternChanges
from .search.problem_data import EvaluatedSchedule, ProblemData

FURTHEST = 7  # Days, in one shift.
PRICED = 4  # Of the shifts of one start, how many get window LPs.
LEAST_GAIN = 1e-5  # Of the loss.


def shift_by_days(
    problem: ProblemData, base: EvaluatedSchedule, start: PartialSchedule, work: float
) -> Iterator[EvaluatedSchedule]:
    """Yields the schedule as it is given, and after each pass that improves it, for about so much work."""
    evaluator = Evaluator(problem, base, np.ones(len(problem.subproblems), dtype=bool))
    if (state := evaluator.solve(start)) is None:
        return
    evaluator.adopt(state)
    pricer = MovePricer(evaluator)
    least_gain = LEAST_GAIN * abs(state.cost - base.cost)
    end = evaluator.work + work
    passed = None
    while evaluator.state is not passed:
        yield (passed := evaluator.state)
        for job, starts in enumerate(passed.partial.starts):
            for index in range(len(starts or ())):
                problem.clock.check()
                if evaluator.work < end:
                    _improve(pricer, job, index, least_gain)


def _improve(pricer: MovePricer, job: int, index: int, least_gain: float) -> None:
    evaluator = pricer.evaluator
    state = evaluator.state
    moves = [pricer.estimate(changes, blind=True) for changes in _shifts(state.partial, job, index)]
    best, allowance = None, -least_gain
    for move in sorted(moves, key=lambda move: move.cost)[:PRICED]:
        if (cost := pricer.price(move, allowance)) < allowance:
            best, allowance = move, cost
    if best and (moved := evaluator.solve(state.partial.changed(best.changes))) and moved.cost < state.cost:
        evaluator.adopt(moved)


def _shifts(partial: PartialSchedule, job: int, index: int) -> Iterator[PatternChanges]:
    """The allowed shifts of one start: alone, and with the starts of other jobs that overlap it."""
    starts = partial.starts[job] or ()
    if index >= len(starts):
        return
    first, end = starts[index], starts[index] + partial.durations[job]
    overlapping = {
        other: number
        for other, theirs in enumerate(partial.starts)
        for number, start in enumerate(theirs or ())
        if first - partial.durations[other] < start < end
    }
    for body in [{job: index}, *([overlapping] if len(overlapping) > 1 else [])]:
        for days in (*range(-FURTHEST, 0), *range(1, FURTHEST + 1)):
            changes = {other: _shifted(partial, other, number, days) for other, number in body.items()}
            if all(changes.values()) and partial.allowing(changes):
                yield changes


def _shifted(partial: PartialSchedule, job: int, index: int, days: int) -> tuple[int, ...]:
    series = tuple(start + 1 for start in partial.starts[job] or ())
    moved = partial.patterns[job].timing.moved(series, index, series[index] + days)
    return tuple(start - 1 for start in moved or ())
