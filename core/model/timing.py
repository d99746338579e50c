"""When one plant's turnarounds may start: its count, cycle and window as plain ranges of weeks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ..case import Turnarounds


@dataclass(frozen=True)
class Timing:
    first: range  # Weeks in which the first may start.
    shortest: int  # Least weeks from one start to the next.
    longest: int
    last_start: int  # The latest start that ends inside the horizon.
    count: int | None  # None: recurring.
    due_until: int  # Recurring: a start up to this week is followed by another.

    def needs_another(self, done: int, start: int) -> bool:
        return start <= self.due_until if self.count is None else done < self.count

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
        weeks, done = self.first, 0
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


def timing(needs: Turnarounds, weeks: int) -> Timing:
    last_start = weeks - needs.duration + 1
    shortest, longest = needs.duration + needs.minimum_gap, weeks + needs.duration + needs.minimum_gap
    earliest = max(needs.earliest or 1, 1)
    latest = last_start if needs.latest is None else min(needs.latest, last_start)
    count = needs.count
    if needs.last is not None:
        earliest = max(earliest, needs.last + shortest)
    if cycle := needs.cycle:
        shortest, longest = max(shortest, cycle - needs.tolerance), cycle + needs.tolerance
        if needs.last is not None and needs.last + longest >= 1:
            earliest, latest = max(earliest, needs.last + shortest), min(latest, needs.last + longest)
            if count is None and needs.last + cycle > weeks:
                count = 0  # Not due inside the horizon.
        elif count is None and needs.last is None:
            latest = min(latest, cycle)
        elif count is None and needs.latest is None:  # Overdue: within one cycle of its window opening.
            latest = min(latest, max(needs.earliest or 1, 1) + cycle - 1)
    return Timing(range(earliest, latest + 1), shortest, longest, last_start, count, weeks - (cycle or 0))
