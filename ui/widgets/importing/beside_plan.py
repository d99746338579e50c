"""What stands beside the plan of an imported list."""

import streamlit as st

from turnaround.core.domain.plan import Result, schedule_of

from ...state.session import Session
from . import uploads
from .progress import ASSUMPTIONS, COLUMNS, REVIEW, reopen_at
from .review import with_inputs

WAYS_BACK = {COLUMNS: "Columns and cells", ASSUMPTIONS: "Assumptions", REVIEW: "Review of your own plan"}


def show_ways_back(session: Session) -> None:
    """Draw a button for each screen of the import, if the inputs in use came through it."""
    if not uploads.is_imported(session):
        return
    with st.container(horizontal=True, vertical_alignment="center", gap="small", key="ways_back"):
        st.caption("Imported list:", width="content")
        for stage, label in WAYS_BACK.items():
            st.button(f":blue[:small[{label}]]", type="tertiary", on_click=reopen_at, args=(session, stage))


def show_no_gain(session: Session, result: Result) -> None:
    """Say so when the plan of an imported list keeps every date, and name the inputs that would matter."""
    if not uploads.is_imported(session) or session.solving or result.plan is None:
        return
    dated = any(job.terms.approved_inside for job in result.case.turnarounds.values())
    if (
        not dated
        or schedule_of(result).moves
        or result.scenario.keep_approved
        or result.scenario.most_moves == 0
    ):
        return
    proven = result.status == "optimal"
    lead = "Nothing can be gained by moving a job." if proven else "No move was found that gains anything."
    st.info(with_inputs(f"**{lead}** Your own dates stand.", result.case))
    st.button("Change the assumptions", on_click=reopen_at, args=(session, ASSUMPTIONS))
