"""When an imported job may start: the plan's horizon, and each job's window and interval."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import pairwise
from math import ceil, floor

import pandas as pd

from ...domain.network import Settings
from ...domain.time_wording import day_text
from ...workbook import limits
from ...workbook.faults import Fault, Log
from ...workbook.xlsx.grid import address
from ..cells.vocabulary import spaced
from ..jobs import ListedJob
from ..roles import DAYS_IN
from .assumptions import AssumptionReader

MOVE_LIMIT = 13  # Weeks: three months.
ROUNDED_INTERVAL = 31  # Days by which a planner's "four years" may run over.
LEAP_DAYS = 2  # By which whole years can differ from their mean length.
UNDATED_YEARS = 3  # The horizon of a list that has no dates at all.


@dataclass(frozen=True)
class JobTiming:
    """A row of Turnarounds in dates: one job, or a series of like jobs from one row of a calendar."""

    job: ListedJob
    repeats: tuple[date, ...] = ()
    earliest: date | None = None
    latest: date | None = None
    last: date | None = None
    deferred: date | None = None  # The due date, where it is later than the interval allows.
    longest: int | None = None  # Days. With it, the job recurs.


def today() -> date:
    """The date, as a function that tests can replace."""
    return date.today()


def row_warning(job: ListedJob, problem: str, remedy: str) -> Fault:
    """A message about a job, placed at the start of its row."""
    return Fault(job.sheet, address(job.row, 1), "", problem, remedy)


def _after_interval(day: date, years: float) -> date:
    months = years * 12
    if abs(months - round(months)) < 0.01:
        return (pd.Timestamp(day) + pd.DateOffset(months=round(months))).date()
    return day + timedelta(round(years * DAYS_IN["year"]))


def choose_horizon(planned: list[ListedJob], done: list[ListedJob], assumed: AssumptionReader) -> Settings:
    """Whole calendar years that hold every job, planned by the day, for a business that goes on."""
    starts = [job.start for job in planned if job.start]
    bounds = [day for job in planned if not job.start for day in (job.earliest, job.due_by) if day]
    first = min(starts or [day for day in bounds if day > today()] or [today() + timedelta(31)])
    start = date(first.year, 1, 1)
    # The plan begins after the jobs that are done, so that each can be a Last turnaround.
    past = [day for job in done if (day := job.end)] + [
        job.last + timedelta(job.days or 0) for job in planned if job.last
    ]
    start = max([start, *(day + timedelta(1) for day in past if day < first)])
    start = start if starts else max(start, today())
    help_text = "No job is moved to before this day."
    start = assumed.day("start date", "The plan starts on", help_text, start) or start
    help_text = "Jobs planned up to this day keep their dates, and no other is moved there."
    passed = today() if starts and start <= today() < max(starts) else None
    frozen = assumed.day("list frozen until", "Change nothing until", help_text, passed)
    help_text = "Either way from its planned start, and never past its due date. Leave it empty for no limit."
    limit = assumed.number("list move limit", "How far a job may move", help_text, MOVE_LIMIT, "weeks")
    ends = [(job.end or start) + timedelta(weeks=MOVE_LIMIT) for job in planned if job.start]
    # The model may skip a recurring job that is not due inside the horizon, so its due date must be inside.
    due = (job for job in planned if not job.start or job.interval_years)
    ends += [job.due_by + timedelta(job.days or 0) for job in due if job.due_by]
    ends += [
        _after_interval(job.last, job.interval_years) for job in planned if job.last and job.interval_years
    ]
    ends += [day + timedelta(366) for job in planned if not job.start and (day := job.earliest)]
    last_day = max(ends, default=date(start.year + UNDATED_YEARS - 1, 12, 31))
    # Reach the end of the last job's year, and go into the next only as far as that job may move.
    last_day = max(last_day, date(max([*starts, start]).year if starts else last_day.year, 12, 31))
    weeks = min(ceil(((last_day - start).days + 1) / 7), limits.WEEKS)
    if "weeks" in assumed.log.answers:
        given = assumed.number("weeks", "The plan covers", "", weeks, "weeks")
        weeks = min(ceil(given or weeks), limits.WEEKS)
    return Settings(
        weeks=max(weeks, 1),
        weeks_per_month="calendar",
        start_date=start,
        step="day",
        after_horizon="goes on",
        move_limit=None if limit is None else min(round(limit * 7), limits.WEEKS * 7),
        frozen_until=(frozen - start).days + 1 if frozen and frozen >= start else None,
    )


def _due(job: ListedJob) -> date | None:
    """The due date that the list states, or else the one that its last turnaround and interval give."""
    by_interval = _after_interval(job.last, job.interval_years) if job.last and job.interval_years else None
    return job.due or by_interval


def _like_jobs(jobs: list[ListedJob]) -> list[list[ListedJob]]:
    """The jobs in groups of one unit, kind and interval, each in order of date."""
    groups = defaultdict(list)
    for job in jobs:
        groups[job.plant, _work(job), job.interval_years].append(job)
    return [sorted(group, key=lambda job: job.start or date.max) for group in groups.values()]


def _work(job: ListedJob) -> str:
    """What is done, without the year that tells one such job from the next."""
    return re.sub(r" ?\b20\d\d\b", "", spaced(job.kind or job.event)).strip()


def with_due_dates(planned: list[ListedJob], done: list[ListedJob]) -> list[ListedJob]:
    """The jobs with `last` taken from those that are done, and with `due_by`."""
    history = defaultdict(list)
    for job in done:
        history[job.plant].append(job)
    dated = {}
    for jobs in _like_jobs(planned):
        previous = _last(jobs[0], history[jobs[0].plant])
        jobs[0] = replace(jobs[0], last=previous)
        for job in jobs:
            dated[job.name] = replace(job, due_by=_due(replace(job, last=previous)))
            previous = job.start
    return [dated[job.name] for job in planned]


def job_timings(planned: list[ListedJob], settings: Settings, log: Log) -> list[JobTiming]:
    """The timing of each row of Turnarounds, in the order of the list."""
    order = {job.name: at for at, job in enumerate(planned)}
    timings = (timing for jobs in _like_jobs(_undated_in_order(planned, log)) for timing in _linked(jobs))
    return [_checked(each, settings, log) for each in sorted(timings, key=lambda each: order[each.job.name])]


def _undated_in_order(jobs: list[ListedJob], log: Log) -> list[ListedJob]:
    """In a list that is sorted by date, a job with no dates at all comes after the job above it."""
    starts = [job.start for job in jobs if job.start]
    if len(starts) < 4 or starts != sorted(starts):
        return jobs
    placed = []
    previous = None
    for job in jobs:
        if previous and not (job.start or job.earliest or job.due_by):
            problem = f"The list is in order of date, so {job.name} starts on or after {day_text(previous)}."
            log.notice(row_warning(job, problem, ""))
            job = replace(job, earliest=previous)
        previous = job.start or previous
        placed.append(job)
    return placed


def _last(job: ListedJob, done: list[ListedJob]) -> date | None:
    """The start of the unit's last job of this kind, or else of one of about its size."""
    alike = [each for each in done if _work(each) == _work(job)]
    alike = alike or [each for each in done if 0.6 < (each.days or 0) / (job.days or 1) < 1.7]
    days = [day for each in alike if (day := each.actual_start or each.start)] + (
        [job.last] if job.last else []
    )
    return max((day for day in days if day < (job.start or date.max)), default=None)


def _linked(jobs: list[ListedJob]) -> list[JobTiming]:
    """Like jobs of one unit, in order of date. Their interval limits the time from each to the next."""
    timings = [JobTiming(job, (), job.earliest, job.due) for job in jobs]
    first = jobs[0]
    timings[0] = replace(timings[0], latest=first.due_by, last=first.last)
    if not (years := first.interval_years):
        return timings
    starts = [job.start for job in jobs if job.start]
    longest = floor(years * DAYS_IN["year"])
    gaps = [(later - earlier).days for earlier, later in pairwise(starts)]
    is_series = (
        first.in_calendar
        and len({job.days for job in jobs}) == 1
        and max(gaps, default=0) <= longest + LEAP_DAYS
    )
    if (len(jobs) == 1 or is_series) and longest > 2 * (first.days or 0):
        return [replace(timings[0], repeats=tuple(starts[1:]), longest=max([longest, *gaps]))]
    for at, (earlier, later) in enumerate(pairwise(starts)):
        # The two jobs share the slack, so that the limit holds however each of them moves.
        due = _after_interval(earlier, years)
        slack = timedelta(max((due - later).days, 0) // 2)
        timings[at] = replace(timings[at], earliest=max(timings[at].earliest or date.min, earlier - slack))
        timings[at + 1] = replace(
            timings[at + 1], latest=min(timings[at + 1].latest or date.max, due - slack)
        )
    return timings


def _checked(timing: JobTiming, settings: Settings, log: Log) -> JobTiming:
    """A timing that allows at least one start, with a warning where the list's own dates conflict."""
    job = timing.job
    start = settings.start_date or date.min
    opening = start + timedelta(settings.frozen_until or 0)
    earliest, latest = timing.earliest, timing.latest
    held = job.start is not None and (job.fixed or job.start < opening)
    if latest and job.start and job.start > latest:
        problem = (
            f"{job.name} is planned for {day_text(job.start)}, after its due date of {day_text(latest)}."
        )
        if held or latest < opening or (not job.due and (job.start - latest).days <= ROUNDED_INTERVAL):
            problem += " It may keep that start, but is not moved any later."
            latest = job.start
        else:
            problem += " Every plan brings it forward."
        log.warn(row_warning(job, problem, "Check both dates."), "overdue")
    elif latest and not job.start and latest < opening:
        problem = f"{job.name} was due on {day_text(latest)}, so it is planned in the first three months."
        log.warn(row_warning(job, problem, "Give it a start."), "overdue")
        latest = opening + timedelta(weeks=MOVE_LIMIT)
    if earliest and earliest > min(latest or date.max, job.start or date.max):
        problem = f"The earliest start of {job.name} is after its other dates, so it was left out."
        log.warn(row_warning(job, problem, "Check its dates."), "window")
        earliest = None
    if job.fixed and job.start:
        earliest = latest = job.start
    if (
        timing.longest
        and job.start
        and not timing.repeats
        and job.start + timedelta(timing.longest) < opening
    ):
        problem = (
            f"The job after {job.name} is already overdue, and is not in the list, so it is not planned."
        )
        log.warn(row_warning(job, problem, "Add a row for it."), "next overdue")
        timing = replace(timing, longest=None)
    return _with_interval(replace(timing, earliest=earliest, latest=latest), start)


def _with_interval(timing: JobTiming, opening: date) -> JobTiming:
    """The timing with a Last turnaround and an interval that agree with its Latest start."""
    job, last, longest = timing.job, timing.last, timing.longest
    if last and last + timedelta(ceil(job.days or 0)) > opening:
        last = None  # The model would take it to be still running. Its due date is kept as Latest start.
    if not longest:
        return replace(timing, last=last)
    # The model counts the first interval from the last job or, without one, from the start of the plan.
    due = (last or opening - timedelta(1)) + timedelta(longest)
    needed = max(job.start or due, job.earliest or due, due)
    allowed = max(needed, timing.latest or due)
    is_deferred = needed > due or (allowed - due).days > LEAP_DAYS or due < opening
    return replace(timing, last=last, deferred=allowed if is_deferred else None)
