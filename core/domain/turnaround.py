"""One job on the planner's list: what it stops, whom it needs, what it costs and when it may start."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from .frozen import DeeplyFrozen, read_only
from .timing import Timing, TimingTerms

# One figure for each week of a turnaround.
Profile = tuple[float, ...]


@dataclass(frozen=True, eq=False, kw_only=True)
class Turnaround(DeeplyFrozen):
    """A job that is done once or repeated. A `Schedule` says in which weeks."""

    name: str
    terms: TimingTerms
    losses: Mapping[str, Profile]  # By asset, the share of its limits that is taken away.
    crews: Mapping[str, Profile]  # By pool, the workers needed.
    cost: float  # Paid in its first week, beside wages.
    length: float  # In weeks, as stated. It occupies whole ones, the last in part.
    kind: str = ""
    move_cost: float = 0.0  # Paid once if the first does not start in its approved week.
    source: str  # For messages: "Plants row 4". Empty where it came from no workbook.

    @property
    def duration(self) -> int:
        return self.terms.duration

    @cached_property
    def timing(self) -> Timing:
        return Timing.of(self.terms)

    @property
    def last_part(self) -> float:
        """The share of its last week that it takes. `losses` already allow for it."""
        return self.length - (self.duration - 1)

    @cached_property
    def paid_crews(self) -> Mapping[str, Profile]:
        """By pool, the worker-weeks that are paid for: a part week takes its whole crew, but not its pay."""
        return read_only({pool: (*crew[:-1], crew[-1] * self.last_part) for pool, crew in self.crews.items()})

    def moves(self, starts: Sequence[int]) -> int:
        """How many of its Approved starts these starts do not keep."""
        return int(bool(starts) and self.terms.approved not in (None, starts[0]))

    @property
    def workers(self) -> Profile:
        """Of all pools together."""
        return tuple(sum(crew[week] for crew in self.crews.values()) for week in range(self.duration))

    def peak_workers(self, pool: str) -> float:
        return max(self.crews.get(pool, (0.0,)))
