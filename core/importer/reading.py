"""Decides whether a file is one of the planner's workbooks or somebody's own list, and reads it."""

from pathlib import Path
from typing import Any

from ..workbook.faults import WorkbookError
from ..workbook.layout.sheets import is_own_format
from ..workbook.questions import Answers
from ..workbook.reading import Reading, answer_all, read_book
from ..workbook.xlsx.grid import Book
from ..workbook.xlsx.package import file_bytes
from .files import open_file
from .lists import ImportedList, import_list


def read_workbook(source: bytes | str | Path, answers: Answers | None = None) -> Reading:
    """Read and check a workbook, or import a planner's own list of jobs.

    Args:
        source: The file's path or bytes: xlsx, xlsb, xls, ods, csv, Primavera XER or Microsoft Project XML.
        answers: By id, answers to the questions of an earlier reading or error, and a list's assumptions.

    Returns:
        The network, any saved scenario and plan, and what the reader has to say.

    Raises:
        WorkbookError: The file cannot be used. It lists every fault, and the questions that would mend some.
    """
    book = open_file(source)
    if not _is_list(book, answers or {}):
        return read_book(book, answers)
    imported = import_list(book, answers or {})
    if imported.reading is None or imported.unsettled:
        raise WorkbookError([*imported.unsettled, *imported.faults], imported.questions, imported.answered)
    return imported.reading


def likely_answers(source: bytes | str | Path, answers: Answers | None = None) -> dict[str, Any]:
    """Guess the answer to every question that reading a file raises.

    Args:
        source: The file's path or bytes.
        answers: The answers that are already known. They are kept.

    Returns:
        Answers for `read_workbook`, as plain JSON. They are guesses, so check them before relying on a plan.

    Raises:
        WorkbookError: The file cannot be opened, or is over the limit of size.
    """
    data = file_bytes(source)
    try:
        imported = open_list(data, answers)
    except WorkbookError:
        return dict(answers or {})
    return imported.answers if imported else answer_all(lambda given: read_workbook(data, given), answers)


def open_list(source: bytes | str | Path, answers: Answers | None = None) -> ImportedList | None:
    """Import a list as far as it can be read, for showing to the user. None for a workbook of our format.

    A WorkbookError is raised only if the file cannot be opened or is past a limit.
    """
    book = open_file(source)
    return import_list(book, answers or {}) if _is_list(book, answers or {}) else None


def _is_list(book: Book, answers: Answers) -> bool:
    if any(key.startswith("list ") for key in answers):
        return True
    # Earlier releases read a list as a workbook. Their answers must still give the network that they gave.
    if book.kind == "xlsx" and any(
        key == "weeks" or key.startswith(("sheet:", "column:")) for key in answers
    ):
        return False
    return book.kind in ("csv", "xer", "project") or not is_own_format(book)
