"""What turnarounds take from assets, in the search's numbering: both as in the case, and weeks from 0.

How far an asset is *down* is its loss as a share of its `depth`. Where every stop of an asset takes the same
share, that is its depth, so it is either down or not, and prices can be exact for both states.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ...domain.case import ByPeriod, Case
from ...domain.schedule import Schedule
from ...model.program import Index, Vector

Down = NDArray[np.float64]  # By asset and week, from 0 to 1.


class AssetLosses:
    """Each turnaround's loss by asset and week, and what is already under way."""

    def __init__(self, case: Case) -> None:
        self.names = list(case.stoppers)
        self.weeks = case.periods
        numbers = {name: number for number, name in enumerate(case.turnarounds)}
        self.stoppers = [[numbers[each.name] for each in stoppers] for stoppers in case.stoppers.values()]
        shares = [
            {share for each in case.stoppers[name] for share in each.losses[name]} for name in self.names
        ]
        self.two_state = np.array(
            [
                own == {1.0} or len(own) == len(who) == 1
                for own, who in zip(shares, self.stoppers, strict=True)
            ],
            dtype=bool,
        )
        self.depth = np.where(self.two_state, [max(own) for own in shares], 1.0)
        # By turnaround, each asset that it stops, and how far in each of its weeks.
        self.profiles: list[dict[int, Vector]] = [{} for _ in numbers]
        for asset, name in enumerate(self.names):
            for turnaround in case.stoppers[name]:
                profile = np.ones(turnaround.duration) if self.two_state[asset] else turnaround.losses[name]
                self.profiles[numbers[turnaround.name]][asset] = np.array(profile)
        self.under_way = np.zeros((len(self.names), case.periods))
        for occurrence in Schedule(case, {}).occurrences:
            for asset, profile in self.profiles[numbers[occurrence.turnaround.name]].items():
                self.under_way[asset] += occurrence.spread(tuple(profile), case.periods)

    def row(self, asset: int, starts: Sequence[Sequence[int] | None]) -> ByPeriod:
        """How far one asset is down under these starts."""
        down = self.under_way[asset].copy()
        for turnaround in self.stoppers[asset]:
            profile = self.profiles[turnaround][asset]
            for start in starts[turnaround] or ():
                down[start : start + len(profile)] += profile[: self.weeks - start]
        return np.minimum(down, 1.0, out=down)

    def stopping(self, assets: Index) -> list[int]:
        """The turnarounds that stop any of these assets."""
        return sorted({turnaround for asset in assets.tolist() for turnaround in self.stoppers[asset]})

    def groups(self) -> Index:
        """For each asset, a label that it shares with all that some turnaround stops with it."""
        pairs = [(min(own), asset) for own in self.profiles for asset in own]
        links = sparse.coo_array(
            (np.ones(len(pairs)), tuple(zip(*pairs, strict=True))), (len(self.names),) * 2
        )
        return np.asarray(connected_components(links, directed=False)[1])
