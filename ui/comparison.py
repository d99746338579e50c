"""One plan against another: the bridge between their profits, and the turnarounds that moved."""

import streamlit as st

from core.analysis.compare import Comparison
from core.report.gantt import gantt
from core.report.profit_charts import waterfall
from core.resolve import resolve
from core.wording import count

from . import shell
from .figures_table import show_amounts
from .text import escape


def show_figures(comparison: Comparison) -> None:
    show_amounts(comparison.table(), [entry.figures.currency for entry in comparison.entries])


def show_bridge(comparison: Comparison, other: int = 1) -> None:
    change, parts = comparison.change(other), comparison.bridge(other)
    if change is None or not parts:
        return
    base, entry = comparison.entries[0], comparison.entries[other]
    st.subheader("Where the difference comes from", anchor=False)
    st.caption(escape(f"From “{base.name}” to “{entry.name}”. Green adds to profit and red takes from it."))
    total = "Change in profit"
    shell.chart(waterfall({**parts, total: change.amount}, base.figures.currency, totals=(total,)))


def show_moves(comparison: Comparison, other: int = 1) -> None:
    base, entry = comparison.entries[0], comparison.entries[other]
    if base.figures.profit is None or entry.figures.profit is None:
        return
    st.subheader("Which turnarounds moved", anchor=False)
    if not (moves := comparison.moves(other)):
        st.write("None: the two schedules are the same.")
        return
    case, plants = resolve(entry.network, entry.scenario), {move.plant for move in moves}
    differ = f"{count(len(moves), 'turnaround')} at {count(len(plants), 'plant')}"
    st.caption(
        escape(f"{differ}. Bars are “{entry.name}”; dashed outlines are where “{base.name}” had them.")
    )
    if drawn := plants & case.turnarounds.keys():
        before = {
            plant: [week for week in base.figures.schedule.get(plant, ()) if week <= case.weeks]
            for plant in drawn
        }
        shell.chart(gantt(case, entry.figures.schedule, before, drawn))
    with st.expander("The moves as a table"):
        table = comparison.moves_table()
        show_amounts(table[table["Scenario"] == entry.name].drop(columns="Scenario"))
