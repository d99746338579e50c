"""Approves the plan on screen."""

from datetime import date

import streamlit as st

from turnaround.core.domain.descriptions import describe_scenario
from turnaround.core.domain.measures import turnaround_count
from turnaround.core.domain.plan import Result
from turnaround.core.errors import PlannerError
from turnaround.core.revisions.approval import LONGEST_NAME, LONGEST_NOTE, approve
from turnaround.core.revisions.drift import against_approved, revisions_of
from turnaround.core.wording import count, listing

from ...state.session import Session
from ...text import escape
from .tables import show_changes, show_records

PROBLEM = "approval problem"
LAST_APPROVAL = "last approval"


def show_approval(session: Session, result: Result) -> None:
    """What approving would change, and the form that does it."""
    revisions = revisions_of(result.network)
    found = against_approved(result)
    if revisions and found and not found.changes:
        st.success(escape(f"The plan on screen is the approved plan, {revisions[-1].label}."))
        st.caption("Export it to keep the revisions with your own files. Undo takes an approval back.")
        digest, changes = st.session_state.get(LAST_APPROVAL, ("", ()))
        if digest == result.network.digest:
            st.markdown(f"**{count(len(changes), 'change')} to the inputs**")
            show_changes(changes)
        return
    starts = count(turnaround_count(result.start_periods), "turnaround")
    st.markdown(
        f"Approving makes the dates of these {starts} the approved ones, and keeps them as a revision."
    )
    if settings := describe_scenario(result.scenario):
        st.warning(escape(f"This plan was made with changed settings, which stay set: {listing(settings)}."))
    with st.form("approve", border=False):
        name, day, note = st.columns([2, 1, 3])
        name.text_input("Name", max_chars=LONGEST_NAME, placeholder="2028 budget", key="revision name")
        day.date_input("Approved on", date.today(), key="revision date", format="YYYY-MM-DD")
        note.text_input(
            "Note", max_chars=LONGEST_NOTE, placeholder="Who agreed it, and why", key="revision note"
        )
        st.form_submit_button(
            "Approve this plan",
            type="primary",
            disabled=session.solving,
            on_click=_approve,
            args=(session, result),
        )
    if problem := st.session_state.pop(PROBLEM, None):
        st.error(escape(problem))
    if found:
        st.markdown(escape(found.sentence))
    if found and found.changes:
        show_records(found.table(), result.case)


def _approve(session: Session, result: Result) -> None:
    name, note, day = (st.session_state[f"revision {part}"] for part in ("name", "note", "date"))
    try:
        approved = approve(result, name, note, day)
    except PlannerError as error:
        st.session_state[PROBLEM] = str(error)
        return
    st.session_state[LAST_APPROVAL] = (approved.network.digest, approved.changes)
    session.use_revised(approved.result, "the approval", session.warnings)
