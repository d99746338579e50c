"""Keeps visitors out until they have signed in, on a server that asks for it."""

import os

import streamlit as st


def require_login() -> None:
    """Ends the page with a sign-in button, unless the visitor is signed in or no login is required."""
    # Streamlit treats a secrets file it cannot read as absent; the variable keeps the door shut even then.
    configured = st.secrets.load_if_toml_exists() and "auth" in st.secrets
    if not (configured or os.environ.get("TURNAROUND_LOGIN")) or st.user.get("is_logged_in"):
        return
    st.title("Turnaround Planner", anchor=False)
    if configured:
        st.button("Sign in", type="primary", on_click=st.login)
    else:
        st.error("This server needs a sign-in, but none is set up. Its secrets.toml lacks an [auth] section.")
    st.stop()


def show_sign_out() -> None:
    """Draws a sign-out button for a visitor who is signed in."""
    if st.user.get("is_logged_in"):
        st.button("Sign out", type="tertiary", on_click=st.logout)
