"""Charts that explain a plan: the cost of other weeks, the value of integration, and bottlenecks."""

from statistics import median
from typing import Any

import altair as alt
import pandas as pd

from ...domain.horizon import Horizon
from ...studies.bottlenecks import Bottlenecks
from ...studies.integration import QUARTERS, Integration
from ...studies.naming import week_label, week_text
from ...studies.why_week import WhyThisWeek
from ...wording import money
from ..style import AMBER, BLUE, GREEN, GREY, INK, RED, Chart, key, value_axis, week_axis

_VERDICTS = {
    "Nearly free": GREEN,
    "Open": BLUE,
    "Crew busy": "#c3cad3",
    "Over budget": "#9a5fb5",
    "Against a rule": AMBER,
    "Frozen": "#8fc7e8",
    "Cannot be operated": RED,
}
_KINDS = {"Plant": BLUE, "Tank": GREEN, "Route": AMBER, "Quota": GREY}


def move_cost_chart(why: WhyThisWeek, horizon: Horizon, legend_columns: int = 0) -> Chart:
    """A bar for each start week. The dot on each shows its verdict even where it costs nothing."""
    table = why.table()
    cost = table["Cost of moving"].astype(float)
    frame = table.drop(columns="Start date", errors="ignore").assign(
        series=table["Verdict"],
        week=table["Start week"],
        left=table["Start week"] - 0.42,
        right=table["Start week"] + 0.42,
        cost=cost.fillna(0.0),
        when=[week_label(horizon, week) for week in table["Start week"]],
        text=["no plan" if pd.isna(amount) else money(amount, why.currency) for amount in cost],
    )
    window = why.options[0].week, why.options[-1].week
    left, middle = (week_axis(horizon, field, window) for field in ("left", "week"))
    # Room above the bars for the labels of the planned and due weeks.
    low = min(frame["cost"].min(), 0.0)
    high = max(frame["cost"].max(), 0.0)
    headroom = alt.Scale(domain=[low, high + 0.18 * (high - low) or 1.0])
    verdicts = {name: colour for name, colour in _VERDICTS.items() if name in {*frame["series"]}}
    others = alt.Chart(frame[frame["week"] != why.start]).encode(
        y=alt.Y("cost:Q", axis=value_axis("Profit given up by moving", money=why.currency), scale=headroom),
        color=key(verdicts, columns=legend_columns),
        tooltip=[
            "Start week:Q",
            alt.Tooltip("when:N", title="Starts"),
            alt.Tooltip("text:N", title="Cost"),
            "Verdict:N",
            "Reason:N",
        ],
    )
    marks = [(why.start, f"Planned: {week_text(horizon, why.start)}", INK, 6)]
    if why.due is not None and window[0] <= why.due <= window[1]:
        marks.append((why.due, f"Due: {week_text(horizon, why.due)}", RED, 22))
    layers = []
    for week, text, colour, top in marks:
        mark = alt.Chart(pd.DataFrame({"week": [week], "label": [text]})).encode(x=middle)
        late = week > frame["week"].mean()
        label = mark.mark_text(
            align="right" if late else "left", dx=-5 if late else 5, color=colour, fontWeight="bold"
        )
        layers += [
            mark.mark_rule(color=colour, strokeWidth=1.5),
            label.encode(y=alt.value(top), text="label:N"),
        ]
    return alt.layer(
        others.mark_rect().encode(x=left, x2="right:Q", y2=alt.datum(0)),
        others.mark_circle(size=36, opacity=1).encode(x=middle),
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
