"""Lays what really happened over a plan, turnaround by turnaround, and refuses what cannot be true."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from difflib import get_close_matches
from typing import Literal, get_args

from ..domain.directory import Directory
from ..domain.horizon import Horizon
from ..domain.names import as_moment, known_name, matching_name
from ..domain.network import TurnaroundRow
from ..domain.plan import Result
from ..domain.records import HistoryRow
from ..domain.resolve.overrides import given
from ..domain.resolve.turnarounds import occupied_weeks
from ..domain.time_wording import day_text
from ..errors import PlannerError, ScenarioError
from ..wording import listing
from .approval import last_numbers
from .outcome import ChangeLog

ActualStatus = Literal["done", "under way", "slipped", "cancelled", "planned"]
BEGUN = ("done", "under way")
STILL_TO_DO = ("planned", "slipped")
LONGEST_DAYS = 3 * 365  # A longer job is a slip of the keyboard.
FURTHEST_YEARS = 50
MOST_COST_GROWTH = 200  # Beyond this, the cost is in the wrong unit.


@dataclass(frozen=True)
class Actual:
    """What is reported of one turnaround. Whatever is left out is taken to be as planned.

    Attributes:
        name: The job's Name, or a plant that has no other job.
        status: "done", "under way", "slipped" (it cannot start before `start`), "cancelled", or "planned"
            for a new estimate of a job that is still to do.
        start: Its first day, actual or now expected.
        end: Its last day, actual or now expected.
        cost: Its Cost, without wages.
        days: Its length, if there is no `end`.
        number: Which of a repeated job's turnarounds is meant. By default, the one nearest to its dates.
        plants: Only for a job that the plan does not have: what it stops. The job is then added.
        place: Where it was read, for messages.
    """

    name: str
    status: ActualStatus
    start: date | None = None
    end: date | None = None
    cost: float | None = None
    days: float | None = None
    number: int | None = None
    plants: tuple[str, ...] = ()
    place: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        if self.status not in get_args(ActualStatus):
            raise ScenarioError(f"“{self.status}” is no status. Use {', '.join(get_args(ActualStatus))}.")
        object.__setattr__(
            self, "plants", (self.plants,) if isinstance(self.plants, str) else (*self.plants,)
        )
        for name in ("start", "end"):
            if (day := getattr(self, name)) is not None:
                object.__setattr__(self, name, as_date(day))


class ActualsError(PlannerError):
    """Actuals that name an unknown job or cannot be true. `problems` has a sentence for each."""

    def __init__(self, problems: Sequence[str]) -> None:
        super().__init__(tuple(problems))
        self.problems = tuple(problems)

    def __str__(self) -> str:
        return "\n".join([*self.problems, "Nothing was recorded or changed."])


@dataclass(frozen=True, kw_only=True)
class JobProgress:
    """One turnaround of a job, as far as it is known. `period` and `length` are in the plan's periods."""

    name: str
    number: int  # As in History. The one that was under way when the workbook was made is number 0.
    status: ActualStatus
    start: date | None  # None: it is not in the plan.
    days: float
    cost: float
    period: int | None
    length: float
    in_history: HistoryRow | None = None
    report: Actual | None = None
    before: "JobProgress | None" = None  # How it stood before the report.

    @property
    def end(self) -> date | None:
        """Its last day."""
        return self.start and last_day(self.start, self.days)

    @property
    def last_period(self) -> int:
        """The last period that it occupies."""
        return (self.period or 0) + occupied_weeks(self.length) - 1

    @property
    def as_planned(self) -> "JobProgress":
        """How it stood before any report."""
        return self.before or self

    @property
    def label(self) -> str:
        """Its name, with the date that tells it from its repeats."""
        start = self.as_planned.start
        return f"{self.name} of {day_text(start)}" if start else self.name


def as_date(day: object) -> date:
    """A date, from a date, a timestamp or ISO text."""
    try:
        found = as_moment(day)
    except ScenarioError:
        found = 0
    if not isinstance(found, date):
        raise ScenarioError(f"“{day}” is not a date. Give one such as 2028-01-03.")
    return found


def last_day(start: date, days: float) -> date:
    """The last day of a job of this length."""
    return start + timedelta(days=max(math.ceil(round(days, 1)), 1) - 1)


def progress_of(result: Result) -> list[JobProgress]:
    """Every turnaround in History or in the plan, by job and in order. A job with no start has one too."""
    network, case = result.network, result.case
    horizon = case.horizon
    recorded = {(row.name, row.number): row for row in network.history}
    known = {
        (row.name, row.number or 0): _from_history(row, horizon)
        for row in network.history
        if row.status != "slipped"
    }
    closed = last_numbers(network)
    for name, turnaround in case.turnarounds.items():
        job = turnaround.continues or name
        planned = JobProgress(
            name=job, number=0, status="planned", start=None, period=None, length=turnaround.length,
            days=round(turnaround.length * horizon.days_per_period, 2), cost=turnaround.cost,
        )  # fmt: skip
        last = turnaround.terms.last
        if turnaround.terms.under_way and last is not None:
            begun = (key for key, each in known.items() if each.name == job and each.status in BEGUN)
            key = max(begun, default=(job, 0))
            running = known.get(key, replace(planned, start=horizon.first_day(last)))
            status: ActualStatus = "done" if running.status == "done" else "under way"
            known[key] = replace(running, status=status, period=last, length=turnaround.length)
            if turnaround.terms.count == 0:
                continue
        starts: Sequence[int | None] = result.start_periods.get(name) or [None]
        for number, start in enumerate(starts, closed.get(job, 0) + 1):
            known[job, number] = replace(
                planned,
                number=number,
                period=start,
                start=None if start is None else horizon.first_day(start),
                in_history=recorded.get((job, number)),
            )
    return [known[key] for key in sorted(known)]


def _from_history(row: HistoryRow, horizon: Horizon) -> JobProgress:
    start = row.actual_start or row.planned_start
    days = given(row.actual_days, row.planned_days or 0.0)
    return JobProgress(
        name=row.name,
        number=row.number or 0,
        status=row.status,
        start=start,
        days=days,
        cost=given(row.actual_cost, row.planned_cost or 0.0),
        period=horizon.period_of(start) if start else None,
        length=days / horizon.days_per_period,
        in_history=row,
    )


def with_new_jobs(result: Result, actuals: Iterable[Actual], log: ChangeLog) -> Result:
    """Gives a row to each reported job that names its plants. The plan has no start for it."""
    network, case = result.network, result.case
    known = [*case.turnarounds, *(row.name for row in network.history)]
    stoppable = [name for name, kind in Directory.of(case).names.items() if kind == "asset"]
    rows, problems = [], []
    for actual in (each for each in actuals if each.plants and not matching_name(each.name, known)):
        days = (actual.end - actual.start).days + 1 if actual.start and actual.end else actual.days
        try:
            plants = tuple(known_name(name, stoppable, "plant or asset") for name in actual.plants)
            if not (actual.start and days and 0 < days <= LONGEST_DAYS):
                raise ScenarioError(f"{actual.name} is new, so it needs a start, and an end that follows it.")
        except ScenarioError as error:
            problems.append(_placed(actual, error))
            continue
        known.append(actual.name)
        duration = days / case.horizon.days_per_period
        rows.append(TurnaroundRow(name=actual.name, plants=plants, duration=duration, cost=actual.cost))
        log.add("Turnarounds", actual.name, f"It is a new job on {listing(plants)}, with no crew.")
    if problems:
        raise ActualsError(problems)
    return (
        replace(result, network=replace(network, turnarounds=(*network.turnarounds, *rows)))
        if rows
        else result
    )


def _placed(actual: Actual, error: Exception) -> str:
    return f"{actual.place}: {error}" if actual.place else str(error)


def with_actuals(result: Result, actuals: Iterable[Actual], today: date) -> list[JobProgress]:
    """`progress_of`, with each report laid over its turnaround. Raises ActualsError with every problem."""
    progress = {(each.name, each.number): each for each in progress_of(result)}
    jobs: dict[str, list[JobProgress]] = {}
    for each in progress.values():
        jobs.setdefault(each.name, []).append(each)
    directory = Directory.of(result.case)
    problems = []
    for actual in actuals:
        try:
            meant = _meant(actual, jobs[_job_name(actual.name, jobs, directory)], progress)
            progress[meant.name, meant.number] = _reported(meant, actual, result.case.horizon, today)
        except ScenarioError as error:
            problems.append(_placed(actual, error))
    for own in jobs.values():
        problems += _out_of_order([progress[each.name, each.number] for each in own], today)
    if problems:
        raise ActualsError(problems)
    return list(progress.values())


def _job_name(name: str, jobs: Iterable[str], directory: Directory) -> str:
    if match := matching_name(name, jobs):
        return match
    if matching_name(name, [each for each, kind in directory.names.items() if kind == "asset"]):
        only = directory.only_turnaround(name)
        if only in jobs:
            return only
    raise ScenarioError(unknown_job(name, jobs))


def unknown_job(name: str, jobs: Iterable[str]) -> str:
    """Says that the plan has no such job, and which one may be meant."""
    nearest = get_close_matches(name, list(jobs), 1)
    return f"The plan has no job called “{name}”." + (f" Is it “{nearest[0]}”?" if nearest else "")


def _meant(
    actual: Actual, own: Sequence[JobProgress], progress: dict[tuple[str, int], JobProgress]
) -> JobProgress:
    """The turnaround that a report is about, of those that no earlier report took."""
    name = own[0].name
    if actual.number is not None:
        own = [each for each in own if each.number == actual.number]
        if not own:
            raise ScenarioError(f"{name} has no turnaround number {actual.number}.")
    free = [each for each in own if progress[name, each.number].report is None]
    if not free:
        raise ScenarioError(f"{name} is reported more often than it is planned. Keep one report of each.")
    day = actual.start or actual.end
    if actual.status in BEGUN and day:
        return min(free, key=lambda each: abs(((each.start or day) - day).days) + 180 * (each.start is None))
    wanted = ("under way", *STILL_TO_DO) if actual.status in BEGUN else STILL_TO_DO
    return next((each for each in free if each.status in wanted), free[-1])


def _reported(known: JobProgress, actual: Actual, horizon: Horizon, today: date) -> JobProgress:
    status = actual.status
    if known.status not in STILL_TO_DO and (status in BEGUN) != (known.status in BEGUN):
        raise ScenarioError(
            f"{known.label} is on record as {known.status}, so it cannot be {status}. "
            "If it is still to do, undo the roll or add it to Turnarounds again."
        )
    if known.status == "cancelled" and status != "cancelled":
        raise ScenarioError(f"{known.label} was cancelled. To plan it, add it to Turnarounds again.")
    if actual.cost is not None and not 0 <= actual.cost < math.inf:
        raise ScenarioError(f"The cost of {known.label} must be 0 or more.")
    if known.cost and (actual.cost or 0) > MOST_COST_GROWTH * known.cost:
        raise ScenarioError(
            f"{known.label} would cost over {MOST_COST_GROWTH} times its plan. Check the unit."
        )
    reported = replace(known, status=status, cost=given(actual.cost, known.cost), report=actual, before=known)
    if status == "cancelled":
        return replace(reported, cost=actual.cost or 0.0)
    start, days = _dates(known, actual, today)
    if start is None:
        return replace(reported, days=days, length=days / horizon.days_per_period)
    _check_dates(known, status, start, days, horizon, today)
    if (start, days) == (known.start, known.days):
        return reported
    period = horizon.period_of(start)
    length = known.length if days == known.days else days / horizon.days_per_period
    if status in BEGUN and (days != known.days or actual.end) and last_day(start, days) >= today:
        # By the week, a job that began in midweek must still reach the week in which it ends.
        ending = horizon.period_of(last_day(start, days))
        first, last = horizon.first_day(ending), horizon.last_day(ending)
        length = ending - period + ((last_day(start, days) - first).days + 1) / ((last - first).days + 1)
    return replace(reported, start=start, days=days, period=period, length=length)


def _dates(known: JobProgress, actual: Actual, today: date) -> tuple[date | None, float]:
    """The start and the days, with what is not reported as near to the plan as its status allows."""
    start = actual.start or known.start
    days = given(actual.days, known.days)
    if any(day and abs(day.year - today.year) > FURTHEST_YEARS for day in (actual.start, actual.end)):
        raise ScenarioError(f"A date of {known.label} is over {FURTHEST_YEARS} years away. Check its year.")
    if not 0 < days <= LONGEST_DAYS and actual.days is not None:
        raise ScenarioError(f"{known.label} cannot take {days:,g} days. Check its length.")
    if actual.end and not actual.start and (actual.days or start is None or actual.status in STILL_TO_DO):
        start = actual.end - timedelta(days=math.ceil(days) - 1)
    if start is None:
        if actual.status in BEGUN:
            raise ScenarioError(f"{known.name} is not in the plan, so give the date on which it started.")
        return None, days
    if actual.status in STILL_TO_DO and not (actual.start or actual.end):
        start = max(start, today)
    if actual.end:
        if actual.end < start:
            raise ScenarioError(
                f"{known.label} would end on {day_text(actual.end)}, before it starts on {day_text(start)}. "
                "Correct one of the dates."
            )
        return start, days if actual.end == last_day(start, days) else (actual.end - start).days + 1
    if actual.status == "under way" and last_day(start, days) < today:
        return start, (today - start).days + 1
    if actual.status == "done" and actual.days is None and start <= today < last_day(start, days):
        return start, max((today - start).days, 1)
    return start, days


def _check_dates(
    known: JobProgress, status: ActualStatus, start: date, days: float, horizon: Horizon, today: date
) -> None:
    end = last_day(start, days)
    now = day_text(today)
    if days > LONGEST_DAYS:
        problem = f"would run from {day_text(start)} to {day_text(end)}. Check the years."
    elif status in BEGUN and start > today:
        problem = f"cannot be {status} on {now} if it starts on {day_text(start)}. Correct the start."
    elif status == "done" and end > today:
        problem = f"cannot be done on {now} if it ends on {day_text(end)}. Mark it as under way."
    elif status == "under way" and end < today:
        problem = f"cannot be under way on {now} if it ends on {day_text(end)}. Mark it as done."
    elif status in STILL_TO_DO and start < today and start != known.start:
        problem = f"cannot start on {day_text(start)}, which is before {now}. Give its new date."
    elif known.status in STILL_TO_DO and end < horizon.first_day(1) - timedelta(days=365):
        problem = f"would have ended on {day_text(end)}, over a year before the plan began. Check the year."
    else:
        return
    raise ScenarioError(f"{known.label} {problem}")


def _out_of_order(own: Sequence[JobProgress], today: date) -> list[str]:
    """A job's turnarounds follow one another. An unreported one has begun if its planned day is past."""
    problems = []
    waiting = None
    previous: JobProgress | None = None
    for each in own:
        if each.status in STILL_TO_DO and (each.report or each.start is None or each.start >= today):
            waiting = waiting or each
        elif waiting and each.report:
            problems.append(f"{each.label} cannot be {each.status} while {waiting.label} is still to do.")
        elif each.status != "cancelled":
            if each.report and each.start and previous and each.start <= (previous.end or date.min):
                problems.append(f"{each.label} cannot start before {previous.label} has ended.")
            previous = each
    return problems
