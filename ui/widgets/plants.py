"""Narrows a chart of very many rows to those the visitor asks for."""

from collections.abc import Collection

import streamlit as st

from turnaround.core.domain.case import Case
from turnaround.core.report.charts.rows import MOST_NAMED_ROWS


def choose_plants(case: Case, names: Collection[str]) -> list[str]:
    """Of these plants or turnarounds, those that match the words typed."""
    if len(names) <= MOST_NAMED_ROWS:
        return list(names)
    label = f"Find by name, type or site (names show for up to {MOST_NAMED_ROWS} of the {len(names):,} rows)"
    words = st.text_input(label, key="plant search", persist_state="session").casefold().split()
    found = [name for name in names if all(word in _about(case, name) for word in words)]
    if not found:
        st.caption("Nothing matches, so all are shown.")
    return found or list(names)


def _about(case: Case, name: str) -> str:
    assets = case.turnarounds[name].losses if name in case.turnarounds else [name]
    plants = [case.plant(asset) for asset in assets if asset in case.plant_index]
    return " ".join([name, *assets, *(f"{plant.type} {plant.site}" for plant in plants)]).casefold()
