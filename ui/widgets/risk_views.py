"""The three parts of the page "What can go wrong?"."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
import streamlit as st

from turnaround.core.domain.display import time_unit
from turnaround.core.domain.measures import turnaround_count
from turnaround.core.domain.plan import Result
from turnaround.core.domain.schedule import as_moments
from turnaround.core.domain.time_wording import day_text
from turnaround.core.report.charts import risk_charts
from turnaround.core.report.charts.gantt import gantt
from turnaround.core.studies.controls import cycle_kinds, cycled, shown_unit, shown_value
from turnaround.core.studies.risk import (
    CycleCurve,
    StressTest,
    SturdierPlan,
    cycle_curve,
    stress_test,
    sturdier_plan,
)
from turnaround.core.studies.risk.cycle_plans import MOST_CYCLES, cycle_scenario, suggested_cycles
from turnaround.core.studies.risk.statistics import Estimate
from turnaround.core.studies.risk.stress_findings import GAIN, TROUBLE
from turnaround.core.studies.timings import futures_seconds, pricing_seconds, solving_seconds
from turnaround.core.wording import count, listing, money

from ..state.session import Session
from ..text import escape
from .analysis import run_analysis
from .charts import chart
from .figures_table import without_plants
from .schedule.changes import approved_gain

GOALS = {"mean": "Expected profit", "worst tenth": "Profit in the worst tenth of futures"}
# A column holds money if its heading has one of these words.
MONEY_WORDS = (
    "profit",
    "cost",
    "sales",
    "error",
    "best",
    "plan",
    "schedule",
    "difference",
    "budget",
    "spend",
)


def show_stress_test(session: Session, result: Result, options: dict[str, Any]) -> None:
    """Offer the stress test, and draw its findings once it has run."""
    case = result.case
    # The approved plan is the one behind the Schedule page's headline, so both pages quote the same gain.
    gain = approved_gain(session, result)
    if gain and gain.running:
        st.info("The stress test can start once the approved plan is priced, since it runs both plans.")
        return
    approved = as_moments(case.horizon, gain.result.schedule_before) if gain and gain.result else None
    shown = {
        "what overruns and shutdowns cost": True,
        "how often this plan beats the approved one": gain is not None,
        "which turnarounds must not run late": bool(case.turnarounds),
        "how large the market risk is": bool(case.demands),
    }
    test: StressTest | None = run_analysis(
        "Stress test",
        stress_test,
        result,
        button="Run the stress test",
        shows=f"Holds the schedule through {count(options['runs'], 'future')}, and shows "
        f"{listing([topic for topic, applies in shown.items() if applies])}.",
        seconds=futures_seconds(case, options["runs"])
        + pricing_seconds(case, 3 * turnaround_count(result.start_periods)),
        approved=approved,
        **options,
    ).result
    if test is None:
        return
    session.add_tables(result, test.tables())
    session.add_finding(result, "risk", test)
    _show_costs(test)
    if test.approved:
        st.subheader("Does this plan still beat the approved one?", anchor=False)
        st.markdown(escape(test.approved_sentence))
        if test.futures[GAIN].round(2).nunique() > 1:
            chart(risk_charts.gain_distribution(test), "Gain over the approved plan")
        st.caption("Both plans meet the same overruns, shutdowns, demand and prices.")
    if test.market_sentence:
        st.subheader("How large is the market risk?", anchor=False)
        st.markdown(escape(test.market_sentence))
        _figures_beside(test, test.spread(), risk_charts.profit_distribution(test), "Profit")
    _show_exposure(test, result)


def _show_costs(test: StressTest) -> None:
    st.markdown(f"**{escape(test.sentence)}**")
    varies = test.futures[TROUBLE].round(2).nunique() > 1
    _figures_beside(test, test.bridge(), risk_charts.trouble_distribution(test) if varies else None, TROUBLE)
    if test.breached:
        st.error(escape(test.breach_sentence))
        _table(test.minimums, test.currency)
    reassurance = [test.breach_sentence] if not (test.breached or test.markets.empty) else []
    _notes(["± is the sampling error, at 95% confidence.", *reassurance, *test.notes])


def _figures_beside(test: StressTest, rows: list[tuple[str, Estimate]], figure: Any, name: str) -> None:
    left, right = st.columns([2, 3], vertical_alignment="center")
    amounts = {label: escape(each.text(test.currency)) for label, each in rows}
    left.table(amounts, border="horizontal")
    if figure is not None:
        with right:
            chart(figure, name)


def _show_exposure(test: StressTest, result: Result) -> None:
    case = result.case
    if not test.turnarounds.empty:
        st.subheader("Which turnarounds must not run late?", anchor=False)
        st.markdown(escape(test.turnaround_sentence))
        chart(risk_charts.overrun_chart(test))
        st.caption("The expected cost weighs short and long overruns by their chances.")
        with st.expander("Every turnaround, made late alone with all else as planned"):
            _table(_in_own_units(test), test.currency)
    if case.demands:
        _show_markets(test)
    if any(any(turnaround.workers) for turnaround in case.turnarounds.values()):
        st.subheader("When do overruns exceed the crew?", anchor=False)
        st.markdown(escape(test.crew_sentence))
    if not test.crew.empty:
        chart(risk_charts.crew_chart(test))
        pay = "its pool's wage and premium" if test.hires else "the usual wage"
        st.caption(
            f"The profits assume that whatever is lacking can be hired at {pay}, so no turnaround waits."
        )
    if case.budgets:
        st.subheader("Do overruns break a budget?", anchor=False)
        st.markdown(escape(test.budget_sentence or "No budget was exceeded in any future."))
    if not test.budgets.empty:
        _table(test.budgets, test.currency)


def _in_own_units(test: StressTest) -> pd.DataFrame:
    """The table of overruns, with dates in place of weeks and lengths in the unit of the Duration column."""
    horizon = test.horizon
    unit = time_unit(horizon, "duration")
    table = test.turnarounds.drop(columns="Long overrun (days)", errors="ignore")
    table["Long overrun (weeks)"] = table["Long overrun (weeks)"] * horizon.periods_per_week / unit.size
    table = table.rename(columns={"Long overrun (weeks)": f"Long overrun ({unit.label})"})
    return table.drop(columns=["Start week", "Month"]) if "Start date" in table else table


def _show_markets(test: StressTest) -> None:
    st.subheader("Which markets go short?", anchor=False)
    if not test.markets["Chance of a shortage"].any():
        st.markdown("No market went short in any future.")
        return
    if (test.markets["Months short, planned"] == len(test.horizon.months)).all():
        st.markdown(
            "The plan itself leaves some demand unmet in every market and month, so compare lost sales."
        )
    else:
        chart(risk_charts.shortage_chart(test))
    _table(test.markets, test.currency)
    st.caption(
        "A market is short in a month when more than 0.1% of any one product is not delivered. "
        "“Chance of a shortage” is the chance of at least one such month in the whole plan. "
        "A market that the plan already leaves short can be short less often, since demand also falls."
    )


def show_sturdier_plan(session: Session, result: Result, options: dict[str, Any]) -> None:
    """Offer the search for a sturdier plan, and let the user adopt what it finds."""
    goal = st.radio(
        "Choose it for",
        list(GOALS),
        format_func=GOALS.__getitem__,
        horizontal=True,
        key="risk goal",
        persist_state="session",
    )
    run = run_analysis(
        "Sturdier plan",
        sturdier_plan,
        result,
        goal,
        button="Look for a sturdier plan",
        shows="Chooses a schedule on one set of futures, tests it against the present plan on fresh ones, "
        "and shows what it gains and which turnarounds move.",
        seconds=futures_seconds(result.case, 1.5 * options["runs"] + 120)
        + solving_seconds(result.case, 3, "quick"),
        **options,
    )
    plan: SturdierPlan | None = run.result
    if plan is None:
        return
    session.add_tables(result, plan.tables())
    session.add_finding(result, "sturdier", plan)
    (st.success if plan.better else st.info)(escape(plan.sentence))
    if plan.moved:
        _table(plan.table(), result.case.currency)
        st.markdown("\n".join(f"- {escape(move)}" for move in plan.moves()))
        st.caption("The turnarounds that move. Dashed outlines show where they are now.")
        chart(gantt(result.case, plan.result.start_periods, before=result.start_periods, plants=plan.moved))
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
    """Offer the comparison of cycles, and draw its curve once it has run."""
    scenario = result.scenario
    kinds = [] if scenario.only or scenario.cycle else cycle_kinds(result.network)
    kind = st.selectbox("Kind of job", kinds, width=200) if len(kinds) > 1 else None
    jobs = cycled(result.network, cycle_scenario(result, kind))
    if not jobs:
        st.info("None of these turnarounds recurs, so there is no cycle to choose.")
        return
    if all(job.terms.usual_interval > result.case.periods for job in jobs):
        st.info(
            "The present cycle is longer than the plan, so the failures that it brings cannot be counted. "
            "Only shorter cycles can be compared here. To compare others, lengthen the plan."
        )
    unit = shown_unit(result.case, "cycle")
    choices = range(1, result.case.weeks + 1)
    suggested = suggested_cycles(result, kind)
    cycles = st.multiselect(
        escape(f"Cycle lengths ({unit.label if unit else 'weeks'})"),
        choices,
        suggested,
        format_func=lambda weeks: f"{shown_value(weeks, unit) if unit else weeks:g}",
        max_selections=MOST_CYCLES,
        key=f"risk cycles {choices} {suggested}",
        persist_state="session",
    )
    if not cycles:
        st.info("Choose the cycle lengths to compare.")
        return
    # Each future is planned once for every cycle, and steady markets leave less to average out.
    runs = max(options["runs"] // 4, 20)
    run = run_analysis(
        "Comparing cycles",
        cycle_curve,
        result,
        sorted(cycles),
        button="Compare the cycles",
        shows="A longer cycle saves turnarounds, but worn plants shut down more often. This plans each "
        "cycle, and draws its expected profit with failures counted.",
        seconds=futures_seconds(result.case, runs * len(cycles) / 2)
        + solving_seconds(result.case, len(cycles), "quick"),
        **{**options, "runs": runs, "kind": kind},
    )
    curve: CycleCurve | None = run.result
    if curve is None:
        return
    session.add_tables(result, curve.tables())
    session.add_finding(result, "cycles", curve)
    st.markdown(f"**{escape(curve.sentence)}**")
    if curve.best:
        chart(risk_charts.cycle_chart(curve))
        hidden = ["Note", "Sampling error (95%)", *(["Cycle (weeks)"] if curve.unit else [])]
        table = curve.table().dropna(subset="Planned profit").drop(columns=hidden)
        _table(table.loc[:, table.any()], curve.currency)
    for point in curve.points:
        if point.expected is None:
            st.warning(escape(f"{curve.length(point.cycle)}: {point.message}"))
    _notes([f"{count(curve.runs, 'future')} for each cycle; bars and ± are sampling errors.", *curve.notes])


def _notes(notes: Sequence[str]) -> None:
    st.caption(escape(" ".join(notes)))


def _table(table: pd.DataFrame, currency: str) -> None:
    """Show a table whose figures are formatted as text but still sort as numbers."""

    def wording(column: str) -> Any:
        if "chance" in column.lower():
            return "{:.0%}"
        if not column.startswith("Months") and any(word in column.lower() for word in MONEY_WORDS):
            return lambda value: money(value, currency, signed=column == "Difference")
        return lambda value: f"{round(value, 1):,g}"

    table = without_plants(table)
    formats = {column: wording(str(column)) for column in table.select_dtypes("number")}
    if "Start date" in table:
        formats["Start date"] = day_text
    st.dataframe(
        table.style.format(formats, na_rep=""),
        hide_index=True,
        placeholder="",
        height="content" if len(table) <= 15 else "auto",
    )
