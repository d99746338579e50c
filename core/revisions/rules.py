"""Carries rules, pins, blocks and outages to a later horizon, without the jobs that are over."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from ..domain.case import Case, Rule
from ..domain.directory import Directory
from ..domain.names import matching_name
from ..domain.network import BudgetRow, Network, RiskRow, RuleRow
from ..domain.resolve.overrides import given
from ..domain.scenario import Block, Outage, Pin, Scenario
from ..domain.time_wording import span_text, start_text
from ..wording import listing
from .actuals import BEGUN, STILL_TO_DO, JobProgress
from .figures import HorizonShift
from .jobs import ByJob
from .outcome import ChangeLog


@dataclass(frozen=True)
class RemainingJobs:
    """Tells which of the old case's names still stand for a job, once Turnarounds has been carried."""

    case: Case
    network: Network

    @cached_property
    def directory(self) -> Directory:
        """The meanings of the old names."""
        return Directory.of(self.case)

    @cached_property
    def names(self) -> set[str]:
        """The jobs that still have a row."""
        return {row.name or "" for row in self.network.turnarounds}

    def of(self, listed: Sequence[str]) -> tuple[str, ...]:
        """A list without the names whose jobs are all over. An Option that has begun becomes its jobs."""
        options = [row.option for row in self.network.turnarounds if row.option]
        kept = []
        for name in listed:
            jobs = self.directory.stopping([name])
            left = [job for job in jobs if job in self.names]
            if self.directory.names[self.directory.spelt(name)] == "option" and not matching_name(
                name, options
            ):
                kept += left
            elif left or not jobs:
                kept.append(name)
        return tuple(kept)


def rule_name(row: RuleRow) -> str:
    """A rule by its words, since its row number may change."""
    return f"“{row.rule}” on {listing(row.plants)}"


def carry_rules(
    network: Network, remaining: RemainingJobs, jobs: ByJob, shift: HorizonShift, log: ChangeLog
) -> Network:
    """Rules keep their dates. Budgets and Risk lose the names that stand for nothing now."""
    rules: list[RuleRow] = []
    for row, rule in zip(network.rules, remaining.case.rules, strict=False):
        if row.rule == "after":
            network = _with_waiting(network, rule, remaining, jobs, shift, log)
        if carried := _carry_rule(row, rule, remaining, jobs, shift, log):
            rules.append(carried)
        if row.rule == "apart" and rule.gap:
            rules += _gaps_left(row, rule, remaining, jobs, shift, log)
    budgets = _carry_budget_lists(network.budgets, remaining, log)
    risk = _carry_risk(network.risk, remaining, log)
    return replace(network, rules=tuple(rules), budgets=tuple(budgets), risk=tuple(risk))


def _carry_rule(
    row: RuleRow, rule: Rule, remaining: RemainingJobs, jobs: ByJob, shift: HorizonShift, log: ChangeLog
) -> RuleRow | None:
    names = remaining.of(row.plants)
    if row.rule == "fixed":
        released = [each.name for each in rule.members if _released(each.turnarounds, rule.from_week, jobs)]
        if released:
            names = tuple(each.name for each in rule.members if each.name not in released)
    ending = row.from_week if row.rule == "fixed" else row.to_week
    if ending is not None and ending <= shift.gone and row.rule not in ("after", "one of"):
        reason = "Its time is over"
    else:
        reason = _spent_reason(row, rule, names, remaining, jobs, log)
    if reason:
        log.add("Rules", rule_name(row), f"{reason}, so the row is removed.")
        return None
    if names != row.plants:
        log.add("Rules", rule_name(row), f"It now lists {listing(names)}.")
    if shift.end > shift.old.periods >= given(row.to_week, shift.end) > shift.old.periods - shift.year:
        log.add("Rules", rule_name(row), "It keeps its dates, and is not repeated in the time that is added.")
    first = shift.period(row.from_week)
    last = shift.period(row.to_week)
    return replace(
        row,
        plants=names,
        from_week=first if first is not None and first >= 1 else None,
        to_week=last if last is not None and last >= 1 else None,
    )


def _spent_reason(
    row: RuleRow, rule: Rule, names: Sequence[str], remaining: RemainingJobs, jobs: ByJob, log: ChangeLog
) -> str:
    """Why a rule has nothing left to hold. Empty if it has."""
    members = [each for each in rule.members if remaining.names.intersection(each.turnarounds)]
    if not names:
        return "It has no job left to hold"
    if row.rule == "one of":
        begun = any(each.status in BEGUN for name in rule.turnarounds for each in jobs.get(name, ()))
        return "The choice is made" if begun else ""
    if row.rule == "during" and rule.members[0].turnarounds and rule.members[0] not in members:
        guests = [each.name for each in members]
        log.conflicts.append(
            f"{listing(guests)} can no longer be done during {rule.members[0].name} ({rule.source}), "
            "so that rule is dropped."
        )
        return f"{rule.members[0].name} is over"
    least = {"apart": rule.limit + 1, "together": 2, "after": 2, "during": 2}.get(row.rule, 1)
    return "Too few of its jobs are left" if len(members) < min(least, len(rule.members)) else ""


def _released(names: Sequence[str], period: int, jobs: ByJob) -> bool:
    """Whether what was reported has taken a start away from the period to which it was pinned or fixed."""
    return any(
        each.as_planned.period == period and (each.period != period or each.status not in STILL_TO_DO)
        for name in names
        for each in jobs.get(name, ())
    )


def _finished(names: Sequence[str], jobs: ByJob, gone: int) -> Iterator[JobProgress]:
    own = (each for name in names for each in jobs.get(name, ()))
    return (each for each in own if each.status in BEGUN and each.last_period <= gone)


def _with_waiting(
    network: Network, rule: Rule, remaining: RemainingJobs, jobs: ByJob, shift: HorizonShift, log: ChangeLog
) -> Network:
    """The Gap after a job that is over becomes the Earliest start of the one that waits for it."""
    waiting: dict[str, int] = {}
    for earlier, later in remaining.case.in_sequence(rule):
        for each in _finished([earlier], jobs, shift.gone):
            waiting[later] = max(waiting.get(later, 0), each.last_period + rule.gap + 1 - shift.gone)
    rows = []
    for row in network.turnarounds:
        earliest = min(waiting.get(row.name or "", 0), given(row.latest_start, shift.end))
        if row.count != 0 and earliest > given(row.earliest_start, 1):
            row = replace(row, earliest_start=earliest)
            text = f"Earliest start is {start_text(shift.new, earliest)}, the Gap after the job before it."
            log.add("Turnarounds", row.name or "", text)
        rows.append(row)
    return replace(network, turnarounds=tuple(rows))


def _gaps_left(
    row: RuleRow, rule: Rule, remaining: RemainingJobs, jobs: ByJob, shift: HorizonShift, log: ChangeLog
) -> Iterator[RuleRow]:
    """A job that is over still keeps the others away for the rest of its Gap, which takes a new rule."""
    counted_until = {}
    for member in rule.members:
        ends = [each.last_period + rule.gap for each in _finished(member.turnarounds, jobs, shift.gone)]
        if (until := min(max(ends, default=0), given(row.to_week, shift.end))) > shift.gone:
            counted_until[member] = until
    first = max(given(row.from_week, 1), shift.gone + 1)
    for until in sorted(set(counted_until.values())):
        counted = [member for member, last in counted_until.items() if last >= until]
        others = remaining.of([member.name for member in rule.members if member not in counted])
        room = rule.limit - len(counted)
        if first <= until and len(others) > max(room, 0):
            new = replace(row, plants=others, from_week=first - shift.gone, to_week=until - shift.gone)
            new = (
                replace(new, limit=room) if room > 0 else replace(new, rule="blackout", limit=None, gap=None)
            )
            after = listing([member.name for member in counted])
            span = span_text(shift.old, first, until)
            log.add("Rules", rule_name(new), f"It is added for {span}, the rest of the Gap after {after}.")
            yield new
        first = max(first, until + 1)


def _carry_budget_lists(
    rows: Sequence[BudgetRow], remaining: RemainingJobs, log: ChangeLog
) -> list[BudgetRow]:
    carried: dict[tuple[frozenset[str], int | None], BudgetRow] = {}
    for row in rows:
        listed = row.applies_to or ()
        names = remaining.of(listed)
        if names != listed:
            text = f"It now applies to {listing(names)}." if names else "Its jobs are over, so it is removed."
            log.add("Budgets", f"{row.year or 'every year'} on {listing(listed)}", text)
            if not names:
                continue
        other = carried.setdefault((frozenset(names), row.year), replace(row, applies_to=names or None))
        carried[frozenset(names), row.year] = replace(other, limit=min(other.limit or 0, row.limit or 0))
    return list(carried.values())


def _carry_risk(rows: Sequence[RiskRow], remaining: RemainingJobs, log: ChangeLog) -> Iterator[RiskRow]:
    """A plant keeps its risks when its jobs are over, but a job's Name or Kind must still exist."""
    jobs = remaining.network.turnarounds
    alive = {name for row in jobs for name in (row.name, row.kind, row.option)}
    kinds = remaining.directory.names
    over = {name for name, kind in kinds.items() if kind in ("turnaround", "kind", "option")} - alive
    over_jobs = remaining.case.turnarounds.keys() - alive
    for row in rows:
        plants = tuple(name for name in row.plants or () if name not in over)
        renewers = tuple(name for name in row.renewed_by or () if name not in over | over_jobs)
        if gone := sorted({*(row.plants or ()), *(row.renewed_by or ())} - {*plants, *renewers}):
            log.add("Risk", listing(gone), "It has no job left, so it is no longer listed.")
        if plants or not row.plants:
            yield replace(row, plants=plants or None, renewed_by=renewers or None)


def carry_scenario(
    scenario: Scenario, remaining: RemainingJobs, jobs: ByJob, shift: HorizonShift, log: ChangeLog
) -> Scenario:
    """Pins, blocks and outages keep their dates. Limits on moves from the old Approved starts are spent."""
    old, new = shift.old, shift.new
    pins = []
    for pin in scenario.pins:
        name = remaining.directory.only_turnaround(pin.plant)
        period = old.first_period(pin.week)
        if period > shift.gone and name in remaining.names and not _released([name], period, jobs):
            pins.append(Pin(name, new.moment(period - shift.gone)))
        else:
            log.add("Settings", f"Pin on {name}", f"The pin for {start_text(old, period)} is removed.")
    blocks, outages = [], []
    stretches: tuple[Block | Outage, ...] = (*scenario.blocks, *scenario.outages)
    for each in stretches:
        first, last = old.first_period(each.from_week), old.last_period(each.to_week)
        names = remaining.of(each.plants) if isinstance(each, Block) else ()
        if last <= shift.gone or (isinstance(each, Block) and each.plants and not names):
            log.add("Settings", f"{type(each).__name__} of {span_text(old, first, last)}", "It is over.")
            continue
        days = new.moment(max(first - shift.gone, 1)), new.moment(last - shift.gone)
        if isinstance(each, Block):
            blocks.append(Block(*days, names))
        else:
            outages.append(Outage(each.plant, *days, each.capacity_lost))
    if scenario.keep_approved or scenario.kept or scenario.most_moves is not None:
        log.add("Settings", "Moves", "The limits on moves were for the old Approved starts, and are cleared.")
    groups = {row.kind for row in remaining.network.turnarounds}
    groups |= {name for plant in remaining.case.plants for name in (plant.type, plant.site)}
    only = tuple(name for name in scenario.only if matching_name(name, filter(None, groups)))
    if scenario.only and not only:
        log.add("Settings", "Cycle length", "The jobs that it was for are over, so it is cleared.")
        scenario = replace(scenario, cycle=None)
    return replace(
        scenario, pins=tuple(pins), blocks=tuple(blocks), outages=tuple(outages), only=only,
        keep_approved=False, kept=(), most_moves=None,
    )  # fmt: skip
