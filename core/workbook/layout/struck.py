"""Cells that are struck through, and ditto marks."""

from collections.abc import Container
from itertools import pairwise

from ...wording import listing
from ..faults import Fault, Log
from ..xlsx.grid import Grid, address, shown

DITTO_WORDS = ("ditto", "-do-", "idem", "same", "as above", "same as above")
DITTO_MARKS = frozenset(
    ['"', "''", "“", "”", "„", "〃", "″", ",,", *DITTO_WORDS, *(word.capitalize() for word in DITTO_WORDS)]
)
KEPT = {"leave": "No: leave out what is struck through", "keep": "Yes: read it like the rest"}


def settle_struck(grid: Grid, header: int | None, remarks: Container[int], log: Log) -> None:
    """Takes out the rows, columns and cells that do not count. `remarks` are the columns of notes."""
    rows = []
    for number, positions in sorted(grid.struck.items()):
        cells = grid.rows.get(number, {})
        counted = [at for at in cells if at not in remarks]
        struck = [at for at in counted if at in positions]
        if struck and number == header:
            _settle_columns(grid, number, struck, log)
        elif struck and (2 * len(struck) > len(counted) or min(struck) == min(counted)):
            rows.append(number)
        else:
            for position in struck:
                _settle_cell(grid, number, position, log)
    grid.struck.clear()
    if not rows:
        return
    first = min(grid.rows[rows[0]])
    which = f"Rows {listing(list(map(str, rows)))} are" if len(rows) > 1 else f"Row {rows[0]} is"
    problem = f"{which} struck through, and so left out."
    place = grid.title, address(rows[0], first), shown(grid.rows[rows[0]][first])
    fault = Fault(*place, problem, "Delete what is struck through, or take the line off.")
    question = f"{which} struck through on {grid.title}. Does that still count?"
    if log.ask(f"struck rows:{grid.title}", fault, question, KEPT, "leave", "leave") == "leave":
        for number in rows:
            del grid.rows[number]


def _settle_columns(grid: Grid, header: int, positions: list[int], log: Log) -> None:
    for position in positions:
        label = shown(grid.rows[header][position])
        problem = "This header is struck through, so its column was left out."
        fault = Fault(
            grid.title, address(header, position), label, problem, "Delete it, or take the line off."
        )
        question = f"The header “{label}” is struck through on {grid.title}. Does its column still count?"
        if log.ask(f"struck column:{grid.title}:{label}", fault, question, KEPT, "leave", "leave") == "leave":
            for number in [number for number in grid.rows if number >= header]:
                _remove(grid, number, position)


def _settle_cell(grid: Grid, number: int, position: int, log: Log) -> None:
    cells = grid.rows[number]
    problem = "This is struck through, but the rest of its row is not."
    place = grid.title, address(number, position), shown(cells[position])
    fault = Fault(*place, problem, "Replace it with the value that counts, or clear the cell.")
    key = f"struck cell:{grid.title}:{shown(cells[min(cells)])}:{fault.found}"
    question = f"{fault.found} is struck through in {fault.cell} of {grid.title}. Does it still count?"
    if log.ask(key, fault, question, KEPT, "leave") == "leave":
        _remove(grid, number, position)


def _remove(grid: Grid, number: int, position: int) -> None:
    grid.rows[number].pop(position, None)
    if not grid.rows[number]:
        del grid.rows[number]


def fill_dittos(grid: Grid, body: list[int], log: Log) -> None:
    """Replace each ditto mark with the cell above it."""
    for above, number in pairwise(body):
        cells = grid.rows[number]
        if DITTO_MARKS.isdisjoint(cells.values()):
            continue
        for position, mark in cells.items():
            if mark in DITTO_MARKS and (value := grid.rows[above].get(position)) is not None:
                cells[position] = value
                fault = Fault(
                    grid.title, address(number, position), mark, f"Read as “{shown(value)}”, as above."
                )
                log.notice(fault, (grid.title, "ditto"))
