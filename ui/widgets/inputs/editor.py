"""The grid in which one input table is edited."""

from dataclasses import dataclass
from typing import Any
from uuid import uuid4

import pandas as pd
import streamlit as st

from turnaround.core.workbook.columns import Column
from turnaround.core.workbook.editing import Draft, SheetCells
from turnaround.core.workbook.schema import SETTING_ROWS, SETTINGS

from ...text import escape


@dataclass(frozen=True)
class _View:
    """A table as it stood when its grid was drawn. The grid reports every edit since then."""

    key: str
    choice: tuple[str, str, int]  # Sheet, filter and draft.
    table: SheetCells
    frame: pd.DataFrame
    columns: list[Column]
    next_row: int


def redraw() -> None:
    """Draw the grid afresh. Call it after changing the draft other than through the grid."""
    st.session_state.pop("editor view", None)


def show_editor(draft: Draft, title: str, containing: str) -> None:
    """Draw the rows of one table whose names hold the given words, and put each edit into the draft."""
    view: _View | None = st.session_state.get("editor view")
    choice = (title, containing, id(draft))
    if view is None or view.choice != choice or view.key not in st.session_state:
        frame = draft.frame(title, containing)
        view = _View(
            f"editor {uuid4()}",
            choice,
            draft.tables[title],
            frame,
            draft.columns(title),
            draft.next_row(title),
        )
        st.session_state["editor view"] = view
    columns = view.columns
    typed = view.frame.astype({column.header: _dtype(column, view.frame) for column in columns})
    if title == SETTINGS.title:
        guidance = {column.header: column.guidance for column in SETTING_ROWS.columns}
        typed["Meaning"] = typed["Setting"].map(guidance)
    st.data_editor(
        typed.reset_index(),
        key=view.key,
        on_change=_take_edits,
        args=(draft, view),
        num_rows="fixed" if title == SETTINGS.title else "dynamic",
        disabled=["Row", "Setting", "Meaning"],
        hide_index=True,
        placeholder="",
        column_config={"Row": st.column_config.NumberColumn(width=55, pinned=True)}
        | {column.header: _config(column, typed, pinned=column is columns[0]) for column in columns},
    )


def _dtype(column: Column, frame: pd.DataFrame) -> str:
    """Choose a type that holds anything the column takes: a fraction, a month, dates or a crew profile."""
    plain = column.numeric and not column.profile
    return "Float64" if plain and frame[column.header].dtype != "string" else "string"


def _config(column: Column, frame: pd.DataFrame, pinned: bool) -> Any:
    hint = escape(column.guidance)
    if column.choices:
        return st.column_config.SelectboxColumn(help=hint, options=column.choices)
    if frame[column.header].dtype == "string":
        return st.column_config.TextColumn(help=hint, pinned=pinned)
    # Thousands separators come with rounding to three decimals, which would hide a small yield or cost.
    large = (frame[column.header].abs() >= 1000).any()
    return st.column_config.NumberColumn(help=hint, format="localized" if large else "%.12g")


def _take_edits(draft: Draft, view: _View) -> None:
    edits = st.session_state[view.key]
    numbers = view.frame.index.tolist()
    table = dict(view.table)
    for position, cells in edits["edited_rows"].items():
        number = numbers[int(position)]
        table[number] = {**table[number], **cells}
    for position in edits["deleted_rows"]:
        del table[numbers[position]]
    for number, cells in enumerate(edits["added_rows"], view.next_row):
        table[number] = {header: value for header, value in cells.items() if header in view.frame.columns}
    draft.put(view.choice[0], table)
