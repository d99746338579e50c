"""A network's input tables, to look at."""

from functools import lru_cache

import pandas as pd
import streamlit as st

from turnaround.core.domain.network import Network
from turnaround.core.workbook import input_tables
from turnaround.core.workbook.write.user_units import typed_input_tables


def show_tables(network: Network, key: str) -> None:
    """Draw one table at a time, in the user's units and dates or, on request, in the model's."""
    tables = _tables(network, network.placed_digest, typed=True)
    with st.container(horizontal=True, vertical_alignment="center"):
        title = st.segmented_control(
            "Sheet",
            list(tables),
            default=next(title for title in ("Turnarounds", "Plants", "Settings") if title in tables),
            required=True,
            label_visibility="collapsed",
            key=f"{key} sheet {list(tables)}",
        )
        restated = network.settings.shown_in or network.settings.weeks_per_month == "calendar"
        if restated and st.toggle("In plain units", key=f"{key} plain"):
            tables = _tables(network, network.placed_digest, typed=False)
    table = tables[title].dropna(axis=1, how="all")
    numbers = {
        str(name): st.column_config.NumberColumn(format="localized" if _is_large(table[name]) else "%.12g")
        for name in table.select_dtypes("number")
        if name != "Year"
    }
    st.dataframe(table, hide_index=True, column_config=numbers, placeholder="")
    if network.settings.weeks_per_month == "calendar" and network.settings.step == "week":
        st.caption("Plans go by whole weeks: a start is shown as the first day of its week.")


def _is_large(figures: pd.Series) -> bool:
    """Thousands separators come with rounding to three decimals, which would hide a small yield or cost."""
    return bool((figures.abs() >= 1).any())


@lru_cache(maxsize=4)
def _tables(network: Network, placed_digest: str, typed: bool) -> dict[str, pd.DataFrame]:
    """Networks are equal whatever units they are shown in, so the cache also needs the digest."""
    return typed_input_tables(network) if typed else input_tables(network)
