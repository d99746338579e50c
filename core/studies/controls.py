"""The what-if controls: their names, where they stand now, and sensible values to try."""

import math
from dataclasses import replace
from statistics import median_low

from ..domain.case import Case
from ..domain.display import interval_unit
from ..domain.names import known_name, matching_name
from ..domain.network import Network, ShownUnit
from ..domain.resolve import resolve
from ..domain.resolve.turnarounds import resolve_turnarounds
from ..domain.scenario import Scenario
from ..domain.turnaround import Turnaround
from ..errors import ScenarioError
from ..wording import count

# A key of CONTROLS, or POOL followed by a pool's name.
Control = str
POOL = "pool:"
# Each control's name and unit.
CONTROLS: dict[Control, tuple[str, str]] = {
    "price": ("Price", "%"),
    "feed-price": ("Feed price", "%"),
    "demand": ("Demand", "%"),
    "storage": ("Storage", "%"),
    "crew": ("Crew size", "workers"),
    "cycle": ("Cycle length", "weeks"),
    "budget": ("Budget", "%"),
}
PERCENT_STEPS = {"price": 25, "feed-price": 10, "demand": 10, "storage": 25, "budget": 10}
# Around a planner's own interval, whose neighbours are all that due dates and rules leave open.
INTERVAL_MULTIPLES = (0.7, 0.8, 0.9, 1.0, 1.1, 1.2, 1.3)


def checked_control(network: Network, given: str) -> Control:
    """The control in its proper spelling. A pool's bare name will do."""
    text = str(given).strip()
    plain = text.casefold().replace("_", "-").replace(" ", "-")
    if plain in CONTROLS:
        return plain
    pools = [pool.name for pool in resolve(network).pools]
    if plain.startswith(POOL):
        return POOL + known_name(text[len(POOL) :], pools, "crew pool")
    if pool := matching_name(text, pools):
        return POOL + pool
    raise ScenarioError(f"“{given}” cannot be varied. Choose from: {', '.join(CONTROLS)}, or {POOL}NAME.")


def sizes_a_pool(control: Control) -> bool:
    return control == "crew" or control.startswith(POOL)


def pool_of(case: Case, control: Control) -> str:
    """The pool whose size a control sets."""
    return case.pools[0].name if control == "crew" else control.removeprefix(POOL)


def control_name(control: Control) -> str:
    return _terms(control)[0]


def heading(control: Control, unit: ShownUnit | None = None) -> str:
    name, own_unit = _terms(control)
    return f"{name} ({unit.label if unit else own_unit})"


def setting(control: Control, value: float, unit: ShownUnit | None = None) -> str:
    """80% or 30 workers."""
    if unit:
        return f"{shown_value(value, unit):,g} {unit.label}"
    own_unit = _terms(control)[1]
    return f"{value:,g}%" if own_unit == "%" else count(value, own_unit.removesuffix("s"))


def shown_unit(case: Case, control: Control) -> ShownUnit | None:
    """The user's unit for a control, where that is not its own."""
    unit = interval_unit(case)
    return unit if control == "cycle" and unit.size != 1 else None


def shown_value(weeks: float, unit: ShownUnit) -> float:
    """Whole weeks in another unit, with no more decimals than lead back to them."""
    values = [math.ceil(round(weeks / unit.size * scale, 6)) / scale for scale in (1, 10, 100)]
    return next((value for value in values if in_whole_weeks(value, unit) == weeks), values[-1])


def in_whole_weeks(value: float, unit: ShownUnit) -> int:
    """Rounded down, as a workbook's Longest interval is: early is allowed and late is not."""
    return math.floor(round(value * unit.size, 6))


def with_value(network: Network, scenario: Scenario, control: Control, value: float) -> Scenario:
    control = checked_control(network, control)
    if not sizes_a_pool(control):
        return replace(scenario, **{control.replace("-", "_"): value})  # type: ignore[arg-type]
    # A size given to a pool by name lies over the crew control, so any earlier one goes.
    name = pool_of(resolve(network, scenario), control)
    others = tuple(pool for pool in scenario.pools if not matching_name(pool[0], [name]))
    if control == "crew":
        return replace(scenario, crew=value, pools=others)
    return replace(scenario, pools=(*others, (name, value)))


def current_value(network: Network, scenario: Scenario, control: Control) -> float | None:
    """None where there is no single value: a crew without limit, or turnarounds on different cycles."""
    if sizes_a_pool(control):
        case = resolve(network, scenario)
        name = pool_of(case, control)
        named = (size for pool, size in scenario.pools if matching_name(pool, [name]))
        crew = scenario.crew if name == case.pools[0].name else None
        stated = (row.size for row in network.crews if row.pool == name and not row.dated)
        return next((size for size in (*named, crew, *stated) if size not in (None, math.inf)), None)
    if control == "cycle" and scenario.cycle is None:
        intervals = {turnaround.terms.interval for turnaround in cycled(network, scenario)}
        return intervals.pop() if len(intervals) == 1 else None
    return getattr(scenario, control.replace("-", "_"))


def cycled(network: Network, scenario: Scenario) -> list[Turnaround]:
    """The turnarounds that the cycle control acts on, as they stand in this scenario."""
    case = resolve(network, scenario)
    groups = {name for plant in case.plants for name in (plant.type, plant.site)}
    groups |= {turnaround.kind for turnaround in case.turnarounds.values()}
    only = {matching_name(name, groups) or name for name in scenario.only}
    # A length that no turnaround has now shows which of them follow the control.
    probe = 1 + max((turnaround.terms.interval or 0 for turnaround in case.turnarounds.values()), default=0)
    probing = replace(scenario, cycle=probe)
    probed = resolve_turnarounds(network, probing, case.horizon, case.plants, case.pools, only)
    length = case.horizon.periods_in(probe)
    return [each for name, each in case.turnarounds.items() if probed[name].terms.recurs_every(length)]


def cycle_kinds(network: Network) -> list[str]:
    """The Kinds that have recurring jobs, the one with the longest job first."""
    jobs = sorted(cycled(network, Scenario()), key=lambda job: (-job.length, -job.cost))
    return list(dict.fromkeys(turnaround.kind for turnaround in jobs if turnaround.kind))


def one_crew(case: Case, pool: str) -> float:
    """The most workers that one turnaround takes from a pool, so enough to run any one more at once."""
    return max((turnaround.peak_workers(pool) for turnaround in case.turnarounds.values()), default=0.0)


def crew_step(network: Network, case: Case, pool: str, size: float, share: float) -> float:
    """One whole crew. The jobs of a job list have no common crew, so there it is a share of the pool."""
    if not network.turnarounds or not size:
        return one_crew(case, pool)
    step = max(size * share, 1.0)
    return round(step, -math.floor(math.log10(step / 2)) if step >= 20 else 0)


def available_controls(network: Network, scenario: Scenario) -> list[Control]:
    """Those that have something to act on. The pools of a job list all go by their names."""
    pools = [POOL + pool.name for pool in resolve(network, scenario).pools]
    crews = pools if network.turnarounds and len(pools) > 1 else ["crew", *pools[1:]]
    controls = [each for control in CONTROLS for each in (crews if control == "crew" else [control])]
    return [control for control in controls if suggested_values(network, scenario, control)]


def suggested_values(network: Network, scenario: Scenario, control: Control) -> list[float]:
    """Up to seven values around the present one; none where the control has nothing to act on."""
    case = resolve(network, scenario)
    now = current_value(network, scenario, control)
    if sizes_a_pool(control):
        pool = pool_of(case, control)
        if not one_crew(case, pool):
            return []
        middle = one_crew(case, pool) if now is None else now
        step = crew_step(network, case, pool, middle, 0.1)
        lowest = middle - step * min(max(math.floor(middle / step) - 1, 0), 3)
        return [lowest + step * index for index in range(7)]
    if control == "cycle":
        return _suggested_cycles(network, scenario, now)
    if not _acts(network, case, control):
        return []
    step = PERCENT_STEPS[control]
    lowest = (now or 0) - step * min((now or 0) // step, 3)
    return [lowest + step * index for index in range(7)]


def _suggested_cycles(network: Network, scenario: Scenario, now: float | None) -> list[float]:
    if not (turnarounds := cycled(network, scenario)):
        return []
    if network.turnarounds:
        middle = now or median_low(turnaround.terms.usual_interval for turnaround in turnarounds)
        return sorted({max(round(middle * multiple), 1) for multiple in INTERVAL_MULTIPLES})
    middle = now or max(network.settings.weeks // 2, 1)
    return sorted({max(round(middle * eighths / 8), 1) for eighths in range(5, 12)})


def _acts(network: Network, case: Case, control: Control) -> bool:
    if control == "feed-price":
        return any(row.cost for row in network.supply)
    return bool({"storage": case.tanks, "budget": case.budgets}.get(control, case.demands))


def _terms(control: Control) -> tuple[str, str]:
    return (control.removeprefix(POOL), "workers") if control.startswith(POOL) else CONTROLS[control]
