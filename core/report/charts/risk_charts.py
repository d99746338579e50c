"""Charts of what can go wrong."""

import itertools
import json
from typing import Literal, NamedTuple

import altair as alt
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...domain.time_wording import day_text, span_text
from ...studies.controls import heading, shown_value
from ...studies.risk import CycleCurve, StressTest
from ...studies.risk.stress_findings import GAIN, TROUBLE
from ...wording import money
from ..style import (
    AMBER,
    BLUE,
    GREEN,
    GREY,
    INK,
    RED,
    SERIES,
    Chart,
    chart_name,
    key,
    plain,
    time_axis,
    value_axis,
)

MOST_BARS = 12
MET = "All minimums met"
BROKEN = "A hard minimum broken"
PLANNED = "If nothing goes wrong"
EXPECTED = "Expected, with failures"


class HistogramMark(NamedTuple):
    """A labelled upright line on a histogram. Labels in different rows or facing apart cannot collide."""

    label: str
    value: float
    colour: str
    align: Literal["left", "right"]
    row: int = 0


def trouble_distribution(test: StressTest) -> Chart:
    """The futures by what their overruns and shutdowns cost."""
    marks = [
        HistogramMark("Average", test.costs["mean"].value, INK, "left", 1),
        HistogramMark("One in ten exceeds", test.costs["p90"].value, GREY, "right"),
    ]
    return _histogram(test, TROUBLE, marks, _broken(test), (MET, BROKEN))


def gain_distribution(test: StressTest) -> Chart:
    """The futures by what this plan gains over the approved plan."""
    assert test.approved
    average = test.approved.gain.value
    marks = [
        HistogramMark("Average", average, INK, "left" if average < test.futures[GAIN].median() else "right")
    ]
    losing = (test.futures[GAIN] < 0).to_numpy()
    return _histogram(test, GAIN, marks, losing, ("This plan is no worse", "The approved plan is better"))


def profit_distribution(test: StressTest) -> Chart:
    """The futures by their profit, with every risk counted."""
    below = test.figures["mean"].value < test.planned_profit
    marks = [
        HistogramMark("P10", test.figures["p10"].value, GREY, "right"),
        HistogramMark("P90", test.figures["p90"].value, GREY, "left"),
        HistogramMark("Expected", test.figures["mean"].value, INK, "right" if below else "left", 1),
        HistogramMark("Planned", test.planned_profit, GREEN, "left" if below else "right", 1),
    ]
    return _histogram(test, "Profit", marks, _broken(test), (MET, BROKEN))


def _broken(test: StressTest) -> NDArray[np.bool_]:
    return (test.futures["Minimums not met"] != "").to_numpy()


def _histogram(
    test: StressTest, column: str, marks: list[HistogramMark], red: NDArray[np.bool_], names: tuple[str, str]
) -> Chart:
    """Count the futures by a column of money. `names` label the others and those that are drawn in `red`."""
    values = test.futures[column].to_numpy()
    # Edges are multiples of the width, so that no bar holds both gains and losses.
    width = np.ptp(values) / np.clip(np.sqrt(test.runs) * 2, 5, 40) or 1.0
    edges = width * np.arange(np.floor(values.min() / width), np.floor(values.max() / width) + 2)
    lower, upper = (np.histogram(values[chosen], edges)[0] for chosen in (red, ~red))
    words = [money(edge, test.currency) for edge in edges]
    bins = pd.DataFrame({"left": edges[:-1], "right": edges[1:], "from": words[:-1], "to": words[1:]})
    frame = pd.concat(
        [
            bins.assign(series=names[1], low=0, high=lower, Futures=lower),
            bins.assign(series=names[0], low=lower, high=lower + upper, Futures=upper),
        ]
    )
    scale = alt.Scale(zero=False, nice=False, padding=16)
    x = alt.X("left:Q", scale=scale, axis=value_axis(column, test.currency, tickCount=6, grid=False))
    layers = [
        alt.Chart(frame[frame["Futures"] > 0])
        .mark_rect(stroke="white", strokeWidth=1, opacity=0.8)
        .encode(
            x=x,
            x2="right:Q",
            y=alt.Y("high:Q", title="Number of futures", axis=alt.Axis(tickMinStep=1, tickCount=5)),
            y2="low:Q",
            color=key({names[0]: BLUE, names[1]: RED}) if red.any() else alt.value(BLUE),
            tooltip=[alt.Tooltip("from:N", title="From"), "to:N", "Futures:Q"],
        )
    ]
    for mark in marks:
        height = float((lower + upper).max()) * (1.08 + 0.12 * mark.row)
        text = f"{mark.label} {money(mark.value, test.currency)}"
        placed = alt.Chart(pd.DataFrame({"left": [mark.value], "high": height, "text": text}))
        placed = placed.encode(x=x, y="high:Q")
        rule = placed.mark_rule(color=mark.colour, strokeDash=[4, 3], strokeWidth=1.5)
        gap = 4 if mark.align == "left" else -4
        label = placed.mark_text(align=mark.align, dx=gap, color=mark.colour, fontSize=12, fontWeight="bold")
        layers += [rule.encode(y2=alt.datum(0)), label.encode(text="text:N")]
    return alt.layer(*layers).properties(height=300)


def shortage_chart(test: StressTest) -> Chart:
    """The share of months in which each market goes short, in the futures and in the plan."""
    months = len(test.horizon.months)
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
        y=alt.Y("Market:N", sort=None, title=None, axis=alt.Axis(labelLimit=220)),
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
    """The turnarounds whose overruns are expected to cost most."""
    step = test.horizon.settings.step
    top = test.turnarounds.head(MOST_BARS)
    when = top["Start date"].map(day_text) if "Start date" in top else "week " + top["Start week"].astype(str)
    frame = pd.DataFrame(
        {
            "Turnaround": top.get("Turnaround", top["Plant"]) + ", " + when,
            "cost": top["Expected overrun cost"],
            "expected": [money(cost, test.currency) for cost in top["Expected overrun cost"]],
            "late": [money(cost, test.currency) for cost in top[f"Cost if a {step} late"]],
            "series": np.where(top["May break a minimum"], BROKEN, MET),
        }
    )
    return (
        alt.Chart(frame)
        .mark_bar()
        .encode(
            x=alt.X("cost:Q", axis=value_axis("Expected cost of overrunning", test.currency)),
            y=alt.Y("Turnaround:N", sort=None, title=None, axis=alt.Axis(labelLimit=320)),
            color=key({MET: BLUE, BROKEN: RED}) if top["May break a minimum"].any() else alt.value(BLUE),
            tooltip=[
                "Turnaround:N",
                alt.Tooltip("expected:N", title="Expected cost"),
                alt.Tooltip("late:N", title=f"If one {step} late"),
            ],
        )
        .properties(height=alt.Step(24))
    )


def crew_chart(test: StressTest) -> Chart:
    """The chance in each period that overruns need more than a pool has."""
    horizon = test.horizon
    crew = test.crew
    periods = crew["Date"].map(horizon.period_of) if "Date" in crew else crew["Week"]
    frame = pd.DataFrame(
        {
            "Crew pool": crew["Crew pool"].map(chart_name),
            "When": [span_text(horizon, period, period) for period in periods],
            "Chance": crew["Chance"],
            "Most lacking": crew["Most workers lacking"].map("{:,g} ".format) + crew["Unit"],
            "left": periods - 0.5,
            "right": periods + 0.5,
        }
    )
    pools = dict(zip(frame["Crew pool"].unique(), itertools.cycle((RED, *SERIES))))
    return (
        alt.Chart(frame)
        .mark_rect(opacity=0.75)
        .encode(
            x=time_axis(horizon, "left"),
            x2="right:Q",
            y=alt.Y("Chance:Q", axis=alt.Axis(title="Chance of a shortage", format=".0%", tickCount=4)),
            y2=alt.datum(0),
            color=key(pools, "Crew pool") if len(pools) > 1 else alt.value(RED),
            tooltip=[
                "Crew pool:N",
                "When:N",
                alt.Tooltip("Chance:Q", format=".0%"),
                "Most lacking:N",
            ],
        )
        .properties(height=220)
    )


def cycle_chart(curve: CycleCurve) -> Chart:
    """Profit by cycle, with and without failures. The space between the lines is what failures cost."""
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
