"""The warning that a gain leans on the horizon's end, with the button that counts it."""

import streamlit as st

from ...state.session import Session
from ...text import escape
from ..inputs.offers import offer_horizon_end


def show_horizon_notice(session: Session, notice: str, key: str) -> None:
    """`key` tells apart two notices on one page."""
    with st.container(horizontal=True, vertical_alignment="center"):
        st.warning(escape(notice), icon=":material/hourglass_bottom:")
        offer_horizon_end(session, key)
