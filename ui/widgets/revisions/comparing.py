"""Lists the revisions, compares two of them, and shows how each job has drifted."""

import pandas as pd
import streamlit as st

from turnaround.core.domain.plan import Result
from turnaround.core.revisions.drift import Revision, as_revision, comparison, drift_table, revisions_of

from ...text import escape
from ..charts import chart
from .drift_chart import drift_chart
from .tables import show_records


def show_revisions(result: Result) -> None:
    """Everything about the revisions that the network holds."""
    revisions = revisions_of(result.network)
    if not revisions:
        st.info("There are no revisions yet. Approve a plan to make the first.")
        return
    listed = {
        "Revision": [each.name for each in revisions],
        "Approved on": [each.approved_on for each in revisions],
        "Turnarounds": [len(each.starts) for each in revisions],
        "Cost": [float(sum(row.cost or 0 for row in each.starts.values())) for each in revisions],
        "Note": [each.note for each in revisions],
    }
    show_records(pd.DataFrame(listed), result.case)
    _show_comparison(result, [*revisions, as_revision(result)])
    _show_drift(result)


def _show_comparison(result: Result, plans: list[Revision]) -> None:
    st.subheader("Compare two", anchor=False)
    options = range(len(plans))
    same = len(plans) > 2 and not comparison(result.network, *plans[-2:]).changes
    last = len(plans) - 1 - same
    left, right = st.columns(2)
    first = left.selectbox("From", options, last - 1, lambda index: plans[index].name)
    second = right.selectbox("To", options, last, lambda index: plans[index].name)
    if first == second:
        st.caption("Choose two different ones.")
        return
    found = comparison(result.network, plans[min(first, second)], plans[max(first, second)])
    st.markdown(escape(found.sentence))
    if found.changes:
        show_records(found.table(), result.case)


def _show_drift(result: Result) -> None:
    st.subheader("Drift", anchor=False)
    drift = drift_table(result)
    turnarounds = drift.groupby(["Turnaround", "Number"], sort=False)
    changed = turnarounds["Days later"].transform("any") | turnarounds["Cost change"].transform("any")
    # One that was cancelled or left out has no date now to have drifted to.
    drifted = drift[changed & (turnarounds["Order"].transform("max") == len(revisions_of(result.network)))]
    if drifted.empty:
        st.caption("No turnaround's date or cost has changed since it was first approved.")
        return
    st.caption(
        "Each turnaround against its first approval. Now is the actual figure, or else the plan on screen."
    )
    titles = {"Days later": "The starts that drifted most", "Cost change": "The costs that drifted most"}
    for measure, title in titles.items():
        if drifted[measure].any():
            st.markdown(f"**{title}**")
            chart(drift_chart(drifted, measure, result.case.currency), title)
    ends = drifted.groupby(["Turnaround", "Number"], sort=False).agg(
        Was=("Start", "first"),
        Now=("Start", "last"),
        **{
            "Days later": ("Days later", "last"),
            "Cost": ("Cost", "last"),
            "Cost change": ("Cost change", "last"),
        },
        Moves=("Start", lambda starts: int((starts != starts.shift()).sum()) - 1),
    )
    table = ends.reset_index().drop(columns="Number").sort_values("Days later", key=abs, ascending=False)
    show_records(table, result.case)
