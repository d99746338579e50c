"""Splits the jobs that differ between two schedules into groups that can be changed one after another.

Trying every subset is out of reach, so the search is greedy. It takes the single jobs that pay, then pairs
and chains of jobs that are linked in time or by a rule, and last whatever is left.
"""

import heapq
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache

from ...domain.timing import Series
from ..impact.repricing import ChangedStarts, Repricer, shared_periods

JobGroup = frozenset[str]
PARTNERS_TRIED = 5  # For each job that does not pay alone.
LONGEST_CHAIN = 8
MOST_TO_TRIM = 40  # A larger group is not searched for jobs that it could do without.


class Grouping:
    """Moves a repricer from its own schedule to `target`, and records the groups in the order taken.

    Each group breaks no further rule once those before it are taken. Groups that mend a broken rule come
    first, then those that gain most for each move, and last any that gain nothing.
    """

    def __init__(
        self,
        repricer: Repricer,
        target: ChangedStarts,
        moves: Mapping[str, int],
        rounding: float,
        on_trial: Callable[[int], None],
    ) -> None:
        """`moves` has each job's number of moves. `on_trial` is told how many jobs are still waiting."""
        self._repricer = repricer
        self._target = target
        self._origin = {name: repricer.footprint(name).starts for name in target}
        self._moves = moves
        self._rounding = rounding
        self._on_trial = on_trial
        self._old = {name: repricer.footprint(name).occurrences for name in target}
        self._new = {name: repricer.footprint(name, target[name]).occurrences for name in target}
        self._link = cache(self._link_strength)
        self._gains: dict[JobGroup, float | None] = {}  # Since the last group was taken.
        self._waiting = set(target)
        self._taken: list[JobGroup] = []

    def groups(self, broken: bool) -> list[JobGroup]:
        """Search for the groups. `broken` says that the first schedule breaks a rule."""
        if broken:
            self._take_all(self._mends)
        mending = len(self._taken)
        self._take_best_first(self._singles())
        self._take_all(self._pays)
        self._sort_by_gain(mending)
        self._take_all(self._allowed)
        if self._waiting:
            self._take(frozenset(self._waiting))
        return self._taken

    def _take_all(self, wanted: Callable[[JobGroup], bool]) -> None:
        """Take every group that can be found for which `wanted` holds, small ones first."""
        for grow in (self._alone, self._pairs, self._chains, self._all_waiting):
            seeds = sorted(self._waiting)
            while seeds:
                seed = seeds.pop(0)
                group = next(filter(wanted, grow(seed)), None) if seed in self._waiting else None
                if group is None:
                    continue
                group = self._trimmed(group, wanted)
                self._take(group)
                # Only the jobs linked to this group can have a new reason to move.
                linked = self._linked(group)
                taken = len(self._taken)
                if wanted != self._mends:
                    self._take_best_first(frozenset([name]) for name in linked)
                if wanted == self._allowed:  # What pays only after a loss belongs with that loss.
                    self._taken[taken - 1 :] = [group.union(*self._taken[taken:])]
                seeds += [name for name in (seed, *linked) if name not in seeds]

    def _take_best_first(self, groups: Iterable[JobGroup]) -> None:
        """Take those that pay, the best for each move first. A gain is checked again when its turn comes."""
        queue = [(-float("inf"), sorted(group), -1) for group in groups]
        heapq.heapify(queue)
        set_aside: list[list[str]] = []
        while queue:
            _, names, priced_after = heapq.heappop(queue)
            group = frozenset(names)
            if not self._pays(group):
                set_aside.append(names)
            elif priced_after < len(self._taken):
                moves = max(sum(self._moves[name] for name in group), 0.5)
                heapq.heappush(queue, (-(self._gain(group) or 0.0) / moves, names, len(self._taken)))
            else:
                self._take(group)
                linked = {*self._linked(group)}
                for other in [other for other in set_aside if linked.intersection(other)]:
                    set_aside.remove(other)
                    heapq.heappush(queue, (-float("inf"), other, -1))

    def _sort_by_gain(self, fixed: int) -> None:
        """Take the groups after the first `fixed` again, best first. The old order stays if that fails."""
        found = self._taken[fixed:]
        if all(len(group) == 1 for group in found):
            return
        self._undo_after(fixed)
        self._take_best_first(found)
        for group in found:
            if group <= self._waiting and self._pays(group):
                self._take(group)
        if len(self._taken) < fixed + len(found):
            self._undo_after(fixed)
            for group in found:
                self._take(group)

    def _singles(self) -> list[JobGroup]:
        return [frozenset([name]) for name in self._waiting]

    def _alone(self, seed: str) -> Iterator[JobGroup]:
        yield frozenset([seed])

    def _pairs(self, seed: str) -> Iterator[JobGroup]:
        return (frozenset([seed, other]) for other in self._linked(frozenset([seed]))[:PARTNERS_TRIED])

    def _chains(self, seed: str) -> Iterator[JobGroup]:
        group = frozenset([seed])
        while len(group) < LONGEST_CHAIN and self._linked(group):
            group |= {self._linked(group)[0]}
            yield group

    def _all_waiting(self, seed: str) -> Iterator[JobGroup]:
        yield frozenset(self._waiting)

    def _trimmed(self, group: JobGroup, wanted: Callable[[JobGroup], bool]) -> JobGroup:
        """The group without the jobs that it does not need."""
        for name in sorted(group) if 1 < len(group) <= MOST_TO_TRIM else ():
            if len(group) > 1 and wanted(group - {name}):
                return self._trimmed(group - {name}, wanted)
        return group

    def _linked(self, group: JobGroup) -> list[str]:
        """The waiting jobs that bear on a group, the most closely linked first."""
        strengths = {other: sum(self._link(name, other) for name in group) for other in self._waiting - group}
        return sorted(filter(strengths.get, strengths), key=lambda name: (-strengths[name], name))

    def _link_strength(self, name: str, other: str) -> int:
        """A rough score of how likely `name` is to need `other` moved with it."""
        case = self._repricer.case
        one, two = case.turnarounds[name], case.turnarounds[other]
        rules = [rule for rule in self._repricer.rules_by_job[name] if other in rule.turnarounds]
        if any(rule.kind not in ("apart", "blackout") for rule in rules):
            return 20
        gap = max((rule.gap for rule in rules), default=0)
        were_together = shared_periods(self._old[name], self._old[other]) > 0
        are_together = shared_periods(self._new[name], self._new[other]) > 0
        takes_its_place = shared_periods(self._new[name], self._old[other], gap) > 0
        gives_its_place = shared_periods(self._old[name], self._new[other], gap) > 0
        score = 3 * (were_together and are_together) + were_together + are_together + gives_its_place
        score += 3 * (takes_its_place and not are_together)
        if one.losses.keys() & two.losses.keys() or any(rule.kind == "apart" for rule in rules):
            score *= 2
        if case.budgets and self._years_entered(name) & self._years_left(other):
            score += 3
        return score

    def _years_entered(self, name: str) -> set[int]:
        return self._years(self._target[name]) - self._years(self._origin[name])

    def _years_left(self, name: str) -> set[int]:
        return self._years(self._origin[name]) - self._years(self._target[name])

    def _years(self, starts: Series) -> set[int]:
        return {self._repricer.case.horizon.month_of(start).year for start in starts}

    def _change(self, group: JobGroup) -> dict[str, Series]:
        return {name: self._target[name] for name in sorted(group)}

    def _gain(self, group: JobGroup) -> float | None:
        """None where the group cannot be taken now."""
        if group not in self._gains:
            change = self._change(group)
            self._gains[group] = None if self._repricer.obstacle(change) else self._repricer.gain(change)
            self._on_trial(len(self._waiting))
        return self._gains[group]

    def _allowed(self, group: JobGroup) -> bool:
        return self._gain(group) is not None

    def _pays(self, group: JobGroup) -> bool:
        return (self._gain(group) or 0.0) > self._rounding

    def _mends(self, group: JobGroup) -> bool:
        """Whether the group can be taken, and could not be put back afterwards."""
        if self._repricer.obstacle(self._change(group)):
            return False
        back = {name: self._origin[name] for name in sorted(group)}
        self._repricer.apply(self._change(group))
        needed = self._repricer.obstacle(back) is not None
        self._repricer.apply(back)
        return needed and self._allowed(group)

    def _take(self, group: JobGroup) -> None:
        self._repricer.apply(self._change(group))
        self._waiting -= group
        self._taken.append(group)
        self._gains = {}

    def _undo_after(self, kept: int) -> None:
        names = sorted(name for group in self._taken[kept:] for name in group)
        self._repricer.apply({name: self._origin[name] for name in names})
        self._waiting |= {*names}
        del self._taken[kept:]
        self._gains = {}
