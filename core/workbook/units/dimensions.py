"""Which units suit which columns, and what their multiples and periods do to a figure."""

from dataclasses import replace
from typing import Literal

from ..columns import Column
from .parsing import PLAIN, Measure, StatedUnit
from .sizes import weeks_in

AS_TYPED = "as typed"
QUANTITIES = ("amount", "rate", "monthly")
PRICES = ("price", "holding")
MONEY = ("money", "money rate", "wage", *PRICES)
PER_WEEK = ("rate", "holding", "money rate", "wage")

# fmt: off
# The parts of a unit that a dimension can take.
PARTS = {
    "time": {"time"},
    "amount": {"measure"},
    "rate": {"measure", "per_time"},
    "monthly": {"measure", "per_time"},
    "price": {"scale", "money", "currency", "per_measure"},
    "holding": {"scale", "money", "currency", "per_measure", "per_time"},
    "money": {"scale", "money", "currency"},
    "money rate": {"scale", "money", "currency", "per_time"},
    "wage": {"scale", "money", "currency", "per_time", "per_worker"},
    "workers": {"workers"},
    "density": {"measure", "per_measure"},
}
RATES = {"per day": "A day", "per week": "A week", "per month": "A month", "per year": "A year",
         "thousand per day": "Thousands a day", "thousand per year": "Thousands a year"}
SCALES = {"thousand": "Thousands", "million": "Millions"}
# What is offered when the user is asked for a unit.
OFFERED = {
    "time": {"days": "Days", "weeks": "Weeks", "months": "Months", "years": "Years", "hours": "Hours"},
    "amount": SCALES,
    "rate": RATES,
    "monthly": RATES,
    "price": {"cents": "Cents a unit"},
    "holding": {"per day": "A day", "per month": "A month", "per year": "A year"},
    "money": SCALES,
    "money rate": RATES | {"million per day": "Millions a day", "per job": "For the whole turnaround",
                           "thousand per job": "Thousands, for the whole turnaround",
                           "million per job": "Millions, for the whole turnaround"},
    "wage": {"per day": "A day", "per month": "A month", "per year": "A year"},
    "workers": {"man-weeks": "Worker-weeks in all", "man-days": "Worker-days in all",
                "man-hours": "Worker-hours in all"},
}
# fmt: on


def offered_units(column: Column) -> dict[str, str]:
    """The answers to a question about this column's unit, with their labels."""
    own = {AS_TYPED: f"As they stand{f': {column.unit}' if column.unit else ''}"}
    others = OFFERED.get(column.dimension or "", {})
    return own | {text: label for text, label in others.items() if text not in ("weeks", f"per {column.per}")}


def suited(unit: StatedUnit, column: Column) -> StatedUnit | None:
    """The unit as this column takes it; None if it measures something else."""
    unit = _in_context(unit, column)
    stated = {name for name, value in vars(unit).items() if value != getattr(PLAIN, name)} - {"text"}
    allowed = set(PARTS.get(column.dimension or "", ()))
    if column.kind == "share":
        allowed = {"percent"}
    if column.field in ("ratio", "capacity_use") and bool(unit.measure) == bool(unit.per_measure):
        allowed |= {"measure", "per_measure"}
    if column.dimension is None and column.kind == "number" and column.per:
        allowed.add("per_time")
    if column.kind == "crew" and unit.workers and unit.time in ("hour", "day", "week"):
        allowed.add("time")
    if unit.per_time == "working day" or (unit.per_time == "job" and column.field != "margin"):
        return None
    return unit if stated <= allowed else None


def _in_context(unit: StatedUnit, column: Column) -> StatedUnit:
    """Settles the words whose meaning depends on the column."""
    dimension = column.dimension
    if unit.lone_m and dimension == "time":
        return replace(unit, scale=1, lone_m=False, time=unit.time or "month")
    if dimension in QUANTITIES and unit.scale != 1 and not unit.money:
        name, multiple, _ = unit.measure or Measure("")
        measure = Measure(name, 1e3, 1e3) if unit.lone_m else Measure(name, max(multiple, unit.scale))
        unit = replace(unit, scale=1, measure=measure)
    if dimension in PRICES and unit.measure and not unit.per_measure:
        unit = replace(unit, measure=None, per_measure=unit.measure)
    if unit.time and unit.time == column.per:
        unit = replace(unit, time="")
    if unit.measure == Measure("") and not unit.per_measure:
        unit = replace(unit, measure=None)
    if unit.per_measure == Measure("") and dimension not in (*PRICES, None):
        unit = replace(unit, per_measure=None)
    # A turnaround's Cost per job, or workers a day, say nothing new.
    idle = {
        "money": ("job", column.per), "time": ("job",), "price": ("week", "month"),
        "workers": ("job", "day", "week"), None: (column.per,),
    }  # fmt: skip
    if unit.per_time in idle.get(dimension, ()):
        unit = replace(unit, per_time="")
    return replace(unit, lone_m=False)


def plain_factor(unit: StatedUnit, column: Column, weeks_per_month: int | Literal["calendar"]) -> float:
    """The factor for a unit's multiple and period. Measures and the lengths of months are applied later."""
    factor = unit.scale
    if column.dimension == "time" and unit.time:
        factor *= weeks_in(unit.time, weeks_per_month)
    elif unit.per_time not in ("", "job") and column.dimension != "monthly":
        factor *= weeks_in(column.per or "week", weeks_per_month) / weeks_in(unit.per_time, weeks_per_month)
    return factor


def rough_factor(unit: StatedUnit, column: Column) -> float:
    """An approximate factor for the whole unit, good enough to compare the sizes of figures."""
    factor = plain_factor(unit, column, "calendar")
    if column.dimension == "monthly" and unit.per_time:
        factor *= weeks_in("month", "calendar") / weeks_in(unit.per_time, "calendar")
    factor *= unit.measure.multiple if unit.measure else 1
    return factor / (unit.per_measure.multiple if unit.per_measure else 1)
