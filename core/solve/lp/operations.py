"""Operations under a given schedule: a linear program, split into independent components and kept warm."""

from contextlib import suppress
from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ...clock import Clock
from ...domain.case import Case, Table, Weekly
from ...domain.plan import Plan
from ...domain.schedule import Schedule, Starts
from ...model.operations import add_operations
from ...model.program import ABSENT, Index, Program, Vector, collection_paused, values_at
from ..settings import DEFAULT_SETTINGS, SearchSettings
from ..worker_pool import WorkerPool
from . import partition
from .accounts import make_plan
from .crash_start import CrashStartedLp
from .elastic import HardLimit, make_elastic
from .presolve import presolve
from .warm_lp import SLIVER, LpSolution, UnboundedError, WarmLp, cut_rows


@dataclass(frozen=True, eq=False)
class Component:
    """A connected component: so much of the network as shares no material with the rest."""

    slots: Index
    lp: WarmLp
    blocks: Index | None  # For each row of a very large component, the block it falls in.


class Operations:
    """The best operations under any schedule.

    It ignores crews, cycles and rules, its plans are not yet audited, and it cannot be pickled.
    """

    def __init__(
        self,
        case: Case,
        clock: Clock | None = None,
        workers: WorkerPool | None = None,
        settings: SearchSettings = DEFAULT_SETTINGS,
        *,
        write_off: bool = False,
    ) -> None:
        """`write_off` is as in `make_elastic`."""
        self.case = case
        self._workers = workers or WorkerPool(1)
        self._settings = settings
        with collection_paused():
            program = Program(clock)
            self.columns = add_operations(program, case)
            self.elastic = make_elastic(
                case, program.matrix(), self.columns, settings.shortfall_penalty, write_off=write_off
            )
            del program  # Before the collector wakes and looks through it.
        self.matrix = self.elastic.matrix
        self.shortfalls = self.elastic.shortfalls
        self.presolved = presolve(self.matrix.rows, self._owners())
        self.row_weeks = partition.row_weeks(case, self.columns, self.presolved)
        self.components = self._split(clock)
        self._minimum_load = np.array([plant.minimum_load for plant in case.plants]).reshape(-1, case.weeks)
        self._bases: list[Any] = []
        self.remember()

    def available(self, schedule: Starts) -> Table:
        return Schedule(self.case, schedule).capacity

    def profit(self, schedule: Starts) -> float | None:
        """None where no operations fit the schedule."""
        return self._profit(schedule, *self.limits(self.available(schedule)))

    def could_operate(self) -> bool:
        """False proves that no schedule can be operated: it fails even with all capacity and no minimum
        loads to excuse.
        """
        lower, upper = self.limits(self.available({}))
        for plant in self.case.stoppers:
            lower[self.columns.load[self.case.plant_index[plant]]] *= 1 - self.case.deepest_loss(plant)
        return self._profit({}, lower, upper) is not None

    def plan(self, schedule: Starts) -> Plan | None:
        solution = self._solve(*self.limits(self.available(schedule), sliver=0.0), self.matrix.cost)
        return self.plan_from(solution.values, schedule) if solution else None

    def plan_from(self, slots: Vector, schedule: Starts) -> Plan:
        return make_plan(self.case, self.columns, self._quantities(slots), Schedule(self.case, schedule))

    def replan(
        self, available: Table, demand_factor: Table | None = None, price_factor: Table | None = None
    ) -> Plan | None:
        """Operations in another future, without wages or turnaround costs.

        Factors are by demand and month.
        """
        solution = self._solve(*self._in_future(available, demand_factor, price_factor))
        return self._future_plan(solution, demand_factor, price_factor) if solution else None

    def replan_missing_least(
        self, available: Table, demand_factor: Table | None, price_factor: Table | None, deterrent: float
    ) -> tuple[Plan, list[HardLimit]] | None:
        """As `replan`, but hard limits may be missed at `deterrent` a unit. Also gives those that were.

        The deterrent only steers the plan, and is no component of its profit.
        """
        lower, upper, cost = self._in_future(available, demand_factor, price_factor)
        upper[self.shortfalls] = inf
        for variables in self.elastic.by_limit.values():
            present = variables[variables != ABSENT]
            price = deterrent * self.case.horizon.discount[variables != ABSENT]
            cost[present] = price * self.matrix.units[present] / self.matrix.money
        if (solution := self._solve(lower, upper, cost)) is None:
            return None
        amounts = self._quantities(solution.values)
        totals = {limit: values_at(own, amounts).sum() for limit, own in self.elastic.by_limit.items()}
        missed = [limit for limit, total in totals.items() if total > 1e-7 * max(totals.values())]
        return self._future_plan(solution, demand_factor, price_factor), missed

    def _in_future(
        self, available: Table, demand_factor: Table | None, price_factor: Table | None
    ) -> tuple[Vector, Vector, Vector]:
        """Lower bounds, upper bounds and costs."""
        month = self.case.horizon.month_index
        lower, upper = self.limits(available)
        cost = self.matrix.cost.copy()
        if demand_factor is not None:
            present = self.columns.served != ABSENT
            upper[self.columns.served[present]] *= demand_factor[:, month][present]
        if price_factor is not None:
            present = self.columns.delivery != ABSENT
            cost[self.columns.delivery[present]] *= price_factor[:, month][present]
        return lower, upper, cost

    def _future_plan(self, solution: LpSolution, *factors: Table | None) -> Plan:
        amounts = self._quantities(solution.values)
        return make_plan(self.case, self.columns, amounts, Schedule(self.case, {}), *factors)

    def shadow_prices(self, schedule: Starts) -> dict[str, Table]:
        """Profit per extra unit of each upper limit.

        Where two limits bind as one, neither is worth anything alone.
        """
        lower, upper = self.limits(self.available(schedule))
        solution = self._solve(lower, upper, self.matrix.cost)
        if solution is None:
            raise ValueError("No operations fit this schedule.")
        slot = self.presolved.slot
        factor = self.presolved.factor
        binds = upper / factor <= self.presolved.limits(lower, upper)[1][slot] * (1 + 1e-12)
        alone = binds & (np.bincount(slot, binds)[slot] == 1)
        worth = np.maximum(-solution.duals[slot], 0) / factor * alone * self.matrix.money / self.matrix.units
        return {kind: values_at(positions, worth) for kind, positions in self._limited().items()}

    def profit_with_more(self, schedule: Starts, kind: str, index: int, extra: Weekly) -> float | None:
        """The profit with one of the limits of `shadow_prices` raised by `extra` in each week (quota:
        month).
        """
        lower, upper = self.limits(self.available(schedule))
        positions = self._limited()[kind][index]
        present = positions[positions != ABSENT]
        upper[present] += extra[positions != ABSENT] / self.matrix.units[present]
        return self._profit(schedule, lower, upper)

    def remember(self) -> None:
        self._bases = [component.lp.basis() for component in self.components]

    def restore(self) -> None:
        """Returns to the remembered state, so that the next result does not depend on what ran since."""
        for component, basis in zip(self.components, self._bases, strict=True):
            component.lp.set_basis(basis)

    def limits(self, available: Table, sliver: float = SLIVER) -> tuple[Vector, Vector]:
        """Bounds on the model's variables, given the capacity available."""
        lower = self.matrix.lower.copy()
        upper = self.matrix.upper.copy()
        load = self.columns.load
        upper[load] = available / self.matrix.units[load]
        lower[load] = upper[load] * self._minimum_load
        upper[load] = np.maximum(upper[load], lower[load] + sliver)
        upper[self.shortfalls] = sliver
        return lower, upper

    def _owners(self) -> Index:
        """By variable, the plant and week whose turnaround limits it.

        Outage prices add up only if no two turnarounds can take the same limit.
        """
        case = self.case
        owners = np.full(len(self.matrix.cost) + 1, ABSENT)
        names = [plant.name for plant in case.plants] + [feed.plant for feed in case.feeds]
        for name, variables in zip(names, [*self.columns.load, *self.columns.feed], strict=True):
            if name in case.stoppers:
                owners[variables] = case.plant_index[name] * case.weeks + np.arange(case.weeks)
        return owners[:ABSENT]

    def _quantities(self, slots: Vector) -> Vector:
        return self.presolved.expand(np.where(slots > 100 * SLIVER, slots, 0.0)) * self.matrix.units

    def _limited(self) -> dict[str, Index]:
        columns = self.columns
        return {
            "plant": columns.load,
            "tank": columns.stock,
            "route": columns.traffic,
            "quota": columns.quota,
        }

    def _profit(self, schedule: Starts, lower: Vector, upper: Vector) -> float | None:
        tasks = self._prepared(lower, upper, self.matrix.cost)
        objective = sum(self._workers.map(lambda task: task[0].lp.objective(*task[1:]), tasks))
        return (
            None if objective == inf else self.matrix.profit(objective) - Schedule(self.case, schedule).cost
        )

    def _solve(self, lower: Vector, upper: Vector, cost: Vector) -> LpSolution | None:
        objective = 0.0
        values = np.zeros(self.presolved.slots)
        duals = np.zeros(self.presolved.slots)
        solutions = self._workers.map(
            lambda task: task[0].lp.solve(*task[1:]), self._prepared(lower, upper, cost)
        )
        for component, solution in zip(self.components, solutions, strict=True):
            if solution is None:
                return None
            objective += solution.objective
            values[component.slots] = solution.values
            duals[component.slots] = solution.duals
        return LpSolution(objective, values, duals)

    def _prepared(self, lower: Vector, upper: Vector, cost: Vector) -> list[tuple[Component, Vector, Vector]]:
        (low, high) = self.presolved.limits(lower, upper)
        costs = self.presolved.costs(cost)
        for component in self.components:
            component.lp.set_cost(costs[component.slots])
        return [(component, low[component.slots], high[component.slots]) for component in self.components]

    def _split(self, clock: Clock | None) -> list[Component]:
        """Connected components.

        A plant's weeks stay together, and all that no turnaround touches is one component.
        """
        rows = self.presolved.rows.tocoo()
        size = self.presolved.slots
        width = rows.shape[1]
        indices = [self.case.plant_index[plant] for plant in self.case.stoppers]
        loads = self.presolved.slot[self.columns.load[indices]]
        tails = np.concatenate([rows.col, loads[:, :-1].ravel()])
        heads = np.concatenate([rows.row + width, loads[:, 1:].ravel()])
        links = sparse.coo_array((np.ones(len(tails)), (tails, heads)), shape=(size, size))
        labels = connected_components(links, directed=False)[1]
        labels[~np.isin(labels, labels[loads[:, 0]])] = -1
        costs = self.presolved.costs(self.matrix.cost)
        components = []
        for label in np.unique(labels):
            slots = np.flatnonzero(labels == label)
            block = self.presolved.rows[slots[slots >= width] - width][:, slots[slots < width]]
            if block.shape[0] <= self._settings.largest_whole_rows:
                components.append(Component(slots, WarmLp(block, costs[slots], clock), None))
            else:
                blocks = self._blocks(slots, block, clock)
                components.append(
                    Component(slots, CrashStartedLp(block, costs[slots], blocks, clock), blocks)
                )
        return components

    def _blocks(self, slots: Index, block: sparse.csr_array, clock: Clock | None) -> Index:
        """Divides a component by the flows of its first months alone."""
        matrix = self.matrix
        presolved = self.presolved
        rows = slots[block.shape[1] :] - presolved.rows.shape[1]
        early, window = cut_rows(
            presolved.rows, rows[self.case.horizon.month_index[self.row_weeks[rows]] < 2]
        )
        lower, upper = presolved.limits(matrix.lower, matrix.upper)
        values = np.zeros(presolved.slots)
        with suppress(UnboundedError):
            lp = WarmLp(window, presolved.costs(matrix.cost)[early], clock)
            if solution := lp.solve(lower[early], upper[early]):
                values[early] = solution.values
        return partition.label_rows(
            self.case,
            self.columns,
            matrix,
            presolved.source_rows[rows],
            presolved.expand(values),
            self._settings.block_rows,
        )
