"""The formulation with profit taken out, to ask one thing of it: can these demands all be met?"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from ..clock import Clock
from ..domain.case import ByPeriod, Case
from ..domain.schedule import Schedule, Starts
from ..model.maintenance import add_maintenance
from ..model.program import Matrix, Program
from ..model.whole import formulate
from ..solve.lp.elastic import can_stand_still
from ..solve.lp.highs import MilpOutcome, solve_matrix
from ..solve.scheduling.energy import crew_overloaded

Item = TypeVar("Item")
SECONDS_PER_QUESTION = 15.0  # And never more than half of the time left, so that later ones get their turn.
MOST_FOR_WHOLE_MODEL = 10_000  # Weekly feeds, flows and stocks.


def ask(
    matrix: Matrix, clock: Clock, costs: Mapping[int, float], start: dict[int, float] | None = None
) -> MilpOutcome:
    """Minimises the cost of some slack variables, in place of the model's own objective."""
    clock.check()
    cost = np.zeros(len(matrix.cost))
    cost[list(costs)] = list(costs.values())
    return solve_matrix(
        replace(matrix, cost=cost), clock.within(min(SECONDS_PER_QUESTION, clock.left() / 2)), start=start
    )


class FeasibilityModel:
    """The schedule's half of the model or, if `whole`, operations too. Add any slack before solving."""

    def __init__(self, case: Case, clock: Clock, whole: bool = False) -> None:
        self.case = case
        self.clock = clock
        if whole:
            model = formulate(case, clock)
            self.program = model.program
            self.maintenance = model.maintenance
        else:
            self.program = Program(clock)
            self.maintenance = add_maintenance(self.program, case, wear=False)

    def add_slack(self, rows: Iterable[int], step: float, whole: bool = True) -> int:
        """The number of steps by which all these upper limits may be exceeded."""
        position = self.program.add_variable(upper=1e6 if whole else np.inf, integer=whole)
        for row in rows:
            self.program.constraints[row].expr[self.program.variables[position]] = -step
        return position

    def crew_rows(self) -> list[int]:
        """The rows that limit crews."""
        return [row for rows in self.maintenance.crew_rows.values() for row in rows.values()]

    def resource_rows(self) -> list[int]:
        """The rows that limit crews or budgets."""
        return [*self.crew_rows(), *self.maintenance.budget_rows]

    def solve(self, without: Iterable[int] = (), costs: Mapping[int, float] | None = None) -> MilpOutcome:
        """Solves without these rows, minimising the cost of any slack variables."""
        dropped = np.zeros(len(self._matrix.row_lower), dtype=bool)
        dropped[list(without)] = True
        lower = np.where(dropped, -np.inf, self._matrix.row_lower)
        upper = np.where(dropped, np.inf, self._matrix.row_upper)
        return ask(replace(self._matrix, row_lower=lower, row_upper=upper), self.clock, costs or {})

    def schedule(self, without: Iterable[int] = ()) -> Starts | None:
        """None where none was found, which is no proof."""
        solution = self.solve(without).solution
        return None if solution is None else self.maintenance.schedule(solution)

    def impossible(self, without: Iterable[int] = ()) -> bool:
        """True only when proven."""
        return self.solve(without).status == "infeasible"

    @cached_property
    def _matrix(self) -> Matrix:
        return self.program.matrix()


def is_large(case: Case) -> bool:
    """Whether the whole model would take too long, so that operations are tried under one schedule only."""
    return case.periods * (len(case.feeds) + len(case.legs) + len(case.tanks)) > MOST_FOR_WHOLE_MODEL


def holding(case: Case, schedule: Starts) -> Case:
    """The case with these turnarounds taken out of its limits, and none left to place."""
    left = Schedule(case, schedule).availability
    return with_shares(case, left, left)


def with_shares(case: Case, of_minimums: Mapping[str, ByPeriod], of_limits: Mapping[str, ByPeriod]) -> Case:
    """Operations alone, with each asset's minimums and limits scaled by these shares."""

    def scaled(item: Any, asset: str, least: str, most: str) -> Any:
        changes = {least: of_minimums.get(asset, 1.0), most: of_limits.get(asset, 1.0)}
        return replace(item, **{name: getattr(item, name) * share for name, share in changes.items() if name})

    # A Minimum load is a share of the capacity, and so follows it.
    plants = (
        scaled(plant, plant.name, "" if plant.name in of_limits else "minimum_load", "capacity")
        for plant in case.plants
    )
    return replace(
        case,
        plants=tuple(plants),
        supplies=tuple(scaled(supply, supply.asset, "minimum", "available") for supply in case.supplies),
        tanks=tuple(scaled(tank, tank.asset, "minimum", "maximum") for tank in case.tanks),
        routes=tuple(scaled(route, route.asset, "", "capacity") for route in case.routes),
        turnarounds={},
        rules=(),
        budgets=(),
    )


def can_operate(case: Case, schedule: Starts, clock: Clock) -> bool:
    """Whether operations were found that fit this schedule."""
    return (
        can_stand_still(case)
        or FeasibilityModel(holding(case, schedule), clock, whole=True).schedule() is not None
    )


def has_plan(case: Case, clock: Clock) -> bool:
    """True only when one was found."""
    if crew_overloaded(case) or (schedule := FeasibilityModel(case, clock).schedule()) is None:
        return False
    if can_operate(case, schedule, clock):
        return True
    return not is_large(case) and FeasibilityModel(case, clock, whole=True).schedule() is not None


def irreducible_conflict(
    items: Sequence[Item], impossible_without: Callable[[list[Item]], bool]
) -> list[Item]:
    """The items that a conflict needs. A deletion filter by halves, so a long list takes few solves."""
    cleared: list[Item] = []

    def clear(some: Sequence[Item]) -> None:
        if impossible_without([*cleared, *some]):
            cleared.extend(some)
        elif len(some) > 1:
            clear(some[: len(some) // 2])
            clear(some[len(some) // 2 :])

    if items:
        clear(items)
    return [item for item in items if item not in cleared]
