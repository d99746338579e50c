"""One job on the planner's list: what it stops, whom it needs, what it costs and when it may start."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from .frozen import DeeplyFrozen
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
    source: str  # For messages: "Plants row 4". Empty where it came from no workbook.

    @property
    def duration(self) -> int:
        return self.terms.duration

    @cached_property
    def timing(self) -> Timing:
        return Timing.of(self.terms)

    @property
    def workers(self) -> Profile:
        """Of all pools together."""
        return tuple(sum(crew[week] for crew in self.crews.values()) for week in range(self.duration))

    def peak_workers(self, pool: str) -> float:
        return max(self.crews.get(pool, (0.0,)))
