"""Figures and sentences that the pages and the result workbook both take from a result."""

import math

import numpy as np

from ..case import Case, Weekly
from ..network import Network
from ..plan import Plan, Result, Schedule, Table
from ..scenario import Scenario
from ..wording import count, listing, money, week_span

SERVED_MEANING = (
    "The share of demand delivered, weighted by price (a plain average if some demand has no price)."
)
_SAMPLE_NAME = "Saudi Arabia (reconstructed)"


def sample_notice(network: Network) -> str:
    """What must be said wherever the sample is shown; empty for any other network."""
    is_sample = network.settings.name == _SAMPLE_NAME
    return "A sample made from public figures and assumptions; not Saudi Aramco's data." if is_sample else ""


def plan_of(result: Result) -> Plan:
    if result.plan is None:
        raise ValueError(f"This result has no plan: {result.message}")
    return result.plan


def by_month(case: Case, table: Table) -> Table:
    """Adds up the weeks of each month, along the last axis."""
    return np.add.reduceat(table, [month.positions[0] for month in case.horizon.months], axis=-1)


def down_weeks(case: Case, plant: str, start: int) -> slice:
    return slice(start - 1, start - 1 + case.turnarounds[plant].duration)


def capacity(case: Case) -> Table:
    return np.array([plant.capacity for plant in case.plants]).reshape(len(case.plants), case.weeks)


def available_capacity(case: Case, schedule: Schedule) -> Table:
    available = capacity(case)
    for plant, needs in case.turnarounds.items():
        for start in schedule.get(plant, ()):
            available[case.plant_index[plant], down_weeks(case, plant, start)] *= 1 - needs.capacity_lost
    return available


def throughput(case: Case, plan: Plan) -> Table:
    """The capacity that each plant uses in each week."""
    used = np.zeros((len(case.plants), case.weeks))
    for feed, amounts in zip(case.feeds, plan.feed, strict=True):
        used[case.plant_index[feed.plant]] += feed.capacity_use * amounts
    return used


def outputs(case: Case, plan: Plan) -> dict[tuple[str, str], Weekly]:
    """What is made each week, by plant and material."""
    made: dict[tuple[str, str], Weekly] = {}
    for feed, amounts in zip(case.feeds, plan.feed, strict=True):
        for material, ratio in feed.yields.items():
            made[feed.plant, material] = made.get((feed.plant, material), 0.0) + ratio * amounts
    return dict(sorted(made.items()))


def share(part: Table, whole: Table) -> Table:
    """Part over whole; NaN where the whole is nothing or has no limit."""
    return np.divide(part, whole, out=np.full(np.shape(part), np.nan), where=(whole > 0) & np.isfinite(whole))


def unit(case: Case, *materials: str) -> str:
    """The unit these materials have in common, or just "units"."""
    units = {case.units.get(material, "units") for material in materials}
    return units.pop() if len(units) == 1 else "units"


def plant_unit(case: Case, plant: str) -> str:
    return unit(case, *(feed.material for feed in case.feeds if feed.plant == plant))


def crew_load(case: Case, schedule: Schedule) -> dict[str, Weekly]:
    """Workers on turnarounds each week, by pool."""
    load = {pool.name: np.zeros(case.weeks) for pool in case.pools}
    for plant, needs in case.turnarounds.items():
        for start in schedule.get(plant, ()):
            weeks = load[needs.pool][down_weeks(case, plant, start)]
            weeks += needs.crew[: len(weeks)]
    return load


def peak_crew(result: Result) -> tuple[float, float | None]:
    """The most workers busy in one week, and how many there are then (None: no limit)."""
    busy = np.sum(list(crew_load(result.case, result.schedule).values()), axis=0)
    week = int(busy.argmax())
    used = {needs.pool for needs in result.case.turnarounds.values()}
    size = sum(float(pool.size[week]) for pool in result.case.pools if pool.name in used)
    return float(busy[week]), size if used and math.isfinite(size) else None


def served_share(result: Result) -> float:
    """The share of demand met, weighted by price since units differ; a plain mean if some has no price."""
    case = result.case
    wanted = np.array([demand.quantity for demand in case.demands])
    if not wanted.any():
        return 1.0
    short = by_month(case, plan_of(result).shortage)
    weight = np.array([demand.price for demand in case.demands])
    if (weight[wanted > 0] > 0).all():
        return float(1 - (weight * short).sum() / (weight * wanted).sum())
    return float(1 - np.nanmean(share(short.sum(axis=1), wanted.sum(axis=1))))


def percent(value: float) -> str:
    """Never rounds up to 100%, so a shortage always shows."""
    if 0.9995 <= value < 1 - 1e-7:
        return ">99.9%"
    return f"{value:.1%}".replace(".0%", "%")


def turnaround_count(schedule: Schedule) -> int:
    return sum(map(len, schedule.values()))


def describe_scenario(scenario: Scenario) -> list[str]:
    """Each setting that differs from the workbook."""
    only = f" ({listing(scenario.only)} only)" if scenario.only else ""
    settings = [] if scenario.crew is None else [f"crew of {scenario.crew:,g}"]
    settings += [f"{pool}: {count(size, 'worker')}" for pool, size in scenario.pools]
    if scenario.cycle is not None:
        settings.append(f"cycle of {count(scenario.cycle, 'week')}{only}")
    if scenario.storage != 100:
        settings.append(f"storage at {scenario.storage:g}%{only}")
    if scenario.price != 100:
        settings.append(f"prices at {scenario.price:g}%")
    if scenario.demand != 100:
        settings.append(f"demand at {scenario.demand:g}%")
    return settings + describe_commitments(scenario)


def describe_commitments(scenario: Scenario) -> list[str]:
    """The pins, blocked weeks and outages, which have no slider."""
    pins = [f"{pin.plant} pinned to week {pin.week}" for pin in scenario.pins]
    blocks = [
        f"{week_span(block.from_week, block.to_week)} blocked"
        + (f" at {listing(block.plants)}" if block.plants else "")
        for block in scenario.blocks
    ]
    outages = [
        f"{outage.plant} loses {outage.capacity_lost:.0%} in {week_span(outage.from_week, outage.to_week)}"
        for outage in scenario.outages
    ]
    return pins + blocks + outages


def standing(result: Result) -> str:
    """Why the search ended and how good its plan is, without saying either twice."""
    if result.status == "optimal":
        return certainty(result)
    if result.gap is not None and money(result.gap, result.case.currency) in result.message:
        if result.gap_share is None or "turnaround loss" in result.message:
            return result.message
        return f"{result.message} That is {result.gap_share:.1%} of the turnaround loss."
    return f"{result.message} {certainty(result)}"


def certainty(result: Result) -> str:
    """How far from the best possible plan this one can be."""
    if result.status == "optimal":
        return "Proven best: no other plan earns more."
    if result.gap is None:
        return "How much more another plan could earn has not been worked out."
    part = "" if result.gap_share is None else f" ({result.gap_share:.1%} of the turnaround loss)"
    return f"No plan can earn more than {money(result.gap, result.case.currency)} above this one{part}."
