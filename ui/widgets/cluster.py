"""The setting that chooses where sweeps and futures run."""

import streamlit as st

from turnaround.core.jobs import offered_schedulers

KEY = "scheduler"


def choose_scheduler() -> str | None:
    """The chosen cluster, or None for this machine. Only whoever starts the server can offer one."""
    offered = offered_schedulers()
    if not offered:
        return None
    choice = st.selectbox(
        "Run on",
        ["", *offered],
        format_func=lambda address: f"The cluster at {address}" if address else "This machine",
        key=KEY,
        persist_state="session",
        help="A cluster gives the same figures sooner. Your network is sent to its workers.",
    )
    return choice if choice in offered else None
