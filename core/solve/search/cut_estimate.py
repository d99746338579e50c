"""The least that a change to the current schedule can cost, by the cuts found so far."""

from collections.abc import Sequence
from itertools import takewhile
from math import inf

import numpy as np

from ...domain.case import ByPeriod
from ..scheduling.partial_schedule import shifted
from .cut_pool import CutValues
from .evaluator import Evaluator


class CutEstimate:
    """The running cost of a change. It holds until the evaluator next adds a cut or moves on."""

    def __init__(self, evaluator: Evaluator, optimism: float = 0.0) -> None:
        self._optimism = optimism
        self._evaluator = evaluator
        self._problem = evaluator.problem
        self._values: dict[int, CutValues] = {}
        self._losses = self._problem.empty.losses
        self._starts = list(evaluator.state.partial.starts)  # Kept up only for those that share an asset.
        self.cost = 0.0  # Of operations, wages and fixed costs.

    def add(self, turnaround: int, starts: Sequence[int], sign: int = 1) -> None:
        """Counts these starts in or, with a sign of -1, out."""
        if (address := self._problem.addresses.get(turnaround)) is None:
            self.cost += sign * float(self._problem.start_costs[turnaround, list(starts)].sum())
            return
        home, number = address
        cut_pool = self._evaluator.cut_pool(home)
        cut_values = self._cut_values(home)
        share = self._new_share(turnaround)
        for start in starts:
            weight = sign if share is None else sign * float(share[start])
            self.cost += (
                cut_pool.add(cut_values, number, start, weight)
                + sign * self._problem.start_costs[turnaround, start]
            )
        if share is not None:
            held = set(self._starts[turnaround] or ())
            self._starts[turnaround] = tuple(held | set(starts) if sign > 0 else held - set(starts))

    def estimate(self, offsets: dict[int, int]) -> ByPeriod:
        """By start week, the further cost of turnarounds at these offsets from it."""
        costs = np.zeros(self._problem.empty.weeks)
        bodies: dict[tuple[int, int], tuple[dict[int, int], dict[int, ByPeriod]]] = {}
        for turnaround, offset in offsets.items():
            if (address := self._problem.addresses.get(turnaround)) is None:
                costs += shifted(self._problem.start_costs[turnaround], offset, inf)
                continue
            home, number = address
            centre = offset if abs(offset) > self._problem.settings.cut_reach else 0
            body, shares = bodies.setdefault((home, centre), ({}, {}))
            body[number] = offset - centre
            prices = self._evaluator.cut_pool(home).prices[number]
            if (share := self._new_share(turnaround)) is not None:
                share = share * self._share_in_body(turnaround, offsets)
                prices = prices * share
                shares[number] = shifted(share, offset - centre, 1.0)
            costs += shifted(prices + self._problem.start_costs[turnaround], offset, inf)
        for (home, centre), (body, shares) in bodies.items():
            added = self._evaluator.cut_pool(home).estimate(self._cut_values(home), body, shares)
            costs += shifted(added, centre, inf)
        return costs

    def _new_share(self, turnaround: int) -> ByPeriod | None:
        """Cuts add losses up, so an occurrence inside another on the same asset is counted only in part."""
        if not self._losses.shared[turnaround]:
            return None
        profiles = self._losses.profiles[turnaround]
        others = {asset: self._losses.row(asset, self._starts, without=turnaround) for asset in profiles}
        return self._problem.joint_costs.new_share(others, profiles, self._problem.worth)

    def _share_in_body(self, turnaround: int, offsets: dict[int, int]) -> float:
        """Likewise, among those before it in a body, which overlap it alike wherever the body goes."""
        earlier = list(takewhile(lambda other: other != turnaround, offsets))
        first = min(offsets.values())
        if not earlier or max(offsets.values()) - first >= self._losses.weeks:
            return 1.0
        starts = [(offsets[other] - first,) if other in earlier else () for other in range(len(self._starts))]
        profiles = self._losses.profiles[turnaround]
        others = {asset: self._losses.row(asset, starts) for asset in profiles}
        shares = self._problem.joint_costs.new_share(others, profiles, self._problem.worth)
        return float(shares[offsets[turnaround] - first])

    def _cut_values(self, home: int) -> CutValues:
        if home not in self._values:
            self._values[home] = self._evaluator.cut_pool(home).cut_values(self._optimism)
        return self._values[home]
