"""A PuLP problem under construction, and the scaled matrix that HiGHS takes from it."""

import gc
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from math import inf

import numpy as np
import pulp
from numpy.typing import NDArray
from scipy import sparse

from ..clock import Clock

Vector = NDArray[np.float64]
Index = NDArray[np.intp]
# A column's position and its coefficient.
Term = tuple[int, float]
ABSENT = -1  # In place of a position, where a variable could only be zero.


@dataclass(frozen=True, eq=False)
class Matrix:
    """Minimise cost·x.

    Times `units` a solution is in the workbook's quantities; times `money`, its cost is.
    """

    rows: sparse.csr_array
    row_lower: Vector
    row_upper: Vector
    lower: Vector
    upper: Vector
    cost: Vector
    integer: NDArray[np.bool_]
    units: Vector
    money: float
    constant: float

    def profit(self, objective: float) -> float:
        """The profit, in the workbook's money, that a value of the objective stands for."""
        return self.constant - objective * self.money


class Program:
    """Variables are named by position, because PuLP merges names that differ only in punctuation."""

    def __init__(self, clock: Clock | None = None) -> None:
        self._clock = clock or Clock()
        self.problem = pulp.LpProblem("turnaround", pulp.LpMinimize)
        self.problem.setObjective(pulp.LpAffineExpression())
        self.variables: list[pulp.LpVariable] = []
        self.constraints: list[pulp.LpConstraint] = []
        self.units: list[float] = []
        self.constant = 0.0  # Profit that no decision changes.

    def add_variables(
        self,
        where: NDArray[np.bool_],
        *,
        lower: Vector | float = 0.0,
        upper: Vector | float = inf,
        cost: Vector | float = 0.0,
        unit: float = 1.0,
        integer: bool = False,
    ) -> Index:
        """One variable for each True, and their positions.

        `unit` is the size at which the solver counts it.
        """
        self._clock.check()
        positions = np.full(len(where), ABSENT, dtype=np.intp)
        positions[where] = len(self.variables) + np.arange(np.count_nonzero(where))
        category = pulp.LpInteger if integer else pulp.LpContinuous
        lowers, uppers, costs = (
            (np.zeros(len(where)) + values)[where].tolist() for values in (lower, upper, cost)
        )
        for low, high, price in zip(lowers, uppers, costs, strict=True):
            name = f"x{len(self.variables)}"
            variable = self.problem.add_variable(name, low, None if high == inf else high, category)
            self.variables.append(variable)
            if price:
                self.problem.objective[variable] = price
        self.units += [unit] * len(lowers)
        return positions

    def add_constraint(
        self, terms: Iterable[Term], sense: int = pulp.LpConstraintEQ, limit: float = 0.0
    ) -> int:
        """Adds Σ terms (=, ≤ or ≥) limit and returns its row."""
        if len(self.constraints) % 1000 == 0:
            self._clock.check()
        expression = pulp.LpAffineExpression()
        for position, coefficient in terms:
            if position != ABSENT and coefficient:
                variable = self.variables[position]
                expression[variable] = expression.get(variable, 0.0) + coefficient
        constraint = pulp.LpConstraint(expression, sense, f"r{len(self.constraints)}", float(limit))
        self.problem.addConstraint(constraint)
        self.constraints.append(constraint)
        return len(self.constraints) - 1

    def add_cost(self, terms: Iterable[Term], price: float) -> None:
        """Adds these terms, times a price, to the objective."""
        for position, coefficient in terms:
            variable = self.variables[position]
            self.problem.objective[variable] = self.problem.objective.get(variable, 0.0) + coefficient * price

    def add_variable(
        self, *, lower: float = 0.0, upper: float = 1.0, cost: float = 0.0, integer: bool = False
    ) -> int:
        """Adds one variable and returns its position."""
        one = np.ones(1, dtype=bool)
        return int(self.add_variables(one, lower=lower, upper=upper, cost=cost, integer=integer)[0])

    def at_most(self, terms: Iterable[Term], limit: float) -> int:
        """Adds Σ terms ≤ limit and returns its row."""
        return self.add_constraint(terms, pulp.LpConstraintLE, limit)

    def at_least(self, terms: Iterable[Term], limit: float) -> int:
        """Adds Σ terms ≥ limit and returns its row."""
        return self.add_constraint(terms, pulp.LpConstraintGE, limit)

    def matrix(self) -> Matrix:
        """Scaled by powers of two, which lose no precision, so that solver tolerances mean the same
        everywhere.
        """
        units = np.array(self.units)
        integer = np.array([variable.cat == pulp.LpInteger for variable in self.variables], dtype=bool)
        rows = self._coefficients() @ sparse.diags_array(units) if len(units) else self._coefficients()
        largest = np.zeros(rows.shape[0])
        entries = rows.tocoo()
        np.maximum.at(largest, entries.row, np.abs(entries.data) * ~integer[entries.col])
        row_scale = 1 / power_of_two(np.where(largest > 0, largest, 1.0))
        rows = sparse.csr_array((entries.data * row_scale[entries.row], entries.coords), shape=rows.shape)
        rows.eliminate_zeros()
        limits = np.array([-constraint.constant for constraint in self.constraints]) * row_scale
        senses = np.array([constraint.sense for constraint in self.constraints])
        cost = np.array([self.problem.objective.get(variable, 0.0) for variable in self.variables]) * units
        money = float(power_of_two(np.median(np.abs(cost[cost != 0])))) if cost.any() else 1.0
        uppers = [inf if variable.upBound is None else variable.upBound for variable in self.variables]
        return Matrix(
            rows=rows,
            row_lower=np.where(senses == pulp.LpConstraintLE, -inf, limits),
            row_upper=np.where(senses == pulp.LpConstraintGE, inf, limits),
            lower=np.array([variable.lowBound for variable in self.variables]) / units,
            upper=np.array(uppers) / units,
            cost=cost / money,
            integer=integer,
            units=units,
            money=money,
            constant=self.constant,
        )

    def _coefficients(self) -> sparse.csr_array:
        position = {id(variable): index for index, variable in enumerate(self.variables)}
        columns = [position[id(variable)] for constraint in self.constraints for variable in constraint.expr]
        values = [value for constraint in self.constraints for value in constraint.expr.values()]
        starts = np.cumsum([0, *(len(constraint.expr) for constraint in self.constraints)])
        shape = (len(self.constraints), len(self.variables))
        return sparse.csr_array(
            (np.array(values, dtype=float), np.array(columns, dtype=np.intp), starts), shape
        )


@contextmanager
def collection_paused() -> Iterator[None]:
    """PuLP's many small objects set off garbage collections that free nothing, for a fifth of a build."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()


def power_of_two(size: Vector | float) -> Vector:
    """The nearest power of two."""
    return np.exp2(np.round(np.log2(size)))


def values_at(positions: Index, solution: Vector) -> Vector:
    """The solution laid out like `positions`, with zero for absent variables."""
    return np.append(solution, 0.0)[positions]


class LimitsOnly(Program):
    """Takes down bounds and costs and nothing else, for a program whose rows are known from another case."""

    def __init__(self) -> None:
        super().__init__()
        self._figures: list[Vector] = [np.zeros((3, 0))]
        self._count = 0

    def add_variables(
        self,
        where: NDArray[np.bool_],
        *,
        lower: Vector | float = 0.0,
        upper: Vector | float = inf,
        cost: Vector | float = 0.0,
        unit: float = 1.0,
        integer: bool = False,
    ) -> Index:
        """Records the bounds and costs, and returns the positions that the variables would have."""
        positions = np.where(where, self._count + np.cumsum(where) - 1, ABSENT)
        self._figures.append(
            np.array([np.zeros(len(where)) + each for each in (lower, upper, cost)])[:, where]
        )
        self._count += int(np.count_nonzero(where))
        return positions

    def add_constraint(
        self, terms: Iterable[Term], sense: int = pulp.LpConstraintEQ, limit: float = 0.0
    ) -> int:
        """Does nothing, as the rows are already known."""
        return ABSENT

    def laid_over(self, matrix: Matrix) -> Matrix:
        """That matrix, in its own scaling, with these bounds and costs."""
        lower, upper, cost = np.hstack(self._figures)
        units = matrix.units
        return replace(
            matrix,
            lower=lower / units,
            upper=upper / units,
            cost=cost * units / matrix.money,
            constant=self.constant,
        )
