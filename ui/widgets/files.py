"""Workbooks in and out: the upload with its faults, the samples, and the result workbook."""

from collections.abc import Callable, Sequence

import pandas as pd
import streamlit as st
from turnaround.core import workbook
from turnaround.core.report.exports.result_workbook import export_result
from turnaround.core.samples import sample_path
from turnaround.core.wording import count
from turnaround.core.workbook import Fault, WorkbookError

from ..state.session import Rejected, Session
from ..text import escape, file_stem

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_MOST_WRAPPED_ROWS = 25


def download(label: str, build: Callable[[], bytes], file_name: str, hint: str | None = None) -> None:
    """A workbook that is built only when its button is pressed."""
    st.download_button(
        label, build, file_name, XLSX, on_click="ignore", icon=":material/download:", help=hint
    )


def show_upload(session: Session) -> None:
    # A new key empties the box after each file. Any kind is let in, so that the reader can say what it is.
    key = f"upload {st.session_state.setdefault('uploads', 0)}"
    st.file_uploader("Upload your network workbook (.xlsx)", key=key, on_change=_take, args=(session, key))
    with st.container(horizontal=True, gap="xsmall", key="samples"):
        download(
            "Template", workbook.template, "template.xlsx", "A workbook to fill in, with help on each column."
        )
        hint = "31 plants, reconstructed from public figures. Not Saudi Aramco's data."
        download("Sample", sample_path().read_bytes, sample_path().name, hint)


def _take(session: Session, key: str) -> None:
    if (upload := st.session_state.get(key)) is None:
        return
    st.session_state["uploads"] += 1
    data = upload.getvalue()
    try:
        reading = workbook.read_workbook(data)
    except WorkbookError as error:
        session.rejected = Rejected(upload.name, data, error)
    else:
        session.open(reading, upload.name)


def show_export(session: Session) -> None:
    if (result := session.result) is not None:
        download(
            "Export to Excel",
            lambda: export_result(result, extra_tables=session.tables_for(result)),
            f"{file_stem(session.file_name).removesuffix(' plan')} plan.xlsx",
            "This plan with its inputs, settings and analyses. Upload it to come back to the plan.",
        )


def show_rejected(session: Session) -> None:
    if (rejected := session.rejected) is None:
        return
    faults = rejected.error.faults
    kept = " The plan below is still the earlier one." if session.result else ""
    with st.container(border=True):
        st.error(
            f"**{escape(rejected.file_name)} was not used: it has {count(len(faults), 'fault')}.**{kept}"
        )
        show_faults(faults)
        with st.container(horizontal=True):
            if any(fault.cell for fault in faults):
                name = f"{file_stem(rejected.file_name)} marked.xlsx"
                download(
                    "Download it with the faults marked",
                    lambda: workbook.mark_faults(rejected.data, faults),
                    name,
                )
            st.button("Dismiss", on_click=setattr, args=(session, "rejected", None))


def show_faults(faults: Sequence[Fault], heading: str = "Problem") -> None:
    """A table of faults, warnings or notices, without the columns that none of them fills."""
    rows = [(fault.sheet, fault.cell, fault.found, fault.problem, fault.remedy) for fault in faults]
    table = pd.DataFrame(
        [["" if value is None else str(value) for value in row] for row in rows],
        columns=["Sheet", "Cell", "Found", heading, "What to do"],
    )
    table = table.loc[:, (table != "").any()]
    if len(table) > _MOST_WRAPPED_ROWS:
        st.dataframe(table, hide_index=True)
    else:
        st.table(table.map(escape), hide_index=True, border="horizontal")
