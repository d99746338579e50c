"""The Gantt as shapes. A long list gets an overview by site, and then its largest jobs by name."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from pptx.enum.shapes import MSO_SHAPE

from ....domain.schedule import Occurrence
from ....domain.time_wording import start_text
from ....studies.changes.approved import APPROVED
from ....wording import count
from ...charts.gantt_marks import APPROVED_START, DUE_DATE, date_marks
from ...charts.rows import turnaround_groups
from ...pack.contents import Pack
from ...style import GREY, INK, PALE, RED, turnaround_colours
from ...tables import NOT_CHOSEN, absences
from ..gantt_layout import category, finer_spans, year_spans
from ..text import one_line, shortened
from .slides import BODY, LETTER_WIDTH, MUTED, TINT, WHITE, Box, Deck, Slide

MOST_ROWS = 36  # On a slide, headings included.
MOST_SLIDES = 2
MOST_GROUPS = 12  # In an overview.
_AREA = Box(BODY.left + 205, BODY.top + 16, BODY.width - 205, BODY.height - 32)
_FROZEN = "#dde6f0"
Groups = Mapping[str, Sequence[str]]


def add_gantt(deck: Deck, pack: Pack) -> None:
    """Adds one or two slides with every job or, for a long list, an overview and the largest jobs."""
    stopping = {each.name for each in pack.impacts}
    absent = absences(pack.case, pack.schedule).keys()
    groups = _only(turnaround_groups(pack.case), stopping | absent)
    running = sum(each.number == 0 for each in pack.impacts)
    title = f"The schedule: {count(len(pack.impacts) - running, 'turnaround')}"
    title += f", {running} under way" if running else ""
    title += f", {len(absent)} left out" if absent else ""
    if len(pages := _pages(groups)) <= MOST_SLIDES:
        for number, page in enumerate(pages, 1):
            part = f" ({number} of {len(pages)})" if len(pages) > 1 else ""
            _GanttSlide(deck.slide(title + part), pack).draw_named(page)
        return
    _GanttSlide(deck.slide(f"{title}, in overview"), pack).draw_overview(_only(groups, stopping))
    largest: set[str] = set()
    for name in dict.fromkeys(each.name for each in pack.largest()):
        if _rows(_only(groups, {*largest, name})) > MOST_ROWS:
            break
        largest.add(name)
    title = f"The {len(largest)} largest of {len(stopping):,} jobs, by {pack.ranked_by}"
    _GanttSlide(deck.slide(title), pack).draw_named(_only(groups, largest))


def _only(groups: Groups, names: Collection[str]) -> Groups:
    kept = {heading: [name for name in members if name in names] for heading, members in groups.items()}
    return {heading: members for heading, members in kept.items() if members}


def _rows(groups: Groups) -> int:
    return sum(map(len, groups.values())) + len(groups)


def _pages(groups: Groups) -> list[Groups]:
    """Divides the rows among slides about equally. A group that is split has its heading on both."""
    room = min(math.ceil(_rows(groups) / math.ceil(_rows(groups) / MOST_ROWS)) + 2, MOST_ROWS)
    pages: list[dict[str, list[str]]] = [{}]
    for heading, members in groups.items():
        for name in members:
            needed = 1 if heading in pages[-1] else 1 + min(len(members), 3)
            if _rows(pages[-1]) + needed > room:
                pages.append({})
            pages[-1].setdefault(heading, []).append(name)
    return list(pages)


def _lanes(occurrences: Sequence[Occurrence], gap: int) -> list[list[Occurrence]]:
    """Sorts occurrences into as few lanes as keep their bars `gap` periods apart."""
    lanes: list[list[Occurrence]] = []
    for occurrence in sorted(occurrences, key=lambda each: each.start):
        if lane := next((lane for lane in lanes if lane[-1].end + gap < occurrence.start), None):
            lane.append(occurrence)
        else:
            lanes.append([occurrence])
    return lanes


@dataclass(frozen=True)
class _GanttSlide:
    """Draws on one slide, and notes what it drew for the key."""

    slide: Slide
    pack: Pack
    colour_key: dict[str, tuple[Any, ...]] = field(default_factory=dict)
    mark_key: dict[str, tuple[Any, ...]] = field(default_factory=dict)

    @cached_property
    def colours(self) -> dict[str, str]:
        return turnaround_colours(self.pack.case)

    def draw_named(self, groups: Groups) -> None:
        """Draws a named row for each job."""
        step = min(_AREA.height / _rows(groups), 52)
        size = min(int(step * 0.8), 13)
        self._draw_axis(step * _rows(groups))
        case, schedule = self.pack.case, self.pack.schedule
        marks = {name: date_marks(case, schedule, name) for names in groups.values() for name in names}
        shown = {mark for own in marks.values() for _, mark, _ in own}
        absent = absences(case, schedule)
        if any(change.name == APPROVED for change in self.pack.changes[:1]):
            shown.discard(APPROVED_START)  # The outlines of the approved plan say as much.
        top = _AREA.top
        for heading, names in groups.items():
            self.slide.shape(Box(BODY.left, top, BODY.width, step), TINT)
            self.slide.label(Box(BODY.left + 3, top, BODY.width - 6, step), heading, size, bold=True)
            top += step
            for name in names:
                self.slide.label(
                    Box(BODY.left + 8, top, _AREA.left - BODY.left - 10, step),
                    name,
                    min(size, 13 if step > 30 else 11),
                )
                bar = (top + step * 0.3, step * 0.6) if shown else (top + step * 0.15, step * 0.7)
                self._draw_earlier_places(name, *bar)
                for occurrence in self._occurrences([name]):
                    self._draw_bar(occurrence, *bar)
                if name in absent:
                    colour = MUTED if absent[name] == NOT_CHOSEN else RED
                    self.slide.label(Box(_AREA.left + 4, top, 80, step), absent[name], min(size, 10), colour)
                for period, mark, _ in sorted(marks[name], key=lambda item: item[1] == APPROVED_START):
                    if mark in shown:
                        self._draw_mark(mark, period, top + step * 0.22, min(max(step * 0.36, 4.5), 8))
                top += step
        self._draw_key(top)

    def draw_overview(self, groups: Groups) -> None:
        """Draws a band of unnamed bars for each site or type."""
        shown = dict(groups)
        if len(groups) > MOST_GROUPS:
            ranked = sorted(groups, key=lambda heading: -len(groups[heading]))
            others = [name for heading in ranked[MOST_GROUPS - 1 :] for name in groups[heading]]
            shown = {heading: groups[heading] for heading in ranked[: MOST_GROUPS - 1]}
            shown[f"{len(groups) - len(shown)} others"] = others
        week = self.pack.case.horizon.periods_per_week
        lanes = {heading: _lanes(self._occurrences(set(names)), week) for heading, names in shown.items()}
        padding = 12
        step = min((_AREA.height - padding * len(lanes)) / sum(map(len, lanes.values())), 16)
        heights = [len(own) * step + padding for own in lanes.values()]
        tops = [_AREA.top + sum(heights[:index]) for index in range(len(heights) + 1)]
        for top, height in list(zip(tops, heights, strict=False))[::2]:
            self.slide.shape(Box(BODY.left, top, BODY.width, height), TINT)
        self._draw_axis(sum(heights))
        for (heading, own), top, height in zip(lanes.items(), tops, heights, strict=False):
            text = f"{shortened(heading, 24)} ({sum(map(len, own)):,})"
            self.slide.label(Box(BODY.left + 3, top, _AREA.left - BODY.left - 6, height), text, 10, bold=True)
            for index, lane in enumerate(own):
                for occurrence in lane:
                    self._draw_bar(occurrence, top + padding / 2 + index * step, step * 0.8)
        self._draw_key(tops[-1])

    def _occurrences(self, names: Collection[str]) -> list[Occurrence]:
        return [each for each in self.pack.schedule.occurrences if each.turnaround.name in names]

    def _x(self, elapsed: float) -> float:
        """The place at which so many periods have passed, kept inside the horizon."""
        return _AREA.left + _AREA.width * min(max(elapsed / self.pack.case.periods, 0), 1)

    def _span(self, start: int, length: float, top: float, height: float) -> Box:
        left = self._x(start - 1)
        return Box(left, top, max(self._x(start - 1 + length) - left, 2.5), height)

    def _draw_axis(self, height: float) -> None:
        case = self.pack.case
        if (frozen := case.horizon.settings.frozen_until or 0) > 0:
            self.slide.shape(self._span(1, frozen, _AREA.top, height), _FROZEN)
            self.mark_key["Frozen"] = (_FROZEN, None)
        finer = finer_spans(case, 26)
        for spans, top, colour in ((finer, _AREA.top - 13, PALE), (year_spans(case), _AREA.top - 26, GREY)):
            is_year = colour == GREY
            for label, positions in spans:
                box = self._span(positions[0] + 1, len(positions), top, 12)
                self.slide.upright_line(box.left, top, _AREA.top + height - top, colour)
                size = 10 if is_year else 8
                if box.width > 3 + len(label) * size * LETTER_WIDTH * 1.15:
                    room = box._replace(left=box.left + 2, width=box.width - 2)
                    self.slide.label(room, label, size, INK if is_year else MUTED, bold=is_year)

    def _draw_bar(self, occurrence: Occurrence, top: float, height: float) -> None:
        turnaround = occurrence.turnaround
        colour = self.colours[turnaround.name]
        bar = self.slide.shape(self._span(occurrence.start, turnaround.length, top, height), colour)
        bar.name = one_line(f"{turnaround.name}, from {start_text(self.pack.case.horizon, occurrence.start)}")
        self.colour_key[category(self.pack.case, turnaround.name)] = (colour, None)

    def _draw_earlier_places(self, name: str, top: float, height: float) -> None:
        for change in self.pack.changes[:1]:
            for move in change.moves:
                if move.name == name and move.before is not None:
                    length = self.pack.case.turnarounds[name].length
                    self.slide.shape(self._span(move.before, length, top, height), None, GREY)
                    self.mark_key[f"In {change.name}"] = (None, GREY)

    def _draw_mark(self, mark: str, period: int, middle: float, size: float) -> None:
        look = (RED, None, MSO_SHAPE.FLOWCHART_MERGE) if mark == DUE_DATE else (WHITE, INK, MSO_SHAPE.DIAMOND)
        self.slide.shape(Box(self._x(period - 1) - size / 2, middle - size / 2, size, size), *look)
        self.mark_key[mark] = look

    def _draw_key(self, top: float) -> None:
        """Explains every mark, and as many colours as there is room for."""
        colours = dict(list(self.colour_key.items())[:12]) if len(self.colour_key) > 1 else {}
        entries = [*colours.items(), *self.mark_key.items()]
        left = BODY.left
        for text, look in entries:
            short = shortened(text, 26 if text in self.mark_key else 16)
            width = (len(short) + 1) * 9 * LETTER_WIDTH
            if left + 12 + width > BODY.left + BODY.width:
                left = BODY.left
                top += 11
            self.slide.shape(Box(left, top + 7, 8, 8), *look)
            self.slide.label(Box(left + 12, top + 5, width, 12), short, 9, MUTED)
            left += width + 20
