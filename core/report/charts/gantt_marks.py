"""What the Gantt shows beside its bars, each with its own shape, and the legend of those that appear."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import altair as alt
import pandas as pd

from ...domain.case import Case
from ...domain.schedule import Starts
from ...domain.time_wording import start_text
from ...studies.changes.moves import moved_turnarounds
from ..style import INK, RED, Chart
from ..tables import NOT_CHOSEN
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
        """The arguments of `mark_point` that draw it."""
        dash = {"strokeDash": [3, 2]} if self.dashed else {}
        look = {"shape": self.shape, "fill": self.fill, "stroke": self.stroke, "size": self.size}
        return {**look, **dash, "strokeWidth": 1, "opacity": 1, "aria": False}


# The approved mark is the smaller and the later drawn, so that both show where they coincide.
_DATE_SYMBOLS = {
    DUE_DATE: Symbol("triangle-down", RED, RED, 64),
    APPROVED_START: Symbol("diamond", "white", INK, 52),
}


def date_marks(case: Case, schedule: Starts, name: str) -> list[tuple[int, str, int]]:
    """One job's approved and due periods inside the horizon, each with its meaning and its planned start.

    A cycle that leaves no choice shows no due dates.
    """
    terms = case.turnarounds[name].terms
    starts = sorted(schedule.get(name, ()))
    marks: list[tuple[int | None, str, int]] = []
    for index, approved in enumerate(terms.approved_starts):
        kept = index >= len(starts) or (index > 0 and approved in starts)
        marks.append((approved, APPROVED_START, approved if kept else starts[index]))
    if terms.longest or terms.tolerance:
        marks += [(terms.due(starts, index), DUE_DATE, start) for index, start in enumerate(starts)]
    elif starts and terms.latest is not None:
        marks.append((terms.due(starts, 0), DUE_DATE, starts[0]))
    return [(at, mark, start) for at, mark, start in marks if at is not None and 1 <= at <= case.periods]


def date_frame(case: Case, schedule: Starts, names: Collection[str]) -> pd.DataFrame:
    """The `date_marks` of these jobs, placed on the time axis."""
    rows = [
        (name, mark, period - 0.5, period + 0.5, start_text(case.horizon, period), start - 0.5)
        for name in sorted(names)
        for period, mark, start in date_marks(case, schedule, name)
    ]
    return pd.DataFrame(rows, columns=["Name", "Mark", "left", "right", "When", "planned"])


def moved_frame(case: Case, before: Starts, schedule: Starts) -> pd.DataFrame:
    """The old place of each turnaround that has moved, and the ends of a line from there to the new."""
    rows = []
    for move in moved_turnarounds(before, schedule):
        if move.before is None or move.name not in case.turnarounds:
            continue
        length = case.turnarounds[move.name].length
        earlier, later = sorted((move.before - 0.5, (move.after or move.before) - 0.5))
        edges = (move.before - 0.5, move.before - 0.5 + length, min(earlier + length, later), later)
        rows.append((move.name, *edges, start_text(case.horizon, move.before), move.shift_text(case.horizon)))
    columns = ["Name", "left", "right", "tail", "head", "Was", "Move"]
    return pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(columns[1:5], float))


@dataclass(frozen=True)
class GanttMarks:
    """Draws the marks. Each method returns layers, and notes what it drew for the legend."""

    rows: NamedRows
    shown: dict[str, Symbol] = field(default_factory=dict)

    def frozen(self) -> list[Chart]:
        """Shades the frozen period."""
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
        """Shades the longer stop in which a job runs."""
        if self.rows.place(frame).empty:
            return []
        self.shown["Inside a longer stop"] = Symbol(_BOX, _HOST, _HOST, 130)
        boxes = self.rows.boxes(frame).mark_rect(
            color=_HOST, cornerRadius=2, xOffset=-1.5, x2Offset=1.5, yOffset=-2, y2Offset=2, aria=False
        )
        return [boxes.encode(tooltip=[alt.Tooltip("host:N", title="Inside"), alt.Tooltip("When:N")])]

    def moved(self, frame: pd.DataFrame, label: str) -> list[Chart]:
        """Outlines where jobs were before they moved."""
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
        """Marks the approved and due dates, with a line from each approved start to the planned one."""
        placed = self.rows.place(frame)
        approved = frame[frame["Mark"] == APPROVED_START]
        ends = approved[["left", "planned"]]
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
        """Puts an arrow on each bar that began before the time shown, or goes on after it."""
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
        """Puts a pin on each of these bars."""
        placed = self.rows.place(frame)
        if placed.empty:
            return []
        placed = placed.assign(centre=(placed["left"] + placed["right"]) / 2)
        return [self._points(placed, "Pinned", Symbol(_PIN, "white", INK, 150), "centre", "top", yOffset=2)]

    def left_out(self, absences: Mapping[str, str]) -> list[Chart]:
        """Writes in the row of each job that is not done why it is empty."""
        rows = self.rows.rows.assign(absent=self.rows.rows["Name"].map(absences)).dropna()
        if rows.empty:
            return []
        colour = alt.ExprRef(f"datum.absent == '{NOT_CHOSEN}' ? '{MUTED}' : '{RED}'")
        words = alt.Chart(rows).mark_text(align="left", dx=6, fontSize=11, fontStyle="italic", color=colour)
        return [words.encode(x=alt.XValue(0), y=self.rows.y("middle"), text=alt.Text("absent:N"))]

    def legend(self) -> list[Chart]:
        """Explains the marks that have been drawn."""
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
