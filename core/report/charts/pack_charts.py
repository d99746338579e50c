"""Spending, losses and workers by year or by quarter."""

from collections.abc import Callable, Mapping
from functools import partial

import altair as alt
import numpy as np
import pandas as pd

from ...domain.case import ByPeriod
from ...wording import money, quantity
from ..pack.periods import PeriodFigures
from ..style import BLUE, RED, SPENDING_COLOURS, Chart, key, value_axis

_HEIGHT = 230


def period_charts(figures: PeriodFigures) -> dict[str, Chart]:
    """The charts that have something to show, by title."""
    currency = figures.case.currency
    amounts = partial(_bars, figures.labels, value_axis(None, currency), partial(money, currency=currency))
    counts = partial(_bars, figures.labels, value_axis(None), quantity)
    charts = {}
    if figures.spending.any():
        title = "Spending against the budget" if figures.budget is not None else "Spending"
        charts[title] = amounts(figures.spending_parts, figures.budget)
    if figures.lost_margin is not None and figures.lost_margin.any():
        charts["Lost margin"] = amounts({"Lost margin": figures.lost_margin})
    others = {"Days down": figures.days_down, "Peak workers": figures.peak_workers, **figures.volume_columns}
    return charts | {title: counts({title: values}) for title, values in others.items() if values.any()}


def _bars(
    labels: list[str],
    axis: alt.Axis,
    text: Callable[[float], str],
    series: Mapping[str, ByPeriod],
    limit: ByPeriod | None = None,
) -> Chart:
    """Draws stacked bars under a tick for each limit. A series ends in its total, which is not drawn."""

    def frame(name: str, values: ByPeriod, order: int) -> pd.DataFrame:
        shown = pd.DataFrame(
            {"Period": labels, "series": name, "value": values[:-1], "order": order}
        ).dropna()
        return shown.assign(Amount=shown["value"].map(text))

    colours = {name: SPENDING_COLOURS.get(name, BLUE) for name in series}
    if has_limit := limit is not None and np.isfinite(limit).any():
        colours["Budget"] = RED
    periods = alt.Axis(title=None, labelAngle=0, labelOverlap="parity", labelSeparation=6)
    shared = {
        "x": alt.X("Period:N", scale=alt.Scale(domain=labels), axis=periods),
        "y": alt.Y("value:Q", axis=axis),
        "color": key(colours) if len(colours) > 1 else alt.value(BLUE),
        "tooltip": ["Period:N", alt.Tooltip("series:N", title="Figure"), "Amount:N"],
    }
    parts = pd.concat(frame(name, values, order) for order, (name, values) in enumerate(series.items()))
    layers = [alt.Chart(parts).mark_bar(width=alt.RelativeBandSize(0.8)).encode(order="order:Q", **shared)]
    if has_limit and limit is not None:
        ticks = alt.Chart(frame("Budget", limit, 0))
        layers.append(ticks.mark_tick(thickness=2, opacity=1, width=alt.RelativeBandSize(1)).encode(**shared))
    return alt.layer(*layers).properties(height=_HEIGHT, padding={"top": 5, "right": 34})
