"""The jobs that a plan leaves out, and those that start at their due date."""

import streamlit as st

from turnaround.core.domain.plan import Result
from turnaround.core.studies.limits.due_dates import buffer_cost, due_dates
from turnaround.core.studies.limits.left_out import left_out, what_would_bring_in
from turnaround.core.studies.naming import without_week_numbers
from turnaround.core.wording import money

from ...state.session import Session
from ...text import escape
from ..analysis import run_analysis
from ..figures_table import show_amounts


def show_limits(session: Session, result: Result) -> None:
    """A sentence on each. Opening one starts the searches that price it."""
    _show_left_out(session, result)
    _show_due_dates(session, result)


def _show_left_out(session: Session, result: Result) -> None:
    found = left_out(result)
    if not found.jobs:
        return
    label = f"{escape(found.sentence)} :blue[See what would change that]"
    box = st.expander(label, key="left out", on_change="rerun", icon=":material/playlist_remove:")
    if not box.open:
        return
    with box:
        run = run_analysis("Trying each job", what_would_bring_in, result)
        found = run.latest or found
        for job in found.jobs:
            cost = f" (Skip cost {money(job.skip_cost, found.currency)})" if job.skip_cost else ""
            st.markdown(f"**{escape(job.label)}**{escape(cost)}: {escape(job.remedy or '…')}")
        if run.result:
            session.add_finding(result, "left out", run.result)


def _show_due_dates(session: Session, result: Result) -> None:
    found = due_dates(result)
    if not found.tight:
        return
    label = f"{escape(found.sentence)} :blue[See what a month's buffer would cost]"
    box = st.expander(label, key="due dates", on_change="rerun", icon=":material/schedule:")
    if not box.open:
        return
    with box:
        priced = run_analysis(
            "Planning with a month's buffer", buffer_cost, result, effort=session.effort
        ).result
        if priced and priced.cost:
            st.info(escape(priced.cost))
            session.add_finding(result, "due dates", priced)
        if priced and priced.buffered:
            st.button("Use the plan with the buffer", on_click=session.use_result, args=(priced.buffered,))
        for table in found.tables().values():
            show_amounts(without_week_numbers(table))
