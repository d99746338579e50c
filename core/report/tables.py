"""A plan as tables for people. Weekly ones have a row for each item and a column for each week."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..domain import measures
from ..domain.case import Case
from ..domain.measures import by_month, share, unit
from ..domain.plan import COMPONENTS, Result, plan_of
from ..domain.schedule import Schedule, Starts


def schedule_table(case: Case, schedule: Starts) -> pd.DataFrame:
    """One row for each turnaround, earliest first."""
    columns = ["Plant", "Type", "Turnaround", "Start week", "End week", "Weeks", "Month", "First day"]
    rows = [
        (
            each.turnaround.name,
            case.plant(each.turnaround.name).type,
            each.number,
            each.start,
            each.end,
            each.turnaround.duration,
            case.horizon.month_of_week(min(max(each.start, 1), case.weeks)).label,
            case.horizon.date_of_week(each.start),
            max(each.turnaround.workers),
            "; ".join(each.turnaround.crews),
        )
        for each in Schedule(case, schedule).occurrences
    ]
    table = pd.DataFrame(rows, columns=[*columns, "Workers", "Crew pool"])
    if case.horizon.settings.start_date is None:
        table = table.drop(columns="First day")
    return table.sort_values(["Start week", "Plant"], ignore_index=True)


def profit_parts(result: Result) -> dict[str, float]:
    """Revenue and each cost over the horizon. They add up to the profit."""
    money = plan_of(result).money
    return {name: float(money[name].sum()) + 0.0 for name in COMPONENTS if name in money}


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
    wanted = np.array([demand.quantity for demand in case.demands]).ravel()
    short = by_month(case, plan.shortage).ravel()
    return pd.DataFrame(
        {
            "Market": [demand.market for demand in case.demands for _ in months],
            "Material": [demand.material for demand in case.demands for _ in months],
            "Unit": [unit(case, demand.material) for demand in case.demands for _ in months],
            "Month number": [month.number for month in months] * len(case.demands),
            "Month": [month.label for month in months] * len(case.demands),
            "Demand": wanted,
            "Served": wanted - short,
            "Short": short,
            "Excess": by_month(case, plan.excess).ravel(),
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
    rows = [
        (
            quota.name,
            unit(case, *(case.demands[member].material for member in members)),
            month.number,
            month.label,
            float(delivered[list(members), month.number - 1].sum()),
            limit if np.isfinite(limit) else np.nan,
        )
        for quota in case.quotas
        for month, members, limit in zip(case.horizon.months, quota.demands, quota.limit, strict=True)
    ]
    return pd.DataFrame(rows, columns=["Quota", "Unit", "Month number", "Month", "Delivered", "Limit"])


def flow_totals(result: Result) -> pd.DataFrame:
    """One row for each material on each route, in the order of `Case.legs`."""
    case = result.case
    flow = plan_of(result).flow
    return pd.DataFrame(
        {
            "From": [leg.route.origin for leg in case.legs],
            "To": [leg.route.destination for leg in case.legs],
            "Material": [leg.material for leg in case.legs],
            "Unit": [unit(case, leg.material) for leg in case.legs],
            "Total": flow.sum(axis=1),
            "Busiest week": flow.max(axis=1),
        }
    )


def flows(result: Result) -> pd.DataFrame:
    """Routes that the plan never uses are left out."""
    totals = flow_totals(result).drop(columns="Busiest week")
    table = pd.concat([totals, _weeks(result.case, plan_of(result).flow)], axis=1)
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
    labels = [(*key, unit(case, key[2]), float(row.sum())) for key, row in series]
    return _weekly(case, ["Place", "What", "Material", "Unit", "Total"], labels, [row for _, row in series])


def utilisation(result: Result) -> pd.DataFrame:
    """The share of each plant's full capacity in use, so a turnaround counts as idle."""
    case = result.case
    used = measures.throughput(case, plan_of(result))
    full = measures.capacity(case)
    averages = share(used.sum(axis=1), full.sum(axis=1))
    labels = [(plant.name, plant.type, mean) for plant, mean in zip(case.plants, averages, strict=True)]
    return _weekly(case, ["Plant", "Type", "Average"], labels, share(used, full))


def stocks(result: Result) -> pd.DataFrame:
    case = result.case
    labels = [
        (tank.node, tank.material, unit(case, tank.material), tank.maximum.max(), tank.opening)
        for tank in case.tanks
    ]
    return _weekly(case, ["Place", "Material", "Unit", "Maximum", "Opening"], labels, plan_of(result).stock)


def crew_table(case: Case, schedule: Starts) -> pd.DataFrame:
    """One row for each pool and week. The limit is NaN where there is none."""
    load = Schedule(case, schedule).crew_load
    rows = [
        (pool.name, week, case.horizon.month_of_week(week).label, busy, size if np.isfinite(size) else np.nan)
        for pool in case.pools
        for week, (busy, size) in enumerate(zip(load[pool.name], pool.size, strict=True), 1)
    ]
    return pd.DataFrame(rows, columns=["Pool", "Week", "Month", "Workers", "Limit"])


def _weekly(
    case: Case, columns: list[str], labels: Sequence[tuple[object, ...]], values: ArrayLike
) -> pd.DataFrame:
    return pd.concat([pd.DataFrame(list(labels), columns=columns), _weeks(case, values)], axis=1)


def _weeks(case: Case, values: ArrayLike) -> pd.DataFrame:
    columns = [f"Week {week}" for week in range(1, case.weeks + 1)]
    return pd.DataFrame(np.reshape(values, (-1, case.weeks)), columns=columns)
