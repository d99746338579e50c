"""Carries settings over to edited inputs, dropping only those that name what the edit removed."""

from dataclasses import replace
from typing import Any

from turnaround.core.domain.descriptions import describe_scenario
from turnaround.core.domain.directory import Directory
from turnaround.core.domain.network import Network
from turnaround.core.domain.resolve import resolve
from turnaround.core.domain.scenario import Pin, Scenario
from turnaround.core.errors import ScenarioError
from turnaround.core.wording import listing


def fitted(scenario: Scenario, before: Network, after: Network) -> tuple[Scenario, list[str]]:
    """The settings that still apply, and in words those that do not."""
    dropped: list[str] = []

    def fits(**part: Any) -> bool:
        try:
            resolve(after, Scenario(**part))
        except ScenarioError:
            return False
        return True

    def keep(fitting: bool, **part: Any) -> bool:
        if not fitting:
            dropped.extend(describe_scenario(Scenario(**part)))
        return fitting

    scenario = _with_crew_by_name(scenario, before, after)
    pools = [pool for pool in scenario.pools if keep(fits(pools=[pool]), pools=[pool])]
    pins = [pin for pin in scenario.pins if keep(_holds(pin, after), pins=[pin])]
    outages = [outage for outage in scenario.outages if keep(fits(outages=[outage]), outages=[outage])]
    blocks = []
    for block in scenario.blocks:
        parts = [replace(block, plants=(name,)) for name in block.plants]
        names = [part.plants[0] for part in parts if keep(fits(blocks=[part]), blocks=[part])]
        if names or not block.plants:  # A block that names nothing would hold everywhere.
            blocks.append(replace(block, plants=tuple(names)))
    only = [name for name in scenario.only if fits(only=[name])]
    if gone := [name for name in scenario.only if name not in only]:
        confined = Scenario(cycle=scenario.cycle, storage=scenario.storage, only=tuple(gone))
        dropped += describe_scenario(confined) or [f"the choice of {listing(gone)}"]
        if not only:  # Likewise, they would spread to every plant.
            scenario = replace(scenario, cycle=None, storage=100.0)
    kept: dict[str, Any] = {"pools": pools, "pins": pins, "outages": outages, "blocks": blocks, "only": only}
    return replace(scenario, **kept), dropped


def _with_crew_by_name(scenario: Scenario, before: Network, after: Network) -> Scenario:
    """The crew control is for the first pool, which may now be another."""
    was, now = (resolve(network).pools[0].name for network in (before, after))
    if scenario.crew is None or was == now or not before.crews:
        return scenario
    return replace(scenario, crew=None, pools=((was, scenario.crew), *scenario.pools))


def _holds(pin: Pin, network: Network) -> bool:
    case = resolve(network)
    try:
        name = Directory.of(case).only_turnaround(pin.plant)
        return name in case.turnarounds and case.horizon.first_period(pin.week) <= case.periods
    except ScenarioError:
        return False
