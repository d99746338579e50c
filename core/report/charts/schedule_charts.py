"""Demand and crew load, drawn to stand under the Gantt on its time axis."""

from collections import defaultdict

import altair as alt
import numpy as np
import pandas as pd

from ...domain.case import Case, Monthly
from ...domain.schedule import Schedule, Starts
from ...wording import listing
from ..style import (
    INK,
    LABEL_WIDTH,
    RED,
    SERIES,
    Chart,
    aligned,
    margin_key,
    month_frame,
    plain,
    steps,
    week_axis,
    week_frame,
)

_MOST_LINES = 5


def demand_chart(case: Case) -> Chart:
    """Each month's weekly rate of demand as a share of its average, so that units need not be added."""
    lengths = np.array([len(month.positions) for month in case.horizon.months])
    levels = {
        name: amounts / lengths / (amounts.sum() / case.weeks)
        for name, amounts in _demand_groups(case).items()
    }
    if len(levels) > 1 and np.ptp(list(levels.values()), axis=0).max() < 0.01:
        levels = {"All materials": next(iter(levels.values()))}
    elif len(levels) > _MOST_LINES:
        levels = {"Average of all materials": np.mean(list(levels.values()), axis=0)}
    levels = levels or {"No demand": np.zeros(len(lengths))}
    frame = pd.concat(
        steps(month_frame(case.horizon, series=name, level=level)) for name, level in levels.items()
    )
    low = min(frame["level"].min(), 0.95)
    high = max(frame["level"].max(), 1.05)
    lines = (
        alt.Chart(frame)
        .mark_line(interpolate="step-after", strokeWidth=2)
        .encode(
            x=week_axis(case.horizon, "left", labels=False, ticks=False),
            y=alt.Y(
                "level:Q",
                scale=alt.Scale(domain=[low, high]),
                axis=_side_axis(["Demand", "(% of its average)"], format=".0%"),
            ),
            color=margin_key(dict(zip(levels, SERIES, strict=False))),
            tooltip=[
                alt.Tooltip("series:N", title="Demand"),
                alt.Tooltip("when:N", title="Month"),
                alt.Tooltip("level:Q", title="Share of average", format=".0%"),
            ],
        )
    )
    return aligned(alt.layer(lines), 80, top=30, bottom=6)


def _demand_groups(case: Case) -> dict[str, Monthly]:
    """Materials are added up only where the workbook gives them the same unit."""
    groups = defaultdict(list)
    for demand in case.demands:
        unit = case.units.get(demand.material, "")
        if demand.quantity.any():
            groups[unit, "" if unit else demand.material].append(demand)
    totals = {}
    for (unit, _), demands in groups.items():
        materials = sorted({demand.material for demand in demands})
        name = listing(materials) if len(materials) <= 2 else f"{len(materials)} materials"
        totals[f"{name} ({unit})" if unit else name] = np.sum([demand.quantity for demand in demands], axis=0)
    return totals


def crew_chart(case: Case, schedule: Starts, pool_name: str) -> Chart:
    pool = case.pool(pool_name)
    limited = np.isfinite(pool.size)
    load = Schedule(case, schedule).crew_load[pool.name]
    frame = week_frame(case.horizon, workers=load, limit=np.where(limited, pool.size, np.nan))
    x = week_axis(case.horizon, "left")
    colour = margin_key({"Workers busy": "#7f9bb8"} | ({"Limit": RED} if limited.any() else {}))
    axis = _side_axis([plain(pool.name), "(workers)"], tickMinStep=1)
    busy = alt.Chart(steps(frame).assign(series="Workers busy")).mark_area(interpolate="step-after")
    limit = alt.Chart(steps(frame).assign(series="Limit")).mark_line(
        interpolate="step-after", strokeWidth=1.5
    )
    hover = alt.Chart(frame).mark_rect(opacity=0, aria=False)
    details = [alt.Tooltip("when:N", title="Week"), alt.Tooltip("workers:Q", title="Workers busy")]
    chart = alt.layer(
        busy.encode(x=x, y=alt.Y("workers:Q", axis=axis), color=colour),
        *([limit.encode(x=x, y=alt.Y("limit:Q", axis=axis), color=colour)] if limited.any() else []),
        hover.encode(x=x, x2="right:Q", tooltip=details),
    )
    return aligned(chart, 64, top=30)


def _side_axis(title: list[str], **options: object) -> alt.Axis:
    """An axis whose title lies flat, in the column that holds the Gantt's plant names."""
    placement = {
        "titleAngle": 0,
        "titleAlign": "left",
        "titleX": 4 - LABEL_WIDTH,
        "titleY": 14,
        "titleLimit": 135,
    }
    return alt.Axis.from_dict(
        {"title": title, "titleColor": INK, "titleFontSize": 12, "tickCount": 3, **placement, **options}
    )
