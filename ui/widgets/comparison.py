"""One plan against another: the bridge between their profits, and the turnarounds that moved."""

import streamlit as st

from turnaround.core.domain.resolve import resolve
from turnaround.core.report.charts.gantt import gantt
from turnaround.core.report.charts.profit_charts import waterfall
from turnaround.core.studies.changes.moves import moves_sentence
from turnaround.core.studies.compare import Comparison
from turnaround.core.studies.figures import CARRIED_FORWARD_MEANING
from turnaround.core.studies.naming import without_week_numbers
from turnaround.core.wording import count

from ..text import escape
from .charts import chart
from .figures_table import show_amounts


def show_figures(comparison: Comparison) -> None:
    """A row of figures for each entry."""
    show_amounts(comparison.table(), [entry.figures.currency for entry in comparison.entries])


def show_bridge(comparison: Comparison, other: int = 1) -> None:
    """A waterfall of the causes of one entry's change in profit."""
    change = comparison.change(other)
    parts = comparison.bridge(other)
    if change is None or not parts:
        return
    base = comparison.entries[0]
    entry = comparison.entries[other]
    st.subheader("Where the difference comes from", anchor=False)
    text = f"From “{base.name}” to “{entry.name}”. Green adds to profit and red takes from it."
    if entry.figures.discounted:
        text += " All amounts are discounted."
    st.caption(
        escape(f"{text} Carried forward: {CARRIED_FORWARD_MEANING}" if "Carried forward" in parts else text)
    )
    total = "Change in profit"
    chart(waterfall({**parts, total: change.amount}, base.figures.currency, totals=(total,)))


def show_moves(comparison: Comparison, other: int = 1) -> None:
    """A Gantt and a table of the turnarounds that differ in one entry."""
    base = comparison.entries[0]
    entry = comparison.entries[other]
    if base.figures.profit is None or entry.figures.profit is None:
        return
    st.subheader("Which turnarounds moved", anchor=False)
    moves = comparison.moves(other)
    if not moves:
        st.write("None: the two schedules are the same.")
        return
    case = resolve(entry.network, entry.scenario)
    key = f"Bars are “{entry.name}”; dashed outlines are where “{base.name}” had them."
    told = moves_sentence(moves)
    if base.figures.moves == 0 and entry.figures.moves:
        told = f"{count(entry.figures.moves, 'move')} from approved starts."
        if len(moves) > entry.figures.moves:
            told += f" With the jobs and repeats that follow them, {len(moves):,} starts differ."
    st.caption(escape(f"{told} {key}"))
    drawn = {move.name for move in moves} & case.turnarounds.keys()
    if drawn:
        old = comparison.schedule_before(other)
        before = {
            name: [start for start in old.get(name, ()) if 1 <= start <= case.periods] for name in drawn
        }
        chart(gantt(case, entry.figures.schedule, before, drawn))
    with st.expander("The moves as a table"):
        table = without_week_numbers(comparison.moves_table())
        show_amounts(table[table["Scenario"] == entry.name].drop(columns="Scenario"))
