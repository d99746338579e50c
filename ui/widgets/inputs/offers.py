"""One-click offers to read the same inputs another way: by the day, by the week, or beyond the horizon."""

import streamlit as st

from turnaround.core.importer import read_workbook
from turnaround.core.workbook import WorkbookError, write_workbook
from turnaround.core.workbook.overrides import AFTER_HORIZON, STEP

from ...state.session import Rejected, Session
from ..importing import uploads


def weeks_distort(session: Session) -> bool:
    """Tell whether the reader found stops or dates that weeks distort, in inputs that fit by the day."""
    asked = session.reading.questions if session.reading else ()
    return session.network.settings.step == "week" and any(question.id == STEP for question in asked)


def offer_days(session: Session, key: str = "") -> None:
    """Draw a button that plans the inputs in use by the day."""
    arguments = session, {STEP: "day"}, "the change to days"
    st.button("Plan by the day", key=f"offer days {key}", on_click=read_again, args=arguments)


def offer_other_step(session: Session) -> None:
    """Draw a button that changes between days and weeks, where the inputs have a Start date."""
    settings = session.network.settings
    if settings.step == "day":
        arguments = session, {STEP: "week"}, "the change to weeks"
        st.button("Plan by the week", key="offer weeks", on_click=read_again, args=arguments)
    elif settings.start_date:
        offer_days(session, "as the other step")


def offer_horizon_end(session: Session, key: str = "") -> None:
    """Draw a button that counts the run length that is left at the horizon's end."""
    arguments = session, {AFTER_HORIZON: "goes on"}, "counting the horizon's end"
    st.button("Count the horizon's end", key=f"offer end {key}", on_click=read_again, args=arguments)


def offer_weeks(session: Session, upload: Rejected) -> None:
    """Draw a button that opens an upload by the week, if it was refused as too large for days."""

    def open_by_weeks() -> None:
        key = uploads.answers_key(upload.file_name)
        session.set_answers(key, session.answers_for(key) | {STEP: "week"})
        uploads.take_upload(session, upload.file_name, upload.data)

    if any(question.id == STEP and question.blocking for question in upload.error.questions):
        st.button("Plan by the week", type="primary", on_click=open_by_weeks)


def read_again(session: Session, change: dict[str, str], label: str) -> None:
    """Read the inputs in use with these answers, and solve them. `label` completes "Undo: ...".

    The user's own file is read while it still holds the inputs, as only it has their exact dates.
    """
    reading = session.reading
    # An import always plans by the day, so its tables are read as a workbook instead.
    unedited = reading is not None and reading.network == session.network and not uploads.is_imported(session)
    own_file = session.source or (session.sample.read_bytes() if session.sample else None)
    if reading and unedited and own_file:
        data, answers = own_file, {question.id: question.answer for question in reading.answered} | change
    else:
        data, answers = write_workbook(session.network), dict(change)
    try:
        changed = read_workbook(data, answers)
    except WorkbookError as error:
        session.notify(f"The inputs are unchanged. {error.faults[0]}", "error")
        return
    session.use_reading(changed, label)
    if data is session.source:
        session.set_answers(uploads.answers_key(session.file_name), answers)
    elif data is not own_file:
        session.source, session.sample = data, None  # A second offer must not go back to the unedited file.
