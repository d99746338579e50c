"""Seeded relatives of a network, so that the solver is measured on more than the workbook it grew up with."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.random import Generator

from turnaround.core.domain.network import Network, RuleRow

REGIONS = 10
NAMED_FIELDS = ("plant", "node", "origin", "destination", "market", "quota")


def relative(network: Network, kind: str, seed: int = 1) -> Network:
    return KINDS[kind](network, np.random.default_rng(seed))


def _other_markets(network: Network, random: Generator) -> Network:
    """Other demand, prices and tanks."""
    materials = sorted({row.material for row in network.demand})
    price = dict(zip(materials, random.lognormal(0, 0.2, len(materials)).tolist(), strict=True))
    pairs = sorted({(row.market, row.material) for row in network.demand})
    level = dict(zip(pairs, random.lognormal(0, 0.05, len(pairs)).tolist(), strict=True))
    demand = tuple(
        replace(
            row,
            quantity=(row.quantity or 0) * level[row.market, row.material] * float(random.lognormal(0, 0.03)),
            price=(row.price or 0) * price[row.material],
        )
        for row in network.demand
    )
    return _scale_tanks(replace(network, demand=demand), lambda: float(random.uniform(0.8, 1.3)))


def _tight_storage(network: Network, random: Generator) -> Network:
    return _scale_tanks(network, lambda: float(random.uniform(0.6, 0.8)))


def _scale_tanks(network: Network, factor: Callable[[], float]) -> Network:
    tanks = (
        replace(row, maximum=max((row.maximum or 0) * factor(), row.opening or 0)) for row in network.storage
    )
    return replace(network, storage=tuple(tanks))


def _tight_crews(network: Network, random: Generator) -> Network:
    """Room for one long turnaround at a time, or two short ones."""
    longest = max(row.duration or 0 for row in network.plants)
    plants = (
        replace(
            row, crew=(float(random.integers(8, 11) if row.duration == longest else random.integers(5, 7)),)
        )
        for row in network.plants
    )
    return replace(
        network, plants=tuple(plants), crews=tuple(replace(row, size=12.0) for row in network.crews)
    )


def _rules(network: Network, random: Generator) -> Network:
    """Crew profiles and one rule of each kind."""
    plants = tuple(
        replace(row, crew=tuple(random.choice([6.0, 10.0, 14.0], row.duration or 1).tolist()))
        for row in network.plants
    )
    lightest = [row.plant for row in sorted(plants, key=lambda row: max(row.crew or (0,)))]
    types = sorted({row.type or "" for row in plants})
    other = next(
        row.plant for row in reversed(plants) if row.type != types[0] and row.plant not in lightest[:2]
    )
    rules = (
        RuleRow(rule="apart", plants=(types[-1],), from_week=1, to_week=network.settings.weeks // 4),
        RuleRow(rule="blackout", plants=(types[0],), from_week=9, to_week=16),
        RuleRow(rule="together", plants=tuple(lightest[:2])),
        RuleRow(rule="fixed", plants=(other,), from_week=int(random.integers(40, 60))),
    )
    return replace(network, plants=plants, rules=rules)


def _loose_cycles(network: Network, random: Generator) -> Network:
    """A third each: a tolerance on the cycle, a count with no cycle, a cycle with no count."""
    changes: list[dict[str, Any]] = [
        {"cycle_tolerance": 4},
        {"cycle": None, "minimum_gap": network.settings.weeks // 4},
        {"turnarounds": None, "cycle_tolerance": 2},
    ]
    return replace(
        network, plants=tuple(replace(row, **changes[random.integers(3)]) for row in network.plants)
    )


def _minimum_loads(network: Network, random: Generator) -> Network:
    plants = (replace(row, minimum_load=float(random.choice([0.0, 0.2, 0.4]))) for row in network.plants)
    return replace(network, plants=tuple(plants))


def _renamed(row: Any, region: int) -> Any:
    names = {field: f"{getattr(row, field)} {region}" for field in NAMED_FIELDS if hasattr(row, field)}
    if markets := getattr(row, "markets", None):
        return replace(row, **names, markets=tuple(f"{market} {region}" for market in markets))
    return replace(row, **names)


def _regions(network: Network, _: Generator) -> Network:
    """Ten copies, linked by one crew pool ten times the size."""
    sheets: dict[str, Any] = {
        sheet: tuple(_renamed(row, region) for region in range(REGIONS) for row in getattr(network, sheet))
        for sheet in ("plants", "supply", "yields", "feeds", "storage", "routes", "demand", "quotas")
    }
    crews = tuple(replace(row, size=(row.size or 0) * REGIONS) for row in network.crews)
    return replace(network, crews=crews, **sheets)


def _connected(network: Network, random: Generator) -> Network:
    """The ten copies in a ring: one route in ten also leads to the next copy, at three times the cost."""
    crossings = tuple(
        replace(
            row,
            origin=f"{row.origin} {region}",
            destination=f"{row.destination} {(region + 1) % REGIONS}",
            cost=3 * (row.cost or 0),
        )
        for region in range(REGIONS)
        for row in network.routes
        if random.random() < 0.1
    )
    copies = _regions(network, random)
    return replace(copies, routes=copies.routes + crossings)


KINDS: dict[str, Callable[[Network, Generator], Network]] = {
    "benchmark": lambda network, _: network,
    "other-markets": _other_markets,
    "tight-storage": _tight_storage,
    "tight-crews": _tight_crews,
    "rules": _rules,
    "loose-cycles": _loose_cycles,
    "minimum-loads": _minimum_loads,
    "regions": _regions,
    "connected": _connected,
}
TENFOLD = ("regions", "connected")
