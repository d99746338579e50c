"""The scenario and schedule that a workbook carries beside its network."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from ..domain.directory import Directory
from ..domain.network import Network
from ..domain.resolve import resolve
from ..domain.scenario import Block, Outage, Pin, Scenario
from ..errors import ScenarioError
from .entries import RowEntry
from .faults import Log
from .spelling import fold, offer

SINGLE_CONTROLS = {
    "Crew size": "crew", "Cycle length": "cycle",
    "Storage %": "storage", "Price %": "price", "Demand %": "demand",
    "Feed price %": "feed_price", "Budget %": "budget",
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
    if control in SINGLE_CONTROLS:
        return SINGLE_CONTROLS[control], entry["value"]
    case = resolve(network)
    directory = Directory.of(case)
    weeks = entry["from_week"], entry["to_week"]
    match control:
        case "Pool size":
            return "pools", ((_known(name, [pool.name for pool in case.pools]), entry["value"]),)
        case "Only type":
            groups = [label for plant in case.plants for label in (plant.type, plant.site)]
            return "only", (
                _known(name, filter(None, [*groups, *(row.kind for row in network.turnarounds)])),
            )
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


def _startable(directory: Directory) -> list[str]:
    """The names that may stand for one turnaround."""
    return [*(name for name, kind in directory.names.items() if kind == "asset"), *directory.turnarounds]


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
    directory = Directory.of(resolve(network))
    known = {fold(name): name for name in _startable(directory)}
    starts: dict[str, list[int]] = defaultdict(list)
    for entry in entries:
        name = "start_date" if entry.blank("start_week") else "start_week"
        if entry.faulty or entry["turnaround"] == "0":
            continue
        if (turnaround := _turnaround_of(entry, directory, known, log)) is None:
            continue
        if (week := entry[name]) is None:
            log.error(entry.fault("start_week", "The start is missing.", "Enter a week or a date."))
        elif entry["start_date"] not in (None, week):
            problem = f"The date in {entry.cell('start_date')} is in another week, {entry['start_date']}."
            log.error(entry.fault(name, problem, "Clear the one that you did not change."))
        elif not 1 <= week <= network.settings.weeks:
            problem = f"Week {week} is outside the horizon."
            log.error(entry.fault(name, problem, f"Enter a week from 1 to {network.settings.weeks}."))
        elif week in starts[turnaround]:
            problem = f"{turnaround} starts twice in week {week}."
            log.error(entry.fault(name, problem, "Delete one of the rows."))
        else:
            starts[turnaround].append(week)
    return {turnaround: tuple(sorted(weeks)) for turnaround, weeks in starts.items()}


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
