"""Compiled code that tries many moves on one schedule, and leaves that unchanged."""

from math import inf
from random import seed

from ...model.program import Index, Vector
from .compiled import compiled, compiled_entry
from .costing import (
    CELL_WORK,
    FEASIBLE,
    MOVE_WORK,
    Chain,
    Move,
    UndoLog,
    apply_move,
    finish_move,
    series_cost,
)
from .estimates import CutLists, MoveEstimate, add_cuts, price_runs
from .moves import draw_move
from .tables import NONE, JobTable, LoadTable, PairTable, TotalTable

PRIME = 2_147_483_647


@compiled
def _fingerprint(move: Move) -> int:
    """A number that differs between moves, whatever the order of their jobs."""
    total = 0
    for slot in range(move.size[0]):
        mixed = move.jobs[slot] + 1
        for index in range(move.lengths[slot]):
            mixed = (mixed * 1_000_003 + move.starts[slot, index] + 1) % PRIME
        total += mixed * mixed // 1024
    return total


@compiled
def _copy(source: Move, size: int, target: Move) -> None:
    target.size[0] = size
    for slot in range(size):
        target.jobs[slot], target.lengths[slot] = source.jobs[slot], source.lengths[slot]
        target.series_costs[slot] = source.series_costs[slot]
        for index in range(source.starts.shape[1]):
            target.starts[slot, index] = source.starts[slot, index] if index < source.lengths[slot] else NONE


@compiled_entry
def try_moves(
    jobs: JobTable,
    loads: LoadTable,
    totals: TotalTable,
    pairs: PairTable,
    lists: CutLists,
    chain: Chain,
    move: Move,
    undo: UndoLog,
    estimate: MoveEstimate,
    homes: Index,
    partners: Index,
    tried: Index,
    best: Move,
    scan: Vector,
    lead: int,
    draws: int,
    allowance: float,
    penalty: float,
    random_seed: int,
) -> float:
    """Does one of three things. They share a function because each entry point takes seconds to compile.

    With a `scan`, fills that in with the cost of giving `lead` no start, and then one start in each period.
    With `draws`, draws so many moves for `lead`, and puts the best in `best`. It passes over those in
    the hash table `tried`. With neither, `best` is given.

    In the last two cases, returns the cost of `best` outside operations, and leaves its runs in `estimate`.
    Infinity means that no new move seems to cost under the allowance. Broken limits cost `penalty`.
    """
    seed(random_seed)
    lowest = allowance
    if not (draws or len(scan)):
        best.series_costs[0] = series_cost(jobs, best.jobs[0], best.starts, 0, best.lengths[0])
    for number in range(len(scan) or draws + 1):
        estimate.state[0].work += MOVE_WORK
        last = number == draws and not len(scan)
        if len(scan):
            start = max(number - 1, 0)
            if number and not jobs.prices[lead, start].allowed:
                continue
            move.size[0], move.jobs[0], move.starts[0, 0], move.lengths[0] = 1, lead, start, min(number, 1)
            move.series_costs[0] = jobs.prices[lead, start].each if number else 0.0
        elif last:
            _copy(best, best.size[0], move)
            lowest = allowance
        else:
            draw_move(jobs, totals, pairs, chain, move, homes, partners, lead)
        size, key = move.size[0], _fingerprint(move)
        if size == 0 or (tried[key % len(tried)] == key and not len(scan)):
            move.size[0] = 0
            continue
        cost, broken = apply_move(jobs, loads, totals, pairs, chain, move, undo)
        estimate.state[0].work += CELL_WORK * undo.size[0]
        cost += penalty * broken if abs(broken) > FEASIBLE else 0.0
        score = cost + price_runs(lists, chain, undo, estimate)
        if score < lowest:
            score += add_cuts(lists, chain, undo, estimate)
        finish_move(chain, move, undo, False)
        if len(scan):
            scan[number] = score
        elif score < lowest and last:
            tried[key % len(tried)] = key
            return cost
        elif score < lowest:
            lowest = score
            _copy(move, size, best)
    return inf
