"""A network under a scenario, period by period: every default, dated row and control applied.

`ByPeriod` arrays have one value per period and `Monthly` ones one per month. Rates are for one period, and
an unlimited one is infinity. What does not exist in a period has a limit of 0 there.
Lists are sorted by name, so the order of rows changes nothing.
A case is shared between callers, so nothing in it can be changed.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations, product
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ..frozen import DeeplyFrozen, read_only
from .horizon import Horizon
from .network import Lifting, RuleKind
from .pricing import SeriesPrices
from .turnaround import Turnaround

ByPeriod = NDArray[np.float64]
Monthly = NDArray[np.float64]
Table = NDArray[np.float64]  # A row for each item and a column for each period.


@dataclass(frozen=True, eq=False)
class Plant(DeeplyFrozen):
    """A unit that turns feeds into products, with its capacity before any turnaround."""

    name: str
    type: str
    capacity: ByPeriod
    minimum_load: ByPeriod
    margin: ByPeriod  # Earned in a week, times its available share.
    site: str = ""


@dataclass(frozen=True, eq=False)
class Pool(DeeplyFrozen):
    """Workers of one trade, whom turnarounds share."""

    name: str
    size: ByPeriod
    wage: ByPeriod
    extra: ByPeriod  # Workers who can be hired beyond its size.
    premium: ByPeriod  # What each of those costs on top of the wage.
    unit: str = "workers"  # What it counts.


@dataclass(frozen=True, eq=False)
class Supply(DeeplyFrozen):
    """A material that can be bought or lifted at a node."""

    node: str
    material: str
    available: ByPeriod
    minimum: ByPeriod
    cost: ByPeriod
    asset: str = ""


@dataclass(frozen=True, eq=False)
class Feed(DeeplyFrozen):
    """One input of a plant, and what it yields."""

    plant: str
    material: str
    yields: Mapping[str, ByPeriod]
    cost: ByPeriod
    capacity_use: ByPeriod
    maximum: ByPeriod


@dataclass(frozen=True, eq=False)
class Tank(DeeplyFrozen):
    """Storage for one material at a node."""

    node: str
    material: str
    minimum: ByPeriod
    maximum: ByPeriod
    opening: float
    closing: float
    holding_cost: ByPeriod
    asset: str = ""


@dataclass(frozen=True, eq=False)
class Route(DeeplyFrozen):
    """A link between two nodes, whose capacity its materials share."""

    origin: str
    destination: str
    materials: tuple[str, ...]
    cost: ByPeriod
    capacity: ByPeriod
    asset: str = ""


@dataclass(frozen=True, eq=False)
class Leg(DeeplyFrozen):
    """One material on one route."""

    route: Route
    material: str


@dataclass(frozen=True, eq=False)
class Disposal(DeeplyFrozen):
    """The right to get rid of a material at the plant that makes it."""

    plant: str
    material: str
    cost: float


@dataclass(frozen=True, eq=False)
class Demand(DeeplyFrozen):
    """What one market buys of one material."""

    market: str
    material: str
    quantity: Monthly
    price: Monthly
    shortage_penalty: Monthly
    excess_penalty: Monthly  # 0 where no excess is taken.
    takes_excess: NDArray[np.bool_]
    lifting: tuple[Lifting, ...]


@dataclass(frozen=True, eq=False)
class Quota(DeeplyFrozen):
    """A monthly limit on some deliveries together."""

    name: str
    limit: Monthly
    demands: tuple[tuple[int, ...], ...]  # For each month, positions in `Case.demands`.


@dataclass(frozen=True)
class Member:
    """What a rule counts as one: a plant, an asset, a site or a turnaround."""

    name: str
    turnarounds: tuple[str, ...]  # It is in turnaround while any of these runs.


@dataclass(frozen=True, eq=False)
class Rule(DeeplyFrozen):
    """A row of the Rules sheet, a pin, a block, a kept Approved start, or an Option."""

    kind: RuleKind | Literal["option"]
    members: tuple[Member, ...]  # In the order listed, where that matters.
    from_week: int
    to_week: int
    holds: NDArray[np.bool_]  # By week: inside that period, and in one of its Months.
    source: str  # For messages: "Rules row 3", "the pin on North plant".
    limit: int = 1
    gap: int = 0

    @cached_property
    def turnarounds(self) -> tuple[str, ...]:
        """The names of all its members' turnarounds, each once."""
        return tuple(dict.fromkeys(name for member in self.members for name in member.turnarounds))


@dataclass(frozen=True, eq=False)
class Budget(DeeplyFrozen):
    """The most that some turnarounds may spend in one year, undiscounted."""

    year: int
    limit: float
    applies_to: tuple[str, ...]  # As listed. Empty: everything, and then premiums count too.
    turnarounds: tuple[str, ...]
    source: str  # For messages: "Budgets row 2".


@dataclass(frozen=True, eq=False)
class Case(DeeplyFrozen):
    """Everything that the model and the audit need to know."""

    horizon: Horizon
    plants: tuple[Plant, ...]
    turnarounds: Mapping[str, Turnaround]  # By name.
    pools: tuple[Pool, ...]  # In the workbook's order. Without a Crews sheet, one pool with no limit.
    supplies: tuple[Supply, ...]
    feeds: tuple[Feed, ...]
    tanks: tuple[Tank, ...]
    routes: tuple[Route, ...]
    disposals: tuple[Disposal, ...]
    demands: tuple[Demand, ...]
    quotas: tuple[Quota, ...]
    rules: tuple[Rule, ...]
    budgets: tuple[Budget, ...]
    units: Mapping[str, str]  # By material, where the workbook gives one.
    most_moves: int | None = None  # The limit on moves from Approved starts.
    # By turnaround, what one such stop costs in all, wherever profit can depend on that.
    repeat_costs: Mapping[str, float] = field(default_factory=dict)

    @property
    def periods(self) -> int:
        """The number of weeks or days in the horizon."""
        return self.horizon.periods

    @property
    def weeks(self) -> int:
        """The horizon's length in weeks, whatever the step."""
        return self.horizon.weeks

    @property
    def currency(self) -> str:
        """The workbook's Currency, which may be empty."""
        return self.horizon.settings.currency

    @cached_property
    def legs(self) -> tuple[Leg, ...]:
        """Each material on each route."""
        return tuple(Leg(route, material) for route in self.routes for material in route.materials)

    @cached_property
    def plant_index(self) -> Mapping[str, int]:
        """By name, each plant's position in `plants`."""
        return read_only({plant.name: index for index, plant in enumerate(self.plants)})

    @cached_property
    def stoppers(self) -> Mapping[str, tuple[Turnaround, ...]]:
        """By name, the assets that a turnaround can stop, each with those that do."""
        found: dict[str, tuple[Turnaround, ...]] = {}
        for turnaround in self.turnarounds.values():
            for asset in turnaround.losses:
                found[asset] = (*found.get(asset, ()), turnaround)
        return read_only(found)

    @cached_property
    def prices(self) -> Mapping[str, SeriesPrices]:
        """By turnaround, what each of its possible series of starts costs."""
        return read_only(
            {
                name: SeriesPrices(self.horizon, each, self.wages, self.repeat_costs.get(name, 0.0))
                for name, each in self.turnarounds.items()
            }
        )

    @cached_property
    def wages(self) -> Mapping[str, ByPeriod]:
        """By pool, the pay of one worker in each period."""
        return read_only({pool.name: pool.wage for pool in self.pools})

    def may_be_left_out(self, member: Member) -> bool:
        """Whether all of a rule's member is optional."""
        return bool(member.turnarounds) and all(
            self.turnarounds[name].optional for name in member.turnarounds
        )

    def in_sequence(self, rule: Rule) -> Iterator[tuple[str, str]]:
        """The earlier and later turnarounds that an `after` rule binds, across optional members too."""
        for index, before in enumerate(rule.members):
            for after in rule.members[index + 1 :]:
                yield from (
                    pair for pair in product(before.turnarounds, after.turnarounds) if pair[0] != pair[1]
                )
                if not self.may_be_left_out(after):
                    break

    @cached_property
    def approved_starts(self) -> dict[str, tuple[int, ...]]:
        """By turnaround, its Approved start and its approved repeats."""
        return {name: each.terms.approved_starts for name, each in self.turnarounds.items()}

    @property
    def has_approved_plan(self) -> bool:
        """Whether any turnaround has an Approved start."""
        return any(self.approved_starts.values())

    @cached_property
    def stopped_in_turn(self) -> frozenset[str]:
        """The assets whose turnarounds the rules keep from overlapping, so that their losses add up."""
        apart: dict[str, set[int]] = defaultdict(set)  # By turnaround, the rules in which it counts alone.
        following: dict[str, set[str]] = defaultdict(set)
        for number, rule in enumerate(self.rules):
            if rule.kind == "apart" and rule.limit == 1 and rule.holds.all():
                for member in (each for each in rule.members if len(each.turnarounds) == 1):
                    apart[member.turnarounds[0]].add(number)
            elif rule.kind == "after":
                for earlier, later in self.in_sequence(rule):
                    following[earlier].add(later)

        def precedes(earlier: Turnaround, later: Turnaround) -> bool:
            reached = [earlier.name]
            for name in reached:  # A sequence carries on only through jobs that are sure to be done.
                if name == earlier.name or self.turnarounds[name].timing.fewest():
                    reached += following[name].difference(reached)
            return later.name in reached and not (earlier.terms.under_way or later.terms.under_way)

        return frozenset(
            asset
            for asset, jobs in self.stoppers.items()
            if all(
                apart[one.name] & apart[other.name] or precedes(one, other) or precedes(other, one)
                for one, other in combinations(jobs, 2)
            )
        )

    def deepest_loss(self, asset: str) -> float:
        """The largest share of an asset that turnarounds can take away in one week."""
        return min(sum(max(each.losses[asset]) for each in self.stoppers.get(asset, ())), 1.0)

    def site_of(self, turnaround: Turnaround) -> str:
        """That of the first plant it stops or, for an asset, of a plant at either end. Empty if none."""
        nodes = list(turnaround.losses)
        held: list[Supply | Tank] = [*self.supplies, *self.tanks]
        nodes += [item.node for item in held if item.asset in turnaround.losses]
        routes = (route for route in self.routes if route.asset in turnaround.losses)
        nodes += [end for route in routes for end in (route.origin, route.destination)]
        return next(filter(None, (self.plant(node).site for node in nodes if node in self.plant_index)), "")

    def type_of(self, asset: str) -> str:
        """A plant's Type, or what else the asset is."""
        if asset in self.plant_index:
            return self.plant(asset).type
        if any(route.asset == asset for route in self.routes):
            return "Route"
        return "Tank" if any(tank.asset == asset for tank in self.tanks) else "Supply"

    def plant(self, name: str) -> Plant:
        """The plant of this name."""
        return self.plants[self.plant_index[name]]

    def pool(self, name: str) -> Pool:
        """The pool of this name."""
        return next(pool for pool in self.pools if pool.name == name)
