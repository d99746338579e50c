"""A plan as tables for people, in the user's units.

ByPeriod ones have a row for each item and a column for each week.
"""

import math
from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..domain import measures
from ..domain.case import Case, Table
from ..domain.display import amount_unit, cost_unit, duration_unit, rate_unit
from ..domain.measures import by_month, share
from ..domain.network import ShownUnit
from ..domain.plan import COMPONENTS, Result, plan_of, schedule_of
from ..domain.schedule import Occurrence, Schedule, Starts

_ALWAYS = ("Plant", "Type", "Turnaround", "Start week", "End week", "Weeks", "Month", "Workers", "Crew pool")


def occurrence_days(case: Case, occurrence: Occurrence) -> tuple[date, date] | None:
    """Its first and last day, a part week taking its share of the days. None without a Start date."""
    weeks = (occurrence.start, occurrence.end, occurrence.end + 1)
    first, last_week, following = map(case.horizon.date_of, weeks)
    if first is None or last_week is None or following is None:
        return None
    days = math.ceil(round((following - last_week).days * occurrence.turnaround.last_part, 4))
    return first, last_week + timedelta(days=max(days, 1) - 1)


def due_week(schedule: Schedule, occurrence: Occurrence) -> int | None:
    if occurrence.under_way:
        return None
    turnaround = occurrence.turnaround
    return turnaround.terms.due(schedule[turnaround.name], occurrence.number - 1)


def in_order(schedule: Schedule) -> list[Occurrence]:
    """As the rows of `schedule_table`."""
    return sorted(schedule.occurrences, key=lambda each: (each.start, each.turnaround.name))


def schedule_table(case: Case, schedule: Starts) -> pd.DataFrame:
    """One row for each turnaround, earliest first. Columns that would say nothing are left out.

    Turnaround is its number in its series, and 0 for one that is under way in week 1.
    """
    planned = Schedule(case, schedule)
    rows = [_schedule_row(case, planned, each) for each in in_order(planned)]
    if not rows:
        dates = ["First day"] if case.horizon.settings.start_date else []
        return pd.DataFrame(columns=[*_ALWAYS[:-2], *dates, *_ALWAYS[-2:]])
    table = pd.DataFrame(rows)
    silent = [
        name for name in rows[0] if name not in _ALWAYS and all(row[name] in (None, "") for row in rows)
    ]
    if (table["Name"] == table["Plant"]).all():
        silent.append("Name")
    if duration_unit(case).size == 1 and all(each.last_part == 1 for each in case.turnarounds.values()):
        silent.append(f"Duration ({duration_unit(case).label})")
    weeks = dict.fromkeys(("Approved week", "Due week", "Slack (weeks)"), "Int64")
    return table.astype(weeks).drop(columns=silent)


def _schedule_row(case: Case, schedule: Schedule, occurrence: Occurrence) -> dict[str, Any]:
    turnaround = occurrence.turnaround
    horizon = case.horizon
    first, last = occurrence_days(case, occurrence) or (None, None)
    due = due_week(schedule, occurrence)
    duration = duration_unit(case)
    cost = cost_unit(case)
    return {
        "Name": turnaround.name,
        "Plant": "; ".join(turnaround.losses),
        "Type": "; ".join(dict.fromkeys(map(case.type_of, turnaround.losses))),
        "Kind": turnaround.kind,
        "Site": case.site_of(turnaround),
        "Turnaround": occurrence.number,
        "Start week": occurrence.start,
        "End week": occurrence.end,
        "Weeks": turnaround.duration,
        f"Duration ({duration.label})": round(turnaround.length / duration.size, 6),
        "Month": horizon.month_of(min(max(occurrence.start, 1), case.periods)).label,
        "First day": first,
        "Last day": last,
        "Workers": max(turnaround.workers),
        "Crew pool": "; ".join(
            [pool for pool, crew in turnaround.crews.items() if any(crew)] or turnaround.crews
        ),
        f"Cost with wages ({cost.label})": float(occurrence.spending(case).sum()) / cost.size,
        "Approved week": turnaround.terms.approved if occurrence.number == 1 else None,
        "Due week": due,
        "Due date": None if due is None else horizon.date_of(due),
        "Slack (weeks)": None if due is None else due - occurrence.start,
        "Note": occurrence_note(case, occurrence),
    }


def occurrence_note(case: Case, occurrence: Occurrence) -> str:
    terms = occurrence.turnaround.terms
    on_approved = occurrence.number == 1 and occurrence.start == terms.approved
    notes = {
        "Under way at the start": occurrence.under_way,
        "Frozen": on_approved and occurrence.start <= terms.frozen_until,
        "Runs past the end": occurrence.end > case.periods,
    }
    return "; ".join(note for note, holds in notes.items() if holds)


def profit_parts(result: Result) -> dict[str, float]:
    """Revenue and each cost over the horizon. They add up to the profit."""
    money = plan_of(result).money
    return {name: float(money[name].sum()) + 0.0 for name in COMPONENTS if name in money}


def shown_parts(result: Result) -> dict[str, float]:
    """As `profit_parts`, less the zeros of what the network does not have, as Revenue in a job list."""
    usual = COMPONENTS[: COMPONENTS.index("Margin")] if result.case.demands else ()
    return {name: amount for name, amount in profit_parts(result).items() if amount or name in usual}


def profit_by_month(result: Result) -> pd.DataFrame:
    case = result.case
    money = plan_of(result).money
    table = pd.DataFrame({name: by_month(case, money[name]) + 0.0 for name in profit_parts(result)})
    table["Profit"] = table.sum(axis=1)
    table.insert(0, "Month", [month.label for month in case.horizon.months])
    return table


def sales_by_month(result: Result) -> pd.DataFrame:
    """Served and Short add up to Demand; Excess is delivered on top of it."""
    case = result.case
    plan = plan_of(result)
    months = case.horizon.months
    units = [amount_unit(case, demand.material) for demand in case.demands]
    wanted = _shown(
        np.reshape([demand.quantity for demand in case.demands], (-1, len(months))), units
    ).ravel()
    short = _shown(by_month(case, plan.shortage), units).ravel()
    return pd.DataFrame(
        {
            "Market": [demand.market for demand in case.demands for _ in months],
            "Material": [demand.material for demand in case.demands for _ in months],
            "Unit": [unit.label for unit in units for _ in months],
            "Month number": [month.number for month in months] * len(case.demands),
            "Month": [month.label for month in months] * len(case.demands),
            "Demand": wanted,
            "Served": wanted - short,
            "Short": short,
            "Excess": _shown(by_month(case, plan.excess), units).ravel(),
        }
    )


def sales_totals(result: Result) -> pd.DataFrame:
    """By market and material, the worst served first."""
    groups = sales_by_month(result).groupby(["Market", "Material", "Unit"], as_index=False)
    table = groups[["Demand", "Served", "Short", "Excess"]].sum()
    table["Share served"] = share(table["Served"].to_numpy(), table["Demand"].to_numpy())
    return table.sort_values("Share served", kind="stable", ignore_index=True)


def quota_use(result: Result) -> pd.DataFrame:
    case = result.case
    delivered = by_month(case, plan_of(result).delivery)
    rows = []
    for quota in case.quotas:
        unit = amount_unit(case, *{case.demands[each].material for month in quota.demands for each in month})
        for month, members, limit in zip(case.horizon.months, quota.demands, quota.limit, strict=True):
            amount = float(delivered[list(members), month.number - 1].sum())
            most = limit if np.isfinite(limit) else np.nan
            rows.append(
                (quota.name, unit.label, month.number, month.label, amount / unit.size, most / unit.size)
            )
    return pd.DataFrame(rows, columns=["Quota", "Unit", "Month number", "Month", "Delivered", "Limit"])


def flow_totals(result: Result) -> pd.DataFrame:
    """One row for each material on each route, in the order of `Case.legs`."""
    case = result.case
    units = [amount_unit(case, leg.material) for leg in case.legs]
    flow = _shown(plan_of(result).flow, units)
    return pd.DataFrame(
        {
            "From": [leg.route.origin for leg in case.legs],
            "To": [leg.route.destination for leg in case.legs],
            "Material": [leg.material for leg in case.legs],
            "Unit": [unit.label for unit in units],
            "Total": flow.sum(axis=1),
            "Busiest week": flow.max(axis=1),
        }
    )


def flows(result: Result) -> pd.DataFrame:
    """Routes that the plan never uses are left out."""
    totals = flow_totals(result).drop(columns="Busiest week")
    table = _with_rates(result.case, totals, plan_of(result).flow)
    return table[table["Total"] > 0]


def production(result: Result) -> pd.DataFrame:
    case = result.case
    plan = plan_of(result)
    series = [
        *(
            ((s.node, "Supply taken", s.material), row)
            for s, row in zip(case.supplies, plan.supply, strict=True)
        ),
        *(((f.plant, "Input", f.material), row) for f, row in zip(case.feeds, plan.feed, strict=True)),
        *(((plant, "Output", made), row) for (plant, made), row in measures.outputs(case, plan).items()),
        *(
            ((d.plant, "Disposed of", d.material), row)
            for d, row in zip(case.disposals, plan.disposal, strict=True)
        ),
    ]
    series.sort(key=lambda item: item[0][0])
    units = {material: amount_unit(case, material) for (*_, material), _ in series}
    labels = [(*key, units[key[2]].label, float(row.sum()) / units[key[2]].size) for key, row in series]
    totals = pd.DataFrame(labels, columns=["Place", "What", "Material", "Unit", "Total"])
    return _with_rates(case, totals, np.reshape([row for _, row in series], (-1, case.periods)))


def utilisation(result: Result) -> pd.DataFrame:
    """The share of each plant's full capacity in use, so a turnaround counts as idle.

    A plant that has only a Margin processes nothing, and is left out.
    """
    case = result.case
    used = measures.throughput(case, plan_of(result))
    full = measures.capacity(case)
    averages = share(used.sum(axis=1), full.sum(axis=1))
    labels = [(plant.name, plant.type, mean) for plant, mean in zip(case.plants, averages, strict=True)]
    table = _weekly(case, ["Plant", "Type", "Average"], labels, share(used, full))
    fed = {feed.plant for feed in case.feeds}
    kept = [index for index, plant in enumerate(case.plants) if plant.name in fed or not plant.margin.any()]
    return table.iloc[kept]


def availability(result: Result) -> pd.DataFrame:
    """The share that turnarounds leave of each plant and asset that they can stop."""
    case = result.case
    left = dict(sorted(schedule_of(result).availability.items()))
    labels = [(asset, case.type_of(asset), float(weekly.mean())) for asset, weekly in left.items()]
    return _weekly(case, ["Plant or asset", "Type", "Average"], labels, list(left.values()))


def stocks(result: Result) -> pd.DataFrame:
    case = result.case
    units = [amount_unit(case, tank.material) for tank in case.tanks]
    labels = [
        (tank.node, tank.material, unit.label, tank.maximum.max() / unit.size, tank.opening / unit.size)
        for tank, unit in zip(case.tanks, units, strict=True)
    ]
    columns = ["Place", "Material", "Unit", "Maximum", "Opening"]
    return _weekly(case, columns, labels, _shown(plan_of(result).stock, units))


def crew_table(case: Case, schedule: Starts) -> pd.DataFrame:
    """One row for each pool and week. The Limit is the pool's Size, and NaN where there is none."""
    planned = Schedule(case, schedule)
    weeks = range(1, case.periods + 1)
    months = [case.horizon.month_of(week).label for week in weeks]
    pools = [
        pd.DataFrame(
            {
                "Pool": pool.name,
                "Week": weeks,
                "Month": months,
                "Workers": planned.crew_load[pool.name],
                "Limit": pool.size,
                "Extra hires": planned.extra_hires[pool.name],
                "Most with extras": pool.size + pool.extra,
            }
        )
        for pool in case.pools
    ]
    table = pd.concat(pools, ignore_index=True).replace(np.inf, np.nan)
    can_hire = any(pool.extra.any() for pool in case.pools)
    return table if can_hire else table.drop(columns=["Extra hires", "Most with extras"])


def _shown(values: Table, units: Sequence[ShownUnit]) -> Table:
    """Each row in its own unit."""
    return values / np.array([unit.size for unit in units]).reshape(-1, 1)


def _with_rates(case: Case, totals: pd.DataFrame, values: Table) -> pd.DataFrame:
    """Adds the weeks. Where the user gave rates, such as kb/d, they are in those, and a column says so."""
    units = {material: rate_unit(case, material) for material in totals["Material"]}
    rates = [units[material] for material in totals["Material"]]
    if any(rate.label != f"{amount} a week" for rate, amount in zip(rates, totals["Unit"], strict=True)):
        totals = totals.assign(**{"Weeks are in": [rate.label for rate in rates]})
    return pd.concat([totals, _weeks(case, _shown(values, rates))], axis=1)


def _weekly(
    case: Case, columns: list[str], labels: Sequence[tuple[object, ...]], values: ArrayLike
) -> pd.DataFrame:
    return pd.concat([pd.DataFrame(list(labels), columns=columns), _weeks(case, values)], axis=1)


def _weeks(case: Case, values: ArrayLike) -> pd.DataFrame:
    columns = [f"Week {week}" for week in range(1, case.periods + 1)]
    return pd.DataFrame(np.reshape(values, (-1, case.periods)), columns=columns)
