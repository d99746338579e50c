"""Operations under a given schedule: a linear program, split into independent components and kept warm."""

from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ...clock import Clock
from ...domain.case import ByPeriod, Case, Feed, Table
from ...domain.plan import Plan
from ...domain.schedule import Schedule, Starts
from ...model.operations import Stoppable, add_operations, stoppable_limits
from ...model.program import ABSENT, Index, LimitsOnly, Program, Vector, collection_paused, values_at
from ..settings import DEFAULT_SETTINGS, SearchSettings
from ..worker_pool import WorkerPool
from . import partition
from .accounts import make_plan
from .crash_start import CrashStartedLp
from .elastic import HardLimit, make_elastic
from .presolve import presolve
from .warm_lp import SLIVER, LpSolution, UnboundedError, WarmLp, cut_rows

# By plant or asset, the share of its limits that is left in each week.
Availability = Mapping[str, ByPeriod]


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
            self._strict = program.matrix()
            self.elastic = make_elastic(
                case, self._strict, self.columns, settings.shortfall_penalty, write_off=write_off
            )
            del program  # Before the collector wakes and looks through it.
        self.matrix = self.elastic.matrix
        self.shortfalls = self.elastic.shortfalls
        self.stoppable = stoppable_limits(case, self.columns)
        self.presolved = presolve(self.matrix.rows, self._owners())
        self.row_weeks = partition.row_weeks(case, self.columns, self.presolved)
        self.components = self._split(clock)
        self._bases: dict[str, list[Any]] = {}
        self.remember()

    def take_up(self, case: Case, clock: Clock, workers: WorkerPool) -> bool:
        """Changes to another case of the same network, if that has the same variables. The LPs stay warm."""
        program = LimitsOnly()
        columns = add_operations(program, case)
        if not all(map(np.array_equal, vars(columns).values(), vars(self.columns).values())):
            return False
        strict = program.laid_over(self._strict)
        elastic = make_elastic(case, strict, columns, self._settings.shortfall_penalty)
        rows = elastic.matrix.rows
        if (
            rows.shape != self.matrix.rows.shape
            or (rows != self.matrix.rows).nnz
            or case.stoppers.keys() != self.case.stoppers.keys()
        ):
            return False
        self.case = case
        self._workers = workers
        self.elastic = elastic
        self.matrix = elastic.matrix
        self.stoppable = stoppable_limits(case, columns)
        for component in self.components:
            component.lp.clock = clock
        return True

    def profit(self, schedule: Starts) -> float | None:
        """None where no operations fit the schedule."""
        planned = Schedule(self.case, schedule)
        return self._profit(planned.cost, *self.limits(planned.availability))

    def operating_profit(self, available: Availability) -> float | None:
        """The profit of operations alone, without the components that `Schedule.money` has."""
        return self._profit(0.0, *self.limits(available))

    def profit_without_turnarounds(self) -> float | None:
        """Not even those that are under way in week 1."""
        margin = sum(float((plant.margin * self.case.horizon.discount).sum()) for plant in self.case.plants)
        return self._profit(-margin, *self.limits({}))

    def could_operate(self) -> bool:
        """False proves that no schedule can be operated, even with all capacity and the least minimums."""
        deepest = {
            asset: np.full(self.case.periods, 1 - self.case.deepest_loss(asset))
            for asset in self.case.stoppers
        }
        return self._profit(0.0, self.limits(deepest)[0], self.limits({})[1]) is not None

    def plan(self, schedule: Starts) -> Plan | None:
        """The best operations under a schedule. None where none fit."""
        limits = self.limits(Schedule(self.case, schedule).availability, sliver=0.0)
        solution = self._solve(*limits, self.matrix.cost)
        return self.plan_from(solution.values, schedule) if solution else None

    def plan_from(self, slots: Vector, schedule: Starts) -> Plan:
        """The plan that a solution of the presolved LP stands for."""
        return make_plan(self.case, self.columns, self._quantities(slots), Schedule(self.case, schedule))

    def replan(self, available: Availability, demand_factor: Table | None = None) -> Plan | None:
        """Operations in another future, without the components of profit that `Schedule.money` has.

        `demand_factor` is by demand and month.
        """
        solution = self._solve(*self._in_future(available, demand_factor), self.matrix.cost)
        return self._future_plan(solution, demand_factor) if solution else None

    def replan_missing_least(
        self, available: Availability, demand_factor: Table | None = None, *, deterrent: float
    ) -> tuple[Plan, list[HardLimit]] | None:
        """As `replan`, but hard limits may be missed at `deterrent` a unit. Also gives those that were.

        The deterrent only steers the plan, and is no part of its profit.
        """
        lower, upper = self._in_future(available, demand_factor)
        cost = self.matrix.cost.copy()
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
        return self._future_plan(solution, demand_factor), missed

    def _in_future(self, available: Availability, demand_factor: Table | None) -> tuple[Vector, Vector]:
        lower, upper = self.limits(available)
        if demand_factor is not None:
            present = self.columns.served != ABSENT
            upper[self.columns.served[present]] *= demand_factor[:, self.case.horizon.month_index][present]
        return lower, upper

    def _future_plan(self, solution: LpSolution, demand_factor: Table | None) -> Plan:
        return make_plan(self.case, self.columns, self._quantities(solution.values), None, demand_factor)

    def shadow_prices(self, schedule: Starts) -> dict[str, Table]:
        """Profit per extra unit of each upper limit.

        Where two limits bind as one, neither is worth anything alone.
        """
        lower, upper = self.limits(Schedule(self.case, schedule).availability)
        solution = self._solve(lower, upper, self.matrix.cost)
        if solution is None:
            raise ValueError("No operations fit this schedule.")
        slot = self.presolved.slot
        factor = self.presolved.factor
        binds = upper / factor <= self.presolved.limits(lower, upper)[1][slot] * (1 + 1e-12)
        alone = binds & (np.bincount(slot, binds)[slot] == 1)
        worth = np.maximum(-solution.duals[slot], 0) / factor * alone * self.matrix.money / self.matrix.units
        return {kind: values_at(positions, worth) for kind, positions in self._limited().items()}

    def profit_with_more(self, schedule: Starts, kind: str, index: int, extra: ByPeriod) -> float | None:
        """The profit with one of the limits of `shadow_prices` raised by `extra` in each week (quota:
        month).
        """
        lower, upper = self.limits(Schedule(self.case, schedule).availability)
        positions = self._limited()[kind][index]
        present = positions[positions != ABSENT]
        upper[present] += extra[positions != ABSENT] / self.matrix.units[present]
        return self._profit(Schedule(self.case, schedule).cost, lower, upper)

    def remember(self, label: str = "") -> None:
        """Saves the present bases under a label, for `restore`."""
        self._bases[label] = [component.lp.basis() for component in self.components]

    def restore(self, label: str = "") -> bool:
        """Returns to a remembered state, if there is one, so that what ran since does not matter."""
        for component, basis in zip(self.components, self._bases.get(label, ()), strict=False):
            component.lp.set_basis(basis)
        return label in self._bases

    def limits(self, available: Availability, sliver: float = SLIVER) -> tuple[Vector, Vector]:
        """Bounds on the model's variables. An asset that is not named is wholly available."""
        lower = self.matrix.lower.copy()
        upper = self.matrix.upper.copy()
        for limit in self.stoppable:
            present = limit.variables != ABSENT
            variables = limit.variables[present]
            if (share := available.get(limit.asset)) is not None:
                unit = self.matrix.units[variables]
                lower[variables] = np.maximum(limit.minimum * share, limit.floor)[present] / unit
                upper[variables] = (limit.maximum * share)[present] / unit
            shut = variables[np.abs(upper[variables] - lower[variables]) < sliver]
            upper[shut] = lower[shut] + sliver
        upper[self.shortfalls] = sliver
        return lower, upper

    def _owners(self) -> Index:
        """By variable, the limit and week that a turnaround can lower.

        Outage prices add up only if no two assets can take the same limit.
        """
        case = self.case
        owners = np.full(len(self.matrix.cost) + 1, ABSENT)
        for number, limit in enumerate(self.stoppable):
            if limit.asset in case.stoppers:
                for variables in (limit.variables, *(row for _, row in self.inputs(limit))):
                    owners[variables] = number * case.periods + np.arange(case.periods)
        return owners[:ABSENT]

    def inputs(self, limit: Stoppable) -> list[tuple[Feed, Index]]:
        """The feeds that make up a plant's load, with their variables. Other limits have none."""
        index = self.case.plant_index.get(limit.asset)
        if index is None or not np.array_equal(self.columns.load[index], limit.variables):
            return []
        feeds = zip(self.case.feeds, self.columns.feed, strict=True)
        return [(feed, row) for feed, row in feeds if feed.plant == limit.asset]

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

    def _profit(self, schedule_cost: float, lower: Vector, upper: Vector) -> float | None:
        tasks = self._prepared(lower, upper, self.matrix.cost)
        objective = sum(self._workers.map(lambda task: task[0].lp.objective(*task[1:]), tasks))
        return None if objective == inf else self.matrix.profit(objective) - schedule_cost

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

        All that one turnaround stops stays together, and all that no turnaround touches is one component.
        """
        rows = self.presolved.rows.tocoo()
        size = self.presolved.slots
        width = rows.shape[1]
        by_asset: dict[str, list[Index]] = defaultdict(list)
        for limit in self.stoppable:
            by_asset[limit.asset].append(self.presolved.slot[limit.variables[limit.variables != ABSENT]])
        chains = [
            np.concatenate(own)
            for turnaround in self.case.turnarounds.values()
            if (own := [row for asset in turnaround.losses for row in by_asset[asset]])
        ]
        tails = np.concatenate([rows.col, *(chain[:-1] for chain in chains)])
        heads = np.concatenate([rows.row + width, *(chain[1:] for chain in chains)])
        links = sparse.coo_array((np.ones(len(tails)), (tails, heads)), shape=(size, size))
        labels = connected_components(links, directed=False)[1]
        labels[~np.isin(labels, [labels[chain[0]] for chain in chains])] = -1
        costs = self.presolved.costs(self.matrix.cost)
        components = []
        for label in np.unique(labels) if size else [-1]:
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
