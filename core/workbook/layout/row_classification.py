"""Tells a table's data from its totals, notes, section headings and repeated headers."""

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from math import isclose
from typing import Any

from ..columns import Column
from ..faults import Fault
from ..schema import BUDGETS, CREWS, MATERIALS, QUOTAS, RISK, RULES, TURNAROUNDS
from ..spelling import fold, is_dash
from ..xlsx.grid import Cells, address, is_number, shown
from .table_layout import Layout

TOTAL_WORD = r"(?:(?:grand |sub[- ]?)?totals?|sum|average)"
TOTAL = re.compile(rf"\W*{TOTAL_WORD}\b\W*(?:of |for )?(.*)|(.*?)\W+{TOTAL_WORD}\W*")
NOTE = re.compile(r"[*#†(].*|(notes?|sources?|nb|comments?)\b.*|.*(: .*|[.:])|(\S+ ){4}.*")
# On these, a name alone on its row is more likely an unfinished entry than a section heading.
WITHOUT_SECTIONS = (BUDGETS, CREWS, MATERIALS, QUOTAS, RISK, RULES)
DOUBTFUL = "it may be a note or a heading, as nothing else is on its row"

Uses = dict[tuple[Any, str], set[str]]  # The sheets that use a name of a kind.


def _kind_of_name(column: Column) -> str | None:
    return "node" if column.names == "stoppable" else column.names


def names_in_use(layouts: list[Layout]) -> Uses:
    """Collect the names on rows with several different names, since totals and notes have one."""
    uses: Uses = defaultdict(set)
    for layout in layouts:
        names = [heading for heading in layout.headings.values() if heading.column.names]
        rows = (layout.grid.rows[number] for number in layout.header.body)
        for row in {tuple(cells.get(heading.position) for heading in names) for cells in rows}:
            if len({fold(text) for text in row if isinstance(text, str)} - {"-"}) > 1:
                for heading, text in zip(names, row, strict=True):
                    for name in text.split(";") if isinstance(text, str) else ():
                        uses[_kind_of_name(heading.column), fold(name)].add(layout.grid.title)
    return uses


@lru_cache(maxsize=4096)
def _total_of(text: str) -> str | None:
    """What a label like "Port total" is the total of; None if it is no such label."""
    match = None if ";" in text else TOTAL.fullmatch(fold(text)[:200])
    return (match[1] or match[2] or "") if match else None


class RowClassifier:
    """Picks out the data rows of one table."""

    def __init__(self, layout: Layout, uses: Uses) -> None:
        self.layout = layout
        self.header = layout.header
        self.uses = uses
        groups = (layout.headings, *(group.own for group in layout.groups))
        self.columns = {each.position: each.column for headings in groups for each in headings.values()}
        self.keys = [at for at, column in self.columns.items() if column.required and not column.numeric]
        self.labels = [at for at, column in self.columns.items() if at in self.keys or column.kind == "month"]
        self.figures = [at for at, column in self.columns.items() if column.numeric]
        self.sums: dict[int, float] = defaultdict(float)
        self.kept = 0
        self._plain_labels: set[tuple[int, Any]] = set()
        self.left_out: list[int] = []

    def data_rows(self) -> Iterator[int]:
        """Yield the numbers of the rows that hold entries, and log the others."""
        grid = self.layout.grid
        log = self.layout.log
        self._refuse_data_above()
        for number in self.header.body:
            if self._is_ordinary(number):
                self._keep(grid.rows[number])
                yield number
                continue
            row = grid.rows[number].items()
            cells = {at: value for at, value in row if at in self.columns and not is_dash(value)}
            if not cells:
                self.left_out.append(number)
                continue
            reason = self._reason_to_leave(number, cells)
            if reason:
                self.left_out.append(number)
            if reason == DOUBTFUL or (reason and self.layout.sheet is QUOTAS and len(cells) > 1):
                log.warn(
                    self._fault(number, f"Left out: {reason}.", "If it is an entry, complete or rename it.")
                )
            elif reason:
                log.notice(self._fault(number, f"Left out: {reason}."), (grid.title, reason))
            else:
                if number in grid.hidden_rows:
                    text = "This row is hidden or filtered out, and was read like the others."
                    log.notice(self._fault(number, text), (grid.title, "hidden"))
                self._keep(cells)
                labels = ((at, cells[at]) for at in self.labels if at in cells)
                self._plain_labels.update(each for each in labels if _total_of(shown(each[1])) is None)
                yield number

    def _is_ordinary(self, number: int) -> bool:
        """A quick test that most rows pass: the row has a figure, and earlier entries had its names."""
        grid = self.layout.grid
        cells = grid.rows[number]
        if number in grid.hidden_rows or number in grid.summing_rows or not self.keys:
            return False
        for position in self.labels:
            if (position, cells.get(position)) not in self._plain_labels:
                return False
        return float in map(type, map(cells.get, self.figures))

    def _fault(self, number: int, problem: str, remedy: str = "") -> Fault:
        cells = self.layout.grid.rows[number]
        first = min(cells.keys() & self.columns.keys())
        return Fault(self.layout.grid.title, address(number, first), shown(cells[first]), problem, remedy)

    def _keep(self, cells: Cells) -> None:
        self.kept += 1
        for position in self.figures:
            if isinstance(value := cells.get(position), float):
                self.sums[position] += value

    def _in_use(self, position: int, value: Any) -> set[str]:
        return self.uses.get((_kind_of_name(self.columns[position]), fold(shown(value))), set())

    def _refuse_data_above(self) -> None:
        """Report entries above the header, as a sort that included the header row leaves them."""
        for number in self.header.titles:
            cells = self.layout.grid.rows[number]
            whole = len(set(cells.values())) > 1 and all(position in cells for position in self.keys)
            if whole and any(self._in_use(position, cells[position]) for position in self.keys):
                problem = f"This looks like an entry, but is above the header in row {self.header.row}."
                self.layout.log.error(self._fault(number, problem, "Move it below the header, or delete it."))

    def _reason_to_leave(self, number: int, cells: Cells) -> str:
        rows = self.layout.grid.rows
        if self._sums_group(number) or self._is_total(
            rows[number], cells, last=number == self.header.body[-1]
        ):
            return "it is a total"
        if self._sums_jobs_below(number, cells):
            return "it sums up the jobs below it"
        position = min(cells)
        if not isinstance(text := cells[position], str):
            return ""
        if len(cells) > 1 and all(_same(value, self.header.cells.get(at)) for at, value in cells.items()):
            return "it repeats the header"
        if any(value != text for value in cells.values()) or (
            len(cells) == 1 and self._in_use(position, text)
        ):
            return ""
        merged_across = len(cells) > 2 or len(cells) == 2 == len(self.columns)
        if merged_across or NOTE.fullmatch(fold(text)[:200]):
            return "it is a note or a heading"
        apart = number - 1 not in rows and self.layout.sheet is not MATERIALS
        section = self.layout.sheet not in WITHOUT_SECTIONS and position == min(self.columns)
        return DOUBTFUL if apart or section else ""

    def _sums_jobs_below(self, number: int, cells: Cells) -> bool:
        """Whether a row of Turnarounds stops no plant, and has the total Cost of the rows that follow it."""
        cost = self.layout.headings.get("cost")
        plants = self.layout.headings.get("plants")
        if self.layout.sheet is not TURNAROUNDS or not cost or not plants or plants.position in cells:
            return False
        total = 0.0
        for below in self.header.body[bisect_right(self.header.body, number) :]:
            row = self.layout.grid.rows[below]
            if plants.position in row and is_number(own := row.get(cost.position)):
                total += own
                if is_number(stated := cells.get(cost.position)) and isclose(total, stated, rel_tol=1e-6):
                    return True
        return False

    def _sums_group(self, number: int) -> bool:
        """Whether it is the row that adds up a group of Excel's outline, whatever its label."""
        grid = self.layout.grid
        if number not in grid.summing_rows:
            return False
        return max(grid.outline.get(number + step, 0) for step in (-1, 1)) > grid.outline.get(number, 0)

    def _is_total(self, row: Cells, cells: Cells, last: bool) -> bool:
        if not self.kept or self.layout.sheet in (RULES, RISK):
            return False
        if not any(position in cells for position in self.keys):
            labelled = any(isinstance(value, str) and _total_of(value) is not None for value in row.values())
            # A budget has no names to tell it by, and may well equal the one above it.
            adds_up = self.layout.sheet is not BUDGETS and all(self._matching_sums(cells) or [False])
            return labelled or (last and adds_up)
        for position in self.labels:
            text = cells.get(position)
            subject = _total_of(text) if isinstance(text, str) else None
            # A name that another sheet uses is a company or a plant called Total.
            if subject is not None and not self._in_use(position, text) - {self.layout.grid.title}:
                return self._confirms_total(cells, position, subject)
        return False

    def _confirms_total(self, cells: Cells, position: int, subject: str) -> bool:
        if self.layout.sheet in (QUOTAS, CREWS) and position in self.keys:
            # Nothing need refer to a quota or a pool, so "Total exports" may well be one.
            bare = all(at == position or self.columns[at].numeric for at in cells)
            return not subject and bare and any(self._matching_sums(cells))
        unfinished = len({cells.get(at) for at in self.keys} - {None}) < len(self.keys)
        return (
            not subject
            or unfinished
            or bool(self._in_use(position, subject))
            or any(self._matching_sums(cells))
        )

    def _matching_sums(self, cells: Cells) -> list[bool]:
        """For each of a row's figures, whether it is the sum of those above."""
        figures = ((at, cells[at]) for at in self.figures if is_number(cells.get(at)) and cells[at])
        return [isclose(value, self.sums[at], rel_tol=1e-6) for at, value in figures]


def _same(value: Any, header: Any) -> bool:
    return value == header or (
        isinstance(value, str) and isinstance(header, str) and fold(value) == fold(header)
    )
