"""Tells when a gain comes from putting work off beyond the horizon, in a workbook that does not count it."""

from dataclasses import replace

from ...domain.case import Case
from ...domain.plan import Result
from ...domain.schedule import Starts
from ...solve.repeat_cost import priced_case
from ...wording import money
from ..impact.repricing import Repricer

LEANING_SHARE = 0.2  # Of a gain. If counting what is carried forward takes this much away, the user is told.
HOW_TO_COUNT = "To count it, set After the horizon to “goes on” on the Settings sheet."


def may_lean(before: Case, old: Starts, after: Case, new: Starts) -> bool:
    """Whether the workbook is silent on the horizon's end, and two plans leave different work after it."""
    unstated = after.horizon.settings.after_horizon is None
    return unstated and _left_over(before, old) != _left_over(after, new)


def horizon_notice(result: Result, gain: float, old: Starts, other: Result | None = None) -> str:
    """A warning if a plan's gain over the schedule `old` leans on the horizon's end, and otherwise nothing.

    `other` is the plan that has that schedule, if its settings differ from the result's.
    """
    other = other or result
    if gain <= 0 or not may_lean(other.case, old, result.case, result.start_periods):
        return ""
    case = _counted_case(result)
    old_case = case if other is result else _counted_case(other)
    counted = (
        gain + _correction(case, result.start_periods, old) - _correction(old_case, old, result.start_periods)
    )
    if counted > (1 - LEANING_SHARE) * gain:
        return ""
    amount = money(abs(counted), case.currency)
    outcome = (
        "no gain"
        if amount == money(0, case.currency)
        else f"a {'gain' if counted > 0 else 'loss'} of {amount}"
    )
    return (
        f"The gain of {money(gain, case.currency)} leans on the horizon's end. This plan leaves more "
        "turnaround work for the time after it, and the workbook does not say whether the business goes on. "
        f"If it does, the same moves give {outcome}."
    )


def _counted_case(result: Result) -> Case:
    settings = replace(result.network.settings, after_horizon="goes on")
    return priced_case(replace(result.network, settings=settings), result.scenario)


def _correction(case: Case, starts: Starts, other: Starts) -> float:
    """What counting the horizon's end adds to a schedule's profit.

    While the end is not counted, nothing stops a plan from doing a repeat early. So each series that differs
    from the other plan's may also run its full interval, where that pays.
    """
    repricer = Repricer(case, starts)
    total = sum(repricer.footprint(name).money.get("Carried forward", 0.0) for name in case.turnarounds)
    for name, own in repricer.schedule.items():
        job = case.turnarounds[name]
        if (
            len(own) < 2
            or own == tuple(other.get(name, ()))
            or not (job.terms.recurring and job.timing.interval)
        ):
            continue
        change = {name: tuple(range(own[0], case.periods + 1, job.timing.interval))}
        if job.moves(change[name]) <= job.moves(own) and not repricer.obstacle(change):
            gain = repricer.gain(change) or 0.0
            if gain > 0:
                total += gain
                repricer.apply(change)
    return total


def _left_over(case: Case, starts: Starts) -> dict[str, tuple[int | None, ...]]:
    """The starts and intervals that decide what is carried forward."""
    found = {}
    for name, turnaround in case.turnarounds.items():
        terms = turnaround.terms
        own = tuple(starts.get(name, ()))
        if terms.recurring:
            found[name] = (terms.interval, *own[:1], *own[-1:])
        elif own and own[-1] + terms.duration - 1 > case.periods:
            found[name] = own[-1:]
    return found
