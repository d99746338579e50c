"""The what-if controls. A control left alone changes nothing."""

import math
from dataclasses import asdict, dataclass
from typing import Any

from ..errors import ScenarioError
from .names import whole_week

LARGEST_PERCENTAGE = 10_000


@dataclass(frozen=True)
class Pin:
    """A turnaround starts in this week. It is named by its Name, or by a plant that has no other."""

    plant: str
    week: int

    def __post_init__(self) -> None:
        _make_whole(self, "week")


@dataclass(frozen=True)
class Block:
    """No turnaround runs in these weeks among these, a list as in Rules (none named: none at all)."""

    from_week: int
    to_week: int
    plants: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        _make_whole(self, "from_week", "to_week")
        object.__setattr__(
            self, "plants", (self.plants,) if isinstance(self.plants, str) else (*self.plants,)
        )


@dataclass(frozen=True)
class Outage:
    """The plant loses this share of its capacity and margin in these weeks, whatever the schedule."""

    plant: str
    from_week: int
    to_week: int
    capacity_lost: float = 1.0

    def __post_init__(self) -> None:
        _make_whole(self, "from_week", "to_week")


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """Settings and commitments that lie over a network."""

    crew: float | None = None  # Size of the first pool.
    pools: tuple[tuple[str, float], ...] = ()  # Sizes of pools by name.
    cycle: int | None = None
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

    def __post_init__(self) -> None:
        if isinstance(self.only, str):
            object.__setattr__(self, "only", (self.only,))
        object.__setattr__(self, "pools", tuple(dict(self.pools).items()))
        for name in ("only", "pins", "blocks", "outages"):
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
        periods: tuple[Block | Outage, ...] = (*self.blocks, *self.outages)
        for period in periods:
            if not 1 <= period.from_week <= period.to_week:
                raise ScenarioError(f"Weeks {period.from_week} to {period.to_week} are not a period.")
        if any(not 0 <= outage.capacity_lost <= 1 for outage in self.outages):
            raise ScenarioError("An outage takes away from 0% to 100% of a plant's capacity.")

    def to_dict(self) -> dict[str, Any]:
        """Plain values for JSON. Users store these, so a key is never renamed or dropped."""
        return asdict(self)

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> "Scenario":
        records = {
            "pins": [Pin(**pin) for pin in values.get("pins", ())],
            "blocks": [
                Block(block["from_week"], block["to_week"], tuple(block["plants"]))
                for block in values.get("blocks", ())
            ],
            "outages": [Outage(**outage) for outage in values.get("outages", ())],
        }
        return cls(**{**values, **records})


def _make_whole(commitment: Pin | Block | Outage, *weeks: str) -> None:
    for name in weeks:
        object.__setattr__(commitment, name, whole_week(getattr(commitment, name)))
