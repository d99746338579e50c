"""When a turnaround may start. The rules of count, cycle and window stand here and, apart, in the audit."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

# A turnaround's start weeks, from 1 and in order.
Series = tuple[int, ...]


@dataclass(frozen=True, kw_only=True)
class TimingTerms:
    """A turnaround's timing as the workbook and the scenario state it, in whole weeks."""

    horizon: int
    duration: int
    count: int | None  # None: recurring, as many as the cycle or the longest interval brings.
    cycle: int | None = None
    tolerance: int = 0
    longest: int | None = None  # With `shortest`, limits from one start to the next, in place of a cycle.
    shortest: int | None = None
    minimum_gap: int = 0
    last: int | None = None  # The start of the last one before the horizon.
    earliest: int | None = None
    latest: int | None = None
    approved: int | None = None
    keep_approved: bool = False  # Even after the frozen period.
    frozen_until: int = 0
    committed: frozenset[int] = frozenset()  # Pinned and fixed starts.

    @property
    def interval(self) -> int | None:
        """The weeks after one start at which the next falls due."""
        return self.longest or self.cycle

    def recurs_every(self, weeks: int) -> bool:
        return self.count is None and self.interval == weeks

    @property
    def usual_interval(self) -> int:
        """The interval or, without one, the weeks that each turnaround has to itself."""
        return self.interval or self.horizon // (self.count or 1)

    @property
    def under_way(self) -> bool:
        """Whether the last one before the horizon still runs in week 1."""
        return self.last is not None and self.last + self.duration > 1

    @property
    def held(self) -> bool:
        """Whether the first must start in its approved week."""
        return self.approved is not None and (self.keep_approved or self.approved <= self.frozen_until)

    def previous_start(self, starts: Sequence[int]) -> int | None:
        """The last start before the horizon. Where none is stated, the past is taken to repeat these."""
        if self.last is not None or not starts:
            return self.last
        return starts[0] - self.interval if self.interval else starts[-1] - self.horizon

    def due(self, starts: Sequence[int], index: int) -> int | None:
        """The week by which one of these must start, given those before it. None: it has no due date."""
        previous = starts[index - 1] if index else self.last
        step = self.longest or (self.cycle and self.cycle + self.tolerance)
        dates = [self.latest] if index == 0 and self.latest is not None else []
        if step and previous is not None and previous + step >= 1:
            dates.append(previous + step)
        elif previous is None and self.interval and (self.longest or self.count is None):
            dates.append(self.interval)
        return min(dates, default=None)


@dataclass(frozen=True)
class Timing:
    """The starts that a turnaround's terms allow, as plain lists of weeks."""

    terms: TimingTerms
    first: Series  # Weeks in which the first may start.
    later: Series  # Weeks in which any other may.
    shortest: int  # Least weeks from one start to the next.
    longest: int
    count: int | None  # None: recurring.
    due_until: int  # Recurring: a start up to this week is followed by another.

    @classmethod
    def of(cls, terms: TimingTerms) -> "Timing":
        """Its last turnaround may run past the end only where none that ends inside is allowed."""
        inside = terms.horizon - terms.duration + 1
        free = cls._starting_by(replace(terms, keep_approved=False, committed=frozenset()), inside, False)
        return cls._starting_by(terms, terms.horizon if free.fewest() is None else inside, True)

    @classmethod
    def _starting_by(cls, terms: TimingTerms, last_start: int, approved_may_overhang: bool) -> "Timing":
        shortest = max(terms.duration + terms.minimum_gap, terms.shortest or 0)
        longest = terms.horizon + shortest
        opening = max(terms.earliest or 1, 1)
        earliest = opening if terms.last is None else max(opening, terms.last + shortest)
        latest = terms.horizon if terms.latest is None else terms.latest
        count = terms.count
        if interval := terms.interval:
            tolerance = 0 if terms.longest else terms.tolerance
            longest = interval + tolerance
            if not terms.longest:
                shortest = max(shortest, interval - tolerance)
            if terms.last is None:
                latest = min(latest, interval) if count is None or terms.longest else latest
            elif terms.last + longest >= 1:
                earliest = max(earliest, terms.last + shortest)
                latest = min(latest, terms.last + longest)
                if count is None and terms.last + interval > terms.horizon:
                    count = 0  # Not due inside the horizon.
            elif terms.latest is None and terms.longest:  # Overdue, with no deferral.
                latest = 0
            elif terms.latest is None and count is None:  # Overdue: within one cycle of its window opening.
                latest = opening + interval - 1
        weeks = range(1, terms.horizon + 1)
        later = tuple(
            week
            for week in weeks
            if week > terms.frozen_until and (week <= last_start or week in terms.committed)
        )
        firsts = set() if terms.held else set(later)
        if terms.approved is not None and (approved_may_overhang or terms.approved <= last_start):
            firsts.add(terms.approved)
        first = tuple(sorted(week for week in firsts if earliest <= week <= min(latest, terms.horizon)))
        return cls(terms, first, later, shortest, longest, count, terms.horizon - (interval or 0))

    @property
    def last_start(self) -> int:
        """The latest week in which any may start."""
        return max((*self.first[-1:], *self.later[-1:]), default=0)

    def needs_another(self, done: int, start: int) -> bool:
        """After so many turnarounds, the last of them starting in this week."""
        return start <= self.due_until if self.count is None else done < self.count

    def weeks_needing_another(self, done: int) -> NDArray[np.bool_]:
        """`needs_another` for a start in each week of the horizon."""
        weeks = np.arange(1, self.terms.horizon + 1)
        return weeks <= self.due_until if self.count is None else np.full(len(weeks), done < self.count)

    def following(self, start: int) -> Series:
        return self._between(start + self.shortest, start + self.longest)

    def allows(self, starts: Sequence[int]) -> bool:
        if not starts or self.count == 0:
            return not starts and self.count == 0
        return (
            starts[0] in self.first
            and all(
                self.needs_another(done, start) and starts[done] in self.following(start)
                for done, start in enumerate(starts[:-1], 1)
            )
            and not self.needs_another(len(starts), starts[-1])
        )

    @cached_property
    def stages(self) -> tuple[Series, ...]:
        """The weeks that the first, second, … turnaround can reach. Some may lead to no whole series."""
        stages: list[Series] = []
        weeks = self.first
        while weeks and len(stages) != self.count:
            stages.append(weeks)
            going_on = np.array([week for week in weeks if self.needs_another(len(stages), week)], dtype=int)
            later = np.array(self.later, dtype=int)
            reached = np.searchsorted(going_on, later - self.shortest, "right") > np.searchsorted(
                going_on, later - self.longest, "left"
            )
            weeks = tuple(later[reached].tolist())
        return tuple(stages)

    def patterns(self) -> list[Series] | None:
        """Every allowed list of starts, where the first start settles the rest; None where it does not."""
        if self.count == 0:
            return [()]
        if self.shortest < self.longest and self.count != 1:
            return None
        patterns = []
        for start in self.first:
            starts = [start]
            while self.needs_another(len(starts), starts[-1]) and (weeks := self.following(starts[-1])):
                starts.append(weeks[0])
            if not self.needs_another(len(starts), starts[-1]):
                patterns.append(tuple(starts))
        return patterns

    def fewest(self) -> int | None:
        """The least number of turnarounds; None where the terms allow no schedule at all."""
        if self.count == 0:
            return 0
        ending = (
            done for done, weeks in enumerate(self.stages, 1) if not self.needs_another(done, weeks[-1])
        )
        return next(ending, None)

    def workable_stages(self) -> list[Series]:
        """Of `stages`, the weeks after which all the others fit."""
        workable: list[Series] = [()]
        for done in range(len(self.stages), 0, -1):
            onward = workable[0]
            kept = (
                week
                for week in self.stages[done - 1]
                if not self.needs_another(done, week)
                or bisect_left(onward, week + self.shortest) < bisect_right(onward, week + self.longest)
            )
            workable.insert(0, tuple(kept))
        return [weeks for weeks in workable if weeks]

    def moved(self, starts: Series, index: int, week: int) -> Series | None:
        """The smallest allowed change that puts one of these starts in another week."""
        shifted = tuple(other + week - starts[index] for other in starts)
        ways = [(*starts[:index], week, *starts[index + 1 :]), starts[:index] + shifted[index:], shifted]
        if self.terms.count is None and self.terms.interval:
            # A recurring series gains or loses turnarounds at the end of the horizon.
            ways.append((*shifted[:index], *range(week, self.terms.horizon + 1, self.terms.interval)))
        if self.terms.longest:
            ways.insert(1, self._nearest(starts, index, week))
        return next((way for way in (tuple(sorted(way)) for way in ways) if self.allows(way)), None)

    def shifts(self, starts: Series) -> Iterator[tuple[int, Series]]:
        """The allowed moves of all these starts together and of each alone, with the weeks moved."""
        for shift in range(-self.terms.horizon, self.terms.horizon):
            together = tuple(start + shift for start in starts)
            alone = ((*starts[:at], start + shift, *starts[at + 1 :]) for at, start in enumerate(starts))
            yield from ((shift, new) for new in {together, *alone} if new != starts and self.allows(new))

    def _nearest(self, starts: Series, index: int, week: int) -> Series:
        """The other starts are pushed or pulled only as far as the intervals demand."""
        series = [week]
        for old in reversed(starts[:index]):
            series.insert(0, min(max(old, series[0] - self.longest), series[0] - self.shortest))
        while self.needs_another(len(series), series[-1]) and (weeks := self.following(series[-1])):
            old = starts[len(series)] if len(series) < len(starts) else weeks[-1]
            series.append(min(weeks, key=lambda other: abs(other - old)))
        return tuple(series)

    def _between(self, first: int, last: int) -> Series:
        return self.later[bisect_left(self.later, first) : bisect_right(self.later, last)]
