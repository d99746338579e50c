"""The compiled loop of simulated annealing on cuts alone, with penalties for broken limits."""

from math import inf, log
from random import random, seed
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...domain.case import Table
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
    loss_change,
)
from .moves import below, draw_move
from .tables import JobTable, LoadTable, PairTable, TotalTable

CUT_WORK = 0.0015  # For each cut that a move updates.


class CutTable(NamedTuple):
    """Benders cuts. The cost of operations in a block of periods is at least the highest of its cuts."""

    block: Index  # By period.
    sizes: Index  # By block, the cuts that it has.
    slopes: NDArray[np.float64]  # By period, asset and cut: the cost of being wholly down.
    values: Table  # By block and cut, under the present schedule.
    highest: Vector  # By block.
    # The blocks that the move on trial changes, and their figures after it.
    changed: Index
    listed: NDArray[np.bool_]
    new_values: Table
    new_highest: Vector


@compiled
def _price_operations(cuts: CutTable, chain: Chain, undo: UndoLog) -> tuple[float, int]:
    """What the changed loads of the assets add to the cost of operations, and how many blocks they change."""
    blocks = 0
    for cell in range(undo.size[0]):
        asset, period = undo.cells[cell].row, undo.cells[cell].period
        change = loss_change(chain, undo, cell) if asset < cuts.slopes.shape[1] else 0.0
        if change == 0:
            continue
        block = cuts.block[period]
        source = cuts.new_values if cuts.listed[block] else cuts.values
        for cut in range(cuts.sizes[block]):
            cuts.new_values[block, cut] = source[block, cut] + change * cuts.slopes[period, asset, cut]
        if not cuts.listed[block]:
            cuts.listed[block] = True
            cuts.changed[blocks] = block
            blocks += 1
    cost = 0.0
    for index in range(blocks):
        block = cuts.changed[index]
        cuts.listed[block] = False
        highest = -inf
        for cut in range(cuts.sizes[block]):
            highest = max(highest, cuts.new_values[block, cut])
        cuts.new_highest[block] = highest
        cost += highest - cuts.highest[block]
    return cost, blocks


@compiled_entry
def run_chain(
    jobs: JobTable,
    loads: LoadTable,
    totals: TotalTable,
    pairs: PairTable,
    cuts: CutTable,
    chain: Chain,
    move: Move,
    undo: UndoLog,
    homes: Index,
    leads: Index,
    partners: Index,
    best: Chain,
    rises: Vector,
    violation: float,
    temperature: float,
    penalty: float,
    work: float,
    random_seed: int,
) -> tuple[float, bool]:
    """Anneals at one temperature for so much work. Each move is led by one of `leads`.

    The starts of the cheapest feasible schedule that it passes go to `best`, and the first moves' changes in
    cost to `rises`. Returns the share of its moves after which it was feasible, and whether `best` was set.
    """
    seed(random_seed)
    cost = 0.0
    least = 1e300
    moves = feasible = 0
    while work > 0:
        work -= MOVE_WORK
        if violation < FEASIBLE and cost < least:
            least = cost
            for job in range(len(chain.lengths)):
                best.lengths[job] = chain.lengths[job]
                for index in range(chain.lengths[job]):
                    best.starts[job, index] = chain.starts[job, index]
        draw_move(jobs, totals, pairs, chain, move, homes, partners, leads[below(len(leads))])
        if move.size[0] == 0:
            continue
        rise, broken = apply_move(jobs, loads, totals, pairs, chain, move, undo)
        operations, blocks = _price_operations(cuts, chain, undo)
        rise += operations
        work -= CELL_WORK * undo.size[0]
        accepted = rise + penalty * broken < -temperature * log(1 - random())
        for index in range(blocks):
            block = cuts.changed[index]
            work -= CUT_WORK * cuts.sizes[block] * (1 + undo.size[0] / blocks / 2)
            if accepted:
                cuts.highest[block] = cuts.new_highest[block]
                for cut in range(cuts.sizes[block]):
                    cuts.values[block, cut] = cuts.new_values[block, cut]
        finish_move(chain, move, undo, accepted)
        if accepted:
            cost += rise
            violation += broken
        if moves < len(rises):
            rises[moves] = rise
        moves += 1
        feasible += violation < FEASIBLE
    return feasible / max(moves, 1), least < 1e300
