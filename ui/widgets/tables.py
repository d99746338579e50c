"""Tables of figures on a page."""

from collections.abc import Collection
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st


def show_table(table: pd.DataFrame, shares: Collection[str] = (), **options: Any) -> None:
    """Shows a sortable table, with decimals only if all its amounts are small. `shares` become bars."""
    amounts = table.drop(columns=list(shares)).select_dtypes("float").replace(np.inf, np.nan)
    pattern = "%,.0f" if (amounts.abs() >= 10_000).any(axis=None) else "%,.2f"
    columns: dict[str, Any] = {
        name: st.column_config.NumberColumn(format=pattern) for name in amounts.columns
    }
    columns |= {
        name: st.column_config.ProgressColumn(format="percent", min_value=0, max_value=1) for name in shares
    }
    columns |= date_columns(table)
    shown = table.assign(**{name: amounts[name].round(2) + 0.0 for name in amounts.columns})
    st.dataframe(shown, hide_index=True, column_config=columns, placeholder="–", **options)


def date_columns(table: pd.DataFrame) -> dict[str, Any]:
    """The settings that show a table's dates as 12 Mar 2027."""
    firsts = {str(name): next(iter(column.dropna()), None) for name, column in table.items()}
    shown = st.column_config.DateColumn(format="D MMM YYYY")
    return {name: shown for name, first in firsts.items() if isinstance(first, date)}
