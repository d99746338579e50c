"""The three parts of the page "What can go wrong?"."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
import streamlit as st
from turnaround.core.domain.plan import Result
from turnaround.core.report.charts import risk_charts
from turnaround.core.report.charts.gantt import gantt
from turnaround.core.studies.risk import (
    CycleCurve,
    StressTest,
    SturdierPlan,
    cycle_curve,
    stress_test,
    sturdier_plan,
)
from turnaround.core.studies.risk.cycles import MOST_CYCLES, suggested_cycles
from turnaround.core.wording import count, money

from ..state.session import Session
from ..text import escape
from .analysis import run_analysis
from .charts import chart

HEADLINES = {
    "mean": ("Expected profit", "The mean of all futures."),
    "worst tenth": ("Worst tenth", "The mean of the tenth of futures that earn least."),
    "p10": ("Bad case (P10)", "One future in ten earns less."),
    "p50": ("Middle (P50)", "Half the futures earn less."),
    "p90": ("Good case (P90)", "One future in ten earns more."),
}
GOALS = {"mean": "Expected profit", "worst tenth": "Profit in the worst tenth of futures"}
MONEY_WORDS = ("profit", "cost", "sales", "error", "best", "plan", "schedule", "difference")


def show_stress_test(session: Session, result: Result, options: dict[str, Any]) -> None:
    st.caption("Holds the schedule, draws futures, and re-plans production, stocks and sales in each.")
    test: StressTest | None = run_analysis(
        "Stress test", stress_test, result, button="Run the stress test", **options
    ).result
    if test is None:
        return
    session.add_tables(result, test.tables())
    st.markdown(f"**{escape(test.sentence)}**")
    for column, (name, (label, meaning)) in zip(st.columns(len(HEADLINES)), HEADLINES.items(), strict=True):
        figure = test.figures[name]
        with column.container(border=True, gap=None):
            st.metric(label, escape(money(figure.value, test.currency)), help=meaning)
            st.caption(
                "error unknown"
                if figure.margin is None
                else escape(f"± {money(figure.margin, test.currency)}")
            )
    if test.breached:
        st.error(escape(test.breach_sentence))
        _table(test.minimums, test.currency)
    if test.futures["Profit"].nunique() > 1:
        chart(risk_charts.profit_distribution(test))
    reassurance = [] if test.breached else [test.breach_sentence]
    _notes(["± is the sampling error, at 95% confidence.", *reassurance, *test.notes])
    _show_exposure(test, result)


def _show_exposure(test: StressTest, result: Result) -> None:
    case = result.case
    if not test.turnarounds.empty:
        st.subheader("Which turnarounds must not run late?", anchor=False)
        st.markdown(escape(test.turnaround_sentence))
        chart(risk_charts.overrun_chart(test))
        st.caption("The expected cost weighs short and long overruns by their chances.")
        with st.expander("Every turnaround, made late alone with all else as planned"):
            _table(test.turnarounds, test.currency)
    st.subheader("Which markets go short?", anchor=False)
    if test.markets["Chance of a shortage"].any():
        chart(risk_charts.shortage_chart(test, len(case.horizon.months)))
        _table(test.markets, test.currency)
        st.caption(
            "A market is short in a month when more than 0.1% of any one product is not delivered. "
            "“Chance of a shortage” is the chance of at least one such month in the whole plan. "
            "A market that the plan already leaves short can be short less often, since demand also falls."
        )
    else:
        st.markdown("No market went short in any future.")
    if case.turnarounds:
        st.subheader("When do overruns exceed the crew?", anchor=False)
        st.markdown(escape(test.crew_sentence))
    if not test.crew.empty:
        chart(risk_charts.crew_chart(test, case.horizon))
        st.caption(
            "The profits assume that extra workers are found at the usual wage, so no other turnaround waits."
        )


def show_sturdier_plan(session: Session, result: Result, options: dict[str, Any]) -> None:
    st.caption(
        "Chooses a schedule on one set of futures, then tests it against the present plan on fresh ones."
    )
    goal = st.radio(
        "Choose it for",
        list(GOALS),
        format_func=GOALS.__getitem__,
        horizontal=True,
        key="risk goal",
        persist_state="session",
    )
    run = run_analysis(
        "Sturdier plan", sturdier_plan, result, goal, button="Look for a sturdier plan", **options
    )
    plan: SturdierPlan | None = run.result
    if plan is None:
        return
    session.add_tables(result, plan.tables())
    (st.success if plan.better else st.info)(escape(plan.sentence))
    if plan.moved:
        _table(plan.table(), result.case.currency)
        st.caption("The plants that move. Dashed outlines show where their turnarounds are now.")
        chart(gantt(result.case, plan.result.schedule, before=result.schedule, plants=plan.moved))
        label = "Use the sturdier plan" if plan.better else "Use it anyway"
        st.button(
            label, type="primary" if plan.better else "secondary", on_click=_adopt, args=(session, plan)
        )
    _notes(plan.notes)


def _adopt(session: Session, plan: SturdierPlan) -> None:
    session.add_tables(plan.result, plan.tables())
    session.use_result(plan.result)
    st.toast("The other schedule is now the plan on every page.")


def show_cycles(session: Session, result: Result, options: dict[str, Any]) -> None:
    st.caption("A longer cycle saves turnarounds, but worn plants shut down more often. This weighs the two.")
    choices = range(1, result.case.weeks + 1)
    suggested = suggested_cycles(result)
    cycles = st.multiselect(
        "Cycle lengths (weeks)",
        choices,
        suggested,
        max_selections=MOST_CYCLES,
        key=f"risk cycles {choices} {suggested}",
        persist_state="session",
    )
    if not cycles:
        st.info("Choose the cycle lengths to compare.")
        return
    # Each future is planned once for every cycle, and steady markets leave less to average out.
    fewer = {**options, "runs": max(options["runs"] // 4, 20)}
    run = run_analysis(
        "Comparing cycles", cycle_curve, result, sorted(cycles), button="Compare the cycles", **fewer
    )
    curve: CycleCurve | None = run.result
    if curve is None:
        return
    session.add_tables(result, curve.tables())
    st.markdown(f"**{escape(curve.sentence)}**")
    if curve.best:
        chart(risk_charts.cycle_chart(curve))
        table = curve.table().dropna(subset="Planned profit").drop(columns=["Note", "Sampling error (95%)"])
        _table(table.loc[:, table.any()], curve.currency)
    for point in curve.points:
        if point.expected is None:
            st.warning(escape(f"{count(point.cycle, 'week')}: {point.message}"))
    _notes([f"{count(curve.runs, 'future')} for each cycle; bars and ± are sampling errors.", *curve.notes])


def _notes(notes: Sequence[str]) -> None:
    st.caption(escape(" ".join(notes)))


def _table(table: pd.DataFrame, currency: str) -> None:
    """Figures are put in words but still sort as numbers."""

    def wording(column: str) -> Any:
        if "chance" in column.lower():
            return "{:.0%}"
        if not column.startswith("Months") and any(word in column.lower() for word in MONEY_WORDS):
            return lambda value: money(value, currency, signed=column == "Difference")
        return lambda value: f"{round(value, 1):,g}"

    formats = {column: wording(str(column)) for column in table.select_dtypes("number")}
    st.dataframe(
        table.style.format(formats, na_rep=""),
        hide_index=True,
        placeholder="",
        height="content" if len(table) <= 15 else "auto",
    )
