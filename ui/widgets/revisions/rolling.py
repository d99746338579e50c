"""Rolls the plan forward: the date, what happened, and the new plan to look at before it is taken."""

from dataclasses import replace
from datetime import date

import streamlit as st

from turnaround.core.domain.plan import Result
from turnaround.core.domain.time_wording import day_text
from turnaround.core.revisions.actuals import ActualsError, with_actuals, with_new_jobs
from turnaround.core.revisions.job_rows import with_start_date
from turnaround.core.revisions.outcome import ChangeLog, RevisedPlan
from turnaround.core.revisions.rolling import date_range, roll
from turnaround.core.wording import count

from ...state.session import Session
from ...text import escape
from ..analysis import run_analysis
from .recording import breakdown, current_draft, listed_actuals, typed_actuals
from .tables import show_changes

LAST_ROLL = "last roll"
HORIZONS = {"Keeps its length": False, "Keeps its end": True}
MOST_OPEN_LINES = 8


def show_rolling(session: Session, result: Result) -> None:
    """The whole step, from the date to the button that takes the new plan."""
    if result.network.settings.start_date is None:
        _ask_for_start_date(session, result)
        return
    _show_last_roll(result)
    _warn_if_unapproved(session, result)
    today, keep_end = _date_and_horizon(result)
    st.subheader("What happened", anchor=False)
    draft = current_draft(result)
    listed = listed_actuals(result, today, draft)
    actuals = [*(listed or ()), *typed_actuals(result, today, draft, listed or [])]
    outages = breakdown(result, today)
    try:
        with_actuals(with_new_jobs(result, actuals, ChangeLog()), actuals, today)
    except ActualsError as error:
        for problem in error.problems:
            st.error(escape(problem))
        return
    if listed is None or outages is None:
        st.info("Settle the points above, and the new plan can be shown.")
        return
    run = run_analysis(
        "Rolling forward",
        roll,
        result,
        today,
        tuple(actuals),
        keep_end=keep_end,
        breakdowns=tuple(outages),
        button="Show the new plan",
        shows="It moves as few turnarounds as it can. Nothing changes until you take it.",
    )
    if run.result is not None:
        _show_preview(session, run.result)


def _ask_for_start_date(session: Session, result: Result) -> None:
    st.info(
        "This plan counts weeks from January of year 1. To record dates and roll forward, it needs a year."
    )
    year = st.number_input("Year 1 is", 2000, 2100, date.today().year, width=160)

    def use() -> None:
        network = with_start_date(result.network, date(int(year), 1, 1))
        session.use_revised(replace(result, network=network), "the Start date", session.warnings)

    st.button("Use this year", type="primary", on_click=use, disabled=session.solving)


def _warn_if_unapproved(session: Session, result: Result) -> None:
    starts = result.start_periods
    moves = sum(each.moves(starts.get(name, ())) for name, each in result.case.turnarounds.items())
    if moves and not session.solving:
        st.warning(
            f"The plan on screen moves {count(moves, 'approved start')}. Rolling takes its dates. "
            "Approve it first, or go back to the approved dates."
        )
        keeping = replace(result.scenario, keep_approved=True)
        if not result.scenario.keep_approved:
            st.button("Show the approved dates", on_click=session.solve, args=(keeping,))


def _date_and_horizon(result: Result) -> tuple[date, bool]:
    horizon = result.case.horizon
    first, last = date_range(horizon)
    next_year = min(horizon.first_day(round(horizon.periods_per_year) + 1), last)
    with st.container(horizontal=True, gap="large"):
        today = st.date_input(
            "Roll forward to",
            date.today() if first < date.today() <= last else next_year,
            first,
            last,
            format="YYYY-MM-DD",
            help="Everything before this day has happened. After an overrun or a breakdown, choose today.",
            key=f"roll to {first} {last}",
            persist_state="session",
            width=180,
        )
        choice = st.radio(
            "The horizon",
            list(HORIZONS),
            horizontal=True,
            help="To keep its length, it repeats the last year's figures.",
            key="roll horizon",
            persist_state="session",
        )
    return today, HORIZONS[choice]


def _show_preview(session: Session, rolled: RevisedPlan) -> None:
    st.subheader("The new plan", anchor=False)
    if rolled.result.plan:
        st.success(escape(rolled.result.message))
    else:
        st.error(escape(f"No plan fits the rolled inputs. {rolled.result.message}"))
    for conflict in rolled.conflicts:
        st.warning(escape(conflict))
    _show_moves(rolled)

    def take() -> None:
        start = day_text(rolled.result.case.horizon.first_day(1))
        session.use_revised(rolled.result, f"the roll to {start}")
        st.session_state[LAST_ROLL] = rolled

    label = "Take the new plan" if rolled.result.plan else "Take the new inputs, to edit them"
    st.button(label, type="primary", on_click=take)
    st.markdown(f"**{count(len(rolled.changes), 'change')} to the inputs**")
    show_changes(rolled.changes)


def _show_moves(rolled: RevisedPlan) -> None:
    lines = [f"- {escape(move)}" for move in rolled.moves]
    if lines:
        st.markdown("\n".join(lines[:MOST_OPEN_LINES]))
    if rest := lines[MOST_OPEN_LINES:]:
        with st.expander(f"{len(rest):,} more"):
            st.markdown("\n".join(rest))
    if rolled.added:
        with st.expander(f"{count(len(rolled.added), 'further turnaround')} planned, but not yet approved"):
            st.markdown("\n".join(f"- {escape(line)}" for line in rolled.added))


def _show_last_roll(result: Result) -> None:
    rolled: RevisedPlan | None = st.session_state.get(LAST_ROLL)
    if rolled is None or rolled.network.digest != result.network.digest:
        return
    st.success(
        escape(f"{rolled.result.message} Check the new figures, solve for a better plan, and approve it.")
    )
    lines = [*rolled.conflicts, *rolled.moves, *rolled.added, *map(str, rolled.changes)]
    with st.expander("What that roll changed"):
        st.download_button("Download the list", "\n".join(lines), "changes.txt", on_click="ignore")
        st.markdown("\n".join(f"- {escape(line)}" for line in lines))
