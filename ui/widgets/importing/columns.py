"""The user's own rows, with a role and a unit above every column. Any cell can be corrected."""

from datetime import datetime
from typing import Any

import pandas as pd
import streamlit as st
from openpyxl.utils.cell import coordinate_to_tuple

from turnaround.core.importer import (
    REPEATABLE,
    ROLES,
    SHEET_USES,
    ImportedList,
    ListColumn,
    ListTable,
    units_of,
)
from turnaround.core.wording import listing
from turnaround.core.workbook.questions import IGNORE
from turnaround.core.workbook.xlsx.grid import Labelled, shown

from ...text import escape
from .progress import ListImport

MOST_ROWS = 5000
MOST_COLUMNS = 24  # At a time. A calendar across the top may have hundreds.
HEADER_CHOICES = 30
# Widths and heights in pixels. The boxes above the grid take the widths of its columns.
ROW_NUMBER_WIDTH = 48
OUTCOME_WIDTH = 84
NARROWEST = 112
WIDEST = 180
LAPTOP_WIDTH = 1070
LETTER_WIDTH = 6.6
ROW_HEIGHT = 26
ROWS_IN_VIEW = 7
SET_ASIDE = "Set aside"
COLOURED = "■"


def show_columns(work: ListImport) -> None:
    """Draw one sheet of the list, with the choices that say how to read it."""
    if not work.listed.tables:
        return
    with st.container(horizontal=True, vertical_alignment="bottom", key="sheet_choices"):
        table = _choose_sheet(work)
        _choose_header(work, table)
        columns = _choose_columns(work, table)
        outcomes = _outcomes(work.listed, table)
        odd = [row for row in table.body if outcomes.get(row) == SET_ASIDE]
        only_odd = bool(odd) and st.toggle(f"Only the rows set aside ({len(odd):,})")
        widths = [_width(table, column) for column in columns]
        total = ROW_NUMBER_WIDTH + OUTCOME_WIDTH + sum(widths) + 16  # The grid's border and scroll bar.
        st.caption(_summary(table, total > LAPTOP_WIDTH), width="stretch", text_alignment="right")
    rows = odd if only_odd else _rows_shown(work, table)
    with st.container(key="list_scroll"), st.container(width=total, gap="xxsmall", key="list_table"):
        with st.container(horizontal=True, wrap=False, gap=None, key="list_roles"):
            st.caption("Read the column as  \nin the unit", width=ROW_NUMBER_WIDTH + OUTCOME_WIDTH)
            for column, width in zip(columns, widths, strict=True):
                _choose_role(work, table, column, width)
        _show_rows(work, table, rows[:MOST_ROWS], dict(zip(columns, widths, strict=True)), outcomes)
    if len(rows) > MOST_ROWS:
        st.caption(f"The first {MOST_ROWS:,} of {len(rows):,} rows are shown. All are read.")


def _summary(table: ListTable, wide: bool) -> str:
    """Name the columns that deserve a look, as they may be out of view to the right."""
    guessed = [column.header for column in table.columns if not column.sure]
    unused = [column.header for column in table.having(IGNORE) if column.sure and column.sample]
    lines = [f":orange[**Guessed:** {escape(listing(guessed, 4))}.]"] if guessed else []
    lines += [f"Not used: {escape(listing(unused, 4))}."] if unused else []
    lines += [f"Scroll sideways for all {len(table.columns):,} columns →"] if wide else []
    return "  \n".join(lines) if table.use != IGNORE else ""


def _choice(
    work: ListImport, label: str, answer: str, value: str, labels: dict[str, str], **options: Any
) -> None:
    """The value is in the key, so the box is drawn anew when another choice changes its likely answer."""
    key = f"{work.drawing} {answer} {value}"
    st.selectbox(
        label,
        list(labels),
        list(labels).index(value) if value in labels else None,
        labels.__getitem__,
        key=key,
        **{"on_change": lambda: work.choose({answer: st.session_state[key]}), **options},
    )


def _choose_sheet(work: ListImport) -> ListTable:
    tables = {table.title: table for table in work.listed.tables}
    title = next((title for title, table in tables.items() if table.use == "jobs"), next(iter(tables)))
    if len(tables) > 1:
        titles = list(tables)
        title = st.selectbox("Sheet", titles, titles.index(title), key=f"{work.drawing} sheet", width=190)
    table = tables[title]
    if len(tables) > 1 or table.use != "jobs":
        _choice(work, "It holds", table.use_id, table.use, SHEET_USES, width=220)
    return table


def _choose_header(work: ListImport, table: ListTable) -> None:
    rows = table.grid.rows
    numbers = sorted({*sorted(rows)[:-1][:HEADER_CHOICES], table.header_row} & rows.keys())
    labels = {
        str(row): f"Row {row}: {', '.join(map(shown, list(rows[row].values())[:5]))}" for row in numbers
    }
    labels["0"] = "None: the rows start at the top"
    _choice(work, "Header row", table.header_id, str(table.header_row), labels, width=300)


def _choose_columns(work: ListImport, table: ListTable) -> list[ListColumn]:
    columns = table.columns
    pages = [columns[first : first + MOST_COLUMNS] for first in range(0, len(columns), MOST_COLUMNS)]
    if len(pages) <= 1:
        return columns
    labels = {f"{page[0].letter} to {page[-1].letter}": page for page in pages}
    return labels[
        st.selectbox("Columns", list(labels), key=f"{work.drawing} columns {table.title}", width=140)
    ]


def _choose_role(work: ListImport, table: ListTable, column: ListColumn, width: int) -> None:
    state = "unsure" if not column.sure else "unused" if column.role == IGNORE else "used"
    with st.container(width=width, gap="xxsmall", key=f"role_{state}_{column.position}"):
        if table.use == IGNORE:
            return
        key = f"{work.drawing} {column.role_id} {column.role}"
        _choice(
            work,
            f"Role of {escape(column.header)}",
            column.role_id,
            column.role,
            ROLES,
            label_visibility="collapsed",
            on_change=lambda: _set_role(work, table, column, st.session_state[key]),
        )
        if units := units_of(column.role):
            label = f"Unit of {escape(column.header)}"
            _choice(work, label, column.unit_id, column.unit, units, label_visibility="collapsed")


def _set_role(work: ListImport, table: ListTable, column: ListColumn, role: str) -> None:
    """A role that only one column can have is taken from the column that had it."""
    others = [] if role in REPEATABLE else table.having(role)
    work.choose({other.role_id: IGNORE for other in others} | {column.role_id: role})


def _outcomes(listed: ImportedList, table: ListTable) -> dict[int, str]:
    """Say what became of each row. Headings, totals and notes have no entry."""
    outcomes = {
        job.row: "Job" if job.status == "planned" else job.status.capitalize()
        for job in listed.jobs
        if job.sheet == table.title
    }
    odd = (fault.cell for fault in listed.set_aside if fault.sheet == table.title and fault.cell)
    return outcomes | {coordinate_to_tuple(cell)[0]: SET_ASIDE for cell in odd}


def _rows_shown(work: ListImport, table: ListTable) -> list[int]:
    """A row stays in view after its last cell is cleared, so that it can be filled again."""
    prefix = table.cell_id(1, 1).removesuffix("A1")
    corrected = (
        coordinate_to_tuple(key.removeprefix(prefix))[0] for key in work.chosen if key.startswith(prefix)
    )
    return sorted({*table.body, *(row for row in corrected if row > table.header_row)})


def _cell_text(table: ListTable, row: int, position: int) -> str:
    grid = table.grid
    if (moment := grid.times.get((row, position))) is not None:
        return f"{moment:%Y-%m-%d %H:%M}" if isinstance(moment, datetime) else f"{moment:%H:%M}"
    value = grid.rows.get(row, {}).get(position)
    if value is None and position in table.calendar and position in grid.fills.get(row, {}):
        return COLOURED
    if isinstance(value, Labelled) and value.divisor == 1:
        return f"{shown(value)} {value.label}"
    return value if isinstance(value, str) else shown(value)


def _width(table: ListTable, column: ListColumn) -> int:
    role = [ROLES[column.role], units_of(column.role).get(column.unit, "")]
    letters = max(
        *(len(text) + 7 for text in role),
        len(column.header) + 5,
        *(len(_cell_text(table, row, column.position)) + 3 for row in table.body[:ROWS_IN_VIEW]),
    )
    return min(max(round(letters * LETTER_WIDTH), NARROWEST), WIDEST)


def _show_rows(
    work: ListImport,
    table: ListTable,
    rows: list[int],
    widths: dict[ListColumn, int],
    outcomes: dict[int, str],
) -> None:
    cells = {str(each.position): [_cell_text(table, row, each.position) for row in rows] for each in widths}
    frame = pd.DataFrame(cells, dtype="string")
    frame.insert(0, "outcome", [outcomes.get(row, "") for row in rows])
    frame.insert(0, "row", rows)
    key = f"{work.drawing} rows {table.title} {hash((*rows, *cells))}"

    def correct() -> None:
        edits = st.session_state[key]["edited_rows"]
        work.choose(
            {
                table.cell_id(rows[int(index)], int(position)): text or ""
                for index, edited in edits.items()
                for position, text in edited.items()
            }
        )

    st.data_editor(
        frame,
        key=key,
        on_change=correct,
        hide_index=True,
        disabled=["row", "outcome"],
        placeholder="",
        row_height=ROW_HEIGHT,
        height=ROW_HEIGHT * min(len(rows), ROWS_IN_VIEW) + 38,
        column_config={
            "row": st.column_config.NumberColumn("Row", width=ROW_NUMBER_WIDTH, format="%d"),
            "outcome": st.column_config.TextColumn("Read as", width=OUTCOME_WIDTH),
            **{
                str(column.position): st.column_config.TextColumn(
                    column.header, width=width, help=escape(f"Column {column.letter}: {column.header}")
                )
                for column, width in widths.items()
            },
        },
    )
