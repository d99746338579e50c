"""The compiled loop of simulated annealing, with penalties for broken limits."""

from math import log
from random import random, seed

from ...model.program import Index, Vector
from .compiled import compiled_entry
from .costing import (
    BLOCKS,
    CELLS,
    Chain,
    CutTable,
    Move,
    UndoLog,
    apply_move,
    finish_move,
    occupy,
    pair_violation,
    price_loads,
    price_operations,
    series_cost,
    total_violation,
)
from .moves import below, draw_move
from .tables import JobTable, LoadTable, PairTable, TotalTable

FEASIBLE = 1e-6  # A violation under this is rounding.
# Work is counted in about microseconds: for a move, each load that it changes, and each cut that it updates.
MOVE_WORK, CELL_WORK, CUT_WORK = 0.4, 0.03, 0.0015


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
        cost += chain.series_costs[job]
        violation += pair_violation(jobs, pairs, chain, job) / 2
        occupy(jobs, loads, totals, chain, undo, job, 1.0)
    load_cost, load_violation = price_loads(loads, totals, chain, undo)
    for cell in range(undo.sizes[CELLS]):
        undo.cell_listed[undo.cells[cell].row, undo.cells[cell].period] = False
    undo.sizes[CELLS] = 0
    return cost + load_cost, violation + load_violation + total_violation(totals, chain.totals)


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
        draw_move(jobs, totals, pairs, chain, move, homes, leads[below(len(leads))])
        if move.size[0] == 0:
            continue
        rise, broken = apply_move(jobs, loads, totals, pairs, chain, move, undo)
        rise += price_operations(cuts, chain, undo)
        work -= CELL_WORK * undo.sizes[CELLS]
        for index in range(undo.sizes[BLOCKS]):
            work -= (
                CUT_WORK * cuts.sizes[undo.blocks[index]] * (1 + undo.sizes[CELLS] / undo.sizes[BLOCKS] / 2)
            )
        accepted = rise + penalty * broken < -temperature * log(1 - random())
        finish_move(cuts, chain, move, undo, accepted)
        if accepted:
            cost += rise
            violation += broken
        if moves < len(rises):
            rises[moves] = rise
        moves += 1
        feasible += violation < FEASIBLE
    return feasible / max(moves, 1), least < 1e300
