"""The first page: what the plan earns, and when each plant stops."""

import streamlit as st
from turnaround.core.domain.descriptions import describe_scenario
from turnaround.core.domain.plan import Result
from turnaround.core.domain.schedule import Schedule
from turnaround.core.report.charts.gantt import gantt
from turnaround.core.report.charts.schedule_charts import crew_chart, demand_chart
from turnaround.core.report.figures import standing
from turnaround.core.report.tables import sales_totals, schedule_table
from turnaround.core.wording import count, listing
from turnaround.ui import shell
from turnaround.ui.state.session import Session
from turnaround.ui.text import escape
from turnaround.ui.widgets import files
from turnaround.ui.widgets.charts import chart
from turnaround.ui.widgets.headline import show_headline
from turnaround.ui.widgets.plants import choose_plants
from turnaround.ui.widgets.tables import show_table


def show_reading(session: Session) -> None:
    """Points to anything about the workbook that could make the plan a surprise."""
    if (reading := session.reading) is None:
        return
    for entries, noun, heading in (
        (reading.warnings, "warning", "Warning"),
        (reading.notices, "note", "Left out or interpreted"),
    ):
        if entries:
            icon = ":material/warning:" if noun == "warning" else ":material/info:"
            with st.expander(f"{count(len(entries), noun)} from reading the workbook", icon=icon):
                files.show_faults(entries, heading)


def show_standing(result: Result) -> None:
    settings = listing(describe_scenario(result.scenario))
    st.caption(escape(f"{f'Solved with {settings}.' if settings else ''} {standing(result)}"))


def show_timeline(result: Result) -> None:
    case = result.case
    schedule = result.schedule
    plants = choose_plants(case, case.turnarounds)
    with st.container(gap=None):
        chart(gantt(case, schedule, plants=plants))
        chart(demand_chart(case))
        for pool, load in Schedule(case, schedule).crew_load.items():
            if load.any():
                chart(crew_chart(case, schedule, pool))
    st.caption("Each bar is a turnaround, marked with its start week. Point at anything for details.")
    with st.expander("The schedule as a table"):
        st.dataframe(schedule_table(case, schedule), hide_index=True)


session = shell.page("Turnaround schedule", "When to stop each plant, for the most profit.")
show_reading(session)
result = shell.require_plan()
show_headline(session, result)
with st.container():
    if not session.solving:
        show_standing(result)
if result.case.turnarounds:
    show_timeline(result)
else:
    st.info("This network has no turnarounds to schedule, so its plan is all production, stocks and sales.")
    shell.link("operations", "See how it operates")
    st.subheader("Demand and how much of it is served", anchor=False)
    show_table(sales_totals(result), shares=["Share served"])
