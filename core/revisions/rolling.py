"""Rolls a plan forward to a date, with what really happened on the way."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from datetime import date, timedelta
from math import ceil
from typing import Any

from ..audit import broken_rules
from ..domain.horizon import Horizon
from ..domain.names import known_name
from ..domain.network import Network, Settings
from ..domain.plan import Result, plan_of
from ..domain.resolve import resolve
from ..domain.scenario import Outage, Scenario
from ..domain.schedule import Starts
from ..domain.time_wording import day_text, periods_text, span_text
from ..errors import ScenarioError
from ..studies.progress import OnProgress, ShouldStop
from ..wording import count
from .actuals import BEGUN, STILL_TO_DO, Actual, JobProgress, as_date, with_actuals, with_new_jobs
from .approval import with_original
from .balances import carry_budgets, carry_month, carry_stocks
from .conflicts import broken_in_the_past, with_room_for_facts
from .figures import HorizonShift, carry_figures
from .history import with_history
from .job_rows import approved_starts, dated_revisions, with_cycles_going_on, with_job_rows
from .jobs import carry_jobs, lapsed_choices
from .outcome import ChangeLog, RevisedPlan
from .replanning import replan
from .rules import RemainingJobs, carry_rules, carry_scenario

NO_START_DATE = "Rolling to a date needs a Start date. Add one on the Settings sheet, and solve again."


@dataclass(frozen=True)
class CarriedPlan:
    """Rolled inputs before any search, with the starts that the old plan and the actuals ask for."""

    network: Network
    scenario: Scenario
    starts: Starts
    past: int  # The periods at the front of the new horizon that are already over.
    log: ChangeLog


def roll(
    result: Result,
    to: date | str,
    actuals: Iterable[Actual] = (),
    *,
    keep_end: bool = False,
    breakdowns: Iterable[Outage] = (),
    on_progress: OnProgress = None,
    should_stop: ShouldStop = None,
) -> RevisedPlan:
    """Move a plan's Start date on, take in what happened, and plan the rest with the fewest moves.

    A job that was due to start before the date, and is not in `actuals`, is taken to have gone as planned.

    Args:
        result: The plan to carry on from. It is not altered.
        to: The date up to which things have happened. The new plan starts in the nearest week or on that day.
        actuals: What became of the jobs.
        keep_end: True leaves the horizon's end where it is. By default the horizon keeps its length.
        breakdowns: Plants that are down outside a turnaround.
        on_progress: Called as the search for the fewest moves goes on.
        should_stop: Called often. When it returns True, the best plan so far is taken.

    Returns:
        The new inputs and plan, with every change, the rules that the actuals contradict, and the moves.

    Raises:
        PlannerError: There is no plan or no Start date, the date is outside the plan, or an actual names an
            unknown job or cannot be true. The message lists every such actual.
    """
    carried = carry(result, to, actuals, keep_end=keep_end, breakdowns=breakdowns)
    log = carried.log
    rolled = replan(
        carried.network, carried.scenario, carried.starts, carried.past, log, on_progress, should_stop
    )
    moved, added = _differences(carried.starts, rolled)
    if rolled.plan:
        start = day_text(rolled.case.horizon.first_day(1))
        outcome = f"{count(len(moved), 'turnaround')} had to move" if moved else "no turnaround had to move"
        rolled = replace(
            rolled, status="feasible", bound=None, message=f"The plan is rolled to {start}, and {outcome}."
        )
    conflicts = tuple(dict.fromkeys(log.conflicts))
    return RevisedPlan(rolled, tuple(log.changes), conflicts, tuple(moved), tuple(added))


def carry(
    result: Result,
    to: date | str,
    actuals: Iterable[Actual] = (),
    *,
    keep_end: bool = False,
    breakdowns: Iterable[Outage] = (),
) -> CarriedPlan:
    """The part of `roll` that needs no search."""
    plan_of(result)
    today = as_date(to)
    check_date(result.case.horizon, today)
    actuals = tuple(actuals)
    log = ChangeLog()
    result = with_new_jobs(result, actuals, log)
    case = result.case
    reported = with_actuals(result, actuals, today)
    shift = _shift(case.horizon, today, reported, keep_end)
    progress = [_as_of(each, shift) for each in reported]
    jobs: dict[str, list[JobProgress]] = {}
    for each in progress:
        jobs.setdefault(each.name, []).append(each)

    past = max(case.horizon.period_of(today) - shift.gone - 1, 0)
    settings = _settings(shift, today, past, log)
    log.conflicts += broken_in_the_past(result, progress, shift.gone)
    network = with_original(with_job_rows(result.network, result.scenario, log), log)
    if shift.end >= case.periods + case.horizon.periods_per_week:
        network = with_cycles_going_on(network, case, log)
    lapsed = lapsed_choices(case, jobs, shift.gone)
    network = replace(network, revisions=dated_revisions(network), history=with_history(network, progress))
    network = carry_jobs(network, case, jobs, lapsed, shift, log)
    network = carry_month(carry_figures(network, shift, log), result, shift, log)
    network, scenario = carry_stocks(network, result.scenario, result, shift, log)
    network = carry_budgets(network, result, progress, shift, log)
    remaining = RemainingJobs(case, network)
    network = carry_rules(network, remaining, jobs, shift, log)
    scenario = carry_scenario(scenario, remaining, jobs, shift, log)
    scenario = _with_breakdowns(scenario, breakdowns, result, shift, log)
    network = _renumbered(replace(network, settings=settings))
    network = with_room_for_facts(network, scenario, log)
    starts = {
        row.name or "": tuple(start for start in approved_starts(row) if start <= shift.new.periods)
        for row in network.turnarounds
    }
    if any(each.report for each in progress):
        log.conflicts += _now_broken(network, scenario, starts, shift)
    return CarriedPlan(network, scenario, starts, past, log)


def check_date(horizon: Horizon, day: date) -> None:
    """Raises ScenarioError unless a plan can be rolled to this day."""
    if horizon.settings.start_date is None:
        raise ScenarioError(NO_START_DATE)
    first, last = date_range(horizon)
    if not first <= day <= last:
        covered = span_text(horizon, 1, horizon.periods)
        raise ScenarioError(
            f"The plan covers {covered}, so it cannot roll to {day_text(day)}. Choose a day in it."
        )


def date_range(horizon: Horizon) -> tuple[date, date]:
    """The first and last day to roll to. A plan of 52 weeks ends just short of its anniversary."""
    return horizon.first_day(1), horizon.first_day(horizon.periods + 1) + timedelta(days=3)


def _shift(old: Horizon, today: date, progress: Sequence[JobProgress], keep_end: bool) -> HorizonShift:
    """Weeks and months keep their dates, so the new horizon begins where one of the old ones does."""
    settings = old.settings
    calendar = old.by_day or settings.weeks_per_month == "calendar"
    step = 1 if calendar else int(settings.weeks_per_month)
    nearest = today + timedelta(days=old.days_per_period // 2 if calendar else 0)
    gone = (old.period_of(nearest) - 1) // step * step
    begun = max((each.period or 0 for each in progress if each.status in BEGUN), default=0)
    gone = max(gone, ceil(begun / step) * step)
    weeks = ceil((old.periods - gone) / old.periods_per_week) if keep_end else settings.weeks
    if weeks < 1:
        raise ScenarioError(
            f"Nothing is left of the plan on {day_text(today)}. Let the horizon keep its length."
        )
    return HorizonShift(
        old, Horizon(replace(settings, start_date=old.first_day(gone + 1), weeks=weeks)), gone
    )


def _as_of(job: JobProgress, shift: HorizonShift) -> JobProgress:
    """How a turnaround stands when the new horizon begins. One with no report has gone as planned."""
    if job.period is None or job.period > shift.gone or job.status in ("done", "cancelled"):
        return job
    if job.report is None:
        status: Any = "under way" if job.last_period > shift.gone else "done"
        unchanged = status == job.status and job.in_history
        return job if unchanged else replace(job, status=status, before=job)
    if job.status in STILL_TO_DO:
        return replace(job, status="slipped", period=shift.gone + 1, start=shift.new.first_day(1))
    return job


def _settings(shift: HorizonShift, today: date, past: int, log: ChangeLog) -> Settings:
    old, new = shift.old, shift.new
    start = new.first_day(1)
    whole = "week" if old.by_day or old.settings.weeks_per_month == "calendar" else "month"
    if shift.gone:
        log.add(
            "Settings",
            "Start date",
            f"It is {day_text(start)} (was {day_text(old.first_day(1))}).",
            "" if start == today else f"A {whole} begins then, so weeks and months keep their dates.",
        )
    if new.weeks != old.weeks:
        log.add("Settings", "Weeks", f"It is {new.weeks:,} (was {old.weeks:,}), so that the end stays.")
    if shift.end > old.periods:
        end = day_text(new.last_day(new.periods))
        source = "last year's" if shift.year == round(old.periods_per_year) else "old horizon's"
        log.add(
            "Settings",
            "Horizon",
            f"It gains {periods_text(old, shift.end - old.periods)}, to {end}.",
            f"They repeat the {source} figures wherever the workbook has none: check them.",
        )
    frozen = max(old.settings.frozen_until or 0, past)
    if frozen > 0 and (shift.gone or frozen != old.settings.frozen_until):
        log.add("Settings", "Frozen until", f"It moves along to {day_text(new.last_day(frozen))}.")
    return replace(new.settings, frozen_until=frozen if frozen > 0 else None)


def _with_breakdowns(
    scenario: Scenario, breakdowns: Iterable[Outage], result: Result, shift: HorizonShift, log: ChangeLog
) -> Scenario:
    outages = list(scenario.outages)
    for each in Scenario(outages=tuple(breakdowns)).outages:
        plant = known_name(each.plant, result.case.plant_index, "plant")
        first, last = shift.old.first_period(each.from_week), shift.old.last_period(each.to_week)
        subject = f"Breakdown of {plant}"
        if last <= shift.gone:
            log.add("Settings", subject, "It is over before the new plan begins, and changes nothing.")
            continue
        first, last = max(first - shift.gone, 1), last - shift.gone
        outages.append(Outage(plant, shift.new.moment(first), shift.new.moment(last), each.capacity_lost))
        log.add("Settings", subject, f"It is an outage of {span_text(shift.new, first, last)}.")
    return replace(scenario, outages=tuple(outages))


def _renumbered(network: Network) -> Network:
    """Rows have come and gone, so messages must quote their places in the workbook that will be written."""
    tables: dict[str, Any] = {
        table.name: tuple(
            replace(row, row=number) for number, row in enumerate(getattr(network, table.name), 2)
        )
        for table in fields(network)
        if table.name != "settings"
    }
    return replace(network, **tables)


def _now_broken(network: Network, scenario: Scenario, starts: Starts, shift: HorizonShift) -> list[str]:
    """What the actuals leave wrong with the old plan, up to its old end."""
    weeks = min(ceil((shift.old.periods - shift.gone) / shift.old.periods_per_week), shift.new.weeks)
    if weeks < 1:
        return []
    case = resolve(replace(network, settings=replace(network.settings, weeks=weeks)), scenario)
    inside = {name: [start for start in own if start <= case.periods] for name, own in starts.items()}
    return [f"The old dates no longer fit. {fault}" for fault in broken_rules(case, inside)]


def _differences(wanted: Starts, result: Result) -> tuple[list[str], list[str]]:
    """The starts that moved or were left out, and those that were added, in words."""
    horizon = result.case.horizon
    moved, added = [], []
    for name, starts in result.start_periods.items():
        lost = [day_text(horizon.first_day(start)) for start in wanted.get(name, ()) if start not in starts]
        new = [day_text(horizon.first_day(start)) for start in starts if start not in wanted.get(name, ())]
        moved += [f"{name} moves from {was} to {now}." for was, now in zip(lost, new, strict=False)]
        moved += [f"{name} of {was} is left out." for was in lost[len(new) :]]
        added += [f"{name} is added on {now}." for now in new[len(lost) :]]
    return moved, added
