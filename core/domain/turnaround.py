"""One job on the planner's list: what it stops, whom it needs, what it costs and when it may start."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from ..frozen import DeeplyFrozen, read_only
from .timing import Series, Timing, TimingTerms

# One figure for each period of a turnaround.
Profile = tuple[float, ...]


@dataclass(frozen=True, eq=False, kw_only=True)
class Turnaround(DeeplyFrozen):
    """A job that is done once or repeated. A `Schedule` says when."""

    name: str
    terms: TimingTerms
    losses: Mapping[str, Profile]  # By asset, the share of its limits that is taken away.
    crews: Mapping[str, Profile]  # By pool, the workers needed.
    cost: float  # Paid in its first period, beside wages.
    length: float  # In periods, as stated. It occupies whole ones, the last in part.
    kind: str = ""
    move_cost: float = 0.0  # Paid for each Approved start that is not kept.
    wear_cost: float = 0.0  # Money a period, for each year of running.
    repeat_cost: float | None = None  # As the workbook states it. `Case.repeat_costs` fills in the blanks.
    skip_cost: float = 0.0
    option: str = ""
    gain_after: float = 0.0  # Money a period, from its end on.
    continues: str = ""  # The job whose Last turnaround this is, if that has a Last duration.
    source: str  # For messages: "Plants row 4". Empty where it came from no workbook.

    @property
    def duration(self) -> int:
        """The whole periods that it occupies."""
        return self.terms.duration

    @cached_property
    def timing(self) -> Timing:
        """The series of starts that it may have."""
        return Timing.of(self.terms)

    @property
    def last_part(self) -> float:
        """The share of its last period that it takes. `losses` already allow for it."""
        return self.length - (self.duration - 1)

    @cached_property
    def paid_crews(self) -> Mapping[str, Profile]:
        """By pool, the workers who are paid: a part period takes its whole crew, but only part of its pay."""
        return read_only({pool: (*crew[:-1], crew[-1] * self.last_part) for pool, crew in self.crews.items()})

    def moves(self, starts: Sequence[int]) -> int:
        """How many of its Approved starts these starts do not keep."""
        terms = self.terms
        first = terms.approved not in (None, starts[0]) if starts else terms.approved_inside
        return first + sum(repeat not in starts for repeat in self.approved_repeats)

    @property
    def approved_repeats(self) -> Series:
        """Its later Approved starts inside the horizon."""
        terms = self.terms
        return tuple(
            start for start in terms.approved_repeats if 1 <= start <= terms.horizon and terms.count != 0
        )

    @property
    def optional(self) -> bool:
        """Whether it may be left out, for its Skip cost."""
        return self.terms.optional

    @property
    def workers(self) -> Profile:
        """The crew of all pools together, in each of its periods."""
        return tuple(sum(crew[elapsed] for crew in self.crews.values()) for elapsed in range(self.duration))

    def peak_workers(self, pool: str) -> float:
        """The most that it needs of one pool at once."""
        return max(self.crews.get(pool, (0.0,)))
