"""How often and how badly things go wrong: the Risk sheet, changes to it, and illustrative defaults."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import pandas as pd

from ...domain.case import Plant
from ...domain.names import known_name
from ...domain.network import Network, RiskRow
from ...domain.resolve import resolve
from ...errors import ScenarioError
from ...wording import listing

ILLUSTRATIVE = "Illustrative default"
WORKBOOK = "Risk sheet"
CHANGED = "Your setting"
UNUSED = "Not used"


@dataclass(frozen=True)
class RiskTerm:
    """One kind of assumption, with its default and its range."""

    label: str
    default: float
    least: float
    most: float


TERMS = {
    "overrun_chance": RiskTerm("Overrun chance", 0.3, 0, 1),
    "overrun_weeks": RiskTerm("Overrun weeks", 1.5, 1, 520),
    "shutdown_rate": RiskTerm("Shutdown rate", 0.1, 0, 52),
    "shutdown_growth": RiskTerm("Shutdown growth", 0.3, 0, 52),
    "repair_weeks": RiskTerm("Repair weeks", 2, 1, 520),
    "repair_cost": RiskTerm("Repair cost", 0, 0, 1e15),
    "demand_variation": RiskTerm("Demand variation", 0.05, 0, 1),
    "price_variation": RiskTerm("Price variation", 0.15, 0, 1),
    "persistence": RiskTerm("Persistence", 0.8, 0, 1),
    "market_correlation": RiskTerm("Market correlation", 0.7, 0, 1),
}


@dataclass(frozen=True)
class PlantRisk:
    """What can go wrong at one plant."""

    overrun_chance: float
    overrun_weeks: float
    shutdown_rate: float
    shutdown_growth: float
    repair_weeks: int
    repair_cost: float


@dataclass(frozen=True)
class MarketRisk:
    """How demand and prices vary."""

    demand_variation: float
    price_variation: float
    persistence: float
    market_correlation: float


PLANT_TERMS = tuple(field.name for field in fields(PlantRisk))
MARKET_TERMS = tuple(field.name for field in fields(MarketRisk))


@dataclass(frozen=True)
class RiskSetting:
    """One figure in force, for a plant or (None) for the markets."""

    plant: str | None
    term: str
    value: float
    source: str


@dataclass(frozen=True)
class Assumptions:
    """Every risk figure in force, and where each came from."""

    settings: tuple[RiskSetting, ...]

    @classmethod
    def of(cls, network: Network, *changes: RiskRow) -> "Assumptions":
        """Changes lie over the Risk sheet. In each, a plant's row lies over its type's, and that over all."""
        plants = resolve(network).plants
        layers = [
            (source, [_checked(row, plants) for row in rows])
            for source, rows in ((CHANGED, changes), (WORKBOOK, network.risk))
        ]
        subjects = [(None, MARKET_TERMS), *((plant, PLANT_TERMS) for plant in plants)]
        return cls(tuple(_setting(plant, term, layers) for plant, terms in subjects for term in terms))

    @classmethod
    def only(cls, network: Network, *changes: RiskRow) -> "Assumptions":
        """Nothing goes wrong but what the changes say."""
        calm = RiskRow(
            overrun_chance=0, shutdown_rate=0, shutdown_growth=0, demand_variation=0, price_variation=0
        )
        return cls.of(network, calm, *changes)

    def with_steady_markets(self) -> "Assumptions":
        steady = (
            replace(each, value=0.0, source=UNUSED) if each.plant is None else each for each in self.settings
        )
        return Assumptions(tuple(steady))

    def plants(self) -> dict[str, PlantRisk]:
        return {name: PlantRisk(**values) for name, values in self._values().items() if name is not None}

    def markets(self) -> MarketRisk:
        return MarketRisk(**self._values()[None])

    @property
    def illustrative(self) -> list[str]:
        """The labels of the terms that rest on a default anywhere."""
        used = {setting.term for setting in self.settings if setting.source == ILLUSTRATIVE}
        return [term.label for name, term in TERMS.items() if name in used]

    @property
    def caveat(self) -> str:
        """Empty when every figure is the user's own."""
        if not self.illustrative:
            return ""
        if all(setting.source in (ILLUSTRATIVE, UNUSED) for setting in self.settings):
            return "All risk assumptions are illustrative defaults, not estimates for your plants or markets."
        terms = listing([label.lower() for label in self.illustrative], most=len(TERMS))
        return f"These assumptions still use illustrative defaults: {terms}."

    def table(self) -> pd.DataFrame:
        rows = [
            (setting.plant or "All markets", TERMS[setting.term].label, setting.value, setting.source)
            for setting in self.settings
        ]
        return pd.DataFrame(rows, columns=["Applies to", "Assumption", "Value", "Source"])

    def _values(self) -> dict[str | None, dict[str, Any]]:
        values: dict[str | None, dict[str, Any]] = {}
        for setting in self.settings:
            values.setdefault(setting.plant, {})[setting.term] = setting.value
        return values


def _setting(plant: Plant | None, term: str, layers: Sequence[tuple[str, Sequence[RiskRow]]]) -> RiskSetting:
    name = plant.name if plant else None
    for source, rows in layers:
        for group in (plant.name, plant.type, None) if plant else (None,):
            for row in reversed(rows):
                if (value := getattr(row, term)) is not None and group in (row.plants or (None,)):
                    return RiskSetting(
                        name, term, int(value) if term == "repair_weeks" else float(value), source
                    )
    return RiskSetting(name, term, TERMS[term].default, ILLUSTRATIVE)


def _checked(row: RiskRow, plants: Sequence[Plant]) -> RiskRow:
    """The row with its names in the network's spelling."""
    known = {name for plant in plants for name in (plant.name, plant.type)}
    named = tuple(known_name(name, known, "plant or type") for name in row.plants or ())
    for name, term in TERMS.items():
        if (value := getattr(row, name)) is None:
            continue
        if not (math.isfinite(value) and term.least <= value <= term.most):
            raise ScenarioError(f"{term.label} must be from {term.least:,.0f} to {term.most:,.0f}.")
        if name == "repair_weeks" and value != int(value):
            raise ScenarioError("Repair weeks must be a whole number.")
        if name in MARKET_TERMS and row.plants:
            raise ScenarioError(f"{term.label} describes the markets: put it on a row that names no plants.")
    return replace(row, plants=named or None)
