"""The strip on every page that says how the solve stands, and what is kept of the visitor's work."""

import itertools
import time
from collections.abc import Callable
from contextvars import ContextVar
from pathlib import Path

import streamlit as st

from turnaround.core.domain.descriptions import describe_scenario
from turnaround.core.domain.plan import Result
from turnaround.core.jobs import Job
from turnaround.core.report.figures import certainty
from turnaround.core.store.folder import StoreError
from turnaround.core.store.work import KEPT_DAYS
from turnaround.core.studies.changes.approved import proof_sentence
from turnaround.core.studies.controls import approved_start_count
from turnaround.core.studies.figures import Change, approved_scenario
from turnaround.core.wording import count, listing, money

from ..state import server, tabs, visitor
from ..state.session import Session
from ..state.tabs import current
from ..text import escape

POLL_SECONDS = 1.0
HEARTBEAT_SECONDS = 30
# On a crowded server, polls and redraws would take the processor from the jobs that they wait for.
CROWDED_SECONDS = 4.0
# While there is nothing to show yet, poll every EAGER_SECONDS for the first EAGER_FOR seconds.
EAGER_SECONDS = 0.25
EAGER_FOR = 5.0
# After a change, wait this long for its first plan. Redrawing the old one would only slow the worker down.
HOLD_SECONDS = 1.2
# Redrawing every chart for each small gain would make the page hard to read.
REDRAW_SECONDS = 3.0
REDRAW_SHARE = 0.002  # The least gain that is redrawn, as a share of the turnaround loss.

_TAB_SCRIPT = (Path(__file__).parents[1] / "tab.js").read_text(encoding="utf-8")
_tab: ContextVar[tabs.BrowserTab | None] = ContextVar("tab", default=None)


def begin_page() -> Session:
    """Collects the latest plan, stores what the visitor has just done, and returns their session."""
    session = current()
    session.poll()
    tab = tabs.this_tab()
    _tab.set(tab)
    if tab:
        tab.save()
    while session.awaiting_first and session.result and time.monotonic() < session.asked_at + HOLD_SECONDS:
        if session.ticket is None or session.ticket.job.place:
            break
        time.sleep(0.02)
        current().poll()  # Reading Streamlit's state lets a newer move interrupt this wait.
    return session


def end_page() -> None:
    """Stores what the page itself changed. It must not call Streamlit, which may be ending the run."""
    tab = _tab.get()
    if tab:
        _tab.set(None)
        tab.save()


def show_status(session: Session) -> None:
    """Draws the progress of the solve, the notices, and the reason if there is no plan."""
    tab = tabs.this_tab()
    if tab:
        _name_the_tab(tab)
    if session.solving:
        _watch_solve(session)
    else:
        _watch_other_jobs(session)
    if tab and tab.trouble:
        st.warning(
            f"**Your work is not being kept on disk.** {escape(tab.trouble)} You can carry on, but export "
            "what you want to keep: it would not outlast a restart."
        )
    for number, notice in enumerate(session.notices):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            getattr(st, notice.level)(escape(notice.text))
            st.button("Dismiss", key=f"notice {number}", on_click=session.dismiss, args=(notice,))
    if session.objection:
        st.warning(f"**That move was not made.** {escape(session.objection)}", icon=":material/block:")
    if session.error:
        st.error(f"**The solve did not finish.** {escape(session.error)} Your inputs are kept.")
        st.button("Try again", on_click=session.retry, type="primary")
    if session.refusal:
        _show_refusal(session, session.refusal)
    if session.result and session.result.scenario != session.scenario:
        _show_out_of_date(session, session.result)


def show_forget(session: Session) -> None:
    """Draws "Your stored work", which leads back to earlier work or deletes it all."""
    tab = tabs.this_tab()
    box = st.popover("Your stored work", type="tertiary", key="stored work", on_change="rerun")
    if not box.open:
        return
    with box:
        if tab and not visitor.recognised():
            st.warning("This browser refuses the app's cookie, so your work ends with this tab.")
        st.caption(
            "Your workbook, edits, settings and plans are kept on the computer that runs this app, for "
            f"{KEPT_DAYS} days after you last use them. Nobody else who visits it sees them."
        )
        for name, file_name, used in tabs.other_work(tab) if tab else ():
            label = f"Go back to {escape(file_name or 'a saved scenario')}, {_ago(time.time() - used)}"
            st.button(label, key=f"back to {name}", type="tertiary", on_click=tabs.switch_to, args=(name,))
        keep = st.checkbox("Keep my saved scenarios")
        hint = "In every tab. This cannot be undone."
        st.button("Forget it all", icon=":material/delete:", on_click=_forget, args=(not keep,), help=hint)


def poll(every: float, changed: Callable[[], bool], draw: Callable[[], None]) -> None:
    """Redraws a small part of the page on a timer, and the whole page once something has `changed`."""
    runs = itertools.count()

    def part() -> None:
        # The first run is part of the page's own run, which must not be interrupted.
        if next(runs) and changed():
            st.rerun()
        draw()

    st.fragment(part, run_every=max(every, CROWDED_SECONDS) if server.crowded() else every)()


def poll_pace(job: Job, waiting: bool) -> float:
    """The seconds between polls of a job. `waiting` means that the page has nothing of it to show yet."""
    eager = waiting and not job.place and job.seconds < EAGER_FOR and not server.crowded()
    return EAGER_SECONDS if eager else POLL_SECONDS


def queue_place(job: Job) -> str:
    """A sentence with the job's place in the queue. Empty if it is not waiting."""
    place = job.place
    return f"Waiting for a free worker: number {place} in the queue." if place else ""


def settings_phrase(result: Result) -> str:
    """The settings that a result was solved with, in words."""
    return listing(describe_scenario(result.scenario, result.network)) or "the workbook's own settings"


def _name_the_tab(tab: tabs.BrowserTab) -> None:
    """Puts the tab's name into its address, so that a refresh finds the same work."""
    # Streamlit's page would otherwise go on sending the name that it was opened with.
    if st.query_params.get(tabs.PARAMETER, tab.name) != tab.name:
        st.query_params[tabs.PARAMETER] = tab.name
    st.html("<style>.st-key-tab_name { display: none; }</style>")
    # The time makes the script run again after each change of page.
    data = {"parameter": tabs.PARAMETER, "name": tab.name, "time": tab.seen}
    st.components.v2.component("tab_name", js=_TAB_SCRIPT)(key="tab_name", data=data)


def _forget(scenarios: bool) -> None:
    try:
        tabs.forget(scenarios)
    except StoreError as error:
        current().notify(f"Not everything could be deleted. {error}", "error")
    else:
        current().notify("Your work has been deleted" + (", saved scenarios included." if scenarios else "."))


def _ago(seconds: float) -> str:
    for size, unit in ((86_400, "day"), (3600, "hour"), (60, "minute")):
        if seconds >= size:
            return f"{count(int(seconds // size), unit)} ago"
    return "a moment ago"


def _watch_solve(session: Session) -> None:
    ticket = session.ticket
    assert ticket
    job = ticket.job
    drawn_at = time.monotonic()
    pace = poll_pace(job, session.awaiting_first)

    def changed() -> bool:
        best: Result | None = job.progress
        if not ticket.running or pace != poll_pace(job, session.awaiting_first):
            return True
        if best is None or best.plan is None:
            return False
        if session.awaiting_first or session.result is None:
            return True
        gain = abs(best.plan.profit - (session.result.profit or 0.0))
        due = time.monotonic() > drawn_at + REDRAW_SECONDS and not server.crowded()
        return due and gain > REDRAW_SHARE * abs(best.turnaround_loss or 0.0)

    def draw() -> None:
        session.touch()
        with st.container(horizontal=True, vertical_alignment="center", wrap=False, key="solving"):
            st.markdown(
                f"**{queue_place(job)}**" if job.place else _progress_line(session, job), width="stretch"
            )
            st.button("Stop", on_click=session.stop, disabled=job.stopped, help="Keeps the best plan so far.")

    poll(pace, changed, draw)


def _progress_line(session: Session, job: Job) -> str:
    best: Result | None = job.progress
    if session.asked and session.asked.kind == "by hand":
        return "**Pricing your move.**"
    stage = "Stopping" if job.stopped else best.message.rstrip(".…") if best else "Building the model"
    found = _best_so_far(best, session.references.get("approved")) if best else "No plan yet."
    return f"**Solving, {job.seconds:.0f} s.** {escape(stage)}. {escape(found)}"


def _best_so_far(best: Result, approved: Result | None) -> str:
    """Where there is an approved plan, the measure is the gain over it, not the turnaround loss."""
    if best.plan is None:
        return "No plan yet."
    currency = best.network.settings.currency
    if approved and approved.plan and approved.scenario == approved_scenario(best.scenario):
        gain = Change(best.plan.profit - approved.plan.profit, noise=0.0)
        found = f"Best so far: {money(gain.amount, currency, signed=True)} against the approved plan."
        return found if best.gap is None else f"{found} {proof_sentence(best, gain)}"
    found = f"Best profit so far {money(best.plan.profit, currency)}."
    if best.gap is None:
        return found
    if approved_start_count(best.network):
        return f"{found} No plan can gain more than {money(best.gap, currency)} on top of that."
    return f"{found} {certainty(best)}"


def _watch_other_jobs(session: Session) -> None:
    """Keeps studies on other pages alive, and redraws when a plan to compare with has been found."""
    awaited = list(session.background.values())
    if awaited:

        def draw() -> None:
            session.touch()
            st.container(key="running references").caption("Working out the plan to compare with.")

        poll(POLL_SECONDS, lambda: not all(ticket.running for ticket in awaited), draw)
    else:
        # Only a page with a timer runs again when it reconnects. Any other would miss its first click.
        poll(HEARTBEAT_SECONDS, lambda: False, session.touch)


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
    if session.solving or session.error or (session.refusal and session.refusal.scenario == session.scenario):
        st.caption(shown)
    else:
        st.warning(f"**The settings have changed.** {shown}")
        st.button("Bring it up to date", type="primary", on_click=session.solve)
