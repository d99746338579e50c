"""The chart under the Gantt of what one job's stop would cost through the year."""

import streamlit as st

from turnaround.core.domain.plan import Result
from turnaround.core.domain.schedule import Occurrence
from turnaround.core.report.charts.schedule_charts import stop_cost_chart
from turnaround.core.report.stop_costs import (
    StopCosts,
    has_operations,
    largest_stop,
    priced_spans,
    season_sentence,
    stop_costs,
)
from turnaround.core.report.style import PeriodRange
from turnaround.core.studies.timings import pricing_seconds

from ...state.fingerprint import fingerprint
from ...state.session import Session
from ...text import escape
from ..analysis import run_analysis
from ..charts import chart
from ..status import POLL_SECONDS, poll

_LABEL = "Pricing a stop through the year"
_KNOWN = "stop costs"  # The fingerprint of the inputs, and each job's costs under them.
_MOST_UNASKED_SECONDS = 20


def show_stop_costs(session: Session, result: Result, chosen: Occurrence | None, window: PeriodRange) -> None:
    """Draws the chart for the chosen job or, until one is chosen, for the largest.

    Call it after the page's other analyses have been started, so that it can wait for them.
    """
    case = result.case
    name = chosen.turnaround.name if chosen else largest_stop(case)
    if has_operations(case):
        costs = _in_background(session, result, name)
    else:
        costs = stop_costs(result, name) if any(plant.margin.any() for plant in case.plants) else None
    if costs is None:
        return
    chart(stop_cost_chart(case, costs, result.start_periods[costs.name], window), "Cost of stopping")
    hint = "" if chosen else " Click a bar to see another job."
    st.caption(escape(season_sentence(case, costs) + hint))


def _in_background(session: Session, result: Result, name: str) -> StopCosts | None:
    """A job's costs or, while they are being worked out, the last job's, so that the page does not jump."""
    scenario = result.scenario
    # Only these settings change what a stop loses, so moves, pins and crews do not start the work again.
    settings = (scenario.storage, scenario.only, scenario.price, scenario.demand, scenario.feed_price)
    inputs = fingerprint(result.network, settings, scenario.outages)
    if st.session_state.get(_KNOWN, ("",))[0] != inputs:
        st.session_state[_KNOWN] = (inputs, {})
    known: dict[str, StopCosts] = st.session_state[_KNOWN][1]

    def free() -> bool:
        others = (ticket for label, ticket in session.analyses.values() if label != _LABEL)
        return not any(ticket.running and ticket.unasked for ticket in others)

    if name in known:
        known[name] = known.pop(name)
    elif not free():
        poll(POLL_SECONDS, free, lambda: None)
    else:
        seconds = pricing_seconds(result.case, len(priced_spans(result.case)))
        button = "Show what a stop costs through the year" if seconds > _MOST_UNASKED_SECONDS else None
        run = run_analysis(_LABEL, stop_costs, result, name, button=button, seconds=seconds, quiet=not button)
        if run.error and not button:
            st.caption(escape(f"The cost of stopping was not worked out. {run.error}"))
        if run.result and not run.stopped:
            known[name] = run.result
    return next(reversed(known.values()), None)
