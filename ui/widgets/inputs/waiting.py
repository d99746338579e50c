"""What the frame of every page shows about the inputs: an upload that waits, a refusal, and warnings."""

import streamlit as st

from turnaround.core.wording import count

from ...state.session import Session
from ...text import escape
from .. import files
from ..importing import uploads
from ..importing.beside_plan import show_ways_back
from ..importing.progress import current_import
from ..importing.screen import show_import
from . import offers
from .questions import show_workbook_questions


def show_waiting_upload(session: Session) -> None:
    """While an upload waits to be checked, its screen takes the place of the page."""
    upload = session.rejected
    if upload is None or not uploads.is_waiting(session):
        return
    if work := current_import(session, upload):
        show_import(work)
    else:
        show_workbook_questions(session, upload)
    st.stop()


def show_input_messages(session: Session) -> None:
    """Draw why the last upload was refused, and whatever stays open about the inputs in use."""
    _show_refusal(session)
    show_ways_back(session)
    if offers.weeks_distort(session):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.warning("Planning by weeks distorts some of these stops or dates. The warnings say which.")
            offers.offer_days(session, "above the page")
    files.show_warning_list(session.warnings)


def _show_refusal(session: Session) -> None:
    upload = session.rejected
    if upload is None:
        return
    faults = upload.error.faults
    kept = " The plan below is still the earlier one." if session.result else ""
    with st.container(border=True):
        st.error(f"**{escape(upload.file_name)} was not used: it has {count(len(faults), 'fault')}.**{kept}")
        files.show_faults(faults)
        with st.container(horizontal=True):
            offers.offer_weeks(session, upload)
            files.offer_marked(upload, faults)
            st.button("Dismiss", on_click=setattr, args=(session, "rejected", None))
