"""When a turnaround may start. The rules of count, cycle and window stand here and, apart, in the audit."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

# The periods in which a turnaround starts, from 1 and in order.
Series = tuple[int, ...]
Mask = NDArray[np.bool_]  # By period.


@dataclass(frozen=True, kw_only=True)
class TimingTerms:
    """A turnaround's timing as the workbook and the scenario state it, in whole periods."""

    horizon: int
    duration: int
    count: int | None  # None: recurring, as many as the cycle or the longest interval brings.
    cycle: int | None = None
    tolerance: int = 0
    longest: int | None = None  # With `shortest`, limits from one start to the next, in place of a cycle.
    shortest: int | None = None
    minimum_gap: int = 0
    last: int | None = None  # The start of the last one before the horizon.
    last_apart: bool = False  # That one has a length of its own, so another Turnaround stands for it.
    deferred: int | None = None  # The first start's due date, in place of the one that the interval gives.
    earliest: int | None = None
    latest: int | None = None
    approved: int | None = None
    approved_repeats: Series = ()
    keep_approved: bool = False  # Even after the frozen period.
    frozen_until: int = 0
    committed: frozenset[int] = frozenset()  # Pinned and fixed starts.
    optional: bool = False
    goes_on: bool = False  # The business goes on after the horizon.
    move_limit: int | None = None
    buffer: int = 0  # The Due date buffer.

    @property
    def interval(self) -> int | None:
        """The periods after one start at which the next falls due."""
        return self.longest or self.cycle

    @property
    def recurring(self) -> bool:
        """Whether it has as many starts as its interval brings, rather than a Count."""
        return self.count is None

    def recurs_every(self, periods: int) -> bool:
        """Whether it is recurring, with this interval."""
        return self.recurring and self.interval == periods

    @property
    def spacing(self) -> int:
        """The least periods from one start to the next, whatever the cycle."""
        return max(self.duration + self.minimum_gap, self.shortest or 0)

    @property
    def approved_starts(self) -> Series:
        """Every Approved start in order, inside the horizon or not."""
        return () if self.approved is None else (self.approved, *self.approved_repeats)

    @property
    def approved_inside(self) -> bool:
        """Whether its first Approved start lies inside the horizon, so that leaving it out is a move."""
        return self.approved is not None and 1 <= self.approved <= self.horizon and self.count != 0

    @property
    def usual_interval(self) -> int:
        """The interval or, without one, the periods that each turnaround has to itself."""
        return self.interval or self.horizon // (self.count or 1)

    @property
    def under_way(self) -> bool:
        """Whether the last one before the horizon still runs in the first period."""
        return self.last is not None and not self.last_apart and self.last + self.duration > 1

    @property
    def held(self) -> bool:
        """Whether the first must keep its Approved start."""
        return self.approved is not None and (self.keep_approved or self.approved <= self.frozen_until)

    def previous_start(self, starts: Sequence[int]) -> int | None:
        """The last start before the horizon. Where none is stated, the past is taken to repeat these."""
        if self.last is not None or not starts:
            return self.last
        return starts[0] - self.interval if self.interval else starts[-1] - self.horizon

    def due(self, starts: Sequence[int], index: int) -> int | None:
        """The period by which one of these must start, given those before it. None: it has no due date."""
        previous = starts[index - 1] if index else self.last
        step = self.longest or (self.cycle and self.cycle + self.tolerance)
        dates = [self.latest] if index == 0 and self.latest is not None else []
        if index == 0 and self.deferred is not None:
            dates.append(self.deferred)
        elif step and previous is not None and previous + step >= 1:
            dates.append(previous + step)
        elif previous is None and self.interval and (self.longest or self.count is None):
            dates.append(self.interval)
        return min(dates, default=None)


@dataclass(frozen=True, kw_only=True)
class Timing:
    """The series of starts that a turnaround's terms allow."""

    terms: TimingTerms
    first: Series  # Periods in which the first may start.
    later: Series  # Periods in which any other may.
    undue: Series  # Those of `later` that are open to a start which is not yet due.
    shortest: int  # Least periods from one start to the next.
    longest: int
    interval: int | None  # After which the next start falls due, allowing for the Due date buffer.
    count: int | None  # None: recurring.
    may_be_empty: bool  # It is optional, or not due inside the horizon.
    move_limit_gave_way: bool = False

    @classmethod
    def of(cls, terms: TimingTerms) -> "Timing":
        """The Due date buffer, and then the Move limit, give way where they would leave no series."""
        timing = cls._inside_if_possible(terms, terms.buffer)
        if terms.buffer and timing.fewest() is None:
            timing = cls._inside_if_possible(terms, 0)
        if terms.move_limit is None or terms.approved is None or timing.count == 0:
            return timing
        approved, limit = terms.approved, terms.move_limit
        near = (start for start in timing.first if abs(start - approved) <= limit or start in terms.committed)
        limited = replace(timing, first=tuple(near))
        if limited._fewest_starts() is None and not (timing.may_be_empty and timing.count is None):
            return replace(timing, move_limit_gave_way=True)
        return limited

    @classmethod
    def _inside_if_possible(cls, terms: TimingTerms, buffer: int) -> "Timing":
        """The last start may run past the end if the series goes on, or if none can end inside."""
        if terms.goes_on and terms.recurring:
            return cls._starting_by(terms, buffer, terms.horizon)
        inside = terms.horizon - terms.duration + 1
        free = cls._starting_by(replace(terms, keep_approved=False, committed=frozenset()), buffer, inside)
        free = replace(free, first=tuple(start for start in free.first if start <= inside))
        free = replace(free, later=tuple(start for start in free.later if start <= inside))
        return cls._starting_by(terms, buffer, terms.horizon if free._fewest_starts() is None else inside)

    @classmethod
    def _starting_by(cls, terms: TimingTerms, buffer: int, last_start: int) -> "Timing":
        interval = _buffered_interval(terms, buffer)
        shortest = terms.spacing
        longest = terms.horizon + shortest
        if terms.longest:
            longest = interval or 0
        elif terms.cycle:
            shortest, longest = max(shortest, terms.cycle - terms.tolerance), terms.cycle + terms.tolerance
        not_due = terms.recurring and terms.last is not None and terms.last + (interval or 0) > terms.horizon
        any_time = terms.goes_on and terms.recurring and terms.longest is not None
        repeats = {start for start in terms.approved_repeats if 1 <= start <= terms.horizon}
        pinned = {start for start in terms.committed if terms.frozen_until < start <= terms.horizon}
        later = {*range(terms.frozen_until + 1, last_start + 1), *pinned}
        firsts = set() if terms.held or (not_due and not any_time) else set(later)
        if terms.approved is not None:
            firsts.add(terms.approved)
        earliest, latest = _first_window(terms, terms.spacing if not_due else shortest)
        first = sorted(start for start in firsts if earliest <= start <= latest)
        if buffer and first:
            due = max(_buffered_due(terms, buffer), first[0])
            first = [start for start in first if start <= due or start in (terms.approved, *terms.committed)]
        promised = terms.committed or (terms.held and terms.approved_inside)
        may_be_empty = terms.count == 0 or ((terms.optional or not_due) and not promised)
        return cls(
            terms=terms,
            first=() if terms.count == 0 else tuple(first),
            later=tuple(sorted(later | repeats)),
            undue=tuple(sorted((later if any_time else set()) | repeats)) if terms.recurring else (),
            shortest=shortest,
            longest=longest,
            interval=interval,
            count=0 if may_be_empty and not first else terms.count,
            may_be_empty=may_be_empty,
        )

    @property
    def last_start(self) -> int:
        """The latest period in which any may start."""
        return max((*self.first[-1:], *self.later[-1:]), default=0)

    @property
    def due_until(self) -> int:
        """In a recurring series, a start up to this period must be followed by another."""
        return self.terms.horizon - (self.interval or 0)

    def needs_another(self, done: int, start: int) -> bool:
        """Whether a series must go on after so many starts, the last of them in this period."""
        return start <= self.due_until if self.count is None else done < self.count

    def needing_another(self, done: int) -> Mask:
        """`needs_another` for a start in each period of the horizon."""
        periods = np.arange(1, self.terms.horizon + 1)
        return periods <= self.due_until if self.count is None else np.full(len(periods), done < self.count)

    def following(self, done: int, start: int) -> Series:
        """The periods open to the next start, after so many starts with the last in this period."""
        allowed = self.later if self.needs_another(done, start) else self.undue
        return allowed[
            bisect_left(allowed, start + self.shortest) : bisect_right(allowed, start + self.longest)
        ]

    def allows(self, starts: Sequence[int]) -> bool:
        """Whether these starts, in order, are a whole series."""
        if not starts:
            return self.may_be_empty
        return (
            _holds(self.first, starts[0])
            and all(
                _holds(self.following(done, start), starts[done]) for done, start in enumerate(starts[:-1], 1)
            )
            and not self.needs_another(len(starts), starts[-1])
        )

    def mask(self, periods: Series) -> Mask:
        """For each period of the horizon, whether it is one of these."""
        marked = np.zeros(self.terms.horizon, dtype=bool)
        marked[np.array(periods, dtype=np.intp) - 1] = True
        return marked

    @cached_property
    def stages(self) -> tuple[Series, ...]:
        """The periods that the first, second, … start can reach, until the series can end.

        Some of them may lead to no whole series.
        """
        stages: list[Series] = []
        reached = self.mask(self.first)
        while reached.any():
            stages.append(_periods(reached))
            if not self.needs_another(len(stages), stages[-1][-1]):
                break
            reached = self.mask(self.later) & _any_between(reached, -self.longest, -self.shortest)
        return tuple(stages)

    def patterns(self) -> list[Series] | None:
        """Every allowed series, where the first start settles the rest; None where it does not."""
        patterns: list[Series] = [()] if self.may_be_empty else []
        once = self.count == 1 or (self.may_be_empty and not self.undue)
        if self.first and self.shortest < self.longest and not once:
            return None
        for start in self.first:
            starts = [start]
            while self.needs_another(len(starts), starts[-1]) and (
                periods := self.following(len(starts), starts[-1])
            ):
                starts.append(periods[0])
            if not self.needs_another(len(starts), starts[-1]):
                patterns.append(tuple(starts))
        return patterns

    def fewest(self) -> int | None:
        """The least number of starts; None where the terms allow no series at all."""
        return 0 if self.may_be_empty else self._fewest_starts()

    def _fewest_starts(self) -> int | None:
        stages = self.stages
        return len(stages) if stages and not self.needs_another(len(stages), stages[-1][-1]) else None

    def workable_stages(self) -> list[Series]:
        """Of `stages`, the periods after which all the other starts fit."""
        workable: list[Series] = []
        onward = self._finishing if self.count is None else self.mask(())
        for done in range(len(self.stages), 0, -1):
            fits = ~self.needing_another(done) | _any_between(onward, self.shortest, self.longest)
            kept = self.mask(self.stages[done - 1]) & fits
            workable.insert(0, _periods(kept))
            onward = onward if self.count is None else kept
        return [periods for periods in workable if periods]

    @cached_property
    def _finishing(self) -> Mask:
        """The later starts from which a recurring series can reach its end."""
        later = self.mask(self.later)
        found = later & ~self.needing_another(1)
        while (more := later & ~found & _any_between(found, self.shortest, self.longest)).any():
            found |= more
        return found

    def moved(self, starts: Series, index: int, period: int) -> Series | None:
        """The smallest allowed change that puts one of these starts in another period.

        A job that has no starts is given its first.
        """
        starts = starts or (period,)
        shifted = tuple(other + period - starts[index] for other in starts)
        ways = [(*starts[:index], period, *starts[index + 1 :]), starts[:index] + shifted[index:], shifted]
        if self.terms.count is None and self.interval:
            # A recurring series gains or loses turnarounds at the end of the horizon.
            ways.append((*shifted[:index], *range(period, self.terms.horizon + 1, self.interval)))
        if self.terms.longest:
            ways.insert(1, self._nearest(starts, index, period))
        return next((way for way in (tuple(sorted(way)) for way in ways) if self.allows(way)), None)

    def shifts(self, starts: Series) -> Iterator[tuple[int, Series]]:
        """The allowed moves of all these starts together and of each alone, with the periods moved."""
        for shift in range(-self.terms.horizon, self.terms.horizon):
            together = tuple(start + shift for start in starts)
            alone = ((*starts[:at], start + shift, *starts[at + 1 :]) for at, start in enumerate(starts))
            yield from ((shift, new) for new in {together, *alone} if new != starts and self.allows(new))

    def _nearest(self, starts: Series, index: int, period: int) -> Series:
        """The other starts are pushed or pulled only as far as the intervals demand."""
        series = [period]
        for old in reversed(starts[:index]):
            series.insert(0, min(max(old, series[0] - self.longest), series[0] - self.shortest))
        while periods := self.following(len(series), series[-1]):
            if len(series) >= len(starts) and not self.needs_another(len(series), series[-1]):
                break
            old = starts[len(series)] if len(series) < len(starts) else periods[-1]
            series.append(min(periods, key=lambda other: abs(other - old)))
        return tuple(series)


def _first_window(terms: TimingTerms, shortest: int) -> tuple[int, int]:
    """The earliest and the latest first start, before any buffer."""
    opening = max(terms.earliest or 1, 1)
    earliest = opening if terms.last is None else max(opening, terms.last + terms.spacing)
    latest = terms.horizon if terms.latest is None else min(terms.latest, terms.horizon)
    if terms.deferred is not None:
        return earliest, min(latest, terms.deferred)
    if not terms.interval:
        return earliest, latest
    longest = terms.longest or terms.interval + terms.tolerance
    if terms.last is None:
        return earliest, min(latest, terms.interval) if terms.count is None or terms.longest else latest
    if terms.last + longest >= 1:
        return max(earliest, terms.last + shortest), min(latest, terms.last + longest)
    if terms.latest is None and terms.longest:  # Overdue, with no deferral.
        return earliest, 0
    if terms.latest is None and terms.count is None:  # Overdue: within one cycle of its window opening.
        return earliest, min(latest, opening + terms.interval - 1)
    return earliest, latest


def _buffered_interval(terms: TimingTerms, buffer: int) -> int | None:
    """The buffer shortens a Longest interval, but not below the shortest, nor below one that is approved."""
    if terms.longest is None:
        return terms.cycle
    approved = (later - earlier for earlier, later in pairwise(terms.approved_starts))
    return min(max(terms.longest - buffer, terms.spacing, *approved), terms.longest)


def _buffered_due(terms: TimingTerms, buffer: int) -> int:
    """The period by which the buffer wants the first to start."""
    due = terms.horizon if terms.latest is None else terms.latest - buffer
    if terms.deferred is not None:
        due = min(due, terms.deferred - buffer)
    elif terms.longest and (terms.last or 0) + terms.longest >= 1:
        due = min(due, (terms.last or 0) + terms.longest - buffer)
    return due


def _any_between(marked: Mask, nearest: int, furthest: int) -> Mask:
    """For each period, whether any is marked from `nearest` to `furthest` periods after it."""
    totals = np.append(0, np.cumsum(marked))
    positions = np.arange(len(marked))
    first, end = (np.clip(positions + offset, 0, len(marked)) for offset in (nearest, furthest + 1))
    return np.asarray(totals[end] > totals[first])


def _periods(marked: Mask) -> Series:
    return tuple((np.flatnonzero(marked) + 1).tolist())


def _holds(periods: Series, period: int) -> bool:
    return bisect_left(periods, period) < bisect_right(periods, period)
