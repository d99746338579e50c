"""Figures of a job that depend on other cells of its row: what is left running, and totals for the job."""

from math import ceil, isclose

from ...domain.horizon import Horizon
from ..entries import RowEntry, Tables
from ..faults import Log
from ..layout.headers import terms
from ..schema import PLANTS, TURNAROUNDS
from ..units.sizes import without_dust
from .figures import UnitUse


def settle_job_figures(tables: Tables, uses: list[UnitUse], horizon: Horizon, log: Log) -> None:
    """Turns Capacity available into Capacity lost, and totals and lost margins into figures a week."""
    for entry in tables[TURNAROUNDS]:
        _lost_from_available(entry, log)
    totals = set()
    for use in uses:
        if use.unit.per_time == "job" or (use.unit.workers and use.unit.time):
            for entry in (entry for entry in use.entries if use.column.field in entry.values):
                _spread_over_duration(entry, use, horizon, log)
                totals.add((entry, use.column.field))
    for entry in (*tables[TURNAROUNDS], *tables[PLANTS]):
        if entry["margin"] and entry["duration"] and 0 < (share := _mean_loss(entry, horizon)) < 1:
            is_total = (entry, "margin") in totals
            if is_total or _is_the_jobs_loss(entry, share, log):
                entry.values["margin"] = without_dust(entry["margin"] / share)


def _lost_from_available(entry: RowEntry, log: Log) -> None:
    available = entry.values.pop("capacity_available", None)
    if available is None:
        return
    shares = tuple(round(1 - share, 12) for share in _as_profile(available))
    if entry["capacity_lost"] is None:
        entry.values["capacity_lost"] = shares if len(shares) > 1 else shares[0]
        # Later faults about the loss must point at the cell that it came from.
        entry.headings = entry.headings | {"capacity_lost": entry.headings["capacity_available"]}
        entry.raw["capacity_lost"] = entry.raw["capacity_available"]
    elif shares != tuple(round(share, 12) for share in _as_profile(entry["capacity_lost"])):
        problem = f"This and the Capacity lost in {entry.cell('capacity_lost')} do not add up to 100%."
        log.error(entry.fault("capacity_available", problem, "Keep one of the two."))


def _as_profile(value: float | tuple[float, ...]) -> tuple[float, ...]:
    return value if isinstance(value, tuple) else (value,)


def _spread_over_duration(entry: RowEntry, use: UnitUse, horizon: Horizon, log: Log) -> None:
    """Turns a total for the job into a figure a week. A part period takes its whole crew."""
    field = use.column.field
    value = entry[field]
    if not entry["duration"]:
        problem = "A total for the turnaround needs a Duration on its row."
        log.error(entry.fault(field, problem, f"Add it, or enter {use.column.unit}."))
    elif not isinstance(value, tuple):
        entry.values[field] = without_dust(value * horizon.periods_per_week / entry["duration"])
    elif len(value) == 1:
        entry.values[field] = (without_dust(value[0] * horizon.periods_per_week / ceil(entry["duration"])),)


def _mean_loss(entry: RowEntry, horizon: Horizon) -> float:
    """The share of capacity that the job takes away, over its whole length."""
    shares = _as_profile(entry.values.get("capacity_lost", 1.0))
    if len(shares) == 1:
        return shares[0]
    duration: float = entry["duration"]
    each_lasts = 1 if len(shares) == ceil(duration) else horizon.periods_per_week
    lengths = (min(max(duration - position * each_lasts, 0), each_lasts) for position in range(len(shares)))
    mean = sum(share * length for share, length in zip(shares, lengths, strict=True)) / duration
    return 1.0 if isclose(mean, 1) else mean


def _is_the_jobs_loss(entry: RowEntry, share: float, log: Log) -> bool:
    """Under a header such as Lost margin, the figure of a partial stop may already allow for its share."""
    place = entry.headings["margin"].place
    if "plants" not in entry.values or not place or {"lost", "los"}.isdisjoint(terms(place.text)):
        return False
    problem = (
        f"“{place.text}” was read as what the whole plant earns, so this job, which takes away "
        f"{share:.0%} of it, loses only that share of the figure."
    )
    fault = entry.fault("margin", problem, "If it is the whole plant's, head the column Margin.")
    choices = {"job": "What the job itself loses", "plant": "What the whole plant earns"}
    question = f"For a job that stops part of a plant, what is “{place.text}”?"
    return log.ask(f"lost margin:{entry.title}", fault, question, choices, "job", "plant") == "job"
