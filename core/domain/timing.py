"""When a turnaround may start. The rules of count, cycle and window stand here and, apart, in the audit."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

# A turnaround's start weeks, from 1 and in order.
Series = tuple[int, ...]


@dataclass(frozen=True, kw_only=True)
class TimingTerms:
    """A turnaround's timing as the workbook and the scenario state it, in weeks."""

    horizon: int
    duration: int
    count: int | None  # None: recurring, as many as the cycle brings.
    cycle: int | None
    tolerance: int
    minimum_gap: int
    last: int | None  # The start of the last one before the horizon.
    earliest: int | None
    latest: int | None

    def recurs_every(self, weeks: int) -> bool:
        return self.count is None and self.cycle == weeks

    @property
    def usual_interval(self) -> int:
        """The cycle or, without one, the weeks that each turnaround has to itself."""
        return self.cycle or self.horizon // (self.count or 1)

    def previous_start(self, starts: Sequence[int]) -> int | None:
        """The last start before the horizon. Where none is stated, the past is taken to repeat these."""
        if self.last is not None or not starts:
            return self.last
        return starts[0] - self.cycle if self.cycle else starts[-1] - self.horizon


@dataclass(frozen=True)
class Timing:
    """The starts that a turnaround's terms allow, as plain ranges of weeks."""

    terms: TimingTerms
    first: range  # Weeks in which the first may start.
    shortest: int  # Least weeks from one start to the next.
    longest: int
    last_start: int  # The latest start that ends inside the horizon.
    count: int | None  # None: recurring.
    due_until: int  # Recurring: a start up to this week is followed by another.

    @classmethod
    def of(cls, terms: TimingTerms) -> "Timing":
        last_start = terms.horizon - terms.duration + 1
        shortest = terms.duration + terms.minimum_gap
        longest = terms.horizon + shortest
        opening = max(terms.earliest or 1, 1)
        earliest = opening if terms.last is None else max(opening, terms.last + shortest)
        latest = last_start if terms.latest is None else min(terms.latest, last_start)
        count = terms.count
        if cycle := terms.cycle:
            shortest = max(shortest, cycle - terms.tolerance)
            longest = cycle + terms.tolerance
            if terms.last is not None and terms.last + longest >= 1:
                earliest = max(earliest, terms.last + shortest)
                latest = min(latest, terms.last + longest)
                if count is None and terms.last + cycle > terms.horizon:
                    count = 0  # Not due inside the horizon.
            elif count is None and terms.last is None:
                latest = min(latest, cycle)
            elif count is None and terms.latest is None:  # Overdue: within one cycle of its window opening.
                latest = min(latest, opening + cycle - 1)
        due_until = terms.horizon - (cycle or 0)
        return cls(terms, range(earliest, latest + 1), shortest, longest, last_start, count, due_until)

    def needs_another(self, done: int, start: int) -> bool:
        """After so many turnarounds, the last of them starting in this week."""
        return start <= self.due_until if self.count is None else done < self.count

    def weeks_needing_another(self, done: int) -> NDArray[np.bool_]:
        """`needs_another` for a start in each week of the horizon."""
        weeks = np.arange(1, self.terms.horizon + 1)
        return weeks <= self.due_until if self.count is None else np.full(len(weeks), done < self.count)

    def following(self, start: int) -> range:
        return range(start + self.shortest, min(start + self.longest, self.last_start) + 1)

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

    def stages(self) -> Iterator[range]:
        """The weeks in which the first, second, … turnaround could start."""
        weeks = self.first
        done = 0
        while weeks and done != self.count and self.shortest <= self.longest:
            yield weeks
            done += 1
            latest = weeks[-1] if self.count else min(weeks[-1], self.due_until)
            if latest < weeks[0]:
                return
            weeks = range(weeks[0] + self.shortest, min(latest + self.longest, self.last_start) + 1)

    def patterns(self) -> list[tuple[int, ...]] | None:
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
            if self.allows(starts):
                patterns.append(tuple(starts))
        return patterns

    def fewest(self) -> int | None:
        """The least number of turnarounds; None where the terms allow no schedule at all."""
        if self.count == 0:
            return 0
        starts = self.first
        done = 1
        while starts and self.needs_another(done, starts[-1]):
            if self.shortest > self.longest:
                return None
            starts = range(self.following(starts[0]).start, self.following(starts[-1]).stop)
            done += 1
        return done if starts else None

    def workable_first_starts(self) -> list[int]:
        """Those first starts after which all the others fit."""
        held = (Timing.of(replace(self.terms, earliest=week, latest=week)) for week in self.first)
        return [week for week, timing in zip(self.first, held, strict=True) if timing.fewest()]

    def moved(self, starts: Series, index: int, week: int) -> Series | None:
        """The smallest allowed change that puts one of these starts in another week."""
        shifted = tuple(other + week - starts[index] for other in starts)
        ways = [(*starts[:index], week, *starts[index + 1 :]), starts[:index] + shifted[index:], shifted]
        if self.terms.count is None and self.terms.cycle:
            # A recurring series gains or loses turnarounds at the end of the horizon.
            ways.append((*shifted[:index], *range(week, self.terms.horizon + 1, self.terms.cycle)))
        return next((way for way in (tuple(sorted(way)) for way in ways) if self.allows(way)), None)

    def shifts(self, starts: Series) -> Iterator[tuple[int, Series]]:
        """The allowed moves of all these starts together and of each alone, with the weeks moved."""
        for shift in range(-self.terms.horizon, self.terms.horizon):
            together = tuple(start + shift for start in starts)
            alone = ((*starts[:at], start + shift, *starts[at + 1 :]) for at, start in enumerate(starts))
            yield from ((shift, new) for new in {together, *alone} if new != starts and self.allows(new))
