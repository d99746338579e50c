"""Tables of figures on a page."""

from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st


def show_table(table: pd.DataFrame, shares: Collection[str] = (), **options: Any) -> None:
    """Sortable, with thousands separators, and decimals only if all the amounts are small."""
    amounts = table.drop(columns=list(shares)).select_dtypes("float").replace(np.inf, np.nan)
    pattern = "%,.0f" if (amounts.abs() >= 10_000).any(axis=None) else "%,.2f"
    columns: dict[str, Any] = {
        name: st.column_config.NumberColumn(format=pattern) for name in amounts.columns
    }
    columns |= {
        name: st.column_config.ProgressColumn(format="percent", min_value=0, max_value=1) for name in shares
    }
    shown = table.assign(**{name: amounts[name].round(2) + 0.0 for name in amounts.columns})
    st.dataframe(shown, hide_index=True, column_config=columns, placeholder="–", **options)
