"""How large one unit is in another. Pint is loaded only when two measures differ."""

from functools import cache
from math import ceil
from typing import Any, Literal

from .parsing import Measure
from .vocabulary import DEFINITIONS, MEASURES, MeasureKind

GAS = "foot ** 3"
LIQUID = ("oil_barrel", "liter", "gallon")


def without_dust(number: float) -> float:
    """Rounds away floating-point error, so that 52.2 kb/d for four weeks is 1,461,600 exactly."""
    return float(f"{number:.13g}")


def weeks_in(period: str, weeks_per_month: int | Literal["calendar"]) -> float:
    """How many weeks an hour, day, month, quarter or year has on the workbook's calendar."""
    month = 365.25 / 7 / 12 if weeks_per_month == "calendar" else weeks_per_month
    weeks = {
        "hour": 1 / 168,
        "day": 1 / 7,
        "working day": 1 / 5,  # Roughly: the reader asks how many days are worked.
        "week": 1,
        "month": month,
        "quarter": 3 * month,
        "year": 12 * month,
    }
    return weeks[period]


def calendar_days(working_days: float, days_a_week: int) -> float:
    """How long work lasts that starts on a week's first working day, with the days off that it spans."""
    breaks = max(ceil(working_days / days_a_week) - 1, 0)
    return working_days + breaks * (7 - days_a_week)


def kind_of(measure: Measure) -> MeasureKind:
    """What a measure measures. A label of the user's own, such as drums, is a count."""
    return MEASURES[measure.name][0] if measure.name in MEASURES else "count"


def label_of(measure: Measure) -> str:
    """A measure as it is shown, such as "kbbl" or "MMscf"."""
    label = MEASURES[measure.name][1] if measure.name in MEASURES else measure.name or "units"
    prefixes = {1: "", 1e3: "M" if measure.name in (GAS, "Btu") else "k", 1e6: "MM"}
    return f"{prefixes.get(measure.multiple, f'{measure.multiple:,.0f} ')}{label}"


@cache
def _registry() -> Any:
    import pint

    registry: Any = pint.UnitRegistry()
    for definition in DEFINITIONS:
        registry.define(definition)
    return registry


@cache
def _size(name: str, other: str) -> float:
    return 1.0 if name == other else float(_registry().Quantity(1, name).to(other).magnitude)


def needs_density(measure: Measure, other: Measure) -> bool:
    """Whether one measure is a mass and the other a volume."""
    return {kind_of(measure), kind_of(other)} == {"mass", "volume"}


def size_in(measure: Measure, other: Measure, density: float | None = None) -> float | None:
    """One `measure` in `other`; None if they cannot be compared. Density is in tonnes per cubic metre."""
    multiple = measure.multiple / other.multiple
    if not measure.name:
        return measure.multiple
    if measure.name == other.name:
        return multiple
    if needs_density(measure, other) and density:
        if kind_of(measure) == "mass":
            return multiple * _size(measure.name, "metric_ton") / density * _size("meter ** 3", other.name)
        return multiple * _size(measure.name, "meter ** 3") * density * _size("metric_ton", other.name)
    names = {measure.name, other.name}
    # Cubic feet measure gas and barrels liquid, so their plain ratio is never what is meant.
    if (
        kind_of(measure) != kind_of(other)
        or kind_of(other) == "count"
        or (GAS in names and names & {*LIQUID})
    ):
        return None
    return multiple * _size(measure.name, other.name)


def energy_in_a_week(power: Measure, energy: Measure) -> float:
    """How many of `energy` one of `power` gives in a week."""
    return power.multiple / energy.multiple * _size(f"{power.name} * week", energy.name)
