"""The cheapest starts for one turnaround, given a cost for each week. Weeks are array positions here."""

from math import inf

import numpy as np
from scipy.ndimage import minimum_filter1d

from ...domain.case import ByPeriod
from ...domain.timing import Timing

Pattern = tuple[int, ...]


class Patterns:
    """The lists of starts that a timing allows: enumerated where the first start settles the rest, and
    otherwise searched by dynamic programming.
    """

    def __init__(self, timing: Timing, first_costs: ByPeriod | None = None) -> None:
        """`first_costs` are paid on top by the week of the first start."""
        self.timing = timing
        self._weeks = weeks = timing.terms.horizon
        self.first_costs = np.zeros(weeks) if first_costs is None else first_costs
        listed = timing.patterns()
        self.listed = None if listed is None else [tuple(week - 1 for week in starts) for starts in listed]
        # Shorter patterns are padded with a position that costs nothing.
        self._table = np.full((len(self.listed or ()), max(map(len, self.listed or [()]))), weeks)
        for row, pattern in zip(self._table, self.listed or (), strict=True):
            row[: len(pattern)] = pattern
        self._first_totals = np.append(self.first_costs, 0.0)[self._table[:, :1]].sum(axis=1)
        stages = [] if listed is not None else timing.workable_stages()
        self.stages = len(stages)
        self._barred = np.full((len(stages), weeks), inf)
        for barred, stage in zip(self._barred, stages, strict=True):
            barred[np.array(stage) - 1] = 0.0
        self._going_on = [timing.weeks_needing_another(done + 1) for done in range(len(stages))]

    def totals(self, costs: ByPeriod) -> ByPeriod:
        """The cost of each listed pattern, without `first_costs`."""
        return np.append(costs, 0.0)[self._table].sum(axis=1)

    def cost(self, pattern: Pattern, costs: ByPeriod) -> float:
        return float(costs[list(pattern)].sum() + self.first_costs[list(pattern[:1])].sum())

    def cheapest(self, costs: ByPeriod) -> Pattern | None:
        """None where every pattern has a start of infinite cost."""
        if self.listed is not None:
            totals = self.totals(costs) + self._first_totals
            return self.listed[int(totals.argmin())] if totals.min(initial=inf) < inf else None
        starts: list[int] = []
        first = 0
        end = self._weeks
        for done, onward in enumerate(self.onward_costs(costs)):
            choices = onward[first:end] if done else onward + self.first_costs
            if choices.min(initial=inf) == inf:
                return None
            starts.append(first + int(choices.argmin()))
            if not self._going_on[done][starts[-1]]:
                return tuple(starts)
            first = starts[-1] + self.timing.shortest
            end = starts[-1] + self.timing.longest + 1
        return None

    def onward_costs(self, costs: ByPeriod) -> list[ByPeriod]:
        """For the first, second, … start: the least cost of having it in each week, and of all after it."""
        timing = self.timing
        weeks = self._weeks
        span = max(min(timing.longest - timing.shortest + 1, weeks), 1)
        tables = []
        following = np.full(weeks, inf)
        beyond = np.full(min(timing.shortest, weeks), inf)
        for barred, going_on in zip(self._barred[::-1], self._going_on[::-1], strict=True):
            ahead = np.append(following, beyond)[-weeks:]
            best = minimum_filter1d(ahead, span, mode="constant", cval=inf, origin=-(span // 2))
            following = costs + barred + np.where(going_on, best, 0.0)
            tables.append(following)
        return tables[::-1]
