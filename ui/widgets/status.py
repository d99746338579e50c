"""The strip on every page that says how the solve stands and which settings the plan belongs to."""

import time

import streamlit as st
from turnaround.core.domain.descriptions import describe_scenario
from turnaround.core.domain.plan import Result
from turnaround.core.jobs import Job
from turnaround.core.report.figures import certainty
from turnaround.core.wording import listing, money

from ..state.session import Session
from ..text import escape

POLL_SECONDS = 1.0
# Redrawing every chart for each small gain would make the page hard to read.
REDRAW_SECONDS = 3.0
REDRAW_SHARE = 0.002  # Of the turnaround loss.


def show_status(session: Session) -> None:
    if session.solving:
        _solve_progress(session, time.monotonic())
    elif any(ticket.running for _, ticket in session.analyses.values()):
        _keep_alive(session)
    if session.error:
        st.error(f"**The solve did not finish.** {escape(session.error)} Your inputs are kept.")
        st.button("Try again", on_click=session.retry, type="primary")
    if session.refusal:
        _show_refusal(session, session.refusal)
    if session.result and session.result.scenario != session.scenario:
        _show_out_of_date(session, session.result)


def queue_place(job: Job) -> str:
    return f"Waiting for a free worker: number {place} in the queue." if (place := job.place) else ""


def is_poll(drawn_at: float) -> bool:
    """Whether a fragment is running on its timer. In the page's own run it must let the page finish."""
    return time.monotonic() - drawn_at > POLL_SECONDS / 2


def settings_phrase(result: Result) -> str:
    return listing(describe_scenario(result.scenario)) or "the workbook's own settings"


@st.fragment(run_every=10)
def _keep_alive(session: Session) -> None:
    session.touch()


@st.fragment(run_every=POLL_SECONDS)
def _solve_progress(session: Session, drawn_at: float) -> None:
    session.touch()
    ticket = session.ticket
    age = time.monotonic() - drawn_at
    if ticket is None:
        st.rerun()
    job = ticket.job
    best: Result | None = job.progress
    if is_poll(drawn_at) and (not ticket.running or _worth_redrawing(session.result, best, age)):
        st.rerun()
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, key="solving"):
        st.markdown(f"**{queue_place(job)}**" if job.place else _progress_line(job, best), width="stretch")
        st.button("Stop", on_click=session.stop, disabled=job.stopped, help="Keeps the best plan so far.")


def _progress_line(job: Job, best: Result | None) -> str:
    stage = "Stopping" if job.stopped else best.message.rstrip(".…") if best else "Building the model"
    found = "No plan yet."
    if best and best.plan:
        found = f"Best profit so far {money(best.plan.profit, best.network.settings.currency)}."
        found += "" if best.gap is None else f" {certainty(best)}"
    return f"**Solving, {job.seconds:.0f} s.** {escape(stage)}. {escape(found)}"


def _worth_redrawing(shown: Result | None, best: Result | None, age: float) -> bool:
    if best is None or best.plan is None:
        return False
    if shown is None or shown.scenario != best.scenario:
        return True
    change = abs(best.plan.profit - (shown.profit or 0.0))
    return age > REDRAW_SECONDS and change > REDRAW_SHARE * abs(best.turnaround_loss or 0.0)


def _show_refusal(session: Session, refusal: Result) -> None:
    verdict = "No plan exists" if refusal.status == "infeasible" else "No plan was found"
    reasons = "\n\n".join(map(escape, refusal.message.removeprefix(f"{verdict}.").splitlines()))
    st.error(f"**{verdict} with {escape(settings_phrase(refusal))}.**\n\n{reasons}", icon=":material/block:")
    with st.container(horizontal=True):
        for number, remedy in enumerate(refusal.remedies):
            label = escape(remedy.label)
            key = f"remedy {number}"
            st.button(label, key=key, type="primary", on_click=session.solve, args=(remedy.scenario,))


def _show_out_of_date(session: Session, result: Result) -> None:
    shown = f"The plan on screen is for {escape(settings_phrase(result))}."
    if session.solving or (session.refusal and session.refusal.scenario == session.scenario):
        st.caption(shown)
    else:
        st.warning(f"**The settings have changed.** {shown} Press Solve to bring it up to date.")
