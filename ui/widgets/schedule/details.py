"""The pane under the Gantt: one turnaround's dates, crew, cost and cover, and the means to move or pin it."""

from collections.abc import Callable
from dataclasses import replace

import streamlit as st

from turnaround.core.domain.directory import Directory
from turnaround.core.domain.horizon import Horizon
from turnaround.core.domain.plan import Result
from turnaround.core.domain.schedule import Occurrence
from turnaround.core.domain.time_wording import duration_text, start_text
from turnaround.core.domain.timing import Timing
from turnaround.core.report.charts.explain_charts import move_cost_chart
from turnaround.core.report.charts.gantt import crew_text, dates_text
from turnaround.core.report.tables import approved_period
from turnaround.core.studies.impact import Impact, facts, turnaround_impact
from turnaround.core.studies.why_week import WhyThisWeek, why_this_week
from turnaround.core.wording import listing, money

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
    """Draws the pane for one occurrence."""
    case = result.case
    turnaround = occurrence.turnaround
    with st.container(key="details", border=True, gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
            about = [
                turnaround.kind,
                dates_text(case, occurrence),
                duration_text(case.horizon, turnaround.length),
            ]
            st.markdown(
                f"**{escape(turnaround.name)}** · {escape(' · '.join(filter(None, about)))}", width="stretch"
            )
            show_undo(session, "undo in details")
            st.button("Close", icon=":material/close:", on_click=choose, args=(session, None))
        left, right = st.columns([5, 6], gap="medium")
        with left:
            impact = _show_impact(session, result, occurrence)
        with right:
            _show_other_starts(session, result, occurrence)
        if impact.cover:
            st.markdown("**How its markets are covered**")
            show_table(impact.cover_table(), height="content")
        chosen = f"{turnaround.name} {occurrence.start} {choice_number()}"
        st.components.v2.component("reveal", js=_REVEAL)(key="reveal", data=chosen)


def _show_impact(session: Session, result: Result, occurrence: Occurrence) -> Impact:
    case = result.case
    asked = (result, occurrence.turnaround.name, case.horizon.moment(occurrence.start))
    run = run_analysis("Pricing the turnaround", turnaround_impact, *asked, quiet=True)
    impact: Impact = run.result or facts(*asked)
    waiting = "after the search" if session.solving else "being worked out" if run.running else "not known"
    discounted = ", discounted" if case.horizon.settings.discount_rate else ""
    lost = waiting if impact.lost_margin is None else money(impact.lost_margin, case.currency) + discounted
    lines = {
        "Spending": _spending_text(impact, case.currency),
        "Move cost": money(impact.move_cost, case.currency) if impact.move_cost else "",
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


def _spending_text(impact: Impact, currency: str) -> str:
    hires = f", with {money(impact.premiums, currency)} for extra hires" if impact.premiums else ""
    return money(impact.spending, currency) + hires


def _approved_text(result: Result, occurrence: Occurrence) -> str:
    horizon = result.case.horizon
    approved = approved_period(occurrence)
    if approved is None:
        return ""
    shift = occurrence.start - approved
    now = f"now {duration_text(horizon, abs(shift))} {'later' if shift > 0 else 'earlier'}"
    return f"{start_text(horizon, approved)} ({now if shift else 'kept'})"


def _due_text(result: Result, impact: Impact) -> str:
    horizon = result.case.horizon
    if impact.due is None:
        return ""
    slack = duration_text(horizon, impact.slack) if impact.slack else "no time"
    return f"{start_text(horizon, impact.due)} ({slack} to spare)"


def _show_other_starts(session: Session, result: Result, occurrence: Occurrence) -> None:
    if occurrence.under_way:
        st.caption("It is already under way, so it cannot be moved.")
        return
    horizon = result.case.horizon
    name = occurrence.turnaround.name
    timing = occurrence.turnaround.timing
    starts = result.start_periods[name]

    def allowed(period: int) -> bool:
        return period not in starts and timing.moved(starts, occurrence.number - 1, period) is not None

    # Nearest first, so that the first allowed start is found soon among thousands of days.
    candidates = sorted(_possible_starts(timing, occurrence), key=lambda each: abs(each - occurrence.start))
    if not any(map(allowed, candidates)):
        frozen = occurrence.start <= timing.terms.frozen_until
        reason = "It is in the frozen period" if frozen else "Its own dates allow no other start"
        st.caption(f"{reason}, so it cannot be moved.")
        return
    with st.container(horizontal=True, gap="xsmall", vertical_alignment="center", key="actions"):
        period = _ask_start(horizon, occurrence, candidates, allowed)
        movable = allowed(period)
        _show_actions(session, result, occurrence, period, movable)
    if period != occurrence.start and not movable:
        st.caption("Its own cycle or window rules out that date.")
        return
    _show_start_costs(session, result, occurrence, period)


def _possible_starts(timing: Timing, occurrence: Occurrence) -> set[int]:
    return {occurrence.start, *(timing.first if occurrence.number == 1 else timing.later)}


def _ask_start(
    horizon: Horizon, occurrence: Occurrence, candidates: list[int], allowed: Callable[[int], bool]
) -> int:
    """Offers a calendar in a plan by the day, and otherwise a list of the weeks that are allowed."""
    start = occurrence.start
    key = f"new start {occurrence.turnaround.name} {start}"
    if horizon.by_day:
        planned, first, last = map(horizon.first_day, (start, min(candidates), max(candidates)))
        day = st.date_input(
            "New start", planned, first, last, key=key, label_visibility="collapsed", width=150
        )
        return horizon.period_of(day or planned)
    options = sorted([start, *filter(allowed, candidates)])
    return st.selectbox(
        "New start",
        options,
        options.index(start),
        lambda week: start_text(horizon, week).replace("week", "Week"),
        key=key,
        label_visibility="collapsed",
        width=150,
    )


def _show_actions(
    session: Session, result: Result, occurrence: Occurrence, period: int, movable: bool
) -> None:
    name = occurrence.turnaround.name
    start = occurrence.start
    pinned = (name, start) in pinned_starts(result)
    st.button(
        "Move",
        type="primary",
        disabled=not movable,
        on_click=_act,
        args=(session, name, period, lambda: session.move(name, start, period)),
        help="Moves it to the start chosen. Every other turnaround stays where it is.",
    )
    st.button(
        "Re-plan around it",
        disabled=period != start and not movable,
        on_click=_act,
        args=(session, name, period, lambda: session.replan_around(name, period)),
        help="Pins it to the start chosen, and plans the others again.",
    )
    st.button(
        "Unpin" if pinned else "Pin",
        icon=":material/keep_off:" if pinned else ":material/keep:",
        disabled=period != start,
        on_click=session.unpin if pinned else session.pin,
        args=(name, start),
    )


def _act(session: Session, name: str, period: int, action: Callable[[], None]) -> None:
    action()
    choose(session, (name, period))


def _show_start_costs(session: Session, result: Result, occurrence: Occurrence, period: int) -> None:
    horizon = result.case.horizon
    name = occurrence.turnaround.name
    asked = (_without_its_pin(result, occurrence), name, horizon.moment(occurrence.start))
    run = run_analysis("Pricing other starts", why_this_week, *asked, quiet=True)
    why = run.latest
    if not isinstance(why, WhyThisWeek):
        when = "once the search has ended" if session.solving else "in a moment"
        st.caption(escape(run.error or f"What other starts would cost appears here {when}."))
        return
    st.markdown(escape(_option_text(why, occurrence.start, period, run.running)))
    costs = move_cost_chart(why, horizon, legend_columns=3)
    chart(costs.properties(height=_CHART_HEIGHT), f"{name} other starts")
    if run.result:
        st.caption(escape(why.sentence))
        session.add_tables(result, why.tables())


def _without_its_pin(result: Result, occurrence: Occurrence) -> Result:
    """A move takes its pin along, so the pin rules out no other start."""
    directory = Directory.of(result.case)
    period = result.case.horizon.first_period
    own = (occurrence.turnaround.name, occurrence.start)
    pins = [
        pin for pin in result.scenario.pins if (directory.only_turnaround(pin.plant), period(pin.week)) != own
    ]
    return replace(result, scenario=replace(result.scenario, pins=tuple(pins)))


def _option_text(why: WhyThisWeek, planned: int, period: int, running: bool) -> str:
    if period == planned:
        return "What each other start would cost, with the rest held:"
    option = next((option for option in why.options if option.period == period), None)
    if option is None:
        return "That start is being priced." if running else "That start has not been priced."
    if option.verdict != "Open":
        return f"That start is ruled out unless others move. {option.reason}"
    amount = money(abs(option.cost or 0.0), why.currency)
    return f"That start would {'gain' if (option.cost or 0.0) < 0 else 'cost'} {amount}, with the rest held."
