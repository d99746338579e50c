"""The first page: what the plan earns, and when each plant stops."""

import streamlit as st

from core.plan import Result
from core.report.figures import crew_load, describe_scenario, standing
from core.report.gantt import gantt
from core.report.schedule_charts import crew_chart, demand_chart
from core.report.tables import sales_totals, schedule_table
from core.wording import count, listing
from ui import files, shell
from ui.headline import show_headline
from ui.plants import choose_plants
from ui.session import Session
from ui.tables import show_table
from ui.text import escape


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
    case, schedule = result.case, result.schedule
    plants = choose_plants(case, case.turnarounds)
    with st.container(gap=None):
        shell.chart(gantt(case, schedule, plants=plants))
        shell.chart(demand_chart(case))
        for pool, load in crew_load(case, schedule).items():
            if load.any():
                shell.chart(crew_chart(case, schedule, pool))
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
