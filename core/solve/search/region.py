"""A piece of the operations LP, described by what each plant's turnaround does to its limits."""

from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from math import inf
from uuid import uuid4

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ...clock import Clock
from ...model.program import ABSENT, Index, Vector
from ...plan import Table
from ..linear import SLIVER, Linear, cut_rows
from ..operations import Operations

# By plant with turnarounds and week: is it in one?
Down = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Effects:
    """One entry for each slot whose limits move when a plant is down in a week."""

    slot: Index
    plant: Index
    week: Index
    lower_running: Vector
    lower_down: Vector
    upper_down: Vector

    @property
    def excused(self) -> Vector:
        """The minimum load that being down lets the plant off."""
        return self.lower_running - self.lower_down

    def where(self, chosen: NDArray[np.bool_]) -> "Effects":
        return Effects(*(getattr(self, column.name)[chosen] for column in fields(self)))

    def within(self, slots: Index) -> "Effects":
        """Those on these sorted slots, renumbered."""
        position = np.searchsorted(slots, self.slot)
        inside = np.append(slots, ABSENT)[position] == self.slot
        return replace(self.where(inside), slot=position[inside])


@dataclass(frozen=True, eq=False)
class Region:
    rows: sparse.csr_array
    slots: Index  # Its slots in the region it was cut from.
    cost: Vector
    lower: Vector  # Without minimum loads, which are among the effects.
    upper: Vector
    effects: Effects
    row_week: Index
    weeks: int

    @cached_property
    def plants(self) -> Index:
        return np.unique(self.effects.plant)

    @cached_property
    def taken(self) -> Vector:
        """By effect, the capacity that being down takes away."""
        return np.maximum(self.upper[self.effects.slot] - self.effects.upper_down, 0)

    def limits(self, down: Down, undecided: Down | None = None) -> tuple[Vector, Vector]:
        """Where it is undecided whether a plant is down, its limits allow both."""
        effects, lower, upper = self.effects, self.lower.copy(), self.upper.copy()
        hit = down[effects.plant, effects.week]
        eased = hit if undecided is None else hit | undecided[effects.plant, effects.week]
        np.maximum.at(lower, effects.slot, np.where(eased, effects.lower_down, effects.lower_running))
        np.minimum.at(upper, effects.slot[hit], effects.upper_down[hit])
        return lower, upper

    @cached_property
    def slot_week(self) -> Index:
        """A column counts in the first week of the rows it is in."""
        entries, weeks = self.rows.tocoo(), np.full(self.rows.shape[1], self.weeks - 1)
        np.minimum.at(weeks, entries.col, self.row_week[entries.row])
        return np.concatenate([weeks, self.row_week])

    def among_all(self, own: Down) -> Down:
        """A table of this region's plants, spread to the numbering of all plants."""
        down = np.zeros((self.plants.max(initial=-1) + 1, self.weeks), dtype=bool)
        down[self.plants] = own
        return down

    def outage_prices(self, duals: Vector, plants: Index) -> Table:
        """For these plants in each week, the least that being down adds to the cost."""
        effects, dual = self.effects, duals[self.effects.slot]
        cells = np.searchsorted(plants, effects.plant) * self.weeks + effects.week
        prices = -dual * np.where(dual < 0, self.taken, effects.excused)
        return np.bincount(cells, prices, len(plants) * self.weeks).reshape(-1, self.weeks).astype(float)

    def priced(self, cost: Vector) -> "Region":
        """With duals for `cost`, what lies outside a cut is bought and sold at its price."""
        return replace(self, cost=cost)

    def cut(self, rows: Index) -> "Region":
        """These rows and every column they touch."""
        return self.select(*cut_rows(self.rows, rows))

    def during(self, first: int, end: int) -> "Region":
        return self.cut(np.flatnonzero((self.row_week >= first) & (self.row_week < end)))

    def select(self, slots: Index, block: sparse.csr_array) -> "Region":
        rows = slots[block.shape[1] :] - self.rows.shape[1]
        return Region(
            block,
            slots,
            self.cost[slots],
            self.lower[slots],
            self.upper[slots],
            self.effects.within(slots),
            self.row_week[rows],
            self.weeks,
        )


@dataclass(frozen=True, eq=False)
class Snapshot:
    """A region solved under one schedule."""

    down: Down  # Of its own plants.
    objective: float
    values: Vector
    duals: Vector
    basic: NDArray[np.bool_]
    prices: Table
    stamp: int = field(default_factory=lambda: uuid4().int)  # Shared by its copy in another process.


def take_snapshot(region: Region, linear: Linear, down: Down) -> Snapshot | None:
    lower, upper = region.limits(down)
    if (solution := linear.solve(lower, upper)) is None:
        return None
    prices, own = region.outage_prices(solution.duals, region.plants), down[region.plants]
    return Snapshot(own, solution.objective, solution.values, solution.duals, linear.basic_slots(), prices)


def load_near(region: Region, down: Down, values: Vector, basic: NDArray[np.bool_], clock: Clock) -> Linear:
    """A solver for the region, started from a solution found elsewhere."""
    linear = Linear(region.rows, region.cost, clock)
    linear.start_from(basic, values >= region.upper - 1e-7, *region.limits(down))
    return linear


def whole_region(operations: Operations, strictness: float = 1.0) -> Region:
    """All of operations, with shortfalls allowed at `strictness` times their usual price.

    Infinity: only they count.
    """
    matrix, reduction = operations.matrix, operations.reduction
    lower, upper = operations.limits(operations.available({}))
    upper[operations.shortfalls] = matrix.upper[operations.shortfalls]
    effects = _effects(operations, lower, upper)
    lower[operations.columns.load[_plant_rows(operations)]] = 0.0
    cost = matrix.cost.copy()
    if strictness == inf:
        cost[:] = np.isin(np.arange(len(cost)), operations.shortfalls)
    else:
        cost[operations.shortfalls] *= strictness
    return Region(
        reduction.rows,
        np.arange(reduction.slots),
        reduction.costs(cost),
        *reduction.limits(lower, upper),
        effects,
        operations.row_weeks,
        operations.case.weeks,
    )


def _plant_rows(operations: Operations) -> list[int]:
    return [operations.case.plant_index[plant] for plant in operations.case.turnarounds]


def _effects(operations: Operations, lower: Vector, upper: Vector) -> Effects:
    """A turnaround limits the plant's load, and so each input.

    Saying both makes prices and bounds far sharper.
    """
    case, columns, reduction, units = (
        operations.case,
        operations.columns,
        operations.reduction,
        operations.matrix.units,
    )
    slot_upper = reduction.limits(lower, upper)[1]
    number = {plant: index for index, plant in enumerate(case.turnarounds)}
    series = [(plant, columns.load[case.plant_index[plant]], np.ones(case.weeks), True) for plant in number]
    series += [
        (feed.plant, row, feed.capacity_use, False)
        for feed, row in zip(case.feeds, columns.feed, strict=True)
        if feed.plant in number
    ]
    found: list[tuple[NDArray[np.generic], ...]] = [(*[np.zeros(0, dtype=np.intp)] * 3, *[np.zeros(0)] * 3)]
    for plant, row, use, is_load in series:
        share = 1 - case.turnarounds[plant].capacity_lost
        weeks = np.flatnonzero((row != ABSENT) & (use > 0))
        if not is_load:
            slots, load_slots = (
                reduction.slot[row[weeks]],
                reduction.slot[columns.load[case.plant_index[plant], weeks]],
            )
            weeks = weeks[np.isfinite(slot_upper[slots]) & (slots != load_slots)]
        variables, factor = row[weeks], reduction.factor[row[weeks]]
        least = lower[variables] / factor
        most = case.plant(plant).capacity[weeks] * share / use[weeks] / units[variables] / factor
        most = np.maximum(most, least * share + SLIVER)
        found.append(
            (reduction.slot[variables], np.full(len(weeks), number[plant]), weeks, least, least * share, most)
        )
    return _one_for_each_slot(Effects(*(np.concatenate(column) for column in zip(*found, strict=True))))


def _one_for_each_slot(effects: Effects) -> Effects:
    """Inputs that come in a fixed ratio share a slot. Only the tightest of their limits may be priced."""
    order = np.lexsort((effects.upper_down, effects.slot))
    tightest = np.zeros(len(order), dtype=bool)
    tightest[order[np.diff(effects.slot[order], prepend=ABSENT) != 0]] = True
    return effects.where(tightest)
