"""One chain of simulated annealing: build moves on cut estimates, price the best on window LPs, and confirm
it on the full LP.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from math import inf

import numpy as np
from numpy.typing import NDArray

from ...domain.case import ByPeriod
from ...model.program import Index
from ..lp.subproblem import SubproblemSolution
from ..scheduling.partial_schedule import PartialSchedule
from ..scheduling.patterns import Pattern
from .benders_cuts import BendersCut
from .cut_estimate import CutEstimate
from .destroy_operators import DestroyOperators
from .evaluator import Evaluator
from .move_evaluation import CandidateMove, MovePricer, PatternChanges
from .problem_data import EvaluatedSchedule, ProblemData
from .sampling import CostSample, sample_costs
from .statistics import MoveOutcome, OperatorCounts


@dataclass(eq=False)
class ChainRun:
    """Where one round of a chain ended, the best schedule it passed, and the moves it accepted."""

    end: EvaluatedSchedule
    best: EvaluatedSchedule
    steps: list[PatternChanges] = field(default_factory=list)
    counts: OperatorCounts = field(default_factory=OperatorCounts)


class AnnealingChain:
    """One worker's Markov chain of schedules. It also solves, in full, the subproblems that it owns."""

    def __init__(
        self, problem: ProblemData, base: EvaluatedSchedule, seed: tuple[int, int], owned: NDArray[np.bool_]
    ) -> None:
        self.problem = problem
        self.evaluator = Evaluator(problem, base, owned)
        self.random = np.random.default_rng(seed)
        self.operators = DestroyOperators(self.evaluator, self.random)
        self.pricer = MovePricer(self.evaluator)
        self._owned = owned
        self._tried: set[object] = set()

    def solve_own(
        self, partial: PartialSchedule, known: Sequence[EvaluatedSchedule]
    ) -> dict[int, SubproblemSolution | None]:
        """Solves the subproblems that this chain owns."""
        return self.evaluator.solutions(partial, self._owned, known)

    def sample_own(self) -> dict[int, CostSample]:
        """Samples the costs of the turnarounds in its own subproblems."""
        samples: dict[int, CostSample] = {}
        for subproblem in np.flatnonzero(self._owned).tolist():
            samples |= sample_costs(self.pricer, subproblem)
        return samples

    def own_margins(self) -> dict[int, int]:
        """By subproblem, the weeks that its windows need around a turnaround."""
        evaluators = self.evaluator.subproblem_evaluators
        return {index: evaluators[index].windows.margin for index in np.flatnonzero(self._owned).tolist()}

    def calibrate(self, least_violation: float, margins: dict[int, int]) -> None:
        """Sets the least violation of a cut that is kept, and the margins of windows."""
        for index, evaluator in enumerate(self.evaluator.subproblem_evaluators):
            evaluator.least_violation = least_violation
            evaluator.windows.settle(margins[index])

    def keep_to(self, turnarounds: NDArray[np.bool_]) -> None:
        """Lets it eject only these turnarounds."""
        self.operators.history.movable[:] = turnarounds

    def estimate(self, turnaround: int) -> ByPeriod:
        """By start week, the cost of one more turnaround."""
        joint = self.problem.joint_costs.by_start(self.evaluator.state.partial, turnaround)
        return CutEstimate(self.evaluator).estimate({turnaround: 0}) + joint

    def take_cuts(self, wanted: bool) -> list[list[BendersCut]]:
        """By subproblem, the cuts since it was last asked. Unwanted ones are dropped."""
        unshared = [
            evaluator.unshared if wanted else [] for evaluator in self.evaluator.subproblem_evaluators
        ]
        for evaluator in self.evaluator.subproblem_evaluators:
            evaluator.unshared = []
        return unshared

    def receive_cuts(self, shared: list[list[BendersCut]]) -> None:
        """Adds another chain's cuts, by subproblem."""
        for evaluator, cuts in zip(self.evaluator.subproblem_evaluators, shared, strict=True):
            for cut in cuts:
                evaluator.cut_pool.add_cut(cut)

    def insert(self, state: EvaluatedSchedule, turnaround: int) -> EvaluatedSchedule | None:
        """Puts a turnaround where it costs least among those already placed. None if it fits nowhere."""
        self.evaluator.adopt(state)
        partial = state.partial
        blocked = partial.blocked(partial.body_of(turnaround))
        tried: dict[Pattern, float] = {}
        while len(tried) < self.problem.settings.insertion_candidates:
            costs = partial.under_rules(turnaround, self.estimate(turnaround)) + blocked
            pattern = partial.cheapest(turnaround, partial.approved_if_possible(turnaround, costs))
            if pattern is None or pattern in tried or not partial.accepts(turnaround, pattern):
                break
            if not partial.changed({turnaround: pattern}).feasible:
                break
            candidate = self.pricer.estimate({turnaround: pattern})
            tried[pattern] = self.pricer.price(candidate, min(tried.values(), default=inf))
        if not tried:
            return None
        return self.evaluator.solve(partial.changed({turnaround: min(tried, key=tried.__getitem__)}))

    def anneal(self, state: EvaluatedSchedule, leads: Index, work: float, temperature: float) -> ChainRun:
        """Runs at one temperature for so much work. Each move is led by one of `leads`."""
        settings = self.problem.settings
        self.evaluator.adopt(state)
        run = ChainRun(state, state)
        self._tried = set()
        end = self.evaluator.work + work
        while self.evaluator.work < end:
            self.problem.clock.check()
            # The Metropolis threshold is drawn first, so that pricing can stop once a move has passed it.
            uphill = self.random.random() < settings.uphill_share
            allowance = temperature * (self.random.exponential() if uphill else -settings.least_gain)
            candidates = self._candidates(leads, temperature, allowance, run.counts)
            charge = settings.confirmation_charge * temperature
            odds = [(allowance - move.cost) / (move.uncertainty + charge) for _, move in candidates]
            if max(odds, default=0.0) > 0:
                operator, move = candidates.pop(int(np.argmax(odds)))
                run.counts[operator, self._try(move, allowance, run)] += 1
            for operator, _ in candidates:
                run.counts[operator, "passed over"] += 1
        return run

    def _candidates(
        self, leads: Index, temperature: float, allowance: float, counts: OperatorCounts
    ) -> list[tuple[str, CandidateMove]]:
        """Moves not yet tried from this schedule, each with its operator."""
        drawn = self.random.choice(leads, self.problem.settings.moves_per_step).tolist()
        proposals = [self.operators.propose(lead, temperature, allowance) for lead in drawn]
        candidates = []
        for operator, move in proposals:
            if move and _key(move.changes) not in self._tried:
                candidates.append((operator, self.pricer.estimate(move.changes, move.optimism, move.blind)))
            else:
                counts[operator, "no move"] += 1
        return candidates

    def _try(self, move: CandidateMove, allowance: float, run: ChainRun) -> MoveOutcome:
        evaluator = self.evaluator
        self._tried.add(_key(move.changes))
        if not self.pricer.price(move, allowance) < allowance:
            return "window rejected"
        state = evaluator.solve(evaluator.state.partial.changed(move.changes))
        if state is None:
            return "LP rejected"
        rise = state.cost - evaluator.state.cost
        if rise >= allowance:
            evaluator.add_cuts_from(state)
            return "LP rejected"
        evaluator.adopt(state)
        run.steps.append(move.changes)
        run.end = state
        self._tried = set()
        if state.cost < run.best.cost:
            run.best = state
        return "improved" if rise < 0 else "uphill"


def _key(changes: PatternChanges) -> object:
    return frozenset(changes.items())
