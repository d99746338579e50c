"""How turnarounds' dates and costs have drifted from revision to revision."""

import json

import altair as alt
import pandas as pd

from turnaround.core.domain.time_wording import moment_text
from turnaround.core.report.style import SERIES, Chart, key, value_axis
from turnaround.core.wording import money

MOST_LINES = 7


def drift_chart(drift: pd.DataFrame, measure: str, currency: str) -> Chart:
    """A line for each of the turnarounds that drifted most. `measure` is a column of `drift_table`."""
    first = drift.groupby(["Turnaround", "Number"])["Start"].transform("first").map(moment_text)
    frame = pd.DataFrame(
        {
            "series": drift["Turnaround"] + ", " + first,
            "order": drift["Order"],
            "revision": drift["Revision"],
            "value": drift[measure],
            "start": drift["Start"].map(moment_text),
            "cost": [money(cost, currency) for cost in drift["Cost"].fillna(0.0)],
        }
    )
    reach = frame["value"].abs().groupby(frame["series"]).max()
    largest = reach[reach > 0].nlargest(MOST_LINES).index
    names = dict(zip(frame["order"].tolist(), frame["revision"], strict=True))
    labels = f"{json.dumps(list(names.values()))}[indexof({json.dumps(list(names))}, datum.value)]"
    axis = value_axis("Cost added", currency) if measure == "Cost change" else value_axis("Days later")
    return (
        alt.Chart(frame[frame["series"].isin(largest)])
        .mark_line(point=True)
        .encode(
            x=alt.X(
                "order:O",
                title=None,
                scale=alt.Scale(padding=0.2),
                axis=alt.Axis(labelExpr=labels, labelAngle=0),
            ),
            y=alt.Y("value:Q", axis=axis),
            color=key(dict(zip(largest, SERIES, strict=False))).legend(
                title=None, orient="right", labelLimit=320
            ),
            tooltip=[
                alt.Tooltip("series", title="Turnaround"),
                alt.Tooltip("revision", title="Revision"),
                alt.Tooltip("start", title="Start"),
                alt.Tooltip("cost", title="Cost"),
            ],
        )
        .properties(height=260)
    )
