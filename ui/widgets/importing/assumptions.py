"""One screen for what a list does not say and the advice depends on. Each has a default."""

from collections.abc import Callable
from datetime import date
from typing import Any

import streamlit as st

from turnaround.core.domain.horizon import MONTH_NAMES
from turnaround.core.importer import MARGIN_SHAPES, Assumption
from turnaround.core.workbook.values.dates import months_of_year

from ...text import escape
from ..inputs.questions import EARLIEST_DAY, LATEST_DAY
from .progress import ListImport

OWN_FIGURES = "own figures"
MOST_IN_VIEW = 6  # Limits on people. Any more go into a closed list.
# By the start of an assumption's id. The rest go under the last heading.
GROUPS = {
    "What a stop costs": ("list margin shape", "list unit margin", "list daily margin"),
    "What limits the plan": ("list people", "list budget", "list avoid months"),
    "How far jobs may move": ("list move limit", ""),
}


def show_assumptions(work: ListImport) -> None:
    """Draw every assumption of the list, in three groups."""
    left = list(work.listed.assumptions)
    for place, (heading, starts) in zip(st.columns(len(GROUPS), border=True), GROUPS.items(), strict=True):
        with place:
            st.markdown(f"**{heading}**")
            for start in starts:
                own = [each for each in left if each.id.startswith(start)]
                left = [each for each in left if each not in own]
                many = len(own) > MOST_IN_VIEW
                with st.expander(f"Limits for {len(own)} crews") if many else st.container():
                    for assumption in own:
                        _ask(work, assumption)


def _ask(work: ListImport, assumption: Assumption) -> None:
    # A default may change with the other answers, and its box must then be drawn anew.
    key = f"{work.drawing} {assumption.id} {assumption.default}"
    has_unit = assumption.label.endswith(assumption.unit)
    label = escape(assumption.label if has_unit else f"{assumption.label} ({assumption.unit})")
    value = assumption.value

    def saving(as_text: Callable[[Any], str]) -> dict[str, Any]:
        def save() -> None:
            text = as_text(st.session_state[key])
            work.choose({assumption.id: None if text == assumption.default else text})

        return {"key": key, "on_change": save}

    with st.container(gap="xxsmall"):
        if assumption.kind == "shape":
            _ask_shape(work, assumption, label, key)
        elif assumption.kind == "months":
            chosen = [MONTH_NAMES[month - 1] for month in _months(value)]
            st.multiselect(label, MONTH_NAMES, chosen, placeholder="None", **saving("; ".join))
        elif assumption.kind == "date":
            day = min(max(date.fromisoformat(value[:10]), EARLIEST_DAY), LATEST_DAY) if value else None
            options = saving(lambda chosen: chosen.isoformat() if chosen else "")
            st.date_input(label, day, EARLIEST_DAY, LATEST_DAY, format="YYYY-MM-DD", **options)
        elif assumption.kind == "choice":
            labels = assumption.choices
            position = list(labels).index(value) if value in labels else 0
            st.radio(label, list(labels), position, labels.__getitem__, **saving(str))
        else:
            st.text_input(label, value, placeholder="None given", **saving(str.strip))
        st.caption(escape(assumption.help))


def _months(text: str) -> tuple[int, ...]:
    try:
        return months_of_year(text) if text else ()
    except ValueError:
        return ()


def _ask_shape(work: ListImport, assumption: Assumption, label: str, key: str) -> None:
    """Offer the illustrative shapes, and a box for twelve figures of the user's own."""
    labels = {**assumption.choices, OWN_FIGURES: "My own twelve figures"}
    pasted = "" if assumption.value in MARGIN_SHAPES else assumption.value
    figures_key = f"{key} figures"

    def save() -> None:
        shape = st.session_state[key]
        text = st.session_state.get(figures_key, "").strip() if shape == OWN_FIGURES else shape
        work.choose({assumption.id: None if text in ("", assumption.default) else text})

    position = list(labels).index(assumption.value if assumption.value in labels else OWN_FIGURES)
    shape = st.radio(label, list(labels), position, labels.__getitem__, key=key, on_change=save)
    if shape == OWN_FIGURES:
        hint = "January to December, from a row or a column"
        st.text_area("Twelve figures", pasted, key=figures_key, on_change=save, placeholder=hint, height=68)
    elif shape != assumption.default:
        months = zip(MONTH_NAMES, MARGIN_SHAPES[shape], strict=True)
        st.caption(", ".join(f"{name[:3]}\u00a0{factor:.0%}" for name, factor in months))
