"""The audit's reading of counts, cycles, intervals, windows and the frozen period."""

from collections.abc import Iterator
from itertools import pairwise

from ..domain.timing import TimingTerms
from ..wording import count, week_span


def timing_faults(terms: TimingTerms, starts: list[int], weeks: int) -> Iterator[str]:
    """Each is a sentence without its subject."""
    yield from _count_faults(terms, starts, weeks)
    for index, start in enumerate(starts):
        end = start + terms.duration - 1
        promised = start in terms.committed or (index == 0 and start == terms.approved)
        if not 1 <= start <= weeks or (end > weeks and not promised and _fits_inside(terms, weeks)):
            span = week_span(start, end)
            yield f"would be in turnaround in {span}, but the plan covers {week_span(1, weeks)}."
    if starts:
        yield from _first_start_faults(terms, starts[0])
    for previous, start in pairwise(starts):
        yield from _interval_faults(terms, previous, start, f"the one in week {previous}")
        yield from _frozen_faults(terms, start)
    if terms.keep_approved and starts and terms.approved not in (None, starts[0]):
        yield f"must keep its approved start, week {terms.approved}, but starts in week {starts[0]}."


def _fits_inside(terms: TimingTerms, weeks: int) -> bool:
    """Whether some set of starts obeys these terms and ends inside the horizon."""
    inside = range(1, weeks - terms.duration + 2)
    steps = [step for step in range(1, weeks) if not any(_interval_faults(terms, 0, step, ""))]
    reached = {week for week in inside if not any(_first_start_faults(terms, week))}
    due = terms.longest or terms.cycle or weeks
    done = 1
    while reached:
        if done == terms.count or (terms.count is None and max(reached) + due > weeks):
            return True
        reached = {start + step for start in reached for step in steps} & set(inside[terms.frozen_until :])
        done += 1
    return False


def _count_faults(terms: TimingTerms, starts: list[int], weeks: int) -> Iterator[str]:
    if terms.count is not None:
        if len(starts) != terms.count:
            yield f"needs {count(terms.count, 'turnaround')}, but has {len(starts)}."
        return
    cycle = terms.longest or terms.cycle or weeks
    if terms.last is not None and terms.last + cycle > weeks:
        if starts:
            yield f"is not due until week {terms.last + cycle}, after the plan ends, but has a turnaround."
    elif not starts:
        yield f"needs a turnaround every {count(cycle, 'week')}, but has none."
    elif starts[-1] + cycle <= weeks:
        yield f"is due another turnaround in week {starts[-1] + cycle}, but has none after week {starts[-1]}."
    elif len(starts) > 1 and starts[-2] + cycle > weeks:
        yield f"is not due again after week {starts[-2]}, but has another turnaround in week {starts[-1]}."


def _frozen_faults(terms: TimingTerms, start: int) -> Iterator[str]:
    if 1 <= start <= terms.frozen_until:
        yield f"starts in week {start}, but the plan is frozen until week {terms.frozen_until}."


def _first_start_faults(terms: TimingTerms, first: int) -> Iterator[str]:
    if terms.earliest is not None and first < terms.earliest:
        yield f"starts in week {first}, before its earliest start, week {terms.earliest}."
    if terms.latest is not None and first > terms.latest:
        yield f"starts in week {first}, after its latest start, week {terms.latest}."
    if terms.approved is None or terms.approved > terms.frozen_until:
        yield from _frozen_faults(terms, first)
    elif first != terms.approved:
        yield f"starts in week {first}, but its approved start, week {terms.approved}, is frozen."
    last = terms.last
    allowed = terms.longest or (terms.cycle and terms.cycle + terms.tolerance)
    overdue = last is not None and allowed is not None and last + allowed < 1
    if last is not None:
        excused = overdue and (terms.longest is None or terms.latest is not None)
        yield from _interval_faults(terms, last, first, "its last one before the plan", excused)
    due = None
    if last is None:
        due = terms.longest or (terms.cycle if terms.count is None else None)
    elif overdue and terms.cycle and terms.count is None and terms.latest is None:
        due = terms.cycle + max(terms.earliest or 1, 1) - 1
    if due is not None and first > due:
        yield f"must start its first turnaround by week {due}, but starts in week {first}."


def _interval_faults(
    terms: TimingTerms, previous: int, start: int, before: str, overdue: bool = False
) -> Iterator[str]:
    running = start - previous - terms.duration
    if running < 0:
        yield f"starts a turnaround in week {start}, before {before} has ended."
    elif running < terms.minimum_gap:
        yield (
            f"runs only {count(running, 'week')} between {before} and the turnaround in week {start}; "
            f"its minimum gap is {terms.minimum_gap}."
        )
    interval = start - previous
    fact = f"starts a turnaround in week {start}, {count(interval, 'week')} after {before}"
    if terms.cycle is not None and not overdue and abs(interval - terms.cycle) > terms.tolerance:
        slack = f" ± {terms.tolerance}" if terms.tolerance else ""
        yield f"{fact}; its cycle is {terms.cycle}{slack} weeks."
    if terms.longest is not None and not overdue and interval > terms.longest:
        yield f"{fact}; its longest interval is {count(terms.longest, 'week')}."
    if terms.shortest is not None and interval < terms.shortest:
        yield f"{fact}; its shortest interval is {count(terms.shortest, 'week')}."
