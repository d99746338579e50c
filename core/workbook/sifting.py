"""Tells a table's data from its totals, notes, section headings and repeated headers."""

import re
from collections import defaultdict
from collections.abc import Iterator
from math import isclose
from typing import Any

from .entries import Entry
from .faults import Fault
from .grid import Cells, address, is_number, shown
from .layout import Layout
from .schema import CREWS, MATERIALS, QUOTAS, RISK, RULES
from .spelling import fold
from .values import is_dash

TOTAL_WORD = r"(?:grand |sub[- ]?)?totals?|sum|average"
TOTAL = re.compile(rf"(?:{TOTAL_WORD})\W*")
TOTAL_OF = re.compile(rf"(?:{TOTAL_WORD})\b\W*(?:of |for )?(.*)|(.*?)\W*\b(?:{TOTAL_WORD})\W*")
NOTE = re.compile(r"[*#†(].*|(notes?|sources?|nb|comments?)\b.*|.*(: .*|[.:])|(\S+ ){4}.*")
# On these, a name alone on its row is more likely an unfinished entry than a section heading.
WITHOUT_SECTIONS = (CREWS, MATERIALS, QUOTAS, RISK, RULES)

Uses = dict[tuple[Any, str], set[str]]  # The sheets that use a name of a kind.


def names_in_use(layouts: list[Layout]) -> Uses:
    """From the rows that fill several different key cells, which totals and notes do not."""
    uses: Uses = defaultdict(set)
    for layout in layouts:
        keys = [at for at in layout.headings.values() if at.column.key]
        names = [at for at in layout.headings.values() if at.column.names]
        for cells in (layout.grid.rows[number] for number in layout.body):
            if len({cells.get(at.position) for at in keys} - {None}) > 1 or (
                len(keys) == 1 and len(cells) > 1
            ):
                for at in names:
                    if isinstance(text := cells.get(at.position), str) and (
                        len(keys) > 1 or not at.column.key
                    ):
                        uses[at.column.names, fold(text)].add(layout.grid.title)
    return uses


class Sifter:
    def __init__(self, layout: Layout, uses: Uses) -> None:
        self.layout, self.uses = layout, uses
        groups = (layout.headings, *layout.months.values())
        self.columns = {
            at.position: at.column for headings in groups for at in headings.values() if not at.row
        }
        self.keys = [at for at, column in self.columns.items() if column.required and not column.numeric]
        self.labels = [at for at, column in self.columns.items() if column.names or column.kind == "month"]
        self.kept: list[Cells] = []

    def entries(self) -> Iterator[Entry]:
        grid, log = self.layout.grid, self.layout.log
        for number in self.layout.body:
            row = grid.rows[number]
            cells = {at: value for at, value in row.items() if at in self.columns and not is_dash(value)}
            if not cells:
                continue
            if reason := self._reason_to_leave(row, cells, last=number == self.layout.body[-1]):
                first = min(cells)
                fault = Fault(grid.title, address(number, first), shown(cells[first]), f"Left out: {reason}.")
                if reason.startswith("it may"):
                    log.warn(fault)
                else:
                    log.notice(fault, (grid.title, reason))
                continue
            if number in grid.hidden_rows:
                text = "This row is hidden or filtered out, and was read like the others."
                log.notice(Fault(grid.title, address(number, min(cells)), "", text), (grid.title, "hidden"))
            self.kept.append(cells)
            yield from self.layout.entries(number)

    def _reason_to_leave(self, row: Cells, cells: Cells, last: bool) -> str:
        if len(cells) > 1 and all(
            fold(shown(v)) == fold(shown(self.layout.cells.get(at))) for at, v in cells.items()
        ):
            return "it repeats the header"
        if self._is_total(row, cells):
            doubtful = self.layout.sheet is QUOTAS
            return (
                "it may be a total; if it is a quota, give it another name" if doubtful else "it is a total"
            )
        position, text = min(cells.items(), key=lambda item: item[0])
        if not isinstance(text, str) or any(value != text for value in cells.values()):
            return ""
        if (self.columns[position].names, fold(text)) in self.uses and len(cells) == 1:
            return ""
        if NOTE.fullmatch(fold(text)[:200]) or len(cells) > 2 or (len(cells) == 2 == len(self.columns)):
            return "it is a note or a heading"
        if self.layout.sheet in WITHOUT_SECTIONS or last or position != min(self.columns):
            return ""
        return "it may be a heading, as nothing else is on its row"

    def _is_total(self, row: Cells, cells: Cells) -> bool:
        if self.keys and not any(at in cells for at in self.keys):
            labelled = any(
                isinstance(value, str) and self._total_of(value) is not None for value in row.values()
            )
            return labelled or self._adds_up(cells, every=True)
        for position in self.labels:
            if isinstance(text := cells.get(position), str) and (subject := self._total_of(text)) is not None:
                kind = self.columns[position].names
                if self.uses.get((kind, fold(text)), set()) - {self.layout.grid.title}:
                    continue  # A company or a plant called Total.
                if self.layout.sheet is QUOTAS and kind:
                    return (
                        not subject
                        and self._adds_up(cells, every=True)
                        and all(at not in cells for at in self.labels if at != position)
                    )
                if position not in self.keys and kind:
                    continue
                unfinished = len({cells.get(at) for at in self.keys} - {None}) < len(self.keys)
                if (
                    not subject
                    or unfinished
                    or (kind, subject) in self.uses
                    or self._adds_up(cells, every=False)
                ):
                    return True
        return False

    @staticmethod
    def _total_of(text: str) -> str | None:
        """What a label like "Port total" is the total of; None if it is no such label."""
        label = fold(text)
        if not ("total" in label or "sum" in label or "average" in label) or len(label) > 200:
            return None
        if TOTAL.fullmatch(label):
            return ""
        return (match[1] or match[2]) if (match := TOTAL_OF.fullmatch(label)) else None

    def _adds_up(self, cells: Cells, every: bool) -> bool:
        """Whether the row's figures are the sums of the rows above."""
        if len(self.kept) < 2 or self.layout.log.errors[200:]:
            return False
        sums = [
            isclose(value, sum(row[at] for row in self.kept if is_number(row.get(at))), rel_tol=1e-6)
            for at, value in cells.items()
            if is_number(value) and value
        ]
        return any(sums) and (all(sums) or not every)
