"""The scenario and schedule that a workbook carries beside its network."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from typing import Any

from ..domain.directory import Directory
from ..domain.horizon import Horizon
from ..domain.network import Network
from ..domain.resolve import resolve
from ..domain.scenario import Block, Outage, Pin, Scenario
from ..domain.schedule import as_moments
from ..domain.time_wording import at_text, span_text, start_text
from ..errors import ScenarioError
from .entries import RowEntry
from .faults import Log
from .schema import LIMIT_CONTROLS
from .spelling import fold, offer
from .xlsx.grid import is_number

SINGLE_CONTROLS = {
    "Crew size": "crew", "Cycle length": "cycle",
    "Storage %": "storage", "Price %": "price", "Demand %": "demand",
    "Feed price %": "feed_price", "Budget %": "budget", **LIMIT_CONTROLS,
}  # fmt: skip
NEEDED = {
    "Pool size": ("applies_to", "value"),
    "Only type": ("applies_to",),
    "Kept job": ("applies_to",),
    "Pin": ("applies_to", "from_week"),
    "Block": ("from_week", "to_week"),
    "Outage": ("applies_to", "value", "from_week", "to_week"),
}


def _known(name: str, names: Iterable[str]) -> str:
    spellings = {fold(each): each for each in names}
    if fold(name) not in spellings:
        raise ScenarioError(f"The network has no “{name}”. {offer(name, spellings.values())}".strip())
    return spellings[fold(name)]


def _control(entry: RowEntry, network: Network) -> tuple[str, Any]:
    """The field of Scenario that a row sets, and its value."""
    control = entry["control"]
    name = entry["applies_to"]
    if control is None or any(entry[field] is None for field in NEEDED.get(control, ("value",))):
        raise ScenarioError("This control is incomplete.")
    if control in SINGLE_CONTROLS:
        return SINGLE_CONTROLS[control], entry["value"]
    case = resolve(network)
    directory = Directory.of(case)
    weeks = _moments(entry, case.horizon)
    match control:
        case "Pool size":
            return "pools", ((_known(name, [pool.name for pool in case.pools]), entry["value"]),)
        case "Only type":
            groups = [label for plant in case.plants for label in (plant.type, plant.site)]
            return "only", (
                _known(name, filter(None, [*groups, *(row.kind for row in network.turnarounds)])),
            )
        case "Kept job":
            return "kept", (_known(name, directory.turnarounds),)
        case "Pin":
            known = _known(name, _startable(directory))
            directory.only_turnaround(known)
            return "pins", (Pin(known, weeks[0]),)
        case "Block":
            listed = [name] if name in directory.names else name.split(";") if name else []
            return "blocks", (Block(*weeks, tuple(_known(each, directory.names) for each in listed)),)
        case "Outage":
            return "outages", (Outage(_known(name, case.plant_index), *weeks, entry["value"]),)
    return "keep_approved", bool(entry["value"])


def _moments(entry: RowEntry, horizon: Horizon) -> tuple[Any, Any]:
    """From week and To week as a scenario holds them: dates or week numbers, as they were written."""
    fields = [field for field in ("from_week", "to_week") if entry[field] is not None]
    if all(type(entry.raw[field]) is date for field in fields):
        moments = {field: entry.raw[field] for field in fields}
    elif all(is_number(entry.raw[field]) and entry.raw[field] <= horizon.weeks for field in fields):
        moments = {field: horizon.week_of(entry[field]) for field in fields}
    else:
        moments = {field: horizon.moment(entry[field]) for field in fields}
    return moments.get("from_week"), moments.get("to_week")


def _startable(directory: Directory) -> list[str]:
    """The names that may stand for one turnaround."""
    return [*(name for name, kind in directory.names.items() if kind == "asset"), *directory.turnarounds]


def read_scenario(entries: list[RowEntry], network: Network, log: Log) -> Scenario:
    """The controls that the rows of Saved scenario set."""
    controls: dict[str, Any] = {}
    for entry in entries:
        try:
            field, value = _control(entry, network)
            Scenario(**{field: value})
            if isinstance(value, tuple):
                value = controls.get(field, ()) + value
            elif field in controls:
                raise ScenarioError("This control is set twice.")
            controls[field] = value
        except ScenarioError as error:
            log.error(entry.fault("control", str(error), "Correct or delete the row."))
    return Scenario(**controls)


def read_starts(entries: list[RowEntry], network: Network, log: Log) -> dict[str, tuple[Any, ...]]:
    """Each turnaround's starts: week numbers or, by the day, dates. The audit judges them later."""
    case = resolve(network)
    horizon = case.horizon
    directory = Directory.of(case)
    known = {fold(name): name for name in _startable(directory)}
    starts: dict[str, list[int]] = defaultdict(list)
    for entry in entries:
        if entry.faulty or entry["turnaround"] == "0":
            continue
        if (turnaround := _turnaround_of(entry, directory, known, log)) is None:
            continue
        week, day = entry["start_week"], entry["start_date"]
        field = "start_week" if day is None or not (week is None or horizon.by_day) else "start_date"
        start = entry[field]
        if start is None:
            log.error(entry.fault(field, "The start is missing.", "Enter a week or a date."))
        elif None not in (week, day) and horizon.week_of(week) != horizon.week_of(day):
            problem = f"The date in {entry.cell('start_date')} is in another week, {horizon.week_of(day)}."
            log.error(entry.fault("start_week", problem, "Clear the one that you did not change."))
        elif not 1 <= start <= horizon.periods:
            problem = f"This start, {start_text(horizon, start)}, is outside the horizon."
            log.error(
                entry.fault(field, problem, f"Keep it within {span_text(horizon, 1, horizon.periods)}.")
            )
        elif start in starts[turnaround]:
            problem = f"{turnaround} starts twice {at_text(horizon, start)}."
            log.error(entry.fault(field, problem, "Delete one of the rows."))
        else:
            starts[turnaround].append(start)
    return as_moments(horizon, {turnaround: sorted(series) for turnaround, series in starts.items()})


def _turnaround_of(entry: RowEntry, directory: Directory, known: dict[str, str], log: Log) -> str | None:
    """By its Name, or else by its plant. Beside either, a number under Turnaround only counts them."""
    fields = [field for field in ("name", "turnaround", "plant") if entry[field]]
    fields = [field for field in fields if field != "turnaround" or not entry[field].isdecimal()] or fields
    field = next((field for field in fields if fold(entry[field]) in known), None)
    if field is None:
        field = fields[0] if fields else "plant"
        subject = "plant" if field == "plant" else "turnaround or plant"
        remedy = offer(entry[field] or "", known.values())
        log.error(entry.fault(field, f"The network has no such {subject}.", remedy))
        return None
    try:
        return directory.only_turnaround(known[fold(entry[field])])
    except ScenarioError as error:
        log.error(entry.fault(field, str(error), "Put it in a column headed Name."))
        return None
