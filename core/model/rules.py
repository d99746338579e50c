"""The rules on when turnarounds may fall."""

from itertools import pairwise, permutations

import numpy as np

from ..domain.case import Case, Member, Rule
from .program import Program, Term
from .starts import Maintenance


def add_rule(program: Program, case: Case, maintenance: Maintenance, rule: Rule) -> None:
    RULES[rule.kind](program, case, maintenance, rule)


def _positions(rule: Rule) -> list[int]:
    return np.flatnonzero(rule.holds).tolist()


def _apart(program: Program, case: Case, maintenance: Maintenance, rule: Rule) -> None:
    for position in _positions(rule):
        counted = (
            _counted(program, case, maintenance, member, position, rule.gap) for member in rule.members
        )
        program.at_most([term for terms in counted for term in terms], rule.limit)


def _counted(
    program: Program, case: Case, maintenance: Maintenance, member: Member, position: int, gap: int
) -> list[Term]:
    """Terms that reach 1 while any of the member's turnarounds runs, or has ended within the gap."""
    exclusive: list[list[Term]] = []  # At most one term of each list can be chosen.
    for name in member.turnarounds:
        turnaround = case.turnarounds[name]
        span = turnaround.duration + gap
        step = (
            span
            if turnaround.timing.count == 1 and not turnaround.terms.under_way
            else turnaround.timing.shortest
        )
        for first in range(0, span, step):
            profile = (0.0,) * first + (1.0,) * min(step, span - first)
            exclusive.append([term for term in maintenance.running(turnaround, position, profile) if term[1]])
    exclusive = [terms for terms in exclusive if terms]
    if len(exclusive) < 2:
        return exclusive[0] if exclusive else []
    down = program.add_variable()
    for terms in exclusive:
        program.at_most([*terms, (down, -1.0)], 0)
    return [(down, 1.0)]


def _blackout(program: Program, case: Case, maintenance: Maintenance, rule: Rule) -> None:
    listed = [case.turnarounds[name] for name in rule.turnarounds]
    for position in _positions(rule):
        program.at_most(
            [term for each in listed for term in maintenance.running(each, position, under_way=False)], 0
        )


def _starting(maintenance: Maintenance, member: Member, position: int, sign: float = 1.0) -> list[Term]:
    week = range(position, position + 1)
    return [term for name in member.turnarounds for term in maintenance.starting(name, week, sign)]


def _together(program: Program, case: Case, maintenance: Maintenance, rule: Rule) -> None:
    """An optional job is bound to the others only if it is done."""
    optional = [member for member in rule.members if case.may_be_left_out(member)]
    certain = [member for member in rule.members if member not in optional]
    for one, other in pairwise(certain):
        for position in _positions(rule):
            program.add_constraint(
                _starting(maintenance, one, position) + _starting(maintenance, other, position, -1)
            )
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
    guests = dict.fromkeys(name for member in others for name in member.turnarounds)
    for position in _positions(rule):
        hosting = (maintenance.running(case.turnarounds[name], position) for name in host.turnarounds)
        cover = [(variable, -1.0) for terms in hosting for variable, _ in terms]
        for name in guests:
            if running := maintenance.running(case.turnarounds[name], position, under_way=False):
                program.at_most(running + cover, 0)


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
