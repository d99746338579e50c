"""A linear program that stays loaded in HiGHS while its bounds and costs change."""

from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ...clock import Clock, OutOfTimeError
from ...errors import PlannerError
from ...model.program import Index, Vector
from .highs import NO_SOLUTION, HighsStatus, load, run, set_alien_basis

# A limit that changes never shuts completely: when a fixed variable is freed, HiGHS restarts its first
# phase and spends hundreds of iterations finding its way back.
SLIVER = 1e-11


class UnboundedError(PlannerError):
    """Profit has no upper limit."""


@dataclass(frozen=True, eq=False)
class LpSolution:
    """An optimal primal and dual solution."""

    objective: float
    values: Vector  # By slot: columns, then row activities.
    duals: Vector  # By slot: the objective's change per unit by which its active bound rises.


def cut_rows(rows: sparse.csr_array, chosen: Index) -> tuple[Index, sparse.csr_array]:
    """The slots and the matrix of these rows with every column they touch."""
    block = rows[chosen]
    columns = np.unique(block.indices)
    return np.concatenate([columns, rows.shape[1] + chosen]), block[:, columns]


def _vector(numbers: list[float]) -> Vector:
    """Nearly twice as quick as `np.array`, which first looks at every entry for its type."""
    return np.fromiter(numbers, float, len(numbers))


class WarmLp:
    """Minimises cost·x over slots, which are the columns of `rows` followed by its rows' activities."""

    def __init__(self, rows: sparse.csr_array, cost: Vector, clock: Clock | None = None) -> None:
        self.rows = rows
        self.clock = clock or Clock()
        self._width = rows.shape[1]
        self._columns = rows.T
        self._lower = np.zeros(len(cost))
        self._upper = np.zeros(len(cost))
        free = np.zeros(rows.shape[0]), np.zeros(rows.shape[0])
        shut = np.zeros(self._width), np.zeros(self._width)
        self._highs = load(rows, free, shut, np.zeros(self._width), simplex_dual_edge_weight_strategy=1)
        self.cost = np.zeros(len(cost))
        self.set_cost(cost)
        self._work = 0.0
        self._warm = False

    def set_cost(self, cost: Vector) -> None:
        """Changes the costs, by slot."""
        if not np.array_equal(cost, self.cost):
            self.cost = cost
            folded = cost[: self._width] + self._columns @ cost[self._width :]
            self._highs.changeColsCost(self._width, np.arange(self._width, dtype=np.int32), folded)

    def objective(self, lower: Vector, upper: Vector) -> float:
        """The least cost within these bounds; infinity where they cannot be met."""
        if (lower > upper + 1e-9).any():
            return inf
        if not self._width:
            return 0.0
        self._set_limits(np.minimum(lower, upper), upper)
        status = self._run()
        if status != HighsStatus.kOptimal and status != HighsStatus.kInfeasible:
            self._highs.clearSolver()
            self._highs.setOptionValue("presolve", "off")
            self._warm = False
            status = self._run()
        if status == HighsStatus.kUnbounded:
            raise UnboundedError("Profit has no upper limit.")
        if status in NO_SOLUTION:
            return inf
        if status != HighsStatus.kOptimal:
            raise PlannerError(
                "The solver could not handle these numbers. Check for extremely large or small ones."
            )
        return float(self._highs.getObjectiveValue())

    def solve(self, lower: Vector, upper: Vector) -> LpSolution | None:
        """The optimum within these bounds. None where they cannot be met."""
        objective = self.objective(lower, upper)
        return None if objective == inf else self.solution(objective)

    def solution(self, objective: float) -> LpSolution:
        """Values and duals of the last solve."""
        if not self._width:
            return LpSolution(objective, np.zeros(len(self.cost)), self.cost)
        found = self._highs.getSolution()
        values = _vector(found.col_value)
        duals = np.concatenate([_vector(found.col_dual), _vector(found.row_dual)])
        return LpSolution(objective, np.concatenate([values, self.rows @ values]), duals)

    def duals(self) -> Vector:
        """As in `solution`, but quicker."""
        if not self._width:
            return self.cost
        row_duals = _vector(self._highs.getSolution().row_dual)
        lifted = self._columns @ (self.cost[self._width :] - row_duals)
        return np.concatenate([self.cost[: self._width] + lifted, row_duals])

    def take_work(self) -> float:
        """The work done since last asked: a count that tracks microseconds but is the same on every run."""
        work = self._work
        self._work = 0.0
        return work

    def basis(self) -> Any:
        """The present basis, to return to later."""
        return self._highs.getBasis()

    def set_basis(self, basis: Any) -> None:
        """Forgets everything else, so that the next solve depends on this basis alone."""
        self._highs.clearSolver()
        self._warm = basis.valid
        if basis.valid:
            self._highs.setBasis(basis)

    def return_to(self, basis: Any) -> None:
        """Starts the next solve from this basis."""
        if basis.valid:
            self._highs.setBasis(basis)

    def basic_slots(self) -> NDArray[np.bool_]:
        """By slot, whether it is in the basis."""
        basic = np.zeros(len(self.cost), dtype=bool)
        if self.rows.nnz:
            found = self._highs.getBasicVariables()[1]
            basic[np.where(found < 0, self._width - 1 - found, found)] = True
        return basic

    def start_from(
        self, basic: NDArray[np.bool_], at_upper: NDArray[np.bool_], lower: Vector, upper: Vector
    ) -> None:
        """Starts from the basis of a related program, which HiGHS repairs to fit."""
        self._set_limits(lower, upper)
        set_alien_basis(self._highs, basic, at_upper, self._width)
        self._warm = True

    def _run(self) -> Any:
        # HiGHS counts its time limit over all runs of one instance.
        self._highs.setOptionValue("time_limit", self._highs.getRunTime() + self.clock.left())
        # Random costs keep a cold solve from stalling, but undo a warm start. One that stalls is redone cold.
        size = self.rows.shape[0]
        self._highs.setOptionValue("dual_simplex_cost_perturbation_multiplier", float(not self._warm))
        self._highs.setOptionValue("simplex_iteration_limit", 1000 + 3 * size if self._warm else 2**31 - 1)
        run(self._highs)
        self._warm = True
        self._work += (
            200 + 0.7 * size + self._highs.getInfoValue("simplex_iteration_count")[1] * (12 + size / 2000)
        )
        if (status := self._highs.getModelStatus()) == HighsStatus.kTimeLimit:
            raise OutOfTimeError
        return status

    def _set_limits(self, lower: Vector, upper: Vector) -> None:
        changed = np.flatnonzero((lower != self._lower) | (upper != self._upper)).astype(np.int32)
        columns, rows = np.split(changed, [np.searchsorted(changed, self._width)])
        if len(columns):
            self._highs.changeColsBounds(len(columns), columns, lower[columns], upper[columns])
        if len(rows):
            self._highs.changeRowsBounds(len(rows), rows - np.int32(self._width), lower[rows], upper[rows])
        self._lower = lower
        self._upper = upper.copy()
