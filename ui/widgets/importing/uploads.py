"""What becomes of an uploaded file: it opens at once, or waits for the import screen or for answers."""

import hashlib
import re
from typing import Any

from turnaround.core import importer
from turnaround.core.importer import ImportedList
from turnaround.core.store.folder import StoreError
from turnaround.core.store.mappings import MappingStore
from turnaround.core.store.work import WorkStore
from turnaround.core.wording import count
from turnaround.core.workbook import Question, WorkbookError
from turnaround.core.workbook.overrides import OVERRIDES

from ...state import visitor
from ...state.session import Rejected, Session

NO_FAULTS = WorkbookError(())  # The error of an upload that only waits to be checked.


def answers_key(file_name: str) -> str:
    """Name a workbook's answers. A second download or a copy of a file counts as the same file."""
    return re.sub(r"( ?\(\d+\)| - copy)+(?=\.\w+$)", "", file_name.casefold())


def list_key(data: bytes) -> str:
    """Name a list's answers by its content, as a corrected cell must never land on another month's rows."""
    return f"list {hashlib.sha256(data).hexdigest()[:32]}"


def is_imported(session: Session) -> bool:
    """Tell whether the inputs in use came through the import screen."""
    return session.source is not None and list_key(session.source) in session.answers


def is_waiting(session: Session) -> bool:
    """Tell whether an upload is on the import screen or the question screen."""
    upload = session.rejected
    return upload is not None and bool(to_ask(upload.error.questions) or not upload.error.faults)


def to_ask(questions: tuple[Question, ...]) -> tuple[Question, ...]:
    """Leave out the offers of another step or horizon, which have buttons of their own."""
    return tuple(question for question in questions if question.id not in OVERRIDES)


def take_upload(session: Session, file_name: str, data: bytes) -> None:
    """Open the file, unless it has faults or earlier answers do not settle how to read it."""
    try:
        opened = open_as_before(session, file_name, data)
        if opened is None:
            _take_workbook(session, file_name, data)
            return
    except WorkbookError as error:
        session.rejected = Rejected(file_name, data, error)
        return
    listed, answers, settled = opened
    if settled and listed.reading:
        session.set_answers(list_key(data), answers)
        session.open(listed.reading, file_name, data)
        _keep(session, data, listed, answers)
        totals = count(listed.totals.jobs, "job")
        session.notify(
            f"{file_name} has the columns of a list that you imported, and was read alike: {totals}."
        )
    else:
        session.rejected = Rejected(file_name, data, NO_FAULTS)


def open_as_before(
    session: Session, file_name: str, data: bytes
) -> tuple[ImportedList, dict[str, Any], bool] | None:
    """Read a list with the answers given for this very file or, failing those, for one with its headers.

    Give the list, those answers, and whether they leave nothing to ask. None for one of our own workbooks.
    """
    known = list_key(data) in session.answers
    answers = session.answers_for(list_key(data) if known else answers_key(file_name))
    listed = importer.open_list(data, answers)
    if listed is None:
        return None
    mapping = None if known else _mappings().find(listed.signature)
    if mapping is None:
        return listed, answers, known
    answers |= mapping
    listed = importer.open_list(data, answers) or listed
    # Without headers, only the number of columns says that this is the same kind of list.
    headed = all(table.header_row for table in listed.tables if table.use == "jobs")
    alike = headed and _mappings().find(listed.signature) is not None
    return listed, answers, alike and not to_ask(listed.questions)


def accept_list(session: Session, upload: Rejected, listed: ImportedList, answers: dict[str, Any]) -> None:
    """Plan with an imported list, and remember how it was read."""
    assert listed.reading is not None
    if upload.data == session.source:
        session.rejected = None
        session.use_reading(listed.reading, "the change to the import")
    else:
        session.open(listed.reading, upload.file_name, upload.data)
    session.set_answers(list_key(upload.data), answers)
    _keep(session, upload.data, listed, answers)


def reopen(session: Session) -> None:
    """Bring the file in use back to the import screen, or to its questions."""
    if session.source:
        session.rejected = Rejected(session.file_name, session.source, NO_FAULTS)


def _take_workbook(session: Session, file_name: str, data: bytes) -> None:
    reading = importer.read_workbook(data, session.answers_for(answers_key(file_name)))
    if to_ask(reading.questions):
        session.rejected = Rejected(file_name, data, WorkbookError((), reading.questions, reading.answered))
        return
    session.open(reading, file_name, data)
    if reading.answered:
        used = count(len(reading.answered), "earlier answer")
        session.notify(f"{file_name} was read with your {used}. The Network page lets you review them.")


def _mappings() -> MappingStore:
    return MappingStore(WorkStore(visitor.owner()))


def _keep(session: Session, data: bytes, listed: ImportedList, answers: dict[str, Any]) -> None:
    """The next file is looked up before its header row is moved, so the headers first guessed count too."""
    headers = {
        table.header_id: answers[table.header_id] for table in listed.tables if table.header_id in answers
    }
    guessed = importer.open_list(data) if headers else None
    try:
        _mappings().keep([(guessed or listed).signature, listed.signature], listed.mapping | headers)
    except StoreError as error:
        session.notify(f"How to read this list could not be remembered for next time. {error}", "warning")
