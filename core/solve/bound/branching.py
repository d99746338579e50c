"""Raises a region's least cost by deciding its plants' starts one plant at a time, lowest bound first.

An undecided plant is credited with its cheapest starts. The lowest open node is a valid bound at any moment.
"""

import heapq
from dataclasses import dataclass
from itertools import count
from math import ceil, inf

import numpy as np

from ...clock import Clock
from ...model.program import Vector
from ..search.board import Board
from ..search.patterns import Pattern
from .pricing import PricedRegion

GRID, MARGIN = 12, 5  # Windows start and end on a grid of weeks, at least a margin away from a turnaround.
MOST_NODES = 300_000


@dataclass(frozen=True)
class Choice:
    """What is decided for one plant."""

    starts: Pattern = ()
    complete: bool = False


@dataclass(eq=False, slots=True)
class Node:
    choices: dict[int, Choice]
    price: float  # Of the decided starts and the cheapest others.
    forced: float  # Its parent's until it is solved.
    solved: bool = False


class Tree:
    def __init__(self, priced: PricedRegion, board: Board, start_prices: dict[int, Vector]) -> None:
        """`start_prices` are by listed pattern, or by week for a plant whose patterns are too many to
        list.
        """
        self._priced, self._board, self._start_prices = priced, board, start_prices
        self._options: dict[tuple[int, Choice], dict[Choice, float]] = {}
        self._forced: dict[object, float] = {}
        self._gains: dict[int, float] = {}
        self._serial = count()
        price = sum(min(self._next(plant, Choice()).values(), default=inf) for plant in start_prices)
        self._root = Node({}, price, 0.0, True)
        self._open = [(price, next(self._serial), self._root)]
        self.bound = priced.least + price
        self.finished = self.bound == inf

    def step(self, clock: Clock) -> None:
        """Sizes up one more plant or, once all are, solves or splits the lowest node."""
        if (
            plant := next((plant for plant in self._start_prices if plant not in self._gains), None)
        ) is not None:
            trials = sorted(self._children(self._root, plant), key=lambda child: child.price)
            self._gains[plant] = min(trial.price + self._solve(trial, clock) for trial in trials[:12:3])
            return
        node = self._open[0][2]
        children = [node]
        if not node.solved:
            node.forced, node.solved = max(node.forced, self._solve(node, clock)), True
        elif undecided := [plant for plant in self._gains if not node.choices.get(plant, Choice()).complete]:
            children = self._children(node, max(undecided, key=self._gains.__getitem__))
        else:
            self.finished = True
        heapq.heappop(self._open)
        for child in children:
            heapq.heappush(self._open, (child.price + child.forced, next(self._serial), child))
        self.bound = self._priced.least + self._open[0][0] if self._open else inf
        self.finished = self.finished or self.bound == inf or len(self._open) > MOST_NODES

    def _children(self, node: Node, plant: int) -> list[Node]:
        options = self._next(plant, node.choices.get(plant, Choice()))
        others = node.price - min(options.values(), default=0.0)
        return [
            Node(node.choices | {plant: choice}, others + price, node.forced)
            for choice, price in options.items()
        ]

    def _next(self, plant: int, before: Choice) -> dict[Choice, float]:
        """The ways to decide more of a plant's starts, each with the least that all its starts then cost."""
        if (plant, before) not in self._options:
            board, patterns, prices = self._board, self._board.patterns[plant], self._start_prices[plant]
            charges = np.where(board.closed[plant], inf, board.by_start(plant, self._priced.outage[plant]))
            if patterns.listed is not None:
                choices = [Choice(pattern, True) for pattern in patterns.listed]
                totals = prices + patterns.totals(charges)
            else:
                timing, done = patterns.timing, len(before.starts)
                weeks = timing.following(before.starts[-1] + 1) if done else timing.first
                choices = [
                    Choice((*before.starts, week - 1), not timing.needs_another(done + 1, week))
                    for week in weeks
                ]
                costs = prices + charges
                totals = (
                    costs[list(before.starts)].sum() + patterns.onward_costs(costs)[done][np.array(weeks) - 1]
                )
            self._options[plant, before] = {
                c: float(total) for c, total in zip(choices, totals, strict=True) if total < inf
            }
        return self._options[plant, before]

    def _solve(self, node: Node, clock: Clock) -> float:
        """Each decided turnaround gets a window, and windows that overlap become one."""
        windows: list[tuple[int, int, list[tuple[int, int]]]] = []
        stops = ((start, plant) for plant, choice in node.choices.items() for start in choice.starts)
        for start, plant in sorted(stops):
            first = max((start - MARGIN) // GRID * GRID, 0)
            end = ceil((start + self._board.durations[plant] + MARGIN) / GRID) * GRID
            first, earlier_end, earlier = (
                windows.pop() if windows and first < windows[-1][1] else (first, 0, [])
            )
            windows.append((first, max(end, earlier_end), [*earlier, (plant, start)]))
        return sum(self._window(*window, node, clock) for window in windows)

    def _window(self, first: int, end: int, stops: list[tuple[int, int]], node: Node, clock: Clock) -> float:
        durations = self._board.durations
        until = {
            plant: end
            if (choice := node.choices[plant]).complete
            else min(choice.starts[-1] + durations[plant], end)
            for plant, _ in stops
        }
        if (key := (tuple(stops), tuple(until.values()))) not in self._forced:
            down, decided = np.zeros_like(self._board.down), np.zeros_like(self._board.down)
            for plant, start in stops:
                down[plant, start : start + durations[plant]] = True
                decided[plant, first : until[plant]] = True
            self._forced[key] = self._priced.forced(first, end, down, decided, clock)
        return self._forced[key]
