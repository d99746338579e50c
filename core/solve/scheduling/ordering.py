"""The rules that tie a turnaround's weeks to those of others: `together`, `after` and `during`."""

from dataclasses import dataclass
from math import inf

import numpy as np
from numpy.typing import NDArray

from ...domain.case import ByPeriod, Case, Rule
from ...domain.schedule import Schedule, by_start
from .resources import ChosenStarts

REQUIRED = 1e12  # Taken off the cost of a start that a rule demands.


@dataclass(frozen=True, eq=False)
class Hosting:
    """A `during` rule: the guests run only while a host does."""

    hosts: list[int]
    guests: list[int]
    holds: NDArray[np.bool_]  # By week, less those that a host under way covers.


class Ordering:
    """Where a turnaround may start, given those that are placed. Weeks are array positions."""

    def __init__(self, case: Case) -> None:
        numbers = {name: number for number, name in enumerate(case.turnarounds)}
        self._durations = [turnaround.duration for turnaround in case.turnarounds.values()]
        self.optional = [turnaround.optional for turnaround in case.turnarounds.values()]
        timings = (turnaround.timing for turnaround in case.turnarounds.values())
        barred = [~(timing.mask(timing.first) | timing.mask(timing.later)) for timing in timings]
        self.forbidden = np.array(barred, dtype=bool).reshape(-1, case.periods)  # Whatever others do.
        self.fixed: list[set[int]] = [set() for _ in numbers]
        self.ties: list[list[tuple[int, NDArray[np.bool_]]]] = [
            [] for _ in numbers
        ]  # Who starts with it, when.
        self.lags: list[
            tuple[int, int, int]
        ] = []  # Earlier, later, and the least weeks between their starts.
        self.hostings: list[Hosting] = []
        for rule in case.rules:
            self._read(case, rule, numbers)
        self._optional_ties = [
            (one, other, holds)
            for one, ties in enumerate(self.ties)
            if self.optional[one]
            for other, holds in ties
        ]
        self.related = {number for earlier, later, _ in self.lags for number in (earlier, later)}
        self.related |= {number for each in self.hostings for number in (*each.hosts, *each.guests)}

    def _read(self, case: Case, rule: Rule, numbers: dict[str, int]) -> None:
        listed = [numbers[name] for name in rule.turnarounds]
        for turnaround in listed:
            if rule.kind == "blackout":
                self.forbidden[turnaround] |= self._touching(turnaround, rule.holds) > 0
            elif rule.kind == "fixed":
                self.fixed[turnaround].add(rule.from_week - 1)
            elif rule.kind == "together":
                self.ties[turnaround] += [(other, rule.holds) for other in listed if other != turnaround]
                self.forbidden[turnaround] |= rule.holds & (len(listed) < len(rule.members))
        if rule.kind == "after":
            for earlier, later in case.in_sequence(rule):
                first = case.turnarounds[earlier]
                lag = first.duration + rule.gap
                if first.terms.under_way:
                    self.forbidden[numbers[later], : (first.terms.last or 0) + lag - 1] = True
                if first.timing.count != 0:
                    self.lags.append((numbers[earlier], numbers[later], lag))
        elif rule.kind == "during":
            hosts = rule.members[0].turnarounds
            holds = rule.holds.copy()
            for each in (each for each in Schedule(case, {}).occurrences if each.turnaround.name in hosts):
                holds[: each.end] = False
            guests = [numbers[name] for name in rule.turnarounds if name not in hosts]
            self.hostings.append(Hosting([numbers[name] for name in hosts], guests, holds))

    def is_free(self, turnaround: int) -> bool:
        """Whether no rule here fixes its starts or ties them to another's."""
        return not (self.ties[turnaround] or self.fixed[turnaround] or turnaround in self.related)

    def apply(
        self, turnaround: int, costs: ByPeriod, starts: ChosenStarts, running: NDArray[np.bool_]
    ) -> ByPeriod:
        """The costs with forbidden starts made infinite and demanded ones irresistible."""
        costs = np.where(self.forbidden[turnaround], inf, costs)
        for other, holds in self.ties[turnaround]:
            if (theirs := starts[other]) is not None and (theirs or not self.optional[other]):
                kept = costs[list(theirs)]
                costs[holds] = inf
                costs[list(theirs)] = kept
        for start in self.demanded(turnaround, starts):
            if self.optional[turnaround]:  # It happens once, and may prefer to be left out.
                costs[np.arange(len(costs)) != start] = inf
            elif start < len(costs):
                costs[start] -= REQUIRED
        for earlier, later, lag in self.lags:
            if later == turnaround and (theirs := starts[earlier]):
                costs[: theirs[0] + lag] = inf
            elif earlier == turnaround and (theirs := starts[later]):
                costs[max(theirs[0] - lag + 1, 0) :] = inf
        for hosting in self.hostings:
            others = [host for host in hosting.hosts if host != turnaround]
            if turnaround in (*hosting.hosts, *hosting.guests) and all(
                starts[host] is not None for host in others
            ):
                uncovered = hosting.holds & ~running[others].any(axis=0)
                if turnaround in hosting.guests:
                    costs[self._touching(turnaround, uncovered) > 0] = inf
                else:
                    costs -= REQUIRED * self._touching(
                        turnaround, uncovered & running[hosting.guests].any(axis=0)
                    )
        return costs

    def demanded(self, turnaround: int, starts: ChosenStarts) -> set[int]:
        """The starts that are fixed for it, or that those placed force on it."""
        tied = (
            start for other, holds in self.ties[turnaround] for start in starts[other] or () if holds[start]
        )
        return {*self.fixed[turnaround], *tied}

    def broken(self, starts: ChosenStarts, running: NDArray[np.bool_]) -> bool:
        """Whether those that are placed break `after`, `during`, or an optional job's `together`."""
        for one, other, holds in self._optional_ties:
            ours, theirs = starts[one], starts[other]
            bound = theirs is not None and (theirs or not self.optional[other])
            if ours and bound and any(holds[start] for start in {*ours} ^ {*(theirs or ())}):
                return True
        for earlier, later, lag in self.lags:
            if (first := starts[earlier]) and (second := starts[later]) and second[0] < first[0] + lag:
                return True
        return any(
            (each.holds & running[each.guests].any(axis=0) & ~running[each.hosts].any(axis=0)).any()
            for each in self.hostings
            if all(starts[host] is not None for host in each.hosts)
        )

    def tied_to(self, turnaround: int) -> list[int]:
        """The turnaround, then all that must start with it."""
        group = [turnaround]
        for member in group:
            group += [other for other in dict(self.ties[member]) if other not in group]
        return group

    def _touching(self, turnaround: int, weeks: NDArray[np.bool_]) -> ByPeriod:
        """By start, how many of these weeks it would run in."""
        return by_start(weeks.astype(float), (1.0,) * self._durations[turnaround])
