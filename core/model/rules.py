"""The rules on when turnarounds may fall."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise, permutations

import numpy as np

from ..domain.case import Case, Member, Rule
from ..domain.schedule import by_start
from .program import Program, Term
from .starts import Maintenance, ProfilePart, by_position, weighted


def add_rule(program: Program, case: Case, maintenance: Maintenance, rule: Rule) -> None:
    """Adds the rows of one rule."""
    RULES[rule.kind](program, case, maintenance, rule)


def _positions(rule: Rule) -> list[int]:
    return np.flatnonzero(rule.holds).tolist()


def _apart(program: Program, case: Case, maintenance: Maintenance, rule: Rule) -> None:
    members: dict[int, list[list[list[ProfilePart]]]] = defaultdict(list)
    for member in rule.members:
        parts = [part for name in member.turnarounds for part in _counting(case, maintenance, name, rule.gap)]
        for position, own in by_position(parts).items():
            members[position].append(own)
    for position, listed in sorted(members.items()):
        if rule.holds[position] and len(listed) > rule.limit:
            program.at_most([term for own in listed for term in _any_of(program, own)], rule.limit)


def _counting(
    case: Case, maintenance: Maintenance, name: str, gap: int
) -> Iterator[dict[int, list[ProfilePart]]]:
    """A turnaround's run and the gap after it, in parts so short that two of its starts never share one."""
    turnaround = case.turnarounds[name]
    span = turnaround.duration + gap
    once = turnaround.timing.count == 1 and not turnaround.terms.under_way
    step = span if once else turnaround.timing.shortest
    for first in range(0, span, step):
        yield maintenance.running(turnaround, (0.0,) * first + (1.0,) * min(step, span - first))


def _any_of(program: Program, parts: list[list[ProfilePart]]) -> list[Term]:
    """Terms that reach 1 while any of these runs."""
    if len(parts) == 1:
        return weighted(parts[0])
    down = program.add_variable()
    for part in parts:
        program.at_most([*weighted(part), (down, -1.0)], 0)
    return [(down, 1.0)]


def _blackout(program: Program, case: Case, maintenance: Maintenance, rule: Rule) -> None:
    for name in rule.turnarounds:
        touching = by_start(rule.holds.astype(float), (1.0,) * case.turnarounds[name].duration)
        starts = maintenance.starts[name]
        program.at_most([(variable, 1.0) for at in np.flatnonzero(touching) for variable in starts[at]], 0)


def _starting(maintenance: Maintenance, member: Member, position: int, sign: float = 1.0) -> list[Term]:
    week = range(position, position + 1)
    return [term for name in member.turnarounds for term in maintenance.starting(name, week, sign)]


def _together(program: Program, case: Case, maintenance: Maintenance, rule: Rule) -> None:
    """An optional job is bound to the others only if it is done."""
    optional = [member for member in rule.members if case.may_be_left_out(member)]
    certain = [member for member in rule.members if member not in optional]
    for one, other in pairwise(certain):
        for position in _positions(rule):
            if difference := _starting(maintenance, one, position) + _starting(
                maintenance, other, position, -1
            ):
                program.add_constraint(difference)
    for one, other in permutations([*certain[:1], *optional], 2):
        is_optional = other in optional
        done = maintenance.done(other.turnarounds[0]) if is_optional else []
        for position in _positions(rule):
            if starting := _starting(maintenance, one, position):
                program.at_most(starting + _starting(maintenance, other, position, -1) + done, is_optional)


def _fixed(program: Program, case: Case, maintenance: Maintenance, rule: Rule) -> None:
    for member in rule.members:
        program.add_constraint(_starting(maintenance, member, rule.from_week - 1), limit=1)


def _after(program: Program, case: Case, maintenance: Maintenance, rule: Rule) -> None:
    """A start by some period rules out those of its predecessor that would not have ended by then."""
    for earlier, later in case.in_sequence(rule):
        first = case.turnarounds[earlier]
        lag = first.duration + rule.gap
        if first.terms.under_way:
            program.at_most(maintenance.starting(later, range((first.terms.last or 0) + lag - 1)), 0)
        for period in case.turnarounds[later].timing.first:
            if too_late := maintenance.starting(earlier, range(period - lag, case.periods)):
                program.at_most(maintenance.starting(later, range(period)) + too_late, 1)


def _one_of(program: Program, case: Case, maintenance: Maintenance, rule: Rule) -> None:
    done = [term for member in rule.members for term in maintenance.done(member.turnarounds[0])]
    program.add_constraint(done, limit=1)


def _option(program: Program, case: Case, maintenance: Maintenance, rule: Rule) -> None:
    for one, other in pairwise(rule.turnarounds):
        program.add_constraint(maintenance.done(one) + maintenance.done(other, -1.0))


def _during(program: Program, case: Case, maintenance: Maintenance, rule: Rule) -> None:
    host, *others = rule.members
    hosts = by_position([maintenance.running(case.turnarounds[name]) for name in host.turnarounds])
    for name in dict.fromkeys(name for member in others for name in member.turnarounds):
        for position, running in maintenance.running(case.turnarounds[name], under_way=False).items():
            if rule.holds[position]:
                cover = [term for own in hosts.get(position, []) for term in weighted(own, -1.0)]
                program.at_most(weighted(running) + cover, 0)


RULES = {
    "apart": _apart,
    "blackout": _blackout,
    "together": _together,
    "fixed": _fixed,
    "after": _after,
    "during": _during,
    "one of": _one_of,
    "option": _option,
}
