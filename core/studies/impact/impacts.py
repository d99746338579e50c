"""One turnaround's figures, and those of a whole plan."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from ...domain.case import Case
from ...domain.directory import Directory
from ...domain.display import duration_unit
from ...domain.horizon import Horizon
from ...domain.names import Moment, as_moment
from ...domain.network import ShownUnit
from ...domain.plan import Result, plan_of, schedule_of
from ...domain.schedule import Occurrence, Schedule
from ...domain.time_wording import at_text, day_text, duration_text, moment_text, span_text, start_text
from ...errors import ScenarioError
from ...wording import count, listing, money, quantity
from ..naming import time_cells
from .cover import WAYS, Cover

METHOD = (
    "Longer jobs are counted first, and each is charged the margin that it adds to those before it, so a job "
    "inside a longer stop loses nothing more. Jobs with the same start and length share what they lose "
    "together. Lost margin is discounted like profit, and spending is not."
)
MOST_MATERIALS_TOLD = 3


@dataclass(frozen=True, eq=False, kw_only=True)
class Impact:
    """What one stop costs and loses. Its times and lengths are in periods."""

    name: str
    plants: tuple[str, ...]  # And assets.
    kind: str
    number: int  # From 1; 0 for one that is under way as the horizon begins.
    start: int
    end: int
    length: float
    workers: dict[str, float]  # By pool, at its peak.
    cost: float  # Its Cost and wages, undiscounted.
    premiums: float  # Its part of those for extra hires, by its workers in each period; undiscounted.
    move_cost: float
    discounted_spending: float
    due: int | None  # The last period in which it may start.
    overlaps: tuple[str, ...]  # Other turnarounds that stop one of its plants or assets at the same time.
    lost_margin: float | None = None  # None: not worked out, or operations are impossible without it.
    cover: tuple[Cover, ...] = ()
    horizon: Horizon
    duration_unit: ShownUnit

    @property
    def spending(self) -> float:
        """What it takes from the budget, undiscounted."""
        return self.cost + self.premiums

    @property
    def loss(self) -> float | None:
        """Its part of the plan's turnaround loss, discounted."""
        return (
            None if self.lost_margin is None else self.lost_margin + self.discounted_spending + self.move_cost
        )

    @property
    def slack(self) -> int | None:
        """The periods by which it starts before it is due."""
        return None if self.due is None else self.due - self.start

    @property
    def dates(self) -> str:
        """Its first and last day or, without a Start date, its weeks."""
        horizon = self.horizon
        if horizon.settings.start_date is None:
            return span_text(horizon, self.start, self.end)
        last_period, after = horizon.first_day(self.end), horizon.first_day(self.end + 1)
        days = round((after - last_period).days * (self.length - (self.end - self.start)))
        ends = [horizon.first_day(self.start), last_period + timedelta(days=max(days, 1) - 1)]
        return " to ".join(map(day_text, dict.fromkeys(ends)))

    @property
    def sentence(self) -> str:
        """Its dates, its spending, the margin that it loses and the time that it has to spare."""
        horizon = self.horizon
        currency = horizon.settings.currency
        text = f"{self.name} runs for {duration_text(horizon, self.length)} ({self.dates})"
        text += f" and costs {money(self.spending, currency)}"
        text += f" from {start_text(horizon, 1)} on." if self.number == 0 else "."
        if self.move_cost:
            text += f" Moving it from its approved start costs {money(self.move_cost, currency)}."
        others = listing(self.overlaps)
        if self.lost_margin:
            verb = "loses" if self.lost_margin > 0 else "gains"
            text += f" It {verb} {money(abs(self.lost_margin), currency)} of margin"
            text += " (discounted)" if horizon.settings.discount_rate else ""
            text += f" beyond what it shares with {others}." if others else "."
        elif self.lost_margin is not None:
            text += (
                f" It loses no margin of its own: it is done during {others}."
                if others
                else " It loses no margin."
            )
        if self.due is not None:
            spare = duration_text(horizon, self.slack) if self.slack else "no time"
            text += f" It is due by {start_text(horizon, self.due)}, with {spare} to spare."
        return text

    @property
    def cover_sentence(self) -> str:
        """How its markets are supplied meanwhile. Empty where no market notices the stop."""
        parts = []
        for cover in self.cover[:MOST_MATERIALS_TOLD]:
            shares = sorted(((getattr(cover, way) / cover.missing, way) for way in WAYS), reverse=True)
            ways = listing([f"{share:.0%} {WAYS[way][1]}" for share, way in shares if share >= 0.005])
            text = f"{cover.material} has a gap of {quantity(cover.missing)} {cover.unit}: {ways}"
            if cover.lost_in_other_weeks > 0.05 * cover.missing:
                text += f"; at other times, sales fall by {quantity(cover.lost_in_other_weeks)} {cover.unit}"
            parts.append(f"{text}.")
        return " ".join(parts)

    def row(self) -> dict[str, Any]:
        """Its row in the table of a whole plan."""
        return {
            "Turnaround": self.name,
            "Plant": "; ".join(self.plants),
            "Kind": self.kind,
            **time_cells(self.horizon, "Start week", self.start),
            f"Duration ({self.duration_unit.label})": round(self.length / self.duration_unit.size, 2),
            "Spending": self.spending,
            "Discounted spending": self.discounted_spending,
            "Move cost": self.move_cost,
            "Lost margin": self.lost_margin,
            "Turnaround loss": self.loss,
            **time_cells(self.horizon, "Due week", self.due),
            f"Slack ({self.horizon.settings.step}s)": self.slack,
        }

    def cover_table(self) -> pd.DataFrame:
        """A row for each material that it makes scarce."""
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
    # By component, the part of the turnaround loss that belongs to no single stop, such as Wear.
    other: dict[str, float] = field(default_factory=dict)
    method = METHOD

    def find(self, name: str, start: int) -> Impact | None:
        """The stop of this turnaround that starts in this period."""
        return next((item for item in self.items if (item.name, item.start) == (name, start)), None)

    @property
    def complete(self) -> bool:
        """Whether every stop's lost margin is known."""
        return all(item.lost_margin is not None for item in self.items)

    def largest(self) -> list[Impact]:
        """The stops by falling turnaround loss or, if any lost margin is unknown, all by spending alone."""
        if self.complete:
            return sorted(self.items, key=lambda item: -(item.loss or 0.0))
        return sorted(self.items, key=lambda item: (-item.spending, -item.length))

    @property
    def caveat(self) -> str:
        """A warning if some lost margins are unknown, and otherwise nothing."""
        unknown = sum(item.lost_margin is None for item in self.items)
        if not unknown:
            return ""
        why = "there was no time" if self.interrupted else "operations are impossible without them"
        return (
            f"The lost margin of {unknown:,} of {count(len(self.items), 'stop')} was not worked out, because "
            f"{why}. Stops are therefore ranked by spending alone."
        )

    @property
    def sentence(self) -> str:
        """The dearest stop."""
        priced = [item for item in self.items if item.loss is not None]
        if not priced:
            return "No turnaround has been priced."
        top = max(priced, key=lambda item: item.loss or 0.0)
        return (
            f"The dearest turnaround{'' if self.complete else ' of those priced'} is {top.name} "
            f"{at_text(top.horizon, top.start)}: {money(top.spending, self.currency)} of spending and "
            f"{money(top.lost_margin or 0.0, self.currency)} of lost margin."
        )

    def table(self) -> pd.DataFrame:
        """A row for each stop, then one for each of `other`, so that the losses add up to the plan's."""
        rows = [item.row() for item in self.items]
        rows += [{"Turnaround": name, "Turnaround loss": amount} for name, amount in self.other.items()]
        table = pd.DataFrame(rows)
        whole = [
            name for name in table if name in ("Start week", "Due week") or str(name).startswith("Slack")
        ]
        return table.astype(dict.fromkeys(whole, "Int64"))

    def cover_table(self) -> pd.DataFrame:
        """A row for each stop and material."""
        return pd.DataFrame(
            {"Turnaround": item.name, **time_cells(item.horizon, "Start week", item.start), **row}
            for item in self.items
            if item.cover
            for row in item.cover_table().to_dict("records")
        )

    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables, by the title of their sheet."""
        tables = {"Loss by turnaround": self.table(), "Market cover": self.cover_table()}
        return {title: table for title, table in tables.items() if not table.empty}


def facts(result: Result, name: str, start: Moment | None = None) -> Impact:
    """One stop's figures but for the lost margin and the cover, which need operations planned again."""
    return facts_of(result.case, schedule_of(result), [find_occurrence(result, name, start)])[0]


def find_occurrence(result: Result, name: str, start: Moment | None) -> Occurrence:
    """A stop by its turnaround's name, or its plant's, and its start's date or week (None: the first)."""
    plan_of(result)
    horizon = result.case.horizon
    name = Directory.of(result.case).only_turnaround(name)
    own = [each for each in schedule_of(result).occurrences if each.turnaround.name == name]
    if not own and result.case.turnarounds[name].optional:
        raise ScenarioError(f"This plan leaves out “{name}”.")
    if not own:
        raise ScenarioError(f"This plan has no turnaround at “{name}”.")
    if start is None:
        return next((each for each in own if not each.under_way), own[0])
    for each in own:
        if horizon.first_period(start) <= each.start <= horizon.last_period(start):
            return each
    moments = (
        horizon.date_of(each.start) if isinstance(start, date) else horizon.week_of(each.start)
        for each in own
    )
    starts = listing([moment_text(moment) for moment in moments if moment is not None])
    raise ScenarioError(f"The plan has {name} at {starts}, not {moment_text(as_moment(start))}.")


def facts_of(case: Case, schedule: Schedule, occurrences: Sequence[Occurrence]) -> list[Impact]:
    """As `facts`, for several stops of a schedule."""
    by_asset: dict[str, list[Occurrence]] = defaultdict(list)
    for each in schedule.occurrences:
        for asset in each.turnaround.losses:
            by_asset[asset].append(each)
    return [_impact(case, schedule, occurrence, by_asset) for occurrence in occurrences]


def _impact(
    case: Case, schedule: Schedule, occurrence: Occurrence, by_asset: Mapping[str, list[Occurrence]]
) -> Impact:
    turnaround = occurrence.turnaround
    starts = schedule[turnaround.name]
    spent = occurrence.spending(case)
    premiums = np.zeros(case.periods)
    for pool, crew in turnaround.crews.items():
        load = schedule.crew_load[pool]
        share = np.divide(
            occurrence.spread(crew, case.periods), load, out=np.zeros(case.periods), where=load > 0
        )
        premiums += share * schedule.extra_hires[pool] * case.pool(pool).premium
    overlaps = (
        other.turnaround.name
        for asset in turnaround.losses
        for other in by_asset[asset]
        if other.turnaround is not turnaround
        and other.start <= occurrence.end
        and occurrence.start <= other.end
    )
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
        move_cost=_move_cost(case, starts, occurrence),
        discounted_spending=float((spent + premiums) @ case.horizon.discount),
        due=None if occurrence.under_way else turnaround.terms.due(starts, occurrence.number - 1),
        overlaps=tuple(sorted(set(overlaps))),
        horizon=case.horizon,
        duration_unit=duration_unit(case),
    )


def _move_cost(case: Case, starts: Sequence[int], occurrence: Occurrence) -> float:
    """Each of a job's Move costs goes to the start that is nearest to where the domain books it."""
    paid = case.prices[occurrence.turnaround.name].money(starts).get("Move costs")
    if paid is None or occurrence.under_way:
        return 0.0
    return sum(
        -float(paid[position])
        for position in np.flatnonzero(paid)
        if min(starts, key=lambda start: abs(start - 1 - position)) == occurrence.start
    )
