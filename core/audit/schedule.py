"""The audit's reading of counts, cycles, windows, crews and rules. Shares no code with the formulation."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from ..domain.case import Case, Rule, Weekly
from ..domain.schedule import Starts
from ..domain.timing import TimingTerms
from ..wording import count, listing, week_span

WholeStarts = dict[str, list[int]]


def broken_rules(case: Case, schedule: Starts) -> list[str]:
    """Everything that forbids a schedule, operations aside, in a manager's words."""
    faults = list(_strangers(case, schedule))
    starts = whole_starts(case, schedule)
    for name, turnaround in case.turnarounds.items():
        faults += [f"{name} {fault}" for fault in _timing_faults(turnaround.terms, starts[name], case.weeks)]
    faults += _crew_faults(case, starts)
    for rule in case.rules:
        faults += [f"{fault} ({rule.source})." for fault in _RULES[rule.kind](case, rule, starts)]
    return faults


def whole_starts(case: Case, schedule: Starts) -> WholeStarts:
    return {
        name: sorted(int(week) for week in schedule.get(name, ()) if float(week).is_integer())
        for name in case.turnarounds
    }


def spread(starts: Sequence[int], profile: Sequence[float], weeks: int) -> Weekly:
    """A figure for each week of a turnaround, laid on the calendar at every start."""
    values = np.zeros(weeks)
    for start in starts:
        for week, value in enumerate(profile, start):
            if 1 <= week <= weeks:
                values[week - 1] += value
    return values


def stopped(case: Case, name: str, starts: WholeStarts) -> Weekly:
    """1 in the weeks that the plant is in turnaround."""
    if name not in starts:
        return np.zeros(case.weeks)
    return np.minimum(spread(starts[name], [1.0] * case.turnarounds[name].duration, case.weeks), 1.0)


def _strangers(case: Case, schedule: Starts) -> Iterator[str]:
    for name, weeks in schedule.items():
        if name not in case.plant_index:
            yield f"This network has no plant called “{name}”."
        elif len(weeks) and name not in case.turnarounds:
            yield f"{name} has no turnarounds in the workbook, but the schedule gives it {len(weeks)}."
        elif not all(float(week).is_integer() for week in weeks):
            yield f"{name} has a start that is not a whole week."


def _timing_faults(terms: TimingTerms, starts: list[int], weeks: int) -> Iterator[str]:
    yield from _count_faults(terms, starts, weeks)
    for start in starts:
        if start < 1 or start + terms.duration - 1 > weeks:
            span = week_span(start, start + terms.duration - 1)
            yield f"would be in turnaround in {span}, but the plan covers {week_span(1, weeks)}."
    if starts:
        yield from _first_start_faults(terms, starts[0])
    for previous, start in pairwise(starts):
        yield from _interval_faults(terms, previous, start, f"the one in week {previous}", terms.cycle)


def _count_faults(terms: TimingTerms, starts: list[int], weeks: int) -> Iterator[str]:
    if terms.count is not None:
        if len(starts) != terms.count:
            yield f"needs {count(terms.count, 'turnaround')}, but has {len(starts)}."
        return
    cycle = terms.cycle or weeks
    if terms.last is not None and terms.last + cycle > weeks:
        if starts:
            yield f"is not due until week {terms.last + cycle}, after the plan ends, but has a turnaround."
    elif not starts:
        yield f"needs a turnaround every {count(cycle, 'week')}, but has none."
    elif starts[-1] + cycle <= weeks:
        yield f"is due another turnaround in week {starts[-1] + cycle}, but has none after week {starts[-1]}."
    elif len(starts) > 1 and starts[-2] + cycle > weeks:
        yield f"is not due again after week {starts[-2]}, but has another turnaround in week {starts[-1]}."


def _first_start_faults(terms: TimingTerms, first: int) -> Iterator[str]:
    if terms.earliest is not None and first < terms.earliest:
        yield f"starts in week {first}, before its earliest start, week {terms.earliest}."
    if terms.latest is not None and first > terms.latest:
        yield f"starts in week {first}, after its latest start, week {terms.latest}."
    last = terms.last
    cycle = terms.cycle
    overdue = last is not None and cycle is not None and last + cycle + terms.tolerance < 1
    if last is not None:
        before = "its last one before the plan"
        yield from _interval_faults(terms, last, first, before, None if overdue else cycle)
    if terms.count is None and cycle is not None and (last is None or (overdue and terms.latest is None)):
        due = cycle + max(terms.earliest or 1, 1) - 1 if overdue else cycle
        if first > due:
            yield f"must start its first turnaround by week {due}, but starts in week {first}."


def _interval_faults(
    terms: TimingTerms, previous: int, start: int, before: str, cycle: int | None
) -> Iterator[str]:
    running = start - previous - terms.duration
    if running < 0:
        yield f"starts a turnaround in week {start}, before {before} has ended."
    elif running < terms.minimum_gap:
        yield (
            f"runs only {count(running, 'week')} between {before} and the turnaround in week {start}; "
            f"its minimum gap is {terms.minimum_gap}."
        )
    if cycle is not None and abs(start - previous - cycle) > terms.tolerance:
        slack = f" ± {terms.tolerance}" if terms.tolerance else ""
        yield (
            f"starts a turnaround in week {start}, {count(start - previous, 'week')} after {before}; "
            f"its cycle is {cycle}{slack} weeks."
        )


def _runs(marked: np.ndarray) -> list[tuple[int, int]]:
    """First and last week of each unbroken run of marked weeks."""
    edges = np.flatnonzero(np.diff(marked.astype(int), prepend=0, append=0))
    return [(int(first) + 1, int(last)) for first, last in zip(edges[::2], edges[1::2], strict=True)]


def _crew_faults(case: Case, starts: WholeStarts) -> Iterator[str]:
    for pool in case.pools:
        loads = {
            name: spread(starts[name], turnaround.crews[pool.name], case.weeks)
            for name, turnaround in case.turnarounds.items()
            if pool.name in turnaround.crews
        }
        total = sum(loads.values(), np.zeros(case.weeks))
        over = total - pool.size
        for first, last in _runs(over > 1e-6):
            worst = first - 1 + int(np.argmax(over[first - 1 : last]))
            plants = listing([name for name, load in loads.items() if load[worst]])
            yield (
                f"Crew pool “{pool.name}” is short in {week_span(first, last)}: the work at {plants} needs "
                f"{count(total[worst], 'worker')} and the pool has {pool.size[worst]:,g}."
            )


def _within(rule: Rule, weeks: int) -> np.ndarray:
    week = np.arange(1, weeks + 1)
    return (week >= rule.from_week) & (week <= rule.to_week)


def _apart(case: Case, rule: Rule, starts: WholeStarts) -> Iterator[str]:
    down = {name: stopped(case, name, starts) for name in rule.plants}
    total = sum(down.values(), np.zeros(case.weeks))
    for first, last in _runs((total > rule.limit) & _within(rule, case.weeks)):
        plants = listing([name for name, weeks in down.items() if weeks[first - 1 : last].any()])
        yield f"{plants}: more than {rule.limit} in turnaround at once in {week_span(first, last)}"


def _together(case: Case, rule: Rule, starts: WholeStarts) -> Iterator[str]:
    inside = {
        name: [week for week in starts.get(name, ()) if rule.from_week <= week <= rule.to_week]
        for name in rule.plants
    }
    for one, other in pairwise(rule.plants):
        if inside[one] != inside[other]:
            week = min({*inside[one]} ^ {*inside[other]} or inside[one])
            yield f"{one} and {other} must start together, but differ in week {week}"


def _blackout(case: Case, rule: Rule, starts: WholeStarts) -> Iterator[str]:
    for name in rule.plants:
        for first, last in _runs((stopped(case, name, starts) > 0) & _within(rule, case.weeks)):
            yield f"{name} is in turnaround in {week_span(first, last)}, when it must not be"


def _fixed(case: Case, rule: Rule, starts: WholeStarts) -> Iterator[str]:
    for name in rule.plants:
        if rule.from_week not in starts.get(name, ()):
            yield f"{name} must start a turnaround in week {rule.from_week}"


_RULES = {"apart": _apart, "together": _together, "blackout": _blackout, "fixed": _fixed}
