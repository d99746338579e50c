"""What can go wrong: the stress test, a sturdier plan, and the best cycle once failures count."""

import streamlit as st

from turnaround.core.studies.timings import futures_seconds
from turnaround.ui import shell
from turnaround.ui.text import escape
from turnaround.ui.widgets import risk_views
from turnaround.ui.widgets.cluster import choose_scheduler
from turnaround.ui.widgets.risk_assumptions import current_assumptions, offer_past_overruns, show_controls

LONGEST_FIRST_WAIT = 60  # Seconds. Beyond it, the page begins with fewer futures.

session = shell.page("What can go wrong?", "Overruns, sudden shutdowns, and swings in demand and prices.")
result = shell.require_plan()
assumptions = current_assumptions(session, result.network)

with st.container(key="risk caveat"):
    if assumptions.caveat:
        st.warning(f"{escape(assumptions.caveat)} Set your own below.", icon=":material/science:")
with st.container(key="risk offer"):
    offer_past_overruns(session, result.network)
with st.expander("Assumptions"):
    show_controls(session, result.network, assumptions)
with st.container(horizontal=True):
    runs = st.selectbox(
        "Futures",
        [20, 50, 100, 200, 500, 1000],
        index=3 if futures_seconds(result.case, 200) < LONGEST_FIRST_WAIT else 1,
        key="risk runs",
        persist_state="session",
        width=160,
        help="Four times as many halve the sampling error. On a large network each takes a second or two, "
        "and a stopped stress test keeps those already done.",
    )
    seed = st.number_input(
        "Seed",
        0,
        999_999,
        1,
        key="risk seed",
        persist_state="session",
        width=160,
        help="The same seed draws the same futures.",
    )
    scheduler = choose_scheduler()
options = {"runs": runs, "seed": seed, "assumptions": assumptions, "scheduler": scheduler}

stress, sturdier, cycles = st.tabs(["Stress test", "A sturdier plan", "Which cycle?"])
with stress:
    risk_views.show_stress_test(session, result, options)
for tab, show in ((sturdier, risk_views.show_sturdier_plan), (cycles, risk_views.show_cycles)):
    with tab:
        if result.case.turnarounds:
            show(session, result, options)
        else:
            st.info("This network has no turnarounds, so there is no schedule to change.")
