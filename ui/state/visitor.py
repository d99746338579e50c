"""Whose work this is: the logged-in user's, or else this browser's.

The address a request comes from is never used, since behind a proxy every visitor comes from loopback.
"""

import json
import re
import secrets
from collections.abc import Mapping

import streamlit as st

COOKIE = "turnaround_visitor"
_TOKEN = re.compile(r"[0-9a-f]{64}")


def owner() -> str:
    return signed_in(st.user.to_dict()) or f"browser {_browser_token()}"


def recognised() -> bool:
    """Whether the same visitor will be known again after a refresh."""
    return bool(signed_in(st.user.to_dict()) or token_in(st.context.cookies))


def signed_in(user: Mapping[str, object]) -> str | None:
    """The identity from Streamlit's login, or from a proxy's header that `server.trustedUserHeaders` maps."""
    if user.get("sub"):
        return f"user {json.dumps([user.get('iss'), user['sub']])}"
    return next((f"{field} {user[field]}" for field in ("email", "user") if user.get(field)), None)


def token_in(cookies: Mapping[str, str]) -> str | None:
    token = cookies.get(COOKIE)
    return token if isinstance(token, str) and _TOKEN.fullmatch(token) else None


def new_token() -> str:
    return secrets.token_hex(32)


def _browser_token() -> str:
    """The server sets the cookie with the page. A browser that refuses it is a new visitor every time."""
    if "visitor" not in st.session_state:
        st.session_state["visitor"] = token_in(st.context.cookies) or new_token()
    return str(st.session_state["visitor"])
