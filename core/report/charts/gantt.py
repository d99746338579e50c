"""Charts with a row for each plant, grouped by type: the Gantt, and the frame it shares with others."""

from collections.abc import Collection
from dataclasses import dataclass

import altair as alt
import pandas as pd

from ...domain.case import Case
from ...domain.schedule import Starts
from ...wording import week_span
from ..style import INK, LABEL_WIDTH, PALE, Chart, aligned, type_colours, week_axis
from ..tables import schedule_table

MOST_NAMED_ROWS = 80
_HEADING_HEIGHT = 19


@dataclass(frozen=True)
class PlantRows:
    """Where each plant's row lies, in pixels from the top. Very many plants get thin rows without names."""

    case: Case
    rows: pd.DataFrame
    headings: pd.DataFrame
    height: float

    @classmethod
    def of(cls, case: Case, plants: Collection[str]) -> "PlantRows":
        count = len(plants)
        step = 28 if count <= 12 else 15 if count <= MOST_NAMED_ROWS else max(2.5, 750 / count)
        margin = step * 0.12 if count <= MOST_NAMED_ROWS else 0
        rows = []
        headings = []
        top = 0.0
        for kind, colour in type_colours(case).items():
            members = [plant.name for plant in case.plants if plant.type == kind and plant.name in plants]
            if members:
                headings.append((kind, colour, top, top + _HEADING_HEIGHT / 2, top + _HEADING_HEIGHT))
                top += _HEADING_HEIGHT
            for name in members:
                rows.append((name, colour, top + margin, top + step / 2, top + step - margin))
                top += step
        columns = ["Plant", "colour", "top", "middle", "bottom"]
        return cls(
            case, pd.DataFrame(rows, columns=columns), pd.DataFrame(headings, columns=columns), max(top, 1)
        )

    @property
    def named(self) -> bool:
        return len(self.rows) <= MOST_NAMED_ROWS

    def y(self, field: str) -> alt.Y:
        return alt.Y(
            field=field, type="quantitative", axis=None, scale=alt.Scale(domain=[self.height, 0], nice=False)
        )

    def boxes(self, frame: pd.DataFrame) -> alt.Chart:
        """A box from `left` to `right` in the row of each record's `Plant`; the caller gives it a mark."""
        placed = alt.Chart(frame.merge(self.rows, on="Plant"))
        x = week_axis(self.case.horizon, "left", orient="top")
        return placed.encode(x=x, x2="right:Q", y=self.y("top"), y2="bottom:Q")

    def chart(self, *layers: Chart) -> Chart:
        """The layers, with type headings and plant names beside them."""
        edge = alt.value(-LABEL_WIDTH)
        headings = alt.Chart(self.headings)
        bands = headings.mark_rect(color=PALE, opacity=0.55, aria=False).encode(
            x=edge, x2=alt.value("width"), y=self.y("top"), y2="bottom:Q"
        )
        swatches = headings.mark_square(size=110, opacity=1, xOffset=10, aria=False).encode(
            x=edge, y=self.y("middle"), color=alt.Color("colour:N", scale=None)
        )
        text = {"x": edge, "y": self.y("middle"), "text": "Plant:N"}
        labels = [
            headings.mark_text(align="left", dx=22, fontWeight="bold", fontSize=12, color=INK, limit=400)
        ]
        if self.named:
            names = alt.Chart(self.rows).encode(tooltip=["Plant:N"])
            labels.append(
                names.mark_text(align="left", dx=22, fontSize=12, color=INK, limit=LABEL_WIDTH - 26)
            )
        layered = alt.layer(bands, swatches, *(label.encode(**text) for label in labels), *layers)
        return aligned(layered.resolve_scale(color="independent"), self.height, top=38, bottom=4)


def turnaround_frame(case: Case, schedule: Starts) -> pd.DataFrame:
    """Each turnaround with its edges on the time axis."""
    table = schedule_table(case, schedule)
    spans = list(zip(table["Start week"], table["End week"], strict=True))
    if "First day" in table:
        table["Month"] = [f"{day.day} {day:%b %Y}" for day in table.pop("First day")]
    return table.assign(
        left=[max(first - 0.5, 0.5) for first, _ in spans],
        right=[min(last, case.weeks) + 0.5 for _, last in spans],
        when=[week_span(first, last).capitalize() for first, last in spans],
    )


TURNAROUND_TOOLTIP = (
    alt.Tooltip("Plant:N"),
    alt.Tooltip("Type:N"),
    alt.Tooltip("when:N", title="Turnaround"),
    alt.Tooltip("Month:N", title="Starts"),
    alt.Tooltip("Workers:Q"),
)


def gantt(
    case: Case, schedule: Starts, before: Starts | None = None, plants: Collection[str] | None = None
) -> Chart:
    """The turnarounds of `plants` (default: all). Those of `before` that have moved are drawn as outlines."""
    rows = PlantRows.of(case, case.turnarounds if plants is None else plants)
    frame = turnaround_frame(case, schedule)
    colour = alt.Color("colour:N", scale=None)
    bars = (
        rows.boxes(frame)
        .mark_rect(cornerRadius=2, x2Offset=-0.7)
        .encode(color=colour, tooltip=list(TURNAROUND_TOOLTIP))
    )
    layers: list[Chart] = [bars]
    if before is not None:
        moved = {name: sorted({*starts} - {*schedule.get(name, ())}) for name, starts in before.items()}
        outlines = rows.boxes(turnaround_frame(case, moved)).mark_rect(
            fill="transparent", stroke=INK, strokeDash=[3, 2], strokeWidth=1, cornerRadius=2
        )
        layers.append(outlines.encode(tooltip=["Plant:N", alt.Tooltip("when:N", title="Before")]))
    if rows.named:
        guides = alt.Chart(rows.rows).mark_rule(color=PALE, strokeWidth=0.6, aria=False)
        layers.insert(0, guides.encode(y=rows.y("middle")))
    if rows.named and before is None:
        layers.append(_start_weeks(rows, frame))
    return rows.chart(*layers)


def _start_weeks(rows: PlantRows, frame: pd.DataFrame) -> Chart:
    """Inside the bars where all are wide enough, else beside them."""
    inside = bool((frame["Weeks"] * 36 >= rows.case.weeks).all())
    labels = alt.Chart(frame.merge(rows.rows, on="Plant")).mark_text(
        align="left", dx=4, fontSize=11 if inside else 10, color="white" if inside else "#66707c", aria=False
    )
    x = week_axis(rows.case.horizon, "left" if inside else "right", orient="top")
    return labels.encode(x=x, y=rows.y("middle"), text="Start week:Q", tooltip=list(TURNAROUND_TOOLTIP))
