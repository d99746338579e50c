"""A network under a scenario, week by week: every default, dated row and control applied.

`Weekly` arrays have one value per week and `Monthly` ones one per month; no limit is infinity. What does
not exist in a week has a limit of 0 there. Lists are sorted by name, so the order of rows changes nothing.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from .horizon import Horizon
from .network import Lifting, RuleKind

Weekly = NDArray[np.float64]
Monthly = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Turnarounds:
    """What a plant's turnarounds need."""

    count: int | None  # None: recurring, as many as the cycle brings.
    duration: int
    cycle: int | None
    tolerance: int
    minimum_gap: int
    last: int | None
    earliest: int | None
    latest: int | None
    capacity_lost: float
    crew: tuple[float, ...]  # Workers in each of its weeks.
    pool: str
    cost: float


@dataclass(frozen=True, eq=False)
class Plant:
    name: str
    type: str
    capacity: Weekly
    minimum_load: Weekly
    turnarounds: Turnarounds | None
    row: int | None


@dataclass(frozen=True, eq=False)
class Pool:
    name: str
    size: Weekly
    wage: Weekly


@dataclass(frozen=True, eq=False)
class Supply:
    node: str
    material: str
    available: Weekly
    minimum: Weekly
    cost: Weekly


@dataclass(frozen=True, eq=False)
class Feed:
    plant: str
    material: str
    yields: dict[str, Weekly]
    cost: Weekly
    capacity_use: Weekly
    maximum: Weekly


@dataclass(frozen=True, eq=False)
class Tank:
    node: str
    material: str
    minimum: Weekly
    maximum: Weekly
    opening: float
    closing: float
    holding_cost: Weekly


@dataclass(frozen=True, eq=False)
class Route:
    origin: str
    destination: str
    materials: tuple[str, ...]
    cost: Weekly
    capacity: Weekly


@dataclass(frozen=True, eq=False)
class Leg:
    """One material on one route."""

    route: Route
    material: str


@dataclass(frozen=True, eq=False)
class Disposal:
    plant: str
    material: str
    cost: float


@dataclass(frozen=True, eq=False)
class Demand:
    market: str
    material: str
    quantity: Monthly
    price: Monthly
    shortage_penalty: Monthly
    excess_penalty: Monthly  # 0 where no excess is taken.
    takes_excess: NDArray[np.bool_]
    lifting: tuple[Lifting, ...]


@dataclass(frozen=True, eq=False)
class Quota:
    name: str
    limit: Monthly
    demands: tuple[tuple[int, ...], ...]  # For each month, positions in `Case.demands`.


@dataclass(frozen=True, eq=False)
class Rule:
    kind: RuleKind
    plants: tuple[str, ...]  # Types are spelt out as their plants.
    from_week: int
    to_week: int
    limit: int
    source: str  # For messages: "Rules row 3", "the pin on North plant".


@dataclass(frozen=True, eq=False)
class Case:
    horizon: Horizon
    plants: tuple[Plant, ...]
    pools: tuple[Pool, ...]  # In the workbook's order. Without a Crews sheet, one pool with no limit.
    supplies: tuple[Supply, ...]
    feeds: tuple[Feed, ...]
    tanks: tuple[Tank, ...]
    routes: tuple[Route, ...]
    disposals: tuple[Disposal, ...]
    demands: tuple[Demand, ...]
    quotas: tuple[Quota, ...]
    rules: tuple[Rule, ...]
    units: dict[str, str]  # By material, where the workbook gives one.

    @property
    def weeks(self) -> int:
        return self.horizon.weeks

    @property
    def currency(self) -> str:
        return self.horizon.settings.currency

    @cached_property
    def legs(self) -> tuple[Leg, ...]:
        return tuple(Leg(route, material) for route in self.routes for material in route.materials)

    @cached_property
    def plant_index(self) -> dict[str, int]:
        return {plant.name: index for index, plant in enumerate(self.plants)}

    @cached_property
    def turnarounds(self) -> dict[str, Turnarounds]:
        """By name, the plants that have any."""
        return {plant.name: plant.turnarounds for plant in self.plants if plant.turnarounds}

    def plant(self, name: str) -> Plant:
        return self.plants[self.plant_index[name]]
