"""Workbooks in and out: the upload with its faults, the samples, and the result workbook."""

import re
from collections.abc import Callable, Sequence

import pandas as pd
import streamlit as st

from turnaround.core import workbook
from turnaround.core.domain.network import Network
from turnaround.core.samples import sample_path
from turnaround.core.wording import count
from turnaround.core.workbook import Fault, WorkbookError
from turnaround.core.workbook.write.user_units import tidied_workbook

from ..state.session import Rejected, Session
from ..text import escape, file_stem
from .pack.downloads import result_workbook

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_MOST_WRAPPED_ROWS = 25
SAMPLES = (
    (
        "Two-site refiner (invented)",
        "Six years of named jobs, with trades, budgets and an approved plan.",
        sample_path(refiner=True),
    ),
    (
        "National network (reconstructed)",
        "31 plants, from public figures and assumptions. Not Saudi Aramco's data.",
        sample_path(),
    ),
)


def download(
    label: str, build: Callable[[], bytes], file_name: str, hint: str | None = None, key: str | None = None
) -> None:
    """A workbook that is built only when its button is pressed."""
    st.download_button(
        label, build, file_name, XLSX, on_click="ignore", icon=":material/download:", help=hint, key=key
    )


def show_upload(session: Session) -> None:
    # A new key empties the box after each file. Any kind is let in, so that the reader can say what it is.
    key = f"upload {st.session_state.setdefault('uploads', 0)}"
    st.file_uploader("Upload your network or job list (.xlsx)", key=key, on_change=_take, args=(session, key))
    with st.container(horizontal=True, gap="xsmall", key="samples"):
        # They close when a workbook is opened, as they then have new keys.
        with st.popover("Samples", key=f"samples {session.upload_number}"):
            _offer_samples(session)
        with st.popover("Templates", key=f"templates {session.upload_number}"):
            _offer_templates()


def _offer_samples(session: Session) -> None:
    for label, about, path in SAMPLES:
        st.markdown(f"**{label}**  \n{about}")
        with st.container(horizontal=True, gap="xsmall"):
            st.button("Open this sample", key=f"open {label}", on_click=session.open_sample, args=(path,))
            download("Download", path.read_bytes, path.name, key=f"download {label}")


def _offer_templates() -> None:
    download("Job list template", lambda: workbook.template(job_list=True), "job list template.xlsx")
    st.caption("Your jobs, with days, dates and each plant's daily margin. The quickest way to a plan.")
    download("Full template", workbook.template, "template.xlsx")
    st.caption("A whole network, with yields, tanks, routes and demand, so that cover from stock counts.")


def _take(session: Session, key: str) -> None:
    if (upload := st.session_state.get(key)) is not None:
        st.session_state["uploads"] += 1
        take_workbook(session, upload.name, upload.getvalue())


def take_workbook(session: Session, file_name: str, data: bytes) -> None:
    """Opens it, unless it has faults or questions that earlier answers do not settle."""
    try:
        reading = workbook.read_workbook(data, answers=session.answers_for(answers_key(file_name)))
    except WorkbookError as error:
        session.rejected = Rejected(file_name, data, error)
        return
    if reading.questions:
        session.rejected = Rejected(file_name, data, WorkbookError((), reading.questions, reading.answered))
        return
    session.open(reading, file_name, data)
    if reading.answered:
        used = count(len(reading.answered), "earlier answer")
        session.notify(f"{file_name} was read with your {used}. The Network page lets you review them.")


def answers_key(file_name: str) -> str:
    """A file is the same under the name that a second download or a copy gives it."""
    return re.sub(r"( ?\(\d+\)| - copy)+(?=\.\w+$)", "", file_name.casefold())


def offer_tidied(network: Network, file_name: str) -> None:
    download(
        "Download the tidied workbook",
        lambda: tidied_workbook(network),
        f"{file_stem(file_name).removesuffix(' tidied')} tidied.xlsx",
        "These figures in the planner's own layout and in your units. It uploads with no questions.",
    )


def offer_marked(upload: Rejected, faults: Sequence[Fault]) -> None:
    if any(fault.cell for fault in faults):
        name = f"{file_stem(upload.file_name)} marked.xlsx"
        download(
            "Download it with the faults marked", lambda: workbook.mark_faults(upload.data, faults), name
        )


def show_export(session: Session) -> None:
    if session.result is not None:
        download(
            "Export to Excel",
            result_workbook(session),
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
            offer_marked(rejected, faults)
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
