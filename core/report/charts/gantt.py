"""The Gantt: a row for each turnaround, with its approved and due dates and where it was before."""

from collections.abc import Collection, Sequence
from typing import Any

import altair as alt
import pandas as pd

from ...domain.case import Case
from ...domain.schedule import Occurrence, Schedule, Starts
from ...domain.time_wording import day_text, duration_text
from ...studies.changes.moves import nested_pairs
from ...wording import listing, money, week_span
from ..style import (
    INK,
    KIND_WIDTH,
    PALE,
    Chart,
    PeriodRange,
    kind_colours,
    label_width,
    turnaround_colours,
    within,
)
from ..tables import absences, occurrence_days
from . import gantt_marks
from .rows import MUTED, NamedRows, turnaround_groups

PICKED = "picked"  # The selection that a click on a bar makes: its `Name` and `start`.
_PLOT_WIDTH = 700  # Pixels on a laptop, for judging which labels have room.
_COLUMNS = ["Name", "Kind", "Stops", "start", "left", "right", "When", "Length", "Crew", "Cost", "Note"]
TURNAROUND_TOOLTIP = (alt.Tooltip("When:N"), alt.Tooltip("Length:N"))


def gantt(
    case: Case,
    schedule: Starts,
    before: Starts | None = None,
    plants: Collection[str] | None = None,
    *,
    window: PeriodRange | None = None,
    before_label: str = "Before",
    pinned: Collection[tuple[str, int]] = (),
    selected: tuple[str, int] | None = None,
    clickable: bool = False,
) -> Chart:
    """Draws the turnarounds that are named in `plants` or stop a plant named there, by default all.

    Starts are periods. Those of `before` that have moved are drawn as outlines. A `window` hides the rows
    that have nothing in it. `pinned` and `selected` give names with their starts.
    """
    names = {
        name
        for name, each in case.turnarounds.items()
        if plants is None
        or name in plants
        or any(asset in plants for asset in {*each.losses} - case.turnarounds.keys())
    }
    occurrences = Schedule(case, schedule).occurrences
    dates = gantt_marks.date_frame(case, schedule, names)
    frame = turnaround_frame(case, occurrences)
    frame["colour"] = frame["Name"].map(turnaround_colours(case))
    outlines = gantt_marks.moved_frame(case, schedule if before is None else before, schedule)
    if window and window != (1, case.periods):
        names &= {name for each in (frame, dates, outlines) for name in within(each, window)["Name"]}
    headroom = 6 if len(dates) else 0
    rows = NamedRows.of(case, turnaround_groups(case), names, window, headroom, label_width(case))
    marks = gantt_marks.GanttMarks(rows)
    hosts = _host_frame(case, occurrences)
    under = [*marks.frozen(), *marks.hosts(hosts)]
    over = [*marks.moved(outlines, before_label), *marks.dates(dates), *marks.cut_off(frame)]
    over += marks.pins(frame[_among(frame, pinned)])
    layers = [*under, *_row_guides(rows), _bars(rows, frame), *over]
    if rows.named:
        layers += [_start_labels(rows, frame, outlines, hosts), _label_note(rows)]
        layers += marks.left_out(absences(case, schedule))
    if selected:
        ring = rows.boxes(frame[_among(frame, [selected])])
        layers.append(
            ring.mark_rect(filled=False, stroke=INK, strokeWidth=2, description="Chosen", **_grown(3, 3))
        )
    layers.append(_targets(rows, frame, clickable))
    return rows.chart(*layers, *marks.legend(), top=60 if marks.shown else 38)


def turnaround_frame(case: Case, occurrences: Sequence[Occurrence]) -> pd.DataFrame:
    """Each occurrence in words, with its edges on the time axis: a part week is as wide as it is long."""
    rows = [
        (
            each.turnaround.name,
            each.turnaround.kind,
            listing(list(each.turnaround.losses)),
            each.start,
            each.start - 0.5,
            each.start - 0.5 + each.turnaround.length,
            dates_text(case, each),
            duration_text(case.horizon, each.turnaround.length),
            crew_text(each),
            money(each.turnaround.cost, case.currency) if each.turnaround.cost else "",
            _note(case, each),
        )
        for each in occurrences
    ]
    return pd.DataFrame(rows, columns=_COLUMNS).astype({"start": int, "left": float, "right": float})


def dates_text(case: Case, occurrence: Occurrence) -> str:
    """Its first and last day or, without a Start date, its weeks and month."""
    if days := occurrence_days(case, occurrence):
        return " to ".join(map(day_text, dict.fromkeys(days)))
    month = case.horizon.month_of(min(max(occurrence.start, 1), case.periods)).label
    if occurrence.under_way:
        return f"Until week {occurrence.end}"
    return f"{week_span(occurrence.start, occurrence.end).capitalize()}, {month}"


def crew_text(occurrence: Occurrence) -> str:
    """The most that it needs of each pool, as "Fitters: 10, Cranes: 1"."""
    peaks = {pool: max(crew) for pool, crew in occurrence.turnaround.crews.items() if any(crew)}
    return ", ".join(f"{pool}: {peak:,g}" for pool, peak in peaks.items())


def _note(case: Case, occurrence: Occurrence) -> str:
    deepest = max(max(profile) for profile in occurrence.turnaround.losses.values())
    notes = {
        "Under way when the plan starts.": occurrence.under_way,
        "Runs past the end of the plan.": occurrence.end > case.periods,
        f"Takes at most {deepest:.0%} of capacity.": deepest < min(occurrence.turnaround.length, 1) - 1e-9,
    }
    return " ".join(note for note, holds in notes.items() if holds)


def _among(frame: pd.DataFrame, starts: Collection[tuple[str, int]]) -> "pd.Series[bool]":
    found = [key in starts for key in zip(frame["Name"], frame["start"], strict=True)]
    return pd.Series(found, index=frame.index, dtype=bool)


def _grown(across: float, down: float) -> dict[str, Any]:
    return {"xOffset": -across, "x2Offset": across, "yOffset": -down, "y2Offset": down}


def _host_frame(case: Case, occurrences: Sequence[Occurrence]) -> pd.DataFrame:
    """In a nested job's row, the span of the longer stop that it runs in."""
    pairs = nested_pairs(case, occurrences)
    hosts = turnaround_frame(case, [outer for _, outer in pairs])
    return hosts.assign(host=hosts["Name"], Name=[inner.turnaround.name for inner, _ in pairs])


def _row_guides(rows: NamedRows) -> list[Chart]:
    """A line under each row, and its Kind in words, so that colour is never the only sign of it."""
    if not rows.named:
        return []
    lines = (
        alt.Chart(rows.rows)
        .mark_rule(color=PALE, strokeWidth=0.7, yOffset=2.5, aria=False)
        .encode(x=alt.XValue(-rows.left), x2=alt.X2Value("width"), y=rows.y("bottom"))
    )
    if not (colours := kind_colours(rows.case)):
        return [lines]
    kinds = [rows.case.turnarounds[name].kind for name in rows.rows["Name"]]
    frame = rows.rows.assign(Kind=kinds, colour=[colours.get(kind, "transparent") for kind in kinds])
    base = alt.Chart(frame).encode(
        x=alt.XValue(-KIND_WIDTH + 4), y=rows.y("middle"), tooltip=[alt.Tooltip("Kind:N")]
    )
    return [
        lines,
        base.mark_square(size=60, opacity=1, aria=False).encode(color=alt.Color("colour:N", scale=None)),
        base.mark_text(align="left", dx=8, fontSize=11, color=MUTED, limit=KIND_WIDTH - 16).encode(
            text=alt.Text("Kind:N")
        ),
    ]


def _bars(rows: NamedRows, frame: pd.DataFrame) -> Chart:
    colour = alt.Color("colour:N", scale=None)
    # The stroke keeps a job of a few days visible in a plan of many years.
    bars = rows.boxes(frame).mark_rect(cornerRadius=1.5, strokeWidth=0.8, aria=False)
    return bars.encode(color=colour, stroke=alt.Stroke("colour:N", scale=None))


def _targets(rows: NamedRows, frame: pd.DataFrame, clickable: bool) -> Chart:
    """Invisible boxes, wider than the bars, to point at and click."""
    told = [name for name in ("Kind", "Crew", "Cost", "Note") if frame[name].astype(bool).any()]
    stops = ["Stops"] if (frame["Stops"] != frame["Name"]).any() else []
    tooltip = [alt.Tooltip(f"{name}:N") for name in ("Name", *stops, "When", "Length", *told)]
    described = frame.assign(about=frame["Name"].astype(str) + ": " + frame["When"].astype(str))
    targets = (
        rows.boxes(described)
        .mark_rect(opacity=0, cursor="pointer" if clickable else "default", **_grown(5, 0))
        .encode(tooltip=tooltip, description=alt.Description("about:N"))
    )
    if not clickable:
        return targets
    return targets.add_params(alt.selection_point(name=PICKED, fields=["Name", "start"], toggle=False))


def _start_labels(rows: NamedRows, frame: pd.DataFrame, outlines: pd.DataFrame, hosts: pd.DataFrame) -> Chart:
    """Each bar's first day or week, before it or, where there is no room, after it."""
    first, last = rows.window
    placed = rows.place(frame)
    placed = placed[placed["start"] >= first]
    links = outlines.assign(left=outlines["tail"], right=outlines["head"])
    taken = rows.place(pd.concat([frame, outlines, links])[["Name", "left", "right"]])
    spans = {name: list(zip(own["left"], own["right"], strict=True)) for name, own in taken.groupby("Name")}
    period_width = _PLOT_WIDTH / (last - first + 1)
    around = hosts[["Name", "left", "right"]].to_numpy()
    labels = []
    for name, start, *edges, middle in placed[["Name", "start", "left", "right", "middle"]].to_numpy():
        left, right = edges
        for inner, one, other in around:
            if inner == name and one < right and left < other:
                left = min(left, one)
                right = max(right, other)
        day = rows.case.horizon.date_of(start)
        text = f"{day.day} {day:%b}" if day else str(start)
        room = (5.5 * len(text) + 6) / period_width
        for side, low, high in (("right", left - room, left), ("left", right, right + room)):
            inside = first - 0.5 <= low and high <= last + 0.5 + 20 / period_width
            if inside and not any(one < high and low < other for one, other in spans[name]):
                spans[name].append((low, high))
                labels.append((text, right if side == "left" else left, middle, side))
                break
    return (
        alt.Chart(pd.DataFrame(labels, columns=["text", "at", "middle", "side"]))
        .mark_text(
            align=alt.ExprRef("datum.side"),
            dx=alt.ExprRef("datum.side == 'left' ? 5 : -5"),
            fontSize=10.5,
            color=MUTED,
            aria=False,
        )
        .encode(x=rows.x("at"), y=rows.y("middle"), text=alt.Text("text:N"))
    )


def _label_note(rows: NamedRows) -> Chart:
    start = "first day" if rows.case.horizon.settings.start_date else "start week"
    note = alt.Chart(pd.DataFrame({"note": [f"Labels give the {start}"]}))
    return note.mark_text(align="left", fontSize=11, color=MUTED, aria=False).encode(
        x=alt.XValue(6 - rows.left), y=alt.YValue(-10), text=alt.Text("note:N")
    )
