"""The audit's reading of crews, budgets and rules. Shares no code with the formulation."""

from collections.abc import Iterator
from itertools import pairwise, product

import numpy as np

from ..domain.case import Case, Member, Rule
from ..domain.schedule import Starts
from ..domain.time_wording import at_text, during_text, periods_text, start_text
from ..wording import count, listing, money
from .calendar import (
    WholeStarts,
    premiums,
    running,
    runs,
    spread,
    wages,
    whole_starts,
    with_under_way,
    workers_by_job,
)
from .lifecycle import moves
from .timing import timing_faults


def broken_rules(case: Case, schedule: Starts) -> list[str]:
    """Everything that forbids a schedule, operations aside, in a manager's words."""
    faults = list(_strangers(case, schedule))
    starts = whole_starts(case, schedule)
    for name, turnaround in case.turnarounds.items():
        faults += [f"{name} {fault}" for fault in timing_faults(turnaround.terms, starts[name], case.horizon)]
    faults += _crew_faults(case, starts)
    faults += _budget_faults(case, starts)
    moved = sum(len(moves(case, job, starts[name])) for name, job in case.turnarounds.items())
    if case.most_moves is not None and moved > case.most_moves:
        faults.append(f"The plan makes {count(moved, 'move')}, and Most moves is {case.most_moves}.")
    for rule in case.rules:
        listed = {name: starts[name] for name in rule.turnarounds}
        faults += [f"{fault} ({rule.source})." for fault in _RULES[rule.kind](case, rule, listed)]
    return faults


def _strangers(case: Case, schedule: Starts) -> Iterator[str]:
    stopped = {asset for turnaround in case.turnarounds.values() for asset in turnaround.losses}
    for name, weeks in schedule.items():
        if name in case.turnarounds:
            if not all(float(week).is_integer() for week in weeks):
                yield f"{name} has a start that is not a whole {case.horizon.settings.step}."
        elif name in stopped:
            yield f"{name} has several turnarounds, so the schedule must give each by its Name."
        elif name not in case.plant_index:
            kind = "plant" if case.turnarounds.keys() <= case.plant_index.keys() else "turnaround"
            yield f"This network has no {kind} called “{name}”."
        elif len(weeks):
            yield f"{name} has no turnarounds in the workbook, but the schedule gives it {len(weeks)}."


def _crew_faults(case: Case, starts: WholeStarts) -> Iterator[str]:
    for pool in case.pools:
        loads = workers_by_job(case, starts, pool.name)
        total = sum(loads.values(), np.zeros(case.periods))
        over = total - pool.size - pool.extra
        for first, last in runs(over > 1e-6):
            worst = first - 1 + int(np.argmax(over[first - 1 : last]))
            jobs = listing([name for name, load in loads.items() if load[worst]])
            extra = f", with {pool.extra[worst]:,g} more for hire" if pool.extra[worst] else ""
            needed = (
                count(total[worst], "worker") if pool.unit == "workers" else f"{total[worst]:,g} {pool.unit}"
            )
            yield (
                f"Crew pool “{pool.name}” is short {during_text(case.horizon, first, last)}: "
                f"the work at {jobs} needs "
                f"{needed} and the pool has {pool.size[worst]:,g}{extra}."
            )


def _budget_faults(case: Case, starts: WholeStarts) -> Iterator[str]:
    if not case.budgets:
        return
    spent = {
        name: wages(case, case.turnarounds[name], weeks)
        + spread(weeks, [case.turnarounds[name].cost], case.periods)
        for name, weeks in with_under_way(case, starts).items()
    }
    hiring = premiums(case, starts)
    for budget in case.budgets:
        weekly = sum(
            (spent[name] for name in budget.turnarounds), 0 * hiring if budget.applies_to else hiring
        )
        total = sum(
            weekly[month.positions].sum() for month in case.horizon.months if month.year == budget.year
        )
        if total > budget.limit * (1 + 1e-8) + 1e-6:
            year = budget.year if case.horizon.settings.start_date else f"year {budget.year}"
            subject = f" on {listing(budget.applies_to)}" if budget.applies_to else ""
            yield (
                f"Spending{subject} in {year} is {money(total, case.currency)}, above its budget of "
                f"{money(budget.limit, case.currency)} ({budget.source})."
            )


def _apart(case: Case, rule: Rule, starts: WholeStarts) -> Iterator[str]:
    every = with_under_way(case, starts)
    down = {member.name: running(case, member.turnarounds, every, rule.gap) for member in rule.members}
    total = sum(down.values(), np.zeros(case.periods))
    gap = f", counting {periods_text(case.horizon, rule.gap)} after each," if rule.gap else ""
    for first, last in runs((total > rule.limit) & rule.holds):
        names = listing([name for name, weeks in down.items() if weeks[first - 1 : last].any()])
        yield (
            f"{names}: more than {rule.limit} in turnaround at once{gap} "
            f"{during_text(case.horizon, first, last)}"
        )


def _together(case: Case, rule: Rule, starts: WholeStarts) -> Iterator[str]:
    holding = {week for week, holds in enumerate(rule.holds, 1) if holds}
    inside = {
        member.name: {week for name in member.turnarounds for week in starts[name]} & holding
        for member in rule.members
        if not _left_out(case, member, starts)
    }
    for one, other in pairwise(inside):
        if differing := inside[one] ^ inside[other]:
            yield f"{one} and {other} must start together, but differ {at_text(case.horizon, min(differing))}"


def _blackout(case: Case, rule: Rule, starts: WholeStarts) -> Iterator[str]:
    for name in rule.turnarounds:
        for first, last in runs(running(case, [name], starts) & rule.holds):
            yield f"{name} is in turnaround {during_text(case.horizon, first, last)}, when it must not be"


def _fixed(case: Case, rule: Rule, starts: WholeStarts) -> Iterator[str]:
    for member in rule.members:
        if not any(rule.from_week in starts[name] for name in member.turnarounds):
            yield f"{member.name} must start a turnaround {at_text(case.horizon, rule.from_week)}"


def _after(case: Case, rule: Rule, starts: WholeStarts) -> Iterator[str]:
    """Optional jobs that are left out drop out of the sequence."""
    every = with_under_way(case, starts)
    for index, before in enumerate(rule.members):
        for after in rule.members[index + 1 :]:
            for earlier, later in product(before.turnarounds, after.turnarounds):
                if every[earlier] and starts[later] and earlier != later:
                    first = every[earlier][-1] + case.turnarounds[earlier].terms.duration + rule.gap
                    if starts[later][0] < first:
                        start, wait = at_text(case.horizon, starts[later][0]), start_text(case.horizon, first)
                        yield f"{later} starts {start}, but must wait for {earlier} until {wait}"
            if not _left_out(case, after, starts):
                break


def _left_out(case: Case, member: Member, starts: WholeStarts) -> bool:
    jobs = member.turnarounds
    return bool(jobs) and all(case.turnarounds[name].terms.optional and not starts[name] for name in jobs)


def _one_of(case: Case, rule: Rule, starts: WholeStarts) -> Iterator[str]:
    done = [member.name for member in rule.members if any(starts[name] for name in member.turnarounds)]
    if len(done) != 1:
        listed = listing([member.name for member in rule.members])
        yield f"Exactly one of {listed} must be done, but {f'{listing(done)} are' if done else 'none is'}"


def _option(case: Case, rule: Rule, starts: WholeStarts) -> Iterator[str]:
    done = [name for name in rule.turnarounds if starts[name]]
    if done and (left := [name for name in rule.turnarounds if not starts[name]]):
        yield f"The plan has {listing(done)} without {listing(left)}"


def _during(case: Case, rule: Rule, starts: WholeStarts) -> Iterator[str]:
    host = rule.members[0]
    uncovered = rule.holds & ~running(case, host.turnarounds, with_under_way(case, starts))
    for name in dict.fromkeys(name for member in rule.members[1:] for name in member.turnarounds):
        for first, last in runs(running(case, [name], starts) & uncovered):
            yield (
                f"{name} runs {during_text(case.horizon, first, last)}, when {host.name} is not in turnaround"
            )


_RULES = {
    "apart": _apart,
    "together": _together,
    "blackout": _blackout,
    "fixed": _fixed,
    "after": _after,
    "during": _during,
    "one of": _one_of,
    "option": _option,
}
