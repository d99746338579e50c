"""What the plan changes from the baseline and from the approved plan: a sentence that opens on its steps."""

import streamlit as st

from turnaround.core.domain.plan import Result
from turnaround.core.studies.changes.approved import gain_over_approved, has_approved_starts
from turnaround.core.studies.changes.baseline import (
    PlanChange,
    baseline_horizon_notice,
    baseline_steps,
    what_changed,
)
from turnaround.core.studies.changes.horizon_end import may_lean

from ...state.fingerprint import fingerprint
from ...state.session import Session
from ...text import escape
from ..advice.horizon_end import show_horizon_notice
from ..advice.moves_curve import show_moves_curve
from ..advice.steps import show_decisions, show_refused, show_steps_table
from ..analysis import Run, run_analysis

_APPROVED = "Comparing with the approved plan"


def baseline_change(session: Session, result: Result) -> PlanChange | None:
    """The plan against its baseline. None while the plan on screen is the baseline itself."""
    baseline = session.baseline
    if baseline is None or baseline.plan is None or fingerprint(baseline) == fingerprint(result):
        return None
    return what_changed(baseline, result, session.baseline_name, session.by_hand)


def approved_gain(session: Session, result: Result) -> Run | None:
    """The job that compares the plan with the approved one. None where nothing is approved."""
    if not has_approved_starts(result.case) or result.scenario.keep_approved:
        return None
    if session.solving:  # Planning round the approved starts now would take a core from the search.
        return Run(running=True)
    watched = "approved" in session.background
    approved = session.approved
    if "approved" in session.background and not watched:
        st.rerun()  # So that the status strip, which is already drawn, waits for it.
    if "approved" in session.wanted:
        return Run(running=True)
    run = run_analysis(_APPROVED, gain_over_approved, result, approved, effort=session.effort, quiet=True)
    if run.result and run.result.better and session.improve(run.result.better):
        st.rerun()
    if run.result and not run.stopped:
        session.add_finding(result, "approved", run.result)
    return run


def show_baseline_change(session: Session, result: Result, change: PlanChange) -> None:
    """The sentence on the change from the baseline. Its steps are priced only if it is opened."""
    sentence = f"{'**So far:** ' if session.solving else ''}{escape(change.sentence)}"
    if not change.moves:
        with st.container(border=True, key="no_moves"):
            st.markdown(f":material/compare_arrows: {sentence}")
    else:
        # A label is part of an expander's identity unless it has a key, and this one changes during a search.
        box = st.expander(f"{sentence} :blue[See the moves]", key="baseline moves", on_change="rerun")
        if box.open:
            with box:
                _show_baseline_steps(session, result, change)
    before = change.before
    gained = change.change is not None and change.change.amount > 0
    if before and gained and may_lean(before.case, before.start_periods, result.case, result.start_periods):
        run = run_analysis("Checking the horizon's end", baseline_horizon_notice, before, result, quiet=True)
        if run.result:
            show_horizon_notice(session, run.result, "baseline")


def _show_baseline_steps(session: Session, result: Result, change: PlanChange) -> None:
    before = change.before
    if before is None:
        return
    run = run_analysis("Pricing the moves", baseline_steps, before, result, change.name, session.by_hand)
    if run.result and not run.stopped:
        session.add_finding(result, "changes", run.result)
    show_steps_table(run.result or change)


def show_approved_gain(session: Session, result: Result, run: Run) -> None:
    """The sentence on the gain over the approved plan, with its steps to accept or refuse."""
    gain: PlanChange | None = run.result
    if gain is None:
        if not run.running:
            with st.container(horizontal=True, vertical_alignment="center"):
                st.warning(f"The gain over the approved plan was not worked out. {escape(run.error or '')}")
                st.button("Work it out again", on_click=session.requested.add, args=(_APPROVED,))
        return
    if gain.horizon_notice:
        show_horizon_notice(session, gain.horizon_notice, "approved")
    if gain.broken:
        rules = "\n".join(f"- {escape(rule)}" for rule in gain.broken)
        st.warning(f"**The approved dates cannot all be kept.**\n{rules}", icon=":material/rule:")
    text = escape(" ".join(filter(None, [gain.sentence, gain.curve.sentence if gain.curve else ""])))
    more = " :blue[See the steps]" if gain.moves or result.scenario.kept else ""
    box = st.expander(text + more, key="approved steps", on_change="rerun")
    if not box.open:
        return
    with box:
        if gain.steps:
            show_decisions(session, result, gain)
        elif gain.moves:
            show_steps_table(gain)
        show_refused(session, result)
        if gain.curve and len(gain.curve.points) > 1 and gain.move_count > 1:
            show_moves_curve(session, result, gain)
        if gain.before:
            st.button("Show the approved plan", on_click=session.use_result, args=(gain.before,))


def show_baseline_choice(session: Session, changed: bool) -> None:
    """The buttons that change what the plan is measured from."""
    if changed:
        st.button(
            "Make this the baseline",
            type="tertiary",
            icon=":material/flag:",
            disabled=session.solving,
            on_click=session.set_baseline,
            args=(session.result,),
            help="Later changes are then measured from this plan.",
        )
    if not session.baseline_is_own:
        st.button(
            "Measure from the workbook's own plan",
            type="tertiary",
            icon=":material/history:",
            on_click=session.set_baseline,
            args=(None,),
        )
