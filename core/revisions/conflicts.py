"""Names the rules that actuals contradict, and makes rules give way to them by as little as will do."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from math import ceil

import numpy as np

from ..audit import broken_rules
from ..domain.case import Case, Rule
from ..domain.network import CrewRow, Network, RuleRow
from ..domain.plan import Result
from ..domain.resolve import resolve
from ..domain.resolve.overrides import given
from ..domain.scenario import Scenario
from ..domain.schedule import Schedule, Starts
from ..domain.time_wording import span_text
from ..wording import listing, money
from .actuals import BEGUN, JobProgress
from .outcome import ChangeLog
from .rules import rule_name


def broken_in_the_past(result: Result, progress: Sequence[JobProgress], gone: int) -> Iterator[str]:
    """What the reported dates broke in the periods that are gone. Nothing needs to give way for that."""
    case = result.case
    past = np.arange(case.periods) < gone
    begun = [each for each in progress if each.status in BEGUN]
    running = {name: np.zeros(case.periods, dtype=bool) for name in case.turnarounds}
    for each in (each for each in begun if each.name in running):
        running[each.name] |= case.horizon.covered(each.period, each.last_period) & past
    for each in (each for each in begun if each.report and each.name in running):
        if (each.period, each.last_period) == (each.as_planned.period, each.as_planned.last_period):
            continue
        yield from _missed_dates(each, progress, case)
        own = case.horizon.covered(each.period, each.last_period) & past
        for rule in (rule for rule in case.rules if each.name in rule.turnarounds):
            broken = np.flatnonzero(own & rule.holds & _forbidden(rule, each, progress, running)) + 1
            if len(broken):
                when = span_text(case.horizon, int(broken[0]), int(broken[-1]))
                yield f"{each.name} ran from {when}, against the rule “{rule.kind}” ({rule.source})."


def _missed_dates(job: JobProgress, progress: Sequence[JobProgress], case: Case) -> Iterator[str]:
    """A start outside its window, or too near to or far from the one before."""
    terms = case.turnarounds[job.name].terms
    if job.as_planned.status in BEGUN or job.period is None or job.period == job.as_planned.period:
        return
    earlier = [each for each in progress if each.name == job.name and each.number < job.number]
    planned = [each.period or 0 for each in earlier if each.as_planned.status == "planned"]
    previous = planned[-1] if planned else terms.last
    due = terms.due(planned, len(planned))
    opening = [] if planned or terms.earliest is None else [terms.earliest]
    if previous is not None:
        opening.append(previous + max(terms.spacing, (terms.cycle or 0) - terms.tolerance))
    horizon = case.horizon
    if due is not None and job.period > due:
        yield f"{job.name} started after its due date, {span_text(horizon, due, due)}."
    elif opening and job.period < max(opening):
        first = span_text(horizon, max(opening), max(opening))
        yield f"{job.name} started before its Earliest start or interval allowed, {first}."


def _forbidden(
    rule: Rule, job: JobProgress, progress: Sequence[JobProgress], running: dict[str, np.ndarray]
) -> np.ndarray | bool:
    """The periods in which a rule does not let this job run, given what the others really did."""
    down = [np.any([running[name] for name in each.turnarounds], axis=0) for each in rule.members]
    place = next(index for index, each in enumerate(rule.members) if job.name in each.turnarounds)
    match rule.kind:
        case "blackout":
            return True
        case "apart":
            return np.asarray(sum(np.asarray(each, dtype=int) for each in down) > rule.limit)
        case "during":
            return place > 0 and np.logical_not(down[0])
        case "after" if place:
            before = (each for each in progress if each.name in rule.members[place - 1].turnarounds)
            ends = [each.last_period for each in before if each.period and each.status != "cancelled"]
            return bool(ends) and (job.period or 0) <= max(ends) + rule.gap
        case "together":
            starts = {(each.name, each.period) for each in progress}
            return any((name, job.period) not in starts for name in rule.turnarounds)
        case "fixed":
            return job.as_planned.period == rule.from_week != job.period
    return False


def with_room_for_facts(network: Network, scenario: Scenario, log: ChangeLog) -> Network:
    """Crews, budgets and `apart` rules give way to the jobs that are under way, which no plan can move."""
    network = with_crews_for(network, scenario, {}, log)
    network = with_budgets_for(network, scenario, {}, log)
    return with_rules_for(network, scenario, {}, log, only="apart")


def with_crews_for(network: Network, scenario: Scenario, starts: Starts, log: ChangeLog) -> Network:
    """Each pool grows to what a schedule needs, in the periods in which it is short."""
    case = resolve(network, scenario)
    rows = list(network.crews)
    for pool in case.pools:
        load = Schedule(case, starts).crew_load[pool.name]
        needed = np.where(load > pool.size + pool.extra + 1e-6, load - pool.extra, 0.0)
        for size, run in groupby(range(1, case.periods + 1), lambda period: float(needed[period - 1])):  # noqa: B023
            if size:
                periods = list(run)
                rows = _with_size(rows, pool.name, periods[0], periods[-1], size)
                span = span_text(case.horizon, periods[0], periods[-1])
                log.add("Crews", pool.name, f"Size is {size:,g} for {span}.")
                log.conflicts.append(
                    f"The work needs more of “{pool.name}” than Crews allows for {span}. "
                    f"Its Size is raised to {size:,g} for that time."
                )
    return replace(network, crews=tuple(rows))


def _with_size(rows: Sequence[CrewRow], pool: str, first: int, last: int, size: float) -> list[CrewRow]:
    """Dated rows of one pool may not overlap, so those that reach into these periods are cut in pieces."""
    found = []
    free = set(range(first, last + 1))
    for row in rows:
        opening, ending = max(given(row.from_week, 1), first), min(given(row.to_week, last), last)
        if row.pool != pool or row.level < 2 or opening > ending:
            found.append(row)
            continue
        if given(row.from_week, 1) < opening:
            found.append(replace(row, to_week=opening - 1))
        found.append(replace(row, from_week=opening, to_week=ending, size=size))
        if row.to_week is None or row.to_week > ending:
            found.append(replace(row, from_week=ending + 1))
        if not row.months:
            free -= set(range(opening, ending + 1))
    for is_free, run in groupby(range(first, last + 1), free.__contains__):
        periods = list(run)
        if is_free:
            found.append(CrewRow(pool=pool, from_week=periods[0], to_week=periods[-1], size=size))
    return found


def with_budgets_for(network: Network, scenario: Scenario, starts: Starts, log: ChangeLog) -> Network:
    """Each budget that a schedule exceeds rises to what it spends."""
    case = resolve(network, scenario)
    schedule = Schedule(case, starts)
    rows = {(frozenset(row.applies_to or ()), row.year): row for row in network.budgets}
    for budget in case.budgets:
        spent = schedule.spent(budget)
        if spent > budget.limit * (1 + 1e-8) + 1e-6 and scenario.budget:
            listed = frozenset(budget.applies_to)
            row = rows.get((listed, budget.year)) or rows[listed, None]
            rows[listed, budget.year] = replace(
                row, year=budget.year, limit=ceil(spent * 100 / scenario.budget)
            )
            subject = f"{budget.year}" + (f" on {listing(budget.applies_to)}" if listed else "")
            needed, left = (money(amount, case.currency) for amount in (spent, budget.limit))
            log.add("Budgets", subject, f"Limit is raised to {needed}.")
            log.conflicts.append(
                f"The budget for {subject} has {left} left, but work that cannot wait needs {needed}. "
                "The Limit is raised to that: the money must be found."
            )
    return replace(network, budgets=tuple(rows.values()))


def with_rules_for(
    network: Network, scenario: Scenario, starts: Starts, log: ChangeLog, only: str | None = None
) -> Network:
    """Each rule that a schedule breaks is lifted for the periods in which it does, or else removed."""
    case = resolve(network, scenario)
    rows: list[RuleRow] = []
    for row, rule in zip(network.rules, case.rules, strict=False):
        faults = _faults(case, rule, starts) if only in (None, row.rule) else []
        if not faults:
            rows.append(row)
            continue
        if row.rule in ("after", "fixed", "one of"):
            remedy = "The rule is removed."
        else:
            first, last = _broken_stretch(case, rule, starts)
            rows += _lifted(row, first, last, case, rule, starts)
            remedy = f"The rule gives way for {span_text(case.horizon, first, last)}."
        log.add("Rules", rule_name(row), remedy)
        log.conflicts.append(f"{faults[0]} {remedy}")
    return replace(network, rules=tuple(rows))


def _faults(case: Case, rule: Rule, starts: Starts) -> list[str]:
    """The audit's findings on one rule."""
    jobs = {name: case.turnarounds[name] for name in rule.turnarounds}
    alone = replace(case, turnarounds=jobs, rules=(rule,), pools=(), budgets=())
    found = broken_rules(alone, {name: starts.get(name, ()) for name in jobs})
    return [fault for fault in found if f"({rule.source})" in fault]


def _broken_stretch(case: Case, rule: Rule, starts: Starts) -> tuple[int, int]:
    """The first and the last period in which a rule is broken."""

    def broken(first: int, last: int) -> bool:
        return bool(
            _faults(case, replace(rule, holds=rule.holds & case.horizon.covered(first, last)), starts)
        )

    periods = range(1, case.periods + 1)
    first = bisect_left(periods, True, key=lambda period: broken(1, period)) + 1
    return first, bisect_left(periods, True, key=lambda period: not broken(period, case.periods))


def _lifted(row: RuleRow, first: int, last: int, case: Case, rule: Rule, starts: Starts) -> Iterator[RuleRow]:
    if given(row.from_week, 1) < first:
        yield replace(row, to_week=first - 1)
    if row.rule == "apart":
        limits = range(rule.limit + 1, len(rule.members))
        enough = (limit for limit in limits if not _faults(case, replace(rule, limit=limit), starts))
        if limit := next(enough, None):
            yield replace(row, from_week=first, to_week=last, limit=limit)
    if last < given(row.to_week, last + 1):
        yield replace(row, from_week=last + 1)
