"""A file whose sheets are all read when it is opened."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from datetime import datetime

from ...workbook.xlsx.grid import EPOCH, Book, FileKind, Grid

PEEK_ROWS = 60


class LoadedBook(Book):
    """Holds the grids, and hands out copies."""

    def __init__(
        self,
        kind: FileKind,
        grids: Iterable[Grid],
        hidden: Collection[str] = (),
        epoch: datetime = EPOCH,
        notes: tuple[str, ...] = (),
    ) -> None:
        self.kind = kind
        self._grids = {grid.title: grid for grid in grids}
        self.paths = list(self._grids)
        self.hidden = frozenset(hidden)
        self.epoch = epoch
        self.notes = notes

    def grids(self, titles: Iterable[str]) -> list[Grid]:
        return [_copy(self._grids[title], None) for title in titles]

    def peek(self, title: str) -> Grid:
        return _copy(self._grids[title], PEEK_ROWS)


def _copy(grid: Grid, most_rows: int | None) -> Grid:
    return replace(
        grid,
        rows={row: dict(grid.rows[row]) for row in sorted(grid.rows)[:most_rows]},
        merged=list(grid.merged),
        hidden_rows=set(grid.hidden_rows),
        struck={row: set(columns) for row, columns in grid.struck.items()},
        outline=dict(grid.outline),
        summing_rows=set(grid.summing_rows),
        fills={row: dict(colours) for row, colours in grid.fills.items()},
        times=dict(grid.times),
    )
