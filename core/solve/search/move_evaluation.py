"""Finds out what a move costs with as few LPs as it can."""

from dataclasses import dataclass, field

import numpy as np

from ..lp.losses import Down
from ..lp.sums import weighted_sum
from ..scheduling.patterns import Pattern
from .cut_estimate import CutEstimate
from .evaluator import Evaluator

PatternChanges = dict[int, Pattern]


@dataclass(eq=False)
class TimeWindow:
    """Weeks of one subproblem in which a move changes something."""

    subproblem: int
    first: int
    end: int
    steps: list[tuple[int, int, bool]] = field(default_factory=list)  # Turnaround, start, is it arriving?


@dataclass(frozen=True, eq=False)
class UnpricedWindow:
    """A time window whose cost is only estimated so far."""

    window: TimeWindow
    down: Down
    estimate: float
    uncertainty: float  # How much its LP is expected to add to the estimate.


@dataclass(eq=False)
class CandidateMove:
    """A move with what is known of its cost."""

    changes: PatternChanges
    cost: float = 0.0  # From window LPs already solved, and from cut estimates elsewhere.
    unpriced: list[UnpricedWindow] = field(default_factory=list)

    @property
    def uncertainty(self) -> float:
        """How much the windows that are not yet solved are expected to add."""
        return sum(max(entry.uncertainty, 0.0) for entry in self.unpriced)


class MovePricer:
    """Prices moves window by window, and learns how far their cut estimates fall short."""

    def __init__(self, evaluator: Evaluator) -> None:
        self.evaluator = evaluator
        self._settings = evaluator.problem.settings
        # By turnaround, for leaving and arriving: what window LPs have lately added to the estimate.
        self._errors = np.zeros((len(evaluator.problem.subproblem_of), 2))

    def estimate(self, changes: PatternChanges, optimism: float = 0.0, blind: bool = False) -> CandidateMove:
        """A `blind` move is judged by the present prices alone, which never overstate its cost."""
        evaluator = self.evaluator
        problem = evaluator.problem
        state = evaluator.state
        candidate = CandidateMove(changes)
        if problem.joint_costs.present:
            candidate.cost += problem.joint_costs.total(state.partial.changed(changes)) - state.joint_cost
        for turnaround in changes.keys() - problem.addresses.keys():
            costs = problem.start_costs[turnaround]
            old = state.partial.starts[turnaround] or ()
            candidate.cost += float(costs[list(changes[turnaround])].sum() - costs[list(old)].sum())
        for window in self._windows(changes):
            down, spending = self._alone(window)
            evaluator.own_work += self._settings.change_work * len(window.steps)
            own = evaluator.subproblem_evaluators[window.subproblem]
            if (cost := own.cached_window_cost(down, window.first, window.end)) is None:
                if blind:
                    change = down[own.subproblem.assets].astype(float) - own.current.down
                    cost = weighted_sum(own.current.prices, change)
                else:
                    cost = self._estimate(window, optimism) - spending
                uncertainty = sum(
                    self._errors[turnaround, int(arriving)] for turnaround, _, arriving in window.steps
                )
                candidate.unpriced.append(UnpricedWindow(window, down, cost, uncertainty))
            candidate.cost += spending + cost
        return candidate

    def price(self, candidate: CandidateMove, allowance: float) -> float:
        """The cost of a move by window LPs, least certain first, and only until it passes the allowance."""
        total = candidate.cost
        for entry in sorted(candidate.unpriced, key=lambda entry: -entry.uncertainty):
            if not total < allowance:
                break
            window = entry.window
            error = (
                self.evaluator.subproblem_evaluators[window.subproblem].window_cost(
                    entry.down, window.first, window.end
                )
                - entry.estimate
            )
            total += error
            for turnaround, _, arriving in window.steps if error < np.inf else ():
                mean = self._errors[turnaround, int(arriving)]
                self._errors[turnaround, int(arriving)] += self._settings.learning_rate * (
                    error / len(window.steps) - mean
                )
        return total

    def _alone(self, window: TimeWindow) -> tuple[Down, float]:
        """The schedule with this window's changes only, and what they add to wages and fixed costs."""
        partial = self.evaluator.state.partial
        spending = 0.0
        down = partial.down.copy()
        starts = list(partial.starts)
        for turnaround, start, arriving in window.steps:
            spending += self.evaluator.problem.start_costs[turnaround, start] * (1 if arriving else -1)
            if partial.losses.one_to_one:
                down[turnaround, start : start + partial.durations[turnaround]] = arriving
            else:
                starts[turnaround] = tuple({*(starts[turnaround] or ())} ^ {start})
                for asset in partial.losses.profiles[turnaround]:
                    down[asset] = partial.losses.row(asset, starts)
        return down, spending

    def _estimate(self, window: TimeWindow, optimism: float) -> float:
        estimate = CutEstimate(self.evaluator, optimism)
        for turnaround, start, arriving in window.steps:
            estimate.add(turnaround, [start], 1 if arriving else -1)
        return estimate.cost

    def _windows(self, changes: PatternChanges) -> list[TimeWindow]:
        partial = self.evaluator.state.partial
        subproblem_of = self.evaluator.problem.subproblem_of
        steps = sorted(
            (int(subproblem_of[turnaround]), start, turnaround, start in new)
            for turnaround, new in changes.items()
            if turnaround in self.evaluator.problem.addresses
            for start in {*new} ^ {*(partial.starts[turnaround] or ())}
        )
        windows: list[TimeWindow] = []
        for subproblem, start, turnaround, arriving in steps:
            if not (
                windows
                and windows[-1].subproblem == subproblem
                and start < windows[-1].end + self.evaluator.subproblem_evaluators[subproblem].windows.joining
            ):
                windows.append(TimeWindow(subproblem, start, start))
            windows[-1].end = max(windows[-1].end, start + partial.durations[turnaround])
            windows[-1].steps.append((turnaround, start, arriving))
        for window in windows:
            window.steps.sort(key=lambda step: step[2])
        return windows
