"""What if: profit against one control, and which control matters most."""

import re

import streamlit as st
from turnaround.core.domain.plan import Result
from turnaround.core.errors import ScenarioError
from turnaround.core.report.charts.sweep_charts import sweep_chart, tornado_chart
from turnaround.core.studies.controls import CONTROLS, Control, heading, setting, suggested_values, with_value
from turnaround.core.studies.sweep import Sweep, sweep
from turnaround.core.studies.tornado import tornado
from turnaround.ui import shell
from turnaround.ui.state.session import Session
from turnaround.ui.text import escape
from turnaround.ui.widgets.analysis import run_analysis
from turnaround.ui.widgets.charts import chart
from turnaround.ui.widgets.cluster import choose_scheduler
from turnaround.ui.widgets.figures_table import show_amounts

MOST_VALUES = 25


def read_values(text: str, result: Result, control: Control) -> list[float]:
    values = set()
    for word in re.findall(r"[^\s,;%]+", text):
        try:
            values.add(float(word))
        except ValueError:
            raise ScenarioError(f"“{word}” is not a number. Type values such as 80, 100, 120.") from None
    if not 1 <= len(values) <= MOST_VALUES:
        raise ScenarioError(f"Type from 1 to {MOST_VALUES} values, separated by commas.")
    for value in values:
        with_value(result.network, result.scenario, control, value)
    return sorted(values)


def one_control(session: Session, result: Result) -> None:
    offered = {
        name: values
        for name in CONTROLS
        if (values := suggested_values(result.network, result.scenario, name))
    }
    left, right = st.columns([3, 2])
    control = left.radio(
        "Vary",
        list(offered),
        format_func=lambda name: CONTROLS[name][0],
        horizontal=True,
        key="vary",
        persist_state="session",
    )
    suggestion = ", ".join(f"{value:g}" for value in offered[control])
    key = f"values {control} {suggestion}"
    text = right.text_input(
        f"{heading(control)}: values to try", suggestion, key=key, persist_state="session"
    )
    try:
        values = read_values(text, result, control)
    except ScenarioError as error:
        st.error(escape(error))
        return
    options = {"start": result, "effort": session.effort, "scheduler": choose_scheduler()}
    label = f"Sweeping {CONTROLS[control][0].lower()}"
    run = run_analysis(label, sweep, result.network, control, values, button="Run the sweep", **options)
    found = run.result or run.progress
    if found is None or not found.points:
        st.caption("Each value is planned afresh, with the other settings as in the plan on screen.")
        return
    show_sweep(found, result.case.currency, finished=not run.running)
    if not run.running:
        session.add_tables(result, found.tables())
        offer_point(session, found)


def show_sweep(found: Sweep, currency: str, finished: bool) -> None:
    if finished:
        st.info(escape(" ".join([found.sentence, *found.notes])))
    st.subheader("Profit", anchor=False)
    chart(sweep_chart(found, "Profit", currency))
    for column, measure in zip(st.columns(2, gap="large"), ("Turnaround loss", "Demand served"), strict=True):
        with column:
            st.subheader(measure, anchor=False)
            chart(sweep_chart(found, measure, currency))
    if reference := found.reference:
        st.caption(
            f"Changes are measured from {setting(found.vary, reference.value)}. "
            "Turnaround loss is the profit given up against running with no turnarounds at all."
        )
    show_amounts(found.table(), currency)


def offer_point(session: Session, found: Sweep) -> None:
    points = {point.value: point for point in found.points if point.value in found.profits}
    if points:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            value = st.selectbox(
                "Go on with one of these",
                list(points),
                format_func=lambda value: setting(found.vary, value),
                width=220,
            )
            point = points[value]
            start = {"start": point.figures.schedule}
            st.button(
                "Make it the plan on screen", on_click=session.solve, args=(point.scenario,), kwargs=start
            )


def all_controls(session: Session, result: Result) -> None:
    hint = "Crew size moves by one whole crew instead."
    spread = st.slider(
        "Move each control down and up by",
        5,
        50,
        20,
        5,
        "%d%%",
        "spread",
        hint,
        width=360,
        persist_state="session",
    )
    options = {"effort": session.effort, "scheduler": choose_scheduler()}
    run = run_analysis("Trying each control", tornado, result, spread, button="Try each control", **options)
    found = run.result or run.progress
    if found is None or not found.arms:
        st.caption("Each control is moved in turn, with the others as in the plan on screen.")
        return
    st.info(escape(found.sentence))
    chart(tornado_chart(found))
    show_amounts(found.table().drop(columns="Side"), result.case.currency)
    if not run.running:
        session.add_tables(result, found.tables())


session = shell.page("What if?", "How profit answers to price, demand, storage, crew and cycle.")
result = shell.require_plan()
first, second = st.tabs(["Vary one thing", "What matters most?"], key="what if", on_change="rerun")
with first if first.open else second:
    (one_control if first.open else all_controls)(session, result)
