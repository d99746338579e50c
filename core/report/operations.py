"""How a plan's network runs, as tables in the user's units.

A wide table has a row for each item and a column for each week or day.
"""

from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..domain import measures
from ..domain.case import Case, Table
from ..domain.display import amount_unit, rate_unit
from ..domain.horizon import Horizon
from ..domain.measures import by_month, share
from ..domain.network import ShownUnit
from ..domain.plan import Result, plan_of, schedule_of

_MOST_DAY_COLUMNS = 371  # 53 weeks.


def column_step(horizon: Horizon) -> str:
    """What a wide table's columns are: "day" for a plan by the day of up to a year, and otherwise "week"."""
    return "day" if horizon.by_day and horizon.periods <= _MOST_DAY_COLUMNS else "week"


def sales_by_month(result: Result) -> pd.DataFrame:
    """Each market's demand by month. Served and Short add up to it, and Excess is delivered on top."""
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
    """Demand over the horizon by market and material, the worst served first."""
    groups = sales_by_month(result).groupby(["Market", "Material", "Unit"], as_index=False)
    table = groups[["Demand", "Served", "Short", "Excess"]].sum()
    table["Share served"] = share(table["Served"].to_numpy(), table["Demand"].to_numpy())
    return table.sort_values("Share served", kind="stable", ignore_index=True)


def quota_use(result: Result) -> pd.DataFrame:
    """What is delivered under each quota in each month, beside its limit."""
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
            f"Busiest {case.horizon.settings.step}": flow.max(axis=1),
        }
    )


def flows(result: Result) -> pd.DataFrame:
    """What each route carries through time. Routes that the plan never uses are left out."""
    totals = flow_totals(result).iloc[:, :-1]
    table = _with_rates(result.case, totals, plan_of(result).flow)
    return table[table["Total"] > 0]


def production(result: Result) -> pd.DataFrame:
    """What each place takes, processes, makes and disposes of through time."""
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
    table = _wide(["Plant", "Type", "Average"], labels, _over_time(case, share(used, full)))
    fed = {feed.plant for feed in case.feeds}
    kept = [index for index, plant in enumerate(case.plants) if plant.name in fed or not plant.margin.any()]
    return table.iloc[kept]


def availability(result: Result) -> pd.DataFrame:
    """The share that turnarounds leave of each plant and asset that they can stop."""
    case = result.case
    left = dict(sorted(schedule_of(result).availability.items()))
    labels = [(asset, case.type_of(asset), float(shares.mean())) for asset, shares in left.items()]
    return _wide(["Plant or asset", "Type", "Average"], labels, _over_time(case, list(left.values())))


def stocks(result: Result) -> pd.DataFrame:
    """Each tank's stock at the end of each week or day."""
    case = result.case
    units = [amount_unit(case, tank.material) for tank in case.tanks]
    labels = [
        (tank.node, tank.material, unit.label, tank.maximum.max() / unit.size, tank.opening / unit.size)
        for tank, unit in zip(case.tanks, units, strict=True)
    ]
    columns = ["Place", "Material", "Unit", "Maximum", "Opening"]
    return _wide(columns, labels, _over_time(case, _shown(plan_of(result).stock, units), closing=True))


def _shown(values: Table, units: Sequence[ShownUnit]) -> Table:
    """Puts each row in its own unit."""
    return values / np.array([unit.size for unit in units]).reshape(-1, 1)


def _with_rates(case: Case, totals: pd.DataFrame, values: Table) -> pd.DataFrame:
    """Adds the columns of time. A column names their unit, unless it is simply the amount in each."""
    units = {material: rate_unit(case, material) for material in totals["Material"]}
    rates = [units[material] for material in totals["Material"]]
    step = column_step(case.horizon)
    if any(rate.label != f"{amount} a {step}" for rate, amount in zip(rates, totals["Unit"], strict=True)):
        totals = totals.assign(**{"Rates are in": [rate.label for rate in rates]})
    return pd.concat([totals, _over_time(case, _shown(values, rates))], axis=1)


def _wide(columns: list[str], labels: Sequence[tuple[object, ...]], values: pd.DataFrame) -> pd.DataFrame:
    return pd.concat([pd.DataFrame(list(labels), columns=columns), values], axis=1)


def _over_time(case: Case, values: ArrayLike, closing: bool = False) -> pd.DataFrame:
    """Columns headed by their first days. A week of days has their mean, or its `closing` figure."""
    horizon = case.horizon
    width = horizon.periods_per_week if column_step(horizon) == "week" else 1
    grouped = np.reshape(values, (-1, case.periods // width, width))
    headings: list[date | str] = [
        horizon.date_of(period) or f"Week {period}" for period in range(1, case.periods + 1, width)
    ]
    return pd.DataFrame(grouped[:, :, -1] if closing else grouped.mean(axis=2), columns=headings)
