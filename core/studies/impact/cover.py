"""How markets are supplied while something is stopped, from the balance of each material on its own."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...domain.case import Case, Table
from ...domain.display import amount_unit
from ...domain.plan import Plan
from ...domain.schedule import Occurrence

NOTICEABLE = 0.001  # Of what markets want of the material in those weeks.
# Each field of `Cover`, with its heading in a table and its words in a sentence.
WAYS = {
    "stock": ("From stock", "from stock"),
    "other_plants": ("From other plants", "from other plants"),
    "purchases": ("Bought in", "bought in"),
    "less_used": ("Less fed to other plants", "by feeding less to other plants"),
    "lost_sales": ("Sales lost", "lost sales"),
}


@dataclass(frozen=True)
class Cover:
    """How the gap in one material is filled, while a turnaround runs. Amounts are in `unit`."""

    material: str
    unit: str
    stock: float
    other_plants: float
    purchases: float
    less_used: float  # Not fed to other plants, or not disposed of.
    lost_sales: float
    lost_in_other_weeks: float  # Sales given up before or after, as when tanks are filled for it.

    @property
    def missing(self) -> float:
        """The whole gap."""
        return sum(getattr(self, way) for way in WAYS)


@dataclass(frozen=True, eq=False)
class OperationsChange:
    """Operations with a turnaround, less those without it. The tables are as in `Plan`."""

    profit: float
    supply: Table
    feed: Table
    stock: Table
    disposal: Table
    delivery: Table

    @classmethod
    def mean_of(cls, pairs: Sequence[tuple[Plan, Plan]], share: float = 1.0) -> "OperationsChange":
        """Each pair is the plan without it, then the plan with it."""
        weight = share / len(pairs)
        changes: dict[str, Any] = {
            name: weight * sum(getattr(after, name) - getattr(before, name) for before, after in pairs)
            for name in cls.__dataclass_fields__
        }
        return cls(**changes)


def covers(case: Case, occurrence: Occurrence, change: OperationsChange) -> tuple[Cover, ...]:
    """For each material that markets buy and this stop makes scarce, the most valuable first."""
    if not case.demands:
        return ()
    window = _window(case, occurrence)
    stopped = occurrence.turnaround.losses
    terms: dict[tuple[str, str], list[float]] = defaultdict(list)
    for material, way, amount in _terms(case, occurrence, window, change):
        terms[material, way].append(amount)
    # A stopped route or tank leaves a surplus on one side, which must not hide the gap on the other.
    netted = all(asset in case.plant_index for asset in stopped)
    reached = _downstream(case, occurrence)
    found = []
    for material, (wanted, price) in _markets(case, window).items():
        amounts = {}
        for way in WAYS:
            parts = np.array(terms[material, way])
            amount = parts.sum() if netted and way != "other_plants" else parts[parts > 0].sum()
            amounts[way] = float(amount) if amount > NOTICEABLE * wanted else 0.0
        if amounts["lost_sales"] or (material in reached and any(amounts.values())):
            unit = amount_unit(case, material)
            value = price * sum(amounts.values())
            sold = np.array([demand.material == material for demand in case.demands])
            elsewhere = -float(change.delivery[sold][:, ~window].sum())
            amounts["lost_in_other_weeks"] = elsewhere if elsewhere > NOTICEABLE * wanted else 0.0
            shown = {way: amount / unit.size for way, amount in amounts.items()}
            found.append((value, Cover(material, unit.label, **shown)))
    return tuple(cover for _, cover in sorted(found, key=lambda pair: -pair[0]))


def _window(case: Case, occurrence: Occurrence) -> NDArray[np.bool_]:
    """Its periods, or their whole months where a market may wait for its deliveries."""
    periods = case.horizon.covered(occurrence.start, occurrence.end)
    if all(lifting == "weekly" for demand in case.demands for lifting in demand.lifting):
        return periods
    return np.isin(case.horizon.month_index, case.horizon.month_index[periods])


def _terms(
    case: Case, occurrence: Occurrence, window: NDArray[np.bool_], change: OperationsChange
) -> Iterator[tuple[str, str, float]]:
    """Material, way and amount for each item that can make up for a stop. Negative where it adds to it."""
    stopped = occurrence.turnaround.losses
    running = window & ~case.horizon.covered(occurrence.start, occurrence.end)
    made: dict[tuple[str, str], float] = defaultdict(float)
    for feed, amounts in zip(case.feeds, change.feed, strict=True):
        if feed.plant not in stopped:
            yield feed.material, "less_used", -amounts[window].sum()
        for material, ratio in feed.yields.items():
            if feed.plant in stopped:  # It catches up within the month.
                yield material, "stock", (ratio * amounts)[running].sum()
            else:
                made[feed.plant, material] += (ratio * amounts)[window].sum()
    for (_, material), amount in made.items():
        yield material, "other_plants", amount
    for tank, levels in zip(case.tanks, change.stock, strict=True):
        yield tank.material, "stock", -np.diff(levels, prepend=0.0)[window].sum()
    for supply, amounts in zip(case.supplies, change.supply, strict=True):
        yield supply.material, "purchases", amounts[window].sum()
    for disposal, amounts in zip(case.disposals, change.disposal, strict=True):
        if disposal.plant not in stopped:
            yield disposal.material, "less_used", -amounts[window].sum()
    for demand, amounts in zip(case.demands, change.delivery, strict=True):
        yield demand.material, "lost_sales", -amounts[window].sum()


def _markets(case: Case, window: NDArray[np.bool_]) -> dict[str, tuple[float, float]]:
    """By material, about how much markets want in these periods, and its highest price then."""
    months = case.horizon.month_index
    share = np.bincount(months, window) / np.bincount(months)
    found: dict[str, tuple[float, float]] = {}
    for demand in case.demands:
        wanted, price = found.get(demand.material, (1e-3, 0.0))
        wanted += float(demand.quantity @ share)
        found[demand.material] = wanted, max(price, demand.price[share > 0].max())
    return found


def _downstream(case: Case, occurrence: Occurrence) -> set[str]:
    """What the stopped plants make and the stopped assets hold, and all that is made from those."""
    stopped = occurrence.turnaround.losses
    reached = {material for feed in case.feeds if feed.plant in stopped for material in feed.yields}
    reached |= {supply.material for supply in case.supplies if supply.asset in stopped}
    reached |= {tank.material for tank in case.tanks if tank.asset in stopped}
    reached |= {leg.material for leg in case.legs if leg.route.asset in stopped}
    while more := {made for feed in case.feeds if feed.material in reached for made in feed.yields} - reached:
        reached |= more
    return reached
