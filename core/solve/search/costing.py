"""Compiled code that applies a move, finds what it costs and how far it breaks limits, and can undo it."""

from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...domain.case import Table
from ...model.program import Index, Vector
from .compiled import compiled, compiled_entry
from .tables import (
    APPROVED_REPEAT,
    FIRST,
    LATER,
    NONE,
    RECURRING,
    REQUIRED,
    UNDUE,
    JobTable,
    LoadTable,
    PairTable,
    Records,
    TotalTable,
)

SLACK = 1e-9
FEASIBLE = 1e-6  # A violation under this is rounding.
# Work is counted in about microseconds: for a move, and for each load that it changes.
MOVE_WORK, CELL_WORK = 0.6, 0.045
STEP = 0.2  # The share of a broken limit's penalty that does not depend on how far it is broken.


class Chain(NamedTuple):
    """The present schedule, and what follows from it."""

    starts: Index  # By job, and in order.
    lengths: Index  # By job, how many starts it has.
    series_costs: Vector
    loads: Table
    totals: Vector


class Move(NamedTuple):
    """New series for a few jobs. Applying the move swaps them with the old ones."""

    size: Index  # One number: how many jobs are listed.
    jobs: Index
    starts: Index
    lengths: Index
    series_costs: Vector


class UndoLog(NamedTuple):
    """The record of what applying a move has changed."""

    size: Index  # One number: how many cells are listed.
    cells: Records  # The row and period of each load that has changed, and what it was before.
    listed: NDArray[np.bool_]  # By row and period.
    totals: Vector  # From before the move.


@compiled
def needs_another(jobs: JobTable, job: int, done: int, start: int) -> bool:
    """As `Timing.needs_another`."""
    if jobs.terms[job].starts_needed == RECURRING:
        return bool(start < jobs.terms[job].due_before)
    return bool(done < jobs.terms[job].starts_needed)


@compiled
def series_cost(jobs: JobTable, job: int, starts: Index, slot: int, length: int) -> float:
    """The price of the series in this row of `starts`. Infinity if the job may not have it."""
    if length == 0:
        return float(jobs.terms[job].empty)
    cost = 0.0
    required = 0
    previous = NONE
    for index in range(length):
        start = starts[slot, index]
        if not 0 <= start < len(jobs.discount):
            return inf
        if index == 0:
            flag = FIRST
            cost += jobs.prices[job, start].first
        elif jobs.terms[job].shortest <= start - previous <= jobs.terms[job].longest:
            flag = LATER if needs_another(jobs, job, index, previous) else UNDUE
            cost += jobs.discount[previous] * jobs.prices[job, start - previous].run_wear
        else:
            return inf
        if not jobs.prices[job, start].allowed & flag:
            return inf
        required += (jobs.prices[job, start].allowed & REQUIRED) != 0
        cost += jobs.prices[job, start].each
        previous = start
    if required < jobs.terms[job].required or needs_another(jobs, job, length, previous):
        return inf
    return float(cost + jobs.prices[job, previous].last)


@compiled
def _set_load(chain: Chain, undo: UndoLog, row: int, period: int, load: float) -> None:
    if not undo.listed[row, period]:
        undo.listed[row, period] = True
        cell = undo.size[0]
        undo.cells[cell].row, undo.cells[cell].period = row, period
        undo.cells[cell].load = chain.loads[row, period]
        undo.size[0] += 1
    chain.loads[row, period] = load


@compiled
def occupy(
    jobs: JobTable, loads: LoadTable, totals: TotalTable, chain: Chain, undo: UndoLog, job: int, sign: float
) -> None:
    """Adds a job's present starts to the loads and totals, or takes them off."""
    periods = len(jobs.discount)
    budgets = totals.spending.shape[1]
    length = chain.lengths[job]
    approved = jobs.terms[job].approved
    moves = jobs.terms[job].repeats
    if approved != NONE:
        moves += chain.starts[job, 0] != approved if length else approved < periods
    for index in range(length):
        start = chain.starts[job, index]
        moves -= (jobs.prices[job, start].allowed & APPROVED_REPEAT) != 0
        for budget in range(budgets):
            chain.totals[budget] += sign * totals.spending[job, budget, start]
        for use in range(loads.first_use[job], loads.first_use[job + 1]):
            row, first = loads.use_row[use], loads.first_amount[use]
            for elapsed in range(min(loads.first_amount[use + 1] - first, periods - start)):
                load = chain.loads[row, start + elapsed] + sign * loads.amounts[first + elapsed]
                _set_load(chain, undo, row, start + elapsed, load)
    for rule in range(totals.done.shape[1] if length else 0):
        chain.totals[budgets + rule] += sign * totals.done[job, rule]
    chain.totals[-1] += sign * moves


@compiled
def _penalty(excess: float, weight: float, step: float) -> float:
    return (1 - STEP) * excess * weight + STEP * step if excess > SLACK else 0.0


@compiled
def pair_violation(jobs: JobTable, pairs: PairTable, chain: Chain, job: int) -> float:
    """How far a job breaks its `after` and `together` rules."""
    violation = 0.0
    for pair in range(pairs.first_pair[job], pairs.first_pair[job + 1]):
        one, other, holds = pairs.pairs[pair, 0], pairs.pairs[pair, 1], pairs.pairs[pair, 3]
        if holds == NONE:
            if chain.lengths[one] and chain.lengths[other]:
                early = chain.starts[one, 0] + pairs.pairs[pair, 2] - chain.starts[other, 0]
                violation += _penalty(early, 1 / jobs.terms[one].duration, 1 / jobs.terms[one].duration)
        elif (chain.lengths[one] or not pairs.optional[one]) and (
            chain.lengths[other] or not pairs.optional[other]
        ):
            for own in range(chain.lengths[one]):
                violation += pairs.holds[holds, chain.starts[one, own]]
            for theirs in range(chain.lengths[other]):
                start = chain.starts[other, theirs]
                if pairs.holds[holds, start]:
                    violation += 1
                    for own in range(chain.lengths[one]):
                        violation -= 2 * (chain.starts[one, own] == start)
    return violation


@compiled
def total_violation(totals: TotalTable, values: Vector) -> float:
    """How far these totals lie outside their limits."""
    violation = 0.0
    for row in range(len(values)):
        excess = max(values[row] - totals.upper[row], totals.lower[row] - values[row])
        violation += _penalty(excess, totals.weight[row], min(totals.weight[row], 1.0))
    return violation


@compiled
def _swap(chain: Chain, move: Move, slot: int) -> None:
    job = move.jobs[slot]
    for index in range(max(chain.lengths[job], move.lengths[slot])):
        chain.starts[job, index], move.starts[slot, index] = (
            move.starts[slot, index],
            chain.starts[job, index],
        )
    chain.lengths[job], move.lengths[slot] = move.lengths[slot], chain.lengths[job]
    chain.series_costs[job], move.series_costs[slot] = move.series_costs[slot], chain.series_costs[job]


@compiled
def loss_change(chain: Chain, undo: UndoLog, cell: int) -> float:
    """How much further down an asset is in one of the changed cells."""
    load = chain.loads[undo.cells[cell].row, undo.cells[cell].period]
    change = min(load, 1.0) - min(undo.cells[cell].load, 1.0)
    return float(change) if abs(change) > SLACK else 0.0


@compiled
def price_loads(loads: LoadTable, totals: TotalTable, chain: Chain, undo: UndoLog) -> tuple[float, float]:
    """What the changed loads add to margins lost and premiums, and to the violation."""
    cost = violation = 0.0
    for cell in range(undo.size[0]):
        row, period = undo.cells[cell].row, undo.cells[cell].period
        if loads.rows[row].saturates:
            change = min(chain.loads[row, period], 1.0) - min(undo.cells[cell].load, 1.0)
            cost += loads.terms[row, period].price * change
            parent = loads.rows[row].parent
            if parent != NONE and change:
                _set_load(
                    chain, undo, parent, period, chain.loads[parent, period] + loads.rows[row].sign * change
                )
    for cell in range(undo.size[0]):
        row, period = undo.cells[cell].row, undo.cells[cell].period
        new, old = chain.loads[row, period], undo.cells[cell].load
        if loads.rows[row].saturates or new == old:
            continue
        limit, weight, step = loads.terms[row, period].limit, loads.rows[row].weight, loads.rows[row].step
        violation += _penalty(new - limit, weight, step) - _penalty(old - limit, weight, step)
        if loads.terms[row, period].price:
            free = loads.terms[row, period].free
            premium = loads.terms[row, period].price * (max(new - free, 0.0) - max(old - free, 0.0))
            cost += premium
            for budget in range(len(totals.premium_shares)):
                chain.totals[budget] += premium * totals.premium_shares[budget, period]
    return cost, violation


@compiled
def apply_move(
    jobs: JobTable,
    loads: LoadTable,
    totals: TotalTable,
    pairs: PairTable,
    chain: Chain,
    move: Move,
    undo: UndoLog,
) -> tuple[float, float]:
    """Gives the jobs their new starts. Returns the rises in cost, operations aside, and in violation."""
    for row in range(len(chain.totals)):
        undo.totals[row] = chain.totals[row]
    cost = violation = 0.0
    for slot in range(move.size[0]):
        job = move.jobs[slot]
        cost += move.series_costs[slot] - chain.series_costs[job]
        violation -= pair_violation(jobs, pairs, chain, job)
        occupy(jobs, loads, totals, chain, undo, job, -1.0)
        _swap(chain, move, slot)
        occupy(jobs, loads, totals, chain, undo, job, 1.0)
        violation += pair_violation(jobs, pairs, chain, job)
    load_cost, load_violation = price_loads(loads, totals, chain, undo)
    violation += total_violation(totals, chain.totals) - total_violation(totals, undo.totals)
    return cost + load_cost, violation + load_violation


@compiled
def finish_move(chain: Chain, move: Move, undo: UndoLog, accepted: bool) -> None:
    """Keeps the move that was applied, or undoes it, and empties the log."""
    for cell in range(undo.size[0]):
        row, period = undo.cells[cell].row, undo.cells[cell].period
        undo.listed[row, period] = False
        if not accepted:
            chain.loads[row, period] = undo.cells[cell].load
    if not accepted:
        for slot in range(move.size[0]):
            _swap(chain, move, slot)
        for row in range(len(chain.totals)):
            chain.totals[row] = undo.totals[row]
    move.size[0] = undo.size[0] = 0


@compiled_entry
def lay_out(
    jobs: JobTable, loads: LoadTable, totals: TotalTable, pairs: PairTable, chain: Chain, undo: UndoLog
) -> tuple[float, float]:
    """Works out a chain's loads and totals. Returns its cost, operations aside, and its violation.

    The loads must be those under way, and the totals nothing.
    """
    cost = violation = 0.0
    for job in range(len(chain.lengths)):
        chain.series_costs[job] = series_cost(jobs, job, chain.starts, job, chain.lengths[job])
        if chain.series_costs[job] == inf:  # The job must be done, and is not placed yet.
            chain.series_costs[job] = 0.0
            violation += 1
        cost += chain.series_costs[job]
        violation += pair_violation(jobs, pairs, chain, job) / 2
        occupy(jobs, loads, totals, chain, undo, job, 1.0)
    load_cost, load_violation = price_loads(loads, totals, chain, undo)
    for cell in range(undo.size[0]):
        undo.listed[undo.cells[cell].row, undo.cells[cell].period] = False
    undo.size[0] = 0
    return cost + load_cost, violation + load_violation + total_violation(totals, chain.totals)
