"""Charts of what can go wrong."""

import itertools
import json
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from ...domain.horizon import Horizon
from ...studies.controls import heading, shown_value
from ...studies.naming import day_text
from ...studies.risk import CycleCurve, StressTest
from ...wording import money
from ..style import AMBER, BLUE, GREEN, GREY, INK, RED, SERIES, Chart, key, plain, value_axis, week_axis

MOST_BARS = 12
MET = "All minimums met"
BROKEN = "A hard minimum broken"
PLANNED = "If nothing goes wrong"
EXPECTED = "Expected, with failures"


def profit_distribution(test: StressTest) -> Chart:
    profit = test.futures["Profit"].to_numpy()
    broken = (test.futures["Minimums not met"] != "").to_numpy()
    edges = np.histogram_bin_edges(profit, bins=int(np.clip(np.sqrt(test.runs) * 2, 5, 40)))
    met = np.histogram(profit[~broken], edges)[0]
    unmet = np.histogram(profit[broken], edges)[0]
    words = [money(edge, test.currency) for edge in edges]
    bins = pd.DataFrame({"left": edges[:-1], "right": edges[1:], "from": words[:-1], "to": words[1:]})
    frame = pd.concat(
        [
            bins.assign(series=BROKEN, low=0, high=unmet, Futures=unmet),
            bins.assign(series=MET, low=unmet, high=unmet + met, Futures=met),
        ]
    )
    scale = alt.Scale(zero=False, nice=False, padding=16)
    x = alt.X("left:Q", scale=scale, axis=value_axis("Profit", test.currency, tickCount=8, grid=False))
    bars = (
        alt.Chart(frame[frame["Futures"] > 0])
        .mark_rect(stroke="white", strokeWidth=1, opacity=0.8)
        .encode(
            x=x,
            x2="right:Q",
            y=alt.Y("high:Q", title="Number of futures", axis=alt.Axis(tickMinStep=1, tickCount=5)),
            y2="low:Q",
            color=key({MET: BLUE, BROKEN: RED}) if test.breached else alt.value(BLUE),
            tooltip=[alt.Tooltip("from:N", title="Profit from"), "to:N", "Futures:Q"],
        )
    )
    top = float((met + unmet).max())
    # The expected and the planned profit lie close, so their labels face away from each other.
    sides = ("right", "left") if test.figures["mean"].value < test.planned_profit else ("left", "right")
    marks: list[tuple[str, float, float, str, Any]] = [
        ("P10", test.figures["p10"].value, 1.08, GREY, "right"),
        ("P90", test.figures["p90"].value, 1.08, GREY, "left"),
        ("Expected", test.figures["mean"].value, 1.2, INK, sides[0]),
        ("Planned", test.planned_profit, 1.2, GREEN, sides[1]),
    ]
    layers = []
    for label, value, height, colour, align in marks:
        line = pd.DataFrame(
            {"left": [value], "high": top * height, "text": f"{label} {money(value, test.currency)}"}
        )
        placed = alt.Chart(line).encode(x=x, y="high:Q")
        layers.append(
            placed.mark_rule(color=colour, strokeDash=[4, 3], strokeWidth=1.5).encode(y2=alt.datum(0))
        )
        layers.append(
            placed.mark_text(
                align=align, dx=4 if align == "left" else -4, color=colour, fontSize=12, fontWeight="bold"
            ).encode(text="text:N")
        )
    return alt.layer(bars, *layers).properties(height=320)


def shortage_chart(test: StressTest, months: int) -> Chart:
    markets = test.markets.sort_values("Months short, expected", ascending=False, kind="stable").head(
        MOST_BARS
    )
    frame = pd.DataFrame(
        {
            "Market": markets["Market"],
            "expected": markets["Months short, expected"] / months,
            "planned": markets["Months short, planned"] / months,
        }
    )
    base = alt.Chart(frame).encode(
        y=alt.Y("Market:N", sort=list(frame["Market"]), title=None, axis=alt.Axis(labelLimit=220)),
        color=key({"In the futures": AMBER, "In the plan": INK}),
        tooltip=[
            "Market:N",
            alt.Tooltip("expected:Q", title="In the futures", format=".0%"),
            alt.Tooltip("planned:Q", title="In the plan", format=".0%"),
        ],
    )
    axis = alt.Axis(title="Chance that a month sees a shortage", format=".0%", tickCount=5)
    bars = (
        base.transform_calculate(series="'In the futures'")
        .mark_bar()
        .encode(x=alt.X("expected:Q", axis=axis))
    )
    ticks = (
        base.transform_calculate(series="'In the plan'")
        .mark_tick(thickness=3, opacity=1)
        .encode(x="planned:Q")
    )
    return alt.layer(bars, ticks).properties(height=alt.Step(24))


def overrun_chart(test: StressTest) -> Chart:
    top = test.turnarounds.head(MOST_BARS)
    when = top["Start date"].map(day_text) if "Start date" in top else "week " + top["Start week"].astype(str)
    frame = pd.DataFrame(
        {
            "Turnaround": top.get("Turnaround", top["Plant"]) + ", " + when,
            "cost": top["Expected overrun cost"],
            "expected": [money(cost, test.currency) for cost in top["Expected overrun cost"]],
            "late": [money(cost, test.currency) for cost in top["Cost if a week late"]],
            "series": np.where(top["May break a minimum"], BROKEN, MET),
        }
    )
    return (
        alt.Chart(frame)
        .mark_bar()
        .encode(
            x=alt.X("cost:Q", axis=value_axis("Expected cost of overrunning", test.currency)),
            y=alt.Y(
                "Turnaround:N", sort=list(frame["Turnaround"]), title=None, axis=alt.Axis(labelLimit=320)
            ),
            color=key({MET: BLUE, BROKEN: RED}) if top["May break a minimum"].any() else alt.value(BLUE),
            tooltip=[
                "Turnaround:N",
                alt.Tooltip("expected:N", title="Expected cost"),
                alt.Tooltip("late:N", title="If one week late"),
            ],
        )
        .properties(height=alt.Step(24))
    )


def crew_chart(test: StressTest, horizon: Horizon) -> Chart:
    frame = test.crew.assign(left=test.crew["Week"] - 0.5, right=test.crew["Week"] + 0.5)
    pools = dict(zip(frame["Crew pool"].unique(), itertools.cycle((RED, *SERIES))))
    return (
        alt.Chart(frame)
        .mark_rect(opacity=0.75)
        .encode(
            x=week_axis(horizon, "left"),
            x2="right:Q",
            y=alt.Y("Chance:Q", axis=alt.Axis(title="Chance of too few workers", format=".0%", tickCount=4)),
            y2=alt.datum(0),
            color=key(pools, "Crew pool") if len(pools) > 1 else alt.value(RED),
            tooltip=[
                "Crew pool:N",
                "Week:Q",
                "Month:N",
                alt.Tooltip("Chance:Q", format=".0%"),
                "Most workers lacking:Q",
            ],
        )
        .properties(height=220)
    )


def cycle_chart(curve: CycleCurve) -> Chart:
    """Both lines are net of deferred turnarounds, so the space between them is what failures cost."""
    rows = []
    for point in curve.points:
        if point.expected and point.planned_profit is not None:
            planned = point.planned_profit - point.deferred
            margin = point.expected.margin or 0.0
            shared = {
                "cycle": point.cycle,
                "length": curve.length(point.cycle),
                "Turnarounds": point.row()["Turnarounds"],
            }
            rows += [
                {**shared, "series": PLANNED, "profit": planned, "text": money(planned, curve.currency)},
                {
                    **shared,
                    "series": EXPECTED,
                    "profit": point.expected.value,
                    "text": point.expected.text(curve.currency),
                }
                | {
                    "low": point.expected.value - margin,
                    "high": point.expected.value + margin,
                    "best": point.in_best_range,
                },
            ]
    frame = pd.DataFrame(rows)
    cycles = [point.cycle for point in curve.points]
    labels = [f"{shown_value(cycle, curve.unit) if curve.unit else cycle:g}" for cycle in cycles]
    label = f"{json.dumps(labels)}[indexof({json.dumps(cycles)}, datum.value)]"
    axis = alt.Axis(title=plain(heading("cycle", curve.unit)), values=cycles, labelExpr=label, grid=False)
    x = alt.X("cycle:Q", axis=axis, scale=alt.Scale(domain=[cycles[0], cycles[-1]], nice=False, padding=50))
    y = alt.Y("profit:Q", axis=value_axis("Profit", curve.currency), scale=alt.Scale(zero=False, padding=16))
    colour = key({PLANNED: GREY, EXPECTED: BLUE, "Best range": GREEN})
    tooltip = [
        alt.Tooltip("length:N", title="Cycle"),
        alt.Tooltip("text:N", title="Profit"),
        alt.Tooltip("Turnarounds:Q"),
    ]
    lines = alt.Chart(frame).encode(x=x, y=y, color=colour, tooltip=tooltip)
    expected = frame[frame["series"] == EXPECTED]
    errors = alt.Chart(expected).mark_rule(color=BLUE, strokeWidth=1.5).encode(x=x, y="low:Q", y2="high:Q")
    best = alt.Chart(expected[expected["best"].astype(bool)].assign(series="Best range"))
    missing = alt.Chart(pd.DataFrame({"cycle": sorted({*cycles} - {*frame["cycle"]})}))
    return alt.layer(
        best.mark_rule(strokeWidth=36, opacity=0.18).encode(x=x, color=colour),
        lines.mark_line(),
        errors,
        lines.mark_circle(size=70, opacity=1),
        missing.mark_text(text="No plan", color=RED, dy=-10, fontSize=12).encode(x=x, y=alt.value("height")),
    ).properties(height=360)
