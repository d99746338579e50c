"""Change the input tables without going back to Excel."""

from collections.abc import Callable

import pandas as pd
import streamlit as st

from turnaround.core.wording import count
from turnaround.core.workbook.editing import SHEET_BY_TITLE, Draft, Verdict
from turnaround.ui import shell
from turnaround.ui.state.session import Session
from turnaround.ui.text import file_stem
from turnaround.ui.widgets import files
from turnaround.ui.widgets.inputs import editor, offers


def step_back(undo: Callable[[], None]) -> None:
    """Undo edits, and draw the grid afresh."""
    undo()
    editor.redraw()


def show_table(draft: Draft, opening: str) -> None:
    """Draw the choice of sheet, the filter and the grid."""
    title = st.segmented_control(
        "Sheet", list(SHEET_BY_TITLE), default=opening, required=True, label_visibility="collapsed"
    )
    left, right = st.columns([3, 1], vertical_alignment="center")
    rows = "" if title == "Settings" else " Add a row at the bottom; tick a row's left edge to delete it."
    left.caption(
        f"{SHEET_BY_TITLE[title].help} Double-click a cell to change it; point at a header for help.{rows}"
    )
    containing = right.text_input(
        "Filter rows", key=f"filter {title}", placeholder="Filter by name", label_visibility="collapsed"
    )
    editor.show_editor(draft, title, containing)


def show_actions(session: Session, draft: Draft, verdict: Verdict) -> None:
    """Draw the buttons that use, undo and download the edits."""
    unedited = not draft.changes
    with st.container(horizontal=True):
        st.button(
            "Solve with these inputs",
            type="primary",
            disabled=verdict.network in (None, session.network),
            on_click=session.use_network,
            args=(verdict.network, verdict.warnings),
        )
        st.button(
            "Undo edit", icon=":material/undo:", disabled=unedited, on_click=step_back, args=(draft.undo,)
        )
        st.button("Undo all", disabled=unedited, on_click=step_back, args=(draft.undo_all,))
        files.download(
            "Download the edited workbook",
            draft.to_bytes,
            f"{file_stem(session.file_name).removesuffix(' edited')} edited.xlsx",
            "These tables in the template's layout, without the notes and formulas of your own file.",
        )
        # The other step starts the editor afresh, which would lose edits that are not in use yet.
        if unedited or verdict.network == session.network:
            offers.offer_other_step(session)


def show_verdict(session: Session, draft: Draft, verdict: Verdict) -> None:
    """Say whether the edited tables can be solved, with their faults and warnings."""
    if verdict.faults:
        st.error(f"Mend or undo {count(len(verdict.faults), 'fault')} before solving. The plan is unchanged.")
        files.show_faults(verdict.faults)
    elif verdict.network != session.network:
        st.info("These inputs pass every check. The plan does not use them until you solve with them.")
    elif draft.changes:
        st.success("The other pages now use these inputs. Download them to keep them.")
    if verdict.warnings:
        st.warning(f"{count(len(verdict.warnings), 'warning')}. These inputs can be solved, but check them.")
        files.show_faults(verdict.warnings, "Warning")


def show_changes(draft: Draft) -> None:
    """List the edits so far, the latest first."""
    if changes := draft.changes:
        st.subheader(f"Your edits ({len(changes):,})", anchor=False)
        rows = [(c.sheet, c.row, c.subject, c.column, c.before, c.after) for c in reversed(changes)]
        st.dataframe(
            pd.DataFrame(rows, columns=["Sheet", "Row", "Of", "Change", "Was", "Now"]), hide_index=True
        )


session = shell.page("Edit inputs", "Edits are checked by the same rules as an upload.")
draft = session.draft
show_table(draft, "Turnarounds" if (session.draft_of or session.network).turnarounds else "Plants")
verdict = draft.check()
show_actions(session, draft, verdict)
show_verdict(session, draft, verdict)
show_changes(draft)
