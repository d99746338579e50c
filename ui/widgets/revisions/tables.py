"""Tables of dates, days and money for the yearly round."""

from collections.abc import Sequence
from datetime import date
from typing import Any

import pandas as pd
import streamlit as st

from turnaround.core.domain.case import Case
from turnaround.core.domain.display import cost_unit
from turnaround.core.revisions.outcome import InputChange

from ...text import escape

DATE_FORMAT = "D MMM YYYY"
MOST_OPEN_ROWS = 14  # A longer table scrolls.


def height(rows: int) -> Any:
    """A table's height: all of a short one, and a window on a long one."""
    return "content" if rows <= MOST_OPEN_ROWS else 35 * (MOST_OPEN_ROWS + 1)


def cost_column(case: Case, label: str, **options: Any) -> Any:
    """A column of costs that are already divided by the workbook's unit."""
    unit = cost_unit(case)
    pattern = "%,.0f" if unit.size == 1 else "%,.2f"
    return st.column_config.NumberColumn(f"{label} ({unit.label})", format=pattern, **options)


def show_records(table: pd.DataFrame, case: Case) -> None:
    """Dates as dates, and costs in the workbook's unit. A column that is blank throughout is left out."""
    shown = table.dropna(axis="columns", how="all").copy()
    columns: dict[str, Any] = {}
    for name in map(str, shown.columns):
        if "cost" in name.casefold():
            shown[name] /= cost_unit(case).size
            columns[name] = cost_column(case, name)
        elif any(isinstance(value, date) for value in shown[name]):
            columns[name] = st.column_config.DateColumn(format=DATE_FORMAT)
        elif name in ("Was", "Now"):
            columns[name] = st.column_config.NumberColumn(format="week %d")
    st.dataframe(shown, hide_index=True, column_config=columns, placeholder="", height=height(len(shown)))


def show_changes(changes: Sequence[InputChange]) -> None:
    """Every change to the inputs, sheet by sheet, in full sentences that wrap."""
    sheets: dict[str, list[InputChange]] = {}
    for change in sorted(changes, key=lambda change: change.sheet != "Settings"):
        sheets.setdefault(change.sheet, []).append(change)
    for sheet, own in sheets.items():
        with st.expander(f"{sheet} ({len(own):,})", expanded=sheet == "Settings"):
            st.markdown("\n".join(f"- **{escape(each.subject)}.** {escape(each.text)}" for each in own))
