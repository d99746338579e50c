"""The tasks of a scheduling program, laid out as the sheet that a planner would export from it."""

import math
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from typing import Any

from ...workbook import limits
from ...workbook.faults import refusal
from ...workbook.xlsx.grid import LAST_COLUMN, Book, FileKind, Grid
from ...workbook.xlsx.refusals import too_many_cells
from .loaded import LoadedBook

TITLE = "Tasks"


@dataclass
class ScheduledTask:
    """One task that takes time."""

    code: str
    name: str
    start: datetime | None
    finish: datetime | None
    status: str
    heading: str = ""  # The summary task or WBS element above it.
    cost: float = 0.0
    workers: float = 0.0
    start_by: datetime | None = None
    finish_by: datetime | None = None
    fixed: bool = False
    own_fields: dict[str, Any] = field(default_factory=dict)  # The user's codes and custom fields, by name.

    @property
    def days(self) -> int | None:
        """Count calendar days. Both 08:00 to 17:00 and 06:00 to 06:00 next morning are one day."""
        if self.start is None or self.finish is None or self.finish <= self.start:
            return None
        return math.ceil((self.finish - self.start) / timedelta(days=1))

    @property
    def last_day(self) -> date | None:
        """Give the day that makes the length right when both the first and the last day count."""
        if self.start and self.days:
            return self.start.date() + timedelta(days=self.days - 1)
        return self.finish.date() if self.finish else None

    @property
    def due(self) -> date | None:
        """Give the last day on which it may start and still meet its deadlines."""
        latest = [self.start_by.date()] if self.start_by else []
        if self.finish_by:
            last_day = (self.finish_by - timedelta(minutes=1)).date()  # Midnight ends the day before.
            latest.append(last_day - timedelta(days=(self.days or 1) - 1))
        return min(latest, default=None)

    def cells(self, currency: str) -> dict[str, Any]:
        """Give its row, by header."""
        cells = {
            "Activity ID": self.code,
            "Name": self.name,
            "WBS": self.heading,
            "Status": self.status,
            "Start": self.start.date() if self.start else None,
            "Finish": self.last_day,
            "Duration (days)": float(self.days or 0),
            f"Cost ({currency})" if currency else "Cost": self.cost,
            "Due date": self.due,
            "Peak workers": self.workers,
            "Fixed": "yes" if self.fixed else "",
        }
        own = {f"{name} (own)" if name in cells else name: value for name, value in self.own_fields.items()}
        return {header: value or None for header, value in cells.items()} | own


def task_book(kind: FileKind, tasks: list[ScheduledTask], currency: str, left_out: int) -> Book:
    """Lay the tasks out under one row of headers, without the columns that none of them fills."""
    if not tasks:
        remedy = "Export a project that has tasks, with their start and finish."
        raise refusal("The file holds no task that takes time.", remedy)
    rows = [task.cells(currency) for task in tasks]
    used = {header for row in rows for header, value in row.items() if value not in (None, "")}
    headers = [header for header in dict.fromkeys(header for row in rows for header in row) if header in used]
    if len(headers) > LAST_COLUMN or sum(map(len, rows)) > limits.CELLS:
        raise too_many_cells()
    columns = {header: column for column, header in enumerate(headers, 1)}
    grid = Grid(TITLE, {1: dict(enumerate(headers, 1))})
    for number, row in enumerate(rows, 2):
        grid.rows[number] = {
            columns[header]: value for header, value in row.items() if value not in (None, "")
        }
    note = f"Summary rows and milestones are not jobs: {left_out:,} left out."
    return LoadedBook(kind, [grid], notes=(note,) if left_out else ())
