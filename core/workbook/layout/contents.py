"""What cells hold, to judge whether leaving them out could change the plan."""

from collections import Counter
from collections.abc import Iterable, Mapping
from datetime import date
from functools import cached_property
from typing import Any, Literal

from ..columns import Sheet
from ..spelling import fold, is_dash
from ..values.dates import months_of_year
from ..values.numbers import parse_figure
from ..values.week_labels import names_week, range_ends
from ..xlsx.grid import Grid, Unusable, is_number
from .header_rows import header_row, named_columns

Content = Literal["figures", "dates", "ranges", "flags", "names", "text"]

# fmt: off
YES = frozenset([
    "yes", "y", "true", "on", "x", "✓", "✔", "active", "open", "in service", "in use", "available",
    "operating", "running", "included", "include", "enabled", "approved", "planned", "confirmed", "firm",
])
NO = frozenset([
    "no", "n", "false", "off", "✗", "✘", "inactive", "closed", "out of service", "unavailable", "mothballed",
    "idle", "shut", "retired", "decommissioned", "excluded", "exclude", "disabled", "cancelled", "canceled",
    "deleted", "dropped", "on hold", "deferred", "done", "complete", "completed",
])
# fmt: on
SEASONS = frozenset(["spring", "summer", "autumn", "fall", "winter"])


class KnownNames:
    """The names that the network's tables use, gathered only if something has to be judged by them."""

    def __init__(self, grids: Mapping[Sheet, Grid]) -> None:
        self._grids = grids

    @cached_property
    def _names(self) -> set[str]:
        cells = set()
        for sheet, grid in self._grids.items():
            if top := header_row(grid, sheet):
                positions = [
                    at for at, column in named_columns(grid.rows[top], sheet).items() if column.names
                ]
                cells |= {
                    row.get(at) for number, row in grid.rows.items() if number > top for at in positions
                }
        return {fold(name) for cell in cells if isinstance(cell, str) for name in cell.split(";")} - {"-", ""}

    def __contains__(self, text: str) -> bool:
        return any(fold(name) in self._names for name in text.split(";"))


def flag_of(value: Any) -> bool | None:
    """Read a cell as yes or no. None if it is neither."""
    if isinstance(value, str):
        return True if fold(value) in YES else False if fold(value) in NO else None
    return bool(value) if value in (0, 1) else None


def _content(value: Any, names: KnownNames) -> Content:
    if is_number(value) or isinstance(value, Unusable):
        return "figures"
    if isinstance(value, date):
        return "dates"
    if flag_of(value) is not None:
        return "flags"
    if len(value) > 200:
        return "text"
    if all(map(parse_figure, value.split("+"))):
        return "figures"
    if names_week(value) or fold(value) in SEASONS:
        return "dates"
    if any(all(map(names_week, ends)) for ends in range_ends(value)) or months_of_year(value):
        return "ranges"
    return "names" if value in names else "text"


def content_of(values: Iterable[Any], names: KnownNames) -> Content:
    """The commonest content that could be input; "text" if there is none."""
    found = Counter(_content(value, names) for value in dict.fromkeys(values) if not is_dash(value))
    del found["text"]
    return found.most_common(1)[0][0] if found else "text"
