"""Matches a newer export of a job list to our jobs, and says how it differs before anything is taken."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from math import log10
from pathlib import Path

from ..domain.names import known_name, matching_name
from ..domain.plan import Result, plan_of
from ..domain.resolve.overrides import given
from ..domain.time_wording import day_text
from ..importer import ImportedList, ListedJob, open_list, read_workbook
from ..wording import count, listing, money
from ..workbook import Question
from .actuals import (
    BEGUN,
    STILL_TO_DO,
    Actual,
    ActualsError,
    JobProgress,
    as_date,
    last_day,
    progress_of,
    unknown_job,
)
from .job_rows import dated_revisions
from .rolling import check_date

# What may be said of a row that matches no job, in place of one of our jobs' names.
NEW_JOB = "new"
LEAVE_OUT = "skip"
MOST_ROWS_TO_TRY = 500  # A list up to this long is read again under each answer to its questions.
FURTHEST_MATCH = 730  # Days. Further apart, a row of the same unit and event but another name is another job.
EARLIEST_MATCH = (
    90  # Days. A job that ended before the plan began is old news, unless it was planned so near.
)


@dataclass(frozen=True)
class ListDifference:
    """A row of the list that says something new."""

    actual: Actual
    text: str  # What differs from our plan.
    unit: str = ""  # The plant that the row names.


@dataclass(frozen=True)
class ActualsReading:
    """How a newer list differs from the plan.

    Attributes:
        differences: The rows with news of our jobs, each with its `actual` and a `text`.
        unknown: The rows that match no job, likewise.
        faults: The rows that could not be read.
        warnings: What else is worth knowing, such as jobs that the list no longer has.
        questions: What the list leaves open. Each was given its `likely` answer, which fits the plan best.
        unchanged: The number of rows that agree with the plan.
    """

    differences: tuple[ListDifference, ...] = ()
    unknown: tuple[ListDifference, ...] = ()
    faults: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    unchanged: int = 0
    questions: tuple[Question, ...] = ()

    def actuals(self) -> list[Actual]:
        """The news, for `roll`.

        Raises:
            PlannerError: A row matches no job or could not be read. The message lists them all.
        """
        problems = [*self.faults, *(f"{each.actual.place}: {each.text}" for each in self.unknown)]
        if problems:
            raise ActualsError(problems)
        return [each.actual for each in self.differences]


def read_actuals(
    source: bytes | str | Path,
    result: Result,
    to: date | str,
    matches: Mapping[str, str] | None = None,
    answers: Mapping[str, str] | None = None,
) -> ActualsReading:
    """Read a newer export of a job list, and match its rows to a plan's jobs by name, or by unit and event.

    Args:
        source: The file or its bytes: any job list that can be imported, or a workbook with Job history.
        result: The plan to compare it with.
        to: The date up to which things have happened.
        matches: For a row that matches no job, by its name: our job's Name, "new" to add it, or "skip".
        answers: Answers to the questions that reading the list raises, by their ids.

    Returns:
        The differences. Its `actuals()` go to `roll`.

    Raises:
        PlannerError: The file cannot be read or has no jobs, or the date is outside the plan.
    """
    plan_of(result)
    today = as_date(to)
    check_date(result.case.horizon, today)
    listed = open_list(source, answers)
    if listed is None:
        return _from_history(source, result)
    given_answers = dict(answers or {})
    questions = []
    for question in listed.questions if listed.jobs else ():
        readings = _readings(source, given_answers, question, listed)
        if len({_news(each) for each in readings.values()}) > 1 or len(listed.jobs) > MOST_ROWS_TO_TRY:
            misfit = {
                value: _ListMatcher(result, today, each.jobs, {}).misfit() for value, each in readings.items()
            }
            best = min(misfit, key=misfit.__getitem__)
            listed = readings[best]
            given_answers[question.id] = best
            questions.append(replace(question, likely=best))
    faults = [str(fault) for fault in (*listed.unreadable, *listed.unread_actuals)]
    if not listed.jobs:
        raise ActualsError(faults or [str(fault) for fault in listed.faults] or ["The file lists no jobs."])
    ours, theirs = result.case.currency, listed.currency
    if ours and theirs and money(0, ours) != money(0, theirs):
        raise ActualsError(
            [f"The list's costs are in {theirs}, and the plan's in {ours}. Convert them first."]
        )
    reading = _ListMatcher(result, today, listed.jobs, dict(matches or {})).reading()
    return replace(reading, faults=tuple(faults), questions=tuple(questions))


def _readings(
    source: bytes | str | Path, answers: Mapping[str, str], question: Question, likely: ImportedList
) -> dict[str, ImportedList]:
    """The list under each answer to a question, the likely one first. A long list is read only once."""
    found = {question.likely: likely}
    for choice in question.choices if len(likely.jobs) <= MOST_ROWS_TO_TRY else ():
        if choice.value not in found and (other := open_list(source, {**answers, question.id: choice.value})):
            found[choice.value] = other
    return found


def _news(listed: ImportedList) -> tuple[Actual, ...]:
    """All that is taken from a list. A question that does not change it need not be asked."""
    return tuple(_as_new(row) for row in listed.jobs)


def _from_history(source: bytes | str | Path, result: Result) -> ActualsReading:
    known = set(result.network.history)
    rows = read_workbook(source).network.history
    if not rows:
        raise ActualsError(
            ["This workbook has no Job history. Give a job list with a status or actual dates."]
        )
    differences = [
        ListDifference(
            Actual(
                row.name, row.status, row.actual_start, None, row.actual_cost, row.actual_days, row.number,
                place=f"Job history row {row.row}",
            ),
            f"{row.status.capitalize()}.",
        )
        for row in rows
        if row not in known
    ]  # fmt: skip
    return ActualsReading(tuple(differences), unchanged=len(rows) - len(differences))


@dataclass
class _ListMatcher:
    """Pairs the rows of a list with our turnarounds, and words the differences."""

    result: Result
    today: date
    rows: Sequence[ListedJob]
    matches: dict[str, str]
    outdated: list[str] = field(default_factory=list)  # Jobs whose row still has a date that we have left.

    def __post_init__(self) -> None:
        case, network = self.result.case, self.result.network
        self.horizon = case.horizon
        self.jobs: dict[str, list[JobProgress]] = {}
        for each in progress_of(self.result):
            self.jobs.setdefault(each.name, []).append(each)
        self.about = {row.name: (row.plants, row.kind or "") for row in network.history}
        self.about |= {name: (tuple(each.losses), each.kind) for name, each in case.turnarounds.items()}
        self.dates: dict[tuple[str, int], list[date]] = {}  # Every date that a turnaround was ever given.
        for row in dated_revisions(network):
            self.dates.setdefault((row.name, row.number or 1), []).extend(filter(None, [row.start]))
        for name, job in case.turnarounds.items():
            ahead = (one for one in self.jobs.get(name, ()) if one.status in STILL_TO_DO)
            for one, start in zip(ahead, job.terms.approved_starts, strict=False):
                self.dates.setdefault((name, one.number), []).append(self.horizon.first_day(start))
        self.has_statuses = any(row.status != "planned" for row in self.rows)

    def reading(self) -> ActualsReading:
        """Every row is news, unchanged, unknown or plainly outside the plan."""
        pairs = self._pairs()
        differences, unknown, cancelled = [], [], []
        unchanged = 0
        for index, row in enumerate(self.rows):
            choice = self._choice(row)
            if index in pairs:
                difference = self._difference(row, pairs[index])
                differences += [difference] if difference else []
                unchanged += difference is None
            elif choice == LEAVE_OUT or self._is_outside(row):
                continue
            elif row.status == "cancelled":
                cancelled.append(row.name)
            elif choice == NEW_JOB:
                actual = replace(_as_new(row), plants=(row.plant or row.unit or row.name,))
                differences.append(ListDifference(actual, "A new job.", row.plant))
            else:
                text = unknown_job(row.name, self.jobs)
                if self._candidates(row):
                    text = f"“{row.name}” is listed more often than the plan has it."
                unknown.append(ListDifference(_as_new(row), text, row.plant))
        warnings = tuple(self._warnings(cancelled, {each.name for each in pairs.values()}))
        return ActualsReading(tuple(differences), tuple(unknown), (), warnings, unchanged)

    def misfit(self) -> tuple[int, float]:
        """How badly the list fits the plan: by the rows that pair up, then by how far the figures are off."""
        pairs = self._pairs()
        distance = 0.0
        for index, job in pairs.items():
            row = self.rows[index]
            distance += min(self._distance(row, job) / 365, 1.0)
            figures = [(row.cost, job.cost), (row.actual_cost, job.cost), (row.days, job.days)]
            distance += sum(abs(log10(theirs / ours)) for theirs, ours in figures if theirs and ours)
        return -len(pairs), round(distance, 6)

    def _warnings(self, cancelled: Sequence[str], listed: set[str]) -> Iterator[str]:
        if cancelled:
            yield f"Cancelled in the list, but not in the plan: {listing(cancelled)}."
        if self.outdated:
            yield f"The list still has an earlier plan's date for {listing(self.outdated)}. Ours is kept."
        planned = (name for name, own in self.jobs.items() if own[-1].status == "planned" and own[-1].start)
        missing = [name for name in planned if name not in listed]
        if len(missing) > len(listed):  # It is a short report of progress, which leaves out what is to come.
            due = (each for name in missing for each in self.jobs[name] if each.status == "planned")
            missing = list(dict.fromkeys(each.name for each in due if (each.start or date.max) < self.today))
        if missing:
            yield f"Not in the list, so taken to be as planned: {listing(missing)}."

    def _choice(self, row: ListedJob) -> str | None:
        return self.matches.get(matching_name(row.name, self.matches) or "")

    def _candidates(self, row: ListedJob) -> dict[str, bool]:
        """The jobs that a row may be about, each with whether it bears the job's own name."""
        choice = self._choice(row)
        if choice in (NEW_JOB, LEAVE_OUT):
            return {}
        if choice:
            return {known_name(choice, self.jobs, "job"): True}
        found = {}
        for name, (plants, kind) in self.about.items():
            same_unit = matching_name(row.plant or row.unit or row.name, plants)
            if same_unit and (
                not row.event or matching_name(row.event, [kind, name]) or row.kind == kind != ""
            ):
                found[name] = False
        labels = (row.name, row.reference, row.event, f"{row.unit} {row.event}")
        named = next(filter(None, (matching_name(label, self.jobs) for label in labels if label)), None)
        if named and (named in found or matching_name(row.name, [named]) or not found):
            found[named] = True
        return {name: exact for name, exact in found.items() if name in self.jobs}

    def _pairs(self) -> dict[int, JobProgress]:
        """By the position of a row, its turnaround. The nearest dates are paired first."""
        offers = []
        for index, row in enumerate(self.rows):
            for name, exact in self._candidates(row).items():
                for each in self.jobs[name]:
                    days = self._distance(row, each)
                    if self._may_be(row, each, days, exact):
                        offers.append((days, not exact, index, each.number, each.name, each))
        pairs: dict[int, JobProgress] = {}
        taken = set()
        for *_, index, number, name, each in sorted(offers, key=lambda offer: offer[:5]):
            if index not in pairs and (name, number) not in taken:
                pairs[index] = each
                taken.add((name, number))
        return pairs

    def _distance(self, row: ListedJob, job: JobProgress) -> int:
        theirs = row.actual_start or row.start
        ours = [*filter(None, [job.start]), *self.dates.get((job.name, job.number), ())]
        if theirs is None or not ours:
            return FURTHEST_MATCH - (job.status in (*STILL_TO_DO, "under way"))
        return min(abs((theirs - day).days) for day in ours)

    def _may_be(self, row: ListedJob, job: JobProgress, days: int, exact: bool) -> bool:
        if job.status in STILL_TO_DO and self._ended_before_plan(row):
            return exact and days <= EARLIEST_MATCH
        if job.status not in STILL_TO_DO and days > EARLIEST_MATCH:
            return exact and len(self.jobs[job.name]) == 1
        return exact or days <= FURTHEST_MATCH

    def _ended_before_plan(self, row: ListedJob) -> bool:
        start = row.actual_start or row.start
        end = start and last_day(start, row.actual_days or row.days or 1)
        return row.status != "under way" and end is not None and end < self.horizon.first_day(1)

    def _is_outside(self, row: ListedJob) -> bool:
        """Whether a row is from before the plan, or is a repeat after it that an interval will bring."""
        if self._ended_before_plan(row):
            return True
        turnarounds = self.result.case.turnarounds
        recurs = any(
            turnarounds[name].terms.recurring for name in self._candidates(row) if name in turnarounds
        )
        return recurs and row.start is not None and self.horizon.period_of(row.start) > self.horizon.periods

    def _difference(self, row: ListedJob, job: JobProgress) -> ListDifference | None:
        actual = Actual(job.name, row.status, number=job.number, place=_place(row))
        if row.status == "planned" and (job.status in STILL_TO_DO or self.has_statuses):
            actual = self._still_to_do(row, job, actual)
        elif row.status == "planned":
            return None
        elif row.status in BEGUN:
            actual = self._begun(row, job, actual)
        currency = self.result.case.currency
        news = []
        if actual.status not in (job.status, "planned"):
            news.append(f"{actual.status.capitalize()}.")
        if actual.start and actual.start != job.start:
            was = f", not {day_text(job.start)}" if job.start else ""
            news.append(
                f"{'Started' if actual.status in BEGUN else 'Starts'} on {day_text(actual.start)}{was}."
            )
        if actual.days and actual.days != job.days:
            news.append(f"{count(actual.days, 'day')}, not {job.days:,g}.")
        if actual.cost is not None and actual.cost != job.cost:
            news.append(f"Costs {money(actual.cost, currency)}, not {money(job.cost, currency)}.")
        recorded = job.in_history and job.in_history.actual_start
        if not news and actual.status in BEGUN and actual.start and not recorded:
            news.append("It confirms the planned dates.")
        return ListDifference(actual, " ".join(news), row.plant) if news else None

    def _begun(self, row: ListedJob, job: JobProgress, actual: Actual) -> Actual:
        start = row.actual_start or self._new_date(row, job)
        days, cost = row.actual_days, row.actual_cost
        if row.status == "under way":
            # The days and cost so far are less than those to expect.
            days = max(days or 0, row.days or 0) or None
            if days and last_day(start or job.start or self.today, days) < self.today:
                days = None
            cost = cost if cost and cost > job.cost else None
        return replace(actual, start=start, days=days, cost=cost)

    def _still_to_do(self, row: ListedJob, job: JobProgress, actual: Actual) -> Actual:
        start = self._new_date(row, job)
        days = row.days if row.days and abs(row.days - job.days) >= 0.5 else None
        cost = row.cost if row.cost is not None and abs(row.cost - job.cost) >= 0.5 else None
        actual = replace(actual, start=start, days=days, cost=cost)
        expected = start or job.start
        if expected is None or expected >= self.today:
            later = start and job.start and start > job.start
            return replace(actual, status="slipped" if later else "planned")
        if self.has_statuses:
            # The list says that it has not started, although its day is past.
            overdue = job.start is not None and job.start < self.today
            return replace(actual, status="slipped" if overdue else "planned", start=None)
        if (start, days, cost) == (None, None, None):
            return actual
        over = last_day(expected, given(days, job.days)) < self.today
        return replace(actual, status="done" if over else "under way")

    def _new_date(self, row: ListedJob, job: JobProgress) -> date | None:
        """The row's planned start, unless it is one that we have, or had before we moved the job."""
        if row.start is None:
            return None
        period = self.horizon.period_of(row.start)
        if period == job.period:
            return None
        if any(self.horizon.period_of(day) == period for day in self.dates.get((job.name, job.number), ())):
            self.outdated.append(job.name)
            return None
        return row.start


def _place(row: ListedJob) -> str:
    return f"{row.sheet} row {row.row}".strip()


def _as_new(row: ListedJob) -> Actual:
    start, days = row.actual_start or row.start, row.actual_days or row.days
    return Actual(
        row.name, row.status, start, None, given(row.actual_cost, row.cost), days, place=_place(row)
    )
