"""One plan against another: the bridge between their profits, and the turnarounds that moved."""

import streamlit as st

from turnaround.core.domain.resolve import resolve
from turnaround.core.report.charts.gantt import gantt
from turnaround.core.report.charts.profit_charts import waterfall
from turnaround.core.studies.compare import Comparison
from turnaround.core.studies.naming import named_after_plants
from turnaround.core.wording import count

from ..text import escape
from .charts import chart
from .figures_table import show_amounts


def show_figures(comparison: Comparison) -> None:
    show_amounts(comparison.table(), [entry.figures.currency for entry in comparison.entries])


def show_bridge(comparison: Comparison, other: int = 1) -> None:
    change = comparison.change(other)
    parts = comparison.bridge(other)
    if change is None or not parts:
        return
    base = comparison.entries[0]
    entry = comparison.entries[other]
    st.subheader("Where the difference comes from", anchor=False)
    st.caption(escape(f"From “{base.name}” to “{entry.name}”. Green adds to profit and red takes from it."))
    total = "Change in profit"
    chart(waterfall({**parts, total: change.amount}, base.figures.currency, totals=(total,)))


def show_moves(comparison: Comparison, other: int = 1) -> None:
    base = comparison.entries[0]
    entry = comparison.entries[other]
    if base.figures.profit is None or entry.figures.profit is None:
        return
    st.subheader("Which turnarounds moved", anchor=False)
    if not (moves := comparison.moves(other)):
        st.write("None: the two schedules are the same.")
        return
    case = resolve(entry.network, entry.scenario)
    names = {move.plant for move in moves}
    differ = count(len(moves), "turnaround") + f" at {count(len(names), 'plant')}" * named_after_plants(case)
    st.caption(
        escape(f"{differ}. Bars are “{entry.name}”; dashed outlines are where “{base.name}” had them.")
    )
    if drawn := names & case.turnarounds.keys():
        before = {
            name: [week for week in base.figures.schedule.get(name, ()) if week <= case.periods]
            for name in drawn
        }
        chart(gantt(case, entry.figures.schedule, before, drawn))
    with st.expander("The moves as a table"):
        table = comparison.moves_table()
        show_amounts(table[table["Scenario"] == entry.name].drop(columns="Scenario"))
