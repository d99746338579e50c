"""Best-first branch and bound on a subproblem's starts, one turnaround at a time.

An undecided turnaround is credited with its cheapest starts. The lowest open node is a valid bound at any
moment.
"""

import heapq
from dataclasses import dataclass
from itertools import count
from math import ceil, inf

import numpy as np

from ...clock import Clock
from ...model.program import Vector
from ..scheduling.partial_schedule import PartialSchedule
from ..scheduling.patterns import Pattern
from ..settings import SearchSettings
from .pricing import LagrangianSubproblem


@dataclass(frozen=True)
class Choice:
    """What is decided for one turnaround."""

    starts: Pattern = ()
    complete: bool = False


@dataclass(eq=False, slots=True)
class Node:
    """Some turnarounds' starts, and the least that they cost."""

    choices: dict[int, Choice]
    price: float  # Of the decided starts and the cheapest others.
    forced: float  # Its parent's until it is solved.
    solved: bool = False


class BranchAndBound:
    """The search tree of one subproblem. Strong branching at the root puts its turnarounds in order."""

    def __init__(
        self,
        priced: LagrangianSubproblem,
        partial: PartialSchedule,
        start_prices: dict[int, Vector],
        settings: SearchSettings,
    ) -> None:
        """`start_prices` are by listed pattern, or by week where patterns are too many to list."""
        self._priced = priced
        self._partial = partial
        self._start_prices = start_prices
        self._settings = settings
        self._options: dict[tuple[int, Choice], dict[Choice, float]] = {}
        self._forced: dict[object, float] = {}
        self._gains: dict[int, float] = {}
        self._serial = count()
        price = sum(
            min(self._next(turnaround, Choice()).values(), default=inf) for turnaround in start_prices
        )
        self._root = Node({}, price, 0.0, True)
        self._open = [(price, next(self._serial), self._root)]
        self.bound = priced.least + price
        self.finished = self.bound == inf

    def step(self, clock: Clock) -> None:
        """Sizes up one more turnaround or, once all are, solves or splits the lowest node."""
        if (
            turnaround := next(
                (turnaround for turnaround in self._start_prices if turnaround not in self._gains), None
            )
        ) is not None:
            trials = sorted(self._children(self._root, turnaround), key=lambda child: child.price)
            tried = [trials[rank] for rank in self._settings.strong_branching if rank < len(trials)]
            self._gains[turnaround] = min(trial.price + self._solve(trial, clock) for trial in tried)
            return
        node = self._open[0][2]
        children = [node]
        if not node.solved:
            node.forced = max(node.forced, self._solve(node, clock))
            node.solved = True
        elif undecided := [
            turnaround for turnaround in self._gains if not node.choices.get(turnaround, Choice()).complete
        ]:
            children = self._children(node, max(undecided, key=self._gains.__getitem__))
        else:
            self.finished = True
        heapq.heappop(self._open)
        for child in children:
            heapq.heappush(self._open, (child.price + child.forced, next(self._serial), child))
        self.bound = self._priced.least + self._open[0][0] if self._open else inf
        self.finished = self.finished or self.bound == inf or len(self._open) > self._settings.most_nodes

    def _children(self, node: Node, turnaround: int) -> list[Node]:
        options = self._next(turnaround, node.choices.get(turnaround, Choice()))
        others = node.price - min(options.values(), default=0.0)
        return [
            Node(node.choices | {turnaround: choice}, others + price, node.forced)
            for choice, price in options.items()
        ]

    def _next(self, turnaround: int, before: Choice) -> dict[Choice, float]:
        """The ways to decide more of a turnaround's starts, each with the least that all then cost."""
        if (turnaround, before) not in self._options:
            partial = self._partial
            patterns = self._partial.patterns[turnaround]
            prices = self._start_prices[turnaround]
            charges = np.where(partial.ordering.forbidden[turnaround], inf, self._priced.outage[turnaround])
            if patterns.listed is not None:
                totals = (prices + patterns.totals(charges)).tolist()
                ways = [
                    (pattern, True, total) for pattern, total in zip(patterns.listed, totals, strict=True)
                ]
            else:
                ways = list(patterns.continuations(before.starts, prices + charges))
            self._options[turnaround, before] = {
                Choice(starts, whole): total for starts, whole, total in ways if total < inf
            }
        return self._options[turnaround, before]

    def _solve(self, node: Node, clock: Clock) -> float:
        """Each decided turnaround gets a window, and windows that overlap become one."""
        windows: list[tuple[int, int, list[tuple[int, int]]]] = []
        stops = (
            (start, turnaround) for turnaround, choice in node.choices.items() for start in choice.starts
        )
        for start, turnaround in sorted(stops):
            first = max(
                (start - self._settings.branching_margin)
                // self._settings.branching_grid
                * self._settings.branching_grid,
                0,
            )
            end = (
                ceil(
                    (start + self._partial.durations[turnaround] + self._settings.branching_margin)
                    / self._settings.branching_grid
                )
                * self._settings.branching_grid
            )
            first, earlier_end, earlier = (
                windows.pop() if windows and first < windows[-1][1] else (first, 0, [])
            )
            windows.append((first, max(end, earlier_end), [*earlier, (turnaround, start)]))
        return sum(self._window(*window, node, clock) for window in windows)

    def _window(self, first: int, end: int, stops: list[tuple[int, int]], node: Node, clock: Clock) -> float:
        durations = self._partial.durations
        until = {
            turnaround: end
            if (choice := node.choices[turnaround]).complete
            else min(choice.starts[-1] + durations[turnaround], end)
            for turnaround, _ in stops
        }
        if (key := (tuple(stops), tuple(until.values()))) not in self._forced:
            decided = np.zeros_like(self._partial.running)
            for turnaround, last in until.items():
                decided[turnaround, first:last] = True
            self._forced[key] = self._priced.forced(first, end, stops, decided, clock)
        return self._forced[key]
