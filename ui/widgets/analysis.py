"""Runs an analysis as a job, with its place in the queue, progress, Stop, a retry and a cache."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import streamlit as st

from turnaround.core.studies.progress import Progress
from turnaround.core.wording import count

from ..state import server
from ..state.fingerprint import fingerprint
from ..state.recent import remember
from ..state.session import Session
from ..state.tabs import current
from ..text import escape
from .status import poll, poll_pace, queue_place

MOST_ANALYSES = 32
PARTIAL_SECONDS = 1.5  # Between redraws of a page for more of a partial answer.


@dataclass(frozen=True)
class Run:
    """How an analysis stands: its result, or its progress so far."""

    result: Any = None  # None until it is done.
    progress: Any = None  # The latest that the function passed to `on_progress`.
    running: bool = False
    stopped: bool = False  # Cut short, so any result is partial.
    error: str | None = None

    @property
    def latest(self) -> Any:
        """The result, or else the partial answer so far. A count of steps done is not an answer."""
        return self.result if self.result is not None else _partial(self.progress)


def run_analysis(
    label: str,
    function: Callable[..., Any],
    /,
    *args: Any,
    button: str | None = None,
    shows: str = "",
    seconds: float | None = None,
    wait: bool = True,
    quiet: bool = False,
    **options: Any,
) -> Run:
    """Draws the controls for `function(*args, **options)`, which starts by itself unless given a button.

    `shows` says what it will show, and `seconds` about how long it takes. Unless told not to `wait`, it
    starts after a running solve, whose plan is still changing. A `quiet` one draws nothing.
    """
    session = current()
    key = fingerprint(function.__module__, function.__qualname__, args, sorted(options.items()))
    about = f"{escape(shows)} {_duration(seconds)}".strip()
    ticket = session.analyses[key][1] if key in session.analyses else None
    if ticket is None or ticket.job.abandoned or label in session.requested:
        if button and ticket is None and label not in session.requested:
            if about:
                st.caption(about)
            st.button(
                button, type="primary", key=f"start {label}", on_click=session.requested.add, args=(label,)
            )
            return Run()
        if session.solving and wait:
            if not quiet:
                st.info(
                    f"{escape(label)} starts when the solve ends. Stop it to go on with the plan as it is."
                )
            return Run(running=True)
        ticket = start_analysis(session, label, key, function, args, options)
        ticket.unasked = button is None
    remember(session.analyses, key, (label, ticket), MOST_ANALYSES)
    job = ticket.job
    running = ticket.running
    progress = job.progress
    if running:
        _watch(session, label, ticket, progress, None if quiet else about)
        return Run(progress=progress, running=True)
    cut_short = job.stopped or job.state != "done"
    if cut_short and not quiet:
        _offer_retry(session, label, ticket)
    return Run(job.result, progress, stopped=cut_short, error=None if job.stopped else job.error)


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
    ticket = server.submit(function, args, options, key if shared else None, session.network)
    remember(session.analyses, key, (label, ticket), MOST_ANALYSES)
    return ticket


def _offer_retry(session: Session, label: str, ticket: server.Ticket) -> None:
    job = ticket.job
    if job.state == "failed" and not job.stopped:
        st.error(escape(job.error))
    else:
        st.warning(f"{escape(label)} was stopped before the end.")
    st.button("Run it again", key=f"retry {label}", on_click=session.requested.add, args=(label,))


def _watch(session: Session, label: str, ticket: server.Ticket, drawn: object, about: str | None) -> None:
    """Redraw the page for each partial answer and at the end. Without `about`, no progress bar is drawn."""
    job = ticket.job
    drawn_at = time.monotonic()
    blank = _partial(drawn) is None
    pace = poll_pace(job, blank)

    def changed() -> bool:
        fresh = job.progress is not drawn and _partial(job.progress) is not None
        due = blank or time.monotonic() > drawn_at + PARTIAL_SECONDS
        return not ticket.running or (fresh and due) or pace != poll_pace(job, blank)

    def draw() -> None:
        session.touch()
        if about is None:
            st.html('<style>[class*="st-key-running-quietly"] { display: none; }</style>')
            st.container(key=f"running quietly {label}").empty()
            return
        detail = queue_place(job) or getattr(job.progress, "message", "") or f"{job.seconds:.0f} s"
        with st.container(horizontal=True, vertical_alignment="center", key=f"running {label}"):
            st.progress(_fraction(job.progress), text=escape(f"{label}: {detail}"))
            st.button("Stop", key=f"stop {label}", on_click=ticket.stop, disabled=job.stopped)
        if about and blank:
            st.caption(about)

    poll(pace, changed, draw)


def _partial(progress: Any) -> Any:
    match progress:
        case float() | (int(), int()):
            return None
    return None if type(progress) is Progress else progress


def _duration(seconds: float | None) -> str:
    if seconds is None:
        return ""
    if seconds < 7.5:
        return "It takes a few seconds."
    if seconds < 55:
        return f"It takes about {10 * round(seconds / 10)} seconds."
    return f"It takes about {count(round(seconds / 60), 'minute')}."


def _fraction(progress: object) -> float:
    match progress:
        case (int() as done, int() as total) if total:
            fraction = done / total
        case float():
            fraction = progress
        case _:
            fraction = getattr(progress, "fraction", 0.0)
    return min(max(float(fraction), 0.0), 1.0)
