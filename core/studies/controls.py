"""The five what-if controls: their names, where they stand now, and sensible values to try."""

import math
from dataclasses import replace
from typing import Literal

from ..domain.case import Case
from ..domain.network import Network
from ..domain.resolve import resolve
from ..domain.scenario import Scenario
from ..errors import ScenarioError

Control = Literal["price", "demand", "storage", "crew", "cycle"]
# Each control's name and unit.
CONTROLS: dict[Control, tuple[str, str]] = {
    "price": ("Price", "%"),
    "demand": ("Demand", "%"),
    "storage": ("Storage", "%"),
    "crew": ("Crew size", "workers"),
    "cycle": ("Cycle length", "weeks"),
}


def heading(control: Control) -> str:
    name, unit = CONTROLS[control]
    return f"{name} ({unit})"


def setting(control: Control, value: float) -> str:
    """80% or 30 workers."""
    unit = CONTROLS[control][1]
    return f"{value:,g}{'' if unit == '%' else ' '}{unit}"


def with_value(network: Network, scenario: Scenario, control: Control, value: float) -> Scenario:
    if control not in CONTROLS:
        raise ScenarioError(f"“{control}” cannot be varied. Choose from: {', '.join(CONTROLS)}.")
    if control == "crew":
        # A size given to the first pool by name would override the control.
        first = resolve(network, scenario).pools[0].name.casefold()
        others = tuple(pool for pool in scenario.pools if pool[0].casefold() != first)
        return replace(scenario, crew=value, pools=others)
    return replace(scenario, **{control: value})  # type: ignore[arg-type]


def current_value(network: Network, scenario: Scenario, control: Control) -> float | None:
    """None where there is no single value: a crew without limit, or plants on different cycles."""
    if control == "crew":
        first = resolve(network, scenario).pools[0].name.casefold()
        named = (size for pool, size in scenario.pools if pool.casefold() == first)
        stated = (row.size for row in network.crews if row.pool.casefold() == first and not row.dated)
        return next((size for size in (*named, scenario.crew, *stated) if size is not None), None)
    if control == "cycle" and scenario.cycle is None:
        only = {name.casefold() for name in scenario.only}
        case = resolve(network, scenario)
        cycles = {
            turnaround.terms.cycle
            for plant, stoppers in case.stoppers.items()
            for turnaround in stoppers
            if not only or case.plant(plant).type.casefold() in only
        }
        return cycles.pop() if len(cycles) == 1 else None
    return getattr(scenario, control)


def one_crew(case: Case, pool: str) -> float:
    """The most workers that one turnaround takes from a pool, so enough to run any one more at once."""
    return max((turnaround.peak_workers(pool) for turnaround in case.turnarounds.values()), default=0.0)


def suggested_values(network: Network, scenario: Scenario, control: Control) -> list[float]:
    """Up to seven values around the present one; none where the control has nothing to act on."""
    case = resolve(network, scenario)
    now = current_value(network, scenario, control)
    if control == "crew":
        step = one_crew(case, case.pools[0].name)
        if not step:
            return []
        middle = step if now is None else now
        lowest = middle - step * min(max(math.floor(middle / step) - 1, 0), 3)
        return [lowest + step * index for index in range(7)]
    if control == "cycle":
        if not case.turnarounds:
            return []
        middle = now or max(case.weeks // 2, 1)
        return sorted({max(round(middle * eighths / 8), 1) for eighths in range(5, 12)})
    if control == "storage" and not case.tanks:
        return []
    step = {"price": 25, "demand": 10, "storage": 25}[control]
    lowest = (now or 0) - step * min((now or 0) // step, 3)
    return [lowest + step * index for index in range(7)]
