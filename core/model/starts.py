"""The variables that say when turnarounds start, and the expressions that other families build on them."""

from dataclasses import dataclass, field

from ..domain.schedule import Starts
from ..domain.turnaround import Profile, Turnaround
from .program import ABSENT, Term, Vector

# For each week, the binary variables whose sum says that a turnaround starts then.
StartVariables = list[list[int]]


@dataclass(frozen=True, eq=False)
class JobVariables:
    """The variables of one turnaround's starts."""

    starts: StartVariables
    firsts: StartVariables  # Those of `starts` that stand for a first one.

    def add(self, variable: int, position: int, is_first: bool) -> None:
        """Records that a variable stands for a start in this period."""
        self.starts[position].append(variable)
        if is_first:
            self.firsts[position].append(variable)


@dataclass(eq=False)
class Maintenance:
    """Where the turnarounds' variables and constraints lie in a program."""

    starts: dict[str, StartVariables] = field(default_factory=dict)
    firsts: dict[str, StartVariables] = field(default_factory=dict)
    one: int = ABSENT  # A variable fixed at 1, which stands for the start of all that is under way.
    losses: dict[str, list[list[Term]]] = field(default_factory=dict)  # See `availability.lost_share`.
    # Rows by what they stand for, so that a conflict can be traced to its cause.
    timing_rows: dict[str, range] = field(default_factory=dict)
    timing_columns: dict[str, range] = field(default_factory=dict)
    crew_rows: dict[str, dict[int, int]] = field(default_factory=dict)  # Pool, then week position.
    budget_rows: list[int] = field(default_factory=list)
    rule_rows: list[range] = field(default_factory=list)
    move_rows: list[int] = field(default_factory=list)  # That of Most moves, if there is one.

    def running(
        self, turnaround: Turnaround, position: int, profile: Profile = (), under_way: bool = True
    ) -> list[Term]:
        """Terms that sum to the profile's figure for that week of the turnaround (1 without a profile)."""
        profile = profile or (1.0,) * turnaround.duration
        starts = self.starts[turnaround.name]
        terms = [
            (variable, weight)
            for elapsed, weight in enumerate(profile[: position + 1])
            for variable in starts[position - elapsed]
        ]
        if under_way and turnaround.terms.under_way:
            elapsed = position + 1 - (turnaround.terms.last or 0)
            terms += [(self.one, weight) for weight in profile[elapsed : elapsed + 1]]
        return terms

    def starting(self, name: str, positions: range, sign: float = 1.0) -> list[Term]:
        starts = self.starts[name]
        return [(variable, sign) for at in positions if 0 <= at < len(starts) for variable in starts[at]]

    def done(self, name: str, sign: float = 1.0) -> list[Term]:
        """Terms that sum to 1 if the turnaround has any start."""
        return [(variable, sign) for variables in self.firsts[name] for variable in variables]

    def schedule(self, solution: Vector) -> dict[str, tuple[int, ...]]:
        return {
            name: tuple(
                week for week, chosen in enumerate(starts, 1) if sum(solution[c] for c in chosen) > 0.5
            )
            for name, starts in self.starts.items()
        }

    def values(self, schedule: Starts) -> dict[int, float]:
        """The variables that a schedule rules out. They settle the rest."""
        return {
            variable: 0.0
            for name, starts in self.starts.items()
            for week, variables in enumerate(starts, 1)
            if week not in schedule[name]
            for variable in variables
        }
