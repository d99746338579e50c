"""The cost of stopping, crew load and spending, drawn to stand under the Gantt on its time axis."""

from collections.abc import Sequence

import altair as alt
import numpy as np
import pandas as pd

from ...domain.case import Case
from ...domain.schedule import Schedule, Starts
from ...domain.time_wording import start_text
from ...studies.figures import SPENDING
from ...wording import listing, money
from ..stop_costs import StopCosts
from ..style import (
    AMBER,
    INK,
    RED,
    SPENDING_COLOURS,
    Chart,
    PeriodRange,
    aligned,
    label_width,
    margin_key,
    period_frame,
    plain,
    steps,
    time_axis,
    value_axis,
    within,
    year_label,
    years,
)
from ..tables import pool_label

_BUSY = "#7f9bb8"
_LOST = "Lost margin if it started then, undiscounted"
_LOST_COLOUR = "#d9a184"
_PLANNED = "Planned start"


def stop_cost_chart(
    case: Case, costs: StopCosts, starts: Sequence[int], window: PeriodRange | None = None
) -> Chart:
    """The margin that one job would lose by its start, with a dot at each of its planned `starts`."""
    window = window or (1, case.periods)
    frame = period_frame(case.horizon, lost=costs.lost_margin).dropna()
    frame = within(frame.assign(text=[money(lost, case.currency) for lost in frame["lost"]]), window)
    planned = pd.DataFrame(
        [(start, costs.lost_margin[start - 1], start_text(case.horizon, start)) for start in starts],
        columns=["at", "lost", "when"],
    ).dropna()
    planned = planned[planned["at"].between(*window)]
    colour = margin_key({_LOST: _LOST_COLOUR} | ({_PLANNED: INK} if len(planned) else {}))
    labels = value_axis(None, money=case.currency).labelExpr
    y = alt.Y("lost:Q", axis=_side_axis(case, ["Cost of stopping", costs.name], labelExpr=labels))
    when = alt.Tooltip("when:N", title="Start")
    bars = alt.Chart(frame.assign(series=_LOST)).mark_rect(aria=False, x2Offset=0.5)
    dots = alt.Chart(planned.assign(series=_PLANNED)).mark_circle(size=60, opacity=1, aria=False)
    chart = alt.layer(
        bars.encode(
            x=time_axis(case.horizon, "left", window),
            x2=alt.X2("right:Q"),
            y=y,
            y2=alt.Y2Datum(0),
            color=colour,
            tooltip=[when, alt.Tooltip("text:N", title="Lost margin")],
        ),
        dots.encode(x=time_axis(case.horizon, "at", window), y=y, color=colour, tooltip=[when]),
    )
    return aligned(chart, 90, top=30, left=label_width(case))


def crew_chart(case: Case, schedule: Starts, pool_name: str, window: PeriodRange | None = None) -> Chart:
    """How many of one pool are busy through time, with those hired beyond its size."""
    window = window or (1, case.periods)
    pool = case.pool(pool_name)
    planned = Schedule(case, schedule)
    load = planned.crew_load[pool.name]
    extra = planned.extra_hires[pool.name]
    size = np.where(np.isfinite(pool.size), pool.size, np.nan)
    most = np.where(np.isfinite(pool.extra), size + pool.extra, np.nan)
    frame = period_frame(case.horizon, busy=load, own=load - extra, extra=extra, limit=size, most=most)
    frame = within(frame, window)
    hiring = bool(pool.extra.any())
    areas = [("Extra hires" if hiring else "Over the limit", "busy", AMBER)] if extra.any() else []
    areas.append(("Busy", "own", _BUSY))
    lines = [("Pool size", "limit", INK), ("Most with extra hires", "most", RED)] if hiring else []
    lines = [line for line in lines or [("Limit", "limit", RED)] if frame[line[1]].notna().any()]
    colour = margin_key(
        {name: shade for name, _, shade in (*reversed(areas), *lines)}, thin=[name for name, *_ in lines]
    )
    x = time_axis(case.horizon, "left", window)
    axis = _side_axis(case, [pool_label(pool)], tickMinStep=1)

    def series(name: str, field: str) -> alt.Chart:
        data = steps(frame[["left", "right", field]]).assign(series=name)
        return alt.Chart(data).encode(x=x, y=alt.Y(f"{field}:Q", axis=axis, stack=None), color=colour)

    details = [alt.Tooltip("when:N", title="When"), alt.Tooltip("busy:Q", title="Busy")]
    if hiring:
        details.append(alt.Tooltip("extra:Q", title="Of them, extra hires"))
    chart = alt.layer(
        *(series(name, field).mark_area(interpolate="step-after", opacity=1) for name, field, _ in areas),
        *(
            series(name, field).mark_line(
                interpolate="step-after", strokeWidth=1.2, strokeDash=[4, 3] if field == "most" else [1, 0]
            )
            for name, field, _ in lines
        ),
        alt.Chart(frame).mark_rect(opacity=0, aria=False).encode(x=x, x2=alt.X2("right:Q"), tooltip=details),
    )
    return aligned(chart, 64, top=30, left=label_width(case))


def budget_lists(case: Case) -> list[tuple[str, ...]]:
    """What each spending chart covers: everything, which is the empty list, then each list of Budgets."""
    return list(dict.fromkeys([(), *(budget.applies_to for budget in case.budgets)]))


def spending_chart(
    case: Case, schedule: Starts, applies_to: tuple[str, ...] = (), window: PeriodRange | None = None
) -> Chart:
    """Each year's undiscounted spending, under its budget. `applies_to` picks one of `budget_lists`."""
    window = window or (1, case.periods)
    planned = Schedule(case, schedule)
    budgets = {budget.year: budget for budget in case.budgets if budget.applies_to == applies_to}
    parts = []
    totals = []
    for year, (first, last) in years(case.horizon).items():
        if applies_to and year not in budgets:
            continue
        spent = {name: float(planned.spending[name][first - 1 : last].sum()) for name in SPENDING}
        spent = {"Spending": planned.spent(budgets[year])} if applies_to else spent
        period = (year_label(case.horizon, year), first - 0.5, last + 0.5)
        total = 0.0
        for name, amount in spent.items():
            if amount > 0:
                parts.append((*period, name, total, total + amount, money(amount, case.currency)))
            total += amount
        limit = budgets[year].limit if year in budgets and np.isfinite(budgets[year].limit) else np.nan
        text = money(total, case.currency)
        budget_text = "none" if np.isnan(limit) else money(limit, case.currency)
        totals.append((*period, limit, np.fmax(limit, total), text, budget_text))
    edges = ["Year", "left", "right"]
    bars = within(pd.DataFrame(parts, columns=[*edges, "series", "base", "amount", "text"]), window)
    sums = within(pd.DataFrame(totals, columns=[*edges, "limit", "top", "Spending", "Budget"]), window)
    title = ["Spending by year", *([f"({listing(applies_to, 2)})"] if applies_to else [])]
    return _spending_layers(case, window, bars, sums, title)


def _spending_layers(
    case: Case, window: PeriodRange, bars: pd.DataFrame, sums: pd.DataFrame, title: list[str]
) -> Chart:
    limited = sums["limit"].notna()
    share = (100 * bars.groupby("Year")["amount"].max().reindex(sums["Year"]).fillna(0)).to_numpy()
    labels = [
        f"{spent} ({used / limit:.0f}%)" if limit > 0 and len(sums) <= 7 else spent
        for spent, used, limit in zip(sums["Spending"], share, sums["limit"], strict=True)
    ]
    sums = sums.assign(middle=(sums["left"] + sums["right"]) / 2, label=labels)
    shades = {**SPENDING_COLOURS, "Spending": _BUSY}
    colours = {name: shade for name, shade in shades.items() if name in {*bars["series"]}}
    colour = margin_key(colours | ({"Budget": RED} if limited.any() else {}), thin=["Budget"])
    axis = _side_axis(case, title, labelExpr=value_axis(None, money=case.currency).labelExpr)
    scale = alt.Scale(domain=[0, 1.25 * float(sums["top"].max() if len(sums) else 0) or 1], nice=False)
    span = {"x": time_axis(case.horizon, "left", window), "x2": alt.X2("right:Q"), "color": colour}

    def y(field: str) -> alt.Y:
        return alt.Y(f"{field}:Q", axis=axis, scale=scale)

    part = [
        alt.Tooltip("Year:N"),
        alt.Tooltip("series:N", title="Part"),
        alt.Tooltip("text:N", title="Amount"),
    ]
    whole = [alt.Tooltip("Year:N"), alt.Tooltip("Spending:N"), alt.Tooltip("Budget:N")]
    chart = alt.layer(
        alt.Chart(bars)
        .mark_rect(xOffset=6, x2Offset=-6)
        .encode(y=y("amount"), y2=alt.Y2("base:Q"), tooltip=part, **span),
        alt.Chart(sums[limited].assign(series="Budget"))
        .mark_rule(strokeWidth=1.5)
        .encode(y=y("limit"), tooltip=whole, **span),
        alt.Chart(sums)
        .mark_text(dy=-8, fontSize=11.5, color=INK)
        .encode(
            x=time_axis(case.horizon, "middle", window), y=y("top"), text=alt.Text("label:N"), tooltip=whole
        ),
    )
    return aligned(chart, 110, top=30, left=label_width(case))


def _side_axis(case: Case, title: list[str], **options: object) -> alt.Axis:
    """An axis whose title lies flat, in the column that holds the Gantt's names."""
    placement = {
        "titleAngle": 0,
        "titleAlign": "left",
        "titleX": 6 - label_width(case),
        "titleY": 14,
        "titleLimit": label_width(case) - 55,
    }
    return alt.Axis.from_dict(
        {
            "title": [plain(line) for line in title],
            "titleColor": INK,
            "titleFontSize": 12,
            "tickCount": 3,
            **placement,
            **options,
        }
    )
