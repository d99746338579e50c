"""The first page: what the plan earns, what has changed, and when each turnaround runs."""

import streamlit as st

from turnaround.core.domain.descriptions import describe_scenario
from turnaround.core.domain.plan import Result
from turnaround.core.report.figures import standing
from turnaround.core.report.operations import sales_totals
from turnaround.core.report.tables import schedule_table
from turnaround.core.studies.changes.baseline import PlanChange
from turnaround.core.wording import count, listing
from turnaround.ui import shell
from turnaround.ui.state.session import Session
from turnaround.ui.text import escape
from turnaround.ui.widgets import files
from turnaround.ui.widgets.advice.limits import show_limits
from turnaround.ui.widgets.importing.beside_plan import show_no_gain
from turnaround.ui.widgets.schedule import changes
from turnaround.ui.widgets.schedule.details import show_details
from turnaround.ui.widgets.schedule.headline import show_headline
from turnaround.ui.widgets.schedule.stop_costs import show_stop_costs
from turnaround.ui.widgets.schedule.timeline import chosen_occurrence, show_timeline
from turnaround.ui.widgets.tables import show_table


def show_notices(session: Session) -> None:
    """Lists what the reader left out or interpreted. Its warnings are shown on every page."""
    if session.reading and (notices := session.reading.notices):
        with st.expander(f"{count(len(notices), 'note')} from reading the workbook", icon=":material/info:"):
            files.show_faults(notices, "Left out or interpreted")


def show_standing(session: Session, result: Result, changed: bool, gain: PlanChange | None) -> None:
    """Says how good the plan is, beside the choice of baseline and the way to the pack."""
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, key="standing"):
        settings = listing(describe_scenario(result.scenario, result.network))
        solved = f"Solved with {settings}. " if settings and not changed else ""
        text = standing(result, gain.proof if gain else "")
        if session.solving:
            text = "The search for a better plan goes on."
        st.caption(escape(solved + text), width="stretch")
        changes.show_baseline_choice(session, changed)
        shell.link("pack", "Meeting pack")


session = shell.page("Turnaround schedule")
result = shell.require_plan()
change = changes.baseline_change(session, result)
# Each part has a container of its own, so that the Gantt keeps its place in the page as they come and go.
with st.container(key="answer", gap="xsmall"):
    approved = changes.approved_gain(session, result)
    show_headline(result, change, approved)
    if change:
        changes.show_baseline_change(session, result, change)
    if approved:
        changes.show_approved_gain(session, result, approved)
    show_no_gain(session, result)
    show_standing(session, result, change is not None, approved.result if approved else None)
if result.case.turnarounds:
    chosen = chosen_occurrence(session, result)
    under_gantt, window = show_timeline(session, result, change.schedule_before if change else None, chosen)
    show_limits(session, result)
    table = st.expander("The schedule as a table", key="schedule table", on_change="rerun")
    if table.open:
        with table:
            show_table(schedule_table(result.case, result.start_periods))
    show_notices(session)
    if chosen:
        show_details(session, result, chosen)
    with under_gantt:
        show_stop_costs(session, result, chosen, window)
else:
    st.info("This network has no turnarounds to schedule, so its plan is all production, stocks and sales.")
    shell.link("operations", "See how it operates")
    if result.case.demands:
        st.subheader("Demand and how much of it is served", anchor=False)
        show_table(sales_totals(result), shares=["Share served"])
    show_notices(session)
