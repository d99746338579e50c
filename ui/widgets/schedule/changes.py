"""What the plan changes from the baseline and from the approved plan: a sentence that opens on its moves."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from turnaround.core.domain.plan import Result
from turnaround.core.studies.changes.approved import gain_over_approved, has_approved_starts
from turnaround.core.studies.changes.baseline import PlanChange, what_changed
from turnaround.core.studies.changes.moves import price_moves
from turnaround.core.wording import money

from ...state.fingerprint import fingerprint
from ...state.session import Session
from ...text import escape
from ..analysis import Run, run_analysis

_APPROVED = "Comparing with the approved plan"
_MOST_WRAPPED_ROWS = 40


def baseline_change(session: Session, result: Result) -> PlanChange | None:
    """None while the plan on screen is the baseline itself."""
    baseline = session.baseline
    if baseline is None or baseline.plan is None or fingerprint(baseline) == fingerprint(result):
        return None
    return what_changed(baseline, result, session.baseline_name, session.by_hand)


def approved_gain(session: Session, result: Result) -> Run | None:
    """None where there is nothing approved to gain over."""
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
    run = run_analysis(_APPROVED, gain_over_approved, result, approved, quiet=True)
    if run.result and not run.stopped:
        session.add_finding(result, "approved", run.result)
    return run


def show_baseline_change(session: Session, result: Result, change: PlanChange) -> None:
    sentence = f"{'**So far:** ' * session.solving}{escape(change.sentence)}"
    if not change.moves:
        with st.container(border=True, key="no_moves"):
            st.markdown(f":material/compare_arrows: {sentence}")
        return
    # A label is part of an expander's identity unless it has a key, and this one changes during a search.
    box = st.expander(f"{sentence} :blue[See the moves]", key="baseline moves", on_change="rerun")
    if not box.open:
        return
    with box:
        run = run_analysis("Pricing the moves", price_moves, result, change.schedule_before)
        if run.result:
            change = replace(change, moves=run.result)
            session.add_finding(result, "changes", change)
        same_settings = change.before is not None and (change.before.network, change.before.scenario) == (
            result.network,
            result.scenario,
        )
        rest = "The moves acting together" if same_settings else "The change itself, and the moves together"
        _show_moves(change, result.case.currency, rest)


def show_approved_gain(session: Session, result: Result, run: Run) -> None:
    gain: PlanChange | None = run.result
    if gain is None:
        if not run.running:
            with st.container(horizontal=True, vertical_alignment="center"):
                st.warning(f"The gain over the approved plan was not worked out. {escape(run.error or '')}")
                st.button("Work it out again", on_click=session.requested.add, args=(_APPROVED,))
        return
    if gain.broken:
        rules = "\n".join(f"- {escape(rule)}" for rule in gain.broken)
        st.warning(f"**The approved dates cannot all be kept.**\n{rules}", icon=":material/rule:")
    more = " :blue[See the moves]" * bool(gain.moves)
    with st.expander(f"{escape(gain.sentence)}{more}"):
        if gain.moves:
            _show_moves(gain, result.case.currency, "The moves acting together")
        if gain.before:
            st.button("Show the approved plan", on_click=session.use_result, args=(gain.before,))


def _show_moves(change: PlanChange, currency: str, rest: str) -> None:
    table = change.moves_table()
    if change.change and change.rest is not None:
        sums = {"Turnaround": [rest, "In all"], "Worth": [change.rest, change.change.amount]}
        table = pd.concat([table, pd.DataFrame(sums)], ignore_index=True)
    if "Worth" in table:
        table["Worth"] = [
            "" if pd.isna(each) else money(each, currency, signed=True) for each in table["Worth"]
        ]
    table = table.fillna("")
    table = table.loc[:, (table != "").any()]
    if len(table) > _MOST_WRAPPED_ROWS:
        st.dataframe(table, hide_index=True)
    else:
        st.table(table.map(escape), hide_index=True, border="horizontal")
    if change.priced:
        st.caption(
            "A move is worth the profit lost if it alone is put back and operations are planned again. "
            "A move that loses money by itself makes room for another, or keeps a rule."
        )


def show_baseline_choice(session: Session, changed: bool) -> None:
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
