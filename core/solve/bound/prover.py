"""Tightens the bound for as long as it is given: each region's relaxation, then all together, then
branching.
"""

from collections.abc import Callable
from contextlib import suppress
from math import inf

import numpy as np

from ...clock import Clock, OutOfTimeError
from ...model.program import Vector
from ...plan import Table
from ..schedules import Scheduler
from ..search.board import Board
from ..search.region import Region
from ..team import Team
from .branching import Tree
from .pricing import PricedRegion
from .relaxation import relax

JOINT_ROWS = 80_000  # Beyond this, one relaxation of all regions takes too long.
OPEN_ROWS = 500_000
TURN = 3.0  # Seconds for which a region branches before the bound is reported.


class Prover:
    """Bounds are least costs, in the LP's money."""

    def __init__(
        self,
        regions: list[Region],
        board: Board,
        scheduler: Scheduler,
        start_costs: Table,
        team: Team,
        report: Callable[[float], None],
    ) -> None:
        self._regions, self._board, self._scheduler = regions, board, scheduler
        self._start_costs = scheduler.objective(start_costs)
        self._team, self._report = team, report
        self._trees: dict[int, Tree] = {}
        self._constants: dict[int, float] = {}

    def relax_each(self, clock: Clock) -> None:
        self._team.map(lambda index: self._plant_trees((index,), clock), range(len(self._regions)))
        self._announce()

    def relax_jointly(self, clock: Clock) -> None:
        """Counts the crews that regions share."""
        if len(self._regions) > 1 and sum(region.rows.shape[0] for region in self._regions) <= JOINT_ROWS:
            self._plant_trees(tuple(range(len(self._regions))), clock)
            self._announce()

    def branch(self, clock: Clock, done: Callable[[], bool]) -> None:
        def take_turn(tree: Tree) -> None:
            turn = clock.within(TURN)
            with suppress(OutOfTimeError):
                while not (tree.finished or turn.expired()):
                    tree.step(clock)

        while not (clock.expired() or done()) and (
            trees := [t for t in self._trees.values() if not t.finished]
        ):
            self._team.map(take_turn, trees)
            self._announce()

    def _plant_trees(self, group: tuple[int, ...], clock: Clock) -> None:
        regions = [self._regions[index] for index in group]
        if clock.expired() or (prices := relax(regions, self._scheduler, self._start_costs, clock)) is None:
            return

        for index, region, own in zip(group, regions, prices.regions, strict=True):
            starts = {plant: self._start_prices(plant, prices.starts) for plant in region.plants.tolist()}
            self._trees[index] = Tree(
                PricedRegion(region, own, self._board.down.shape, OPEN_ROWS // len(self._regions)),
                self._board,
                starts,
            )
            self._constants[index] = prices.constant / len(group)

    def _start_prices(self, plant: int, prices: Vector) -> Vector:
        maintenance, name = self._scheduler.maintenance, self._board.names[plant]
        if self._board.patterns[plant].listed is not None:
            return prices[maintenance.plant_columns[name]]
        return np.array([prices[variables].min(initial=inf) for variables in maintenance.starts[name]])

    def _announce(self) -> None:
        if len(self._trees) == len(self._regions):
            self._report(sum(tree.bound for tree in self._trees.values()) + sum(self._constants.values()))
