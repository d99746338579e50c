"""Reads a manager's own schedule."""

from pathlib import Path
from typing import Any

from ..domain.horizon import Horizon
from ..domain.network import Network
from .faults import Log, refusal
from .layout.header_rows import fill_merged, header_row, named_columns
from .layout.headers import header_key, terms
from .layout.tables import find_tables
from .saved import read_starts
from .schema import SAVED_SCHEDULE, TABLES
from .spelling import fold
from .values.conversion import Converter
from .xlsx.grid import Book, Grid, shown
from .xlsx.package import Package, file_bytes


def read_schedule(source: bytes | str | Path | Book, network: Network) -> dict[str, tuple[Any, ...]]:
    """Read a schedule from a sheet with Name or Plant, and Start week or Start date, one start to a row.

    Args:
        source: An .xlsx file, as its bytes or its path.
        network: The network whose turnarounds it names.

    Returns:
        Each turnaround's starts, as week numbers or, for a network planned by the day, as dates.

    Raises:
        WorkbookError: No sheet holds a schedule, or its rows have faults.
    """
    package = source if isinstance(source, Book) else Package(file_bytes(source))
    log = Log()
    inputs = {header_key(sheet.title) for sheet in TABLES}
    titles = [title for title in package.paths if header_key(title) not in inputs]
    titles.sort(key=lambda title: (header_key(title) != "schedule", "schedule" not in terms(title)))
    # A faulty Schedule sheet must be reported, not passed over for the one that was saved beside it.
    likely = (
        title for title in titles if header_key(title) == "schedule" or _holds_schedule(package.peek(title))
    )
    if (title := next(likely, None)) is None:
        remedy = (
            "Head two columns Name (or Plant) and Start week (or Start date), with one turnaround to a row."
        )
        raise refusal("No sheet holds a schedule.", remedy)
    [grid] = package.grids([title])
    fill_merged(grid, log)
    _set_aside_lengths(grid)
    entries = find_tables({SAVED_SCHEDULE: grid}, log)[SAVED_SCHEDULE]
    converter = Converter(entries, package.epoch, log)
    converter.horizon = Horizon(network.settings)
    for entry in entries:
        converter.convert(entry)
    schedule = read_starts(entries, network, log)
    log.raise_errors()
    return schedule


def _set_aside_lengths(grid: Grid) -> None:
    """Headers match in the singular or plural, but here Week is a start and Weeks a length."""
    cells = grid.rows.get(header_row(grid, SAVED_SCHEDULE) or 0, {})
    cells.update({position: "Note" for position, value in cells.items() if fold(shown(value)) == "weeks"})


def _holds_schedule(grid: Grid) -> bool:
    if (top := header_row(grid, SAVED_SCHEDULE)) is None:
        return False
    fields = {column.field for column in named_columns(grid.rows[top], SAVED_SCHEDULE).values()}
    return bool(fields & {"name", "plant", "turnaround"} and fields & {"start_week", "start_date"})
