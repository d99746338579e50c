"""Checks that need to know what each name stands for and when each turnaround may start."""

from collections import Counter, defaultdict
from dataclasses import replace
from itertools import pairwise

from ...domain.case import Case, Rule
from ...domain.directory import Directory
from ...domain.horizon import Horizon
from ...domain.network import RuleRow
from ...domain.resolve.rules import resolve_rule
from ...domain.time_wording import at_text, day_text, interval_text, span_text, start_text
from ...domain.timing import Timing
from ...domain.turnaround import Turnaround
from ...errors import ScenarioError
from ...wording import listing
from ..entries import RowEntry, Tables
from ..faults import Log
from ..schema import BUDGETS, RISK, RULES
from .choices import optional_jobs
from .declared import GROUP_LISTS, job_names

MEANINGS = {
    "asset": "plant or asset",
    "turnaround": "turnaround",
    "type": "Type",
    "site": "Site",
    "kind": "Kind",
}


def check_programme(case: Case, tables: Tables, log: Log) -> None:
    """Checks jobs against the horizon, and lists against their names. The case needs no flows or rules."""
    directory = Directory.of(case)
    optional = optional_jobs(tables)
    for entry, name in job_names(tables).items():
        _check_horizon(entry, case.turnarounds[name], case.horizon, log)
        if entry not in optional:
            _check_frozen(entry, case.turnarounds[name], case.horizon, log)
        if entry["approved_start"] is not None:
            _check_approved(entry, case.turnarounds[name], case.horizon, log)
    for entry in (entry for entry in tables[RULES] if entry["rule"] != "one of"):
        _check_rule(entry, directory, case.horizon, log)
    for entry in tables[BUDGETS]:
        _check_idle(entry, "applies_to", directory, "this budget to limit", log)
    _check_ambiguous(tables, directory, log)
    _check_renewals(tables[RISK], directory, log)


def _end_text(horizon: Horizon, period: int) -> str:
    return f"on {day_text(horizon.last_day(period))}" if horizon.settings.start_date else f"in week {period}"


def _check_horizon(entry: RowEntry, turnaround: Turnaround, horizon: Horizon, log: Log) -> None:
    if (entry["earliest_start"] or 0) > horizon.periods and entry["count"] != 0:
        problem = (
            f"{turnaround.name} cannot start until {start_text(horizon, entry['earliest_start'])}, after the "
            f"horizon ends {_end_text(horizon, horizon.periods)}, so it is not planned."
        )
        remedy = "Lengthen Weeks in Settings to plan it."
        log.warn(entry.fault("earliest_start", problem, remedy), "after the horizon")


def _check_frozen(entry: RowEntry, turnaround: Turnaround, horizon: Horizon, log: Log) -> None:
    terms = turnaround.terms
    if (
        not terms.held
        and turnaround.timing.count != 0
        and (due := terms.due((), 0))
        and due <= terms.frozen_until
    ):
        problem = (
            f"{turnaround.name} is due by {start_text(horizon, due)}, but the frozen period ends "
            f"{_end_text(horizon, terms.frozen_until)}."
        )
        remedy = "Give it an Approved start inside the frozen period, or shorten Frozen until."
        interval = "longest_interval" if terms.longest else "cycle"
        field = {terms.deferred: "deferred_to", terms.latest: "latest_start"}.get(due, interval)
        log.error(entry.fault(field, problem, remedy))


def _check_approved(entry: RowEntry, turnaround: Turnaround, horizon: Horizon, log: Log) -> None:
    terms = turnaround.terms
    week = entry["approved_start"]
    moved = ", and pays its Move cost" if turnaround.move_cost else ""
    if turnaround.terms.count == 0:
        if entry["count"] == 0 and 1 <= week <= terms.horizon:
            problem = f"{turnaround.name} has a Count of 0, so its Approved start has no effect."
            remedy = "To plan it, clear the Count."
            log.warn(entry.fault("approved_start", problem, remedy), "approved, not planned")
    elif week < 1:
        problem = f"The Approved start is {start_text(horizon, week)}, before the horizon begins."
        remedy = (
            "If the job has begun or is done, move the date to Last turnaround. Otherwise give its new date."
        )
        log.error(entry.fault("approved_start", problem, remedy))
    elif week > terms.horizon and turnaround.timing.may_be_empty:
        return
    elif week > terms.horizon:
        problem = (
            f"The Approved start is after the horizon ends {_end_text(horizon, terms.horizon)}, but "
            f"{turnaround.name} is planned inside it{moved}."
        )
        remedy = "Lengthen Weeks in Settings, or enter a Count of 0 to leave the job out."
        log.warn(entry.fault("approved_start", problem, remedy), "approved too late")
    elif week not in turnaround.timing.first:
        _report_broken_window(entry, turnaround, moved, horizon, log)
    else:
        _check_series(entry, turnaround, horizon, log)
    if turnaround.timing.move_limit_gave_way:
        problem = (
            f"{turnaround.name} has no allowed start within the Move limit of its Approved start, so the "
            "limit gives way and it may start at any allowed time."
        )
        remedy = "Check its Approved start against its window and intervals, or raise the Move limit."
        log.warn(entry.fault("approved_start", problem, remedy), "move limit gives way")


def _check_series(entry: RowEntry, turnaround: Turnaround, horizon: Horizon, log: Log) -> None:
    """Each later Approved start must be able to follow the one before it."""
    terms = turnaround.terms
    timing = Timing.of(replace(terms, buffer=0))
    for before, after in pairwise(start for start in terms.approved_starts if start <= terms.horizon):
        if not timing.shortest <= after - before <= timing.longest:
            problem = (
                f"The starts {at_text(horizon, before)} and {at_text(horizon, after)} are "
                f"{interval_text(horizon, after - before)} apart, which the intervals of {turnaround.name} "
                "do not allow. Every plan moves one of them."
            )
            log.warn(entry.fault("approved_start", problem, "Check both."), "approved series")
            return


def _report_broken_window(
    entry: RowEntry, turnaround: Turnaround, moved: str, horizon: Horizon, log: Log
) -> None:
    terms = turnaround.terms
    allowed = Timing.of(replace(terms, approved=None, frozen_until=0, buffer=0)).first
    window = f"allow {span_text(horizon, allowed[0], allowed[-1])}" if allowed else "allow no start at all"
    problem = (
        f"{turnaround.name} is approved for {start_text(horizon, entry['approved_start'])}, but its dates "
        f"and intervals {window}."
    )
    if terms.held:
        problem += " It is frozen, so it cannot move."
        log.error(entry.fault("approved_start", problem, "Correct one of them, or shorten Frozen until."))
    else:
        problem += f" Every plan moves it{moved}."
        log.warn(entry.fault("approved_start", problem, "Check both."), "approved outside window")


def _check_rule(entry: RowEntry, directory: Directory, horizon: Horizon, log: Log) -> None:
    try:
        rule = resolve_rule(RuleRow(**entry.values), horizon, directory, f"Rules row {entry.row}")
    except ScenarioError as error:
        remedy = "List the turnarounds that are meant, by their Name."
        log.error(entry.fault("plants", str(error).replace(f" (Rules row {entry.row})", ""), remedy))
        return
    if not _check_idle(entry, "plants", directory, "this rule to place", log) and (reason := _idle(rule)):
        problem = f"This rule has no effect: {reason}."
        log.warn(entry.fault("plants", problem, "Complete the row, or delete it."), "idle rule")
    if rule.kind == "blackout" and rule.holds.all() and rule.turnarounds:
        problem = "This blackout covers the whole horizon, so it leaves no time for a turnaround."
        log.warn(entry.fault("rule", problem, "Give it From week and To week, or Months."), problem)
    if rule.kind in ("after", "during"):
        listed = Counter(name for member in rule.members for name in member.turnarounds)
        if rule.kind == "after" and (twice := [name for name, times in listed.items() if times > 1]):
            problem = f"This list has {twice[0]} twice, so it would have to follow itself."
            log.error(entry.fault("plants", problem, "List each turnaround once, by its Name."))


def _idle(rule: Rule) -> str:
    """Why a rule can never bind; empty if it can."""
    if rule.kind == "apart" and len(rule.members) <= rule.limit:
        listed = listing([member.name for member in rule.members])
        return f"it lets {rule.limit} be in turnaround at once, and counts only {listed}"
    if rule.kind in ("together", "after", "during") and len(rule.members) < 2:
        return f"“{rule.kind}” needs two or more names"
    return ""


def _check_idle(entry: RowEntry, field: str, directory: Directory, purpose: str, log: Log) -> bool:
    idle = [name for name in entry[field] or () if not directory.stopping([name])]
    for name in idle:
        problem = f"{name} has no turnarounds for {purpose}."
        log.warn(entry.fault(field, problem, "Check its row on Plants or Turnarounds."), purpose)
    return bool(idle)


def _check_ambiguous(tables: Tables, directory: Directory, log: Log) -> None:
    """A name with two meanings is taken in the first, which matters only if they differ."""
    meanings: dict[str, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    plants = {plant.name: plant for plant in directory.plants}
    for name, turnaround in directory.turnarounds.items():
        meanings[name]["turnaround"].add(name)
        meanings[turnaround.kind]["kind"].add(name)
        for plant in (plants[each] for each in turnaround.losses if each in plants):
            meanings[plant.type]["type"].add(name)
            meanings[plant.site]["site"].add(name)
    for sheet, field in GROUP_LISTS[:-1]:
        for entry in tables[sheet]:
            for name in (name for name in entry[field] or () if name in directory.names):
                taken = directory.names[name]
                others = {kind: jobs for kind, jobs in meanings[name].items() if kind != taken}
                own = set(directory.stopping([name])) if others else set()
                # A plant's shorthand turnaround bears its name, and is rightly among those meant.
                rivals = [
                    kind
                    for kind, jobs in others.items()
                    if (jobs - own if kind == "turnaround" else jobs != own)
                ]
                if rivals:
                    problem = (
                        f"“{name}” is both a {MEANINGS[taken]} and a {MEANINGS[rivals[0]]}. "
                        f"It was read as the {MEANINGS[taken]}."
                    )
                    log.warn(entry.fault(field, problem, "Rename one of the two."), ("two meanings", name))


def _check_renewals(entries: list[RowEntry], directory: Directory, log: Log) -> None:
    known = {*directory.turnarounds, *(each.kind for each in directory.turnarounds.values())}
    for entry in entries:
        for name in (name for name in entry["renewed_by"] or () if name not in known):
            problem = f"“{name}” is not a Kind or a turnaround."
            log.error(entry.fault("renewed_by", problem, "Use the Kind or Name columns of Turnarounds."))
