"""Why this plan: the cost of other starts, the value of integration, coupling and bottlenecks."""

from functools import partial
from typing import Any

import streamlit as st

from turnaround.core.domain.plan import Result
from turnaround.core.domain.time_wording import start_text
from turnaround.core.report.charts import explain_charts
from turnaround.core.report.charts.gantt import gantt
from turnaround.core.studies.bottlenecks import bottlenecks, limited_pools, one_more_crew
from turnaround.core.studies.budgets import budget_table, budget_use, more_budget, tight_sentence
from turnaround.core.studies.coupling import coupling, coupling_change
from turnaround.core.studies.integration import integration_value
from turnaround.core.studies.naming import name_heading, without_week_numbers
from turnaround.core.studies.timings import pricing_seconds, solving_seconds
from turnaround.core.studies.why_week import why_this_week
from turnaround.ui import shell
from turnaround.ui.state.session import Session
from turnaround.ui.text import escape
from turnaround.ui.widgets.analysis import run_analysis
from turnaround.ui.widgets.charts import chart
from turnaround.ui.widgets.figures_table import show_amounts


def keep(session: Session, result: Result, name: str, study: Any) -> None:
    """Keep a study for the export and the meeting pack."""
    session.add_tables(result, study.tables())
    session.add_finding(result, name, study)


def why_week(session: Session, result: Result) -> None:
    """The tab that prices one turnaround's other starts."""
    case = result.case
    names = sorted((name for name, starts in result.start_periods.items() if starts), key=str.casefold)
    left, right = st.columns(2)
    name = left.selectbox(name_heading(case), names, key="why plant", persist_state="session")
    start = right.selectbox(
        "Start", result.start_periods[name], format_func=partial(start_text, case.horizon)
    )
    run = run_analysis(
        "Moving the turnaround",
        why_this_week,
        result,
        name,
        case.horizon.moment(start),
        shows="What each other start would cost, and what rules it out. The nearest come first.",
        seconds=pricing_seconds(
            case, len(case.turnarounds[name].timing.first) // case.horizon.periods_per_week
        ),
    )
    why = run.latest
    if why is None:
        return
    st.info(escape(why.sentence))
    if len(why.options) > 1:
        chart(explain_charts.move_cost_chart(why, case.horizon))
    along = " Its cycle takes its other starts along, and their cost is included." if why.moves_others else ""
    st.caption(
        "Each bar moves this turnaround to that start and plans operations again, with the others held. "
        f"A bar below zero would gain. Starts outside its own cycle, interval or window have no bar.{along}"
    )
    if not run.running:
        with st.expander("Every start, with the reason where it is ruled out"):
            repeated = ["Turnaround", "Plant"]
            repeated += ["Month"] if case.horizon.settings.start_date else []
            repeated += [] if any(len(option.starts) > 1 for option in why.options) else ["All its starts"]
            show_amounts(
                without_week_numbers(why.table()).drop(columns=repeated, errors="ignore"), case.currency
            )
        session.add_tables(result, why.tables())


def integration(session: Session, result: Result) -> None:
    """The tab that compares the plan with maintenance-only schedules."""
    run = run_analysis(
        "Pricing maintenance-only plans",
        integration_value,
        result,
        shows="What this plan earns over seven schedules that obey the rules but ignore operations.",
        seconds=pricing_seconds(result.case, 120),
    )
    found = run.result
    if found is None:
        return
    st.info(escape(found.sentence))
    st.caption(
        "A maintenance-only plan obeys the same crews, budgets, cycles and rules, but picks its dates at "
        "random, blind to margins, demand and stocks. Operations are then planned around it."
    )
    keep(session, result, "integration", found)
    if found.typical is None:
        return
    left, right = st.columns(2, gap="large")
    with left:
        st.subheader("What each one gives up", anchor=False)
        chart(explain_charts.blind_plans_chart(found))
    with right:
        st.subheader("When the plants stop", anchor=False)
        chart(explain_charts.quarters_chart(found))
    show_amounts(found.table(), result.case.currency)
    st.subheader("A typical maintenance-only schedule", anchor=False)
    st.caption("Dashed outlines are this plan's turnarounds.")
    chart(gantt(result.case, found.typical.figures.schedule, result.start_periods))


def stopping_together(session: Session, result: Result) -> None:
    """The tab on connected plants that stop at the same time."""
    case = result.case
    now = coupling(result)
    st.info(escape(now.sentence))
    if not now.pairs:
        return
    st.caption(
        "Two plants are connected when one's output can reach the other as feed. Tanks let them stop apart."
    )
    change = None
    if case.tanks:
        tanked = [plant for plant in case.plants if any(tank.node == plant.name for tank in case.tanks)]
        kinds = sorted({name for plant in tanked for name in (plant.type, plant.site) if name})
        upstream = {case.plant(pair.supplier).type for pair in now.pairs}
        default = [kind for kind in kinds if kind in upstream]
        types = (
            st.multiselect("Halve the storage at", kinds, default, placeholder="Every site") if kinds else []
        )
        change = run_analysis(
            "Halving storage",
            coupling_change,
            result,
            types,
            effort=session.effort,
            button="Plan with half the storage",
            shows="Which plants would stop together with tanks half the size, and what that would cost.",
            seconds=solving_seconds(case, 2, session.effort),
        ).result
    if change:
        st.info(escape(change.sentence))
    table = (change or now).table()
    session.add_tables(result, (change or now).tables())
    together = table[table.select_dtypes("number").sum(axis=1) > 0]
    if together.empty:
        return
    show_amounts(together)
    plants = {*together["Supplier"], *together["Receiver"]}
    if change and change.after:
        st.caption("Bars are the plan with half the storage; dashed outlines are with all of it.")
        chart(gantt(case, change.figures_after.schedule, change.figures_before.schedule, plants))
    else:
        chart(gantt(case, result.start_periods, plants=plants))


def limits(session: Session, result: Result) -> None:
    """The tab on what holds profit back."""
    case = result.case
    if case.demands:
        network_limits(session, result)
    if case.budgets:
        budgets(session, result)
    pools = limited_pools(case)
    if pools:
        st.subheader("One more crew", anchor=False)
        run = run_analysis(
            "Adding a crew",
            one_more_crew,
            result,
            effort=session.effort,
            button="Plan with one more crew",
            shows="What each pool would earn with enough more workers for its largest turnaround.",
            seconds=solving_seconds(case, len(pools) + 1, session.effort),
        )
        if run.result:
            st.info(escape(run.result.sentence))
            keep(session, result, "crew", run.result)
    elif not (case.demands or case.budgets):
        st.info("This workbook has no network, crew limit or budget that could hold profit back.")


def network_limits(session: Session, result: Result) -> None:
    """What larger plants, tanks, routes and quotas would earn."""
    run = run_analysis(
        "Finding bottlenecks",
        bottlenecks,
        result,
        shows="The plants, tanks, routes and quotas that would earn most if they were larger.",
        seconds=pricing_seconds(result.case, 80),
    )
    found = run.result
    if not found:
        return
    st.info(escape(found.limits_sentence))
    keep(session, result, "bottlenecks", found)
    if found.items:
        chart(explain_charts.bottlenecks_chart(found))
        with st.expander("Every limit that holds profit back"):
            show_amounts(found.table(), found.currency)
        st.caption(
            "Each figure is the extra profit over the horizon from raising that one limit throughout, "
            "before the cost of building it. They do not add up: raising one changes the others' worth. "
            "Later units can be worth far less than the first, once another limit takes over."
        )


def budgets(session: Session, result: Result) -> None:
    """The use of each budget, and what more would earn."""
    currency = result.case.currency
    uses = budget_use(result)
    st.subheader("Budgets", anchor=False)
    st.markdown(escape(tight_sentence(uses, currency)))
    show_amounts(budget_table(uses), currency)
    run = run_analysis(
        "Raising the budgets",
        more_budget,
        result,
        effort=session.effort,
        button="Plan with 10% more budget",
        shows="What larger budgets would earn. One with room to spare can still bar a big job from its year.",
        seconds=solving_seconds(result.case, 2, session.effort),
    )
    if run.result:
        st.info(escape(run.result.sentence))
        keep(session, result, "budget", run.result)


session = shell.page("Why this plan?", "What holds each turnaround in place, and what holds profit back.")
result = shell.require_plan()
sections = {
    "Why this date?" if result.network.settings.start_date else "Why this week?": why_week,
    "What is joint planning worth?": integration,
    "Which plants stop together?": stopping_together,
    "Where are the bottlenecks?": limits,
}
for tab, section in zip(
    st.tabs(list(sections), key="why", on_change="rerun"), sections.values(), strict=True
):
    if tab.open:
        with tab:
            if section is limits or any(result.start_periods.values()):
                section(session, result)
            else:
                st.info("This plan has no turnarounds.")
