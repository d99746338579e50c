"""Raises a region's least cost by deciding its plants' starts one plant at a time.

Decided weeks have their true capacity. In the others a plant may run freely but pays the relaxation's
price for capacity, and is credited with its cheapest starts. The lowest open node is a valid bound at any moment.
"""

import heapq
from dataclasses import dataclass, field
from itertools import count
from math import inf

import numpy as np

from ...clock import Clock
from ...model.program import Vector
from ..linear import Linear, Solution
from ..search.board import Board
from ..search.patterns import Pattern
from ..search.region import Down, Region


@dataclass(frozen=True, eq=False)
class Choice:
    """What is decided for one plant."""

    starts: Pattern = ()
    complete: bool = False


@dataclass(eq=False)
class Node:
    choices: dict[int, Choice]
    bound: float
    solved: bool = False
    siblings: list["Node"] = field(default_factory=list)


class Tree:
    def __init__(
        self,
        region: Region,
        board: Board,
        link_prices: tuple[Vector, Vector],
        start_prices: dict[int, Vector],
        clock: Clock,
    ) -> None:
        """`start_prices` are by listed pattern, or by week for a plant whose patterns are too many to list."""
        self._region, self._board, self._start_prices = region, board, start_prices
        effects = region.effects
        self._upper_price, self._lower_price = link_prices
        self._lower_price = self._lower_price * (effects.lower_running > effects.lower_down)
        taken = np.maximum(region.upper[effects.slot] - effects.upper_down, 0)
        self._outage = np.zeros(board.down.shape)
        charge = self._upper_price * taken - self._lower_price * (effects.lower_running - effects.lower_down)
        np.add.at(self._outage, (effects.plant, effects.week), charge)
        self._linear = Linear(region.rows, region.cost, clock)
        self._upkeep: dict[tuple[int, Pattern, bool], float] = {}
        self._order: list[int] | None = None
        self._serial = count()
        self._root = Node({}, -inf)
        self._solve(self._root)
        self._open = [(self._root.bound, next(self._serial), self._root)]
        self.bound = self._root.bound
        self.finished = False

    def step(self, clock: Clock) -> None:
        """Solves or splits the lowest node."""
        self._linear.clock = clock
        key, _, node = self._open[0]
        children = [node]
        if key < node.bound:
            pass  # A sibling's prices have raised it.
        elif not node.solved:
            self._solve(node)
        elif (plant := self._next_plant(node)) is None:
            self.finished = True
        else:
            children = self._children(node, plant)
        heapq.heappop(self._open)
        for child in children:
            heapq.heappush(self._open, (child.bound, next(self._serial), child))
        self.bound = self._open[0][0] if self._open else inf
        self.finished = self.finished or self.bound == inf

    def _next_plant(self, node: Node) -> int | None:
        if self._order is None:
            gains = {}
            for plant in self._region.plants.tolist():
                trials = sorted(self._children(self._root, plant), key=lambda child: child.bound)[:2]
                for trial in trials:
                    self._solve(trial)
                gains[plant] = min((trial.bound for trial in trials), default=inf)
            self._order = sorted(gains, key=lambda plant: -gains[plant])
        return next((plant for plant in self._order if not node.choices.get(plant, Choice()).complete), None)

    def _children(self, node: Node, plant: int) -> list[Node]:
        patterns, before = self._board.patterns[plant], node.choices.get(plant, Choice())
        timing, listed = patterns.timing, patterns.listed is not None
        if patterns.listed is not None:
            options = [Choice(pattern, True) for pattern in patterns.listed]
        else:
            weeks = timing.following(before.starts[-1] + 1) if before.starts else timing.first
            done = len(before.starts) + 1
            options = [Choice((*before.starts, week - 1), not timing.needs_another(done, week)) for week in weeks]
        children: list[Node] = []
        for choice in options:
            # Before it is solved, a child is its parent with these starts in place of the cheapest.
            rise = self._credit(plant, choice) + self._decided_charge(plant, choice) - self._credit(plant, before)
            rise -= self._decided_charge(plant, before)
            if rise < inf:
                children.append(Node(node.choices | {plant: choice}, node.bound + max(rise, 0.0), False, children if listed else []))
        return children

    def _solve(self, node: Node) -> None:
        region, effects = self._region, self._region.effects
        down, undecided = self._masks(node.choices)
        priced = undecided[effects.plant, effects.week]
        upper_price, lower_price = self._upper_price * priced, self._lower_price * priced
        self._linear.set_cost(region.cost + np.bincount(effects.slot, upper_price - lower_price, len(region.cost)))
        solution = self._linear.solve(*region.limits(down, undecided))
        constant = float(lower_price @ effects.lower_running - upper_price @ region.upper[effects.slot])
        credits = sum(self._credit(plant, node.choices.get(plant, Choice())) for plant in region.plants.tolist())
        value = inf if solution is None else solution.objective + constant + credits
        node.bound, node.solved = max(node.bound, value), True
        if solution and node.siblings:
            self._inform_siblings(node, value, solution, down)

    def _inform_siblings(self, node: Node, value: float, solution: Solution, down: Down) -> None:
        """Cost is convex in capacity, so one solve's duals bound every other start of the same plant."""
        region, plant = self._region, next(reversed(node.choices))
        slots = region.effects.slot[region.effects.plant == plant]
        if len(np.unique(slots)) < len(slots):
            return  # One limit would be counted twice.
        down[plant] = False
        prices = region.outage_prices(solution.duals, region.limits(down)[1], down.shape[1])
        by_start = self._board.by_start(plant, prices[np.searchsorted(region.plants, plant)])

        def worth(other: Node) -> float:
            return float(by_start[list(other.choices[plant].starts)].sum()) + self._credit(plant, other.choices[plant])

        rest = value - worth(node)
        for sibling in node.siblings:
            sibling.bound = max(sibling.bound, rest + worth(sibling))

    def _masks(self, choices: dict[int, Choice]) -> tuple[Down, Down]:
        down, undecided = np.zeros_like(self._board.down), np.ones_like(self._board.down)
        for plant, choice in choices.items():
            duration = self._board.durations[plant]
            undecided[plant, : None if choice.complete else choice.starts[-1] + duration] = False
            for start in choice.starts:
                down[plant, start : start + duration] = True
        return down, undecided

    def _decided_charge(self, plant: int, choice: Choice) -> float:
        return float(self._board.by_start(plant, self._outage[plant])[list(choice.starts)].sum())

    def _credit(self, plant: int, choice: Choice) -> float:
        """The price of the plant's decided starts, and the least that its others cost in starts and capacity."""
        key = plant, choice.starts, choice.complete
        if key not in self._upkeep:
            self._upkeep[key] = self._least_price(plant, choice)
        return self._upkeep[key]

    def _least_price(self, plant: int, choice: Choice) -> float:
        patterns, prices = self._board.patterns[plant], self._start_prices[plant]
        closed = np.where(self._board.closed[plant], inf, 0.0)
        charges = self._board.by_start(plant, self._outage[plant]) + closed
        if patterns.listed is not None:
            if choice.complete:
                return float(prices[patterns.listed.index(choice.starts)] + closed[list(choice.starts)].sum())
            return float((prices + patterns.totals(charges)).min(initial=inf))
        decided = float((prices + closed)[list(choice.starts)].sum())
        if choice.complete:
            return decided
        onward = patterns.onward_costs(prices + charges)[len(choice.starts) :]
        weeks = patterns.timing.following(choice.starts[-1] + 1) if choice.starts else patterns.timing.first
        return decided + float(onward[0][weeks.start - 1 : weeks.stop - 1].min(initial=inf)) if onward else inf
