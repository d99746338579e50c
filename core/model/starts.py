"""The variables that say when turnarounds start, and the expressions that other families build on them."""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from ..domain.schedule import Starts
from ..domain.turnaround import Profile, Turnaround
from .program import ABSENT, Index, Term, Vector

# For each period, the binary variables whose sum says that a turnaround starts then.
StartVariables = list[list[int]]
MOST_TERMS = 14  # A sum over more periods than this uses running totals, where the job has them.


class ProfilePart(NamedTuple):
    """A part of a turnaround in which its profile has one figure."""

    amount: float
    terms: list[Term]  # They sum to 1 while the turnaround is in that part.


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
    started: dict[str, Index] = field(
        default_factory=dict
    )  # By period from 0, how many starts there have been.
    one: int = ABSENT  # A variable fixed at 1, which stands for the start of all that is under way.
    losses: dict[str, dict[int, list[Term]]] = field(default_factory=dict)  # See `availability.lost_share`.
    # Rows by what they stand for, so that a conflict can be traced to its cause.
    timing_rows: dict[str, range] = field(default_factory=dict)
    timing_columns: dict[str, range] = field(default_factory=dict)
    crew_rows: dict[str, dict[int, int]] = field(default_factory=dict)  # Pool, then array position.
    budget_rows: list[int] = field(default_factory=list)
    rule_rows: list[range] = field(default_factory=list)
    move_rows: list[int] = field(default_factory=list)  # That of Most moves, if there is one.

    def running(
        self, turnaround: Turnaround, profile: Profile = (), under_way: bool = True
    ) -> dict[int, list[ProfilePart]]:
        """By position at which the turnaround can run, the parts of the profile that it can then be in.

        The profile defaults to 1 throughout. Figures of 0 are left out.
        """
        starts = self.starts[turnaround.name]
        possible = [position for position, variables in enumerate(starts) if variables]
        began = (turnaround.terms.last or 0) - 1 if under_way and turnaround.terms.under_way else None
        found: dict[int, list[ProfilePart]] = defaultdict(list)
        end = 0
        for amount, periods in groupby(profile or (1.0,) * turnaround.duration):
            first, end = end, end + len(list(periods))
            if not amount:
                continue
            for position in (
                range(possible[0] + first, min(possible[-1] + end, len(starts))) if possible else ()
            ):
                if terms := self.starting(turnaround.name, range(position - end + 1, position - first + 1)):
                    found[position].append(ProfilePart(amount, terms))
            for position in (
                () if began is None else range(max(began + first, 0), min(began + end, len(starts)))
            ):
                found[position].append(ProfilePart(amount, [(self.one, 1.0)]))
        return dict(found)

    def starting(self, name: str, positions: range, sign: float = 1.0) -> list[Term]:
        """Terms that sum to the number of the turnaround's starts at these positions."""
        starts = self.starts[name]
        first, end = (min(max(edge, 0), len(starts)) for edge in (positions.start, positions.stop))
        if end - first <= MOST_TERMS or name not in self.started:
            return [(variable, sign) for variables in starts[first:end] for variable in variables]
        before, after = int(self.started[name][first]), int(self.started[name][end])
        return [] if before == after else [(after, sign), (before, -sign)]

    def done(self, name: str, sign: float = 1.0) -> list[Term]:
        """Terms that sum to 1 if the turnaround has any start."""
        return [(variable, sign) for variables in self.firsts[name] for variable in variables]

    def schedule(self, solution: Vector) -> dict[str, tuple[int, ...]]:
        """The starts that a solution chooses."""
        chosen = set((solution > 0.5).nonzero()[0].tolist())
        return {
            name: tuple(
                period
                for period, variables in enumerate(starts, 1)
                if variables and chosen.intersection(variables)
            )
            for name, starts in self.starts.items()
        }

    def values(self, schedule: Starts) -> dict[int, float]:
        """The variables that a schedule rules out. They settle the rest."""
        return {
            variable: 0.0
            for name, starts in self.starts.items()
            for period, variables in enumerate(starts, 1)
            if variables and period not in schedule[name]
            for variable in variables
        }


def weighted(parts: list[ProfilePart], sign: float = 1.0) -> list[Term]:
    """Terms that sum to the figure of whichever part the turnaround is in."""
    return [(variable, sign * amount * weight) for amount, terms in parts for variable, weight in terms]


def by_position(jobs: list[dict[int, list[ProfilePart]]]) -> dict[int, list[list[ProfilePart]]]:
    """From what `Maintenance.running` gives for several turnarounds, those that can run at each position."""
    found: dict[int, list[list[ProfilePart]]] = defaultdict(list)
    for own in jobs:
        for position, parts in own.items():
            found[position].append(parts)
    return dict(sorted(found.items()))


def most(jobs: list[list[ProfilePart]]) -> float:
    """The largest sum that these turnarounds can reach together. Each is in one part at a time."""
    return sum(max(amount for amount, _ in own) for own in jobs)
