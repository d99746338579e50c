"""Runs an analysis as a job, with its place in the queue, progress, Stop, a retry and a cache."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import streamlit as st

from ..state import server
from ..state.fingerprint import fingerprint
from ..state.session import Session, current, remember
from ..text import escape
from .status import POLL_SECONDS, is_poll, queue_place

MOST_ANALYSES = 32


@dataclass(frozen=True)
class Run:
    """How an analysis stands: its result, or its progress so far."""

    result: Any = None  # None until it is done.
    progress: Any = None  # The latest that the function passed to `on_progress`.
    running: bool = False
    stopped: bool = False  # Cut short, so any result is partial.


def run_analysis(
    label: str, function: Callable[..., Any], /, *args: Any, button: str | None = None, **options: Any
) -> Run:
    """Draws the controls for `function(*args, **options)`, which starts by itself unless given a button.

    It waits for a running solve to end, since the plan that it would describe is still changing.
    """
    session = current()
    key = fingerprint(function.__module__, function.__qualname__, args, sorted(options.items()))
    ticket = session.analyses[key][1] if key in session.analyses else None
    if ticket is None or label in session.requested:
        if button and label not in session.requested:
            st.button(
                button, type="primary", key=f"start {label}", on_click=session.requested.add, args=(label,)
            )
            return Run()
        if session.solving:
            st.info(f"{escape(label)} starts when the solve ends. Stop it to go on with the plan as it is.")
            return Run(running=True)
        ticket = start_analysis(session, label, key, function, args, options)
    remember(session.analyses, key, (label, ticket), MOST_ANALYSES)
    job = ticket.job
    running = ticket.running
    progress = job.progress
    if running:
        _progress(session, label, ticket, progress, time.monotonic())
        return Run(progress=progress, running=True)
    if job.state != "done" or job.stopped:
        _offer_retry(session, label, ticket)
    return Run(job.result, progress, stopped=job.stopped or job.state != "done")


def start_analysis(
    session: Session,
    label: str,
    key: str,
    function: Callable[..., Any],
    args: tuple[Any, ...],
    options: dict[str, Any],
    shared: bool = False,
) -> server.Ticket:
    """Starts the job, and ends any earlier one under the same label, which nobody is looking at now."""
    session.requested.discard(label)
    for earlier, (other, ticket) in list(session.analyses.items()):
        if other == label and ticket.running:
            session.analyses.pop(earlier)[1].release()
    ticket = server.submit(function, args, options, key if shared else None)
    remember(session.analyses, key, (label, ticket), MOST_ANALYSES)
    return ticket


def _offer_retry(session: Session, label: str, ticket: server.Ticket) -> None:
    job = ticket.job
    if job.state == "failed" and not job.stopped:
        st.error(escape(job.error))
    else:
        st.warning(f"{escape(label)} was stopped before the end.")
    st.button("Run it again", key=f"retry {label}", on_click=session.requested.add, args=(label,))


@st.fragment(run_every=POLL_SECONDS)
def _progress(session: Session, label: str, ticket: server.Ticket, drawn: object, drawn_at: float) -> None:
    session.touch()
    job = ticket.job
    if is_poll(drawn_at) and (not ticket.running or job.progress is not drawn):
        st.rerun()
    detail = queue_place(job) or getattr(job.progress, "message", "") or f"{job.seconds:.0f} s"
    with st.container(horizontal=True, vertical_alignment="center", key=f"running {label}"):
        st.progress(_fraction(job.progress), text=escape(f"{label}: {detail}"))
        st.button("Stop", key=f"stop {label}", on_click=ticket.stop, disabled=job.stopped)


def _fraction(progress: object) -> float:
    match progress:
        case (int() as done, int() as total) if total:
            fraction = done / total
        case float():
            fraction = progress
        case _:
            fraction = getattr(progress, "fraction", 0.0)
    return min(max(float(fraction), 0.0), 1.0)
