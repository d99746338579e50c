"""The sheets that hold a network's past. Each column is a field of a record in domain/records.py."""

from typing import get_args

from ..domain.records import HistoryRow, JobStatus, RevisionRow
from .columns import Column, Sheet

# Excel reserves the title "History", and many workbooks have a change log of their own called "Revisions".
# fmt: off
REVISIONS = Sheet("Plan revisions", "Every approved plan, with one row for each start of each job.", (
    Column("Revision", "text", "The approved plan's name.", required=True),
    Column("Approved on", "date", "The day on which it was approved."),
    Column("Note", "text", "What was said of it."),
    Column("Name", "text", "The job's name.", required=True),
    Column("Number", "whole", "Which of the job's turnarounds this is.", default="1", low=1),
    Column("Start", "date", "The job's start in that plan.", default="it was left out"),
    Column("Start week", "whole", "The same, in a workbook without a Start date."),
    Column("Days", "number", "Its length.", "days"),
    Column("Cost", "number", "Its Cost, without wages.", "money"),
), RevisionRow, attribute="revisions")

HISTORY = Sheet("Job history", "Jobs that are done, under way, slipped or cancelled.", (
    Column("Name", "text", "The job's name.", required=True),
    Column("Number", "whole", "As in Plan revisions. Blank if it began before the first plan."),
    Column("Plants", "names", "What it stopped, separated by semicolons."),
    Column("Kind", "text", "Such as Major or Catalyst."),
    Column("Status", "choice", "How it stands.", default="done", choices=get_args(JobStatus)),
    Column("Planned start", "date", "Its start in the plan."),
    Column("Planned days", "number", "Its length in the plan.", "days"),
    Column("Planned cost", "number", "Its cost in the plan.", "money"),
    Column("Actual start", "date", "When it really started."),
    Column("Actual days", "number", "How long it really took.", "days"),
    Column("Actual cost", "number", "What it really cost.", "money"),
), HistoryRow, attribute="history")
# fmt: on

RECORD_SHEETS = (REVISIONS, HISTORY)
