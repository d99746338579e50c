"""Puts a chart on a page."""

from typing import Any

import streamlit as st


def chart(figure: Any) -> None:
    st.altair_chart(figure, width="stretch")
