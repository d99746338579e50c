"""The three screens between a list and its first plan: the columns, the assumptions and the review."""

from pathlib import Path

import streamlit as st

from turnaround.core.domain.resolve import resolve
from turnaround.core.importer import ImportedList
from turnaround.core.studies.review import review_plan
from turnaround.core.wording import count, listing, money
from turnaround.core.workbook import Question

from ...state import server
from ...text import escape
from .. import files
from ..charts import chart
from ..inputs.questions import ask_all
from . import uploads
from .assumptions import show_assumptions
from .chart import list_gantt
from .columns import show_columns
from .progress import ASSUMPTIONS, COLUMNS, REVIEW, ListImport
from .review import show_outlook, show_review

# By screen: its title, the sentence under it, and the button that leads on.
STAGES = {
    COLUMNS: (
        "Check how your list is read",
        "Change any role or unit that is wrong; amber ones are guesses. Double-click a cell to correct it.",
        "Next: assumptions",
    ),
    ASSUMPTIONS: (
        "Check the assumptions",
        "The advice depends on what a list does not say. Each has a default, which you can change later.",
        "Next: review your plan",
    ),
    REVIEW: ("Your plan as it stands", "Nothing has been moved yet.", "Look for a better plan"),
}


def show_import(work: ListImport) -> None:
    """Draw the screen that the import has reached."""
    st.html(Path(__file__).with_name("import.css"))
    _show_head(work)
    listed = work.listed
    with st.container(key="import_messages"):
        if work.replaces_edits:
            st.warning(
                "Planning again from this list drops the changes made under Edit inputs. Cancel keeps them."
            )
        if work.trouble:
            st.error(escape(work.trouble))
        for fault in listed.faults[:1]:
            st.error(escape(fault))
    if work.stage == COLUMNS:
        show_columns(work)
        ask_all(_other_questions(listed), work.drawing, work.choose)
        _show_as_read(listed)
        return
    if work.stage == ASSUMPTIONS:
        show_assumptions(work)
    if listed.reading:
        case = resolve(listed.reading.network)
        review = review_plan(case, listed.planned)
        show_outlook(case, review)
        if work.stage == REVIEW:
            show_review(case, review)
            files.show_warning_list(listed.reading.warnings)


def _show_head(work: ListImport) -> None:
    title, lead, onward = STAGES[work.stage]
    # A bad assumption can only be mended on the second screen, so it must not close the way there.
    blocked = not work.listed.planned if work.stage == COLUMNS else work.listed.reading is None
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="import_head"):
        st.title(title, anchor=False, width="stretch")
        st.button("Cancel", type="tertiary", on_click=work.close)
        if work.stage != COLUMNS:
            st.button("Back", on_click=work.go_to, args=(work.stage - 1,))
        elif work.chosen:
            st.button("Start afresh", on_click=work.start_afresh, help="Drop every choice and correction.")
        if work.stage != REVIEW:
            st.button(onward, type="primary", disabled=blocked, on_click=work.go_to, args=(work.stage + 1,))
        elif st.button(onward, type="primary", disabled=blocked):
            work.accept()
            st.switch_page(server.ROOT / "pages" / "schedule.py", query_params=st.query_params.to_dict())
    st.caption(f"**Step {work.stage + 1} of {len(STAGES)} for {escape(work.upload.file_name)}.** {lead}")


def _other_questions(listed: ImportedList) -> list[Question]:
    """Give the questions that no box above the rows, no cell and no assumption answers."""
    elsewhere = {assumption.id for assumption in listed.assumptions}
    for table in listed.tables:
        elsewhere |= {
            table.header_id,
            *(key for each in table.columns for key in (each.role_id, each.unit_id)),
        }
    # An open question about a sheet stays here, as that sheet may not be the one in view.
    elsewhere |= {table.use_id for table in listed.tables} - {question.id for question in listed.questions}
    asked = uploads.to_ask((*listed.answered, *listed.questions))
    return sorted(
        (each for each in asked if each.id not in elsewhere and each.kind != "text"), key=lambda each: each.id
    )


def _show_as_read(listed: ImportedList) -> None:
    totals = listed.totals
    statuses = [job.status for job in listed.jobs]
    others = [f"{statuses.count(each):,} {each}" for each in ("done", "cancelled") if each in statuses]
    if listed.set_aside:
        others.append(f"{len(listed.set_aside):,} set aside")
    costed = any(job.cost is not None for job in listed.planned)
    with st.container(horizontal=True, gap="large", key="list_totals"):
        st.metric("Jobs to plan", f"{totals.jobs:,}", width="content")
        st.metric("Units", f"{len({job.plant for job in listed.planned}):,}", width="content")
        st.metric("Days in all", f"{totals.days:,.1f}".removesuffix(".0"), width="content")
        st.metric(
            "Cost in all", money(totals.cost, listed.currency) if costed else "Not given", width="content"
        )
        if lost := sum((job.margin or 0) * job.share * (job.days or 0) for job in listed.planned):
            hint = "As the rows state it, before any season or overlap."
            st.metric("Lost margin in all", money(lost, listed.currency), help=hint, width="content")
        if others:
            st.metric("Other rows", listing(others), width="content")
    files.show_set_aside(listed.set_aside)
    if undated := [job.name for job in listed.planned if job.start is None]:
        st.caption(
            escape(f"{count(len(undated), 'job')} without a date will be given one: {listing(undated)}.")
        )
    done = [job for job in listed.jobs if job.status == "done"]
    if gantt := list_gantt([*listed.planned, *done], listed.currency):
        chart(gantt, "Your own plan")
