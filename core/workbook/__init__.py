"""Reading, checking and writing network workbooks."""

from .faults import Fault, WorkbookError
from .reading import Reading, read_workbook
from .rows import input_tables
from .saving import put_text, save_atomically
from .writing import add_inputs, write_workbook

__all__ = [
    "Fault", "Reading", "WorkbookError", "add_inputs", "input_tables", "put_text", "read_workbook",
    "save_atomically", "write_workbook",
]  # fmt: skip
