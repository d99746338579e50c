"""The what-if controls. A control left alone changes nothing."""

import math
from dataclasses import asdict, dataclass
from datetime import date
from typing import Any

from ..errors import ScenarioError
from .names import Moment, as_moment, is_whole

LARGEST_PERCENTAGE = 10_000


@dataclass(frozen=True)
class Pin:
    """Makes a turnaround start at a given time, and so makes an optional one happen.

    Attributes:
        plant: The turnaround's Name, or a plant that has no other.
        week: A week number from 1, or a date. By the day, a week number means its first day.
    """

    plant: str
    week: Moment

    def __post_init__(self) -> None:
        _tidy_times(self, "week")


@dataclass(frozen=True)
class Block:
    """Keeps turnarounds out of a stretch of time.

    Attributes:
        from_week: Its first week number, or its first date.
        to_week: Its last week number, or its last date.
        plants: Plants, turnarounds, types, sites or kinds, as in Rules. Empty means every turnaround.
    """

    from_week: Moment
    to_week: Moment
    plants: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        _tidy_times(self, "from_week", "to_week")
        object.__setattr__(
            self, "plants", (self.plants,) if isinstance(self.plants, str) else (*self.plants,)
        )


@dataclass(frozen=True)
class Outage:
    """Takes capacity and margin from a plant for a stretch of time, whatever the schedule.

    Attributes:
        plant: The plant's name.
        from_week: The first week number, or the first date.
        to_week: The last week number, or the last date.
        capacity_lost: The share that is lost, from 0 to 1.
    """

    plant: str
    from_week: Moment
    to_week: Moment
    capacity_lost: float = 1.0

    def __post_init__(self) -> None:
        _tidy_times(self, "from_week", "to_week")


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """What-if settings and commitments that lie over a network. Percentages leave it as it is at 100.

    Raises:
        ScenarioError: A value is out of range.
    """

    crew: float | None = None  # Size of the first pool.
    pools: tuple[tuple[str, float], ...] = ()  # Sizes of pools by name.
    cycle: int | None = None  # In weeks, whatever the step.
    storage: float = 100.0
    price: float = 100.0
    demand: float = 100.0
    feed_price: float = 100.0  # Scales every Supply Cost.
    budget: float = 100.0  # Scales every Limit of Budgets.
    keep_approved: bool = False  # Every Approved start is kept.
    only: tuple[str, ...] = ()  # Types and Sites that cycle and storage are confined to; Kinds, for cycle.
    pins: tuple[Pin, ...] = ()
    blocks: tuple[Block, ...] = ()
    outages: tuple[Outage, ...] = ()
    most_moves: int | None = None  # The most moves from Approved starts.
    move_limit: float | None = None  # In weeks. It replaces the workbook's Move limit.
    due_buffer: float | None = None  # In weeks. It replaces the workbook's Due date buffer.
    kept: tuple[str, ...] = ()  # Turnarounds that keep their Approved starts.

    def __post_init__(self) -> None:
        for name in ("only", "kept"):
            if isinstance(getattr(self, name), str):
                object.__setattr__(self, name, (getattr(self, name),))
        object.__setattr__(self, "pools", tuple(dict(self.pools).items()))
        for name in ("only", "kept", "pins", "blocks", "outages"):
            object.__setattr__(self, name, tuple(getattr(self, name)))
        for name in ("storage", "price", "demand", "feed_price", "budget"):
            if not 0 <= getattr(self, name) <= LARGEST_PERCENTAGE:
                label = name.replace("_", " ").capitalize()
                raise ScenarioError(f"{label} must be from 0 to {LARGEST_PERCENTAGE:,} per cent.")
        for size in (self.crew, *dict(self.pools).values()):
            if size is not None and not 0 <= size < math.inf:
                raise ScenarioError("Crew size must be a number of workers, 0 or more.")
        if self.cycle is not None:
            if not (self.cycle >= 1 and float(self.cycle).is_integer()):
                raise ScenarioError("Cycle length must be a whole number of weeks, 1 or more.")
            object.__setattr__(self, "cycle", int(self.cycle))
        if self.most_moves is not None:
            if not (is_whole(self.most_moves) and self.most_moves >= 0):
                raise ScenarioError("Most moves must be a whole number, 0 or more.")
            object.__setattr__(self, "most_moves", int(self.most_moves))
        for label, weeks in (("Move limit", self.move_limit), ("Due date buffer", self.due_buffer)):
            if weeks is not None and not 0 <= weeks < math.inf:
                raise ScenarioError(f"{label} must be a number of weeks, 0 or more.")
        stretches: tuple[Block | Outage, ...] = (*self.blocks, *self.outages)
        for stretch in stretches:
            _check_order(stretch.from_week, stretch.to_week)
        if any(not 0 <= outage.capacity_lost <= 1 for outage in self.outages):
            raise ScenarioError("An outage takes away from 0% to 100% of a plant's capacity.")

    def to_dict(self) -> dict[str, Any]:
        """Plain values for JSON. Users store these, so a key is never renamed or dropped."""
        return asdict(self, dict_factory=_with_iso_dates)

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> "Scenario":
        """The scenario that `to_dict` described, in this release or an earlier one."""
        records = {
            "pins": [Pin(**pin) for pin in values.get("pins", ())],
            "blocks": [
                Block(block["from_week"], block["to_week"], tuple(block["plants"]))
                for block in values.get("blocks", ())
            ],
            "outages": [Outage(**outage) for outage in values.get("outages", ())],
        }
        return cls(**{**values, **records})


def _with_iso_dates(items: list[tuple[str, Any]]) -> dict[str, Any]:
    return {name: value.isoformat() if isinstance(value, date) else value for name, value in items}


def _check_order(first: Moment, last: Moment) -> None:
    if isinstance(first, date) and isinstance(last, date):
        if first > last:
            raise ScenarioError(f"{first} to {last} is not a period: it ends before it starts.")
    elif isinstance(first, date) or isinstance(last, date):
        raise ScenarioError(f"{first} to {last} mixes a date and a week. Give two dates, or two weeks.")
    elif not 1 <= first <= last:
        raise ScenarioError(f"Weeks {first} to {last} are not a period.")


def _tidy_times(commitment: Pin | Block | Outage, *weeks: str) -> None:
    for name in weeks:
        object.__setattr__(commitment, name, as_moment(getattr(commitment, name)))
