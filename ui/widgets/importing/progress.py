"""An import that is under way: the file, the user's choices so far, and the list that they give."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any
from uuid import uuid4

import streamlit as st

from turnaround.core import importer
from turnaround.core.importer import ImportedList
from turnaround.core.workbook import WorkbookError

from ...state.session import Rejected, Session
from . import uploads

STATE = "list import"
COLUMNS, ASSUMPTIONS, REVIEW = range(3)  # The screens, in order.


@dataclass(eq=False)
class ListImport:
    """The choices are also kept with the session's answers, so they outlast a refresh or a restart."""

    session: Session
    upload: Rejected
    chosen: dict[str, Any]
    listed: ImportedList
    stage: int = COLUMNS
    trouble: str = ""  # Why the last change was not made.
    drawing: str = field(
        default_factory=lambda: uuid4().hex
    )  # In the keys of widgets. A new one resets them.

    @property
    def replaces_edits(self) -> bool:
        """Tell whether this is the list in use, and its inputs have been edited since it was imported."""
        session = self.session
        return (
            self.upload.data == session.source
            and session.reading is not None
            and session.reading.network != session.network
        )

    def choose(self, answers: Mapping[str, str | None]) -> None:
        """Read the list again with these answers. None goes back to the likely one."""
        chosen = {key: value for key, value in (self.chosen | dict(answers)).items() if value is not None}
        try:
            listed = importer.open_list(self.upload.data, chosen)
        except WorkbookError as error:
            self.trouble = f"That change was not made. {error}"
            self.drawing = uuid4().hex
            return
        self.chosen, self.listed, self.trouble = chosen, listed or self.listed, ""
        self.session.set_answers(_unfinished_key(self.upload), chosen)

    def start_afresh(self) -> None:
        """Drop every choice and correction, remembered ones included."""
        self.choose(dict.fromkeys(self.chosen))
        self.drawing = uuid4().hex

    def go_to(self, stage: int) -> None:
        """Show another screen."""
        self.stage = stage

    def accept(self) -> None:
        """Plan with the list as it now stands."""
        self.close()
        uploads.accept_list(self.session, self.upload, self.listed, self.chosen)

    def close(self) -> None:
        """Leave the import. The inputs in use stay as they are."""
        self.session.answers.pop(_unfinished_key(self.upload), None)
        self.session.rejected = None
        st.session_state.pop(STATE, None)


def current_import(session: Session, upload: Rejected) -> ListImport | None:
    """Give the import of a waiting upload, or None if it is one of our own workbooks."""
    known: tuple[Rejected, ListImport | None] | None = st.session_state.get(STATE)
    if known is None or known[0] is not upload:
        with st.spinner("Reading the file"):
            known = st.session_state[STATE] = upload, _begin(session, upload)
    return known[1]


def reopen_at(session: Session, stage: int) -> None:
    """Bring the list in use back to one of the import's screens."""
    uploads.reopen(session)
    if session.rejected:
        work = _begin(session, session.rejected)
        st.session_state[STATE] = session.rejected, work
        if work:
            work.go_to(stage)


def _begin(session: Session, upload: Rejected) -> ListImport | None:
    opened = uploads.open_as_before(session, upload.file_name, upload.data)
    if opened is None:
        return None
    listed, answers, _ = opened
    work = ListImport(session, upload, answers, listed)
    if _unfinished_key(upload) in session.answers:
        work.choose(dict.fromkeys(answers) | session.answers_for(_unfinished_key(upload)))
    return work


def _unfinished_key(upload: Rejected) -> str:
    return f"unfinished {uploads.list_key(upload.data)}"
