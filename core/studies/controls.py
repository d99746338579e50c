"""The what-if controls: their names, where they stand now, and sensible values to try."""

import math
from dataclasses import replace
from functools import lru_cache
from statistics import median_low

from ..domain.case import Case
from ..domain.display import interval_unit
from ..domain.horizon import Horizon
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
    "moves": ("Most moves", "moves"),
    "move-limit": ("Move limit", "weeks"),
    "due-buffer": ("Due date buffer", "weeks"),
}
# These say what advice is acceptable. The other controls describe the business.
ADVICE_LIMITS = ("moves", "move-limit", "due-buffer")
PERCENT_STEPS = {"price": 25, "feed-price": 10, "demand": 10, "storage": 25, "budget": 10}
# Cycles are tried close to the planner's own interval, since due dates and rules exclude the rest.
INTERVAL_MULTIPLES = (0.7, 0.8, 0.9, 1.0, 1.1, 1.2, 1.3)
SUGGESTED_MOVES = (0, 1, 2, 3, 5, 8, 13)
SUGGESTED_WEEKS = {"move-limit": (0, 2, 4, 8, 13, 26, 52), "due-buffer": (0, 1, 2, 4, 8, 13, 26)}


def checked_control(network: Network, given: str) -> Control:
    """The control in its proper spelling. A pool's bare name will do."""
    text = str(given).strip()
    plain = text.casefold().replace("_", "-").replace(" ", "-")
    plain = {"most-moves": "moves", "due-date-buffer": "due-buffer"}.get(plain, plain)
    if plain in CONTROLS:
        return plain
    pools = [pool.name for pool in resolve(network).pools]
    if plain.startswith(POOL):
        return POOL + known_name(text[len(POOL) :], pools, "crew pool")
    pool = matching_name(text, pools)
    if pool:
        return POOL + pool
    raise ScenarioError(f"“{given}” cannot be varied. Choose from: {', '.join(CONTROLS)}, or {POOL}NAME.")


def sizes_a_pool(control: Control) -> bool:
    """Whether the control sets the size of a pool."""
    return control == "crew" or control.startswith(POOL)


def pool_of(case: Case, control: Control) -> str:
    """The pool whose size a control sets."""
    return case.pools[0].name if control == "crew" else control.removeprefix(POOL)


def control_name(control: Control) -> str:
    """The control's name as the pages show it."""
    return _terms(control)[0]


def heading(control: Control, unit: ShownUnit | None = None) -> str:
    """The control's name with its unit, for an axis or a column: "Price (%)"."""
    name, own_unit = _terms(control)
    return f"{name} ({unit.label if unit else own_unit})"


def setting(control: Control, value: float, unit: ShownUnit | None = None) -> str:
    """A value with its unit: "80%" or "30 workers"."""
    if unit:
        shown = shown_value(value, unit)
        return f"{shown:,g} {unit.label.removesuffix('s') if shown == 1 else unit.label}"
    own_unit = _terms(control)[1]
    return f"{value:,g}%" if own_unit == "%" else count(value, own_unit.removesuffix("s"))


def shown_unit(case: Case, control: Control) -> ShownUnit | None:
    """The user's unit for a control, if it differs from the one in CONTROLS. Sizes of time are in weeks."""
    horizon = case.horizon
    if sizes_a_pool(control):
        counted = next(pool.unit for pool in case.pools if pool.name == pool_of(case, control))
        return None if counted == "workers" else ShownUnit("amount", counted, 1.0)
    if control in SUGGESTED_WEEKS and horizon.by_day:
        return ShownUnit("duration", "days", 1 / horizon.periods_per_week)
    unit = interval_unit(case)
    if control == "cycle" and unit.size != horizon.periods_per_week:
        return replace(unit, size=unit.size / horizon.periods_per_week)
    return None


def shown_value(weeks: float, unit: ShownUnit) -> float:
    """A control's value in the user's unit, with the fewest decimals that convert back to it."""
    values = [math.ceil(round(weeks / unit.size * scale, 6)) / scale for scale in (1, 10, 100)]
    return next((value for value in values if in_whole_weeks(value, unit) == weeks), values[-1])


def in_whole_weeks(value: float, unit: ShownUnit) -> int:
    """An interval in weeks. It rounds down like a Longest interval, since a job may be early but not late."""
    return math.floor(round(value * unit.size, 6))


def own_value(control: Control, shown: float, unit: ShownUnit | None) -> float:
    """The inverse of `shown_value`: a figure typed in the user's unit, as the control takes it."""
    if unit is None:
        return shown
    return in_whole_weeks(shown, unit) if control == "cycle" else shown * unit.size


def with_value(network: Network, scenario: Scenario, control: Control, value: float) -> Scenario:
    """The scenario with one control set. Raises ScenarioError if the value is out of range."""
    control = checked_control(network, control)
    if not sizes_a_pool(control):
        return replace(scenario, **{scenario_field(control): value})  # type: ignore[arg-type]
    # A size given to the pool by name would override the crew control, so it is removed.
    name = pool_of(resolve(network, scenario), control)
    others = tuple(pool for pool in scenario.pools if not matching_name(pool[0], [name]))
    if control == "crew":
        return replace(scenario, crew=value, pools=others)
    return replace(scenario, pools=(*others, (name, value)))


def scenario_field(control: Control) -> str:
    """The field of Scenario that holds a control other than a named pool."""
    return "most_moves" if control == "moves" else control.replace("-", "_")


def current_value(network: Network, scenario: Scenario, control: Control) -> float | None:
    """Where a control stands, in the scenario or else in the workbook.

    None means that nothing is limited, or that turnarounds have different cycles.
    """
    if sizes_a_pool(control):
        case = resolve(network, scenario)
        name = pool_of(case, control)
        named = (size for pool, size in scenario.pools if matching_name(pool, [name]))
        crew = scenario.crew if name == case.pools[0].name else None
        stated = (row.size for row in network.crews if row.pool == name and not row.dated)
        return next((size for size in (*named, crew, *stated) if size not in (None, math.inf)), None)
    value: float | None = getattr(scenario, scenario_field(control))
    if value is not None or control == "moves":
        return value
    horizon = Horizon(network.settings)
    if control == "cycle":
        intervals = {turnaround.terms.interval for turnaround in cycled(network, scenario)}
        interval = intervals.pop() if len(intervals) == 1 else None
        return interval and max(interval // horizon.periods_per_week, 1)
    periods = network.settings.move_limit if control == "move-limit" else network.settings.due_buffer or 0
    return None if periods is None else periods / horizon.periods_per_week


def approved_start_count(network: Network) -> int:
    """How many Approved starts the workbook lists, which is the most moves that a plan can make."""
    rows = (row for row in network.turnarounds if row.approved_start is not None)
    return sum(1 + len(row.approved_repeats) for row in rows)


def cycled(network: Network, scenario: Scenario) -> list[Turnaround]:
    """The turnarounds that the cycle control acts on, as they stand in this scenario."""
    return list(_cycled(network, scenario))


@lru_cache(maxsize=16)  # The sidebar asks on every page.
def _cycled(network: Network, scenario: Scenario) -> tuple[Turnaround, ...]:
    case = resolve(network, scenario)
    groups = {name for plant in case.plants for name in (plant.type, plant.site)}
    groups |= {turnaround.kind for turnaround in case.turnarounds.values()}
    only = {matching_name(name, groups) or name for name in scenario.only}
    # Try a length that no turnaround has now, and see which of them take it up.
    probe = 1 + max((turnaround.terms.interval or 0 for turnaround in case.turnarounds.values()), default=0)
    probing = replace(scenario, cycle=probe)
    probed = resolve_turnarounds(network, probing, case.horizon, case.plants, case.pools, only)
    length = case.horizon.periods_in(probe)
    return tuple(each for name, each in case.turnarounds.items() if probed[name].terms.recurs_every(length))


def cycle_kinds(network: Network) -> list[str]:
    """The Kinds that have recurring jobs, the one with the longest job first."""
    jobs = sorted(cycled(network, Scenario()), key=lambda job: (-job.length, -job.cost))
    return list(dict.fromkeys(turnaround.kind for turnaround in jobs if turnaround.kind))


def one_crew(case: Case, pool: str) -> float:
    """The most workers that one turnaround takes from a pool, so enough to run any one more at once."""
    return max((turnaround.peak_workers(pool) for turnaround in case.turnarounds.values()), default=0.0)


def crew_step(network: Network, case: Case, pool: str, size: float, share: float) -> float:
    """A step in a pool's size: one whole crew or, where named jobs differ in crew, a share of the size."""
    if not network.turnarounds or not size:
        return one_crew(case, pool)
    step = max(size * share, 1.0)
    return round(step, -math.floor(math.log10(step / 2)) if step >= 20 else 0)


def available_controls(network: Network, scenario: Scenario) -> list[Control]:
    """The controls that have something to act on. Where a job list has several pools, each is named."""
    pools = [POOL + pool.name for pool in resolve(network, scenario).pools]
    crews = pools if network.turnarounds and len(pools) > 1 else ["crew", *pools[1:]]
    controls = [each for control in CONTROLS for each in (crews if control == "crew" else [control])]
    return [control for control in controls if suggested_values(network, scenario, control)]


def acts(network: Network, case: Case, control: Control) -> bool:
    """Whether the workbook has anything for a control to change. Not for pools or the cycle."""
    match control:
        case "moves" | "move-limit":
            return approved_start_count(network) > 0
        case "due-buffer":
            terms = (turnaround.terms for turnaround in case.turnarounds.values())
            return any(each.latest is not None or each.longest is not None for each in terms)
        case "feed-price":
            return any(row.cost for row in network.supply)
        case "price":
            return any(row.price for row in network.demand)
    return bool({"storage": case.tanks, "budget": case.budgets, "demand": case.demands}[control])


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
    if not acts(network, case, control):
        return []
    if control == "moves":
        return _including(now, [moves for moves in SUGGESTED_MOVES if moves <= approved_start_count(network)])
    if control in SUGGESTED_WEEKS:
        return _including(now, [weeks for weeks in SUGGESTED_WEEKS[control] if weeks < case.weeks])
    step = PERCENT_STEPS[control]
    lowest = (now or 0) - step * min((now or 0) // step, 3)
    return [lowest + step * index for index in range(7)]


def _suggested_cycles(network: Network, scenario: Scenario, now: float | None) -> list[float]:
    turnarounds = cycled(network, scenario)
    if not turnarounds:
        return []
    if network.turnarounds:
        usual = median_low(turnaround.terms.usual_interval for turnaround in turnarounds)
        middle = now or usual // Horizon(network.settings).periods_per_week
        return sorted({max(round(middle * multiple), 1) for multiple in INTERVAL_MULTIPLES})
    middle = now or max(network.settings.weeks // 2, 1)
    return sorted({max(round(middle * eighths / 8), 1) for eighths in range(5, 12)})


def _including(now: float | None, values: list[int]) -> list[float]:
    """The values, with the present one in place of its nearest neighbour other than the first."""
    if now is None or now in values:
        return list(values)
    nearest = min(values[1:], key=lambda value: abs(value - now), default=None)
    return sorted([now, *(value for value in values if value != nearest)])


def _terms(control: Control) -> tuple[str, str]:
    return (control.removeprefix(POOL), "workers") if control.startswith(POOL) else CONTROLS[control]
