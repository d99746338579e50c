"""Shows an analysis's table with its money, shares and blanks as a manager reads them."""

import re
from collections.abc import Callable, Sequence
from datetime import date
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from turnaround.core.domain.time_wording import day_text
from turnaround.core.wording import money, percent, quantity

from ..text import escape

_NOISE_NOTE = "“Within noise” marks a difference that may come from the search, not the settings."
_MONEY = (
    "Profit",
    "Turnaround loss",
    "Lost sales",
    "Cost of moving",
    "Worth of one more unit",
    "Worth of 1% more",
    "Budget",
    "Spending",
    "Discounted spending",
    "Lost margin",
    "Amount",
    "Gain",
    "Gain so far",
)
_SHARES = ("Demand served", "Share of time binding", "Share used")
_MOST_WRAPPED_ROWS = 22


def show_amounts(table: pd.DataFrame, currency: str | Sequence[str] = "") -> None:
    """Shows a study's table without its empty columns. `currency` is one for all rows, or one for each."""
    table = without_plants(table)
    currencies = [currency] * len(table) if isinstance(currency, str) else currency
    rows = [
        {column: "" if pd.isna(value) else _format(str(column), unit)(value) for column, value in row.items()}
        for row, unit in zip(table.to_dict("records"), currencies, strict=True)
    ]
    shown = pd.DataFrame(rows, columns=table.columns)
    marked = "Within search noise" in table and bool(table["Within search noise"].any())
    if marked:
        shown.loc[table["Within search noise"].to_numpy(), "Change in profit"] += " (within noise)"
    shown = shown.drop(columns=["Within search noise", "Note"], errors="ignore")
    shown = shown.loc[:, (shown != "").any()]
    if len(shown) > _MOST_WRAPPED_ROWS:
        st.dataframe(shown, hide_index=True)
    else:
        st.table(shown.map(_cell).rename(columns=escape), hide_index=True, border="horizontal")
    if marked:
        st.caption(_NOISE_NOTE)
    for row in rows:
        if row.get("Note"):
            st.caption(escape(row["Note"]))


def without_plants(table: pd.DataFrame) -> pd.DataFrame:
    """Drops the column of plants where turnarounds are named. The export keeps it."""
    return table.drop(columns="Plant", errors="ignore") if "Turnaround" in table else table


def _cell(text: str) -> str:
    """Escapes a cell, and keeps an amount on one line with its M or bn."""
    return re.sub(r"(?<=\d) (?=(M|bn)\b)", "\u00a0", escape(text))


def _format(column: str, currency: str) -> Callable[[Any], str]:
    if column in _MONEY or column == "Change in profit":
        return partial(money, currency=currency, signed=column == "Change in profit")
    if column in _SHARES:
        return percent
    return _plain


def _plain(value: Any) -> str:
    if isinstance(value, date):
        return day_text(value)
    return quantity(value) if isinstance(value, float) else str(value)
