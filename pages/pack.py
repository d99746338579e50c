"""The plan by year, quarter and turnaround, and the files to take to a meeting."""

from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from turnaround.core.domain.measures import turnaround_count
from turnaround.core.domain.plan import Result
from turnaround.core.report.charts.pack_charts import period_charts
from turnaround.core.report.pack.contents import Pack
from turnaround.core.report.pack.periods import MEANINGS, PeriodFigures
from turnaround.core.studies.impact.losses import turnaround_losses
from turnaround.core.studies.timings import pricing_seconds
from turnaround.core.wording import count, listing
from turnaround.ui import shell
from turnaround.ui.state.session import Session
from turnaround.ui.text import escape
from turnaround.ui.widgets.analysis import run_analysis
from turnaround.ui.widgets.charts import chart
from turnaround.ui.widgets.figures_table import show_amounts
from turnaround.ui.widgets.pack.downloads import context, show_downloads
from turnaround.ui.widgets.schedule.changes import approved_gain
from turnaround.ui.widgets.tables import date_columns

MOST_OPEN_ROWS = 30  # A longer table scrolls.


def show_figures(table: pd.DataFrame) -> None:
    """Shows a table in which a column has decimals only if its own numbers are small."""
    columns: dict[str, Any] = {}
    shown = table.copy()
    for name, column in table.select_dtypes("float").items():
        if name in ("Availability", "Share used"):
            shown[name] = 100 * column
            pattern = "%.1f%%"
        else:
            largest = column.abs().max()
            decimals = (
                0 if largest >= 10_000 or (column.dropna() % 1 == 0).all() else 1 if largest >= 10 else 2
            )
            shown[name] = column.round(decimals) + 0.0
            pattern = f"%,.{decimals}f"
        columns[str(name)] = st.column_config.NumberColumn(format=pattern)
    columns |= date_columns(table)
    columns[table.columns[0]] = st.column_config.Column(pinned=True)
    height: Any = "content" if len(table) <= MOST_OPEN_ROWS else 560
    st.dataframe(shown, hide_index=True, column_config=columns, placeholder="", height=height)


def show_periods(pack: Pack, figures: PeriodFigures) -> None:
    """Shows the charts and the table by year or by quarter."""
    charts = list(period_charts(figures).items())
    show_charts(charts[:2])
    show_figures(figures.table())
    if pack.case.horizon.settings.discount_rate:
        st.caption("Money in these charts and this table is undiscounted.")
    if figures.division == "Year" and any(budget.applies_to for budget in pack.case.budgets):
        st.subheader("Every budget", anchor=False)
        show_figures(pack.budget_table())
    show_loss(pack)
    show_charts(charts[2:])
    if not (volumes := figures.volumes()).empty:
        with st.expander("Volume lost, by material"):
            show_figures(volumes)
    with st.expander("How these are counted"):
        for name, meaning in MEANINGS.items():
            st.markdown(f"**{name}.** {meaning}")


def show_charts(charts: list[tuple[str, Any]]) -> None:
    """Shows charts under their titles, two to a row."""
    for first in range(0, len(charts), 2):
        for column, (title, figure) in zip(st.columns(2), charts[first : first + 2], strict=False):
            with column:
                st.markdown(f"**{escape(title)}**")
                chart(figure, title)


def show_loss(pack: Pack) -> None:
    """Shows the sum that makes the turnaround loss."""
    loss = pack.loss
    if loss is None:
        return
    st.subheader("What the turnaround loss is made of", anchor=False)
    rows = [(name, amount, loss.meaning(name)) for name, amount in loss.parts.items()]
    rows.append(("Turnaround loss", loss.total, "Profit with no turnarounds at all, less this plan's."))
    table = pd.DataFrame(rows, columns=["Part", "Amount", "Meaning"])
    show_amounts(table, pack.case.currency)


def show_turnarounds(pack: Pack) -> None:
    """Shows each turnaround's spending and lost margin, and the jobs that are left out."""
    st.markdown(escape(pack.losses.impacts.sentence))
    show_figures(pack.turnaround_table())
    st.caption(
        f"{pack.losses.impacts.method} Slack is the time by which a turnaround starts before it is due."
    )
    if pack.left_out.jobs:
        st.subheader("Left out", anchor=False)
        show_figures(pack.left_out_table())


def show_changes(pack: Pack) -> None:
    """Shows each comparison with its steps, and what has changed since the last revision."""
    for change in pack.changes:
        st.subheader(f"Against {escape(change.name)}", anchor=False)
        st.markdown(escape(" ".join([change.sentence, *change.notes])))
        if change.moves:
            show_amounts(change.steps_table() if change.steps else change.moves_table(), pack.case.currency)
    if pack.revision:
        st.subheader("Since the last revision", anchor=False)
        st.markdown(escape(pack.revision.sentence))
        if pack.revision.changes:
            show_figures(pack.revision_table())


def show_contents(session: Session, result: Result, pack: Pack) -> None:
    """Says what the deck will hold, and links to the studies that it lacks."""
    held = [f"the comparison with {change.name}" for change in pack.changes]
    others = {
        "the changes since the last revision": pack.revision,
        f"the studies run on this plan ({len(pack.studies)})": pack.studies,
        "the rows that were set aside": pack.set_aside,
        count(len(pack.warnings), "open warning"): pack.warnings,
    }
    held += [text for text, present in others.items() if present]
    run = session.findings_for(result).keys()
    with st.container(horizontal=True, vertical_alignment="center"):
        if held:
            st.caption(escape(f"The deck and the workbook include {listing(held)}."), width="content")
        if not run & {"sweep", "tornado"}:
            shell.link("what_if", "Add a sensitivity")
        if "risk" not in run:
            shell.link("risk", "Add a stress test")
    if pack.set_aside:
        with st.expander("Rows that were set aside, and are not in this plan", icon=":material/warning:"):
            st.markdown("\n".join(f"- {escape(row)}" for row in pack.set_aside))


session = shell.page("Meeting pack", "The plan by year, quarter and turnaround, and the files to take away.")
result = shell.require_plan()
downloads = st.container()
with st.container():
    approved = approved_gain(session, result)
    shows = "The margin and volume that each turnaround loses."
    seconds = pricing_seconds(result.case, turnaround_count(result.start_periods))
    run = run_analysis("Working out the losses", turnaround_losses, result, shows=shows, seconds=seconds)
    comparing = approved is not None and approved.running
    if comparing and run.result:
        st.caption("The deck and the workbook will be ready when the approved plan has been priced.")
known = run.result is not None and not run.stopped
with downloads:
    show_downloads(session, result, ready=known and not comparing)
if not known:
    st.stop()
session.add_finding(result, "losses", run.result)
pack = Pack.of(result, **context(session, result))
show_contents(session, result, pack)
if not pack.impacts:
    nothing = "This plan has no turnarounds, so there is no spending or lost margin to show."
    st.info(escape(f"{nothing} {pack.left_out.sentence}" if pack.left_out.jobs else nothing))
    st.stop()
views = {
    "By year": partial(show_periods, pack, pack.years),
    "By quarter": partial(show_periods, pack, pack.quarters),
    "By turnaround": partial(show_turnarounds, pack),
}
if pack.changes or pack.revision:
    views["What changed"] = partial(show_changes, pack)
for tab, show in zip(st.tabs(list(views), key="pack tab", on_change="rerun"), views.values(), strict=True):
    if tab.open:
        with tab:
            show()
