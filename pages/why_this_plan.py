"""Why this plan: the cost of other weeks, the value of integration, coupling and bottlenecks."""

import streamlit as st
from turnaround.core.domain.plan import Result
from turnaround.core.report.charts import explain_charts
from turnaround.core.report.charts.gantt import gantt
from turnaround.core.studies.bottlenecks import bottlenecks, one_more_crew
from turnaround.core.studies.coupling import coupling, coupling_change
from turnaround.core.studies.integration import integration_value
from turnaround.core.studies.why_week import why_this_week
from turnaround.ui import shell
from turnaround.ui.state.session import Session
from turnaround.ui.text import escape
from turnaround.ui.widgets.analysis import run_analysis
from turnaround.ui.widgets.charts import chart
from turnaround.ui.widgets.figures_table import show_amounts


def why_week(session: Session, result: Result) -> None:
    case = result.case
    plants = sorted((name for name, starts in result.schedule.items() if starts), key=str.casefold)
    left, right = st.columns(2)
    plant = left.selectbox("Plant", plants, key="why plant", persist_state="session")
    start = right.selectbox(
        "Turnaround",
        result.schedule[plant],
        format_func=lambda week: f"Week {week}, {case.horizon.month_of_week(week).label}",
    )
    if (why := run_analysis("Moving the turnaround", why_this_week, result, plant, start).result) is None:
        return
    st.info(escape(why.sentence))
    if len(why.options) > 1:
        chart(explain_charts.move_cost_chart(why, case.horizon))
    along = (
        " Its cycle takes this plant's other turnarounds along, and their cost is included."
        * why.moves_others
    )
    st.caption(
        "Each bar moves this turnaround to that week and plans operations again, with other plants held. "
        f"A bar below zero would gain. Weeks outside the plant's own cycle or window have no bar.{along}"
    )
    with st.expander("Every week, with the reason where it is ruled out"):
        show_amounts(why.table().drop(columns="Plant"), case.currency)
    session.add_tables(result, why.tables())


def integration(session: Session, result: Result) -> None:
    if (found := run_analysis("Pricing maintenance-only plans", integration_value, result).result) is None:
        return
    st.info(escape(found.sentence))
    st.caption(
        "A maintenance-only plan obeys the same crews, cycles and rules, but picks its weeks at random, "
        "blind to demand, prices and stocks. Operations are then planned as well as possible around it."
    )
    session.add_tables(result, found.tables())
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
    chart(gantt(result.case, found.typical.figures.schedule, result.schedule))


def stopping_together(session: Session, result: Result) -> None:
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
        kinds = sorted(
            {plant.type for plant in case.plants if any(tank.node == plant.name for tank in case.tanks)}
        )
        upstream = {case.plant(pair.supplier).type for pair in now.pairs}
        default = [kind for kind in kinds if kind in upstream]
        types = st.multiselect("Halve the storage at", kinds, default, placeholder="Every site")
        change = run_analysis(
            "Halving storage",
            coupling_change,
            result,
            types,
            effort=session.effort,
            button="Plan with half the storage",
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
        chart(gantt(case, result.schedule, plants=plants))


def limits(session: Session, result: Result) -> None:
    if found := run_analysis("Finding bottlenecks", bottlenecks, result).result:
        st.info(escape(found.sentence))
        session.add_tables(result, found.tables())
        if found.items:
            chart(explain_charts.bottlenecks_chart(found))
            show_amounts(found.table(), found.currency)
            st.caption(
                "Each figure is the extra profit over the horizon from raising that one limit throughout, "
                "before the cost of building it. They do not add up: raising one changes the others' worth. "
                "Later units can be worth far less than the first, once another limit takes over."
            )
    if result.case.turnarounds:
        st.subheader("One more crew", anchor=False)
        label = "Adding a crew"
        button = "Plan with one more crew"
        if crew := run_analysis(label, one_more_crew, result, effort=session.effort, button=button).result:
            st.info(escape(crew.sentence))
            session.add_tables(result, crew.tables())


session = shell.page("Why this plan?", "What holds each turnaround in place, and what holds profit back.")
result = shell.require_plan()
sections = {
    "Why this week?": why_week,
    "What is joint planning worth?": integration,
    "Which plants stop together?": stopping_together,
    "Where are the bottlenecks?": limits,
}
for tab, section in zip(
    st.tabs(list(sections), key="why", on_change="rerun"), sections.values(), strict=True
):
    if tab.open:
        with tab:
            if section is limits or any(result.schedule.values()):
                section(session, result)
            else:
                st.info("This plan has no turnarounds.")
