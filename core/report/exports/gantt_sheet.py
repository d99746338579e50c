"""The Gantt as coloured cells: week by week with a printed page for each year, and whole on one page."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from openpyxl.styles import Alignment, Border, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.pagebreak import Break

from ...domain.case import Case
from ...domain.schedule import Occurrence, Schedule
from ..charts.gantt_marks import DUE_DATE
from ..charts.rows import turnaround_groups
from ..style import INK, RED, turnaround_colours
from .gantt_layout import SYMBOLS, category, colour_key, date_marks, finer_spans, is_dark, year_spans
from .sheets import A3, HEADER, Report, ReportSheet, font

_WEEK_WIDTH = 3.3
_OVERVIEW_WIDTH = 150  # Of all the weeks together, in characters.
_WEEKS_ON_A_PAGE = 53
_A3_WIDTH = 154  # In characters at full size, with some to spare for other fonts.
_ROWS_HEIGHT = 560  # In points, which a short list is spread over.
_MOST_PERIODS = 40
_FROZEN = "CFDCEA"
_RULE = Side("thin", color="D5DAE0")
_CENTRED = Alignment(horizontal="center", vertical="center")


def add_gantt(report: Report, case: Case, schedule: Schedule) -> None:
    if case.periods > _WEEKS_ON_A_PAGE:
        _GanttSheet(report.add_sheet("Gantt on a page"), case, schedule, weekly=False).write()
    _GanttSheet(report.add_sheet("Gantt"), case, schedule, weekly=True).write()


@dataclass(frozen=True)
class _GanttSheet:
    """A row for each turnaround and a column for each week. Only the weekly one has room for figures."""

    sheet: ReportSheet
    case: Case
    schedule: Schedule
    weekly: bool

    @cached_property
    def labels(self) -> dict[str, list[str]]:
        """The columns before the weeks, by heading. The first has the turnarounds' names."""
        case = self.case
        names = [name for group in turnaround_groups(case).values() for name in group]
        sites = [case.site_of(case.turnarounds[name]) for name in names]
        has_kinds = any(each.kind for each in case.turnarounds.values())
        return {
            "Turnaround": names,
            **({"Site": sites} if any(sites) else {}),
            "Kind" if has_kinds else "Type": [category(case, name) for name in names],
        }

    @cached_property
    def marks(self) -> dict[str, list[tuple[int, str]]]:
        return date_marks(self.case, self.schedule) if self.weekly else {}

    def write(self) -> None:
        self._lay_out()
        self._add_header()
        own: dict[str, list[Occurrence]] = {name: [] for name in self.case.turnarounds}
        for occurrence in self.schedule.occurrences:
            own[occurrence.turnaround.name].append(occurrence)
        colours = turnaround_colours(self.case)
        look = self.sheet.look(
            font=font(size=10), border=Border(bottom=_RULE), alignment=Alignment(vertical="center")
        )
        for name, *others in zip(*self.labels.values(), strict=True):
            labels = [self.sheet.cell(text, look) for text in (name, *others)]
            self.sheet.page.append([*labels, *self._weeks(name, own[name], colours[name])])
        if self.weekly:
            self._add_crews()
        self._add_key()

    def _lay_out(self) -> None:
        page = self.sheet.page
        widths = [min(max(map(len, [name, *texts])) + 2, 44) for name, texts in self.labels.items()]
        widths[0] = max(widths[0], 26)
        week_width = _WEEK_WIDTH if self.weekly else max(_OVERVIEW_WIDTH / self.case.periods, 0.2)
        self.sheet.widths([*widths, *[week_width] * self.case.periods])
        page.freeze_panes = f"{get_column_letter(len(widths) + 1)}3"
        page.sheet_view.zoomScale = 85
        page.sheet_view.showGridLines = False
        page.sheet_format.defaultRowHeight = min(max(_ROWS_HEIGHT // len(self.case.turnarounds), 15), 26)
        page.sheet_format.customHeight = True
        # Gridlines would print in black, and a style for each empty cell would be slow.
        periods = finer_spans(self.case, self.case.periods if self.weekly else _MOST_PERIODS)
        firsts = {weeks[0] for _, weeks in periods or year_spans(self.case)}
        for position in range(self.case.periods):
            column = page.column_dimensions[get_column_letter(len(widths) + position + 1)]
            column.border = Border(bottom=_RULE, left=_RULE if position in firsts else None)
        page.print_title_rows = "1:2"
        page.page_setup.paperSize = A3
        if not self.weekly or self.case.periods <= _WEEKS_ON_A_PAGE:
            self.sheet.one_page_wide()
            return
        # Excel ignores page breaks on a sheet that is fitted to its pages, so the scale is set by hand.
        page.print_title_cols = f"A:{get_column_letter(len(widths))}"
        years = [weeks for _, weeks in year_spans(self.case)]
        longest = min(max(map(len, years)), 72)
        page.page_setup.scale = min(int(100 * _A3_WIDTH / (sum(widths) + longest * week_width)), 100)
        for weeks in years[1:]:
            page.col_breaks.append(Break(len(widths) + weeks[0]))

    def _add_header(self) -> None:
        sheet = self.sheet
        case = self.case
        small = {**HEADER, "font": font(size=8, bold=True, color="FFFFFF")}
        opening = sheet.look(**small, border=Border(left=Side("thin", color="FFFFFF")))
        rest = sheet.look(**small)

        def spans(found: list[tuple[str, range]]) -> list[Any]:
            firsts = {weeks[0]: label for label, weeks in found}
            return [
                sheet.cell(firsts.get(at), opening if at in firsts else rest) for at in range(case.periods)
            ]

        if self.weekly:
            upper = spans([(month.label, month.positions) for month in case.horizon.months])
            usual = sheet.look(**small, alignment=_CENTRED)
            frozen = sheet.look(font=font(size=8, bold=True), fill=_fill(_FROZEN), alignment=_CENTRED)
            weeks = range(1, case.periods + 1)
            lower = [sheet.cell(week, frozen if week <= self._frozen_until else usual) for week in weeks]
        else:
            upper = spans(year_spans(case))
            lower = spans(finer_spans(case, _MOST_PERIODS))
        header = sheet.look(**HEADER)
        sheet.page.append([*(sheet.cell(None, header) for _ in self.labels), *upper])
        sheet.page.append([*(sheet.cell(name, header) for name in self.labels), *lower])

    @property
    def _frozen_until(self) -> int:
        return self.case.horizon.settings.frozen_until or 0

    def _weeks(self, name: str, occurrences: list[Occurrence], colour: str) -> list[Any]:
        sheet = self.sheet
        cells: list[Any] = [None] * self.case.periods
        for week, mark in self.marks.get(name, ()):
            ink = font(size=9, color=(RED if mark == DUE_DATE else INK)[1:])
            cells[week - 1] = sheet.cell(SYMBOLS[mark], sheet.look(font=ink, alignment=_CENTRED))
        edge = Side("thin", color="FFFFFF")
        bar = sheet.look(
            fill=_fill(colour[1:]),
            font=font(size=8, color="FFFFFF" if is_dark(colour) else "000000"),
            alignment=Alignment(horizontal="center", vertical="center", shrink_to_fit=True),
            border=Border(top=edge, bottom=edge),
        )
        for occurrence in occurrences:
            # The workers in each week, so that the bar also shows without colour.
            for week, workers in enumerate(occurrence.turnaround.workers, occurrence.start):
                if 1 <= week <= self.case.periods:
                    cells[week - 1] = sheet.cell((workers or "×") if self.weekly else None, bar)
        return cells

    def _add_crews(self) -> None:
        sheet = self.sheet
        line = Border(top=Side("thin"))
        shrunk = Alignment(horizontal="center", shrink_to_fit=True)
        usual = sheet.look(font=font(size=7, bold=True), alignment=shrunk, border=line)
        over = sheet.look(font=font(size=7, bold=True, color=RED[1:]), alignment=shrunk, border=line)
        label = sheet.look(font=font(size=10, bold=True), border=line)
        for pool, load in self.schedule.crew_load.items():
            if load.any():
                texts = [f"Workers busy: {pool}", *[None] * (len(self.labels) - 1)]
                hired = self.schedule.extra_hires[pool]
                weeks = [
                    sheet.cell(n or None, over if more else usual)
                    for n, more in zip(load, hired, strict=True)
                ]
                sheet.page.append([*(sheet.cell(text, label) for text in texts), *weeks])

    def _add_key(self) -> None:
        sheet = self.sheet
        sheet.page.append([])
        for name, colour in colour_key(self.case).items():
            ink = font(size=9, color="FFFFFF" if is_dark(colour) else "000000")
            sheet.page.append([sheet.cell(name, sheet.look(fill=_fill(colour[1:]), font=ink))])
        if not self.weekly:
            return
        shown = {mark for marks in self.marks.values() for _, mark in marks}
        notes = {
            "Figures in bars are workers": any(load.any() for load in self.schedule.crew_load.values()),
            "Red totals need extra hires": any(hired.any() for hired in self.schedule.extra_hires.values()),
            "Pale week numbers are frozen": self._frozen_until > 0,
            **{f"{symbol} {mark}": mark in shown for mark, symbol in SYMBOLS.items()},
        }
        for note in (note for note, applies in notes.items() if applies):
            sheet.page.append([sheet.cell(note, sheet.look(font=font(size=9)))])


def _fill(colour: str) -> PatternFill:
    return PatternFill("solid", fgColor=colour)
