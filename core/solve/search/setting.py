"""What every worker of one search shares."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...clock import Clock
from ...model.program import Index
from ...plan import Table
from .board import Board
from .region import Region, Snapshot


@dataclass(frozen=True, eq=False)
class Setting:
    empty: Board
    regions: list[Region]
    start_costs: Table  # Wages and fixed costs, by plant and week, in the LP's money.
    clock: Clock

    @cached_property
    def homes(self) -> Index:
        """For each plant, its region."""
        homes = np.zeros(len(self.empty.names), dtype=np.intp)
        for index, region in enumerate(self.regions):
            homes[region.plants] = index
        return homes

    @cached_property
    def addresses(self) -> dict[int, tuple[int, int]]:
        """For each plant, its region and its number there."""
        return {
            plant: (home, number)
            for home, region in enumerate(self.regions)
            for number, plant in enumerate(region.plants.tolist())
        }


@dataclass(frozen=True, eq=False)
class State:
    """A schedule with its operations solved."""

    board: Board
    snapshots: list[Snapshot]
    cost: float


def make_state(setting: Setting, board: Board, snapshots: list[Snapshot]) -> State:
    upkeep = sum(
        setting.start_costs[plant, start]
        for plant, starts in enumerate(board.starts)
        for start in starts or ()
    )
    return State(board, snapshots, sum(snapshot.objective for snapshot in snapshots) + float(upkeep))


def assemble(setting: Setting, board: Board, found: dict[int, Snapshot | None]) -> State | None:
    """None where some region has no operations that fit."""
    snapshots = [snapshot for _, snapshot in sorted(found.items()) if snapshot]
    return make_state(setting, board, snapshots) if len(snapshots) == len(found) else None
