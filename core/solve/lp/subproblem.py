"""The Benders subproblem: operations as an LP, and what each turnaround does to its limits."""

from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from math import inf
from uuid import uuid4

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ...clock import Clock
from ...domain.case import Table
from ...model.program import ABSENT, Index, Vector
from .operations import Operations
from .warm_lp import SLIVER, WarmLp, cut_rows

# By turnaround and week: is it running?
Down = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class CapacityLinks:
    """One entry for each slot whose limits move when a turnaround runs in a week."""

    slot: Index
    turnaround: Index
    week: Index
    lower_running: Vector
    lower_down: Vector
    upper_down: Vector

    @property
    def excused(self) -> Vector:
        """The minimum load that being down lets the plant off."""
        return self.lower_running - self.lower_down

    def where(self, chosen: NDArray[np.bool_]) -> "CapacityLinks":
        return CapacityLinks(*(getattr(self, column.name)[chosen] for column in fields(self)))

    def within(self, slots: Index) -> "CapacityLinks":
        """Those on these sorted slots, renumbered."""
        position = np.searchsorted(slots, self.slot)
        inside = np.append(slots, ABSENT)[position] == self.slot
        return replace(self.where(inside), slot=position[inside])


@dataclass(frozen=True, eq=False)
class Subproblem:
    """Rows of the operations LP that are solved together: a component, a block of one, or a time window."""

    rows: sparse.csr_array
    slots: Index  # Its slots in the subproblem it was cut from.
    cost: Vector
    lower: Vector  # Without minimum loads, which are among the links.
    upper: Vector
    links: CapacityLinks
    row_week: Index
    weeks: int

    @cached_property
    def turnarounds(self) -> Index:
        return np.unique(self.links.turnaround)

    @cached_property
    def taken(self) -> Vector:
        """By link, the capacity that being down takes away."""
        return np.maximum(self.upper[self.links.slot] - self.links.upper_down, 0)

    def limits(self, down: Down, undecided: Down | None = None) -> tuple[Vector, Vector]:
        """Where it is undecided whether a turnaround is down, its limits allow both."""
        links = self.links
        lower = self.lower.copy()
        upper = self.upper.copy()
        hit = down[links.turnaround, links.week]
        eased = hit if undecided is None else hit | undecided[links.turnaround, links.week]
        np.maximum.at(lower, links.slot, np.where(eased, links.lower_down, links.lower_running))
        np.minimum.at(upper, links.slot[hit], links.upper_down[hit])
        return lower, upper

    @cached_property
    def slot_week(self) -> Index:
        """A column counts in the first week of the rows it is in."""
        entries = self.rows.tocoo()
        weeks = np.full(self.rows.shape[1], self.weeks - 1)
        np.minimum.at(weeks, entries.col, self.row_week[entries.row])
        return np.concatenate([weeks, self.row_week])

    def among_all(self, own: Down) -> Down:
        """A table of this subproblem's turnarounds, spread to the numbering of all turnarounds."""
        down = np.zeros((self.turnarounds.max(initial=-1) + 1, self.weeks), dtype=bool)
        down[self.turnarounds] = own
        return down

    def outage_prices(self, duals: Vector, turnarounds: Index) -> Table:
        """For these turnarounds in each week, the least that being down adds to the cost."""
        links = self.links
        dual = duals[self.links.slot]
        cells = np.searchsorted(turnarounds, links.turnaround) * self.weeks + links.week
        prices = -dual * np.where(dual < 0, self.taken, links.excused)
        return np.bincount(cells, prices, len(turnarounds) * self.weeks).reshape(-1, self.weeks).astype(float)

    def priced(self, cost: Vector) -> "Subproblem":
        """With duals for `cost`, what lies outside its rows is bought and sold at its price."""
        return replace(self, cost=cost)

    def restricted(self, rows: Index) -> "Subproblem":
        """These rows and every column they touch."""
        return self.select(*cut_rows(self.rows, rows))

    def during(self, first: int, end: int) -> "Subproblem":
        return self.restricted(np.flatnonzero((self.row_week >= first) & (self.row_week < end)))

    def select(self, slots: Index, block: sparse.csr_array) -> "Subproblem":
        rows = slots[block.shape[1] :] - self.rows.shape[1]
        return Subproblem(
            block,
            slots,
            self.cost[slots],
            self.lower[slots],
            self.upper[slots],
            self.links.within(slots),
            self.row_week[rows],
            self.weeks,
        )


@dataclass(frozen=True, eq=False)
class SubproblemSolution:
    """A subproblem solved under one schedule."""

    down: Down  # Of its own turnarounds.
    objective: float
    values: Vector
    duals: Vector
    basic: NDArray[np.bool_]
    prices: Table
    stamp: int = field(default_factory=lambda: uuid4().int)  # Shared by its copy in another process.


def solve_subproblem(subproblem: Subproblem, lp: WarmLp, down: Down) -> SubproblemSolution | None:
    lower, upper = subproblem.limits(down)
    if (optimum := lp.solve(lower, upper)) is None:
        return None
    prices = subproblem.outage_prices(optimum.duals, subproblem.turnarounds)
    own = down[subproblem.turnarounds]
    return SubproblemSolution(own, optimum.objective, optimum.values, optimum.duals, lp.basic_slots(), prices)


def load_near(
    subproblem: Subproblem, down: Down, values: Vector, basic: NDArray[np.bool_], clock: Clock
) -> WarmLp:
    """A solver for the subproblem, started from a solution found elsewhere."""
    lp = WarmLp(subproblem.rows, subproblem.cost, clock)
    lp.start_from(basic, values >= subproblem.upper - 1e-7, *subproblem.limits(down))
    return lp


def whole_problem(operations: Operations, penalty_factor: float = 1.0) -> Subproblem:
    """All of operations, with shortfalls allowed at `penalty_factor` times their usual price.

    Infinity: only they count.
    """
    matrix = operations.matrix
    presolved = operations.presolved
    lower, upper = operations.limits(operations.available({}))
    upper[operations.shortfalls] = matrix.upper[operations.shortfalls]
    links = _capacity_links(operations, lower, upper)
    lower[
        operations.columns.load[[operations.case.plant_index[plant] for plant in operations.case.stoppers]]
    ] = 0.0
    cost = matrix.cost.copy()
    if penalty_factor == inf:
        cost[:] = np.isin(np.arange(len(cost)), operations.shortfalls)
    else:
        cost[operations.shortfalls] *= penalty_factor
    return Subproblem(
        presolved.rows,
        np.arange(presolved.slots),
        presolved.costs(cost),
        *presolved.limits(lower, upper),
        links,
        operations.row_weeks,
        operations.case.weeks,
    )


def _capacity_links(operations: Operations, lower: Vector, upper: Vector) -> CapacityLinks:
    """A turnaround limits a plant's load, and so each input.

    Saying both makes prices and bounds far sharper.
    """
    case = operations.case
    presolved = operations.presolved
    slot_upper = presolved.limits(lower, upper)[1]
    # Each turnaround's number, a plant that it stops, the variables it limits, and the capacity they use.
    stops = [
        (number, plant) for number, each in enumerate(case.turnarounds.values()) for plant in each.losses
    ]
    loads = {plant: operations.columns.load[case.plant_index[plant]] for _, plant in stops}
    series = [(number, plant, loads[plant], np.ones(case.weeks)) for number, plant in stops]
    series += [
        (number, plant, variables, feed.capacity_use)
        for feed, variables in zip(case.feeds, operations.columns.feed, strict=True)
        for number, plant in stops
        if plant == feed.plant
    ]
    found: list[tuple[NDArray[np.generic], ...]] = [(*[np.zeros(0, dtype=np.intp)] * 3, *[np.zeros(0)] * 3)]
    for number, plant, row, use in series:
        share = 1 - case.deepest_loss(plant)
        weeks = np.flatnonzero((row != ABSENT) & (use > 0))
        if row is not loads[plant]:
            slots = presolved.slot[row[weeks]]
            weeks = weeks[np.isfinite(slot_upper[slots]) & (slots != presolved.slot[loads[plant][weeks]])]
        variables = row[weeks]
        factor = presolved.factor[variables]
        least = lower[variables] / factor
        most = case.plant(plant).capacity[weeks] * share / use[weeks] / operations.matrix.units[variables]
        most = np.maximum(most / factor, least * share + SLIVER)
        found.append(
            (presolved.slot[variables], np.full(len(weeks), number), weeks, least, least * share, most)
        )
    return _one_for_each_slot(CapacityLinks(*(np.concatenate(column) for column in zip(*found, strict=True))))


def _one_for_each_slot(links: CapacityLinks) -> CapacityLinks:
    """Inputs that come in a fixed ratio share a slot. Only the tightest of their limits may be priced."""
    order = np.lexsort((links.upper_down, links.slot))
    tightest = np.zeros(len(order), dtype=bool)
    tightest[order[np.diff(links.slot[order], prepend=ABSENT) != 0]] = True
    return links.where(tightest)
