"""Where the search of a network with tanks stands: a schedule, its solved operations, and the cuts."""

from math import inf

import numpy as np

from ...model.program import Index
from ..lp.subproblem import SubproblemSolution, load_near, solve_subproblem
from ..lp.warm_lp import WarmLp
from ..settings import SearchSettings
from ..worker_pool import WorkerPool
from .cut_pool import Cut, CutPool
from .problem import PricedSchedule, SearchProblem, Workspace
from .tables import NONE

FETCHING = 1.3  # Multiplies the work of a whole LP, whose solution is also fetched.


class PresentSchedule:
    """What all workers share. It changes only between their rounds."""

    def __init__(self, problem: SearchProblem, workers: WorkerPool, settings: SearchSettings) -> None:
        self.problem = problem
        self.settings = settings
        self._workers = workers
        self._whole: dict[int, WarmLp] = {}
        self.space = Workspace(problem)
        self.state = self.empty = PricedSchedule(
            np.full_like(problem.first, NONE), problem.empty.down, problem.base, inf
        )
        self.pool = CutPool(problem.subproblems, self.state.down.shape, settings.most_cuts)
        # By subproblem, the periods on either side of a change that its windows cover.
        self.margins = [settings.wide_margin * problem.periods_in_week] * len(problem.subproblems)
        # By job, the subproblem whose operations it changes.
        homes = self.pool.lists.subproblem
        self.homes = np.array([homes[list(own)].max(initial=NONE) for own in problem.empty.losses.profiles])
        # Whether the windows of all subproblems can stay loaded. Otherwise they take turns.
        self.small = sum(each.rows.shape[0] for each in problem.subproblems) <= settings.loaded_rows
        self.round = 0
        self.work = 0.0  # So far, as if each worker had a core.

    def solved(self, starts: Index) -> PricedSchedule | None:
        """Solves the subproblems in which these starts change something. None where no operations fit."""
        cost, violation = self.space.load(starts)
        down = self.space.down

        def solve(number: int) -> SubproblemSolution | None:
            subproblem, current = self.problem.subproblems[number], self.state.solutions[number]
            if np.array_equal(down[subproblem.assets], current.down):
                return current
            if number not in self._whole:
                self._whole[number] = load_near(
                    subproblem, down, current.values, current.basic, self.problem.clock
                )
            return solve_subproblem(subproblem, self._whole[number], down)

        solutions = list(filter(None, self._workers.map(solve, range(len(self.problem.subproblems)))))
        works = [FETCHING * self._whole[number].take_work() for number in sorted(self._whole)]
        self.work += max(sum(works) / self.settings.workers, *works, 0.0)
        if len(solutions) < len(self.problem.subproblems):
            return None
        cost += sum(each.objective for each in solutions)
        return PricedSchedule(starts, down, solutions, cost, violation)

    def move_to(self, state: PricedSchedule) -> None:
        """Makes a solved schedule the present one."""
        self.state = state
        self.pool.centre_on(state.down, state.solutions)

    def take_cuts(self, cuts: list[Cut]) -> None:
        """Moves a worker's new cuts into the pool."""
        for cut in cuts:
            self.pool.add(cut, self.round)
        cuts.clear()
