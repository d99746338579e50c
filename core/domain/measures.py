"""Figures that are read off a plan, for studies and reports alike."""

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from .case import ByPeriod, Case, Table
from .plan import Plan, Result, plan_of, schedule_of
from .schedule import Starts


def by_month(case: Case, table: Table) -> Table:
    """Adds up the periods of each month, along the last axis."""
    return np.add.reduceat(table, [month.positions[0] for month in case.horizon.months], axis=-1)


def capacity(case: Case) -> Table:
    """By plant and period, the capacity before any turnaround."""
    return np.array([plant.capacity for plant in case.plants]).reshape(len(case.plants), case.periods)


def throughput(case: Case, plan: Plan) -> Table:
    """The capacity that each plant uses in each period."""
    used = np.zeros((len(case.plants), case.periods))
    for feed, amounts in zip(case.feeds, plan.feed, strict=True):
        used[case.plant_index[feed.plant]] += feed.capacity_use * amounts
    return used


def outputs(case: Case, plan: Plan) -> dict[tuple[str, str], ByPeriod]:
    """What is made in each period, by plant and material."""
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
    """The unit that a plant's feeds have in common."""
    return unit(case, *(feed.material for feed in case.feeds if feed.plant == plant))


def total_workers(case: Case, by_pool: Mapping[str, ArrayLike], counted: str = "workers") -> ByPeriod:
    """Figures added up over the pools that count workers and not, say, cranes. 0 where there are none."""
    figures = [by_pool[pool.name] for pool in case.pools if pool.unit == counted and pool.name in by_pool]
    return np.asarray(np.sum(np.array(figures, dtype=float), axis=0))


def peak_crew(result: Result, counted: str = "workers") -> tuple[float, float | None]:
    """The most that are busy at once in the pools that count these, and their size then (None: no limit)."""
    case = result.case
    used = {pool for turnaround in case.turnarounds.values() for pool in turnaround.crews}
    pools = [pool for pool in case.pools if pool.name in used and pool.unit == counted]
    busy = np.zeros(case.periods) + total_workers(case, schedule_of(result).crew_load, counted)
    peak = int(busy.argmax())
    size = sum(float(pool.size[peak]) for pool in pools)
    return float(busy[peak]), size if pools and math.isfinite(size) else None


def committed_demand(case: Case) -> Table:
    """By demand and month, the quantity that has a Shortage penalty, or all of it if none has one.

    Demand without a penalty is a chance to sell, such as an export market, and leaving it unmet fails nobody.
    """
    wanted = np.array([demand.quantity for demand in case.demands])
    penalised = wanted * (np.array([demand.shortage_penalty for demand in case.demands]) > 0)
    return penalised if penalised.any() else wanted


def served_share(result: Result) -> float:
    """The share of committed demand that is met, weighted by price; a plain mean if some has no price."""
    case = result.case
    wanted = committed_demand(case)
    if not wanted.any():
        return 1.0
    short = by_month(case, plan_of(result).shortage) * (wanted > 0)
    weight = np.array([demand.price for demand in case.demands])
    if (weight[wanted > 0] > 0).all():
        return float(1 - (weight * short).sum() / (weight * wanted).sum())
    return float(1 - np.nanmean(share(short.sum(axis=1), wanted.sum(axis=1))))


def turnaround_count(schedule: Starts) -> int:
    """The number of starts in a schedule."""
    return sum(map(len, schedule.values()))
