"""A network's past: approved revisions, and jobs as they really went. Neither changes a plan."""

from dataclasses import dataclass, field
from datetime import date
from typing import Literal


@dataclass(frozen=True, kw_only=True)
class RevisionRow:
    """A row of Revisions: one start of one job, in one approved plan."""

    row: int | None = field(default=None, compare=False, repr=False)
    revision: str
    approved_on: date | None = None
    note: str | None = None
    name: str
    start: date | None = None  # None: the job was left out.
    days: float | None = None
    cost: float | None = None


@dataclass(frozen=True, kw_only=True)
class HistoryRow:
    """A row of History: a job that is done, under way or cancelled."""

    row: int | None = field(default=None, compare=False, repr=False)
    name: str
    plants: tuple[str, ...] = ()
    kind: str | None = None
    status: Literal["done", "under way", "cancelled"] = "done"
    planned_start: date | None = None
    planned_days: float | None = None
    planned_cost: float | None = None
    actual_start: date | None = None
    actual_days: float | None = None
    actual_cost: float | None = None
