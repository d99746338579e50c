"""The scenario and schedule that a workbook carries beside its network."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from ..domain.network import Network
from ..domain.resolve import DEFAULT_POOL, DEFAULT_TYPE
from ..domain.scenario import Block, Outage, Pin, Scenario
from ..errors import ScenarioError
from .entries import RowEntry
from .faults import Log
from .spelling import fold, offer

SINGLE_CONTROLS = {
    "Crew size": "crew", "Cycle length": "cycle",
    "Storage %": "storage", "Price %": "price", "Demand %": "demand",
}  # fmt: skip
NEEDED = {
    "Pool size": ("applies_to", "value"),
    "Only type": ("applies_to",),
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
    plants = [row.plant for row in network.plants]
    types = [row.type or DEFAULT_TYPE for row in network.plants if row.type or not row.dated]
    weeks = entry["from_week"], entry["to_week"]
    match control:
        case "Pool size":
            return "pools", (
                (_known(name, [row.pool for row in network.crews] or [DEFAULT_POOL]), entry["value"]),
            )
        case "Only type":
            return "only", (_known(name, types),)
        case "Pin":
            return "pins", (Pin(_known(name, plants), weeks[0]),)
        case "Block":
            listed = [name] if name in (*plants, *types) else name.split(";") if name else []
            return "blocks", (Block(*weeks, tuple(_known(each, types + plants) for each in listed)),)
        case "Outage":
            return "outages", (Outage(_known(name, plants), *weeks, entry["value"]),)
    return SINGLE_CONTROLS[control], entry["value"]


def read_scenario(entries: list[RowEntry], network: Network, log: Log) -> Scenario:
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


def read_starts(entries: list[RowEntry], network: Network, log: Log) -> dict[str, tuple[int, ...]]:
    """Whether the starts obey the network's rules is for the audit to say."""
    plants = {fold(row.plant): row.plant for row in network.plants}
    starts: dict[str, list[int]] = defaultdict(list)
    for entry in entries:
        name = "start_date" if entry.blank("start_week") else "start_week"
        if entry.faulty:
            continue
        plant = plants.get(fold(entry["plant"] or ""))
        week = entry[name]
        if plant is None:
            remedy = offer(entry["plant"] or "", plants.values())
            log.error(entry.fault("plant", "The network has no such plant.", remedy))
        elif week is None:
            log.error(entry.fault("start_week", "The start is missing.", "Enter a week or a date."))
        elif entry["start_date"] not in (None, week):
            problem = f"The date in {entry.cell('start_date')} is in another week, {entry['start_date']}."
            log.error(entry.fault(name, problem, "Clear the one that you did not change."))
        elif not 1 <= week <= network.settings.weeks:
            problem = f"Week {week} is outside the horizon."
            log.error(entry.fault(name, problem, f"Enter a week from 1 to {network.settings.weeks}."))
        elif week in starts[plant]:
            log.error(entry.fault(name, f"{plant} starts twice in week {week}.", "Delete one of the rows."))
        else:
            starts[plant].append(week)
    return {plant: tuple(sorted(weeks)) for plant, weeks in starts.items()}
