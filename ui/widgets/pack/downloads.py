"""The files that a plan is taken away in, with all that the session knows about it."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from turnaround.core.domain.plan import Result
from turnaround.core.domain.time_wording import day_text
from turnaround.core.report.exports.project import assumed_start, export_project
from turnaround.core.report.exports.result_workbook import export_result

from ...state.fingerprint import fingerprint
from ...state.session import Session
from ...text import file_stem

_OFFICE = "application/vnd.openxmlformats-officedocument"


def context(session: Session, result: Result) -> dict[str, Any]:
    """The baseline, warnings and studies, as the exports take them."""
    findings = dict(session.findings_for(result))
    priced = findings.pop("changes", None)
    baseline = session.baseline if session.baseline and session.baseline.plan else None
    # The moves may have been priced from an earlier baseline.
    current = priced and baseline and fingerprint(priced.before) == fingerprint(baseline)
    return {
        "baseline": baseline,
        "baseline_name": session.baseline_name,
        "warnings": session.warnings,
        "studies": [*findings.values(), *([priced] if current else [])],
    }


def result_workbook(session: Session) -> Callable[[], bytes]:
    """Builds the workbook of the plan on screen, with the studies that have been run by then."""
    result = session.result
    assert result is not None
    return lambda: export_result(result, session.tables_for(result), **context(session, result))


def show_downloads(session: Session, result: Result, ready: bool) -> None:
    """Offers the three files. Until the figures are `ready`, only the Project file can be taken."""
    stem = f"{file_stem(session.file_name).removesuffix(' plan')} plan"
    project = "For Microsoft Project or Primavera P6: tasks, deadlines, costs and crews."
    if result.network.settings.start_date is None:
        project += f" The workbook has no Start date, so week 1 is put at {day_text(assumed_start())}."
    files: dict[str, tuple[Callable[[], bytes], str, str]] = {
        "Board deck (.pptx)": (
            partial(_deck, session, result),
            f"{_OFFICE}.presentationml.presentation",
            "About ten slides to edit: the decision, the Gantt, the steps, spending, crews and risk.",
        ),
        "Result workbook (.xlsx)": (
            result_workbook(session),
            f"{_OFFICE}.spreadsheetml.sheet",
            "These tables, Excel charts and a Gantt that prints. Upload it to come back to this plan.",
        ),
        "Project file (.xml)": (partial(export_project, result), "application/xml", project),
    }
    for column, (label, (build, mime, about)) in zip(st.columns(len(files)), files.items(), strict=True):
        suffix = label[label.index(".") : -1]
        column.download_button(
            label,
            build,
            stem + suffix,
            mime,
            on_click="ignore",
            type="primary" if suffix == ".pptx" else "secondary",
            icon=":material/download:",
            disabled=not ready and suffix != ".xml",
            width="stretch",
        )
        column.caption(about)


def _deck(session: Session, result: Result) -> bytes:
    # Every page imports this module, and python-pptx is slow to load.
    from turnaround.core.report.exports.deck import export_deck

    return export_deck(result, **context(session, result))
