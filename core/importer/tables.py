"""Finds the table on a sheet of a list: its header, its columns and its rows."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from datetime import date, time
from functools import cached_property
from typing import Any, Literal

from openpyxl.utils import get_column_letter
from openpyxl.utils.cell import coordinate_to_tuple

from ..workbook.faults import Fault, Log
from ..workbook.layout.header_rows import fill_merged
from ..workbook.questions import IGNORE
from ..workbook.spelling import clean
from ..workbook.values.dates import MONTHS
from ..workbook.xlsx.grid import Cells, Grid, Unusable, address, shown
from .cells.dates import LEAP_YEAR, Dated, clock_of, dated, years_in
from .cells.figures import ListFigure, figure_of, is_unit_text
from .cells.vocabulary import is_unknown, spaced, topics
from .roles import PER_JOB

CellKind = Literal["date", "clock", "figure", "text", "empty"]
ROWS_SEARCHED = 60
ROWS_SAMPLED = 200
LONGEST_CORRECTION = 500


def kind_of(value: Any) -> CellKind:
    """What a cell looks like. A bare number is a figure, though its column may show it to be a date."""
    if is_unknown(value) or isinstance(value, Unusable):
        return "empty"
    if isinstance(value, date):
        return "date"
    if isinstance(value, time) or clock_of(value) is not None:
        return "clock"
    if figure_of(value):
        return "figure"
    has_digit = isinstance(value, str) and re.search(r"\d", value[:70])
    return "date" if has_digit and (dated(value, year=LEAP_YEAR) or dated(value, True, LEAP_YEAR)) else "text"


def is_part_of_a_year(text: str) -> bool:
    """Whether the text is a day, month or quarter without its year."""
    return bool(dated(text, year=LEAP_YEAR)) and not dated(text)


@dataclass(eq=False)
class ListColumn:
    """A column of a list, with the role and unit that it is read in."""

    position: int  # From 1.
    header: str  # Unique in its table.
    label: str  # The header's own cell.
    group: str  # A label above it that it shares with its neighbours.
    sample: dict[int, Any] = field(repr=False)  # By row, some of its filled cells.
    role: str = IGNORE
    unit: str = ""
    sure: bool = True  # False while its role or unit is a guess that the user should check.

    @property
    def letter(self) -> str:
        """The column's letter on the sheet."""
        return get_column_letter(self.position)

    @property
    def role_id(self) -> str:
        """The id of the answer that sets its role."""
        return f"list role:{self.header}"

    @property
    def unit_id(self) -> str:
        """The id of the answer that sets its unit, for the role that it has now."""
        return f"list unit:{self.role}:{self.header}"

    @property
    def stem(self) -> str:
        """Its header without numbers, which is the same for "TA 1 start" and "TA 2 start"."""
        return " ".join(re.sub(r"\d+(st|nd|rd|th)?|first|second|third", " ", spaced(self.header)).split())

    @cached_property
    def holds(self) -> CellKind:
        """What most of its cells look like."""
        kinds = Counter(map(kind_of, self.sample.values()))
        del kinds["empty"]
        if kinds["date"] and kinds["date"] + kinds["figure"] >= kinds["text"]:
            numbers = (value for value in self.sample.values() if kind_of(value) == "figure")
            kinds["date"] += sum(dated(value) is not None for value in numbers)
        return max(kinds, key=lambda kind: (kinds[kind], kind != "text"), default="empty")

    @cached_property
    def figures(self) -> dict[int, ListFigure]:
        """By row, the sampled cells that are figures."""
        return {row: figure for row, value in self.sample.items() if (figure := figure_of(value))}

    @cached_property
    def texts(self) -> list[str]:
        """The sampled cells as text, without those that say TBD."""
        return [shown(value) for value in self.sample.values() if not is_unknown(value)]


@dataclass(eq=False)
class ListTable:
    """One table of a list, which is usually a whole sheet."""

    grid: Grid = field(repr=False)
    header_row: int  # 0 if it has none.
    body: list[int] = field(repr=False)  # The numbers of the rows under the header.
    columns: list[ListColumn]
    notes: list[str]  # The titles above the table and the sentences below it.
    sheet: str = ""  # The name of its sheet, which may hold other tables.
    use: str = IGNORE  # A key of SHEET_USES.
    calendar: dict[int, Dated] = field(default_factory=dict)  # By position, the periods across the top.

    @property
    def title(self) -> str:
        """The sheet's name, with the table's number if it is not the first."""
        return self.grid.title

    @property
    def caption(self) -> str:
        """The title just above the header, if there is one."""
        above = set(self.grid.rows.get(self.header_row - 1, {}).values())
        return shown(above.pop()) if len(above) == 1 else ""

    @property
    def use_id(self) -> str:
        """The id of the answer that says what the sheet holds."""
        return f"list sheet:{self.title}"

    @property
    def header_id(self) -> str:
        """The id of the answer that gives the number of the header row."""
        return f"list header:{self.title}"

    def cell_id(self, row: int, position: int) -> str:
        """The id of the answer that replaces a cell's contents."""
        return f"list cell:{self.title}!{address(row, position)}"

    def having(self, *roles: str) -> list[ListColumn]:
        """The columns that have one of these roles."""
        return [column for column in self.columns if column.role in roles]

    def column(self, *roles: str) -> ListColumn | None:
        """The column of the first of these roles that the table has."""
        return next((column for role in roles for column in self.columns if column.role == role), None)

    def measures(self, role: str) -> list[ListColumn]:
        """The columns of units that may serve a role. One just after an interval serves only that."""
        intervals = {column.position + 1 for column in self.having("interval")}
        return [
            each for each in self.having("measure") if (each.position in intervals) == (role == "interval")
        ]

    def for_each_job(self) -> list["ListTable"]:
        """A view of the table for each job in a row, where a row holds several side by side."""
        times = len(self.having("start"))
        if times < 2:
            return [self]
        repeated = [columns for role in PER_JOB if len(columns := self.having(role)) == times]
        shared = [each for each in self.columns if not any(each in columns for columns in repeated)]
        return [replace(self, columns=[*shared, *own]) for own in zip(*repeated, strict=True)]

    def value(self, row: int, column: ListColumn | None) -> Any:
        """A cell's contents, with any time of day. None for a blank, or where there is no such column."""
        if column is None:
            return None
        return self.grid.times.get((row, column.position), self.grid.rows[row].get(column.position))

    def fault(self, row: int, column: ListColumn | None, problem: str, remedy: str = "") -> Fault:
        """A message about a cell, or about the row's first filled cell."""
        cells = self.grid.rows.get(row, {})
        position = column.position if column else min(cells, default=1)
        return Fault(self.title, address(max(row, 1), position), shown(cells.get(position)), problem, remedy)

    @cached_property
    def year(self) -> int | None:
        """The one year that the sheet's name or title gives, for dates that have none."""
        above = (row for number, row in self.grid.rows.items() if number < self.header_row)
        for text in (self.title, *(shown(row[min(row)]) for row in above)):
            if len(years := set(years_in(text))) == 1 and not re.search(r"20\d\d ?[-–/] ?\d", text):
                return years.pop()
        return None


def find_table(grid: Grid, log: Log) -> ListTable | None:
    """The sheet's table, after the user's corrections. None for a sheet with fewer than two rows."""
    groups = [span for span in grid.merged if span[2] > span[0]]
    fill_merged(grid, Log())
    _correct(grid, log)
    if len(grid.rows) < 2:
        return None
    top = likely_header(grid)
    key = f"list header:{grid.title}"
    if key in log.answers:
        rows = {"0": "None"} | {str(row): f"Row {row}" for row in sorted(grid.rows)[:-1][:ROWS_SAMPLED]}
        fault = Fault(grid.title, "", "", "The row that was chosen cannot be the header.", "Choose another.")
        top = int(log.ask(key, fault, f"Which row is the header on {grid.title}?", rows, str(top)))
    body = sorted(number for number in grid.rows if number > top)
    below = grid.rows[body.pop(0)] if len(body) > 1 and _continues_header(grid, top, body[0]) else {}
    prose = [*sorted(number for number in grid.rows if number < top), *body[-10:]]
    lone = (set(grid.rows[number].values()) for number in prose)
    notes = [" ".join(sorted(map(shown, values))) for values in lone if len(values) <= 2]
    return ListTable(grid, top, body, _columns(grid, top, below, body, groups), notes)


def _correct(grid: Grid, log: Log) -> None:
    prefix = f"list cell:{grid.title}!"
    for key in log.answers:
        cell = key.removeprefix(prefix)
        if not key.startswith(prefix) or not re.fullmatch(r"[A-Z]{1,3}[1-9]\d{0,6}", cell):
            continue
        row, position = coordinate_to_tuple(cell)
        cells = grid.rows.setdefault(row, {})
        fault = Fault(grid.title, cell, shown(cells.get(position)), "This cell was corrected on import.")
        text = clean(log.ask(key, fault, f"What should {cell} hold?", "text", ""))[:LONGEST_CORRECTION]
        log.notice(Fault(grid.title, cell, fault.found, f"Corrected to “{text}”." if text else "Cleared."))
        grid.times.pop((row, position), None)
        grid.struck.get(row, set()).discard(position)
        cells.pop(position, None)
        if text:
            cells[position] = text
        elif not cells:
            del grid.rows[row]


def likely_header(grid: Grid) -> int:
    """The row whose words stand over dates and figures, and name the most roles."""
    numbers = sorted(grid.rows)[: ROWS_SEARCHED + 12]
    kinds = {n: {at: kind_of(value) for at, value in list(grid.rows[n].items())[:80]} for n in numbers}
    best, most = 0, 2.0
    for index, number in enumerate(numbers[:-1][:ROWS_SEARCHED]):
        words = {grid.rows[number][at]: at for at, kind in kinds[number].items() if kind == "text"}
        words = {text: at for text, at in words.items() if str(text).casefold() not in MONTHS}
        following = [kinds[each] for each in numbers[index + 1 : index + 13]]
        score = 0.0
        for text, position in words.items():
            under = Counter(row.get(position) for row in following)
            over_data = under["date"] + under["figure"] > under["text"]
            is_code = "_" in str(text)  # Primavera puts field codes above its labels.
            score += (over_data + bool(topics(str(text))) + 0.2) * (0.5 if is_code else 1)
        # A row of data has a date or figure between or just after its words. A calendar only follows them.
        last_word = max(words.values(), default=0)
        data = [at for at, kind in kinds[number].items() if kind in ("date", "figure")]
        dates = [at for at in data if dated(grid.rows[number][at], year=LEAP_YEAR)]
        is_calendar = len(data) > 2 and (len(dates) == len(data) or _counts_up(grid.rows[number], data))
        score -= 0 if is_calendar else 1.5 * len(data)
        score += min(len(data), 3) * 0.6 if is_calendar and last_word else 0
        if score > most:
            best, most = number, score
    return best


def _counts_up(cells: Cells, positions: list[int]) -> bool:
    values = [figure.value() for at in positions[:4] if (figure := figure_of(cells[at]))]
    return len(values) > 2 and values == [values[0] + step for step in range(len(values))]


def _continues_header(grid: Grid, top: int, number: int) -> bool:
    """Whether the row under the header gives units, or the second words of headers."""
    if not top:
        return False
    header = grid.rows[top]
    own = [value for at, value in grid.rows[number].items() if value != header.get(at)]
    if not own or all(re.fullmatch(r"[-=_+| ]+", str(value)) for value in own):
        return True
    if len(own) > 3 and all(isinstance(value, str) and is_part_of_a_year(value) for value in own):
        return sum(bool(years_in(shown(label))) for label in header.values()) > 1  # Quarters under years.
    if any(kind_of(value) not in ("text", "empty") and not is_unit_text(str(value)) for value in own):
        return False
    units = sum(is_unit_text(str(value)) for value in own)
    worded = sum(bool(topics(str(value))) for value in set(own))
    first = min(header)
    names_a_unit = grid.rows[number].get(first, header[first]) != header[first]
    return (units > 0 or worded > 1) and (not names_a_unit or units > 1 or worded > 2)


def _columns(
    grid: Grid, top: int, below: Cells, body: list[int], merged: list[tuple[int, int, int, int]]
) -> list[ListColumn]:
    header = grid.rows.get(top, {})
    above = _labels_above(grid, top, merged)
    sampled = body[:: -(-len(body) // ROWS_SAMPLED)]
    positions = set(header).union(*(grid.rows[number] for number in body))
    samples: dict[int, dict[int, Any]] = {position: {} for position in positions}
    for number in body:
        is_sampled = len(body) <= ROWS_SAMPLED or number in sampled
        cells = grid.rows[number]
        has_bar = len(cells) == 1 and grid.fills.get(number, {}).keys() - cells.keys()
        is_banner = len(set(cells.values())) == 1 and len(header) > 1 and not has_bar
        for position, value in () if is_banner or cells == header else cells.items():
            if is_sampled or len(samples[position]) < 5:
                samples[position][number] = grid.times.get((number, position), value)
    columns = []
    uses: Counter[str] = Counter()
    for position in sorted(positions):
        label, group = shown(header.get(position)), above.get(position, "")
        second = shown(below.get(position)).strip("-=_")
        if second and second != label and is_unit_text(second):
            label = f"{label} {second}".strip()
        elif second and second != label:
            left = (at for at in range(position, 0, -1) if at in header)
            label, group = second, label or shown(header.get(next(left, 0)))
        if not label or is_unit_text(group):
            label, group = f"{label} {group}".strip(), ""
        group = "" if group == label else group
        name = f"{group} {label}".strip() or f"Column {get_column_letter(position)}"
        uses[name] += 1
        name = name if uses[name] == 1 else f"{name} ({uses[name]})"
        columns.append(ListColumn(position, name, label, group, samples[position]))
    return columns


def _labels_above(grid: Grid, top: int, merged: list[tuple[int, int, int, int]]) -> dict[int, str]:
    """The row above the header, unless it is a title or holds field codes."""
    cells = grid.rows.get(top - 1, {})
    header = grid.rows.get(top, {})
    labels = {at: shown(value) for at, value in cells.items() if "_" not in str(value)}
    first = min(header, default=1)
    if first in labels and first in header and labels[first] != shown(header[first]):
        is_title = len(set(labels.values())) <= 2 or any(text.endswith(":") for text in labels.values())
        if is_title or len(labels[first]) > 30:
            return {}
    if not any(span[1] == top - 1 for span in merged):
        # Without merged cells, a label over Start also covers the End beside it.
        for position in sorted(labels):
            if position + 1 not in labels and "end" in topics(shown(header.get(position + 1))):
                labels[position + 1] = labels[position]
    return labels
