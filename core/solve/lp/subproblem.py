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
from ...model.implied import implied_upper
from ...model.program import ABSENT, Index, Vector
from .losses import AssetLosses, Down
from .operations import Operations
from .warm_lp import SLIVER, WarmLp, cut_rows


@dataclass(frozen=True, eq=False)
class CapacityLinks:
    """One entry for each slot whose limits move when an asset is down in a week."""

    slot: Index
    asset: Index
    week: Index
    lower_running: Vector
    lower_down: Vector
    # The upper limit falls in a straight line from the first of these to the second. The slot's own upper
    # limit may be tighter than the first.
    upper_running: Vector
    upper_down: Vector

    @property
    def excused(self) -> Vector:
        """The minimum that being down lets the asset off."""
        return self.lower_running - self.lower_down

    @property
    def taken(self) -> Vector:
        """The capacity that being down takes away."""
        return np.maximum(self.upper_running - self.upper_down, 0)

    def lower_at(self, down: Down) -> Vector:
        """`down` has a figure for each link, as in the next."""
        return np.where(down, self.lower_down + (1.0 - down) * self.excused, self.lower_running)

    def upper_at(self, down: Down) -> Vector:
        """Each link's upper limit when its asset is so far down."""
        return self.upper_down + (1.0 - down) * self.taken

    def where(self, chosen: NDArray[np.bool_]) -> "CapacityLinks":
        """The chosen links only."""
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
    reachable: Vector  # Implied by the limits of the whole network, whatever the schedule.

    @cached_property
    def assets(self) -> Index:
        """The numbers of the assets whose limits it holds."""
        return np.unique(self.links.asset)

    def limits(self, down: Down, eased: Down | None = None) -> tuple[Vector, Vector]:
        """Minimums follow `eased` instead, where that is given."""
        links = self.links
        lower = self.lower.copy()
        upper = self.upper.copy()
        own = down[links.asset, links.week]
        np.maximum.at(
            lower, links.slot, links.lower_at(own if eased is None else eased[links.asset, links.week])
        )
        hit = np.flatnonzero(own)
        np.minimum.at(upper, links.slot[hit], links.upper_at(own)[hit])
        return lower, upper

    @cached_property
    def slot_week(self) -> Index:
        """A column counts in the first week of the rows it is in."""
        entries = self.rows.tocoo()
        weeks = np.full(self.rows.shape[1], self.weeks - 1)
        np.minimum.at(weeks, entries.col, self.row_week[entries.row])
        return np.concatenate([weeks, self.row_week])

    def among_all(self, own: Down) -> Down:
        """A table of this subproblem's assets, spread to the numbering of all."""
        down = np.zeros((self.assets.max(initial=-1) + 1, self.weeks))
        down[self.assets] = own
        return down

    def outage_prices(self, duals: Vector, assets: Index, down: Down) -> Table:
        """For these assets in each week, the least that being further down adds to the cost."""
        links = self.links
        dual = duals[links.slot]
        cells = np.searchsorted(assets, links.asset) * self.weeks + links.week
        # A price that belongs to a tighter limit of the slot's own says nothing about the asset's.
        binding = (
            links.upper_at(down[links.asset, links.week]) <= self.upper[links.slot] * (1 + 1e-9) + 2 * SLIVER
        )
        prices = -dual * np.where(dual < 0, links.taken * binding, links.excused)
        return np.bincount(cells, prices, len(assets) * self.weeks).reshape(-1, self.weeks).astype(float)

    def priced(self, cost: Vector) -> "Subproblem":
        """With duals for `cost`, what lies outside its rows is bought and sold at its price."""
        return replace(self, cost=cost)

    def restricted(self, rows: Index) -> "Subproblem":
        """These rows and every column they touch."""
        return self.select(*cut_rows(self.rows, rows))

    def during(self, first: int, end: int) -> "Subproblem":
        """The window of periods from `first` up to `end`."""
        return self.restricted(np.flatnonzero((self.row_week >= first) & (self.row_week < end)))

    def select(self, slots: Index, block: sparse.csr_array) -> "Subproblem":
        """The subproblem of these slots, whose matrix is `block`."""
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
            self.reachable[slots],
        )


@dataclass(frozen=True, eq=False)
class SubproblemSolution:
    """A subproblem solved under one schedule."""

    down: Down  # Of its own assets.
    objective: float
    values: Vector
    duals: Vector
    basic: NDArray[np.bool_]
    prices: Table
    stamp: int = field(default_factory=lambda: uuid4().int)  # Shared by its copy in another process.


def solve_subproblem(subproblem: Subproblem, lp: WarmLp, down: Down) -> SubproblemSolution | None:
    """Solves it with the assets so far down. None where no operations fit."""
    lower, upper = subproblem.limits(down)
    if (optimum := lp.solve(lower, upper)) is None:
        return None
    prices = subproblem.outage_prices(optimum.duals, subproblem.assets, down)
    own = down[subproblem.assets]
    return SubproblemSolution(own, optimum.objective, optimum.values, optimum.duals, lp.basic_slots(), prices)


def load_near(
    subproblem: Subproblem, down: Down, values: Vector, basic: NDArray[np.bool_], clock: Clock
) -> WarmLp:
    """A solver for the subproblem, started from a solution found elsewhere."""
    lp = WarmLp(subproblem.rows, subproblem.cost, clock)
    lp.start_from(basic, values >= subproblem.upper - 1e-7, *subproblem.limits(down))
    return lp


def whole_problem(
    operations: Operations, losses: AssetLosses, ample: float, penalty_factor: float = 1.0
) -> Subproblem:
    """All of operations, with shortfalls allowed at `penalty_factor` times their usual price.

    Infinity: only they count. A limit that is `ample` times what could reach it is priced at the latter.
    """
    matrix = operations.matrix
    presolved = operations.presolved
    lower, upper = operations.limits({})
    upper[operations.shortfalls] = matrix.upper[operations.shortfalls]
    slot_upper = presolved.limits(lower, upper)[1]
    balanced = sparse.hstack([presolved.rows, -sparse.eye_array(presolved.rows.shape[0])], format="csr")
    reachable = implied_upper(balanced, slot_upper)
    links = _capacity_links(operations, losses, slot_upper, reachable, ample)
    for limit in (limit for limit in operations.stoppable if limit.asset in operations.case.stoppers):
        variables = limit.variables[limit.variables != ABSENT]
        lower[variables] = limit.floor[limit.variables != ABSENT] / matrix.units[variables]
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
        operations.case.periods,
        reachable,
    )


def _capacity_links(
    operations: Operations, losses: AssetLosses, slot_upper: Vector, reachable: Vector, ample: float
) -> CapacityLinks:
    """A turnaround limits a plant's load, and so each input.

    Saying both makes prices and bounds far sharper, but only for a plant that is either down or not.
    """
    presolved = operations.presolved
    numbers = {name: number for number, name in enumerate(losses.names)}
    limits = sorted(
        (each for each in operations.stoppable if each.asset in numbers), key=lambda each: numbers[each.asset]
    )
    series = [(limit, limit.variables, np.ones(losses.weeks)) for limit in limits]
    series += [
        (limit, variables, feed.capacity_use)
        for limit in limits
        if losses.two_state[numbers[limit.asset]]
        for feed, variables in operations.inputs(limit)
    ]
    found: list[tuple[NDArray[np.generic], ...]] = [(*[np.zeros(0, dtype=np.intp)] * 3, *[np.zeros(0)] * 4)]
    for limit, row, use in series:
        asset = numbers[limit.asset]
        left = 1 - losses.depth[asset]
        weeks = np.flatnonzero((row != ABSENT) & (use > 0))
        if row is not limit.variables:
            slots = presolved.slot[row[weeks]]
            weeks = weeks[np.isfinite(slot_upper[slots]) & (slots != presolved.slot[limit.variables[weeks]])]
        slots = presolved.slot[row[weeks]]
        unit = operations.matrix.units[row[weeks]]
        factor = presolved.factor[row[weeks]]
        least = limit.minimum[weeks] * (row is limit.variables) / unit / factor
        most = np.maximum(limit.maximum[weeks] * left / use[weeks] / unit / factor, least * left + SLIVER)
        running = slot_upper[slots] if losses.two_state[asset] else limit.maximum[weeks] / unit / factor
        if losses.two_state[asset]:
            running = np.where(
                running > ample * reachable[slots], np.maximum(reachable[slots], most), running
            )
        found.append((slots, np.full(len(weeks), asset), weeks, least, least * left, running, most))
    return _one_for_each_slot(CapacityLinks(*(np.concatenate(column) for column in zip(*found, strict=True))))


def _one_for_each_slot(links: CapacityLinks) -> CapacityLinks:
    """Inputs that come in a fixed ratio share a slot. Only the tightest of their limits may be priced."""
    order = np.lexsort((links.upper_down, links.slot))
    tightest = np.zeros(len(order), dtype=bool)
    tightest[order[np.diff(links.slot[order], prepend=ABSENT) != 0]] = True
    return links.where(tightest)
