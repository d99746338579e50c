"""Files in and out: the upload, lists of faults, the samples, and the result workbook."""

from collections.abc import Callable, Sequence

import pandas as pd
import streamlit as st

from turnaround.core import workbook
from turnaround.core.domain.network import Network
from turnaround.core.importer import SET_ASIDE
from turnaround.core.importer.files import open_file
from turnaround.core.samples import sample_path
from turnaround.core.wording import count, listing
from turnaround.core.workbook import Fault
from turnaround.core.workbook.write.user_units import tidied_workbook
from turnaround.core.workbook.xlsx.grid import Book

from ..state.session import Rejected, Session
from ..text import escape, file_stem
from .importing.uploads import take_upload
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
    """Draw a download button. The workbook is built only when it is pressed."""
    st.download_button(
        label, build, file_name, XLSX, on_click="ignore", icon=":material/download:", help=hint, key=key
    )


def show_upload(session: Session) -> None:
    """Draw the upload box, the samples and the templates."""
    # A new key empties the box after each file. Any kind is let in, so that the reader can say what it is.
    box = st.session_state.setdefault("upload box", {"number": 0})
    key = f"upload {box['number']}"
    types = "Excel (xlsx, xlsb, xls), ods, csv, tsv, Primavera XER or Microsoft Project XML."
    upload = st.file_uploader("Upload your job list or network", key=key, help=types)
    if upload is not None:
        # Not in a callback, which is dropped if the run is interrupted. The file stays until it is taken.
        take_upload(session, upload.name, upload.getvalue())
        box["number"] += 1  # Writing to Streamlit's state here could be interrupted, and take it twice.
        st.rerun()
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


def offer_tidied(network: Network, file_name: str) -> None:
    """Draw a button that downloads the inputs as a clean workbook."""
    download(
        "Download the tidied workbook",
        lambda: tidied_workbook(network),
        f"{file_stem(file_name).removesuffix(' tidied')} tidied.xlsx",
        "These figures in the planner's own layout and in your units. It uploads with no questions.",
    )


def offer_marked(upload: Rejected, faults: Sequence[Fault]) -> None:
    """Draw a button that downloads the upload with its faulty cells marked, if any fault has a cell."""
    if any(fault.cell for fault in faults):
        name = f"{file_stem(upload.file_name)} marked.xlsx"
        download(
            "Download it with the faults marked",
            lambda: workbook.mark_faults(_as_opened(upload.data), faults),
            name,
        )


def _as_opened(data: bytes) -> bytes | Book:
    """An .xlsx file is marked in a whole copy. Of any other type only the values can be kept."""
    book = open_file(data)
    return data if book.kind == "xlsx" else book


def show_export(session: Session) -> None:
    """Draw the button that downloads the result workbook, once there is a plan."""
    if session.result is not None:
        download(
            "Export to Excel",
            result_workbook(session),
            f"{file_stem(session.file_name).removesuffix(' plan')} plan.xlsx",
            "This plan with its inputs, settings and analyses. Upload it to come back to the plan.",
        )


def show_warning_list(warnings: Sequence[Fault]) -> None:
    """Draw the rows that were set aside and the other warnings, as two lists that open on a click."""
    set_aside = [warning for warning in warnings if warning.problem.startswith(SET_ASIDE)]
    show_set_aside(set_aside)
    if others := [warning for warning in warnings if not warning.problem.startswith(SET_ASIDE)]:
        label = (
            f"**{count(len(others), 'warning')} about the inputs.** "
            "The plan may rest on a slip, so open this list before you use it."
        )
        with st.expander(f":orange[{label}]", icon=":material/warning:", key="open_warnings"):
            show_faults(others, "Warning")


def show_set_aside(rows: Sequence[Fault]) -> None:
    """Draw the rows of a list that could not be read, each with its cell."""
    if rows:
        cells = escape(listing([fault.cell for fault in rows], 4))
        label = f"**{count(len(rows), 'row')} set aside, and not in the plan:** see {cells}."
        with st.expander(f":orange[{label}]", icon=":material/playlist_remove:", key="rows_set_aside"):
            show_faults(rows, "Why")


def show_faults(faults: Sequence[Fault], heading: str = "Problem") -> None:
    """Draw a table of faults, warnings or notices, without the columns that none of them fills."""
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
