"""What the reader needs to know about an upload, asked before its plan, and the warnings that stay open."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import streamlit as st

from turnaround.core import workbook
from turnaround.core.wording import count
from turnaround.core.workbook import Fault, Reading, WorkbookError
from turnaround.core.workbook.questions import Question

from ...state.session import Rejected, Session
from ...text import escape
from .. import files
from .preview import show_tables

MOST_SHOWN = 60
EARLIEST_DAY = date(1950, 1, 1)
LATEST_DAY = date(2199, 12, 31)


@dataclass(frozen=True)
class _Trial:
    """An upload read with the answers that the user chose, and the likely answer to every other question."""

    upload: Rejected
    chosen: dict[str, Any]
    answers: dict[str, Any]
    questions: tuple[Question, ...]
    reading: Reading | None
    faults: tuple[Fault, ...]

    @classmethod
    def of(cls, upload: Rejected, chosen: dict[str, Any]) -> "_Trial":
        answers = workbook.likely_answers(upload.data, chosen)
        try:
            reading = workbook.read_workbook(upload.data, answers=answers)
        except WorkbookError as error:
            return cls(upload, chosen, answers, (*error.answered, *error.questions), None, error.faults)
        return cls(upload, chosen, answers, (*reading.answered, *reading.questions), reading, ())


def show_questions(session: Session) -> None:
    """While an upload waits for answers, they take the place of the page."""
    upload = session.rejected
    if upload is None or not upload.error.questions:
        st.session_state.pop("trial", None)
        return
    trial: _Trial | None = st.session_state.get("trial")
    if trial is None or trial.upload is not upload:
        with st.spinner("Reading the workbook"):
            trial = _Trial.of(upload, session.answers_for(files.answers_key(upload.file_name)))
        st.session_state["trial"] = trial
        st.session_state["trials"] = st.session_state.get("trials", 0) + 1
    with st.container(horizontal=True, key="page_head"):
        st.title(f"{count(len(trial.questions), 'question')} before the plan", anchor=False)
    st.caption(
        f"About **{escape(upload.file_name)}**. The likely answers are filled in: change any that is wrong, "
        "and check the figures below. Your answers are kept for the next time you upload this file."
    )
    with st.container(border=True, key="questions"):
        _ask_all(trial)
    _show_actions(session, trial)
    _show_outcome(trial)
    st.stop()


def _ask_all(trial: _Trial) -> None:
    shown = trial.questions[:MOST_SHOWN]
    for first in range(0, len(shown), 2):
        row = st.columns(2, vertical_alignment="bottom")
        for column, question in zip(row, shown[first : first + 2], strict=False):
            with column:
                _ask(trial, question)
    if more := len(trial.questions) - len(shown):
        st.warning(f"{more:,} more take their likely answers. With so many, mend the workbook in Excel.")


def _ask(trial: _Trial, question: Question) -> None:
    answer = question.answer or question.likely
    # A likely answer may change with the others, and its box must then be drawn anew.
    key = f"answer {st.session_state['trials']} {question.id} {question.likely}"
    place = ", cell ".join(filter(None, [question.sheet, question.cell]))
    label = escape(question.text)
    options: dict[str, Any] = {
        "key": key,
        "help": escape(place) or None,
        "on_change": _choose,
        "args": (trial, question, key),
    }
    if question.kind == "date":
        day = min(max(date.fromisoformat(answer), EARLIEST_DAY), LATEST_DAY)
        st.date_input(label, day, EARLIEST_DAY, LATEST_DAY, format="YYYY-MM-DD", **options)
    elif question.kind == "number":
        st.number_input(label, min_value=0.0, value=float(answer), step=1.0, format="%g", **options)
    else:
        labels = {choice.value: choice.label for choice in question.choices}
        position = list(labels).index(answer) if answer in labels else None
        st.selectbox(label, list(labels), position, labels.__getitem__, **options)


def _choose(trial: _Trial, question: Question, key: str) -> None:
    latest: _Trial = st.session_state.get("trial", trial)
    if (answer := question.accepted(st.session_state[key])) is None:
        st.session_state["trials"] += 1  # The box goes back to the answer that is in force.
    else:
        st.session_state["trial"] = _Trial.of(latest.upload, latest.chosen | {question.id: answer})


def _show_actions(session: Session, trial: _Trial) -> None:
    with st.container(horizontal=True):
        st.button(
            "Plan with these answers",
            type="primary",
            disabled=trial.reading is None,
            on_click=_accept,
            args=(session,),
        )
        if trial.reading:
            files.offer_tidied(trial.reading.network, trial.upload.file_name)
        else:
            files.offer_marked(trial.upload, trial.faults)
        st.button("Cancel", on_click=_cancel, args=(session,))


def _accept(session: Session) -> None:
    """It takes the trial as it is now: a figure typed just before the click has changed it."""
    trial: _Trial | None = st.session_state.get("trial")
    if trial and trial.reading:
        session.set_answers(files.answers_key(trial.upload.file_name), trial.answers)
        session.open(trial.reading, trial.upload.file_name, trial.upload.data)


def _cancel(session: Session) -> None:
    """Someone who goes off to mend a fault should not have to choose again."""
    if (trial := st.session_state.get("trial")) and trial.chosen and trial.reading is None:
        session.set_answers(files.answers_key(trial.upload.file_name), trial.chosen)
    session.rejected = None


def _show_outcome(trial: _Trial) -> None:
    if (reading := trial.reading) is None:
        st.error(
            f"With these answers the workbook has {count(len(trial.faults), 'fault')}. "
            "Change an answer, or mend the workbook and upload it again."
        )
        files.show_faults(trial.faults)
        return
    if reading.warnings:
        st.warning(f"{count(len(reading.warnings), 'warning')}. The workbook can be solved, but check these.")
        files.show_faults(reading.warnings, "Warning")
    st.subheader("The figures as read", anchor=False)
    show_tables(reading.network, "trial")
    if reading.conversions:
        st.subheader("Conversions", anchor=False)
        files.show_faults(reading.conversions, "Conversion")


def show_warnings(session: Session) -> None:
    """Beside the plan on every page, for as long as the inputs in use have any."""
    if warnings := session.warnings:
        label = (
            f"**{count(len(warnings), 'warning')} about the inputs.** "
            "The plan may rest on a slip, so open this list before you use it."
        )
        with st.expander(f":orange[{label}]", icon=":material/warning:", key="open_warnings"):
            files.show_faults(warnings, "Warning")
            offer_review(session, "beside warnings")


def offer_review(session: Session, key: str) -> None:
    """A button that brings back the questions about the workbook in use, if it had any."""
    reading = session.reading
    if reading and session.source and (asked := (*reading.answered, *reading.questions)):
        waiting = Rejected(session.file_name, session.source, WorkbookError((), asked))
        st.button(
            "Review my answers",
            icon=":material/quiz:",
            key=f"review {key}",
            on_click=setattr,
            args=(session, "rejected", waiting),
        )
