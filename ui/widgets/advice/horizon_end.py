"""The warning that a gain leans on the horizon's end, with the button that counts it."""

import streamlit as st

from turnaround.core.studies.changes.horizon_end import going_on

from ...state.session import Session
from ...text import escape


def show_horizon_notice(session: Session, notice: str, key: str) -> None:
    """`key` tells apart two notices on one page."""
    with st.container(horizontal=True, vertical_alignment="center"):
        st.warning(escape(notice), icon=":material/hourglass_bottom:")
        st.button(
            "Count the horizon's end",
            key=f"count the end {key}",
            on_click=session.use_network,
            args=(going_on(session.network), session.warnings),
        )
