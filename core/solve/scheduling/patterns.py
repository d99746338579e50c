"""The cheapest series for one turnaround, given a cost for each period. Starts are array positions."""

from collections.abc import Iterator
from math import inf

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import minimum_filter1d

from ...domain.case import ByPeriod
from ...domain.pricing import SeriesPrices

Pattern = tuple[int, ...]


class Patterns:
    """The series that a timing allows: listed where the first start settles the rest, and otherwise searched
    by dynamic programming.

    Callers give the cost of each start. This adds the path cost: what `SeriesPrices` charges beyond that.
    """

    def __init__(self, prices: SeriesPrices, money: float = 1.0) -> None:
        """Costs are counted in units of `money`."""
        self.turnaround = prices.turnaround
        self.timing = timing = prices.turnaround.timing
        self._periods = periods = timing.terms.horizon
        self._first = prices.first / money
        self._last = prices.last / money
        self._empty = prices.empty / money if timing.may_be_empty else 0.0
        self._run_wear = prices.run_wear / money
        self._discount = prices.horizon.discount
        self._wears = bool(self._run_wear.any())
        listed = timing.patterns()
        self.listed = None if listed is None else [tuple(start - 1 for start in starts) for starts in listed]
        # Shorter patterns are padded with a position that costs nothing.
        self._table = np.full((len(self.listed or ()), max(map(len, self.listed or [()]))), periods)
        for row, pattern in zip(self._table, self.listed or (), strict=True):
            row[: len(pattern)] = pattern
        if self._table.shape[1] == 1:  # As `path_cost`, for all the starts of a job that happens once.
            self._path_costs = np.append(self._first + self._last, self._empty)[self._table[:, 0]]
        else:
            self._path_costs = np.array([self.path_cost(pattern) for pattern in self.listed or ()])
        stages = [] if listed is not None else timing.workable_stages()
        if timing.count is None and listed is None:
            stages = [timing.first, timing.later, timing.undue]
        self._barred = [np.where(timing.mask(stage), 0.0, inf) for stage in stages]

    @property
    def largest_path_cost(self) -> float:
        """No series has a path cost further from nothing."""
        wear = self._run_wear[-1] / self._discount[-1]
        return float(np.abs(self._first).max() + np.abs(self._last).max() + abs(self._empty) + wear)

    def path_cost(self, pattern: Pattern) -> float:
        """The price of a series beyond that of each start."""
        if not pattern:
            return self._empty
        return float(self._first[pattern[0]] + self._last[pattern[-1]] + self._wear_within(pattern))

    def totals(self, costs: ByPeriod) -> ByPeriod:
        """The cost of each listed pattern, without its path cost."""
        return np.append(costs, 0.0)[self._table].sum(axis=1)

    def cost(self, pattern: Pattern, costs: ByPeriod) -> float:
        """The cost of a pattern, with its path cost."""
        return float(costs[list(pattern)].sum()) + self.path_cost(pattern)

    def cheapest(self, costs: ByPeriod, done: bool | None = None) -> Pattern | None:
        """None where every pattern costs infinity. `done` demands a pattern with starts, or without."""
        if done is False:
            return () if self.timing.may_be_empty else None
        if self.listed is not None:
            totals = self.totals(costs) + self._path_costs
            if done and self.timing.may_be_empty:
                totals[0] = inf
            return self.listed[int(totals.argmin())] if totals.min(initial=inf) < inf else None
        onward = self._onward_costs(costs)
        starts: Pattern = ()
        while True:
            ending, choices = self._next_costs(starts, onward)
            if done and not starts:
                ending = inf
            best = int(choices.argmin())
            if ending <= choices[best]:
                return starts if ending < inf else None
            starts = (*starts, best)

    def continuations(self, starts: Pattern, costs: ByPeriod) -> Iterator[tuple[Pattern, bool, float]]:
        """For a series that is not listed: each way to add a start to these, or to end with them.

        Each comes with whether it is the whole series, and with the least that the whole can then cost.
        """
        ending, choices = self._next_costs(starts, self._onward_costs(costs))
        so_far = costs[list(starts)].sum() + self._first[list(starts[:1])].sum() + self._wear_within(starts)
        if ending < inf:
            yield starts, True, float(so_far + ending)
        for start in np.flatnonzero(choices < inf).tolist():
            done = len(starts) + 1
            whole = not (self.timing.needs_another(done, start + 1) or self.timing.following(done, start + 1))
            yield (*starts, start), whole, float(so_far + choices[start])

    def _wear_within(self, starts: Pattern) -> float:
        if not self._wears or len(starts) < 2:
            return 0.0
        return float((self._discount[list(starts[:-1])] * self._run_wear[np.diff(starts)]).sum())

    def _next_costs(self, starts: Pattern, onward: list[ByPeriod]) -> tuple[float, ByPeriod]:
        """After these starts: the cost of ending the series, and by next start that of going on."""
        timing = self.timing
        if not starts:
            firsts = onward[0] + self._first if onward else np.full(self._periods, inf)
            return self._empty if timing.may_be_empty else inf, firsts
        start = starts[-1]
        needed = timing.needs_another(len(starts), start + 1)
        choices = np.full(self._periods, inf)
        if timing.count is None or needed:
            stage = (1 if needed else 2) if timing.count is None else len(starts)
            window = slice(start + timing.shortest, start + timing.longest + 1)
            choices[window] = onward[stage][window]
            if self._wears:
                choices[start:] += self._discount[start] * self._run_wear[: self._periods - start]
        return inf if needed else float(self._last[start]), choices

    def _onward_costs(self, costs: ByPeriod) -> list[ByPeriod]:
        """By stage and period, the least cost of having a start there, and of all that comes after it.

        The stages of a recurring series are its first start, later ones, and later ones that are not yet due.
        """
        timing = self.timing
        if timing.count is not None:
            tables: list[ByPeriod] = []
            for barred in reversed(self._barred):
                tables.insert(0, costs + barred + (self._best_next(tables[0]) if tables else self._last))
            return tables
        _, later, undue = self._barred
        due = timing.needing_another(1)
        values = np.where(due, inf, costs + self._last)
        # Each round allows one more start, until that makes no series cheaper.
        while True:
            rest = self._best_next(values + later)
            if timing.undue:
                early = rest if len(timing.undue) == len(timing.later) else self._best_next(values + undue)
                rest = np.where(due, rest, np.minimum(early, self._last))
            else:
                rest = np.where(due, rest, self._last)
            if np.array_equal(improved := costs + rest, values):
                return [values + barred for barred in self._barred]
            values = improved

    def _best_next(self, values: ByPeriod) -> ByPeriod:
        """By start, the least of `values` among the periods open to the next, with the wear until then."""
        timing = self.timing
        periods = self._periods
        span = max(min(timing.longest, periods) - timing.shortest + 1, 1)
        ahead = np.append(values, np.full(min(timing.shortest, periods), inf))[-periods:]
        if timing.longest < timing.shortest or timing.shortest >= periods:
            return np.full(periods, inf)
        if not self._wears:
            return minimum_filter1d(ahead, span, mode="constant", cval=inf, origin=-(span // 2))
        windows = sliding_window_view(np.append(ahead, np.full(span - 1, inf)), span)
        wear = self._run_wear[timing.shortest : timing.shortest + span]
        return np.asarray((windows + self._discount[:, None] * wear).min(axis=1))
