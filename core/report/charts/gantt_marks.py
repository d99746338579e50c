"""What the Gantt shows beside its bars, each with its own shape, and the legend of those that appear."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import altair as alt
import pandas as pd

from ...domain.case import Case
from ...domain.schedule import Occurrence, Starts
from ...studies.changes.moves import moved_turnarounds, start_text
from ..style import INK, RED, Chart
from .rows import MUTED, NamedRows

APPROVED_START = "Approved start"
DUE_DATE = "Due to start by"
_FROZEN = "#cfdcea"
_HOST = "#c9ced6"
_BOX = "M-1.3,-0.8H1.3V0.8H-1.3Z"
_PIN = "M0,1.2V0M-0.6,-0.6a0.6,0.6 0 1,0 1.2,0a0.6,0.6 0 1,0 -1.2,0"


class Symbol(NamedTuple):
    """How one kind of mark looks."""

    shape: str
    fill: str
    stroke: str
    size: int
    dashed: bool = False

    @property
    def options(self) -> dict[str, Any]:
        dash = {"strokeDash": [3, 2]} if self.dashed else {}
        look = {"shape": self.shape, "fill": self.fill, "stroke": self.stroke, "size": self.size}
        return {**look, **dash, "strokeWidth": 1, "opacity": 1, "aria": False}


# The approved mark is the smaller and the later drawn, so that both show where they fall in one week.
_DATE_SYMBOLS = {
    DUE_DATE: Symbol("triangle-down", RED, RED, 64),
    APPROVED_START: Symbol("diamond", "white", INK, 52),
}


def date_frame(case: Case, occurrences: Sequence[Occurrence], names: Collection[str]) -> pd.DataFrame:
    """The approved and due weeks inside the horizon. A cycle that leaves no choice shows none."""
    planned: dict[str, list[int]] = {name: [] for name in case.turnarounds}
    for occurrence in occurrences:
        planned[occurrence.turnaround.name] += [occurrence.start] * (not occurrence.under_way)
    found = []
    for name in sorted(names):
        terms = case.turnarounds[name].terms
        starts = planned[name]
        found.append((name, APPROVED_START, terms.approved))
        if terms.longest or terms.tolerance:
            found += [(name, DUE_DATE, terms.due(starts, index)) for index in range(len(starts))]
        elif starts and terms.latest is not None:
            found.append((name, DUE_DATE, terms.due(starts, 0)))
    rows = [
        (
            name,
            mark,
            week - 0.5,
            week + 0.5,
            start_text(case.horizon, week),
            min(planned[name] or [week]) - 0.5,
        )
        for name, mark, week in found
        if week is not None and 1 <= week <= case.periods
    ]
    return pd.DataFrame(rows, columns=["Name", "Mark", "left", "right", "When", "first"])


def moved_frame(case: Case, before: Starts, schedule: Starts) -> pd.DataFrame:
    """The old place of each turnaround that has moved, and the ends of a line from there to the new."""
    rows = []
    for move in moved_turnarounds(before, schedule):
        if move.before is None or move.name not in case.turnarounds:
            continue
        length = case.turnarounds[move.name].length
        earlier, later = sorted((move.before - 0.5, (move.after or move.before) - 0.5))
        edges = (move.before - 0.5, move.before - 0.5 + length, min(earlier + length, later), later)
        rows.append((move.name, *edges, start_text(case.horizon, move.before), move.shift))
    columns = ["Name", "left", "right", "tail", "head", "Was", "Move"]
    return pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(columns[1:5], float))


@dataclass(frozen=True)
class GanttMarks:
    """Each method gives layers, and notes what it drew for the legend."""

    rows: NamedRows
    shown: dict[str, Symbol] = field(default_factory=dict)

    def frozen(self) -> list[Chart]:
        horizon = self.rows.case.horizon
        first, last = self.rows.window
        until = horizon.settings.frozen_until or 0
        if until < first:
            return []
        self.shown["Frozen"] = Symbol(_BOX, _FROZEN, _FROZEN, 130)
        note = f"Nothing moves or is added before {start_text(horizon, until + 1)}."
        frame = pd.DataFrame({"left": [first - 0.5], "right": [min(until, last) + 0.5], "Frozen": [note]})
        band = alt.Chart(frame).mark_rect(color=_FROZEN, opacity=0.6, aria=False)
        return [band.encode(x=self.rows.x("left"), x2=alt.X2("right:Q"), tooltip=[alt.Tooltip("Frozen:N")])]

    def hosts(self, frame: pd.DataFrame) -> list[Chart]:
        if self.rows.place(frame).empty:
            return []
        self.shown["Inside a longer stop"] = Symbol(_BOX, _HOST, _HOST, 130)
        boxes = self.rows.boxes(frame).mark_rect(
            color=_HOST, cornerRadius=2, xOffset=-1.5, x2Offset=1.5, yOffset=-2, y2Offset=2, aria=False
        )
        return [boxes.encode(tooltip=[alt.Tooltip("host:N", title="Inside"), alt.Tooltip("When:N")])]

    def moved(self, frame: pd.DataFrame, label: str) -> list[Chart]:
        rows = self.rows
        links = rows.place(frame.assign(left=frame["tail"], right=frame["head"]))
        if rows.place(frame).empty and links.empty:
            return []
        self.shown[label] = Symbol(_BOX, "transparent", INK, 130, dashed=True)
        lines = alt.Chart(links).mark_rule(color=MUTED, strokeWidth=0.8, aria=False)
        outlines = rows.boxes(frame).mark_rect(
            fill="transparent", stroke=INK, strokeDash=[3, 2], strokeWidth=1, cornerRadius=1.5, aria=False
        )
        return [
            lines.encode(x=rows.x("left"), x2=alt.X2("right:Q"), y=rows.y("middle")),
            outlines.encode(tooltip=[alt.Tooltip("Name:N"), alt.Tooltip("Was:N"), alt.Tooltip("Move:N")]),
        ]

    def dates(self, frame: pd.DataFrame) -> list[Chart]:
        """A line leads from each approved start to the first that is planned."""
        placed = self.rows.place(frame)
        approved = frame[frame["Mark"] == APPROVED_START]
        ends = approved[["left", "first"]]
        links = self.rows.place(approved[["Name"]].assign(left=ends.min(axis=1), right=ends.max(axis=1)))
        layers: list[Chart] = []
        if self.rows.named and len(links):
            lines = alt.Chart(links).mark_rule(color=MUTED, strokeWidth=0.7, yOffset=-3, aria=False)
            layers.append(lines.encode(x=self.rows.x("left"), x2=alt.X2("right:Q"), y=self.rows.y("top")))
        for mark, symbol in _DATE_SYMBOLS.items():
            if self.rows.named and len(own := placed[placed["Mark"] == mark]):
                points = self._points(own, mark, symbol, "left", "top", yOffset=-3)
                layers.append(
                    points.encode(tooltip=[alt.Tooltip("Name:N"), alt.Tooltip("When:N", title=mark)])
                )
        return layers

    def cut_off(self, frame: pd.DataFrame) -> list[Chart]:
        """An arrow on each bar that began before the weeks shown, or goes on after them."""
        first, last = self.rows.window
        ends = (
            ("Began earlier", "left", -5, frame["left"] < first - 0.5),
            ("Runs on", "right", 5, frame["right"] > last + 0.5),
        )
        return [
            self._points(cut, label, Symbol(f"triangle-{side}", INK, INK, 45), side, "middle", xOffset=offset)
            for label, side, offset, beyond in ends
            if len(cut := self.rows.place(frame[beyond]))
        ]

    def pins(self, frame: pd.DataFrame) -> list[Chart]:
        placed = self.rows.place(frame)
        if placed.empty:
            return []
        placed = placed.assign(centre=(placed["left"] + placed["right"]) / 2)
        return [self._points(placed, "Pinned", Symbol(_PIN, "white", INK, 150), "centre", "top", yOffset=2)]

    def legend(self) -> list[Chart]:
        layers: list[Chart] = []
        x = 12.0 - self.rows.left
        for label, symbol in self.shown.items():
            entry = alt.Chart(pd.DataFrame({"legend": [label]})).encode(x=alt.XValue(x), y=alt.YValue(-49))
            words = entry.mark_text(align="left", dx=12, fontSize=11.5, color=MUTED, limit=220)
            layers += [entry.mark_point(**symbol.options), words.encode(text=alt.Text("legend:N"))]
            x += 36 + min(5.4 * len(label), 220)
        return layers

    def _points(
        self, placed: pd.DataFrame, label: str, symbol: Symbol, x: str, y: str, **offsets: Any
    ) -> alt.Chart:
        self.shown[label] = symbol
        points = alt.Chart(placed).mark_point(**symbol.options, **offsets)
        return points.encode(x=self.rows.x(x), y=self.rows.y(y))
