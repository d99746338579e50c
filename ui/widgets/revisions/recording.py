"""Takes in what happened: typed job by job, read from a newer list, or a breakdown."""

from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from typing import Any

import pandas as pd
import streamlit as st

from turnaround.core.domain.display import cost_unit
from turnaround.core.domain.plan import Result
from turnaround.core.domain.scenario import Outage
from turnaround.core.errors import PlannerError
from turnaround.core.revisions.actuals import BEGUN, Actual, ActualStatus, JobProgress, progress_of
from turnaround.core.revisions.matching import LEAVE_OUT, NEW_JOB, ActualsReading, read_actuals
from turnaround.core.wording import count
from turnaround.core.workbook import Question

from ...state.fingerprint import fingerprint
from ...text import escape
from .tables import DATE_FORMAT, cost_column, height

AS_PLANNED = "As planned"
STATUSES: dict[str, ActualStatus] = {
    "Done": "done",
    "Under way": "under way",
    "Slipped": "slipped",
    "Cancelled": "cancelled",
    "New estimate": "planned",
}
TYPED = ["What happened", "Start", "End", "Cost"]
COMING_DAYS = 90  # Jobs due this soon are listed too, since they may have slipped or begun early.
MOST_UNKNOWN = 15  # The rest are asked about once these are settled.


@dataclass
class RecordingDraft:
    """What has been entered for one network. It outlasts the widgets, which go when the page is left."""

    digest: str
    typed: dict[tuple[str, int], list[Any]] = field(
        default_factory=dict
    )  # By job and number, its TYPED cells.
    table: pd.DataFrame | None = None  # What the editor began with.
    file: tuple[str, bytes] | None = None
    uploads: int = 0
    matches: dict[str, str] = field(default_factory=dict)
    answers: dict[str, str] = field(default_factory=dict)
    questions: dict[str, Question] = field(default_factory=dict)  # By id, answered ones too.
    read: tuple[str, ActualsReading | str] | None = None  # The file's latest reading or error, with its key.


def current_draft(result: Result) -> RecordingDraft:
    """The entries for the network on screen."""
    draft: RecordingDraft | None = st.session_state.get("recording")
    if draft is None or draft.digest != result.network.digest:
        draft = st.session_state["recording"] = RecordingDraft(result.network.digest)
    return draft


def listed_actuals(result: Result, today: date, draft: RecordingDraft) -> list[Actual] | None:
    """The differences of an uploaded list that are ticked. None while the list has something to settle."""
    key = f"newer list {draft.digest} {draft.uploads}"
    if draft.file is None:
        st.file_uploader(
            "A newer export of your job list, with statuses or actual dates (optional)",
            key=key,
            on_change=_take_file,
            args=(draft, key),
        )
        return []
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**{escape(draft.file[0])}**", width="content")
        st.button("Remove", key="remove newer list", on_click=_drop_file, args=(draft,))
    reading = _reading(result, today, draft, draft.file[1])
    if isinstance(reading, str):
        st.error(escape(reading))
        return None
    _ask_questions(reading, draft)
    for warning in reading.warnings:
        st.caption(escape(warning))
    taken = _ticked(reading, key)
    _ask_about_unknown(result, reading, draft)
    for fault in reading.faults:
        st.error(escape(fault))
    skipping = reading.faults and st.checkbox("Go on without those rows, and enter them below")
    return None if reading.unknown or (reading.faults and not skipping) else taken


def _take_file(draft: RecordingDraft, key: str) -> None:
    if upload := st.session_state[key]:
        draft.file = (upload.name, upload.getvalue())


def _drop_file(draft: RecordingDraft) -> None:
    draft.file = None
    draft.matches = {}
    draft.answers = {}
    draft.questions = {}
    draft.uploads += 1


def _reading(result: Result, today: date, draft: RecordingDraft, data: bytes) -> ActualsReading | str:
    key = fingerprint(result, str(today), draft.uploads, draft.matches, draft.answers)
    if draft.read is None or draft.read[0] != key:
        try:
            draft.read = (key, read_actuals(data, result, today, draft.matches, draft.answers))
        except PlannerError as error:
            draft.read = (key, str(error))
    return draft.read[1]


def _ask_questions(reading: ActualsReading, draft: RecordingDraft) -> None:
    def answer(name: str, key: str) -> None:
        draft.answers[name] = st.session_state[key]

    draft.questions |= {each.id: each for each in reading.questions}
    for name, question in draft.questions.items():
        labels = {choice.value: choice.label for choice in question.choices}
        current = draft.answers.get(name, question.likely)
        if current not in labels:
            st.warning(escape(f"{question.text} Assumed: {current}."))
            continue
        key = f"list question {draft.uploads} {name}"
        st.selectbox(
            escape(question.text),
            list(labels),
            list(labels).index(current),
            labels.__getitem__,
            key=key,
            on_change=answer,
            args=(name, key),
            width=520,
        )


def _ticked(reading: ActualsReading, key: str) -> list[Actual]:
    differences = reading.differences
    same = f"{count(reading.unchanged, 'other row')} with nothing new" if reading.unchanged else ""
    st.markdown(
        f"{', and '.join(filter(None, [count(len(differences), 'difference') + ' from the plan', same]))}."
    )
    if not differences:
        return []
    table = pd.DataFrame(
        {
            "Take": True,
            "Turnaround": [each.actual.name for each in differences],
            "The list says": [each.text for each in differences],
            "Where": [each.actual.place for each in differences],
        }
    )
    edited = st.data_editor(
        table,
        hide_index=True,
        disabled=list(table.columns[1:]),
        column_config={
            "Take": st.column_config.CheckboxColumn(width=70),
            "The list says": st.column_config.TextColumn(width=620),
        },
        height=height(len(table)),
        key=f"{key} {fingerprint(table.to_csv())}",
    )
    return [each.actual for each, take in zip(differences, edited["Take"], strict=True) if take]


def _ask_about_unknown(result: Result, reading: ActualsReading, draft: RecordingDraft) -> None:
    words = {NEW_JOB: "A new job: add it", LEAVE_OUT: "Leave this row out"}
    jobs = list(dict.fromkeys(each.name for each in progress_of(result)))

    def settle(names: list[str], choice: str | None = None, key: str = "") -> None:
        draft.matches |= dict.fromkeys(names, choice or st.session_state[key])

    for each in reading.unknown[:MOST_UNKNOWN]:
        key = f"unknown {each.actual.place}"
        st.selectbox(
            escape(f"{each.actual.place}: {each.text}"),
            [*words, *jobs],
            None,
            lambda choice: words.get(choice, f"It is our {choice}"),
            placeholder="Say what it is",
            key=key,
            on_change=settle,
            args=([each.actual.name], None, key),
        )
    names = [each.actual.name for each in reading.unknown]
    with st.container(horizontal=True):
        if len(names) > 1:
            st.button(f"Add all {len(names):,} as new jobs", on_click=settle, args=(names, NEW_JOB))
            st.button("Leave them all out", on_click=settle, args=(names, LEAVE_OUT))
        if draft.matches:
            st.button(f"Ask again about {count(len(draft.matches), 'row')}", on_click=draft.matches.clear)


def typed_actuals(result: Result, today: date, draft: RecordingDraft, listed: list[Actual]) -> list[Actual]:
    """A table of the turnarounds that are due by the date, apart from those that the list reports."""
    case = result.case
    everything = st.toggle(
        "List later and earlier turnarounds too", key="record all", persist_state="session"
    )
    reported = {(each.name, each.number) for each in listed}
    jobs = [
        each
        for each in progress_of(result)
        if (each.name, each.number) not in reported
        and each.status != "cancelled"
        and (everything or (each.name, each.number) in draft.typed or _is_due(each, today))
    ]
    jobs.sort(key=lambda each: each.start or date.max)
    if not jobs:
        st.caption("No other turnaround is due by then.")
        return []
    size = cost_unit(case).size
    key = f"typed {fingerprint(draft.digest, [(each.name, each.number, str(each.start)) for each in jobs])}"
    if key not in st.session_state or draft.table is None:
        draft.table = _table(jobs, draft, size)
    dates = st.column_config.DateColumn(format=DATE_FORMAT)
    columns = {
        "What happened": st.column_config.SelectboxColumn(options=[AS_PLANNED, *STATUSES], required=True),
        "Planned cost": cost_column(case, "Planned cost"),
        "Cost": cost_column(case, "Cost", min_value=0.0, help="Without wages, which follow from the dates."),
        **dict.fromkeys(["Planned start", "Planned end", "Start", "End"], dates),
    }
    edited = st.data_editor(
        draft.table,
        hide_index=True,
        column_config=columns,
        disabled=[name for name in draft.table.columns if name not in TYPED],
        height=height(len(jobs)),
        placeholder="",
        key=key,
    )
    st.caption(
        "Fill in only what differs. For a job under way or slipped, give the dates that you now expect."
    )
    actuals = []
    for job, row in zip(jobs, edited[TYPED].itertuples(index=False), strict=True):
        word, start, end, cost = (None if pd.isna(cell) else cell for cell in row)
        if word in (None, AS_PLANNED) and (start, end, cost) == (None, None, None):
            draft.typed.pop((job.name, job.number), None)
            continue
        draft.typed[job.name, job.number] = [word, start, end, cost]
        actual = Actual(job.name, "planned", start, end, cost and cost * size, number=job.number)
        actuals.append(replace(actual, status=STATUSES.get(word or "") or _implied(actual, job, today)))
    return actuals


def _is_due(job: JobProgress, today: date) -> bool:
    return job.status != "done" and job.start is not None and job.start <= today + timedelta(days=COMING_DAYS)


def _table(jobs: list[JobProgress], draft: RecordingDraft, size: float) -> pd.DataFrame:
    blank = [AS_PLANNED, None, None, None]
    rows = [
        [job.name, job.start, job.end, job.cost / size, *draft.typed.get((job.name, job.number), blank)]
        for job in jobs
    ]
    table = pd.DataFrame(rows, columns=["Turnaround", "Planned start", "Planned end", "Planned cost", *TYPED])
    days = dict.fromkeys(["Planned start", "Planned end", "Start", "End"], "datetime64[s]")
    return table.astype({**days, "Cost": float})


def _implied(actual: Actual, job: JobProgress, today: date) -> ActualStatus:
    """The status of a row whose dates or cost were filled in, but not what happened."""
    start = actual.start or job.start
    if start is None or (start >= today and job.status not in BEGUN):
        return "slipped" if start and job.start and start > job.start else "planned"
    end = actual.end or start + timedelta(days=job.days - 1)
    return "done" if end < today else "under way"


def breakdown(result: Result, today: date) -> list[Outage] | None:
    """A plant that is down outside a turnaround. None if its dates cannot be right."""
    with st.expander("A plant has broken down"):
        key = f"breakdown {result.network.digest}"
        kept: dict[str, Any] = {"persist_state": "session"}
        cells = st.columns([2, 1, 1])
        plants = list(result.case.plant_index)
        plant = cells[0].selectbox("Plant", plants, None, placeholder="None", key=f"{key} plant", **kept)
        until = cells[1].date_input(
            "Down until", today + timedelta(days=13), key=f"{key} {today}", format="YYYY-MM-DD", **kept
        )
        lost = cells[2].number_input("Capacity lost (%)", 1, 100, 100, key=f"{key} share", **kept)
    if plant and until < today:
        st.error("The breakdown would end before the date above. Correct Down until.")
        return None
    return [Outage(plant, today, until, lost / 100)] if plant else []
