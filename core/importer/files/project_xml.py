"""Reads Microsoft Project XML (MSPDI), the planner's own export included. Its money is in hundredths."""

import re
from collections import defaultdict
from datetime import datetime
from typing import Any

from ...workbook import limits
from ...workbook.xlsx.archive import CHUNK
from ...workbook.xlsx.grid import Book
from ...workbook.xlsx.parts import Attributes, Reader
from ...workbook.xlsx.refusals import damage_reported, too_many_cells, too_many_tags
from .tasks import ScheduledTask, task_book

WHAT = "Microsoft Project XML file"
LISTS = ("Tasks", "Resources", "Assignments", "ExtendedAttributes")
# The format's codes.
MUST_START_ON, MUST_FINISH_ON, START_NO_LATER_THAN, FINISH_NO_LATER_THAN = "2", "3", "5", "7"
WORK_RESOURCE = "1"
NO_CURRENCY = "XXX"
# Our export lists a job's units in a field of this name, and numbers the repeats after the job's name.
OUR_UNITS = "Stops"
OUR_NUMBERING = re.compile(r" \((\d+ of \d+|under way)\)$")


def open_project(data: bytes) -> Book:
    """List the project's tasks, without summary tasks and milestones."""
    if data.count(b"<") > limits.TAGS:
        raise too_many_tags()
    reader = _ProjectReader()
    with damage_reported(WHAT):
        reader.read(data[first : first + CHUNK] for first in range(0, len(data), CHUNK))
        rows = [row for row in reader.lists["Tasks"] if not _is_set(row, "IsNull") and row.get("UID") != "0"]
        tasks = _tasks(rows, reader)
        currency = reader.settings.get("CurrencyCode", NO_CURRENCY).replace(NO_CURRENCY, "")
        currency = currency or reader.settings.get("CurrencySymbol", "")
        return task_book("project", tasks, currency, len(rows) - len(tasks))


class _ProjectReader(Reader):
    """Collects the project's settings, and the fields of each item in its lists."""

    def __init__(self) -> None:
        super().__init__()
        self.settings: dict[str, str] = {}
        self.lists: dict[str, list[dict[str, str]]] = {name: [] for name in LISTS}
        self._field_id = ""
        self._filled = 0

    def start(self, name: str, attributes: Attributes) -> None:
        super().start(name, attributes)
        if len(self.path) == 3 and self.path[1] in LISTS:
            self.lists[self.path[1]].append({})

    def end(self, name: str) -> None:
        path = self.path
        text = "".join(self.pieces).strip()
        if len(path) == 2:
            self.settings[path[1]] = text
        elif len(path) == 4 and path[1] in LISTS and text:
            self.lists[path[1]][-1][path[3]] = text
        elif path[1:] == ["Tasks", "Task", "ExtendedAttribute", "FieldID"]:
            self._field_id = text
        elif path[1:] == ["Tasks", "Task", "ExtendedAttribute", "Value"]:
            self.lists["Tasks"][-1][self._field_id] = text
        self._filled += len(path) > 2 and path[1] in LISTS and "TimephasedData" not in path
        if self._filled > limits.CELLS:
            raise too_many_cells()
        path.pop()
        self.pieces.clear()


def _is_set(row: dict[str, str], field: str) -> bool:
    return row.get(field) in ("1", "true")


def _moment(row: dict[str, str], field: str) -> datetime | None:
    return datetime.fromisoformat(row[field][:19]) if row.get(field, "NA") != "NA" else None


def _tasks(rows: list[dict[str, str]], reader: _ProjectReader) -> list[ScheduledTask]:
    people = {row.get("UID") for row in reader.lists["Resources"] if row.get("Type") == WORK_RESOURCE}
    workers: dict[str | None, float] = defaultdict(float)
    for row in reader.lists["Assignments"]:
        if row.get("ResourceUID") in people - {"0"}:
            workers[row.get("TaskUID")] += float(row.get("Units", 0))
    fields = {row["FieldID"]: row for row in reader.lists["ExtendedAttributes"] if "FieldID" in row}
    headings: dict[int, str] = {}
    tasks = []
    for row in rows:
        level = int(row.get("OutlineLevel", 1))
        headings[level] = row.get("Name", "")
        task = _task(row, headings.get(level - 1, ""), workers[row.get("UID")])
        if _is_set(row, "Summary") or (_is_set(row, "Milestone") and not task.days):
            continue
        for key in filter(fields.__contains__, row):
            kind = fields[key].get("FieldName", key)
            task.own_fields[fields[key].get("Alias", kind)] = _own_value(row[key], kind)
        if OUR_UNITS in task.own_fields:
            task.own_fields["Unit"] = task.own_fields.pop(OUR_UNITS)
            task.name = OUR_NUMBERING.sub("", task.name)
        tasks.append(task)
    return tasks


def _task(row: dict[str, str], heading: str, workers: float) -> ScheduledTask:
    constraint = {row.get("ConstraintType"): _moment(row, "ConstraintDate")}
    deadlines = filter(None, [_moment(row, "Deadline"), constraint.get(FINISH_NO_LATER_THAN)])
    return ScheduledTask(
        code=row.get("ID", ""),
        name=row.get("Name", ""),
        start=_moment(row, "Start"),
        finish=_moment(row, "Finish"),
        status=_status(row),
        heading=heading,
        cost=float(row.get("Cost") or row.get("FixedCost", 0)) / 100,
        workers=workers,
        start_by=constraint.get(START_NO_LATER_THAN),
        finish_by=min(deadlines, default=None),
        fixed=MUST_START_ON in constraint or MUST_FINISH_ON in constraint,
    )


def _status(row: dict[str, str]) -> str:
    if row.get("Active") in ("0", "false"):
        return "Cancelled"
    done = float(row.get("PercentComplete", 0))
    return "Completed" if done >= 100 else "In progress" if done or "ActualStart" in row else "Not started"


def _own_value(text: str, kind: str) -> Any:
    """The field's built-in name, such as Cost3 or Date1, gives its type."""
    try:
        if kind.startswith(("Cost", "Number")):
            return float(text) / (100 if kind.startswith("Cost") else 1)
        if kind.startswith(("Date", "Start", "Finish")):
            return datetime.fromisoformat(text).date()
    except ValueError:
        return text
    return text
