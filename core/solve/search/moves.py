"""Compiled code that draws a random move. Every job in it gets a series that its own timing allows."""

from math import inf
from random import random

from ...model.program import Index
from .compiled import compiled
from .costing import Chain, Move, needs_another, series_cost
from .tables import LATER, NONE, RECURRING, UNDUE, JobTable, PairTable, TotalTable

TRIES = 12  # At finding a job that runs at a given time.
ALONE, WITH_LATER, WITH_ALL = range(3)  # Which of a series' other starts move with one.


@compiled
def below(limit: int) -> int:
    """A random whole number from 0 up to this one, but not including it."""
    return int(random() * limit)


@compiled
def _has_room(move: Move, job: int) -> bool:
    for slot in range(move.size[0]):
        if move.jobs[slot] == job:
            return False
    return bool(move.size[0] < len(move.jobs))


@compiled
def _enter(jobs: JobTable, move: Move, job: int, length: int) -> bool:
    """Adds the series in the move's next row to the move, if the job may have it."""
    slot = move.size[0]
    cost = series_cost(jobs, job, move.starts, slot, length)
    if cost == inf:
        return False
    move.jobs[slot], move.lengths[slot], move.series_costs[slot] = job, length, cost
    move.size[0] += 1
    return True


@compiled
def _complete(jobs: JobTable, move: Move, job: int, length: int) -> bool:
    """As `_enter`, after a recurring series has lost or gained the starts that its end calls for."""
    slot = move.size[0]
    periods = len(jobs.discount)
    while jobs.terms[job].starts_needed == RECURRING and length > 1:
        start, previous = move.starts[slot, length - 1], move.starts[slot, length - 2]
        flag = LATER if needs_another(jobs, job, length - 1, previous) else UNDUE
        if 0 <= start < periods and jobs.prices[job, start].allowed & flag:
            break
        length -= 1
    while 0 < length < move.starts.shape[1] and needs_another(
        jobs, job, length, move.starts[slot, length - 1]
    ):
        previous = move.starts[slot, length - 1]
        start = min(previous + jobs.terms[job].longest, periods - 1)
        while (
            start > max(previous + jobs.terms[job].shortest, 0)
            and not jobs.prices[job, start].allowed & LATER
        ):
            start -= 1
        move.starts[slot, length] = start
        length += 1
    return _enter(jobs, move, job, length)


@compiled
def _shift(jobs: JobTable, chain: Chain, move: Move, job: int, index: int, target: int) -> bool:
    """Moves one start: alone, with those after it, or with all. A job that is left out gains the start."""
    length = chain.lengths[job]
    if not (_has_room(move, job) and 0 <= target < len(jobs.discount)):
        return False
    slot = move.size[0]
    if length == 0:
        move.starts[slot, 0] = target
        return _complete(jobs, move, job, 1)
    step = target - chain.starts[job, index]
    if step == 0:
        return False
    narrowest = widest = ALONE
    if length > 1 and not jobs.terms[job].moves_singly:
        narrowest, widest = below(WITH_ALL + 1), WITH_ALL
    for reach in range(narrowest, widest + 1):
        for other in range(length):
            follows = other == index or reach == WITH_ALL or (reach == WITH_LATER and other > index)
            move.starts[slot, other] = chain.starts[job, other] + (step if follows else 0)
        if _complete(jobs, move, job, length):
            return True
    return False


@compiled
def _anywhere(jobs: JobTable, chain: Chain, job: int, index: int) -> int:
    """A random period for one of a job's starts."""
    if index == 0:
        return jobs.terms[job].earliest + below(jobs.terms[job].latest + 1 - jobs.terms[job].earliest)
    if jobs.terms[job].shortest == jobs.terms[job].longest:
        return int(
            chain.starts[job, index]
            - chain.starts[job, 0]
            + jobs.terms[job].earliest
            + below(jobs.terms[job].latest + 1 - jobs.terms[job].earliest)
        )
    room = min(jobs.terms[job].longest, len(jobs.discount)) - jobs.terms[job].shortest
    return int(chain.starts[job, index - 1] + jobs.terms[job].shortest + below(max(room, 0) + 1))


@compiled
def _overlapping(jobs: JobTable, chain: Chain, job: int, first: int, end: int) -> int:
    """Which of a job's starts runs in these periods, or NONE."""
    for index in range(chain.lengths[job]):
        if first - jobs.terms[job].duration < chain.starts[job, index] < end:
            return index
    return NONE


@compiled
def _beside(jobs: JobTable, job: int, start: int, length: int) -> int:
    """A start at which the job begins or ends just as another does, or just before or after it."""
    return int(start + below(2) * length - below(2) * jobs.terms[job].duration)


@compiled
def _return_home(jobs: JobTable, chain: Chain, move: Move, homes: Index, job: int) -> bool:
    """Gives a job the series that keeps most of its Approved starts."""
    if not _has_room(move, job):
        return False
    slot = move.size[0]
    length = 0
    same = True
    while length < homes.shape[1] and homes[job, length] != NONE:
        move.starts[slot, length] = homes[job, length]
        same = same and homes[job, length] == chain.starts[job, length]
        length += 1
    return not (same and length == chain.lengths[job]) and _enter(jobs, move, job, length)


@compiled
def _change_count(jobs: JobTable, chain: Chain, move: Move, job: int) -> bool:
    """A recurring series gains or loses a start. Those after it stay, or keep their intervals."""
    slot = move.size[0]
    length = chain.lengths[job]
    index = below(length + 1)
    for other in range(length):
        move.starts[slot, other] = chain.starts[job, other]
    if index < length and (random() < 0.5 or length == move.starts.shape[1]):
        for other in range(index, length - 1):
            move.starts[slot, other] = chain.starts[job, other + 1]
        return _complete(jobs, move, job, length - 1)
    if length == move.starts.shape[1]:
        return False
    move.starts[slot, index] = _anywhere(jobs, chain, job, index)
    step = below(jobs.terms[job].shortest + 1) * below(2)
    for other in range(index, length):
        move.starts[slot, other + 1] = chain.starts[job, other] + step
    return _complete(jobs, move, job, length + 1)


@compiled
def _set_done(
    jobs: JobTable, pairs: PairTable, chain: Chain, move: Move, lead: int, done: bool, start: int
) -> None:
    """Takes up or leaves out all of an Option. Some of its jobs try the given start."""
    for job in range(len(chain.lengths)):
        if pairs.option[job] != pairs.option[lead] or done == (chain.lengths[job] > 0):
            continue
        if not done:
            if _has_room(move, job):
                _enter(jobs, move, job, 0)
        elif not ((job == lead or random() < 0.5) and _shift(jobs, chain, move, job, 0, start)):
            _shift(jobs, chain, move, job, 0, _anywhere(jobs, chain, job, 0))


@compiled
def _toggle(
    jobs: JobTable, totals: TotalTable, pairs: PairTable, chain: Chain, move: Move, lead: int
) -> None:
    """Takes up or leaves out a job. Its rivals under `one of` give way, and its followers may follow."""
    done = chain.lengths[lead] == 0
    start = _anywhere(jobs, chain, lead, 0)
    _set_done(jobs, pairs, chain, move, lead, done, start)
    for rule in range(totals.done.shape[1] if done else 0):
        if totals.done[pairs.option[lead], rule] > 0 and totals.upper[totals.spending.shape[1] + rule] == 1:
            for rival in range(len(chain.lengths)):
                if totals.done[rival, rule] > 0 and rival != pairs.option[lead]:
                    _set_done(jobs, pairs, chain, move, rival, False, start)
    for position in range(pairs.first_follower[lead], pairs.first_follower[lead + 1]):
        if random() < 0.5:
            _set_done(jobs, pairs, chain, move, pairs.followers[position], done, start)


@compiled
def _relocate(
    jobs: JobTable,
    pairs: PairTable,
    chain: Chain,
    move: Move,
    homes: Index,
    partners: Index,
    job: int,
) -> None:
    """Moves one start a little, or anywhere, or beside another job's. Others may come along or make way."""
    index = below(chain.lengths[job])
    start, duration = chain.starts[job, index], jobs.terms[job].duration
    kind = random()
    other = partners[below(len(partners))]
    if kind < 0.3:
        target = start + (2 * below(2) - 1) * (1 + below(1 + below(max(duration, 3))))
    elif kind < 0.55 and chain.lengths[other]:
        target = _beside(
            jobs, job, chain.starts[other, below(chain.lengths[other])], jobs.terms[other].duration
        )
    else:
        target = _anywhere(jobs, chain, job, index)
    if not _shift(jobs, chain, move, job, index, target):
        return
    for position in range(pairs.first_follower[job], pairs.first_follower[job + 1]):
        other = pairs.followers[position]
        inside = _overlapping(jobs, chain, other, start, start + duration)
        if inside != NONE and random() < 0.9:
            _shift(jobs, chain, move, other, inside, chain.starts[other, inside] + target - start)
    kind = random()
    if kind < 0.15:
        _bring_along(
            jobs, chain, move, partners, start - below(2), start + duration + below(2), target - start
        )
    elif kind < 0.55:
        _make_way(jobs, chain, move, homes, partners, start, target, duration)


@compiled
def _bring_along(
    jobs: JobTable, chain: Chain, move: Move, partners: Index, first: int, end: int, step: int
) -> None:
    """Moves the jobs that run in these periods by the same step: all of them, or a random few."""
    count = len(partners)
    share = 1.0 if random() < 0.5 else random()
    offset = below(count)
    for number in range(min(count, 16 * TRIES)):
        job = partners[(offset + number) % count]
        index = _overlapping(jobs, chain, job, first, end)
        if index != NONE and random() < share:
            _shift(jobs, chain, move, job, index, chain.starts[job, index] + step)


@compiled
def _make_way(
    jobs: JobTable,
    chain: Chain,
    move: Move,
    homes: Index,
    partners: Index,
    vacated: int,
    taken: int,
    length: int,
) -> None:
    """An ejection chain: a job in the periods taken goes to those vacated, steps aside, or goes anywhere."""
    for _ in range(TRIES):
        job = partners[below(len(partners))]
        index = _overlapping(jobs, chain, job, taken, taken + length)
        if index == NONE:
            continue
        kind = random()
        if kind < 0.1 and _return_home(jobs, chain, move, homes, job):
            return
        if kind < 0.5:
            target = vacated + below(2) * (length - jobs.terms[job].duration)
        elif kind < 0.7:
            target = taken + length if random() < 0.5 else taken - jobs.terms[job].duration
        else:
            target = _anywhere(jobs, chain, job, index)
        if _shift(jobs, chain, move, job, index, target):
            if kind < 0.5 or random() < 0.5:
                return
            taken, length = target, jobs.terms[job].duration


@compiled
def draw_move(
    jobs: JobTable,
    totals: TotalTable,
    pairs: PairTable,
    chain: Chain,
    move: Move,
    homes: Index,
    partners: Index,
    job: int,
) -> None:
    """Draws a move that this job leads. It may stay empty. Some of the `partners` may move with it.

    `homes` has, by job, the series that keeps most of its Approved starts, padded with NONE.
    """
    kind = random()
    recurring = jobs.terms[job].starts_needed == RECURRING
    if kind < 0.05 and jobs.terms[job].approved != NONE:
        _return_home(jobs, chain, move, homes, job)
    elif recurring and (
        chain.lengths[job] == 0 or (kind < 0.25 and jobs.terms[job].shortest < jobs.terms[job].longest)
    ):
        _change_count(jobs, chain, move, job)
    elif chain.lengths[job] == 0 or (kind < 0.3 and jobs.terms[job].empty < inf):
        _toggle(jobs, totals, pairs, chain, move, job)
    else:
        _relocate(jobs, pairs, chain, move, homes, partners, job)
    # With no move left to spend, another job must give its own up.
    if move.size[0] and chain.totals[-1] >= totals.upper[-1] and random() < 0.5:
        for _ in range(4 * TRIES):
            other = below(len(chain.lengths))
            if jobs.terms[other].approved != NONE and _return_home(jobs, chain, move, homes, other):
                break
