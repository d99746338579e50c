"""The cheapest starts for one turnaround, given a cost for each week. Weeks are array positions here."""

from math import inf

import numpy as np
from scipy.ndimage import minimum_filter1d

from ...domain.case import Weekly
from ...domain.timing import Timing

Pattern = tuple[int, ...]


class Patterns:
    """The lists of starts that a timing allows: enumerated where the first start settles the rest, and
    otherwise searched by dynamic programming.
    """

    def __init__(self, timing: Timing) -> None:
        self.timing = timing
        self._weeks = weeks = timing.terms.horizon
        listed = timing.patterns()
        self.listed = None if listed is None else [tuple(week - 1 for week in starts) for starts in listed]
        self._stages = len(list(timing.stages()))
        # Shorter patterns are padded with a position that costs nothing.
        self._table = np.full((len(self.listed or ()), max(map(len, self.listed or [()]))), weeks)
        for row, pattern in zip(self._table, self.listed or (), strict=True):
            row[: len(pattern)] = pattern

    def totals(self, costs: Weekly) -> Weekly:
        """The cost of each listed pattern."""
        return np.append(costs, 0.0)[self._table].sum(axis=1)

    def cheapest(self, costs: Weekly) -> Pattern | None:
        """None where every pattern has a start of infinite cost."""
        if self.listed is not None:
            totals = self.totals(costs)
            return self.listed[int(totals.argmin())] if totals.min(initial=inf) < inf else None
        starts: list[int] = []
        weeks = self.timing.first
        for onward in self.onward_costs(costs):
            choices = onward[weeks.start - 1 : max(weeks.stop - 1, 0)]
            if choices.min(initial=inf) == inf:
                return None
            starts.append(weeks[int(choices.argmin())])
            if not self.timing.needs_another(len(starts), starts[-1]):
                return tuple(week - 1 for week in starts)
            weeks = self.timing.following(starts[-1])
        return None

    def onward_costs(self, costs: Weekly) -> list[Weekly]:
        """For the first, second, … turnaround: the least cost of starting it in each week, and of all
        after it.
        """
        timing = self.timing
        weeks = self._weeks
        numbers = np.arange(1, weeks + 1)
        costs = np.where(numbers <= timing.last_start, costs, inf)
        span = max(min(timing.longest - timing.shortest + 1, weeks), 1)
        tables = []
        following = np.full(weeks, inf)
        for done in range(self._stages, 0, -1):
            ahead = np.append(following, np.full(min(timing.shortest, weeks), inf))[-weeks:]
            best = minimum_filter1d(ahead, span, mode="constant", cval=inf, origin=-(span // 2))
            following = costs + np.where(timing.weeks_needing_another(done), best, 0.0)
            tables.append(following)
        return tables[::-1]
