"""A network's past: approved revisions, and jobs as they really went. Neither changes a plan.

Lengths are in calendar days and starts are dates, whatever the step, so that they outlast any horizon.
A cost is the job's Cost, without wages.
"""

from dataclasses import dataclass, field
from datetime import date
from typing import Literal

JobStatus = Literal["done", "under way", "slipped", "cancelled"]


@dataclass(frozen=True, kw_only=True)
class RevisionRow:
    """A row of Revisions: one start of one job, in one approved plan. The oldest revision comes first."""

    row: int | None = field(default=None, compare=False, repr=False)
    revision: str
    approved_on: date | None = None
    note: str | None = None
    name: str
    number: int | None = None  # Which of the job's turnarounds this is, counting those in History. Blank: 1.
    start: date | None = None
    start_week: int | None = None  # Only without a Start date. With neither, the job was left out.
    days: float | None = None
    cost: float | None = None


@dataclass(frozen=True, kw_only=True)
class HistoryRow:
    """A row of History: what became of one turnaround.

    An actual figure is blank if nobody reported it, and the planned one then stands in for it.
    For a job that is under way or has slipped, the actual figures are those now expected.
    """

    row: int | None = field(default=None, compare=False, repr=False)
    name: str
    number: int | None = None  # As in Revisions. Blank: it began before the first plan.
    plants: tuple[str, ...] = ()
    kind: str | None = None
    status: JobStatus = "done"
    planned_start: date | None = None
    planned_days: float | None = None
    planned_cost: float | None = None
    actual_start: date | None = None
    actual_days: float | None = None
    actual_cost: float | None = None
