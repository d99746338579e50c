"""Reading, checking and writing network workbooks."""

from .faults import Fault, WorkbookError
from .questions import Question
from .reading import Reading, likely_answers, read_workbook
from .schedules import read_schedule
from .write.inputs import add_inputs, write_workbook
from .write.marking import mark_faults
from .write.rows import input_tables
from .write.saving import put_text, save_atomically
from .write.template import template

__all__ = [
    "Fault", "Question", "Reading", "WorkbookError", "add_inputs", "input_tables", "likely_answers",
    "mark_faults", "put_text", "read_schedule", "read_workbook", "save_atomically",
    "template", "write_workbook",
]  # fmt: skip
