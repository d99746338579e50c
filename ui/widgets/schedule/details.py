"""The pane under the Gantt: one turnaround's dates, crew, cost and cover, and the means to move or pin it."""

from collections.abc import Callable
from dataclasses import replace

import streamlit as st

from turnaround.core.domain.directory import Directory
from turnaround.core.domain.plan import Result
from turnaround.core.domain.schedule import Occurrence
from turnaround.core.report.charts.explain_charts import move_cost_chart
from turnaround.core.report.charts.gantt import crew_text, dates_text, length_text
from turnaround.core.studies.changes.moves import start_text
from turnaround.core.studies.impact import Impact, facts, turnaround_impact
from turnaround.core.studies.why_week import WhyThisWeek, why_this_week
from turnaround.core.wording import count, listing, money

from ...state.session import Session
from ...text import escape
from ..analysis import run_analysis
from ..charts import chart
from ..settings import show_undo
from ..tables import show_table
from .timeline import choice_number, choose, pinned_starts

_CHART_HEIGHT = 210
# Scrolls just enough that the pane does not hide the chosen bar, once that is drawn.
_REVEAL = """
export default function ({ data }) {
  if (window.revealed === data) return;
  window.revealed = data;
  let looks = 12;
  const timer = setInterval(() => {
    const bar = document.querySelector('[aria-label="Chosen"]')?.getBoundingClientRect();
    const pane = document.querySelector(".st-key-details");
    if (--looks < 0) clearInterval(timer);
    if (!bar || !pane) return;
    const hidden = bar.bottom + 0.46 * innerHeight + 40 - innerHeight;
    const main = document.querySelector('[data-testid="stMain"]');
    if (hidden > 0 || bar.top < 70) main.scrollBy({ top: hidden > 0 ? hidden + 60 : bar.top - 130 });
    clearInterval(timer);
  }, 300);
}
"""


def show_details(session: Session, result: Result, occurrence: Occurrence) -> None:
    case = result.case
    turnaround = occurrence.turnaround
    with st.container(key="details", border=True, gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
            about = [turnaround.kind, dates_text(case, occurrence), length_text(case, occurrence)]
            st.markdown(
                f"**{escape(turnaround.name)}** · {escape(' · '.join(filter(None, about)))}", width="stretch"
            )
            show_undo(session, "undo in details")
            st.button("Close", icon=":material/close:", on_click=choose, args=(session, None))
        left, right = st.columns([5, 6], gap="medium")
        with left:
            impact = _show_impact(session, result, occurrence)
        with right:
            _show_other_weeks(session, result, occurrence)
        if impact.cover:
            st.markdown("**How its markets are covered**")
            show_table(impact.cover_table(), height="content")
        chosen = f"{turnaround.name} {occurrence.start} {choice_number()}"
        st.components.v2.component("reveal", js=_REVEAL)(key="reveal", data=chosen)


def _show_impact(session: Session, result: Result, occurrence: Occurrence) -> Impact:
    case = result.case
    asked = (result, occurrence.turnaround.name, occurrence.start)
    run = run_analysis("Pricing the turnaround", turnaround_impact, *asked, quiet=True)
    impact: Impact = run.result or facts(*asked)
    waiting = "after the search" if session.solving else "being worked out" if run.running else "not known"
    lost = waiting if impact.lost_margin is None else money(impact.lost_margin, case.currency)
    lines = {
        "Cost": _cost_text(impact, case.currency),
        "Lost margin": lost,
        "Crew": crew_text(occurrence),
        "Stops": listing(list(occurrence.turnaround.losses)),
        "Overlaps": listing(list(impact.overlaps)),
        "Approved": _approved_text(result, occurrence),
        "Due by": _due_text(result, impact),
    }
    with st.container(key="facts", gap=None):
        st.table({f"**{label}**": escape(text) for label, text in lines.items() if text}, border=False)
    if run.error:
        st.error(escape(run.error))
    if impact.cover:
        st.markdown(escape(impact.cover_sentence))
    return impact


def _cost_text(impact: Impact, currency: str) -> str:
    extras = {"extra hires": impact.premiums, "moving it": impact.move_cost}
    parts = [f"{money(amount, currency)} for {name}" for name, amount in extras.items() if amount]
    return money(impact.spending, currency) + (f", with {listing(parts)}" if parts else "")


def _approved_text(result: Result, occurrence: Occurrence) -> str:
    week = occurrence.turnaround.terms.approved
    if week is None or occurrence.number != 1:
        return ""
    shift = occurrence.start - week
    now = f"now {count(abs(shift), 'week')} {'later' if shift > 0 else 'earlier'}" if shift else "kept"
    return f"{start_text(result.case.horizon, week)} ({now})"


def _due_text(result: Result, impact: Impact) -> str:
    if impact.due is None:
        return ""
    slack = f"{count(impact.slack, 'week')} to spare" if impact.slack else "no time to spare"
    return f"{start_text(result.case.horizon, impact.due)} ({slack})"


def _show_other_weeks(session: Session, result: Result, occurrence: Occurrence) -> None:
    if occurrence.under_way:
        st.caption("It is already under way, so it cannot be moved.")
        return
    name = occurrence.turnaround.name
    timing = occurrence.turnaround.timing
    starts = result.start_periods[name]
    others = (week for week in range(1, timing.last_start + 1) if week not in starts)
    weeks = [week for week in others if timing.moved(starts, occurrence.number - 1, week)]
    if not weeks:
        frozen = occurrence.start <= timing.terms.frozen_until
        reason = "It is in the frozen period" if frozen else "Its own dates allow no other start"
        st.caption(f"{reason}, so it cannot be moved.")
        return
    week = _show_actions(session, result, occurrence, weeks)
    free = _without_its_pin(result, occurrence)
    run = run_analysis("Pricing other weeks", why_this_week, free, name, occurrence.start, quiet=True)
    why = run.latest
    if not isinstance(why, WhyThisWeek):
        when = "once the search has ended" if session.solving else "in a moment"
        st.caption(escape(run.error or f"What other weeks would cost appears here {when}."))
        return
    st.markdown(escape(_option_text(why, week, run.running)))
    costs = move_cost_chart(why, result.case.horizon, legend_columns=3)
    chart(costs.properties(height=_CHART_HEIGHT), f"{name} other weeks")
    if run.result:
        st.caption(escape(why.sentence))
        session.add_tables(result, why.tables())


def _without_its_pin(result: Result, occurrence: Occurrence) -> Result:
    """A move takes its pin along, so the pin rules out no other week."""
    directory = Directory.of(result.case)
    own = (occurrence.turnaround.name, occurrence.start)
    pins = [pin for pin in result.scenario.pins if (directory.only_turnaround(pin.plant), pin.week) != own]
    return replace(result, scenario=replace(result.scenario, pins=tuple(pins)))


def _show_actions(session: Session, result: Result, occurrence: Occurrence, weeks: list[int]) -> int:
    """Gives the start week that is chosen."""
    name = occurrence.turnaround.name
    start = occurrence.start
    options = sorted([*weeks, start])
    pinned = (name, start) in pinned_starts(result)
    with st.container(horizontal=True, gap="xsmall", vertical_alignment="center", key="actions"):
        week = st.selectbox(
            "New start",
            options,
            options.index(start),
            lambda week: start_text(result.case.horizon, week).replace("week", "Week"),
            key=f"new start {name} {start}",
            label_visibility="collapsed",
            width=150,
        )
        st.button(
            "Move",
            type="primary",
            disabled=week == start,
            on_click=_act,
            args=(session, name, week, lambda: session.move(name, start, week)),
            help="Moves it to the start chosen. Every other turnaround stays where it is.",
        )
        st.button(
            "Re-plan around it",
            on_click=_act,
            args=(session, name, week, lambda: session.replan_around(name, week)),
            help="Pins it to the start chosen, and plans the others again.",
        )
        st.button(
            "Unpin" if pinned else "Pin",
            icon=":material/keep_off:" if pinned else ":material/keep:",
            disabled=week != start,
            on_click=session.unpin if pinned else session.pin,
            args=(name, start),
        )
    return week


def _act(session: Session, name: str, week: int, action: Callable[[], None]) -> None:
    action()
    choose(session, (name, week))


def _option_text(why: WhyThisWeek, week: int, running: bool) -> str:
    if week == why.start:
        return "What each other start would cost, with the rest held:"
    option = next((option for option in why.options if option.week == week), None)
    if option is None:
        return "That start is being priced." if running else "That start has not been priced."
    if option.verdict != "Open":
        return f"That start is ruled out unless others move. {option.reason}"
    amount = money(abs(option.cost or 0.0), why.currency)
    return f"That start would {'gain' if (option.cost or 0.0) < 0 else 'cost'} {amount}, with the rest held."
