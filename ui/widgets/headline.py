"""The figures at the top of the first page."""

from dataclasses import replace

import streamlit as st
from turnaround.core.domain import measures
from turnaround.core.domain.plan import Result
from turnaround.core.domain.scenario import Scenario
from turnaround.core.report import figures
from turnaround.core.studies.figures import Figures
from turnaround.core.studies.integration import Candidate, Integration, integration_value, weeks_by_quarter
from turnaround.core.wording import count, money

from ..state import server
from ..state.fingerprint import fingerprint
from ..state.session import Session
from ..text import escape
from .analysis import start_analysis
from .status import POLL_SECONDS

_GAIN = "Gain from integration"
_GAIN_HELP = (
    "Profit above that of a maintenance-only plan: a schedule that obeys crews, cycles and rules but ignores "
    "production and demand, operated as well as it can be."
)


def show_headline(session: Session, result: Result) -> None:
    case = result.case
    loss = result.turnaround_loss
    with st.container(horizontal=True, gap="xsmall", key="headline"):
        discounted = ", discounted" if result.network.settings.discount_rate else ""
        horizon = f"over {count(case.weeks, 'week')}{discounted}"
        _figure(
            "Profit",
            money(result.profit or 0.0, case.currency),
            horizon,
            "Revenue less every cost and penalty.",
        )
        if case.turnarounds:
            hint = "Profit with no turnarounds at all, less this plan's. The schedule keeps this low."
            turnarounds = f"from {count(measures.turnaround_count(result.schedule), 'turnaround')}"
            _figure("Turnaround loss", "–" if loss is None else money(loss, case.currency), turnarounds, hint)
            _show_gain(session, result)
        _figure(
            "Demand served",
            figures.percent(measures.served_share(result)),
            "across all markets",
            figures.SERVED_MEANING,
        )
        if case.turnarounds:
            busy, size = measures.peak_crew(result)
            limit = "workers, with no limit" if size is None else f"of {count(size, 'worker')}"
            _figure("Peak crew", f"{busy:,g}", limit, "The most workers on turnarounds in any one week.")


def _figure(label: str, value: str, note: str, hint: str) -> None:
    with st.container(border=True, gap=None):
        st.metric(label, escape(value), help=hint)
        st.caption(note)


def _show_gain(session: Session, result: Result) -> None:
    # Maintenance-only plans depend on the settings alone, so they are priced once however ours improves.
    key = fingerprint(_GAIN, result.network, result.scenario)
    if key not in session.analyses or _GAIN in session.requested:
        if session.solving:  # Pricing them now would take a core from the search.
            _figure(_GAIN, "…", "after the solve", _GAIN_HELP)
            return
        shared = result.scenario == Scenario() and session.on_opening_workbook
        start_analysis(session, _GAIN, key, integration_value, (result,), {}, shared)
    ticket = session.analyses[key][1]
    if ticket.running:
        _await_gain(ticket)
    elif ticket.job.state != "done":
        with st.container(border=True, gap=None):
            st.metric(_GAIN, "–", help=escape(ticket.job.error or ""))
            st.button("Work it out again", type="tertiary", on_click=session.requested.add, args=(_GAIN,))
    else:
        ours = Candidate(Figures.of(result), weeks_by_quarter(result.case, result.schedule))
        integration = replace(ticket.job.result, ours=ours)
        session.add_tables(result, integration.tables())
        _gain_figure(integration, result.case.currency, session.solving)


def _gain_figure(integration: Integration, currency: str, solving: bool) -> None:
    hint = f"{_GAIN_HELP} {escape(integration.sentence)}"
    if integration.gain is None:
        _figure(_GAIN, "–", "no plan to compare with", hint)
    else:
        note = "within the search's noise" if integration.within_noise else "over a maintenance-only plan"
        note = "so far; still searching" if solving else note
        _figure(_GAIN, money(integration.gain, currency, signed=True), note, hint)


def _await_gain(ticket: server.Ticket) -> None:
    with st.container(border=True, gap=None, key="running gain"):
        st.metric(_GAIN, "…", help=_GAIN_HELP)
        _redraw_when_done(ticket)


@st.fragment(run_every=POLL_SECONDS)
def _redraw_when_done(ticket: server.Ticket) -> None:
    if not ticket.running:
        st.rerun()
    st.caption("being worked out")
