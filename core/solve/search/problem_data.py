"""What every chain of one search shares."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...clock import Clock
from ...domain.case import Table
from ...model.program import Index, Vector
from ..lp.subproblem import Subproblem, SubproblemSolution
from ..scheduling.joint_costs import JointCosts
from ..scheduling.partial_schedule import PartialSchedule
from ..settings import SearchSettings


@dataclass(frozen=True, eq=False)
class ProblemData:
    """The problem in the search's own numbering. It does not change during a search."""

    empty: PartialSchedule
    subproblems: list[Subproblem]
    start_costs: Table  # Wages and fixed costs, by turnaround and week, in the LP's money.
    joint_costs: JointCosts
    worth: Vector  # By asset, what a week down roughly costs.
    clock: Clock
    settings: SearchSettings

    @cached_property
    def insertion_work(self) -> list[float]:
        """By turnaround."""
        settings = self.settings
        plain = self.empty.losses.one_to_one and not self.joint_costs.present
        return [
            settings.insertion_work
            + settings.stage_work * patterns.stages
            + settings.overlap_work * (not plain)
            for patterns in self.empty.patterns
        ]

    @cached_property
    def members(self) -> list[list[int]]:
        """For each subproblem, the turnarounds that change its limits."""
        return [self.empty.losses.stopping(subproblem.assets) for subproblem in self.subproblems]

    @cached_property
    def addresses(self) -> dict[int, tuple[int, int]]:
        """A turnaround's subproblem and its number there. One that only loses margins has none."""
        return {
            turnaround: (index, number)
            for index, members in enumerate(self.members)
            for number, turnaround in enumerate(members)
        }

    @cached_property
    def subproblem_of(self) -> Index:
        """For each turnaround. Those without an address go with the first that has one."""
        default = min((index for index, _ in self.addresses.values()), default=0)
        homes = (self.addresses.get(number, (default, 0))[0] for number in range(len(self.empty.names)))
        return np.fromiter(homes, np.intp)


@dataclass(frozen=True, eq=False)
class EvaluatedSchedule:
    """A schedule with its operations solved."""

    partial: PartialSchedule
    solutions: list[SubproblemSolution]
    cost: float
    joint_cost: float  # The part of it that `JointCosts` has.


def evaluated(
    problem: ProblemData, partial: PartialSchedule, solutions: list[SubproblemSolution]
) -> EvaluatedSchedule:
    """A schedule with its whole cost, from its subproblems' solutions."""
    spending = sum(
        problem.start_costs[turnaround, start]
        for turnaround, starts in enumerate(partial.starts)
        for start in starts or ()
    )
    joint = problem.joint_costs.total(partial)
    operations = sum(solution.objective for solution in solutions)
    return EvaluatedSchedule(partial, solutions, operations + float(spending) + joint, joint)


def assemble(
    problem: ProblemData, partial: PartialSchedule, found: dict[int, SubproblemSolution | None]
) -> EvaluatedSchedule | None:
    """None where some subproblem has no operations that fit."""
    solutions = [solution for _, solution in sorted(found.items()) if solution]
    return evaluated(problem, partial, solutions) if len(solutions) == len(found) else None
