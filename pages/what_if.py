"""What if: profit against one control, and which control matters most."""

import re
from dataclasses import replace

import streamlit as st

from turnaround.core.domain.network import ShownUnit
from turnaround.core.domain.plan import Result
from turnaround.core.domain.scenario import Scenario
from turnaround.core.errors import ScenarioError
from turnaround.core.report.charts.sweep_charts import sweep_chart, tornado_chart
from turnaround.core.studies import controls
from turnaround.core.studies.controls import Control, control_name, heading, shown_value
from turnaround.core.studies.sweep import HORIZON_NOTE, Sweep, sweep
from turnaround.core.studies.timings import solving_seconds
from turnaround.core.studies.tornado import tornado, tornado_values
from turnaround.core.wording import count, listing
from turnaround.ui import shell
from turnaround.ui.state.session import Session
from turnaround.ui.text import escape
from turnaround.ui.widgets.advice.horizon_end import show_horizon_notice
from turnaround.ui.widgets.analysis import run_analysis
from turnaround.ui.widgets.charts import chart
from turnaround.ui.widgets.cluster import choose_scheduler
from turnaround.ui.widgets.figures_table import show_amounts

MOST_VALUES = 25


def read_values(text: str, result: Result, control: Control, unit: ShownUnit | None) -> list[float]:
    """The values that the visitor typed, in the control's own unit."""
    values = set()
    for word in re.findall(r"[^\s,;%]+", text):
        try:
            values.add(controls.own_value(control, float(word), unit))
        except (ValueError, OverflowError):
            raise ScenarioError(f"“{word}” is not a number. Type values such as 80, 100, 120.") from None
    if not 1 <= len(values) <= MOST_VALUES:
        raise ScenarioError(f"Type from 1 to {MOST_VALUES} values, separated by commas.")
    for value in values:
        controls.with_value(result.network, result.scenario, control, value)
    return sorted(values)


def choose_kind(result: Result) -> Scenario:
    """Ask which Kind's cycle to vary, since majors and pit stops have none in common."""
    scenario = result.scenario
    kinds = controls.cycle_kinds(result.network)
    if len(kinds) < 2 or scenario.only or scenario.cycle:
        return scenario
    return replace(scenario, only=(st.selectbox("Kind of job", kinds, width=200),))


def one_control(session: Session, result: Result, offered: list[Control]) -> None:
    """The tab that sweeps one control."""
    control = st.radio(
        "Vary",
        offered,
        format_func=lambda each: escape(control_name(each)),
        horizontal=True,
        key="vary",
        persist_state="session",
    )
    unit = controls.shown_unit(result.case, control)
    with st.container(horizontal=True):
        scenario = choose_kind(result) if control == "cycle" else result.scenario
        suggested = controls.suggested_values(result.network, scenario, control)
        suggestion = ", ".join(f"{shown_value(value, unit) if unit else value:g}" for value in suggested)
        label = escape(f"{heading(control, unit)}: values to try")
        key = f"values {control} {suggestion}"
        text = st.text_input(label, suggestion, key=key, persist_state="session", width=420)
        scheduler = choose_scheduler()
    try:
        values = read_values(text, result, control, unit)
    except ScenarioError as error:
        st.error(escape(error))
        return
    run = run_analysis(
        f"Sweeping {control_name(control).lower()}",
        sweep,
        result.network,
        control,
        values,
        scenario,
        button="Run the sweep",
        shows=f"Plans again at {count(len(values), 'value')}, with the other settings as they are, and draws "
        "profit and turnaround loss against them. Points appear as they are solved.",
        seconds=solving_seconds(result.case, len(values), session.effort),
        start=result,
        effort=session.effort,
        scheduler=scheduler,
    )
    found = run.latest
    if found is None or not found.points:
        return
    show_sweep(session, found, result, finished=not run.running)
    if not run.running:
        session.add_tables(result, found.tables())
        session.add_finding(result, "sweep", found)
        offer_point(session, found)


def show_sweep(session: Session, found: Sweep, result: Result, finished: bool) -> None:
    """A sweep's sentence, charts and table."""
    currency = result.case.currency
    measures = ["Turnaround loss", "Demand served"] if result.case.demands else ["Turnaround loss"]
    if finished:
        st.info(escape(" ".join([found.sentence, *(note for note in found.notes if note != HORIZON_NOTE)])))
        if found.leans_on_horizon:
            show_horizon_notice(session, HORIZON_NOTE, "sweep")
    st.subheader("Profit", anchor=False)
    chart(sweep_chart(found, "Profit", currency))
    for column, measure in zip(st.columns(len(measures), gap="large"), measures, strict=True):
        with column:
            st.subheader(measure, anchor=False)
            chart(sweep_chart(found, measure, currency))
    reference = found.reference
    if reference:
        st.caption(
            f"Changes are measured from {escape(found.setting(reference.value))}. "
            "Turnaround loss is the profit given up against running with no turnarounds at all."
        )
    show_amounts(found.table(), currency)


def offer_point(session: Session, found: Sweep) -> None:
    """A button that takes up the plan of one point."""
    points = {point.value: point for point in found.points if point.value in found.profits}
    if points:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            value = st.selectbox(
                "Go on with one of these",
                list(points),
                format_func=found.setting,
                width=220,
            )
            point = points[value]
            start = {"start": point.figures.schedule}
            st.button(
                "Make it the plan on screen", on_click=session.solve, args=(point.scenario,), kwargs=start
            )


def all_controls(session: Session, result: Result) -> None:
    """The tab with the tornado."""
    hint = None if result.network.turnarounds else "Crew size moves by one whole crew instead."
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
    arms = tornado_values(result, spread / 100)
    names = listing(list(dict.fromkeys(control_name(control).lower() for control, _ in arms)), most=12)
    if not arms:
        st.info("No control has a single present value to move from. Vary one thing instead.")
        return
    run = run_analysis(
        "Trying each control",
        tornado,
        result,
        spread,
        button="Try each control",
        shows=f"Ranks {names} by their effect on profit, moving each in turn. Bars appear one by one.",
        seconds=solving_seconds(result.case, len(arms) + 1, session.effort),
        effort=session.effort,
        scheduler=choose_scheduler(),
    )
    found = run.latest
    if found is None or not found.arms:
        return
    st.info(escape(found.sentence))
    chart(tornado_chart(found))
    show_amounts(found.table().drop(columns="Side"), result.case.currency)
    if not run.running:
        session.add_tables(result, found.tables())
        session.add_finding(result, "tornado", found)


session = shell.page(
    "What if?", "How profit answers to prices, demand, storage, crews, cycles, budgets and moves."
)
result = shell.require_plan()
offered = controls.available_controls(result.network, result.scenario)
if not offered:
    st.info("This workbook has no prices, tanks, crews, cycles or budgets to vary.")
    st.stop()
first, second = st.tabs(["Vary one thing", "What matters most?"], key="what if", on_change="rerun")
with first if first.open else second:
    if first.open:
        one_control(session, result, offered)
    else:
        all_controls(session, result)
