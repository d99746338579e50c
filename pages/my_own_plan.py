"""My own plan: price a schedule made by hand, or plan again around pins, blocked weeks and outages."""

from collections import defaultdict
from io import BytesIO

import pandas as pd
import streamlit as st
from openpyxl import Workbook
from turnaround.core.audit import broken_rules
from turnaround.core.domain.plan import Result
from turnaround.core.domain.schedule import Starts
from turnaround.core.report.charts.gantt import gantt
from turnaround.core.studies.compare import Comparison, Entry, moves
from turnaround.core.studies.own_plan import price_schedule
from turnaround.core.workbook import WorkbookError, put_text, read_schedule
from turnaround.ui import shell
from turnaround.ui.state.session import Session
from turnaround.ui.text import escape
from turnaround.ui.widgets import commitments, files
from turnaround.ui.widgets.analysis import run_analysis
from turnaround.ui.widgets.charts import chart
from turnaround.ui.widgets.comparison import show_bridge, show_figures, show_moves

MOST_RULES_SHOWN = 12
state = st.session_state


def as_table(schedule: Starts) -> pd.DataFrame:
    rows = [(plant, week) for plant, starts in schedule.items() for week in starts]
    return pd.DataFrame(rows, columns=["Plant", "Start week"])


def schedule_workbook(schedule: Starts) -> bytes:
    book = Workbook()
    data = BytesIO()
    table = as_table(schedule)
    page = book.worksheets[0]
    page.title = "Schedule"
    page.column_dimensions["A"].width = 36
    page.column_dimensions["B"].width = 12
    page.append(list(table))
    for row, (plant, week) in enumerate(table.itertuples(index=False), 2):
        put_text(page.cell(row, 1), plant)
        page.cell(row, 2, week)
    book.save(data)
    return data.getvalue()


def begin_with(schedule: Starts | None) -> None:
    """Gives the editor new rows; None follows the optimised plan again."""
    state["own draft"] = schedule
    state["own revision"] = state.get("own revision", 0) + 1


def take_upload(result: Result, key: str) -> None:
    if state.get(key) is not None:
        try:
            begin_with(read_schedule(state[key].getvalue(), result.network))
        except WorkbookError as error:
            state["own faults"] = error.faults


def edit_schedule(session: Session, result: Result) -> Starts:
    """The draft outlives a visit to another page, where Streamlit forgets the editor's own state."""
    if state.get("own upload") != session.upload_number:
        state["own upload"] = session.upload_number
        begin_with(None)
    if state["own draft"] is None and state.get("own rows") != result.schedule:
        begin_with(None)
    key = f"own editor {state['own revision']}"
    if key not in state:
        state["own rows"] = result.schedule if state["own draft"] is None else state["own draft"]
    columns = {
        "Plant": st.column_config.SelectboxColumn(options=list(result.case.turnarounds), required=True),
        "Start week": st.column_config.NumberColumn(
            min_value=1, max_value=result.case.weeks, step=1, required=True
        ),
    }
    table = as_table(state["own rows"])
    edited = st.data_editor(table, column_config=columns, num_rows="dynamic", hide_index=True, key=key)
    starts = defaultdict(list)
    for plant, week in edited.dropna().itertuples(index=False):
        starts[plant].append(int(week))
    schedule = {plant: tuple(sorted(weeks)) for plant, weeks in starts.items()}
    state["own draft"] = (
        schedule if moves(result.schedule, schedule) or broken_rules(result.case, schedule) else None
    )
    return schedule


def own_schedule(session: Session, result: Result) -> None:
    if not result.case.turnarounds:
        st.info("This network has no turnarounds to schedule.")
        return
    # Once the manager's plan is on screen, it is still measured against the optimised one that it replaced.
    adopted, replaced = state.get("own adopted", (None, None))
    optimised = replaced if adopted is result else result
    left, right = st.columns([2, 3], gap="large")
    with left:
        st.caption(
            "Double-click a start week to change it, or upload a sheet with Plant and Start week columns. "
            "Where a plant has a fixed cycle, move all its turnarounds."
        )
        schedule = edit_schedule(session, optimised)
        with st.container(horizontal=True):
            files.download("Download to edit", lambda: schedule_workbook(schedule), "schedule.xlsx")
            st.button(
                "Undo my changes", on_click=begin_with, args=(None,), disabled=state["own draft"] is None
            )
        key = f"own file {state['own revision']}"
        st.file_uploader("Upload a schedule (.xlsx)", key=key, on_change=take_upload, args=(result, key))
    with right:
        if faults := state.pop("own faults", None):
            st.error("That schedule was not used.")
            files.show_faults(faults)
        if state["own draft"] is None:
            st.info("This is the optimised schedule. Change it to see what your version would earn.")
            chart(gantt(result.case, schedule))
            return
        show_broken(broken_rules(result.case, schedule))
        if (own := run_analysis("Pricing your schedule", price_schedule, optimised, schedule).result) is None:
            return
        st.info(escape(own.sentence))
        session.add_tables(result, own.tables())
        show_figures(own.comparison)
        if own.result and own.result is not result and st.button("Make it the plan on screen"):
            state["own adopted"] = (own.result, optimised)
            session.use_result(own.result)
            st.rerun()
        show_bridge(own.comparison)
    show_moves(own.comparison)


def show_broken(broken: list[str]) -> None:
    if broken:
        lines = [f"- {escape(fault)}" for fault in broken[:MOST_RULES_SHOWN]]
        more = len(broken) - MOST_RULES_SHOWN
        st.error("\n".join([*lines, *[f"- And {more} more, listed in the export."] * (more > 0)]))


def plan_again(session: Session, before: Result, fewest_moves: bool) -> None:
    state["replanned"] = (Entry.of("Before", before), session.scenario)
    session.solve(stay_near=before.schedule if fewest_moves else None)


def around_commitments(session: Session, result: Result) -> None:
    if not result.case.plants:
        st.info("This network has no plants.")
        return
    commitments.show_forms(session, result.case, result.schedule)
    commitments.show_list(session)
    with st.container(horizontal=True, vertical_alignment="center"):
        slot = st.container(width="content")
        fewest = st.checkbox(
            "Move the fewest turnarounds from the plan on screen", key="fewest", persist_state="session"
        )
        slot.button(
            "Re-optimise the rest", type="primary", on_click=plan_again, args=(session, result, fewest)
        )
    before, scenario = state.get("replanned", (None, None))
    if before is None or session.solving or (before.network, scenario) != (result.network, result.scenario):
        return
    comparison = Comparison((before, Entry.of("Re-optimised", result)))
    st.info(escape(comparison.sentence))
    show_figures(comparison)
    show_moves(comparison)
    show_bridge(comparison)
    session.add_tables(
        result, {"Re-optimised": comparison.table(), "Re-optimised moves": comparison.moves_table()}
    )


session = shell.page("My own plan", "Price a schedule of your own, or fix part of it and optimise the rest.")
result = shell.require_plan()
first, second = st.tabs(["Price my schedule", "Pin, block or enter an outage"], key="own", on_change="rerun")
with first if first.open else second:
    (own_schedule if first.open else around_commitments)(session, result)
