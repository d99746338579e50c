"""What every chain of one search shares."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...clock import Clock
from ...domain.case import Table
from ...model.program import Index
from ..lp.subproblem import Subproblem, SubproblemSolution
from ..scheduling.partial_schedule import PartialSchedule
from ..settings import SearchSettings


@dataclass(frozen=True, eq=False)
class ProblemData:
    """The problem in the search's own numbering. It does not change during a search."""

    empty: PartialSchedule
    subproblems: list[Subproblem]
    start_costs: Table  # Wages and fixed costs, by turnaround and week, in the LP's money.
    clock: Clock
    settings: SearchSettings

    @cached_property
    def subproblem_of(self) -> Index:
        """For each turnaround, its subproblem."""
        subproblem_of = np.zeros(len(self.empty.names), dtype=np.intp)
        for index, subproblem in enumerate(self.subproblems):
            subproblem_of[subproblem.turnarounds] = index
        return subproblem_of

    @cached_property
    def addresses(self) -> dict[int, tuple[int, int]]:
        """For each turnaround, its subproblem and its number there."""
        return {
            turnaround: (index, number)
            for index, subproblem in enumerate(self.subproblems)
            for number, turnaround in enumerate(subproblem.turnarounds.tolist())
        }


@dataclass(frozen=True, eq=False)
class EvaluatedSchedule:
    """A schedule with its operations solved."""

    partial: PartialSchedule
    solutions: list[SubproblemSolution]
    cost: float


def evaluated(
    problem: ProblemData, partial: PartialSchedule, solutions: list[SubproblemSolution]
) -> EvaluatedSchedule:
    spending = sum(
        problem.start_costs[turnaround, start]
        for turnaround, starts in enumerate(partial.starts)
        for start in starts or ()
    )
    return EvaluatedSchedule(
        partial, solutions, sum(solution.objective for solution in solutions) + float(spending)
    )


def assemble(
    problem: ProblemData, partial: PartialSchedule, found: dict[int, SubproblemSolution | None]
) -> EvaluatedSchedule | None:
    """None where some subproblem has no operations that fit."""
    solutions = [solution for _, solution in sorted(found.items()) if solution]
    return evaluated(problem, partial, solutions) if len(solutions) == len(found) else None
