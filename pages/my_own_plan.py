"""My own plan: price a schedule made by hand, or plan again around pins, blocks and outages."""

from collections import defaultdict
from io import BytesIO
from typing import Any

import pandas as pd
import streamlit as st
from openpyxl import Workbook

from turnaround.core.audit import broken_rules
from turnaround.core.domain.case import Case
from turnaround.core.domain.plan import Result
from turnaround.core.domain.schedule import Starts, in_periods
from turnaround.core.report.charts.gantt import gantt
from turnaround.core.studies.changes.approved import at_approved_starts
from turnaround.core.studies.changes.moves import moved_turnarounds
from turnaround.core.studies.compare import Comparison, Entry
from turnaround.core.studies.naming import name_heading
from turnaround.core.studies.own_plan import OwnPlan, price_starts
from turnaround.core.studies.timings import pricing_seconds
from turnaround.core.workbook import WorkbookError, put_text, read_schedule
from turnaround.ui import shell
from turnaround.ui.state.fingerprint import fingerprint
from turnaround.ui.state.session import Session
from turnaround.ui.text import escape
from turnaround.ui.widgets import commitments, files
from turnaround.ui.widgets.analysis import run_analysis
from turnaround.ui.widgets.charts import chart
from turnaround.ui.widgets.comparison import show_bridge, show_figures, show_moves

MOST_RULES_SHOWN = 12
state = st.session_state


def start_heading(case: Case) -> str:
    """The column of starts holds dates wherever there is a Start date."""
    return "Start date" if case.horizon.settings.start_date else "Start week"


def as_table(case: Case, schedule: Starts) -> pd.DataFrame:
    """A row for each start. An optional job that is left out has a row with no start."""
    rows: list[tuple[str, Any]] = []
    for name, job in case.turnarounds.items():
        rows += [(name, case.horizon.date_of(start) or start) for start in schedule.get(name, ())]
        if job.optional and not schedule.get(name):
            rows.append((name, None))
    return pd.DataFrame(rows, columns=[name_heading(case), start_heading(case)])


def schedule_workbook(case: Case, schedule: Starts) -> bytes:
    """The starts as a sheet to edit and upload."""
    book = Workbook()
    data = BytesIO()
    page = book.worksheets[0]
    page.title = "Schedule"
    page.column_dimensions["A"].width = 36
    page.column_dimensions["B"].width = 14
    page.append([name_heading(case), start_heading(case)])
    for row, (name, start) in enumerate(as_table(case, schedule).dropna().itertuples(index=False), 2):
        put_text(page.cell(row, 1), name)
        page.cell(row, 2, start)
    book.save(data)
    return data.getvalue()


def begin_with(schedule: Starts | None) -> None:
    """Gives the editor new rows; None follows the optimised plan again."""
    state["own draft"] = schedule
    state["own revision"] = state.get("own revision", 0) + 1


def take_upload(result: Result, key: str) -> None:
    """Put an uploaded schedule in the editor, or keep its faults to show."""
    if state.get(key) is not None:
        try:
            begin_with(in_periods(result.case.horizon, read_schedule(state[key].getvalue(), result.network)))
        except WorkbookError as error:
            state["own faults"] = error.faults


def start_column(case: Case) -> Any:
    """The editor's column of starts, confined to the horizon."""
    horizon = case.horizon
    if horizon.settings.start_date is None:
        return st.column_config.NumberColumn(min_value=1, max_value=case.periods, step=1)
    return st.column_config.DateColumn(
        min_value=horizon.first_day(1), max_value=horizon.last_day(case.periods), format="D MMM YYYY"
    )


def edit_schedule(session: Session, result: Result) -> Starts:
    """The draft outlives a visit to another page, where Streamlit forgets the editor's own state."""
    if state.get("own upload") != session.upload_number:
        state["own upload"] = session.upload_number
        begin_with(None)
    if state["own draft"] is None and state.get("own rows") != result.start_periods:
        begin_with(None)
    key = f"own editor {state['own revision']}"
    if key not in state:
        state["own rows"] = result.start_periods if state["own draft"] is None else state["own draft"]
    case = result.case
    table = as_table(case, state["own rows"])
    columns = {
        name_heading(case): st.column_config.SelectboxColumn(options=list(case.turnarounds), required=True),
        start_heading(case): start_column(case),
    }
    edited = st.data_editor(table, column_config=columns, num_rows="dynamic", hide_index=True, key=key)
    starts = defaultdict(list)
    dated = case.horizon.settings.start_date is not None
    for name, start in edited.dropna().itertuples(index=False):
        starts[name].append(case.horizon.period_of(pd.Timestamp(start).date()) if dated else int(start))
    schedule = {name: tuple(sorted(series)) for name, series in starts.items()}
    changed = moved_turnarounds(result.start_periods, schedule) or broken_rules(case, schedule)
    state["own draft"] = schedule if changed else None
    return schedule


def optimised_plan(session: Session, result: Result) -> Result:
    """Once the manager's plan is on screen, it is still measured against the one that it replaced."""
    adopted, replaced = state.get("own adopted", (None, None))
    if adopted == fingerprint(result):
        return replaced
    known = session.solves.known(result.network, result.scenario) if session.by_hand else None
    return known.result if known and known.result.plan else result


def editing_hint(case: Case) -> str:
    """How to use the editor, for this kind of workbook."""
    hints = [
        f"Double-click a start to change it, or upload a sheet with {name_heading(case)} and "
        f"{start_heading(case)} columns. Where a cycle is fixed, move all its turnarounds."
    ]
    if case.horizon.settings.start_date and not case.horizon.by_day:
        hints.append("A date stands for the week that holds it.")
    if any(job.optional for job in case.turnarounds.values()):
        hints.append("Clear an optional job's start to leave it out.")
    return " ".join(hints)


def own_schedule(session: Session, result: Result) -> None:
    """The tab that prices a schedule made by hand."""
    if not result.case.turnarounds:
        st.info("This network has no turnarounds to schedule.")
        return
    optimised = optimised_plan(session, result)
    left, right = st.columns(2, gap="medium")
    with left:
        st.caption(editing_hint(result.case))
        schedule = edit_schedule(session, optimised)
        with st.container(horizontal=True):
            files.download(
                "Download to edit", lambda: schedule_workbook(result.case, schedule), "schedule.xlsx"
            )
            st.button(
                "Undo my changes", on_click=begin_with, args=(None,), disabled=state["own draft"] is None
            )
            if optimised.start_periods != result.start_periods:
                st.button("Start from the plan on screen", on_click=begin_with, args=(result.start_periods,))
            approved = at_approved_starts(optimised)
            if approved != optimised.start_periods:
                st.button("Start from the approved dates", on_click=begin_with, args=(approved,))
        key = f"own file {state['own revision']}"
        st.file_uploader("Upload a schedule (.xlsx)", key=key, on_change=take_upload, args=(result, key))
    with right:
        if faults := state.pop("own faults", None):
            st.error("That schedule was not used.")
            files.show_faults(faults)
        if state["own draft"] is None:
            st.info(
                "This is the optimised schedule. Change it to see, within seconds, what your version would "
                "earn, which rules it breaks and where the difference comes from."
            )
        elif own := price_own(session, result, optimised, schedule):
            show_bridge(own.comparison)
    if state["own draft"] is None:
        chart(gantt(result.case, schedule))
    elif own:
        show_figures(own.comparison)
        show_moves(own.comparison)


def price_own(session: Session, result: Result, optimised: Result, schedule: Starts) -> OwnPlan | None:
    """Price the edited schedule, and offer it as the plan on screen."""
    show_broken(broken_rules(result.case, schedule))
    seconds = pricing_seconds(result.case, 20)
    run = run_analysis("Pricing your schedule", price_starts, optimised, schedule, seconds=seconds)
    own = run.result
    if own is None:
        return None
    st.info(escape(own.sentence))
    session.add_tables(result, own.tables())
    if (
        own.result
        and own.result.start_periods != result.start_periods
        and st.button("Make it the plan on screen")
    ):
        state["own adopted"] = (fingerprint(own.result), optimised)
        session.use_result(own.result)
        st.rerun()
    return own


def show_broken(broken: list[str]) -> None:
    """List the rules that a schedule breaks."""
    if broken:
        lines = [f"- {escape(fault)}" for fault in broken[:MOST_RULES_SHOWN]]
        more = len(broken) - MOST_RULES_SHOWN
        if more > 0:
            lines.append(f"- And {more} more, listed in the export.")
        st.error("\n".join(lines))


def around_commitments(session: Session, result: Result) -> None:
    """The tab that plans again around pins, blocks and outages."""
    if not (result.case.plants or result.case.turnarounds):
        st.info("This network has no plants.")
        return
    st.caption("Each one that you add or remove is planned around at once, and the change is shown below.")
    commitments.show_forms(session, result.case, result.start_periods)
    commitments.show_list(session, result.case)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.checkbox(
            "Move as few turnarounds as possible", key=commitments.FEWEST_MOVES, persist_state="session"
        )
        st.button("Re-optimise the rest", on_click=commitments.plan_again, args=(session, session.scenario))
    before = commitments.plan_before(session)
    if before is None or session.solving or result.scenario != session.scenario:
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
