"""Narrows a chart of very many plants to those the visitor asks for."""

from collections.abc import Collection

import streamlit as st
from turnaround.core.domain.case import Case
from turnaround.core.report.charts.gantt import MOST_NAMED_ROWS


def choose_plants(case: Case, plants: Collection[str]) -> list[str]:
    if len(plants) <= MOST_NAMED_ROWS:
        return list(plants)
    label = f"Find plants by name or type (names show for up to {MOST_NAMED_ROWS} of the {len(plants):,})"
    words = st.text_input(label, key="plant search", persist_state="session").casefold().split()
    found = [
        name for name in plants if all(word in f"{name} {case.plant(name).type}".casefold() for word in words)
    ]
    if not found:
        st.caption("No plant matches, so all are shown.")
    return found or list(plants)
