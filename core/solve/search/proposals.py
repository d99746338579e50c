"""The kinds of move that a walker drafts: which plants it lifts, and which of them stay together."""

from bisect import bisect
from itertools import accumulate
from math import inf

import numpy as np

from .moves import Draft, Experience, Move
from .surveyor import Surveyor

# How often each kind is drafted: alone, clearing, shifting, pairing, yielding, swapping.
SHARES = (3, 1.5, 1.5, 1.5, 1, 1.5)
THRESHOLDS = tuple(total / sum(SHARES) for total in accumulate(SHARES))
NUDGE = 0.5  # How often a body that shifts stays within two months of where it was.
NOISE = 2  # On each week's guess, in temperatures.
BEST_PARTNER = 0.35  # How often the partner that looks best is taken; likewise the next, and so on.
PARTNER_WORK = 40  # For each plant considered, on the scale of `Linear.work`.


class Proposer:
    def __init__(self, surveyor: Surveyor, random: np.random.Generator) -> None:
        self.surveyor, self.setting, self.random = surveyor, surveyor.setting, random
        plants = len(self.setting.homes)
        self.experience = Experience(np.ones(plants, dtype=bool), np.zeros(plants))
        self._kinds = (self._alone, self._clear, self._shift, self._pair, self._yield, self._swap)

    def propose(self, lead: int, temperature: float, allowance: float) -> Move | None:
        """A move of this plant, and perhaps others, that seems to cost less than the allowance."""
        draft = Draft(self.surveyor, self.experience, self.random, NOISE * temperature, allowance)
        if not draft.before.starts[lead]:
            return self._alone(draft, lead)
        return self._kinds[bisect(THRESHOLDS, self.random.random())](draft, lead)

    def _alone(self, draft: Draft, lead: int) -> Move | None:
        return draft.relocate({lead: 0}, [])

    def _clear(self, draft: Draft, lead: int) -> Move | None:
        """Its neighbours in time are lifted with it, and settle apart."""
        return draft.relocate({lead: 0}, self._neighbours(lead, 5, bool(self.experience.movable.all())))

    def _shift(self, draft: Draft, lead: int) -> Move | None:
        """Its neighbours in time move with it as one body."""
        offsets = {lead: 0}
        for other in self._neighbours(lead, 2, False):
            if (offset := draft.before.offset(lead, other)) is not None:
                offsets[other] = offset
        near = draft.before.starts[lead] if self.random.random() < NUDGE else None
        return draft.relocate(offsets, [], near, 9)

    def _pair(self, draft: Draft, lead: int) -> Move | None:
        """It brings one of the plants that seem to gain most by stopping at about the same time."""
        board, (home, number) = draft.before, self.setting.addresses[lead]
        estimates, ours = self.surveyor.estimates(home), board.starts[lead] or ()
        offset, heights = int(self.random.integers(-1, 2)), estimates.heights(0.0)
        for start in ours:
            estimates.add(heights, number, start, -1)
        costs, totals = np.where(board.closed[lead], inf, estimates.with_each(heights, number, offset)), {}
        self.surveyor.thought += PARTNER_WORK * len(costs)
        for other, plant in enumerate(self.setting.regions[home].plants.tolist()):
            theirs = board.starts[plant] or ()
            if plant != lead and len(theirs) == len(ours):
                pattern = board.patterns[lead].cheapest(costs[other]) or ours
                leaving = sum(estimates.add(heights.copy(), other, start, -1) for start in theirs)
                totals[plant] = costs[other, list(pattern)].sum() + leaving
        if not (ranked := sorted(totals, key=totals.__getitem__)):
            return None
        partner = ranked[(self.random.geometric(BEST_PARTNER) - 1) % len(ranked)]
        return draft.relocate({lead: 0, partner: offset}, [])

    def _yield(self, draft: Draft, lead: int) -> Move | None:
        """Another plant of its region is lifted first, in case both want the same stock."""
        other = int(self.random.choice(self.setting.regions[self.setting.homes[lead]].plants))
        return draft.relocate({lead: 0}, [other] if other != lead else [])

    def _swap(self, draft: Draft, lead: int) -> Move | None:
        """It takes the place of a neighbour in time, which then settles where it likes."""
        if not (others := self._neighbours(lead, 6, False)):
            return None
        return draft.relocate(
            {lead: 0}, others[:2], draft.before.starts[others[0]], int(self.random.integers(1, 3))
        )

    def _neighbours(self, lead: int, most_weeks: int, any_region: bool) -> list[int]:
        """Up to three plants that are down at or near one of the lead's turnarounds."""
        board = self.surveyor.state.board
        starts = board.starts[lead] or ()
        start, reach = starts[self.random.integers(len(starts))], self.random.integers(most_weeks + 1)
        near = board.down[:, max(start - reach, 0) : start + board.durations[lead] + reach].any(axis=1)
        near &= any_region | (self.setting.homes == self.setting.homes[lead])
        near[lead] = False
        return list(map(int, self.random.permutation(np.flatnonzero(near))[: self.random.integers(1, 4)]))
