"""Sensitivity: a measure against one control, and the tornado of them all."""

import json

import altair as alt
import pandas as pd

from ...studies.changes.curve import MovesCurve
from ...studies.controls import heading, shown_value
from ...studies.sweep import Sweep
from ...studies.tornado import Tornado
from ...wording import money, percent
from ..style import AMBER, BLUE, GREEN, GREY, INK, RED, Chart, key, plain, value_axis


def sweep_chart(sweep: Sweep, measure: str, currency: str) -> Chart:
    """`measure` is Profit, Turnaround loss or Demand served. A profit within noise is drawn hollow."""
    table = sweep.table()
    share = measure == "Demand served"
    frame = pd.DataFrame(
        {
            "value": [point.value for point in sweep.points],
            "setting": [sweep.setting(point.value) for point in sweep.points],
            "amount": table[measure].astype(float),
            "outcome": table["Outcome"],
            "count": table["Turnarounds"],
            "fill": [
                "white" if close and measure == "Profit" else BLUE for close in table["Within search noise"]
            ],
        }
    )
    planned = frame.dropna(subset="amount")
    planned = planned.assign(text=[percent(v) if share else money(v, currency) for v in planned["amount"]])
    axis = alt.Axis(title=None, format=".2~%", tickCount=5) if share else value_axis(None, money=currency)
    curve = alt.Chart(planned).encode(
        x=_control_axis(sweep),
        y=alt.Y("amount:Q", axis=axis, scale=_amount_scale(planned["amount"], share)),
        tooltip=[
            alt.Tooltip("setting:N", title="At"),
            alt.Tooltip("text:N", title=measure),
            alt.Tooltip("count:Q", title="Turnarounds"),
            alt.Tooltip("outcome:N", title="Plan"),
        ],
    )
    marks = [
        (point.value, point.figures.outcome, RED) for point in sweep.points if point.figures.profit is None
    ]
    now = sweep.current
    inside = now is not None and min(sweep.values) <= now <= max(sweep.values)
    if now is not None and inside and all(value != now for value, *_ in marks):
        marks.append((now, "Now", GREY))
    if measure == "Profit":
        marks += [(even.value, "Break-even", GREEN) for even in sweep.break_evens]
    layers = [
        *_markers(sweep, marks),
        curve.mark_line(color=BLUE),
        curve.mark_point(size=80, stroke=BLUE, opacity=1).encode(fill=alt.Fill("fill:N", scale=None)),
    ]
    if sweep.vary == "cycle" and measure == "Profit":
        counted = curve.transform_calculate(label="datum.count + ' turnarounds'")
        layers.append(counted.mark_text(dy=-14, dx=-8, color=INK).encode(text="label:N"))
    return alt.layer(*layers).properties(height=340 if measure == "Profit" else 250)


def _amount_scale(amounts: pd.Series, share: bool) -> alt.Scale:
    """Never so narrow that rounding looks like a slope, or that the labels repeat."""
    low, high = (amounts.min(), amounts.max()) if len(amounts) else (0.0, 1.0)
    margin = max((high - low) * 0.1, 1e-3 if share else abs(high) * 2e-5) or 1.0
    return alt.Scale(
        domain=[low - margin, min(high + margin, 1.0) if share else high + margin], nice=False, zero=False
    )


def _control_axis(sweep: Sweep) -> alt.X:
    """Spans every value asked for, so that the axis holds still while points arrive."""
    values = sorted(set(sweep.values))
    margin = (values[-1] - values[0]) * 0.06 or 1
    scale = alt.Scale(domain=[values[0] - margin, values[-1] + margin], nice=False, zero=False)
    labels = [f"{shown_value(value, sweep.unit) if sweep.unit else value:,g}" for value in values]
    label = f"{json.dumps(labels)}[indexof({json.dumps(values)}, datum.value)]"
    axis = alt.Axis(title=plain(heading(sweep.vary, sweep.unit)), values=values, labelExpr=label, grid=False)
    return alt.X("value:Q", scale=scale, axis=axis)


def _markers(sweep: Sweep, marks: list[tuple[float, str, str]]) -> list[alt.Chart]:
    if not marks:
        return []
    base = alt.Chart(pd.DataFrame(marks, columns=["value", "label", "colour"])).encode(
        x=_control_axis(sweep), color=alt.Color("colour:N", scale=None)
    )
    label = base.mark_text(angle=270, align="right", baseline="bottom", dy=-3, fontSize=12)
    return [base.mark_rule(strokeDash=[4, 3]), label.encode(y=alt.value(2), text="label:N")]


def moves_curve_chart(curve: MovesCurve) -> Chart:
    """The gain against the number of moves, as a stepped line with each point's share of the whole."""
    frame = pd.DataFrame(
        {
            "moves": [point.moves for point in curve.points],
            "gain": [point.gain for point in curve.points],
            "amount": [money(point.gain, curve.currency, signed=True) for point in curve.points],
            "share": [f"{curve.share(point):.0%}" for point in curve.points],
        }
    )
    most = curve.points[-1]
    moves_scale = alt.Scale(domain=[0, most.moves * 1.04 + 0.2], nice=False)
    moves_axis = alt.Axis(
        title="Moves from approved starts",
        tickMinStep=1,
        tickCount=min(most.moves, 10),
        format="d",
        grid=False,
    )
    gain_axis = value_axis("Gain over the approved plan", money=curve.currency)
    base = alt.Chart(frame).encode(
        x=alt.X("moves:Q", scale=moves_scale, axis=moves_axis),
        y=alt.Y("gain:Q", scale=alt.Scale(domain=[0, most.gain * 1.12 or 1]), axis=gain_axis),
        tooltip=[
            alt.Tooltip("moves:Q", title="Moves"),
            alt.Tooltip("amount:N", title="Gain"),
            alt.Tooltip("share:N", title="Share of the whole"),
        ],
    )
    labelled = json.dumps(frame["moves"].tolist()[: 0 : -max(len(frame) // 10, 1)])
    labels = base.transform_filter(f"indexof({labelled}, datum.moves) >= 0")
    return alt.layer(
        base.mark_line(color=BLUE, interpolate="step-after"),
        base.mark_circle(size=70, color=BLUE, opacity=1),
        labels.mark_text(dy=-12, color=INK, fontSize=12).encode(text="share:N"),
    ).properties(height=280)


def tornado_chart(tornado: Tornado) -> Chart:
    """A bar for each setting tried, the control with the largest effect on top."""
    table = tornado.table()
    currency = tornado.base.currency
    change = table["Change in profit"].astype(float)
    amounts = [
        outcome.lower()
        if pd.isna(amount)
        else money(amount, currency, signed=True) + (", within noise" if close else "")
        for amount, outcome, close in zip(change, table["Outcome"], table["Within search noise"], strict=True)
    ]
    counts = [
        f" ({number:.0f} turnarounds)" if control == "Cycle length" and pd.notna(number) else ""
        for control, number in zip(table["Control"], table["Turnarounds"], strict=True)
    ]
    frame = pd.DataFrame({"control": table["Control"], "series": table["Side"], "change": change.fillna(0.0)})
    frame["label"] = table["Setting"] + counts + ": " + amounts
    reach = 1.6 * frame["change"].abs().max() or 1.0
    base = alt.Chart(frame).encode(
        y=alt.Y("control:N", sort=None, axis=alt.Axis(title=None, labelColor=INK)),
        yOffset=alt.YOffset("series:N", sort=["Lower", "Higher"]),
        x=alt.X(
            "change:Q",
            axis=value_axis("Change in profit", money=currency),
            scale=alt.Scale(domain=[-reach, reach]),
        ),
    )
    labels = base.encode(text="label:N")
    return alt.layer(
        base.mark_bar().encode(color=key({"Lower": AMBER, "Higher": BLUE})),
        labels.transform_filter("datum.change < 0").mark_text(align="right", dx=-5, color=INK, fontSize=12),
        labels.transform_filter("datum.change >= 0").mark_text(align="left", dx=5, color=INK, fontSize=12),
    ).properties(height=46 * frame["control"].nunique() + 100)
