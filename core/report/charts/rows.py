"""The frame of a chart with a named row for each turnaround or plant, under headings.

Here and in the Gantt, encodings are channel objects: Altair takes many times longer to read shorthand.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import altair as alt
import pandas as pd

from ...domain.case import Case
from ...domain.resolve.whole import DEFAULT_TYPE
from ..style import (
    INK,
    KIND_WIDTH,
    LABEL_WIDTH,
    PALE,
    Chart,
    PeriodRange,
    aligned,
    time_axis,
    type_colours,
    within,
)

MOST_NAMED_ROWS = 80
MUTED = "#5d6875"
_HEADING_HEIGHT = 19
_ASSET_HEADINGS = {DEFAULT_TYPE: "Plants", "Route": "Routes", "Tank": "Tanks", "Supply": "Supplies"}


def turnaround_groups(case: Case) -> dict[str, list[str]]:
    """Turnarounds by Site or, lacking one, by type. A plant's jobs stand together, the longest first."""
    groups: dict[str, list[str]] = {}
    for each in sorted(case.turnarounds.values(), key=lambda each: (next(iter(each.losses)), -each.length)):
        groups.setdefault(case.site_of(each) or _heading(case, next(iter(each.losses))), []).append(each.name)
    return _in_order(case, groups)


def plant_groups(case: Case) -> dict[str, list[str]]:
    """Plants by Site or, lacking one, by type."""
    groups: dict[str, list[str]] = {}
    for plant in case.plants:
        groups.setdefault(plant.site or _heading(case, plant.name), []).append(plant.name)
    return _in_order(case, groups)


def _heading(case: Case, asset: str) -> str:
    """A plant's own Type is its heading. Plants without one, and other assets, have a plural."""
    kind = case.type_of(asset)
    return kind if asset in case.plant_index and kind != DEFAULT_TYPE else _ASSET_HEADINGS[kind]


def _in_order(case: Case, groups: dict[str, list[str]]) -> dict[str, list[str]]:
    order = [*sorted({plant.site for plant in case.plants}), *type_colours(case), *_ASSET_HEADINGS.values()]
    return {heading: groups[heading] for heading in order if heading in groups}


@dataclass(frozen=True)
class NamedRows:
    """Where each row lies, in pixels from the top. Very many rows are thin, and have no names."""

    case: Case
    window: PeriodRange
    rows: pd.DataFrame
    headings: pd.DataFrame
    height: float
    left: int

    @classmethod
    def of(
        cls,
        case: Case,
        groups: Mapping[str, Sequence[str]],
        names: Collection[str],
        window: PeriodRange | None = None,
        headroom: float = 0,
        left: int = LABEL_WIDTH,
    ) -> "NamedRows":
        """Lays out the rows of `names` under their headings, with `headroom` pixels free above each."""
        count = len(names)
        step = 26 if count <= 12 else 16 if count <= MOST_NAMED_ROWS else max(2.5, 750 / count)
        margin = step * 0.12 if count <= MOST_NAMED_ROWS else 0
        headroom = headroom if count <= MOST_NAMED_ROWS else 0
        rows = []
        headings = []
        top = 0.0
        for heading, members in groups.items():
            if shown := [name for name in members if name in names]:
                headings.append((heading, top, top + _HEADING_HEIGHT / 2, top + _HEADING_HEIGHT))
                top += _HEADING_HEIGHT
            for name in shown:
                top += headroom
                rows.append((name, top + margin, top + step / 2, top + step - margin))
                top += step
        columns = ["Name", "top", "middle", "bottom"]
        return cls(
            case,
            window or (1, case.periods),
            pd.DataFrame(rows, columns=columns),
            pd.DataFrame(headings, columns=columns),
            max(top, 1),
            left,
        )

    @property
    def named(self) -> bool:
        """Whether the rows are few enough to show their names."""
        return len(self.rows) <= MOST_NAMED_ROWS

    def x(self, field: str) -> alt.X:
        """Places a field on the time axis."""
        return time_axis(self.case.horizon, field, self.window, orient="top")

    def y(self, field: str) -> alt.Y:
        """Places a field in pixels from the top."""
        return alt.Y(
            field=field, type="quantitative", axis=None, scale=alt.Scale(domain=[self.height, 0], nice=False)
        )

    def place(self, frame: pd.DataFrame) -> pd.DataFrame:
        """The records whose `Name` has a row and whose span is in the window, with their row's edges."""
        return within(frame, self.window).merge(self.rows, on="Name")

    def boxes(self, frame: pd.DataFrame) -> alt.Chart:
        """A box from `left` to `right` in the row of each record's `Name`; the caller gives it a mark."""
        placed = alt.Chart(self.place(frame))
        return placed.encode(x=self.x("left"), x2=alt.X2("right:Q"), y=self.y("top"), y2=alt.Y2("bottom:Q"))

    def chart(self, *layers: Chart, top: int = 38) -> Chart:
        """The layers, with the headings and names beside them."""
        edge = alt.XValue(-self.left)
        headings = alt.Chart(self.headings)
        bands = headings.mark_rect(color=PALE, opacity=0.55, aria=False).encode(
            x=edge, x2=alt.X2Value("width"), y=self.y("top"), y2=alt.Y2("bottom:Q")
        )
        text = {"x": edge, "y": self.y("middle"), "text": alt.Text("Name:N")}
        labels = [
            headings.mark_text(align="left", dx=6, fontWeight="bold", fontSize=12, color=INK, limit=400)
        ]
        if self.named:
            room = self.left - 18 - (KIND_WIDTH if self.left > LABEL_WIDTH else 0)
            names = alt.Chart(self.rows).encode(tooltip=[alt.Tooltip("Name:N")])
            labels.append(names.mark_text(align="left", dx=14, fontSize=12, color=INK, limit=room))
        everything = [bands, *(label.encode(**text) for label in labels), *layers]
        layered = alt.layer(*everything, resolve=alt.Resolve(scale={"color": "independent"}))
        return aligned(layered, self.height, top=top, bottom=4, left=self.left)
