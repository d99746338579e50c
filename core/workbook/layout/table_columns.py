"""A table's columns, as far as they are known. The modules that recognise columns share it."""

import re
from collections import defaultdict
from typing import Any, NamedTuple

from ..columns import Column
from ..entries import Heading
from ..spelling import fold
from ..units.dimensions import suited
from ..units.parsing import parse_unit
from ..units.prose import unit_within
from ..xlsx.grid import is_number, shown
from .contents import KnownNames
from .header_rows import Header
from .headers import Match

LENGTH_OF_TIME = re.compile(r"\W*(in )?(hour|day|month|year)s?\W*")


class ColumnGroup(NamedTuple):
    """The columns of one month or material, which make an entry of their own in each row."""

    raw: dict[str, Any]  # What their header says.
    labels: dict[str, Heading]  # Where it says so.
    own: dict[str, Heading]


class TableColumns:
    """The cells under a header, and the headings that have been recognised so far."""

    def __init__(self, header: Header, names: KnownNames, foreign: bool) -> None:
        self.header = header
        self.names = names
        self.foreign = foreign  # The sheet is in the user's own words.
        self.grid = header.grid
        self.sheet = header.sheet
        self.log = header.log
        self.headings: dict[str, Heading] = {}
        self.groups: list[ColumnGroup] = []  # Months or materials across the top.
        self.rows: dict[int, list[int]] = defaultdict(list)  # The filled rows of each column.
        for number in header.body:
            for position in self.grid.rows[number]:
                self.rows[position].append(number)

    def values_at(self, position: int) -> list[Any]:
        """Return the filled cells of a column."""
        return [self.grid.rows[number][position] for number in self.rows.get(position, ())]

    def heading(self, position: int, match: Match) -> Heading:
        """Build a column's heading, with the units stated in, above and below its header."""
        column = match.column
        units = tuple(filter(None, (match.unit, *self.header.stated_units(position))))
        if not units and self.header.joined and column.dimension:
            # A group label such as "Stock (kbbl)" speaks for the columns under it that can take its unit.
            group = parse_unit(unit_within(shown(self.header.label_above(position))))
            units = (group.text,) if group and group.text and suited(group, column) else ()
        if column.kind == "week" and position in self.rows:
            self._check_week_unit(position, units, column)
        if match.rank % 4 > 1:  # It matched by an alias. Its own name with a unit needs no remark.
            self.log.notice(self.header.fault(position, f"Read as the column “{column.header}”."))
        times = {row: moment for (row, at), moment in self.grid.times.items() if at == position}
        place = self.header.place(position)
        return Heading(column, position, units, place=place, foreign=self.foreign, times=times)

    def _check_week_unit(self, position: int, units: tuple[str, ...], column: Column) -> None:
        """Month 3 or day 40 is not week 3 or 40; a date or a year is clear whatever the header says."""
        counts = any(is_number(value) and abs(value) < 2000 for value in self.values_at(position))
        if counts and any(LENGTH_OF_TIME.fullmatch(fold(unit)) for unit in units):
            remedy = f"Give {column.header} as a week number, a date or a month with its year."
            self.log.error(self.header.fault(position, "The unit is not weeks.", remedy))
