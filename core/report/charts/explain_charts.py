"""Charts that explain a plan: the cost of other starts, the value of integration, and bottlenecks."""

from statistics import median
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from ...domain.horizon import Horizon
from ...domain.time_wording import start_text
from ...studies.bottlenecks import Bottlenecks
from ...studies.integration import QUARTERS, Integration
from ...studies.why_week import WhyThisWeek
from ...wording import money
from ..style import AMBER, BLUE, GREEN, GREY, INK, RED, Chart, key, time_axis, value_axis

_VERDICTS = {
    "Nearly free": GREEN,
    "Open": BLUE,
    "Crew busy": "#c3cad3",
    "Over budget": "#9a5fb5",
    "Against a rule": AMBER,
    "Frozen": "#8fc7e8",
    "Beyond a limit": "#c9b08a",
    "Cannot be operated": RED,
}
_KINDS = {"Plant": BLUE, "Tank": GREEN, "Route": AMBER, "Quota": GREY}


def move_cost_chart(why: WhyThisWeek, horizon: Horizon, legend_columns: int = 0) -> Chart:
    """A bar for each start. The dot on each shows its verdict even where it costs nothing."""
    free = {*why.nearly_free}
    periods = np.array([option.period for option in why.options])
    # Where only one day a week is tried, a bar stands for the days around it.
    apart = np.minimum(np.diff(periods, prepend=periods[0] - 1, append=periods[-1] + 1), why.stride)
    half_width = 0.5 if horizon.by_day else 0.42
    frame = pd.DataFrame(
        {
            "series": ["Nearly free" if each.period in free else each.verdict for each in why.options],
            "period": periods,
            "left": periods - half_width * apart[:-1],
            "right": periods + half_width * apart[1:],
            "cost": [each.cost or 0.0 for each in why.options],
            "when": [start_text(horizon, each.period) for each in why.options],
            "text": [
                "no plan" if each.cost is None else money(each.cost, why.currency) for each in why.options
            ],
            "Reason": [each.reason for each in why.options],
        }
    )
    window = why.options[0].period, why.options[-1].period
    left, middle = (time_axis(horizon, field, window) for field in ("left", "period"))
    # Room above the bars for the labels of the planned and due starts.
    low = min(frame["cost"].min(), 0.0)
    high = max(frame["cost"].max(), 0.0)
    headroom = alt.Scale(domain=[low, high + 0.18 * (high - low) or 1.0])
    verdicts = {name: colour for name, colour in _VERDICTS.items() if name in {*frame["series"]}}
    others = alt.Chart(frame[frame["period"] != why.start]).encode(
        y=alt.Y("cost:Q", axis=value_axis("Profit given up by moving", money=why.currency), scale=headroom),
        color=key(verdicts, columns=legend_columns),
        tooltip=[
            alt.Tooltip("when:N", title="Starts"),
            alt.Tooltip("text:N", title="Cost"),
            alt.Tooltip("series:N", title="Verdict"),
            "Reason:N",
        ],
    )
    marks = [(why.start, f"Planned: {start_text(horizon, why.start)}", INK, 6)]
    if why.due is not None and window[0] <= why.due <= window[1]:
        marks.append((why.due, f"Due: {start_text(horizon, why.due)}", RED, 22))
    layers = []
    for period, text, colour, top in marks:
        mark = alt.Chart(pd.DataFrame({"period": [period], "label": [text]})).encode(x=middle)
        late = period > frame["period"].mean()
        label = mark.mark_text(
            align="right" if late else "left", dx=-5 if late else 5, color=colour, fontWeight="bold"
        )
        layers += [
            mark.mark_rule(color=colour, strokeWidth=1.5),
            label.encode(y=alt.value(top), text="label:N"),
        ]
    return alt.layer(
        others.mark_rect().encode(x=left, x2="right:Q", y2=alt.datum(0)),
        others.mark_circle(size=36 if len(frame) < 250 else 10, opacity=1).encode(x=middle),
        *layers,
    ).properties(height=320)


def blind_plans_chart(integration: Integration) -> Chart:
    """How far each maintenance-only plan falls behind."""
    names = [f"Maintenance-only {number}" for number in range(1, len(integration.blind) + 1)]
    currency = integration.ours.figures.currency
    gains = integration.gains[::-1]
    frame = pd.DataFrame({"plan": names, "gain": gains, "text": [money(gain, currency) for gain in gains]})
    return _ranking(frame, "Profit given up against this plan", currency, alt.value(GREY))


def quarters_chart(integration: Integration) -> Chart:
    """Turnaround weeks by quarter: this plan's, and the median and range of the maintenance-only plans."""
    ours = "This plan"
    blind = "Maintenance-only (median and range)"
    rows: list[tuple[Any, ...]] = []
    for index, quarter in enumerate(QUARTERS):
        weeks = [other.quarters[index] for other in integration.blind]
        rows.append((quarter, ours, integration.ours.quarters[index], None, None))
        rows.append((quarter, blind, median(weeks), min(weeks), max(weeks)))
    base = alt.Chart(pd.DataFrame(rows, columns=["Quarter", "series", "Weeks", "least", "most"])).encode(
        x=alt.X("Quarter:N", axis=alt.Axis(title=None, labelAngle=0)),
        xOffset=alt.XOffset("series:N", sort=[ours, blind]),
    )
    axis = alt.Axis(title="Turnaround weeks, all years", tickMinStep=1, tickCount=5)
    bars = base.mark_bar().encode(
        y=alt.Y("Weeks:Q", axis=axis), color=key({ours: BLUE, blind: GREY}), tooltip=["Quarter:N", "Weeks:Q"]
    )
    ranges = base.mark_rule(color=INK).encode(y=alt.Y("least:Q", axis=axis), y2="most:Q")
    return alt.layer(bars, ranges).properties(height=280)


def bottlenecks_chart(found: Bottlenecks, most: int = 10) -> Chart:
    """A bar for each of the most valuable limits."""
    items = found.items[:most]
    frame = pd.DataFrame(
        {
            "plan": [f"{rank}. {item.name}" for rank, item in enumerate(items, 1)],
            "series": [item.kind.capitalize() for item in items],
            "gain": [item.one_per_cent for item in items],
            "text": [money(item.one_per_cent, found.currency) for item in items],
        }
    )
    colours = key({kind: colour for kind, colour in _KINDS.items() if kind in {*frame["series"]}})
    return _ranking(frame, "Profit from 1% more, over the horizon", found.currency, colours)


def _ranking(frame: pd.DataFrame, title: str, currency: str, colour: Any) -> Chart:
    scale = alt.Scale(domain=[min(frame["gain"].min(), 0), max(frame["gain"].max() * 1.2, 0) or 1])
    base = alt.Chart(frame).encode(
        y=alt.Y("plan:N", sort=None, axis=alt.Axis(title=None, labelColor=INK, labelLimit=330)),
        x=alt.X("gain:Q", axis=value_axis(title, money=currency), scale=scale),
        tooltip=[alt.Tooltip("plan:N", title="Name"), alt.Tooltip("text:N", title="Amount")],
    )
    labels = base.mark_text(align="left", dx=5, color=INK, fontSize=12).encode(text="text:N")
    return alt.layer(base.mark_bar(height=18).encode(color=colour), labels).properties(
        height=27 * len(frame) + 90
    )
