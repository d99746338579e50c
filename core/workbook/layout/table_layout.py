"""What each column under a header holds."""

from collections.abc import Iterable, Iterator
from typing import Any

from ..columns import Column
from ..entries import Heading, RowEntry
from ..schema import MATERIALS, PLANTS, TURNAROUNDS
from ..spelling import clean, fold, is_dash
from ..units.parsing import is_unit, parse_unit, says_unit
from ..values.dates import names_month
from ..xlsx.grid import Cells, address, is_number, shown
from .across import material_groups, month_columns, month_groups
from .contents import KnownNames, flag_of
from .header_rows import Header
from .headers import Match, header_key, is_remark, match_header, match_pool, pool_spellings
from .table_columns import TableColumns
from .unit_columns import attach_units, is_unit_column
from .unknown_columns import Meaning, StrayColumn

YEAR = Column("Year", "whole", "The year of a month given by name or number.")


def _filled(cells: Cells, headings: dict[str, Heading]) -> dict[str, Any]:
    return {name: cells[heading.position] for name, heading in headings.items() if heading.position in cells}


class Layout(TableColumns):
    """One sheet's table, with every column recognised, asked about or left out."""

    def __init__(
        self, header: Header, names: KnownNames, pools: Iterable[str] = (), foreign: bool = False
    ) -> None:
        super().__init__(header, names, foreign)
        self.pools = pool_spellings(pools)
        self.unread: list[int] = []  # The columns that were left out.
        self.switched_off: set[int] = set()
        self.new_pools: list[Heading] = []  # Columns that the user says are trades.
        self._assign_columns()
        self._group_headings = [self.headings | group.own | group.labels for group in self.groups]

    @property
    def missing(self) -> list[Column]:
        """The required columns that the table lacks."""
        present = {*self.headings, *(name for headings in self._group_headings for name in headings)}
        return [column for column in self.sheet.columns if column.required and column.field not in present]

    def names_under(self, field: str) -> list[str]:
        """Return the names in a field's column."""
        cells = self.values_at(self.headings[field].position) if field in self.headings else []
        return [clean(cell) if isinstance(cell, str) else shown(cell) for cell in cells]

    def entries(self, number: int) -> Iterator[RowEntry]:
        """Yield a row's entry, or one for each of its months or materials across the top."""
        if number in self.switched_off:
            return
        cells = self.grid.rows[number]
        shared = _filled(cells, self.headings)
        if not self.groups or self.sheet.across in shared:
            yield RowEntry(self.grid.title, number, self.headings, shared)
        for group, headings in zip(self.groups, self._group_headings, strict=True):
            if own := {
                name: value for name, value in _filled(cells, group.own).items() if not is_dash(value)
            }:
                yield RowEntry(self.grid.title, number, headings, shared | own | group.raw)

    def _assign_columns(self) -> None:
        matches = self._matches()
        for position in sorted(matches, key=lambda at: (at not in self.rows, matches[at].rank)):
            match = matches[position]
            if (first := self.headings.get(match.column.field)) is None:
                self.headings[match.column.field] = self.heading(position, match)
            elif position in self.rows:
                self._report_second(position, first, tied=match.rank == matches[first.position].rank)
        unknown = sorted(self.rows.keys() - matches)
        of_units = [at for at in unknown if is_unit_column(self.header.cells.get(at), self.values_at(at))]
        across = month_columns(self.header, unknown) if self.sheet.across else {}
        beside = range(min(across) - 1, max(across) + 2) if across else range(0)
        unknown = [at for at in unknown if at not in across and at not in of_units]
        if not across:
            self.groups = material_groups(self, unknown)
        spread = {heading.position for group in self.groups for heading in group.own.values()}
        if spread:
            beside = range(min(spread), max(spread) + 1)
        for position in (at for at in unknown if at not in spread):
            stray = StrayColumn(self.header, position, self.rows[position], self.names, self.foreign)
            taken = {*self.headings, *(["month", self.sheet.across] if across else [])}
            self._assign(position, stray.meaning(taken, beside))
        self._settle_job_names()
        self.headings = dict(sorted(self.headings.items(), key=lambda item: not item[1].column.required))
        if across:
            self.groups = month_groups(self, across)
        for position in of_units:
            attach_units(self, position)

    def _matches(self) -> dict[int, Match]:
        matches = {at: match for at in sorted(self.header.cells) if (match := self._match(at))}
        fields = {match.column.field for match in matches.values()}
        if self.sheet is PLANTS and "plant" not in fields:
            # With no other column of names, Site has always been a name for Plant.
            sites = [at for at, match in matches.items() if match.column.field == "site"]
            matches |= {at: Match(PLANTS.by_field["plant"], "", 2) for at in sites}
        return matches

    def _assign(self, position: int, meaning: Meaning) -> None:
        for column in meaning.columns:
            heading = self.heading(position, Match(column, "" if meaning.role else meaning.unit, 0))
            heading.role = meaning.role
            heading.foreign = not meaning.role and (self.foreign or column.dimension == "time")
            self.headings[column.field] = heading
            if column not in self.sheet.columns:
                self.new_pools.append(heading)
        if meaning.drops is not None:
            flags = zip(self.rows[position], map(flag_of, self.values_at(position)), strict=True)
            self.switched_off.update(number for number, flag in flags if flag is meaning.drops)
        elif not meaning.columns:
            self.unread.append(position)

    def _settle_job_names(self) -> None:
        """A Job column that says Overhaul for several plants gives kinds, not names."""
        heading = self.headings.get("name")
        if self.sheet is not TURNAROUNDS or not heading or "kind" in self.headings:
            return
        names = [fold(name) for name in self.names_under("name")]
        if len(set(names)) < len(names) and header_key(self.header.place(heading.position).text) != "name":
            del self.headings["name"]
            self.headings["kind"] = self.heading(heading.position, Match(TURNAROUNDS.by_field["kind"], "", 2))

    def _match(self, position: int) -> Match | None:
        if not isinstance(text := self.header.cells[position], str):
            return None
        if self.sheet.across and header_key(text) == "year":
            return Match(YEAR, "", 0)
        if self.sheet is TURNAROUNDS:
            if match := match_pool(text, self.pools):
                return match
            if fold(text) == "turnarounds" and all(map(is_number, self.values_at(position))):
                return Match(TURNAROUNDS.by_field["count"], "", 2)
        if match := match_header(text, self.sheet):
            stated = parse_unit(match.unit)
            # "Duration unit" over days and weeks gives the unit of Duration.
            gives_unit = (
                stated and (stated.measure or "currency" in fold(text)) and self.sheet is not MATERIALS
            )
            texts = (isinstance(value, str) and says_unit(value) for value in self.values_at(position))
            return None if gives_unit and position in self.rows and all(texts) else match
        label = self.header.label_above(position)
        joinable = isinstance(label, str) and not is_unit(text) and not names_month(text)
        return match_header(f"{label} {text}", self.sheet) if joinable else None

    def _report_second(self, position: int, first: Heading, tied: bool) -> None:
        other = f"{first.column.header} is also in {address(self.header.row, first.position)}"
        rows = (self.grid.rows[number] for number in self.rows[position])
        if all(cells[position] == cells.get(first.position) for cells in rows):
            self.log.notice(self.header.fault(position, f"Left out: {other}, with the same values."))
            return
        place = self.header.place(position)
        if not tied and is_remark(place.text):
            self.log.notice(self.header.fault(position, f"Left out: {other}, and that column was read."))
            return
        if tied:
            fault = self.header.fault(position, f"{other}.", "Delete or rename one of the two columns.")
        else:
            fault = self.header.fault(position, f"Left out: {other}, and that column was read.")
        earlier = self.header.place(first.position)
        choices = {
            "first": f"“{earlier.text}” in {earlier.cell}",
            "second": f"“{place.text}” in {place.cell}",
        }
        key = f"two columns:{self.grid.title}:{earlier.text}:{place.text}"
        question = f"Which column on {self.grid.title} gives {first.column.header}?"
        answer = self.log.ask(key, fault, question, choices, "first", None if tied else "first")
        if answer == "second" and (match := self._match(position)):
            self.headings[first.column.field] = self.heading(position, match)
