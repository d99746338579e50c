"""The Gantt as coloured cells: whole on one page, week by week and, for a plan by the day, day by day."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
from openpyxl.styles import Alignment, Border, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.pagebreak import Break

from ...domain.case import ByPeriod, Case
from ...domain.schedule import Occurrence, Schedule
from ..charts.gantt_marks import DUE_DATE, date_marks
from ..charts.rows import turnaround_groups
from ..style import INK, RED, turnaround_colours
from ..tables import absences, job_workers, pool_label
from .gantt_layout import SYMBOLS, category, colour_key, finer_spans, is_dark, year_spans
from .sheets import A3, HEADER, Report, ReportSheet, font

_COLUMN_WIDTH = 3.3
_OVERVIEW_WIDTH = 150  # Of all the weeks together, in characters.
_COLUMNS_ON_A_PAGE = 53
_A3_WIDTH = 154  # In characters at full size, with some to spare for other fonts.
_ROWS_HEIGHT = 560  # In points, which a short list is spread over.
_MOST_SPANS = 40
_FROZEN = "CFDCEA"
_RULE = Side("thin", color="D5DAE0")
_CENTRED = Alignment(horizontal="center", vertical="center")


def add_gantt(report: Report, case: Case, schedule: Schedule) -> None:
    """Adds the Gantt sheets that suit the horizon."""
    if case.weeks > _COLUMNS_ON_A_PAGE:
        _GanttSheet(report.add_sheet("Gantt on a page"), case, schedule, "overview").write()
    _GanttSheet(report.add_sheet("Gantt"), case, schedule, "week").write()
    if case.horizon.by_day:
        _GanttSheet(report.add_sheet("Gantt by day"), case, schedule, "day").write()


@dataclass(frozen=True)
class _GanttSheet:
    """A row for each turnaround and a column for each week or day. An overview has no room for figures."""

    sheet: ReportSheet
    case: Case
    schedule: Schedule
    scale: Literal["overview", "week", "day"]

    @property
    def detailed(self) -> bool:
        return self.scale != "overview"

    @cached_property
    def width(self) -> int:
        """The periods in one column."""
        return 1 if self.scale == "day" else self.case.horizon.periods_per_week

    @property
    def columns(self) -> int:
        return self.case.periods // self.width

    @cached_property
    def names(self) -> list[str]:
        return [name for group in turnaround_groups(self.case).values() for name in group]

    @cached_property
    def labels(self) -> dict[str, list[str]]:
        """The columns before the bars, by heading."""
        case = self.case
        absent = absences(case, self.schedule)
        sites = [case.site_of(case.turnarounds[name]) for name in self.names]
        has_kinds = any(each.kind for each in case.turnarounds.values())
        return {
            "Turnaround": [
                f"{name} ({absent[name].lower()})" if name in absent else name for name in self.names
            ],
            **({"Site": sites} if any(sites) else {}),
            "Kind" if has_kinds else "Type": [category(case, name) for name in self.names],
        }

    @cached_property
    def months(self) -> dict[int, str]:
        """Each month's label, by the first column whose first day lies in it."""
        horizon = self.case.horizon
        firsts: dict[str, int] = {}
        for column, period in enumerate(range(1, horizon.periods + 1, self.width)):
            day = horizon.date_of(period)
            firsts.setdefault(f"{day:%b %Y}" if day else horizon.month_of(period).label, column)
        return {column: label for label, column in firsts.items()}

    @cached_property
    def marks(self) -> dict[str, list[tuple[int, str, int]]]:
        return {name: date_marks(self.case, self.schedule, name) for name in self.names if self.detailed}

    def write(self) -> None:
        self._lay_out()
        self._add_header()
        own: dict[str, list[Occurrence]] = {name: [] for name in self.names}
        for occurrence in self.schedule.occurrences:
            own[occurrence.turnaround.name].append(occurrence)
        colours = turnaround_colours(self.case)
        bars = {colour: self._bar_look(colour) for colour in {*colours.values()}}
        look = self.sheet.look(
            font=font(size=10), border=Border(bottom=_RULE), alignment=Alignment(vertical="center")
        )
        for name, *texts in zip(self.names, *self.labels.values(), strict=True):
            labels = [self.sheet.cell(text, look) for text in texts]
            self.sheet.page.append([*labels, *self._cells(name, own[name], bars[colours[name]])])
        if self.detailed:
            self._add_crews()
        self._add_key()

    def _first_columns(self, spans: list[tuple[str, range]]) -> dict[int, str]:
        """Each span's label, by the first column that starts inside it."""
        return {-(-positions[0] // self.width): label for label, positions in spans}

    def _lay_out(self) -> None:
        page = self.sheet.page
        case = self.case
        widths = [min(max(map(len, [name, *texts])) + 2, 44) for name, texts in self.labels.items()]
        widths[0] = max(widths[0], 26)
        column_width = _COLUMN_WIDTH if self.detailed else max(_OVERVIEW_WIDTH / self.columns, 0.2)
        self.sheet.widths([*widths, *[column_width] * self.columns])
        page.freeze_panes = f"{get_column_letter(len(widths) + 1)}3"
        page.sheet_view.zoomScale = 85
        page.sheet_view.showGridLines = False
        page.sheet_format.defaultRowHeight = min(max(_ROWS_HEIGHT // len(case.turnarounds), 15), 26)
        page.sheet_format.customHeight = True
        # Gridlines would print in black, and a style for each empty cell would be slow.
        spans = finer_spans(case, _MOST_SPANS) or year_spans(case)
        firsts = self.months if self.detailed else self._first_columns(spans)
        borders = {False: Border(bottom=_RULE), True: Border(bottom=_RULE, left=_RULE)}
        for column in range(self.columns):
            letter = get_column_letter(len(widths) + column + 1)
            page.column_dimensions[letter].border = borders[column in firsts]
        page.print_title_rows = "1:2"
        page.page_setup.paperSize = A3
        if not self.detailed or self.columns <= _COLUMNS_ON_A_PAGE:
            self.sheet.one_page_wide()
            return
        # Excel ignores page breaks on a sheet that is fitted to its pages, so the scale is set by hand.
        page.print_title_cols = f"A:{get_column_letter(len(widths))}"
        januaries = [
            column for column, month in self.months.items() if column == 0 or month.startswith("Jan")
        ]
        pages = list(self.months)[::2] if self.scale == "day" else januaries
        longest = min(np.diff([*pages, self.columns]).max(), 72)
        page.page_setup.scale = min(int(100 * _A3_WIDTH / (sum(widths) + longest * column_width)), 100)
        for column in pages[1:]:
            page.col_breaks.append(Break(len(widths) + column))

    def _add_header(self) -> None:
        sheet = self.sheet
        horizon = self.case.horizon
        small = {**HEADER, "font": font(size=8, bold=True, color="FFFFFF")}
        opening = sheet.look(**small, border=Border(left=Side("thin", color="FFFFFF")))
        rest = sheet.look(**small)

        def spans(firsts: dict[int, str]) -> list[Any]:
            return [
                sheet.cell(firsts.get(at), opening if at in firsts else rest) for at in range(self.columns)
            ]

        if self.detailed:
            usual = sheet.look(**small, alignment=_CENTRED)
            frozen = sheet.look(font=font(size=8, bold=True), fill=_fill(_FROZEN), alignment=_CENTRED)
            periods = range(1, horizon.periods + 1, self.width)
            days = [day for period in periods if (day := horizon.date_of(period))]
            upper = spans(self.months)
            lower = [
                sheet.cell(number, frozen if period <= self._frozen_until else usual)
                for period, number in zip(periods, [day.day for day in days] or periods, strict=True)
            ]
        else:
            upper = spans(self._first_columns(year_spans(self.case)))
            lower = spans(self._first_columns(finer_spans(self.case, _MOST_SPANS)))
        header = sheet.look(**HEADER)
        sheet.page.append([*(sheet.cell(None, header) for _ in self.labels), *upper])
        sheet.page.append([*(sheet.cell(name, header) for name in self.labels), *lower])

    @property
    def _frozen_until(self) -> int:
        return self.case.horizon.settings.frozen_until or 0

    @cached_property
    def _mark_looks(self) -> dict[str, Any]:
        inks = {mark: font(size=9, color=(RED if mark == DUE_DATE else INK)[1:]) for mark in SYMBOLS}
        return {mark: self.sheet.look(font=ink, alignment=_CENTRED) for mark, ink in inks.items()}

    def _bar_look(self, colour: str) -> Any:
        edge = Side("thin", color="FFFFFF")
        return self.sheet.look(
            fill=_fill(colour[1:]),
            font=font(size=8, color="FFFFFF" if is_dark(colour) else "000000"),
            alignment=Alignment(horizontal="center", vertical="center", shrink_to_fit=True),
            border=Border(top=edge, bottom=edge),
        )

    def _cells(self, name: str, occurrences: list[Occurrence], bar: Any) -> list[Any]:
        """One job's row. Its bars hold its workers, so that they also show without colour."""
        cells = {
            (period - 1) // self.width: self.sheet.cell(SYMBOLS[mark], self._mark_looks[mark])
            for period, mark, _ in self.marks.get(name, ())
        }
        peaks: dict[int, float] = {}
        for occurrence in occurrences:
            for period, workers in enumerate(job_workers(self.case, occurrence.turnaround), occurrence.start):
                if 1 <= period <= self.case.periods:
                    column = (period - 1) // self.width
                    peaks[column] = max(peaks.get(column, 0.0), workers)
        for column, workers in peaks.items():
            cells[column] = self.sheet.cell((workers or "×") if self.detailed else None, bar)
        return [cells.get(column) for column in range(max(cells, default=-1) + 1)]

    def _peaks(self, load: ByPeriod) -> ByPeriod:
        return np.asarray(load.reshape(-1, self.width).max(axis=1))

    def _add_crews(self) -> None:
        sheet = self.sheet
        line = Border(top=Side("thin"))
        shrunk = Alignment(horizontal="center", shrink_to_fit=True)
        usual = sheet.look(font=font(size=7, bold=True), alignment=shrunk, border=line)
        over = sheet.look(font=font(size=7, bold=True, color=RED[1:]), alignment=shrunk, border=line)
        label = sheet.look(font=font(size=10, bold=True), border=line)
        for pool in self.case.pools:
            if (load := self.schedule.crew_load[pool.name]).any():
                texts = [f"Busy: {pool_label(pool)}", *[None] * (len(self.labels) - 1)]
                peaks = zip(self._peaks(load), self._peaks(self.schedule.extra_hires[pool.name]), strict=True)
                totals = [sheet.cell(busy or None, over if hired else usual) for busy, hired in peaks]
                sheet.page.append([*(sheet.cell(text, label) for text in texts), *totals])

    def _add_key(self) -> None:
        sheet = self.sheet
        sheet.page.append([])
        for name, colour in colour_key(self.case).items():
            ink = font(size=9, color="FFFFFF" if is_dark(colour) else "000000")
            sheet.page.append([sheet.cell(name, sheet.look(fill=_fill(colour[1:]), font=ink))])
        if not self.detailed:
            return
        shown = {mark for marks in self.marks.values() for _, mark, _ in marks}
        dated = self.case.horizon.settings.start_date is not None
        notes = {
            "A week is headed by its first day": dated and self.scale == "week",
            "Figures in bars are peak workers": any(load.any() for load in self.schedule.crew_load.values()),
            "Red totals need extra hires": any(hired.any() for hired in self.schedule.extra_hires.values()),
            "Pale headings are frozen": self._frozen_until > 0,
            **{f"{symbol} {mark}": mark in shown for mark, symbol in SYMBOLS.items()},
        }
        for note in (note for note, applies in notes.items() if applies):
            sheet.page.append([sheet.cell(note, sheet.look(font=font(size=9)))])


def _fill(colour: str) -> PatternFill:
    return PatternFill("solid", fgColor=colour)
