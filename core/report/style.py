"""Colours and axes that all charts share. Users' names go in a chart's data, never in its field names."""

import json
import re
from collections.abc import Sequence
from datetime import date
from itertools import cycle
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from ..domain.case import ByPeriod, Case
from ..domain.horizon import Horizon
from ..domain.time_wording import span_text
from ..wording import money as money_text

BLUE = "#1f5f99"
GREEN = "#2e8b6b"
RED = "#cf3f3f"
AMBER = "#e0a030"
GREY = "#8a94a0"
INK = "#2b3440"
PALE = "#e6eaef"
SERIES = (BLUE, GREEN, AMBER, "#8c6d4f", "#d36fa6", "#1b9aaa", "#6b7a2a", "#5b5fc7", "#566270")
# The paper's colours, by a word in the type's name. The first match wins.
PAPER_COLOURS = (("fraction", "#4fb0e0"), ("refin", "#7d4fb3"), ("gas", "#d63c3c"), ("oil", "#ef8a1d"))
# They differ in lightness as well as in hue, and none is the red of a limit.
KIND_COLOURS = ("#17497a", "#e08a1e", "#3aa38a", "#9a5fb5", "#6fb1e0", "#8c6d4f", "#d36fa6", "#6b7a2a")
SPENDING_COLOURS = {"Turnaround costs": "#4f7aa6", "Wages": "#a9c1da", "Premiums": AMBER}
LABEL_WIDTH = 185
KIND_WIDTH = 85
LEGEND_LINE = 28  # Pixels.
_MOST_DAY_TICKS = 42
_MOST_WEEK_TICKS = 14
_WORD_JOINER = "\u2060"  # It is invisible.
# Vega draws nothing if one of these stands in a chart's specification, though its data may hold them.
_JAVASCRIPT_PROPERTIES = {
    "constructor", "hasOwnProperty", "isPrototypeOf", "propertyIsEnumerable", "toLocaleString", "toString",
    "valueOf", "__proto__", "__defineGetter__", "__defineSetter__", "__lookupGetter__", "__lookupSetter__",
}  # fmt: skip
_THIN = "M0,-1M0,1M-1,-0.15H1V0.15H-1Z"  # A line in a legend, given the height of the squares beside it.
# Vega's own short form would write a billion as "G".
_SHORT_NUMBER = (
    "(abs(datum.value) >= 1e9 ? format(abs(datum.value) / 1e9, ',~g') + ' bn' : "
    "abs(datum.value) >= 1e6 ? format(abs(datum.value) / 1e6, ',~g') + ' M' : "
    "format(abs(datum.value), ',~g'))"
)

Chart = alt.Chart | alt.LayerChart | alt.FacetChart
PeriodRange = tuple[int, int]  # The first and last period that a chart shows.


def type_colours(case: Case) -> dict[str, str]:
    """A colour for each plant type: the paper's four in its order, upstream first, then any others."""
    unused = dict(PAPER_COLOURS)
    known = {}
    others = []
    for name in sorted({plant.type for plant in case.plants}):
        if word := next((word for word in unused if word in name.casefold()), None):
            known[word] = (name, unused.pop(word))
        else:
            others.append(name)
    ordered = [known[word] for word in ("oil", "refin", "gas", "fraction") if word in known]
    return dict([*ordered, *zip(others, cycle(SERIES))])


def kind_colours(case: Case) -> dict[str, str]:
    """A colour for each Kind of turnaround, the costliest and longest first. Empty if none has a Kind."""
    ranked = sorted(case.turnarounds.values(), key=lambda each: (-each.cost, -each.length, each.kind))
    return dict(zip(dict.fromkeys(each.kind for each in ranked if each.kind), cycle(KIND_COLOURS)))


def turnaround_colours(case: Case) -> dict[str, str]:
    """By turnaround's name: its Kind's colour or, in a list without Kinds, that of its plant's type."""
    if kinds := kind_colours(case):
        return {name: kinds.get(each.kind, GREY) for name, each in case.turnarounds.items()}
    types = type_colours(case)
    return {
        name: types.get(case.type_of(next(iter(each.losses))), GREY)
        for name, each in case.turnarounds.items()
    }


def label_width(case: Case) -> int:
    """The margin left of the Gantt and of the charts under it, which is wider where it holds Kinds."""
    has_kinds = any(each.kind for each in case.turnarounds.values())
    return LABEL_WIDTH + KIND_WIDTH + 25 if has_kinds else LABEL_WIDTH


def years(horizon: Horizon) -> dict[int, PeriodRange]:
    """The first and last period of each year."""
    found: dict[int, PeriodRange] = {}
    for period, year in enumerate(horizon.year_of_period.tolist(), 1):
        found[year] = (found.get(year, (period,))[0], period)
    return found


def year_label(horizon: Horizon, year: int) -> str:
    """2027, or "Year 1" without a Start date."""
    return str(year) if horizon.settings.start_date else f"Year {year}"


def chart_name(name: str) -> str:
    """A user's name as a chart may carry it. Use it on data whose values `key` or a scale also lists."""
    return name + _WORD_JOINER if name in _JAVASCRIPT_PROPERTIES else name


def plain(text: str) -> str:
    """A user's text as a title. Vega-Lite pastes titles into quoted strings, which these must not end."""
    line = re.sub(r"\s+", " ", text)
    return chart_name(line.replace("\\", f"\\{_WORD_JOINER}").replace('"', "”"))


def value_axis(title: str | None, money: str | None = None, **options: Any) -> alt.Axis:
    """An axis with labels such as 12 M or, given a currency, $1.5 bn."""
    symbol = "" if money is None else money_text(0, money).removesuffix("0")
    label = f"(datum.value < 0 ? '−' : '') + {json.dumps(symbol)} + {_SHORT_NUMBER}"
    return alt.Axis(title=title and plain(title), labelExpr=label, **{"tickCount": 5, **options})


def time_axis(horizon: Horizon, field: str, window: PeriodRange | None = None, **options: Any) -> alt.X:
    """The time axis, on which period p spans p - 0.5 to p + 0.5. It names days, weeks or months, as fit."""
    first, last = window or (1, horizon.periods)
    each_period = last - first < (_MOST_DAY_TICKS if horizon.by_day else _MOST_WEEK_TICKS)
    ticks = _period_ticks(horizon, first, last) if each_period else _month_ticks(horizon, window)
    label = f"{json.dumps(list(ticks.values()))}[indexof({json.dumps(list(ticks))}, datum.value)]"
    axis = {
        "values": list(ticks),
        "labelExpr": label,
        "labelAlign": "left",
        "labelFlush": False,
        "labelOverlap": False if each_period and horizon.by_day else "greedy",
        "labelPadding": 18 if options.get("orient") == "top" else 4,
        "grid": True,
        "title": None,
    }
    scale = alt.Scale(domain=[first - 0.5, last + 0.5], nice=False, zero=False)
    return alt.X(field=field, type="quantitative", scale=scale, axis=alt.Axis(**{**axis, **options}))


def _period_ticks(horizon: Horizon, first: int, last: int) -> dict[float, list[str]]:
    """A label of one or two lines at the start of each period."""
    ticks: dict[float, list[str]] = {}
    for period in range(first, last + 1):
        day = horizon.date_of(period)
        if day is None:
            ticks[period - 0.5] = [f"Week {period}"]
        elif horizon.by_day:
            named = day.day == 1 or (period == first and day.day < 26)
            ticks[period - 0.5] = [str(day.day), f"{day:%b %Y}"] if named else [str(day.day)]
        else:
            ticks[period - 0.5] = [f"{day.day} {day:%b}", *([str(day.year)] if period == first else [])]
    return ticks


def _month_ticks(horizon: Horizon, window: PeriodRange | None) -> dict[float, list[str]]:
    """With a `window`, a month of calendar weeks is marked at its 1st, so that bars can be read as dates."""
    first, last = window or (1, horizon.periods)
    shown = [month for month in horizon.months if first <= month.positions[0] + 1 <= last]
    step = next((step for step in (1, 3, 6) if len(shown) <= 20 * step), 12)
    start = horizon.settings.start_date
    ticks = {}
    for index, month in enumerate(month for month in shown if (month.month_of_year - 1) % step == 0):
        edge = month.positions[0] + 0.5
        if window and start and horizon.settings.weeks_per_month == "calendar":
            elapsed = (date(month.year, month.month_of_year, 1) - start).days / horizon.days_per_period
            edge = max(elapsed + 0.5, first - 0.5)
        ticks[edge] = month.label.split(" ", 1)[: 2 if month.month_of_year == 1 or index == 0 else 1]
    return ticks


def period_frame(horizon: Horizon, **series: ByPeriod) -> pd.DataFrame:
    """A row for each run of periods in which no series changes, with its edges and its dates in words.

    A plan by the day has thousands of periods, and few of them differ from the one before.
    """
    values = np.nan_to_num(np.array(list(series.values()), dtype=float), nan=np.inf)
    changes = ~np.isclose(values[:, 1:], values[:, :-1], rtol=1e-9, atol=1e-9).all(axis=0)
    firsts = np.flatnonzero(np.append(True, changes)) + 1
    lasts = np.append(firsts[1:] - 1, horizon.periods)
    when = [span_text(horizon, *run) for run in zip(firsts.tolist(), lasts.tolist(), strict=True)]
    edges = {"when": when, "left": firsts - 0.5, "right": lasts + 0.5}
    return pd.DataFrame({**edges, **{name: each[firsts - 1] for name, each in series.items()}})


def month_frame(horizon: Horizon, **series: Any) -> pd.DataFrame:
    """As `period_frame`, with a row for each month."""
    months = horizon.months
    edges = {
        "left": [month.positions[0] + 0.5 for month in months],
        "right": [month.positions[-1] + 1.5 for month in months],
    }
    return pd.DataFrame({"when": [month.label for month in months], **edges, **series})


def within(frame: pd.DataFrame, window: PeriodRange) -> pd.DataFrame:
    """The rows whose span from `left` to `right` reaches into a window, cut off at its edges."""
    low = window[0] - 0.5
    high = window[1] + 0.5
    inside = frame[(frame["right"] > low) & (frame["left"] < high)]
    return inside.assign(left=inside["left"].clip(lower=low), right=inside["right"].clip(upper=high))


def steps(frame: pd.DataFrame) -> pd.DataFrame:
    """Repeats the last period at its right edge, so that a stepped line covers it."""
    return pd.concat([frame, frame.tail(1).assign(left=frame["right"].iloc[-1])], ignore_index=True)


def key(colours: dict[str, str], field: str = "series", columns: int = 0) -> alt.Color:
    """Colours by series, with a legend above the chart: on one line, or in so many `columns`."""
    scale = alt.Scale(domain=[chart_name(name) for name in colours], range=list(colours.values()))
    legend = alt.Legend(
        title=None, labelLimit=240, symbolType="square", symbolOpacity=1, orient="top", columns=columns
    )
    return alt.Color(field=field, type="nominal", scale=scale, legend=legend)


def margin_key(colours: dict[str, str], lines: int = 1, thin: Sequence[str] = ()) -> alt.Color:
    """As `key`, on so many `lines` in an `aligned` chart's fixed margin. `thin` series are drawn as lines."""
    shape = f"indexof({json.dumps(list(thin))}, datum.value) < 0 ? 'square' : '{_THIN}'"
    place: dict[str, Any] = {
        "orient": "none",
        "direction": "horizontal",
        "legendX": 0,
        "legendY": 6 - LEGEND_LINE * lines,
        "columns": -(-len(colours) // lines) if lines > 1 else 0,
        "padding": 0,
    }
    return key(colours).legend(
        title=None, labelLimit=280, labelFontSize=12, symbolType=alt.ExprRef(shape), symbolOpacity=1, **place
    )


def aligned(
    chart: Chart, height: float, top: int = 8, bottom: int = 38, left: int = LABEL_WIDTH, right: int = 24
) -> Chart:
    """Fixes the margins, so that charts stacked on a page share one time axis whatever their labels."""
    return chart.properties(
        height=height + top + bottom,
        padding={"left": left, "right": right, "top": top, "bottom": bottom},
        autosize=alt.AutoSizeParams(type="none", contains="padding"),
    )
