"""One turnaround's figures, and those of a whole plan."""

from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd

from ...domain.case import Case
from ...domain.directory import Directory
from ...domain.display import duration_unit
from ...domain.horizon import Horizon
from ...domain.names import whole_week
from ...domain.network import ShownUnit
from ...domain.plan import Result, plan_of, schedule_of
from ...domain.schedule import Occurrence, Schedule
from ...errors import ScenarioError
from ...wording import count, listing, money, quantity, week_span
from ..naming import date_cells, day_text, week_text
from .cover import WAYS, Cover

METHOD = (
    "Longer jobs are counted first, and each is charged the margin that it adds to those before it, so a job "
    "inside a longer stop loses nothing more. Jobs with the same start and length share what they lose "
    "together. Lost margin is discounted like profit; with discounted spending it adds up to the turnaround "
    "loss."
)
MOST_MATERIALS_TOLD = 3


@dataclass(frozen=True, eq=False, kw_only=True)
class Impact:
    """What one carrying out of a turnaround costs and loses."""

    name: str
    plants: tuple[str, ...]  # And assets.
    kind: str
    number: int  # From 1; 0 for one that is under way in week 1.
    start: int
    end: int
    length: float  # In weeks.
    workers: dict[str, float]  # By pool, at its peak.
    cost: float  # Its Cost and wages. This and the next two are undiscounted.
    premiums: float  # Its part of those for extra hires, by its workers in each week.
    move_cost: float
    discounted_spending: float
    due: int | None  # The last week in which it may start.
    overlaps: tuple[str, ...]  # Other turnarounds that stop one of its plants or assets at the same time.
    lost_margin: float | None = None  # None: not worked out, or operations are impossible without it.
    cover: tuple[Cover, ...] = ()
    horizon: Horizon
    duration_unit: ShownUnit

    @property
    def spending(self) -> float:
        return self.cost + self.premiums + self.move_cost

    @property
    def loss(self) -> float | None:
        """Its part of the plan's turnaround loss."""
        return None if self.lost_margin is None else self.lost_margin + self.discounted_spending

    @property
    def slack(self) -> int | None:
        """The weeks by which it starts before it is due."""
        return None if self.due is None else self.due - self.start

    @property
    def dates(self) -> str:
        weeks = week_span(self.start, self.end)
        first, last_week, after = map(self.horizon.date_of, (self.start, self.end, self.end + 1))
        if first is None or last_week is None or after is None:
            return weeks
        days = round((after - last_week).days * (self.length - (self.end - self.start)))
        return f"{day_text(first)} to {day_text(last_week + timedelta(days=max(days, 1) - 1))}, {weeks}"

    @property
    def sentence(self) -> str:
        currency = self.horizon.settings.currency
        length = f"{round(self.length / self.duration_unit.size, 1):g} {self.duration_unit.label}"
        length = length.removesuffix("s") if length.startswith("1 ") else length
        text = f"{self.name} runs for {length} ({self.dates}) and costs {money(self.spending, currency)}"
        text += " from week 1 on." if self.number == 0 else "."
        if self.lost_margin:
            verb = "loses" if self.lost_margin > 0 else "gains"
            beyond = f" beyond what it shares with {listing(self.overlaps)}" * bool(self.overlaps)
            text += f" It {verb} {money(abs(self.lost_margin), currency)} of margin{beyond}."
        elif self.lost_margin is not None:
            inside = f": it is done during {listing(self.overlaps)}" * bool(self.overlaps)
            text += f" It loses no margin{' of its own' * bool(self.overlaps)}{inside}."
        if self.due is not None and self.slack is not None:
            spare = count(self.slack, "week") if self.slack else "no time"
            text += f" It is due by {week_text(self.horizon, self.due)}, with {spare} to spare."
        return text

    @property
    def cover_sentence(self) -> str:
        """Empty where no market notices the stop."""
        parts = []
        for cover in self.cover[:MOST_MATERIALS_TOLD]:
            shares = sorted(((getattr(cover, way) / cover.missing, way) for way in WAYS), reverse=True)
            ways = listing([f"{share:.0%} {WAYS[way][1]}" for share, way in shares if share >= 0.005])
            text = f"{cover.material} has a gap of {quantity(cover.missing)} {cover.unit}: {ways}"
            if cover.lost_in_other_weeks > 0.05 * cover.missing:
                text += f"; in other weeks, sales fall by {quantity(cover.lost_in_other_weeks)} {cover.unit}"
            parts.append(f"{text}.")
        return " ".join(parts)

    def row(self) -> dict[str, Any]:
        return {
            "Turnaround": self.name,
            "Plant": "; ".join(self.plants),
            "Kind": self.kind,
            "Start week": self.start,
            **date_cells(self.horizon, "Start date", self.start),
            f"Duration ({self.duration_unit.label})": round(self.length / self.duration_unit.size, 2),
            "Spending": self.spending,
            "Discounted spending": self.discounted_spending,
            "Lost margin": self.lost_margin,
            "Turnaround loss": self.loss,
            "Due week": self.due,
            **date_cells(self.horizon, "Due date", self.due),
            "Slack (weeks)": self.slack,
        }

    def cover_table(self) -> pd.DataFrame:
        headings = {"material": "Material", "unit": "Unit", "missing": "Gap"}
        headings |= {way: heading for way, (heading, _) in WAYS.items()}
        headings["lost_in_other_weeks"] = "Sales lost in other weeks"
        rows = [[getattr(cover, name) for name in headings] for cover in self.cover]
        return pd.DataFrame(rows, columns=list(headings.values()))


@dataclass(frozen=True, eq=False)
class Impacts:
    """Every turnaround of a plan, in order of time."""

    items: tuple[Impact, ...]
    currency: str
    interrupted: bool = False
    method = METHOD

    def find(self, name: str, start: int) -> Impact | None:
        return next((item for item in self.items if (item.name, item.start) == (name, start)), None)

    @property
    def sentence(self) -> str:
        priced = [item for item in self.items if item.loss is not None]
        if not priced:
            return "No turnaround has been priced."
        top = max(priced, key=lambda item: item.loss or 0.0)
        return (
            f"The dearest turnaround{' so far' * self.interrupted} is {top.name} in "
            f"{week_text(top.horizon, top.start)}: {money(top.spending, self.currency)} of spending and "
            f"{money(top.lost_margin or 0.0, self.currency)} of lost margin."
        )

    def table(self) -> pd.DataFrame:
        table = pd.DataFrame(item.row() for item in self.items)
        return table.astype({"Due week": "Int64", "Slack (weeks)": "Int64"}) if self.items else table

    def cover_table(self) -> pd.DataFrame:
        return pd.DataFrame(
            {"Turnaround": item.name, "Start week": item.start, **row}
            for item in self.items
            if item.cover
            for row in item.cover_table().to_dict("records")
        )

    def tables(self) -> dict[str, pd.DataFrame]:
        tables = {"Loss by turnaround": self.table(), "Market cover": self.cover_table()}
        return {title: table for title, table in tables.items() if not table.empty}


def facts(result: Result, name: str, start: int | None = None) -> Impact:
    """All but the lost margin and the cover, which need operations planned again."""
    return facts_of(result.case, schedule_of(result), find_occurrence(result, name, start))


def find_occurrence(result: Result, name: str, start: int | None) -> Occurrence:
    """By a turnaround's name, or a plant's that has no other, and its start (None: the first in the plan)."""
    plan_of(result)
    name = Directory.of(result.case).only_turnaround(name)
    own = [each for each in schedule_of(result).occurrences if each.turnaround.name == name]
    if not own:
        raise ScenarioError(f"This plan has no turnaround at “{name}”.")
    if start is None:
        return next((each for each in own if not each.under_way), own[0])
    if found := next((each for each in own if each.start == whole_week(start)), None):
        return found
    weeks = listing([str(each.start) for each in own])
    raise ScenarioError(f"{name} starts in week {weeks}, not {whole_week(start)}.")


def facts_of(case: Case, schedule: Schedule, occurrence: Occurrence) -> Impact:
    turnaround = occurrence.turnaround
    spent = occurrence.spending(case)
    premiums = np.zeros(case.periods)
    for pool, crew in turnaround.crews.items():
        load = schedule.crew_load[pool]
        share = np.divide(
            occurrence.spread(crew, case.periods), load, out=np.zeros(case.periods), where=load > 0
        )
        premiums += share * schedule.extra_hires[pool] * case.pool(pool).premium
    move_cost = turnaround.move_cost * occurrence.moved
    overlaps = (
        other.turnaround.name
        for other in schedule.occurrences
        if other.turnaround is not turnaround
        and other.start <= occurrence.end
        and occurrence.start <= other.end
        and other.turnaround.losses.keys() & turnaround.losses.keys()
    )
    starts = schedule[turnaround.name]
    return Impact(
        name=turnaround.name,
        plants=tuple(turnaround.losses),
        kind=turnaround.kind,
        number=occurrence.number,
        start=occurrence.start,
        end=occurrence.end,
        length=turnaround.length,
        workers={pool: max(crew) for pool, crew in turnaround.crews.items() if any(crew)},
        cost=float(spent.sum()),
        premiums=float(premiums.sum()),
        move_cost=move_cost,
        discounted_spending=float((spent + premiums) @ case.horizon.discount) + move_cost,
        due=None if occurrence.under_way else turnaround.terms.due(starts, occurrence.number - 1),
        overlaps=tuple(dict.fromkeys(overlaps)),
        horizon=case.horizon,
        duration_unit=duration_unit(case),
    )
