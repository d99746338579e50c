"""From revenue to profit, in all and by month."""

from collections.abc import Collection, Mapping

import altair as alt
import pandas as pd

from ...domain.plan import Result
from ...wording import money
from ..profit import EARNINGS, profit_by_month
from ..style import (
    BLUE,
    GREEN,
    INK,
    LEGEND_LINE,
    RED,
    Chart,
    aligned,
    margin_key,
    month_frame,
    time_axis,
    value_axis,
)

_COLOURS = {
    "Revenue": "#a9c6e2",
    "Margin": "#9fd3bd",
    "Gains after": GREEN,
    "Supply": "#b5651d",
    "Processing": "#e0a030",
    "Transport": "#8c6d4f",
    "Holding": "#8a94a0",
    "Disposal": "#566270",
    "Shortage penalties": RED,
    "Excess penalties": "#d36fa6",
    "Wages": "#5b5fc7",
    "Turnaround costs": "#1b9aaa",
    "Premiums": "#6b7a2a",
    "Move costs": "#7d2f5a",
    "Wear": "#c9a27e",
    "Skip costs": "#9a5fb5",
}
_MOST_IN_ONE_LINE = 7


def waterfall(steps: Mapping[str, float], currency: str, totals: Collection[str] = ()) -> Chart:
    """Draws bars that each start where the last ended. Those named in `totals` start from zero."""
    rows = []
    level = 0.0
    for name, amount in steps.items():
        total = name in totals
        start = 0.0 if total else level
        level = start + amount
        colour = BLUE if total else GREEN if amount >= 0 else RED
        rows.append(
            (name, start, level, max(start, level), money(amount, currency, signed=not total), colour)
        )
    frame = pd.DataFrame(rows, columns=["step", "start", "end", "edge", "amount", "colour"])
    axis = value_axis(None, money=currency, orient="top", tickCount=3, grid=False, labelFlush=False)
    base = alt.Chart(frame).encode(
        y=alt.Y("step:N", sort=None, axis=alt.Axis(title=None, labelColor=INK, labelLimit=145)),
        tooltip=[alt.Tooltip("step:N", title="Part"), alt.Tooltip("amount:N", title="Amount")],
    )
    # The stroke keeps a step visible however small it is beside the totals.
    bars = base.mark_bar(height=18, strokeWidth=1).encode(
        x=alt.X("start:Q", axis=axis),
        x2="end:Q",
        fill=alt.Fill("colour:N", scale=None),
        stroke=alt.Stroke("colour:N", scale=None),
    )
    labels = base.mark_text(align="left", dx=6, color=INK, fontSize=12).encode(
        x=alt.X("edge:Q", axis=axis), text="amount:N"
    )
    return aligned(alt.layer(bars, labels), 35 * len(frame), top=36, bottom=1, left=160, right=90)


def monthly_profit_chart(result: Result, costs_only: bool = False) -> Chart:
    """Draws earnings above the line and costs below it, with the profit; or the costs alone, upwards."""
    horizon = result.case.horizon
    currency = result.case.currency
    table = profit_by_month(result).drop(columns="Month").head(len(horizon.months))
    profit = table.pop("Profit")
    table = table.reindex(columns=list(_COLOURS), fill_value=0.0)
    if costs_only:
        table = -table.assign(**dict.fromkeys(EARNINGS, 0.0))
    colours = {name: colour for name, colour in _COLOURS.items() if table[name].any()}
    above = below = profit * 0.0
    parts = []
    for name in colours or ["Revenue"]:
        amount = table[name]
        start = above.where(amount >= 0, below)
        text = [money(value, currency) for value in amount]
        parts.append(month_frame(horizon, series=name, start=start, end=start + amount, amount=text))
        above = above + amount.clip(lower=0)
        below = below + amount.clip(upper=0)
    totals = month_frame(
        horizon, series="Profit", end=profit, amount=[money(value, currency) for value in profit]
    )
    legend = colours if costs_only else colours | {"Profit": INK}
    lines = -(-len(legend) // _MOST_IN_ONE_LINE)
    unit = f"{currency or '$'} a month{', discounted' if horizon.settings.discount_rate else ''}"
    shared = {
        "y": alt.Y("end:Q", axis=value_axis(unit, money=currency)),
        "color": margin_key(legend, lines),
        "tooltip": [
            alt.Tooltip("when:N", title="Month"),
            alt.Tooltip("series:N", title="Part"),
            alt.Tooltip("amount:N", title="Amount"),
        ],
    }
    bars = alt.Chart(pd.concat(parts)).mark_rect(xOffset=1, x2Offset=-1)
    line = alt.Chart(totals.assign(middle=(totals["left"] + totals["right"]) / 2)).mark_line(point=True)
    layers = [bars.encode(x=time_axis(horizon, "left"), x2="right:Q", y2="start:Q", **shared)]
    if not costs_only:
        layers.append(line.encode(x=time_axis(horizon, "middle"), **shared))
    return aligned(alt.layer(*layers), 300, top=4 + LEGEND_LINE * max(lines, 1), left=90)
