"""A network as its workbook states it: one record per row, with None for a blank cell.

Nothing here is inherited or defaulted; `resolve` does that. Dates and lengths of time are already counted in
periods, which are days where `Settings.step` is "day", even in fields named after weeks. Only
`Settings.weeks` and rates (capacities, supplies, margins, wages, wear) are by the week whatever the step.
"""

import hashlib
from dataclasses import dataclass, field, fields, is_dataclass
from datetime import date
from functools import cached_property
from typing import Any, Literal

from .records import HistoryRow, RevisionRow

Lifting = Literal["any week", "month end", "weekly"]
RuleKind = Literal["apart", "together", "blackout", "fixed", "after", "during", "one of"]
# A number is that one month of the horizon, from 1; a name ("January") is that month of every year.
Month = int | str
# One figure for a whole turnaround, one for each of its weeks or, by the day, one for each of its days.
WeeklyFigures = tuple[float, ...]


def _added(default: Any = None) -> Any:
    """A field that format 2 lacks. At its default it stays out of digests, so stored plans still match."""
    return field(default=default, metadata={"added": True})


@dataclass(frozen=True)
class ShownUnit:
    """A unit in which the user stated one kind of figure."""

    kind: Literal["duration", "interval", "rate", "amount", "cost", "margin"]
    label: str  # "days", "kb/d", "$M".
    size: float  # One of it in the model's terms: weeks, a material's Unit (a week), money (a week).
    material: str = ""  # For a rate or an amount.


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The Settings sheet."""

    weeks: int
    weeks_per_month: int | Literal["calendar"] = 4
    start_date: date | None = None
    lifting: Lifting = "any week"
    discount_rate: float = 0.0
    name: str = ""
    currency: str = ""
    frozen_until: int | None = None
    month_quantities: Literal["whole", "by days"] = "whole"
    step: Literal["week", "day"] = _added("week")
    after_horizon: Literal["ends", "goes on"] | None = _added()  # None: not stated, which acts as "ends".
    move_limit: int | None = _added()
    due_buffer: int | None = _added()
    # The units that the workbook was typed in. They change how figures are shown, and no plan.
    shown_in: tuple[ShownUnit, ...] = field(default=(), compare=False, repr=False)


@dataclass(frozen=True, kw_only=True)
class Row:
    """A row of any table."""

    # Where the row stood in its sheet, for messages only.
    row: int | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True, kw_only=True)
class DatedRow(Row):
    """A row that may hold for some weeks only."""

    from_week: int | None = None
    to_week: int | None = None
    months: tuple[int, ...] | None = None  # Of every year, from 1 for January.

    @property
    def dated(self) -> bool:
        """Whether it holds for only part of the time."""
        return self.level > 0

    @property
    def level(self) -> int:
        """A row lies over those of a lower level: always, some months, some weeks, some months of those."""
        return 2 * (self.from_week is not None or self.to_week is not None) + bool(self.months)


@dataclass(frozen=True, kw_only=True)
class PlantRow(DatedRow):
    """A row of Plants: a plant, and perhaps its turnaround."""

    plant: str
    type: str | None = None
    capacity: float | None = None
    processing_cost: float | None = None
    minimum_load: float | None = None
    turnarounds: int | None = None
    duration: float | None = None
    cycle: int | None = None
    cycle_tolerance: int | None = None
    minimum_gap: int | None = None
    last_turnaround: int | None = None
    earliest_start: int | None = None
    latest_start: int | None = None
    capacity_lost: float | WeeklyFigures | None = None
    crew: WeeklyFigures | None = None
    crew_pool: str | None = None
    turnaround_cost: float | None = None
    site: str | None = None
    margin: float | None = None


@dataclass(frozen=True, kw_only=True)
class TurnaroundRow(Row):
    """A row of Turnarounds: one job on the planner's list."""

    name: str | None = None
    plants: tuple[str, ...]  # Plants and assets.
    kind: str | None = None
    duration: float | None = None
    capacity_lost: float | WeeklyFigures | None = None
    cost: float | None = None
    count: int | None = None
    cycle: int | None = None
    cycle_tolerance: int | None = None
    longest_interval: int | None = None
    shortest_interval: int | None = None
    minimum_gap: int | None = None
    last_turnaround: int | None = None
    earliest_start: int | None = None
    latest_start: int | None = None
    approved_start: int | None = None
    move_cost: float | None = None
    crew: WeeklyFigures | None = None
    crew_pool: str | None = None
    pools: tuple[tuple[str, WeeklyFigures], ...] = ()  # The columns that are headed by a pool's name.
    margin: float | None = None  # Its plant's.
    approved_repeats: tuple[int, ...] = _added(())  # The later starts that Approved start lists, in order.
    wear_cost: float | None = _added()
    repeat_cost: float | None = _added()
    skip_cost: float | None = _added()
    option: str | None = _added()
    gain_after: float | None = _added()
    last_duration: float | None = _added()  # How long the Last turnaround takes, if not Duration.
    deferred_to: int | None = _added()  # The first start's due date, in place of the one its interval gives.


@dataclass(frozen=True, kw_only=True)
class BudgetRow(Row):
    """A row of Budgets."""

    limit: float | None = None
    year: int | None = None  # Such as 2027, or from 1 without a Start date.
    applies_to: tuple[str, ...] | None = None


@dataclass(frozen=True, kw_only=True)
class CrewRow(DatedRow):
    """A row of Crews."""

    pool: str
    size: float | None = None
    wage: float | None = None
    extra: float | None = None
    premium: float | None = None
    unit: str | None = _added()  # What the pool counts, in the plural, if not workers: "cranes".


@dataclass(frozen=True, kw_only=True)
class MaterialRow(Row):
    """A row of Materials."""

    material: str
    unit: str | None = None
    disposal_cost: float | None = None
    density: float | None = None  # Tonnes per cubic metre. It serves to convert units, and changes no plan.


@dataclass(frozen=True, kw_only=True)
class SupplyRow(DatedRow):
    """A row of Supply."""

    node: str
    material: str
    available: float | None = None
    minimum: float | None = None
    cost: float | None = None
    asset: str | None = None


@dataclass(frozen=True, kw_only=True)
class YieldRow(DatedRow):
    """A row of Yields."""

    plant: str
    input: str
    output: str
    ratio: float | None = None  # The Yield column; `yield` is a keyword.


@dataclass(frozen=True, kw_only=True)
class FeedRow(DatedRow):
    """A row of Feeds."""

    plant: str
    input: str
    processing_cost: float | None = None
    capacity_use: float | None = None
    maximum: float | None = None


@dataclass(frozen=True, kw_only=True)
class StorageRow(DatedRow):
    """A row of Storage."""

    node: str
    material: str
    maximum: float | None = None
    minimum: float | None = None
    opening: float | None = None
    closing: float | None = None
    holding_cost: float | None = None
    asset: str | None = None


@dataclass(frozen=True, kw_only=True)
class RouteRow(DatedRow):
    """A row of Routes."""

    origin: str
    destination: str
    materials: tuple[str, ...]  # Part of the key, in any order.
    cost: float | None = None
    capacity: float | None = None
    asset: str | None = None


@dataclass(frozen=True, kw_only=True)
class DemandRow(Row):
    """A row of Demand."""

    market: str
    material: str
    month: Month | None = None
    quantity: float | None = None
    price: float | None = None
    shortage_penalty: float | None = None
    excess_penalty: float | None = None
    lifting: Lifting | None = None


@dataclass(frozen=True, kw_only=True)
class QuotaRow(Row):
    """A row of Quotas."""

    quota: str
    month: Month | None = None
    limit: float | None = None
    markets: tuple[str, ...] | None = None
    materials: tuple[str, ...] | None = None


@dataclass(frozen=True, kw_only=True)
class RuleRow(Row):
    """A row of Rules."""

    rule: RuleKind
    plants: tuple[str, ...]  # Plants, assets, turnarounds, types, sites or kinds.
    from_week: int | None = None
    to_week: int | None = None
    limit: int | None = None
    months: tuple[int, ...] | None = None
    gap: int | None = None


@dataclass(frozen=True, kw_only=True)
class RiskRow(Row):
    """What can go wrong at the listed plants or types (None: everywhere). No effect on the plan itself."""

    plants: tuple[str, ...] | None = None
    overrun_chance: float | None = None  # Share of turnarounds that run late.
    overrun_weeks: float | None = None  # Mean length of an overrun, 1 or more.
    shutdown_rate: float | None = None  # Sudden shutdowns a year, straight after a turnaround.
    shutdown_growth: float | None = None  # What each year since the last turnaround adds to that rate.
    repair_weeks: int | None = None
    repair_cost: float | None = None
    overrun_share: float | None = None  # Mean length of an overrun as a share of the job's Duration.
    overrun_cost: float | None = None  # Share of the job's weekly Cost that each late week adds.
    renewed_by: tuple[str, ...] | None = None  # The Kinds of job that reset a plant's wear.
    # These five describe markets, so they belong on the row that names no plants. All are shares.
    demand_variation: float | None = None
    price_variation: float | None = None
    persistence: float | None = None
    market_correlation: float | None = None
    feed_price_link: float | None = None  # How far feed prices follow product prices.


@dataclass(frozen=True, kw_only=True)
class Network:
    """All of a workbook's input tables."""

    settings: Settings
    plants: tuple[PlantRow, ...] = ()
    crews: tuple[CrewRow, ...] = ()
    materials: tuple[MaterialRow, ...] = ()
    supply: tuple[SupplyRow, ...] = ()
    yields: tuple[YieldRow, ...] = ()
    feeds: tuple[FeedRow, ...] = ()
    storage: tuple[StorageRow, ...] = ()
    routes: tuple[RouteRow, ...] = ()
    demand: tuple[DemandRow, ...] = ()
    quotas: tuple[QuotaRow, ...] = ()
    rules: tuple[RuleRow, ...] = ()
    risk: tuple[RiskRow, ...] = ()
    turnarounds: tuple[TurnaroundRow, ...] = ()
    budgets: tuple[BudgetRow, ...] = ()
    revisions: tuple[RevisionRow, ...] = _added(())
    history: tuple[HistoryRow, ...] = _added(())

    @cached_property
    def digest(self) -> str:
        """Names the network by its contents."""
        return hashlib.sha256(_digest_text(self).encode()).hexdigest()

    @cached_property
    def placed_digest(self) -> str:
        """Also tells apart equal networks by their row numbers and units. The key for what a user reads."""
        tables = (getattr(self, table.name) for table in fields(self) if table.name != "settings")
        places = [[row.row for row in rows] for rows in tables]
        return hashlib.sha256(f"{self.digest}{places}{self.settings.shown_in}".encode()).hexdigest()

    def __hash__(self) -> int:
        return hash(self.digest)


def _digest_text(value: Any) -> str:
    """As `repr`, without the added fields that are at their defaults."""
    if isinstance(value, tuple) and value and is_dataclass(value[0]):
        items = ", ".join(map(_digest_text, value))
        return f"({items},)" if len(value) == 1 else f"({items})"
    if not isinstance(value, Network | Settings | TurnaroundRow | CrewRow):
        return repr(value)
    stated = (
        f"{each.name}={_digest_text(getattr(value, each.name))}"
        for each in fields(value)
        if each.repr and not (each.metadata and getattr(value, each.name) == each.default)
    )
    return f"{type(value).__name__}({', '.join(stated)})"
