"""What was uploaded: a diagram, how the workbook was read, and its tables."""

from math import inf

import streamlit as st

from turnaround.core.domain.case import Case
from turnaround.core.domain.resolve import resolve
from turnaround.core.report.charts.diagram import MOST_PLACES, Graph, network_chart
from turnaround.core.wording import count, listing
from turnaround.ui import shell
from turnaround.ui.state.session import Session
from turnaround.ui.text import escape
from turnaround.ui.widgets import files
from turnaround.ui.widgets.charts import chart
from turnaround.ui.widgets.inputs import preview, questions


def show_counts(case: Case) -> None:
    """Shows how many plants, jobs, markets and so on the network has."""
    counts = {
        "Plants": len(case.plants),
        "Jobs": len(case.turnarounds),
        "Crew pools": sum(pool.size.min() < inf for pool in case.pools),
        "Markets": len({demand.market for demand in case.demands}),
        "Routes": len(case.routes),
        "Tanks": len(case.tanks),
        "Days" if case.horizon.by_day else "Weeks": case.periods,
    }
    with st.container(horizontal=True, gap="xsmall"):
        for label, number in counts.items():
            if number or label == "Plants":
                st.metric(label, f"{number:,}", border=True)


def show_diagram(case: Case) -> None:
    """Draws the places and routes, with filters that narrow them."""
    if not (case.routes or case.demands):
        st.caption("This is a list of jobs: each plant earns its Margin, and no material moves between them.")
        return
    graph = Graph.of(case)
    left, middle, right = st.columns(3, vertical_alignment="bottom")
    place = left.selectbox("Only around", list(graph.kinds), index=None, placeholder="Every place")
    graph = graph.around(place) if place else graph
    materials = sorted({material for carried in graph.links.values() for material in carried})
    material = middle.selectbox("Only routes that carry", materials, index=None, placeholder="Any material")
    graph = graph.carrying(material) if material else graph
    crowded = len(graph.kinds) > MOST_PLACES
    grouped = right.toggle("Group places by type", value=crowded, disabled=crowded)
    chart(network_chart(case, graph.by_kind() if grouped else graph))
    hint = "An arrow shows where material arrives. Point at a place to pick out its routes."
    if crowded:
        hint += f" There are {len(graph.kinds):,} places: choose one, or a material, to see names."
    st.caption(hint)


def show_reading(session: Session) -> None:
    """Lists the tables that were read, with the reader's warnings, conversions and notices."""
    if (reading := session.reading) is None:
        st.caption("This network comes from a saved scenario, not from an upload.")
        return
    if reading.network.digest != session.network.digest:
        st.info("The inputs have been edited since. This describes the workbook as it was uploaded.")
    read = [f"{title} ({count(rows, 'row')})" for title, rows in reading.tables_read.items()]
    st.markdown(f"**Read:** {escape(listing(read, len(read)))}.")
    if reading.warnings:
        st.warning(f"{count(len(reading.warnings), 'warning')}. The workbook can be solved, but check these.")
        files.show_faults(reading.warnings, "Warning")
    with st.container(horizontal=True):
        questions.offer_review(session, "on the network page")
        files.offer_tidied(reading.network, session.file_name)
    if reading.conversions:
        with st.expander(count(len(reading.conversions), "conversion")):
            files.show_faults(reading.conversions, "Conversion")
    if reading.notices:
        files.show_faults(reading.notices, "Left out or interpreted")
    if not (reading.warnings or reading.notices or reading.conversions):
        st.caption("There are no warnings. Nothing was left out, and nothing needed interpreting.")


session = shell.page("Network")
case = resolve(session.network)
show_counts(case)
show_diagram(case)
st.subheader("How the workbook was read", anchor=False)
show_reading(session)
st.subheader("Input tables", anchor=False)
preview.show_tables(session.network, "network")
