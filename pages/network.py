"""What was uploaded: a diagram, how the workbook was read, and its tables."""

import streamlit as st
from turnaround.core.domain.case import Case
from turnaround.core.domain.resolve import resolve
from turnaround.core.report.charts.diagram import MOST_PLACES, Graph, network_chart
from turnaround.core.wording import count, listing
from turnaround.core.workbook import input_tables
from turnaround.ui import shell
from turnaround.ui.state.session import Session
from turnaround.ui.text import escape
from turnaround.ui.widgets import files
from turnaround.ui.widgets.charts import chart


def show_counts(case: Case) -> None:
    counts = {
        "Plants": len(case.plants),
        "Markets": len({demand.market for demand in case.demands}),
        "Routes": len(case.routes),
        "Tanks": len(case.tanks),
        "Weeks": case.weeks,
    }
    with st.container(horizontal=True, gap="xsmall"):
        for label, number in counts.items():
            st.metric(label, f"{number:,}", border=True)


def show_diagram(case: Case) -> None:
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
    narrow = f" There are {len(graph.kinds):,} places: choose one, or a material, to see names." * crowded
    st.caption(f"Material moves from left to right. Point at a place to pick out its routes.{narrow}")


def show_reading(session: Session) -> None:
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
    if reading.notices:
        files.show_faults(reading.notices, "Left out or interpreted")
    if not (reading.warnings or reading.notices):
        st.caption("There are no warnings. Nothing was left out, and nothing needed interpreting.")


def show_inputs(session: Session) -> None:
    tables = {title: table for title, table in input_tables(session.network).items() if len(table)}
    title = st.segmented_control(
        "Sheet",
        list(tables),
        default="Plants" if "Plants" in tables else "Settings",
        required=True,
        label_visibility="collapsed",
    )
    table = tables[title].dropna(axis=1, how="all")
    # A column that mixes numbers and words cannot be sent to the browser as it is.
    mixed = [name for name in table.columns if table[name].dtype == object]
    table = table.assign(**{name: table[name].map(str, na_action="ignore") for name in mixed})
    numbers = {
        str(name): st.column_config.NumberColumn(format="localized") for name in table.select_dtypes("number")
    }
    st.dataframe(table, hide_index=True, column_config=numbers, placeholder="")


session = shell.page("Network")
case = resolve(session.network)
show_counts(case)
show_diagram(case)
st.subheader("How the workbook was read", anchor=False)
show_reading(session)
st.subheader("Input tables", anchor=False)
show_inputs(session)
