"""Benders optimality cuts (Benders, 1962) for a network with tanks: what one solved LP says about others.

A cut is kept as the bound that its LP's prices give, less the bound that the present prices give. It says
something like "heavy crude runs short in May once this much capacity is down, and then costs this much".
"""

from dataclasses import dataclass
from math import ceil, inf

import numpy as np

from ...domain.case import Table
from ...model.program import Index, Vector
from ..lp.losses import Down
from ..lp.subproblem import Subproblem, SubproblemSolution
from ..lp.sums import weighted_sum
from .estimates import BLOCK, CutLists
from .tables import NONE, records

MOST_SLOPES = 25_000_000  # In all, which bounds the memory.
TRIMMING = 0.01  # Periods at either end of a cut with under this share of its steepest slope are left out.
AGEING = 0.2  # The share of its weight that a cut loses when the schedule changes under it.
STALE = 0.2  # A cut that claims this share of its violation for a solved schedule is in its prices already.


@dataclass(frozen=True, eq=False)
class Cut:
    """An optimality cut, whose value is `level` plus its slopes times how far assets are down."""

    subproblem: int
    first: int  # The period at which `slopes` begins.
    slopes: Table  # By the subproblem's asset and period.
    level: float
    violation: float  # Its value under the schedule that it came from.


def make_cut(subproblem: int, first: int, slopes: Table, down: Down, violation: float) -> Cut | None:
    """From how prices changed in a run of periods under `down`, which cost `violation` more than expected."""
    steepest = np.abs(slopes).max(axis=0)
    felt = np.flatnonzero(steepest > TRIMMING * steepest.max())
    if not len(felt) or violation <= 1e-7:
        return None
    periods = slice(felt[0], felt[-1] + 1)
    level = violation - weighted_sum(slopes[:, periods], down[:, periods])
    return Cut(subproblem, first + int(felt[0]), slopes[:, periods], level, violation)


class CutPool:
    """The cuts of all subproblems, listed by block of periods for compiled code."""

    def __init__(self, subproblems: list[Subproblem], shape: tuple[int, ...], most_cuts: int) -> None:
        """`shape` has the numbers of assets and periods. Each block has room for `most_cuts`."""
        assets, periods = shape
        self._assets = [subproblem.assets for subproblem in subproblems]
        home = np.full(assets, NONE, dtype=np.intp)
        for number, own in enumerate(self._assets):
            home[own] = number
        blocks = ceil(periods / BLOCK)
        room = int(np.clip(MOST_SLOPES // max(assets * periods, 1), 8, most_cuts))
        zeros = np.zeros(len(subproblems) * blocks * room + 1)
        self.lists = CutLists(
            subproblem=home,
            prices=np.zeros((assets, periods)),
            listed=np.zeros((len(subproblems), blocks, room), dtype=np.intp),
            widths=np.zeros((len(subproblems), blocks), dtype=np.intp),
            slopes=np.zeros((assets, blocks * BLOCK, room), dtype=np.float32),
            cuts=records(value=zeros, stale=zeros, last_used=np.zeros(len(zeros), np.intp)),
        )
        self._levels, self._violations = zeros.copy(), zeros.copy()
        self._free = list(range(len(zeros) - 1, 0, -1))
        self._down = np.zeros((assets, periods))

    def centre_on(self, down: Table, solutions: list[SubproblemSolution]) -> None:
        """Makes these losses, and the solutions under them, the present ones."""
        lists = self.lists
        for assets, solution in zip(self._assets, solutions, strict=True):
            lists.prices[assets] = solution.prices
        down = down * (lists.subproblem != NONE)[:, None]
        aged = np.unique(self._listed_at(*np.nonzero(down != self._down)))
        lists.cuts["stale"][aged] += AGEING * (1 - lists.cuts["stale"][aged])
        self._down = down
        cells = np.nonzero(down)
        terms = lists.slopes[cells] * down[cells][:, None]
        values = self._levels + np.bincount(self._listed_at(*cells).ravel(), terms.ravel(), len(self._levels))
        lists.cuts["value"] = _capped(values, self._violations)

    def add(self, cut: Cut, round_number: int) -> None:
        """Adds a cut. In a full list it replaces the one that has been unused longest."""
        lists = self.lists
        assets, end = self._assets[cut.subproblem], cut.first + cut.slopes.shape[1]
        blocks = range(cut.first // BLOCK, ceil(end / BLOCK))
        positions = [self._free_position(cut.subproblem, block) for block in blocks]
        number = self._free.pop()
        for block, position in zip(blocks, positions, strict=True):
            first, last = max(block * BLOCK, cut.first), min((block + 1) * BLOCK, end)
            lists.listed[cut.subproblem, block, position] = number
            lists.widths[cut.subproblem, block] = max(lists.widths[cut.subproblem, block], position + 1)
            lists.slopes[assets, first:last, position] = cut.slopes[:, first - cut.first : last - cut.first]
        self._levels[number], self._violations[number] = cut.level, cut.violation
        value = cut.level + weighted_sum(cut.slopes, self._down[assets, cut.first : end])
        lists.cuts[number] = _capped(value, cut.violation), 0.0, round_number

    def _listed_at(self, assets: Index, periods: Index) -> Index:
        return np.asarray(self.lists.listed[self.lists.subproblem[assets], periods // BLOCK])

    def _free_position(self, subproblem: int, block: int) -> int:
        listed = self.lists.listed[subproblem]
        if listed[block].all():
            number = int(listed[block, self.lists.cuts["last_used"][listed[block]].argmin()])
            for other, position in zip(*np.nonzero(listed == number), strict=True):
                listed[other, position] = 0
                self.lists.slopes[self._assets[subproblem], other * BLOCK : (other + 1) * BLOCK, position] = 0
            self._free.append(number)
        return int(listed[block].argmin())


def _capped(values: Vector | float, violations: Vector | float) -> Vector:
    """The LP has priced the present schedule, so a cut that claims more for it is out of date."""
    return np.where(values > STALE * violations, -inf, np.minimum(values, 0.0))
