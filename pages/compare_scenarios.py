"""Compare scenarios: save the plan on screen, keep the saved ones, and set them side by side."""

from collections.abc import Callable

import streamlit as st

from turnaround.core.domain.descriptions import describe_scenario
from turnaround.core.domain.plan import Result
from turnaround.core.errors import PlannerError
from turnaround.core.store.scenarios import LONGEST_NAME, Saved, ScenarioStore, reopen
from turnaround.core.studies.compare import Comparison, Entry, compare
from turnaround.core.wording import count, money
from turnaround.ui import shell
from turnaround.ui.state import visitor
from turnaround.ui.state.session import Session
from turnaround.ui.text import escape
from turnaround.ui.widgets.analysis import run_analysis
from turnaround.ui.widgets.comparison import show_bridge, show_figures, show_moves
from turnaround.ui.widgets.figures_table import show_amounts
from turnaround.ui.widgets.schedule.changes import approved_gain

ON_SCREEN = "The plan on screen"
APPROVED = "The approved plan"
state = st.session_state


def attempt(action: Callable[..., object], *args: object) -> None:
    """Runs a button's action, and keeps a refusal for the page to show."""
    try:
        action(*args)
    except PlannerError as error:
        state["store error"] = str(error)
    state["store revision"] = state.get("store revision", 0) + 1


def offer_save(session: Session, store: ScenarioStore, saved: list[Saved]) -> None:
    """The form that saves the plan on screen."""
    result = session.result
    if result is None:
        return
    described = (
        ", ".join(describe_scenario(result.scenario, result.network))[: LONGEST_NAME - 4].strip()
        or "as in the workbook"
    )
    stem = described[0].upper() + described[1:]
    taken = {item.name for item in saved}
    names = [stem, *(f"{stem} {number}" for number in range(2, len(taken) + 2))]
    suggestion = next(name for name in names if name not in taken)
    with (
        st.form("save", clear_on_submit=True, border=False),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        label = "Save the plan on screen as"
        st.text_input(label, max_chars=LONGEST_NAME, placeholder=suggestion, key="name", width=420)
        st.form_submit_button(
            "Save",
            type="primary",
            on_click=lambda: attempt(store.save, state["name"].strip() or suggestion, result),
            disabled=session.solving,
            help="Wait for the solve to end, or stop it." if session.solving else None,
        )


def show_saved(store: ScenarioStore, item: Saved) -> None:
    """One saved scenario, with its buttons."""
    figures = item.figures
    name = item.name
    key = f"{name} {state.get('store revision', 0)}"
    settings = ", ".join(describe_scenario(item.scenario)) or "workbook settings"
    profit = figures.outcome if figures.profit is None else money(figures.profit, figures.currency)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        about = escape(
            " · ".join(filter(None, [profit, figures.network_name, settings, f"{item.saved:%d %b %Y}"]))
        )
        st.markdown(f"**{escape(name)}** &nbsp; {about}", width="stretch")
        st.button("Open", key=f"open {key}", on_click=state.__setitem__, args=("opening", name))
        st.button("Duplicate", key=f"duplicate {key}", on_click=attempt, args=(store.duplicate, name))
        with st.popover("Rename", key=f"renaming {key}"), st.form(f"rename {key}", border=False):
            st.text_input("New name", name, max_chars=LONGEST_NAME, key=f"new name {key}")
            st.form_submit_button(
                "Rename it", on_click=lambda: attempt(store.rename, name, state[f"new name {key}"])
            )
        with st.popover("Delete", key=f"deleting {key}"):
            st.button("Delete it for good", key=f"delete {key}", on_click=attempt, args=(store.delete, name))


def open_saved(session: Session, store: ScenarioStore, name: str) -> None:
    """Make a saved scenario the plan on screen."""
    entry = store.load(name)
    result = run_analysis(f"Opening “{name}”", reopen, entry).result
    if result is not None:
        del state["opening"]
        session.use_result(result)
        st.toast(escape(f"“{name}” is now the plan on screen."))
        st.rerun()


def approved_on_screen(session: Session) -> Result | None:
    """The approved plan that the Schedule page measures from, so that both pages give one gain."""
    run = approved_gain(session, session.result) if session.result else None
    if run is None:
        return session.approved
    return run.result.before if run.result else None


def choose(session: Session, store: ScenarioStore, saved: list[Saved]) -> Comparison | None:
    """The comparison that the visitor chooses, if there are two scenarios to compare."""
    names = [item.name for item in saved]
    entries = {}
    if session.result and not session.solving and ON_SCREEN not in names:
        current = Entry.of(ON_SCREEN, session.result)
        if not any(
            item.scenario == current.scenario and item.figures.profit == current.figures.profit
            for item in saved
        ):
            entries[ON_SCREEN] = current
    approved = approved_on_screen(session)
    if approved and approved.plan and APPROVED not in names:
        entries = {APPROVED: Entry.of(APPROVED, approved), **entries}
    options = sorted([*names, *entries], key=lambda name: name != APPROVED)
    if len(options) < 2:
        st.info("Move a slider, or upload another workbook, then come back here to compare.")
        return None
    default = options if len(options) <= 4 else [options[0], *options[-3:]]
    chosen = st.multiselect("Compare (the others are measured from the first)", options, default)
    if len(chosen) < 2:
        st.info("Choose two scenarios or more.")
        return None
    return compare({name: entries.get(name) or store.load(name) for name in chosen})


def show_comparison(comparison: Comparison) -> None:
    """The figures of all, and the details of one against the first."""
    show_figures(comparison)
    others = {entry.name: index for index, entry in enumerate(comparison.entries) if index}
    name = next(iter(others))
    if len(others) > 1:
        name = st.selectbox("Look more closely at", list(others), len(others) - 1, width=420)
    st.info(escape(comparison.verdict(others[name])))
    st.subheader("What differs in the inputs", anchor=False)
    inputs = Comparison((comparison.entries[0], comparison.entries[others[name]])).inputs_table()
    if inputs.empty:
        st.write("Nothing: the networks and settings are the same.")
    else:
        st.caption(
            escape(f"{count(len(inputs), 'difference')}, from “{comparison.entries[0].name}” to “{name}”.")
        )
        show_amounts(inputs.drop(columns="Scenario"))
    show_bridge(comparison, others[name])
    show_moves(comparison, others[name])


session = shell.page(
    "Compare scenarios", "Saved scenarios stay after you close the app, and only you see them."
)
store = ScenarioStore(visitor.owner())
saved = store.saved()
offer_save(session, store, saved)
with st.container():
    if error := state.pop("store error", None):
        st.error(escape(error))
    if state.get("opening") in {item.name for item in saved}:
        open_saved(session, store, state["opening"])
    else:
        state.pop("opening", None)
if not saved:
    st.info(
        "Nothing is saved yet. Save this plan, then move a slider or upload another workbook. This page then "
        "shows at once what differs in the inputs, where the change in profit comes from, and which "
        "turnarounds moved."
    )
else:
    with st.expander(f"Saved scenarios ({len(saved)})", expanded=True):
        for item in saved:
            show_saved(store, item)
if (saved or session.approved) and (comparison := choose(session, store, saved)):
    show_comparison(comparison)
    if session.result:
        session.add_tables(session.result, comparison.tables())
