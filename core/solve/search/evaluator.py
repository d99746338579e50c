"""One chain's ways to price a schedule, from cheap to exact: cut estimate, window LP, full LP."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..lp.subproblem import SubproblemSolution
from ..scheduling.partial_schedule import PartialSchedule
from .cut_pool import CutPool
from .problem_data import EvaluatedSchedule, ProblemData, assemble
from .subproblem_evaluator import SubproblemEvaluator, new_cache


class Evaluator:
    """A chain's current schedule, and an evaluator for each of its subproblems."""

    def __init__(self, problem: ProblemData, base: EvaluatedSchedule, owned: NDArray[np.bool_]) -> None:
        self.problem = problem
        self.state = base
        cache = new_cache(problem.settings)
        self.subproblem_evaluators = [
            SubproblemEvaluator(
                subproblem,
                base.solutions[index],
                problem.empty.losses.runs(problem.members[index], subproblem.assets),
                problem.clock,
                cache,
                bool(owned[index]),
                problem.settings,
            )
            for index, subproblem in enumerate(problem.subproblems)
        ]
        self.own_work = 0.0  # Work spent outside the solver.

    @property
    def work(self) -> float:
        """All the work counted so far."""
        return self.own_work + sum(evaluator.work for evaluator in self.subproblem_evaluators)

    def cut_pool(self, subproblem: int) -> CutPool:
        """The cuts of one subproblem."""
        return self.subproblem_evaluators[subproblem].cut_pool

    def adopt(self, state: EvaluatedSchedule) -> None:
        """Makes this the present schedule."""
        self.state = state
        for evaluator, solution in zip(self.subproblem_evaluators, state.solutions, strict=True):
            evaluator.adopt(solution)

    def add_cuts_from(self, state: EvaluatedSchedule) -> None:
        """Learns cuts from a schedule that was solved but not adopted."""
        for evaluator, solution in zip(self.subproblem_evaluators, state.solutions, strict=True):
            if solution.stamp != evaluator.current.stamp:
                evaluator.add_cuts_from(solution)

    def solve(self, partial: PartialSchedule) -> EvaluatedSchedule | None:
        """Solves the subproblems that differ from the present state. None where no operations fit."""
        return assemble(
            self.problem,
            partial,
            self.solutions(partial, np.ones(len(self.subproblem_evaluators), dtype=bool)),
        )

    def solutions(
        self, partial: PartialSchedule, wanted: NDArray[np.bool_], known: Sequence[EvaluatedSchedule] = ()
    ) -> dict[int, SubproblemSolution | None]:
        """Solves the wanted subproblems, unless a known schedule has their solutions."""
        found = {}
        for index in np.flatnonzero(wanted).tolist():
            down = partial.down[self.problem.subproblems[index].assets]
            same = (s.solutions[index] for s in known if np.array_equal(s.solutions[index].down, down))
            found[index] = next(same, None) or self.subproblem_evaluators[index].solve(partial.down)
        return found
