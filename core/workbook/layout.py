"""Finds the table on a sheet: its header row, and what each of its columns holds."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from . import limits
from .columns import Column, Sheet
from .dates import names_month
from .entries import Entry, Heading
from .faults import Fault, Log
from .grid import Cells, Grid, Unusable, address, is_number, shown
from .headers import Match, header_key, is_remark, match_header, misspelt_header, related_columns
from .numbers import parse_figure
from .package import too_many_cells
from .schema import MONTH
from .spelling import clean, fold
from .units import hints_at_other_unit, is_unit, says_multiple, says_percent, unit_clash, unit_remedy

ROWS_SEARCHED = 100
WIDEST_MERGE = 2000
YEAR = Column("Year", "whole", "The year of a month given by name or number.", low=1, high=2200)
TIME_HEADERS = {"month", "week", "fromweek", "toweek", "frommonth", "tomonth", "year", "quarter"}
SWITCH_HEADERS = {"active", "include", "included", "enabled", "exclude", "inuse", "use", "statu"}


def fill_merged(grid: Grid, log: Log) -> None:
    """Repeat each merged value over its range, in the rows that hold anything."""
    numbers, filled = sorted(grid.rows), 0
    for left, top, right, bottom in grid.merged:
        if (value := grid.rows.get(top, {}).get(left)) is None:
            continue
        columns = range(left, min(right, left + WIDEST_MERGE) + 1)
        for number in numbers[bisect_left(numbers, top) : bisect_right(numbers, bottom)]:
            grid.rows[number].update(dict.fromkeys(columns, value))
            if (filled := filled + len(columns)) > limits.CELLS:
                raise too_many_cells()
        if bottom > top or is_number(value):
            text = f"Merged cells were read as the same value in each, up to {address(bottom, right)}."
            log.notice(Fault(grid.title, address(top, left), shown(value), text), (grid.title, "merged"))


def named_columns(cells: Cells, sheet: Sheet) -> dict[int, Column]:
    texts = ((position, value) for position, value in cells.items() if isinstance(value, str))
    return {position: match.column for position, text in texts if (match := match_header(text, sheet))}


def header_row(grid: Grid, sheet: Sheet) -> int | None:
    """The first of the rows near the top that name the most columns."""
    best, most = None, 0.0
    for number in sorted(grid.rows)[:ROWS_SEARCHED]:
        cells = grid.rows[number]
        named = set(named_columns(cells, sheet).values())
        # A lone word is more likely a title, such as Materials, than the header.
        score = len(named) + (0.5 if named and len(set(map(shown, cells.values()))) > 1 else 0)
        if score > most or (score == most == 1 and named):
            best, most = number, score
        if len(named) > 2 and all(column in named for column in sheet.columns if column.required):
            break
    return best


@dataclass
class Layout:
    """One sheet's table."""

    grid: Grid
    sheet: Sheet
    log: Log
    top: int  # The header row; the lower one if there are two.
    headings: dict[str, Heading] = field(default_factory=dict)
    months: dict[Any, dict[str, Heading]] = field(default_factory=dict)  # By the month and year above them.
    missing: list[Column] = field(default_factory=list)

    def __post_init__(self) -> None:
        rows = self.grid.rows
        self.cells, self.above = rows[self.top], rows.get(self.top - 1, {})
        self._note_titles()
        self._join_second_header()
        self.body = [number for number in sorted(rows) if number > self.top]
        self.units = self._take_units_row()
        self.contents: dict[int, list[int]] = defaultdict(list)  # The filled rows of each column.
        for number in self.body:
            for position in rows[number]:
                self.contents[position].append(number)
        self._assign_columns()

    def entries(self, number: int) -> Iterator[Entry]:
        """One row's entry, or one for each of its months across the top."""
        cells = self.grid.rows[number]
        shared = {name: cells[at.position] for name, at in self.headings.items() if at.position in cells}
        if not self.months or self.sheet.across in shared:
            yield Entry(self.grid.title, number, self.headings, shared)
        for (month, year), headings in self.months.items():
            own = {
                name: cells[at.position]
                for name, at in headings.items()
                if not at.row and at.position in cells
            }
            if any(
                name not in self.headings or at is not self.headings[name]
                for name, at in headings.items()
                if name in own
            ):
                yield Entry(
                    self.grid.title,
                    number,
                    headings,
                    own | {"month": month} | ({"year": year} if year else {}),
                )

    def fault(self, position: int, problem: str, remedy: str = "") -> Fault:
        return Fault(
            self.grid.title, address(self.top, position), shown(self.cells.get(position)), problem, remedy
        )

    def _note_titles(self) -> None:
        for number in sorted(number for number in self.grid.rows if number < self.top):
            for position, value in self.grid.rows[number].items():
                place = self.grid.title, address(number, position), shown(value)
                if isinstance(value, str) and hints_at_other_unit(value):
                    problem = "This speaks of another unit, but the figures below were read as they stand."
                    self.log.warn(
                        Fault(*place, problem, "Check that rates are weekly and nothing is scaled.")
                    )
                    break
            self.log.notice(Fault(*place, "Left out: it is above the header row."), (place[0], "title"))

    def _under_keys(self, cells: Cells) -> list[Any]:
        """What a row holds under the columns that every entry must fill, other than their headers again."""
        named = named_columns(self.cells, self.sheet)
        keys = [at for at, column in named.items() if column.required and not column.numeric] or list(named)
        return [cells[at] for at in keys if at in cells and cells[at] != self.cells[at]]

    def _join_second_header(self) -> None:
        second = self.grid.rows.get(self.top + 1, {})
        new = {at: value for at, value in second.items() if value != self.cells.get(at)}
        months = self.sheet.across and sum(map(names_month, new.values())) > 1
        if not self._under_keys(second) and (months or named_columns(new, self.sheet)):
            self.above, self.cells, self.top = self.cells, self.cells | second, self.top + 1

    def _take_units_row(self) -> dict[int, str]:
        cells = self.grid.rows[self.body[0]] if self.body else {}
        units = {at: value for at, value in cells.items() if value != self.cells.get(at)}
        if not units or not all(isinstance(text, str) and not parse_figure(text) for text in units.values()):
            return {}
        figures = [at for at, column in named_columns(self.cells, self.sheet).items() if column.numeric]
        if not any(
            is_unit(units[at]) and len(clean(units[at])) > (units[at].strip() in "-–—")
            for at in figures
            if at in units
        ):
            return {}
        if not all(
            is_unit(text) or fold(text).strip("()[]") in ("name", "text") for text in self._under_keys(cells)
        ):
            return {}
        place = address(self.body.pop(0), min(units))
        self.log.notice(Fault(self.grid.title, place, "", "This row was read as the units of the columns."))
        return units

    def _label_above(self, position: int) -> Any:
        """The group label over a column, which stands over the group's first column."""
        while position not in self.above and position - 1 in self.cells:
            position -= 1
        return self.above.get(position)

    def _match(self, position: int) -> Match | None:
        if not isinstance(text := self.cells[position], str):
            return None
        if self.sheet.across and header_key(text) == "year":
            return Match(YEAR, "", 0)
        label = self._label_above(position)
        joined = match_header(f"{label} {text}", self.sheet) if isinstance(label, str) else None
        return match_header(text, self.sheet) or joined

    def _assign_columns(self) -> None:
        matches = {at: match for at in sorted(self.cells) if (match := self._match(at))}
        ranks: dict[str, int] = {}
        for position, match in sorted(
            matches.items(), key=lambda item: (item[0] not in self.contents, item[1].rank)
        ):
            if (name := match.column.field) not in self.headings:
                self.headings[name], ranks[name] = self._heading(position, match), match.rank
            elif position in self.contents:
                self._report_second(position, self.headings[name], tied=match.rank == ranks[name])
        unknown = [at for at in sorted({*self.cells, *self.contents}) if at not in matches]
        across = {at: found for at in unknown if self.sheet.across and (found := self._month_column(at))}
        for position in unknown:
            if position not in across:
                self._report_unknown(position)
        self.headings = dict(sorted(self.headings.items(), key=lambda item: not item[1].column.required))
        self._assign_months(across)
        present = {*self.headings, *(name for headings in self.months.values() for name in headings)}
        self.missing = [
            column for column in self.sheet.columns if column.required and column.field not in present
        ]

    def _heading(self, position: int, match: Match) -> Heading:
        column, unit = match.column, f"{match.unit} {self.units.get(position, '')}".strip()
        if (clash := unit_clash(unit, column)) and position in self.contents:
            self.log.error(self.fault(position, clash, unit_remedy(column)))
        elif says_multiple(unit):
            problem = "The figures were read as they stand, without multiplying."
            self.log.warn(
                self.fault(position, problem, "Use this unit for all of a material's figures and prices.")
            )
        elif match.rank:
            unit_read = f", in {column.unit}" if unit and column.unit else ""
            self.log.notice(self.fault(position, f"Read as the column “{column.header}”{unit_read}."))
        return Heading(column, position, says_percent(unit))

    def _report_second(self, position: int, first: Heading, tied: bool) -> None:
        other = f"{first.column.header} is also in {address(self.top, first.position)}"
        rows = self.grid.rows
        if all(
            rows[number][position] == rows[number].get(first.position) for number in self.contents[position]
        ):
            self.log.notice(self.fault(position, f"Left out: {other}, with the same values."))
        elif tied:
            self.log.error(self.fault(position, f"{other}.", "Delete or rename one of the two columns."))
        else:
            self.log.warn(self.fault(position, f"Left out: {other}, and that column was read."))

    def _month_column(self, position: int) -> tuple[Any, Any, Match] | None:
        """The month, year and column under a header like "Jan", "Price Jan", or "Jan" below "2027"."""
        value, label = self.cells.get(position), self._label_above(position)
        year = label if (is_number(label) or str(label).isdecimal()) and 1900 < float(label) < 2200 else None
        if names_month(value):
            match = match_header(label, self.sheet) if isinstance(label, str) else None
            if (
                not match
                or not match.column.numeric
                or self.cells.get(position - 1) == label != self.above.get(position)
            ):
                match = Match(self.sheet.by_field[self.sheet.across], "", 0)
            return value, year, match
        parts = clean(value).replace("_", " ").split() if isinstance(value, str) else []
        for cut in range(1, min(len(parts), 8)):
            head, tail = " ".join(parts[:cut]), " ".join(parts[cut:])
            for month, rest in ((head, tail), (tail, head)):
                if names_month(month) and not month.isdecimal():
                    named = (
                        f"{self.sheet.by_field[self.sheet.across].header} {rest}" if is_unit(rest) else rest
                    )
                    if (match := match_header(named, self.sheet)) and match.column.numeric:
                        return month, year, match
        return None

    def _assign_months(self, across: dict[int, tuple[Any, Any, Match]]) -> None:
        if not (
            across := {position: found for position, found in across.items() if position in self.contents}
        ):
            return
        first = min(across)
        if "month" in self.headings and self.headings["month"].position in self.contents:
            problem = "Months stand both across the top and down the Month column."
            self.log.error(self.fault(first, problem, "Keep one of the two layouts."))
            return
        self.log.notice(self.fault(first, "This and the like columns were read as one month each."))
        for position, (month, year, match) in across.items():
            shared = self.headings | {"month": Heading(MONTH, position, row=self.top)}
            headings = self.months.setdefault((month, year), shared)
            if headings.get(name := match.column.field) not in (None, self.headings.get(name)):
                problem = "This month heads two columns."
                self.log.error(
                    self.fault(position, problem, "Add the year to each, as in Jan 2027, or number them.")
                )
            headings[name] = self._heading(position, Match(match.column, match.unit, 0))
        if (general := self.headings.get(self.sheet.across)) and general.position in self.contents:
            problem = "Read as the figure for every month that has none of its own."
            self.log.warn(self.fault(general.position, problem, "If it is a total, head it Total."))

    def _report_unknown(self, position: int) -> None:
        if position not in self.contents:
            return
        header, rows = self.cells.get(position), self.contents[position]
        values = [self.grid.rows[number][position] for number in rows[:200]]
        figures = any(
            is_number(value) or (isinstance(value, str) and parse_figure(value)) for value in values
        )
        if isinstance(header, Unusable):
            self.log.error(self.fault(position, header.problem, header.remedy))
        elif header is None:
            self._report_headless(position, rows[0], figures)
        elif not self._report_mistaken(position, shown(header), figures):
            problem = f"Left out: {self.sheet.title} has no such column, so it has no effect on the plan."
            units = header_key(shown(header)) in ("unit", "uom") and any(
                hints_at_other_unit(shown(v)) for v in values
            )
            if (
                units
                or header_key(shown(header)) in SWITCH_HEADERS
                or (figures and not is_remark(shown(header)))
            ):
                self.log.warn(self.fault(position, problem, f"The columns are: {column_list(self.sheet)}."))
            else:
                self.log.notice(self.fault(position, problem))

    def _report_headless(self, position: int, row: int, figures: bool) -> None:
        place = self.grid.title, address(row, position), shown(self.grid.rows[row][position])
        if figures and min(self.cells) < position < max(self.cells):
            remedy = (
                f"Put one of these in {address(self.top, position)}: {column_list(self.sheet)}, or Notes."
            )
            self.log.error(Fault(*place, "This column of figures has no header.", remedy))
        else:
            (self.log.warn if figures else self.log.notice)(
                Fault(*place, "Left out: its column has no header.")
            )

    def _report_mistaken(self, position: int, header: str, figures: bool) -> bool:
        """Whether the header is an error, because leaving its column out would change the meaning."""
        slip = misspelt_header(header, self.sheet)
        timing = header_key(header) in TIME_HEADERS and not {"month", "from_week", "to_week"} & {
            *self.headings
        }
        if timing and not slip and self.sheet.record:
            uses = "Month" if self.sheet.across else "From week and To week"
            remedy = f"Use {uses}" if {"month", "from_week"} & {*self.sheet.by_field} else "Delete the column"
            problem = f"{self.sheet.title} cannot change by this column."
            self.log.error(self.fault(position, problem, f"{remedy}, or head it Notes."))
            return True
        related = [column for column in related_columns(header, self.sheet) if column.numeric and figures]
        for column in [slip] if slip else related:
            if column.field not in self.headings and (slip or self.sheet.record):
                remedy = f"Did you mean “{column.header}”? If not, add the word “note” to the header."
                self.log.error(self.fault(position, f"{self.sheet.title} has no such column.", remedy))
                if slip:
                    self.headings[column.field] = Heading(column, position)
                return True
        return False


def column_list(sheet: Sheet) -> str:
    return ", ".join(column.header for column in sheet.columns)
