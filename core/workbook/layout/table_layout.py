"""What each column under a header holds, including months across the top."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from ..columns import Column
from ..entries import Heading, RowEntry
from ..schema import MONTH, PLANTS, TURNAROUNDS
from ..spelling import clean, fold, is_dash
from ..values.dates import names_month
from ..values.units import is_unit, says_multiple, says_percent, unit_clash, unit_remedy
from ..xlsx.grid import Cells, address, is_number, shown
from .header_rows import Header
from .headers import Match, header_key, is_remark, match_header, match_pool, pool_spellings
from .unknown_columns import report_stray

YEAR = Column("Year", "whole", "The year of a month given by name or number.")


class MonthColumn(NamedTuple):
    """A column that holds one month's figures."""

    month: Any
    year: Any
    match: Match


def _filled(cells: Cells, headings: dict[str, Heading]) -> dict[str, Any]:
    return {name: cells[heading.position] for name, heading in headings.items() if heading.position in cells}


class Layout:
    """One sheet's table."""

    def __init__(self, header: Header, pools: Iterable[str] = ()) -> None:
        self.pools = pool_spellings(pools)
        self.header = header
        self.grid = header.grid
        self.sheet = header.sheet
        self.log = header.log
        self.headings: dict[str, Heading] = {}
        self.months: dict[tuple[Any, Any], dict[str, Heading]] = {}  # By the month and year that head them.
        self._rows: dict[int, list[int]] = defaultdict(list)  # The filled rows of each column.
        for number in header.body:
            for position in self.grid.rows[number]:
                self._rows[position].append(number)
        self._assign_columns()
        self._month_headings = {
            key: self.headings | own | {"month": self._month_heading(own)} for key, own in self.months.items()
        }

    @property
    def missing(self) -> list[Column]:
        present = {*self.headings, *(name for headings in self.months.values() for name in headings)}
        return [column for column in self.sheet.columns if column.required and column.field not in present]

    def names_under(self, field: str) -> list[str]:
        rows = self._rows.get(self.headings[field].position, ()) if field in self.headings else ()
        cells = (self.grid.rows[number][self.headings[field].position] for number in rows)
        return [clean(cell) if isinstance(cell, str) else shown(cell) for cell in cells]

    def entries(self, number: int) -> Iterator[RowEntry]:
        """One row's entry, or one for each of its months across the top."""
        cells = self.grid.rows[number]
        shared = _filled(cells, self.headings)
        if not self.months or self.sheet.across in shared:
            yield RowEntry(self.grid.title, number, self.headings, shared)
        for (month, year), headings in self.months.items():
            if own := {name: value for name, value in _filled(cells, headings).items() if not is_dash(value)}:
                raw = shared | own | {"month": month} | ({"year": year} if year else {})
                yield RowEntry(self.grid.title, number, self._month_headings[month, year], raw)

    def _month_heading(self, own: dict[str, Heading]) -> Heading:
        return Heading(MONTH, min(heading.position for heading in own.values()), row=self.header.row)

    def _assign_columns(self) -> None:
        matches = {at: match for at in sorted(self.header.cells) if (match := self._match(at))}
        if self.sheet is PLANTS and all(match.column.field != "plant" for match in matches.values()):
            # With no other column of names, Site has always been a name for Plant.
            sites = [at for at, match in matches.items() if match.column.field == "site"]
            matches |= {at: Match(PLANTS.by_field["plant"], "", 2) for at in sites}
        for position in sorted(matches, key=lambda at: (at not in self._rows, matches[at].rank)):
            match = matches[position]
            if (first := self.headings.get(match.column.field)) is None:
                self.headings[match.column.field] = self._heading(position, match)
            elif position in self._rows:
                self._report_second(position, first, tied=match.rank == matches[first.position].rank)
        unknown = sorted(self._rows.keys() - matches)
        across = {at: found for at in unknown if self.sheet.across and (found := self._month_column(at))}
        beside = range(min(across) - 1, max(across) + 2) if across else range(0)
        for position in unknown:
            if position not in across:
                report_stray(self.header, position, self._rows[position], self.headings, beside)
        self.headings = dict(sorted(self.headings.items(), key=lambda item: not item[1].column.required))
        if across:
            self._assign_months(across)

    def _match(self, position: int) -> Match | None:
        if not isinstance(text := self.header.cells[position], str):
            return None
        if self.sheet.across and header_key(text) == "year":
            return Match(YEAR, "", 0)
        if self.sheet is TURNAROUNDS:
            if match := match_pool(text, self.pools):
                return match
            values = [self.grid.rows[number][position] for number in self._rows.get(position, ())]
            if fold(text) == "turnarounds" and all(map(is_number, values)):
                return Match(TURNAROUNDS.by_field["count"], "", 2)
        if match := match_header(text, self.sheet):
            return match
        label = self.header.label_above(position)
        joinable = isinstance(label, str) and not is_unit(text) and not names_month(text)
        return match_header(f"{label} {text}", self.sheet) if joinable else None

    def _heading(self, position: int, match: Match) -> Heading:
        column = match.column
        unit = f"{match.unit} {self.header.units.get(position, '')}".strip()
        if (clash := unit_clash(unit, column)) and position in self._rows:
            self.log.error(self.header.fault(position, clash, unit_remedy(column)))
        elif says_multiple(unit):
            problem = "The figures were read as they stand, without multiplying."
            remedy = "Use this unit for all of a material's quantities and prices."
            self.log.warn(self.header.fault(position, problem, remedy))
        elif match.rank:
            unit_read = f", in {column.unit}" if unit and column.unit else ""
            self.log.notice(self.header.fault(position, f"Read as the column “{column.header}”{unit_read}."))
        return Heading(column, position, says_percent(unit))

    def _report_second(self, position: int, first: Heading, tied: bool) -> None:
        other = f"{first.column.header} is also in {address(self.header.row, first.position)}"
        rows = (self.grid.rows[number] for number in self._rows[position])
        if all(cells[position] == cells.get(first.position) for cells in rows):
            self.log.notice(self.header.fault(position, f"Left out: {other}, with the same values."))
        elif tied:
            self.log.error(
                self.header.fault(position, f"{other}.", "Delete or rename one of the two columns.")
            )
        else:
            report = self.log.notice if is_remark(shown(self.header.cells[position])) else self.log.warn
            report(self.header.fault(position, f"Left out: {other}, and that column was read."))

    def _month_column(self, position: int) -> MonthColumn | None:
        """For a header like "Jan", "Price Jan", or "Jan" below "2027" or "Price"."""
        value = self.header.cells.get(position)
        label = shown(self.header.label_above(position))
        year = int(label) if label.isdecimal() and 1900 < int(label) < 2200 else None
        if names_month(value):
            usual = Match(self.sheet.by_field[self.sheet.across], "", 0)
            return MonthColumn(value, year, self._measure(label) or usual)
        parts = clean(value).replace("_", " ").split() if isinstance(value, str) else []
        for cut in range(1, min(len(parts), 8)):
            head = " ".join(parts[:cut])
            tail = " ".join(parts[cut:])
            for month, rest in ((head, tail), (tail, head)):
                if names_month(month) and not month.isdecimal() and (match := self._measure(rest)):
                    return MonthColumn(month, year, match)
        return None

    def _measure(self, text: str) -> Match | None:
        """The column of figures that a label names; a bare unit names the usual one."""
        named = f"{self.sheet.across} {text}" if is_unit(text) else text
        return match if (match := match_header(named, self.sheet)) and match.column.numeric else None

    def _assign_months(self, across: dict[int, MonthColumn]) -> None:
        first = min(across)
        fault = self.header.fault
        if "month" in self.headings and self.headings["month"].position in self._rows:
            problem = "Months stand both across the top and down the Month column."
            self.log.error(fault(first, problem, "Keep one of the two layouts."))
            return
        for position, (month, year, (column, unit, _)) in across.items():
            headings = self.months.setdefault((month, year), {})
            if column.field in headings:
                remedy = "Add the year to each, as in Jan 2027, or number the months."
                self.log.error(fault(position, "This month heads two columns.", remedy))
            headings[column.field] = self._heading(position, Match(column, unit, 0))
            text = f"Read as one month's {column.header}."
            self.log.notice(fault(position, text), (self.grid.title, text))
        general = self.headings.get(self.sheet.across)
        if general and general.position in self._rows and self.sheet.across in self.months[across[first][:2]]:
            problem = "Read as the figure for every month that has none of its own."
            self.log.warn(fault(general.position, problem, "If it is a total, head it Total."))
