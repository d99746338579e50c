"""A review of a planner's own plan before anything is moved: what is overdue, what clashes, what it costs."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from ..domain.case import Case
from ..domain.horizon import MONTH_NAMES
from ..domain.schedule import Occurrence, Schedule
from ..domain.time_wording import span_text
from ..importer import ListedJob
from ..wording import listing

FLAT = 1e-9  # A margin that varies by less than this share is the same all year.


@dataclass(frozen=True)
class OverdueJob:
    """A job that the list plans after its due date."""

    name: str
    due: date
    start: date

    @property
    def days_late(self) -> int:
        """Count the days from its due date to its planned start."""
        return (self.start - self.due).days


@dataclass(frozen=True)
class StopClash:
    """Units of one site that are down at the same time."""

    site: str
    when: str
    most_at_once: int
    jobs: tuple[str, ...]


@dataclass(frozen=True)
class CrewPeak:
    """The busiest time of a pool of people, or a time at which it is over its limit."""

    pool: str
    when: str
    needed: float
    limit: float | None
    jobs: tuple[str, ...]

    @property
    def over(self) -> bool:
        """Tell whether more people are needed than the limit allows."""
        return self.limit is not None and self.needed > self.limit * (1 + FLAT)


@dataclass(frozen=True)
class YearCost:
    """What the jobs of one year cost. Jobs and their cost count in the year in which they start."""

    year: int
    jobs: int
    days: float
    spending: float
    lost_margin: float
    budget: float | None

    @property
    def over(self) -> bool:
        """Tell whether the spending is above the budget."""
        return self.budget is not None and self.spending > self.budget * (1 + FLAT)


@dataclass(frozen=True)
class PlanReview:
    """The plan as its owner made it: each job at its approved start, and no other."""

    overdue: tuple[OverdueJob, ...]
    has_due_dates: bool
    stop_clashes: tuple[StopClash, ...]  # The most units at once first.
    crew_peaks: tuple[CrewPeak, ...]
    in_avoided_months: tuple[str, ...]  # Each job with its months.
    years: tuple[YearCost, ...]
    undated: tuple[str, ...]  # Jobs without an approved start, which none of the figures count.

    @property
    def breaks_limits(self) -> bool:
        """Tell whether a plan must differ from this one to keep the limits on people, money and months."""
        limited: list[CrewPeak | YearCost] = [*self.crew_peaks, *self.years]
        return bool(self.in_avoided_months) or any(each.over for each in limited)


def review_plan(case: Case, jobs: Sequence[ListedJob]) -> PlanReview:
    """Review the approved starts of an imported list. Its rows give the due dates."""
    approved = {
        name: [start for start in each.terms.approved_starts if 1 <= start <= case.periods]
        for name, each in case.turnarounds.items()
    }
    schedule = Schedule(case, approved)
    undated = [name for name, each in case.turnarounds.items() if each.timing.count and not approved[name]]
    return PlanReview(
        overdue=tuple(sorted(_overdue(jobs), key=lambda job: -job.days_late)),
        has_due_dates=any(job.due_by for job in jobs),
        stop_clashes=tuple(sorted(_stop_clashes(case, schedule), key=lambda clash: -clash.most_at_once)),
        crew_peaks=tuple(_crew_peaks(case, schedule)),
        in_avoided_months=tuple(_in_avoided_months(case, schedule)),
        years=tuple(_years(case, schedule)),
        undated=tuple(undated),
    )


def can_gain(case: Case) -> bool:
    """Tell whether a job's date can change the profit at all. If so, only a search can say by how much."""
    if not _can_move(case):
        return False
    if case.demands or case.horizon.settings.discount_rate or is_seasonal(case) or _can_shelter(case):
        return True
    if any(np.ptp(pool.wage) or pool.premium.any() for pool in case.pools):
        return True
    jobs = case.turnarounds.values()
    return any(job.wear_cost or job.gain_after or job.terms.optional or job.terms.recurring for job in jobs)


def what_would_matter(case: Case) -> tuple[str, ...]:
    """Name the inputs that could make one date better than another, the most telling first."""
    inputs = []
    if not _can_move(case):
        inputs.append("Room to move. Every job is held at its date by its window or by the limit on moves.")
    if not case.demands and not any(plant.margin.any() for plant in case.plants):
        inputs.append("What each unit earns in a day. Without it, a stop loses nothing whenever it is.")
    if not case.demands and not is_seasonal(case):
        inputs.append("How margins vary by month. While they are flat, a stop costs the same on any date.")
    elif _can_move(case) and any(job.terms.move_limit is not None for job in case.turnarounds.values()):
        inputs.append("How far a job may move. A cheaper season may lie beyond the limit, or its due date.")
    if any(np.isfinite(pool.size).any() for pool in case.pools) and is_seasonal(case):
        inputs.append("How much work a site can hold at once. More would let jobs share the cheapest months.")
    return tuple(inputs)


def _can_move(case: Case) -> bool:
    return any(len(job.timing.first) > 1 or job.terms.recurring for job in case.turnarounds.values())


def is_seasonal(case: Case) -> bool:
    """Tell whether any plant's margin changes through the horizon."""
    return any(np.ptp(plant.margin) > FLAT * np.abs(plant.margin).max() for plant in case.plants)


def _can_shelter(case: Case) -> bool:
    """Two jobs on one unit lose less if they can overlap, and together take more than all of it."""
    for plant in case.plants:
        jobs = [job for job in case.stoppers.get(plant.name, ()) if job.timing.first]
        if not plant.margin.any() or len(jobs) < 2 or _kept_apart(case, {job.name for job in jobs}):
            continue
        reach = np.zeros(case.periods)
        for job in jobs:
            first, last = (
                job.timing.first[0],
                job.timing.last_start if job.terms.recurring else job.timing.first[-1],
            )
            reach[first - 1 : last + job.duration - 1] += max(job.losses[plant.name])
        if reach.max() > 1 + FLAT:
            return True
    return False


def _kept_apart(case: Case, names: set[str]) -> bool:
    for rule in case.rules:
        alone = {member.turnarounds[0] for member in rule.members if len(member.turnarounds) == 1}
        if rule.kind == "apart" and rule.limit == 1 and rule.holds.all() and names <= alone:
            return True
    return False


def _overdue(jobs: Iterable[ListedJob]) -> Iterator[OverdueJob]:
    for job in jobs:
        if job.status == "planned" and job.start and job.due_by and job.start > job.due_by:
            yield OverdueJob(job.name, job.due_by, job.start)


def _runs(marked: np.ndarray) -> Iterator[tuple[int, int]]:
    """Give the first and last period of each unbroken run of marked periods."""
    edges = np.flatnonzero(np.diff(marked, prepend=False, append=False))
    return zip((edges[::2] + 1).tolist(), edges[1::2].tolist(), strict=True)


def _running(occurrences: Sequence[Occurrence], first: int, last: int) -> tuple[str, ...]:
    inside = sorted(
        (each.start, each.turnaround.name) for each in occurrences if each.start <= last and each.end >= first
    )
    return tuple(dict.fromkeys(name for _, name in inside))


def _stop_clashes(case: Case, schedule: Schedule) -> Iterator[StopClash]:
    """A job counts as one stop however many units it takes down, and so do all the jobs on one unit."""
    sites: dict[str, list[Occurrence]] = defaultdict(list)
    for each in schedule.occurrences:
        sites[case.site_of(each.turnaround)].append(each)
    for site, occurrences in sites.items():
        down: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(case.periods, dtype=bool))
        for each in occurrences:
            down[next(iter(each.turnaround.losses))][each.positions(case.periods)] = True
        at_once = np.sum(list(down.values()), axis=0)
        for first, last in _runs(at_once > 1):
            most = int(at_once[first - 1 : last].max())
            yield StopClash(
                site, span_text(case.horizon, first, last), most, _running(occurrences, first, last)
            )


def _crew_peaks(case: Case, schedule: Schedule) -> Iterator[CrewPeak]:
    for pool in case.pools:
        load = schedule.crew_load[pool.name]
        room = pool.size + pool.extra
        users = [each for each in schedule.occurrences if each.turnaround.peak_workers(pool.name)]
        spans = list(_runs(load > room * (1 + FLAT)))
        # The peak of a pool that counts stops is already among the overlaps.
        if not spans and load.any() and pool.unit != "stops":
            spans = list(_runs(load == load.max()))[:1]
        for first, last in spans:
            worst = first - 1 + int(load[first - 1 : last].argmax())
            limit = float(room[worst]) if np.isfinite(room[worst]) else None
            when = span_text(case.horizon, first, last)
            yield CrewPeak(pool.name, when, float(load[worst]), limit, _running(users, first, last))


def _in_avoided_months(case: Case, schedule: Schedule) -> Iterator[str]:
    blackouts = [(set(rule.turnarounds), rule.holds) for rule in case.rules if rule.kind == "blackout"]
    for each in (each for each in schedule.occurrences if not each.under_way):
        inside = each.positions(case.periods)
        months = {
            case.horizon.month_of(inside.start + offset + 1).month_of_year
            for names, holds in blackouts
            if each.turnaround.name in names
            for offset in np.flatnonzero(holds[inside]).tolist()
        }
        if months:
            yield f"{each.turnaround.name} ({listing([MONTH_NAMES[month - 1] for month in sorted(months)])})"


def _years(case: Case, schedule: Schedule) -> Iterator[YearCost]:
    year_of = case.horizon.year_of_period
    spending = sum(schedule.spending.values(), np.zeros(case.periods))
    lost = sum((plant.margin for plant in case.plants), -schedule.margin)
    for year in np.unique(year_of).tolist():
        jobs = [
            each for each in schedule.occurrences if not each.under_way and year_of[each.start - 1] == year
        ]
        limits = [budget.limit for budget in case.budgets if budget.year == year and not budget.applies_to]
        cost = YearCost(
            year=year,
            jobs=len(jobs),
            days=sum(each.turnaround.length for each in jobs) * case.horizon.days_per_period,
            spending=float(spending[year_of == year].sum()),
            lost_margin=float(lost[year_of == year].sum()),
            budget=min(limits, default=None),
        )
        if cost.jobs or round(cost.lost_margin):
            yield cost
