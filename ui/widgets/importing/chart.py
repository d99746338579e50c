"""A list's own plan as a Gantt, drawn from its rows so that it shows even while there is no network."""

from collections.abc import Sequence
from datetime import date

import altair as alt
import pandas as pd

from turnaround.core.domain.time_wording import day_text
from turnaround.core.importer import ListedJob
from turnaround.core.report import style
from turnaround.core.wording import count, money

COLOURS = {"Planned": style.BLUE, "Under way": style.AMBER, "Done": style.GREY}
MOST_NAMED_ROWS = 60
ROW_HEIGHT = 19  # Pixels.
UNNAMED_HEIGHT = 520
DAY = 86_400_000  # Milliseconds.


def list_gantt(jobs: Sequence[ListedJob], currency: str) -> alt.Chart | None:
    """Draw a row for each unit and a bar for each job. None if no job has a date."""
    bars = [_bar(job, job.start, currency) for job in jobs if job.start]
    if not bars:
        return None
    frame = pd.DataFrame(bars)
    frame["first"] = frame.groupby("unit")["left"].transform("min")
    frame = frame.sort_values(["site", "first"], kind="stable").drop(columns=["site", "first"])
    units = frame["unit"].nunique()
    named = units <= MOST_NAMED_ROWS
    statuses = {status: colour for status, colour in COLOURS.items() if status in set(frame["status"])}
    colour = style.key(statuses, "status")
    # The times are UTC on a UTC scale, so that no browser's zone shifts a day.
    label = "utcFormat(datum.value, utcdate(datum.value) == 1 ? '%b %Y' : '%-d %b %Y')"
    time_axis = alt.Axis(orient="top", title=None, labelExpr=label, tickCount=7, labelAlign="left", grid=True)
    unit_axis = alt.Axis(labels=named, ticks=False, grid=named, labelLimit=260, labelPadding=6)
    return (
        alt.Chart(frame)
        .mark_bar(strokeWidth=1, opacity=0.85)
        .encode(
            x=alt.X(field="left", type="temporal", scale=alt.Scale(type="utc", padding=8), axis=time_axis),
            x2=alt.X2(field="right"),
            y=alt.Y(
                field="unit",
                type="nominal",
                sort=None,
                title=None if named else count(units, "unit"),
                axis=unit_axis,
                scale=alt.Scale(paddingInner=0.35 if named else 0),
            ),
            color=colour.legend(title=None, orient="right") if len(statuses) > 1 else colour.legend(None),
            stroke=alt.Stroke(field="status", type="nominal", scale=colour["scale"], legend=None),
            tooltip=[
                alt.Tooltip(field=name, type="nominal") for name in ("Job", "When", "Length", "Cost", "From")
            ],
        )
        .properties(
            padding={"right": 30},
            height=alt.Step(ROW_HEIGHT) if named else UNNAMED_HEIGHT,
        )
    )


def _bar(job: ListedJob, start: date, currency: str) -> dict[str, object]:
    left = (start - date(1970, 1, 1)).days * DAY
    return {
        "site": job.site or "",
        "unit": style.chart_name(f"{job.site} · {job.unit}" if job.site else job.unit),
        "status": job.status.capitalize(),
        "left": float(left),
        "right": left + (job.days or 1.0) * DAY,
        "Job": job.name,
        "When": f"{day_text(start)} to {day_text(job.end or start)}",
        "Length": count(round(job.days, 1), "day") if job.days else "Not given",
        "Cost": "Not given" if job.cost is None else money(job.cost, currency),
        "From": f"{job.sheet}, row {job.row}",
    }
