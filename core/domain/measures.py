"""Figures that are read off a plan, for studies and reports alike."""

import math

import numpy as np

from .case import ByPeriod, Case, Table
from .plan import Plan, Result, plan_of, schedule_of
from .schedule import Starts


def by_month(case: Case, table: Table) -> Table:
    """Adds up the weeks of each month, along the last axis."""
    return np.add.reduceat(table, [month.positions[0] for month in case.horizon.months], axis=-1)


def capacity(case: Case) -> Table:
    return np.array([plant.capacity for plant in case.plants]).reshape(len(case.plants), case.periods)


def throughput(case: Case, plan: Plan) -> Table:
    """The capacity that each plant uses in each week."""
    used = np.zeros((len(case.plants), case.periods))
    for feed, amounts in zip(case.feeds, plan.feed, strict=True):
        used[case.plant_index[feed.plant]] += feed.capacity_use * amounts
    return used


def outputs(case: Case, plan: Plan) -> dict[tuple[str, str], ByPeriod]:
    """What is made each week, by plant and material."""
    made: dict[tuple[str, str], ByPeriod] = {}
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


def peak_crew(result: Result) -> tuple[float, float | None]:
    """The most workers busy in one week, and how many there are then (None: no limit)."""
    busy = np.sum(list(schedule_of(result).crew_load.values()), axis=0)
    week = int(busy.argmax())
    used = {pool for turnaround in result.case.turnarounds.values() for pool in turnaround.crews}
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


def turnaround_count(schedule: Starts) -> int:
    return sum(map(len, schedule.values()))
