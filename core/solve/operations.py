"""Operations under a given schedule: a linear program, split into independent parts and kept warm."""

from contextlib import suppress
from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ..case import Case, Weekly
from ..clock import Clock
from ..model.maintenance import start_costs
from ..model.operations import add_operations
from ..model.program import ABSENT, Index, Program, Vector, collection_paused, values_at
from ..plan import Plan, Schedule, Table
from . import partition
from .accounts import make_plan
from .linear import SLIVER, Linear, Solution, UnboundedError, cut_rows
from .reduction import reduce
from .shortfalls import with_shortfalls
from .staged import StagedLinear
from .team import Team


@dataclass(frozen=True, eq=False)
class Part:
    """So much of the network as shares no material with the rest."""

    slots: Index
    linear: Linear
    pieces: Index | None  # For each row of a very large part, the piece it falls in.


class Operations:
    """Ignores crews, cycles and rules, and its plans are not yet audited. Cannot be pickled."""

    def __init__(self, case: Case, clock: Clock | None = None, team: Team | None = None) -> None:
        self.case, self._team = case, team or Team(1)
        with collection_paused():
            program = Program(clock)
            self.columns = add_operations(program, case)
            self.matrix, self.shortfalls = with_shortfalls(program.matrix(), self.columns)
            del program  # Before the collector wakes and looks through it.
        self.reduction = reduce(self.matrix.rows, self._owners())
        self.row_weeks = partition.row_weeks(case, self.columns, self.reduction)
        self.parts = self._split(clock)
        self._capacity = np.array([plant.capacity for plant in case.plants]).reshape(-1, case.weeks)
        self._minimum_load = np.array([plant.minimum_load for plant in case.plants]).reshape(-1, case.weeks)
        self._start_costs = {plant: start_costs(case, plant) for plant in case.turnarounds}
        self._bases: list[Any] = []
        self.remember()

    def available(self, schedule: Schedule) -> Table:
        """The capacity that the schedule leaves, by plant and week."""
        available = self._capacity.copy()
        for plant, starts in schedule.items():
            for start in starts:
                needs, index = self.case.turnarounds[plant], self.case.plant_index[plant]
                weeks = slice(max(start - 1, 0), max(start - 1 + needs.duration, 0))
                available[index, weeks] = self._capacity[index, weeks] * (1 - needs.capacity_lost)
        return available

    def profit(self, schedule: Schedule) -> float | None:
        """None where no operations fit the schedule."""
        return self._profit(schedule, *self.limits(self.available(schedule)))

    def could_operate(self) -> bool:
        """False proves that no schedule can be operated: it fails even with all capacity and no minimum
        loads to excuse.
        """
        lower, upper = self.limits(self.available({}))
        for plant, needs in self.case.turnarounds.items():
            lower[self.columns.load[self.case.plant_index[plant]]] *= 1 - needs.capacity_lost
        return self._profit({}, lower, upper) is not None

    def plan(self, schedule: Schedule) -> Plan | None:
        solution = self._solve(*self.limits(self.available(schedule), sliver=0.0), self.matrix.cost)
        return self.plan_from(solution.values, schedule) if solution else None

    def plan_from(self, slots: Vector, schedule: Schedule) -> Plan:
        return make_plan(self.case, self.columns, self._quantities(slots), schedule)

    def replan(
        self, available: Table, demand_factor: Table | None = None, price_factor: Table | None = None
    ) -> Plan | None:
        """Operations in another future, without wages or turnaround costs.

        Factors are by demand and month.
        """
        case, matrix, month = self.case, self.matrix, self.case.horizon.month_index
        (lower, upper), cost = self.limits(available), matrix.cost.copy()
        if demand_factor is not None:
            present = self.columns.served != ABSENT
            upper[self.columns.served[present]] *= demand_factor[:, month][present]
        if price_factor is not None:
            present = self.columns.delivery != ABSENT
            cost[self.columns.delivery[present]] *= price_factor[:, month][present]
        if (solution := self._solve(lower, upper, cost)) is None:
            return None
        return make_plan(
            case, self.columns, self._quantities(solution.values), {}, demand_factor, price_factor
        )

    def shadow_prices(self, schedule: Schedule) -> dict[str, Table]:
        """Profit per extra unit of each upper limit.

        Where two limits bind as one, neither is worth anything alone.
        """
        lower, upper = self.limits(self.available(schedule))
        solution = self._solve(lower, upper, self.matrix.cost)
        if solution is None:
            raise ValueError("No operations fit this schedule.")
        slot, factor = self.reduction.slot, self.reduction.factor
        binds = upper / factor <= self.reduction.limits(lower, upper)[1][slot] * (1 + 1e-12)
        alone = binds & (np.bincount(slot, binds)[slot] == 1)
        worth = np.maximum(-solution.duals[slot], 0) / factor * alone * self.matrix.money / self.matrix.units
        return {kind: values_at(positions, worth) for kind, positions in self._limited().items()}

    def profit_with_more(self, schedule: Schedule, kind: str, index: int, extra: Weekly) -> float | None:
        """The profit with one of the limits of `shadow_prices` raised by `extra` in each week (quota:
        month).
        """
        lower, upper = self.limits(self.available(schedule))
        positions = self._limited()[kind][index]
        present = positions[positions != ABSENT]
        upper[present] += extra[positions != ABSENT] / self.matrix.units[present]
        return self._profit(schedule, lower, upper)

    def remember(self) -> None:
        self._bases = [part.linear.basis() for part in self.parts]

    def restore(self) -> None:
        """Returns to the remembered state, so that the next result does not depend on what ran since."""
        for part, basis in zip(self.parts, self._bases, strict=True):
            part.linear.set_basis(basis)

    def limits(self, available: Table, sliver: float = SLIVER) -> tuple[Vector, Vector]:
        """Bounds on the model's variables, given the capacity available."""
        lower, upper, load = self.matrix.lower.copy(), self.matrix.upper.copy(), self.columns.load
        upper[load] = available / self.matrix.units[load]
        lower[load] = upper[load] * self._minimum_load
        upper[load] = np.maximum(upper[load], lower[load] + sliver)
        upper[self.shortfalls] = sliver
        return lower, upper

    def _owners(self) -> Index:
        """By variable, the plant and week whose turnaround limits it.

        Outage prices add up only if no two turnarounds can take the same limit.
        """
        case, owners = self.case, np.full(len(self.matrix.cost) + 1, ABSENT)
        names = [plant.name for plant in case.plants] + [feed.plant for feed in case.feeds]
        for name, variables in zip(names, [*self.columns.load, *self.columns.feed], strict=True):
            if name in case.turnarounds:
                owners[variables] = case.plant_index[name] * case.weeks + np.arange(case.weeks)
        return owners[:ABSENT]

    def _quantities(self, slots: Vector) -> Vector:
        return self.reduction.expand(np.where(slots > 100 * SLIVER, slots, 0.0)) * self.matrix.units

    def _limited(self) -> dict[str, Index]:
        columns = self.columns
        return {
            "plant": columns.load,
            "tank": columns.stock,
            "route": columns.traffic,
            "quota": columns.quota,
        }

    def _profit(self, schedule: Schedule, lower: Vector, upper: Vector) -> float | None:
        tasks = self._prepared(lower, upper, self.matrix.cost)
        objective = sum(self._team.map(lambda task: task[0].linear.objective(*task[1:]), tasks))
        upkeep = sum(
            self._start_costs[plant][start - 1] for plant, starts in schedule.items() for start in starts
        )
        return None if objective == inf else self.matrix.profit(objective) - float(upkeep)

    def _solve(self, lower: Vector, upper: Vector, cost: Vector) -> Solution | None:
        objective, values, duals = 0.0, np.zeros(self.reduction.slots), np.zeros(self.reduction.slots)
        solutions = self._team.map(
            lambda task: task[0].linear.solve(*task[1:]), self._prepared(lower, upper, cost)
        )
        for part, solution in zip(self.parts, solutions, strict=True):
            if solution is None:
                return None
            objective += solution.objective
            values[part.slots], duals[part.slots] = solution.values, solution.duals
        return Solution(objective, values, duals)

    def _prepared(self, lower: Vector, upper: Vector, cost: Vector) -> list[tuple[Part, Vector, Vector]]:
        (low, high), costs = self.reduction.limits(lower, upper), self.reduction.costs(cost)
        for part in self.parts:
            part.linear.set_cost(costs[part.slots])
        return [(part, low[part.slots], high[part.slots]) for part in self.parts]

    def _split(self, clock: Clock | None) -> list[Part]:
        """Connected parts.

        A plant's weeks stay together, and all that no turnaround touches is one part.
        """
        rows, size = self.reduction.rows.tocoo(), self.reduction.slots
        width = rows.shape[1]
        indices = [self.case.plant_index[plant] for plant in self.case.turnarounds]
        loads = self.reduction.slot[self.columns.load[indices]]
        tails = np.concatenate([rows.col, loads[:, :-1].ravel()])
        heads = np.concatenate([rows.row + width, loads[:, 1:].ravel()])
        links = sparse.coo_array((np.ones(len(tails)), (tails, heads)), shape=(size, size))
        labels = connected_components(links, directed=False)[1]
        labels[~np.isin(labels, labels[loads[:, 0]])] = -1
        costs, parts = self.reduction.costs(self.matrix.cost), []
        for label in np.unique(labels):
            slots = np.flatnonzero(labels == label)
            block = self.reduction.rows[slots[slots >= width] - width][:, slots[slots < width]]
            if block.shape[0] <= partition.LARGEST:
                parts.append(Part(slots, Linear(block, costs[slots], clock), None))
            else:
                pieces = self._pieces(slots, block, clock)
                parts.append(Part(slots, StagedLinear(block, costs[slots], pieces, clock), pieces))
        return parts

    def _pieces(self, slots: Index, block: sparse.csr_array, clock: Clock | None) -> Index:
        """Divides a part by the flows of its first months alone."""
        matrix, reduction = self.matrix, self.reduction
        rows = slots[block.shape[1] :] - reduction.rows.shape[1]
        early, window = cut_rows(
            reduction.rows, rows[self.case.horizon.month_index[self.row_weeks[rows]] < 2]
        )
        lower, upper = reduction.limits(matrix.lower, matrix.upper)
        values = np.zeros(reduction.slots)
        with suppress(UnboundedError):
            linear = Linear(window, reduction.costs(matrix.cost)[early], clock)
            if solution := linear.solve(lower[early], upper[early]):
                values[early] = solution.values
        return partition.label_rows(
            self.case, self.columns, matrix, reduction.source_rows[rows], reduction.expand(values)
        )
