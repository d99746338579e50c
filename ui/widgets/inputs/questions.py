"""The questions that one of our own workbooks raises, asked before its plan."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any
from uuid import uuid4

import streamlit as st

from turnaround.core import importer
from turnaround.core.wording import count
from turnaround.core.workbook import Fault, Question, Reading, WorkbookError
from turnaround.core.workbook.overrides import OVERRIDES

from ...state.session import Rejected, Session
from ...text import escape
from .. import files
from ..importing import uploads
from .preview import show_tables

MOST_SHOWN = 60
EARLIEST_DAY = date(1950, 1, 1)
LATEST_DAY = date(2199, 12, 31)
Choose = Callable[[Mapping[str, str]], None]


@dataclass
class _Trial:
    """An upload read with the answers that the user chose, and the likely answer to every other question."""

    upload: Rejected
    chosen: dict[str, Any]
    answers: dict[str, Any] = field(default_factory=dict)
    questions: tuple[Question, ...] = ()
    reading: Reading | None = None
    faults: tuple[Fault, ...] = ()
    drawing: str = field(default_factory=lambda: uuid4().hex)

    def choose(self, answers: Mapping[str, str]) -> None:
        """An offer that the user has not seen stays open, so that its button shows beside the plan."""
        self.chosen = self.chosen | dict(answers)
        likely = importer.likely_answers(self.upload.data, self.chosen)
        self.answers = {key: value for key, value in likely.items() if key not in OVERRIDES} | self.chosen
        outcome: Reading | WorkbookError
        try:
            outcome = self.reading = importer.read_workbook(self.upload.data, self.answers)
            self.faults = ()
        except WorkbookError as error:
            outcome, self.reading, self.faults = error, None, error.faults
        self.questions = (*outcome.answered, *(each for each in outcome.questions if each.blocking))


def show_workbook_questions(session: Session, upload: Rejected) -> None:
    """Draw the questions with their likely answers, and under them the figures that those answers give."""
    trial: _Trial | None = st.session_state.get("trial")
    if trial is None or trial.upload is not upload:
        with st.spinner("Reading the workbook"):
            trial = _Trial(upload, session.answers_for(uploads.answers_key(upload.file_name)))
            trial.choose({})
        st.session_state["trial"] = trial
    with st.container(horizontal=True, key="page_head"):
        st.title(f"{count(len(trial.questions), 'question')} before the plan", anchor=False)
    st.caption(
        f"About **{escape(upload.file_name)}**. The likely answers are filled in: change any that is wrong, "
        "and check the figures below. Your answers are kept for the next time you upload this file."
    )
    ask_all(trial.questions, trial.drawing, trial.choose)
    _show_actions(session, trial)
    _show_outcome(trial)


def ask_all(questions: Sequence[Question], drawing: str, choose: Choose) -> None:
    """Draw a box for each question, two to a row. `drawing` tells this upload's boxes from another's."""
    if not questions:
        return
    shown = questions[:MOST_SHOWN]
    with st.container(border=True, key="questions"):
        for first in range(0, len(shown), 2):
            row = st.columns(2, vertical_alignment="bottom")
            for column, question in zip(row, shown[first : first + 2], strict=False):
                with column:
                    _ask(question, drawing, choose)
        if more := len(questions) - len(shown):
            st.warning(f"{more:,} more take their likely answers. With so many, mend the file itself.")


def _ask(question: Question, drawing: str, choose: Choose) -> None:
    answer = question.answer or question.likely
    # A likely answer may change with the others, and its box must then be drawn anew.
    key = f"answer {drawing} {question.id} {question.likely}"

    def take_answer() -> None:
        accepted = question.accepted(st.session_state[key])
        if accepted is not None:
            choose({question.id: accepted})
        elif question.kind == "number":
            st.session_state[key] = float(answer)
        else:
            st.session_state[key] = date.fromisoformat(answer) if question.kind == "date" else answer

    place = ", cell ".join(filter(None, [question.sheet, question.cell]))
    label = escape(question.text)
    options: dict[str, Any] = {"key": key, "help": escape(place) or None, "on_change": take_answer}
    if question.kind == "date":
        day = min(max(date.fromisoformat(answer), EARLIEST_DAY), LATEST_DAY)
        st.date_input(label, day, EARLIEST_DAY, LATEST_DAY, format="YYYY-MM-DD", **options)
    elif question.kind == "number":
        st.number_input(label, min_value=0.0, value=float(answer), step=1.0, format="%g", **options)
    else:
        labels = {choice.value: choice.label for choice in question.choices}
        position = list(labels).index(answer) if answer in labels else None
        st.selectbox(label, list(labels), position, labels.__getitem__, **options)


def _show_actions(session: Session, trial: _Trial) -> None:
    with st.container(horizontal=True):
        st.button(
            "Plan with these answers",
            type="primary",
            disabled=trial.reading is None,
            on_click=_accept,
            args=(session, trial),
        )
        if trial.reading:
            files.offer_tidied(trial.reading.network, trial.upload.file_name)
        else:
            files.offer_marked(trial.upload, trial.faults)
        st.button("Cancel", on_click=_cancel, args=(session, trial))


def _accept(session: Session, trial: _Trial) -> None:
    if trial.reading:  # A figure typed just before the click may have brought a fault.
        session.set_answers(uploads.answers_key(trial.upload.file_name), trial.answers)
        session.open(trial.reading, trial.upload.file_name, trial.upload.data)
        st.session_state.pop("trial", None)


def _cancel(session: Session, trial: _Trial) -> None:
    """Someone who goes off to mend a fault should not have to choose again."""
    if trial.chosen and trial.reading is None:
        session.set_answers(uploads.answers_key(trial.upload.file_name), trial.chosen)
    session.rejected = None
    st.session_state.pop("trial", None)


def _show_outcome(trial: _Trial) -> None:
    reading = trial.reading
    if reading is None:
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


def offer_review(session: Session, key: str) -> None:
    """Draw a button that brings back the questions about the workbook in use, if it had any."""
    if session.reading and session.source and session.reading.answered and not uploads.is_imported(session):
        st.button(
            "Review my answers",
            icon=":material/quiz:",
            key=f"review {key}",
            on_click=uploads.reopen,
            args=(session,),
        )
