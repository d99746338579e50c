"""Builds the ordinary tables from a list's jobs and the assumptions."""

import re
from collections import Counter, defaultdict
from dataclasses import replace
from datetime import date
from itertools import pairwise
from math import ceil

import numpy as np

from ...domain.horizon import Horizon
from ...domain.network import (
    BudgetRow,
    CrewRow,
    Network,
    PlantRow,
    RuleRow,
    Settings,
    ShownUnit,
    TurnaroundRow,
)
from ...domain.records import HistoryRow
from ...wording import count, listing, money
from ...workbook.faults import Fault, Log
from ..cells.vocabulary import status_of
from ..jobs import SET_ASIDE, ListedJob
from .assumptions import MARGIN_SHAPES, AssumptionReader
from .timing import JobTiming, choose_horizon, job_timings, row_warning, with_due_dates

# Round figures in dollars that let a list without money be planned. Every plan that uses one says so.
ILLUSTRATIVE_MARGINS = {
    "bbl": 10.0,
    "t": 100.0,
    "MWh": 30.0,
    "1,000 m³": 300.0,
    "Mscf": 3.0,
    "m³": 60.0,
    "cargo": 20e6,
    "": 1000.0,
}
ILLUSTRATIVE_DAILY_MARGIN = 100_000.0
STOPS = "stops"  # A site that lists no people has a pool of these, so that its jobs cannot all pile up.
COMBINING = {"no": "Keep them apart, as they are now", "yes": "They may be combined into one stop"}


class NetworkBuilder:
    """Turns the jobs of a list into a network, asking for each assumption as it is needed."""

    def __init__(self, planned: list[ListedJob], done: list[ListedJob], currency: str, log: Log) -> None:
        self.log = log
        self.currency = currency
        self.done = done
        self.assumed = AssumptionReader(log)
        planned = with_due_dates(planned, done)
        self.settings: Settings = choose_horizon(planned, done, self.assumed)
        self.horizon = Horizon(self.settings)
        self.planned = [job for job in planned if self._is_inside(job)]
        self.timings = job_timings(self.planned, self.settings, log)
        self.staffed = {job.site for job in self.planned if job.people or job.trades}
        self.illustrative: set[str] = set()  # The plants whose margin nobody has stated.

    def build(self, budgets: dict[int, float]) -> Network:
        """The network. `budgets` are the limits that the list gives, by year."""
        margins = self._job_margins()
        largest: dict[str, float] = defaultdict(float)
        for job in self.planned:
            largest[job.plant] = max(largest[job.plant], margins[job.name])
        plants = self._plants(largest)
        rows = tuple(self._turnaround(timing, margins, largest) for timing in self.timings)
        return Network(
            settings=replace(self.settings, currency=self.currency, shown_in=self._shown_units(largest)),
            plants=plants,
            turnarounds=rows,
            crews=self._crews(rows),
            budgets=self._budgets(budgets),
            rules=(*self._months_to_avoid(rows), *self._kept_apart(rows)),
            history=tuple(map(_history_row, self.done)),
        )

    def _is_inside(self, job: ListedJob) -> bool:
        if job.start is None or 1 <= self.horizon.period_of(job.start) <= self.horizon.periods:
            return True
        problem = f"{SET_ASIDE} {job.name} starts outside the days that the plan covers."
        self.log.warn(
            row_warning(job, problem, "Change the plan's start, or the job's."), (job.sheet, job.row)
        )
        return False

    def _job_margins(self) -> dict[str, float]:
        """By job, what its whole unit earns in a day."""
        margins = {job.name: job.margin for job in self.planned if job.margin is not None}
        by_plant = {job.plant: job.margin for job in (*self.done, *self.planned) if job.margin is not None}
        lacking = [job for job in self.planned if job.margin is None and job.plant not in by_plant]
        measures = Counter(job.measure for job in lacking if job.capacity)
        for at, (measure, _) in enumerate(measures.most_common()):
            what = measure or "unit of capacity for a day"
            key = "list unit margin" + (f":{measure}" if at else "")
            help_text = "The list gives capacities but no money. The default is illustrative."
            default = ILLUSTRATIVE_MARGINS[measure]
            price = (
                self.assumed.number(key, f"Margin on each {what}", help_text, default, self.currency or "$")
                or 0
            )
            jobs = [job for job in lacking if job.capacity and job.measure == measure]
            margins |= {job.name: (job.capacity or 0) * price for job in jobs}
            by_plant |= {job.plant: margins[job.name] for job in jobs}
            self._warn_if_illustrative(key, jobs, f"{money(price, self.currency)} on each {what}")
        lacking = [job for job in lacking if job.plant not in by_plant]
        daily = 0.0
        if lacking:
            help_text = "For the units whose margin the list does not give."
            default = 0 if by_plant else ILLUSTRATIVE_DAILY_MARGIN
            help_text += "" if by_plant else " The default is illustrative."
            label = "Margin that a unit loses each day"
            daily = (
                self.assumed.number("list daily margin", label, help_text, default, self.currency or "$") or 0
            )
            self._warn_if_illustrative("list daily margin", lacking, f"{money(daily, self.currency)} a day")
        return {
            job.name: margins.get(job.name, by_plant.get(job.plant) or daily * (job in lacking))
            for job in self.planned
        }

    def _warn_if_illustrative(self, key: str, jobs: list[ListedJob], figure: str) -> None:
        if not self.assumed.is_default(key):
            return
        plants = list(dict.fromkeys(job.plant for job in jobs))
        self.illustrative.update(plants)
        who = "any unit" if len(jobs) == len(self.planned) else listing(plants, 3)
        problem = f"The list gives no margin for {who}, so an illustrative {figure} was assumed."
        self.log.warn(Fault("", "", "", problem, "Give your own figure before you rely on any sum of money."))

    def _plants(self, margins: dict[str, float]) -> tuple[PlantRow, ...]:
        help_text = "Paste twelve figures from January on, in any unit, or pick a shape."
        shape = self.assumed.shape("list margin shape", "How margins vary by month", help_text)
        chosen = self.assumed.listed[-1].value
        if chosen in MARGIN_SHAPES and chosen != "flat":
            problem = f"Margins follow the illustrative shape “{chosen}”, which is not your own forecast."
            self.log.warn(Fault("", "", "", problem, "Give twelve figures before you rely on any gain."))
        months_of = defaultdict(list)
        for month, factor in enumerate(shape, 1):
            if factor != 1:
                months_of[factor].append(month)
        sites = {job.plant: job.site for job in self.planned}
        rows = []
        for plant, daily in margins.items():
            rows.append(PlantRow(plant=plant, site=sites[plant] or None, margin=_rounded(7 * daily)))
            for factor, months in months_of.items() if daily else ():
                rows.append(PlantRow(plant=plant, months=tuple(months), margin=_rounded(7 * daily * factor)))
        return tuple(rows)

    def _period(self, day: date | None) -> int | None:
        return self.horizon.period_of(day) if day else None

    def _turnaround(
        self, timing: JobTiming, margins: dict[str, float], largest: dict[str, float]
    ) -> TurnaroundRow:
        job = timing.job
        # A plant has one margin, so a job that states a smaller one loses that part of it.
        share = job.share * (margins[job.name] / largest[job.plant] if largest[job.plant] else 1)
        people = [("people", job.people)] if job.people else []
        people += [] if job.site in self.staffed else [(STOPS, 1.0)]
        starts = [day for day in (timing.last, job.start, *timing.repeats) if day]
        shortest = None
        if timing.repeats and self.settings.move_limit is not None:
            # Move limit holds the first start only, so this keeps the later ones near their dates.
            gap = min((later - earlier).days for earlier, later in pairwise(starts))
            shortest = max(gap - self.settings.move_limit, 0) or None
        earliest = self._period(timing.earliest)
        days = _rounded(job.days or 0)
        return TurnaroundRow(
            name=self._series_name(job) if timing.repeats else job.name,
            plants=(job.plant,),
            kind=_kind(job),
            duration=int(days) if days.is_integer() else days,
            capacity_lost=None if _rounded(share) == 1 else _rounded(share),
            cost=job.cost,
            longest_interval=timing.longest,
            shortest_interval=shortest,
            last_turnaround=self._period(timing.last),
            earliest_start=earliest if earliest and earliest > 1 else None,
            latest_start=self._period(timing.latest),
            deferred_to=self._period(timing.deferred),
            approved_start=self._period(job.start),
            approved_repeats=tuple(map(self.horizon.period_of, timing.repeats)),
            pools=tuple(sorted((_pool(job, trade), (need,)) for trade, need in (*people, *job.trades))),
        )

    def _series_name(self, job: ListedJob) -> str:
        """The first job's name without its year, if the series is all that its unit has."""
        is_alone = sum(timing.job.plant == job.plant for timing in self.timings) == 1
        return re.sub(r" 20\d\d$", "", job.name) if is_alone else job.name

    def _crews(self, rows: tuple[TurnaroundRow, ...]) -> tuple[CrewRow, ...]:
        """A pool for each site and trade. By default it is as large as the list's own plan needs."""
        loads: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(self.horizon.periods))
        largest: dict[str, float] = defaultdict(float)
        for row in rows:
            for pool, (need,) in row.pools:
                largest[pool] = max(largest[pool], need)
                for start in filter(None, (row.approved_start, *row.approved_repeats)):
                    loads[pool][start - 1 : start - 1 + ceil(round(row.duration or 0, 6))] += need
        crews = []
        for pool in sorted(largest):
            peak = max(largest[pool], float(loads[pool].max()))
            help_text = "The default is the peak of your own plan. Leave it empty for no limit."
            unit = STOPS if pool.endswith(f" {STOPS}") else None
            label = f"Most at once: {pool}"
            size = self.assumed.number(f"list people:{pool}", label, help_text, peak, unit or "people")
            everyone = sum(need for row in rows for name, (need,) in row.pools if name == pool)
            crews.append(CrewRow(pool=pool, size=everyone if size is None else size, unit=unit))
        return tuple(crews)

    def _budgets(self, listed: dict[int, float]) -> tuple[BudgetRow, ...]:
        if not any(job.cost for job in self.planned):
            return ()
        help_text = "Leave it empty for " + ("the list's own budgets." if listed else "no limit.")
        limit = self.assumed.number(
            "list budget", "Budget for each year", help_text, None, self.currency or "$"
        )
        if limit is not None:
            return (BudgetRow(limit=limit),)
        years = set(self.horizon.year_of_period.tolist())
        return tuple(
            BudgetRow(year=year, limit=limit) for year, limit in sorted(listed.items()) if year in years
        )

    def _months_to_avoid(self, rows: tuple[TurnaroundRow, ...]) -> tuple[RuleRow, ...]:
        help_text = "No job runs in these months, unless it cannot get out of them. "
        months = self.assumed.months("list avoid months", "Months to avoid", help_text)
        if not months:
            return ()
        closed = np.concatenate([[0], np.cumsum(self.horizon.covered(None, None, months))])
        free: list[str] = []
        stuck: list[str] = []
        for row in rows:
            starts = self._window(row)
            ends = np.minimum(starts - 1 + ceil(round(row.duration or 0, 6)), self.horizon.periods)
            (free if (closed[ends] == closed[starts - 1]).any() else stuck).append(row.name or "")
        if stuck:
            problem = (
                f"{count(len(stuck), 'job')} cannot get out of the months to avoid: {listing(stuck, 4)}."
            )
            self.log.warn(Fault("", "", "", problem, "Let jobs move further, or accept these."))
        return (RuleRow(rule="blackout", plants=tuple(free), months=months),) if free else ()

    def _window(self, row: TurnaroundRow) -> np.ndarray:
        """The days on which a row may first start."""
        opening = (self.settings.frozen_until or 0) + 1
        first = max(row.earliest_start or 1, opening)
        last = min(
            row.latest_start or self.horizon.periods, self.horizon.periods - ceil(row.duration or 0) + 1
        )
        if row.approved_start and row.approved_start < opening:
            first = last = row.approved_start
        elif row.approved_start and (limit := self.settings.move_limit) is not None:
            first, last = max(first, row.approved_start - limit), min(last, row.approved_start + limit)
        return np.arange(first, last + 1)

    def _kept_apart(self, rows: tuple[TurnaroundRow, ...]) -> list[RuleRow]:
        """Two stops of a unit lose less on the same days, but only the user knows if they can share them."""
        days_of: dict[str, dict[str, range]] = defaultdict(dict)
        for row in rows:
            if row.approved_start and not row.longest_interval:
                days = range(row.approved_start, row.approved_start + ceil(round(row.duration or 0, 6)))
                days_of[row.plants[0]][row.name or ""] = days
        groups = [group for jobs in days_of.values() for group in _separate_groups(jobs)]
        help_text = (
            "Combining two stops of a unit saves days, if the work can really be done at the same time."
        )
        if (
            not groups
            or self.assumed.choice("list combine", "Stops of one unit", help_text, COMBINING) == "yes"
        ):
            return []
        return [RuleRow(rule="apart", plants=group) for group in groups]

    def _shown_units(self, margins: dict[str, float]) -> tuple[ShownUnit, ...]:
        sign = money(1, self.currency)[:-1].strip()
        units = [ShownUnit("duration", "days", 1 / 7), ShownUnit("interval", "years", 365.25 / 7)]
        if max((job.cost or 0 for job in self.planned), default=0) >= 1e6:
            units.append(ShownUnit("cost", f"{sign} M" if len(sign) > 1 else f"{sign}M", 1e6))
        if any(margins.values()):
            units.append(ShownUnit("margin", f"{sign}/day", 7.0))
        return tuple(units)


def _rounded(value: float) -> float:
    return float(f"{value:.12g}")


def _kind(job: ListedJob) -> str | None:
    """The list's own kind, or its name for the job if that is short and does not name the unit."""
    if job.kind:
        return None if status_of(job.kind) else job.kind
    is_kind = (
        job.unit.casefold() not in job.event.casefold() and len(job.event) <= 25 and ";" not in job.event
    )
    return job.event if job.event and is_kind else None


def _pool(job: ListedJob, trade: str) -> str:
    return f"{job.site or 'Site'} {trade}".replace(";", ",")


def _separate_groups(jobs: dict[str, range]) -> list[tuple[str, ...]]:
    """Groups of jobs that share no day, such that each job is in a group that can take no other."""
    groups: list[tuple[str, ...]] = []
    covered: set[str] = set()
    for name in jobs:
        if name in covered:
            continue
        members = {name}
        taken = set(jobs[name])
        for other, days in jobs.items():
            if taken.isdisjoint(days):
                members.add(other)
                taken.update(days)
        covered |= members
        if len(members) > 1:
            groups.append(tuple(each for each in jobs if each in members))
    return groups


def _history_row(job: ListedJob) -> HistoryRow:
    """A list with one set of dates has only the actual ones, so it says nothing about overruns."""
    has_plan = (job.start, job.days) != (job.actual_start, job.actual_days)
    return HistoryRow(
        name=job.name,
        plants=(job.plant,),
        kind=_kind(job),
        planned_start=job.start if has_plan else None,
        planned_days=job.days if has_plan else None,
        planned_cost=job.cost,
        actual_start=job.actual_start,
        actual_days=job.actual_days,
        actual_cost=job.actual_cost,
    )
