"""How the network runs under a plan: plants, tanks, routes, markets and quotas through time."""

from collections.abc import Collection, Sequence
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from ...domain import measures
from ...domain.case import ByPeriod, Case
from ...domain.display import amount_unit, margin_unit, rate_unit
from ...domain.measures import by_month, share
from ...domain.network import ShownUnit
from ...domain.plan import Result, plan_of, schedule_of
from ...wording import quantity
from ..style import (
    AMBER,
    BLUE,
    INK,
    LABEL_WIDTH,
    RED,
    Chart,
    aligned,
    margin_key,
    month_frame,
    period_frame,
    steps,
    time_axis,
    value_axis,
    within,
)
from .gantt import TURNAROUND_TOOLTIP, turnaround_frame
from .rows import NamedRows, plant_groups

_MOST_CELLS = 8000
_FILL = "#86aed3"
_SHADE = "#f3cf8e"


def utilisation_chart(result: Result, plants: Collection[str]) -> Chart:
    """Each plant's use of its capacity in each period, or each month where periods would be too many to see.

    A plant that only earns a Margin uses all that is available.
    """
    case = result.case
    used = measures.throughput(case, plan_of(result))
    full = measures.capacity(case)
    for name in margin_plants(case):
        used[case.plant_index[name]] = available_share(result, name)
        full[case.plant_index[name]] = 1.0
    periods = period_frame(case.horizon, period=np.arange(float(case.periods)))
    if len(plants) * case.periods > _MOST_CELLS:
        used = by_month(case, used)
        full = by_month(case, full)
        periods = month_frame(case.horizon)
    levels = share(used, full)[[case.plant_index[name] for name in plants]]
    cells = pd.DataFrame({"Name": list(plants)}).merge(periods[["when", "left", "right"]], how="cross")
    rows = NamedRows.of(case, plant_groups(case), plants)
    place: dict[str, Any] = {
        "orient": "none",
        "direction": "horizontal",
        "legendX": -LABEL_WIDTH,
        "legendY": -36,
        "padding": 0,
    }
    legend = alt.Legend(
        title=None,
        format=".0%",
        values=[0, 0.5, 1],
        gradientLength=140,
        gradientThickness=8,
        labelFontSize=11,
        **place,
    )
    heat = (
        rows.boxes(cells.assign(level=levels.ravel().round(3)).dropna())
        .mark_rect(aria=False, x2Offset=0.6)
        .encode(
            color=alt.Color(
                "level:Q", scale=alt.Scale(domain=[0, 1], range=["#f4f7fb", BLUE]), legend=legend
            ),
            tooltip=[
                alt.Tooltip("Name:N", title="Plant"),
                alt.Tooltip("when:N", title="When"),
                alt.Tooltip("level:Q", title="Capacity used", format=".0%"),
            ],
        )
    )
    stops = [(each, asset) for each in schedule_of(result).occurrences for asset in each.turnaround.losses]
    frame = turnaround_frame(case, [each for each, _ in stops])
    frame = frame.assign(job=frame["Name"], Name=[asset for _, asset in stops])
    tooltip = [alt.Tooltip("job:N", title="Turnaround"), *TURNAROUND_TOOLTIP]
    return rows.chart(heat, rows.boxes(frame).mark_rect(color=AMBER).encode(tooltip=tooltip))


def margin_plants(case: Case) -> list[str]:
    """The plants that take no feed, so that a Margin is all they have to show."""
    fed = {feed.plant for feed in case.feeds}
    return [plant.name for plant in case.plants if plant.name not in fed and plant.margin.any()]


def available_share(result: Result, asset: str) -> ByPeriod:
    """The share of a plant or asset that turnarounds leave in each period."""
    return schedule_of(result).availability.get(asset, np.ones(result.case.periods))


def plant_chart(result: Result, plant: str) -> Chart:
    """One plant's throughput against the capacity that it has left."""
    case = result.case
    index = result.case.plant_index[plant]
    series = {
        "Throughput": measures.throughput(case, plan_of(result))[index],
        "Available capacity": schedule_of(result).capacity[index],
    }
    unit = rate_unit(case, *(feed.material for feed in case.feeds if feed.plant == plant))
    return _against_limits(result, series, unit, plant)


def margin_chart(result: Result, plant: str) -> Chart:
    """The Margin that one plant earns, against what it would earn without turnarounds."""
    full = result.case.plant(plant).margin
    series = {"Margin earned": full * available_share(result, plant), "Without turnarounds": full}
    return _against_limits(result, series, margin_unit(result.case), plant)


def output_chart(result: Result, plant: str, material: str) -> Chart:
    """How much of one material a plant makes."""
    made = measures.outputs(result.case, plan_of(result))[plant, material]
    return _against_limits(result, {"Made": made}, rate_unit(result.case, material), plant)


def stock_chart(result: Result, index: int) -> Chart:
    """The stock in one of the case's tanks, against its limits."""
    tank = result.case.tanks[index]
    available = available_share(result, tank.asset)
    closing = f"Stock at the {result.case.horizon.settings.step}'s end"
    series = {closing: plan_of(result).stock[index], "Maximum": tank.maximum * available}
    series |= {"Minimum": tank.minimum * available} if tank.minimum.any() else {}
    return _against_limits(result, series, amount_unit(result.case, tank.material), tank.node, tank.asset)


def flow_chart(result: Result, index: int) -> Chart:
    """One material on one route. Its limit is what the route's other materials leave of the capacity."""
    case = result.case
    flow = plan_of(result).flow
    leg = case.legs[index]
    route = leg.route
    others = [other for other, its in enumerate(case.legs) if its.route is route and other != index]
    room = "Capacity left by other materials" if others else "Capacity"
    capacity = route.capacity * available_share(result, route.asset)
    series = {"Carried": flow[index], room: capacity - flow[others].sum(axis=0)}
    return _against_limits(result, series, rate_unit(case, leg.material), route.origin, route.asset)


def _against_limits(result: Result, series: dict[str, ByPeriod], unit: ShownUnit, *assets: str) -> Chart:
    """The first series as an area and the rest as lines, over the turnarounds of these plants and assets."""
    case = result.case
    finite = {name: np.where(np.isfinite(each), each / unit.size, np.nan) for name, each in series.items()}
    finite = {name: values for name, values in finite.items() if not np.isnan(values).all()}
    stops = [each for each in schedule_of(result).occurrences if {*assets} & {*each.turnaround.losses}]
    down = within(turnaround_frame(case, stops), (1, case.periods))
    colour = margin_key(
        dict(zip(finite, (_FILL, INK, RED), strict=False)) | ({"Turnaround": _SHADE} if len(down) else {}),
        thin=list(finite)[1:],
    )
    x = time_axis(case.horizon, "left")
    y = alt.Y("value:Q", axis=value_axis(unit.label))
    layers = [
        alt.Chart(down.assign(series="Turnaround"))
        .mark_rect(opacity=0.7)
        .encode(x=x, x2=alt.X2("right:Q"), color=colour)
    ]
    for position, (name, values) in enumerate(finite.items()):
        base = alt.Chart(steps(period_frame(case.horizon, value=values)).assign(series=name)).encode(
            x=x, y=y, color=colour
        )
        layers.append(
            base.mark_line(interpolate="step-after", strokeWidth=1.5)
            if position
            else base.mark_area(interpolate="step-after", opacity=0.9)
        )
    layers.append(_hover(case, period_frame(case.horizon, **finite), list(finite)))
    return aligned(alt.layer(*layers), 230, top=32, left=90)


def _hover(case: Case, periods: pd.DataFrame, series: Sequence[str]) -> alt.Chart:
    """An invisible column over each row of `periods`, whose tooltip gives its value in every series."""
    tooltip = [alt.Tooltip("when:N", title="When")]
    for position, name in enumerate(series):
        texts = ["no limit" if np.isnan(value) else quantity(value) for value in periods.pop(name)]
        periods[f"text{position}"] = texts
        tooltip.append(alt.Tooltip(f"text{position}:N", title=name))
    columns = alt.Chart(periods).mark_rect(opacity=0, aria=False)
    return columns.encode(x=time_axis(case.horizon, "left"), x2=alt.X2("right:Q"), tooltip=tooltip)


def sales_chart(case: Case, sales: pd.DataFrame) -> Chart:
    """Draws rows of `operations.sales_by_month` for one material, added up over their markets."""
    totals = sales.groupby("Month number")[["Served", "Short", "Excess"]].sum()
    series = {str(name): column.to_numpy() for name, column in totals.items()}
    return _monthly_bars(case, series, (_FILL, RED, AMBER), sales["Unit"].iloc[0])


def quota_chart(case: Case, use: pd.DataFrame) -> Chart:
    """Draws rows of `operations.quota_use` for one quota."""
    return _monthly_bars(
        case,
        {"Delivered": use["Delivered"].to_numpy()},
        (_FILL,),
        use["Unit"].iloc[0],
        use["Limit"].to_numpy(),
    )


def _monthly_bars(
    case: Case, series: dict[str, ByPeriod], colours: Sequence[str], unit: str, limit: ByPeriod | None = None
) -> Chart:
    tops = np.cumsum(list(series.values()), axis=0)
    parts = pd.concat(
        month_frame(case.horizon, series=name, value=top, base=top - values)
        for (name, values), top in zip(series.items(), tops, strict=True)
    )
    colour = margin_key(dict(zip(series, colours, strict=True)) | ({} if limit is None else {"Limit": INK}))
    shared = {
        "x": time_axis(case.horizon, "left"),
        "y": alt.Y("value:Q", axis=value_axis(f"{unit} a month")),
        "color": colour,
    }
    layers = [
        alt.Chart(parts)
        .mark_rect(xOffset=1, x2Offset=-1)
        .encode(x2=alt.X2("right:Q"), y2=alt.Y2("base:Q"), **shared)
    ]
    if limit is not None:
        series = {**series, "Limit": limit}
        line = alt.Chart(steps(month_frame(case.horizon, series="Limit", value=limit)))
        layers.append(line.mark_line(interpolate="step-after", strokeWidth=1.5).encode(**shared))
    layers.append(_hover(case, month_frame(case.horizon, **series), list(series)))
    return aligned(alt.layer(*layers), 230, top=32, left=90)
