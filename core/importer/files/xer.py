"""Reads Primavera P6's XER files: tables of tab-separated text, each row marked %T, %F or %R.

The XER libraries insist on every field of the P6 versions that they know, and refuse other exports.
"""

from collections import defaultdict
from datetime import datetime
from typing import Any

from ...workbook import limits
from ...workbook.xlsx.grid import Book
from ...workbook.xlsx.refusals import damage_reported, damaged, too_many_cells, too_many_tags
from .tasks import ScheduledTask, task_book

XerTables = dict[str, list[dict[str, str]]]
WHAT = "Primavera XER file"
WANTED = {
    "PROJECT", "PROJWBS", "TASK", "PROJCOST", "TASKRSRC", "CURRTYPE",
    "ACTVTYPE", "ACTVCODE", "TASKACTV", "UDFTYPE", "UDFVALUE",
}  # fmt: skip
NOT_WORK = {"TT_Mile", "TT_FinMile", "TT_LOE", "TT_WBS"}  # Milestones, level of effort and summaries.
STATUSES = {"TK_NotStart": "Not started", "TK_Active": "In progress", "TK_Complete": "Completed"}
FIXING = {"CS_MSO", "CS_MEO", "CS_MANDSTART", "CS_MANDFIN"}  # Start on, finish on, and their mandatory kinds.
# P6 shows the first of these that is filled.
STARTS = ("act_start_date", "restart_date", "early_start_date", "target_start_date")
FINISHES = ("act_end_date", "reend_date", "early_end_date", "target_end_date")


def open_xer(text: str) -> Book:
    """List the activities of the file's projects, but not those of their baselines."""
    if text.count("\t") + text.count("\n") > limits.TAGS:
        raise too_many_tags("fields")
    if not text.rstrip().endswith("%E"):
        raise damaged(WHAT)
    with damage_reported(WHAT):
        tables = _tables(text)
        baselines = {each["proj_id"] for each in tables["PROJECT"] if each.get("orig_proj_id")}
        if len(baselines) == len(tables["PROJECT"]):
            baselines = set()
        rows = [row for row in tables["TASK"] if row.get("proj_id") not in baselines]
        work = [row for row in rows if row.get("task_type") not in NOT_WORK]
        headings = _lookup(tables["PROJWBS"], "wbs_id", "wbs_name")
        tasks = {row["task_id"]: _task(row, headings) for row in work}
        if len({row.get("proj_id") for row in work}) > 1:
            projects = _lookup(tables["PROJECT"], "proj_id", "proj_short_name")
            for row in work:
                tasks[row["task_id"]].own_fields["Project"] = projects.get(row["proj_id"])
        _add_costs(tasks, tables)
        _add_own_fields(tasks, tables)
        return task_book("xer", list(tasks.values()), _currency(text, tables), len(rows) - len(work))


def _tables(text: str) -> XerTables:
    tables: XerTables = defaultdict(list)
    name = ""
    fields: list[str] = []
    filled = 0
    for line in text.split("\n"):
        mark, *cells = line.rstrip("\r").split("\t")
        if mark == "%T":
            name, fields = cells[0].strip(), []
        elif mark == "%F":
            fields = [cell.strip() for cell in cells]
        elif mark == "%R" and name in WANTED:
            row = {field: cell.replace('""', '"') for field, cell in zip(fields, cells, strict=False) if cell}
            tables[name].append(row)
            filled += len(row) + 1
            if filled > limits.CELLS:
                raise too_many_cells()
    return tables


def _lookup(rows: list[dict[str, str]], key: str, value: str) -> dict[str, str]:
    return {row[key]: row[value] for row in rows if key in row and value in row}


def _currency(text: str, tables: XerTables) -> str:
    """Costs are stored in the base currency, which is number 1. The first line names one too."""
    first_line = text[:1000].strip().splitlines()[0].split("\t")
    named = first_line[8].strip() if len(first_line) > 8 else ""
    return _lookup(tables["CURRTYPE"], "curr_id", "curr_short_name").get("1", named)


def _number(text: str) -> float:
    return float(text.replace(",", ".").strip() or 0)  # The decimal mark is that of the exporting computer.


def _moment(row: dict[str, str], *fields: str) -> datetime | None:
    filled = [row[field].strip() for field in fields if row.get(field, "").strip()]
    return datetime.fromisoformat(filled[0]) if filled else None


def _task(row: dict[str, str], headings: dict[str, str]) -> ScheduledTask:
    constraints = {row.get(f"cstr_type{n}"): _moment(row, f"cstr_date{n}") for n in ("", "2")}
    return ScheduledTask(
        code=row.get("task_code", ""),
        name=row.get("task_name", ""),
        start=_moment(row, *STARTS),
        finish=_moment(row, *FINISHES),
        status=STATUSES.get(row.get("status_code", ""), ""),
        heading=headings.get(row.get("wbs_id", ""), ""),
        start_by=constraints.get("CS_MSOB"),
        finish_by=constraints.get("CS_MEOB"),
        fixed=not FIXING.isdisjoint(constraints),
    )


def _add_costs(tasks: dict[str, ScheduledTask], tables: XerTables) -> None:
    """An activity's budget is that of its expenses and its resources. Hours of labour an hour are people."""
    for row in (*tables["PROJCOST"], *tables["TASKRSRC"]):
        if task := tasks.get(row.get("task_id", "")):
            task.cost += _number(row.get("target_cost", ""))
            if row.get("rsrc_type") == "RT_Labor":
                task.workers += _number(row.get("target_qty_per_hr", ""))


def _add_own_fields(tasks: dict[str, ScheduledTask], tables: XerTables) -> None:
    kinds = _lookup(tables["ACTVTYPE"], "actv_code_type_id", "actv_code_type")
    codes = _lookup(tables["ACTVCODE"], "actv_code_id", "short_name")
    codes |= _lookup(tables["ACTVCODE"], "actv_code_id", "actv_code_name")
    for row in tables["TASKACTV"]:
        if row.get("task_id") in tasks and row.get("actv_code_type_id") in kinds:
            tasks[row["task_id"]].own_fields[kinds[row["actv_code_type_id"]]] = codes.get(row["actv_code_id"])
    on_tasks = [row for row in tables["UDFTYPE"] if row.get("table_name") == "TASK"]
    labels = _lookup(on_tasks, "udf_type_id", "udf_type_label")
    for row in tables["UDFVALUE"]:
        if row.get("fk_id") in tasks and row.get("udf_type_id") in labels:
            tasks[row["fk_id"]].own_fields[labels[row["udf_type_id"]]] = _own_value(row)


def _own_value(row: dict[str, str]) -> Any:
    if moment := _moment(row, "udf_date"):
        return moment.date()
    return _number(row["udf_number"]) if "udf_number" in row else row.get("udf_text")
