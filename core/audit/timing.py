"""The audit's reading of counts, cycles, intervals, windows, the frozen period and the limits on moves."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np

from ..domain.horizon import Horizon
from ..domain.time_wording import at_text, during_text, periods_text, span_text, start_text
from ..domain.timing import TimingTerms
from ..wording import count


def timing_faults(terms: TimingTerms, starts: list[int], horizon: Horizon) -> list[str]:
    """What one job's own terms forbid in its starts. Each fault is a sentence without its subject."""
    return list(_check_of(terms, horizon).faults(starts))


def interval_in_force(terms: TimingTerms, horizon: Horizon) -> int:
    """A recurring job's Cycle, or its Longest interval less any buffer."""
    return _check_of(terms, horizon).interval


@lru_cache(maxsize=1024)
def _check_of(terms: TimingTerms, horizon: Horizon) -> "_TimingCheck":
    """The buffer gives way where it would leave no series."""
    check = _TimingCheck(terms, horizon, terms.buffer)
    return (
        replace(check, buffer=0) if terms.buffer and not (check.may_be_empty or check.possible()) else check
    )


@dataclass(frozen=True)
class _TimingCheck:
    terms: TimingTerms
    horizon: Horizon
    buffer: int

    def faults(self, starts: list[int]) -> Iterator[str]:
        terms = self.terms
        yield from self._count_faults(starts)
        for index, start in enumerate(starts):
            if not self._may_end_there(start, index == 0):
                span = during_text(self.horizon, start, start + terms.duration - 1)
                yield (
                    f"would be in turnaround {span}, "
                    f"but the plan covers {span_text(self.horizon, 1, self._end)}."
                )
        for first in starts[:1]:
            yield from self._first_start_faults(first)
            yield from self._buffer_faults(first)
            yield from self._move_limit_faults(first)
        for previous, start in pairwise(starts):
            yield from self._interval_faults(previous, start, f"the one {self._at(previous)}", self._longest)
            if start not in terms.approved_repeats:
                yield from self._frozen_faults(start)

    def possible(self, wanted: Callable[[int], bool] = lambda first: True) -> bool:
        """Whether any series obeys these terms, with a first start that is wanted."""
        periods = range(1, self._end + 1)
        latest = self._end if self._last_may_run_past_the_end else self._end - self.terms.duration + 1
        firsts = (start for start in self._firsts(latest) if wanted(start))
        later = (
            start for start in periods if start in self.terms.approved_repeats or self._open(start, latest)
        )
        return self._reaches_the_end(set(firsts), set(later))

    @property
    def _end(self) -> int:
        return self.horizon.periods

    @cached_property
    def _longest(self) -> int | None:
        """The Longest interval less the buffer, but no less than the shortest or one that is approved."""
        terms = self.terms
        if terms.longest is None:
            return None
        approved = [] if terms.approved is None else [terms.approved, *terms.approved_repeats]
        floors = [terms.duration + terms.minimum_gap, terms.shortest or 0, *np.diff(approved).tolist()]
        return min(terms.longest, max(terms.longest - self.buffer, *floors))

    @property
    def interval(self) -> int:
        return self._longest or self.terms.cycle or self._end

    @property
    def _not_due(self) -> bool:
        terms = self.terms
        return terms.count is None and terms.last is not None and terms.last + self.interval > self._end

    @property
    def _held(self) -> bool:
        terms = self.terms
        return terms.approved is not None and (terms.keep_approved or terms.approved <= terms.frozen_until)

    @property
    def may_be_empty(self) -> bool:
        terms = self.terms
        promised = terms.committed or (self._held and 1 <= (terms.approved or 0) <= self._end)
        return terms.count == 0 or ((terms.optional or self._not_due) and not promised)

    def _at(self, period: int) -> str:
        return at_text(self.horizon, period)

    def _date(self, period: int) -> str:
        return start_text(self.horizon, period)

    def _length(self, periods: int) -> str:
        return periods_text(self.horizon, periods)

    def _count_faults(self, starts: list[int]) -> Iterator[str]:
        terms = self.terms
        if not starts and terms.count != 0 and (terms.optional or self._not_due):
            if self._held and 1 <= (approved := terms.approved or 0) <= self._end:
                yield f"must keep its approved start, {self._date(approved)}, but is left out."
            return
        if terms.count is not None:
            if len(starts) != terms.count:
                yield f"needs {count(terms.count, 'turnaround')}, but has {len(starts)}."
            return
        interval = self.interval
        if not starts:
            yield f"needs a turnaround every {self._length(interval)}, but has none."
        elif starts[-1] + interval <= self._end:
            due = self._at(starts[-1] + interval)
            yield f"is due another turnaround {due}, but has none after {self._date(starts[-1])}."
        if terms.goes_on and terms.longest:
            return
        if starts and self._not_due and starts[0] != terms.approved:
            due = self._date((terms.last or 0) + interval)
            yield f"is not due until {due}, after the plan ends, but has a turnaround."
        for previous, start in pairwise(starts):
            if previous + interval > self._end and start not in terms.approved_repeats:
                yield (
                    f"is not due again after {self._date(previous)}, "
                    f"but has another turnaround {self._at(start)}."
                )

    def _may_end_there(self, start: int, is_first: bool) -> bool:
        terms = self.terms
        if not 1 <= start <= self._end:
            return False
        approved = start == terms.approved if is_first else start in terms.approved_repeats
        inside = start + terms.duration - 1 <= self._end
        return inside or approved or start in terms.committed or self._last_may_run_past_the_end

    @cached_property
    def _last_may_run_past_the_end(self) -> bool:
        """It may if the series goes on, or if no series that these terms allow ends inside the horizon."""
        terms = self.terms
        if terms.goes_on and terms.count is None:
            return True
        free = replace(self, terms=replace(terms, keep_approved=False, committed=frozenset()))
        latest = self._end - terms.duration + 1
        later = {
            start
            for start in range(1, latest + 1)
            if start > terms.frozen_until or start in terms.approved_repeats
        }
        return not free._reaches_the_end({start for start in free._firsts(latest) if start <= latest}, later)

    def _open(self, start: int, latest: int) -> bool:
        return start > self.terms.frozen_until and (start <= latest or start in self.terms.committed)

    def _firsts(self, latest: int) -> Iterator[int]:
        """The first starts that its dates and the buffer allow, the earliest first."""
        due = None
        for start in range(1, self._end + 1):
            offered = start == self.terms.approved or self._open(start, latest)
            if offered and not any(self._first_start_faults(start)):
                if due is None:
                    due = max(start, self._buffered_due)
                if start <= due or start == self.terms.approved or start in self.terms.committed:
                    yield start

    def _reaches_the_end(self, firsts: set[int], later: set[int]) -> bool:
        periods = np.arange(self._end + 1)
        steps = [not any(self._interval_faults(0, step, "", self._longest)) for step in periods.tolist()]
        reached = np.isin(periods, list(firsts))
        done = 1
        while reached.any():
            ending = self.terms.count is None and periods[reached].max() + self.interval > self._end
            if ending or done == self.terms.count:
                return True
            reached = np.convolve(reached, steps)[: self._end + 1] & np.isin(periods, list(later))
            done += 1
        return False

    def _frozen_faults(self, start: int) -> Iterator[str]:
        if 1 <= start <= self.terms.frozen_until:
            yield (
                f"starts {self._at(start)}, "
                f"but the plan is frozen until {self._date(self.terms.frozen_until)}."
            )

    def _first_start_faults(self, first: int) -> Iterator[str]:
        terms = self.terms
        if terms.earliest is not None and first < terms.earliest:
            yield f"starts {self._at(first)}, before its earliest start, {self._date(terms.earliest)}."
        if terms.latest is not None and first > terms.latest:
            yield f"starts {self._at(first)}, after its latest start, {self._date(terms.latest)}."
        if terms.approved is None or terms.approved > terms.frozen_until:
            yield from self._frozen_faults(first)
        elif first != terms.approved:
            yield (
                f"starts {self._at(first)}, but its approved start, {self._date(terms.approved)}, is frozen."
            )
        if terms.keep_approved and terms.approved is not None and first != terms.approved:
            yield f"must keep its approved start, {self._date(terms.approved)}, but starts {self._at(first)}."
        last = terms.last
        allowed = terms.longest or (terms.cycle and terms.cycle + terms.tolerance)
        overdue = last is not None and allowed is not None and last + allowed < 1
        if last is not None:
            deferred = overdue and (terms.longest is None or terms.latest is not None)
            excused = deferred or terms.deferred is not None or (self._not_due and terms.cycle is not None)
            yield from self._interval_faults(
                last, first, "its last one before the plan", terms.longest, excused
            )
        due = None
        if terms.deferred is not None:
            due = terms.deferred
        elif last is None:
            due = terms.longest or (terms.cycle if terms.count is None else None)
        elif overdue and terms.cycle and terms.count is None and terms.latest is None:
            due = terms.cycle + max(terms.earliest or 1, 1) - 1
        if due is not None and first > due:
            yield f"must start its first turnaround by {self._date(due)}, but starts {self._at(first)}."

    @property
    def _buffered_due(self) -> int:
        terms = self.terms
        dates = [] if terms.latest is None else [terms.latest]
        if terms.deferred is not None:
            dates.append(terms.deferred)
        elif terms.longest and (terms.last or 0) + terms.longest >= 1:
            dates.append((terms.last or 0) + terms.longest)
        return min(dates) - self.buffer if dates and self.buffer else self._end

    def _buffer_faults(self, first: int) -> Iterator[str]:
        """The buffer spares an approved or pinned start, and the earliest that is possible."""
        terms = self.terms
        if first <= self._buffered_due or first == terms.approved or first in terms.committed:
            return
        if first > next(self._firsts(self._end), first):
            yield (
                f"starts {self._at(first)}, "
                f"less than the buffer of {self._length(self.buffer)} before it is due."
            )

    def _move_limit_faults(self, first: int) -> Iterator[str]:
        """The limit spares a pinned start, and gives way where it would leave none."""
        approved, limit = self.terms.approved, self.terms.move_limit
        if approved is None or limit is None:
            return

        def near(start: int) -> bool:
            return abs(start - approved) <= limit or start in self.terms.committed

        if not near(first) and ((self._not_due and self.may_be_empty) or self.possible(near)):
            yield (
                f"starts {self._at(first)}, more than the move limit of {self._length(limit)} from its "
                f"approved start, {self._date(approved)}."
            )

    def _interval_faults(
        self, previous: int, start: int, before: str, longest: int | None, excused: bool = False
    ) -> Iterator[str]:
        """`excused` lifts the cycle and the longest interval."""
        terms = self.terms
        interval = start - previous
        running = interval - terms.duration
        if running < 0:
            yield f"starts a turnaround {self._at(start)}, before {before} has ended."
        elif running < terms.minimum_gap:
            yield (
                f"runs only {self._length(running)} between {before} and the turnaround {self._at(start)}; "
                f"its minimum gap is {terms.minimum_gap}."
            )
        limits = []
        if terms.cycle is not None and not excused and abs(interval - terms.cycle) > terms.tolerance:
            slack = f"{terms.cycle} ± {self._length(terms.tolerance)}"
            limits.append(f"cycle is {slack if terms.tolerance else self._length(terms.cycle)}")
        if longest is not None and not excused and interval > longest:
            buffered = ", with the buffer," if longest != terms.longest else ""
            limits.append(f"longest interval{buffered} is {self._length(longest)}")
        if terms.shortest is not None and interval < terms.shortest:
            limits.append(f"shortest interval is {self._length(terms.shortest)}")
        for limit in limits:
            yield (
                f"starts a turnaround {self._at(start)}, {self._length(interval)} after {before}; "
                f"its {limit}."
            )
