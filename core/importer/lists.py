"""Imports a planner's own list: from its sheets to its jobs, and from those to a network."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

from ..domain.scenario import Scenario
from ..wording import listing
from ..workbook import limits
from ..workbook.faults import Fault, Log, refusal
from ..workbook.questions import Answers, Question
from ..workbook.reading import Reading
from ..workbook.units.vocabulary import SHARED_SYMBOLS
from ..workbook.xlsx.grid import Book, shown
from .building.assumptions import Assumption
from .building.network import NetworkBuilder
from .building.timing import row_warning
from .cells.dates import years_in
from .cells.figures import figure_of, stated_unit
from .cells.vocabulary import spaced
from .jobs import CORRECT_IT, SET_ASIDE, JobReader, ListedJob, OddRowError
from .mapping import map_tables, signature
from .naming import name_jobs, place_jobs, sites_by_sheet
from .notation import Notation
from .roles import SCALES
from .rows import job_rows
from .tables import ListTable
from .unit_guessing import column_unit, noted_unit

SHORTEST_JOB = 0.007  # Ten minutes, in days.
MOST_ROWS = 20_000
LONGEST_GAP_YEARS = 10  # A job this far from all the others has a mistyped year.
NOT_REMEMBERED = ("list cell:", "list header:", "start date", "weeks", "list frozen until")
NO_LENGTH = "has no length that can be read."


@dataclass(frozen=True)
class ListTotals:
    """The sums by which a user sees at once whether a list was read rightly."""

    jobs: int
    days: float
    cost: float


@dataclass(frozen=True)
class ImportedList:
    """A list as it was read, with the likely answer to each open question."""

    tables: tuple[ListTable, ...]
    jobs: tuple[ListedJob, ...]  # Whatever their status.
    planned: tuple[ListedJob, ...]  # Those in the network's Turnarounds.
    currency: str
    set_aside: tuple[Fault, ...]
    unread_actuals: tuple[Fault, ...]  # The actual dates and costs that could not be read.
    questions: tuple[Question, ...]
    answered: tuple[Question, ...]
    unsettled: tuple[Fault, ...]  # One for each open question that a plan must wait for.
    faults: tuple[Fault, ...]  # Why there is no network, even with the likely answers.
    reading: Reading | None
    assumptions: tuple[Assumption, ...]
    illustrative: frozenset[str]  # The plants whose margin is a stand-in.
    answers: dict[str, Any]  # Those given, the likely ones, and the defaults that depend on today's date.

    @property
    def totals(self) -> ListTotals:
        """The number, days and cost of the jobs to plan."""
        jobs = self.planned
        return ListTotals(len(jobs), sum(job.days or 0 for job in jobs), sum(job.cost or 0 for job in jobs))

    @property
    def unreadable(self) -> tuple[Fault, ...]:
        """The rows set aside, except those that only leave out a length, as a report of progress may."""
        timed = {table.title for table in self.tables if table.column("length", "end")}
        return tuple(
            fault
            for fault in self.set_aside
            if not fault.problem.endswith(NO_LENGTH) or (fault.sheet in timed and fault.found)
        )

    @property
    def signature(self) -> str:
        """The key under which to remember `mapping`. It depends only on the headers."""
        return signature(list(self.tables))

    @property
    def mapping(self) -> dict[str, Any]:
        """The answers that also hold for a later export with the same headers."""
        defaults = {each.id for each in self.assumptions if each.value == each.default}
        kept = (key for key in self.answers if key not in defaults and not key.startswith(NOT_REMEMBERED))
        return {key: self.answers[key] for key in kept}


def import_list(book: Book, answers: Answers) -> ImportedList:
    """Read a list. What is unsure becomes a question, and an odd row is set aside; neither stops it."""
    log = Log(answers=answers)
    for note in book.notes:
        log.notice(Fault("", "", "", note))
    tables, notations = map_tables(book, log)
    if sum(len(table.body) for table in notations) > MOST_ROWS:
        raise refusal(
            f"The list has more than the limit of {MOST_ROWS:,} rows.", "Keep only the jobs to plan."
        )
    set_aside: list[Fault] = []
    jobs = _read_jobs(notations, set_aside, log)
    planned = _plannable(jobs, {table.title: table for table in tables}, set_aside, log)
    currency, faults = _currency(list(notations))
    if not planned:
        faults += [_no_jobs(tables, jobs), *set_aside[:20]]
    builder = NetworkBuilder(planned, [job for job in jobs if job.status == "done"], currency, log)
    network = builder.build(_budgets(notations, log))
    faults += builder.assumed.faults
    for each in builder.assumed.listed:
        if each.value and each.id not in answers:
            shown_value = each.choices.get(each.value, f"{each.value} {each.unit}".strip())
            log.notice(
                Fault("", "", "", f"{each.label}: {shown_value}.", f"To change it, answer “{each.id}”.")
            )
    if planned and not builder.planned:
        faults.append(
            Fault("", "", "", "No job starts in the days that the plan covers.", "Change its start.")
        )
    if (len(network.turnarounds) + len(network.rules)) * network.settings.weeks > limits.MODEL_SIZE:
        faults.append(Fault("", "", "", "The list is too large to plan.", "Keep fewer jobs, or fewer years."))
    set_aside += [warning for warning in log.warnings if warning.problem.startswith(SET_ASIDE)]
    log.warnings[:] = [warning for warning in log.warnings if not warning.problem.startswith(SET_ASIDE)]
    names = {name for job in jobs for name in (job.name, job.plant)} if log.warnings else ()
    counts = Counter(job.sheet for job in builder.planned)
    reading = Reading(
        network, Scenario(), None, (*set_aside, *log.grouped_warnings(names)), log.counted_notices(),
        dict(counts), tuple(log.conversions), log.questions, log.answered,
    )  # fmt: skip
    dated = {each.id: each.value for each in builder.assumed.listed if each.kind == "date"}
    return ImportedList(
        tables=tuple(tables),
        jobs=tuple(jobs),
        planned=tuple(builder.planned),
        currency=currency,
        set_aside=tuple(set_aside),
        unread_actuals=tuple(_unread_actuals(tables, log)),
        questions=log.questions,
        answered=log.answered,
        unsettled=tuple(dict.fromkeys(log.errors)),
        faults=tuple(faults),
        reading=None if faults else reading,
        assumptions=tuple(builder.assumed.listed),
        illustrative=frozenset(builder.illustrative),
        answers=dict(answers) | dated | {question.id: question.likely for question in log.questions},
    )


def _unread_actuals(tables: list[ListTable], log: Log) -> list[Fault]:
    """The warnings about cells of actual dates and costs that were left out."""
    columns = {
        (table.title, column.letter)
        for table in tables
        for column in table.columns
        if column.role.startswith("actual ")
    }
    left_out = (warning for warning in log.warnings if "was left out" in warning.problem)
    return [warning for warning in left_out if (warning.sheet, warning.cell.rstrip("0123456789")) in columns]


def _read_jobs(notations: dict[ListTable, Notation], set_aside: list[Fault], log: Log) -> list[ListedJob]:
    jobs = []
    for table, notation in notations.items():
        if table.use != "jobs":
            continue
        readers = [JobReader(replace(notation, table=view), log) for view in table.for_each_job()]
        own = []
        for place in job_rows(notation, log):
            for reader in [each for each in readers if each.has_timing(place.number)] or readers[:1]:
                try:
                    own += reader.read(place)
                except OddRowError as error:
                    set_aside.append(error.fault)
        for job in place_jobs(own, table, log):
            if job.unit:
                jobs.append(_with_summary_cost(job, readers[0]))
            else:
                set_aside.append(
                    table.fault(job.row, table.column("unit"), f"{SET_ASIDE} it names no unit.", CORRECT_IT)
                )
    jobs = _with_unit_data(sites_by_sheet(jobs, list(notations), log), notations, log)
    return name_jobs(_latest_versions(jobs))


def _with_summary_cost(job: ListedJob, reader: JobReader) -> ListedJob:
    """A job that was joined from steps may have its cost on its summary row alone."""
    joined = job.parent is not None and job.headings and job.event == job.headings[-1]
    if joined and job.parent and not job.cost:
        return replace(job, cost=reader.amounts.money(job.parent, "cost"))
    return job


def _with_unit_data(jobs: list[ListedJob], notations: dict[ListTable, Notation], log: Log) -> list[ListedJob]:
    """Complete the jobs from any sheet that gives the margins or capacities of units."""
    units = {}
    for table, notation in notations.items():
        reader = JobReader(notation, log) if table.use == "units" else None
        for row in table.body if reader else ():
            assert reader
            key = spaced(reader.text(row, "site")), spaced(reader.text(row, "unit"))
            units[key] = reader.with_loss(ListedJob(sheet=table.title, row=row))
    completed = []
    for job in jobs:
        unit = units.get((spaced(job.site), spaced(job.unit))) or units.get(("", spaced(job.unit)))
        if unit and job.margin is None and not job.capacity:
            job = replace(job, margin=unit.margin, capacity=unit.capacity, measure=unit.measure)
        elif unit and job.margin is None and unit.margin and unit.capacity and unit.measure == job.measure:
            job = replace(job, margin=unit.margin * (job.capacity or 0) / unit.capacity)
        completed.append(job)
    return completed


def _latest_versions(jobs: list[ListedJob]) -> list[ListedJob]:
    """A later version of a market message replaces the earlier ones."""
    latest: dict[str, float] = defaultdict(float)
    for job in jobs:
        latest[job.reference] = max(latest[job.reference], job.version)
    return [job for job in jobs if not job.reference or job.version == latest[job.reference]]


def _plannable(
    jobs: list[ListedJob], tables: dict[str, ListTable], set_aside: list[Fault], log: Log
) -> list[ListedJob]:
    """The jobs still to be done that have a length and a believable date."""
    years = _main_years(
        [job.start.year for job in jobs if job.start and job.status in ("planned", "under way")]
    )
    planned = []
    seen: dict[tuple[Any, ...], ListedJob] = {}
    for job in jobs:
        table = tables[job.sheet]
        if job.status in ("done", "cancelled"):
            problem = f"Left out of the plan: this job is {job.status}."
            log.notice(table.fault(job.row, table.column("status"), problem), (job.sheet, job.status))
        elif (job.days or 0) < SHORTEST_JOB:
            problem = f"{SET_ASIDE} {job.name} {NO_LENGTH}"
            set_aside.append(table.fault(job.row, table.column("length", "end"), problem, CORRECT_IT))
        elif job.start and job.start.year not in years:
            problem = f"{SET_ASIDE} {job.name} is more than {LONGEST_GAP_YEARS} years from the other jobs."
            set_aside.append(table.fault(job.row, table.column("start"), problem, CORRECT_IT))
        else:
            planned.append(job)
            _warn_of_gaps(job, table, log)
            first = seen.setdefault((job.plant, job.event, job.start, job.days, job.share), job)
            if first is not job and job.start:
                problem = f"This repeats row {first.row}, and both were read."
                log.warn(row_warning(job, problem, "If it is one job, clear one of the rows."), "repeated")
    return planned


def _main_years(years: list[int]) -> set[int]:
    """The largest run of years in which no gap is too long."""
    runs = [[year] for year in sorted(years)[:1]]
    for earlier, later in pairwise(sorted(years)):
        if later - earlier > LONGEST_GAP_YEARS:
            runs.append([])
        runs[-1].append(later)
    runs.sort(key=len, reverse=True)
    return set(runs[0] if runs else ())


def _warn_of_gaps(job: ListedJob, table: ListTable, log: Log) -> None:
    cost, start = table.column("cost"), table.column("start")
    if cost and job.cost is None:
        problem = f"{job.name} has no cost, so none is counted."
        log.warn(table.fault(job.row, cost, problem, "Give one if it is known."), "no cost")
    if start and job.start is None:
        problem = f"{job.name} has no start, so the plan chooses one."
        log.warn(table.fault(job.row, start, problem, "Give one if it is known."), "no start")


def _currency(tables: list[ListTable]) -> tuple[str, list[Fault]]:
    """The list's one currency. Two are a fault, because money is never converted."""
    places: dict[str, Fault] = {}
    for table in tables:
        for column in table.having("cost", "margin", "loss", "unit margin", "calendar"):
            named = [
                column_unit(column, table).currency,
                *(each.unit.currency for each in column.figures.values()),
            ]
            named += [stated_unit(text).currency for each in table.having("measure") for text in each.texts]
            for currency in filter(None, named if any(named) else [noted_unit(table).currency]):
                places.setdefault(currency, table.fault(table.header_row, column, ""))
    for symbol, codes in SHARED_SYMBOLS.items():
        if codes & places.keys():
            places.pop(symbol, None)
    first = next(iter(places), "")
    if len(places) < 2:
        return "USD" if first == "$" else first, []
    problem = f"The list has money in {listing(list(places))}, and currencies are never converted."
    remedy = "Give all money in one currency, or leave one of the columns out."
    return first, [replace(list(places.values())[1], problem=problem, remedy=remedy)]


def _budgets(notations: dict[ListTable, Notation], log: Log) -> dict[int, float]:
    """By year, the limits on the list's budget sheets. Rows for one year, such as one a site, are added."""
    budgets: dict[int, float] = defaultdict(float)
    for table, notation in notations.items():
        if table.use != "budget":
            continue
        reader = JobReader(notation, log)
        for row in table.body:
            years = years_in(reader.text(row, "year"))
            if len(years) == 1 and (limit := reader.amounts.money(row, "cost")) is not None:
                budgets[years[0]] += limit
        for row in table.body[-1:]:  # With years across the top, the last row is the budget or its total.
            label = shown(next(iter(table.grid.rows[row].values())))
            scale = SCALES.get(stated_unit(label).scale or noted_unit(table).scale, 1)
            for position, period in table.calendar.items():
                if figure := figure_of(table.grid.rows[row].get(position)):
                    budgets[period.first.year] += figure.value(notation.decimal_mark) * scale
    return budgets


def _no_jobs(tables: list[ListTable], jobs: list[ListedJob]) -> Fault:
    title = tables[0].title if tables else ""
    if all(table.use != "jobs" for table in tables):
        remedy = "It needs a unit or a job's name, and a duration or a start and an end. "
        remedy += "Say which columns hold them, or start from the template."
        return Fault(title, "", "", "No list of jobs was found.", remedy)
    if jobs and all(job.status in ("done", "cancelled") for job in jobs):
        return Fault(
            title,
            "",
            "",
            "Every job is done or cancelled, so there is nothing to plan.",
            "Add the next jobs.",
        )
    return Fault(
        title, "", "", "No row could be read as a job.", "Check the header row and the roles of the columns."
    )
