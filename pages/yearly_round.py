"""Approve a plan, record what happened and roll forward, and see how the plan has drifted."""

import streamlit as st

from turnaround.core.domain.plan import Result
from turnaround.core.revisions.history import against_plan
from turnaround.core.studies.risk.history import past_overruns
from turnaround.ui import shell
from turnaround.ui.text import escape
from turnaround.ui.widgets.revisions.approving import show_approval
from turnaround.ui.widgets.revisions.comparing import show_revisions
from turnaround.ui.widgets.revisions.rolling import show_rolling
from turnaround.ui.widgets.revisions.tables import show_records


def show_history(result: Result) -> None:
    """Actuals against plan, and the way to use their overruns."""
    if not result.network.history:
        st.info("Nothing is recorded yet. Jobs appear here once the plan is rolled past them.")
        return
    found = against_plan(result.network)
    st.markdown(escape(found.sentence))
    show_records(found.table.drop(columns="Actual days"), result.case)
    st.caption("A blank was not reported. For a job under way or slipped, the figures are those expected.")
    if overruns := past_overruns(result.network):
        st.markdown(escape(overruns.sentence))
        shell.link("risk", "Use these overruns as the risk assumptions")


session = shell.page("Yearly round", "Approve a plan, record what happened, and carry the plan on.")
result = shell.require_plan()
approving, rolling, revisions, history = st.tabs(
    ["Approve", "Record and roll forward", "Revisions", "Actuals against plan"],
    key="round tab",
    on_change="rerun",
)
if approving.open:
    with approving:
        show_approval(session, result)
if rolling.open:
    with rolling:
        show_rolling(session, result)
if revisions.open:
    with revisions:
        show_revisions(result)
if history.open:
    with history:
        show_history(result)
