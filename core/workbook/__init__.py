"""Reading, checking and writing network workbooks."""

from .faults import Fault, WorkbookError
from .marking import mark_faults
from .reading import Reading, read_workbook
from .rows import input_tables
from .saving import put_text, save_atomically
from .schedules import read_schedule
from .template import template
from .writing import add_inputs, write_workbook

__all__ = [
    "Fault", "Reading", "WorkbookError", "add_inputs", "input_tables", "mark_faults", "put_text",
    "read_schedule", "read_workbook", "save_atomically", "template", "write_workbook",
]  # fmt: skip
