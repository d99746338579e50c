"""Compiled code that estimates, from prices and cuts, what a move adds to the cost of operations."""

from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...domain.case import Table
from ...model.program import Index
from .compiled import compiled
from .costing import Chain, UndoLog, loss_change
from .tables import NONE, Records

BLOCK = 8  # Periods that share a list of cuts.
NEAR = 8  # Periods within which two changes may draw on the same stock.
CUT_WORK = 0.004  # For each cut that a run of changed periods updates.

# A run is a row of periods, from `first` up to `end`, in which one asset goes down or comes back. `cell` is
# its place in the undo log, `size` the periods of capacity that it takes, and `excess` what its highest `cut`
# adds to its `cost`.
RUN = np.dtype(
    [(name, np.intp) for name in ("asset", "first", "end", "cell", "cut")]
    + [(name, float) for name in ("size", "cost", "excess")]
)


class CutLists(NamedTuple):
    """The prices of the present schedule, and the cuts that say what a change costs beyond those prices."""

    subproblem: Index  # By asset. NONE for one that only earns a margin.
    prices: Table  # By asset and period.
    listed: Index  # By subproblem, block of periods and position: a cut's number. 0 marks a free position.
    widths: Index  # By subproblem and block, the positions that have been used.
    slopes: NDArray[np.float32]  # By asset, period and position.
    # By cut: its `value` under the present schedule, which is never positive; how `stale` it is, from 0 to 1;
    # and the round in which it was `last_used`.
    cuts: Records


class MoveEstimate(NamedTuple):
    """The runs of the last move that was estimated, and room to work in. Each thread has its own."""

    # One record: the numbers of `runs` and `touched` cuts, the `work` done, and the present `round`. Also the
    # `optimism`, from 0 to 1, by which stale cuts are discounted.
    state: Records
    runs: Records
    terms: NDArray[np.float32]  # By position in a block's list.
    cuts: Records  # By cut: its `change`, the `largest` part of that, and the `run` which that part is from.
    touched: Index


@compiled
def price_runs(lists: CutLists, chain: Chain, undo: UndoLog, estimate: MoveEstimate) -> float:
    """Lists the applied move's runs. Returns their cost at the present prices."""
    runs = estimate.runs
    count = 0
    total = 0.0
    for cell in range(undo.size[0]):
        asset, period = undo.cells[cell].row, undo.cells[cell].period
        if asset >= len(lists.subproblem) or lists.subproblem[asset] == NONE:
            continue
        change = loss_change(chain, undo, cell)
        if change == 0:
            continue
        run = runs[max(count - 1, 0)]
        follows = run.asset == asset and run.end == period and run.cell + period - run.first == cell
        if not (count and follows and run.size * change > 0):
            run = runs[count]
            count += 1
            run.asset, run.first, run.cell = asset, period, cell
            run.size = run.cost = run.excess = 0.0
        run.end = period + 1
        run.size += change
        run.cost += change * lists.prices[asset, period]
        total += change * lists.prices[asset, period]
    estimate.state[0].runs = count
    return total


@compiled
def _update_cuts(lists: CutLists, chain: Chain, undo: UndoLog, estimate: MoveEstimate, number: int) -> None:
    """Adds one run's change to the cuts that it touches."""
    run, state, terms = estimate.runs[number], estimate.state[0], estimate.terms
    home = lists.subproblem[run.asset]
    for block in range(run.first // BLOCK, (run.end - 1) // BLOCK + 1):
        width = lists.widths[home, block]
        state.work += CUT_WORK * width
        for position in range(width):
            terms[position] = 0.0
        for period in range(max(run.first, block * BLOCK), min(run.end, (block + 1) * BLOCK)):
            change = np.float32(loss_change(chain, undo, run.cell + period - run.first))
            for position in range(width):
                terms[position] += change * lists.slopes[run.asset, period, position]
        for position in range(width):
            if terms[position] == 0:
                continue
            cut = estimate.cuts[lists.listed[home, block, position]]
            if cut.run == NONE:
                estimate.touched[state.touched] = lists.listed[home, block, position]
                state.touched += 1
                cut.change, cut.largest = 0.0, -inf
            cut.change += terms[position]
            if terms[position] > cut.largest:
                cut.largest, cut.run = terms[position], number


@compiled
def add_cuts(lists: CutLists, chain: Chain, undo: UndoLog, estimate: MoveEstimate) -> float:
    """Adds to the listed runs what the cuts say beyond the present prices, and returns the total of that.

    Each cut counts for the run that raises it most, and a run pays its highest cut. Near a run that pays more
    it pays nothing, because one stop may shelter behind the other.
    """
    runs, state = estimate.runs, estimate.state[0]
    for number in range(state.runs):
        _update_cuts(lists, chain, undo, estimate, number)
    for index in range(state.touched):
        number = estimate.touched[index]
        cut, run = lists.cuts[number], runs[estimate.cuts[number].run]
        estimate.cuts[number].run = NONE
        value = (cut.value + estimate.cuts[number].change) * (1 - state.optimism * cut.stale)
        if value > run.excess:
            run.excess, run.cut = value, number
    state.touched = 0
    total = 0.0
    for number in range(state.runs):
        run = runs[number]
        if run.excess == 0:
            continue
        lists.cuts[run.cut].last_used = state.round
        for index in range(state.runs):
            other = runs[index]
            near = other.first < run.end + NEAR and run.first < other.end + NEAR
            dearer = other.excess > run.excess or (other.excess == run.excess and index > number)
            if near and dearer and lists.subproblem[other.asset] == lists.subproblem[run.asset]:
                break
        else:
            run.cost += run.excess
            total += run.excess
    return total
